//! The search and the verdict on synthetic intensities.

#[path = "macroseismic/truth.rs"]
mod truth;

use seis_core::{GeoPoint, Mechanism, Silent};
use seis_macro::{Method, Settings, Solution, unsigned_kagan_angle};
use truth::{Pattern, epicentre, sites};

fn solve(pattern: Pattern, regional: f64, seed: u64, method: Method) -> Solution {
    let mut settings = Settings::default();
    (settings.method, settings.appraisal.monte_carlo_sets) = (method, 0);
    seis_macro::solve(&sites(pattern, 431, 0.7, regional, seed), &settings, &Silent).unwrap()
}

fn errors(solution: &Solution, truth: Mechanism) -> (f64, f64) {
    let place =
        GeoPoint::new(solution.epicentre.latitude_deg, solution.epicentre.longitude_deg).unwrap();
    let found = solution.search.as_ref().unwrap().demes[0].source.mechanism().unwrap();
    (epicentre().path_to(place).distance.as_km(), unsigned_kagan_angle(truth, found).as_degrees())
}

#[test]
#[ignore = "slow"]
fn both_solvers_resolve_a_synthetic_thrust_and_a_strike_slip() {
    for (mechanism, depth) in [("282/38/86", 29.7), ("132/79/170", 12.0)] {
        let truth = mechanism.parse().unwrap();
        for method in [Method::Genetic, Method::Evolution] {
            let solution = solve(Pattern::Line(truth, depth), 0.0, 1, method);
            let (km, degrees) = errors(&solution, truth);
            println!("{mechanism} {method:?}: {km:.1} km, {degrees:.0}°");
            assert!(km <= 5.0 && degrees <= 15.0 && solution.mechanism.unwrap().resolved);
        }
    }
}

#[test]
#[ignore = "slow"]
fn synthetic_fields_without_a_mechanism_are_unresolved() {
    for (ratio, regional) in [(1.0, 0.0), (1.0, 0.5), (1.6, 0.3)] {
        for seed in 100..104 {
            let solution = solve(Pattern::Ellipse(ratio), regional, seed, Method::Genetic);
            assert!(!solution.mechanism.unwrap().resolved, "{ratio} {regional} {seed}");
            assert!(solution.faults.is_empty());
        }
    }
}
