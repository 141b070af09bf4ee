//! Double couples from the first motions of P waves.
//!
//! A solve has two parts. A [`Method`] minimises a [`Misfit`] at the stated angles, which gives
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

use seis_core::{Observer, StopReason};

use crate::Error;
pub use problem::{Problem, Reading};
pub use quality::{Fit, Grade};
pub use rays::{Ray, Tracer};
pub use search::{Minimum, PlaneLimits, Sample};
pub use settings::{Method, Misfit, Report, Settings};
pub use solution::Solution;

/// A way to find a mechanism. [`Settings`] is one, for every pairing of misfit and search.
///
/// A variant of your own builds its result with [`Solution::new`].
pub trait Solver: Sync {
    /// A short name for tables.
    fn name(&self) -> &str;

    /// Finds the mechanism. If it is cancelled, the result holds the work that was done.
    fn solve(&self, problem: &Problem, observer: &dyn Observer) -> Result<Solution, Error>;
}

impl Solver for Settings {
    fn name(&self) -> &str {
        match (self.misfit, self.method) {
            (Misfit::Errors, Method::Grid) => "errors/grid",
            (Misfit::Errors, Method::Random) => "errors/random",
            (Misfit::Knin, Method::Grid) => "knin/grid",
            (Misfit::Knin, Method::Random) => "knin/random",
            (Misfit::Berkovici, Method::Grid) => "berkovici/grid",
            (Misfit::Berkovici, Method::Random) => "berkovici/random",
        }
    }

    fn solve(&self, problem: &Problem, observer: &dyn Observer) -> Result<Solution, Error> {
        solve(problem, self, observer)
    }
}

/// Finds the mechanism, its uncertainty and its grade. If the observer cancels, the result holds
/// the work that was done, with a warning.
pub fn solve(
    problem: &Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    settings.validate()?;
    let (minimum, searched) = search::run(problem, settings, observer)?;
    let (set, tried) = acceptable::gather(problem, settings, observer);
    let is_cut = searched.is_cancelled || tried.is_cancelled;
    let stop = if is_cut { StopReason::Cancelled } else { StopReason::Completed };
    Solution::of_set(
        problem,
        settings,
        minimum,
        &set,
        searched.evaluations + tried.evaluations,
        stop,
    )
}
