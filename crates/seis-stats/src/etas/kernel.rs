//! The sums over earlier events, on which the whole cost of a fit rests.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};

/// Adding it to a small whole number leaves that number in the low bits.
const SHIFTER: f64 = (1u64 << 52) as f64;

/// With g = exp(α m) / (t − tᵢ + c)ᵖ, the sums of g, g / (t − tᵢ + c), g m and g ln(t − tᵢ + c).
pub(super) type Sums = [f64; 4];

/// `shifted_time` is t + c.
pub(super) fn plain(
    days: &[f64],
    magnitudes: &[f64],
    shifted_time: f64,
    alpha: f64,
    p: f64,
) -> Sums {
    let mut sums = [0.0; 4];
    for (day, magnitude) in days.iter().zip(magnitudes) {
        let lapse = shifted_time - day;
        let g = (alpha * magnitude).exp() * lapse.powf(-p);
        sums =
            [sums[0] + g, sums[1] + g / lapse, sums[2] + g * magnitude, sums[3] + g * lapse.ln()];
    }
    sums
}

/// ln x and 1 / x, to about 10⁻¹⁴ and with one division.
#[inline(always)]
fn log_and_inverse<S: Simd>(x: f64x8<S>) -> (f64x8<S>, f64x8<S>) {
    // The offset puts the mantissa between √½ and √2.
    let biased: u64x8<S> = (x.to_bits() + (1f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> 52;
    let mantissa = f64x8::from_bits(x.to_bits() - (biased << 52) + 1f64.to_bits());
    let exponent = f64x8::from_bits(biased | SHIFTER.to_bits()) - (SHIFTER + 1023.0);
    let both = (x * (mantissa + 1.0)).recip();
    let s = (mantissa - 1.0) * x * both;
    let square = s * s;
    let mut series = square.mul_add(2.0 / 17.0, 2.0 / 15.0);
    for odd in [13.0, 11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = series.mul_add(square, 2.0 / odd);
    }
    (exponent.mul_add(LN_2, s * series), both * (mantissa + 1.0))
}

/// exp x to about 10⁻¹⁴, for |x| under 700.
#[inline(always)]
fn exp<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    let doublings = (x * LOG2_E).round_ties_even();
    let rest = doublings.mul_add(-LN_2, x);
    let mut series = rest.mul_add(1.0 / 39_916_800.0, 1.0 / 3_628_800.0);
    for factorial in [362_880.0, 40_320.0, 5040.0, 720.0, 120.0, 24.0, 6.0, 2.0, 1.0, 1.0] {
        series = series.mul_add(rest, 1.0 / factorial);
    }
    series * f64x8::from_bits((doublings + (SHIFTER + 1023.0)).to_bits() << 52)
}

#[inline(always)]
pub(super) fn tuned<S: Simd>(
    simd: S,
    days: &[f64],
    magnitudes: &[f64],
    shifted_time: f64,
    alpha: f64,
    p: f64,
) -> Sums {
    let ((day_blocks, last_days), (magnitude_blocks, last_magnitudes)) =
        (days.as_chunks::<8>(), magnitudes.as_chunks::<8>());
    let mut sums = [f64x8::splat(simd, 0.0); 4];
    for (days, magnitudes) in day_blocks.iter().zip(magnitude_blocks) {
        let magnitude = f64x8::from_slice(simd, magnitudes);
        let (log, inverse) =
            log_and_inverse(f64x8::splat(simd, shifted_time) - f64x8::from_slice(simd, days));
        let g = exp(log.mul_add(-p, magnitude * alpha));
        sums = [
            sums[0] + g,
            g.mul_add(inverse, sums[1]),
            g.mul_add(magnitude, sums[2]),
            g.mul_add(log, sums[3]),
        ];
    }
    let mut totals = plain(last_days, last_magnitudes, shifted_time, alpha, p);
    for (total, sum) in totals.iter_mut().zip(sums) {
        *total += sum.reduce_sum();
    }
    totals
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

        #[test]
        fn every_level_follows_the_plain_twin(events in prop::collection::vec((-8.0..5.0f64, -7.0..1.0f64), 0..60), alpha in 0.0..5.0, p in 0.0..4.0) {
            let (days, magnitudes): (Vec<f64>, Vec<f64>) = events.into_iter().map(|(log, magnitude)| (-10f64.powf(log), magnitude)).unzip();
            let expected = plain(&days, &magnitudes, 0.0, alpha, p);
            for level in seis_tests::simd_levels() {
                let found = fearless_simd::dispatch!(level, simd => tuned(simd, &days, &magnitudes, 0.0, alpha, p));
                prop_assert!(found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= 1e-12 * (b.abs() + expected[0])));
            }
        }
    }
}
