//! Baking an affine into vertices.

use bevy::asset::RenderAssetUsages;
use bevy::mesh::{PrimitiveTopology, VertexAttributeValues};
use bevy::prelude::*;
use bevy_affine2d::prelude::*;

use crate::support::*;

fn vectors(mesh: &Mesh, attribute: bevy::mesh::MeshVertexAttribute) -> Vec<Vec3> {
    mesh.attribute(attribute).unwrap().as_float3().unwrap().iter().map(|&v| v.into()).collect()
}

#[test]
fn normals_and_tangents_fit_the_new_surface_and_faces_point_outward() {
    for (affine, hand) in [(kx(1.0), 1.0), (kx(1.0) * scale(-2.0, 1.0), -1.0)] {
        let mut cube = Mesh::from(Cuboid::from_length(2.0));
        let along_faces = vectors(&cube, Mesh::ATTRIBUTE_NORMAL)
            .into_iter()
            .map(|normal| normal.yzx().extend(1.0).to_array());
        cube.insert_attribute(Mesh::ATTRIBUTE_TANGENT, along_faces.collect::<Vec<_>>());
        cube.bake_affine(affine).unwrap();

        let positions = vectors(&cube, Mesh::ATTRIBUTE_POSITION);
        let normals = vectors(&cube, Mesh::ATTRIBUTE_NORMAL);
        let Some(VertexAttributeValues::Float32x4(tangents)) =
            cube.attribute(Mesh::ATTRIBUTE_TANGENT)
        else {
            panic!("the tangents are gone");
        };
        let indices: Vec<_> = cube.indices().unwrap().iter().collect();
        assert_eq!(indices.len(), 36);
        for &[a, b, c] in indices.as_chunks().0 {
            let face = (positions[b] - positions[a]).cross(positions[c] - positions[a]).normalize();
            assert!(face.dot(positions[a]) > 0.0, "a face points inward");
            assert!(normals[a].abs_diff_eq(face, 1e-5));
            let tangent = Vec4::from(tangents[a]);
            assert!(tangent.xyz().is_normalized() && tangent.xyz().dot(face).abs() < 1e-5);
            assert_eq!(tangent.w, hand);
        }
    }
}

#[test]
fn a_mirror_rewinds_lists_and_strips_that_have_no_indices() {
    let corners = [Vec3::ZERO, Vec3::X, Vec3::Y, vec3(1.0, 1.0, 0.0)];
    for (topology, count) in
        [(PrimitiveTopology::TriangleList, 3), (PrimitiveTopology::TriangleStrip, 4)]
    {
        let mut mesh = Mesh::new(topology, RenderAssetUsages::default())
            .with_inserted_attribute(Mesh::ATTRIBUTE_POSITION, corners[..count].to_vec());
        mesh.bake_affine(scale(-1.0, 1.0).with_translation(vec2(5.0, 0.0))).unwrap();
        assert_eq!(vectors(&mesh, Mesh::ATTRIBUTE_POSITION)[1], vec3(4.0, 0.0, 0.0));
        let facing = mesh.triangles().unwrap().filter_map(|triangle| triangle.normal().ok());
        assert_eq!(facing.collect::<Vec<_>>(), vec![Dir3::Z; count - 2]);
    }
}

#[test]
fn a_collapsed_affine_is_refused() {
    let mut mesh = Mesh::from(Rectangle::default());
    assert_eq!(mesh.bake_affine(scale(0.0, 1.0)), Err(BakeError::NotInvertible));
    assert_eq!(mesh, Mesh::from(Rectangle::default()));
}
