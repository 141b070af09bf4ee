//! Double couples from the first motions of P waves.
//!
//! A solve has two parts. A [`Search`] minimises a [`Misfit`] at the stated angles, which gives
//! the best mechanism and the limits of Herak & Jukić (1994). Then, as in HASH (Hardebeck & Shearer
//! 2002, 2003), trials over perturbed rays gather every mechanism whose weighted errors the
//! expected share of bad picks can explain. That acceptable set gives the mean mechanism, any
//! further solutions, the uncertainties and the grade, whichever misfit was chosen.
//!
//! The source is taken for a point double couple, and each ray for the first P wave.

mod acceptable;
mod candidates;
mod kernel;
mod problem;
mod quality;
mod rays;
mod search;
mod settings;
mod solution;
#[cfg(test)]
mod tests;

use seis_core::Observer;

use crate::Error;
pub use problem::{Problem, Reading};
pub use quality::{Fit, Grade};
pub use rays::{Ray, Tracer};
pub use search::{Minimum, PlaneLimits, Sample};
pub use settings::{Misfit, Report, Search, Settings};
pub use solution::Solution;

/// A way to find a mechanism. [`Settings`] is one, for every pairing of misfit and search.
///
/// A variant of your own builds its result with [`Solution::new`].
pub trait Solver: Sync {
    /// Its name in results and benchmarks.
    fn name(&self) -> String;

    /// Finds the mechanism. If it is cancelled, the result holds the work that was done.
    fn solve(&self, problem: &Problem, observer: &dyn Observer) -> Result<Solution, Error>;
}
