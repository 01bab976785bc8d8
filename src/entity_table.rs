//! Per-entity state that is kept outside the ECS, so that clones and scenes do not copy it.

use bevy::prelude::*;

/// A map from entities that needs no hashing, and keeps its values packed for iterating.
pub(crate) struct EntityTable<T> {
    /// By entity index: a place in `rows`.
    slots: Vec<u32>,
    rows: Vec<(Entity, T)>,
}

impl<T> Default for EntityTable<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), rows: Vec::new() }
    }
}

impl<T> EntityTable<T> {
    #[inline(always)]
    fn find(&self, entity: Entity) -> Option<usize> {
        let row = *self.slots.get(entity.index_u32() as usize)? as usize;
        self.rows.get(row).filter(|found| found.0 == entity).map(|_| row)
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    #[inline(always)]
    pub fn contains(&self, entity: Entity) -> bool {
        self.find(entity).is_some()
    }

    #[inline(always)]
    pub fn get(&self, entity: Entity) -> Option<&T> {
        self.find(entity).map(|row| &self.rows[row].1)
    }

    #[inline(always)]
    pub fn get_mut(&mut self, entity: Entity) -> Option<&mut T> {
        self.find(entity).map(|row| &mut self.rows[row].1)
    }

    #[inline(always)]
    pub fn get_or_insert_with(&mut self, entity: Entity, new: impl FnOnce() -> T) -> &mut T {
        let row = self.find(entity).unwrap_or_else(|| self.push(entity, new()));
        &mut self.rows[row].1
    }

    pub fn insert(&mut self, entity: Entity, value: T) {
        self.push(entity, value);
    }

    /// Removes the row of this entity, or of an earlier one with its index.
    pub fn remove_by_index(&mut self, entity: Entity) -> Option<T> {
        let row = *self.slots.get(entity.index_u32() as usize)? as usize;
        let (found, _) = self.rows.get(row)?;
        (found.index() == entity.index()).then(|| self.remove_row(row))
    }

    /// Replaces the row of any entity with the same index, such as one that has been despawned.
    fn push(&mut self, entity: Entity, value: T) -> usize {
        let index = entity.index_u32() as usize;
        if self.slots.len() <= index {
            self.slots.resize(index + 1, u32::MAX);
        }
        match self.rows.get_mut(self.slots[index] as usize) {
            Some(row) if row.0.index() == entity.index() => *row = (entity, value),
            _ => {
                self.slots[index] = self.rows.len() as u32;
                self.rows.push((entity, value));
            }
        }
        self.slots[index] as usize
    }

    pub fn remove(&mut self, entity: Entity) -> Option<T> {
        self.find(entity).map(|row| self.remove_row(row))
    }

    fn remove_row(&mut self, row: usize) -> T {
        let (_, value) = self.rows.swap_remove(row);
        if let Some((moved, _)) = self.rows.get(row) {
            self.slots[moved.index_u32() as usize] = row as u32;
        }
        value
    }

    #[inline(always)]
    pub fn retain(&mut self, mut keep: impl FnMut(Entity, &mut T) -> bool) {
        let mut row = 0;
        while let Some((entity, value)) = self.rows.get_mut(row) {
            if keep(*entity, value) {
                row += 1;
            } else {
                self.remove_row(row);
            }
        }
    }

    pub fn clear(&mut self) {
        self.rows.clear();
    }

    pub fn iter(&self) -> impl Iterator<Item = (Entity, &T)> {
        self.rows.iter().map(|(entity, value)| (*entity, value))
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = (Entity, &mut T)> {
        self.rows.iter_mut().map(|(entity, value)| (*entity, value))
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn it_holds_what_a_map_holds() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut table, mut map) = (EntityTable::default(), BTreeMap::new());
        for step in 0..5000 {
            let entity = Entity::from_raw_u32(random.u32(..40)).unwrap();
            match random.u8(..20) {
                0..6 => assert_eq!(table.remove(entity), map.remove(&entity)),
                _ => assert_eq!(
                    table.get_or_insert_with(entity, || step),
                    map.entry(entity).or_insert(step)
                ),
            }
            assert!(map.iter().all(|(&entity, value)| table.get(entity) == Some(value)));
            assert_eq!(table.iter().count(), map.len());
        }
    }
}
