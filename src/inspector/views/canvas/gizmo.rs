//! The selection as one camera shows it.

use bevy::math::FloatOrd;
use bevy::prelude::*;

use super::cage::Cage;
use super::camera_view::CameraView;
use super::drag::Frames;
use super::mirror::Mirror;
use super::placement::Placement;
use crate::inspector::model::bounds::BoundsCache;
use crate::inspector::model::{MatrixWithParts, Model, Snapshot, copies};
use crate::math::AffineTransform2d;

/// Half the size, in points, of the cage around an entity that has no bounds.
const AXES_REACH: f32 = 48.0;

pub struct SelectionGizmo {
    /// The entities that a drag moves.
    pub members: Vec<Placement>,
    /// What the handles act on: the one entity, or for several, their plane.
    pub subject: Snapshot,
    pub frames: Frames,
    /// In the subject's local plane.
    pub bounds: Rect,
    pub cage: Cage,
    /// With several selected, each one's rectangle, from a square of side 2 to the screen.
    pub outlines: Vec<AffineTransform2d>,
}

impl SelectionGizmo {
    /// `held` is the subject and the bounds of a drag that is under way.
    pub fn new(
        model: &Model,
        world: &World,
        view: &CameraView,
        cache: &mut BoundsCache,
        held: Option<(Snapshot, Rect)>,
    ) -> Result<Self, String> {
        if model.selection.count() > 1 {
            return Self::of_several(model, world, view, cache, held);
        }
        let entity = model.selection.primary().ok_or("nothing is selected")?;
        Self::of_one(model, world, entity, view, cache, held)
    }

    pub fn of_one(
        model: &Model,
        world: &World,
        entity: Entity,
        view: &CameraView,
        cache: &mut BoundsCache,
        held: Option<(Snapshot, Rect)>,
    ) -> Result<Self, String> {
        let placement = Placement::new(world, entity, view)?;
        let subject = model.history.snapshot(world, entity).unwrap_or_default();
        let own = cache.of(world, entity);
        let reach = AXES_REACH * placement.frames.base_from_screen.determinant().abs().sqrt();
        let bounds = held.map(|(_, bounds)| bounds).or(own);
        let bounds = bounds.unwrap_or(Rect::from_center_half_size(Vec2::ZERO, Vec2::splat(reach)));
        let screen_from_base = placement.frames.base_from_screen.try_inverse().unwrap_or_default();
        let directions = screen_from_base * subject.affine_or_identity().unscaled();
        let cage = Cage::new(
            placement.screen_from_local,
            directions,
            bounds,
            Some(subject.affine_or_identity().parts.pivot),
            view.area,
        );
        let mirror =
            copies::source(world, entity).and(placement.screen_from_world.try_inverse()).and_then(
                |world_from_screen| Mirror::of(placement.screen_from_local * world_from_screen),
            );
        let cage = Cage {
            mirror,
            shows_axes: own.is_none(),
            ..cage.ok_or("its outline is too large to draw")?
        };
        Ok(Self {
            members: vec![placement],
            subject,
            frames: placement.frames,
            bounds,
            cage,
            outlines: Vec::new(),
        })
    }

    fn of_several(
        model: &Model,
        world: &World,
        view: &CameraView,
        cache: &mut BoundsCache,
        held: Option<(Snapshot, Rect)>,
    ) -> Result<Self, String> {
        let place = |entity| Placement::new(world, entity, view);
        let primary = place(model.selection.primary().ok_or("nothing is selected")?);
        let members: Vec<_> =
            model.selection.topmost(world).filter_map(|entity| place(entity).ok()).collect();
        let screen_from_world =
            primary.or_else(|reason| members.last().copied().ok_or(reason))?.screen_from_world;
        let world_from_screen = screen_from_world.try_inverse().unwrap_or_default();
        let outline = |entity| {
            let bounds = cache.of(world, entity).unwrap_or_default();
            Some(
                place(entity).ok()?.screen_from_local
                    * AffineTransform2d::from_scale(bounds.half_size())
                        .with_translation(bounds.center()),
            )
        };
        let outlines: Vec<_> = model.selection.iter().filter_map(outline).collect();
        let (subject, bounds) = held.unwrap_or_else(|| {
            let each = outlines.iter().map(|&outline| {
                (world_from_screen * outline).transform_rect(Rect::new(-1.0, -1.0, 1.0, 1.0))
            });
            let bounds = each.fold(Rect::EMPTY, |all, one| all.union(one));
            (
                Snapshot {
                    affine: Some(MatrixWithParts::default().with_pivot(bounds.center())),
                    ..default()
                },
                bounds,
            )
        });
        let screen_from_local = screen_from_world
            * AffineTransform2d::from_translation(subject.transform.translation.xy())
            * subject.affine_or_identity().matrix;
        let cage = Cage::new(screen_from_local, screen_from_world, bounds, None, view.area);
        let frames =
            Frames { parent_from_screen: world_from_screen, base_from_screen: world_from_screen };
        Ok(Self {
            members,
            subject,
            frames,
            bounds,
            cage: cage.ok_or("their outline is too large to draw")?,
            outlines,
        })
    }

    /// Whether a UI node is what the handles act on.
    pub fn is_on_ui(&self) -> bool {
        self.members.iter().any(|member| member.is_node)
    }

    /// Keeps the knobs clear of the panel, and adds those of shadows and lamps.
    #[cfg_attr(not(feature = "shadows"), expect(unused_variables))]
    pub fn beside_panel(mut self, world: &World, canvas: Rect) -> Self {
        let visible = self.cage.viewport.intersect(canvas);
        self.cage.reachable = if visible.is_empty() { self.cage.viewport } else { visible };
        #[cfg(feature = "shadows")]
        if let ([placement], false) = (&self.members[..], self.is_group()) {
            self.cage.lights =
                super::light_handles::of(world, placement, self.cage.exact, self.cage.reachable);
        }
        self
    }

    pub fn is_group(&self) -> bool {
        !self.outlines.is_empty()
    }
}

/// The view that shows an entity: that under the pointer, or else the last one, or else the largest.
pub fn view_for<'a>(
    world: &World,
    entity: Entity,
    views: &'a [CameraView],
    pointer: Option<Vec2>,
    last: Option<Entity>,
) -> Option<&'a CameraView> {
    views.iter().max_by_key(|view| {
        let sees = view.sees(world, entity);
        let origin = Placement::new(world, entity, view)
            .map(|placement| placement.screen_from_local.translation);
        let shows = sees && origin.is_ok_and(|origin| view.area.contains(origin));
        let is_pointed_at = shows && pointer.is_some_and(|pointer| view.covers(pointer));
        let area = if is_pointed_at { 0.0 } else { view.area.size().element_product() };
        (sees, is_pointed_at, !is_pointed_at && Some(view.camera) == last, shows, FloatOrd(area))
    })
}
