//! Direct access to the ECS tables that hold transforms. All of the crate's `unsafe` is here.
//!
//! A `Query` costs more per random lookup than the matrix product itself, and cannot write from
//! several threads. So this module lends out each table's columns as slices.
//!
//! # Why it is sound
//!
//! 1. [`NodeStorage`] registers the access of a `Query<NodeData>`, so while our system runs nobody
//!    else writes those columns or reads `GlobalTransform`, and no table is resized.
//! 2. A table can also hold rows that the query rejects: entities disabled by a sparse-set
//!    component. Another system may be writing those. In such a table nothing is lent as a whole;
//!    each row that the query accepts becomes a [`Table`] of its own.
//! 3. Read-only columns are lent as `&[T]`. `GlobalTransform` and change flags are lent only
//!    as atomics, so no caller can cause a data race, whatever it does and however malformed the
//!    hierarchy. Relaxed atomics compile to plain loads and stores.
//! 4. The layouts that the casts rely on are asserted at compile time.

#![expect(unsafe_code, reason = "argued in the module's documentation")]

use core::cell::UnsafeCell;
use core::ops::Range;
use core::panic::Location;
use core::sync::atomic::{AtomicPtr, AtomicU32, Ordering::Relaxed};

use bevy::ecs::archetype::Archetype;
use bevy::ecs::change_detection::{MaybeLocation, Tick};
use bevy::ecs::component::ComponentId;
use bevy::ecs::entity::Entities;
use bevy::ecs::query::FilteredAccessSet;
use bevy::ecs::storage::Table as EcsTable;
use bevy::ecs::system::{SystemMeta, SystemParam, SystemParamValidationError};
use bevy::ecs::world::unsafe_world_cell::UnsafeWorldCell;
use bevy::math::Affine3A;
use bevy::prelude::*;
use bevy::transform::components::TransformTreeChanged;

use crate::compose::{Inherit2d, Link};
use crate::math::AffineTransform2d;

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

// SAFETY: the access is that of the query, and `view` touches nothing else.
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
        access: &mut FilteredAccessSet,
        world: &mut World,
    ) {
        Query::<NodeData>::init_access(&state.query, meta, access, world);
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
    pub(super) fn view(&mut self, spare: SpareViews) -> Nodes<'_> {
        let archetypes = self.world.archetypes();
        // SAFETY: only the columns and rows of the registered access are touched below.
        let ecs_tables = &unsafe { self.world.storages() }.tables;
        let SpareViews { tables, mut slots, mut accepted } = spare;
        let mut tables: Vec<Table> = recycle(tables);
        let matched = || {
            let ids = self.state.query.matched_archetypes();
            ids.map(|id| &archetypes[id]).filter(|archetype| !archetype.is_empty())
        };

        slots.clear();
        slots.resize(archetypes.len(), Slot::Rejected);
        accepted.clear();
        accepted.resize(ecs_tables.len(), (0, None));
        for archetype in matched() {
            accepted[archetype.table_id().as_usize()].0 += archetype.len();
        }
        for archetype in matched() {
            let source = &ecs_tables[archetype.table_id()];
            let (rows, lent) = &mut accepted[archetype.table_id().as_usize()];
            slots[archetype.id().index()] = if *rows == source.entity_count() {
                Slot::Whole(*lent.get_or_insert_with(|| {
                    // SAFETY: the query accepts every row, and the table is lent once.
                    tables.push(unsafe { self.lend(source, 0..*rows as usize) });
                    tables.len() as u32 - 1
                }))
            } else {
                self.lend_rows(source, archetype, &mut tables)
            };
        }
        Nodes {
            tables,
            slots,
            accepted,
            entities: self.world.entities(),
            last_run: self.last_run,
            this_run: self.this_run,
        }
    }

    fn lend_rows<'w>(
        &self,
        source: &'w EcsTable,
        archetype: &Archetype,
        tables: &mut Vec<Table<'w>>,
    ) -> Slot {
        let first = tables.len() as u32;
        tables.extend(archetype.entities().iter().map(|entity| {
            let row = entity.table_row().index();
            // SAFETY: the query accepts this archetype, and a row belongs to one archetype only.
            unsafe { self.lend(source, row..row + 1) }
        }));
        Slot::RowByRow(first)
    }

    /// # Safety
    ///
    /// The query must accept every one of `rows`, and none may be lent twice.
    unsafe fn lend<'w>(&self, source: &'w EcsTable, rows: Range<usize>) -> Table<'w> {
        let [transform, global, affine, inherit, parent, children, tree] = self.state.ids;
        let changed = |id| source.get_changed_ticks_slice_for(id);
        let added = |id| source.get_added_ticks_slice_for(id);
        // SAFETY: each id is paired with its own type. Points 1 and 3 above cover the aliasing.
        unsafe {
            let flags = |id| Flags {
                ticks: cast(changed(id), &rows),
                callers: source.get_changed_by_slice_for(id).map(|column| cast(column, &rows)),
            };
            let is_root = !source.has_column(parent);
            Table {
                entities: &source.entities()[rows.clone()],
                transforms: cast::<Transform, _>(source.get_data_slice_for(transform), &rows),
                affines: cast::<AffineTransform2d, _>(source.get_data_slice_for(affine), &rows),
                inherits: cast::<Inherit2d, _>(source.get_data_slice_for(inherit), &rows),
                parents: cast::<ChildOf, _>(source.get_data_slice_for(parent), &rows),
                children: cast::<Children, _>(source.get_data_slice_for(children), &rows),
                globals: cast::<GlobalTransform, _>(source.get_data_slice_for(global), &rows),
                global_flags: flags(global),
                tree: flags(tree),
                moved: [changed(transform), changed(parent), added(global)]
                    .map(|ticks| cast(ticks, &rows)),
                reshaped: [changed(affine), changed(inherit), added(children).filter(|_| is_root)]
                    .map(|ticks| cast(ticks, &rows)),
            }
        }
    }
}

/// Some rows of a column, or none if the table has no such column.
///
/// # Safety
///
/// A `T` must be valid as a `U`, and nobody may write the rows except through `U`'s atomics.
unsafe fn cast<'w, T, U>(column: Option<&'w [UnsafeCell<T>]>, rows: &Range<usize>) -> &'w [U] {
    const { assert!(size_of::<T>() == size_of::<U>() && align_of::<T>() == align_of::<U>()) };
    let cells = column.map_or(&[][..], |cells| &cells[rows.clone()]);
    // SAFETY: the layouts agree, and the caller vouches for the rest.
    unsafe { core::slice::from_raw_parts(cells.as_ptr().cast(), cells.len()) }
}

/// Where the entities of one archetype are found in [`Nodes::tables`].
#[derive(Clone, Copy)]
enum Slot {
    Rejected,
    Whole(u32),
    /// One table for each row of the archetype, from this index on.
    RowByRow(u32),
}

/// A row of one of [`Nodes::tables`].
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub table: u32,
    pub row: u32,
}

/// Every enabled entity with a `Transform` and a `GlobalTransform`.
pub(super) struct Nodes<'w> {
    pub tables: Vec<Table<'w>>,
    pub last_run: Tick,
    pub this_run: Tick,
    slots: Vec<Slot>,
    accepted: Vec<(u32, Option<u32>)>,
    entities: &'w Entities,
}

impl Nodes<'_> {
    #[inline(always)]
    pub fn table(&self, place: Place) -> &Table<'_> {
        &self.tables[place.table as usize]
    }

    #[inline(always)]
    pub fn locate(&self, entity: Entity) -> Option<Place> {
        let location = self.entities.get_spawned(entity).ok()?;
        match *self.slots.get(location.archetype_id.index())? {
            Slot::Whole(table) => Some(Place { table, row: location.table_row.index_u32() }),
            Slot::RowByRow(first) => {
                Some(Place { table: first + location.archetype_row.index_u32(), row: 0 })
            }
            Slot::Rejected => None,
        }
    }

    #[inline(always)]
    pub fn parent(&self, place: Place) -> Option<Place> {
        self.locate(self.table(place).parents.get(place.row as usize)?.parent())
    }

    /// One more than the highest entity index.
    pub fn index_limit(&self) -> usize {
        self.entities.len() as usize
    }

    pub fn into_spare(self) -> SpareViews {
        SpareViews { tables: recycle(self.tables), slots: self.slots, accepted: self.accepted }
    }
}

/// The allocations of a [`Nodes`], without its borrows.
#[derive(Default)]
pub(super) struct SpareViews {
    tables: Vec<Table<'static>>,
    slots: Vec<Slot>,
    accepted: Vec<(u32, Option<u32>)>,
}

/// Empties a vector and changes its lifetime. `collect` reuses the allocation.
#[expect(clippy::unnecessary_filter_map, reason = "`filter` would keep the lifetime")]
fn recycle<'new>(tables: Vec<Table<'_>>) -> Vec<Table<'new>> {
    tables.into_iter().filter_map(|_| None).collect()
}

/// The columns of one table. A column that the table lacks is empty.
pub(super) struct Table<'w> {
    pub entities: &'w [Entity],
    pub transforms: &'w [Transform],
    pub affines: &'w [AffineTransform2d],
    pub inherits: &'w [Inherit2d],
    pub parents: &'w [ChildOf],
    pub children: &'w [Children],
    /// The ticks that Bevy's pass watches.
    pub moved: [&'w [Tick]; 3],
    /// The ticks of our components, and of a root's first child.
    pub reshaped: [&'w [Tick]; 3],
    /// Of `TransformTreeChanged`.
    pub tree: Flags<'w>,
    globals: &'w [[SharedColumn; 4]],
    global_flags: Flags<'w>,
}

/// The change detection of one column.
pub(super) struct Flags<'w> {
    ticks: &'w [AtomicU32],
    callers: MaybeLocation<&'w [AtomicPtr<Location<'static>>]>,
}

impl Flags<'_> {
    #[inline(always)]
    pub fn set_changed(&self, row: usize, now: Tick) {
        if let Some(tick) = self.ticks.get(row) {
            tick.store(now.get(), Relaxed);
            let caller = || core::ptr::from_ref(Location::caller()).cast_mut();
            self.callers.map(|callers| callers[row].store(caller(), Relaxed));
        }
    }

    pub fn last_changed(&self, row: usize) -> Option<Tick> {
        self.ticks.get(row).map(|tick| Tick::new(tick.load(Relaxed)))
    }
}

/// A `Vec3A`. The fourth lane may be padding, and is never touched.
#[repr(C, align(16))]
struct SharedColumn([AtomicU32; 3]);

// `GlobalTransform` wraps an `Affine3A`, which is four `Vec3A`s in `repr(C)` order.
const _: () = assert!(size_of::<GlobalTransform>() == size_of::<Affine3A>());

impl Table<'_> {
    /// Whether its entities have one of our components.
    #[inline(always)]
    pub fn is_shaped(&self) -> bool {
        !self.affines.is_empty() || !self.inherits.is_empty()
    }

    /// Whether its entities have no parent, no children and none of our components.
    pub fn holds_plain_loners(&self) -> bool {
        self.parents.is_empty() && self.children.is_empty() && !self.is_shaped()
    }

    #[inline(always)]
    pub fn link(&self, row: usize) -> Link {
        Link::new(&self.transforms[row], self.affines.get(row), self.inherits.get(row))
    }

    /// As plain numbers, so that a scan can be vectorised.
    pub fn global_changed(&mut self) -> &[Tick] {
        const { assert!(size_of::<Tick>() == size_of::<AtomicU32>()) };
        let ticks = self.global_flags.ticks;
        // SAFETY: these are `Tick`s, and `&mut self` rules out `set_global` for as long as they live.
        unsafe { core::slice::from_raw_parts(ticks.as_ptr().cast(), ticks.len()) }
    }

    /// Requests all that a visit to the row will read or write.
    #[inline(always)]
    pub fn prefetch(&self, row: usize) {
        prefetch(self.transforms, row);
        prefetch(self.affines, row);
        prefetch(self.parents, row);
        prefetch(self.children, row);
        prefetch(self.global_flags.ticks, row);
        self.prefetch_as_parent(row);
    }

    #[inline(always)]
    pub fn prefetch_as_parent(&self, row: usize) {
        if !self.children.is_empty() {
            prefetch(self.entities, row);
        }
        prefetch(self.globals, row);
    }

    #[inline(always)]
    pub fn global(&self, row: usize) -> Affine3A {
        let load = |SharedColumn([x, y, z]): &SharedColumn| {
            let lane = |lane: &AtomicU32| f32::from_bits(lane.load(Relaxed));
            Vec3A::new(lane(x), lane(y), lane(z))
        };
        let [x, y, z, translation] = &self.globals[row];
        Affine3A::from_cols(load(x), load(y), load(z), load(translation))
    }

    /// Writes and flags the row, unless it holds that value already. As in Bevy, a child keeps the
    /// sign of a zero, and a root does not.
    #[inline(always)]
    pub fn set_global(&self, row: usize, world: &Affine3A, now: Tick) {
        let stored = &self.globals[row];
        let new = [world.x_axis, world.y_axis, world.z_axis, world.translation];
        let differs = |column: usize| {
            let (old, new) =
                (stored[column].0.each_ref().map(|lane| lane.load(Relaxed)), new[column]);
            old != new.to_array().map(f32::to_bits)
                && (self.parents.is_empty() || Vec3A::from(old.map(f32::from_bits)) != new)
        };
        if differs(3) || differs(0) || differs(1) || differs(2) {
            for (stored, new) in stored.iter().zip(new) {
                for lane in 0..3 {
                    stored.0[lane].store(new[lane].to_bits(), Relaxed);
                }
            }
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
