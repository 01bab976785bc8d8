// Lays a layer on the picture. `OverlayInstance` in frame.rs says what the fields hold.

@group(0) @binding(0) var layer: texture_2d<f32>;
@group(0) @binding(1) var heights: texture_2d<f32>;
@group(0) @binding(2) var waters: texture_2d<f32>;
@group(0) @binding(3) var layer_sampler: sampler;

struct Instance {
    @location(0) clip_corner: vec4<f32>,
    @location(1) clip_x: vec4<f32>,
    @location(2) clip_y: vec4<f32>,
    @location(3) uv_corner: vec4<f32>,
    @location(4) uv_x: vec4<f32>,
    @location(5) uv_y: vec4<f32>,
    @location(6) y: vec4<f32>,
    @location(7) color: vec4<f32>,
    @location(8) channel: vec4<f32>,
    @location(9) ripple: vec4<f32>,
    @location(10) waves: vec4<f32>,
}

struct Point {
    @builtin(position) position: vec4<f32>,
    @location(0) uv: vec4<f32>,
    @location(1) y: vec2<f32>,
    @location(2) @interpolate(flat, either) color: vec4<f32>,
    @location(3) @interpolate(flat, either) channel: vec4<f32>,
    @location(4) @interpolate(flat, either) ripple: vec4<f32>,
    @location(5) @interpolate(flat, either) waves: vec4<f32>,
}

@vertex
fn quad(@builtin(vertex_index) index: u32, in: Instance) -> Point {
    let at = vec2(f32(index & 1u), f32(index >> 1u));
    let clip = in.clip_corner + in.clip_x * at.x + in.clip_y * at.y;
    let uv = in.uv_corner + in.uv_x * at.x + in.uv_y * at.y;
    let y = vec2(dot(in.y.xyz, vec3(1.0, at)), in.y.w);
    return Point(clip, uv, y, in.color, in.channel, in.ripple, in.waves);
}

// On a grid, the middle of the texel.
fn snap(uv: vec2<f32>, pixel_size: f32) -> vec2<f32> {
    let size = vec2<f32>(textureDimensions(layer));
    return select(uv, (floor(uv * size + 0.001) + 0.5) / size, pixel_size > 0.0);
}

// From linear RGB into the camera's `CompositingSpace`.
fn encode(color: vec3<f32>, space: f32) -> vec3<f32> {
    if space < 0.5 {
        return color;
    }
    let positive = max(color, vec3(0.0));
    if space < 1.5 {
        return select(1.055 * pow(positive, vec3(1.0 / 2.4)) - 0.055, 12.92 * positive, positive <= vec3(0.0031308));
    }
    let cones = positive * mat3x3(
        0.4122214708, 0.5363325363, 0.0514459929,
        0.2119034982, 0.6806995451, 0.1073969566,
        0.0883024619, 0.2817188376, 0.6299787005,
    );
    return pow(max(cones, vec3(1e-12)), vec3(1.0 / 3.0)) * mat3x3(
        0.2104542553, 0.7936177850, -0.0040720468,
        1.9779984951, -2.4285922050, 0.4505937099,
        0.0259040371, 0.7827717662, -0.8086757660,
    );
}

@fragment
fn shadow(in: Point) -> @location(0) vec4<f32> {
    let strengths = textureSampleLevel(layer, layer_sampler, snap(in.uv.xy, in.ripple.w), 0.0);
    return vec4(encode(in.color.rgb, in.waves.w), max(strengths.r, strengths.g));
}

// How far the row at `y` is shifted, in the world.
fn ripple(in: Point) -> f32 {
    let most = in.ripple.z;
    let pixel = in.ripple.w;
    var y = in.y.x;
    if pixel > 0.0 {
        y = (floor(y / pixel + 0.001) + 0.5) * pixel;
    }
    let angle = y / max(2.5 * most, 1e-3);
    var shift = most * (0.65 * sin(angle + in.waves.x) + 0.35 * sin(2.3 * angle + in.waves.y));
    // A side view is calm at its surface, so that a reflection stays joined to the shore.
    shift *= mix(1.0, saturate(0.3 * abs(angle)), in.y.y);
    if pixel > 0.0 {
        let cells = floor(most / pixel + 0.001);
        shift = clamp(round(shift / pixel), -cells, cells) * pixel;
    }
    return shift;
}

@fragment
fn reflection(in: Point) -> @location(0) vec4<f32> {
    let uv = snap(in.uv.xy + in.ripple.xy * ripple(in), in.ripple.w);
    let seen = textureSampleLevel(layer, layer_sampler, uv, 0.0);
    let alpha = max(seen.a, 1e-4);
    let root = textureSampleLevel(heights, layer_sampler, uv, 0.0).r / alpha;
    let height = mix(root * root, abs(in.y.x), in.y.y);
    let water = dot(textureSampleLevel(waters, layer_sampler, in.uv.zw, 0.0), in.channel);
    let opacity = seen.a * saturate(in.color.a) * water * saturate(1.0 - height * in.waves.z);
    return vec4(encode(seen.rgb / alpha * in.color.rgb, in.waves.w), opacity);
}
