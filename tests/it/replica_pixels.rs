//! Replicas and shadows on the real renderer, while their source moves in every frame.

use bevy::asset::RenderAssetUsages;
use bevy::camera::Hdr;
use bevy::camera::visibility::RenderLayers;
use bevy::diagnostic::FrameCount;
use bevy::prelude::*;
use bevy::render::render_resource::{AsBindGroup, Extent3d, TextureDimension, TextureFormat};
use bevy::sprite::Anchor;
use bevy::sprite_render::{
    Material2d, Material2dPlugin, TileData, TileOrientation, TilemapChunk, TilemapChunkTileData,
};
use bevy_affine2d::prelude::*;
use image::RgbImage;

use crate::support::studio::*;
use crate::support::*;

/// White at half strength, on black.
const HALF: [u8; 3] = [188; 3];

#[derive(Component)]
struct Walker;

/// Bevy's fallback shader paints it magenta.
#[derive(Asset, TypePath, AsBindGroup, Clone)]
struct OwnMaterial {}

impl Material2d for OwnMaterial {}

fn stride(frame: u32) -> f32 {
    (frame % 7 * 10) as f32
}

fn flat_card(feet: Vec2) -> Caster2d {
    Caster2d::default().with_feet(feet).with_thickness(0.0)
}

/// A studio with a walker at y = 150, who is at `stride(frame)` in x.
pub fn stage(cast: Vec2, color: Color) -> (Studio, Entity) {
    let walk = |frame: Res<FrameCount>, walkers: Query<&mut Transform, With<Walker>>| {
        walkers.into_iter().for_each(|mut walker| walker.translation.x = stride(frame.0));
    };
    let mut studio = Studio::with(|app| {
        app.add_plugins(Material2dPlugin::<OwnMaterial>::default())
            .register_replica_material::<OwnMaterial>();
        app.add_systems(Update, walk).insert_resource(Sun2d { cast, color, z: Some(-1.0) });
    });
    let walker = studio.app.spawn((Walker, at(0.0, 150.0), Visibility::default()));
    (studio, walker)
}

/// `paint` gets x from the walker.
#[track_caller]
fn assert_next_frame(studio: &mut Studio, paint: impl Fn(f32, f32) -> [u8; 3]) {
    let shift = stride(studio.app.world().resource::<FrameCount>().0);
    assert_picture(&studio.snap(), |x, y| paint(x - shift, y));
}

/// Four by two texels. Clear ones make an outline with no symmetry, and the rest are red and green.
pub fn picture(studio: &mut Studio) -> Handle<Image> {
    let (o, r, g) = ([0; 4], [255, 0, 0, 255], [0, 255, 0, 255]);
    let size = Extent3d { width: 4, height: 2, ..default() };
    let bytes = [o, r, g, g, r, r, o, g].concat();
    studio.app.asset(Image::new(
        size,
        TextureDimension::D2,
        bytes,
        TextureFormat::Rgba8UnormSrgb,
        RenderAssetUsages::all(),
    ))
}

pub fn each_kind_of_piece(
    studio: &mut Studio,
    parent: Entity,
    mut check: impl FnMut(&mut Studio, &str),
) {
    use SpriteScalingMode::*;
    let image = picture(studio);
    let sized = Sprite { image: image.clone(), custom_size: Some(vec2(240.0, 80.0)), ..default() };
    let layout = studio.app.asset(TextureAtlasLayout::from_grid(uvec2(2, 2), 2, 1, None, None));
    let slicer =
        TextureSlicer { border: BorderRect::axes(1.0, 0.5), max_corner_scale: 20.0, ..default() };
    let mut sprites = vec![
        Sprite { flip_x: true, ..sized.clone() },
        Sprite {
            flip_y: true,
            texture_atlas: Some(TextureAtlas { layout, index: 1 }),
            ..sized.clone()
        },
        Sprite { rect: Some(Rect::new(0.0, 0.0, 3.0, 2.0)), ..sized.clone() },
        Sprite { image_mode: SpriteImageMode::Sliced(slicer), flip_x: true, ..sized.clone() },
        Sprite {
            image_mode: SpriteImageMode::Tiled { tile_x: true, tile_y: true, stretch_value: 24.0 },
            ..sized.clone()
        },
    ];
    for (mode, size) in [FillStart, FillCenter, FillEnd, FitStart, FitCenter, FitEnd]
        .into_iter()
        .flat_map(|mode| [(mode, vec2(240.0, 80.0)), (mode, vec2(80.0, 120.0))])
    {
        sprites.push(Sprite {
            image_mode: SpriteImageMode::Scale(mode),
            custom_size: Some(size),
            flip_x: true,
            ..sized.clone()
        });
    }
    let mesh = Mesh2d(studio.app.asset(Ellipse::new(120.0, 60.0)));
    let textured: Handle<ColorMaterial> = studio.app.asset(image.clone());
    let own = studio.app.asset(OwnMaterial {});
    let font = TextFont::from_font_size(120.0);
    let mut tileset = studio.app.world().resource::<Assets<Image>>().get(&image).unwrap().clone();
    tileset.texture_descriptor.size = Extent3d { width: 2, height: 2, depth_or_array_layers: 2 };
    let tile =
        |tileset_index, orientation| Some(TileData { tileset_index, orientation, ..default() });
    let cells = [
        TileOrientation::Default,
        TileOrientation::Rotate90,
        TileOrientation::MirrorH,
        TileOrientation::MirrorHRotate270,
    ];
    let cells = cells
        .into_iter()
        .map(|turn| tile(0, turn))
        .chain([None, tile(1, TileOrientation::Rotate270)]);
    let chunk = (
        TilemapChunk {
            chunk_size: uvec2(3, 2),
            tile_display_size: UVec2::splat(60),
            tileset: studio.app.asset(tileset),
            ..default()
        },
        TilemapChunkTileData(cells.collect()),
    );

    let wide = studio.app.asset(TextureAtlasLayout::from_grid(uvec2(2, 2), 2, 1, None, None));
    let has_replica =
        studio.app.world_mut().query::<&Replica2d>().iter(studio.app.world()).len() > 0;
    let mut try_out = |name: &str, dress: &dyn Fn(&mut EntityWorldMut)| {
        let piece = studio.app.spawn((kx(0.5), ChildOf(parent)));
        dress(&mut studio.app.entity(piece));
        check(studio, name);
        studio.app.entity(piece).despawn();
    };
    for sprite in sprites {
        try_out(&format!("{sprite:?}"), &|piece| {
            _ = piece.insert((sprite.clone(), Anchor(vec2(0.25, -0.25))))
        });
    }
    try_out("SpriteMesh", &|piece| {
        _ = piece.insert(compat::MeshSprite {
            image: image.clone(),
            custom_size: sized.custom_size,
            ..default()
        })
    });
    // On Bevy 0.19, a replica copies a `SpriteMesh` as a plain sprite.
    if !has_replica {
        let sheet = TextureAtlas { layout: wide, index: 0 };
        let tiled = SpriteImageMode::Tiled { tile_x: true, tile_y: true, stretch_value: 1.0 };
        let frame = Sprite { image_mode: tiled, ..Sprite::from_atlas_image(image.clone(), sheet) };
        try_out("a tiled frame", &|piece| {
            _ = piece.insert((frame.clone(), Transform::from_scale(Vec3::splat(40.0))))
        });
        let fitted = compat::MeshSprite {
            image: image.clone(),
            custom_size: Some(vec2(160.0, 160.0)),
            image_mode: SpriteImageMode::Scale(FitEnd),
            color: Color::WHITE.with_alpha(0.6),
            alpha_mode: bevy::sprite::SpriteAlphaMode::Mask(0.5),
            ..default()
        };
        try_out("a fitted SpriteMesh", &|piece| _ = piece.insert(fitted.clone()));
        let mut faint = chunk.clone();
        faint.1.iter_mut().flatten().for_each(|tile| tile.color = Color::WHITE.with_alpha(0.3));
        try_out("a faint TilemapChunk", &|piece| _ = piece.insert(faint.clone()));
    }
    try_out("ColorMaterial", &|piece| {
        _ = piece.insert((mesh.clone(), MeshMaterial2d(textured.clone())))
    });
    try_out("TilemapChunk", &|piece| _ = piece.insert(chunk.clone()));
    try_out("own material", &|piece| {
        _ = piece.insert((mesh.clone(), MeshMaterial2d::<OwnMaterial>(own.clone())))
    });
    try_out("Text2d", &|piece| {
        let span =
            (TextSpan::new("7L"), font.clone(), TextColor(Color::srgb(1.0, 0.0, 0.0)), Underline);
        piece.insert((Text2d::new("F"), font.clone(), children![span]));
    });
}

/// Bevy draws the top half. Away from edges, each pixel below must be `image` of the one above.
#[track_caller]
pub fn assert_mirrored(photo: &RgbImage, name: &str, image: impl Fn([u8; 3]) -> [u8; 3]) {
    let mut lit = 0;
    for (x, y) in (1..799).flat_map(|x| (1 + x % 4..298).step_by(4).map(move |y| (x, y))) {
        let above = photo[(x, y)].0;
        if [(x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)]
            .iter()
            .all(|&near| photo[near].0 == above)
        {
            assert_eq!(photo[(x, 599 - y)].0, image(above), "at {x}, {y} of {name}");
            lit += usize::from(above != BLACK);
        }
    }
    assert!(lit > 250, "{name} lights only {lit} pixels");
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_replica_shows_each_kind_of_piece() {
    let (mut studio, walker) = stage(Vec2::ONE, Color::WHITE);
    studio.app.spawn((Replica2d::of(walker), Affine::from_reflection(Dir2::X)));
    each_kind_of_piece(&mut studio, walker, |studio, name| {
        assert_mirrored(&studio.photograph(), name, |color| color)
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_shadow_has_the_outline_of_each_kind_of_piece() {
    let (mut studio, walker) = stage(Vec2::NEG_Y, Color::srgb(0.0, 0.0, 1.0));
    studio.app.entity(walker).insert(flat_card(vec2(0.0, -150.0)));
    each_kind_of_piece(&mut studio, walker, |studio, name| {
        assert_mirrored(
            &studio.photograph(),
            name,
            |color| if color == BLACK { BLACK } else { BLUE },
        );
    });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn copies_follow_each_change_in_its_own_frame() {
    let (mut studio, walker) = stage(vec2(1.0, -1.0), Color::srgb(0.0, 0.0, 1.0));
    let [red, green] = [RED, GREEN].map(|color| studio.strip(&[color]));
    let block = |image: &Handle<Image>| Sprite {
        image: image.clone(),
        custom_size: Some(Vec2::splat(100.0)),
        ..default()
    };
    studio.app.entity(walker).insert((block(&red), flat_card(vec2(0.0, -50.0))));
    let replica = studio.app.spawn((Replica2d::of(walker), at(0.0, -400.0)));
    studio.app.frames(8);

    // Each block by its x from the walker. A point at height h above the feet casts to (h, −h).
    let scene = |blocks: Vec<(f32, [u8; 3])>, lean: f32, has_replica: bool| {
        move |x: f32, y: f32| {
            let at = |x: f32, y: f32| {
                blocks
                    .iter()
                    .find(|(at, _)| square(x - at, y - 150.0) == WHITE)
                    .map(|&(_, color)| color)
            };
            let shadow = at(x - lean * (100.0 - y), 200.0 - y).map(|_| BLUE);
            at(x, y).or(at(x, y + 400.0).filter(|_| has_replica)).or(shadow).unwrap_or(BLACK)
        }
    };
    assert_next_frame(&mut studio, scene(vec![(0.0, RED)], 1.0, true));
    studio.app.entity(walker).insert(block(&green));
    assert_next_frame(&mut studio, scene(vec![(0.0, GREEN)], 1.0, true));
    let child = studio.app.spawn((block(&red), at(-200.0, 0.0), ChildOf(walker)));
    assert_next_frame(&mut studio, scene(vec![(0.0, GREEN), (-200.0, RED)], 1.0, true));
    studio.app.entity(child).insert(Visibility::Hidden);
    assert_next_frame(&mut studio, scene(vec![(0.0, GREEN)], 1.0, true));
    studio.app.entity(child).insert(Visibility::Inherited);
    studio.app.world_mut().resource_mut::<Sun2d>().cast.x = -0.5;
    assert_next_frame(&mut studio, scene(vec![(0.0, GREEN), (-200.0, RED)], -0.5, true));
    studio.app.entity(child).despawn();
    assert_next_frame(&mut studio, scene(vec![(0.0, GREEN)], -0.5, true));
    studio.app.entity(replica).despawn();
    assert_next_frame(&mut studio, scene(vec![(0.0, GREEN)], -0.5, false));

    studio.app.spawn((Sprite::sized(Vec2::splat(100.0)), at(0.0, -200.0)));
    studio.app.entity(walker).despawn();
    assert_picture(&studio.snap(), |x, y| square(x, y + 200.0));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn overlapping_shadows_are_no_darker_and_lie_at_the_suns_z() {
    let (mut studio, walker) = stage(vec2(0.0, -1.0), Color::WHITE.with_alpha(0.5));
    let (black, other_picture) =
        (Sprite::from_color(Color::BLACK, Vec2::splat(100.0)), studio.strip(&[BLACK]));
    let feet = flat_card(vec2(0.0, -150.0));
    studio.app.entity(walker).insert((
        black.clone(),
        feet,
        children![(black.clone(), at(50.0, 0.0), turn(0.0))],
    ));
    studio.app.spawn((
        Walker,
        Sprite { image: other_picture, ..black.clone() },
        at(0.0, 200.0),
        flat_card(vec2(0.0, -200.0)),
    ));
    let shade = |x: f32, y: f32| {
        let is_shaded = [(0.0, 150.0), (50.0, 150.0), (0.0, 200.0)]
            .iter()
            .any(|(at, depth)| square(x - at, y + depth) == WHITE);
        if is_shaded { HALF } else { BLACK }
    };
    for (msaa, is_hdr) in
        [(Msaa::Off, false), (Msaa::Sample4, false), (Msaa::Off, true), (Msaa::Sample4, true)]
    {
        let mut camera = studio.app.entity(studio.camera);
        if is_hdr {
            camera.insert((msaa, Hdr))
        } else {
            camera.insert(msaa)
        };
        studio.app.frames(8);
        assert_next_frame(&mut studio, shade);
    }
    studio.app.spawn((
        Sprite::from_color(Color::BLACK, Vec2::splat(2000.0)),
        Transform::from_xyz(0.0, 0.0, 5.0),
    ));
    assert!(studio.photograph().pixels().all(|pixel| pixel.0 == BLACK));
    studio.app.world_mut().resource_mut::<Sun2d>().z = Some(6.0);
    assert_next_frame(&mut studio, shade);
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_tinted_copy_is_seen_though_its_source_is_off_screen_or_on_another_layer() {
    let (mut studio, walker) = stage(Vec2::ONE, Color::WHITE);
    let (mesh, white) = (
        studio.app.asset(Rectangle::from_length(100.0)),
        studio.app.asset::<ColorMaterial>(Color::WHITE),
    );
    studio.app.spawn((
        Sprite::sized(Vec2::splat(100.0)),
        at(-200.0, 5000.0),
        RenderLayers::layer(3),
        ChildOf(walker),
    ));
    studio.app.spawn((
        Mesh2d(mesh),
        MeshMaterial2d(white.clone()),
        at(0.0, 5000.0),
        ChildOf(walker),
    ));
    let yellow = Replica2d::of(walker).with_tint(Color::srgb(1.0, 1.0, 0.0));
    let replica = studio.app.spawn((yellow, at(0.0, -5150.0)));
    studio.app.frames(8);
    let only = |color: [u8; 3], x: f32, y: f32| only(square(x, y) == WHITE, color);
    assert_next_frame(&mut studio, |x, y| only([255, 255, 0], x, y));
    studio.app.entity(replica).insert(RenderLayers::layer(0));
    studio.app.world_mut().resource_mut::<Assets<ColorMaterial>>().get_mut(&white).unwrap().color =
        Color::srgb(1.0, 0.0, 1.0);
    assert_next_frame(&mut studio, |x, y| only(RED, x, y).max(only([255, 255, 0], x + 200.0, y)));
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn a_walk_cycle_is_followed_frame_by_frame() {
    let (mut studio, walker) = stage(vec2(0.0, -1.0), Color::WHITE);
    let layout = studio.app.asset(TextureAtlasLayout::from_grid(UVec2::ONE, 2, 1, None, None));
    // Only the first frame of each is opaque.
    let images = [(); 2].map(|()| {
        let image = studio.strip(&[RED, RED]);
        let mut images = studio.app.world_mut().resource_mut::<Assets<Image>>();
        images.get_mut(&image).unwrap().set_color_at(1, 0, Color::NONE).unwrap();
        image
    });
    let pieces = [0, 1, 2, 3].map(|index| {
        let frame = Sprite::from_atlas_image(images[index % 2].clone(), layout.clone().into());
        let sprite = Sprite { custom_size: Some(Vec2::splat(40.0)), ..frame };
        studio.app.spawn((sprite, at(index as f32 * 40.0 + 20.0, 20.0), ChildOf(walker)))
    });
    studio.app.entity(walker).insert(flat_card(Vec2::ZERO));
    studio.app.spawn((Replica2d::of(walker), scale(1.0, -1.0)));
    studio.app.frames(8);
    for clear in 0..4 {
        for (index, &piece) in pieces.iter().enumerate() {
            let mut piece = studio.app.entity(piece);
            piece.get_mut::<Sprite>().unwrap().texture_atlas.as_mut().unwrap().index =
                usize::from(index == clear);
        }
        assert_next_frame(&mut studio, |x, y| match y {
            _ if !(0.0..160.0).contains(&x) || (x / 40.0) as usize == clear => BLACK,
            150.0..190.0 | -190.0..-150.0 => RED,
            110.0..150.0 => WHITE,
            _ => BLACK,
        });
    }
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn blended_copies_of_meshes_follow_a_swap_of_depths() {
    let (mut studio, walker) = stage(Vec2::ONE, Color::WHITE);
    let square_mesh = Mesh2d(studio.app.asset(Rectangle::from_length(100.0)));
    let [red, _] = [(RED, 1.0), (GREEN, 2.0)].map(|([r, g, b], z)| {
        let material = MeshMaterial2d(studio.app.asset::<ColorMaterial>(Color::srgb_u8(r, g, b)));
        studio.app.spawn((
            square_mesh.clone(),
            material,
            Transform::from_xyz(0.0, 5000.0, z),
            ChildOf(walker),
        ))
    });
    studio
        .app
        .spawn((Replica2d::of(walker).with_tint(Color::WHITE.with_alpha(0.999)), at(0.0, -5150.0)));
    studio.app.frames(8);
    assert_next_frame(&mut studio, |x, y| if square(x, y) == WHITE { GREEN } else { BLACK });
    studio.app.entity(red).insert(Transform::from_xyz(0.0, 5000.0, 3.0));
    assert_next_frame(&mut studio, |x, y| if square(x, y) == WHITE { RED } else { BLACK });
}

#[test]
#[ignore = "needs a Vulkan driver: run scripts/test"]
fn text_is_copied_and_casts_in_place_at_a_scale_factor_of_2() {
    let mut studio = crate::shadow_pixels::lit_by(Vec2::NEG_Y);
    let target =
        bevy::camera::ImageRenderTarget { handle: studio.target.clone(), scale_factor: 2.0 };
    let projection = Projection::from(OrthographicProjection::default_2d());
    studio
        .app
        .entity(studio.camera)
        .insert((bevy::camera::RenderTarget::Image(target), projection));
    let text =
        (Text2d::new("Hill"), TextFont::from_font_size(40.0), TextColor(Color::srgb_u8(255, 0, 0)));
    let label = studio.app.spawn((text, at(30.0, 70.0)));
    // The corners of what has a channel, in the rows from `top` on, mirrored into the upper half.
    let extent = |picture: &RgbImage, channel: usize, top: u32| {
        let lit = picture
            .enumerate_pixels()
            .filter(|(_, row, pixel)| (top..top + 300).contains(row) && pixel[channel] > 180);
        lit.fold(IRect::EMPTY, |extent, (x, y, _)| {
            extent.union_point(uvec2(x, y.min(599 - y)).as_ivec2())
        })
    };
    studio.app.spawn((Replica2d::of(label), Affine::from_reflection(Dir2::X)));
    studio.app.entity(label).insert(Caster2d::default().with_feet(vec2(0.0, -70.0)));
    studio.app.world_mut().resource_mut::<Sun2d>().color = Color::NONE;
    let copied = studio.photograph();
    let original = extent(&copied, 0, 0);
    assert!(original.width() > 150, "{original:?}");
    let replica = studio
        .app
        .world_mut()
        .query_filtered::<Entity, With<Replica2d>>()
        .single(studio.app.world())
        .unwrap();
    studio.app.entity(replica).despawn();
    studio.app.world_mut().resource_mut::<Sun2d>().color = Color::srgb(0.0, 0.0, 1.0);
    for other in [extent(&copied, 0, 300), extent(&studio.photograph(), 2, 300)] {
        let off = (other.min - original.min).abs().max((other.max - original.max).abs());
        assert!(off.max_element() <= 2, "{other:?} should be {original:?}");
    }
}
