//! Draws a hierarchy a second time, under any matrix. The [manual](crate::manual::shadows#replicas)
//! has an example.

// Before Bevy sends its asset events, `groups` lists each replica's pieces, `changes` finds the
// pieces that have changed, `drawable` says what each now shows, and `entities` gives that to its
// copies. After propagation, `placing` moves the copies.

mod changes;
mod component;
mod drawable;
mod entities;
mod groups;
mod materials;
mod placing;
#[cfg_attr(not(bevy_0_20), path = "replica/sprites_0_19.rs")]
#[cfg_attr(bevy_0_20, path = "replica/sprites_0_20.rs")]
mod sprites;

use bevy::app::AnimationSystems;
use bevy::asset::AssetEventSystems;
use bevy::camera::visibility::RenderLayers;
use bevy::ecs::system::SystemState;
use bevy::prelude::*;
use bevy::sprite::update_text2d_layout;
use bevy::sprite_render::{
    Material2d, TilemapChunkMaterial, check_entities_needing_specialization,
};

use crate::compat::renderer::before_sprite_systems;
use crate::entity_table::EntityTable;
use crate::left_out::LeftOut;
pub use crate::pieces::CopyOf;
use crate::pieces::{BeforeSorting, Stray};
use crate::schedule::AffineSystems;
use changes::{Change, ChangeScans, Pieces};
pub use component::Replica2d;
#[cfg(feature = "bevy_ecs_tilemap")]
pub(crate) use drawable::tinted;
use groups::{CopyGroups, Settings};
use materials::{GameMaterials, Materials};

/// Lets replicas copy meshes that have a material of the game's own.
pub trait ReplicaAppExt {
    /// A replica's copy shares the material, so its tint does not apply. Shadows need no such call.
    ///
    /// ```
    /// # use bevy::prelude::*;
    /// # use bevy::render::render_resource::AsBindGroup;
    /// # use bevy_affine2d::prelude::*;
    /// #[derive(Asset, TypePath, AsBindGroup, Clone)]
    /// struct Fire {}
    /// impl bevy::sprite_render::Material2d for Fire {}
    ///
    /// App::new().register_replica_material::<Fire>();
    /// ```
    fn register_replica_material<M: Material2d>(&mut self) -> &mut Self;
}

impl ReplicaAppExt for App {
    fn register_replica_material<M: Material2d>(&mut self) -> &mut Self {
        register_material::<M>(self);
        self
    }
}

pub(crate) fn install(app: &mut App) {
    app.init_resource::<Materials>().init_resource::<CopyGroups>().init_resource::<LeftOut>();
    register_material::<TilemapChunkMaterial>(app);
    // New materials and slices must be there for this frame's renderer.
    let replicate = AffineSystems::Replicate
        .after(AnimationSystems)
        .after(update_text2d_layout)
        .before(AssetEventSystems);
    let place = BeforeSorting
        .after(AffineSystems::Replicate)
        .before(check_entities_needing_specialization::<ColorMaterial>);
    let systems =
        (sync_copies.in_set(AffineSystems::Replicate), placing::place_copies.in_set(BeforeSorting));
    app.configure_sets(
        PostUpdate,
        (replicate, place, before_sprite_systems(AffineSystems::Replicate, BeforeSorting)),
    )
    .add_systems(PostUpdate, systems.distributive_run_if(are_any).ambiguous_with_all());
}

fn register_material<M: Material2d>(app: &mut App) {
    GameMaterials::register::<M>(app.world_mut());
    app.configure_sets(
        PostUpdate,
        BeforeSorting.before(check_entities_needing_specialization::<M>),
    );
}

fn are_any(owners: Query<(), Or<(With<Replica2d>, With<Stray>)>>, groups: Res<CopyGroups>) -> bool {
    !(owners.is_empty() && groups.0.is_empty())
}

fn sync_copies(
    world: &mut World,
    replicas: &mut QueryState<(Entity, &Replica2d, Option<&RenderLayers>)>,
    strays: &mut QueryState<Entity, With<Stray>>,
    pieces: &mut SystemState<Pieces>,
    (mut scans, mut changes): (Local<ChangeScans>, Local<EntityTable<Change>>),
) {
    for stray in Vec::from_iter(strays.iter(world)) {
        _ = world.try_despawn(stray);
    }
    let mut groups = core::mem::take(&mut *world.resource_mut::<CopyGroups>());
    for (owner, &replica, layers) in replicas.iter(world) {
        groups.keep(Settings { owner, replica, layers: layers.cloned() });
    }
    groups.drop_the_rest(world);
    scans.scan(world, &mut changes);
    if let Ok(mut pieces) = pieces.get_mut(world) {
        groups.0.values_mut().for_each(|group| pieces.mark_stale(group, &changes));
    }
    world.resource_scope(|world, mut materials: Mut<Materials>| {
        for group in groups.0.values_mut() {
            if group.is_stale {
                group.relist(world);
            }
            group.update_stale_copies(world, &mut materials);
        }
        materials.drop_unused();
    });
    *world.resource_mut::<CopyGroups>() = groups;
}
