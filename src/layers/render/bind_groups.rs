//! Keeps each bind group for as long as it is asked for in every frame, since they are slow to make.

use core::hash::Hash;

use bevy::platform::collections::HashMap;
use bevy::render::render_resource::BindGroup;

/// The key has the ids of all that a group binds, so a texture that is replaced gets a new group.
pub(super) struct BindGroups<K>(HashMap<K, (BindGroup, bool)>);

impl<K> Default for BindGroups<K> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<K: Hash + Eq> BindGroups<K> {
    pub fn get(&mut self, key: K, make: impl FnOnce() -> BindGroup) -> BindGroup {
        let (group, is_used) = self.0.entry(key).or_insert_with(|| (make(), true));
        *is_used = true;
        group.clone()
    }

    /// Call it once a frame.
    pub fn drop_unused(&mut self) {
        self.0.retain(|_, (_, is_used)| core::mem::take(is_used));
    }
}
