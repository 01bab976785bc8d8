//! Reads one texel of an image.

use bevy::prelude::*;
use bevy::render::render_resource::TextureFormat;

/// `None` for a texel that cannot be read, as in an image that is compressed or only on the GPU.
pub(crate) fn texel_at(image: &Image, texel: UVec2, layer: u16) -> Option<Color> {
    use TextureFormat::*;
    let (bytes, descriptor) = (image.data.as_deref()?, &image.texture_descriptor);
    let is_plain = layer == 0 || descriptor.mip_level_count == 1;
    if descriptor.format == Rgba8UnormSrgb && is_plain {
        let row = usize::from(layer) * image.height() as usize + texel.y as usize;
        let start = 4 * (row * image.width() as usize + texel.x as usize);
        return Some(Srgba::from_u8_array(*bytes.get(start..)?.first_chunk()?).into());
    }
    let is_readable = is_plain && !image.is_compressed();
    is_readable.then(|| match layer {
        0 => image.get_color_at(texel.x, texel.y).ok(),
        _ => image.get_color_at_3d(texel.x, texel.y, layer.into()).ok(),
    })?
}
