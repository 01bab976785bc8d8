//! The outlines of the solid texels in images, each found once.

use bevy::ecs::message::MessageCursor;
use bevy::image::{ImageAddressMode, ImageSampler, ImageSamplerDescriptor};
use bevy::mesh::VertexAttributeValues;
use bevy::platform::collections::HashMap;
use bevy::prelude::*;

use super::geometry::{Shape, texel_at};

/// Only colours within `tolerance` of this one count.
#[derive(Clone, Copy)]
pub(crate) struct ColorKey {
    pub oklab: Vec3,
    pub tolerance: f32,
}

impl ColorKey {
    pub fn new(color: Color, tolerance: f32) -> Self {
        Self { oklab: Oklaba::from(color).to_vec3(), tolerance }
    }

    fn matches(self, color: Color) -> bool {
        Oklaba::from(color).to_vec3().distance(self.oklab) <= self.tolerance
    }

    fn to_bits(self) -> [u32; 4] {
        self.oklab.extend(self.tolerance).to_array().map(f32::to_bits)
    }
}

#[derive(Resource, Default)]
pub(crate) struct Outlines {
    /// By image, and then by frame, layer, and whether there is a key.
    known: HashMap<AssetId<Image>, HashMap<(IRect, u16, bool), Outline>>,
    events: MessageCursor<AssetEvent<Image>>,
    pub(super) default_sampler: ImageSamplerDescriptor,
}

#[derive(Default)]
struct Outline {
    /// Only the latest key's is kept, since a game may change its key in every frame.
    key: Option<Option<[u32; 4]>>,
    /// The convex hull, in texels.
    corners: Vec<Vec2>,
}

pub(super) fn forget_changed(
    events: Option<Res<Messages<AssetEvent<Image>>>>,
    outlines: ResMut<Outlines>,
) {
    let (Outlines { known, events: cursor, .. }, Some(events)) = (outlines.into_inner(), events)
    else {
        return;
    };
    for event in cursor.read(&events) {
        if let AssetEvent::Modified { id } | AssetEvent::Removed { id } = event {
            known.remove(id);
        }
    }
}

impl Outlines {
    /// The bounds of the shape's solid part, after its `place`. Empty if it has none.
    pub fn solid_bounds(&mut self, world: &World, shape: &Shape, key: Option<ColorKey>) -> Rect {
        let mut bounds = Rect::EMPTY;
        self.for_each_corner(world, shape, key, |corner| {
            bounds = bounds.union_point(shape.place.transform_point(corner));
        });
        bounds
    }

    /// Points whose hull is that of the shape's solid part, where its `place` acts on them.
    pub fn for_each_corner(
        &mut self,
        world: &World,
        shape: &Shape,
        key: Option<ColorKey>,
        mut visit: impl FnMut(Vec2),
    ) {
        let Rect { min, max } = shape.bounds;
        let corners = [min, vec2(min.x, max.y), max, vec2(max.x, min.y)];
        if let Some(mesh) = shape.source.mesh {
            let mesh = world.resource::<Assets<Mesh>>().get(mesh);
            return match mesh.and_then(|mesh| mesh.try_attribute(Mesh::ATTRIBUTE_POSITION).ok()) {
                Some(VertexAttributeValues::Float32x3(points)) => {
                    points.iter().for_each(|&[x, y, _]| visit(vec2(x, y)))
                }
                _ => corners.into_iter().for_each(visit),
            };
        }
        if !shape.has_picture && key.is_some_and(|key| !key.matches(shape.color)) {
            return;
        }
        let id = Some(shape.source.image).filter(|&id| id != AssetId::default());
        let Some(image) = id.and_then(|id| world.resource::<Assets<Image>>().get(id)) else {
            return corners.into_iter().for_each(visit);
        };
        let frame = shape.frame(image.size_f32());
        let key = if shape.has_picture { key } else { None };
        let texels = IRect::from_corners(
            (frame.min + 1e-3).floor().as_ivec2(),
            (frame.max - 1e-3).ceil().as_ivec2(),
        );
        let of_image = self.known.entry(shape.source.image).or_default();
        let outline = of_image.entry((texels, shape.tile, key.is_some())).or_default();
        let bits = key.map(ColorKey::to_bits);
        if outline.key.replace(bits) != Some(bits) {
            let sampler = match &image.sampler {
                ImageSampler::Descriptor(own) => own,
                ImageSampler::Default => &self.default_sampler,
            };
            outline.corners = solid_hull(image, sampler, texels, shape.tile, key);
        }
        for texel in &outline.corners {
            visit(((texel - frame.center()) / frame.size() * vec2(1.0, -1.0)).clamp(min, max));
        }
    }
}

/// Texels that cannot be read count as solid. The frame may reach beyond the image.
fn solid_hull(
    image: &Image,
    sampler: &ImageSamplerDescriptor,
    frame: IRect,
    layer: u16,
    key: Option<ColorKey>,
) -> Vec<Vec2> {
    let size = image.size().as_ivec2().max(IVec2::ONE);
    let is_solid = |x: i32, y: i32| {
        let x = sampled(x, size.x, sampler.address_mode_u);
        texel_at(image, uvec2(x, sampled(y, size.y, sampler.address_mode_v)), layer)
            .is_none_or(|color| color.alpha() >= 0.5 && key.is_none_or(|key| key.matches(color)))
    };
    let (mut left, mut right) = (Vec::new(), Vec::new());
    for y in ends(frame.min.y, frame.max.y, size.y) {
        let mut solid = ends(frame.min.x, frame.max.x, size.x).filter(|&x| is_solid(x, y));
        if let Some(first) = solid.next() {
            let end = solid.next_back().unwrap_or(first) + 1;
            for y in [y, y + 1] {
                extend_hull(&mut left, ivec2(first, y).as_vec2(), -1.0);
                extend_hull(&mut right, ivec2(end, y).as_vec2(), 1.0);
            }
        }
    }
    left.append(&mut right);
    left
}

/// The texel that a sampler reads, along one axis.
fn sampled(at: i32, size: i32, mode: ImageAddressMode) -> u32 {
    let mirrored = |at: i32| at.min(2 * size - 1 - at);
    match mode {
        ImageAddressMode::Repeat => at.rem_euclid(size),
        ImageAddressMode::MirrorRepeat => mirrored(at.rem_euclid(2 * size)),
        _ => at.clamp(0, size - 1),
    }
    .unsigned_abs()
}

/// A range without the repeats of the image in its middle, which add nothing to a hull.
fn ends(start: i32, end: i32, size: i32) -> impl DoubleEndedIterator<Item = i32> {
    let first_end = end.min(start.saturating_add(2 * size));
    (start..first_end).chain(first_end.max(end.saturating_sub(2 * size))..end)
}

/// Adds the next corner down to one side of a hull, and drops those that it encloses.
fn extend_hull(side: &mut Vec<Vec2>, corner: Vec2, outward: f32) {
    if side.last().is_some_and(|last| last.y == corner.y && (last.x - corner.x) * outward >= 0.0) {
        return;
    }
    while let [.., before, last] = side[..]
        && (last - before).perp_dot(corner - last) * outward <= 0.0
    {
        side.pop();
    }
    side.push(corner);
}
