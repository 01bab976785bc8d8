//! Where shadows start, whatever came before and under any matrix. Shadows are blue, on black.

use bevy::camera::visibility::RenderLayers;
use bevy::prelude::*;
use bevy::sprite::Anchor;
use bevy_affine2d::prelude::*;
use fastrand::Rng;
use image::RgbImage;

use crate::shadow_pixels::{lit_by, post, post_and_shadow};
use crate::support::studio::*;
use crate::support::*;
use crate::water_pixels::still;

/// Red where the test holds, with y down.
pub fn art(width: u32, height: u32, is_solid: impl Fn(u32, u32) -> bool) -> Image {
    let texel = |x, y| image::Rgba([255, 0, 0, if is_solid(x, y) { 255 } else { 0 }]);
    Image::from_dynamic(image::RgbaImage::from_fn(width, height, texel).into(), true, default())
}

/// A flag whose pole is at one side, with clear rows below.
fn flag(kind: u32) -> Image {
    art(24, 40, |x, y| (y < 10 || x / 4 == kind) && y < 38 - 5 * kind)
}

#[derive(Clone, Default)]
struct Part {
    image: Option<usize>,
    flips: [bool; 2],
    anchor: Vec2,
    scale: Option<f32>,
    is_hidden: bool,
    is_left_out: bool,
}

#[derive(Clone, Default)]
struct Figure {
    place: Transform,
    affine: Affine,
    parts: [Option<Part>; 2],
}

/// Changes only what differs, as a game would.
fn dress(
    app: &mut App,
    root: Entity,
    parts: &mut [Option<Entity>; 2],
    figure: &Figure,
    images: &[Handle<Image>],
) {
    app.entity(root).insert((figure.place, figure.affine));
    for (index, (slot, part)) in parts.iter_mut().zip(&figure.parts).enumerate() {
        let Some(part) = part else {
            slot.take().map(|gone| app.world_mut().despawn(gone));
            continue;
        };
        let place = Transform::from_xyz(14.0 * index as f32, -9.0 * index as f32, index as f32);
        let piece = *slot.get_or_insert_with(|| app.spawn((Sprite::default(), ChildOf(root))));
        let mut piece = app.entity(piece);
        let mut sprite = piece.get_mut::<Sprite>().unwrap();
        sprite.image = part.image.map_or(default(), |image| images[image].clone());
        [sprite.flip_x, sprite.flip_y] = part.flips;
        piece.insert(place.with_scale(Vec3::splat(part.scale.unwrap_or(1.0))));
        piece.get_mut::<Anchor>().unwrap().set_if_neq(Anchor(part.anchor));
        let visibility = if part.is_hidden { Visibility::Hidden } else { Visibility::Inherited };
        piece.get_mut::<Visibility>().unwrap().set_if_neq(visibility);
        _ = if part.is_left_out {
            piece.insert_if_new(NoCast2d)
        } else {
            piece.remove::<NoCast2d>()
        };
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn after_each_step_of_a_seeded_run_it_looks_like_a_game_that_was_spawned_so() {
    let mut studios = [(); 2].map(|()| {
        let mut studio = lit_by(vec2(0.7, -0.8));
        studio.app.entity(studio.camera).insert(Msaa::Off);
        let pond = (patch(BLACK, 400.0, 600.0), Transform::from_xyz(200.0, 0.0, -1.0));
        studio.app.spawn((pond, still(Water2d::top_down())));
        let reserve = |_| studio.app.world().resource::<Assets<Image>>().reserve_handle();
        let images = Vec::from_iter((0..4).map(reserve));
        (studio, images)
    });
    let mut random = Rng::with_seed(2);
    let home =
        |index: usize| at(100.0 * (index % 8) as f32 - 350.0, 140.0 * (index / 8) as f32 - 200.0);
    let mut figures = Vec::from_iter((0..32).map(|index| Figure {
        place: home(index),
        parts: [Some(default()), None],
        ..default()
    }));
    let mut living =
        Vec::from_iter((0..32).map(|_| (studios[0].0.app.spawn(Caster2d::default()), [None; 2])));
    for step in 0..24 {
        // The images arrive one by one, and later change.
        for (studio, images) in studios.iter_mut().filter(|_| step % 3 == 0) {
            let mut assets = studio.app.world_mut().resource_mut::<Assets<Image>>();
            assets.insert(&images[step / 3 % 4], flag((step / 3 % 5) as u32)).unwrap();
        }
        let [(played, images), (fresh, fresh_images)] = &mut studios;
        for (index, (figure, (root, parts))) in figures.iter_mut().zip(&mut living).enumerate() {
            let (slot, angle) = (random.usize(..2), 360.0 * random.f32());
            let part = figure.parts[slot].get_or_insert_default();
            match random.u32(..12) {
                0 => part.flips[random.usize(..2)] ^= true,
                1 => part.anchor = vec2(random.f32(), random.f32()) - 0.5,
                2 => part.scale = Some([0.0, 0.5, 1.3][random.usize(..3)]),
                3 => part.is_hidden ^= true,
                4 => part.is_left_out ^= true,
                5 => figure.parts[slot] = None,
                6 => figure.place.rotation = turned(angle).rotation,
                7 => {
                    figure.affine = turn(angle) * scale(1.0, if random.bool() { 1.0 } else { -1.0 })
                }
                8 => {
                    figure.place.translation.x =
                        home(index).translation.x + [0.0, 0.0, 9000.0][random.usize(..3)]
                }
                // A pool gives it another picture.
                _ if part.image.is_some() => {
                    part.image = Some(random.usize(..4));
                    played.app.entity(*root).insert(Caster2d::default());
                }
                _ => part.image = Some(random.usize(..4)),
            }
            dress(&mut played.app, *root, parts, figure, images);
        }
        let spawned = Vec::from_iter(figures.iter().map(|figure| {
            let root = fresh.app.spawn(Caster2d::default());
            dress(&mut fresh.app, root, &mut [None; 2], figure, fresh_images);
            root
        }));
        let photos = [&mut *played, &mut *fresh].map(|it| {
            if step == 0 {
                it.photograph()
            } else {
                it.app.frames(2);
                it.snap()
            }
        });
        // White is a sprite with no image yet. Bevy 0.20 may skip it, if it is batched with one whose
        // new image is still loading.
        let pairs = photos[0].pixels().zip(photos[1].pixels());
        let wrong = pairs.filter(|(a, b)| a != b && a.0 != WHITE && b.0 != WHITE).count();
        assert_eq!(wrong, 0, "after step {step}");
        let shaded = shadow_of(&photos[0]).len();
        assert!(step < 12 || shaded > 1000, "only {shaded} pixels after step {step}");
        spawned.into_iter().for_each(|root| fresh.app.entity(root).despawn());
    }
}

/// The points that are blue, from the middle with y up.
fn shadow_of(photo: &RgbImage) -> Vec<Vec2> {
    let blue = photo.enumerate_pixels().filter(|(.., pixel)| pixel.0[2] > 188);
    blue.map(|(x, y, _)| vec2(x as f32 - 399.5, 299.5 - y as f32)).collect()
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_walk_by_atlas_trimmed_atlas_image_or_rig_leaves_the_feet() {
    let mut studio = lit_by(Vec2::NEG_Y);
    let app = &mut studio.app;
    // Each is 40 by 100, and in its second frame has drawn its lowest 20 up.
    let sheet = app.asset(art(80, 100, |x, y| x < 40 || y < 80));
    let [standing, lifted] = [100, 80].map(|rows| app.asset(art(40, 100, |_, y| y < rows)));
    let grid = TextureAtlasLayout::from_grid(uvec2(40, 100), 2, 1, None, None);
    let mut trimmed = grid.clone();
    trimmed.textures[1].max.y = 80;
    let [by_atlas, by_trimmed] = [grid, trimmed].map(|layout| {
        let atlas = app.asset::<TextureAtlasLayout>(layout).into();
        app.spawn(Sprite::from_atlas_image(sheet.clone(), atlas))
    });
    let by_image = app.spawn(Sprite::from_image(standing.clone()));
    let by_rig = app.spawn(children![patch(RED, 40.0, 60.0)]);
    let leg = app.spawn((patch(RED, 40.0, 80.0), at(0.0, -10.0), ChildOf(by_rig)));
    let walkers = [by_atlas, by_trimmed, by_image, by_rig];
    // The first frame is seen far out of view.
    walkers
        .iter()
        .for_each(|&it| _ = app.entity(it).insert((at(9000.0, 50.0), Caster2d::default())));
    app.update();
    for walker in [by_atlas, by_trimmed] {
        app.entity(walker).get_mut::<Sprite>().unwrap().texture_atlas.as_mut().unwrap().index = 1;
    }
    app.entity(by_trimmed).insert(Anchor(vec2(0.0, -0.125)));
    app.entity(by_image).insert(Sprite::from_image(lifted));
    app.entity(leg).insert(at(0.0, 10.0));
    app.update();
    for (walker, x) in walkers.into_iter().zip([-300.0, -100.0, 100.0, 300.0]) {
        app.entity(walker).insert(at(x, 50.0)).with_child(patch(RED, 4.0, 4.0));
    }
    studio.assert_shows(|x, y| {
        let is_body = is_in(x.rem_euclid(200.0), y.abs(), [80.0, 20.0, 120.0, 100.0]);
        only(is_body, if y > 0.0 { RED } else { BLUE })
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_turn_in_the_affine_or_a_mirror_leaves_the_ground_where_it_was() {
    let mut studio = lit_by(vec2(1.0, -1.0));
    let hero = studio.app.spawn(post());
    let (feet, place) = (vec2(0.0, -50.0), Transform::from_xyz(0.0, 50.0, 1.0));
    let half_turn = place.with_rotation(turned(180.0).rotation).with_scale(vec3(1.0, -1.0, 1.0));
    for (transform, affine, drawn) in [
        (place, turn(80.0), turn(80.0)),
        (place, turn(80.0).about(feet), turn(80.0).about(feet)),
        (place, turn(-140.0), turn(-140.0)),
        (half_turn, default(), default()),
    ] {
        studio.app.entity(hero).insert((transform, affine));
        let inverse = drawn.try_inverse().unwrap();
        let body = |x: f32, y: f32| {
            inverse.transform_point(vec2(x, y - 50.0)).abs().cmplt(vec2(20.0, 50.0)).all()
        };
        studio
            .assert_shows(|x, y| only(body(x, y), RED).max(only(y < 0.0 && body(x + y, -y), BLUE)));
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn what_is_far_out_of_view_still_reaches_in_in_its_first_frame() {
    let mut studio = lit_by(vec2(1.0, -1.0));
    studio.app.spawn(post());
    let caster = |width, height, x, y| {
        (patch(RED, width, height), Transform::from_xyz(x, y, 1.0), Caster2d::default())
    };
    let [tall, plane, short] =
        [(); 3].map(|()| studio.app.spawn(caster(40.0, 100.0, 0.0, 90_000.0)));
    studio.assert_shows(post_and_shadow);
    studio.app.entity(tall).insert(caster(40.0, 6000.0, -5300.0, 8100.0));
    let high = Caster2d::flat().with_height(8000.0);
    studio.app.entity(plane).insert(caster(40.0, 40.0, -7800.0, 16_200.0)).insert(high);
    assert_picture(&studio.snap(), |x, y| {
        let is_shadow = (x + y + 200.0).abs() < 20.0 || is_in(x, y, [180.0, 180.0, 220.0, 220.0]);
        post_and_shadow(x, y).max(only(is_shadow, BLUE))
    });
    [tall, plane].into_iter().for_each(|gone| studio.app.entity(gone).despawn());
    studio.app.entity(short).insert(caster(40.0, 100.0, 200.0, 4050.0));
    studio.app.update();
    studio.app.world_mut().resource_mut::<Sun2d>().cast = vec2(0.0, -40.0);
    assert_picture(&studio.snap(), |x, y| {
        let is_shadow = (x.abs() < 20.0 && y < 0.0) || ((x - 200.0).abs() < 20.0 && y > 0.0);
        only(is_in(x, y, [-20.0, 0.0, 20.0, 100.0]), RED).max(only(is_shadow, BLUE))
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn on_a_grid_an_odd_foot_lines_up_and_an_arrow_is_a_line() {
    let mut studio = lit_by(Vec2::NEG_Y);
    studio.app.entity(studio.camera).insert(Msaa::Off);
    studio.app.insert_resource(ShadowStyle2d::default().with_pixel_size(1.0));
    let foot = Sprite::from_image(studio.app.asset(art(8, 20, |x, _| x < 5)));
    for index in 0..8 {
        let x = 37.0 * index as f32 - 350.0;
        studio.app.spawn((foot.clone(), Transform::from_xyz(x, 10.0, 1.0), Caster2d::default()));
        let reflected = Caster2d::default().with_shadow(0.0);
        studio.app.spawn((foot.clone(), Transform::from_xyz(x + 400.0, 10.0, 1.0), reflected));
    }
    let water = still(Water2d::top_down()).with_pixel_size(1.0);
    studio.app.spawn((patch(BLACK, 400.0, 100.0), at(200.0, 0.0), water));
    let photo = studio.photograph();
    assert!((0..800).all(|x| (photo[(x, 295)].0 == BLACK) == (photo[(x, 305)].0 == BLACK)));
    assert_eq!((0..800).filter(|&x| photo[(x, 305)].0 != BLACK).count(), 80);

    studio.app.world_mut().resource_mut::<Sun2d>().cast = vec2(0.6, -0.3);
    let arrow =
        Sprite::from_image(studio.app.asset(art(15, 5, |x, y| y == 2 || x == 1 || x == 12)));
    for index in 0..8 {
        let flying = Caster2d::default().with_height(20.0 + index as f32);
        let place = Transform::from_xyz(60.0 * index as f32 - 300.5, 220.5 + index as f32, 1.0);
        studio.app.spawn((arrow.clone(), place, flying));
    }
    let shadow = shadow_of(&studio.photograph());
    for index in 0..8 {
        let own = shadow
            .iter()
            .filter(|at| at.y > 150.0 && (at.x - 60.0 * index as f32 + 285.0).abs() < 25.0);
        assert!(own.count() >= 13, "arrow {index}");
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn what_bevy_does_not_draw_casts_nothing() {
    let mut studio = lit_by(vec2(1.0, -1.0));
    studio.app.spawn(post());
    let bare = Mesh2d(studio.app.asset(Rectangle::from_length(100.0)));
    studio.app.spawn((bare, at(-200.0, 0.0), Caster2d::default()));
    studio.assert_shows(post_and_shadow);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_tiled_fence_casts_each_of_its_posts_in_view() {
    let mut studio = lit_by(Vec2::NEG_Y);
    let image_mode = SpriteImageMode::Tiled { tile_x: true, tile_y: false, stretch_value: 1.0 };
    let image = studio.app.asset(art(40, 50, |x, _| x < 10));
    let fence = Sprite { image, image_mode, custom_size: Some(vec2(12_000.0, 50.0)), ..default() };
    studio.app.spawn((fence, at(0.0, 25.0), Caster2d::default()));
    studio.assert_shows(|x, y| {
        only(x.rem_euclid(40.0) < 10.0 && y.abs() < 50.0, if y > 0.0 { RED } else { BLUE })
    });
}

#[test]
fn a_compressed_image_and_a_block_that_is_all_wall_get_one_warning() {
    let mut app = crate::motion::game_at(60.0);
    let mut image = art(4, 4, |_, _| true);
    image.texture_descriptor.format =
        bevy::render::render_resource::TextureFormat::Bc7RgbaUnormSrgb;
    let sprite = Sprite::from_image(app.asset(image));
    app.spawn((
        Name::new("Packed fox, told"),
        sprite.clone(),
        Caster2d::default().with_feet(Vec2::ZERO),
    ));
    app.spawn((Name::new("Packed fox"), sprite, Caster2d::default()));
    for (name, wall) in [("Low hut", 50.0), ("Hut of NaN", f32::NAN)] {
        app.spawn((Name::new(name), patch(RED, 40.0, 40.0), Caster2d::block(wall)));
    }
    let water = Water2d::top_down();
    app.spawn((Name::new("Key of NaN"), water.with_color_key(Color::srgb(f32::NAN, 0.0, 0.0))));
    app.spawn((Name::new("Huge tolerance"), water.with_key_tolerance(1e20)));
    app.frames(4);
    log::assert_one_line("Packed fox", "`Caster2d::feet`");
    log::assert_one_line("Low hut", "taller than its `Caster2d::wall`");
    for name in ["Hut of NaN", "Key of NaN", "Huge tolerance"] {
        log::assert_one_line(name, "out of range");
    }
}

/// A caster is kept between frames, so each change comes after it has stood still.
#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_still_caster_follows_each_kind_of_change_in_its_own_frame() {
    let mut studio = lit_by(Vec2::NEG_Y);
    let app = &mut studio.app;
    let sheet = app.asset(art(80, 100, |x, _| x < 60));
    let layout = app.asset(TextureAtlasLayout::from_grid(uvec2(40, 100), 2, 1, None, None));
    let level = app.spawn((at(0.0, 0.0), Visibility::default()));
    let caster = Caster2d::default().with_feet(Vec2::ZERO);
    let hero = app.spawn((caster, Transform::from_xyz(0.0, 0.0, 1.0), ChildOf(level)));
    let body =
        app.spawn((Sprite::from_atlas_image(sheet, layout.into()), at(0.0, 50.0), ChildOf(hero)));
    // It keeps the picture from being empty.
    app.spawn((patch(GREEN, 40.0, 40.0), at(300.0, 200.0)));
    studio.photograph();

    let sprite = |app: &mut App, change: fn(&mut Sprite)| {
        change(&mut app.entity(body).get_mut::<Sprite>().unwrap())
    };
    // Each with the stretch of x that the body then covers, and whether it casts.
    let changes: [(&dyn Fn(&mut App), [f32; 2], bool); 10] = [
        (&|app| sprite(app, |it| it.texture_atlas.as_mut().unwrap().index = 1), [-20.0, 0.0], true),
        (&|app| _ = app.entity(body).insert(at(-10.0, 50.0)), [-30.0, -10.0], true),
        (&|app| _ = app.entity(level).insert(at(100.0, 0.0)), [70.0, 90.0], true),
        (&|app| _ = app.entity(level).insert(Visibility::Hidden), [0.0; 2], false),
        (&|app| _ = app.entity(level).insert(Visibility::Inherited), [70.0, 90.0], true),
        (&|app| _ = app.entity(body).insert(RenderLayers::layer(1)), [0.0; 2], false),
        (&|app| _ = app.entity(body).remove::<RenderLayers>(), [70.0, 90.0], true),
        (&|app| app.entity(hero).get_mut::<Caster2d>().unwrap().shadow = 0.0, [70.0, 90.0], false),
        (&|app| app.entity(hero).get_mut::<Caster2d>().unwrap().shadow = 1.0, [70.0, 90.0], true),
        (&|app| sprite(app, |it| it.color = Color::NONE), [0.0; 2], false),
    ];
    for (index, (change, [left, right], casts)) in changes.into_iter().enumerate() {
        println!("Change {index}");
        studio.app.frames(2);
        change(&mut studio.app);
        assert_picture(&studio.snap(), |x, y| {
            let is_shadow = casts && is_in(x, -y, [left, 0.0, right, 100.0]);
            only(is_in(x, y, [left, 0.0, right, 100.0]), RED)
                .max(only(is_shadow, BLUE))
                .max(only(is_in(x, y, [280.0, 180.0, 320.0, 220.0]), GREEN))
        });
    }
}
