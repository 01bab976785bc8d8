//! Ready-made matrices.

use bevy::prelude::*;
use bevy_egui::egui::Ui;

use crate::inspector::model::MatrixWithParts;
use crate::math::{AffineParts2d, AffineTransform2d, CubeFace};

/// The entries of the menu. A preset replaces the matrix, and acts about the pivot.
pub fn presets_menu(ui: &mut Ui) -> Option<AffineParts2d> {
    let presets = [
        ("Identity", AffineTransform2d::IDENTITY),
        ("Mirror left and right", AffineTransform2d::from_reflection(Dir2::Y)),
        ("Mirror up and down", AffineTransform2d::from_reflection(Dir2::X)),
        ("Italic", AffineTransform2d::from_skew(12f32.to_radians(), 0.0)),
        ("Isometric top", AffineTransform2d::from_isometric(CubeFace::Top)),
        ("Isometric left", AffineTransform2d::from_isometric(CubeFace::Left)),
        ("Isometric right", AffineTransform2d::from_isometric(CubeFace::Right)),
        ("Lie flat on the ground", AffineTransform2d::from_shadow(Vec2::new(0.6, -0.3))),
    ];
    let mut chosen = None;
    for (name, matrix) in presets {
        if ui.button(name).clicked() {
            chosen = Some(MatrixWithParts::default().following(matrix).parts);
        }
    }
    chosen
}
