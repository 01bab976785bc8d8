//! Medians of interleaved runs, so that a busy moment hits every contender alike.

use std::time::Instant;

use bevy::transform::systems::StaticTransformOptimizations;

const WARM_UP: usize = 3;

pub fn milliseconds(work: impl FnOnce()) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1000.0
}

/// Each contender's median under the setting of Bevy's that suits it better.
pub fn with_better_setting<const N: usize>(
    rounds: usize,
    mut round: impl FnMut(fn() -> StaticTransformOptimizations) -> [f64; N],
) -> [f64; N] {
    let enabled = medians(rounds, || round(|| StaticTransformOptimizations::Enabled));
    let disabled = medians(rounds, || round(|| StaticTransformOptimizations::Disabled));
    std::array::from_fn(|column| enabled[column].min(disabled[column]))
}

pub fn medians<const N: usize>(rounds: usize, mut round: impl FnMut() -> [f64; N]) -> [f64; N] {
    let mut samples: Vec<[f64; N]> = (0..WARM_UP + rounds).map(|_| round()).collect();
    let samples = &mut samples[WARM_UP..];
    std::array::from_fn(|column| {
        samples.sort_by(|a, b| a[column].total_cmp(&b[column]));
        samples[rounds / 2][column]
    })
}
