//! The `CopyOf` entities of a `Shadow2d`. They lie where its shadows do, and draw nothing.

use bevy::camera::primitives::Aabb;
use bevy::camera::visibility::{NoAutoAabb, RenderLayers};
use bevy::ecs::entity::EntityHashMap;
use bevy::math::Affine3A;
use bevy::prelude::*;

use super::lights::Lights;
use crate::culling::PlacedByUs;
use crate::pieces::CopyOf;
use crate::pieces::in_view::{CastersInView, PlacedShape};

type MarkerData = (
    &'static CopyOf,
    &'static mut GlobalTransform,
    &'static mut InheritedVisibility,
    &'static mut Aabb,
    &'static Mesh2d,
    Option<&'static RenderLayers>,
);

#[derive(Resource)]
pub(crate) struct ShadowMarkers {
    /// By caster, in the order of its shapes, and whether the caster was seen in this frame.
    by_caster: EntityHashMap<(Vec<Entity>, bool)>,
    square: Option<Handle<Mesh>>,
    markers: QueryState<MarkerData>,
}

impl FromWorld for ShadowMarkers {
    fn from_world(world: &mut World) -> Self {
        Self { by_caster: default(), square: None, markers: world.query() }
    }
}

impl ShadowMarkers {
    pub fn sync(&mut self, world: &mut World, in_view: &CastersInView, lights: &Lights) {
        let mut by_caster = core::mem::take(&mut self.by_caster);
        for caster in in_view.casters.iter().filter(|caster| caster.is_shadow_2d) {
            let (markers, is_seen) = by_caster.entry(caster.entity).or_default();
            *is_seen = true;
            markers
                .drain(caster.shapes.len().min(markers.len())..)
                .for_each(|marker| _ = world.try_despawn(marker));
            markers.resize(caster.shapes.len(), Entity::PLACEHOLDER);
            let [shadow, _] = caster.ground.shadows(lights.sun.cast, 0.0);
            for (marker, placed) in markers.iter_mut().zip(&in_view.shapes[caster.shapes.clone()]) {
                let matrix = shadow.map(|shadow| {
                    let mut matrix = Affine3A::from(shadow * placed.shape.place);
                    matrix.translation.z = lights.sun.z;
                    matrix
                });
                let matrix = matrix.filter(|matrix| placed.is_visible && matrix.is_finite());
                let layers = in_view.layers_of(placed);
                if self.place(world, *marker, placed, layers, matrix).is_none() {
                    _ = world.try_despawn(*marker);
                    *marker = self.spawn(world, caster.entity, placed, layers);
                    self.place(world, *marker, placed, layers, matrix);
                }
            }
        }
        by_caster.retain(|_, (markers, is_seen)| {
            if !*is_seen {
                markers.iter().for_each(|&marker| _ = world.try_despawn(marker));
            }
            core::mem::take(is_seen)
        });
        self.by_caster = by_caster;
    }

    /// `None` if the marker is gone, or was made for something else.
    fn place(
        &mut self,
        world: &mut World,
        marker: Entity,
        placed: &PlacedShape,
        layers: &RenderLayers,
        matrix: Option<Affine3A>,
    ) -> Option<()> {
        let (of, mut global, mut shown, mut aabb, mesh, own_layers) =
            self.markers.get_mut(world, marker).ok()?;
        let wanted_mesh = placed.shape.source.mesh.or(self.square.as_ref().map(Handle::id));
        if of.piece != placed.piece
            || Some(mesh.id()) != wanted_mesh
            || own_layers.unwrap_or_default() != layers
        {
            return None;
        }
        shown.set_if_neq(if matrix.is_some() {
            InheritedVisibility::VISIBLE
        } else {
            InheritedVisibility::HIDDEN
        });
        if let Some(matrix) = matrix {
            global.set_if_neq(matrix.into());
            aabb.set_if_neq(Aabb::from_min_max(
                placed.shape.bounds.min.extend(0.0),
                placed.shape.bounds.max.extend(0.0),
            ));
        }
        Some(())
    }

    fn spawn(
        &mut self,
        world: &mut World,
        owner: Entity,
        placed: &PlacedShape,
        layers: &RenderLayers,
    ) -> Entity {
        let mesh = match world
            .get::<Mesh2d>(placed.piece)
            .filter(|_| placed.shape.source.mesh.is_some())
        {
            Some(mesh) => mesh.0.clone(),
            None => self
                .square
                .get_or_insert_with(|| world.add_asset(Rectangle::from_length(1.0)))
                .clone(),
        };
        let of = CopyOf { piece: placed.piece, owner, is_shadow: true };
        let mut marker = world.spawn((
            of,
            PlacedByUs,
            Mesh2d(mesh),
            Aabb::default(),
            NoAutoAabb,
            Pickable::IGNORE,
        ));
        if *layers != RenderLayers::default() {
            marker.insert(layers.clone());
        }
        marker.remove::<(Transform, Visibility)>().id()
    }
}
