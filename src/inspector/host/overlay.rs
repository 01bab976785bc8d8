//! Draws egui over the whole window, when its own camera cannot.
//!
//! bevy_egui draws inside one camera's viewport, and under every later camera. A camera of our own
//! would break games that expect only theirs, so we take egui's triangles and draw them on the
//! window after the last camera.

mod pass;

use bevy::camera::CameraOutputMode;
use bevy::prelude::*;
use bevy_egui::egui::epaint::{ClippedPrimitive, Primitive, TextureId};
use bevy_egui::{
    EguiManagedTextures, EguiOutput, EguiPostUpdateSet, EguiRenderOutput, PrimaryEguiContext,
};

use super::context::WindowCameras;
use crate::inspector::model::AffineInspector;
use pass::{Triangles, Vertex};

pub struct OverlayPlugin;

impl Plugin for OverlayPlugin {
    fn build(&self, app: &mut App) {
        let is_due = |inspector: Res<AffineInspector>, triangles: Option<Res<Triangles>>| {
            triangles.is_some_and(|triangles| inspector.visible || triangles.camera.is_some())
        };
        app.add_systems(
            PostUpdate,
            take_triangles
                .run_if(is_due)
                .after(EguiPostUpdateSet::PostProcessOutput)
                .ambiguous_with_all(),
        );
    }

    fn finish(&self, app: &mut App) {
        pass::install(app);
    }
}

fn take_triangles(
    inspector: Res<AffineInspector>,
    context: Option<Single<(Entity, &mut EguiRenderOutput, &EguiOutput), With<PrimaryEguiContext>>>,
    textures: Option<Res<EguiManagedTextures>>,
    cameras: WindowCameras,
    mut triangles: ResMut<Triangles>,
) {
    *triangles = Triangles::default();
    let drawing =
        cameras.iter().filter(|(_, camera)| !matches!(camera.output_mode, CameraOutputMode::Skip));
    let (true, Some(context), Some(textures), Some((last, camera))) =
        (inspector.visible, context, textures, drawing.max_by_key(|(_, camera)| camera.order))
    else {
        return;
    };
    let (host, mut render, output) = context.into_inner();
    let is_needed = cameras.get(host).is_some() && (host != last || camera.viewport.is_some());
    let Some(window) = camera.physical_target_size().filter(|_| is_needed) else {
        return;
    };
    triangles.camera = Some(last);
    let to_pixels = |x: f32, y: f32| vec2(x, y) * output.pixels_per_point;
    // The game's own images and callbacks stay with bevy_egui.
    render.paint_jobs.retain(|ClippedPrimitive { clip_rect, primitive }| {
        let Primitive::Mesh(mesh) = primitive else {
            return true;
        };
        let TextureId::Managed(id) = mesh.texture_id else {
            return true;
        };
        let Some(texture) = textures.get(&(host, id)) else {
            return true;
        };
        let [clip_min, clip_max] =
            [clip_rect.min, clip_rect.max].map(|corner| to_pixels(corner.x, corner.y).round());
        let start = triangles.vertices.len() as u32;
        triangles.vertices.extend(mesh.indices.iter().map(|&index| {
            let vertex = mesh.vertices[index as usize];
            let position =
                (to_pixels(vertex.pos.x, vertex.pos.y) / window.as_vec2() - 0.5) * vec2(2.0, -2.0);
            let (uv, tint) =
                (vec2(vertex.uv.x, vertex.uv.y), vertex.color.to_normalized_gamma_f32());
            Vertex { position, uv, tint, clip_min, clip_max }
        }));
        let run = (texture.handle.id(), start..triangles.vertices.len() as u32);
        triangles.runs.push(run);
        false
    });
}
