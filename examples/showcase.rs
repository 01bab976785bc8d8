//! An evening walk by a lake. The sign and the tent are affines.
//!
//! Click anything, and drag its handles. F2 hides the inspector.

#[path = "common/fox.rs"]
mod fox;

use bevy::camera::ScalingMode;
use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy_affine2d::prelude::*;

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, AffineTransform2dPlugin::default()))
        .add_plugins((
            fox::plugin,
            #[cfg(feature = "inspector")]
            inspector,
        ))
        .insert_resource(Sun2d { color: Color::srgba(0.02, 0.06, 0.2, 0.5), ..default() })
        .insert_resource(ShadowStyle2d::default().with_softness(2.0))
        .add_systems(Startup, (spawn_landscape, spawn_shore, spawn_plants).chain())
        .add_systems(Update, move_sun)
        .run();
}

#[cfg(feature = "inspector")]
fn inspector(app: &mut App) {
    let select_the_sign = |names: Query<(Entity, &Name)>,
                           mut inspector: ResMut<AffineInspector>| {
        let sign = names.iter().find(|(_, name)| name.as_str() == "Sign");
        inspector.selection = sign.map(|(entity, _)| entity);
    };
    app.add_plugins(AffineInspectorPlugin::default()).add_systems(PostStartup, select_the_sign);
}

fn move_sun(time: Res<Time>, mut sun: ResMut<Sun2d>) {
    sun.cast = vec2(1.0 + 0.5 * ops::cos(0.3 * time.elapsed_secs()), 0.3);
}

fn standing(name: &str, feet: Vec2) -> impl Bundle + use<> {
    (
        Name::new(name.to_owned()),
        Transform::from_translation(feet.extend(10.0)),
        YSort2d::default(),
        Visibility::default(),
    )
}

fn upright(image: Handle<Image>) -> impl Bundle {
    (Sprite::from_image(image), Anchor::BOTTOM_CENTER)
}

fn spawn_landscape(mut commands: Commands, assets: Res<AssetServer>) {
    let scaling_mode = ScalingMode::AutoMax { max_width: 1280.0, max_height: 720.0 };
    let projection =
        OrthographicProjection { scaling_mode, ..OrthographicProjection::default_2d() };
    commands.spawn((Name::new("Camera"), Camera2d, Projection::from(projection)));

    let layer = |name: &'static str, file: &'static str, y: f32, z: f32| {
        (Name::new(name), Sprite::from_image(assets.load(file)), Transform::from_xyz(0.0, y, z))
    };
    commands.spawn(layer("Sky", "sky.png", 310.0, 4.0));
    commands.spawn(layer("Meadow", "meadow.png", -22.0, 5.0));
    let water = Water2d::side_view().with_tint(Color::srgba(0.9, 0.94, 1.0, 0.9)).with_ripple(4.0);
    commands.spawn((layer("Lake", "water.png", -292.0, 3.0), water.with_fade(620.0)));
}

fn spawn_shore(
    mut commands: Commands,
    assets: Res<AssetServer>,
    mut meshes: ResMut<Assets<Mesh>>,
    mut materials: ResMut<Assets<ColorMaterial>>,
) {
    let shore =
        commands.spawn((Name::new("Shore"), Transform::default(), Visibility::default())).id();
    let on_shore = |name, x, y| (standing(name, vec2(x, y)), Caster2d::default(), ChildOf(shore));

    commands.spawn((on_shore("Fox", -180.0, -46.0), fox::fox(&assets)));
    commands.spawn((
        on_shore("Tree", -440.0, -30.0),
        Sway2d::tree(),
        upright(assets.load("tree.png")),
    ));

    // The text is a child, so it leans with the board.
    let words = (
        Name::new("Words"),
        Text2d::new("Shear Lake"),
        TextFont::from_font_size(22.0),
        TextColor(Color::srgb(0.3, 0.16, 0.14)),
        Transform::from_xyz(-4.0, 88.0, 0.1),
    );
    let board = (AffineTransform2d::from_shear_x(0.3), upright(assets.load("sign.png")));
    commands.spawn((on_shore("Sign", 175.0, -44.0), board, children![words]));

    // The tent is three meshes. Its long side is a rectangle, sheared back from the door.
    let mut canvas = |name: &'static str, mesh: Mesh, color: Color, z: f32| {
        (
            Name::new(name),
            Mesh2d(meshes.add(mesh)),
            MeshMaterial2d(materials.add(color)),
            Transform::from_xyz(0.0, 0.0, z),
        )
    };
    let gable = |half: f32, height: f32| {
        Triangle2d::new(vec2(-half, 0.0), vec2(half, 0.0), vec2(0.0, height)).into()
    };
    let side = AffineTransform2d::from_cols(vec2(0.85, 0.14), vec2(-0.5, 0.9), vec2(67.5, 52.0));
    commands.spawn((
        on_shore("Tent", -42.0, 6.0),
        children![
            (
                canvas(
                    "Side",
                    Rectangle::new(100.0, 100.0).into(),
                    Color::srgb(0.8, 0.33, 0.33),
                    0.0
                ),
                side
            ),
            canvas("Front", gable(50.0, 90.0), Color::srgb(1.0, 0.9, 0.76), 0.1),
            canvas("Door", gable(20.0, 66.0), Color::srgb(0.3, 0.18, 0.24), 0.2),
        ],
    ));
}

fn spawn_plants(mut commands: Commands, assets: Res<AssetServer>) {
    let beds: [(&str, f32, &[[f32; 2]]); 4] = [
        (
            "grass",
            1.2,
            &[
                [-600., -60.],
                [-520., -76.],
                [-560., 14.],
                [-255., -84.],
                [48., -84.],
                [285., -70.],
                [420., -20.],
                [560., -64.],
            ],
        ),
        (
            "flower",
            1.0,
            &[[-560., -74.], [-500., -10.], [-470., -80.], [4., -82.], [330., -34.], [480., -70.]],
        ),
        (
            "reed",
            0.7,
            &[
                [-625., -345.],
                [-575., -375.],
                [-520., -400.],
                [215., -395.],
                [270., -365.],
                [600., -370.],
            ],
        ),
        ("lily", 0.0, &[[-325., -165.], [40., -280.], [-20., -195.], [440., -240.]]),
    ];
    let plants =
        commands.spawn((Name::new("Plants"), Transform::default(), Visibility::default())).id();
    for (kind, give, places) in beds {
        for (index, &feet) in places.iter().enumerate() {
            commands.spawn((
                standing(&format!("{kind} {}", index + 1), feet.into()),
                ChildOf(plants),
                upright(assets.load(format!("{kind}.png"))),
                Sway2d::default().with_give(give),
            ));
        }
    }
}
