//! Intensity prediction equations.

use seis_core::{Length, Moment, check};
use serde::{Deserialize, Serialize};

use crate::Error;

/// The mean intensity for a magnitude M at a distance in km: Δ is epicentral and R hypocentral.
///
/// The published ones give Modified Mercalli intensity in active crust. Another region or scale
/// can shift the magnitude by several tenths.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[non_exhaustive]
pub enum Equation {
    /// Allen, Wald & Worden (2012): 2.085 + 1.428 M − 1.402 ln √(R² + Rm²), plus 0.078 ln(R/50)
    /// beyond 50 km, with Rm = −0.209 + 2.042 exp(M − 5).
    #[default]
    AllenHypocentral,
    /// The same authors' 3.950 + 0.913 M − 1.107 ln √(R² + (1 + 0.813 exp(M − 5))²), where R is
    /// the distance to the rupture. The rupture is taken for a point here.
    AllenRupture,
    /// Bakun & Wentworth (1997): −3.29 + 1.68 M − 0.0206 Δ.
    BakunWentworth,
    /// Bakun (2006), for southern California: 1.64 + 1.41 M − 0.00526 R − 2.63 log₁₀ R.
    Bakun,
    /// c1 + c2 M + beta log₁₀ R + gamma R.
    Custom {
        /// The constant.
        c1: f64,
        /// Degrees per unit of magnitude.
        c2: f64,
        /// Degrees per tenfold distance.
        beta: f64,
        /// Degrees per km.
        gamma: f64,
    },
}

impl Equation {
    /// Its source, in a few words.
    pub(crate) const fn citation(self) -> &'static str {
        match self {
            Self::AllenHypocentral => "Allen, Wald & Worden (2012), hypocentral distance",
            Self::AllenRupture => "Allen, Wald & Worden (2012), rupture distance",
            Self::BakunWentworth => "Bakun & Wentworth (1997)",
            Self::Bakun => "Bakun (2006)",
            Self::Custom { .. } => "the given equation",
        }
    }

    /// The mean intensity at an `epicentral` distance from a source at `depth`, in degrees.
    ///
    /// It is neither rounded nor held between I and XII, and no range of magnitude or distance is
    /// enforced: far from the authors' data it is an extrapolation.
    pub fn intensity(self, moment: Moment, epicentral: Length, depth: Length) -> f64 {
        self.at(moment.as_mw(), depth.as_km())(epicentral.as_km()).0
    }

    /// The standard deviation of one observation in degrees, where the authors' is known.
    ///
    /// For Allen, Wald & Worden (2012) it is 0.82 + 0.37 / (1 + (R/22.9)²) with hypocentral
    /// distance, and 0.72 + 0.23 / (1 + (R/44.7)²) with rupture distance.
    pub fn deviation(self, epicentral: Length, depth: Length) -> Option<f64> {
        let km = epicentral.as_km().hypot(depth.as_km());
        match self {
            Self::AllenHypocentral => Some(0.82 + 0.37 / (1.0 + (km / 22.9).powi(2))),
            Self::AllenRupture => Some(0.72 + 0.23 / (1.0 + (km / 44.7).powi(2))),
            _ => None,
        }
    }

    /// From epicentral km to the intensity and its derivative by magnitude.
    pub(crate) fn at(self, mw: f64, depth_km: f64) -> impl Fn(f64) -> (f64, f64) {
        let growth = (mw - 5.0).exp();
        move |epicentral_km| {
            let squared = epicentral_km * epicentral_km + depth_km * depth_km;
            let saturating = |[c0, c1, c2, near, rise]: [f64; 5]| {
                let reach = near + rise * growth;
                let total = squared + reach * reach;
                (c0 + c1 * mw + c2 * total.ln() / 2.0, c1 + c2 * reach * rise * growth / total)
            };
            let linear = |[c1, c2, beta, gamma]: [f64; 4]| {
                (c1 + c2 * mw + beta * squared.log10() / 2.0 + gamma * squared.sqrt(), c2)
            };
            match self {
                Self::AllenHypocentral => {
                    let (value, slope) = saturating([2.085, 1.428, -1.402, -0.209, 2.042]);
                    let far = if squared > 2500.0 { 0.039 * (squared / 2500.0).ln() } else { 0.0 };
                    (value + far, slope)
                }
                Self::AllenRupture => saturating([3.950, 0.913, -1.107, 1.0, 0.813]),
                Self::BakunWentworth => (-3.29 + 1.68 * mw - 0.0206 * epicentral_km, 1.68),
                Self::Bakun => linear([1.64, 1.41, -2.63, -0.00526]),
                Self::Custom { c1, c2, beta, gamma } => linear([c1, c2, beta, gamma]),
            }
        }
    }

    pub(crate) fn validate(self) -> Result<(), Error> {
        let Self::Custom { c1, c2, beta, gamma } = self else { return Ok(()) };
        Ok(check::settings(&[
            ("equation: c1", Some(c1), (-50.0, 50.0)),
            ("equation: c2", Some(c2), (0.1, 10.0)),
            ("equation: beta", Some(beta), (-20.0, 0.0)),
            ("equation: gamma", Some(gamma), (-1.0, 0.1)),
        ])?)
    }
}
