//! The quads of a layer of bevy_ecs_tilemap, as that crate's shaders draw them.

use bevy::prelude::*;
use bevy_ecs_tilemap::prelude::*;

use super::Shape;
use super::tiles::cells_within;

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

/// Where a layer's cells are.
struct Cells<'a> {
    count: &'a TilemapSize,
    grid: &'a TilemapGridSize,
    tile: &'a TilemapTileSize,
    kind: &'a TilemapType,
    offset: Vec2,
}

impl<'a> Cells<'a> {
    fn of(layer: EntityRef<'a>) -> Option<Self> {
        let count = layer.get::<TilemapSize>().filter(|count| count.x > 0 && count.y > 0)?;
        let (grid, tile, kind) = (layer.get()?, layer.get()?, layer.get()?);
        let anchor = layer.get().unwrap_or(&TilemapAnchor::None);
        Some(Self { count, grid, tile, kind, offset: anchor.as_offset(count, grid, tile, kind) })
    }

    fn center(&self, cell: UVec2) -> Vec2 {
        let Self { count, grid, tile, kind, offset } = *self;
        offset + TilePos::from(cell).center_in_world(count, grid, tile, kind, &TilemapAnchor::None)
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
    let Some(cells) = Cells::of(layer) else {
        return Some(());
    };
    let (storage, tileset) = (layer.get::<TileStorage>()?, Tileset::of(world, layer)?);
    let seconds = world.get_resource::<Time>().map_or(0.0, Time::elapsed_secs_wrapped);
    let clip = clip.inflate(cells.margin());
    for cell in cells_within(clip, storage.size.into(), |cell| cells.center(cell)) {
        let shape = || {
            let tile = world.get_entity(storage.checked_get(&cell.into())?).ok()?;
            tile.get::<TileVisible>().filter(|visible| visible.0)?;
            let index = match tile.get::<AnimatedTile>() {
                Some(&AnimatedTile { start, end, speed }) => {
                    let played = (seconds * speed).fract_gl() * (end as f32 - start as f32);
                    ((start as f32 + played) as u32).max(start).min(end)
                }
                None => tile.get::<TileTextureIndex>()?.0,
            };
            let &TileFlip { x, y, d } = tile.get()?;
            let shape = tileset.quad(index, cells.center(cell), cells.tile.into())?;
            Some(Shape { color: tile.get::<TileColor>()?.0, ..shape.into_tile([x, y, d]) })
        };
        if let Some(shape) = shape() {
            emit(shape);
        }
    }
    Some(())
}

struct Tileset<'a> {
    images: Vec<(AssetId<Image>, &'a Image)>,
    /// Between the tiles and round them, if they lie side by side in one image.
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

    fn quad(&self, index: u32, center: Vec2, size: Vec2) -> Option<Shape> {
        let &(id, image) = self.images.first()?;
        let whole = Shape::blank(center, size);
        if let Some(spacing) = self.spacing {
            let columns = ((image.size_f32().x - spacing.x) / (size.x + spacing.x) + 1e-3) as u32;
            let cell = uvec2(index.checked_rem(columns)?, index / columns).as_vec2();
            let min = spacing + cell * (size + spacing);
            let part = Rect { min, max: min + size };
            Some(Shape::quad(id, image.size_f32(), part, center, size).with_picture(id, image))
        } else if image.texture_descriptor.array_layer_count() > 1 {
            Some(Shape { tile: index as u16, ..whole.with_picture(id, image) })
        } else {
            self.images.get(index as usize).map(|&(id, image)| whole.with_picture(id, image))
        }
    }
}
