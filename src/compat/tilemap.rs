//! Which of its own features bevy_ecs_tilemap was built with. Only the game chooses those.
//!
//! The types below stand in for those that its prelude may lack. Within a function, a glob import
//! hides them if it has the real ones.

#![allow(dead_code, reason = "a stand-in is unused if the real type is there")]

use core::any::TypeId;
use core::marker::PhantomData;

struct MaterialTilemapHandle<M>(PhantomData<M>);
struct StandardTilemapMaterial;
struct ArrayTextureLoader;

/// The component of a layer that has no material of the game's. Without the feature `render`, no
/// layer has it.
pub(crate) fn standard_material() -> TypeId {
    #[allow(unused_imports, reason = "unused without `render`")]
    use bevy_ecs_tilemap::prelude::*;
    TypeId::of::<MaterialTilemapHandle<StandardTilemapMaterial>>()
}

/// Whether it reads a sheet in place, as with `atlas`, and does not cut it into an array.
pub(crate) fn reads_sheets_in_place() -> bool {
    #[allow(unused_imports, reason = "unused with `atlas`")]
    use bevy_ecs_tilemap::prelude::*;
    TypeId::of::<ArrayTextureLoader>() == TypeId::of::<self::ArrayTextureLoader>()
}
