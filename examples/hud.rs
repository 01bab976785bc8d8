//! A fighting game's HUD in Bevy UI: slanted bars, a panel that is mirrored for the second player,
//! and a menu whose buttons lean on hover.

use bevy::picking::hover::Hovered;
use bevy::prelude::*;
use bevy::ui::Pressed;
use bevy::ui_widgets::Button;
use bevy_affine2d::prelude::*;

const SLANT: f32 = 0.35;
const INK: Color = Color::srgb(0.07, 0.08, 0.14);
const SLATE: Color = Color::srgb(0.19, 0.22, 0.34);
const PAPER: Color = Color::srgb(0.97, 0.95, 0.9);
const ORANGE: Color = Color::srgb(1.0, 0.5, 0.16);
const BLUE: Color = Color::srgb(0.25, 0.7, 1.0);

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, AffineTransform2dPlugin::default()))
        .add_plugins((
            #[cfg(feature = "inspector")]
            AffineInspectorPlugin::default().hidden(),
        ))
        .add_systems(Startup, spawn_hud)
        .add_systems(Update, (drain, lean_on_hover))
        .run();
}

fn slant(shear: f32) -> UiAffine {
    UiAffine(AffineTransform2d::from_shear_x(shear))
}

fn label(text: &str, size: f32) -> impl Bundle + use<> {
    (Text::new(text), TextFont::from_font_size(size), TextColor(PAPER))
}

fn spawn_hud(mut commands: Commands) {
    commands.spawn(Camera2d);
    let mirror = AffineTransform2d::from_reflection(Dir2::Y);
    let dusk = [INK, Color::srgb(0.24, 0.14, 0.3)].map(ColorStop::auto);
    commands.spawn((
        Name::new("HUD"),
        Node {
            width: percent(100),
            height: percent(100),
            padding: px(44).all(),
            flex_direction: FlexDirection::Column,
            ..default()
        },
        BackgroundGradient::from(LinearGradient::to_bottom(dusk.into())),
        children![
            (
                Node { column_gap: px(48), align_items: AlignItems::Start, ..default() },
                children![
                    player("EMBER", ORANGE, AffineTransform2d::IDENTITY, 0.0),
                    label("99", 56.0),
                    player("FROST", BLUE, mirror, 2.0),
                ],
            ),
            menu(),
        ],
    ));
}

/// Laid out once, for the left side. `side` mirrors it, and again on the name makes that readable.
fn player(name: &'static str, color: Color, side: AffineTransform2d, phase: f32) -> impl Bundle {
    (
        Name::new(name),
        Node {
            flex_grow: 1.0,
            flex_direction: FlexDirection::Column,
            align_items: AlignItems::Start,
            row_gap: px(10),
            ..default()
        },
        UiAffine(side * AffineTransform2d::from_shear_x(SLANT)),
        children![
            bar("Health", percent(100), 40.0, color, phase),
            bar("Energy", percent(55), 18.0, Color::srgb(0.5, 0.9, 0.55), phase + 1.5),
            (label(name, 30.0), UiAffine(side)),
        ],
    )
}

/// The filled part of a bar, and where it is in its rise and fall.
#[derive(Component)]
struct Fill(f32);

fn bar(name: &'static str, width: Val, height: f32, color: Color, phase: f32) -> impl Bundle {
    let shine = [color.lighter(0.12), color.darker(0.1)].map(ColorStop::auto);
    (
        Name::new(name),
        Node { width, height: px(height), border: px(3).all(), ..default() },
        (BackgroundColor(SLATE), BorderColor::all(PAPER)),
        children![(
            Fill(phase),
            Node::default(),
            BackgroundGradient::from(LinearGradient::to_bottom(shine.into())),
        )],
    )
}

fn drain(time: Res<Time>, mut fills: Query<(&Fill, &mut Node)>) {
    for (Fill(phase), mut node) in &mut fills {
        node.width = percent(62.0 + 30.0 * ops::cos(0.5 * time.elapsed_secs() + phase));
    }
}

fn menu() -> impl Bundle {
    let node = Node {
        margin: auto().all(),
        flex_direction: FlexDirection::Column,
        row_gap: px(20),
        ..default()
    };
    (Name::new("Menu"), node, children![button("Resume"), button("Rematch"), button("Quit")])
}

fn button(text: &'static str) -> impl Bundle {
    (
        (Name::new(text), Button, Hovered::default(), UiAffine::default()),
        Node {
            width: px(300),
            padding: px(14).all(),
            justify_content: JustifyContent::Center,
            border: px(3).all(),
            border_radius: BorderRadius::all(px(10)),
            ..default()
        },
        (BackgroundColor(SLATE), BorderColor::all(PAPER)),
        BoxShadow::new(Color::BLACK.with_alpha(0.6), px(8), px(8), px(0), px(4)),
        children![label(text, 32.0)],
    )
}

fn lean_on_hover(
    time: Res<Time<Real>>,
    buttons: Query<(&Hovered, Has<Pressed>, &mut UiAffine, &mut BackgroundColor)>,
) {
    let step = 1.0 - ops::exp(-14.0 * time.delta_secs());
    for (hovered, is_pressed, mut affine, mut background) in buttons {
        let (goal, color) = match (hovered.get(), is_pressed) {
            (false, _) => (slant(0.0), SLATE),
            (true, false) => (slant(SLANT), ORANGE.darker(0.08)),
            (true, true) => (slant(1.6 * SLANT), ORANGE),
        };
        affine.0 = affine.lerp(goal.0, step);
        background.0 = background.0.mix(&color, step);
    }
}
