//! Measures a rig at rest, in its own coordinates: its feet and its bounds.

use bevy::math::Affine3A;
use bevy::prelude::*;

use super::entity_table::EntityTable;
use super::finder::{Root, is_disabled};
use super::geometry::{
    EVERYWHERE, Pictures, Shape, SpritePiece, describe, is_tile_layer, of_sprite,
};
use super::memory::Memory;
use super::outlines::Outlines;
use crate::compat::sprites::sprite_of;
use crate::math::AffineTransform2d;

#[derive(Clone, Copy)]
pub(crate) struct Stance {
    /// The middle of the lowest texels that are at least half opaque.
    pub feet: Vec2,
    pub bounds: Rect,
    /// The height of the tallest piece, or of one tile of a map.
    pub tallest: f32,
    /// The texels of one of its images cannot be read.
    pub is_compressed: bool,
}

/// No stance if the rig draws nothing. The flag says that nothing in it is still loading.
pub(super) fn measure(
    world: &World,
    root: EntityRef,
    memories: &EntityTable<Memory>,
    outlines: &mut Outlines,
) -> (Option<Stance>, bool) {
    let pictures = Pictures::of(world);
    let (kind, mut is_loaded) = (Root::of_rig(root), true);
    let (mut solid, mut bounds) = (Lowest::default(), Rect::EMPTY);
    let (mut tallest, mut is_compressed) = (0.0, false);
    // Hiding the root moves no feet, so it counts as visible.
    let (mut next, mut stack) = (Some((root, Affine3A::IDENTITY, true)), Vec::new());
    while let Some((entity, place, is_visible)) = next {
        let (matrix, mut own) = (AffineTransform2d::from_xy_of(place), Rect::EMPTY);
        let mut add = |shape: Shape| {
            let matrix = matrix * shape.place;
            let rect = matrix.transform_rect(shape.bounds);
            if matrix.determinant() == 0.0 || !rect.size().is_finite() {
                return;
            }
            (bounds, own) =
                (bounds.union(rect), if shape.is_tile { rect } else { own.union(rect) });
            tallest = own.height().max(tallest);
            let image = pictures.and_then(|pictures| pictures.images.get(shape.source.image));
            is_compressed |= image.is_some_and(Image::is_compressed);
            if solid.may_gain(rect.min.y) {
                let add = |corner| solid.add(matrix.transform_point(corner));
                outlines.for_each_corner(world, &shape, None, add);
            }
        };
        if is_visible && !is_disabled(world, entity) {
            let described = match sprite_of(entity).zip(memories.get(entity.id())) {
                Some((sprite, memory)) => {
                    memory.in_first_frame(SpritePiece::of(entity, &sprite), |first| {
                        match pictures {
                            Some(pictures) => of_sprite(pictures, first, EVERYWHERE, add),
                            // In an app with no assets, as in a game's tests, a sprite is its rectangle.
                            None => sprite
                                .custom_size
                                .map(|size| add(Shape::blank(-first.anchor.as_vec() * size, size))),
                        }
                    })
                }
                None => describe(world, entity, EVERYWHERE, add),
            };
            is_loaded &= described.is_some() || pictures.is_none();
        }
        let children = children_of(world, entity, root.id()).filter(|&it| !kind.leaves_out(it));
        stack.extend(children.filter_map(|child| {
            let is_visible = match child.get() {
                Some(Visibility::Hidden) => false,
                Some(Visibility::Inherited) => is_visible,
                _ => true,
            };
            Some((child, memories.get(child.id())?.rest.world(Some(&place)), is_visible))
        }));
        next = stack.pop();
    }
    let feet = solid.middle().unwrap_or(vec2(bounds.center().x, bounds.min.y));
    (feet.is_finite().then_some(Stance { feet, bounds, tallest, is_compressed }), is_loaded)
}

/// A tile layer's are left out: they are its tiles, and may be millions.
pub(super) fn children_of<'w>(
    world: &'w World,
    entity: EntityRef<'w>,
    root: Entity,
) -> impl Iterator<Item = EntityRef<'w>> {
    let children = entity.get::<Children>().filter(|_| !is_tile_layer(entity));
    // An entity has one parent, so a cycle can only come back through the root.
    let children = children.into_iter().flatten().filter(move |&&child| child != root);
    children.filter_map(|&child| world.get_entity(child).ok())
}

/// The bottom edge of some points.
#[derive(Default)]
struct Lowest(Option<Rect>);

impl Lowest {
    fn rounding(y: f32) -> f32 {
        1e-2 + 1e-4 * y.abs()
    }

    fn may_gain(&self, y: f32) -> bool {
        self.0.is_none_or(|edge| y <= edge.min.y + Self::rounding(y))
    }

    fn add(&mut self, point: Vec2) {
        if point.is_finite() && self.may_gain(point.y) {
            let edge = self.0.filter(|edge| point.y > edge.min.y - Self::rounding(point.y));
            self.0 = Some(edge.unwrap_or(Rect::EMPTY).union_point(point));
        }
    }

    fn middle(&self) -> Option<Vec2> {
        self.0.map(|edge| vec2(edge.center().x, edge.min.y))
    }
}
