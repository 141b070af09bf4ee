use rayon::prelude::*;
use seis_core::{Control, Observer, Progress, Seed, StopReason, Stream, Warning, check};
use serde::{Deserialize, Serialize};

use super::{Member, Search, Solver, anywhere, around};
use crate::Error;
use crate::kf::{Evaluator, Genes, PARAMETERS, Problem};

/// The generations between two rankings of the demes.
const EPOCH: usize = 5;

/// The sharing niching genetic algorithm (Pettenati et al. 2024, §3.2), on stepped parameters.
///
/// Demes evolve apart, and are ranked by their best sources. A source that lies within `separation`
/// of the best of a higher deme loses to any that does not, so each deme ends in a niche of its
/// own. Each source mates with the winner of a tournament, by blend crossover and mutation, and
/// gives way to a better child.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct NichingGenetic {
    /// The number of demes: 4.
    pub demes: usize,
    /// The sources in each: 250.
    pub population: usize,
    /// The number of generations: 300.
    pub generations: usize,
    /// The least [`Problem::distance`] between demes: the paper's 0.088.
    pub separation: f64,
    /// Whether the last deme starts afresh, halfway, around the plane conjugate to the best source,
    /// so that both nodal planes are tried. The paper leaves this to chance.
    pub try_conjugate: bool,
}

impl Default for NichingGenetic {
    fn default() -> Self {
        Self { demes: 4, population: 250, generations: 300, separation: 0.088, try_conjugate: true }
    }
}

impl NichingGenetic {
    /// The paper's four demes of 1000 sources, over 1890 generations.
    pub fn ljubljana() -> Self {
        Self { population: 1000, generations: 1890, try_conjugate: false, ..Self::default() }
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        check::count("genetic.demes", self.demes, 1, 32)?;
        check::count("genetic.population", self.population, 8, 20_000)?;
        check::count("genetic.generations", self.generations, 1, 100_000)?;
        check::within("genetic.separation", self.separation, 0.0, 0.3)?;
        Ok(())
    }

    /// Orders the demes, and tells each the leaders that it must keep away from.
    fn rank(&self, demes: &mut [Deme<'_>]) {
        demes.sort_by(|a, b| a.leader().1.misfit.total_cmp(&b.leader().1.misfit));
        let mut leaders = Vec::new();
        for deme in demes {
            deme.rivals.clone_from(&leaders);
            for at in 0..deme.members.len() {
                deme.members[at].0 = deme.intrusion(&deme.members[at].1.genes);
            }
            leaders.push(deme.leader().1.genes);
        }
    }
}

/// How far a member intrudes on the niches of others, and the member.
type Ranked = (f64, Member);

fn beats(first: &Ranked, second: &Ranked) -> bool {
    (first.0, first.1.misfit) < (second.0, second.1.misfit)
}

struct Deme<'a> {
    problem: &'a Problem,
    evaluator: Evaluator<'a>,
    random: Stream,
    separation: f64,
    rivals: Vec<Genes>,
    members: Vec<Ranked>,
}

impl Deme<'_> {
    fn populate(&mut self, size: usize, draw: impl Fn(&mut Stream) -> Genes) {
        let member = |_| {
            let genes = self.problem.stepped(&draw(&mut self.random));
            (0.0, Member::new(genes, &mut self.evaluator))
        };
        self.members = (0..size).map(member).collect();
    }

    fn intrusion(&self, genes: &Genes) -> f64 {
        let depth = |rival| (self.separation - self.problem.distance(genes, rival)).max(0.0);
        self.rivals.iter().map(depth).sum()
    }

    fn leader(&self) -> &Ranked {
        let first = &self.members[0];
        self.members.iter().fold(first, |best, other| if beats(other, best) { other } else { best })
    }

    fn breed(&mut self) {
        let size = self.members.len();
        for index in 0..size {
            let random = &mut self.random;
            let [first, second] = [(); 2].map(|()| &self.members[random.index(size)]);
            let mate = if beats(first, second) { first } else { second };
            let own = self.members[index].1.genes;
            let towards = self.problem.difference(&mate.1.genes, &own);
            // A share common to all genes follows the oblique valleys of the misfit.
            let share = random.between(0.0, 1.5);
            let mut child: Genes = std::array::from_fn(|at| {
                own[at] + towards[at] * (share + random.between(-0.4, 0.4))
            });
            if random.uniform() < 0.5 {
                let reach = 0.5 / f64::from(1 << random.index(7));
                child[random.index(PARAMETERS)] += reach * random.normal();
            }
            let genes = self.problem.stepped(&child);
            let child = (self.intrusion(&genes), Member::new(genes, &mut self.evaluator));
            if beats(&child, &self.members[index]) {
                self.members[index] = child;
            }
        }
    }
}

impl Solver for NichingGenetic {
    fn name(&self) -> &str {
        "genetic"
    }

    fn solve(
        &self,
        problem: &Problem,
        seed: Seed,
        observer: &dyn Observer,
    ) -> Result<Search, Error> {
        self.validate()?;
        let found = |index: usize| {
            let (evaluator, random) = (problem.evaluator(), seed.stream(index as u64));
            let (separation, rivals, members) = (self.separation, Vec::new(), Vec::new());
            let mut deme = Deme { problem, evaluator, random, separation, rivals, members };
            deme.populate(self.population, anywhere);
            deme
        };
        let mut demes: Vec<Deme<'_>> = (0..self.demes).into_par_iter().map(found).collect();
        let (mut stop, mut try_conjugate) = (StopReason::Completed, self.try_conjugate);
        for done in (0..self.generations).step_by(EPOCH) {
            let progress = Progress::new("search", done as u64, self.generations as u64);
            if observer.observe(progress) == Control::Cancel {
                stop = StopReason::Cancelled;
                break;
            }
            if try_conjugate
                && 2 * done >= self.generations
                && let [best, .., last] = &mut demes[..]
            {
                let centre = problem.genes(&problem.source(&best.leader().1.genes).conjugate()?);
                last.populate(self.population, |random| around(&centre, random));
                try_conjugate = false;
            }
            self.rank(&mut demes);
            let generations = EPOCH.min(self.generations - done);
            demes.par_iter_mut().for_each(|deme| (0..generations).for_each(|_| deme.breed()));
        }
        self.rank(&mut demes);
        let best: Vec<Genes> = demes.iter().map(|deme| deme.leader().1.genes).collect();
        let evaluations = demes.iter().map(|deme| deme.evaluator.evaluations()).sum();
        let mut search = Search::new(self.name(), problem, &best, evaluations, stop)?;
        if demes.iter().any(|deme| deme.leader().0 > 0.0) {
            let message = "some demes ended nearer each other than `genetic.separation`";
            search.warnings.push(Warning::new("demes_overlap", message));
        }
        Ok(search)
    }
}
