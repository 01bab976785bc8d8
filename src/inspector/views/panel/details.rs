//! The affine and the `Transform` of all that is selected.

use bevy::prelude::*;
use bevy_egui::egui::collapsing_header::CollapsingState;
use bevy_egui::egui::{self, Ui};

use super::stored_marks::{MOST_COMPARED, StoredMarks};
use super::widgets;
use crate::compat::sprites::sprite_of;
use crate::compose::Inherit2d;
use crate::inspector::actions::Action;
use crate::inspector::model::bounds::own_bounds;
use crate::inspector::model::numbers::Number;
use crate::inspector::model::{MatrixWithParts, Model, Notice, Snapshot};
use crate::inspector::views::editor::{
    Fields, LABEL_WIDTH, Unit, edit_matrix, edit_parts, name_for_readers, presets_menu, verdict,
};
use crate::math::AffineParts2d;
use crate::pose::field::Field;

const INHERITS: [(Inherit2d, &str); 4] = [
    (Inherit2d::All, "It takes its parent's whole shape"),
    (Inherit2d::Direction, "It points as its parent does, and keeps its own shape"),
    (Inherit2d::Position, "It stays upright"),
    (Inherit2d::Origin, "It stays upright, and at the same side of its parent"),
];

/// In a lower window, the matrix starts folded away, and an affine that is off shows no fields.
const HEIGHT_FOR_MATRIX: f32 = 850.0;

/// What the user has chosen by a button or a menu.
#[derive(Clone, Copy)]
enum Choice {
    Preset(AffineParts2d),
    Flip { axis: usize },
    Inherit(Inherit2d),
}

pub fn title(ui: &mut Ui, model: &Model, world: &World) {
    let Some(primary) = model.selection.primary() else {
        ui.label("Click a row, or anything on the canvas.");
        return;
    };
    let mut title = model.labels.of(world, primary);
    if model.selection.count() > 1 {
        title += &format!(" and {} more", model.selection.count() - 1);
    }
    let label = ui.add(egui::Label::new(egui::RichText::new(&title).strong()).truncate());
    name_for_readers(&label, &format!("Selected: {title}"));
}

pub fn show(
    ui: &mut Ui,
    model: &Model,
    world: &World,
    primary: Entity,
    has_open_menu: &mut bool,
) -> Option<Action> {
    let pair =
        |entity| Some([model.history.snapshot(world, entity)?, Snapshot::of_game(world, entity)]);
    let compared = [primary].into_iter().chain(model.selection.iter().take(MOST_COMPARED));
    let compared = Vec::from_iter(compared.filter_map(pair));
    let (mut marks, mut fields) = (StoredMarks::of_selection(model), Fields::new(&compared));
    let (mut choice, mut action) = (None, None);

    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 3.0;
        let has_affine = widgets::agreed(compared.iter().map(|[now, _]| now.affine.is_some()));
        action = widgets::switch(ui, "Affine", has_affine).map(Action::SetAffine);
        ui.strong("Affine");
        marks.mark(ui, "Affine", &[Field::Affine]);
        let presets = ui.menu_button("Presets", presets_menu).inner;
        *has_open_menu |= presets.is_some();
        choice = presets.flatten().map(Choice::Preset);
        for (axis, name) in ["Flip across", "Flip up"].into_iter().enumerate() {
            if ui.button(name).on_hover_text("Mirror it about the pivot, as it is drawn").clicked()
            {
                choice = Some(Choice::Flip { axis });
            }
        }
    });
    let has_room = ui.ctx().content_rect().height() >= HEIGHT_FOR_MATRIX;
    if has_room || compared.iter().any(|[now, _]| now.affine.is_some()) {
        ui.scope_builder(egui::UiBuilder::new().id(ui.id().with("affine")), |ui| {
            edit_affine(ui, &mut fields, has_room)
        });
    }

    if !fields.primary.is_node {
        ui.separator();
        ui.horizontal(|ui| {
            ui.strong("Transform");
            let inherit = Some(fields.primary.inherit)
                .filter(|&own| compared.iter().all(|[now, _]| now.inherit == own));
            let menu = ui
                .add_enabled_ui(world.get::<ChildOf>(primary).is_some(), |ui| {
                    choose_inherit(ui, inherit)
                })
                .inner;
            *has_open_menu |= menu.is_some();
            choice = menu.flatten().map(Choice::Inherit).or(choice);
            marks.mark(ui, "Inherits", &[Field::Inherit]);
        });
        edit_transform(ui, &mut fields, &mut marks);
    }

    match fields.outcome() {
        Err(refusal) => Some(Action::Notify(Some(Notice::Failed(refusal)))),
        Ok(false) if choice.is_none() => action.or(marks.action),
        Ok(_) => {
            let edits = model.selection.iter().filter_map(|entity| {
                let pair = pair(entity)?;
                let after = keep_foot(world, entity, pair, fields.apply(pair));
                Some(pair[0].edit_to(choice.map_or(after, |choice| choice.apply(after)), entity))
            });
            Some(Action::Preview(edits.collect()))
        }
    }
}

fn edit_affine(ui: &mut Ui, fields: &mut Fields, starts_with_matrix: bool) {
    edit_parts(ui, fields);
    let id = egui::Id::new("bevy_affine2d matrix");
    let mut matrix = CollapsingState::load_with_default_open(ui.ctx(), id, starts_with_matrix);
    ui.horizontal(|ui| {
        name_for_readers(
            &matrix.show_toggle_button(ui, egui::collapsing_header::paint_default_icon),
            "Fold the matrix",
        );
        if ui.add(egui::Label::new("Matrix").sense(egui::Sense::click())).clicked() {
            matrix.toggle(ui);
        }
        verdict(ui, fields.primary.affine_or_identity().matrix);
    });
    matrix.show_body_unindented(ui, |ui| edit_matrix(ui, fields));
}

/// A sprite whose origin is in its middle stands on its bottom edge. A new shear in x leaves that edge
/// in place, as the handle does, unless the user has moved the pivot.
fn keep_foot(
    world: &World,
    entity: Entity,
    [before, games]: [Snapshot; 2],
    after: Snapshot,
) -> Snapshot {
    let [old, new] = [before, after].map(|it| it.affine_or_identity());
    let is_sprite = sprite_of(world.entity(entity)).is_some();
    let is_centred = |it: &Rect| it.center().y.abs() < it.height() / 4.0;
    let bounds = own_bounds(world, entity).filter(|it| is_sprite && is_centred(it));
    let Some(bounds) =
        bounds.filter(|_| old.parts.shear.x != new.parts.shear.x && new.parts.pivot == Vec2::ZERO)
    else {
        return after;
    };
    let (mut parts, foot) = (new.parts, Vec2::Y * bounds.min.y);
    let moved = old.matrix.transform_point(foot) - new.matrix.transform_point(foot);
    parts.translation = ((parts.translation + moved) * 1e3).round() / 1e3 + 0.0;
    let is_as_games = parts.to_affine() == games.affine_or_identity().matrix;
    Snapshot { affine: if is_as_games { games.affine } else { Some(parts.into()) }, ..after }
}

impl Choice {
    fn apply(self, snapshot: Snapshot) -> Snapshot {
        let mut parts = snapshot.affine_or_identity().parts;
        match self {
            Self::Preset(preset) => parts = AffineParts2d { pivot: parts.pivot, ..preset },
            // A mirror image leans and turns the other way.
            Self::Flip { axis } => {
                parts.scale[axis] *= -1.0;
                (parts.shear, parts.rotation) = (0.0 - parts.shear, 0.0 - parts.rotation);
            }
            Self::Inherit(inherit) => return Snapshot { inherit, ..snapshot },
        }
        Snapshot { affine: Some(MatrixWithParts::from(parts)), ..snapshot }
    }
}

/// `Some` while the menu is open.
fn choose_inherit(ui: &mut Ui, inherit: Option<Inherit2d>) -> Option<Option<Inherit2d>> {
    let title = inherit.map_or("Inherits: mixed".into(), |inherit| format!("Inherits {inherit:?}"));
    let chosen = |ui: &mut Ui, (choice, hint): (Inherit2d, &str)| {
        let row = ui.selectable_label(inherit == Some(choice), format!("{choice:?}"));
        row.on_hover_text(hint).clicked().then_some(choice)
    };
    ui.menu_button(title, |ui| INHERITS.into_iter().filter_map(|row| chosen(ui, row)).last()).inner
}

/// A reset gives the number back to the game.
fn edit_transform(ui: &mut Ui, fields: &mut Fields, marks: &mut StoredMarks) {
    egui::Grid::new("transform").min_col_width(LABEL_WIDTH).spacing([3.0, 3.0]).show(ui, |ui| {
        for (label, stored) in [
            ("Position", &Field::TRANSLATION[..]),
            ("Rotation", &[Field::Rotation]),
            ("Scale", &Field::SCALE),
        ] {
            marks.label(ui, label, stored);
            for &field in stored {
                let (number, unit) = match field {
                    Field::Position(axis) => (Number::Position(axis), Unit::Length),
                    Field::Scale(axis @ (0 | 1)) => (Number::Scale(axis), Unit::Factor),
                    Field::Rotation => (Number::Rotation, Unit::Angle),
                    _ => continue,
                };
                let name = format!(
                    "Transform {label}{}",
                    number.axis().map_or("", |axis| [" x", " y", " z"][axis])
                );
                if fields.with_reset(ui, &name, number, unit, marks.has(field)) {
                    marks.give_back(&[field]);
                }
            }
            ui.end_row();
        }
    });
}
