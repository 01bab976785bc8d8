//! Prints the tables of `docs/performance.md`. Each figure is beside a peer from the same run.
//!
//! Arguments narrow the run: `cargo bench -- propagation 100000 2` is one table, at one size, on
//! two threads. The tables are `stress`, `propagation`, `culling`, `physics`, `replicas`,
//! `shadows`, `trees`, `plants`, `blocks`, `tiles`, `growth`, `memory`, `poses` and `inspector`.

mod culling;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod growth;
#[cfg(feature = "inspector")]
mod inspector;
#[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
mod levels;
mod memory;
#[cfg(all(feature = "avian2d", feature = "rapier2d"))]
mod physics;
#[cfg(feature = "serde")]
mod poses;
mod propagation;
#[cfg(feature = "shadows")]
mod rendered;
#[cfg(feature = "shadows")]
mod replicas;
mod scene;
#[cfg(feature = "shadows")]
mod shadows;
mod stress;
#[cfg(all(feature = "bevy_ecs_tilemap", feature = "motion", feature = "y_sort"))]
mod tiles;
mod timing;

use std::process::Command;

use bevy::tasks::{ComputeTaskPool, TaskPoolBuilder};

const THREADS: &str = "AFFINE_BENCH_THREADS";

fn main() -> std::io::Result<()> {
    let arguments: Vec<String> =
        std::env::args().skip(1).filter(|word| word != "--bench").collect();
    let numbers = arguments.iter().filter_map(|word| word.parse::<usize>().ok());
    let (mut sizes, mut thread_counts): (Vec<_>, Vec<_>) =
        numbers.partition(|&number| number >= 1000);
    if sizes.is_empty() {
        sizes = vec![1000, 100_000, 1_000_000];
    }
    if thread_counts.is_empty() {
        thread_counts = vec![1, 2];
    }

    // The compute pool is global, so each thread count needs a process.
    let Some(threads) = std::env::var(THREADS).ok().and_then(|count| count.parse().ok()) else {
        for threads in thread_counts {
            let mut child = Command::new(std::env::current_exe()?);
            assert!(child.args(&arguments).env(THREADS, threads.to_string()).status()?.success());
        }
        return Ok(());
    };
    ComputeTaskPool::get_or_init(|| TaskPoolBuilder::new().num_threads(threads).build());
    println!("\n# Compute threads: {threads}");

    let is_all = arguments.iter().all(|word| word.parse::<usize>().is_ok());
    let wants = |table: &str| is_all || arguments.iter().any(|word| word == table);
    if wants("stress") {
        stress::report();
    }
    if wants("propagation") {
        sizes.into_iter().for_each(propagation::report);
    }
    if wants("culling") {
        culling::report();
    }
    if wants("physics") {
        #[cfg(all(feature = "avian2d", feature = "rapier2d"))]
        physics::report();
        #[cfg(not(all(feature = "avian2d", feature = "rapier2d")))]
        println!("\nThe physics table needs `cargo bench --all-features`.");
    }
    #[cfg(feature = "shadows")]
    if wants("replicas") {
        replicas::report();
    }
    #[cfg(feature = "shadows")]
    if wants("shadows") {
        shadows::report();
    }
    #[cfg(all(feature = "shadows", feature = "motion", feature = "y_sort"))]
    for (table, report) in [
        ("trees", levels::report_trees as fn()),
        ("plants", levels::report_plants),
        ("blocks", levels::report_blocks),
        #[cfg(feature = "bevy_ecs_tilemap")]
        ("tiles", tiles::report),
        ("growth", growth::report),
    ] {
        if wants(table) {
            report();
        }
    }
    // Allocations are counted on the calling thread only.
    if wants("memory") && threads == 1 {
        memory::report();
    }
    #[cfg(feature = "serde")]
    if wants("poses") && threads == 1 {
        poses::report();
    }
    #[cfg(feature = "inspector")]
    if wants("inspector") && threads == 1 {
        inspector::report();
    }
    Ok(())
}
