use std::fmt;
use std::sync::Arc;

use fearless_simd::{Level, dispatch};
use rustfft::{Fft, FftPlanner};
use seis_core::check;
use seis_core::summary::{correlation, mean};
use seis_signal::Complex64;

use crate::Error;

/// Under this share of a block's energy, a difference of running sums is rounding noise.
const SILENCE: f64 = 1e-13;

/// Pearson's correlation of one template with every stretch of a record, planned once.
///
/// It works by overlap-save in blocks that fit the cache, two at a time as the real and imaginary
/// parts of one transform. Sums restart in each block, so rounding does not build up over a day.
#[derive(Clone)]
pub struct Correlator {
    length: usize,
    /// The conjugate spectrum of the centred template of unit norm, scaled for the inverse.
    spectrum: Vec<Complex64>,
    forward: Arc<dyn Fft<f64>>,
    inverse: Arc<dyn Fft<f64>>,
}

impl Correlator {
    /// For a template of 2 to 2²² finite samples that are not all equal.
    pub fn new(template: &[f64]) -> Result<Self, Error> {
        check::count("length of a template (samples)", template.len(), 2, 1 << 22)?;
        let centre = mean(template).unwrap_or(0.0);
        let norm = check::positive(
            "norm of the template",
            template.iter().map(|sample| (sample - centre).powi(2)).sum::<f64>().sqrt(),
        )?;
        let size = (6 * template.len()).next_power_of_two().max(1024);
        let mut planner = FftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(size), planner.plan_fft_inverse(size));
        let mut spectrum: Vec<Complex64> = template
            .iter()
            .map(|sample| Complex64::from((sample - centre) / (norm * size as f64)))
            .collect();
        spectrum.resize(size, Complex64::ZERO);
        forward.process(&mut spectrum);
        spectrum.iter_mut().for_each(|bin| *bin = bin.conj());
        Ok(Self { length: template.len(), spectrum, forward, inverse })
    }

    /// One value for each stretch of `record` that has the template's length. A silent stretch
    /// gives zero. The record must be finite.
    pub fn correlate(&self, record: &[f64]) -> Vec<f64> {
        self.correlate_at(Level::new(), record)
    }

    pub(super) fn stretches(&self, record: &[f64]) -> usize {
        (record.len() + 1).saturating_sub(self.length)
    }

    fn correlate_at(&self, level: Level, record: &[f64]) -> Vec<f64> {
        let mut correlations = vec![0.0; self.stretches(record)];
        dispatch!(level, _simd => self.fill::<false>(record, &mut correlations));
        correlations
    }

    /// Adds the correlations to `sums`, which must be no more than the record has stretches.
    pub(super) fn add_to(&self, sums: &mut [f64], record: &[f64]) {
        dispatch!(Level::new(), _simd => self.fill::<true>(record, sums));
    }

    #[inline(always)]
    fn fill<const ADDS: bool>(&self, record: &[f64], correlations: &mut [f64]) {
        let size = self.spectrum.len();
        let step = size + 1 - self.length;
        let [mut series, mut sums, mut squares] =
            [size, size + 1, size + 1].map(|count| vec![Complex64::ZERO; count]);
        let mut scratch =
            vec![
                Complex64::ZERO;
                self.forward.get_inplace_scratch_len().max(self.inverse.get_inplace_scratch_len())
            ];
        for (pair, output) in correlations.chunks_mut(2 * step).enumerate() {
            let block =
                |start: usize| &record[start.min(record.len())..(start + size).min(record.len())];
            let (first, second) = (block(2 * pair * step), block((2 * pair + 1) * step));
            // An offset would swamp the variance, and any sample is near enough to the mean.
            let offset = |block: &[f64]| block.first().copied().unwrap_or(0.0);
            let (first_offset, second_offset) = (offset(first), offset(second));
            if second.len() == size {
                series.iter_mut().zip(first.iter().zip(second)).for_each(|(place, (a, b))| {
                    *place = Complex64::new(a - first_offset, b - second_offset)
                });
            } else {
                series.fill(Complex64::ZERO);
                series
                    .iter_mut()
                    .zip(first)
                    .for_each(|(place, sample)| place.re = sample - first_offset);
                series
                    .iter_mut()
                    .zip(second)
                    .for_each(|(place, sample)| place.im = sample - second_offset);
            }
            let (mut sum, mut square) = (Complex64::ZERO, Complex64::ZERO);
            for ((value, sum_to), square_to) in
                series.iter().zip(&mut sums[1..]).zip(&mut squares[1..])
            {
                sum += value;
                square += Complex64::new(value.re * value.re, value.im * value.im);
                (*sum_to, *square_to) = (sum, square);
            }

            self.forward.process_with_scratch(&mut series, &mut scratch);
            series.iter_mut().zip(&self.spectrum).for_each(|(bin, template)| *bin *= template);
            self.inverse.process_with_scratch(&mut series, &mut scratch);

            let (early, late) = output.split_at_mut(step.min(output.len()));
            self.normalise::<ADDS>(early, &series, &sums, &squares, |value| value.re);
            self.normalise::<ADDS>(late, &series, &sums, &squares, |value| value.im);
        }
    }

    #[inline(always)]
    fn normalise<const ADDS: bool>(
        &self,
        output: &mut [f64],
        products: &[Complex64],
        sums: &[Complex64],
        squares: &[Complex64],
        part: impl Fn(&Complex64) -> f64,
    ) {
        let (floor, weight) =
            (SILENCE * part(&squares[squares.len() - 1]), 1.0 / self.length as f64);
        let windows =
            sums.iter().zip(&sums[self.length..]).zip(squares.iter().zip(&squares[self.length..]));
        for ((place, product), ((sum_from, sum_to), (square_from, square_to))) in
            output.iter_mut().zip(products).zip(windows)
        {
            let sum = part(sum_to) - part(sum_from);
            let variance = part(square_to) - part(square_from) - weight * sum * sum;
            let correlation = if variance > floor {
                (part(product) / variance.sqrt()).clamp(-1.0, 1.0)
            } else {
                0.0
            };
            *place = if ADDS { *place + correlation } else { correlation };
        }
    }
}

impl fmt::Debug for Correlator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Correlator").field("length", &self.length).finish()
    }
}

/// What [`Correlator`] computes, written as its formula reads.
pub fn plain_correlation(template: &[f64], record: &[f64]) -> Vec<f64> {
    record
        .windows(template.len().max(1))
        .map(|stretch| correlation(template, stretch).unwrap_or(0.0))
        .collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use seis_core::Seed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 32, ..Default::default() })]

        #[test]
        fn every_level_follows_the_plain_twin(seed: u64, length in 5..300usize, count in 0..6000usize, offset in -1e6..1e6) {
            let mut stream = Seed(seed).stream(0);
            let template: Vec<f64> = (0..length).map(|_| stream.normal()).collect();
            let record: Vec<f64> = (0..count).map(|index| if (900..1400).contains(&index) { 0.0 } else { stream.normal() } + f64::round(offset)).collect();
            let plain = plain_correlation(&template, &record);
            for level in seis_tests::simd_levels() {
                let tuned = Correlator::new(&template).unwrap().correlate_at(level, &record);
                prop_assert_eq!(tuned.len(), plain.len());
                prop_assert!(tuned.iter().zip(&plain).all(|(a, b)| (a - b).abs() < 1e-6));
            }
        }
    }
}
