//! How each entity of a rig looked at first, so that animation does not move the rig's feet.
//!
//! Animation here means that an entity moves or turns, or that a sprite shows another frame. So the
//! first position, rotation and frame are kept. Every other change is followed.

use bevy::asset::UntypedAssetId;
use bevy::prelude::*;
use bevy::sprite::Anchor;

use super::geometry::{Pictures, SpritePiece};
use crate::compose::Link;
use crate::math::AffineTransform2d;

pub(super) struct FirstFrame {
    pub parent: Option<Entity>,
    /// The entity's first position and rotation, with its present scale and shear.
    pub rest: Link,
    /// The entity has never been further than this from its parent's origin.
    pub distance: f32,
    first: Option<SpriteLook>,
    last: Option<SpriteLook>,
}

/// The fields of a sprite that decide its outline.
#[derive(Clone, Copy, PartialEq)]
struct SpriteLook {
    frame: Frame,
    /// Its size and its anchor.
    fit: (Option<Vec2>, Anchor),
    flips: [bool; 2],
    is_one_quad: bool,
}

#[derive(Clone, Copy, PartialEq)]
struct Frame {
    image: AssetId<Image>,
    layout: Option<AssetId<TextureAtlasLayout>>,
    index: usize,
    rect: Option<Rect>,
}

impl SpriteLook {
    #[inline(always)]
    fn of(SpritePiece { sprite, anchor, image, layout, .. }: SpritePiece) -> Self {
        let index = sprite.texture_atlas.as_ref().map_or(0, |atlas| atlas.index);
        Self {
            frame: Frame { image, layout, index, rect: sprite.rect },
            fit: (sprite.custom_size, anchor),
            flips: [sprite.flip_x, sprite.flip_y],
            is_one_quad: sprite.image_mode == SpriteImageMode::Auto,
        }
    }

    fn is_loaded(&self, pictures: Pictures) -> bool {
        let Frame { image, layout, .. } = self.frame;
        pictures.images.contains(image) && layout.is_none_or(|id| pictures.atlases.contains(id))
    }
}

impl FirstFrame {
    pub fn new(parent: Option<Entity>, link: Link) -> Self {
        Self { parent, rest: link, distance: distance_of(&link), first: None, last: None }
    }

    /// Returns true if the change is only animation, within the entity's old `distance`.
    #[inline(always)]
    pub fn update_link(&mut self, now: Link) -> bool {
        let (rest, distance) = (&mut self.rest, distance_of(&now));
        let mut is_same = rest.transform.scale == now.transform.scale;
        rest.transform.scale = now.transform.scale;
        rest.inherit = now.inherit;
        // A half turn about y is how some games flip a sprite.
        let faces_us = |link: &Link| link.transform.rotation.xyz().xy().length_squared() < 0.5;
        if faces_us(rest) != faces_us(&now) {
            (rest.transform.rotation, is_same) = (now.transform.rotation, false);
        }
        let [before, after] = [rest.affine, now.affine].map(|it| shape_of(it.unwrap_or_default()));
        if !before.abs_diff_eq(after, 1e-4 * before.x.max(before.y)) {
            (rest.affine, is_same) = (now.affine, false);
        }
        if distance > self.distance {
            // With room to spare, since it will probably go further.
            (self.distance, is_same) = (1.5 * distance, false);
        }
        is_same
    }

    /// Returns true if only the sprite's atlas index or its colour has changed.
    #[inline(always)]
    pub fn update_atlas_index(&mut self, piece: SpritePiece) -> bool {
        let (now, first_fit) = (SpriteLook::of(piece), self.first.map(|first| first.fit));
        let is_same = self.last.is_some_and(|last| {
            now == SpriteLook { frame: Frame { index: now.frame.index, ..last.frame }, ..last }
        });
        let is_same = is_same && now.is_one_quad && first_fit.is_none_or(|fit| fit == now.fit);
        if is_same {
            self.last = Some(now);
        }
        is_same
    }

    pub fn update_sprite(&mut self, pictures: Pictures, piece: Option<SpritePiece>) {
        let now = piece.map(SpriteLook::of);
        let last = core::mem::replace(&mut self.last, now);
        let fresh =
            now.filter(|now| now.frame.image != AssetId::default() && now.is_loaded(pictures));
        self.first = match (self.first.filter(|first| first.is_loaded(pictures)), last, now) {
            (Some(first), Some(last), Some(now)) if now.frame != first.frame => {
                if now.frame != last.frame || now.fit == last.fit {
                    Some(first)
                } else if last.fit == first.fit {
                    Some(SpriteLook { fit: now.fit, ..first })
                } else {
                    // Each frame has its own size and anchor, so those of the first frame are no longer known.
                    fresh
                }
            }
            _ => fresh,
        };
    }

    /// Gives `describe` the sprite as it would be in its first frame.
    pub fn in_first_frame<T>(
        &self,
        now: SpritePiece,
        describe: impl FnOnce(SpritePiece) -> T,
    ) -> T {
        let Some(SpriteLook { frame, fit: (custom_size, anchor), .. }) = self.first else {
            return describe(now);
        };
        let texture_atlas = frame.layout.map(|_| TextureAtlas { index: frame.index, ..default() });
        let sprite = Sprite { texture_atlas, rect: frame.rect, custom_size, ..now.sprite.clone() };
        let mut first = now;
        (first.sprite, first.anchor) = (&sprite, anchor);
        (first.image, first.layout) = (frame.image, frame.layout);
        describe(first)
    }

    /// The images and atlases of its first and its present frame.
    pub fn assets(&self) -> impl Iterator<Item = UntypedAssetId> {
        let frames = [self.first, self.last].into_iter().flatten().map(|look| look.frame);
        frames.flat_map(|it| [Some(it.image.untyped()), it.layout.map(AssetId::untyped)]).flatten()
    }
}

#[inline(always)]
fn distance_of(link: &Link) -> f32 {
    let shift = link.affine.map_or(0.0, |affine| affine.translation.length());
    link.transform.translation.xy().length() + shift * link.transform.scale.xy().abs().max_element()
}

/// The numbers of a matrix that stay the same under rotation and translation.
#[inline(always)]
fn shape_of(AffineTransform2d { x_axis: x, y_axis: y, .. }: AffineTransform2d) -> Vec4 {
    vec4(x.length_squared(), y.length_squared(), x.dot(y), x.perp_dot(y))
}
