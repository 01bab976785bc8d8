//! The quads of a layer of bevy_ecs_tilemap, as that crate's shaders draw them.

use bevy::prelude::*;
use bevy_ecs_tilemap::prelude::*;

use super::Shape;
use super::tiles::cells_within;
use crate::compat::tilemap::{reads_sheets_in_place, standard_material};
use crate::math::AffineTransform2d;
use crate::pieces::tile_rigs::{TileRig, TileRigs};
use crate::pieces::view::overlap;
use crate::world_space::GlobalTransformExt;

/// We draw no more of one layer's tiles for one camera.
pub(crate) const MOST_TILES: usize = 250_000;

/// What can move a layer's outline. Another picture on a tile counts as animation.
pub(crate) type TileLayerChanges = Or<(
    Changed<TileStorage>,
    Changed<TilemapTexture>,
    Changed<TilemapGridSize>,
    Changed<TilemapTileSize>,
    Changed<TilemapType>,
    Changed<TilemapAnchor>,
)>;

pub(crate) fn is_tile_layer(entity: EntityRef) -> bool {
    entity.contains::<TileStorage>() && entity.contains::<TilemapTexture>()
}

/// Whether it is a tile layer that we can draw as its own crate does.
pub(crate) fn is_standard_tile_layer(entity: EntityRef) -> bool {
    is_tile_layer(entity) && entity.contains_type_id(standard_material())
}

/// Whether bevy_ecs_tilemap draws a layer wrongly under this matrix. It keeps only what a
/// `Transform` holds, and culls back faces.
pub(crate) fn is_lost_on_tiles(plane: AffineTransform2d) -> bool {
    let cosine = plane.x_axis.normalize_or_zero().dot(plane.y_axis.normalize_or_zero());
    cosine.abs() > 1e-5 || plane.determinant() <= 0.0
}

/// Where a layer's cells are.
struct Cells<'a> {
    count: &'a TilemapSize,
    grid: &'a TilemapGridSize,
    tile: &'a TilemapTileSize,
    kind: &'a TilemapType,
    offset: Vec2,
    /// Every kind of map repeats after two rows and two columns. These are the centres of the first
    /// four cells, and the steps to the next four.
    first: [Vec2; 4],
    steps: Mat2,
}

impl<'a> Cells<'a> {
    fn of(layer: EntityRef<'a>) -> Option<Self> {
        let count = layer.get::<TilemapSize>().filter(|count| count.x > 0 && count.y > 0)?;
        let (grid, tile, kind) = (layer.get()?, layer.get()?, layer.get()?);
        let anchor = layer.get().unwrap_or(&TilemapAnchor::None);
        let offset = anchor.as_offset(count, grid, tile, kind);
        let at =
            |x, y| TilePos { x, y }.center_in_world(count, grid, tile, kind, &TilemapAnchor::None);
        let first = [at(0, 0), at(1, 0), at(0, 1), at(1, 1)].map(|center| offset + center);
        let steps = Mat2::from_cols(at(2, 0) - at(0, 0), at(0, 2) - at(0, 0));
        Some(Self { count, grid, tile, kind, offset, first, steps })
    }

    /// Asking that crate for each cell would take longer than all else that is done for a tile.
    #[inline(always)]
    fn center(&self, cell: UVec2) -> Vec2 {
        self.first[(cell.x % 2 + cell.y % 2 * 2) as usize] + self.steps * (cell / 2).as_vec2()
    }

    /// How far a tile can reach from where a regular lattice would have its centre.
    fn margin(&self) -> f32 {
        (Vec2::from(self.tile) + Vec2::from(self.grid)).abs().max_element()
    }
}

pub(super) fn bounds_of(layer: EntityRef) -> Option<Rect> {
    let cells = Cells::of(layer)?;
    let last = UVec2::from(*cells.count) - 1;
    let corners = [UVec2::ZERO, last * UVec2::X, last * UVec2::Y, last].map(|at| cells.center(at));
    Some(corners.iter().fold(Rect::EMPTY, |all, &at| all.union_point(at)).inflate(cells.margin()))
}

/// The bounds of the cells that have a tile. This visits every cell.
pub(crate) fn bounds_of_tiles(layer: EntityRef) -> Option<Rect> {
    let (cells, storage) = (Cells::of(layer)?, layer.get::<TileStorage>()?);
    let filled = (0..).zip(storage.iter()).filter(|(_, tile)| tile.is_some());
    let centers = filled
        .map(|(index, _)| cells.center(uvec2(index % storage.size.x, index / storage.size.x)));
    centers.map(|it| Rect::from_center_size(it, cells.tile.into())).reduce(|all, it| all.union(it))
}

pub(super) fn of_layer(
    world: &World,
    layer: EntityRef,
    clip: Rect,
    mut emit: impl FnMut(Shape),
) -> Option<()> {
    if Cells::of(layer).is_some() {
        let layer = TileLayer::of(world, layer)?;
        let tiles = layer.cells_in(default(), clip).filter_map(|cell| layer.drawn_tile(cell));
        tiles.for_each(|(shape, bend)| emit(Shape { place: bend * shape.place, ..shape }));
    }
    Some(())
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct TilePicture {
    index: u32,
    flips: [bool; 3],
}

type TileData = (
    &'static TileVisible,
    &'static TileTextureIndex,
    Option<&'static AnimatedTile>,
    &'static TileFlip,
    &'static TilePos,
    &'static TileColor,
);

/// Reads a tile several times as fast as the world does, if it has been updated for its archetype.
#[derive(Resource, FromWorld)]
pub(crate) struct TileQuery(pub QueryState<TileData>);

pub(crate) struct TileLayer<'w> {
    world: &'w World,
    query: Option<&'w TileQuery>,
    cells: Cells<'w>,
    storage: &'w TileStorage,
    tileset: Tileset<'w>,
    seconds: f32,
    global: &'w GlobalTransform,
    /// With that crate's own `y_sort`, the size of the chunks that it sorts.
    sorted_chunks: Option<UVec2>,
    rig: Option<&'w TileRig>,
    /// How far a tile can be drawn from its cell.
    pub reach: Vec2,
}

impl<'w> TileLayer<'w> {
    /// `None` if it has no cells, and while its images are loading.
    pub fn of(world: &'w World, layer: EntityRef<'w>) -> Option<Self> {
        let settings = layer.get::<TilemapRenderSettings>().filter(|settings| settings.y_sort);
        let rig = world.get_resource::<TileRigs>().and_then(|rigs| rigs.layers.get(layer.id()));
        Some(Self {
            world,
            query: world.get_resource(),
            cells: Cells::of(layer)?,
            storage: layer.get()?,
            tileset: Tileset::of(world, layer)?,
            seconds: world.get_resource::<Time>().map_or(0.0, Time::elapsed_secs_wrapped),
            global: layer.get()?,
            sorted_chunks: settings.map(|settings| settings.render_chunk_size.max(UVec2::ONE)),
            rig,
            reach: rig.map_or(Vec2::ZERO, TileRig::reach),
        })
    }

    pub fn tile_size(&self) -> Vec2 {
        self.cells.tile.into()
    }

    /// Whether each tile's bottom edge is the top edge of the one in the row below.
    pub fn has_columns(&self) -> bool {
        *self.cells.kind == TilemapType::Square && self.cells.tile.y == self.cells.grid.y
    }

    #[inline(always)]
    pub fn entity_at(&self, cell: UVec2) -> Option<Entity> {
        self.storage.checked_get(&cell.into())
    }

    #[inline(always)]
    pub fn center(&self, cell: UVec2) -> Vec2 {
        self.cells.center(cell)
    }

    /// Row by row, the cells that have a tile which `matrix` can take into `rect`.
    pub fn cells_in(&self, matrix: AffineTransform2d, rect: Rect) -> impl Iterator<Item = UVec2> {
        let tile = Rect::from_center_size(Vec2::ZERO, self.tile_size().abs() + 2.0 * self.reach);
        let tile = matrix.with_translation(Vec2::ZERO).transform_rect(tile);
        let within = matrix.try_inverse().map_or(Rect::EMPTY, |it| it.transform_rect(rect));
        let within = within.inflate(self.cells.margin() + self.reach.max_element());
        cells_within(within, self.storage.size.into(), |cell| self.center(cell)).filter(
            move |&it| {
                self.entity_at(it).is_some()
                    && overlap(tile.translate(matrix.transform_point(self.center(it))), rect)
            },
        )
    }

    /// The tile with its sorted depth, and the bend that acts on it within the layer.
    #[inline(always)]
    pub fn drawn_tile(&self, cell: UVec2) -> Option<(Shape, AffineTransform2d)> {
        let entity = self.entity_at(cell)?;
        // That crate goes by a tile's `TilePos`, even if the game leaves it in another cell.
        let (picture, position, color) = self.read(entity)?;
        let shape = self.shape_of(picture, self.center(position))?;
        let (bend, z) = self.rig.and_then(|rig| rig.look_of(entity)).unwrap_or_default();
        let z = z.or_else(|| self.sorted_chunks.map(|size| self.z_of_chunk(position / size, size)));
        Some((Shape { color, z, ..shape }, bend))
    }

    /// A tile's picture, position and colour. `None` if it is hidden.
    #[inline(always)]
    pub fn read(&self, tile: Entity) -> Option<(TilePicture, UVec2, Color)> {
        let quickly = self.query.and_then(|query| query.0.get_manual(self.world, tile).ok());
        let slowly = || self.world.get_entity(tile).ok()?.get_components::<TileData>().ok();
        let (visible, index, animation, flip, position, color) = quickly.or_else(slowly)?;
        let index = animation.map_or(index.0, |&AnimatedTile { start, end, speed }| {
            let played = (self.seconds * speed).fract_gl() * (end as f32 - start as f32);
            ((start as f32 + played) as u32).max(start).min(end)
        });
        let picture = TilePicture { index, flips: [flip.x, flip.y, flip.d] };
        visible.0.then_some((picture, position.into(), color.0))
    }

    #[inline(always)]
    pub fn shape_of(&self, picture: TilePicture, center: Vec2) -> Option<Shape> {
        Some(self.tileset.quad(picture.index, center, self.tile_size())?.into_tile(picture.flips))
    }

    /// Under a matrix that that crate cannot draw, the chunks keep the order that they have without it.
    fn z_of_chunk(&self, chunk: UVec2, size: UVec2) -> f32 {
        let Cells { count, grid, tile, kind, offset, .. } = self.cells;
        let origin = offset + chunk_index_to_world_space(chunk, size, grid, kind);
        let y = match self.global.to_affine_2d() {
            plane if is_lost_on_tiles(plane) => plane.translation.y + origin.y,
            plane => plane.transform_point(origin).y,
        };
        self.global.translation().z + (1.0 - y / (count.y as f32 * tile.y))
    }
}

struct Tileset<'a> {
    images: Vec<(AssetId<Image>, &'a Image)>,
    /// Between the tiles and before the first, if they lie side by side in one image.
    spacing: Option<Vec2>,
}

impl<'a> Tileset<'a> {
    fn of(world: &'a World, layer: EntityRef) -> Option<Self> {
        let (texture, assets) = (layer.get::<TilemapTexture>()?, world.resource::<Assets<Image>>());
        // The other kinds of texture exist only without that crate's feature `atlas`.
        let is_sheet = matches!(texture, TilemapTexture::Single(_));
        let spacing = layer.get::<TilemapSpacing>().map_or(Vec2::ZERO, |gap| vec2(gap.x, gap.y));
        let images = texture.image_handles().into_iter().map(|it| Some((it.id(), assets.get(it)?)));
        Some(Self { images: images.collect::<Option<_>>()?, spacing: is_sheet.then_some(spacing) })
    }

    #[inline(always)]
    fn quad(&self, index: u32, center: Vec2, size: Vec2) -> Option<Shape> {
        let &(id, image) = self.images.first()?;
        let whole = Shape::blank(center, size);
        if let Some(spacing) = self.spacing {
            let (width, step) = (image.size_f32().x, size + spacing);
            let columns = match reads_sheets_in_place() {
                true => ((width - spacing.x) / step.x).round_ties_even() as u32,
                false => (width / step.x) as u32,
            };
            let min =
                spacing + uvec2(index.checked_rem(columns)?, index / columns).as_vec2() * step;
            let part = Rect { min, max: min + size };
            Some(Shape::quad(id, image.size_f32(), part, center, size).with_picture(id, image))
        } else if image.texture_descriptor.array_layer_count() > 1 {
            Some(Shape { tile: index as u16, ..whole.with_picture(id, image) })
        } else {
            self.images.get(index as usize).map(|&(id, image)| whole.with_picture(id, image))
        }
    }
}
