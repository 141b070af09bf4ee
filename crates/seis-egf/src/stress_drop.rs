//! The stress drop of a circular crack, from its corner frequency.
//!
//! ```
//! use seis_core::{Frequency, Moment, Speed, Wave};
//! use seis_egf::stress_drop::CrackModel;
//!
//! // The Petrinja earthquake (Žilić et al. 2025).
//! let drop = CrackModel::Madariaga.stress_drop(Moment::from_mw(6.4)?, Frequency::hz(0.24), Wave::P, Speed::m_s(3400.0))?;
//! assert_eq!(format!("{drop:.1}"), "23.5 MPa");
//! # Ok::<(), seis_egf::Error>(())
//! ```

use seis_core::{Frequency, Length, Moment, Speed, Stress, Wave, check};
use serde::{Deserialize, Serialize};

use crate::Error;

/// A model of the constant k in radius = k β / fc. Stress drops from different models differ by up
/// to a factor of eight, so compare only like with like.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum CrackModel {
    /// Brune (1970): 0.372 for S. For P the same with the P speed in a Poisson solid, 0.644.
    Brune,
    /// Madariaga (1976), rupture at 0.9 β: 0.32 for P and 0.21 for S.
    #[default]
    Madariaga,
    /// Sato & Hirasawa (1973), rupture at 0.9 β: 0.42 and 0.29.
    SatoHirasawa,
    /// Kaneko & Shearer (2014), rupture at 0.9 β: 0.38 and 0.26.
    KanekoShearer,
    /// The user's constants.
    Custom {
        /// k for P waves.
        p: f64,
        /// k for S waves.
        s: f64,
    },
}

impl CrackModel {
    /// The published models.
    pub const NAMED: &[Self] =
        &[Self::Brune, Self::Madariaga, Self::SatoHirasawa, Self::KanekoShearer];

    /// The authors, for tables.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Brune => "Brune (1970)",
            Self::Madariaga => "Madariaga (1976)",
            Self::SatoHirasawa => "Sato & Hirasawa (1973)",
            Self::KanekoShearer => "Kaneko & Shearer (2014)",
            Self::Custom { .. } => "custom",
        }
    }

    /// k for P waves, or else for S waves.
    pub const fn k(self, wave: Wave) -> f64 {
        let (p, s) = match self {
            Self::Brune => (0.644, 0.372),
            Self::Madariaga => (0.32, 0.21),
            Self::SatoHirasawa => (0.42, 0.29),
            Self::KanekoShearer => (0.38, 0.26),
            Self::Custom { p, s } => (p, s),
        };
        if matches!(wave, Wave::P) { p } else { s }
    }

    /// The crack's radius, k β / fc.
    pub fn radius(
        self,
        corner: Frequency,
        wave: Wave,
        shear_speed: Speed,
    ) -> Result<Length, Error> {
        let k = check::positive("constant k", self.k(wave))?;
        let beta = check::positive("shear speed (m/s)", shear_speed.as_m_s())?;
        Ok(Length::m(k * beta / check::positive("corner frequency (Hz)", corner.as_hz())?))
    }

    /// Eshelby's (1957) stress drop, 7 M₀ / (16 radius³).
    pub fn stress_drop(
        self,
        moment: Moment,
        corner: Frequency,
        wave: Wave,
        shear_speed: Speed,
    ) -> Result<Stress, Error> {
        Ok(Stress::pa(
            7.0 / 16.0 * moment.as_nm() / self.radius(corner, wave, shear_speed)?.as_m().powi(3),
        ))
    }
}
