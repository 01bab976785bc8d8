//! Bevy's own picking backends, under shear.

use bevy::asset::RenderAssetUsages;
use bevy::camera::RenderTarget;
use bevy::picking::hover::HoverMap;
use bevy::picking::pointer::{Location, PointerId, PointerLocation};
use bevy::prelude::*;
use bevy::render::render_resource::{Extent3d, TextureDimension, TextureFormat};
use bevy::sprite::{SpritePickingMode, SpritePickingSettings};
use bevy::window::PrimaryWindow;

use crate::support::*;

#[derive(Clone, Copy, Debug)]
enum Backend {
    SpriteBounds,
    SpriteAlpha,
    Mesh2d,
    Mesh3d,
}

struct Table {
    app: App,
    backend: Backend,
    camera: Entity,
}

fn tables() -> impl Iterator<Item = Table> {
    let backends = [Backend::SpriteBounds, Backend::SpriteAlpha, Backend::Mesh2d, Backend::Mesh3d];
    backends.into_iter().map(Table::new)
}

impl Table {
    fn new(backend: Backend) -> Self {
        let mut app = headless_game();
        let camera = app.add_plugins(MeshPickingPlugin).start().spawn(Camera2d);
        if let Backend::SpriteBounds = backend {
            app.world_mut().resource_mut::<SpritePickingSettings>().picking_mode =
                SpritePickingMode::BoundingBox;
        }
        Self { app, backend, camera }
    }

    /// 100 by 100.
    fn card(&mut self, z: f32, affine: Affine) -> Entity {
        let card = self.app.spawn((Transform::from_xyz(0.0, 0.0, z), affine, Pickable::default()));
        let mesh = self.app.asset::<Mesh>(Rectangle::from_length(100.0));
        match self.backend {
            Backend::Mesh2d => _ = self.app.entity(card).insert(Mesh2d(mesh)),
            Backend::Mesh3d => _ = self.app.entity(card).insert((Mesh3d(mesh), RayCastBackfaces)),
            _ => _ = self.app.entity(card).insert(Sprite::sized(Vec2::splat(100.0))),
        }
        card
    }

    /// From the middle of the window, with y up.
    fn under(&mut self, x: f32, y: f32) -> Option<Entity> {
        self.app.frames(2);
        let world = self.app.world_mut();
        let window = world.query_filtered::<Entity, With<PrimaryWindow>>().single(world).unwrap();
        let target = RenderTarget::default().normalize(Some(window)).unwrap();
        let location = Location { target, position: vec2(400.0 + x, 300.0 - y) };
        world.query::<&mut PointerLocation>().single_mut(world).unwrap().location = Some(location);
        self.app.update();
        let hovered = &self.app.world().resource::<HoverMap>()[&PointerId::Mouse];
        hovered.keys().copied().find(|&entity| entity != window)
    }
}

#[test]
fn a_click_hits_the_sheared_shape_and_misses_beside_it() {
    for mut table in tables() {
        let card = table.card(0.0, kx(1.0));
        assert_eq!(
            [table.under(90.0, 45.0), table.under(-40.0, 45.0)],
            [Some(card), None],
            "{:?}",
            table.backend
        );
        table.app.entity(card).insert(scale(-1.0, 1.0) * kx(1.0));
        assert_eq!(
            [table.under(-90.0, 45.0), table.under(40.0, 45.0)],
            [Some(card), None],
            "{:?}",
            table.backend
        );
    }
}

#[test]
fn the_camera_may_be_the_sheared_one() {
    for mut table in tables() {
        let card = table.card(0.0, Affine::IDENTITY);
        table.app.entity(table.camera).insert(kx(-1.0));
        assert_eq!(
            [table.under(90.0, 45.0), table.under(-40.0, 45.0)],
            [Some(card), None],
            "{:?}",
            table.backend
        );
    }
}

#[test]
fn a_corner_that_reaches_into_view_takes_clicks() {
    for mut table in tables() {
        let card = table.card(0.0, kx(-1.0).with_translation(vec2(475.0, 0.0)));
        assert_eq!(
            [table.under(390.0, 45.0), table.under(390.0, 0.0)],
            [Some(card), None],
            "{:?}",
            table.backend
        );
    }
}

#[test]
fn a_collapsed_entity_takes_no_clicks_and_blocks_none() {
    let nearly = turn(30.0) * scale(1.0, 0.0) * turn(10.0);
    for mut table in tables() {
        let below = table.card(0.0, Affine::IDENTITY);
        for singular in [Affine::from_axes(Vec2::X, vec2(2.0, 0.0)), scale(0.0, 1.0), nearly] {
            table.card(1.0, singular);
        }
        assert_eq!(
            [table.under(0.0, 0.0), table.under(70.0, 0.0)],
            [Some(below), None],
            "{:?}",
            table.backend
        );
    }
}

#[test]
fn transparent_pixels_are_sheared_with_the_rest() {
    let mut table = Table::new(Backend::SpriteAlpha);
    let size = Extent3d { width: 2, ..default() };
    let left_half = vec![255, 255, 255, 255, 0, 0, 0, 0];
    let format = TextureFormat::Rgba8UnormSrgb;
    let image =
        Image::new(size, TextureDimension::D2, left_half, format, RenderAssetUsages::default());
    let (image, card) = (table.app.asset(image), table.card(0.0, kx(1.0)));
    table.app.entity(card).get_mut::<Sprite>().unwrap().image = image;
    assert_eq!([table.under(30.0, 45.0), table.under(-30.0, -45.0)], [Some(card), None]);
}
