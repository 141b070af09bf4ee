//! The synthetic scenarios against what their truth implies.

use std::f64::consts::TAU;

use seis_core::{Astf, Mechanism, Seed, Silent, Wave, summary};
use seis_signal::{Complex64, Fft};
use seis_study::scenario::{Complication, Scenario, Truth};

/// Of the moment rate, in s².
fn variance(astf: &Astf) -> f64 {
    let rates = astf.moment_rate();
    let mean = |power: i32| {
        let term = |(index, rate): (usize, &f64)| rate * astf.time_of(index).as_s().powi(power);
        rates.iter().enumerate().map(term).sum::<f64>() / rates.iter().sum::<f64>()
    };
    mean(2) - mean(1).powi(2)
}

/// An ASTF's variance is μ⁰² − 2 s·μ¹¹ + s·μ²⁰·s, for the slowness s on the fault (McGuire 2004).
#[test]
fn the_astfs_have_the_moment_and_the_second_moments_of_the_truth() {
    for index in [0, 1, 8] {
        let scenario = Scenario::draw(Seed(7), index).unwrap();
        let (truth, moments) = (scenario.truth(), scenario.truth().moments.unwrap());
        let plane = Mechanism::from_degrees(truth.strike, truth.dip, truth.rake).unwrap().plane();
        for astf in scenario.astfs() {
            let slowness = astf.takeoff().slowness_s_m() * 1e3;
            let (x, z) = (slowness.dot(&plane.along_strike()), slowness.dot(&plane.down_dip()));
            let expected = moments.tt_s2 - 2.0 * (x * moments.xt_km_s + z * moments.zt_km_s)
                + x * x * moments.xx_km2
                + 2.0 * x * z * moments.xz_km2
                + z * z * moments.zz_km2;
            // The ripple of the band limit adds a little far from the pulse.
            assert!((variance(astf) - expected).abs() < 0.03 * moments.tt_s2, "{index}");
            assert!((astf.area() / 10f64.powf(1.5 * truth.mw + 9.1) - 1.0).abs() < 0.01);
        }
        let text = serde_json::to_string(truth).unwrap();
        assert_eq!(
            serde_json::from_str::<Truth>(&text).unwrap().complications,
            truth.complications
        );
    }
}

/// Calibrations are quoted by seed, so a series must stay as it is.
#[test]
fn a_seed_and_an_index_always_give_the_same_scenario() {
    let scenario = Scenario::draw(Seed(1), 1).unwrap();
    let truth = scenario.truth();
    assert_eq!((truth.mw, truth.strike, truth.depth_km, truth.stations), (4.94, 354.0, 12.05, 17));
    assert!((truth.size.length_km - 5.61).abs() < 0.005 && (truth.speed_km_s - 1.97).abs() < 0.005);
}

/// Up to about the corner, the mainshock's transverse motion is the EGF's, without its own pulse,
/// convolved with the S wave's ASTF. That needs an EGF that is hardly turned: near a node of SH,
/// 7° changes its amplitude threefold.
#[test]
fn the_records_ratio_follows_the_exact_astfs() {
    let scenario = Scenario::draw(Seed(1), 34).unwrap();
    let (truth, problem) = (scenario.truth(), scenario.problem(&Silent).unwrap());
    assert!(truth.egf.rotation_deg < 2.0 && !truth.complications.contains(&Complication::Coda));
    let astfs = scenario.astfs().iter().filter(|astf| astf.wave() == Wave::S);
    let stations = problem.main().traces().chunks(3).zip(problem.egfs()[0].traces().chunks(3));
    let mut errors = Vec::new();
    for (astf, (main, egf)) in astfs.zip(stations) {
        let (fft, (sin, cos)) =
            (Fft::exact(main[0].samples().len()), astf.takeoff().azimuth().sin_cos());
        let [main_spectrum, egf_spectrum] = [main, egf].map(|traces| {
            let level = traces[1].samples().iter().zip(traces[2].samples());
            fft.forward(&level.map(|(north, east)| east * cos - north * sin).collect::<Vec<_>>())
        });
        let mut powers = [0.0; 2];
        for (bin, (found, small)) in main_spectrum.iter().zip(egf_spectrum).enumerate() {
            let hz = bin as f64 * main[0].rate().as_hz() / fft.length() as f64;
            if (0.5..1.5).contains(&(hz / truth.s_corner_hz)) {
                let term = |(index, rate)| {
                    Complex64::from_polar(rate, TAU * hz * astf.time_of(index).as_s())
                };
                let rates = astf.moment_rate().iter().copied();
                let shape = rates.clone().enumerate().map(term).sum::<Complex64>().norm()
                    / rates.sum::<f64>();
                let ratio = truth.moment_ratio * shape * (1.0 + (hz / truth.egf.corner_hz).powi(2));
                powers = [powers[0] + found.norm_sqr(), powers[1] + (small * ratio).norm_sqr()];
            }
        }
        errors.push((powers[0] / powers[1]).ln().abs() / 2.0);
    }
    assert!(summary::median(&errors).unwrap() < 0.1, "{errors:?}");
}
