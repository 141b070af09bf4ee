use std::f64::consts::PI;
use std::sync::LazyLock;

use seis_core::{Frequency, Time, Trace, check};

use crate::Error;

/// The kernel reaches this many samples of the lower rate to each side.
const HALF_WIDTH: usize = 26;
/// Where the gain is one half, as a share of the lower Nyquist frequency.
const CUTOFF: f64 = 0.9;
const KAISER_BETA: f64 = 8.0;
const TABLE_STEPS: usize = 1024;
const MAX_SAMPLES: usize = 1 << 30;

/// One side of the Kaiser-windowed sinc, tabulated finely enough to be read linearly.
static KERNEL: LazyLock<Vec<f64>> = LazyLock::new(|| {
    let tap = |step: usize| {
        let x = step as f64 / TABLE_STEPS as f64;
        let sinc = if step == 0 { CUTOFF } else { (PI * CUTOFF * x).sin() / (PI * x) };
        sinc * bessel_i0(KAISER_BETA * (1.0 - (x / HALF_WIDTH as f64).powi(2)).sqrt())
            / bessel_i0(KAISER_BETA)
    };
    (0..HALF_WIDTH * TABLE_STEPS).map(tap).chain([0.0; 2]).collect()
});

fn bessel_i0(x: f64) -> f64 {
    (1..30).rev().fold(1.0, |sum, k| 1.0 + sum * (x / f64::from(2 * k)).powi(2))
}

/// Reads `samples` at the fractional indices `first`, `first + step`, ..., `count` times.
fn interpolate(samples: &[f64], first: f64, step: f64, count: usize) -> Vec<f64> {
    let (kernel, stretch): (&[f64], f64) = (&KERNEL, step.max(1.0));
    let reach = HALF_WIDTH as f64 * stretch;
    let value_at = |position: f64| {
        let (mut sum, mut weights) = (0.0, 0.0);
        for index in (position - reach).ceil() as i64..=(position + reach).floor() as i64 {
            let place = (index as f64 - position).abs() * (TABLE_STEPS as f64 / stretch);
            let entry = place as usize;
            let weight =
                kernel[entry] + (place - entry as f64) * (kernel[entry + 1] - kernel[entry]);
            sum += weight * samples[index.clamp(0, samples.len() as i64 - 1) as usize];
            weights += weight;
        }
        sum / weights
    };
    (0..count).map(|index| value_at(first + step * index as f64)).collect()
}

/// `count` samples of `trace` at `rate`, the first at `start`, which may fall between samples.
///
/// A Kaiser-windowed sinc shifts no phase, keeps frequencies below 0.8 of the lower Nyquist
/// frequency within 0.02 %, and lowers those above that Nyquist frequency by 75 dB or more.
/// Beyond its ends the trace is taken to keep its first and last value.
pub fn sample_at(
    trace: &Trace,
    start: Time,
    rate: Frequency,
    count: usize,
) -> Result<Trace, Error> {
    check::positive("new sampling rate (Hz)", rate.as_hz())?;
    check::count("number of samples after resampling", count, 0, MAX_SAMPLES)?;
    if trace.samples().is_empty() {
        return Err(Error::Length { what: "the trace to resample", found: 0, expected: 1 });
    }
    let step =
        check::within("ratio of the old sampling rate to the new", trace.rate() / rate, 1e-6, 1e6)?;
    let first = check::within(
        "start of the new samples (old samples)",
        trace.index_of(start),
        -1e12,
        1e12,
    )?;
    Ok(Trace::new(
        trace.id().clone(),
        start,
        rate,
        interpolate(trace.samples(), first, step, count),
    )?)
}

/// The whole of `trace` at another `rate`, by [`sample_at`]. At its own rate it is unchanged.
pub fn resample(trace: &Trace, rate: Frequency) -> Result<Trace, Error> {
    if rate == trace.rate() {
        return Ok(trace.clone());
    }
    let intervals = trace.samples().len().saturating_sub(1) as f64 * (rate / trace.rate());
    sample_at(trace, trace.start(), rate, ((intervals + 1e-9) as usize).saturating_add(1))
}
