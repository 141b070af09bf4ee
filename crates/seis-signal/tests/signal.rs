//! Signal processing against SciPy's values and closed forms.

use std::f64::consts::{PI, TAU};

use approx::{assert_abs_diff_eq, assert_relative_eq};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::{Angle, ChannelId, Frequency, Seconds, Seed, Time, Trace, summary};
use seis_signal::*;

const RATE: Frequency = Frequency::hz(100.0);
const DT: Seconds = Seconds::new(0.01);

fn series(count: usize, at: impl Fn(f64) -> f64) -> Vec<f64> {
    (0..count).map(|index| at(index as f64 * DT.as_s())).collect()
}

fn assert_samples<const N: usize>(samples: &[f64], indices: [usize; N], expected: [f64; N]) {
    assert_abs_diff_eq!(
        indices.map(|index| samples[index]).as_slice(),
        expected.as_slice(),
        epsilon = 1e-10
    );
}

#[test]
fn impulse_responses_match_scipy() {
    let hz = Frequency::hz;
    for (filter, expected) in [
        (
            Butterworth::low_pass(5, hz(7.0), RATE),
            [
                2.719263642187e-04,
                2.333090764702e-03,
                8.554437298844e-02,
                -1.886003561580e-02,
                -9.156824951147e-05,
            ],
        ),
        (
            Butterworth::high_pass(3, hz(2.0), RATE),
            [
                8.818381985744e-01,
                -2.214861775485e-01,
                -1.186173393572e-01,
                2.720111919343e-02,
                -1.302174677739e-03,
            ],
        ),
        (
            Butterworth::band_pass(4, hz(0.5), hz(5.0), RATE),
            [
                2.831443305615e-04,
                2.046075755495e-03,
                4.513179778298e-02,
                -7.591102132589e-02,
                8.525627618423e-03,
            ],
        ),
        (
            Butterworth::band_pass(3, hz(1.0), hz(40.0), RATE),
            [
                4.935978334085e-01,
                5.532359734716e-01,
                -2.247424762879e-01,
                -1.841563527199e-02,
                5.809566105075e-03,
            ],
        ),
    ] {
        let mut impulse = series(64, |t| f64::from(t == 0.0));
        filter.unwrap().apply(&mut impulse);
        assert_samples(&impulse, [0, 1, 5, 20, 63], expected);
    }
}

#[test]
fn zero_phase_halves_a_sine_at_the_corner_and_does_not_move_it() {
    let filter = Butterworth::low_pass(4, Frequency::hz(5.0), RATE).unwrap();
    let mut sine = series(2000, |t| (TAU * 5.0 * t).sin());
    filter.apply_zero_phase(&mut sine);
    assert_samples(&sine, [1000, 1005], [0.0, 0.5]);
    assert_relative_eq!(filter.gain(Frequency::hz(5.0)), 0.5f64.sqrt(), epsilon = 1e-12);
    assert!(
        Butterworth::low_pass(4, Frequency::hz(50.0), RATE)
            .unwrap_err()
            .to_string()
            .contains("Nyquist")
    );
}

#[test]
fn tapers_match_scipy() {
    let slepian = Multitaper::new(101, 3.0, 5).unwrap();
    assert_samples(
        &slepian.tapers()[0],
        [0, 10, 37, 50],
        [2.295640509242e-04, 6.771040424300e-03, 1.368925263285e-01, 1.831116061932e-01],
    );
    assert_samples(
        &slepian.tapers()[1],
        [0, 10, 37, 80],
        [1.692034921659e-03, 2.782117584808e-02, 1.485802057053e-01, -9.384182918877e-02],
    );
    assert_samples(
        &slepian.tapers()[4],
        [0, 10, 37, 50],
        [8.837516622709e-02, 1.647270483605e-01, -5.770780054759e-02, 9.591564269698e-02],
    );
    let mut ones = [1.0; 20];
    Taper::Cosine(0.25).apply(&mut ones);
    assert_samples(
        &ones,
        [0, 1, 4, 10, 17],
        [
            0.000000000000e+00,
            1.054297453018e-01,
            9.397368756032e-01,
            1.000000000000e+00,
            3.772572564296e-01,
        ],
    );
}

#[test]
fn a_gaussian_has_a_gaussian_spectrum() {
    let spectrum = Spectrum::of(&series(1000, |t| (-PI * ((t - 5.0) / 0.2).powi(2)).exp()), DT);
    for hz in [0.0, 1.3, 6.0] {
        assert_relative_eq!(
            spectrum.at(Frequency::hz(hz)).unwrap(),
            0.2 * (-PI * (0.2 * hz).powi(2)).exp(),
            max_relative = 1e-3
        );
    }
    assert_eq!(spectrum.at(Frequency::hz(51.0)), None);
}

#[test]
fn multitaper_level_of_white_noise() {
    let mut stream = Seed(1).stream(0);
    let noise: Vec<f64> = (0..4096).map(|_| stream.normal()).collect();
    let spectrum = Multitaper::new(4096, 4.0, 7).unwrap().spectrum(&noise, DT).unwrap();
    assert_relative_eq!(
        spectrum.smoothed_at(Frequency::hz(15.0), 0.5).unwrap(),
        64.0 * 0.01,
        max_relative = 0.04
    );
}

#[test]
fn resampling_keeps_the_pass_band_and_stops_aliases() {
    let trace = |hz: f64| {
        Trace::new(
            ChannelId::default(),
            Time::UNIX_EPOCH,
            RATE,
            series(3000, |t| (TAU * hz * t).sin()),
        )
        .unwrap()
    };
    for (rate, hz) in [(40.0, 16.0), (33.3, 1.0), (250.0, 40.0)] {
        let moved = sample_at(
            &trace(hz),
            Time::UNIX_EPOCH + Seconds::new(5.0037),
            Frequency::hz(rate),
            300,
        )
        .unwrap();
        for (index, sample) in moved.samples().iter().enumerate() {
            assert_abs_diff_eq!(
                *sample,
                (TAU * hz * (5.0037 + index as f64 / rate)).sin(),
                epsilon = 2e-4
            );
        }
    }
    for hz in [20.1, 21.0, 33.0] {
        let aliased = resample(&trace(hz), Frequency::hz(40.0)).unwrap();
        assert_eq!(aliased.samples().len(), 1200);
        assert!(
            summary::rms(&aliased.samples()[100..1100]).unwrap()
                < 10f64.powf(-75.0 / 20.0) / 2f64.sqrt()
        );
    }
}

#[test]
fn calculus_of_polynomials() {
    let (mut line, mut parabola) = (series(101, |t| 2.0 * t + 1.0), series(101, |t| t * t));
    integrate(&mut line, DT);
    differentiate(&mut parabola, DT);
    assert_samples(&line, [0, 50, 100], [0.0, 0.75, 2.0]);
    assert_samples(&parabola, [1, 50, 100], [0.02, 1.0, 1.99]);
    // The best line through this parabola is t − (1 − dt) / 6.
    let mut curved = series(101, |t| t * t);
    detrend(&mut curved);
    assert_samples(&curved, [0, 50], [0.165, -0.085]);
}

#[test]
fn northward_motion_from_a_source_in_the_west_is_minus_transverse() {
    let degrees = Angle::degrees;
    let rotated =
        rotate_to_radial((&[1.0, 0.0], degrees(0.0)), (&[0.0, 1.0], degrees(90.0)), degrees(270.0))
            .unwrap();
    assert_eq!((rotated.radial, rotated.transverse), (vec![0.0, 1.0], vec![-1.0, 0.0]));
    assert!(
        rotate_to_radial((&[1.0], degrees(0.0)), (&[1.0], degrees(175.0)), degrees(0.0)).is_err()
    );
}

#[test]
fn the_onset_is_where_the_variance_steps_up() {
    let mut stream = Seed(2).stream(0);
    let record: Vec<f64> =
        (0..1000).map(|index| stream.normal() * if index < 640 { 1.0 } else { 20.0 }).collect();
    let (onset, rise) = variance_onset(&record).unwrap();
    assert!(onset.abs_diff(640) <= 1);
    assert_relative_eq!(rise, 20.0, max_relative = 0.1);
    assert_eq!(variance_onset(&[0.0; 100]), None);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 64, ..Default::default() })]

    #[test]
    fn lags_are_found_between_samples(delay in -0.3..0.3f64) {
        let wavelet = |centre: f64| series(300, |t| (TAU * 4.0 * (t - centre)).cos() * (-((t - centre) / 0.2).powi(2)).exp());
        let peak = peak_correlation(&wavelet(1.5), &wavelet(1.5 + delay), 50).unwrap();
        // A parabola undershoots a cosine by up to 3θ⁴/128, which is 1.2e-4 at this step θ.
        prop_assert!((peak.lag - 100.0 * delay).abs() < 0.01 && peak.coefficient > 1.0 - 1.5e-4);
    }

    #[test]
    fn convolution_and_sliding_correlation_equal_their_sums(
        template in prop::collection::vec(-1.0..1.0f64, 1..100), record in prop::collection::vec(-1.0..1.0f64, 100..200),
    ) {
        let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
        let reversed: Vec<f64> = template.iter().rev().copied().collect();
        let (convolved, sliding) = (convolve(&template, &record), sliding_correlation(&template, &record));
        prop_assert_eq!(sliding.len(), record.len() - template.len() + 1);
        for (index, stretch) in record.windows(template.len()).enumerate() {
            prop_assert!((convolved[index + template.len() - 1] - dot(&reversed, stretch)).abs() < 1e-10);
            let expected = dot(&template, stretch) / (dot(&template, &template) * dot(stretch, stretch)).sqrt();
            prop_assert!((sliding[index] - expected).abs() < 1e-6);
        }
    }
}
