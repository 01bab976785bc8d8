
// Comes after shapes.wgsl, and paints its shapes into each kind of layer.

// On a grid, a row of pixels looks at up to this many rows of the image.
const MOST_ROWS = 12.0;
const MOST_STEPS = 256.0;

// How a fragment reads its image.
struct Reader {
    // How its texture coordinates and its height change to the next fragment.
    right: vec3<f32>,
    down: vec3<f32>,
    // A tap between these takes nothing from another frame of the atlas.
    low: vec2<f32>,
    high: vec2<f32>,
    level: f32,
}

// A shadow is mostly squashed, and would be blurred sideways at the mip level that Bevy takes.
fn reader_for(in: Point, is_shadow: bool) -> Reader {
    let size = vec2<f32>(textureDimensions(image));
    let right = dpdx(vec3(in.uv, in.height));
    let down = dpdy(vec3(in.uv, in.height));
    let steps = mat2x2(right.xy * size, down.xy * size);
    let texels = select(max(length(steps[0]), length(steps[1])), sqrt(abs(determinant(steps))), is_shadow);
    let first = floor(in.frame_min * size + 0.01);
    let end = ceil(in.frame_max * size - 0.01);
    // Up to this level, one of its texels lies wholly in the frame.
    let is_whole = all(first <= vec2(0.0)) && all(end >= size);
    let coarsest = select(floor(log2(max(min(end.x - first.x, end.y - first.y) / 2.0, 1.0))), 99.0, is_whole);
    let level = clamp(log2(max(texels, 1.0)), 0.0, min(coarsest, f32(in.tile_and_mip_levels.y) - 1.0));
    let coarse = max(floor(size / exp2(ceil(level))), vec2(1.0));
    let low = (ceil(first / size * coarse - 0.01) + 0.5) / coarse;
    let high = max(low, (floor(end / size * coarse + 0.01) - 0.5) / coarse);
    return Reader(right, down, low, high, level);
}

fn read(in: Point, reader: Reader, uv: vec2<f32>, tint: vec4<f32>) -> vec4<f32> {
    var color = tint * texel(clamp(uv, reader.low, reader.high), in.tile_and_mip_levels.x, reader.level);
    if in.alpha_cutoff >= 0.0 {
        color.a = step(in.alpha_cutoff, color.a);
    }
    return vec4(color.rgb, saturate(color.a));
}

// The texture coordinates and the height of one of four taps.
fn place_of(in: Point, reader: Reader, tap: i32) -> vec3<f32> {
    let offset = select(vec2(0.125, 0.375), vec2(-0.375, 0.125), (tap & 1) == 1) * select(1.0, -1.0, tap > 1);
    return vec3(in.uv, in.height) + (reader.right * offset.x + reader.down * offset.y) * shading_of(in).spread;
}

// The mean of four taps, premultiplied. What is below the ground is left out.
fn paint(in: Point, reader: Reader, tint: vec4<f32>) -> vec4<f32> {
    let lowest = -0.5 * (abs(reader.right.z) + abs(reader.down.z)) * shading_of(in).spread;
    var sum = vec4(0.0);
    for (var tap = 0; tap < 4; tap++) {
        let place = place_of(in, reader, tap);
        let color = read(in, reader, place.xy, tint);
        sum += vec4(color.rgb, 1.0) * select(0.0, color.a, place.z >= lowest);
    }
    return sum / 4.0;
}

// On a grid, one row of a short shadow stands for several of the image, and an arrow may lie in any.
fn most_opaque_row(in: Point, reader: Reader, tint: vec4<f32>) -> f32 {
    let cell = shading_of(in).cell;
    let size = vec2<f32>(textureDimensions(image));
    let right = vec3(reader.right.xy * size, reader.right.z);
    let down = vec3(reader.down.xy * size, reader.down.z);
    let span = max(abs(right.z), abs(down.z)) - cell;
    if cell == 0.0 || span < 0.01 * cell || in.height < 0.0 {
        return 0.0;
    }
    // The normal of the plane of heights gives the way up the image.
    let normal = cross(right, down);
    let up = -normal.xy * normal.z / dot(normal.xy, normal.xy) / size;
    let gaps = min(ceil(span / cell), MOST_ROWS);
    var alpha = 0.0;
    for (var row = 0.0; row <= gaps; row += 1.0) {
        let rise = max((row / gaps - 0.5) * span, -abs(in.height));
        alpha = max(alpha, read(in, reader, in.uv + up * rise, tint).a);
    }
    return alpha;
}

// The strength of a shadow that is cast from this height, and of its firm part.
fn strengths(in: Point, alpha: f32, height: f32) -> vec2<f32> {
    let shading = shading_of(in);
    return in.color.r * alpha * saturate(1.0 - height * shading.fade) * vec2(1.0, saturate(1.0 - height * shading.firmness));
}

@fragment
fn shadow(in: Point) -> @location(0) vec4<f32> {
    let reader = reader_for(in, true);
    let tint = vec4(in.color.a * in.vertex_color.a);
    let alpha = max(paint(in, reader, tint).a, most_opaque_row(in, reader, tint));
    return vec4(strengths(in, alpha, abs(in.height)), 0.0, 0.0);
}

// Walks from a point towards the light, until it is on the footprint: where the picture covers both
// a point and the one that is a wall's height above it.
fn walk_to_footprint(in: Point, reader: Reader, start: vec2<f32>) -> vec2<f32> {
    let sweep = select(in.detail.xy, vec2(1e-9), abs(in.detail.xy) < vec2(1e-9));
    let wall = in.detail.zw;
    let low = max(in.frame_min, in.frame_min - wall);
    let high = min(in.frame_max, in.frame_max - wall);
    // Only the part of the sweep within these bounds is walked, so a low sun makes no step longer.
    let a = (start - low) / sweep;
    let b = (start - high) / sweep;
    let first = max(max(min(a.x, b.x), min(a.y, b.y)), 0.0);
    let last = min(min(max(a.x, b.x), max(a.y, b.y)), 1.0);
    if first > last || any(low > high) {
        return vec2(0.0);
    }
    let area = reader.right.x * reader.down.y - reader.right.y * reader.down.x;
    let across = vec2(sweep.y, -sweep.x);
    let fragments = length(vec2(dot(across, reader.right.xy), dot(across, reader.down.xy))) / abs(area);
    // Four taps fill each other's gaps.
    let steps = clamp(ceil((2.0 - shading_of(in).spread) * (last - first) * fragments), 1.0, MOST_STEPS);
    var darkest = vec2(0.0);
    for (var taken = 0.0; taken <= steps; taken += 1.0) {
        let share = mix(first, last, taken / steps);
        let at = start - sweep * share;
        let alpha = min(read(in, reader, at, vec4(in.color.a)).a, read(in, reader, at + wall, vec4(in.color.a)).a);
        darkest = max(darkest, strengths(in, alpha, in.height + in.color.g * share));
        if alpha >= 0.99 * in.color.a {
            break;
        }
    }
    return darkest;
}

@fragment
fn block_shadow(in: Point) -> @location(0) vec4<f32> {
    let reader = reader_for(in, true);
    let taps = select(1, 4, shading_of(in).spread > 0.0);
    var sum = vec2(0.0);
    for (var tap = 0; tap < taps; tap++) {
        sum += walk_to_footprint(in, reader, place_of(in, reader, tap).xy);
    }
    return vec4(sum / f32(taps), 0.0, 0.0);
}

struct Reflection {
    @location(0) color: vec4<f32>,
    @location(1) height: vec4<f32>,
}

@fragment
fn reflection(in: Point) -> Reflection {
    let color = paint(in, reader_for(in, false), in.color * in.vertex_color);
    // The root spends more of the eight bits on small heights.
    return Reflection(color, vec4(sqrt(saturate(in.height * shading_of(in).fade)), 0.0, 0.0, 1.0) * color.a);
}

// What a key does not match is land, which hides the water behind it.
@fragment
fn mask(in: Point) -> @location(0) vec4<f32> {
    let color = read(in, reader_for(in, false), in.uv, vec4(in.color.rgb * in.vertex_color.rgb, 1.0));
    let key = in.detail;
    if key.w >= 0.0 && distance(oklab(color.rgb), key.xyz) > key.w + 1e-3 {
        return vec4(0.0, 0.0, 0.0, color.a);
    }
    return vec4(saturate(in.color.a * color.a));
}
