//! The `Transform` and the affine of all that is selected.

use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};

use super::overrides::{MOST_COMPARED, OverrideMarks};
use crate::adapters::pose::field::Field;
use crate::engine::compose::Inherit2d;
use crate::inspector::actions::Action;
use crate::inspector::model::numbers::angle_of;
use crate::inspector::model::{MatrixWithParts, Model, Notice, Snapshot};
use crate::inspector::views::editor::{Fields, Unit, edit_affine, presets_menu};
use crate::math::AffineParts2d;

const INHERITS: [Inherit2d; 4] =
    [Inherit2d::All, Inherit2d::Direction, Inherit2d::Position, Inherit2d::Origin];

/// What the user has chosen by a button or a menu.
#[derive(Clone, Copy)]
enum Choice {
    HasAffine(bool),
    Preset(AffineParts2d),
    Inherit(Inherit2d),
}

pub fn show(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    entity: Entity,
    has_open_menu: &mut bool,
) -> Option<Action> {
    let snapshot = |entity| Some((entity, model.history.snapshot(world, entity)?));
    let (_, primary) = snapshot(entity)?;
    let compared = Vec::from_iter(
        model.selection.iter().take(MOST_COMPARED).filter_map(snapshot).map(|(_, other)| other),
    );
    let (mut marks, mut fields) = (OverrideMarks::of_selection(model, world), Fields::default());
    fields.mixed = differing_numbers(primary, &compared);
    ui.horizontal(|ui| {
        ui.strong(if primary.is_node { "UiAffine" } else { "Transform" });
        let mut title = format!("of {}", model.labels.of(world, entity));
        if model.selection.count() > 1 {
            title += &format!(" and {} more", model.selection.count() - 1);
        }
        ui.add(egui::Label::new(title).truncate());
    });
    if !primary.is_node {
        edit_transform(ui, &mut fields, &mut marks, primary.transform);
        ui.separator();
    }

    let has_affine =
        primary.affine.is_some() || compared.iter().any(|other| other.affine.is_some());
    let mut choice = None;
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        marks.mark(ui, "Affine", &[Field::Affine]);
        ui.strong("Affine");
        if ui.button(if has_affine { "Remove" } else { "Add" }).clicked() {
            choice = Some(Choice::HasAffine(!has_affine));
        }
        let presets = ui.menu_button("Presets", presets_menu).inner;
        *has_open_menu |= presets.is_some();
        choice = presets.flatten().map(Choice::Preset).or(choice);
        if world.get::<ChildOf>(entity).is_some() && !primary.is_node {
            let is_mixed = compared.iter().any(|other| other.inherit != primary.inherit);
            let inherit = choose_inherit(ui, Some(primary.inherit).filter(|_| !is_mixed));
            *has_open_menu |= inherit.is_some();
            choice = inherit.flatten().map(Choice::Inherit).or(choice);
            marks.mark(ui, "Inherits", &[Field::Inherit]);
        }
    });
    if has_affine {
        _ = edit_affine(ui, &mut fields, &mut primary.typed());
    }

    match fields.outcome() {
        Err(refusal) => Some(Action::Notify(Some(Notice::Failed(refusal)))),
        Ok(false) if choice.is_none() => marks.action,
        Ok(_) => {
            let edits = model.selection.iter().filter_map(snapshot).map(|(entity, before)| {
                let after = fields
                    .entered
                    .iter()
                    .fold(before, |after, (name, value)| after.with_number(name, *value));
                before.edit_to(choice.map_or(after, |choice| choice.apply(after)), entity)
            });
            Some(Action::Preview(edits.collect()))
        }
    }
}

impl Choice {
    fn apply(self, mut snapshot: Snapshot) -> Snapshot {
        let typed = snapshot.typed();
        match self {
            Self::HasAffine(has_affine) => snapshot.affine = has_affine.then_some(typed),
            Self::Preset(parts) => {
                snapshot.affine =
                    Some(MatrixWithParts::from(AffineParts2d { pivot: typed.parts.pivot, ..parts }))
            }
            Self::Inherit(inherit) => snapshot.inherit = inherit,
        }
        snapshot
    }
}

fn differing_numbers(primary: Snapshot, others: &[Snapshot]) -> Vec<String> {
    let mut same =
        Vec::from_iter(primary.numbers().into_iter().map(|(name, value)| (name, value, true)));
    for other in others {
        for ((_, value, is_same), (_, theirs)) in same.iter_mut().zip(other.numbers()) {
            *is_same &= *value == theirs || value.to_bits() == theirs.to_bits();
        }
    }
    same.into_iter().filter(|&(.., is_same)| !is_same).map(|(name, ..)| name.into()).collect()
}

/// `Some` while the menu is open.
fn choose_inherit(ui: &mut Ui, inherit: Option<Inherit2d>) -> Option<Option<Inherit2d>> {
    let title = inherit.map_or("Inherits: mixed".into(), |inherit| format!("Inherits {inherit:?}"));
    let is_clicked = |ui: &mut Ui, choice| {
        ui.selectable_label(inherit == Some(choice), format!("{choice:?}")).clicked()
    };
    ui.menu_button(title, |ui| INHERITS.into_iter().filter(|&choice| is_clicked(ui, choice)).last())
        .inner
}

fn edit_transform(
    ui: &mut Ui,
    fields: &mut Fields,
    marks: &mut OverrideMarks,
    transform: Transform,
) {
    let Transform { translation, rotation, scale } = transform;
    let position = [
        ("Position x", translation.x),
        ("Position y", translation.y),
        ("Position z", translation.z),
    ];
    fields.prefix = "Transform ";
    egui::Grid::new("transform").min_col_width(0.0).spacing([3.0, 3.0]).show(ui, |ui| {
        for (label, stored, numbers, initial, unit) in [
            ("Position", &[Field::Position, Field::Z][..], &position[..], 0.0, Unit::Length),
            ("Rotation", &[Field::Rotation], &[("Rotation", angle_of(rotation))], 0.0, Unit::Angle),
            (
                "Scale",
                &[Field::Scale],
                &[("Scale x", scale.x), ("Scale y", scale.y)],
                1.0,
                Unit::Factor,
            ),
        ] {
            marks.label(ui, label, stored);
            for &(name, mut value) in numbers {
                fields.resettable(ui, name, &mut value, initial, unit);
            }
            ui.end_row();
        }
    });
    fields.prefix = "";
}
