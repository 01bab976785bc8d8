// One pass of a Gaussian blur of the shadows. Their firm part, in the second channel, passes through.

@group(0) @binding(0) var layer: texture_2d<f32>;
@group(0) @binding(1) var layer_sampler: sampler;

struct Point {
    @builtin(position) position: vec4<f32>,
    @location(0) uv: vec2<f32>,
    // The step, the taps to each side, and the standard deviation in steps.
    @location(1) @interpolate(flat, either) taps: vec4<f32>,
}

@vertex
fn quad(@builtin(vertex_index) index: u32, @location(0) taps: vec4<f32>) -> Point {
    let uv = vec2(f32(index & 1u), f32(index >> 1u));
    return Point(vec4(2.0 * uv.x - 1.0, 1.0 - 2.0 * uv.y, 0.0, 1.0), uv, taps);
}

fn read(uv: vec2<f32>) -> vec2<f32> {
    return textureSampleLevel(layer, layer_sampler, uv, 0.0).rg;
}

@fragment
fn blur(in: Point) -> @location(0) vec4<f32> {
    let middle = read(in.uv);
    var sum = vec2(middle.r, 1.0);
    for (var tap = 1.0; tap <= in.taps.z; tap += 1.0) {
        let offset = in.taps.xy * tap;
        let weight = exp(-0.5 * tap * tap / (in.taps.w * in.taps.w));
        sum += weight * vec2(read(in.uv + offset).r + read(in.uv - offset).r, 2.0);
    }
    return vec4(sum.x / sum.y, middle.g, 0.0, 0.0);
}
