use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::{Angle, Control, Mechanism, Polarity, Progress, Seed, Silent, StopReason};

use super::candidates::Candidates;
use super::*;
use crate::geometry::{kagan_angle, radiation};

fn truth() -> Mechanism {
    "53/59/123".parse().unwrap()
}

fn synthetic(count: usize, seed: u64) -> Vec<Reading> {
    let mut random = Seed(seed).stream(0);
    let reading = |_| {
        let (azimuth, takeoff) = (
            Angle::degrees(random.between(0.0, 360.0)),
            Angle::radians(random.between(-1.0, 1.0).acos()),
        );
        let is_up = radiation(truth(), azimuth, takeoff).p > 0.0;
        Reading::new(
            Ray::new(azimuth, takeoff).unwrap(),
            if is_up { Polarity::Up } else { Polarity::Down },
        )
    };
    (0..count).map(reading).collect()
}

fn solve(readings: Vec<Reading>, settings: &Settings) -> Solution {
    settings.solve(&Problem::new(readings).unwrap(), &Silent).unwrap()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn the_kernels_match_the_formulas_at_every_level(seed: u64, count in 20..60usize) {
        let mut random = Seed(seed).stream(1);
        let varied = |reading: Reading| {
            let reading = reading.with_weight(random.between(0.1, 2.0)).unwrap();
            if random.uniform() < 0.5 { reading.with_amplitude(random.uniform()).unwrap() } else { reading }
        };
        let problem = Problem::new(synthetic(count, seed).into_iter().map(varied).collect()).unwrap();
        let (drawn, mut scores) = (Candidates::random(64, &mut random), Vec::new());
        let terms = kernel::terms(&problem, |reading| reading.ray.vector());
        for level in seis_tests::simd_levels() {
            for misfit in [Misfit::Errors, Misfit::Knin, Misfit::Berkovici] {
                kernel::score(level, misfit, &terms, &drawn.blocks, &mut scores);
                for (index, &score) in scores.iter().enumerate() {
                    let plain = misfit.of(&problem, drawn.get(index).mechanism().unwrap());
                    prop_assert!((f64::from(score) - plain).abs() < 1e-4 * (1.0 + plain));
                }
            }
        }
    }
}

#[test]
fn the_misfits_of_three_readings_are_those_worked_out_from_the_papers() {
    // The radiation of 0/90/0 on the horizon is sin 2φ: 1, 0.5 and −0.5.
    let up = |azimuth| {
        Reading::new(Ray::new(Angle::degrees(azimuth), Angle::degrees(90.0)).unwrap(), Polarity::Up)
    };
    let readings =
        vec![up(45.0), up(15.0).with_amplitude(0.9).unwrap(), up(105.0).with_weight(0.5).unwrap()];
    let of = |misfit: Misfit| {
        misfit.of(&Problem::new(readings.clone()).unwrap(), "0/90/0".parse().unwrap())
    };
    assert!((of(Misfit::Errors) - 0.2).abs() < 1e-6);
    assert!((of(Misfit::Knin) - 0.3 / 1.6).abs() < 1e-6);
    assert!((of(Misfit::Berkovici) - (0.6 * 0.16 + 0.3 * 4.0) / 1.9 * 1.5).abs() < 1e-6);
}

#[test]
fn the_grid_leaves_no_hole_wider_than_its_step() {
    let (grid, drawn) = (Candidates::grid(10.0), Candidates::random(200, &mut Seed(1).stream(0)));
    for probe in (0..drawn.len()).map(|index| drawn.get(index)) {
        assert!((0..grid.len()).any(|index| grid.get(index).kagan_deg(probe) < 10.0));
    }
}

#[test]
fn every_misfit_and_search_finds_a_synthetic_mechanism() {
    for misfit in [Misfit::Errors, Misfit::Knin, Misfit::Berkovici] {
        for search in [Method::Grid, Method::Random] {
            let found = solve(
                synthetic(150, 1),
                &Settings {
                    misfit,
                    method: search,
                    samples: 50_000,
                    trials: 3,
                    ..Settings::default()
                },
            );
            assert!(
                kagan_angle(found.preferred.plane.mechanism().unwrap(), truth()).as_degrees()
                    < 10.0
            );
            assert_eq!(found.preferred.quality, Grade::A);
            let [low, high] = found.best.limits[0].dip_deg;
            assert!(
                low <= found.best.plane.dip_deg
                    && found.best.plane.dip_deg <= high
                    && high - low < 15.0
            );
        }
    }
}

#[test]
fn synthetic_ratios_narrow_the_acceptable_set() {
    let with_ratio = |reading: Reading| {
        let pattern = radiation(truth(), reading.ray.azimuth(), reading.ray.takeoff());
        reading.with_s_p_ratio(4.9 * pattern.sv.hypot(pattern.sh) / pattern.p.abs()).unwrap()
    };
    let settings = Settings { trials: 2, ..Settings::default() };
    let bare = solve(synthetic(14, 2), &settings).preferred;
    let helped = solve(synthetic(14, 2).into_iter().map(with_ratio).collect(), &settings).preferred;
    assert!(helped.uncertainty_deg < 0.7 * bare.uncertainty_deg);
    assert!(
        kagan_angle(helped.plane.mechanism().unwrap(), truth()).as_degrees() < helped.region_deg
    );
}

#[test]
fn poor_data_get_a_d_and_its_reason() {
    let only = |keep: fn(&Reading) -> bool| synthetic(400, 3).into_iter().filter(keep).collect();
    for (readings, code) in [
        (synthetic(1, 3), "few_polarities"),
        (synthetic(7, 3), "few_polarities"),
        (only(|reading| reading.sign() > 0.0), "one_sign"),
        (
            only(|reading| {
                reading.ray.vector().z > 0.0 && reading.ray.azimuth().as_degrees() < 240.0
            }),
            "azimuthal_gap",
        ),
        (only(|reading| reading.ray.vector().z.abs() < 0.3), "takeoff_gap"),
    ] {
        let found = solve(readings, &Settings { trials: 2, ..Settings::default() });
        let warning = found.warnings.iter().find(|warning| warning.code == code).expect(code);
        assert!(
            found.preferred.quality == Grade::D
                && found.preferred.reasons.contains(&warning.message)
        );
    }
    assert_eq!(Problem::new(Vec::new()), Err(Error::NoPolarities));
}

#[test]
fn a_cancelled_solve_returns_what_it_has() {
    let cancel = |_: Progress<'_>| Control::Cancel;
    let found = Settings::knin().solve(&Problem::new(synthetic(50, 1)).unwrap(), &cancel).unwrap();
    assert!(found.stop == StopReason::Cancelled && found.evaluations < 100_000);
}
