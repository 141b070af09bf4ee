use std::ops::Range;

use seis_core::{Seconds, check};

use super::{Decay, Fit, Omori};
use crate::Error;

/// The aftershock model of Reasenberg & Jones (1989): events of magnitude M and more come at the
/// rate 10^(a + b (Mm − M)) / (t + c)ᵖ after a mainshock of magnitude Mm.
///
/// It ignores the aftershocks of aftershocks, so it understates the chance of a busy period.
///
/// ```
/// use seis_core::Seconds;
/// use seis_stats::omori::ReasenbergJones;
///
/// // In California, one earthquake in ten is followed by a larger one within a week.
/// let chance = ReasenbergJones::CALIFORNIA.probability(6.0, 6.0, Seconds::days(0.01)..Seconds::days(7.01))?;
/// assert!((chance - 0.10).abs() < 0.005);
/// # Ok::<(), seis_stats::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct ReasenbergJones {
    a: f64,
    b: f64,
    decay: Decay,
}

impl ReasenbergJones {
    /// Their generic Californian sequence: a = −1.67, b = 0.91, c = 0.05 day and p = 1.08.
    pub const CALIFORNIA: Self = Self { a: -1.67, b: 0.91, decay: Decay { c: 0.05, p: 1.08 } };

    /// From its four parameters.
    pub fn new(a: f64, b: f64, c: Seconds, p: f64) -> Result<Self, Error> {
        Ok(Self {
            a: check::within("a", a, -100.0, 100.0)?,
            b: check::within("b", b, 0.01, 10.0)?,
            decay: Omori::new(1.0, c, p)?.decay,
        })
    }

    /// From a `fit` to the events of magnitude `mc` and more that followed `mainshock`.
    pub fn from_fit(fit: &Fit, b: f64, mc: f64, mainshock: f64) -> Result<Self, Error> {
        Self::new(
            fit.k.value.log10() - b * (mainshock - mc),
            b,
            Seconds::days(fit.c_days.value),
            fit.p.value,
        )
    }

    /// The productivity.
    pub const fn a(&self) -> f64 {
        self.a
    }

    /// The expected number of events of `magnitude` and more in `period`.
    pub fn expected(
        &self,
        mainshock: f64,
        magnitude: f64,
        period: Range<Seconds>,
    ) -> Result<f64, Error> {
        let difference = check::within(
            "the mainshock's magnitude less the aftershocks'",
            mainshock - magnitude,
            -20.0,
            20.0,
        )?;
        Omori { k: 10f64.powf(self.a + self.b * difference), decay: self.decay }.expected(period)
    }

    /// The probability of one or more of them.
    pub fn probability(
        &self,
        mainshock: f64,
        magnitude: f64,
        period: Range<Seconds>,
    ) -> Result<f64, Error> {
        Ok(-(-self.expected(mainshock, magnitude, period)?).exp_m1())
    }
}
