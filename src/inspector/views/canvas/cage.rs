//! Where the handles are on the screen, and which one a point is on.

use bevy::prelude::*;

use super::handle::GizmoHandle;
use super::light_handles::LightHandle;
use super::mirror::Mirror;
use crate::math::AffineTransform2d;

// All in points, so that handles keep their size at any zoom.
const GRAB_RADIUS: f32 = 8.0;
const EDGE_REACH: f32 = 4.0;
const SHEAR_OFFSET: f32 = 17.0;
const ROTATE_OFFSET: f32 = 42.0;
/// A narrower cage is widened to twice this, or the handles would leave no body to grab.
const LEAST_REACH: f32 = 16.0;

/// In a cage that reaches less far than this, a press in the middle is meant for the body.
const ROOM_FOR_PIVOT: f32 = 40.0;

pub const CORNERS: [Vec2; 4] =
    [Vec2::NEG_ONE, Vec2::new(1.0, -1.0), Vec2::ONE, Vec2::new(-1.0, 1.0)];
/// Edge `i` runs from corner `i` to the next.
pub const EDGES: [Vec2; 4] = [Vec2::NEG_Y, Vec2::X, Vec2::Y, Vec2::NEG_X];

#[derive(Clone)]
pub struct Cage {
    /// From sides of the bounds to the screen.
    pub sides: AffineTransform2d,
    /// The same, before a narrow cage is widened.
    pub exact: AffineTransform2d,
    /// `None` where it cannot be grabbed.
    pub pivot: Option<Vec2>,
    /// The entity has no bounds, and the cage stands for its axes.
    pub shows_axes: bool,
    pub viewport: Rect,
    /// The part of the viewport in which a knob can be grabbed.
    pub reachable: Rect,
    pub mirror: Option<Mirror>,
    pub lights: Vec<LightHandle>,
}

impl Cage {
    /// `directions` tells where collapsed axes point. `None` if the cage would not be finite.
    pub fn new(
        screen_from_local: AffineTransform2d,
        directions: AffineTransform2d,
        bounds: Rect,
        pivot: Option<Vec2>,
        viewport: Rect,
    ) -> Option<Self> {
        let exact = screen_from_local
            * AffineTransform2d::from_scale(bounds.half_size()).with_translation(bounds.center());
        let widen = |axis: Vec2, direction: Vec2| {
            if axis.length() >= LEAST_REACH {
                return axis;
            }
            // What is left of an axis that was scaled to nothing is noise.
            LEAST_REACH * if axis.length() > 0.01 { axis } else { direction }.normalize_or_zero()
        };
        let sides = AffineTransform2d::from_cols(
            widen(exact.x_axis, directions.x_axis),
            widen(exact.y_axis, directions.y_axis),
            exact.translation,
        );
        let mut cage = Self {
            sides,
            exact,
            pivot: None,
            shows_axes: false,
            viewport,
            reachable: viewport,
            mirror: None,
            lights: Vec::new(),
        };
        let has_room = exact.x_axis.length().min(exact.y_axis.length()) >= ROOM_FOR_PIVOT;
        cage.pivot = pivot
            .map(|pivot| screen_from_local.transform_point(pivot))
            .filter(|&pivot| pivot.is_finite() && (has_room || !cage.contains(pivot)));
        exact.is_finite().then_some(cage)
    }

    fn contains(&self, point: Vec2) -> bool {
        self.sides
            .try_inverse()
            .is_some_and(|to_sides| to_sides.transform_point(point).abs().max_element() <= 1.0)
    }

    pub fn point(&self, side: Vec2) -> Vec2 {
        self.sides.transform_point(side)
    }

    /// The unit vector along an edge.
    pub fn along(&self, edge: Vec2) -> Vec2 {
        self.sides.transform_vector(edge.perp()).normalize_or(edge.perp())
    }

    /// The unit vector that leaves an edge at a right angle, away from the middle.
    pub fn outward(&self, edge: Vec2) -> Vec2 {
        let normal = self.along(edge).perp();
        if normal.dot(self.sides.transform_vector(edge)) < 0.0 { -normal } else { normal }
    }

    /// A knob that would lie just out of reach, as those of a HUD do, comes in.
    pub fn position(&self, handle: GizmoHandle) -> Vec2 {
        let (usual, inside) = (self.usual_position(handle), self.reachable.inflate(-EDGE_REACH));
        let nearest = |point: Vec2| point.max(inside.min).min(inside.max);
        if nearest(usual) == usual || nearest(usual).distance(usual) > 1.5 * ROTATE_OFFSET {
            return usual;
        }
        nearest(match handle {
            GizmoHandle::Rotate => {
                self.point(Vec2::NEG_Y) + self.outward(Vec2::NEG_Y) * ROTATE_OFFSET
            }
            // Half-way to the corner, to be clear of the square in the middle of the edge.
            GizmoHandle::Shear(edge) => {
                self.point(edge + edge.perp() / 2.0) - self.outward(edge) * 2.0 * EDGE_REACH
            }
            _ => usual,
        })
    }

    fn usual_position(&self, handle: GizmoHandle) -> Vec2 {
        match handle {
            GizmoHandle::Feet | GizmoHandle::ShadowTip | GizmoHandle::Reach | GizmoHandle::Wall => {
                self.light(handle).map_or(self.sides.translation, |light| light.knob)
            }
            GizmoHandle::Body => self.point(Vec2::ZERO),
            GizmoHandle::Scale(side) => self.point(side),
            GizmoHandle::Shear(edge) => self.point(edge) + self.outward(edge) * SHEAR_OFFSET,
            GizmoHandle::Rotate => self.point(Vec2::Y) + self.outward(Vec2::Y) * ROTATE_OFFSET,
            GizmoHandle::Mirror => self
                .mirror
                .map_or(self.sides.translation, |mirror| mirror.nearest(self.sides.translation)),
            GizmoHandle::Pivot => self.pivot.unwrap_or(self.sides.translation),
        }
    }

    pub fn light(&self, handle: GizmoHandle) -> Option<&LightHandle> {
        self.lights.iter().find(|light| light.handle == handle)
    }

    /// The handles that have a knob. The pivot comes first, to win where it lies on another.
    pub fn knobs(&self) -> impl DoubleEndedIterator<Item = GizmoHandle> {
        let scales = CORNERS.into_iter().chain(EDGES).map(GizmoHandle::Scale);
        self.pivot
            .map(|_| GizmoHandle::Pivot)
            .into_iter()
            .chain([GizmoHandle::Rotate])
            .chain(scales)
            .chain(EDGES.map(GizmoHandle::Shear))
            .chain(self.lights.iter().map(|light| light.handle))
    }

    pub fn handle_at(&self, point: Vec2) -> Option<GizmoHandle> {
        if !self.viewport.contains(point) {
            return None;
        }
        // A cage with no area is moved by its middle.
        let is_inside =
            self.contains(point) || point.distance(self.sides.translation) <= GRAB_RADIUS;
        let knobs = self.knobs().map(|knob| (knob, self.position(knob).distance(point).round()));
        let knob = knobs
            .filter(|&(_, distance)| distance <= GRAB_RADIUS)
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let is_on = |&edge: &Vec2| {
            let (offset, along) = (point - self.point(edge), self.along(edge));
            along.perp_dot(offset).abs() <= EDGE_REACH
                && along.dot(offset).abs() <= self.sides.transform_vector(edge.perp()).length()
        };
        let is_on_mirror =
            self.mirror.is_some_and(|mirror| mirror.nearest(point).distance(point) <= EDGE_REACH);
        knob.map(|(knob, _)| knob)
            .or(is_on_mirror.then_some(GizmoHandle::Mirror))
            .or_else(|| {
                EDGES
                    .into_iter()
                    .find(is_on)
                    .filter(|_| !self.sides.is_collapsed())
                    .map(GizmoHandle::Shear)
            })
            .or(is_inside.then_some(GizmoHandle::Body))
    }
}
