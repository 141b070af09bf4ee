use crate::{Error, check};

/// A scalar seismic moment, always above zero.
///
/// log₁₀ M₀ = 1.5 Mw + 9.1, with M₀ in N m.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub struct Moment(f64);

impl Moment {
    /// From newton metres.
    pub fn from_nm(moment: f64) -> Result<Self, Error> {
        check::positive("seismic moment (N m)", moment).map(Self)
    }

    /// From dyne centimetres.
    pub fn from_dyne_cm(moment: f64) -> Result<Self, Error> {
        check::positive("seismic moment (dyne cm)", moment).and_then(|m| Self::from_nm(m * 1e-7))
    }

    /// From a moment magnitude between −10 and 11.
    pub fn from_mw(magnitude: f64) -> Result<Self, Error> {
        check::within("moment magnitude", magnitude, -10.0, 11.0)
            .map(|mw| Self(10f64.powf(1.5 * mw + 9.1)))
    }

    /// In newton metres.
    pub const fn as_nm(self) -> f64 {
        self.0
    }

    /// The moment magnitude.
    pub fn as_mw(self) -> f64 {
        (self.0.log10() - 9.1) / 1.5
    }
}
