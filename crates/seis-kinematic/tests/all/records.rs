//! Fits to synthetic records of Haskell's fault, whose straight front and even slip the model lacks.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::*;
use seis_kinematic::mcmc::Target;
use seis_kinematic::{Fit, Posterior, Problem, Settings, Solution, solve};

const LENGTH_KM: f64 = 6.0;
const SPEED_KM_S: f64 = 2.4;
const RISE_S: f64 = 0.4;
const INTERVAL_S: f64 = 0.1;
const REACH: usize = 90;
const RATIO: f64 = 200.0;

/// Haskell's trapezoid, as shares of the moment.
fn trapezoid(duration_s: f64) -> Vec<f64> {
    let ramp = |time: f64| (time / RISE_S).clamp(0.0, 1.0);
    let times =
        (0..((duration_s + RISE_S) / INTERVAL_S) as usize + 2).map(|at| at as f64 * INTERVAL_S);
    times.map(|time| (ramp(time) - ramp(time - duration_s)) * INTERVAL_S / duration_s).collect()
}

/// Level S waves from a vertical fault that breaks northwards. Each first estimate has only the
/// share `kept` of its true duration.
fn windows(kept: f64) -> Vec<EgfWindow> {
    let window = |station: u32| {
        let (azimuth, mut random) =
            (f64::from(station) * 30.0 + 7.0, Seed(3).stream(station.into()));
        let duration_s = LENGTH_KM * (1.0 / SPEED_KM_S - azimuth.to_radians().cos() / 3.4);
        let ray =
            Takeoff::new(Angle::degrees(azimuth), Angle::degrees(90.0), Speed::km_s(3.4)).unwrap();
        let interval = Seconds::new(INTERVAL_S);
        let guess = Astf::new(
            &station.to_string(),
            Wave::S,
            ray,
            Seconds::ZERO,
            interval,
            trapezoid(kept * duration_s),
        );

        // Wavelets of about half a hertz.
        let mut egf = vec![0.0; 200 + 2 * REACH];
        for arrival in 0..25 {
            let (at, size) = (
                REACH as f64 + random.between(20.0, 160.0),
                random.normal() / f64::from(arrival + 2),
            );
            for (index, sample) in egf.iter_mut().enumerate() {
                let time = (index as f64 - at) / 3.0;
                *sample += size * time * (-0.5 * time * time).exp();
            }
        }
        let source = trapezoid(duration_s);
        let at = |index: usize| -> f64 {
            let newest = index + REACH + source.len() / 2;
            source.iter().enumerate().map(|(lag, share)| RATIO * share * egf[newest - lag]).sum()
        };
        let mut main: Vec<f64> = (0..200).map(at).collect();
        let noise = 0.05 * summary::rms(&main).unwrap();
        main.iter_mut().for_each(|sample| *sample += noise * random.normal());
        EgfWindow::new(guess.unwrap(), main, egf, interval, Frequency::hz(1.0)).unwrap()
    };
    (0..12).map(window).collect()
}

fn problem(windows: Vec<EgfWindow>) -> Problem {
    Problem::from_windows(windows, "0/90".parse().unwrap(), Moment::from_mw(5.3).unwrap()).unwrap()
}

fn brief(steps: usize) -> Settings {
    let mut settings = Settings::default();
    let sampling = &mut settings.sampling;
    (sampling.chains, sampling.rounds, sampling.draws) = (2, 1, 100);
    (sampling.annealing_steps, sampling.warm_up_steps, sampling.steps) = (steps, steps, steps);
    settings
}

fn is_warned(solution: &Solution, code: &str) -> bool {
    solution.warnings.iter().any(|warning| warning.code == code)
}

#[test]
fn the_records_give_back_what_the_astfs_lost() {
    let (problem, mut settings) = (problem(windows(0.7)), brief(4000));
    let found = solve(&problem, &settings, &Silent).unwrap();
    let rupture = found.rupture;
    assert!((rupture.length_km.value / LENGTH_KM - 1.0).abs() < 0.15, "{rupture:?}");
    assert!((rupture.speed_km_s.value / SPEED_KM_S - 1.0).abs() < 0.15, "{rupture:?}");
    assert!(rupture.centroid_along_strike_km.low > 0.0);
    let ratios: Vec<f64> = found.record_fits.iter().map(|fit| fit.moment_ratio).collect();
    assert!((summary::median(&ratios).unwrap() / RATIO - 1.0).abs() < 0.15, "{ratios:?}");
    assert!(is_warned(&found, "moments_disagree"));
    // Level rays cannot see the width of a vertical fault.
    assert!(is_warned(&found, "width_unresolved") && is_warned(&found, "peak_slip_unresolved"));

    settings.fit = Fit::Astfs;
    let misled = solve(&problem, &settings, &Silent).unwrap();
    assert!(misled.record_fits.is_empty() && misled.rupture.length_km.value < 0.8 * LENGTH_KM);
}

#[test]
fn the_synthetic_egfs_own_pulse_is_not_taken_for_the_sources() {
    // Two one-pole filters make Brune's pulse, whose variance a wrong fit takes from the rupture.
    let corner_hz = 0.7;
    let pole = (-std::f64::consts::TAU * corner_hz * INTERVAL_S).exp();
    let slowed = |window: EgfWindow| {
        let mut egf = window.egf().to_vec();
        for _ in 0..2 {
            (1..egf.len()).for_each(|index| egf[index] += pole * (egf[index - 1] - egf[index]));
        }
        let (astf, main) = (window.astf().clone(), window.main().to_vec());
        EgfWindow::new(astf, main, egf, window.interval(), window.max_frequency()).unwrap()
    };
    let fit = |windows: Vec<EgfWindow>| {
        let found = solve(&problem(windows), &brief(3000), &Silent).unwrap();
        let fits: Vec<f64> = found.record_fits.iter().map(|fit| fit.fit_percent).collect();
        (summary::median(&fits).unwrap(), found.egf_corner_hz)
    };
    let as_impulse: Vec<EgfWindow> = windows(1.0).into_iter().map(slowed).collect();
    let guessed =
        as_impulse.iter().map(|it| it.clone().with_egf_corner(Frequency::hz(1.1)).unwrap());
    let ((with_pulse, corner), (without, none)) = (fit(guessed.collect()), fit(as_impulse));
    assert!(none.is_none() && with_pulse > without, "{with_pulse} {without}");
    let corner = corner.unwrap();
    assert!((corner.value / corner_hz).ln().abs() < (1.1 / corner_hz).ln(), "{corner}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..Default::default() })]

    #[test]
    fn the_likelihood_does_not_depend_on_a_sensors_gain(exponent in -30..30i32) {
        let rescaled = |(index, window): (usize, EgfWindow)| {
            // A power of two changes no digit, so the two pilots take the same path.
            let gain = 2f64.powi(exponent * (index % 3) as i32);
            let [main, egf] = [window.main(), window.egf()].map(|it| it.iter().map(|x| gain * x).collect());
            EgfWindow::new(window.astf().clone(), main, egf, window.interval(), window.max_frequency()).unwrap()
        };
        let problems = [problem(windows(1.0)), problem(windows(1.0).into_iter().enumerate().map(rescaled).collect())];
        let [first, second] = problems.each_ref().map(|problem| {
            let (mut posterior, point) = Posterior::new(problem, &brief(300)).unwrap();
            posterior.log_prior(&point).unwrap();
            posterior.log_likelihood(&point)
        });
        prop_assert!((first - second).abs() < 1e-6 * first.abs(), "{first} {second}");
    }
}
