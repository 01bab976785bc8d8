//! Corrects Bevy's frustum culling for sheared and collapsed entities.
//!
//! Bevy first tests a sphere that reaches one corner of the bounds. Under a shear another corner
//! can be further out, so an entity that is partly on screen is dropped. We run afterwards and put
//! those back, if they pass the rest of Bevy's own tests.

mod geometry;

use core::any::TypeId;

use bevy::camera::primitives::{Aabb, Frustum};
use bevy::camera::visibility::{
    NoCpuCulling, NoFrustumCulling, RenderLayers, SetViewVisibility, VisibilityClass,
    VisibilityRange, VisibilitySystems, VisibleEntities, VisibleEntityRanges,
    check_visibility_cpu_culling,
};
use bevy::ecs::change_detection::Tick;
use bevy::ecs::entity::EntityHashMap;
use bevy::prelude::*;
use bevy::utils::Parallel;

use crate::compose::HasAffine;
use crate::math::AffineTransform2d;
use crate::propagation::UnderAffine;
use crate::schedule::AffineSystems;
use geometry::{Footprint, SidePlanes, faces_the_view, is_flattened, is_wrongly_dropped};

pub(crate) struct CullingPlugin;

impl Plugin for CullingPlugin {
    fn build(&self, app: &mut App) {
        let set = AffineSystems::Cull
            .in_set(VisibilitySystems::CheckVisibility)
            .after(AffineSystems::Propagate)
            .after(check_visibility_cpu_culling);
        app.init_resource::<ShearedForNow>()
            .configure_sets(PostUpdate, set)
            .add_systems(PostUpdate, correct_culling.run_if(is_needed).in_set(AffineSystems::Cull));
    }
}

/// An entity outside the hierarchy, whose `GlobalTransform` one of our features writes.
#[derive(Component, Default)]
pub(crate) struct PlacedByUs;

/// The entities that are bent in this frame, which need have no affine.
#[derive(Resource, Default)]
pub(crate) struct ShearedForNow(pub Vec<Entity>);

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

type Affines<'w, 's> = Query<'w, 's, (), Or<(HasAffine, With<PlacedByUs>)>>;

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
    affines: Affines,
    sheared: Res<ShearedForNow>,
    cameras: Query<(), With<Camera>>,
) -> bool {
    (!affines.is_empty() || !sheared.0.is_empty()) && !cameras.is_empty()
}

fn correct_culling(
    mut entities: ParamSet<(
        Query<Bounded, MayBeSheared>,
        Query<Drawable, Without<NoCpuCulling>>,
        Query<Bounded, Without<NoCpuCulling>>,
    )>,
    mut views: Query<View>,
    ranges: Option<Res<VisibleEntityRanges>>,
    (under_affine, sheared): (Res<UnderAffine>, Res<ShearedForNow>),
    affines: Affines,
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

    let footprint = Footprint::of(frusta.iter().map(|(_, frustum, _)| frustum));

    let is_suspect = |global: &GlobalTransform, aabb: &Aabb, visibility: &ViewVisibility| {
        if visibility.get() {
            !has_one_view || !faces_the_view(&global.affine())
        } else {
            footprint.may_be_reached(&global.affine(), aabb)
        }
    };
    let bounded = entities.p2();
    for (entity, global, aabb, visibility, _) in sheared.0.iter().flat_map(|&it| bounded.get(it)) {
        if is_suspect(global, aabb, visibility) && !under_affine.contains(entity) {
            examine(entity, global, aabb, frusta, &mut findings.borrow_local_mut());
        }
    }
    if !affines.is_empty() {
        entities.p0().par_iter().for_each_init(
            || findings.borrow_local_mut(),
            #[inline(always)]
            |findings, (entity, global, aabb, visibility, is_placed_by_us)| {
                if is_suspect(global, aabb, visibility)
                    && (is_placed_by_us || under_affine.contains(entity))
                {
                    examine(entity, global, aabb, frusta, findings);
                }
            },
        );
    }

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

#[inline(never)]
fn examine(
    entity: Entity,
    global: &GlobalTransform,
    aabb: &Aabb,
    frusta: &[(Entity, Frustum, SidePlanes)],
    findings: &mut Vec<Finding>,
) {
    let world = global.affine();
    if is_flattened(&world, aabb) {
        return findings.push(Finding::Collapsed(entity));
    }
    for (view, frustum, sides) in frusta {
        if sides.straddle(&world, aabb) && is_wrongly_dropped(frustum, global, aabb) {
            findings.push(Finding::Dropped { view: *view, entity });
        }
    }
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
