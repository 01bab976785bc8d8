//! The entities that draw the copies.

use bevy::camera::visibility::{NoFrustumCulling, RenderLayers};
use bevy::ecs::component::{ComponentId, Mutable};
use bevy::mesh::MeshTag;
use bevy::prelude::*;
use bevy::sprite::Anchor;

use super::drawable::{Drawable, Paint};
use super::materials::Materials;
use crate::culling::PlacedByUs;
use crate::math::AffineTransform2d;
use crate::pieces::CopyOf;

pub(super) struct CopyEntity {
    pub entity: Entity,
    /// Within the piece's plane.
    pub place: AffineTransform2d,
    /// How far it lies in front of its piece, in the least steps that keep an order.
    pub layer: u8,
    /// It has yet to be put in its place.
    pub is_moved: bool,
    kind: Kind,
    layers: Option<RenderLayers>,
    is_never_culled: bool,
}

/// A copy is reused only for a drawable that needs the same components.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Sprite,
    Glyph,
    ColorMesh,
    GameMesh(ComponentId),
}

/// What all the copies of one piece share.
pub(super) struct Shared {
    pub marker: CopyOf,
    pub layers: Option<RenderLayers>,
    pub is_never_culled: bool,
}

pub(super) fn despawn(world: &mut World, copies: &[CopyEntity]) {
    for copy in copies {
        _ = world.try_despawn(copy.entity);
    }
}

pub(super) fn sync(
    world: &mut World,
    copies: &mut Vec<CopyEntity>,
    drawables: impl ExactSizeIterator<Item = Drawable>,
    shared: &Shared,
    materials: &mut Materials,
) {
    despawn(world, copies.get(drawables.len()..).unwrap_or_default());
    copies.truncate(drawables.len());
    for (index, drawable) in drawables.enumerate() {
        let kind = match &drawable {
            Drawable::Sprite(..) => Kind::Sprite,
            Drawable::Glyph(..) => Kind::Glyph,
            Drawable::Mesh(_, Paint::Color(..), _) => Kind::ColorMesh,
            Drawable::Mesh(_, Paint::Game(material), _) => Kind::GameMesh(material.id),
        };
        match copies.get_mut(index) {
            Some(copy) if copy.fits(world, kind, shared) => {}
            Some(copy) => {
                _ = world.try_despawn(copy.entity);
                *copy = CopyEntity::spawn(world, kind, shared, materials);
            }
            None => copies.push(CopyEntity::spawn(world, kind, shared, materials)),
        }
        copies[index].apply(world, drawable, shared.marker, materials);
    }
}

impl CopyEntity {
    fn fits(&self, world: &World, kind: Kind, shared: &Shared) -> bool {
        (self.kind, &self.layers, self.is_never_culled)
            == (kind, &shared.layers, shared.is_never_culled)
            && world.get_entity(self.entity).is_ok()
    }

    fn spawn(world: &mut World, kind: Kind, shared: &Shared, materials: &mut Materials) -> Self {
        let common = (shared.marker, PlacedByUs);
        let mut entity = match kind {
            Kind::Sprite | Kind::Glyph => {
                let blank = materials.sprites.blank(world);
                world.spawn((common, blank))
            }
            _ => world.spawn((common, Mesh2d::default(), MeshTag::default(), Pickable::IGNORE)),
        };
        if let Some(layers) = shared.layers.clone() {
            entity.insert(layers);
        }
        if shared.is_never_culled {
            entity.insert(NoFrustumCulling);
        }
        // What these would lead to is written by `placing`, and the game's queries pass it by.
        entity.remove::<(Transform, Visibility)>();
        let (layers, is_never_culled) = (shared.layers.clone(), shared.is_never_culled);
        Self {
            entity: entity.id(),
            place: default(),
            layer: 0,
            is_moved: true,
            kind,
            layers,
            is_never_culled,
        }
    }

    fn apply(
        &mut self,
        world: &mut World,
        drawable: Drawable,
        marker: CopyOf,
        materials: &mut Materials,
    ) {
        (self.place, self.layer, self.is_moved) = (AffineTransform2d::IDENTITY, 0, true);
        match drawable {
            Drawable::Sprite(sprite, anchor) => {
                _ = materials.sprites.show(world, self.entity, sprite, anchor)
            }
            Drawable::Glyph(shape, layer) => {
                let image = materials.font_atlas(world, shape.source.image);
                let size = world
                    .resource::<Assets<Image>>()
                    .get(&image)
                    .map_or(Vec2::ONE, Image::size_f32);
                let (rect, color) = (Some(shape.frame(size)), shape.color);
                (self.place, self.layer) = (shape.place, layer);
                materials.sprites.show(
                    world,
                    self.entity,
                    Sprite { image, color, rect, custom_size: Some(Vec2::ONE), ..default() },
                    Anchor::CENTER,
                );
            }
            Drawable::Mesh(mesh, paint, tag) => {
                self.set(world, Mesh2d(mesh));
                self.set(world, tag);
                match paint {
                    Paint::Color(source, tint) => {
                        let material = materials.tinted(world, marker.owner, source, tint);
                        self.set(world, MeshMaterial2d(material));
                    }
                    Paint::Game(material) => (material.copy)(world, marker.piece, self.entity),
                }
            }
        }
    }

    pub fn has_its_pieces_bounds(&self) -> bool {
        self.kind == Kind::Sprite
    }

    fn set<C: Component<Mutability = Mutable> + PartialEq>(&self, world: &mut World, new: C) {
        match world.get_mut::<C>(self.entity) {
            Some(mut old) => _ = old.set_if_neq(new),
            None => _ = world.get_entity_mut(self.entity).map(|mut entity| entity.insert(new).id()),
        }
    }
}
