// egui's triangles, each cut to its own rectangle.

struct Vertex {
    @location(0) position: vec2<f32>,
    @location(1) uv: vec2<f32>,
    @location(2) tint: vec4<f32>,
    @location(3) clip_min: vec2<f32>,
    @location(4) clip_max: vec2<f32>,
}

struct Corner {
    @builtin(position) position: vec4<f32>,
    @location(0) uv: vec2<f32>,
    @location(1) tint: vec4<f32>,
    @location(2) clip_min: vec2<f32>,
    @location(3) clip_max: vec2<f32>,
}

@group(0) @binding(0) var picture: texture_2d<f32>;
@group(0) @binding(1) var picture_sampler: sampler;

@vertex
fn vertex(in: Vertex) -> Corner {
    return Corner(vec4(in.position, 0.0, 1.0), in.uv, in.tint, in.clip_min, in.clip_max);
}

// egui tints in gamma space. With a power for the curve, the texel need not be taken there and back.
@fragment
fn fragment(corner: Corner) -> @location(0) vec4<f32> {
    let texel = textureSample(picture, picture_sampler, corner.uv);
    if any(corner.position.xy < corner.clip_min) || any(corner.position.xy > corner.clip_max) {
        discard;
    }
    return texel * vec4(pow(max(corner.tint.rgb, vec3(1e-6)), vec3(2.2)), corner.tint.a);
}
