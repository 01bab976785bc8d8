//! The hierarchies that are measured, and the ways in which they change.

use std::collections::VecDeque;

use bevy::prelude::*;
use bevy_affine2d::prelude::*;
use fastrand::Rng;

pub const SHEAR: AffineTransform2d = AffineTransform2d::from_shear_x(0.1);
const RIG: usize = 50;
/// A parent and its 99 children.
const GROUP: usize = 100;

#[derive(Component)]
struct Kind<const N: usize>;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Roots,
    Rigs,
    PlainRigs,
    /// Rigs that are spawned in no order, over several archetypes.
    Shuffled,
    Groups,
    OneRoot,
}

impl Shape {
    pub const ALL: [(Self, &str); 6] = [
        (Self::Roots, "Roots"),
        (Self::Rigs, "Rigs"),
        (Self::PlainRigs, "Plain rigs"),
        (Self::Shuffled, "Shuffled rigs"),
        (Self::Groups, "Groups"),
        (Self::OneRoot, "One root"),
    ];

    /// A rig is a binary tree.
    pub fn parent(self, index: usize) -> Option<usize> {
        match self {
            Self::Roots => None,
            Self::Rigs | Self::PlainRigs | Self::Shuffled => {
                Some(index - index % RIG + (index % RIG).checked_sub(1)? / 2)
            }
            Self::Groups => index
                .checked_sub(1)
                .map(|rank| if rank % GROUP == 0 { 0 } else { index - rank % GROUP }),
            Self::OneRoot => (index > 0).then_some(0),
        }
    }

    pub fn is_sheared(self, index: usize) -> bool {
        match self {
            Self::Roots | Self::Rigs | Self::Shuffled => true,
            Self::PlainRigs => false,
            Self::Groups | Self::OneRoot => index == 0,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Motion {
    All,
    OnePercent,
    One,
    None,
    Churn,
}

impl Motion {
    pub const ALL: [(Self, &str); 5] = [
        (Self::All, "all"),
        (Self::OnePercent, "1%"),
        (Self::One, "one"),
        (Self::None, "none"),
        (Self::Churn, "churn"),
    ];
}

#[derive(Clone, Copy, PartialEq)]
pub enum Contender {
    /// Bevy, with no shear at all.
    Stock,
    /// Bevy, with each shear made of a scaled entity and a turned child.
    Nested,
    Ours,
}

pub fn pose(index: usize) -> Transform {
    Transform::from_xyz((index % 97) as f32, 1.0, 0.0)
        .with_rotation(Quat::from_rotation_z(index as f32))
}

/// The entity that moves, and the one that children hang from.
#[derive(Clone, Copy)]
struct Node {
    outer: Entity,
    inner: Entity,
}

pub struct Scene {
    pub app: App,
    contender: Contender,
    shape: Shape,
    nodes: Vec<Node>,
    /// The leaves that come and go.
    visitors: VecDeque<Node>,
    random: Rng,
}

impl Scene {
    pub fn new(contender: Contender, shape: Shape, size: usize) -> Self {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, TransformPlugin));
        if contender == Contender::Ours {
            app.add_plugins(AffineTransform2dPlugin::default());
        }
        app.finish();
        Self::in_app(app, contender, shape, size)
    }

    pub fn in_app(app: App, contender: Contender, shape: Shape, size: usize) -> Self {
        let (nodes, visitors, random) = (Vec::new(), VecDeque::new(), Rng::with_seed(1));
        let mut scene = Self { app, contender, shape, nodes, visitors, random };
        let mut order = Vec::from_iter(0..size);
        if shape == Shape::Shuffled {
            scene.random.shuffle(&mut order);
        }
        scene.nodes.resize(size, Node { outer: Entity::PLACEHOLDER, inner: Entity::PLACEHOLDER });
        order.iter().for_each(|&index| scene.nodes[index] = scene.spawn(index));
        order.iter().for_each(|&index| scene.attach(scene.nodes[index], index));
        scene
    }

    fn attach(&mut self, node: Node, index: usize) {
        if let Some(parent) = self.shape.parent(index) {
            self.app.world_mut().entity_mut(node.outer).insert(ChildOf(self.nodes[parent].inner));
        }
    }

    pub fn entities(&self) -> Vec<Entity> {
        self.nodes.iter().map(|node| node.outer).collect()
    }

    fn spawn(&mut self, index: usize) -> Node {
        let world = self.app.world_mut();
        let mut entity = match (self.shape.is_sheared(index), self.contender) {
            (true, Contender::Ours) => world.spawn((pose(index), SHEAR)),
            (true, Contender::Nested) => world.spawn(pose(index).with_scale(vec3(1.05, 0.95, 1.0))),
            _ => world.spawn(pose(index)),
        };
        match (self.shape == Shape::Shuffled).then(|| self.random.u8(..4)) {
            Some(0) => _ = entity.insert(Kind::<0>),
            Some(1) => _ = entity.insert(Kind::<1>),
            Some(2) => _ = entity.insert(Kind::<2>),
            _ => {}
        }
        let outer = entity.id();
        let inner = if self.shape.is_sheared(index) && self.contender == Contender::Nested {
            world.spawn((Transform::from_rotation(Quat::from_rotation_z(0.8)), ChildOf(outer))).id()
        } else {
            outer
        };
        Node { outer, inner }
    }

    pub fn change(&mut self, motion: Motion) {
        let size = self.nodes.len();
        match motion {
            Motion::All => (0..size).for_each(|index| self.nudge(index)),
            Motion::OnePercent => {
                for _ in 0..size / 100 {
                    let index = self.random.usize(1..size);
                    self.nudge(index);
                }
            }
            Motion::One => self.nudge(size - 1),
            Motion::None => {}
            Motion::Churn => (0..size.div_ceil(300)).for_each(|_| self.churn()),
        }
    }

    fn nudge(&mut self, index: usize) {
        if let Some(mut transform) =
            self.app.world_mut().get_mut::<Transform>(self.nodes[index].outer)
        {
            transform.translation.x += 0.5;
        }
    }

    /// One spawn, one despawn and one change of parent.
    fn churn(&mut self) {
        let size = self.nodes.len();
        while self.visitors.len() <= size / 100 {
            let index = self.random.usize(1..size);
            let visitor = self.spawn(index);
            self.attach(visitor, index);
            self.visitors.push_back(visitor);
        }
        let world = self.app.world_mut();
        if let Some(oldest) = self.visitors.pop_front() {
            world.despawn(oldest.outer);
        }
        let mover = self.visitors[self.random.usize(..self.visitors.len())];
        world.entity_mut(mover.outer).insert(ChildOf(self.nodes[self.random.usize(..size)].inner));
    }
}

/// `DefaultPlugins` and ours, with a camera. Its frame stops short of the renderer.
#[cfg(any(feature = "inspector", feature = "shadows"))]
pub fn game_without_gpu(add_more: impl FnOnce(&mut App)) -> App {
    use bevy::render::RenderPlugin;
    use bevy::render::settings::WgpuSettings;
    let no_gpu = RenderPlugin {
        render_creation: WgpuSettings { backends: None, ..default() }.into(),
        ..default()
    };
    let plugins = DefaultPlugins
        .set(no_gpu)
        .disable::<bevy::winit::WinitPlugin>()
        .disable::<bevy::log::LogPlugin>();
    let mut app = App::new();
    add_more(app.add_plugins((plugins, AffineTransform2dPlugin::default())));
    app.finish();
    app.cleanup();
    app.world_mut().spawn(Camera2d);
    app
}
