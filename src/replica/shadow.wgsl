// A picture's outline, in the sun's colour.

#import bevy_sprite::{mesh2d_functions, mesh2d_view_bindings::view}
#ifdef TONEMAP_IN_SHADER
#import bevy_core_pipeline::tonemapping::tone_mapping
#endif
#ifdef SRGB_OUTPUT
#import bevy_render::color_operations::linear_to_srgb
#endif
#ifdef OKLAB_OUTPUT
#import bevy_render::color_operations::linear_rgb_to_oklab
#endif

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> shade: vec4<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(1) var picture: texture_2d<f32>;
@group(#{MATERIAL_BIND_GROUP}) @binding(2) var picture_sampler: sampler;

struct Vertex {
    @builtin(instance_index) instance: u32,
    @location(0) position: vec3<f32>,
#ifdef VERTEX_UVS
    @location(2) uv: vec2<f32>,
#endif
}

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) uv: vec2<f32>,
}

// A shadow is flat, so its z axis is free. With the mesh's tag, it carries the part of the picture
// that is shown, and so every frame of an atlas shares one material and one mesh.
@vertex
fn vertex(in: Vertex) -> Corner {
    let world = mesh2d_functions::get_world_from_local(in.instance);
    var uv = world[2].xy;
#ifdef VERTEX_UVS
    uv += in.uv * vec2(world[2].z, bitcast<f32>(mesh2d_functions::get_tag(in.instance)));
#endif
    let place = world[0] * in.position.x + world[1] * in.position.y + world[3];
    return Corner(mesh2d_functions::mesh2d_position_world_to_clip(place), uv);
}

@fragment
fn fragment(in: Corner) -> @location(0) vec4<f32> {
    // All or nothing: a faint texel would keep a later shadow out, and leave a pale seam.
    if textureSample(picture, picture_sampler, in.uv).a < 0.5 {
        discard;
    }
    var color = shade;
#ifdef TONEMAP_IN_SHADER
    color = tone_mapping(color, view.color_grading);
#endif
#ifdef SRGB_OUTPUT
    color = vec4(linear_to_srgb(color.rgb), color.a);
#endif
#ifdef OKLAB_OUTPUT
    color = vec4(linear_rgb_to_oklab(color.rgb), color.a);
#endif
    return color;
}
