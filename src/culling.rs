//! Corrects Bevy's frustum culling for sheared and collapsed entities.
//!
//! Bevy first tests a sphere that reaches one corner of the bounds. Under a shear another corner
//! can be further out, so an entity that is partly on screen is dropped. We run afterwards and put
//! those back, if they pass the rest of Bevy's own tests.

use core::any::TypeId;

use bevy::camera::primitives::{Aabb, Frustum, Sphere};
use bevy::camera::visibility::{
    NoCpuCulling, NoFrustumCulling, RenderLayers, SetViewVisibility, VisibilityClass,
    VisibilityRange, VisibilitySystems, VisibleEntities, VisibleEntityRanges,
    check_visibility_cpu_culling,
};
use bevy::ecs::change_detection::Tick;
use bevy::ecs::entity::EntityHashMap;
use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy::utils::Parallel;

use crate::compose::HasShape;
use crate::math::AffineTransform2d;
use crate::propagation::ShapedEntities;
use crate::sets::AffineSystems;

pub(crate) struct CullingPlugin;

impl Plugin for CullingPlugin {
    fn build(&self, app: &mut App) {
        let set = AffineSystems::Cull
            .in_set(VisibilitySystems::CheckVisibility)
            .after(AffineSystems::Propagate)
            .after(check_visibility_cpu_culling);
        app.configure_sets(PostUpdate, set)
            .add_systems(PostUpdate, correct_culling.run_if(is_needed).in_set(AffineSystems::Cull));
    }
}

/// An entity outside the hierarchy, whose `GlobalTransform` one of our features writes.
#[derive(Component, Default)]
pub(crate) struct PlacedByUs;

type View = (
    Entity,
    &'static Camera,
    &'static Frustum,
    Option<&'static RenderLayers>,
    Has<NoCpuCulling>,
    &'static mut VisibleEntities,
);

type Bounded =
    (Entity, &'static GlobalTransform, &'static Aabb, &'static ViewVisibility, Has<PlacedByUs>);

type Drawable = (
    &'static InheritedVisibility,
    &'static mut ViewVisibility,
    Option<&'static VisibilityClass>,
    Option<&'static RenderLayers>,
    Has<VisibilityRange>,
    Has<NoFrustumCulling>,
);

/// A root with no affine cannot be sheared.
type MayBeSheared =
    (Or<(With<AffineTransform2d>, With<ChildOf>, With<PlacedByUs>)>, Without<NoCpuCulling>);

#[derive(Default)]
struct Scratch {
    frusta: Vec<(Entity, Frustum, SidePlanes)>,
    findings: Parallel<Vec<Finding>>,
    /// View, visibility class and entity.
    restored: Vec<(Entity, TypeId, Entity)>,
    collapsed: Collapsed,
}

/// The entities that we have hidden, each with the tick at which its visibility last changed.
#[derive(Default)]
struct Collapsed {
    now: EntityHashMap<Tick>,
    before: EntityHashMap<Tick>,
}

impl Collapsed {
    fn hide(&mut self, entity: Entity, mut visibility: Mut<ViewVisibility>) {
        *visibility = ViewVisibility::HIDDEN;
        // Bevy shows and flags it anew in every frame, though nobody else ever sees it shown.
        let since = self.before.get(&entity).copied().unwrap_or(visibility.last_changed());
        visibility.set_last_changed(since);
        self.now.insert(entity, since);
    }

    fn start_frame(&mut self) {
        core::mem::swap(&mut self.now, &mut self.before);
        self.now.clear();
    }
}

enum Finding {
    Dropped { view: Entity, entity: Entity },
    Collapsed(Entity),
}

/// A run condition, so that no task is started for a scene with nothing to correct.
fn is_needed(
    affines: Query<(), Or<(HasShape, With<PlacedByUs>)>>,
    cameras: Query<(), With<Camera>>,
) -> bool {
    !affines.is_empty() && !cameras.is_empty()
}

fn correct_culling(
    mut entities: ParamSet<(Query<Bounded, MayBeSheared>, Query<Drawable, Without<NoCpuCulling>>)>,
    mut views: Query<View>,
    ranges: Option<Res<VisibleEntityRanges>>,
    shaped: Res<ShapedEntities>,
    mut scratch: Local<Scratch>,
) {
    let Scratch { frusta, findings, restored, collapsed } = &mut *scratch;
    collapsed.start_frame();
    frusta.clear();
    for (view, camera, frustum, _, sees_everything, _) in &views {
        if camera.is_active && !sees_everything {
            frusta.push((view, *frustum, SidePlanes::of(frustum)));
        }
    }

    let has_one_view = views.iter().filter(|(_, camera, ..)| camera.is_active).count() == 1;

    entities.p0().par_iter().for_each_init(
        || findings.borrow_local_mut(),
        |findings, (entity, global, aabb, visibility, is_placed_by_us)| {
            let is_ours = || is_placed_by_us || shaped.contains(entity);
            let world = global.affine();
            if visibility.get() {
                if is_flattened(&world, aabb) && is_ours() {
                    return findings.push(Finding::Collapsed(entity));
                } else if has_one_view {
                    return;
                }
            }
            for (view, frustum, sides) in frusta.iter() {
                if sides.may_be_reached(&world, aabb)
                    && is_wrongly_dropped(frustum, global, aabb)
                    && is_ours()
                {
                    findings.push(Finding::Dropped { view: *view, entity });
                }
            }
        },
    );

    let mut drawables = entities.p1();
    for finding in findings.iter_mut().flat_map(|findings| findings.drain(..)) {
        match finding {
            Finding::Collapsed(entity) => {
                if let Ok((_, visibility, ..)) = drawables.get_mut(entity)
                    && visibility.get()
                {
                    collapsed.hide(entity, visibility);
                }
            }
            Finding::Dropped { view, entity } => {
                let (Ok(drawable), Ok((_, _, _, view_layers, ..))) =
                    (drawables.get_mut(entity), views.get(view))
                else {
                    continue;
                };
                let (inherited, mut visibility, classes, layers, has_range, never_culled) =
                    drawable;
                let in_range = !has_range
                    || ranges
                        .as_ref()
                        .is_none_or(|ranges| ranges.entity_is_in_range_of_view(entity, view));
                let on_layer =
                    view_layers.unwrap_or_default().intersects(layers.unwrap_or_default());
                if inherited.get() && on_layer && in_range && !never_culled {
                    visibility.set_visible();
                    let classes = classes.into_iter().flat_map(|classes| classes.iter());
                    restored.extend(classes.map(|&class| (view, class, entity)));
                }
            }
        }
    }
    update_lists(&mut views, restored, &collapsed.now);
}

/// The renderer relies on each view's lists being sorted.
fn update_lists(
    views: &mut Query<View>,
    restored: &mut Vec<(Entity, TypeId, Entity)>,
    collapsed: &EntityHashMap<Tick>,
) {
    restored.sort_unstable();
    for group in restored.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
        let (view, class, _) = group[0];
        if let Ok((.., mut visible)) = views.get_mut(view) {
            merge_sorted(visible.get_mut(class), group.iter().map(|&(.., entity)| entity));
        }
    }
    restored.clear();

    if !collapsed.is_empty() {
        for (.., mut visible) in views {
            for list in visible.entities.values_mut() {
                list.retain(|entity| !collapsed.contains_key(entity));
            }
        }
    }
}

fn merge_sorted(
    list: &mut Vec<Entity>,
    additions: impl DoubleEndedIterator<Item = Entity> + ExactSizeIterator,
) {
    let mut unmoved = list.len();
    list.resize(unmoved + additions.len(), Entity::PLACEHOLDER);
    for (earlier_additions, entity) in additions.enumerate().rev() {
        let place = list[..unmoved].partition_point(|&other| other < entity);
        list.copy_within(place..unmoved, place + earlier_additions + 1);
        list[place + earlier_additions] = entity;
        unmoved = place;
    }
}

/// Whether a flat shape has no area left. Rounding would still give it a stray pixel or click.
#[inline(always)]
fn is_flattened(world: &Affine3A, aabb: &Aabb) -> bool {
    const PARALLEL: f32 = 4.0 * f32::EPSILON;
    let (x, y) = (world.x_axis, world.y_axis);
    // Most shapes show plenty of area head-on, and that takes a fraction of the work to see.
    let (longest, head_on) = (x.abs().max(y.abs()), x * y.yxz());
    if Vec3A::splat((head_on.x - head_on.y).abs()).cmpgt(longest * longest * (4.0 * PARALLEL)).all()
    {
        return false;
    }
    let area = x.cross(y).abs();
    let lengths = x.abs().max_element() * y.abs().max_element();
    area.cmple(Vec3A::splat(PARALLEL * lengths)).all() && aabb.half_extents.z == 0.0
}

/// Whether the box has an area and passes Bevy's exact test, but failed its sphere test.
#[inline(never)]
fn is_wrongly_dropped(frustum: &Frustum, global: &GlobalTransform, aabb: &Aabb) -> bool {
    let world = global.affine();
    let sphere = Sphere {
        center: world.transform_point3a(aabb.center),
        radius: global.radius_vec3a(aabb.half_extents),
    };
    !frustum.intersects_sphere(&sphere, false)
        && frustum.intersects_obb(aabb, &world, true, false)
        && !is_flattened(&world, aabb)
}

/// A frustum's four side planes, one to a SIMD lane.
struct SidePlanes {
    transposed: Mat4,
    /// `transposed` without its signs.
    magnitudes: Mat4,
}

impl SidePlanes {
    fn of(frustum: &Frustum) -> Self {
        let [left, right, top, bottom, ..] = frustum.half_spaces.map(|plane| plane.normal_d());
        let transposed = Mat4::from_cols(left, right, top, bottom).transpose();
        Self { transposed, magnitudes: transposed.abs() }
    }

    /// A quick filter, by an upright box round the entity's origin that holds all of it.
    #[inline(always)]
    fn may_be_reached(&self, world: &Affine3A, aabb: &Aabb) -> bool {
        let along = |planes: &Mat4, v: Vec3A| {
            planes.x_axis * v.x + planes.y_axis * v.y + planes.z_axis * v.z
        };
        let reach = world.matrix3.abs() * (aabb.center.abs() + aabb.half_extents.abs());
        let distance = along(&self.transposed, world.translation) + self.transposed.w_axis;
        (distance + along(&self.magnitudes, reach)).cmpge(Vec4::ZERO).all()
    }
}
