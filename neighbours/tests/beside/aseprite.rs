//! bevy_aseprite_ultra gives a sprite its image only once the file has loaded.

use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use bevy_aseprite_ultra::prelude::*;

use crate::support::studio::*;
use crate::support::*;

/// Of 40 by 100, in Aseprite's format. The one frame is red in its upper 80 rows.
fn file() -> Vec<u8> {
    let words = |words: &[u16]| Vec::from_iter(words.iter().flat_map(|word| word.to_le_bytes()));
    let sized = |rest: Vec<u8>| [(rest.len() as u32 + 4).to_le_bytes().to_vec(), rest].concat();
    // Visible and opaque, with no name.
    let layer = sized(words(&[0x2004, 1, 0, 0, 0, 0, 0, 255, 0, 0]));
    // At the origin and opaque, with raw pixels.
    let start = [words(&[0x2005, 0, 0, 0]), vec![255], vec![0; 9], words(&[40, 80])].concat();
    let cel = sized([start, [255, 0, 0, 255].repeat(40 * 80)].concat());
    let frame = sized([words(&[0xf1fa, 2, 100, 0, 2, 0]), layer, cel].concat());
    let mut header = words(&[0xa5e0, 1, 40, 100, 32, 1, 0, 100]);
    header.resize(124, 0);
    sized([header, frame].concat())
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn its_hero_casts_from_his_feet() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("hero.aseprite"), file()).unwrap();
    let assets = AssetPlugin { file_path: folder.path().display().to_string(), ..default() };
    let plugins = windowless_plugins().set(assets).disable::<bevy::pbr::PbrPlugin>();
    let mut studio = Studio::of(plugins, |app| _ = app.add_plugins(AsepriteUltraPlugin));
    studio.app.insert_resource(Sun2d {
        cast: Vec2::NEG_Y,
        color: Color::srgb(0.0, 0.0, 1.0),
        ..default()
    });
    let animation =
        AseAnimation { aseprite: studio.app.world().load_asset("hero.aseprite"), ..default() };
    let hero = studio.app.spawn((animation, Sprite::default(), at(0.0, 30.0), Caster2d::default()));
    studio.app.update_until("the image", |world| {
        world.get::<Sprite>(hero).unwrap().texture_atlas.is_some()
    });
    studio.assert_shows(|x, y| {
        only(x.abs() < 20.0 && y.abs() < 80.0, if y > 0.0 { RED } else { BLUE })
    });
}
