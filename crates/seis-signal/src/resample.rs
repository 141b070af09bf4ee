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
/// The offsets tabulated per sample of the lower rate. Reading between them errs by under 2 × 10⁻⁵.
const PHASES: f64 = 256.0;
const FRACTION_BITS: u32 = 44;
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

/// The indices that the kernel reaches from `position`, each with its weight.
fn taps(position: f64, step: f64) -> impl Iterator<Item = (i64, f64)> {
    let (kernel, stretch): (&[f64], f64) = (&KERNEL, step.max(1.0));
    let reach = HALF_WIDTH as f64 * stretch;
    let (lowest, highest) = ((position - reach).ceil(), (position + reach).floor());
    // Stepping through the table in fixed point spares each tap two slow conversions.
    let one = (1u64 << FRACTION_BITS) as f64;
    let stride = TABLE_STEPS as f64 / stretch * one;
    let (start, stride) = (((lowest - position) * stride) as i64, stride as i64);
    (0..(highest - lowest) as i64 + 1).map(move |tap| {
        let place = (start + tap * stride).abs();
        let (entry, rest) =
            ((place >> FRACTION_BITS) as usize, (place & ((1 << FRACTION_BITS) - 1)) as f64 / one);
        (lowest as i64 + tap, kernel[entry] + rest * (kernel[entry + 1] - kernel[entry]))
    })
}

fn value_at(samples: &[f64], position: f64, step: f64) -> f64 {
    let (mut sum, mut weights) = (0.0, 0.0);
    for (index, weight) in taps(position, step) {
        sum += weight * samples[index.clamp(0, samples.len() as i64 - 1) as usize];
        weights += weight;
    }
    sum / weights
}

/// Eight running sums let the additions overlap.
fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((first, first_rest), (second, second_rest)) =
        (first.as_chunks::<8>(), second.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in first.iter().zip(second) {
        for lane in 0..8 {
            lanes[lane] += a[lane] * b[lane];
        }
    }
    lanes.iter().sum::<f64>() + first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum::<f64>()
}

/// The kernel's weights at evenly spaced offsets between two samples.
struct Polyphase {
    /// The samples before a position that the weights reach.
    lead: usize,
    /// One row for each offset, from zero to one.
    rows: Vec<Vec<f64>>,
}

impl Polyphase {
    fn new(step: f64, phases: usize) -> Self {
        let lead = (HALF_WIDTH as f64 * step.max(1.0)) as usize;
        let row = |phase: usize| {
            let mut weights = vec![0.0; 2 * lead + 3];
            for (index, weight) in taps(phase as f64 / phases as f64, step) {
                weights[(index + lead as i64) as usize] = weight;
            }
            let total: f64 = weights.iter().sum();
            weights.iter().map(|weight| weight / total).collect()
        };
        Self { lead, rows: (0..=phases).map(row).collect() }
    }

    /// Linear between the two nearest offsets; `None` where the kernel reaches past an end.
    fn value_at(&self, samples: &[f64], position: f64) -> Option<f64> {
        let start = usize::try_from(position.floor() as i64 - self.lead as i64).ok()?;
        let window = samples.get(start..)?.get(..self.rows[0].len())?;
        let phase = position.fract() * (self.rows.len() - 1) as f64;
        let before = dot(window, &self.rows[phase as usize]);
        let after = dot(window, &self.rows[phase as usize + 1]);
        Some(before + phase.fract() * (after - before))
    }
}

/// Reads `samples` at the fractional indices `first`, `first + step`, ..., `count` times.
fn interpolate(samples: &[f64], first: f64, step: f64, count: usize) -> Vec<f64> {
    let one_by_one = |index: usize| value_at(samples, first + step * index as f64, step);
    if step > samples.len() as f64 {
        return (0..count).map(one_by_one).collect();
    }
    if step.fract() != 0.0 {
        let phases = (PHASES / step.max(1.0)).ceil() as usize;
        // The table costs as much as that many samples do.
        if count <= phases {
            return (0..count).map(one_by_one).collect();
        }
        let table = Polyphase::new(step, phases);
        let at = |index: usize| table.value_at(samples, first + step * index as f64);
        return (0..count).map(|index| at(index).unwrap_or_else(|| one_by_one(index))).collect();
    }
    // In a shift, or a decimation by a whole factor, every sample has the same weights.
    let lowest = taps(first, step).next().map_or(0, |(index, _)| index);
    let weights: Vec<f64> = taps(first, step).map(|(_, weight)| weight).collect();
    let total: f64 = weights.iter().sum();
    let window = |index: usize| {
        let start = usize::try_from(lowest + index as i64 * step as i64).ok()?;
        samples.get(start..)?.get(..weights.len())
    };
    (0..count)
        .map(|index| {
            window(index).map_or_else(|| one_by_one(index), |it| dot(it, &weights) / total)
        })
        .collect()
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 24, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn shared_weights_match_those_of_each_sample(seed: u64, first in -40.0..40.0, step in 1..5u32) {
            let (mut random, step) = (seis_core::Seed(seed).stream(0), f64::from(step));
            let samples: Vec<f64> = (0..400).map(|_| random.normal()).collect();
            for (index, value) in interpolate(&samples, first, step, 450).into_iter().enumerate() {
                prop_assert!((value - value_at(&samples, first + step * index as f64, step)).abs() < 1e-9);
            }
        }

        #[test]
        fn tabulated_weights_match_those_of_each_sample(seed: u64, first in -40.0..40.0, step in 0.3..9.0) {
            let mut random = seis_core::Seed(seed).stream(0);
            let samples: Vec<f64> = (0..3000).map(|_| random.normal()).collect();
            for (index, value) in interpolate(&samples, first, step, 450).into_iter().enumerate() {
                prop_assert!((value - value_at(&samples, first + step * index as f64, step)).abs() < 2e-4);
            }
        }
    }
}
