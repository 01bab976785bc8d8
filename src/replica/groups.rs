//! Each replica's list of pieces, and of their copies.

use bevy::camera::visibility::{NoFrustumCulling, RenderLayers};
use bevy::ecs::archetype::ArchetypeId;
use bevy::ecs::entity::{EntityHashMap, EntityIndexMap};
use bevy::prelude::*;

use super::Replica2d;
use super::drawable::{self, NotCopied};
use super::entities::{self, CopyEntity, Shared};
use super::materials::Materials;
use crate::hierarchy::Descendants;
use crate::left_out::LeftOut;
use crate::pieces::CopyOf;
use crate::pieces::boundary::{Root, children_of, is_disabled};

/// By replica, in the order in which they came, which is nearly that of their pieces in memory.
#[derive(Resource, Default)]
pub(super) struct CopyGroups(pub EntityIndexMap<CopyGroup>);

/// What the copies of one replica have in common.
#[derive(Clone, PartialEq)]
pub(super) struct Settings {
    pub owner: Entity,
    pub replica: Replica2d,
    pub layers: Option<RenderLayers>,
}

pub(super) struct CopyGroup {
    pub settings: Settings,
    /// Everything at or below the source, drawn or not.
    pub pieces: Vec<TrackedPiece>,
    /// The list of pieces may be out of date.
    pub is_stale: bool,
    is_kept: bool,
}

pub(super) struct TrackedPiece {
    pub entity: Entity,
    pub copies: Vec<CopyEntity>,
    /// It changes whenever a component comes or goes. `None` for a missing entity.
    pub archetype: Option<ArchetypeId>,
    pub is_stale: bool,
}

impl CopyGroups {
    pub fn keep(&mut self, settings: Settings) {
        let new = || CopyGroup {
            settings: settings.clone(),
            pieces: Vec::new(),
            is_stale: true,
            is_kept: true,
        };
        let group = self.0.entry(settings.owner).or_insert_with(new);
        group.is_kept = true;
        if group.settings != settings {
            group.settings = settings;
            group.pieces.iter_mut().for_each(|piece| piece.is_stale = true);
        }
    }

    /// Despawns the copies of each replica that [`keep`](Self::keep) has not seen since the last call.
    pub fn drop_the_rest(&mut self, world: &mut World) {
        self.0.retain(|_, group| {
            if !group.is_kept {
                group.pieces.iter().for_each(|piece| entities::despawn(world, &piece.copies));
            }
            core::mem::take(&mut group.is_kept)
        });
    }
}

impl Settings {
    fn includes(&self, entity: EntityRef) -> bool {
        if entity.id() == self.replica.source {
            !entity.contains::<CopyOf>()
        } else {
            !Root::Replica.leaves_out(entity)
        }
    }
}

impl CopyGroup {
    /// Walks down from the source. Pieces that are still there keep their copies. What is left out
    /// stays listed, without its children, so that its return is noticed.
    pub fn relist(&mut self, world: &mut World) {
        let mut known: EntityHashMap<TrackedPiece> =
            self.pieces.drain(..).map(|piece| (piece.entity, piece)).collect();
        Descendants::default().for_each(self.settings.replica.source, |entity| {
            let found = world.get_entity(entity).ok();
            let archetype = found.map(|found| found.location().archetype_id);
            let new = || TrackedPiece { entity, copies: Vec::new(), archetype, is_stale: true };
            self.pieces.push(known.remove(&entity).unwrap_or_else(new));
            children_of(found.filter(|&found| self.settings.includes(found))?)
        });
        known.values().for_each(|piece| entities::despawn(world, &piece.copies));
    }

    pub fn update_stale_copies(&mut self, world: &mut World, materials: &mut Materials) {
        let (settings, mut drawables) = (&self.settings, Vec::new());
        for piece in self.pieces.iter_mut().filter(|piece| piece.is_stale) {
            let entity = world.get_entity(piece.entity).ok();
            let entity =
                entity.filter(|&entity| settings.includes(entity) && !is_disabled(world, entity));
            let outcome = entity.map_or(Ok(()), |entity| {
                drawable::of(world, entity, settings.replica.tint, &mut drawables)
            });
            let shared = Shared {
                marker: CopyOf::new(piece.entity, settings.owner),
                layers: settings.layers.clone().or_else(|| entity?.get().cloned()),
                is_never_culled: entity.is_some_and(|entity| entity.contains::<NoFrustumCulling>()),
            };
            piece.is_stale = matches!(outcome, Err(NotCopied::Loading));
            if let Err(NotCopied::Because(reason)) = outcome {
                world.resource_scope(|world, mut left_out: Mut<LeftOut>| {
                    left_out.report(world, piece.entity, reason)
                });
            }
            entities::sync(world, &mut piece.copies, drawables.drain(..), &shared, materials);
        }
    }
}
