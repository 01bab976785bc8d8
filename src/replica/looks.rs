//! What a piece shows, as a list of things that one entity each can draw.

use bevy::camera::visibility::VisibilityClass;
use bevy::mesh::MeshTag;
use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy::sprite_render::AlphaMode2d;

use super::glyphs;
use super::materials::{GameMaterial, GameMaterials};
use super::quads::{self, Quad};
use crate::math::AffineTransform2d;
use crate::sprites::sprite_of;

pub(super) enum Look {
    Sprite(Sprite, Anchor),
    /// A part of a text.
    Glyph(Quad, Color),
    Mesh(Handle<Mesh>, Paint, MeshTag),
    /// The shadow of a quad, or of a mesh with the quad's image.
    Shadow(Quad, Option<Handle<Mesh>>),
}

pub(super) enum Paint {
    Color(Handle<ColorMaterial>, Color),
    Game(GameMaterial),
}

#[derive(Clone, Copy)]
pub(super) enum Seen {
    /// With the image whose size or atlas the looks depend on.
    Ready(Option<AssetId<Image>>),
    /// An asset is not there yet.
    Loading,
    Uncopyable,
}

/// Adds a replica's looks, or with no tint, a shadow's.
pub(super) fn of(
    world: &World,
    entity: EntityRef,
    tint: Option<Color>,
    looks: &mut Vec<Look>,
) -> Seen {
    if let Some(sprite) = sprite_of(entity) {
        let anchor = entity.get().copied().unwrap_or_default();
        let Some(tint) = tint else {
            let cast = |quad| {
                let quad = Quad { image: sprite.image.clone().into(), ..quad };
                looks.extend((sprite.color.alpha() > 0.0).then_some(Look::Shadow(quad, None)))
            };
            return quads::of_sprite(world.resource(), world.resource(), &sprite, anchor, cast)
                .map_or(Seen::Loading, |()| Seen::Ready(Some(sprite.image.id())));
        };
        looks.push(Look::Sprite(
            Sprite { color: tinted(sprite.color, tint), ..sprite.into_owned() },
            anchor,
        ));
    } else if entity.contains::<Text2d>() {
        glyphs::of_text(world, entity, |quad, color| match tint {
            Some(tint) => looks.push(Look::Glyph(quad, tinted(color, tint))),
            None => looks.extend((color.alpha() > 0.0).then_some(Look::Shadow(quad, None))),
        });
    } else if let Some(Mesh2d(mesh)) = entity.get() {
        return of_mesh(world, entity, mesh, tint, looks);
    } else if entity.get::<VisibilityClass>().is_some_and(|class| !class.is_empty()) {
        return Seen::Uncopyable;
    }
    Seen::Ready(None)
}

fn of_mesh(
    world: &World,
    entity: EntityRef,
    mesh: &Handle<Mesh>,
    tint: Option<Color>,
    looks: &mut Vec<Look>,
) -> Seen {
    let color = entity.get::<MeshMaterial2d<ColorMaterial>>().map(|material| &material.0);
    let material = color.and_then(|color| world.resource::<Assets<ColorMaterial>>().get(color));
    if color.is_some() && material.is_none() {
        return Seen::Loading;
    }
    if let Some(tint) = tint {
        let paint = color.map(|color| Paint::Color(color.clone(), tint));
        let Some(paint) =
            paint.or_else(|| world.resource::<GameMaterials>().of(entity).map(Paint::Game))
        else {
            return Seen::Uncopyable;
        };
        looks.push(Look::Mesh(mesh.clone(), paint, entity.get().cloned().unwrap_or_default()));
        return Seen::Ready(None);
    }
    let material = material.filter(|material| material.alpha_mode != AlphaMode2d::Opaque);
    if material.is_none_or(|material| material.color.alpha() > 0.0) {
        let uv = material.map(|material| material.uv_transform).unwrap_or_default();
        let quad = Quad {
            image: material
                .and_then(|material| material.texture.clone())
                .unwrap_or_default()
                .into(),
            place: AffineTransform2d::IDENTITY,
            uv_origin: uv.translation,
            uv_size: vec2(uv.x_axis.x, uv.y_axis.y),
        };
        looks.push(Look::Shadow(quad, Some(mesh.clone())));
    }
    Seen::Ready(None)
}

pub(super) fn tinted(color: Color, tint: Color) -> Color {
    if tint == Color::WHITE {
        return color;
    }
    LinearRgba::from_vec4(color.to_linear().to_vec4() * tint.to_linear().to_vec4()).into()
}
