//! How often the 90 % intervals hold the truth.

use seis_core::summary::{median, standard_deviation};
use seis_egf::energy::Settings;

use crate::synthetic::{Quake, layered, stochastic};

/// Prints a table, and gives the share of intervals that hold each truth. All but Mw count only
/// where the corner is resolved.
fn coverage(name: &str, quakes: impl Iterator<Item = Quake>) -> [f64; 4] {
    let (mut rows, mut unresolved) = ([const { Vec::new() }; 4], Vec::new());
    let (mut stations, mut left_out) = (0, 0);
    for quake in quakes {
        let budget = quake.solve(&Settings::default()).unwrap();
        stations += budget.stations.len();
        left_out += budget.stations.iter().filter(|station| station.rejection.is_some()).count();
        let found = [budget.mw, budget.corner_hz, budget.stress_drop_mpa, budget.energy_j];
        for at in 0..if budget.corner_resolved { 4 } else { 1 } {
            let scale = |value: f64| if at == 0 { value } else { value.log10() };
            let (estimate, truth) = (found[at].map(scale), scale(quake.truth[at]));
            rows[at].push((
                estimate.value - truth,
                estimate.high - estimate.low,
                estimate.contains(truth),
            ));
        }
        if !budget.corner_resolved {
            unresolved.push(budget.corner_hz.contains(quake.truth[1]));
        }
    }
    let held = unresolved.iter().filter(|&&holds| holds).count();
    println!(
        "{name}: {left_out} of {stations} stations left out; {held} of {} unresolved corners held",
        unresolved.len()
    );
    std::array::from_fn(|at| {
        let (errors, widths): (Vec<f64>, Vec<f64>) =
            rows[at].iter().map(|row| (row.0, row.1)).unzip();
        let share = rows[at].iter().filter(|row| row.2).count() as f64 / errors.len() as f64;
        println!(
            "  {:18} {:3} events, {:3.0} % held, median error {:+.2}, deviation {:.2}, median width {:.2}",
            ["Mw", "log10 corner", "log10 stress drop", "log10 energy"][at],
            errors.len(),
            100.0 * share,
            median(&errors).unwrap(),
            standard_deviation(&errors).unwrap(),
            median(&widths).unwrap()
        );
        share
    })
}

#[test]
fn intervals_hold_most_synthetic_events() {
    // Of 40 events, 70 % lies four deviations below 90 %.
    let shares = coverage("stochastic", (0..40).map(stochastic));
    assert!(shares.iter().all(|&share| share > 0.7), "{shares:?}");
}

#[test]
#[ignore = "takes a minute"]
fn intervals_hold_nine_in_ten_synthetic_events() {
    // The errors' sizes were set with the seeds below 200 in view.
    let base = 1000;
    let stochastic = coverage("stochastic", (base..base + 300).map(stochastic));
    let layered = coverage("layered", (base..base + 30).flat_map(|seed| layered(seed, 7)));
    assert!(stochastic.iter().chain(&layered).all(|&share| share > 0.83));
}
