//! The selection's parent chain, with the running product.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use crate::compose::Inherit2d;
use crate::inspector::actions::Action;
use crate::inspector::model::Model;
use crate::inspector::views::editor::matrix_label;
use crate::math::AffineTransform2d;
use crate::world_space::Chain;

/// Of a longer chain, only the links nearest to the selection are listed.
const MOST_LINKS: usize = 32;

pub fn show(ui: &mut Ui, model: &Model, world: &World, entity: Entity) -> Option<Action> {
    let chain = match Chain::in_world(world, entity) {
        Ok(chain) => chain,
        Err(error) => {
            ui.colored_label(ui.visuals().warn_fg_color, format!("No world matrix: {error}."));
            return None;
        }
    };
    ui.horizontal(|ui| {
        ui.strong("World");
        matrix_label(ui, AffineTransform2d::from_xy_of(chain.world()));
    });
    let mut action = None;
    egui::CollapsingHeader::new("Parent chain").show(ui, |ui| {
        let unlisted = (chain.ancestors.len() + 1).saturating_sub(MOST_LINKS);
        if unlisted > 0 {
            ui.weak(format!("{unlisted} more links lie above these."));
        }
        ui.weak("Each link's own matrix, and the product so far");
        let mut product = None;
        for (depth, (ancestor, link)) in chain.links().enumerate() {
            let so_far = link.world(product.as_ref());
            product = Some(so_far);
            if depth < unlisted {
                continue;
            }
            let mut title = model.labels.of(world, ancestor);
            if link.inherit != Inherit2d::All {
                title += &format!(" (inherits {:?})", link.inherit);
            }
            if ui.selectable_label(ancestor == entity, format!("{}. {title}", depth + 1)).clicked()
            {
                action = Some(Action::Select(vec![ancestor]));
            }
            ui.horizontal_wrapped(|ui| {
                matrix_label(ui, AffineTransform2d::from_xy_of(link.local()));
                matrix_label(ui, AffineTransform2d::from_xy_of(so_far));
            });
        }
    });
    action
}
