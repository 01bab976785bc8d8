//! The entities that draw the looks.

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::{NoAutoAabb, NoFrustumCulling, RenderLayers};
use bevy::ecs::component::{ComponentId, Mutable};
use bevy::mesh::MeshTag;
use bevy::prelude::*;
use bevy::sprite::Anchor;

use super::components::CopyOf;
use super::looks::{Look, Paint};
use super::materials::Materials;
use super::quads::Quad;
use crate::culling::PlacedByUs;
use crate::math::AffineTransform2d;

pub(super) struct CopyEntity {
    pub entity: Entity,
    /// Within the piece's plane.
    pub place: AffineTransform2d,
    /// What a shadow's shader reads in place of a z axis: see `shadow.wgsl`.
    pub uv: Vec3A,
    /// It has yet to be put in its place.
    pub is_moved: bool,
    kind: Kind,
    layers: Option<RenderLayers>,
    is_never_culled: bool,
}

/// A copy is reused only for a look that needs the same components.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Sprite,
    ColorMesh,
    GameMesh(ComponentId),
    QuadShadow,
    MeshShadow,
}

/// What all the copies of one piece share.
pub(super) struct Setting {
    pub marker: CopyOf,
    pub layers: Option<RenderLayers>,
    pub is_never_culled: bool,
}

pub(super) fn despawn(world: &mut World, copies: &[CopyEntity]) {
    for copy in copies {
        _ = world.try_despawn(copy.entity);
    }
}

pub(super) fn dress(
    world: &mut World,
    copies: &mut Vec<CopyEntity>,
    looks: impl ExactSizeIterator<Item = Look>,
    setting: &Setting,
    materials: &mut Materials,
) {
    despawn(world, copies.get(looks.len()..).unwrap_or_default());
    copies.truncate(looks.len());
    for (index, look) in looks.enumerate() {
        let kind = match &look {
            Look::Sprite(..) | Look::Glyph(..) => Kind::Sprite,
            Look::Mesh(_, Paint::Color(..), _) => Kind::ColorMesh,
            Look::Mesh(_, Paint::Game(material), _) => Kind::GameMesh(material.id),
            Look::Shadow(_, None) => Kind::QuadShadow,
            Look::Shadow(_, Some(_)) => Kind::MeshShadow,
        };
        match copies.get_mut(index) {
            Some(copy) if copy.fits(world, kind, setting) => {}
            Some(copy) => {
                _ = world.try_despawn(copy.entity);
                *copy = CopyEntity::spawn(world, kind, setting);
            }
            None => copies.push(CopyEntity::spawn(world, kind, setting)),
        }
        copies[index].wear(world, look, setting.marker, materials);
    }
}

impl CopyEntity {
    fn fits(&self, world: &World, kind: Kind, setting: &Setting) -> bool {
        (self.kind, &self.layers, self.is_never_culled)
            == (kind, &setting.layers, setting.is_never_culled)
            && world.get_entity(self.entity).is_ok()
    }

    fn spawn(world: &mut World, kind: Kind, setting: &Setting) -> Self {
        let common = (setting.marker, PlacedByUs);
        let mut entity = match kind {
            Kind::Sprite => world.spawn((common, Sprite::default())),
            _ => world.spawn((common, Mesh2d::default(), MeshTag(0), Pickable::IGNORE)),
        };
        if kind == Kind::QuadShadow {
            // Or Bevy would ask in every frame, for each of them, whether the square has changed.
            let half = vec3(0.5, 0.5, 0.0);
            entity.insert((Aabb::from_min_max(-half, half), NoAutoAabb));
        }
        if let Some(layers) = setting.layers.clone() {
            entity.insert(layers);
        }
        if setting.is_never_culled {
            entity.insert(NoFrustumCulling);
        }
        // What these would lead to is written by `placing`, and the game's queries pass it by.
        entity.remove::<(Transform, Visibility)>();
        let (layers, is_never_culled) = (setting.layers.clone(), setting.is_never_culled);
        Self {
            entity: entity.id(),
            place: default(),
            uv: Vec3A::Z,
            is_moved: true,
            kind,
            layers,
            is_never_culled,
        }
    }

    fn wear(&mut self, world: &mut World, look: Look, marker: CopyOf, materials: &mut Materials) {
        (self.place, self.is_moved) = (AffineTransform2d::IDENTITY, true);
        match look {
            Look::Sprite(sprite, anchor) => self.show_sprite(world, sprite, anchor),
            Look::Glyph(quad, color) => {
                let image = materials.image(world, quad.image);
                let size = world
                    .resource::<Assets<Image>>()
                    .get(&image)
                    .map_or(Vec2::ONE, Image::size_f32);
                let rect = Some(Rect::from_corners(
                    quad.uv_origin * size,
                    (quad.uv_origin + quad.uv_size) * size,
                ));
                self.place = quad.place;
                self.show_sprite(
                    world,
                    Sprite { image, color, rect, custom_size: Some(Vec2::ONE), ..default() },
                    Anchor::CENTER,
                );
            }
            Look::Mesh(mesh, paint, tag) => {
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
            Look::Shadow(quad, mesh) => {
                let tag = self.cast(&quad);
                let material = materials.shadow(world, quad.image);
                self.set(world, Mesh2d(mesh.unwrap_or_else(|| materials.square.clone())));
                self.set(world, tag);
                self.set(world, MeshMaterial2d(material));
            }
        }
    }

    /// Takes a shadow's geometry, and gives the one number of it that travels in the mesh's tag.
    pub fn cast(&mut self, quad: &Quad) -> MeshTag {
        (self.place, self.uv) = (quad.place, quad.uv_origin.extend(quad.uv_size.x).into());
        self.is_moved = true;
        MeshTag(quad.uv_size.y.to_bits())
    }

    fn show_sprite(&self, world: &mut World, sprite: Sprite, anchor: Anchor) {
        if let Some(mut old) = world.get_mut(self.entity) {
            *old = sprite;
        }
        self.set(world, anchor);
    }

    fn set<C: Component<Mutability = Mutable> + PartialEq>(&self, world: &mut World, new: C) {
        match world.get_mut::<C>(self.entity) {
            Some(mut old) => _ = old.set_if_neq(new),
            None => _ = world.get_entity_mut(self.entity).map(|mut entity| entity.insert(new).id()),
        }
    }
}
