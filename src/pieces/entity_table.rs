//! Values that we keep beside the game's entities, where no clone and no scene takes them along.

use bevy::prelude::*;

/// A map that is found by an entity's index, and is packed for iterating.
pub(crate) struct EntityTable<T> {
    /// By entity index: a place in `rows`.
    slots: Vec<u32>,
    rows: Vec<(Entity, T)>,
    /// The rows before this one are the [front](Self::front_mut).
    front: usize,
}

impl<T> Default for EntityTable<T> {
    fn default() -> Self {
        Self { slots: Vec::new(), rows: Vec::new(), front: 0 }
    }
}

impl<T> EntityTable<T> {
    #[inline(always)]
    fn find(&self, entity: Entity) -> Option<usize> {
        let row = *self.slots.get(entity.index_u32() as usize)? as usize;
        self.rows.get(row).filter(|found| found.0 == entity).map(|_| row)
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

    /// An earlier entity with the same index gives up its row.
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

    /// The few rows that are needed in every frame, which lie together so that they stay in the
    /// cache. A row stays among them until they are chosen anew. Others may join them by chance.
    pub fn front_mut(&mut self) -> impl Iterator<Item = (Entity, &mut T)> {
        let count = self.front;
        self.iter_mut().take(count)
    }

    /// Those that stay in the front keep their order.
    pub fn choose_front(&mut self, is_wanted: impl Fn(&T) -> bool) {
        self.front = 0;
        (0..self.rows.len()).for_each(|row| self.offer_row(row, &is_wanted));
    }

    pub fn offer_to_front(&mut self, entity: Entity, is_wanted: impl Fn(&T) -> bool) {
        if let Some(row) = self.find(entity) {
            self.offer_row(row, is_wanted);
        }
    }

    #[inline(always)]
    fn offer_row(&mut self, row: usize, is_wanted: impl Fn(&T) -> bool) {
        if row >= self.front && is_wanted(&self.rows[row].1) {
            self.rows.swap(row, self.front);
            for moved in [row, self.front] {
                self.slots[self.rows[moved].0.index_u32() as usize] = moved as u32;
            }
            self.front += 1;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    use super::*;

    #[test]
    fn it_holds_what_a_map_holds_and_no_chosen_row_leaves_the_front() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut table, mut map) = (EntityTable::default(), BTreeMap::new());
        let mut chosen = BTreeSet::new();
        for step in 0..5000 {
            let entity = Entity::from_raw_u32(random.u32(..40)).unwrap();
            match random.u8(..20) {
                0 => {
                    table.choose_front(|value| value % 3 == 0);
                    chosen = map.iter().filter(|it| it.1 % 3 == 0).map(|it| *it.0).collect();
                    assert_eq!(table.front_mut().count(), chosen.len());
                }
                1..5 => {
                    table.offer_to_front(entity, |_| true);
                    chosen.extend(map.contains_key(&entity).then_some(entity));
                }
                5..11 => {
                    assert_eq!(table.remove(entity), map.remove(&entity));
                    chosen.remove(&entity);
                }
                _ => assert_eq!(
                    table.get_or_insert_with(entity, || step),
                    map.entry(entity).or_insert(step)
                ),
            }
            assert!(map.iter().all(|(&entity, value)| table.get(entity) == Some(value)));
            assert!(chosen.is_subset(&table.front_mut().map(|(entity, _)| entity).collect()));
        }
    }
}
