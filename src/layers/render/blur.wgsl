// One pass of a Gaussian blur of the shadows. Their firm part, in the second channel, passes through.

@group(0) @binding(0) var layer: texture_2d<f32>;
@group(0) @binding(1) var layer_sampler: sampler;

struct BlurPass {
    @location(0) tap_offset: vec2<f32>,
    @location(1) taps_to_a_side: f32,
    @location(2) deviation: f32,
}

struct Point {
    @builtin(position) position: vec4<f32>,
    @location(0) uv: vec2<f32>,
    @location(1) @interpolate(flat, either) tap_offset: vec2<f32>,
    @location(2) @interpolate(flat, either) taps_to_a_side: f32,
    @location(3) @interpolate(flat, either) deviation: f32,
}

@vertex
fn quad(@builtin(vertex_index) index: u32, in: BlurPass) -> Point {
    let uv = vec2(f32(index & 1u), f32(index >> 1u));
    let clip = vec4(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0);
    return Point(clip, uv, in.tap_offset, in.taps_to_a_side, in.deviation);
}

fn read(uv: vec2<f32>) -> vec2<f32> {
    return textureSampleLevel(layer, layer_sampler, uv, 0.0).rg;
}

@fragment
fn blur(in: Point) -> @location(0) vec4<f32> {
    let middle = read(in.uv);
    var sum = vec2(middle.r, 1.0);
    for (var tap = 1.0; tap <= in.taps_to_a_side; tap += 1.0) {
        let offset = in.tap_offset * tap;
        let weight = exp(-0.5 * tap * tap / (in.deviation * in.deviation));
        sum += weight * vec2(read(in.uv + offset).r + read(in.uv - offset).r, 2.0);
    }
    return vec4(sum.x / sum.y, middle.g, 0.0, 0.0);
}
