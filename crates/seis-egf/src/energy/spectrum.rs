use std::f64::consts::{FRAC_PI_2, PI};

use seis_core::Material;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::spectral::{Shape, check_spectrum};

/// The amplitude spectrum of a source's moment rate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct MomentSpectrum {
    frequency_hz: Vec<f64>,
    moment_nm: Vec<f64>,
}

/// The Brune source that fits one spectrum.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BruneSource {
    /// The plateau.
    pub moment_nm: f64,
    /// The corner frequency.
    pub corner_hz: f64,
    /// The energy radiated as S waves, at all frequencies.
    pub energy_j: f64,
    /// The share of that energy which was measured, and not taken from the fit.
    pub measured_share: f64,
    /// The root-mean-square residual of log₁₀ amplitude.
    pub rms_log10: f64,
}

impl MomentSpectrum {
    /// From six or more rising frequencies, evenly spaced in the logarithm, and an amplitude in
    /// N m at each.
    pub fn new(frequency_hz: Vec<f64>, moment_nm: Vec<f64>) -> Result<Self, Error> {
        check_spectrum(&frequency_hz, &moment_nm)?;
        Ok(Self { frequency_hz, moment_nm })
    }

    /// The frequencies.
    pub fn frequency_hz(&self) -> &[f64] {
        &self.frequency_hz
    }

    /// The amplitudes.
    pub fn moment_nm(&self) -> &[f64] {
        &self.moment_nm
    }

    pub(super) fn band_hz(&self) -> (f64, f64) {
        (
            self.frequency_hz.first().copied().unwrap_or(1.0),
            self.frequency_hz.last().copied().unwrap_or(1.0),
        )
    }

    fn points(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.frequency_hz.iter().copied().zip(self.moment_nm.iter().copied())
    }

    /// Searches the corner in steps of 0.002 decade, to a factor of four beyond the band.
    /// `rock` is that at the source.
    pub fn fit(&self, rock: Material) -> BruneSource {
        let ((low, high), count) = (self.band_hz(), self.frequency_hz.len() as f64);
        let trial = |corner_hz: f64| {
            let plateaus = self
                .points()
                .map(move |(hz, moment)| (moment / Shape::Brune.at(hz / corner_hz)).log10());
            let level = plateaus.clone().sum::<f64>() / count;
            (
                (plateaus.map(|log| (log - level).powi(2)).sum::<f64>() / count).sqrt(),
                corner_hz,
                10f64.powf(level),
            )
        };
        let corners = (1..)
            .map(|step| low / 4.0 * 10f64.powf(0.002 * f64::from(step)))
            .take_while(|&hz| hz < 4.0 * high);
        let (rms_log10, corner_hz, moment_nm) = corners
            .map(trial)
            .fold(trial(low / 4.0), |best, next| if next.0 < best.0 { next } else { best });

        let (energy_j, measured_share) = self.energy(moment_nm, corner_hz, rock);
        BruneSource { moment_nm, corner_hz, energy_j, measured_share, rms_log10 }
    }

    /// The radiated energy, with this Brune source outside the band, and the share inside it.
    pub(super) fn energy(&self, moment_nm: f64, corner_hz: f64, rock: Material) -> (f64, f64) {
        let (low, high) = self.band_hz();
        // The integrand is smooth in ln f, where the points are evenly spaced.
        let integrand = self.points().map(|(hz, moment)| (hz.ln(), hz.powi(3) * moment * moment));
        let measured: f64 = integrand
            .clone()
            .zip(integrand.skip(1))
            .map(|(a, b)| 0.5 * (a.1 + b.1) * (b.0 - a.0))
            .sum();
        let brune_up_to =
            |hz: f64| (hz / corner_hz).atan() - hz * corner_hz / (hz * hz + corner_hz * corner_hz);
        let outside = 0.5
            * moment_nm.powi(2)
            * corner_hz.powi(3)
            * (brune_up_to(low) + FRAC_PI_2 - brune_up_to(high));
        let energy_j = 4.0 * PI / (5.0 * rock.density_kg_m3() * rock.vs().as_m_s().powi(5))
            * (measured + outside);
        (energy_j, measured / (measured + outside))
    }
}
