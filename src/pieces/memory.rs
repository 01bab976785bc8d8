//! What is remembered of each entity in a rig, so that animation leaves the feet where they are.
//!
//! Animation is an entity that moves or turns, or a sprite that shows another frame. So the first
//! place and the first frame are kept. All else is taken as it is now.

use bevy::asset::UntypedAssetId;
use bevy::prelude::*;
use bevy::sprite::Anchor;

use super::geometry::{Pictures, SpritePiece};
use crate::compose::Link;
use crate::math::AffineTransform2d;

pub(super) struct Memory {
    pub parent: Option<Entity>,
    /// Its first place and turn, with its present scale and shear.
    pub rest: Link,
    /// It has been no further than this from its parent's origin.
    pub distance: f32,
    first: Option<Look>,
    last: Option<Look>,
}

/// All of a sprite that decides its outline, but for its mode.
#[derive(Clone, Copy, PartialEq)]
struct Look {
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

impl Look {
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

impl Memory {
    pub fn new(parent: Option<Entity>, link: Link) -> Self {
        Self { parent, rest: link, distance: distance_of(&link), first: None, last: None }
    }

    /// Takes in its present place, and says whether that is only animation within its old bounds.
    #[inline(always)]
    pub fn see_place(&mut self, now: Link) -> bool {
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

    /// Whether the sprite has only gone to another cell of its atlas, or changed its colour.
    #[inline(always)]
    pub fn see_next_cell(&mut self, piece: SpritePiece) -> bool {
        let (now, first_fit) = (Look::of(piece), self.first.map(|first| first.fit));
        let is_same = self.last.is_some_and(|last| {
            now == Look { frame: Frame { index: now.frame.index, ..last.frame }, ..last }
        });
        let is_same = is_same && now.is_one_quad && first_fit.is_none_or(|fit| fit == now.fit);
        if is_same {
            self.last = Some(now);
        }
        is_same
    }

    pub fn see_sprite(&mut self, pictures: Pictures, piece: Option<SpritePiece>) {
        let now = piece.map(Look::of);
        let last = core::mem::replace(&mut self.last, now);
        let fresh =
            now.filter(|now| now.frame.image != AssetId::default() && now.is_loaded(pictures));
        self.first = match (self.first.filter(|first| first.is_loaded(pictures)), last, now) {
            (Some(first), Some(last), Some(now)) if now.frame != first.frame => {
                if now.frame != last.frame || now.fit == last.fit {
                    Some(first)
                } else if last.fit == first.fit {
                    Some(Look { fit: now.fit, ..first })
                } else {
                    // Each frame has a fit of its own, and the first one's is out of date.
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
        let Some(Look { frame, fit: (custom_size, anchor), .. }) = self.first else {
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

/// What no turn and no move changes.
#[inline(always)]
fn shape_of(AffineTransform2d { x_axis: x, y_axis: y, .. }: AffineTransform2d) -> Vec4 {
    vec4(x.length_squared(), y.length_squared(), x.dot(y), x.perp_dot(y))
}
