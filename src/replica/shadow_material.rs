//! A material whose overlaps are no darker.
//!
//! All shadows lie at one z, write their depth, and pass only where the depth is greater. So the
//! first to cover a pixel keeps the others out, with no second camera and no texture.

use bevy::asset::{load_internal_asset, uuid_handle};
use bevy::mesh::MeshVertexBufferLayoutRef;
use bevy::prelude::*;
use bevy::render::render_resource::{
    AsBindGroup, CompareFunction, RenderPipelineDescriptor, SpecializedMeshPipelineError,
};
use bevy::shader::ShaderRef;
use bevy::sprite_render::{AlphaMode2d, Material2d, Material2dKey, Material2dPlugin};

use super::components::Sun2d;

const SHADER: Handle<Shader> = uuid_handle!("6f0c2f0e-5b1d-4c57-9a53-0d1f6a7be2d4");

pub(super) fn install(app: &mut App) {
    load_internal_asset!(app, SHADER, "shadow.wgsl", Shader::from_wgsl);
    app.add_plugins(Material2dPlugin::<ShadowMaterial>::default());
}

#[derive(Asset, TypePath, AsBindGroup, Clone)]
#[type_path = "bevy_affine2d"]
pub(super) struct ShadowMaterial {
    #[uniform(0)]
    color: LinearRgba,
    #[texture(1)]
    #[sampler(2)]
    picture: Handle<Image>,
    /// Bevy batches only neighbours in its sorted list, so each picture sorts a hair after the last.
    rank: u16,
    z: f32,
}

impl ShadowMaterial {
    pub fn new(picture: Handle<Image>, rank: u16, sun: &Sun2d) -> Self {
        Self { color: sun.color.into(), picture, rank, z: sun.z }
    }

    pub fn follow(&mut self, sun: &Sun2d) {
        (self.color, self.z) = (sun.color.into(), sun.z);
    }
}

impl Material2d for ShadowMaterial {
    fn vertex_shader() -> ShaderRef {
        SHADER.into()
    }

    fn fragment_shader() -> ShaderRef {
        SHADER.into()
    }

    fn depth_bias(&self) -> f32 {
        f32::from(self.rank % 1024 + 1) * f32::EPSILON * self.z.abs().max(0.01)
    }

    fn alpha_mode(&self) -> AlphaMode2d {
        AlphaMode2d::Blend
    }

    fn specialize(
        descriptor: &mut RenderPipelineDescriptor,
        _: &MeshVertexBufferLayoutRef,
        _: Material2dKey<Self>,
    ) -> Result<(), SpecializedMeshPipelineError> {
        if let Some(depth) = &mut descriptor.depth_stencil {
            depth.depth_write_enabled = Some(true);
            depth.depth_compare = Some(CompareFunction::Greater);
        }
        Ok(())
    }
}
