//! Searches for the source of least misfit.

mod evolution;
mod genetic;

pub use evolution::DifferentialEvolution;
pub(crate) use evolution::{explore, refine};
pub use genetic::NichingGenetic;
use seis_core::{Observer, Seed, StopReason, Stream, Warning};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::kf::{Evaluator, Fit, Genes, Problem};

/// A way to search a [`Problem`].
pub trait Solver: Sync {
    /// Its name, in snake case.
    fn name(&self) -> &str;

    /// The best source of each of its populations.
    fn solve(
        &self,
        problem: &Problem,
        seed: Seed,
        observer: &dyn Observer,
    ) -> Result<Search, Error>;
}

/// What a [`Solver`] found. These are fits, not findings: see [`Focal`](crate::Focal).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Search {
    /// The solver's name.
    pub method: String,
    /// The best source of each deme, the best of all first.
    pub demes: Vec<Fit>,
    /// The number of misfits computed.
    pub evaluations: u64,
    /// Why it stopped.
    pub stop: StopReason,
    /// What to know about the search.
    pub warnings: Vec<Warning>,
}

impl Search {
    /// From the `best` genes of each population, in any order.
    pub fn new(
        method: &str,
        problem: &Problem,
        best: &[Genes],
        evaluations: u64,
        stop: StopReason,
    ) -> Result<Self, Error> {
        let fits = best.iter().map(|genes| problem.fit(&problem.source(genes)));
        let mut demes = fits.collect::<Result<Vec<Fit>, Error>>()?;
        demes.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
        Ok(Self { method: method.into(), demes, evaluations, stop, warnings: Vec::new() })
    }
}

/// One member of a population.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Member {
    pub(crate) genes: Genes,
    pub(crate) misfit: f64,
}

impl Member {
    fn new(genes: Genes, evaluator: &mut Evaluator<'_>) -> Self {
        Self { genes, misfit: evaluator.misfit(&genes) }
    }

    pub(crate) fn better(self, other: Self) -> Self {
        if other.misfit < self.misfit { other } else { self }
    }
}

fn anywhere(random: &mut Stream) -> Genes {
    std::array::from_fn(|_| random.uniform())
}

/// Genes near `centre`. Position and angles are scattered less, since the misfit holds them best.
fn around(centre: &Genes, random: &mut Stream) -> Genes {
    const SCATTER: Genes = [0.04, 0.04, 0.15, 0.03, 0.1, 0.06, 0.3, 0.3, 0.3, 0.3];
    std::array::from_fn(|at| centre[at] + SCATTER[at] * random.normal())
}
