use std::f64::consts::TAU;

use seis_core::{Seconds, check};

use crate::error::expect_length;
use crate::{Error, Fft, Spectrum};

/// Thomson's (1982) multitaper estimator, planned for one window length.
///
/// The tapers are the discrete prolate spheroidal sequences (Slepian 1978). Their spectra are
/// averaged in power with equal weights, which keeps a ratio of two spectra free of the bias
/// that adaptive weights would put into it. The result is smoothed over
/// ± `time_bandwidth` / (window duration).
#[derive(Debug, Clone)]
pub struct Multitaper {
    tapers: Vec<Vec<f64>>,
}

impl Multitaper {
    /// `count` tapers of `length` samples. Use no more than 2 `time_bandwidth` − 1.
    pub fn new(length: usize, time_bandwidth: f64, count: usize) -> Result<Self, Error> {
        check::count("length of a multitaper window", length, 4, 1 << 26)?;
        check::within("time-bandwidth product", time_bandwidth, 0.5, length as f64 / 2.0 - 1.0)?;
        check::count("number of tapers", count, 1, (2.0 * time_bandwidth) as usize)?;
        let matrix = Tridiagonal::slepian(length, time_bandwidth / length as f64);
        Ok(Self {
            tapers: (0..count)
                .map(|order| matrix.eigenvector(matrix.eigenvalue(length - 1 - order)))
                .collect(),
        })
    }

    /// The tapers, most concentrated first. Each has unit energy and starts with a positive lobe.
    pub fn tapers(&self) -> &[Vec<f64>] {
        &self.tapers
    }

    /// The amplitude spectrum, scaled to agree with [`Spectrum::of`] on a stationary signal.
    pub fn spectrum(&self, samples: &[f64], interval: Seconds) -> Result<Spectrum, Error> {
        expect_length("the multitaper window", samples.len(), self.tapers[0].len())?;
        let fft = Fft::at_least(2 * samples.len());
        let weight = samples.len() as f64 / self.tapers.len() as f64;
        let mut power = vec![0.0; fft.length() / 2 + 1];
        for taper in &self.tapers {
            let tapered: Vec<f64> =
                samples.iter().zip(taper).map(|(sample, taper)| sample * taper).collect();
            power
                .iter_mut()
                .zip(fft.forward(&tapered))
                .for_each(|(power, bin)| *power += weight * bin.norm_sqr());
        }
        Ok(Spectrum::from_power(power.into_iter(), &fft, interval))
    }
}

/// A symmetric tridiagonal matrix; `coupling[i]` joins rows `i − 1` and `i`.
struct Tridiagonal {
    diagonal: Vec<f64>,
    coupling: Vec<f64>,
}

impl Tridiagonal {
    /// The matrix whose eigenvectors are the tapers of half-bandwidth `bandwidth` cycles a sample.
    fn slepian(length: usize, bandwidth: f64) -> Self {
        let (n, rows) = (length as f64, (0..length).map(|row| row as f64));
        Self {
            diagonal: rows
                .clone()
                .map(|i| ((n - 1.0) / 2.0 - i).powi(2) * (TAU * bandwidth).cos())
                .collect(),
            coupling: rows.map(|i| i * (n - i) / 2.0).collect(),
        }
    }

    /// The pivots of the LDLᵀ factors of the matrix less `shift`.
    fn pivots(&self, shift: f64) -> impl Iterator<Item = f64> {
        self.diagonal.iter().zip(&self.coupling).scan(
            1.0,
            move |pivot: &mut f64, (diagonal, coupling)| {
                *pivot = diagonal - shift - coupling * coupling / *pivot;
                if pivot.abs() < 1e-30 {
                    *pivot = -1e-30;
                }
                Some(*pivot)
            },
        )
    }

    /// The eigenvalue with `rank` others below it, by bisection on the count of negative pivots.
    fn eigenvalue(&self, rank: usize) -> f64 {
        let bound = (self.diagonal.len() as f64).powi(2);
        let (mut low, mut high) = (-bound, bound);
        for _ in 0..56 {
            let middle = 0.5 * (low + high);
            if self.pivots(middle).filter(|&pivot| pivot < 0.0).count() > rank {
                high = middle;
            } else {
                low = middle;
            }
        }
        low
    }

    /// Inverse iteration.
    fn eigenvector(&self, eigenvalue: f64) -> Vec<f64> {
        // Some pivots vanish at the eigenvalue itself, so solve a little to one side of it.
        let pivots: Vec<f64> = self.pivots(eigenvalue + 1e-4).collect();
        let length = pivots.len();
        let mut vector: Vec<f64> = (0..length).map(|row| 1.0 / (1 + row) as f64).collect();
        for _ in 0..6 {
            for row in 1..length {
                vector[row] -= self.coupling[row] / pivots[row - 1] * vector[row - 1];
            }
            vector[length - 1] /= pivots[length - 1];
            for row in (0..length - 1).rev() {
                vector[row] =
                    (vector[row] - self.coupling[row + 1] * vector[row + 1]) / pivots[row];
            }
            let norm = vector.iter().map(|value| value * value).sum::<f64>().sqrt();
            let first_lobe = vector
                .iter()
                .find(|value| value.abs() > 1e-6 * norm)
                .map_or(1.0, |value| value.signum());
            vector.iter_mut().for_each(|value| *value *= first_lobe / norm);
        }
        vector
    }
}
