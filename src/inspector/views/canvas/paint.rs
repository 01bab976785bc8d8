//! Draws the cage, and sets the cursor.

use core::f32::consts::PI;

use bevy::prelude::{Rect, Vec2};
use bevy_egui::egui::{self, Color32, CursorIcon, Painter, Pos2, Shape, Stroke};

use super::cage::{CORNERS, Cage, EDGES};
use super::gizmo::SelectionGizmo;
use super::handle::GizmoHandle;
use super::skeleton::Skeleton;
use crate::inspector::views::editor::{X_COLOR, Y_COLOR};

pub const ACCENT: Color32 = Color32::from_rgb(80, 190, 255);
const ACTIVE: Color32 = Color32::from_rgb(255, 200, 60);
const LIGHT: Color32 = Color32::from_rgb(255, 235, 150);
/// Under every line, so that it shows on light and dark art alike.
const HALO: Color32 = Color32::from_black_alpha(170);

const MOST_OUTLINES: usize = 500;

fn painter(context: &egui::Context, clip: egui::Rect) -> Painter {
    let layer = egui::LayerId::new(egui::Order::Background, egui::Id::new("bevy_affine2d cage"));
    Painter::new(context.clone(), layer, clip)
}

pub fn band(context: &egui::Context, band: Rect) {
    let area = egui::Rect { min: pos(band.min), max: pos(band.max) };
    let (fill, stroke) = (ACCENT.gamma_multiply(0.15), Stroke::new(1.0, ACCENT));
    painter(context, area.expand(2.0)).rect(area, 0.0, fill, stroke, egui::StrokeKind::Middle);
}

pub fn skeleton(context: &egui::Context, skeleton: &Skeleton, viewport: Rect) {
    let painter = painter(context, egui::Rect { min: pos(viewport.min), max: pos(viewport.max) });
    for joint in &skeleton.0 {
        for stroke in [Stroke::new(3.0, HALO), Stroke::new(1.2, Color32::WHITE)] {
            painter.line_segment([pos(joint.parent_at), pos(joint.at)], stroke);
        }
    }
    for joint in &skeleton.0 {
        painter.circle(pos(joint.at), 3.5, ACCENT, Stroke::new(1.2, HALO));
    }
}

/// `readout` is the pointer and the value of the drag, if there is one.
pub fn cage(
    context: &egui::Context,
    gizmo: &SelectionGizmo,
    active: Option<GizmoHandle>,
    readout: Option<(Vec2, &str)>,
) {
    let cage = &gizmo.cage;
    let painter =
        painter(context, egui::Rect { min: pos(cage.viewport.min), max: pos(cage.viewport.max) });
    for outline in gizmo.outlines.iter().take(MOST_OUTLINES) {
        for side in 0..4 {
            let ends =
                [side, (side + 1) % 4].map(|corner| pos(outline.transform_point(CORNERS[corner])));
            painter.line_segment(ends, Stroke::new(1.0, ACCENT));
        }
    }
    let color = |handle, idle| if active == Some(handle) { ACTIVE } else { idle };

    for (index, edge) in EDGES.into_iter().enumerate() {
        let (from, to) = (cage.point(CORNERS[index]), cage.point(CORNERS[(index + 1) % 4]));
        line(&painter, from, to, color(GizmoHandle::Shear(edge), color(GizmoHandle::Body, ACCENT)));
    }
    let rotator = cage.position(GizmoHandle::Rotate);
    let stem = [Vec2::Y, Vec2::NEG_Y].map(|edge| cage.point(edge));
    line(
        &painter,
        stem[usize::from(stem[1].distance(rotator) < stem[0].distance(rotator))],
        rotator,
        ACCENT,
    );
    for light in &cage.lights {
        let stroke = Stroke::new(1.5, color(light.handle, LIGHT));
        painter.line_segment([pos(light.anchor), pos(cage.position(light.handle))], stroke);
        painter.circle(pos(light.anchor), 2.5, stroke.color, Stroke::new(1.0, HALO));
        if let Some(circle) = light.circle {
            let outline = (0..96)
                .map(|step| pos(circle.transform_point(Vec2::from_angle(step as f32 * PI / 48.0))));
            painter.add(Shape::closed_line(outline.collect(), stroke));
        }
    }
    if let Some(mirror) = cage.mirror {
        let (middle, reach) =
            (mirror.nearest(cage.viewport.center()), mirror.along * cage.viewport.size().length());
        line(&painter, middle - reach, middle + reach, color(GizmoHandle::Mirror, Color32::WHITE));
    }
    if cage.shows_axes {
        line(&painter, cage.point(Vec2::ZERO), cage.point(Vec2::X), X_COLOR);
        line(&painter, cage.point(Vec2::ZERO), cage.point(Vec2::Y), Y_COLOR);
    }
    for handle in cage.knobs().rev() {
        knob(&painter, cage, handle, color(handle, Color32::WHITE));
    }

    if let Some(handle) = active {
        context.set_cursor_icon(cursor(cage, handle, readout.is_some()));
    }
    if let Some((pointer, text)) = readout.filter(|(_, text)| !text.is_empty()) {
        let painter = painter
            .clone()
            .with_layer_id(egui::LayerId::new(egui::Order::Tooltip, painter.layer_id().id));
        let text = painter.layout_no_wrap(
            text.to_owned(),
            egui::FontId::proportional(13.0),
            Color32::WHITE,
        );
        let corner =
            (pos(pointer) + egui::vec2(20.0, -34.0)).min(pos(cage.viewport.max) - text.size());
        let area = egui::Rect::from_min_size(corner.max(pos(cage.viewport.min)), text.size());
        painter.rect_filled(area.expand(5.0), 4.0, Color32::from_black_alpha(220));
        painter.galley(area.min, text, Color32::WHITE);
    }
}

fn knob(painter: &Painter, cage: &Cage, handle: GizmoHandle, fill: Color32) {
    let center = cage.position(handle);
    let outline = Stroke::new(1.5, HALO);
    match handle {
        GizmoHandle::Scale(_) => {
            let square = egui::Rect::from_center_size(pos(center), egui::Vec2::splat(8.0));
            painter.rect(square, 1.0, fill, outline, egui::StrokeKind::Outside);
        }
        // Two arrowheads that point the way the edge slides.
        GizmoHandle::Shear(edge) => {
            for along in [cage.along(edge), -cage.along(edge)] {
                let head = [
                    along * 2.0 - along.perp() * 5.0,
                    along * 11.0,
                    along * 2.0 + along.perp() * 5.0,
                ];
                painter.add(Shape::convex_polygon(
                    head.map(|corner| pos(center + corner)).to_vec(),
                    fill,
                    outline,
                ));
            }
        }
        GizmoHandle::Rotate => _ = painter.circle(pos(center), 6.0, fill, outline),
        GizmoHandle::Pivot => {
            painter.circle_stroke(pos(center), 5.0, Stroke::new(3.5, HALO));
            for arm in EDGES {
                line(painter, center + arm * 5.0, center + arm * 10.0, fill);
            }
            painter.circle_stroke(pos(center), 5.0, Stroke::new(1.5, fill));
        }
        GizmoHandle::Feet | GizmoHandle::ShadowTip | GizmoHandle::Reach | GizmoHandle::Wall => {
            let sign = match handle {
                GizmoHandle::Feet => "👣",
                GizmoHandle::ShadowTip => "☀",
                GizmoHandle::Wall => "🏠",
                _ => "💡",
            };
            painter.circle(pos(center), 9.0, if fill == ACTIVE { ACTIVE } else { LIGHT }, outline);
            painter.text(
                pos(center),
                egui::Align2::CENTER_CENTER,
                sign,
                egui::FontId::proportional(12.0),
                Color32::BLACK,
            );
        }
        GizmoHandle::Body | GizmoHandle::Mirror => {}
    }
}

fn line(painter: &Painter, from: Vec2, to: Vec2, color: Color32) {
    for stroke in [Stroke::new(3.5, HALO), Stroke::new(2.2, color)] {
        painter.line_segment([pos(from), pos(to)], stroke);
    }
}

/// A resize cursor points the way the handle moves on the screen.
fn cursor(cage: &Cage, handle: GizmoHandle, is_dragging: bool) -> CursorIcon {
    let direction = match handle {
        GizmoHandle::Body | GizmoHandle::Mirror => return CursorIcon::Move,
        GizmoHandle::Pivot
        | GizmoHandle::Feet
        | GizmoHandle::ShadowTip
        | GizmoHandle::Reach
        | GizmoHandle::Wall => {
            return CursorIcon::Crosshair;
        }
        GizmoHandle::Rotate if is_dragging => return CursorIcon::Grabbing,
        GizmoHandle::Rotate => return CursorIcon::Grab,
        GizmoHandle::Scale(side) => cage.point(side) - cage.point(Vec2::ZERO),
        GizmoHandle::Shear(edge) => cage.along(edge),
    };
    match (direction.to_angle().rem_euclid(PI) / (PI / 4.0)).round() as u8 {
        1 => CursorIcon::ResizeNwSe,
        2 => CursorIcon::ResizeVertical,
        3 => CursorIcon::ResizeNeSw,
        _ => CursorIcon::ResizeHorizontal,
    }
}

fn pos(point: Vec2) -> Pos2 {
    egui::pos2(point.x, point.y)
}
