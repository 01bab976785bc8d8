//! Keeps the size and the feet of each rig between frames, and lists those that are near a camera.
//!
//! When [`changes`] marks a rig, the rig gets a new bounding circle, which is cheap to find. Finding
//! its feet needs the texels of its images, so that waits until the circle comes near a camera.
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
use super::boundary::children_of;
use super::first_frame::FirstFrame;
use super::geometry::{Pictures, SpritePiece, bounds_of};
use super::rest_shape::RestShape;
use crate::changed_rows::ChangedRows;
use crate::compat::sprites::sprite_of;
use crate::compose::{Inherit2d, Link};
use crate::entity_table::EntityTable;
use crate::hierarchy::{Descendants, ancestors, ancestors_in};
use crate::math::AffineTransform2d;
use crate::world_space::GlobalTransformExt;

#[derive(Resource, Default)]
pub(crate) struct Rigs {
    /// The rigs that can reach a camera in this frame: themselves, or by a shadow or a copy.
    pub near: Vec<Entity>,
    /// Holds the ground below each rig in `near`.
    pub near_bounds: Rect,
    roots: EntityTable<Rig>,
    /// Apart from `roots`, since every one is read in every frame.
    circles: EntityTable<BoundingCircle>,
    /// For every entity in any rig.
    pub(super) first_frames: EntityTable<FirstFrame>,
    /// The roots that have come, gone, moved or changed in this frame, or have new settings.
    pub changed: Vec<Entity>,
    frame: u32,
    /// Counts the entities that have become roots.
    arrived: u64,
    /// The roots that need a new radius.
    stale: Vec<Entity>,
    /// The entities that have gained or lost one of `kinds`, each with that component.
    arrivals: Vec<(Entity, ComponentId)>,
    kinds: Vec<Kind>,
    /// The images, atlases and meshes that any rig uses.
    pub(super) assets: HashSet<UntypedAssetId>,
    pub(super) largest_cells: HashMap<AssetId<TextureAtlasLayout>, Vec2>,
}

/// A component that makes a root.
struct Kind {
    id: ComponentId,
    /// The component can move a point of the rig to this many times the rig's radius.
    bend: f32,
    list_edited: Box<dyn FnMut(&World, &mut Vec<Entity>) + Send + Sync>,
}

/// A rig's bounds in the world, at rest.
struct BoundingCircle {
    center: Vec2,
    /// It also holds the ground below the feet.
    radius: f32,
    /// No point of the rig is further than this from the ground below its feet.
    span: f32,
    has_inner_rigs: bool,
}

#[derive(Default)]
struct Rig {
    /// The bounding radius in the root's own coordinates.
    own_radius: f32,
    rest_shape: Option<RestShape>,
    has_radius: bool,
    is_measured: bool,
    near_in_frame: u32,
    /// The value of `Rigs::arrived` when the entity became a root.
    arrival: u64,
    /// Another rig lies in this one.
    has_inner_rigs: bool,
    /// A descendant has an `Inherit2d`, and so does not shrink with the root.
    has_own_axes: bool,
}

impl Rig {
    #[inline(always)]
    fn circle(&self, global: &GlobalTransform, caster: Option<&Caster2d>) -> BoundingCircle {
        let plane = global.to_affine_2d();
        let (mut radius, mut zoom) = (self.own_radius, greatest_zoom(plane));
        let lift = caster.map_or(0.0, |caster| caster.height.abs());
        if let Some(caster) = caster {
            radius = radius.max(caster.feet.map_or(0.0, Vec2::length));
            radius *= caster.thickness.clamp(1.0, 4.0);
        }
        if self.has_own_axes {
            zoom = zoom.max(1.0);
        }
        // On a slanted base line, a point's height and its way along the line are both longer.
        let slant = if plane.x_axis.y == 0.0 && plane.y_axis.x == 0.0 { 1.0 } else { 2.0 };
        BoundingCircle {
            center: plane.translation,
            radius: radius * zoom + lift,
            span: slant * (2.0 * radius * zoom + lift),
            has_inner_rigs: self.has_inner_rigs,
        }
    }
}

/// Makes each entity with a `C` the root of a rig. `C` must have [`note_arrival`] as its hooks.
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

/// This is a hook, since a game that despawns all its entities would despawn an observer too.
pub(crate) fn note_arrival(mut world: DeferredWorld, context: HookContext) {
    if let Some(mut rigs) = world.get_resource_mut::<Rigs>() {
        rigs.arrivals.push((context.entity, context.component_id));
    }
}

impl Rigs {
    /// As of the last frame in which the rig was near a camera.
    #[inline(always)]
    pub fn rest_shape(&self, root: Entity) -> Option<&RestShape> {
        self.roots.get(root)?.rest_shape.as_ref()
    }

    #[inline(always)]
    pub fn is_near(&self, root: Entity) -> bool {
        self.roots.get(root).is_some_and(|rig| rig.near_in_frame == self.frame)
    }

    /// A number that grows in the order in which the rigs were spawned.
    #[inline(always)]
    pub fn arrival(&self, root: Entity) -> u64 {
        self.roots.get(root).map_or(0, |rig| rig.arrival)
    }

    /// Moves the entity's bounding circle, if it is a root.
    #[inline(always)]
    pub(super) fn place(
        &mut self,
        entity: Entity,
        global: &GlobalTransform,
        caster: Option<&Caster2d>,
    ) {
        if let Some(rig) = self.roots.get(entity) {
            self.circles.insert(entity, rig.circle(global, caster));
            self.changed.push(entity);
        }
    }

    pub(super) fn is_in_use(&self) -> bool {
        !(self.roots.is_empty() && self.arrivals.is_empty())
    }

    /// Gives each rig that holds the entity a new radius and new feet, later in this frame. This
    /// climbs by the remembered parents, since the entity may have been despawned or have just left.
    pub(super) fn mark(&mut self, entity: Entity) {
        for above in ancestors(entity, |child| self.first_frames.get(child)?.parent) {
            if let Some(rig) = self.roots.get_mut(above).filter(|rig| rig.has_radius) {
                rig.has_radius = false;
                self.stale.push(above);
            }
        }
    }

    /// Starts this frame's [`changed`](Self::changed).
    pub(super) fn list_changed_settings(&mut self, world: &World) {
        self.changed.clear();
        self.kinds.iter_mut().for_each(|kind| (kind.list_edited)(world, &mut self.changed));
    }

    pub(super) fn add_and_remove_roots(&mut self, world: &World) {
        let mut arrivals = core::mem::take(&mut self.arrivals);
        for (id, kind) in arrivals.drain(..) {
            self.mark(id);
            let entity = world.get_entity(id).ok();
            let Some(entity) = entity.filter(|&entity| self.bend_of(entity).is_some()) else {
                self.roots.remove(id);
                self.circles.remove(id);
                self.changed.push(id);
                continue;
            };
            // A spring that is added in mid-stride must not move a shadow.
            let is_caster = |above| world.get::<Caster2d>(above).is_some();
            let is_new_caster = world.component_id::<Caster2d>() == Some(kind) && is_caster(id);
            if is_new_caster || !ancestors_in(world, id).any(is_caster) {
                Descendants::default().for_each(entity.id(), |next| {
                    self.first_frames.remove(next);
                    children_of(world.get_entity(next).ok()?)
                });
            }
            self.arrived += 1;
            let new = || Rig { arrival: self.arrived, ..default() };
            self.roots.get_or_insert_with(id, new).has_radius = false;
            self.stale.push(id);
        }
        self.arrivals = arrivals;
        if self.roots.is_empty() {
            *self = Self { kinds: core::mem::take(&mut self.kinds), ..default() };
        }
    }

    /// The product of [`Kind::bend`] for the entity's components. `None` if it is no root.
    fn bend_of(&self, entity: EntityRef) -> Option<f32> {
        let own = self.kinds.iter().filter(|kind| entity.contains_id(kind.id));
        own.map(|kind| kind.bend).reduce(|all, bend| all * bend)
    }

    pub(super) fn update_stale_radii(&mut self, world: &World) {
        let mut stale = core::mem::take(&mut self.stale);
        for root in stale.drain(..) {
            if self.roots.get(root).is_some_and(|rig| !rig.has_radius)
                && let Ok(root) = world.get_entity(root)
            {
                self.update_radius(world, root);
            }
        }
        self.stale = stale;
    }

    /// Updates the rig's first frames, and finds a radius that holds however its pieces turn.
    fn update_radius(&mut self, world: &World, root: EntityRef) {
        let (mut own_radius, mut has_own_axes, mut has_inner_rigs) = (0.0, false, false);
        // Each entity gets the greatest distance of its parent from the root, and the parent's zoom.
        Descendants::default().walk(root.id(), (0.0, 1.0), |id, (mut distance, mut zoom)| {
            let entity = world.get_entity(id).ok()?;
            let link = Link::new(entity.get()?, entity.get(), entity.get());
            let parent = entity.get().map(ChildOf::parent);
            let first =
                self.first_frames.get_or_insert_with(entity.id(), || FirstFrame::new(parent, link));
            if first.parent != parent {
                *first = FirstFrame::new(parent, link);
            }
            first.update_link(link);
            if entity.id() != root.id() {
                if link.inherit != Inherit2d::All {
                    (has_own_axes, zoom) = (true, f32::max(zoom, 1.0));
                }
                distance += zoom * first.distance;
                zoom *= link.transform.scale.xy().abs().max_element()
                    * link.affine.map_or(1.0, greatest_zoom);
                has_inner_rigs |= self.roots.contains(id);
            }
            zoom *= self.bend_of(entity).unwrap_or(1.0);
            own_radius = f32::max(own_radius, distance + zoom * self.radius_of(world, entity));
            Some((children_of(entity)?, (distance, zoom)))
        });
        if let Some(rig) = self.roots.get_mut(root.id()) {
            *rig = Rig {
                own_radius,
                has_own_axes,
                has_inner_rigs,
                arrival: rig.arrival,
                has_radius: true,
                rest_shape: rig.rest_shape,
                ..default()
            };
        }
        self.place(root.id(), root.get().unwrap_or(&GlobalTransform::IDENTITY), root.get());
    }

    /// The radius of what the entity itself draws, in any cell of its atlas. Also lists its assets.
    fn radius_of(&mut self, world: &World, entity: EntityRef) -> f32 {
        let sprite = sprite_of(entity);
        let piece = sprite.as_deref().map(|sprite| SpritePiece::of(entity, sprite));
        let pictures = Pictures::of(world);
        if let Some((pictures, first)) = pictures.zip(self.first_frames.get_mut(entity.id())) {
            first.update_sprite(pictures, piece);
            self.assets.extend(first.assets());
        }
        let Some((SpritePiece { sprite, anchor, image, layout, .. }, pictures)) =
            piece.zip(pictures)
        else {
            self.assets.extend(entity.get::<Mesh2d>().map(|mesh| mesh.id().untyped()));
            let unknown = if entity.contains::<VisibilityClass>() { f32::INFINITY } else { 0.0 };
            // A 3D camera may see a `Mesh3d` anywhere, and only 2D cameras are in the visible area.
            let bounds = if entity.contains::<Mesh3d>() { None } else { bounds_of(entity) };
            return bounds
                .map_or(unknown, |bounds| bounds.min.abs().max(bounds.max.abs()).length());
        };
        let largest_cell = || {
            let cells = pictures.atlases.get(layout?)?.textures.iter();
            let largest = || cells.fold(Vec2::ZERO, |all, cell| all.max(cell.size().as_vec2()));
            Some(*self.largest_cells.entry(layout?).or_insert_with(largest))
        };
        let part = || match sprite.image_mode.uses_slices() {
            true => None,
            false => sprite.rect.map(|rect| rect.size()).or_else(largest_cell),
        };
        let size = (sprite.custom_size)
            .or_else(part)
            .or_else(|| Some(pictures.images.get(image)?.size_f32()));
        (size.unwrap_or_default() * (anchor.as_vec().abs() + 0.5)).length()
    }
}

/// No length grows by more than this. For a plain turn or scale, it is exact.
#[inline(always)]
fn greatest_zoom(AffineTransform2d { x_axis: x, y_axis: y, .. }: AffineTransform2d) -> f32 {
    (x.length_squared().max(y.length_squared()) + x.dot(y).abs()).sqrt()
}
