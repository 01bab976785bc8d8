//! The image of a collision shape under an affine.
//!
//! Each engine compiles this file against its own version of parry.

use core::f32::consts::TAU;

use bevy::prelude::*;

use super::custom_corners;
use super::parry::math::Pose;
use super::parry::shape::{SharedShape, SupportMap, TypedShape};
use crate::math::AffineTransform2d;

/// With this many, a side strays from a circle by 1 − cos(π / 64), or 0.12% of the radius.
const ROUND_CORNERS: usize = 64;

/// `None` for a custom shape that is not convex, and for a result that is not finite.
pub(super) fn transform_shape(
    shape: &SharedShape,
    affine: AffineTransform2d,
) -> Option<SharedShape> {
    if affine == AffineTransform2d::IDENTITY {
        return Some(shape.clone());
    }
    match shape.as_typed_shape() {
        TypedShape::Cuboid(cuboid) => convex(&corners(Vec2::ZERO, cuboid.half_extents), affine),
        TypedShape::Triangle(triangle) => {
            let [a, b, c] = *triangle.vertices();
            let is_clockwise = (b - a).perp_dot(c - a) < 0.0;
            convex(&if is_clockwise { [a, c, b] } else { [a, b, c] }, affine)
        }
        TypedShape::Segment(segment) => convex(&[segment.a, segment.b], affine),
        TypedShape::ConvexPolygon(polygon) => convex(polygon.points(), affine),
        TypedShape::Polyline(line) => {
            // A one-sided line must keep its outside.
            let rewind = |&[a, b]: &[u32; 2]| if affine.is_mirrored() { [b, a] } else { [a, b] };
            let (vertices, indices) =
                (map(line.vertices(), affine)?, Some(line.indices().iter().map(rewind).collect()));
            #[cfg(bevy_0_20)]
            return Some(SharedShape::new(super::parry::shape::Polyline::with_flags(
                vertices,
                indices,
                line.flags(),
            )));
            #[cfg(not(bevy_0_20))]
            Some(SharedShape::polyline(vertices, indices))
        }
        TypedShape::HeightField(field) => {
            let ends: Vec<_> =
                field.segments().flat_map(|segment| [segment.a, segment.b]).collect();
            let indices = (0..ends.len() as u32).step_by(2).map(|start| [start, start + 1]);
            Some(SharedShape::polyline(map(&ends, affine)?, Some(indices.collect())))
        }
        TypedShape::TriMesh(mesh) => {
            let rewind =
                |&[a, b, c]: &[u32; 3]| if affine.is_mirrored() { [a, c, b] } else { [a, b, c] };
            let indices = mesh.indices().iter().map(rewind).collect();
            SharedShape::trimesh_with_flags(map(mesh.vertices(), affine)?, indices, mesh.flags())
                .ok()
        }
        TypedShape::HalfSpace(half) => {
            let turned = affine.transform_vector(half.normal.perp()).perp().try_normalize()?;
            let normal = if affine.is_mirrored() { turned } else { -turned };
            let [x, y] = affine.translation.into();
            compound(vec![(Pose::translation(x, y), SharedShape::halfspace(normal))])
        }
        TypedShape::Compound(parts) => {
            let part = |(pose, part): &(Pose, SharedShape)| {
                let placed = AffineTransform2d::from_rotation(pose.rotation.angle())
                    .with_translation(pose.translation);
                Some((Pose::IDENTITY, transform_shape(part, affine * placed)?))
            };
            let result = compound(parts.shapes().iter().map(part).collect::<Option<_>>()?);
            #[cfg(bevy_0_20)]
            let result = result.map(|mut shape| {
                _ = shape
                    .make_mut()
                    .as_compound_mut()
                    .map(|new| new.set_flags(parts.flags(), None));
                shape
            });
            result
        }
        TypedShape::Voxels(grid) => {
            let filled = grid.voxels().filter(|voxel| !voxel.state.is_empty());
            let cells = filled.map(|voxel| {
                let cell = convex(&corners(voxel.center, grid.voxel_size() / 2.0), affine)?;
                Some((Pose::IDENTITY, cell))
            });
            compound(cells.collect::<Option<_>>()?)
        }
        _ => match custom_corners(shape) {
            Some(corners) => convex(&corners, affine),
            None => convex(&outline(shape.as_support_map()?), affine),
        },
    }
}

fn corners(center: Vec2, half: Vec2) -> [Vec2; 4] {
    [(-1.0, -1.0), (1.0, -1.0), (1.0, 1.0), (-1.0, 1.0)]
        .map(|(x, y)| center + half * Vec2::new(x, y))
}

/// The furthest points in evenly spread directions, counter-clockwise.
fn outline(shape: &dyn SupportMap) -> Vec<Vec2> {
    // Each quarter is sampled from just after its start to just before its end, so that both ends
    // of an upright or level side, such as a capsule's, are found.
    const INSET: f32 = 1e-3;
    let steps = ROUND_CORNERS / 4;
    let quarters = (0..4).flat_map(|quarter| (0..=steps).map(move |step| (quarter, step)));
    quarters
        .map(|(quarter, step)| {
            let share = (step as f32 / steps as f32).clamp(INSET, 1.0 - INSET);
            shape.local_support_point(Vec2::from_angle((quarter as f32 + share) * TAU / 4.0))
        })
        .collect()
}

fn map(points: &[Vec2], affine: AffineTransform2d) -> Option<Vec<Vec2>> {
    let image =
        |&point: &Vec2| Some(affine.transform_point(point)).filter(|image| image.is_finite());
    points.iter().map(image).collect()
}

/// The image of a counter-clockwise convex outline.
fn convex(outline: &[Vec2], affine: AffineTransform2d) -> Option<SharedShape> {
    let mut points = map(outline, affine)?;
    points.dedup();
    if affine.is_mirrored() {
        points.reverse();
    }
    if !affine.is_collapsed()
        && let Some(polygon) = SharedShape::convex_polyline_unmodified(points.clone())
    {
        return Some(polygon);
    }
    let furthest = |from: Vec2| {
        points
            .iter()
            .copied()
            .max_by(|a, b| a.distance_squared(from).total_cmp(&b.distance_squared(from)))
    };
    let end = furthest(*points.first()?)?;
    Some(SharedShape::segment(furthest(end)?, end))
}

/// Parry panics on an empty compound, and on one inside another, so those are flattened.
fn compound(parts: Vec<(Pose, SharedShape)>) -> Option<SharedShape> {
    let mut flat = Vec::with_capacity(parts.len());
    for (pose, part) in parts {
        match part.as_compound() {
            Some(inner) => flat
                .extend(inner.shapes().iter().map(|(inner, shape)| (pose * *inner, shape.clone()))),
            None => flat.push((pose, part)),
        }
    }
    (!flat.is_empty()).then(|| SharedShape::compound(flat))
}
