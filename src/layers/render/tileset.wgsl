// Comes before shapes.wgsl, for an array texture.

@group(0) @binding(0) var image: texture_2d_array<f32>;
@group(0) @binding(1) var image_sampler: sampler;

fn texel(uv: vec2<f32>, tile: u32, level: f32) -> vec4<f32> {
    return textureSampleLevel(image, image_sampler, uv, tile, level);
}

