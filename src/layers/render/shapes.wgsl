// Draws quads and meshes into a layer. `Instance` in frame.rs says what the fields hold.

struct Instance {
    @location(0) clip_axes: vec4<f32>,
    @location(1) origins: vec4<f32>,
    @location(2) uv_axes: vec4<f32>,
    @location(3) color: vec4<f32>,
    @location(4) heights_and_tile: vec4<f32>,
    @location(5) options: vec4<f32>,
}

struct Point {
    @builtin(position) position: vec4<f32>,
    // The texture coordinates, the height, and the tile.
    @location(0) place: vec4<f32>,
    @location(1) vertex_color: vec4<f32>,
    @location(2) @interpolate(flat, either) color: vec4<f32>,
    // The corners of the atlas frame.
    @location(3) @interpolate(flat, either) frame: vec4<f32>,
    @location(4) @interpolate(flat, either) options: vec4<f32>,
}

fn make_point(in: Instance, at: vec2<f32>, uv: vec2<f32>, color: vec4<f32>) -> Point {
    let clip = in.clip_axes.xy * at.x + in.clip_axes.zw * at.y + in.origins.xy;
    let on_image = in.uv_axes.xy * uv.x + in.uv_axes.zw * uv.y + in.origins.zw;
    let height = dot(in.heights_and_tile.xyz, vec3(at, 1.0));
    let place = vec4(on_image, height, in.heights_and_tile.w);
    return Point(vec4(clip, 0.0, 1.0), place, color, in.color, vec4(-1e5, -1e5, 1e5, 1e5), in.options);
}

@vertex
fn quad(@builtin(vertex_index) index: u32, in: Instance) -> Point {
    let uv = vec2(f32(index & 1u), f32(index >> 1u));
    var out = make_point(in, vec2(uv.x - 0.5, 0.5 - uv.y), uv, vec4(1.0));
    out.frame = vec4(in.origins.zw, in.origins.zw + in.uv_axes.xw);
    return out;
}

@vertex
fn mesh(in: Instance, @location(6) at: vec2<f32>) -> Point {
    return make_point(in, at, vec2(0.0), vec4(1.0));
}

@vertex
fn mesh_with_uv(in: Instance, @location(6) at: vec2<f32>, @location(7) uv: vec2<f32>) -> Point {
    return make_point(in, at, uv, vec4(1.0));
}

@vertex
fn mesh_with_color(in: Instance, @location(6) at: vec2<f32>, @location(8) color: vec4<f32>) -> Point {
    return make_point(in, at, vec2(0.0), color);
}

@vertex
fn mesh_with_uv_with_color(
    in: Instance,
    @location(6) at: vec2<f32>,
    @location(7) uv: vec2<f32>,
    @location(8) color: vec4<f32>,
) -> Point {
    return make_point(in, at, uv, color);
}

// The mean of four taps, premultiplied. Each stays within the atlas frame and above the ground.
fn paint(in: Point, tint: vec4<f32>) -> vec4<f32> {
    let size = vec2<f32>(textureDimensions(image));
    let low = (floor(in.frame.xy * size + 0.01) + 0.5) / size;
    let high = max(low, (ceil(in.frame.zw * size - 0.01) - 0.5) / size);
    let right = dpdx(in.place.xyz) * in.options.w;
    let down = dpdy(in.place.xyz) * in.options.w;
    var offset = vec2(0.125, 0.375);
    var sum = vec4(0.0);
    for (var tap = 0; tap < 4; tap++) {
        let place = in.place.xyz + right * offset.x + down * offset.y;
        offset = vec2(-offset.y, offset.x);
        var color = tint * texel(clamp(place.xy, low, high), in.place.w);
        if in.options.x >= 0.0 {
            color.a = step(in.options.x, color.a);
        }
        let is_above = place.z >= -0.5 * (abs(right.z) + abs(down.z)) || in.options.z < 0.0;
        let alpha = select(0.0, saturate(color.a), is_above);
        sum += vec4(color.rgb * alpha, alpha);
    }
    return sum / 4.0;
}

@fragment
fn shadow(in: Point) -> @location(0) vec4<f32> {
    let height = abs(in.place.z);
    let alpha = paint(in, vec4(in.color.a * in.vertex_color.a)).a;
    let strength = in.color.r * alpha * saturate(1.0 - height * in.options.y);
    return vec4(strength, strength * saturate(1.0 - height * abs(in.options.z)), 0.0, 0.0);
}

struct Reflection {
    @location(0) color: vec4<f32>,
    @location(1) height: vec4<f32>,
}

@fragment
fn reflection(in: Point) -> Reflection {
    let color = paint(in, in.color * in.vertex_color);
    // The root spends more of the eight bits on small heights.
    return Reflection(color, vec4(sqrt(saturate(in.place.z * in.options.y)), 0.0, 0.0, 1.0) * color.a);
}

@fragment
fn water(in: Point) -> @location(0) vec4<f32> {
    return in.color * saturate(2.0 * paint(in, vec4(1.0)).a);
}
