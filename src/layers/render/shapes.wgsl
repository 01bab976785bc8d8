// Draws quads and meshes into a layer. `Instance` in gpu_data.rs says what the fields hold.

struct Instance {
    @location(0) clip_axes: vec4<f32>,
    @location(1) clip_origin: vec2<f32>,
    @location(2) uv_axes: vec4<f32>,
    @location(3) uv_origin: vec2<f32>,
    @location(4) color: vec4<f32>,
    @location(5) heights: vec3<f32>,
    @location(6) tile: u32,
    @location(7) alpha_cutoff: f32,
    @location(8) fade: f32,
    @location(9) firmness: f32,
    @location(10) spread: f32,
    @location(11) paints_below_ground: u32,
}

struct Point {
    @builtin(position) position: vec4<f32>,
    @location(0) uv: vec2<f32>,
    @location(1) height: f32,
    @location(2) vertex_color: vec4<f32>,
    @location(3) @interpolate(flat, either) color: vec4<f32>,
    // The corners of the atlas frame.
    @location(4) @interpolate(flat, either) frame_min: vec2<f32>,
    @location(5) @interpolate(flat, either) frame_max: vec2<f32>,
    @location(6) @interpolate(flat, either) tile: u32,
    @location(7) @interpolate(flat, either) alpha_cutoff: f32,
    @location(8) @interpolate(flat, either) fade: f32,
    @location(9) @interpolate(flat, either) firmness: f32,
    @location(10) @interpolate(flat, either) spread: f32,
    @location(11) @interpolate(flat, either) paints_below_ground: u32,
}

fn matrix(axes: vec4<f32>) -> mat2x2<f32> {
    return mat2x2(axes.xy, axes.zw);
}

fn make_point(in: Instance, at: vec2<f32>, uv: vec2<f32>, color: vec4<f32>) -> Point {
    return Point(
        vec4(matrix(in.clip_axes) * at + in.clip_origin, 0.0, 1.0),
        matrix(in.uv_axes) * uv + in.uv_origin,
        dot(in.heights, vec3(at, 1.0)),
        color,
        in.color,
        vec2(-1e5),
        vec2(1e5),
        in.tile,
        in.alpha_cutoff,
        in.fade,
        in.firmness,
        in.spread,
        in.paints_below_ground,
    );
}

@vertex
fn quad(@builtin(vertex_index) index: u32, in: Instance) -> Point {
    let uv = vec2(f32(index & 1u), f32(index >> 1u));
    var out = make_point(in, vec2(uv.x - 0.5, 0.5 - uv.y), uv, vec4(1.0));
    out.frame_min = in.uv_origin;
    out.frame_max = in.uv_origin + matrix(in.uv_axes) * vec2(1.0);
    return out;
}

@vertex
fn mesh(in: Instance, @location(12) at: vec2<f32>) -> Point {
    return make_point(in, at, vec2(0.0), vec4(1.0));
}

@vertex
fn mesh_with_uv(in: Instance, @location(12) at: vec2<f32>, @location(13) uv: vec2<f32>) -> Point {
    return make_point(in, at, uv, vec4(1.0));
}

@vertex
fn mesh_with_color(in: Instance, @location(12) at: vec2<f32>, @location(14) color: vec4<f32>) -> Point {
    return make_point(in, at, vec2(0.0), color);
}

@vertex
fn mesh_with_uv_with_color(
    in: Instance,
    @location(12) at: vec2<f32>,
    @location(13) uv: vec2<f32>,
    @location(14) color: vec4<f32>,
) -> Point {
    return make_point(in, at, uv, color);
}

// The mean of four taps, premultiplied. Each stays within the atlas frame and above the ground.
fn paint(in: Point, tint: vec4<f32>) -> vec4<f32> {
    let size = vec2<f32>(textureDimensions(image));
    let low = (floor(in.frame_min * size + 0.01) + 0.5) / size;
    let high = max(low, (ceil(in.frame_max * size - 0.01) - 0.5) / size);
    let middle = vec3(in.uv, in.height);
    let right = dpdx(middle) * in.spread;
    let down = dpdy(middle) * in.spread;
    var offset = vec2(0.125, 0.375);
    var sum = vec4(0.0);
    for (var tap = 0; tap < 4; tap++) {
        let place = middle + right * offset.x + down * offset.y;
        offset = vec2(-offset.y, offset.x);
        var color = tint * texel(clamp(place.xy, low, high), in.tile);
        if in.alpha_cutoff >= 0.0 {
            color.a = step(in.alpha_cutoff, color.a);
        }
        let is_above = place.z >= -0.5 * (abs(right.z) + abs(down.z)) || in.paints_below_ground != 0u;
        let alpha = select(0.0, saturate(color.a), is_above);
        sum += vec4(color.rgb * alpha, alpha);
    }
    return sum / 4.0;
}

@fragment
fn shadow(in: Point) -> @location(0) vec4<f32> {
    let height = abs(in.height);
    let alpha = paint(in, vec4(in.color.a * in.vertex_color.a)).a;
    let strength = in.color.r * alpha * saturate(1.0 - height * in.fade);
    return vec4(strength, strength * saturate(1.0 - height * in.firmness), 0.0, 0.0);
}

struct Reflection {
    @location(0) color: vec4<f32>,
    @location(1) height: vec4<f32>,
}

@fragment
fn reflection(in: Point) -> Reflection {
    let color = paint(in, in.color * in.vertex_color);
    // The root spends more of the eight bits on small heights.
    return Reflection(color, vec4(sqrt(saturate(in.height * in.fade)), 0.0, 0.0, 1.0) * color.a);
}

@fragment
fn water(in: Point) -> @location(0) vec4<f32> {
    return in.color * saturate(2.0 * paint(in, vec4(1.0)).a);
}
