//! One way to speak to both physics engines.

use std::time::Duration;

use avian2d::prelude as avian;
use bevy::ecs::schedule::{InternedScheduleLabel, ScheduleLabel};
use bevy::prelude::*;
use bevy::time::TimeUpdateStrategy;
use bevy_affine2d::prelude::*;
use bevy_rapier2d::prelude as rapier;

use crate::support::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Engine {
    Avian,
    Rapier,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Body {
    Dynamic,
    Kinematic,
    Fixed,
}

impl Engine {
    pub const BOTH: [Self; 2] = [Self::Avian, Self::Rapier];

    /// Its default comes first.
    pub fn schedules(self) -> [InternedScheduleLabel; 3] {
        match self {
            Self::Avian => [FixedPostUpdate.intern(), PostUpdate.intern(), Update.intern()],
            Self::Rapier => [PostUpdate.intern(), FixedUpdate.intern(), Update.intern()],
        }
    }

    pub fn add_to(self, app: &mut App, schedule: InternedScheduleLabel) {
        match self {
            Self::Avian => app.add_plugins(avian::PhysicsPlugins::new(schedule)),
            Self::Rapier => app
                .insert_resource(rapier::TimestepMode::Fixed { dt: 1.0 / 64.0, substeps: 1 })
                .add_plugins(rapier::RapierPhysicsPlugin::<()>::default().in_schedule(schedule)),
        };
        // Some frames have one fixed step, and some two.
        set_frame_time(app, 20);
    }

    pub fn app(self) -> App {
        let mut app = app();
        self.add_to(&mut app, self.schedules()[0]);
        app.start();
        app
    }

    pub fn body(self, entity: &mut EntityWorldMut, body: Body) {
        match (self, body) {
            (Self::Avian, Body::Dynamic) => entity.insert(avian::RigidBody::Dynamic),
            (Self::Avian, Body::Kinematic) => entity.insert(avian::RigidBody::Kinematic),
            (Self::Avian, Body::Fixed) => entity.insert(avian::RigidBody::Static),
            (Self::Rapier, Body::Dynamic) => entity.insert(rapier::RigidBody::Dynamic),
            (Self::Rapier, Body::Kinematic) => {
                entity.insert(rapier::RigidBody::KinematicPositionBased)
            }
            (Self::Rapier, Body::Fixed) => entity.insert(rapier::RigidBody::Fixed),
        };
    }

    pub fn rectangle(self, entity: &mut EntityWorldMut, size: Vec2) {
        match self {
            Self::Avian => entity.insert(avian::Collider::rectangle(size.x, size.y)),
            Self::Rapier => entity.insert(rapier::Collider::cuboid(size.x / 2.0, size.y / 2.0)),
        };
    }

    pub fn block(self, world: &mut World, body: Body, size: Vec2, rest: impl Bundle) -> Entity {
        let mut entity = world.spawn(rest);
        self.body(&mut entity, body);
        self.rectangle(&mut entity, size);
        entity.id()
    }

    /// The distance and the normal where a ray meets the collider, as the engine has placed it.
    pub fn cast(self, app: &mut App, from: Vec2, direction: Dir2) -> Option<(f32, Vec2)> {
        use bevy::ecs::system::RunSystemOnce;
        let in_avian = move |space: avian::SpatialQuery| {
            space
                .cast_ray(from, direction, 1e3, true, &default())
                .map(|hit| (hit.distance, hit.normal))
        };
        let in_rapier = move |context: rapier::ReadRapierContext| {
            let hit = context.single().unwrap().cast_ray_and_get_normal(
                from,
                *direction,
                1e3,
                true,
                default(),
            );
            hit.map(|(_, hit)| (hit.time_of_impact, hit.normal))
        };
        match self {
            Self::Avian => app.world_mut().run_system_once(in_avian).unwrap(),
            Self::Rapier => app.world_mut().run_system_once(in_rapier).unwrap(),
        }
    }
}

pub fn set_frame_time(app: &mut App, milliseconds: u64) {
    app.insert_resource(TimeUpdateStrategy::ManualDuration(Duration::from_millis(milliseconds)));
}

pub fn isometric() -> Affine {
    Affine::from_isometric(CubeFace::Top)
}
