use rayon::prelude::*;
use seis_core::{Observer, Seed, StopReason, Stream, Ticker, check};
use serde::{Deserialize, Serialize};

use super::{Member, Search, Solver, anywhere, around};
use crate::Error;
use crate::kf::{Evaluator, Genes, Problem};

/// Differential evolution (Storn & Price 1997) with the current-to-pbest step, on continuous
/// parameters. Its runs are independent, so several may end in one minimum.
///
/// A source x takes 90 % of its genes from x + F (p − x) + F (a − b), and gives way to a better
/// child. Here p is of the best fifth, a and b are any two, and F is drawn from 0.4 to 0.9. No run
/// is sure to find the global minimum.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DifferentialEvolution {
    /// The number of runs: 8.
    pub runs: usize,
    /// The sources in each: 100.
    pub population: usize,
    /// The most generations: 400. A run ends sooner once its misfits agree to 10⁻⁴.
    pub generations: usize,
}

impl Default for DifferentialEvolution {
    fn default() -> Self {
        Self { runs: 8, population: 100, generations: 400 }
    }
}

impl DifferentialEvolution {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        check::count("evolution.runs", self.runs, 1, 64)?;
        check::count("evolution.population", self.population, 8, 20_000)?;
        check::count("evolution.generations", self.generations, 1, 100_000)?;
        Ok(())
    }
}

impl Solver for DifferentialEvolution {
    fn name(&self) -> &str {
        "evolution"
    }

    fn solve(
        &self,
        problem: &Problem,
        seed: Seed,
        observer: &dyn Observer,
    ) -> Result<Search, Error> {
        self.validate()?;
        let ticker = Ticker::new(observer);
        let stage = ticker.stage("search", self.runs * self.generations);
        let goes_on = || stage.advance(1);
        let run = |index: usize| {
            let (mut evaluator, mut random) = (problem.evaluator(), seed.stream(index as u64));
            let start = (0..self.population).map(|_| anywhere(&mut random)).collect();
            let (best, has_converged) =
                evolve(problem, &mut evaluator, start, self.generations, &mut random, &goes_on);
            (best.genes, evaluator.evaluations(), has_converged)
        };
        let runs: Vec<(Genes, u64, bool)> = (0..self.runs).into_par_iter().map(run).collect();
        let stop = match (ticker.is_cancelled(), runs.iter().all(|run| run.2)) {
            (true, _) => StopReason::Cancelled,
            (false, true) => StopReason::Converged,
            (false, false) => StopReason::IterationLimit,
        };
        let best: Vec<Genes> = runs.iter().map(|run| run.0).collect();
        Search::new(self.name(), problem, &best, runs.iter().map(|run| run.1).sum(), stop)
    }
}

/// A quick search of the whole space, which knows no earlier answer.
pub(crate) fn explore(problem: &Problem, random: &mut Stream) -> Member {
    let size = (6 * problem.free_genes().count()).max(24);
    let start = (0..size).map(|_| anywhere(random)).collect();
    evolve(problem, &mut problem.evaluator(), start, 100, random, &|| true).0
}

/// A quick search that starts around `centre`.
pub(crate) fn refine(problem: &Problem, centre: &Genes, random: &mut Stream) -> Member {
    let start = (0..30).map(|_| around(centre, random)).chain([*centre]).collect();
    evolve(problem, &mut problem.evaluator(), start, 70, random, &|| true).0
}

/// The best member, and whether the population converged.
fn evolve(
    problem: &Problem,
    evaluator: &mut Evaluator<'_>,
    start: Vec<Genes>,
    generations: usize,
    random: &mut Stream,
    goes_on: &dyn Fn() -> bool,
) -> (Member, bool) {
    let mut members: Vec<Member> =
        start.iter().map(|genes| Member::new(problem.confine(genes), evaluator)).collect();
    let size = members.len();
    let mut generation = 0;
    loop {
        members.sort_by(|a, b| a.misfit.total_cmp(&b.misfit));
        let has_converged = members[size - 1].misfit <= members[0].misfit * (1.0 + 1e-4);
        if has_converged || generation == generations || !goes_on() {
            return (members[0], has_converged);
        }
        generation += 1;
        for index in 0..size {
            let own = members[index].genes;
            let pull = problem.difference(&members[random.index(size.div_ceil(5))].genes, &own);
            let [first, second] = [(); 2].map(|()| &members[random.index(size)].genes);
            let (push, scale) = (problem.difference(first, second), random.between(0.4, 0.9));
            let trial: Genes = std::array::from_fn(|at| {
                own[at] + if random.uniform() < 0.9 { scale * (pull[at] + push[at]) } else { 0.0 }
            });
            // Going halfway to a bound keeps the population from piling up on it.
            let confined = problem.confine(&trial);
            let excess = problem.difference(&trial, &confined);
            let trial = std::array::from_fn(|at| {
                if excess[at].abs() > 1e-9 { own[at].midpoint(confined[at]) } else { confined[at] }
            });
            members[index] = members[index].better(Member::new(trial, evaluator));
        }
    }
}
