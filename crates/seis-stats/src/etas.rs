//! The temporal epidemic-type aftershock sequence (Ogata 1988), in which every event has aftershocks:
//!
//! rate(t) = μ + Σ K exp(α (Mᵢ − M_ref)) / (t − tᵢ + c)ᵖ,
//!
//! summed over the events before t. Times are in days.
//!
//! ```
//! use seis_core::{Seconds, Seed, Silent};
//! use seis_stats::etas::{Etas, Problem, fit};
//!
//! let truth = Etas::new(0.5, 10.0, Seconds::days(0.02), 2.0, 1.2, 6.0)?;
//! let period = Seconds::ZERO..Seconds::days(100.0);
//! let mut events = vec![(0.0, 7.0)];
//! events.extend(truth.simulate(&events, period.clone(), 1.0, 2.5..6.0, &mut Seed(1).stream(0))?);
//!
//! let found = fit(&Problem::new(events, period, 6.0)?, 0.99, &Silent)?;
//! assert!(found.p.contains(1.2) && found.alpha.contains(2.0));
//! # Ok::<(), seis_stats::Error>(())
//! ```

mod fit;
mod kernel;
mod likelihood;

use std::f64::consts::LN_10;
use std::ops::Range;

pub use fit::{Fit, fit};
pub use likelihood::Problem;
use seis_core::{Seconds, Stream, check};

use crate::Error;
use crate::omori::{Decay, MOST_SIMULATED, days_of, poisson_points};

/// The model's parameters.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Etas {
    mu: f64,
    k: f64,
    alpha: f64,
    decay: Decay,
    reference_magnitude: f64,
}

impl Etas {
    /// `mu` is in events per day, and `k` in events times daysᵖ⁻¹ for an event of `reference_magnitude`.
    pub fn new(
        mu: f64,
        k: f64,
        c: Seconds,
        alpha: f64,
        p: f64,
        reference_magnitude: f64,
    ) -> Result<Self, Error> {
        Ok(Self {
            mu: check::at_least("mu (per day)", mu, 0.0)?,
            k: check::within("K", k, 1e-100, 1e100)?,
            alpha: check::within("alpha", alpha, 0.0, 10.0)?,
            decay: Decay {
                c: check::within("c (days)", c.as_days(), 1e-12, 1e6)?,
                p: check::within("p", p, 0.0, 10.0)?,
            },
            reference_magnitude: check::within(
                "reference magnitude",
                reference_magnitude,
                -10.0,
                11.0,
            )?,
        })
    }

    fn productivity(&self, magnitude: f64) -> f64 {
        self.k * (self.alpha * (magnitude - self.reference_magnitude)).exp()
    }

    /// The times in days and the magnitudes of one sequence in `period`, in time order, given the
    /// earlier `history`. Magnitudes follow the Gutenberg-Richter law with slope `b`, cut to `magnitudes`.
    pub fn simulate(
        &self,
        history: &[(f64, f64)],
        period: Range<Seconds>,
        b: f64,
        magnitudes: Range<f64>,
        stream: &mut Stream,
    ) -> Result<Vec<(f64, f64)>, Error> {
        let ((from, to), beta) = (days_of(&period)?, LN_10 * check::within("b", b, 0.01, 10.0)?);
        let share = -(-beta
            * check::positive("range of the magnitudes", magnitudes.end - magnitudes.start)?)
        .exp_m1();
        likelihood::check_events(history)?;
        let mut events = history.to_vec();
        let add =
            |events: &mut Vec<(f64, f64)>,
             expected: f64,
             time_at: &dyn Fn(f64) -> f64,
             stream: &mut Stream| {
                if expected + events.len() as f64 > MOST_SIMULATED as f64 {
                    return Err(Error::TooManyEvents { limit: MOST_SIMULATED });
                }
                let days: Vec<f64> = poisson_points(expected, stream).map(time_at).collect();
                events.extend(days.into_iter().map(|day| {
                    (day, magnitudes.start - (-share * stream.uniform()).ln_1p() / beta)
                }));
                Ok(())
            };
        add(&mut events, self.mu * (to - from), &|count| from + count / self.mu, stream)?;
        let mut next = 0;
        while let Some(&(day, magnitude)) = events.get(next) {
            let (k, first) = (self.productivity(magnitude), (from - day).max(0.0));
            if day < to {
                add(
                    &mut events,
                    k * self.decay.integral(first, to - day),
                    &|count| day + self.decay.time_at(first, count / k),
                    stream,
                )?;
            }
            next += 1;
        }
        let mut new = events.split_off(history.len());
        new.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(new)
    }
}
