//! Finds a caster's feet in its pictures, and remembers them.

use bevy::ecs::entity::EntityHashMap;
use bevy::ecs::message::MessageCursor;
use bevy::mesh::VertexAttributeValues;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;

use crate::math::AffineTransform2d;
use crate::pieces::geometry::Shape;

#[derive(Resource, Default)]
pub(crate) struct FoundFeet {
    casters: EntityHashMap<Found>,
    /// For each frame of each image, the corners of the first and last solid texel in each row.
    outlines: HashMap<AssetId<Image>, HashMap<(IRect, u16), Vec<Vec2>>>,
    events: MessageCursor<AssetEvent<Image>>,
}

struct Found {
    feet: Vec2,
    /// Stands for the set of pieces that were measured. `None` if some were still loading.
    pieces: Option<u64>,
    images: Vec<AssetId<Image>>,
}

impl FoundFeet {
    /// Forgets what was measured in images that have changed, and casters that are gone.
    pub fn start_frame(&mut self, world: &World, casters: usize) {
        let known = self.outlines.len();
        for event in self.events.read(world.resource()) {
            if let AssetEvent::Modified { id } | AssetEvent::Removed { id } = event {
                self.outlines.remove(id);
                if matches!(event, AssetEvent::Modified { .. }) && self.outlines.len() < known {
                    self.casters.retain(|_, found| !found.images.contains(id));
                }
            }
        }
        if self.casters.len() > 2 * casters {
            self.casters.retain(|&entity, _| world.get::<super::Caster2d>(entity).is_some());
        }
    }

    pub fn get(&self, caster: Entity) -> Option<Vec2> {
        self.casters.get(&caster).map(|found| found.feet)
    }

    #[inline(always)]
    pub fn get_if_same(&self, caster: Entity, pieces: u64) -> Option<Vec2> {
        self.casters
            .get(&caster)
            .filter(|found| found.pieces == Some(pieces))
            .map(|found| found.feet)
    }

    /// Each shape comes with the matrix into the caster's coordinates, and whether it is text.
    pub fn measure<'a>(
        &mut self,
        world: &World,
        caster: Entity,
        pieces: Option<u64>,
        shapes: impl Iterator<Item = (&'a Shape, AffineTransform2d, bool)>,
    ) -> Option<Vec2> {
        let (mut solid, mut quads, mut images) = (Lowest::default(), Lowest::default(), Vec::new());
        for (shape, matrix, is_text) in shapes {
            let Rect { min, max } = shape.bounds;
            let corners = [min, vec2(min.x, max.y), max, vec2(max.x, min.y)];
            quads.add(corners, matrix);
            if let Some(mesh) = shape.source.mesh {
                let mesh = world.resource::<Assets<Mesh>>().get(mesh);
                match mesh.and_then(|mesh| mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()) {
                    Some(VertexAttributeValues::Float32x3(points)) => {
                        solid.add(points.iter().map(|point| vec2(point[0], point[1])), matrix)
                    }
                    _ => solid.add(corners, matrix),
                }
            } else if let Some(image) = world.resource::<Assets<Image>>().get(shape.source.image) {
                let frame = shape.frame(image.size_f32());
                let texels = IRect::from_corners(
                    (frame.min + 1e-3).as_ivec2(),
                    (frame.max - 1e-3).ceil().as_ivec2(),
                );
                let outlines = self.outlines.entry(shape.source.image).or_default();
                let outline = outlines
                    .entry((texels, shape.tile))
                    .or_insert_with(|| outline(image, texels, shape.tile));
                let to_quad = |&texel: &Vec2| {
                    ((texel - frame.center()) / frame.size() * vec2(1.0, -1.0)).clamp(min, max)
                };
                solid.add(outline.iter().map(to_quad), matrix);
                // A font's atlas changes with every new letter.
                if !is_text && !images.contains(&shape.source.image) {
                    images.push(shape.source.image);
                }
            }
        }
        let feet = solid.middle().or(quads.middle())?;
        self.casters.insert(caster, Found { feet, pieces, images });
        Some(feet)
    }
}

/// The bottom edge of some points.
#[derive(Default)]
struct Lowest(Option<Rect>);

impl Lowest {
    fn add(&mut self, points: impl IntoIterator<Item = Vec2>, matrix: AffineTransform2d) {
        for point in points
            .into_iter()
            .map(|point| matrix.transform_point(point))
            .filter(|point| point.is_finite())
        {
            let rounding = 1e-2 + 1e-4 * point.y.abs();
            self.0 = Some(match self.0 {
                Some(edge) if point.y > edge.min.y + rounding => edge,
                Some(edge) if point.y > edge.min.y - rounding => edge.union_point(point),
                _ => Rect::from_corners(point, point),
            });
        }
    }

    fn middle(&self) -> Option<Vec2> {
        self.0.map(|edge| vec2(edge.center().x, edge.min.y))
    }
}

/// Texels that cannot be read, as in an image that lives only on the GPU, count as solid.
fn outline(image: &Image, frame: IRect, layer: u16) -> Vec<Vec2> {
    use TextureFormat::*;
    let frame = frame.intersect(IRect::from_corners(IVec2::ZERO, image.size().as_ivec2()));
    let has_four_bytes = matches!(
        image.texture_descriptor.format,
        Rgba8Unorm | Rgba8UnormSrgb | Bgra8Unorm | Bgra8UnormSrgb
    );
    let bytes = image.data.as_deref().filter(|_| {
        has_four_bytes && (layer == 0 || image.texture_descriptor.mip_level_count == 1)
    });
    let is_solid = |x: i32, y: i32| match bytes {
        Some(bytes) => {
            let row = usize::from(layer) * image.height() as usize + y as usize;
            bytes
                .get(4 * (row * image.width() as usize + x as usize) + 3)
                .is_none_or(|&alpha| alpha >= 128)
        }
        None => {
            image.data.is_none()
                || image.is_compressed()
                || image
                    .get_color_at(x as u32, y as u32)
                    .ok()
                    .is_none_or(|color| color.alpha() >= 0.5)
        }
    };
    let mut corners = Vec::new();
    for y in frame.min.y..frame.max.y {
        let mut solid = (frame.min.x..frame.max.x).filter(|&x| is_solid(x, y));
        if let Some(first) = solid.next() {
            let end = solid.next_back().unwrap_or(first) + 1;
            corners.extend(
                [(first, y), (end, y), (first, y + 1), (end, y + 1)]
                    .map(|(x, y)| ivec2(x, y).as_vec2()),
            );
        }
    }
    corners
}
