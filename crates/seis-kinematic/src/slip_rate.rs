use std::f64::consts::{PI, TAU};

use nalgebra::Complex;
use serde::{Deserialize, Serialize};

/// The rise time in units of the time constant of [`SlipRate::Brune`]: 95 % of the slip is done.
const BRUNE_RISE: f64 = 4.744;

/// How the slip of one point is spread over the rise time τ.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum SlipRate {
    /// An isosceles triangle of base τ.
    #[default]
    Triangle,
    /// A constant rate for τ.
    Boxcar,
    /// sin²(πt/τ) for τ.
    Hann,
    /// t exp(−t/t₀), with 95 % of the slip done at τ: a sharp onset and a long tail.
    Brune,
}

impl SlipRate {
    /// The share of the final slip reached after `time`, which is in rise times.
    pub fn slipped(self, time: f64) -> f64 {
        let t = time.clamp(0.0, 1.0);
        match self {
            Self::Triangle if t < 0.5 => 2.0 * t * t,
            Self::Triangle => 1.0 - 2.0 * (1.0 - t).powi(2),
            Self::Boxcar => t,
            Self::Hann => t - (TAU * t).sin() / TAU,
            Self::Brune => {
                let t = BRUNE_RISE * time.max(0.0);
                1.0 - (1.0 + t) * (-t).exp()
            }
        }
    }

    /// The time after which nothing is left to slip, in rise times.
    pub(crate) fn reach(self) -> f64 {
        if self == Self::Brune { 3.0 } else { 1.0 }
    }

    /// The mean time of slip in rise times, and its variance.
    pub(crate) fn mean_and_variance(self) -> (f64, f64) {
        match self {
            Self::Triangle => (0.5, 1.0 / 24.0),
            Self::Boxcar => (0.5, 1.0 / 12.0),
            Self::Hann => (0.5, 1.0 / 12.0 - 0.5 / (PI * PI)),
            Self::Brune => (2.0 / BRUNE_RISE, 2.0 / (BRUNE_RISE * BRUNE_RISE)),
        }
    }

    /// The share of the slip in each sample, for a rise time of `rise` samples. They sum to one.
    pub(crate) fn taps(self, rise: f64) -> Vec<f64> {
        let count = (self.reach() * rise + 0.5).ceil().max(1.0) as usize;
        let slipped = |edge: usize| self.slipped((edge as f64 - 0.5) / rise);
        (0..count).map(|tap| (slipped(tap + 1) - slipped(tap)) / slipped(count)).collect()
    }

    /// The Fourier transform about the mean time, at ωτ = `step`, 2 `step` and so on.
    pub(crate) fn harmonics<const N: usize>(self, step: f64) -> [Complex<f64>; N] {
        let angle = step
            * match self {
                Self::Triangle => 0.25,
                Self::Boxcar | Self::Hann => 0.5,
                Self::Brune => self.mean_and_variance().0,
            };
        let (sin, cos) = angle.sin_cos();
        let (turn, mut phase) = (Complex::new(cos, sin), Complex::new(1.0, 0.0));
        std::array::from_fn(|index| {
            phase *= turn;
            let x = angle * (index + 1) as f64;
            let sinc = phase.im / x;
            match self {
                Self::Triangle => (sinc * sinc).into(),
                Self::Boxcar => sinc.into(),
                Self::Hann if (x - PI).abs() < 1e-6 => 0.5.into(),
                Self::Hann => (sinc / (1.0 - (x / PI).powi(2))).into(),
                Self::Brune => phase / Complex::new(1.0, x / 2.0).powi(2),
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moments_and_harmonics_agree_with_the_sampled_shape() {
        for shape in [SlipRate::Triangle, SlipRate::Boxcar, SlipRate::Hann, SlipRate::Brune] {
            let taps = shape.taps(500.0);
            let (mean, variance) = shape.mean_and_variance();
            let expect = |f: &dyn Fn(f64) -> f64| -> f64 {
                taps.iter().enumerate().map(|(i, tap)| tap * f(i as f64 / 500.0 - mean)).sum()
            };
            assert!(expect(&|t| t).abs() < 1e-4, "{shape:?}");
            assert!((expect(&|t| t * t) - variance).abs() < 2e-4, "{shape:?}");
            for (index, value) in shape.harmonics::<6>(PI).iter().enumerate() {
                let omega = PI * (index + 1) as f64;
                assert!((expect(&|t| (omega * t).cos()) - value.re).abs() < 1e-3, "{shape:?}");
                assert!((expect(&|t| (omega * t).sin()) + value.im).abs() < 1e-3, "{shape:?}");
            }
        }
    }
}
