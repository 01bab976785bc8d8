//! Chooses the z at which each layer is drawn, from those of its entities.

use std::collections::BTreeMap;

use bevy::math::FloatOrd;
use bevy::prelude::*;

use crate::entity_table::EntityTable;

/// Entities lie together if the gaps between their z are less than this.
const GAP: f32 = 1.0;

/// Counts every sorted entity, in view or not, so that a layer's z does not depend on the camera.
#[derive(Default)]
pub(super) struct LayerDepths {
    /// The layer and the z under which each entity is counted.
    entities: EntityTable<(i32, f32)>,
    layers: BTreeMap<i32, Counts>,
}

#[derive(Default)]
struct Counts {
    by_z: BTreeMap<FloatOrd, u32>,
    /// `None` after the counts have changed.
    chosen: Option<f32>,
}

impl LayerDepths {
    /// Takes an entity's layer and z, or `None` if it is no longer sorted.
    pub fn update(&mut self, entity: Entity, now: Option<(i32, f32)>) {
        let now = now.filter(|(_, z)| z.is_finite());
        if self.entities.get(entity).copied() == now {
            return;
        }
        if let Some((layer, z)) = self.entities.remove_by_index(entity)
            && let Some(counts) = self.layers.get_mut(&layer)
        {
            counts.chosen = None;
            if *counts.by_z.entry(FloatOrd(z)).and_modify(|count| *count -= 1).or_default() == 0 {
                counts.by_z.remove(&FloatOrd(z));
            }
            if counts.by_z.is_empty() {
                self.layers.remove(&layer);
            }
        }
        if let Some((layer, z)) = now {
            self.entities.insert(entity, (layer, z));
            let counts = self.layers.entry(layer).or_default();
            counts.chosen = None;
            *counts.by_z.entry(FloatOrd(z)).or_default() += 1;
        }
    }

    pub fn is_empty(&self) -> bool {
        self.entities.is_empty()
    }

    /// `None` for a layer with no entity at a finite z.
    pub fn z_of(&mut self, layer: i32) -> Option<f32> {
        let Counts { by_z, chosen } = self.layers.get_mut(&layer)?;
        Some(*chosen.get_or_insert_with(|| choose(by_z)))
    }
}

/// The z that over half of the entities have. If there is none, as in a map where each object has its
/// own, it is the lowest z of the largest group that lies together. Of two such, the higher wins.
fn choose(by_z: &BTreeMap<FloatOrd, u32>) -> f32 {
    let total: u32 = by_z.values().sum();
    // Each is a group's lowest z and its size.
    let (mut group, mut largest, mut last) = ((0.0, 0), (0.0, 0), f32::NEG_INFINITY);
    for (&FloatOrd(z), &count) in by_z {
        if 2 * count > total {
            return z;
        }
        group = if z - last < GAP { (group.0, group.1 + count) } else { (z, count) };
        if group.1 >= largest.1 {
            largest = group;
        }
        last = z;
    }
    largest.0
}
