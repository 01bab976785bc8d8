//! How Bevy 0.20 draws sprites. It slices and tiles them all in a shader.

use std::borrow::Cow;

use bevy::prelude::*;

use crate::compat::quads::{ShaderRules, SpriteQuads};

pub(crate) fn sprite_of(entity: EntityRef<'_>) -> Option<Cow<'_, Sprite>> {
    entity.get().map(Cow::Borrowed)
}

impl SpriteQuads<'_> {
    /// The quads that Bevy draws: each one's part of the image, its middle, and its size, which is
    /// negative where it is flipped.
    #[inline(always)]
    pub fn for_each_quad(&self, emit: impl FnMut(Rect, Vec2, Vec2)) {
        let corner_zoom = |fit: f32, limit: f32| fit.min(limit).max(f32::EPSILON);
        self.of_shader(ShaderRules { fit_end: vec2(1.0, -1.0), corner_zoom }, emit);
    }
}
