//! How an entry says which entities it is for.

use core::cmp::Ordering;
use core::fmt;
use std::sync::Arc;

use bevy::math::FloatOrd;
use bevy::prelude::*;

use super::access::is_node;
use super::spawns;
use crate::hierarchy::ancestors_in;

/// The `Name`s of an entity's ancestors, root first, and then its own. Ancestors without a name
/// are skipped.
///
/// ```
/// # use bevy::prelude::*;
/// # use bevy_affine2d::prelude::*;
/// let mut world = World::new();
/// let hero = world.spawn(Name::new("Hero")).id();
/// let arm = world.spawn((Name::new("Arm"), ChildOf(hero))).id();
/// assert_eq!(NamePath::of(&world, arm), Some(NamePath::from_iter(["Hero", "Arm"])));
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NamePath(pub Vec<String>);

impl NamePath {
    /// The entity's path. `None` if it has no name, or is under a cycle of parents.
    #[must_use]
    pub fn of(world: &World, entity: Entity) -> Option<Self> {
        world.get::<Name>(entity)?;
        Group::without_image(world, entity).map(|group| group.path)
    }
}

impl<S: Into<String>> FromIterator<S> for NamePath {
    fn from_iter<I: IntoIterator<Item = S>>(names: I) -> Self {
        Self(names.into_iter().map(Into::into).collect())
    }
}

/// As in the file, `["Hero", "Arm"]`, since a name may hold any separator.
impl fmt::Display for NamePath {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{:?}", self.0)
    }
}

/// The entities that share a path, and for unnamed ones also a depth and an image. Only the places
/// where they were spawned tell them apart.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Group {
    /// For an unnamed entity, that of its nearest ancestor with a name.
    pub path: NamePath,
    /// How many links with no name lie below the path, down to the entity itself.
    pub unnamed: u32,
    /// The asset path of an unnamed entity's first image.
    pub image: Option<String>,
}

impl Group {
    /// `None` under a cycle of parents.
    pub fn of(world: &World, entity: Entity) -> Option<Self> {
        let group = Self::without_image(world, entity)?;
        let image = (group.unnamed > 0).then(|| spawns::image_of(world, entity)).flatten();
        Some(Self { image, ..group })
    }

    fn without_image(world: &World, entity: Entity) -> Option<Self> {
        let (mut names, mut unnamed) = (Vec::new(), 0);
        let mut ancestors = ancestors_in(world, entity);
        for ancestor in &mut ancestors {
            names.extend(world.get::<Name>(ancestor).map(ToString::to_string));
            unnamed += u32::from(names.is_empty());
        }
        names.reverse();
        ancestors.cycle.is_none().then_some(Self { path: NamePath(names), unnamed, image: None })
    }
}

/// Where the game spawned an entity. For a UI node, its index among its siblings, and its parent's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    pub is_node: bool,
    pub x: FloatOrd,
    pub y: FloatOrd,
}

impl Place {
    pub fn new(is_node: bool, point: Vec2) -> Self {
        Self { is_node, x: FloatOrd(point.x), y: FloatOrd(point.y) }
    }

    /// Rounded to well within its tolerance, so that it reads well in a file.
    pub fn of(world: &World, entity: Entity) -> Self {
        let rounded = (spawns::place_of(world, entity).as_dvec2() * 1e3).round() / 1e3 + 0.0;
        Self::new(is_node(world, entity), rounded.as_vec2())
    }

    pub fn point(self) -> Vec2 {
        vec2(self.x.0, self.y.0)
    }

    /// How far another place may lie along each axis, and still count as this one.
    pub fn tolerance(self) -> f32 {
        (2.0 * f32::EPSILON * self.point().abs().max_element()).max(0.01)
    }
}

/// Names the entities of an entry. Without `at`, it names the whole group.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Address {
    /// Shared, since thousands of entries may have the same group.
    pub group: Arc<Group>,
    pub at: Option<Place>,
}

impl Address {
    pub fn without_place(&self) -> Self {
        Self { at: None, ..self.clone() }
    }
}

/// By group, and then by place. A shared group is known to be equal without comparing its names.
impl Ord for Address {
    fn cmp(&self, other: &Self) -> Ordering {
        match Arc::ptr_eq(&self.group, &other.group) {
            true => self.at.cmp(&other.at),
            false => (&self.group, self.at).cmp(&(&other.group, other.at)),
        }
    }
}

impl PartialOrd for Address {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<Group> for Address {
    fn from(group: Group) -> Self {
        Self { group: group.into(), at: None }
    }
}

impl From<NamePath> for Address {
    fn from(path: NamePath) -> Self {
        Group { path, unnamed: 0, image: None }.into()
    }
}

/// `["Tree"] at (40, -8)`, or `fox.png below ["Level"] at (0, 0)`.
impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Group { path, unnamed, image } = &*self.group;
        if *unnamed > 0 {
            write!(formatter, "{} below ", image.as_deref().unwrap_or("an unnamed entity"))?;
        }
        write!(formatter, "{path}")?;
        self.at.map_or(Ok(()), |at| write!(formatter, " at ({}, {})", at.x.0, at.y.0))
    }
}
