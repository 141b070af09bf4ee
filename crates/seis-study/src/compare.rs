//! Every solver on the same seeded synthetic problems: how close it comes, and how long it takes.
//!
//! | [`Family`] | Problem | First error |
//! |---|---|---|
//! | deconvolution | two pulses, seen through a path that differs from the EGF's, with noise | of the source function |
//! | kinematic | rough patches of slip behind an uneven front, at 16 stations | of the rupture speed |
//! | location | 10 events in a gradient, at 12 stations, with delays, noise and blunders | of the hypocentre |
//! | first motion | 40 polarities of a source that is no pure double couple, a tenth of them wrong | Kagan angle |
//! | intensity | 150 sites around a line source, with half a degree of noise | Kagan angle |
//! | rupture | complete records of a rough finite fault and of its EGF, in a random crust | of the rupture speed |
//!
//! [`run_with`] adds solvers of your own:
//!
//! ```
#![doc = include_str!("../examples/own_solver.rs")]
//! ```

mod deconvolution;
pub mod figures;
mod first_motion;
mod intensity;
mod kinematic;
mod location;
mod report;
mod rounds;
mod rupture;

use std::collections::BTreeMap;
use std::path::PathBuf;

use seis_core::{Observer, Seed, StopReason, Warning};
use serde::{Deserialize, Serialize};

use crate::{Failure, Format, Run, StudySettings};

/// A kind of problem, with the trait that its solvers share.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Family {
    /// [`seis_egf::deconvolution::Solver`].
    Deconvolution,
    /// [`seis_kinematic::Solver`].
    Kinematic,
    /// [`seis_locate::Solver`].
    Location,
    /// [`seis_focal::first_motion::Solver`].
    FirstMotion,
    /// [`seis_macro::search::Solver`].
    Intensity,
    /// The ways from the records of a [`Scenario`](crate::scenario::Scenario) to a rupture model.
    Rupture,
}

seis_core::named_variants!(Family, "a family of solvers", {
    Deconvolution => "deconvolution",
    Kinematic => "kinematic",
    Location => "location",
    FirstMotion => "first_motion",
    Intensity => "intensity",
    Rupture => "rupture",
});

/// The choices of [`run`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The version of this layout.
    pub format: Format,
    /// The seed of the problems, and of the solvers' random numbers.
    pub seed: Seed,
    /// The problems of each family: 5. More problems keep the first ones as they are.
    pub problems: usize,
    /// The families that are compared: all.
    pub families: Vec<Family>,
    /// What the kinematic methods share. Its own method and seed are not used, nor its fit in [`Family::Rupture`].
    pub kinematic: seis_kinematic::Settings,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            format: Format::default(),
            seed: Seed::default(),
            problems: 5,
            families: Family::ALL.into(),
            kinematic: seis_kinematic::Settings::default(),
        }
    }
}

impl StudySettings for Settings {
    fn set_seed(&mut self, seed: Seed) {
        self.seed = seed;
    }

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        Vec::new()
    }
}

/// Solvers to run after the built-in ones. Within a family, each needs a name of its own.
#[derive(Default)]
#[non_exhaustive]
pub struct Solvers<'a> {
    /// Of [`Family::Deconvolution`].
    pub deconvolution: Vec<&'a dyn seis_egf::deconvolution::Solver>,
    /// Of [`Family::Kinematic`].
    pub kinematic: Vec<&'a dyn seis_kinematic::Solver>,
    /// Of [`Family::Location`].
    pub location: Vec<&'a dyn seis_locate::Solver>,
    /// Of [`Family::FirstMotion`].
    pub first_motion: Vec<&'a dyn seis_focal::first_motion::Solver>,
    /// Of [`Family::Intensity`].
    pub intensity: Vec<&'a dyn seis_macro::search::Solver>,
}

/// A whole comparison.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// Each solver over all problems.
    pub scores: Vec<Score>,
    /// Each solver on each problem. A cancelled comparison holds only problems that all had tried.
    pub trials: Vec<Trial>,
    /// The threads that each solver could use.
    pub threads: usize,
    /// Why the comparison stopped.
    pub stop: StopReason,
    /// What to know before trusting it.
    pub warnings: Vec<Warning>,
}

/// One solver on one problem.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Trial {
    /// The kind of problem.
    pub family: Family,
    /// The solver's name.
    pub method: String,
    /// The problem's number, from 1.
    pub problem: usize,
    /// Each measure of error, by a name that ends in its unit. Empty if the solver failed.
    pub errors: BTreeMap<String, f64>,
    /// The evaluations that the solver counted.
    pub evaluations: u64,
    /// The wall time of the solve alone. It is the one number that a seed does not repeat.
    pub time_s: f64,
    /// Why the solver gave no result.
    pub failure: Option<String>,
}

/// One solver over the problems that it solved.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Score {
    /// The kind of problem.
    pub family: Family,
    /// The solver's name.
    pub method: String,
    /// The problems with a result.
    pub solved: usize,
    /// Those without.
    pub failed: usize,
    /// The median of each error.
    pub errors: BTreeMap<String, f64>,
    /// The median number of evaluations.
    pub evaluations: Option<f64>,
    /// The median wall time.
    pub time_s: Option<f64>,
}

/// The `seis compare` command.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    run_with(settings, &Solvers::default(), observer)
}

/// As [`run`], with `solvers` beside the built-in ones. A solver's error is recorded as its
/// failure on that problem, and the rest goes on.
pub fn run_with(
    settings: &Settings,
    solvers: &Solvers<'_>,
    observer: &dyn Observer,
) -> Result<Run<Solution>, Failure> {
    Run::of("compare", settings, |output| {
        let solution = rounds::solve(settings, solvers, observer)?;
        output.store_fields(&solution)?;
        report::add(output, &solution);
        Ok(solution)
    })
}
