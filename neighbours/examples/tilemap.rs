//! An isometric world on a square bevy_ecs_tilemap, which one affine slants.
//!
//! Within the map, all is a plain grid. Click a tile, and the fox walks there.

use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy_affine2d::prelude::*;
use bevy_ecs_tilemap::prelude::*;

const SIZE: TilemapSize = TilemapSize { x: 12, y: 12 };
const TILE: TilemapTileSize = TilemapTileSize { x: 64.0, y: 64.0 };
const GRID: TilemapGridSize = TilemapGridSize { x: TILE.x, y: TILE.y };
const SQUARE: TilemapType = TilemapType::Square;
const CENTER: TilemapAnchor = TilemapAnchor::Center;

fn main() {
    let assets = AssetPlugin { file_path: "../assets".into(), ..default() };
    App::new()
        .add_plugins((
            DefaultPlugins.set(assets),
            AffineTransform2dPlugin::default(),
            TilemapPlugin,
        ))
        .insert_resource(ClearColor(Color::srgb(0.12, 0.14, 0.24)))
        .insert_resource(Sun2d { cast: vec2(-0.6, -0.15), ..default() })
        .add_systems(Startup, setup)
        .add_systems(Update, (choose_tile, walk).chain())
        .run();
}

/// From the map to the screen.
fn view() -> AffineTransform2d {
    AffineTransform2d::from_dimetric(CubeFace::Top)
}

#[derive(Component)]
#[require(Inherit2d::Position, Anchor::BOTTOM_CENTER, Caster2d, YSort2d)]
struct Upright;

#[derive(Component)]
#[require(Spring2d)]
struct Walker {
    goal: TilePos,
}

fn middle_of(tile: TilePos) -> Vec2 {
    tile.center_in_world(&SIZE, &GRID, &TILE, &SQUARE, &CENTER)
}

fn grass(tile: TilePos) -> TileColor {
    TileColor(Color::hsl(
        120.0,
        0.35,
        if (tile.x + tile.y).is_multiple_of(2) { 0.56 } else { 0.51 },
    ))
}

fn setup(mut commands: Commands, assets: Res<AssetServer>) {
    commands.spawn(Camera2d);
    commands.spawn((Text::new("Click a tile"), Node { margin: px(16).all(), ..default() }));

    let world = commands.spawn((view(), Visibility::default())).id();
    let (map, mut storage) = (commands.spawn(ChildOf(world)).id(), TileStorage::empty(SIZE));
    for position in (0..SIZE.x).flat_map(|x| (0..SIZE.y).map(move |y| TilePos { x, y })) {
        let tile = TileBundle {
            position,
            tilemap_id: TilemapId(map),
            color: grass(position),
            ..default()
        };
        storage.set(&position, commands.spawn(tile).id());
    }
    let texture = TilemapTexture::Single(assets.load("tile.png"));
    commands.entity(map).insert(TilemapBundle {
        size: SIZE,
        tile_size: TILE,
        grid_size: GRID,
        anchor: CENTER,
        storage,
        texture,
        ..default()
    });

    let standing = |file: &'static str, size: f32, tile: TilePos| {
        let place = Transform::from_translation(middle_of(tile).extend(0.0));
        let place = place.with_scale(vec3(size, size, 1.0));
        (Upright, Sprite::from_image(assets.load(file)), place, ChildOf(world))
    };
    for (x, y) in [(2, 8), (4, 4), (5, 9), (8, 8), (7, 1), (1, 3)] {
        commands.spawn(standing("tree.png", 0.55, TilePos { x, y }));
    }
    let goal = TilePos { x: 5, y: 6 };
    commands.spawn((Walker { goal }, standing("fox.png", 0.42, goal)));
}

fn choose_tile(
    buttons: Res<ButtonInput<MouseButton>>,
    (window, camera): (Single<&Window>, Single<(&Camera, &GlobalTransform)>),
    mut walker: Single<&mut Walker>,
    mut tiles: Query<(&TilePos, &mut TileColor)>,
) {
    if buttons.just_pressed(MouseButton::Left)
        && let Some(cursor) = window.cursor_position()
        && let Ok(point) = camera.0.viewport_to_world_2d(camera.1, cursor)
        && let Some(point) = view().try_inverse().map(|to_map| to_map.transform_point(point))
        && let Some(goal) = TilePos::from_world_pos(&point, &SIZE, &GRID, &TILE, &SQUARE, &CENTER)
    {
        walker.goal = goal;
        for (&tile, mut color) in &mut tiles {
            *color =
                if tile == goal { TileColor(Color::srgb(1.0, 0.95, 0.2)) } else { grass(tile) };
        }
    }
}

fn walk(time: Res<Time>, walker: Single<(&Walker, &mut Transform, &mut Sprite)>) {
    let (walker, mut transform, mut sprite) = walker.into_inner();
    let way = middle_of(walker.goal) - transform.translation.xy();
    transform.translation += way.clamp_length_max(180.0 * time.delta_secs()).extend(0.0);
    if way.length() > 1.0 {
        sprite.flip_x = view().transform_vector(way).x < 0.0;
    }
}
