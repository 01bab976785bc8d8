//! A number that can be dragged or typed. It owns its half-typed text.

use bevy_egui::egui::text::{CCursor, CCursorRange};
use bevy_egui::egui::{self, Color32, Key, Response, Ui};

use super::preview::{X_COLOR, Y_COLOR};

pub const SIZE: egui::Vec2 = egui::vec2(60.0, 18.0);

/// How a stored number is shown.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Length,
    Factor,
    /// Radians, shown in degrees.
    Angle,
    /// A shear factor, shown as the angle whose tangent it is.
    SkewAngle,
}

impl Unit {
    fn decimals(self) -> usize {
        if self == Self::Factor { 5 } else { 3 }
    }

    fn to_shown(self, stored: f32) -> f64 {
        let stored = f64::from(stored);
        match self {
            Self::Length | Self::Factor => stored,
            Self::Angle => stored.to_degrees(),
            Self::SkewAngle => stored.atan().to_degrees(),
        }
    }

    fn to_stored(self, shown: f64) -> Option<f32> {
        let stored = match self {
            Self::Length | Self::Factor => shown,
            Self::Angle => shown.to_radians(),
            Self::SkewAngle => (shown.abs() < 90.0).then(|| shown.to_radians().tan())?,
        };
        Some(stored as f32).filter(|stored| stored.is_finite())
    }
}

/// Up to `decimals` places, without trailing zeros. Very large numbers get an exponent.
pub fn format_number(number: f64, decimals: usize) -> String {
    if number.abs() >= 1e7 {
        return format!("{number:.2e}");
    }
    let factor = 10f64.powi(decimals as i32);
    ((number * factor).round() / factor + 0.0).to_string()
}

/// What has been typed, and the pass in which it was last shown.
#[derive(Clone, Default)]
struct Draft(String, u64);

/// What the user has just done to a number.
#[derive(Clone, Copy, PartialEq)]
pub enum Input {
    Typed(f32),
    /// By this much of what is shown. Each of several values moves by as much.
    Scrubbed(f64, Unit),
}

impl Input {
    pub fn apply(self, value: f32) -> f32 {
        match self {
            Self::Typed(new) => new,
            Self::Scrubbed(by, unit) => {
                let factor = 10f64.powi(unit.decimals() as i32);
                unit.to_stored(((unit.to_shown(value) + by) * factor).round() / factor)
                    .unwrap_or(value)
            }
        }
    }
}

pub struct NumberField<'a> {
    /// For screen readers, and as its id.
    pub name: &'a str,
    /// Its letter is shown beside the number.
    pub axis: Option<usize>,
    pub value: f32,
    pub unit: Unit,
    /// It stands for several values that differ.
    pub is_mixed: bool,
}

/// The user's input, or why it was refused.
pub fn field(
    ui: &mut Ui,
    NumberField { name, axis, value, unit, is_mixed }: NumberField,
) -> Option<Result<Input, &'static str>> {
    let (speed, suffix) = match unit {
        Unit::Length => (0.5, ""),
        Unit::Factor => (0.01, ""),
        Unit::Angle | Unit::SkewAngle => (0.5, "°"),
    };
    let shown = unit.to_shown(value);
    let text = format_number(shown, unit.decimals());
    let id = ui.id().with(name);
    let pass = ui.ctx().cumulative_pass_nr();
    let draft = ui.data_mut(|data| data.remove_temp::<Draft>(id.with("draft")));
    let mut typed = draft.filter(|draft| draft.1 + 1 >= pass).map(|draft| draft.0);

    let mut dragged = None;
    ui.memory_mut(|memory| memory.interested_in_focus(id, ui.layer_id()));
    let response = if ui.memory(|memory| memory.has_focus(id)) {
        if !ui.memory(|memory| memory.had_focus_last_frame(id)) {
            start_typing(ui, id);
        }
        text_box(ui, id, &text, &mut typed)
    } else {
        let response =
            slider(ui, id, axis, if is_mixed { "mixed".into() } else { format!("{text}{suffix}") });
        if response.clicked() {
            start_typing(ui, id);
        } else if response.drag_delta().x != 0.0 {
            let fine = if ui.input(|input| input.modifiers.shift) { 0.1 } else { 1.0 };
            dragged =
                Some(Input::Scrubbed(f64::from(response.drag_delta().x) * speed * fine, unit));
        }
        response
    };
    name_for_readers(&response, name);

    if ui.memory(|memory| memory.has_focus(id)) {
        let draft = Draft(typed?, pass);
        ui.data_mut(|data| data.insert_temp(id.with("draft"), draft));
        return None;
    }
    let typed = typed.filter(|_| !ui.input(|input| input.key_pressed(Key::Escape)));
    let entry = typed.map(|typed| parse(&typed, unit).map(Input::Typed)).or(dragged.map(Ok));
    entry.filter(|&entry| is_mixed || entry != Ok(Input::Typed(value)))
}

/// It has the id of the text box, so that the focus passes from one to the other.
fn slider(ui: &mut Ui, id: egui::Id, axis: Option<usize>, text: String) -> Response {
    let (_, area) = ui.allocate_space(SIZE);
    let response = ui.interact(area, id, egui::Sense::click_and_drag());
    let (look, font) =
        (ui.style().interact(&response), egui::TextStyle::Button.resolve(ui.style()));
    let painter = ui.painter_at(area);
    painter.rect_filled(area, look.corner_radius, look.weak_bg_fill);
    let mut room = area.shrink2(egui::vec2(3.0, 0.0));
    if let Some(axis) = axis {
        let (letter, color) =
            [("x", X_COLOR), ("y", Y_COLOR), ("z", Color32::from_rgb(120, 165, 255))][axis];
        room.min.x = painter
            .text(room.left_center(), egui::Align2::LEFT_CENTER, letter, font.clone(), color)
            .right();
    }
    // A long number loses its last digits, and not its first.
    let digits = painter.layout_no_wrap(text.clone(), font, look.text_color());
    let corner = (room.center() - digits.size() / 2.0).max(egui::pos2(room.left() + 2.0, f32::MIN));
    painter.galley(corner, digits, look.text_color());
    ui.ctx().accesskit_node_builder(id, |node| {
        node.set_role(egui::accesskit::Role::SpinButton);
        node.set_value(text);
    });
    response.on_hover_cursor(egui::CursorIcon::ResizeHorizontal)
}

/// Until the user types, the text follows the game.
fn text_box(ui: &mut Ui, id: egui::Id, current: &str, typed: &mut Option<String>) -> Response {
    let mut text = typed.clone().unwrap_or_else(|| current.to_owned());
    let response = ui
        .add_sized(SIZE, egui::TextEdit::singleline(&mut text).id(id).margin(egui::vec2(3.0, 1.0)));
    if response.changed() {
        *typed = Some(text);
    }
    if ui.input(|input| input.pointer.any_pressed()) && !response.contains_pointer() {
        response.surrender_focus();
    }
    response
}

fn start_typing(ui: &Ui, id: egui::Id) {
    let mut state = egui::text_edit::TextEditState::default();
    let everything = CCursorRange::two(CCursor::new(0_usize), CCursor::new(64_usize));
    state.cursor.set_char_range(Some(everything));
    state.store(ui.ctx(), id);
    ui.memory_mut(|memory| memory.request_focus(id));
}

fn parse(typed: &str, unit: Unit) -> Result<f32, &'static str> {
    let number = typed.trim().trim_end_matches('°').replace('−', "-").parse().ok();
    number.and_then(|number| unit.to_stored(number)).ok_or(if unit == Unit::SkewAngle {
        "enter an angle between -90° and 90°"
    } else {
        "enter a finite number, such as 1.5"
    })
}

pub fn name_for_readers(response: &Response, name: &str) {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(name));
}
