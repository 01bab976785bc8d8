// Tonemaps and grades a colour as Bevy 0.20's sprites do, under a camera with no `Hdr`.

import bevy_sprite_render::mesh2d::view_bindings::view;
@if(TONEMAP_IN_SHADER)
import bevy_core_pipeline::tonemapping;

fn tonemap(color: vec3<f32>) -> vec3<f32> {
    var mapped = vec4(color, 1.0);
    @if(TONEMAP_IN_SHADER)
    mapped = tonemapping::tone_mapping(mapped, view.color_grading);
    return mapped.rgb;
}

