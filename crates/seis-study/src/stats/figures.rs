//! The figures of `seis stats`, after Figs. 5-8 and 11 of Dasović et al. (2024).

mod magnitudes;
mod places;

pub use magnitudes::{decay, frequency_magnitude, history, timeline};
pub use places::{density, depths, epicentres, neighbours};
use seis_stats::Solution;

/// More events than this cannot be told apart in a panel.
const MOST_MARKERS: usize = 60_000;

/// The places in the catalogue of the events to draw: all, or the largest and an even share of the others.
fn drawn(solution: &Solution) -> Vec<usize> {
    let quakes = solution.catalogue.quakes();
    let (stride, mut larger) = (quakes.len().div_ceil(MOST_MARKERS).max(1), 0);
    let mut bins = solution.histogram.iter().rev();
    let least = bins.find(|bin| {
        larger += bin.1;
        larger > MOST_MARKERS / 10
    });
    let is_large = |index: usize| quakes[index].magnitude > least.map(|bin| bin.0 + 0.05);
    (0..quakes.len()).filter(|&index| index % stride == 0 || is_large(index)).collect()
}
