//! Keeps the size and the feet of each rig between frames, and lists those that are near a camera.
//!
//! A rig is an entity that casts, moves or is sorted, with all below it. After [`changes`] has
//! marked one, it is surveyed, which is cheap and bounds it by a circle. Its feet need its texels,
//! and wait until that circle comes near a camera.
//!
//! [`changes`]: super::changes

mod near;

use bevy::asset::UntypedAssetId;
use bevy::camera::visibility::VisibilityClass;
use bevy::ecs::component::ComponentId;
use bevy::ecs::lifecycle::HookContext;
use bevy::ecs::world::DeferredWorld;
use bevy::platform::collections::{HashMap, HashSet};
use bevy::prelude::*;

use super::Caster2d;
use super::entity_table::EntityTable;
use super::feet::{Stance, children_of};
use super::geometry::{Pictures, SpritePiece, bounds_of};
use super::memory::Memory;
use super::sight::Sight;
use crate::changed_rows::ChangedRows;
use crate::compat::sprites::sprite_of;
use crate::compose::{Inherit2d, Link};
use crate::math::AffineTransform2d;
use crate::world_space::GlobalTransformExt;

#[derive(Resource, Default)]
pub(crate) struct Rigs {
    /// Those that can reach a camera in this frame: themselves, or by a shadow or a copy.
    pub near: Vec<Entity>,
    /// Holds the ground below each of those.
    pub near_bounds: Rect,
    pub(super) roots: EntityTable<Rig>,
    pub(super) memories: EntityTable<Memory>,
    /// Those that have come, gone, moved or changed in this frame, or have new settings or feet.
    /// What was worked out for any other still holds.
    pub changed: Vec<Entity>,
    /// The front of `roots` has those that reach this or lie in another rig. The rest need no look
    /// until they change, or the sight leaves it.
    surroundings: Sight,
    frame: u32,
    /// Roots that are to be surveyed.
    stale: Vec<Entity>,
    /// Entities that have gained or lost one of `kinds`, and which.
    arrivals: Vec<(Entity, ComponentId)>,
    kinds: Vec<Kind>,
    pub(super) assets: HashSet<UntypedAssetId>,
    pub(super) largest_cells: HashMap<AssetId<TextureAtlasLayout>, Vec2>,
}

/// A component that makes a root.
struct Kind {
    id: ComponentId,
    /// How far it can bend the rig beyond its bounds.
    bend: f32,
    list_edited: Box<dyn FnMut(&World, &mut Vec<Entity>) + Send + Sync>,
}

#[derive(Default)]
pub(super) struct Rig {
    /// Its origin in the world, at rest.
    origin: Vec2,
    /// In the world.
    radius: f32,
    lift: f32,
    /// No point of it is further from the ground below its feet, along that line and up from it.
    span: f32,
    /// In its own coordinates.
    own_radius: f32,
    pub stance: Option<Stance>,
    /// Its place among the last frame's casters, while all of it is drawn as it was then.
    pub described: Option<u32>,
    is_surveyed: bool,
    is_measured: bool,
    near_in_frame: u32,
    /// It lies in another rig.
    is_nested: bool,
    /// Something in it does not shrink with it.
    has_own_axes: bool,
}

impl Rig {
    #[inline(always)]
    pub fn place(&mut self, global: &GlobalTransform, caster: Option<&Caster2d>) {
        let plane = global.to_affine_2d();
        let (mut radius, mut zoom) = (self.own_radius, greatest_zoom(plane));
        self.lift = 0.0;
        if let Some(caster) = caster {
            radius = radius.max(caster.feet.map_or(0.0, Vec2::length));
            radius *= caster.thickness.clamp(1.0, 4.0);
            self.lift = caster.height.abs();
        }
        if self.has_own_axes {
            zoom = zoom.max(1.0);
        }
        (self.origin, self.radius) = (global.translation().xy(), radius * zoom);
        // On a slanted base line, a point's height and its way along the line are both longer.
        let slant = if plane.x_axis.y == 0.0 && plane.y_axis.x == 0.0 { 1.0 } else { 2.0 };
        self.span = slant * (2.0 * self.radius + self.lift);
    }
}

/// Makes each entity with a `C` the root of a rig. `C` has [`note_arrival`] as its hooks.
pub(crate) fn track<C: Component>(app: &mut App, bend: f32) {
    let world = app.world_mut();
    let id = world.register_component::<C>();
    let earlier = Vec::from_iter(world.query_filtered::<Entity, With<C>>().iter(world));
    let mut rows = ChangedRows::<C>::from_world(world);
    let list_edited = Box::new(move |world: &World, list: &mut Vec<Entity>| {
        rows.for_each(world, |entity, _, _| list.push(entity));
    });
    let mut rigs = world.get_resource_or_init::<Rigs>();
    rigs.kinds.push(Kind { id, bend, list_edited });
    rigs.arrivals.extend(earlier.into_iter().map(|entity| (entity, id)));
}

/// A hook and not an observer, which a game that despawns all its entities would take along.
pub(crate) fn note_arrival(mut world: DeferredWorld, context: HookContext) {
    if let Some(mut rigs) = world.get_resource_mut::<Rigs>() {
        rigs.arrivals.push((context.entity, context.component_id));
    }
}

impl Rigs {
    /// As of the last frame in which the rig was near a camera.
    #[inline(always)]
    pub fn stance(&self, root: Entity) -> Option<&Stance> {
        self.roots.get(root)?.stance.as_ref()
    }

    #[inline(always)]
    pub fn is_near(&self, root: Entity) -> bool {
        self.roots.get(root).is_some_and(|rig| rig.near_in_frame == self.frame)
    }

    /// The roots of the rigs that hold this one, and the entities between them.
    #[inline(always)]
    pub fn rigs_above(&self, root: Entity) -> impl Iterator<Item = Entity> {
        let is_nested = self.roots.get(root).is_some_and(|rig| rig.is_nested);
        is_nested.then(|| Self::lineage(&self.memories, root).skip(1)).into_iter().flatten()
    }

    pub(super) fn is_in_use(&self) -> bool {
        !(self.roots.is_empty() && self.arrivals.is_empty())
    }

    /// The entity and those of its ancestors that are in a rig, as of their last survey.
    fn lineage(memories: &EntityTable<Memory>, entity: Entity) -> impl Iterator<Item = Entity> {
        // Only a cycle of parents is this deep.
        const DEEPEST: usize = 10_000;
        core::iter::successors(Some(entity), |&child| memories.get(child)?.parent).take(DEEPEST)
    }

    /// Has each rig that holds the entity surveyed and measured again.
    pub(super) fn mark(&mut self, entity: Entity) {
        for above in Self::lineage(&self.memories, entity) {
            if let Some(rig) = self.roots.get_mut(above).filter(|rig| rig.is_surveyed) {
                rig.is_surveyed = false;
                self.stale.push(above);
            }
        }
    }

    /// Starts this frame's [`changed`](Self::changed).
    pub(super) fn list_edited(&mut self, world: &World) {
        self.changed.clear();
        self.kinds.iter_mut().for_each(|kind| (kind.list_edited)(world, &mut self.changed));
    }

    /// The entity is drawn differently, so each rig that holds it is to be described again.
    #[inline(always)]
    pub(super) fn redraw(&mut self, entity: Entity) {
        if let Some(rig) = self.roots.get_mut(entity).filter(|rig| !rig.is_nested) {
            rig.described = None;
            return;
        }
        for above in Self::lineage(&self.memories, entity) {
            self.roots.get_mut(above).into_iter().for_each(|rig| rig.described = None);
        }
    }

    pub(super) fn admit_arrivals(&mut self, world: &World) {
        let mut arrivals = core::mem::take(&mut self.arrivals);
        for (id, kind) in arrivals.drain(..) {
            self.mark(id);
            let entity = world.get_entity(id).ok();
            let Some(entity) = entity.filter(|&entity| self.bend_of(entity).is_some()) else {
                self.roots.remove(id);
                self.changed.push(id);
                continue;
            };
            // A spring that is added in mid-stride must not move a shadow.
            let is_caster = |above| world.get::<Caster2d>(above).is_some();
            let is_new_caster = world.component_id::<Caster2d>() == Some(kind) && is_caster(id);
            if is_new_caster || !Self::lineage(&self.memories, id).any(is_caster) {
                let mut stack = vec![entity];
                while let Some(next) = stack.pop() {
                    self.memories.remove(next.id());
                    stack.extend(children_of(world, next, id));
                }
            }
            self.roots.get_or_insert_with(id, default).is_surveyed = false;
            self.stale.push(id);
        }
        self.arrivals = arrivals;
        if self.roots.is_empty() {
            *self = Self { kinds: core::mem::take(&mut self.kinds), ..default() };
        }
    }

    /// `None` if it is no root.
    fn bend_of(&self, entity: EntityRef) -> Option<f32> {
        let own = self.kinds.iter().filter(|kind| entity.contains_id(kind.id));
        own.map(|kind| kind.bend).reduce(|all, bend| all * bend)
    }

    pub(super) fn survey_stale(&mut self, world: &World) {
        let mut stale = core::mem::take(&mut self.stale);
        for &root in &stale {
            if self.roots.get(root).is_some_and(|rig| !rig.is_surveyed)
                && let Ok(root) = world.get_entity(root)
            {
                self.survey(world, root);
            }
        }
        // The rig round one may have been surveyed after it.
        for root in stale.drain(..) {
            let parent = self.memories.get(root).and_then(|memory| memory.parent);
            if let Some(rig) = self.roots.get_mut(root) {
                rig.is_nested |= parent.is_some_and(|parent| self.memories.contains(parent));
            }
        }
        self.stale = stale;
    }

    /// Brings the memories up to date, and finds a radius that holds however the pieces turn.
    fn survey(&mut self, world: &World, root: EntityRef) {
        let (mut own_radius, mut has_own_axes) = (0.0, false);
        // With the greatest distance of the parent's origin, and the parent's zoom.
        let (mut next, mut stack) = (Some((root, 0.0, 1.0)), Vec::new());
        while let Some((entity, mut distance, mut zoom)) = next {
            let link = Link::new(entity.get().unwrap_or(&default()), entity.get(), entity.get());
            let parent = entity.get().map(ChildOf::parent);
            let memory =
                self.memories.get_or_insert_with(entity.id(), || Memory::new(parent, link));
            if memory.parent != parent {
                *memory = Memory::new(parent, link);
            }
            memory.see_place(link);
            if entity.id() != root.id() {
                if link.inherit != Inherit2d::All {
                    (has_own_axes, zoom) = (true, f32::max(zoom, 1.0));
                }
                distance += zoom * memory.distance;
                zoom *= link.transform.scale.xy().abs().max_element()
                    * link.affine.map_or(1.0, greatest_zoom);
                if let Some(rig) = self.roots.get_mut(entity.id()) {
                    rig.is_nested = true;
                    self.changed.push(entity.id());
                }
            }
            zoom *= self.bend_of(entity).unwrap_or(1.0);
            own_radius = f32::max(own_radius, distance + zoom * self.radius_of(world, entity));
            let children = children_of(world, entity, root.id());
            let children = children.filter(|child| child.contains::<Transform>());
            stack.extend(children.map(|child| (child, distance, zoom)));
            next = stack.pop();
        }
        if let Some(rig) = self.roots.get_mut(root.id()) {
            *rig = Rig {
                own_radius,
                has_own_axes,
                is_surveyed: true,
                stance: rig.stance,
                ..default()
            };
            rig.place(root.get().unwrap_or(&GlobalTransform::IDENTITY), root.get());
            self.changed.push(root.id());
        }
    }

    /// Of what the entity itself draws, in any cell of its atlas. This also notes its assets.
    fn radius_of(&mut self, world: &World, entity: EntityRef) -> f32 {
        let sprite = sprite_of(entity);
        let piece = sprite.as_deref().map(|sprite| SpritePiece::of(entity, sprite));
        let pictures = Pictures::of(world);
        if let Some((pictures, memory)) = pictures.zip(self.memories.get_mut(entity.id())) {
            memory.see_sprite(pictures, piece);
            self.assets.extend(memory.assets());
        }
        let Some((SpritePiece { sprite, anchor, image, layout, .. }, pictures)) =
            piece.zip(pictures)
        else {
            self.assets.extend(entity.get::<Mesh2d>().map(|mesh| mesh.id().untyped()));
            let unknown = if entity.contains::<VisibilityClass>() { f32::INFINITY } else { 0.0 };
            // A camera that we do not look through may see a `Mesh3d`.
            let bounds = bounds_of(entity).filter(|_| !entity.contains::<Mesh3d>());
            return bounds
                .map_or(unknown, |bounds| bounds.min.abs().max(bounds.max.abs()).length());
        };
        let largest_cell = || {
            let cells = pictures.atlases.get(layout?)?.textures.iter();
            let largest = || cells.fold(Vec2::ZERO, |all, cell| all.max(cell.size().as_vec2()));
            Some(*self.largest_cells.entry(layout?).or_insert_with(largest))
        };
        let part = || sprite.rect.map(|rect| rect.size()).or_else(largest_cell);
        let size = (sprite.custom_size)
            .or_else(|| part().filter(|_| !sprite.image_mode.uses_slices()))
            .or_else(|| Some(pictures.images.get(image)?.size_f32()));
        (size.unwrap_or_default() * (anchor.as_vec().abs() + 0.5)).length()
    }
}

/// No length grows by more than this. For a plain turn or scale, it is exact.
#[inline(always)]
fn greatest_zoom(AffineTransform2d { x_axis: x, y_axis: y, .. }: AffineTransform2d) -> f32 {
    (x.length_squared().max(y.length_squared()) + x.dot(y).abs()).sqrt()
}
