//! What a piece shows, as a list of things that one entity each can draw.

use bevy::mesh::MeshTag;
use bevy::prelude::*;
use bevy::sprite::Anchor;

use super::materials::{GameMaterial, GameMaterials};
use crate::compat::renderer::{blend, has_sprite_material, is_quad_of_a_sprite};
use crate::compat::sprites::sprite_of;
use crate::left_out::LeftOut;
use crate::pieces::geometry::{
    KnownComponents, Shape, is_standard_tile_layer, is_tile_layer, of_text,
};

pub(super) enum Drawable {
    Sprite(Sprite, Anchor),
    /// A part of a text, and its layer within that text.
    Glyph(Shape, u8),
    Mesh(Handle<Mesh>, Paint, MeshTag),
}

pub(super) enum Paint {
    Color(Handle<ColorMaterial>, Color),
    Game(GameMaterial),
}

pub(super) enum NotCopied {
    Loading,
    Because(&'static str),
}

const UNREGISTERED: &str =
    "is left out of replicas until you call `register_replica_material` for its material";

const TILE_MATERIAL: &str =
    "is a tile layer with a material of its own, which a replica cannot copy";

pub(super) fn of(
    world: &World,
    entity: EntityRef,
    tint: Color,
    drawables: &mut Vec<Drawable>,
) -> Result<(), NotCopied> {
    if let Some(sprite) = sprite_of(entity) {
        if sprite.texture_atlas.as_ref().is_some_and(|atlas| {
            !world.resource::<Assets<TextureAtlasLayout>>().contains(&atlas.layout)
        }) {
            return Err(NotCopied::Loading);
        }
        let mut sprite = Sprite { color: tinted(sprite.color, tint), ..sprite.into_owned() };
        if tint.alpha() < 1.0 {
            blend(&mut sprite);
        }
        drawables.push(Drawable::Sprite(sprite, entity.get().copied().unwrap_or_default()));
        if has_sprite_material(world, entity) {
            return Err(NotCopied::Because(LeftOut::SPRITE_MATERIAL));
        }
    } else if entity.contains::<Text2d>() {
        of_text(world, entity, |shape, layer| {
            drawables
                .push(Drawable::Glyph(Shape { color: tinted(shape.color, tint), ..shape }, layer));
        });
    } else if let Some(Mesh2d(mesh)) = entity.get()
        && !is_quad_of_a_sprite(entity)
    {
        let paint = match entity.get::<MeshMaterial2d<ColorMaterial>>() {
            Some(color) if world.resource::<Assets<ColorMaterial>>().contains(color) => {
                Paint::Color(color.0.clone(), tint)
            }
            Some(_) => return Err(NotCopied::Loading),
            None => Paint::Game(
                world
                    .resource::<GameMaterials>()
                    .of(entity)
                    .ok_or(NotCopied::Because(UNREGISTERED))?,
            ),
        };
        drawables.push(Drawable::Mesh(
            mesh.clone(),
            paint,
            entity.get().cloned().unwrap_or_default(),
        ));
    } else if entity.contains::<Mesh3d>() {
        return Err(NotCopied::Because(LeftOut::NOT_2D));
    } else if world.resource::<KnownComponents>().is_tile_layer(entity) {
        // `tile_layers` draws the copy of any other, with no entities.
        if !is_standard_tile_layer(entity) {
            let reason = if is_tile_layer(entity) { TILE_MATERIAL } else { LeftOut::TILE_LAYER };
            return Err(NotCopied::Because(reason));
        }
    }
    Ok(())
}

pub(crate) fn tinted(color: Color, tint: Color) -> Color {
    if tint == Color::WHITE {
        return color;
    }
    LinearRgba::from_vec4(color.to_linear().to_vec4() * tint.to_linear().to_vec4()).into()
}
