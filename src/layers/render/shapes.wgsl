// Places quads and meshes on a layer. `Instance` in gpu_data.rs says what the fields hold.

struct Instance {
    @location(0) clip_axes: vec4<f32>,
    @location(1) clip_origin: vec2<f32>,
    @location(2) uv_axes: vec4<f32>,
    @location(3) uv_origin: vec2<f32>,
    @location(4) color: vec4<f32>,
    @location(5) detail: vec4<f32>,
    @location(6) heights: vec3<f32>,
    @location(7) tile_and_mip_levels: vec2<u32>,
    @location(8) alpha_cutoff: f32,
    @location(9) shading: vec4<f32>,
}

struct Point {
    @builtin(position) position: vec4<f32>,
    @location(0) uv: vec2<f32>,
    @location(1) height: f32,
    @location(2) vertex_color: vec4<f32>,
    @location(3) @interpolate(flat, either) color: vec4<f32>,
    // A block's is in the image's coordinates by now.
    @location(4) @interpolate(flat, either) detail: vec4<f32>,
    // The corners of the atlas frame.
    @location(5) @interpolate(flat, either) frame_min: vec2<f32>,
    @location(6) @interpolate(flat, either) frame_max: vec2<f32>,
    @location(7) @interpolate(flat, either) tile_and_mip_levels: vec2<u32>,
    @location(8) @interpolate(flat, either) alpha_cutoff: f32,
    @location(9) @interpolate(flat, either) shading: vec4<f32>,
}

struct Shading {
    fade: f32,
    firmness: f32,
    spread: f32,
    cell: f32,
}

fn shading_of(in: Point) -> Shading {
    return Shading(in.shading.x, in.shading.y, in.shading.z, in.shading.w);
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
        in.detail,
        vec2(-1e5),
        vec2(1e5),
        in.tile_and_mip_levels,
        in.alpha_cutoff,
        in.shading,
    );
}

// An image's y runs down.
const UV_FROM_QUAD = vec2(1.0, -1.0);

fn corner_of(index: u32) -> vec2<f32> {
    return (vec2(f32(index & 1u), f32(index >> 1u)) - 0.5) * UV_FROM_QUAD;
}

fn point_of_quad(in: Instance, at: vec2<f32>) -> Point {
    var out = make_point(in, at, at * UV_FROM_QUAD + 0.5, vec4(1.0));
    out.frame_min = in.uv_origin;
    out.frame_max = in.uv_origin + matrix(in.uv_axes) * vec2(1.0);
    return out;
}

@vertex
fn quad(@builtin(vertex_index) index: u32, in: Instance) -> Point {
    return point_of_quad(in, corner_of(index));
}

// A rectangle along the sweep, round all that the footprint can pass over.
@vertex
fn block(@builtin(vertex_index) index: u32, in: Instance) -> Point {
    let sweep = in.detail.xy;
    let wall = in.detail.zw;
    let along = normalize(sweep + vec2(1e-6, 0.0));
    let across = vec2(-along.y, along.x);
    // With room for a smooth edge.
    let size = max(1.0 - abs(wall), vec2(0.0)) + 0.2;
    let at = corner_of(index) * vec2(dot(abs(along), size) + length(sweep), dot(abs(across), size));
    var out = point_of_quad(in, (sweep - wall) / 2.0 + along * at.x + across * at.y);
    let to_image = matrix(in.uv_axes);
    out.detail = vec4(to_image * (sweep * UV_FROM_QUAD), to_image * (wall * UV_FROM_QUAD));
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
