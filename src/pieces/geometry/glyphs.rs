//! The textured rectangles that Bevy draws for a `Text2d`.

use bevy::prelude::*;
use bevy::sprite::{Anchor, Text2dShadow};
use bevy::text::{ComputedTextBlock, TextBackgroundColor, TextBounds, TextLayoutInfo};

use super::Shape;
use crate::compat::renderer::{section_index, text_size};

/// From the back to the front, each with the number of its layer: the background, the drop shadow,
/// or the letters.
pub fn of_text(world: &World, text: EntityRef, mut emit: impl FnMut(Shape, u8)) -> Option<()> {
    let (layout, block, bounds) = (
        text.get::<TextLayoutInfo>()?,
        text.get::<ComputedTextBlock>()?,
        text.get::<TextBounds>()?,
    );
    let laid_out = text_size(layout);
    let size = vec2(bounds.width.unwrap_or(laid_out.x), bounds.height.unwrap_or(laid_out.y));
    let top_left = (Anchor::TOP_LEFT.as_vec() - text.get::<Anchor>()?.as_vec()) * size;
    let pixel = layout.scale_factor.recip();
    let place = |at: Vec2| top_left + at * vec2(pixel, -pixel);
    let section = |index| world.get_entity(block.entities().get(section_index(index))?.entity).ok();
    let ink = |index| {
        section(index)
            .and_then(|section| section.get::<TextColor>())
            .map_or(Color::WHITE, |color| color.0)
    };
    let bar = |center: Vec2, size: Vec2| Shape::blank(center, size * pixel);
    let mut emit = |layer, shape, color| emit(Shape { color, ..shape }, layer);

    for run in &layout.run_geometry {
        if let Some(color) =
            section(run.section_index).and_then(|section| section.get::<TextBackgroundColor>())
        {
            emit(0, bar(place(run.bounds.center()), run.bounds.size()), color.0);
        }
    }
    let drop_shadow =
        text.get::<Text2dShadow>().map(|shadow| (1, shadow.offset, Some(shadow.color)));
    for (layer, offset, color) in drop_shadow.into_iter().chain([(2, Vec2::ZERO, None)]) {
        for glyph in &layout.glyphs {
            let (atlas, part) = (glyph.atlas_info.texture, glyph.atlas_info.rect);
            if let Some(image) = world.resource::<Assets<Image>>().get(atlas) {
                let quad = Shape::quad(
                    atlas,
                    image.size_f32(),
                    part,
                    place(glyph.position) + offset,
                    part.size() * pixel,
                );
                emit(layer, quad, color.unwrap_or_else(|| ink(glyph.section_index)));
            }
        }
        for (run, section) in
            layout.run_geometry.iter().filter_map(|run| Some((run, section(run.section_index)?)))
        {
            let own = |own: Option<Color>| color.or(own).unwrap_or_else(|| ink(run.section_index));
            if section.contains::<Strikethrough>() {
                let color = own(section.get::<StrikethroughColor>().map(|color| color.0));
                emit(
                    layer,
                    bar(place(run.strikethrough_position()) + offset, run.strikethrough_size()),
                    color,
                );
            }
            if section.contains::<Underline>() {
                let color = own(section.get::<UnderlineColor>().map(|color| color.0));
                emit(
                    layer,
                    bar(place(run.underline_position()) + offset, run.underline_size()),
                    color,
                );
            }
        }
    }
    Some(())
}
