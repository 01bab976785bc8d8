//! Where a click is the game's, because its UI is there.

use bevy::ecs::observer::ObservedBy;
use bevy::prelude::*;
use bevy::ui::UiStack;

use super::camera_view::CameraView;
use crate::compat::ui::{Interaction, clip_contains};
use crate::math::AffineTransform2d;

/// The nodes that decide, from the front to the back.
#[derive(Default)]
pub struct GameUi(Vec<Region>);

struct Region {
    box_from_screen: AffineTransform2d,
    area: Rect,
    clip: Option<CalculatedClip>,
    pixels_from_screen: AffineTransform2d,
    /// It shows a camera's image, and so belongs to the canvas.
    is_display: bool,
}

impl GameUi {
    pub fn new(world: &World, views: &[CameraView]) -> Self {
        let stack = world.get_resource::<UiStack>().map_or(&[][..], |stack| &stack.uinodes);
        // By its path, since the game may not have Bevy's widgets.
        let button = world.get_resource::<AppTypeRegistry>().and_then(|registry| {
            Some(registry.read().get_with_type_path("bevy_ui_widgets::button::Button")?.type_id())
        });
        let region = |view: &CameraView, node: EntityRef| {
            let is_display = views
                .iter()
                .any(|view| view.display.is_some_and(|(display, _)| display == node.id()));
            let screen_from_box = view.screen_from_box(world, node.id())?;
            // A backdrop or a vignette would leave nothing to edit.
            let fills_view =
                screen_from_box.determinant().abs() > 0.9 * view.area.size().element_product();
            let (clip, pixels_from_screen) =
                (node.get::<CalculatedClip>().cloned(), view.screen_from_pixels().try_inverse()?);
            let is_button = button.is_some_and(|button| node.contains_type_id(button));
            let box_from_screen = screen_from_box.try_inverse()?;
            (is_display || is_button || is_interactive(node) || (is_painted(node) && !fills_view))
                .then_some(Region {
                    box_from_screen,
                    area: view.area,
                    clip,
                    pixels_from_screen,
                    is_display,
                })
        };
        let on_window = views.iter().rev().filter(|view| view.display.is_none());
        let regions = on_window.flat_map(|view| {
            let nodes = stack.iter().rev().filter_map(|&node| world.get_entity(node).ok());
            nodes
                .filter(|node| {
                    node.get::<InheritedVisibility>().is_some_and(|shown| shown.get())
                        && view.sees(world, node.id())
                })
                .filter_map(move |node| region(view, node))
        });
        Self(regions.collect())
    }

    pub fn covers(&self, point: Vec2) -> bool {
        let is_under = |region: &&Region| {
            let inside = region.box_from_screen.transform_point(point);
            let is_unclipped =
                |clip| clip_contains(clip, region.pixels_from_screen.transform_point(point));
            region.area.contains(point)
                && region.clip.as_ref().is_none_or(is_unclipped)
                && Rect::new(0.0, 0.0, 1.0, 1.0).contains(inside)
        };
        self.0.iter().find(is_under).is_some_and(|region| !region.is_display)
    }
}

fn is_interactive(node: EntityRef) -> bool {
    node.contains::<Interaction>() || (node.contains::<ObservedBy>() && takes_picks(node))
}

fn takes_picks(node: EntityRef) -> bool {
    node.get::<Pickable>() != Some(&Pickable::IGNORE)
}

fn is_painted(node: EntityRef) -> bool {
    let has_color = node.get::<BackgroundColor>().is_some_and(|color| color.0.alpha() > 0.0);
    let has_content = node.contains::<ImageNode>()
        || node.contains::<Text>()
        || node.contains::<BackgroundGradient>();
    takes_picks(node) && (has_color || has_content)
}
