//! How an entry says which entities it is for.

use core::cmp::Ordering;
use core::fmt;
use core::hash::{Hash, Hasher};
use std::sync::Arc;

use bevy::math::FloatOrd;
use bevy::prelude::*;

use super::access::is_node;
use super::{ids, spawns};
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
        names_below(world, None, entity).map(|(names, _)| Self(names))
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

/// The entities that share a path or an id, and for unnamed ones also a depth and an image. Only the
/// places where they were spawned tell them apart.
#[derive(Clone, Debug)]
pub(crate) struct Group {
    pub start: Option<Start>,
    /// For an unnamed entity, that of its nearest ancestor with a name. With a `start`, it is only
    /// for people to read.
    pub path: NamePath,
    /// How many links with no name lie below the last name or the id, down to the entity itself.
    pub unnamed: u32,
    /// The asset path of an unnamed entity's first image.
    pub image: Option<String>,
}

/// The entity with an id at which an address starts.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "inspector", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Start {
    pub id: String,
    /// The names from there down, without its own.
    pub below: Vec<String>,
    /// The name of its level, by which a lost entity is told from one that is not loaded.
    pub level: Option<String>,
}

impl Group {
    /// `None` under a cycle of parents.
    pub fn by_names(world: &World, entity: Entity) -> Option<Self> {
        let (names, unnamed) = names_below(world, None, entity)?;
        let image = (unnamed > 0).then(|| spawns::image_of(world, entity)).flatten();
        Some(Self { start: None, path: NamePath(names), unnamed, image })
    }

    /// `None` with no id at or above the entity. The path and the level are left out.
    pub fn by_id(world: &World, entity: Entity) -> Option<Self> {
        let (owner, id) = ids::nearest_id(world, entity)?;
        let (below, unnamed) = names_below(world, Some(owner), entity)?;
        let image = (unnamed > 0).then(|| spawns::image_of(world, entity)).flatten();
        let start = Some(Start { id, below, level: None });
        Some(Self { start, path: NamePath(Vec::new()), unnamed, image })
    }

    /// The group under which a new entry for the entity is saved.
    pub fn of(world: &World, entity: Entity) -> Option<Self> {
        let by_names = Self::by_names(world, entity)?;
        let Some(by_id) = Self::by_id(world, entity) else {
            return Some(by_names);
        };
        let level = ancestors_in(world, entity).find_map(|above| ids::level_name(world, above));
        let start = by_id.start.map(|start| Start { level, ..start });
        Some(Self { start, path: by_names.path, ..by_id })
    }

    /// The names that count.
    pub fn names(&self) -> &[String] {
        self.start.as_ref().map_or(&self.path.0, |start| &start.below)
    }

    /// Whether it is the entity with the id itself. The map owns the position of such an entity, so an
    /// entry's x and y are an offset from where it was spawned.
    pub fn has_own_id(&self) -> bool {
        self.start.is_some() && self.names().is_empty() && self.unnamed == 0
    }

    pub fn level(&self) -> Option<&String> {
        self.start.as_ref()?.level.as_ref()
    }

    fn key(&self) -> (Option<&String>, &[String], u32, &Option<String>) {
        (self.start.as_ref().map(|start| &start.id), self.names(), self.unnamed, &self.image)
    }
}

/// The names from below `top` down to the entity, and how many links with no name follow the last.
fn names_below(world: &World, top: Option<Entity>, entity: Entity) -> Option<(Vec<String>, u32)> {
    let (mut names, mut unnamed) = (Vec::new(), 0);
    let mut ancestors = ancestors_in(world, entity);
    for ancestor in ancestors.by_ref().take_while(|&above| Some(above) != top) {
        names.extend(world.get::<Name>(ancestor).map(ToString::to_string));
        unnamed += u32::from(names.is_empty());
    }
    names.reverse();
    ancestors.cycle.is_none().then_some((names, unnamed))
}

impl Ord for Group {
    fn cmp(&self, other: &Self) -> Ordering {
        self.key().cmp(&other.key())
    }
}

impl PartialOrd for Group {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Group {
    fn eq(&self, other: &Self) -> bool {
        self.key() == other.key()
    }
}

impl Eq for Group {}

impl Hash for Group {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.key().hash(state);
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

    /// In the coordinates of the entity at which the group starts, or else in the world. It is rounded
    /// to well within its tolerance, so that it reads well in a file.
    pub fn of(world: &World, entity: Entity, group: &Group) -> Self {
        let top = group.start.as_ref().and_then(|_| Some(ids::nearest_id(world, entity)?.0));
        let rounded = (spawns::place_of(world, top, entity).as_dvec2() * 1e3).round() / 1e3 + 0.0;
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
        Group { start: None, path, unnamed: 0, image: None }.into()
    }
}

/// `["Tree"] at (40, -8)`, or `fox.png below ["Level"] at (0, 0)`.
impl fmt::Display for Address {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Group { start, path, unnamed, image } = &*self.group;
        if *unnamed > 0 {
            write!(formatter, "{} below ", image.as_deref().unwrap_or("an unnamed entity"))?;
        }
        write!(formatter, "{path}")?;
        if let Some(Start { id, .. }) = start {
            write!(formatter, " with the id {id:?}")?;
        }
        self.at.map_or(Ok(()), |at| write!(formatter, " at ({}, {})", at.x.0, at.y.0))
    }
}
