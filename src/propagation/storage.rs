//! Direct access to the ECS tables that hold transforms. All of the crate's `unsafe` is here.
//!
//! A `Query` costs more per random lookup than the matrix product itself, and hides change ticks
//! behind each row. So this module lends out the columns as slices, in blocks of [`BLOCK`] rows.
//!
//! Bevy keeps entities with the same table components in one table, with a column for each
//! component and further columns for its change ticks. From the outside in:
//!
//! - [`NodeStorage`] is the system parameter. It only holds the right to those columns.
//! - [`Nodes`] is its view for one run: a [`Hierarchy`], which is only read, and the [`Outputs`]
//!   of each of its blocks. The way from an `Entity` to its [`RowId`] goes through its archetype.
//! - A [`Block`] is some neighbouring rows of one table. A column that the table lacks is an empty
//!   slice, so a loop asks once per block whether its rows have parents or affines.
//! - [`SharedGlobals`] holds the `GlobalTransform`s of rows with children during the sweep, since
//!   any thread may need any of those.
//! - [`SpareViews`] keeps the view's vectors between runs, so that a steady frame allocates nothing.
//!
//! # Why it is sound
//!
//! 1. [`NodeStorage`] registers the access of a `Query<NodeData>`, so while our system runs nobody
//!    else writes those columns or reads the two that we write, and no table is resized.
//! 2. A table can also hold rows that the query rejects: entities disabled by a sparse-set
//!    component. So the access is registered a second time with no filter, which covers those rows.
//! 3. Each row is lent once, and there is one view at a time, so no `&mut` is aliased.
//! 4. A row of [`SharedGlobals`] goes from unclaimed to claimed to finished, and never back. Only the
//!    thread that has claimed it touches it until it is finished, and nobody writes it afterwards.

#![expect(unsafe_code, reason = "argued in the module's documentation")]

use core::cell::{Cell, UnsafeCell};
use core::ops::Range;
use core::panic::Location;
use core::sync::atomic::AtomicU8;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

use bevy::ecs::change_detection::{MaybeLocation, Tick};
use bevy::ecs::component::ComponentId;
use bevy::ecs::query::FilteredAccess;
use bevy::ecs::storage::Table;
use bevy::ecs::system::{SystemMeta, SystemParam, SystemParamValidationError};
use bevy::ecs::world::unsafe_world_cell::UnsafeWorldCell;
use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy::transform::components::TransformTreeChanged;

use super::Hierarchies;
use super::hierarchy::{Hierarchy, NOT_LENT, RowId};
use super::rules::NodeState;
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
        let SpareViews { blocks, outputs, mut starts, mut lent, mut disabled } = spare;
        let (mut blocks, mut outputs) = (recycle(blocks), recycle(outputs));
        let [.., parent, children, _] = self.state.ids;

        starts.clear();
        starts.resize(archetypes.len(), NOT_LENT);
        lent.clear();
        lent.resize(tables.len(), NOT_LENT);
        let (mut lent_rows, mut accepted_rows) = (0, 0);
        // Tables of parents come first, so that the sweep seldom has to climb.
        let matched = |are_parents: bool| {
            let all = self.state.query.matched_archetypes().map(|id| &archetypes[id]);
            all.filter(move |it| !it.is_empty() && it.contains(children) == are_parents)
        };
        for archetype in matched(true).chain(matched(false)) {
            let table = &tables[archetype.table_id()];
            let is_in_tree = || table.has_column(parent) || table.has_column(children);
            if is_in_tree() != (hierarchies == Hierarchies::Trees) {
                continue;
            }
            let (first, count) =
                (&mut lent[archetype.table_id().as_usize()], table.entities().len());
            if *first == NOT_LENT {
                *first = blocks.len() as u32;
                lent_rows += count;
                for row in (0..count).step_by(BLOCK) {
                    // SAFETY: the query accepts this table, and `lent` keeps it from coming twice.
                    let (block, output) =
                        unsafe { self.lend(table, row..(row + BLOCK).min(count)) };
                    blocks.push(block);
                    outputs.push(output);
                }
            }
            starts[archetype.id().index()] = *first;
            accepted_rows += archetype.len() as usize;
        }

        disabled.clear();
        if accepted_rows < lent_rows {
            for archetype in
                archetypes.iter().filter(|other| starts[other.id().index()] == NOT_LENT)
            {
                let first = lent[archetype.table_id().as_usize()];
                let rows = if first == NOT_LENT { &[] } else { archetype.entities() };
                disabled
                    .extend(rows.iter().map(|row| RowId::in_table(first, row.table_row().index())));
            }
        }
        let hierarchy = Hierarchy { blocks, starts, entities: self.world.entities() };
        let (last_run, this_run) = (self.last_run, self.this_run);
        Nodes { hierarchy, outputs, lent, disabled, last_run, this_run }
    }

    /// # Safety
    ///
    /// The query must accept an archetype of this table, and no row may be lent twice.
    unsafe fn lend<'w>(&self, table: &'w Table, rows: Range<usize>) -> (Block<'w>, Outputs<'w>) {
        let [transform, global, affine, inherit, parent, children, tree] = self.state.ids;
        let changed = |id| table.get_changed_ticks_slice_for(id);
        let added = |id| table.get_added_ticks_slice_for(id);
        let is_root = !table.has_column(parent);
        // SAFETY: each id is paired with its own type. The first three points above cover the aliasing.
        unsafe {
            let flags = |id| Flags {
                ticks: &mut *part(changed(id), &rows),
                callers: table.get_changed_by_slice_for(id).map(|column| &mut *part(column, &rows)),
            };
            let outputs = Outputs {
                globals: &mut *part(table.get_data_slice_for(global), &rows),
                global_flags: flags(global),
                tree_flags: flags(tree),
            };
            let block = Block {
                entities: &table.entities()[rows.clone()],
                transforms: &*part(table.get_data_slice_for(transform), &rows),
                affines: &*part(table.get_data_slice_for(affine), &rows),
                inherits: &*part(table.get_data_slice_for(inherit), &rows),
                parents: &*part(table.get_data_slice_for(parent), &rows),
                children: &*part(table.get_data_slice_for(children), &rows),
                shared: SharedGlobals { states: &[], globals: Globals::none() },
                moved: [changed(transform), changed(parent)].map(|ticks| &*part(ticks, &rows)),
                global_added: &*part(added(global), &rows),
                affine_ticks: [
                    changed(affine),
                    changed(inherit),
                    added(children).filter(|_| is_root),
                ]
                .map(|ticks| &*part(ticks, &rows)),
            };
            (block, outputs)
        }
    }
}

/// Some rows of a column, or none if the table has no such column.
fn part<T>(column: Option<&[UnsafeCell<T>]>, rows: &Range<usize>) -> *mut [T] {
    let cells = column.map_or(&[][..], |cells| &cells[rows.clone()]);
    core::ptr::slice_from_raw_parts_mut(UnsafeCell::raw_get(cells.as_ptr()), cells.len())
}

/// The entities with a `Transform` and a `GlobalTransform`: those in trees, or all others.
#[derive(Deref)]
pub(super) struct Nodes<'w> {
    #[deref]
    pub hierarchy: Hierarchy<'w>,
    /// By block.
    pub outputs: Vec<Outputs<'w>>,
    pub last_run: Tick,
    pub this_run: Tick,
    /// Rows of the blocks that must be left alone.
    pub disabled: Vec<RowId>,
    /// Where the blocks of each table begin.
    lent: Vec<u32>,
}

impl<'w> Nodes<'w> {
    #[inline(always)]
    pub fn is_new(&self, tick: Tick) -> bool {
        tick.is_newer_than(self.last_run, self.this_run)
    }

    /// The stored value, and the tick at which it changed.
    #[inline(always)]
    pub fn global(&self, place: RowId) -> (GlobalTransform, Tick) {
        let outputs = &self.outputs[place.block()];
        (outputs.globals[place.row()], outputs.global_flags.ticks[place.row()])
    }

    /// Moves the `GlobalTransform`s of the rows with children out of `outputs`, into [`Block::shared`].
    pub fn share_parents(&mut self, states: &'w mut Vec<AtomicU8>) {
        states.clear();
        states.resize_with(self.blocks.iter().map(|block| block.children.len()).sum(), default);
        let mut states = &states[..];
        let pairs = self.hierarchy.blocks.iter_mut().zip(&mut self.outputs);
        for (block, outputs) in pairs.filter(|(block, _)| !block.children.is_empty()) {
            block.shared = SharedGlobals {
                states: states.split_off(..block.children.len()).unwrap_or_default(),
                globals: outputs.take_globals(),
            };
        }
    }

    pub fn into_spare(self) -> SpareViews {
        let Self { hierarchy: Hierarchy { blocks, starts, .. }, outputs, lent, disabled, .. } =
            self;
        SpareViews { blocks: recycle(blocks), outputs: recycle(outputs), starts, lent, disabled }
    }
}

/// The allocations of a [`Nodes`], without its borrows.
#[derive(Default)]
pub(super) struct SpareViews {
    blocks: Vec<Block<'static>>,
    outputs: Vec<Outputs<'static>>,
    starts: Vec<u32>,
    lent: Vec<u32>,
    disabled: Vec<RowId>,
}

/// Empties a vector and changes its lifetime. `collect` reuses the allocation.
fn recycle<Old, New>(items: Vec<Old>) -> Vec<New> {
    items.into_iter().filter_map(|_| None).collect()
}

/// Neighbouring rows of one table. A column that the table lacks is empty.
pub(super) struct Block<'w> {
    pub entities: &'w [Entity],
    pub transforms: &'w [Transform],
    pub affines: &'w [AffineTransform2d],
    pub inherits: &'w [Inherit2d],
    pub parents: &'w [ChildOf],
    pub children: &'w [Children],
    pub shared: SharedGlobals<'w>,
    /// With `global_added`, the ticks that Bevy's pass watches.
    pub moved: [&'w [Tick]; 2],
    pub global_added: &'w [Tick],
    /// The ticks of our components, and of a root's first child.
    pub affine_ticks: [&'w [Tick]; 3],
}

/// The columns of a block that the pass writes.
pub(super) struct Outputs<'w> {
    pub globals: &'w mut [GlobalTransform],
    pub global_flags: Flags<'w>,
    /// Of `TransformTreeChanged`.
    pub tree_flags: Flags<'w>,
}

impl<'w> Outputs<'w> {
    pub fn take_globals(&mut self) -> Globals<'w> {
        fn cells<'w, T>(column: &mut &'w mut [T]) -> &'w [Cell<T>] {
            Cell::from_mut(core::mem::take(column)).as_slice_of_cells()
        }
        let Self { globals, global_flags: Flags { ticks, callers }, .. } = self;
        Globals {
            values: cells(globals),
            ticks: cells(ticks),
            callers: callers.as_mut().map(cells),
        }
    }
}

/// The change detection of one column.
pub(super) struct Flags<'w> {
    pub ticks: &'w mut [Tick],
    callers: MaybeLocation<&'w mut [&'static Location<'static>]>,
}

impl Flags<'_> {
    #[inline(always)]
    pub fn set_changed(&mut self, rows: Range<usize>, now: Tick) {
        if let Some(ticks) = self.ticks.get_mut(rows.clone()) {
            ticks.fill(now);
            self.callers.as_mut().map(|callers| callers[rows].fill(Location::caller()));
        }
    }
}

/// A block's `GlobalTransform`s, as one thread writes them.
pub(super) struct Globals<'w> {
    values: &'w [Cell<GlobalTransform>],
    ticks: &'w [Cell<Tick>],
    callers: MaybeLocation<&'w [Cell<&'static Location<'static>>]>,
}

impl Globals<'_> {
    fn none() -> Self {
        Self { values: &[], ticks: &[], callers: MaybeLocation::new(&[]) }
    }

    #[inline(always)]
    pub fn row(&self, row: usize) -> GlobalMut<'_> {
        let caller = self.callers.map(|callers| &callers[row]);
        GlobalMut { value: &self.values[row], tick: &self.ticks[row], caller }
    }

    #[inline(always)]
    pub fn prefetch(&self, row: usize) {
        prefetch(self.values, row);
        prefetch(self.ticks, row);
    }
}

pub(super) struct GlobalMut<'a> {
    value: &'a Cell<GlobalTransform>,
    tick: &'a Cell<Tick>,
    caller: MaybeLocation<&'a Cell<&'static Location<'static>>>,
}

impl GlobalMut<'_> {
    #[inline(always)]
    pub fn get(&self) -> Affine3A {
        self.value.get().affine()
    }

    #[inline(always)]
    pub fn set(&self, world: Affine3A, now: Tick) {
        self.value.set(world.into());
        self.tick.set(now);
        self.caller.map(|caller| caller.set(Location::caller()));
    }
}

/// A block's `GlobalTransform`s, each of which is finished once, by the first thread to need it.
pub(super) struct SharedGlobals<'w> {
    /// Zero, [`CLAIMED`], or [`FINISHED`] with the bits of a [`NodeState`].
    states: &'w [AtomicU8],
    globals: Globals<'w>,
}

const CLAIMED: u8 = 1;
const FINISHED: u8 = 1 << 7;

// SAFETY: the cells come from slices that were lent exclusively, and are guarded as in point 4.
unsafe impl Sync for SharedGlobals<'_> {}
// SAFETY: as above.
unsafe impl Send for SharedGlobals<'_> {}

/// A row that is finished, and so is only read.
#[derive(Clone, Copy)]
pub(super) struct Finished<'a> {
    pub state: NodeState,
    value: &'a Cell<GlobalTransform>,
}

impl Finished<'_> {
    #[inline(always)]
    pub fn world(self) -> Affine3A {
        self.value.get().affine()
    }

    #[inline(always)]
    pub fn prefetch(self) {
        prefetch(core::slice::from_ref(self.value), 0);
    }
}

impl SharedGlobals<'_> {
    #[inline(always)]
    pub fn get(&self, row: usize) -> Option<Finished<'_>> {
        let state = NodeState(self.states[row].load(Acquire).checked_sub(FINISHED)?);
        Some(Finished { state, value: &self.globals.values[row] })
    }

    /// If another thread has claimed the row, this waits for its one product instead.
    #[inline(always)]
    pub fn finish(&self, row: usize, write: impl FnOnce(GlobalMut<'_>) -> NodeState) {
        let state = &self.states[row];
        if state.load(Relaxed) != 0 || state.compare_exchange(0, CLAIMED, Acquire, Relaxed).is_err()
        {
            while state.load(Relaxed) == CLAIMED {
                std::thread::yield_now();
            }
            return;
        }
        state.store(FINISHED | write(self.globals.row(row)).0, Release);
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

    pub fn holds_plain_childless_roots(&self) -> bool {
        self.holds_childless_roots() && !self.has_affine()
    }

    #[inline(always)]
    pub fn link(&self, row: usize) -> Link {
        Link::new(&self.transforms[row], self.affines.get(row), self.inherits.get(row))
    }

    #[inline(always)]
    pub fn prefetch(&self, row: usize) {
        prefetch(self.transforms, row);
        prefetch(self.affines, row);
        prefetch(self.entities, row);
        self.shared.globals.prefetch(row);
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
