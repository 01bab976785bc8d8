//! CSS's transform functions: what each takes, and its matrix.

use bevy::math::{DAffine2, DAffine3, DMat3, DMat4, DVec3};

use super::quantities::Quantity::{self, Angle, Depth, Factor, Height, Number, Width};
use super::quantities::needs_page;
use crate::css_svg::error::Fault;
use crate::css_svg::error::ParseAffineErrorKind::{Malformed, Unsupported};
use crate::css_svg::product::{in_plane, rotation_about, skew};

pub(super) struct Function {
    pub parameters: &'static [Quantity],
    /// How many of them must be given.
    pub required: usize,
    /// `None` if the matrix has perspective.
    pub build: fn(&[f64]) -> Option<DAffine3>,
}

impl Function {
    pub fn named(name: &str, offset: usize) -> Result<Self, Fault> {
        let all = |parameters: &'static [Quantity], build| Self {
            parameters,
            required: parameters.len(),
            build,
        };
        let one_or_two = |parameters, build| Self { parameters, required: 1, build };
        Ok(match name.to_ascii_lowercase().as_str() {
            "matrix" => all(&[Number; 6], |v| Some(in_plane(DAffine2::from_cols_slice(v)))),
            "matrix3d" => all(&[Number; 16], without_perspective),
            "translate" => one_or_two(&[Width, Height], |v| shift(v[0], second(v), 0.0)),
            "translatex" => all(&[Width], |v| shift(v[0], 0.0, 0.0)),
            "translatey" => all(&[Height], |v| shift(0.0, v[0], 0.0)),
            "translatez" => all(&[Depth], |v| shift(0.0, 0.0, v[0])),
            "translate3d" => all(&[Width, Height, Depth], |v| shift(v[0], v[1], v[2])),
            "scale" => one_or_two(&[Factor; 2], |v| scale(v[0], v[v.len() - 1], 1.0)),
            "scalex" => all(&[Factor], |v| scale(v[0], 1.0, 1.0)),
            "scaley" => all(&[Factor], |v| scale(1.0, v[0], 1.0)),
            "scalez" => all(&[Factor], |v| scale(1.0, 1.0, v[0])),
            "scale3d" => all(&[Factor; 3], |v| scale(v[0], v[1], v[2])),
            "rotate" | "rotatez" => all(&[Angle], |v| Some(rotation_about(DVec3::Z, v[0]))),
            "rotatex" => all(&[Angle], |v| Some(rotation_about(DVec3::X, v[0]))),
            "rotatey" => all(&[Angle], |v| Some(rotation_about(DVec3::Y, v[0]))),
            "rotate3d" => all(&[Number, Number, Number, Angle], |v| {
                Some(rotation_about(DVec3::from_slice(v), v[3]))
            }),
            "skew" => one_or_two(&[Angle; 2], |v| Some(in_plane(skew(v[0], second(v))))),
            "skewx" => all(&[Angle], |v| Some(in_plane(skew(v[0], 0.0)))),
            "skewy" => all(&[Angle], |v| Some(in_plane(skew(0.0, v[0])))),
            "perspective" => {
                all(&[Quantity::Distance], |v| v[0].is_infinite().then_some(DAffine3::IDENTITY))
            }
            "var" | "env" => return Err(needs_page(&format!("{name}()"), offset)),
            _ => {
                return Err(Malformed.at(offset, format!("`{name}()` is not a transform function")));
            }
        })
    }
}

pub(super) fn has_perspective(name: &str, offset: usize) -> Fault {
    Unsupported.at(offset, format!("this `{name}()` has 3D perspective, which no affine can show"))
}

fn second(arguments: &[f64]) -> f64 {
    arguments.get(1).copied().unwrap_or(0.0)
}

fn shift(x: f64, y: f64, z: f64) -> Option<DAffine3> {
    Some(DAffine3::from_translation(DVec3::new(x, y, z)))
}

fn scale(x: f64, y: f64, z: f64) -> Option<DAffine3> {
    Some(DAffine3::from_mat3(DMat3::from_diagonal(DVec3::new(x, y, z))))
}

fn without_perspective(columns: &[f64]) -> Option<DAffine3> {
    let matrix = DMat4::from_cols_slice(columns);
    let last = matrix.row(3);
    (last.truncate() == DVec3::ZERO && last.w > 0.0).then(|| DAffine3::from_mat4(matrix / last.w))
}
