//! The whole inspector under `egui_kittest`, in a window of 1280 by 960.

mod dragging;
mod editing;
mod keeping;
#[cfg(feature = "shadows")]
mod lights;
mod looking;
mod panel;
mod selecting;
mod tree;
mod typing;

use bevy::camera::primitives::Aabb;
use bevy::camera::{CameraProjection, RenderTargetInfo};
use bevy::prelude::*;
use bevy::window::PrimaryWindow;
use bevy_egui::egui::{self, Event, Key, Modifiers};
use egui_kittest::Harness;
use egui_kittest::kittest::Queryable;

use super::host::session::{self, Session};
use super::model::{AffineInspector, FreeViews, Model, show_free_views};
use super::views::canvas::GizmoHandle;
use crate::prelude::{AffineTransform2d as Affine, AffineTransform2dPlugin, GlobalTransformExt};

const WINDOW: Vec2 = Vec2::new(1280.0, 960.0);

struct Editor {
    harness: Harness<'static, App>,
    camera: Entity,
    /// Held while a button goes down or up.
    keys: Modifiers,
    /// Where its recovery files go.
    _folder: tempfile::TempDir,
}

impl Editor {
    fn new() -> Self {
        Self::in_window(WINDOW)
    }

    fn in_window(size: Vec2) -> Self {
        let mut app = App::new();
        app.add_plugins(AffineTransform2dPlugin::default());
        let _folder = tempfile::tempdir().unwrap();
        let pose_path = _folder.path().join("pose.affine.ron");
        app.insert_resource(AffineInspector { pose_path, ..default() })
            .init_resource::<Session>()
            .add_plugins(super::actions::FollowGamePlugin);
        app.world_mut().spawn((Window::default(), PrimaryWindow));
        let camera = app
            .world_mut()
            .spawn((
                Name::new("Camera"),
                camera(default(), size),
                Projection::from(OrthographicProjection::default_2d()),
            ))
            .id();
        app.init_resource::<FreeViews>().add_systems(Last, show_free_views);
        let frame = move |ui: &mut egui::Ui, app: &mut App| {
            session::show(ui.ctx(), app.world_mut(), camera);
            session::apply_actions(app.world_mut());
            app.update();
        };
        let harness = Harness::builder().with_size(size.to_array()).build_ui_state(frame, app);
        Self { harness, camera, keys: Modifiers::NONE, _folder }
    }

    fn world(&mut self) -> &mut World {
        self.harness.state_mut().world_mut()
    }

    fn settle(&mut self) {
        self.harness.run_steps(3);
    }

    fn spawn(&mut self, bundle: impl Bundle) -> Entity {
        self.world().spawn(bundle).insert_if_new(Transform::default()).id()
    }

    /// A selected entity of 100 by 100.
    fn card(&mut self, bundle: impl Bundle) -> Entity {
        let card = self.spawn((square(), bundle));
        self.select(Some(card));
        card
    }

    fn insert(&mut self, entity: Entity, bundle: impl Bundle) {
        self.world().entity_mut(entity).insert(bundle);
        self.settle();
    }

    fn settings(&mut self) -> Mut<'_, AffineInspector> {
        self.world().resource_mut()
    }

    fn select(&mut self, selection: Option<Entity>) {
        self.settings().selection = selection;
        self.settle();
    }

    fn affine(&mut self, entity: Entity) -> Option<Affine> {
        self.world().get(entity).copied()
    }

    fn position(&mut self, entity: Entity) -> Vec2 {
        self.world().get::<Transform>(entity).unwrap().translation.xy()
    }

    fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// A field comes after a label of the same name.
    fn widget<'a>(&'a self, label: &'a str) -> egui_kittest::Node<'a> {
        self.harness.get_all_by_label(label).last().unwrap()
    }

    fn click(&mut self, label: &str) {
        let [above, below] = ["tree", "list"]
            .map(|part| self.harness.get_by_label(&format!("Height of the {part}")).rect());
        let place = self.widget(label).rect();
        if place.top() < above.bottom() + 40.0 || place.bottom() > below.top() {
            self.widget(label).scroll_to_me();
            self.harness.run_steps(4);
        }
        self.widget(label).click();
        self.settle();
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.harness.key_press_modifiers(modifiers, key);
        self.settle();
    }

    fn send(&mut self, event: Event) {
        self.harness.event(event);
        self.settle();
    }

    fn field(&self, label: &str) -> String {
        self.widget(label).value().unwrap()
    }

    fn enter(&mut self, label: &str, text: &str) {
        self.click(label);
        self.press(Modifiers::COMMAND, Key::A);
        self.send(Event::Text(text.into()));
        self.press(Modifiers::NONE, Key::Enter);
    }

    fn handle(&mut self, handle: GizmoHandle) -> Vec2 {
        self.world().resource::<Session>().views.canvas.cage().unwrap().position(handle)
    }

    fn point_at(&mut self, at: Vec2) {
        self.send(Event::PointerMoved(at.to_array().into()));
    }

    fn button(&mut self, at: Vec2, pressed: bool) {
        self.point_at(at);
        let (pos, modifiers) = (at.to_array().into(), self.keys);
        self.send(Event::PointerButton {
            pos,
            button: egui::PointerButton::Primary,
            pressed,
            modifiers,
        });
    }

    /// Many events in one frame.
    fn burst(&mut self, events: impl IntoIterator<Item = Event>) {
        self.harness.input_mut().events.extend(events);
        self.harness.run_steps(5);
    }

    fn double_tap(&mut self, at: Vec2) -> Option<Entity> {
        self.point_at(at);
        self.burst(
            [true, false, true, false]
                .map(|pressed| button_event(egui::PointerButton::Primary, at, pressed)),
        );
        self.settings().selection
    }

    /// Where the camera draws a point of the world now.
    fn drawn_at(&mut self, point: Vec2) -> Vec2 {
        let (world, camera) = (self.harness.state().world(), self.camera);
        world
            .get::<Camera>(camera)
            .unwrap()
            .world_to_viewport(world.get(camera).unwrap(), point.extend(0.0))
            .unwrap()
    }

    /// A named figure of three touching squares under a root that is not drawn, in a level with a
    /// ground and a sign. The camera follows the figure.
    fn level(&mut self) -> Level {
        let level = self.spawn(Name::new("Level"));
        let wide = Aabb::from_min_max(vec3(-900.0, -400.0, 0.0), vec3(900.0, 400.0, 0.0));
        let ground = self.spawn((
            Name::new("Ground"),
            wide,
            ViewVisibility::VISIBLE,
            Transform::from_xyz(0.0, 0.0, -1.0),
            ChildOf(level),
        ));
        let sign = self.spawn((
            Name::new("Sign"),
            square(),
            Transform::from_xyz(-300.0, 0.0, 0.0),
            ChildOf(level),
        ));
        let hero = self.spawn((Name::new("Hero"), ChildOf(level)));
        let body = self.spawn((Name::new("Body"), square(), ChildOf(hero)));
        let [head, arm] = [("Head", 0.0, 95.0), ("Arm", 95.0, 0.0)].map(|(name, x, y)| {
            self.spawn((Name::new(name), square(), Transform::from_xyz(x, y, 1.0), ChildOf(body)))
        });
        let camera = self.camera;
        self.harness.state_mut().add_systems(Update, move |mut all: Query<&mut Transform>| {
            all.get_mut(camera).unwrap().translation = all.get(hero).unwrap().translation;
        });
        self.settle();
        Level { ground, sign, hero, head, arm }
    }

    fn tap(&mut self, at: Vec2) -> Option<Entity> {
        self.button(at, true);
        self.button(at, false);
        self.settings().selection
    }

    fn holding<T>(&mut self, keys: Modifiers, act: impl FnOnce(&mut Self) -> T) -> T {
        self.keys = keys;
        let result = act(self);
        self.keys = Modifiers::NONE;
        result
    }

    fn selected(&mut self) -> Vec<Entity> {
        self.world().resource::<Model>().selection.iter().collect()
    }

    /// The size of the upright rectangle round a card.
    fn drawn_size(&mut self, card: Entity) -> Vec2 {
        let matrix = self.world().get::<GlobalTransform>(card).unwrap().to_affine_2d();
        matrix.transform_rect(Rect::new(-50.0, -50.0, 50.0, 50.0)).size()
    }

    fn drag(&mut self, from: Vec2, to: Vec2) {
        self.button(from, true);
        self.point_at(from.midpoint(to));
        self.button(to, false);
    }

    /// `by` is on the screen, with y down.
    fn drag_handle(&mut self, handle: GizmoHandle, by: Vec2, keys: Modifiers) {
        let from = self.handle(handle);
        self.holding(keys, |editor| editor.drag(from, from + by));
    }
}

struct Level {
    ground: Entity,
    sign: Entity,
    hero: Entity,
    head: Entity,
    arm: Entity,
}

fn button_event(button: egui::PointerButton, at: Vec2, pressed: bool) -> Event {
    Event::PointerButton { pos: at.to_array().into(), button, pressed, modifiers: Modifiers::NONE }
}

fn square() -> impl Bundle {
    (Aabb::from_min_max(vec3(-50.0, -50.0, 0.0), vec3(50.0, 50.0, 0.0)), ViewVisibility::VISIBLE)
}

/// With what Bevy's camera systems would work out.
fn camera(mut camera: Camera, window: Vec2) -> Camera {
    camera.computed.target_info =
        Some(RenderTargetInfo { physical_size: window.as_uvec2(), scale_factor: 1.0 });
    let mut projection = OrthographicProjection::default_2d();
    let size = camera.logical_viewport_size().unwrap();
    projection.update(size.x, size.y);
    camera.computed.clip_from_view = projection.get_clip_from_view();
    camera
}

/// Where the default camera draws a point of the world.
fn screen(x: f32, y: f32) -> Vec2 {
    WINDOW / 2.0 + vec2(x, -y)
}

fn kx(factor: f32) -> Affine {
    Affine::from_shear_x(factor)
}

fn turn(degrees: f32) -> Affine {
    Affine::from_rotation(degrees.to_radians())
}

#[track_caller]
fn assert_same(actual: Option<Affine>, expected: Affine) {
    assert!(
        actual.is_some_and(|actual| actual.abs_diff_eq(expected, 1e-3)),
        "got {actual:?}, expected {expected:?}"
    );
}
