//! The quads of a sprite, as far as all versions of Bevy agree on them.

use bevy::prelude::*;
use bevy::sprite::Anchor;

use super::flip_signs;

/// A stretch with more tiles than this in view is taken as one large tile.
const MOST_TILES: f32 = 250_000.0;

/// A sprite and what it needs of its assets. Each version has its own `for_each_quad`.
#[derive(Clone, Copy)]
pub(crate) struct SpriteQuads<'a> {
    pub sprite: &'a Sprite,
    pub anchor: Anchor,
    pub image_size: Vec2,
    pub atlas: Option<&'a TextureAtlasLayout>,
    /// It is a [`MeshSprite`](super::MeshSprite).
    #[cfg_attr(bevy_0_20, expect(dead_code))]
    pub is_mesh: bool,
    /// Tiles outside this rectangle are left out.
    pub clip: Rect,
}

/// What differs between the versions in the sprites that a shader slices and tiles.
pub(super) struct ShaderRules {
    /// The way that `FitEnd` moves the picture.
    pub fit_end: Vec2,
    /// The zoom of a sliced sprite's corners, from the zoom that would fit and the slicer's limit.
    pub corner_zoom: fn(f32, f32) -> f32,
}

/// A sprite's rectangle, and the part of the image that is laid over it.
#[derive(Clone, Copy)]
pub(super) struct Panel {
    pub part: Rect,
    pub center: Vec2,
    pub size: Vec2,
}

/// A stretch along one axis, from its start in `x` to its end in `y`, as parts of the whole.
#[derive(Clone, Copy)]
struct Span {
    on_quad: Vec2,
    on_image: Vec2,
    /// The length of a tile, as a part of the stretch.
    tile: f32,
}

impl SpriteQuads<'_> {
    #[inline(always)]
    pub(super) fn flip(&self) -> Vec2 {
        flip_signs(self.sprite.flip_x, self.sprite.flip_y)
    }

    #[inline(always)]
    pub(super) fn of_shader(&self, rules: ShaderRules, mut emit: impl FnMut(Rect, Vec2, Vec2)) {
        let (sprite, anchor) = (self.sprite, self.anchor.as_vec());
        let frame = (self.atlas.zip(sprite.texture_atlas.as_ref()))
            .and_then(|(layout, own)| layout.textures.get(own.index).or(layout.textures.last()));
        let frame = frame.map_or(Rect::from_corners(Vec2::ZERO, self.image_size), URect::as_rect);
        let part = sprite.rect.map_or(frame, |rect| rect.translate(frame.min));
        let size = sprite.custom_size.unwrap_or(part.size());
        let panel = Panel { part, center: -anchor * size, size };
        let tile = |texels: f32, stretch: f32, length: f32| texels * stretch / length;
        match sprite.custom_size.map(|_| &sprite.image_mode) {
            Some(&SpriteImageMode::Tiled { tile_x, tile_y, stretch_value }) => {
                self.tiled(panel, [tile_x, tile_y], stretch_value, tile, emit)
            }
            Some(SpriteImageMode::Sliced(slicer)) => {
                let fit = (size / part.size()).min_element();
                let corner = (rules.corner_zoom)(fit, slicer.max_corner_scale);
                self.sliced(panel, slicer, corner, tile, emit)
            }
            Some(&SpriteImageMode::Scale(mode)) => {
                let Panel { part, center, size } = scaled(mode, panel, rules.fit_end);
                emit(part, center - anchor * size, size * self.flip());
            }
            _ => emit(part, panel.center, size * self.flip()),
        }
    }

    /// `tile` gives [`Span::tile`] from a tile's texels, its stretch value and the length to fill.
    pub(super) fn tiled(
        &self,
        panel: Panel,
        is_tiled: [bool; 2],
        stretch: f32,
        tile: fn(f32, f32, f32) -> f32,
        mut emit: impl FnMut(Rect, Vec2, Vec2),
    ) {
        let span = |axis: usize| {
            let repeated = tile(panel.part.size()[axis], stretch, panel.size[axis]);
            let tile = if is_tiled[axis] { repeated } else { 1.0 };
            Span { on_quad: Vec2::Y, on_image: Vec2::Y, tile }
        };
        self.cell(panel, [0, 1].map(span), &mut emit);
    }

    pub(super) fn sliced(
        &self,
        panel: Panel,
        slicer: &TextureSlicer,
        corner_zoom: f32,
        tile: fn(f32, f32, f32) -> f32,
        mut emit: impl FnMut(Rect, Vec2, Vec2),
    ) {
        let (border, image, size) = (slicer.border, panel.part.size(), panel.size);
        if (border.min_inset + border.max_inset).cmpge(image).any() {
            return emit(panel.part, panel.center, size * self.flip());
        }
        for cell in (0..9).map(|index| [index % 3, index / 3]) {
            let is_center = cell == [1, 1];
            let mode = if is_center { slicer.center_scale_mode } else { slicer.sides_scale_mode };
            let span = |axis: usize| {
                let (start, end) = (border.min_inset[axis], border.max_inset[axis]);
                let between_cuts = |length: f32, zoom: f32| {
                    let cuts = [0.0, start * zoom, length - end * zoom, length];
                    vec2(cuts[cell[axis]], cuts[cell[axis] + 1]) / length
                };
                let tile = match mode {
                    SliceScaleMode::Tile { stretch_value } if cell[axis] == 1 => {
                        let length = size[axis] - (start + end) * corner_zoom;
                        tile(image[axis] - start - end, stretch_value, length)
                    }
                    _ => 1.0,
                };
                let on_quad = between_cuts(size[axis], corner_zoom);
                Span { on_quad, on_image: between_cuts(image[axis], 1.0), tile }
            };
            self.cell(panel, [0, 1].map(span), &mut emit);
        }
    }

    fn cell(&self, panel: Panel, mut spans: [Span; 2], emit: &mut impl FnMut(Rect, Vec2, Vec2)) {
        let Panel { part, center, size } = panel;
        let from_top_left = size * self.flip() * vec2(1.0, -1.0);
        let [a, b] = [self.clip.min, self.clip.max].map(|at| (at - center) / from_top_left + 0.5);
        let seen = |spans: [Span; 2]| [0, 1].map(|axis| spans[axis].seen(a[axis], b[axis]));
        let [columns, rows] = seen(spans).map(|tiles| tiles.len() as f32);
        if columns * rows > MOST_TILES {
            spans.iter_mut().for_each(|span| span.tile = 1.0);
        }
        let [columns, rows] = seen(spans);
        for x in columns.filter(|_| !rows.is_empty()).map(|column| spans[0].nth(column)) {
            for y in rows.clone().map(|row| spans[1].nth(row)) {
                let [on_quad, on_image] =
                    [0, 1].map(|side| Rect::new(x[side].x, y[side].x, x[side].y, y[side].y));
                let [min, max] = [on_image.min, on_image.max].map(|at| part.min + at * part.size());
                let middle = center + (on_quad.center() - 0.5) * from_top_left;
                emit(Rect { min, max }, middle, on_quad.size() * size * self.flip());
            }
        }
    }
}

impl Span {
    fn tile(self) -> f32 {
        if self.tile > 0.0 && self.tile.is_finite() { self.tile } else { 1.0 }
    }

    /// The numbers of the tiles between two places on the quad.
    fn seen(self, a: f32, b: f32) -> core::ops::Range<u32> {
        let length = self.on_quad.y - self.on_quad.x;
        let number = |at: f32| ((at - self.on_quad.x) / length).clamp(0.0, 1.0) / self.tile();
        let (first, end) = (number(a.min(b)), number(a.max(b)));
        if length > 0.0 && first < end { first as u32..end.ceil() as u32 } else { 0..0 }
    }

    /// A tile's stretch on the quad and on the image. The last may be cut short.
    fn nth(self, number: u32) -> [Vec2; 2] {
        let within = |span: Vec2, from: f32, to: f32| span.x + (span.y - span.x) * vec2(from, to);
        let tile = self.tile();
        let (from, to) = (number as f32 * tile, ((number as f32 + 1.0) * tile).min(1.0));
        let shown = if to < 1.0 { 1.0 } else { (to - from) / tile };
        [within(self.on_quad, from, to), within(self.on_image, 0.0, shown)]
    }
}

/// The result's centre is how far the quad is moved.
fn scaled(mode: SpriteScalingMode, Panel { part, size, .. }: Panel, fit_end: Vec2) -> Panel {
    use SpriteScalingMode::*;
    let zoom = size / part.size();
    let (kept, fitted) = (size / zoom.max_element(), part.size() * zoom.min_element());
    let crop = |share: f32| {
        let min = part.min + (part.size() - kept) * share;
        Panel { part: Rect { min, max: min + kept }, center: Vec2::ZERO, size }
    };
    let fit = |way: f32| Panel { part, center: (size - fitted) * fit_end * way, size: fitted };
    match mode {
        FillStart => crop(0.0),
        FillCenter => crop(0.5),
        FillEnd => crop(1.0),
        FitStart => fit(-0.5),
        FitCenter => fit(0.0),
        FitEnd => fit(0.5),
    }
}
