//! Bakes an affine into a mesh's vertices.

use bevy::math::Affine3A;
use bevy::mesh::{
    Indices, MeshAccessError, MeshVertexAttribute, PrimitiveTopology, VertexAttributeValues,
};
use bevy::prelude::*;

use crate::math::AffineTransform2d;

/// Why an affine could not be baked into a mesh. The mesh is unchanged.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum BakeError {
    /// The affine is collapsed or not finite, so the result would have no normals.
    #[error("the affine is collapsed or not finite")]
    NotInvertible,
    /// The vertices have been moved to the render world.
    #[error("the mesh's vertices are not in the main world: keep `RenderAssetUsages::MAIN_WORLD`")]
    NotInMainWorld,
    /// The named attribute is not stored as `f32`s.
    #[error("the attribute `{0}` is not in Bevy's usual `f32` format")]
    UnsupportedFormat(&'static str),
}

impl From<MeshAccessError> for BakeError {
    fn from(_: MeshAccessError) -> Self {
        Self::NotInMainWorld
    }
}

/// Applies an affine to a [`Mesh`] for good, for static geometry and colliders.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// let mut ramp = Mesh::from(Rectangle::new(400.0, 20.0));
/// ramp.bake_affine(AffineTransform2d::from_shear_y(0.5))?;
/// # Ok::<(), BevyError>(())
/// ```
pub trait MeshAffineExt {
    /// Transforms the x and y of every position. Normals stay square to the surface, tangents
    /// stay along it, and under a mirror the faces are rewound so that they still face outward,
    /// which gives indices to a mesh that had none. Morph targets are not changed.
    fn bake_affine(&mut self, affine: AffineTransform2d) -> Result<(), BakeError>;
}

impl MeshAffineExt for Mesh {
    fn bake_affine(&mut self, affine: AffineTransform2d) -> Result<(), BakeError> {
        let inverse = affine.try_inverse().ok_or(BakeError::NotInvertible)?;
        for attribute in [Mesh::ATTRIBUTE_POSITION, Mesh::ATTRIBUTE_NORMAL, Mesh::ATTRIBUTE_TANGENT]
        {
            check_format(self, attribute)?;
        }
        let matrix = Affine3A::from(affine);
        let normal_matrix = Affine3A::from(inverse).matrix3.transpose();
        let handedness = if affine.is_mirrored() { -1.0 } else { 1.0 };

        let mut vertex_count = 0;
        if let Some(VertexAttributeValues::Float32x3(positions)) =
            self.try_attribute_mut_option(Mesh::ATTRIBUTE_POSITION)?
        {
            vertex_count = positions.len() as u32;
            for position in positions {
                *position = matrix.transform_point3((*position).into()).into();
            }
        }
        if let Some(VertexAttributeValues::Float32x3(normals)) =
            self.try_attribute_mut_option(Mesh::ATTRIBUTE_NORMAL)?
        {
            for normal in normals {
                *normal = (normal_matrix * Vec3::from(*normal)).normalize_or_zero().into();
            }
        }
        if let Some(VertexAttributeValues::Float32x4(tangents)) =
            self.try_attribute_mut_option(Mesh::ATTRIBUTE_TANGENT)?
        {
            for tangent in tangents {
                let direction = matrix.transform_vector3(Vec3::from_slice(tangent));
                *tangent = direction.normalize_or_zero().extend(tangent[3] * handedness).into();
            }
        }
        if affine.is_mirrored() {
            rewind(self, vertex_count)?;
        }
        Ok(())
    }
}

fn check_format(mesh: &Mesh, attribute: MeshVertexAttribute) -> Result<(), BakeError> {
    match mesh.try_attribute_option(attribute)? {
        Some(values) if attribute.format != values.into() => {
            Err(BakeError::UnsupportedFormat(attribute.name))
        }
        _ => Ok(()),
    }
}

/// Bevy's `invert_winding` skips meshes without indices, and reverses a strip, which rewinds it
/// only if its length is odd.
fn rewind(mesh: &mut Mesh, vertex_count: u32) -> Result<(), MeshAccessError> {
    let is_strip = match mesh.primitive_topology() {
        PrimitiveTopology::TriangleList => false,
        PrimitiveTopology::TriangleStrip => true,
        _ => return Ok(()),
    };
    if mesh.try_indices_option()?.is_none() {
        mesh.try_insert_indices(Indices::U32((0..vertex_count).collect()))?;
    }
    match mesh.try_indices_mut_option()? {
        Some(Indices::U16(indices)) => rewind_indices(indices, is_strip, u16::MAX),
        Some(Indices::U32(indices)) => rewind_indices(indices, is_strip, u32::MAX),
        None => {}
    }
    Ok(())
}

fn rewind_indices<I: Copy + PartialEq>(indices: &mut Vec<I>, is_strip: bool, restart: I) {
    if is_strip {
        // Triangles of a strip alternate, so one empty triangle in front turns them all over.
        *indices = indices
            .split_inclusive(|&index| index == restart)
            .flat_map(|strip| strip.first().into_iter().chain(strip))
            .copied()
            .collect();
    } else {
        for [_, second, third] in indices.as_chunks_mut().0 {
            core::mem::swap(second, third);
        }
    }
}
