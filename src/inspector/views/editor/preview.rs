//! What a matrix does, as a picture and in words.

use bevy::prelude::Vec2;
use bevy_egui::egui::{self, Color32, Shape, Stroke, Ui};

use super::number::format_number;
use crate::math::AffineTransform2d;

pub const X_COLOR: Color32 = Color32::from_rgb(240, 100, 100);
pub const Y_COLOR: Color32 = Color32::from_rgb(110, 210, 120);

/// The unit square, and its image with an F in it to show a mirror. Translation is left out.
pub fn unit_square(ui: &mut Ui, matrix: AffineTransform2d) {
    const SQUARE: [Vec2; 4] = [Vec2::ZERO, Vec2::X, Vec2::ONE, Vec2::Y];
    const LETTER: [[(f32, f32); 2]; 3] =
        [[(0.35, 0.2), (0.35, 0.8)], [(0.35, 0.8), (0.72, 0.8)], [(0.35, 0.52), (0.62, 0.52)]];

    let (response, painter) = ui.allocate_painter(egui::vec2(84.0, 62.0), egui::Sense::hover());
    let area = response.on_hover_text("The unit square and its image").rect;
    painter.rect_filled(area, 3.0, ui.visuals().extreme_bg_color);
    let unit = bevy::prelude::Rect::from_corners(Vec2::ZERO, Vec2::ONE);
    let axes = matrix.with_translation(Vec2::ZERO);
    let both = axes.transform_rect(unit).union(unit);
    if !axes.is_finite() || !both.size().is_finite() {
        return;
    }
    let zoom = ((area.size() - egui::Vec2::splat(12.0)) / egui::vec2(both.width(), both.height()))
        .min_elem();
    let place = |point: Vec2| {
        let offset = (point - both.center()) * zoom;
        area.center() + egui::vec2(offset.x, -offset.y)
    };
    let image = |point: Vec2| place(axes.transform_vector(point));

    let ink = ui.visuals().strong_text_color();
    painter.add(Shape::closed_line(
        SQUARE.map(place).to_vec(),
        Stroke::new(1.0, ui.visuals().weak_text_color()),
    ));
    // A mesh, because egui's smoothed polygons grow spikes at sharp corners.
    let mut fill = egui::Mesh::default();
    for corner in SQUARE {
        fill.colored_vertex(image(corner), Color32::from_rgba_unmultiplied(90, 170, 255, 70));
    }
    fill.indices.extend([0, 1, 2, 0, 2, 3]);
    painter.add(fill);
    for stroke in LETTER {
        painter.line_segment(stroke.map(|point| image(point.into())), Stroke::new(1.5, ink));
    }
    for (axis, color) in [(Vec2::X, X_COLOR), (Vec2::Y, Y_COLOR)] {
        painter.line_segment([image(Vec2::ZERO), image(axis)], Stroke::new(2.0, color));
    }
}

pub fn verdict(ui: &mut Ui, matrix: AffineTransform2d) {
    ui.label(format!("Determinant {}", format_number(matrix.determinant().into(), 4)));
    let words = if !matrix.is_finite() {
        "not finite: ignored"
    } else if matrix.is_collapsed() {
        "collapsed: not drawn"
    } else if matrix.is_mirrored() {
        "mirrored"
    } else {
        return;
    };
    ui.colored_label(ui.visuals().warn_fg_color, words);
}
