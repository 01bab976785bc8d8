//! Describes a piece as textured quads or a mesh, in the piece's own coordinates.

mod glyphs;
mod meshes;
mod quads;
mod tiles;

use bevy::prelude::*;
use bevy::sprite_render::{AlphaMode2d, TilemapChunk};

pub(crate) use glyphs::of_text;
pub(crate) use quads::of_sprite;

use crate::compat::renderer::is_quad_of_a_sprite;
use crate::compat::sprites::sprite_of;
use crate::math::AffineTransform2d;

#[derive(Clone, Copy)]
pub(crate) struct Shape {
    pub source: Source,
    /// From the mesh's coordinates, or from a square of side 1 about the origin, to the piece's.
    pub place: AffineTransform2d,
    /// What `place` acts on: the square, or the mesh's bounds.
    pub bounds: Rect,
    /// From the quad's or the mesh's texture coordinates to the image's.
    pub uv: AffineTransform2d,
    /// The layer of an array texture.
    pub tile: u16,
    pub color: Color,
    pub alpha_mode: AlphaMode2d,
    /// Only the game's own shader knows its colours.
    pub has_own_material: bool,
}

/// Shapes with the same source can be drawn together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Source {
    pub image: AssetId<Image>,
    pub mesh: Option<AssetId<Mesh>>,
}

impl Shape {
    pub const SQUARE: Rect = Rect { min: Vec2::splat(-0.5), max: Vec2::splat(0.5) };

    /// `part` of an image of `image_size`, about `center`. A negative size flips it.
    #[inline(always)]
    fn quad(image: AssetId<Image>, image_size: Vec2, part: Rect, center: Vec2, size: Vec2) -> Self {
        Self {
            source: Source { image, mesh: None },
            place: AffineTransform2d::from_scale(size).with_translation(center),
            bounds: Self::SQUARE,
            uv: AffineTransform2d::from_scale(part.size() / image_size)
                .with_translation(part.min / image_size),
            tile: 0,
            color: Color::WHITE,
            alpha_mode: AlphaMode2d::Blend,
            has_own_material: false,
        }
    }

    /// A quad with no picture.
    fn blank(center: Vec2, size: Vec2) -> Self {
        Self::quad(AssetId::default(), Vec2::ONE, Rect::new(0.0, 0.0, 1.0, 1.0), center, size)
    }

    /// A quad's part of its image, in texels.
    pub fn frame(&self, image_size: Vec2) -> Rect {
        Rect::from_corners(
            self.uv.translation * image_size,
            self.uv.transform_point(Vec2::ONE) * image_size,
        )
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Pictures<'w> {
    pub images: &'w Assets<Image>,
    pub atlases: &'w Assets<TextureAtlasLayout>,
}

impl<'w> Pictures<'w> {
    pub fn of(world: &'w World) -> Option<Self> {
        Some(Self { images: world.get_resource()?, atlases: world.get_resource()? })
    }
}

/// From the back to the front. `None` while one of the piece's assets is loading. What we do not
/// know, such as a light or another crate's tilemap, has no shapes.
pub(crate) fn describe(
    world: &World,
    entity: EntityRef,
    mut emit: impl FnMut(Shape),
) -> Option<()> {
    let pictures = Pictures::of(world)?;
    if let Some(sprite) = sprite_of(entity) {
        of_sprite(pictures, &sprite, entity.get().copied().unwrap_or_default(), emit)
    } else if entity.contains::<Text2d>() {
        of_text(world, entity, |shape, _| emit(shape))
    } else if let Some(chunk) = entity.get::<TilemapChunk>() {
        tiles::of_chunk(pictures, chunk, entity.get()?, emit)
    } else if let Some(Mesh2d(mesh)) = entity.get().filter(|_| !is_quad_of_a_sprite(entity)) {
        meshes::of_mesh(world, entity, mesh.id()).map(emit)
    } else {
        Some(())
    }
}
