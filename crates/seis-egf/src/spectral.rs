//! Spectral ratios of the mainshock to its EGFs, and the corner frequencies that fit them:
//!
//! ratio(f) = R S₁(f) / S₂(f),  S(f) = (1 + (f / fc)^(γ n))^(−1/γ),
//!
//! where R is the moment ratio. The fall-off n is 2, and γ is 1 for Brune's corner and 2 for
//! Boatwright's. [`fit_ratio`] holds both. [`solve`](crate::solve) frees the mainshock's, ties R to
//! the moment ratio of the waveforms, and reports the corner of the equivalent usual shape.
//!
//! ```
//! use seis_egf::spectral::{Ratio, Shape, fit_ratio};
//!
//! let hz: Vec<f64> = (0..50).map(|step| 0.05 * 1.12f64.powi(step)).collect();
//! let values = hz.iter().map(|f| 300.0 * (1.0 + (f / 2.0).powi(2)) / (1.0 + (f / 0.25).powi(2)));
//! let fit = fit_ratio(&Ratio::new(hz.clone(), values.collect())?, Shape::Brune, 0.9)?;
//! assert!((fit.corner_hz.value - 0.25).abs() < 0.005);
//! # Ok::<(), seis_egf::Error>(())
//! ```

mod directivity;
mod errors;
mod first;
mod fit;
mod gather;
mod grid;
mod marginal;
mod measure;
mod posterior;
mod source;
mod stack;
mod verdict;
mod wave;

use seis_core::check;
use serde::{Deserialize, Serialize};

pub use directivity::{AzimuthClass, Directivity, LineFit, LineKind, StationCorner};
pub(crate) use first::{egf_corner_hz, first_corner};
pub use fit::{CornerDensity, RatioFit, fit_ratio};
pub(crate) use gather::{Measured, Plateau};
pub(crate) use measure::{LogRatio, ground_spectrum, measure, noise_limit_hz};
pub(crate) use wave::summarise;
pub use wave::{StationRatio, WaveSpectrum};

use crate::Error;

const FEWEST_FREQUENCIES: usize = 6;

/// The shape of a source spectrum at its corner. Both fall as f⁻² above it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Shape {
    /// 1 / (1 + (f / fc)²) (Brune 1970).
    #[default]
    Brune,
    /// 1 / √(1 + (f / fc)⁴) (Boatwright 1980).
    Boatwright,
}

impl Shape {
    /// The amplitude at `x` = f / fc, relative to the plateau.
    pub fn at(self, x: f64) -> f64 {
        match self {
            Self::Brune => (1.0 + x * x).recip(),
            Self::Boatwright => (1.0 + x.powi(4)).sqrt().recip(),
        }
    }
}

/// A spectral ratio at a rising list of frequencies.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ratio {
    /// The frequencies.
    pub frequency_hz: Vec<f64>,
    /// The mainshock's amplitude over the EGF's at each.
    pub ratio: Vec<f64>,
}

impl Ratio {
    /// From six or more rising frequencies and a ratio above zero at each. A fit weighs the points equally,
    /// so space them evenly in log frequency.
    pub fn new(frequency_hz: Vec<f64>, ratio: Vec<f64>) -> Result<Self, Error> {
        check_spectrum(&frequency_hz, &ratio)?;
        Ok(Self { frequency_hz, ratio })
    }

    /// The lowest and the highest frequency.
    fn band_hz(&self) -> (f64, f64) {
        let hz = &self.frequency_hz;
        (hz.first().copied().unwrap_or(0.0), hz.last().copied().unwrap_or(0.0))
    }
}

/// Passes enough rising frequencies to fit, with an amplitude above zero at each.
pub(crate) fn check_spectrum(frequency_hz: &[f64], amplitudes: &[f64]) -> Result<(), Error> {
    check::count(
        "number of spectral amplitudes",
        amplitudes.len(),
        frequency_hz.len(),
        frequency_hz.len(),
    )?;
    if frequency_hz.len() < FEWEST_FREQUENCIES {
        return Err(Error::TooFewFrequencies {
            found: frequency_hz.len(),
            needed: FEWEST_FREQUENCIES,
        });
    }
    let mut previous = 0.0;
    for (&hz, &amplitude) in frequency_hz.iter().zip(amplitudes) {
        check::within("frequency (Hz)", hz, 1e-5, 1e7)?;
        previous = check::that("frequency (Hz)", hz, hz > previous, || {
            format!("above the one before it, {previous}")
        })?;
        check::positive("spectral amplitude", amplitude)?;
    }
    Ok(())
}
