//! The source function s in main = egf ∗ s, where ∗ is a plain sum with no sample interval, so
//! that the samples of s add up to the moment ratio.
//!
//! | Variant | Constraints | Reference |
//! |---|---|---|
//! | [`WaterLevel`] | none | Clayton & Wiggins (1976) |
//! | [`Landweber`] | positive, causal, bounded, optionally a fixed moment | Bertero et al. (1997), Vallée (2004) |
//! | [`Accelerated`] | the same | momentum of Beck & Teboulle (2009) |
//!
//! ```
//! use seis_core::Silent;
//! use seis_egf::deconvolution::{Accelerated, Solver, Problem, WindowPair};
//!
//! let egf = vec![1.0, -0.6, 0.2, 0.0, 0.0, 0.0];
//! let main = vec![10.0, 24.0, -16.0, 6.0, 0.0, 0.0];
//! let problem = Problem::new(vec![WindowPair::new(main, egf)?], 4)?;
//! let solution = Accelerated::default().solve(&problem, &Silent)?;
//! assert!((solution.source[0] - 10.0).abs() < 0.1 && (solution.source[1] - 30.0).abs() < 0.1);
//! assert!(solution.fit_percent > 99.0);
//! # Ok::<(), seis_egf::Error>(())
//! ```

mod bound;
mod landweber;
mod normal;
mod plain;
mod problem;
mod support;
mod toeplitz;
mod water_level;

use seis_core::{Observer, StopReason};
use serde::{Deserialize, Serialize};

pub use bound::{Bound, bound_duration};
pub use landweber::{Accelerated, Landweber};
pub use plain::PlainLandweber;
pub use problem::{Problem, WindowPair};
pub(crate) use support::{Extent, solve_compactly};
pub use water_level::WaterLevel;

use crate::Error;

/// A way to solve a deconvolution [`Problem`].
pub trait Solver: Sync {
    /// A short name for tables.
    fn name(&self) -> &str;

    /// Finds the source function.
    fn solve(&self, problem: &Problem, observer: &dyn Observer) -> Result<Solution, Error>;
}

/// A source function and how well it explains the mainshock.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// One value per lag of the problem, zero outside its support.
    pub source: Vec<f64>,
    /// 100 (1 − ‖residual‖ / ‖data‖).
    pub fit_percent: f64,
    /// How often the model was evaluated.
    pub evaluations: u64,
    /// Why the solver stopped.
    pub stop: StopReason,
}

impl Solution {
    /// Rates `source` against `problem`.
    pub fn new(problem: &Problem, source: Vec<f64>, evaluations: u64, stop: StopReason) -> Self {
        Self { fit_percent: problem.fit_percent(&source), source, evaluations, stop }
    }
}

/// The built-in variants, as a setting.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "name", rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// See [`Accelerated`].
    Accelerated(Accelerated),
    /// See [`Landweber`].
    Landweber(Landweber),
    /// See [`WaterLevel`].
    WaterLevel(WaterLevel),
}

impl Default for Method {
    fn default() -> Self {
        Self::Accelerated(Accelerated::default())
    }
}

impl Method {
    /// Every choice, with its defaults.
    pub const ALL: &[Self] = &[
        Self::Accelerated(Accelerated::DEFAULT),
        Self::Landweber(Landweber::DEFAULT),
        Self::WaterLevel(WaterLevel::DEFAULT),
    ];

    /// Its name in settings.
    pub fn name(&self) -> &str {
        self.solver().name()
    }

    /// The solver that the setting stands for.
    pub fn solver(&self) -> &dyn Solver {
        match self {
            Self::Accelerated(solver) => solver,
            Self::Landweber(solver) => solver,
            Self::WaterLevel(solver) => solver,
        }
    }
}
