//! The kinematic inversions on synthetic ruptures with a known truth.

#[path = "kinematic/truth.rs"]
mod truth;

use std::time::Instant;

use seis_core::summary::median;
use seis_core::{
    Angle, FaultPlane, Length, Mechanism, Moment, Seed, Silent, Stream, Takeoff, Wave,
};
use seis_kinematic::{Likelihood, Method, Prior, Problem, Settings, compare_planes, solve};
use truth::{Source, Truth, ray};

/// Two short chains in one round, so that a hundred inversions are quick.
fn brief(seed: u64) -> Settings {
    let mut settings = Settings::default();
    settings.seed = Seed(seed);
    let sampling = &mut settings.sampling;
    (sampling.chains, sampling.rounds, sampling.draws) = (2, 1, 200);
    (sampling.annealing_steps, sampling.warm_up_steps, sampling.steps) = (5000, 9000, 25_000);
    settings
}

/// 12 to 30 Love waves, or P and S waves at 8 to 16 stations.
fn network(love: bool, stream: &mut Stream) -> Vec<(String, Wave, Takeoff)> {
    let mut rays = Vec::new();
    for station in 0..if love { 12 + stream.index(19) } else { 8 + stream.index(9) } {
        let (name, azimuth) = (format!("S{station}"), stream.between(0.0, 360.0));
        if love {
            rays.push((name, Wave::Love, ray(azimuth, 90.0, 3.5)));
        } else {
            let takeoff = stream.between(45.0, 160.0);
            rays.push((name.clone(), Wave::P, ray(azimuth, takeoff, 5.9)));
            rays.push((name, Wave::S, ray(azimuth, takeoff, 3.4)));
        }
    }
    rays
}

/// A random rupture, and the auxiliary plane of a random rake on it.
fn case(seed: Seed, index: u64) -> (Problem, Truth, FaultPlane) {
    let stream = &mut seed.stream(index);
    let angles = [(0.0, 360.0), (30.0, 90.0), (-180.0, 180.0)]
        .map(|(low, high)| Angle::degrees(stream.between(low, high)));
    let mechanism = Mechanism::new(angles[0], angles[1], angles[2]).unwrap();
    let source = Source::random(mechanism.plane(), stream);
    let truth = source.realise(stream);
    let rays = network(index.is_multiple_of(2), stream);
    let astfs = truth.observe(&rays, stream.between(0.03, 0.1), stream.between(0.02, 0.08), stream);
    (
        Problem::new(astfs, source.plane, source.moment).unwrap(),
        truth,
        mechanism.auxiliary().plane(),
    )
}

/// Of speed, length and peak slip: how often the truth was held, and the median width over the prior's.
fn coverage(settings: impl Fn(u64) -> Settings) -> [(usize, f64); 3] {
    let names = ["speed_km_s", "length_km", "max_slip_m"];
    let mut rows = [(); 3].map(|()| Vec::new());
    for index in 0..100 {
        let (problem, truth, _) = case(Seed(2025), index);
        let marginals = solve(&problem, &settings(index), &Silent).unwrap().marginals.unwrap();
        for ((rows, name), truth) in
            rows.iter_mut().zip(names).zip([truth.speed_km_s, truth.length_km, truth.max_slip_m])
        {
            let parameter = marginals.get(name).unwrap();
            let (posterior, prior) = (parameter.estimate, parameter.prior);
            rows.push(
                [posterior.low, posterior.value, posterior.high, prior.high - prior.low]
                    .map(|value| value / truth),
            );
        }
    }
    [0, 1, 2].map(|parameter| {
        let rows = &rows[parameter];
        let typical = |of: fn(&[f64; 4]) -> f64| median(&rows.iter().map(of).collect::<Vec<_>>()).unwrap();
        let (under, over) = (rows.iter().filter(|row| row[2] < 1.0).count(), rows.iter().filter(|row| row[0] > 1.0).count());
        println!(
            "{}: held {} (too low {under}, too high {over}); over the truth, median {:.2}, width {:.2}, prior's width {:.2}",
            names[parameter],
            100 - under - over,
            typical(|row| row[1]),
            typical(|row| row[2] - row[0]),
            typical(|row| row[3]),
        );
        (100 - under - over, typical(|row| (row[2] - row[0]) / row[3]))
    })
}

#[test]
#[ignore = "slow"]
fn intervals_hold_the_truth_as_often_as_they_say() {
    for (held, width) in coverage(brief) {
        assert!((83..=96).contains(&held), "held {held} of 100");
        assert!(width < 0.6, "{width} of the prior's width");
    }
}

#[test]
#[ignore = "slow"]
fn the_likelihood_of_the_paper_gives_wide_intervals() {
    let [speed, ..] = coverage(|seed| {
        let mut settings = brief(seed);
        settings.sampling.likelihood = Likelihood::BestCost;
        (settings.sampling.prior, settings.sampling.unresolved) = (Prior::Uniform, 0.0);
        (settings.sampling.warm_up_steps, settings.sampling.steps) = (3000, 8000);
        settings
    });
    assert!(speed.1 > 0.6);
}

#[test]
#[ignore = "slow"]
fn a_chosen_nodal_plane_is_the_right_one() {
    let (mut right, mut chosen) = (0, 0);
    for index in 0..30 {
        let (problem, _, auxiliary) = case(Seed(1994), index);
        // The true plane comes first in half of the cases.
        let mut planes = [problem.plane(), auxiliary];
        let truth = (index / 2 % 2) as usize;
        planes.swap(0, truth);
        let mut settings = brief(index);
        settings.sampling.steps = 30_000;
        let choice =
            compare_planes(&problem.with_plane(planes[0]), planes[1], &settings, &Silent).unwrap();
        assert_eq!(
            choice.chosen.is_none(),
            choice.warnings.iter().any(|warning| warning.code == "plane_undetermined")
        );
        chosen += usize::from(choice.chosen.is_some());
        right += usize::from(choice.chosen == Some(truth));
    }
    println!("a plane was chosen in {chosen} of 30 cases, and was right in {right}");
    assert!(chosen >= 10 && 10 * right >= 9 * chosen);
}

fn petrinja_twin(seed: u64) -> (Problem, Truth) {
    let stream = &mut Seed(2020).stream(seed);
    let source = Source {
        plane: "130/84".parse().unwrap(),
        moment: Moment::from_mw(6.4).unwrap(),
        centre: [700.0, -2800.0],
        half_axes: [3700.0, 3200.0],
        tilt: 0.0,
        power: 0.75,
        roughness: 0.15,
        speed: 1700.0,
        rise_time: 1.3,
    };
    let truth = source.realise(stream);
    let station = |index: usize| {
        let azimuth = (180.0 + 315.0 * (index as f64 + stream.uniform()) / 33.0) % 360.0;
        (format!("S{index}"), Wave::Love, ray(azimuth, 90.0, 3.5))
    };
    let rays: Vec<_> = (0..33).map(station).collect();
    let problem =
        Problem::new(truth.observe(&rays, 0.05, 0.04, stream), source.plane, source.moment)
            .unwrap();
    (
        problem
            .with_size(Length::km(20.0), Length::km(8.0))
            .unwrap()
            .with_depth(Length::km(8.0))
            .unwrap(),
        truth,
    )
}

#[test]
#[ignore = "slow"]
fn the_defaults_recover_a_twin_of_petrinja() {
    for seed in 0..4 {
        let (problem, truth) = petrinja_twin(seed);
        let mut settings = Settings::default();
        settings.seed = Seed(seed);
        let rupture = solve(&problem, &settings, &Silent).unwrap().rupture;
        println!(
            "speed {}, length {} (truth {:.2}), R² {:.3}, R-hat {:.3}",
            rupture.speed_km_s,
            rupture.length_km,
            truth.length_km,
            rupture.mean_r2,
            rupture.max_r_hat.unwrap()
        );
        assert!(rupture.mean_r2 >= 0.9 && rupture.max_r_hat.unwrap() < 1.1);
        assert!((rupture.speed_km_s.value / truth.speed_km_s - 1.0).abs() < 0.25);
        assert!((rupture.length_km.value / truth.length_km - 1.0).abs() < 0.25);
    }
}

#[test]
#[ignore = "slow"]
fn every_method_and_the_preset_fit_the_twin() {
    let (problem, truth) = petrinja_twin(0);
    let methods = Method::ALL.iter().map(|&method| brief(0).with_method(method));
    for settings in methods.chain([Settings::petrinja()]) {
        let start = Instant::now();
        let solution = solve(&problem, &settings, &Silent).unwrap();
        let rupture = solution.rupture;
        println!(
            "{} ({:?}): speed {}, length {}, R² {:.3}, {:?} effective samples, {} models, {:.1?}",
            solution.method,
            settings.sampling.spline,
            rupture.speed_km_s,
            rupture.length_km,
            rupture.mean_r2,
            rupture.min_effective_samples.map(f64::round),
            solution.evaluations,
            start.elapsed()
        );
        assert!(rupture.mean_r2 > 0.85);
        assert!((0.5..2.0).contains(&(rupture.length_km.value / truth.length_km)));
    }
}
