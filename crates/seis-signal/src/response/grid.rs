//! A response at many frequencies.

use std::f64::consts::TAU;

use seis_core::{Frequency, Motion, Response, ResponseStage};

use super::TOP_OF_BAND;
use crate::Complex64;

/// A FIR filter of span T changes over 1 / T in frequency. With this many nodes on that scale, a
/// cubic through four of them errs by less than 10⁻⁵.
const NODES_PER_CYCLE: f64 = 48.0;
/// The longest period at which a sensor's flat range is sought.
const LOWEST_HZ: f64 = 1e-3;
const STEPS_PER_DECADE: f64 = 8.0;

/// The motion that the sensor measures: that to which its response stays within half of its peak
/// over the most octaves. A pole-zero file states displacement, whatever the sensor.
pub(crate) fn own_motion(response: &Response, rate: Frequency) -> Motion {
    let top_hz = TOP_OF_BAND * rate.as_hz();
    let steps = ((top_hz / LOWEST_HZ).log10().max(2.0) * STEPS_PER_DECADE) as i32;
    let gains: Vec<(f64, f64)> = (0..=steps)
        .map(|step| top_hz * 10f64.powf(-f64::from(step) / STEPS_PER_DECADE))
        .map(|hz| (hz, response.at(Frequency::hz(hz), Motion::Displacement).norm()))
        .collect();
    let flat_steps = |motion: &Motion| {
        let sizes = gains.iter().map(|(hz, gain)| gain / hz.powi(motion.derivatives()));
        let peak = sizes.clone().fold(0.0, f64::max);
        sizes.filter(|&size| size > 0.5 * peak).count()
    };
    // Of equals the last wins.
    let motions = [Motion::Displacement, Motion::Acceleration, Motion::Velocity];
    motions.into_iter().max_by_key(flat_steps).unwrap_or(Motion::Velocity)
}

/// The response to `motion` at the first `count` multiples of `step`.
pub(super) fn gains(
    response: &Response,
    motion: Motion,
    step: Frequency,
    count: usize,
) -> Vec<Complex64> {
    let frequency = |index: usize| step * (index + 1) as f64;
    let derivatives = response.input().derivatives() - motion.derivatives();
    let mut gains: Vec<Complex64> = (0..count)
        .map(|index| Complex64::new(0.0, TAU * frequency(index).as_hz()).powi(derivatives))
        .collect();
    for stage in response.stages() {
        // The hundreds of taps of a FIR filter are summed at nodes only.
        let stride =
            span_s(stage).map_or(0.0, |span| (NODES_PER_CYCLE * span * step.as_hz()).recip());
        let stride = (stride as usize).min(count);
        if stride < 2 {
            for (index, gain) in gains.iter_mut().enumerate() {
                *gain *= stage.at(frequency(index));
            }
            continue;
        }
        let nodes: Vec<Complex64> = (0..count / stride + 4)
            .map(|node| stage.at(step * ((node as f64 - 1.0) * stride as f64 + 1.0)))
            .collect();
        for (block, around) in gains.chunks_mut(stride).zip(nodes.windows(4)) {
            for (offset, gain) in block.iter_mut().enumerate() {
                *gain *= cubic(around, offset as f64 / stride as f64);
            }
        }
    }
    gains
}

/// How far from the time stamp the taps of a FIR stage reach.
fn span_s(stage: &ResponseStage) -> Option<f64> {
    let ResponseStage::Digital { numerator, denominator, rate, correction } = stage else {
        return None;
    };
    let length_s = numerator.len() as f64 / rate.as_hz();
    let span_s = correction.as_s().abs().max((length_s - correction.as_s()).abs());
    (denominator.len() < 2 && span_s > 0.0).then_some(span_s)
}

/// Lagrange's cubic through values at −1, 0, 1 and 2.
fn cubic(values: &[Complex64], x: f64) -> Complex64 {
    values[0] * (-x * (x - 1.0) * (x - 2.0) / 6.0)
        + values[1] * ((x + 1.0) * (x - 1.0) * (x - 2.0) / 2.0)
        + values[2] * (-(x + 1.0) * x * (x - 2.0) / 2.0)
        + values[3] * ((x + 1.0) * x * (x - 1.0) / 6.0)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use seis_core::Seconds;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 16, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn interpolated_fir_stages_match_their_sums(seed: u64, taps in 3..300usize, delay in 0.0..1.0) {
            let mut random = seis_core::Seed(seed).stream(0);
            let numerator: Vec<f64> = (0..taps).map(|_| random.normal()).collect();
            let size: f64 = numerator.iter().map(|tap| tap.abs()).sum();
            let correction = Seconds::new(delay * taps as f64 / 400.0);
            let stage = ResponseStage::Digital { numerator, denominator: vec![], rate: Frequency::hz(400.0), correction };
            let (response, step) = (Response::new(Motion::Velocity, vec![stage]).unwrap(), Frequency::hz(0.005));
            for (index, gain) in gains(&response, Motion::Velocity, step, 5000).into_iter().enumerate() {
                let exact = response.at(step * (index + 1) as f64, Motion::Velocity);
                prop_assert!((gain - exact).norm() < 1e-5 * size);
            }
        }
    }
}
