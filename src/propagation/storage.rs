//! Direct access to the ECS tables that hold transforms. All of the crate's `unsafe` is here.
//!
//! A `Query` costs more per random lookup than the matrix product itself, and hides change ticks
//! behind each row. So this module lends out the columns as slices, in blocks of [`BLOCK`] rows.
//!
//! Bevy keeps entities with the same table components in one table, with a column for each
//! component and further columns for its change ticks. From the outside in:
//!
//! - [`NodeStorage`] is the system parameter. It only holds the right to those columns.
//! - [`Nodes`] is its view for one run: a list of blocks, and the way from an `Entity` to its
//!   [`RowId`]. That goes through the entity's archetype to its table's first block.
//! - A [`Block`] is some neighbouring rows of one table. A column that the table lacks is an empty
//!   slice, so a loop asks once per block whether its rows have parents or affines.
//! - [`SpareViews`] keeps the view's vectors between runs, so that a steady frame allocates nothing.
//!
//! # Why it is sound
//!
//! 1. [`NodeStorage`] registers the access of a `Query<NodeData>`, so while our system runs nobody
//!    else writes those columns or reads the two that we write, and no table is resized.
//! 2. A table can also hold rows that the query rejects: entities disabled by a sparse-set
//!    component. So the access is registered a second time with no filter, which covers those rows.
//! 3. Each row is lent once, and there is one view at a time, so no `&mut` is aliased.

#![expect(unsafe_code, reason = "argued in the module's documentation")]

use core::cell::UnsafeCell;
use core::ops::Range;
use core::panic::Location;

use bevy::ecs::change_detection::{MaybeLocation, Tick};
use bevy::ecs::component::ComponentId;
use bevy::ecs::entity::Entities;
use bevy::ecs::query::FilteredAccess;
use bevy::ecs::storage::Table;
use bevy::ecs::system::{SystemMeta, SystemParam, SystemParamValidationError};
use bevy::ecs::world::unsafe_world_cell::UnsafeWorldCell;
use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy::transform::components::TransformTreeChanged;

use super::Hierarchies;
use crate::compat::{SystemAccess, widen};
use crate::compose::{Inherit2d, Link};
use crate::math::AffineTransform2d;

/// The most rows in a block, which is the piece of work that a thread takes.
pub(super) const BLOCK: usize = 2048;

type NodeData = (
    &'static Transform,
    &'static mut GlobalTransform,
    Option<&'static AffineTransform2d>,
    Option<&'static Inherit2d>,
    Option<&'static ChildOf>,
    Option<&'static Children>,
    Option<&'static mut TransformTreeChanged>,
);

/// A system parameter with the access of `Query<NodeData>`.
pub(crate) struct NodeStorage<'w, 's> {
    world: UnsafeWorldCell<'w>,
    state: &'s StorageState,
    last_run: Tick,
    this_run: Tick,
}

pub(crate) struct StorageState {
    query: QueryState<NodeData>,
    /// In the order of `NodeData`.
    ids: [ComponentId; 7],
}

// SAFETY: the access is that of the query on every row, and `view` touches nothing else.
unsafe impl SystemParam for NodeStorage<'_, '_> {
    type State = StorageState;
    type Item<'w, 's> = NodeStorage<'w, 's>;

    fn init_state(world: &mut World) -> StorageState {
        StorageState {
            query: Query::<NodeData>::init_state(world),
            ids: [
                world.register_component::<Transform>(),
                world.register_component::<GlobalTransform>(),
                world.register_component::<AffineTransform2d>(),
                world.register_component::<Inherit2d>(),
                world.register_component::<ChildOf>(),
                world.register_component::<Children>(),
                world.register_component::<TransformTreeChanged>(),
            ],
        }
    }

    fn init_access(
        state: &StorageState,
        meta: &mut SystemMeta,
        access: &mut SystemAccess,
        world: &mut World,
    ) {
        Query::<NodeData>::init_access(&state.query, meta, access, world);
        let mut every_row = FilteredAccess::matches_everything();
        every_row.access_mut().extend(state.query.component_access().access());
        widen(access, every_row);
    }

    unsafe fn get_param<'w, 's>(
        state: &'s mut StorageState,
        meta: &SystemMeta,
        world: UnsafeWorldCell<'w>,
        this_run: Tick,
    ) -> Result<NodeStorage<'w, 's>, SystemParamValidationError> {
        state.query.update_archetypes_unsafe_world_cell(world);
        let last_run = meta.get_last_run();
        Ok(NodeStorage { world, state, last_run, this_run })
    }
}

impl NodeStorage<'_, '_> {
    /// Borrows `self` mutably, so that there is one view at a time.
    pub(super) fn view(&mut self, spare: SpareViews, hierarchies: Hierarchies) -> Nodes<'_> {
        let archetypes = self.world.archetypes();
        // SAFETY: only the columns and rows of the registered access are touched below.
        let tables = &unsafe { self.world.storages() }.tables;
        let SpareViews { blocks, mut slots, mut lent, mut disabled } = spare;
        let mut blocks: Vec<Block> = recycle(blocks);
        let [.., parent, children, _] = self.state.ids;

        slots.clear();
        slots.resize(archetypes.len(), NOT_LENT);
        lent.clear();
        lent.resize(tables.len(), NOT_LENT);
        let (mut lent_rows, mut accepted_rows) = (0, 0);
        for archetype in self.state.query.matched_archetypes().map(|id| &archetypes[id]) {
            let table = &tables[archetype.table_id()];
            let is_in_tree = || table.has_column(parent) || table.has_column(children);
            if archetype.is_empty() || is_in_tree() != (hierarchies == Hierarchies::Trees) {
                continue;
            }
            let (first, count) =
                (&mut lent[archetype.table_id().as_usize()], table.entities().len());
            if *first == NOT_LENT {
                *first = blocks.len() as u32;
                lent_rows += count;
                for row in (0..count).step_by(BLOCK) {
                    // SAFETY: the query accepts this table, and `lent` keeps it from coming twice.
                    blocks.push(unsafe { self.lend(table, row..(row + BLOCK).min(count)) });
                }
            }
            slots[archetype.id().index()] = *first;
            accepted_rows += archetype.len() as usize;
        }

        disabled.clear();
        if accepted_rows < lent_rows {
            for archetype in archetypes.iter().filter(|other| slots[other.id().index()] == NOT_LENT)
            {
                let first = lent[archetype.table_id().as_usize()];
                let rows = if first == NOT_LENT { &[] } else { archetype.entities() };
                disabled
                    .extend(rows.iter().map(|row| RowId::in_table(first, row.table_row().index())));
            }
        }
        let (entities, last_run, this_run) = (self.world.entities(), self.last_run, self.this_run);
        Nodes { blocks, slots, lent, disabled, entities, last_run, this_run }
    }

    /// # Safety
    ///
    /// The query must accept an archetype of this table, and no row may be lent twice.
    unsafe fn lend<'w>(&self, table: &'w Table, rows: Range<usize>) -> Block<'w> {
        let [transform, global, affine, inherit, parent, children, tree] = self.state.ids;
        let changed = |id| table.get_changed_ticks_slice_for(id);
        let added = |id| table.get_added_ticks_slice_for(id);
        let is_root = !table.has_column(parent);
        // SAFETY: each id is paired with its own type. The three points above cover the aliasing.
        unsafe {
            let flags = |id| Flags {
                ticks: &mut *part(changed(id), &rows),
                callers: table.get_changed_by_slice_for(id).map(|column| &mut *part(column, &rows)),
            };
            Block {
                entities: &table.entities()[rows.clone()],
                transforms: &*part(table.get_data_slice_for(transform), &rows),
                affines: &*part(table.get_data_slice_for(affine), &rows),
                inherits: &*part(table.get_data_slice_for(inherit), &rows),
                parents: &*part(table.get_data_slice_for(parent), &rows),
                children: &*part(table.get_data_slice_for(children), &rows),
                globals: &mut *part(table.get_data_slice_for(global), &rows),
                global_flags: flags(global),
                tree_flags: flags(tree),
                moved: [changed(transform), changed(parent)].map(|ticks| &*part(ticks, &rows)),
                global_added: &*part(added(global), &rows),
                affine_ticks: [
                    changed(affine),
                    changed(inherit),
                    added(children).filter(|_| is_root),
                ]
                .map(|ticks| &*part(ticks, &rows)),
            }
        }
    }
}

/// Some rows of a column, or none if the table has no such column.
fn part<T>(column: Option<&[UnsafeCell<T>]>, rows: &Range<usize>) -> *mut [T] {
    let cells = column.map_or(&[][..], |cells| &cells[rows.clone()]);
    core::ptr::slice_from_raw_parts_mut(UnsafeCell::raw_get(cells.as_ptr()), cells.len())
}

const NOT_LENT: u32 = u32::MAX;

/// A row of one of [`Nodes::blocks`].
#[derive(Clone, Copy)]
pub(super) struct RowId {
    pub block: u32,
    row: u32,
}

impl RowId {
    pub fn new(block: usize, row: usize) -> Self {
        Self { block: block as u32, row: row as u32 }
    }

    #[inline(always)]
    fn in_table(first_block: u32, row: usize) -> Self {
        Self::new(first_block as usize + row / BLOCK, row % BLOCK)
    }

    pub fn row(self) -> usize {
        self.row as usize
    }
}

/// The entities with a `Transform` and a `GlobalTransform`: those in trees, or all others.
pub(super) struct Nodes<'w> {
    pub blocks: Vec<Block<'w>>,
    pub last_run: Tick,
    pub this_run: Tick,
    /// Rows of the blocks that must be left alone.
    pub disabled: Vec<RowId>,
    /// Where the blocks of each archetype begin, and those of each table.
    slots: Vec<u32>,
    lent: Vec<u32>,
    entities: &'w Entities,
}

impl<'w> Nodes<'w> {
    pub fn block(&self, place: RowId) -> &Block<'w> {
        &self.blocks[place.block as usize]
    }

    #[inline(always)]
    pub fn locate(&self, entity: Entity) -> Option<RowId> {
        let location = self.entities.get_spawned(entity).ok()?;
        let first = *self.slots.get(location.archetype_id.index())?;
        (first != NOT_LENT).then(|| RowId::in_table(first, location.table_row.index()))
    }

    #[inline(always)]
    pub fn is_new(&self, tick: Tick) -> bool {
        tick.is_newer_than(self.last_run, self.this_run)
    }

    pub fn parent(&self, place: RowId) -> Option<RowId> {
        self.locate(self.block(place).parents.get(place.row())?.parent())
    }

    /// One more than the highest entity index.
    pub fn index_limit(&self) -> usize {
        self.entities.len() as usize
    }

    pub fn into_spare(self) -> SpareViews {
        let Self { blocks, slots, lent, disabled, .. } = self;
        SpareViews { blocks: recycle(blocks), slots, lent, disabled }
    }
}

/// The allocations of a [`Nodes`], without its borrows.
#[derive(Default)]
pub(super) struct SpareViews {
    blocks: Vec<Block<'static>>,
    slots: Vec<u32>,
    lent: Vec<u32>,
    disabled: Vec<RowId>,
}

/// Empties a vector and changes its lifetime. `collect` reuses the allocation.
#[expect(clippy::unnecessary_filter_map, reason = "`filter` would keep the lifetime")]
fn recycle<'new>(blocks: Vec<Block<'_>>) -> Vec<Block<'new>> {
    blocks.into_iter().filter_map(|_| None).collect()
}

/// Neighbouring rows of one table. A column that the table lacks is empty.
pub(super) struct Block<'w> {
    pub entities: &'w [Entity],
    pub transforms: &'w [Transform],
    pub affines: &'w [AffineTransform2d],
    pub inherits: &'w [Inherit2d],
    pub parents: &'w [ChildOf],
    pub children: &'w [Children],
    pub globals: &'w mut [GlobalTransform],
    pub global_flags: Flags<'w>,
    /// Of `TransformTreeChanged`.
    pub tree_flags: Flags<'w>,
    /// With `global_added`, the ticks that Bevy's pass watches.
    pub moved: [&'w [Tick]; 2],
    pub global_added: &'w [Tick],
    /// The ticks of our components, and of a root's first child.
    pub affine_ticks: [&'w [Tick]; 3],
}

/// The change detection of one column.
pub(super) struct Flags<'w> {
    pub ticks: &'w mut [Tick],
    callers: MaybeLocation<&'w mut [&'static Location<'static>]>,
}

impl Flags<'_> {
    #[inline(always)]
    pub fn set_changed(&mut self, row: usize, now: Tick) {
        if let Some(tick) = self.ticks.get_mut(row) {
            *tick = now;
            self.callers.as_mut().map(|callers| callers[row] = Location::caller());
        }
    }
}

impl Block<'_> {
    /// Whether its entities have one of our components.
    pub fn has_affine(&self) -> bool {
        !self.affines.is_empty() || !self.inherits.is_empty()
    }

    pub fn holds_childless_roots(&self) -> bool {
        self.parents.is_empty() && self.children.is_empty()
    }

    pub fn holds_leaves(&self) -> bool {
        !self.parents.is_empty() && self.children.is_empty()
    }

    pub fn holds_plain_childless_roots(&self) -> bool {
        self.holds_childless_roots() && !self.has_affine()
    }

    #[inline(always)]
    pub fn link(&self, row: usize) -> Link {
        Link::new(&self.transforms[row], self.affines.get(row), self.inherits.get(row))
    }

    #[inline(always)]
    pub fn prefetch_link(&self, row: usize) {
        prefetch(self.transforms, row);
        prefetch(self.affines, row);
    }

    /// Writes and flags the row, unless it holds that value already. As in Bevy, a child keeps the
    /// sign of a zero, and a root does not.
    #[inline(always)]
    pub fn set_global(&mut self, row: usize, world: Affine3A, now: Tick) {
        let old = self.globals[row].affine();
        let bits = |matrix: Affine3A| matrix.to_cols_array().map(f32::to_bits);
        let is_equal = old.translation == world.translation && old.matrix3 == world.matrix3;
        if !is_equal || self.parents.is_empty() && bits(old) != bits(world) {
            self.globals[row] = world.into();
            self.global_flags.set_changed(row, now);
        }
    }
}

/// Starts loading an element into the cache, if there is one and the processor can be asked to.
#[inline(always)]
pub(super) fn prefetch<T>(column: &[T], row: usize) {
    #[cfg(all(target_arch = "x86_64", target_feature = "sse"))]
    if let Some(element) = column.get(row) {
        use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        let first = core::ptr::from_ref(element).cast::<i8>();
        // SAFETY: a prefetch reads nothing, and the `cfg` has checked that it exists.
        unsafe {
            _mm_prefetch::<_MM_HINT_T0>(first);
            // Only then can it lie across two cache lines.
            if size_of::<T>() > align_of::<T>() {
                _mm_prefetch::<_MM_HINT_T0>(first.wrapping_add(size_of::<T>() - 1));
            }
        }
    }
    _ = (column, row);
}
