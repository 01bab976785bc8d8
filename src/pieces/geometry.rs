//! Describes a piece as textured quads or a mesh, in the piece's own coordinates.

mod glyphs;
mod meshes;
mod quads;
mod texels;
#[cfg(feature = "bevy_ecs_tilemap")]
mod tile_layers;
mod tiles;

use core::any::TypeId;

use bevy::camera::primitives::Aabb;
use bevy::prelude::*;
use bevy::sprite_render::{AlphaMode2d, TilemapChunk};

pub(crate) use glyphs::of_text;
pub(crate) use quads::{SpritePiece, of_sprite};
pub(crate) use texels::texel_at;
#[cfg(feature = "bevy_ecs_tilemap")]
pub(crate) use tile_layers::{
    MOST_TILES, TileLayer, TileLayerChanges, TilePicture, TileQuery, bounds_of_tiles,
    is_lost_on_tiles, is_standard_tile_layer, is_tile_layer,
};

use crate::compat::renderer::is_quad_of_a_sprite;
use crate::compat::sprites::sprite_of;
use crate::math::AffineTransform2d;

/// A clip that leaves nothing out.
pub(crate) const EVERYWHERE: Rect = Rect { min: Vec2::splat(-1e15), max: Vec2::splat(1e15) };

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
    pub mip_levels: u16,
    pub color: Color,
    pub alpha_mode: AlphaMode2d,
    /// Only the game's own shader knows its colours.
    pub has_own_material: bool,
    /// Its colours come from its image. Those of a letter or a plain rectangle come from `color`.
    pub has_picture: bool,
    /// The shape is one cell of a map.
    pub is_tile: bool,
    /// The z in the world of a tile that is sorted apart from its layer.
    pub z: Option<f32>,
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
            mip_levels: 1,
            has_picture: false,
            is_tile: false,
            z: None,
        }
    }

    /// A quad with no picture.
    pub fn blank(center: Vec2, size: Vec2) -> Self {
        Self::quad(AssetId::default(), Vec2::ONE, Rect::new(0.0, 0.0, 1.0, 1.0), center, size)
    }

    /// Shows the colours of this image.
    #[inline(always)]
    fn with_picture(self, id: AssetId<Image>, image: &Image) -> Self {
        Self {
            source: Source { image: id, ..self.source },
            mip_levels: image.texture_descriptor.mip_level_count as u16,
            has_picture: id != AssetId::default(),
            ..self
        }
    }

    /// Whether the shape's rectangle holds this point of the piece's plane.
    pub fn contains(&self, point: Vec2) -> bool {
        let inverse = self.place.try_inverse();
        inverse.is_some_and(|inverse| self.bounds.contains(inverse.transform_point(point)))
    }

    /// The untinted texel at a point of the piece's plane, or `color` if there is no picture. `None`
    /// outside the shape, or if it cannot be read. A mesh is taken to show its image once over its bounds.
    pub fn color_at(&self, world: &World, point: Vec2) -> Option<Color> {
        if !self.contains(point) || self.has_own_material {
            return None;
        }
        if !self.has_picture {
            return Some(self.color);
        }
        let image = world.resource::<Assets<Image>>().get(self.source.image)?;
        let point = self.place.try_inverse()?.transform_point(point);
        let uv = (point - self.bounds.center()) / self.bounds.size() * vec2(1.0, -1.0) + 0.5;
        let texel = self.uv.transform_point(uv).fract_gl() * image.size_f32();
        texel_at(image, texel.as_uvec2(), self.tile)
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

/// The components by which Bevy's materials and other crates' pieces are known.
#[derive(Resource, Default)]
pub(crate) struct KnownComponents {
    /// Each `MeshMaterial2d<M>`.
    materials: Vec<TypeId>,
    /// The mark of a layer of bevy_ecs_tilemap, in any of its versions.
    tile_layers: Vec<TypeId>,
}

impl KnownComponents {
    pub fn find(world: &World) -> Option<Self> {
        let registry = world.get_resource::<AppTypeRegistry>()?.read();
        let with_path = |start: &str| {
            let found = registry.iter().filter(|it| it.type_info().type_path().starts_with(start));
            found.map(|it| it.type_id()).collect()
        };
        Some(Self {
            materials: with_path("bevy_sprite_render::mesh2d::material::MeshMaterial2d<"),
            tile_layers: with_path("bevy_ecs_tilemap::map::TilemapGridSize"),
        })
    }

    fn has_material(&self, entity: EntityRef) -> bool {
        self.materials.iter().any(|&id| entity.contains_type_id(id))
    }

    pub fn is_tile_layer(&self, entity: EntityRef) -> bool {
        self.tile_layers.iter().any(|&id| entity.contains_type_id(id))
    }
}

/// Whether we can read it as a layer of bevy_ecs_tilemap.
#[cfg(not(feature = "bevy_ecs_tilemap"))]
pub(crate) fn is_tile_layer(_: EntityRef) -> bool {
    false
}

#[cfg(not(feature = "bevy_ecs_tilemap"))]
pub(crate) use is_tile_layer as is_standard_tile_layer;

#[cfg(not(feature = "bevy_ecs_tilemap"))]
pub(crate) fn bounds_of_tiles(_: EntityRef) -> Option<Rect> {
    None
}

#[cfg(not(feature = "bevy_ecs_tilemap"))]
pub(crate) type TileLayerChanges = Changed<TilemapChunk>;

/// The piece's bounds in its own coordinates, if Bevy or its tile layer knows them.
pub(crate) fn bounds_of(entity: EntityRef) -> Option<Rect> {
    #[cfg(feature = "bevy_ecs_tilemap")]
    if let Some(bounds) = tile_layers::bounds_of(entity) {
        return Some(bounds);
    }
    entity.get().map(rect_of)
}

pub(crate) fn rect_of(aabb: &Aabb) -> Rect {
    Rect::from_center_half_size(aabb.center.xy(), aabb.half_extents.xy().abs())
}

/// Emits a piece's shapes, from the back to the front. Returns `None` while one of its assets is
/// loading. An unknown kind of piece, such as a light, has no shapes. Tiles outside `clip` may be
/// left out.
pub(crate) fn describe(
    world: &World,
    entity: EntityRef,
    clip: Rect,
    mut emit: impl FnMut(Shape),
) -> Option<()> {
    let pictures = Pictures::of(world);
    if let Some(sprite) = sprite_of(entity) {
        return of_sprite(pictures, SpritePiece::of(entity, &sprite), clip, emit);
    }
    let pictures = pictures?;
    #[cfg(feature = "bevy_ecs_tilemap")]
    if is_tile_layer(entity) {
        return tile_layers::of_layer(world, entity, clip, emit);
    }
    if entity.contains::<Text2d>() {
        of_text(world, entity, |shape, _| emit(shape))
    } else if let Some(chunk) = entity.get::<TilemapChunk>() {
        tiles::of_chunk(pictures, chunk, entity.get()?, clip, emit)
    } else if let Some(Mesh2d(mesh)) = entity.get()
        && !is_quad_of_a_sprite(entity)
        && (entity.contains::<MeshMaterial2d<ColorMaterial>>()
            || world.resource::<KnownComponents>().has_material(entity))
    {
        meshes::of_mesh(world, entity, mesh.id()).map(emit)
    } else {
        Some(())
    }
}
