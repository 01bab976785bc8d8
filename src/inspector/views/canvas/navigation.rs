//! Zooming, panning and framing, as changes to the picture on the screen.

use bevy::math::FloatOrd;
use bevy::prelude::*;
use bevy_egui::egui::{self, MouseWheelUnit};

use super::cage::Cage;
use super::camera_view::CameraView;
use crate::math::AffineTransform2d;

const ZOOM_PER_LINE: f32 = 1.2;
const POINTS_PER_LINE: f32 = 60.0;
/// How much of the view a framed selection takes.
const FRAMED_SHARE: f32 = 0.5;

/// Of those under the pointer, a minimap before the main view, and the world before a HUD over it.
pub fn view_at(
    views: &[CameraView],
    point: Vec2,
    preferred: Option<Entity>,
) -> Option<&CameraView> {
    views.iter().filter(|view| view.covers(point)).min_by_key(|view| {
        (
            FloatOrd(view.area.size().element_product().round()),
            view.display.is_none(),
            Some(view.camera) != preferred,
        )
    })
}

pub fn zoom(pointer: Vec2, unit: MouseWheelUnit, delta: egui::Vec2) -> AffineTransform2d {
    let lines = if unit == MouseWheelUnit::Point { delta.y / POINTS_PER_LINE } else { delta.y };
    AffineTransform2d::from_scale(Vec2::splat(ops::powf(ZOOM_PER_LINE, lines.clamp(-8.0, 8.0))))
        .about(pointer)
}

/// Brings the selection into the middle of what the panel leaves of its view.
pub fn frame(cage: &Cage) -> AffineTransform2d {
    let outline = cage.exact.transform_rect(Rect::new(-1.0, -1.0, 1.0, 1.0));
    let fit = FRAMED_SHARE * (cage.reachable.size() / outline.size()).min_element();
    let zoom = if cage.shows_axes || !fit.is_finite() { 1.0 } else { fit.min(100.0) };
    AffineTransform2d::from_scale(Vec2::splat(zoom))
        .with_translation(cage.reachable.center() - zoom * outline.center())
}
