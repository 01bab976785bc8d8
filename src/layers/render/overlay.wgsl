// Lays a layer on the picture. `OverlayUniform` in gpu_data.rs says what the fields hold.

@group(1) @binding(0) var layer: texture_2d<f32>;
@group(1) @binding(1) var heights: texture_2d<f32>;
@group(1) @binding(2) var mask: texture_2d<f32>;
@group(1) @binding(3) var layer_sampler: sampler;
@group(1) @binding(4) var<uniform> overlay: OverlayUniform;

struct OverlayUniform {
    clip_corner: vec4<f32>,
    clip_x: vec4<f32>,
    clip_y: vec4<f32>,
    uv_from_quad: mat3x3<f32>,
    mask_uv_from_quad: mat3x3<f32>,
    color: vec4<f32>,
    channel: vec4<f32>,
    y_from_quad: vec3<f32>,
    is_side_view: u32,
    uv_per_x: vec2<f32>,
    wave_phases: vec2<f32>,
    ripple: f32,
    pixel_size: f32,
    fade: f32,
    compositing_space: u32,
}

const LINEAR = 0u;
const SRGB = 1u;

struct Point {
    @builtin(position) position: vec4<f32>,
    @location(0) uv: vec2<f32>,
    @location(1) mask_uv: vec2<f32>,
    @location(2) y: f32,
}

@vertex
fn quad(@builtin(vertex_index) index: u32) -> Point {
    let at = vec3(f32(index & 1u), f32(index >> 1u), 1.0);
    return Point(
        overlay.clip_corner + overlay.clip_x * at.x + overlay.clip_y * at.y,
        (overlay.uv_from_quad * at).xy,
        (overlay.mask_uv_from_quad * at).xy,
        dot(overlay.y_from_quad, at),
    );
}

// On a grid, the middle of the texel.
fn snap(uv: vec2<f32>) -> vec2<f32> {
    let size = vec2<f32>(textureDimensions(layer));
    return select(uv, (floor(uv * size + 0.001) + 0.5) / size, overlay.pixel_size > 0.0);
}

// From linear RGB into the camera's `CompositingSpace`.
fn encode(color: vec3<f32>) -> vec3<f32> {
    if overlay.compositing_space == LINEAR {
        return color;
    }
    let positive = max(color, vec3(0.0));
    if overlay.compositing_space == SRGB {
        return select(1.055 * pow(positive, vec3(1.0 / 2.4)) - 0.055, 12.92 * positive, positive <= vec3(0.0031308));
    }
    return oklab(positive);
}

fn masked(in: Point) -> f32 {
    return dot(textureSampleLevel(mask, layer_sampler, in.mask_uv, 0.0), overlay.channel);
}

@fragment
fn shadow(in: Point) -> @location(0) vec4<f32> {
    let strengths = textureSampleLevel(layer, layer_sampler, snap(in.uv), 0.0);
    let alpha = max(strengths.r, strengths.g) * select(1.0, masked(in), any(overlay.channel > vec4(0.0)));
    return vec4(encode(tonemap(overlay.color.rgb)), saturate(alpha));
}

// How far the row at `y` is shifted, in the world.
fn ripple(in: Point) -> f32 {
    let most = overlay.ripple;
    let pixel = overlay.pixel_size;
    var y = in.y;
    if pixel > 0.0 {
        y = (floor(y / pixel + 0.001) + 0.5) * pixel;
    }
    let angle = y / max(2.5 * most, 1e-3);
    var shift = most * (0.65 * sin(angle + overlay.wave_phases.x) + 0.35 * sin(2.3 * angle + overlay.wave_phases.y));
    // A side view is calm at its surface, so that a reflection stays joined to the shore.
    shift *= mix(1.0, saturate(0.3 * abs(angle)), f32(overlay.is_side_view));
    if pixel > 0.0 {
        let cells = floor(most / pixel + 0.001);
        shift = clamp(round(shift / pixel), -cells, cells) * pixel;
    }
    return shift;
}

@fragment
fn reflection(in: Point) -> @location(0) vec4<f32> {
    let uv = snap(in.uv + overlay.uv_per_x * ripple(in));
    let seen = textureSampleLevel(layer, layer_sampler, uv, 0.0);
    let alpha = max(seen.a, 1e-4);
    let root = textureSampleLevel(heights, layer_sampler, uv, 0.0).r / alpha;
    let height = mix(root * root, abs(in.y), f32(overlay.is_side_view));
    let opacity = seen.a * saturate(overlay.color.a) * masked(in) * saturate(1.0 - height * overlay.fade);
    return vec4(encode(tonemap(seen.rgb / alpha * overlay.color.rgb)), opacity);
}
