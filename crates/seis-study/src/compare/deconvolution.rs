//! Synthetic windows whose mainshock took a slightly different path than the EGF.

use seis_core::{Frequency, Stream, summary};
use seis_egf::deconvolution::{Method, Problem, Solver, WindowPair};
use seis_signal::{Butterworth, convolve};

use super::rounds::{Measure, Round};
use crate::Error;

pub(super) const MEASURES: [Measure; 2] = [
    ("source_percent", "Error of the source function (%)"),
    ("moment_percent", "Error of the moment ratio (%)"),
];
const WINDOW: usize = 2048;
const LAGS: usize = 200;
const RATE: Frequency = Frequency::hz(50.0);
/// The part of the mainshock's path that the EGF does not share.
const OTHER_PATH: f64 = 0.1;
const NOISE: f64 = 0.02;

/// An onset and its coda, below 4 Hz.
fn path(random: &mut Stream) -> Result<Vec<f64>, Error> {
    let envelope = |at: f64| at / 100.0 * (-at / 150.0).exp();
    let mut samples: Vec<f64> =
        (0..WINDOW).map(|at| envelope(at as f64) * random.normal()).collect();
    Butterworth::low_pass(4, Frequency::hz(4.0), RATE)?.apply(&mut samples);
    Ok(samples)
}

fn pulses(random: &mut Stream) -> Vec<f64> {
    let mut source = vec![0.0; LAGS];
    for start in [5.0, random.between(30.0, 80.0)] {
        let (length, height) = (random.between(30.0, 90.0), random.between(0.5, 2.0));
        for (lag, value) in source.iter_mut().enumerate() {
            let phase = (lag as f64 - start) / length;
            *value += height * (phase / 0.3).min((1.0 - phase) / 0.7).max(0.0);
        }
    }
    source
}

pub(super) fn play(round: &mut Round<'_>, others: &[&dyn Solver]) -> Result<(), Error> {
    let mut random = round.seed.stream(0);
    let (egf, other, truth) = (path(&mut random)?, path(&mut random)?, pulses(&mut random));
    let own: Vec<f64> =
        egf.iter().zip(other).map(|(egf, other)| egf + OTHER_PATH * other).collect();
    let mut main = convolve(&own, &truth);
    main.truncate(WINDOW);
    let noise = NOISE * summary::rms(&main).unwrap_or(0.0);
    main.iter_mut().for_each(|sample| *sample += noise * random.normal());
    let windows = WindowPair::new(main, egf)?;

    let moment: f64 = truth.iter().sum();
    let power: f64 = truth.iter().map(|value| value * value).sum();
    for solver in Method::ALL.iter().map(Method::solver).chain(others.iter().copied()) {
        // A problem keeps what its first solver computes, so each gets a fresh one.
        let problem = Problem::new(vec![windows.clone()], LAGS)?;
        round.enter(
            solver.name(),
            |observer| solver.solve(&problem, observer),
            |found| {
                seis_core::check::count("samples of the source", found.source.len(), LAGS, LAGS)?;
                let misses = found.source.iter().zip(&truth).map(|(a, b)| (a - b).powi(2));
                let errors = [
                    (misses.sum::<f64>() / power).sqrt(),
                    (found.source.iter().sum::<f64>() / moment - 1.0).abs(),
                ];
                Ok((errors.map(|share| 100.0 * share), found.evaluations))
            },
        )?;
    }
    Ok(())
}
