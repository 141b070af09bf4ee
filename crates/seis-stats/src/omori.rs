//! The modified Omori law (Utsu 1961): aftershocks come at the rate K / (t + c)ᵖ, with t in days
//! after the mainshock.
//!
//! ```
//! use seis_core::{Seconds, Seed};
//! use seis_stats::omori::{Omori, fit};
//!
//! let period = Seconds::ZERO..Seconds::days(100.0);
//! let synthetic = Omori::new(200.0, Seconds::days(0.05), 1.0)?.simulate(period.clone(), &mut Seed(1).stream(0))?;
//! let found = fit(&synthetic, period, 0.99)?;
//! assert!(found.p.contains(1.0));
//!
//! // With p = 1, days 100 to 200 bring about K ln 2 events.
//! assert!(found.expected(Seconds::days(100.0)..Seconds::days(200.0))?.contains(138.6));
//! # Ok::<(), seis_stats::Error>(())
//! ```

mod decay;
mod fit;
mod forecast;
mod rates;

use std::ops::Range;

pub(crate) use decay::Decay;
pub use fit::{Fit, fit};
pub use forecast::ReasenbergJones;
pub use rates::{Rate, Residuals, rates};
use seis_core::{Seconds, Stream, check};

use crate::Error;

pub(crate) const MOST_SIMULATED: usize = 20_000_000;

/// The law's three parameters.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Omori {
    k: f64,
    decay: Decay,
}

/// The ends of `period` in days, which must run forwards from zero or later.
pub(crate) fn days_of(period: &Range<Seconds>) -> Result<(f64, f64), Error> {
    let (from, to) = (
        check::at_least("start of the period (days)", period.start.as_days(), 0.0)?,
        period.end.as_days(),
    );
    Ok((
        from,
        check::that("end of the period (days)", to, to > from, || {
            format!("after its start, {from}")
        })?,
    ))
}

impl Omori {
    /// `k` is in events times daysᵖ⁻¹. `c` may be zero, and `p` lies from 0 to 20.
    pub fn new(k: f64, c: Seconds, p: f64) -> Result<Self, Error> {
        Ok(Self {
            k: check::positive("K", k)?,
            decay: Decay {
                c: check::at_least("c (days)", c.as_days(), 0.0)?,
                p: check::within("p", p, 0.0, 20.0)?,
            },
        })
    }

    /// Events per day, `time` after the mainshock.
    pub fn rate_per_day(&self, time: Seconds) -> f64 {
        self.k * (time.as_days() + self.decay.c).powf(-self.decay.p)
    }

    /// The expected number of events in `period`. With c = 0 it cannot start at zero.
    pub fn expected(&self, period: Range<Seconds>) -> Result<f64, Error> {
        let (from, to) = days_of(&period)?;
        check::positive("start of the period plus c (days)", from + self.decay.c)?;
        Ok(self.k * self.decay.integral(from, to))
    }

    /// The times in days of one Poisson sequence in `period`.
    pub fn simulate(&self, period: Range<Seconds>, stream: &mut Stream) -> Result<Vec<f64>, Error> {
        let ((from, _), expected) = (days_of(&period)?, self.expected(period)?);
        if expected > MOST_SIMULATED as f64 {
            return Err(Error::TooManyEvents { limit: MOST_SIMULATED });
        }
        Ok(poisson_points(expected, stream)
            .map(|count| self.decay.time_at(from, count / self.k))
            .collect())
    }
}

/// The points of a Poisson process of unit rate, up to `end`.
pub(crate) fn poisson_points(end: f64, stream: &mut Stream) -> impl Iterator<Item = f64> {
    let mut position = 0.0;
    std::iter::from_fn(move || {
        position -= (1.0 - stream.uniform()).ln();
        (position < end).then_some(position)
    })
}
