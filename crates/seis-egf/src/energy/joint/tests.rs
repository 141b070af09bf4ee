use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::{Length, Seed, VelocityModel};

use super::*;
use crate::energy::Settings;

/// The defaults, with no expected stress drop.
fn priors() -> Priors {
    let (model, settings) = (VelocityModel::default_crust(), Settings::default());
    let medium = Medium::new(&model, Length::km(10.0), &settings).unwrap();
    Priors { stress: None, ..Priors::of(&medium) }
}

/// Stations at 5, 30 and 90 s, from 0.2 to 16 Hz, with Q = 300 √f and errors of this size.
fn curves(corner_hz: f64, kappas_s: [f64; 3], error: f64, seed: u64) -> Vec<Curve> {
    let mut random = Seed(seed).stream(0);
    let hz: Vec<f64> = (-7..=12).map(|step| 10f64.powf(0.1 * f64::from(step))).collect();
    let curve = |(travel_s, kappa_s): (f64, f64)| {
        let amplitude = |f: f64| {
            1e15 / (1.0 + (f / corner_hz).powi(2))
                * (-PI * f * (travel_s / (300.0 * f.sqrt()) + kappa_s)).exp()
        };
        Curve {
            log_moment: hz.iter().map(|&f| amplitude(f).ln() + error * random.normal()).collect(),
            log_scale: vec![0.0; hz.len()],
            variance: vec![0.01; hz.len()],
            hz: hz.clone(),
            travel_s,
        }
    };
    [5.0, 30.0, 90.0].into_iter().zip(kappas_s).map(curve).collect()
}

/// The χ² of `fit`, straight from the formula.
fn plain_cost(joint: &Joint<'_>, fit: &Fit) -> f64 {
    let penalty = |prior: Prior, value: f64| ((value - prior.mean) / prior.deviation).powi(2);
    let mut cost = penalty(joint.priors.inverse_q0, fit.inverse_q0);
    for ((curve, normal), &kappa_s) in joint.curves.iter().zip(&joint.normals).zip(&fit.kappa_s) {
        let residual = DVector::from_fn(curve.hz.len(), |row, _| {
            let f = curve.hz[row];
            curve.log_moment[row] - fit.log_moment
                + (1.0 + (f / fit.corner_hz).powi(2)).ln()
                + PI * f * (curve.travel_s * fit.inverse_q0 / f.sqrt() + kappa_s)
        });
        cost +=
            (&normal.precision * &residual).dot(&residual) + penalty(joint.priors.kappa_s, kappa_s);
    }
    cost
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 32, ..Default::default() })]

    #[test]
    fn exact_spectra_give_their_source_and_kappas(corner_hz in 0.5..4.0f64, kappas_s in [0.005..0.07f64, 0.005..0.07f64, 0.005..0.07f64]) {
        let curves = curves(corner_hz, kappas_s, 0.0, 0);
        // The priors would draw even exact data towards their means.
        let mut flat = priors();
        (flat.inverse_q0.deviation, flat.kappa_s.deviation) = (1.0, 10.0);
        let joint = Joint::new(curves.iter().collect(), flat, LEVEL_SCATTER);
        let fit = joint.fit(&joint.data());
        prop_assert!((fit.log_moment - 1e15f64.ln()).abs() < 0.01, "{fit:?}");
        prop_assert!((fit.corner_hz / corner_hz).ln().abs() < 0.01, "{fit:?}");
        prop_assert!(fit.kappa_s.iter().zip(kappas_s).all(|(found, truth)| (found - truth).abs() < 0.001), "{fit:?}");
    }

    #[test]
    fn no_step_within_the_bounds_improves_a_fit(corner_hz in 0.5..8.0f64, kappas_s in [-0.03..0.14f64, -0.03..0.14f64, -0.03..0.14f64], seed: u64) {
        let curves = curves(corner_hz, kappas_s, 0.4, seed);
        let joint = Joint::new(curves.iter().collect(), priors(), LEVEL_SCATTER);
        let fit = joint.fit(&joint.data());
        prop_assert!(fit.kappa_s.iter().all(|kappa_s| (0.0..=0.1).contains(kappa_s)));
        let (cost, mut random) = (plain_cost(&joint, &fit), Seed(seed).stream(1));
        for _ in 0..200 {
            let mut other = fit.clone();
            other.log_moment += 0.05 * random.normal();
            other.corner_hz *= (0.05 * random.normal()).exp();
            other.inverse_q0 = (other.inverse_q0 + 1e-4 * random.normal()).clamp(1.0 / 2000.0, 1.0 / 50.0);
            other.kappa_s.iter_mut().for_each(|it| *it = (*it + 0.001 * random.normal()).clamp(0.0, 0.1));
            prop_assert!(plain_cost(&joint, &other) > cost - 0.01);
        }
    }
}
