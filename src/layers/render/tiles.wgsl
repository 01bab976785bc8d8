
// Draws the tiles of a layer. `TileInstance` in tiles.rs says what the fields hold. Like
// bevy_ecs_tilemap, it does not tonemap, so a layer looks the same whichever of us draws it.

struct Tile {
    @location(0) top_left: vec4<f32>,
    @location(1) top_right: vec4<f32>,
    @location(2) bottom_left: vec4<f32>,
    @location(3) bottom_right: vec4<f32>,
    @location(4) frame: vec4<f32>,
    @location(5) color: vec4<f32>,
    @location(6) tile: u32,
}

struct Point {
    @builtin(position) position: vec4<f32>,
    @location(0) uv: vec2<f32>,
    @location(1) @interpolate(flat, either) frame: vec4<f32>,
    @location(2) @interpolate(flat, either) color: vec4<f32>,
    @location(3) @interpolate(flat, either) tile: u32,
}

@vertex
fn quad(@builtin(vertex_index) index: u32, in: Tile) -> Point {
    let is_right = (index & 1u) == 1u;
    let is_low = index > 1u;
    let top = select(in.top_left, in.top_right, is_right);
    let bottom = select(in.bottom_left, in.bottom_right, is_right);
    let uv = select(in.frame.xy, in.frame.zw, vec2(is_right, is_low));
    return Point(select(top, bottom, is_low), uv, in.frame, in.color, in.tile);
}

@fragment
fn tile(in: Point) -> @location(0) vec4<f32> {
    // A filter must take nothing from the next tile of the sheet.
    let half_texel = 0.5 / vec2<f32>(textureDimensions(image));
    let uv = clamp(in.uv, in.frame.xy + half_texel, in.frame.zw - half_texel);
    return in.color * texel(uv, in.tile, 0.0);
}
