//! The fit against closed forms, and its properties on synthetic ratios.

use std::f64::consts::{LN_10, PI};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Posterior, Prior};
use crate::spectral::source::Source;
use crate::spectral::verdict::unresolved;
use crate::spectral::{LogRatio, Plateau, RatioFit, Shape};

const RATIO: f64 = 1000.0;
const TIED: Prior = Prior {
    shape: Shape::Brune,
    free_shape: true,
    plateau: Some(Plateau { ratio: RATIO, error_ln: 0.03 }),
};

fn brune(hz: f64, corner_hz: f64) -> f64 {
    (1.0 + (hz / corner_hz).powi(2)).recip()
}

/// `ratio` from `low_hz` to `high_hz`, at twenty steps to the decade.
fn sampled(low_hz: f64, high_hz: f64, ratio: impl Fn(f64) -> f64) -> LogRatio {
    let step = |hz: f64| (20.0 * hz.log10()).round() as i32;
    let point = |step: i32| (step, ratio(10f64.powf(f64::from(step) / 20.0)).log10());
    LogRatio((step(low_hz)..=step(high_hz)).map(point).collect())
}

/// With sixteen stations that agree.
fn fit(whole: &LogRatio, prior: Prior) -> RatioFit {
    Posterior::of(whole, &[whole; 16], prior).unwrap().fit(0.9)
}

/// The definition of the corner, by trying each one.
fn brune_corner_hz(spectrum: impl Fn(f64) -> f64, about_hz: f64) -> f64 {
    let misfit = |corner_hz: f64| {
        let frequencies = (-20..=20).map(|step| about_hz * 10f64.powf(f64::from(step) / 20.0));
        frequencies.map(|hz| (spectrum(hz) / brune(hz, corner_hz)).ln().powi(2)).sum::<f64>()
    };
    let corners = (-500..=500).map(|step| about_hz * 10f64.powf(f64::from(step) / 1e3));
    corners.min_by(|&a, &b| misfit(a).total_cmp(&misfit(b))).unwrap()
}

#[test]
fn the_usual_shapes_are_their_own_equivalents() {
    for (shape, sharpness) in [(Shape::Brune, 1.0), (Shape::Boatwright, 2.0)] {
        for x in [0.01f64, 0.7, 1.0, 30.0] {
            let found = Source::new(2.0, sharpness, shape).ln_at(x.ln()).exp();
            assert!((found / shape.at(x) - 1.0).abs() < 1e-12);
        }
    }
}

#[test]
fn a_haskell_source_gives_its_brune_corner() {
    // Two boxcars, whose lengths differ from ray to ray: no member of the fitted family.
    let sinc = |x: f64| (x.sin() / x).abs();
    let source = |hz: f64| {
        let ray = |ray: i32| {
            let length_s = 1.0 - 0.6 * (0.37 * f64::from(ray)).cos();
            (sinc(PI * hz * length_s) * sinc(PI * hz * 0.3 * (1.0 + 0.3 * f64::from(ray).sin())))
                .ln()
        };
        ((0..17).map(ray).sum::<f64>() / 17.0).exp()
    };
    let truth = brune_corner_hz(source, 0.4);
    let found = fit(&sampled(0.1, 10.0, |hz| RATIO * source(hz) / brune(hz, 5.0)), TIED).corner_hz;
    assert!(found.contains(truth) && found.high / found.low < 2.0, "{found} for {truth}");
}

#[test]
fn the_waveforms_give_a_plateau_that_the_band_lacks() {
    let whole = sampled(1.2, 30.0, |hz| RATIO * brune(hz, 1.0) / brune(hz, 10.0));
    let [tied, free] = [TIED, Prior { plateau: None, ..TIED }].map(|prior| fit(&whole, prior));
    let factor = |fit: &RatioFit| fit.corner_hz.high / fit.corner_hz.low;
    assert!(tied.corner_hz.contains(1.0) && factor(&tied) < 2.0 && factor(&free) > 2.0);
    let judge = |fit: &RatioFit, is_tied| {
        unresolved(seis_core::Wave::S, &whole.to_ratio(), fit, fit.corner_hz, is_tied)
    };
    assert!(judge(&tied, true).is_none() && judge(&free, false).is_some());

    let mut vague = tied.clone();
    (vague.corner_hz.low, vague.corner_hz.high) = (0.1, 6.0);
    assert!(judge(&vague, true).unwrap().message.contains("a factor of 60"));
}

#[test]
fn a_clear_plateau_overrules_wrong_waveforms() {
    let whole = sampled(0.02, 30.0, |hz| RATIO * brune(hz, 1.0) / brune(hz, 10.0));
    let wrong = Some(Plateau { ratio: RATIO / 5.0, error_ln: 0.03 });
    let found = fit(&whole, Prior { plateau: wrong, ..TIED });
    assert!(found.moment_ratio.contains(RATIO) && found.corner_hz.contains(1.0));
}

#[test]
fn a_fixed_shape_reports_none() {
    let whole =
        sampled(0.05, 30.0, |hz| RATIO * ((1.0 + (hz / 10.0).powi(4)) / (1.0 + hz.powi(4))).sqrt());
    let found = fit(&whole, Prior { shape: Shape::Boatwright, free_shape: false, ..TIED });
    assert_eq!((found.fall_off, found.sharpness), (None, None));
    assert!((found.corner_hz.value - 1.0).abs() < 0.03 && found.rms_log10 < 0.01);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 16, ..Default::default() })]

    #[test]
    fn any_shape_has_its_brune_corner_at_one(fall_off in 1.3..3.2f64, sharpness in 0.4..5.0f64) {
        let source = Source::new(fall_off, sharpness, Shape::Brune);
        prop_assert!((brune_corner_hz(|hz| source.ln_at(hz.ln()).exp(), 1.0) - 1.0).abs() < 0.003);
        prop_assert!(((source.ln_at(20.0 * LN_10) - source.ln_at(21.0 * LN_10)) / LN_10 - fall_off).abs() < 1e-6);
    }

    #[test]
    fn an_exact_ratio_gives_its_shape(knee_hz in 0.3..1.5f64, fall_off in 1.7..2.5f64, sharpness in 1.0..2.0f64) {
        let source = |hz: f64| (1.0 + (hz / knee_hz).powf(sharpness * fall_off)).powf(-1.0 / sharpness);
        let truth = brune_corner_hz(source, brune_corner_hz(source, knee_hz));
        let found = fit(&sampled(0.05, 40.0, |hz| RATIO * source(hz) / brune(hz, 10.0 * truth)), TIED);
        prop_assert!((found.corner_hz.value / truth - 1.0).abs() < 0.1, "{} for {truth}", found.corner_hz);
        prop_assert!(found.fall_off.unwrap().contains(fall_off) && found.sharpness.unwrap().contains(sharpness));
        prop_assert!(found.moment_ratio.contains(RATIO) && found.rms_log10 < 0.05);
    }

    #[test]
    fn the_corner_scales_with_the_frequencies(tenths in -15..15i32) {
        let scale = 10f64.powf(f64::from(tenths) / 10.0);
        let corner_hz = |scale: f64| {
            let ratio = |hz: f64| RATIO * brune(hz, scale) / brune(hz, 7.0 * scale) * (1.0 + 0.2 * (hz / scale).sin());
            fit(&sampled(0.1 * scale, 10.0 * scale, ratio), TIED).corner_hz.map(|hz| hz / scale)
        };
        let (scaled, plain) = (corner_hz(scale), corner_hz(1.0));
        prop_assert!((scaled.low / plain.low - 1.0).abs() < 1e-4 && (scaled.high / plain.high - 1.0).abs() < 1e-4);
    }
}
