// Tonemaps and grades a colour as Bevy 0.19's sprites do, under a camera with no `Hdr`.

#import bevy_sprite::mesh2d_view_bindings::view
#ifdef TONEMAP_IN_SHADER
#import bevy_core_pipeline::tonemapping::tone_mapping
#endif

fn tonemap(color: vec3<f32>) -> vec3<f32> {
#ifdef TONEMAP_IN_SHADER
    return tone_mapping(vec4(color, 1.0), view.color_grading).rgb;
#else
    return color;
#endif
}

