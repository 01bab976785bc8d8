//! What only Bevy 0.20 has, on the real renderer.

use bevy::prelude::*;
use bevy::render::render_resource::AsBindGroup;
use bevy::sprite::SpriteAlphaMode;
use bevy::sprite_render::{MaterialExtension2d, SpriteMaterial, SpriteMaterialPlugin};
use bevy::ui::FixedNode;
use bevy_affine2d::prelude::*;

use crate::shadow_pixels::{lit_by, post_and_shadow};
use crate::support::studio::*;
use crate::support::*;
use crate::ui_pixels::{centred, list, stripes, studio};

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_list_and_its_items_are_cut_exactly_under_any_affine() {
    let mut studio = studio();
    let (list, items) = list(&mut studio, Overflow::scroll(), 120.0);
    let slanted = turn(20.0) * kx(0.5) * Affine::from_shear_y(0.3);
    for (outer, shear) in
        [(slanted, 0.0), (scale(-1.0, 1.0) * slanted, 3.0), (Affine::IDENTITY, -3.0)]
    {
        studio.app.entity(list).insert(UiAffine(outer));
        items.iter().for_each(|&item| _ = studio.app.entity(item).insert(UiAffine(kx(shear))));
        let undo = outer.try_inverse().unwrap();
        studio.assert_shows(|x, y| {
            let Vec2 { x, y } = undo.transform_point(vec2(x, y));
            let in_item = x - shear * (25.0 - (220.0 - y).rem_euclid(50.0));
            only(x.abs().max(y.abs()).max(in_item.abs()) < 100.0, stripes(y, 120.0))
        });
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_fixed_node_takes_no_affine_from_its_parent() {
    let mut studio = studio();
    let tooltip = (centred(100.0, 100.0), BackgroundColor(Color::WHITE), FixedNode);
    studio.app.spawn((
        Node::default(),
        UiAffine(kx(1.0).with_translation(Vec2::ONE * 90.0)),
        children![tooltip],
    ));
    studio.assert_shows(square);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_sprite_casts_by_its_alpha_mode() {
    let mut studio = lit_by(vec2(1.0, -1.0));
    let faint = Sprite::from_color(Color::srgba(1.0, 0.0, 0.0, 0.3), vec2(40.0, 100.0));
    let post = studio.app.spawn((at(0.0, 50.0), Caster2d::default().with_feet(vec2(0.0, -50.0))));
    for alpha_mode in [SpriteAlphaMode::Opaque, SpriteAlphaMode::Mask(0.2)] {
        studio.app.entity(post).insert(Sprite { alpha_mode, ..faint.clone() });
        studio.assert_shows(post_and_shadow);
    }
    studio.app.entity(post).insert(Sprite { alpha_mode: SpriteAlphaMode::Mask(0.4), ..faint });
    assert!(studio.photograph().pixels().all(|pixel| pixel.0 == BLACK));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_compressed_mesh_casts_at_its_size() {
    let mut studio = lit_by(vec2(1.0, -1.0));
    let mut mesh = Mesh::from(Rectangle::new(40.0, 100.0)).translated_by(Vec3::Y * 50.0);
    mesh.compress_positions().unwrap();
    let red = MeshMaterial2d(studio.app.asset::<ColorMaterial>(Color::srgb(1.0, 0.0, 0.0)));
    let mesh = Mesh2d(studio.app.asset(mesh));
    studio.app.spawn((mesh, red, Caster2d::default()));
    studio.assert_shows(post_and_shadow);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn an_atlas_index_past_the_end_casts_the_last_frame_as_bevy_draws_it() {
    let mut studio = lit_by(vec2(1.0, -1.0));
    let image = image::RgbaImage::from_fn(80, 100, |x, _| {
        image::Rgba([255, 0, 0, if x < 40 { 0 } else { 255 }])
    });
    let image = studio.app.asset(Image::from_dynamic(image.into(), true, default()));
    let layout = studio.app.asset(TextureAtlasLayout::from_grid(uvec2(40, 100), 2, 1, None, None));
    let sprite = Sprite::from_atlas_image(image, TextureAtlas { layout, index: 7 });
    studio.app.spawn((sprite, at(0.0, 50.0), Caster2d::default()));
    studio.assert_shows(post_and_shadow);
}

#[derive(Asset, Reflect, AsBindGroup, Clone)]
struct Flash {}

impl MaterialExtension2d for Flash {}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_sprite_material_that_a_copy_lacks_is_warned_of_once() {
    log::capture();
    let mut studio =
        Studio::with(|app| _ = app.add_plugins(SpriteMaterialPlugin::<Flash>::default()));
    let flash = SpriteMaterial::<Flash>(studio.app.asset(Flash {}));
    let hero = studio.app.spawn((Name::new("Flashing hero"), patch(RED, 9.0, 9.0), flash));
    studio.app.spawn(Replica2d::of(hero));
    studio.app.frames(8);
    let warnings = log::lines_with("Flashing hero");
    assert!(matches!(&warnings[..], [only] if only.contains("SpriteMaterial")), "{warnings:?}");
}
