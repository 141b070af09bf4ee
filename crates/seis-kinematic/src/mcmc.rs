//! Metropolis sampling of any density, with annealing, adaptive proposals and parallel tempering.
//!
//! ```
//! use seis_core::Seed;
//! use seis_kinematic::mcmc::{Chain, Target};
//!
//! struct Normal;
//!
//! impl Target for Normal {
//!     fn log_prior(&mut self, _: &[f64]) -> Option<f64> {
//!         Some(0.0)
//!     }
//!     fn log_likelihood(&mut self, point: &[f64]) -> f64 {
//!         -0.5 * (point[0] - 3.0).powi(2)
//!     }
//! }
//!
//! let mut chain = Chain::new(Normal, vec![0.0], Seed(1).stream(0))?;
//! chain.adapt(2000);
//! let mut sum = 0.0;
//! for _ in 0..20_000 {
//!     chain.step();
//!     sum += chain.point()[0];
//! }
//! assert!((sum / 20_000.0 - 3.0).abs() < 0.1);
//! # Ok::<(), seis_kinematic::Error>(())
//! ```

mod diagnostics;
mod proposal;

use seis_core::{Stream, check};

pub use diagnostics::Convergence;

use crate::Error;
use proposal::Proposal;

/// The share of steps that try [`Target::jump`].
const JUMP_SHARE: f64 = 0.1;

/// A density to sample: a prior times a likelihood, each up to a constant factor.
///
/// Proposals start with steps of 0.1 in every coordinate, so coordinates of order one adapt fastest.
pub trait Target {
    /// The logarithm of the prior; `None` where it is zero.
    fn log_prior(&mut self, point: &[f64]) -> Option<f64>;

    /// The logarithm of the likelihood. A chain calls it only after
    /// [`log_prior`](Self::log_prior) has accepted the same point, so the two may share work.
    fn log_likelihood(&mut self, point: &[f64]) -> f64;

    /// A cheap likeness of the log-likelihood, or `None` always. A chain then computes the true one
    /// only for the proposals that pass a Metropolis test on this, and corrects for it in a second
    /// test, so that the target stays exact (delayed acceptance; Christen & Fox 2005). It is called
    /// between [`log_prior`](Self::log_prior) and [`log_likelihood`](Self::log_likelihood).
    fn surrogate(&mut self, point: &[f64]) -> Option<f64> {
        let _ = point;
        None
    }

    /// The sets of coordinates that move together. Each step picks one of them, so a set that
    /// is listed twice moves twice as often. By default all coordinates form one.
    fn blocks(&self, dimension: usize) -> Vec<Vec<usize>> {
        vec![(0..dimension).collect()]
    }

    /// A move of the target's own, such as a reflection, tried in a tenth of the steps. It changes
    /// `point` and returns ln q(old | new) − ln q(new | old), or `None` to make no move.
    fn jump(&self, point: &mut [f64], stream: &mut Stream) -> Option<f64> {
        let _ = (point, stream);
        None
    }
}

#[derive(Debug, Clone)]
struct State {
    point: Vec<f64>,
    log_prior: f64,
    log_likelihood: f64,
    surrogate: Option<f64>,
}

/// The walker at one temperature.
#[derive(Debug, Clone)]
struct Rung {
    /// The power of the likelihood.
    beta: f64,
    state: State,
    proposal: Proposal,
}

/// A random-walk Metropolis chain (Metropolis et al. 1953), alone or with hotter companions.
///
/// Its Gaussian proposals learn the covariance of the target (Haario et al. 2001) during
/// [`anneal`](Self::anneal) and [`adapt`](Self::adapt). They are frozen in [`step`](Self::step), which
/// therefore leaves the target exactly invariant.
#[derive(Debug, Clone)]
pub struct Chain<T> {
    target: T,
    rungs: Vec<Rung>,
    stream: Stream,
    candidate: Vec<f64>,
    sweeps: usize,
    evaluations: u64,
    /// The moves of the coldest rung in `step`: accepted, and tried.
    moves: (u64, u64),
}

impl<T: Target> Chain<T> {
    /// A chain at `start`, where the density must not be zero.
    pub fn new(mut target: T, start: Vec<f64>, stream: Stream) -> Result<Self, Error> {
        let dimension = check::count("number of coordinates", start.len(), 1, 1000)?;
        let blocks = target.blocks(dimension);
        check::count("number of blocks", blocks.len(), 1, 100_000)?;
        for block in &blocks {
            check::count("number of coordinates in a block", block.len(), 1, dimension)?;
            for &coordinate in block {
                check::count("coordinate in a block", coordinate, 0, dimension - 1)?;
            }
        }
        let state = evaluate(&mut target, start.clone())?;
        let rungs = vec![Rung { beta: 1.0, state, proposal: Proposal::new(dimension, blocks) }];
        Ok(Self {
            target,
            rungs,
            stream,
            candidate: start,
            sweeps: 0,
            evaluations: 1,
            moves: (0, 0),
        })
    }

    /// Adds a companion for each of `powers`, which samples prior × likelihoodᵖᵒʷᵉʳ and trades
    /// places with its neighbours (Geyer 1991). The powers must fall, from under one to zero or more.
    pub fn with_tempering(mut self, powers: &[f64]) -> Result<Self, Error> {
        self.rungs.truncate(1);
        for &beta in powers {
            let colder = &self.rungs[self.rungs.len() - 1];
            check::within("power of the likelihood", beta, 0.0, colder.beta)?;
            self.rungs.push(Rung { beta, ..colder.clone() });
        }
        Ok(self)
    }

    /// One step at every temperature, with frozen proposals.
    pub fn step(&mut self) {
        self.sweep(1.0, false);
    }

    /// Takes `steps` steps in which the proposals adapt. They are not draws from the target.
    pub fn adapt(&mut self, steps: usize) {
        self.anneal(1.0, 1.0, steps);
    }

    /// Simulated annealing (Kirkpatrick et al. 1983): like [`adapt`](Self::adapt), while the power of the
    /// likelihood goes geometrically from `first` to `last`, both above zero.
    pub fn anneal(&mut self, first: f64, last: f64, steps: usize) {
        let (mut power, factor) = (first, (last / first).powf(1.0 / steps as f64));
        for _ in 0..steps {
            power *= factor;
            self.sweep(power, true);
        }
    }

    /// Moves every temperature to `point` under a new `target` of the same shape, keeping the proposals.
    pub(crate) fn restart(&mut self, mut target: T, point: Vec<f64>) -> Result<(), Error> {
        let state = evaluate(&mut target, point)?;
        self.target = target;
        for rung in &mut self.rungs {
            rung.state = state.clone();
            rung.proposal.forget();
        }
        Ok(())
    }

    /// Where the chain is.
    pub fn point(&self) -> &[f64] {
        &self.rungs[0].state.point
    }

    /// The log-likelihood there.
    pub fn log_likelihood(&self) -> f64 {
        self.rungs[0].state.log_likelihood
    }

    /// The power and the log-likelihood at each temperature, from the coldest.
    pub fn ladder(&self) -> impl ExactSizeIterator<Item = (f64, f64)> + '_ {
        self.rungs.iter().map(|rung| (rung.beta, rung.state.log_likelihood))
    }

    /// How often the likelihood was computed.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// The share of calls to [`step`](Self::step) that moved the chain, swaps aside.
    pub fn acceptance(&self) -> f64 {
        self.moves.0 as f64 / self.moves.1.max(1) as f64
    }

    fn sweep(&mut self, power: f64, adapting: bool) {
        for index in 0..self.rungs.len() {
            let accepted = self.metropolis(index, power, adapting);
            if index == 0 && !adapting {
                self.moves = (self.moves.0 + u64::from(accepted), self.moves.1 + 1);
            }
        }
        // Even and odd pairs in turn carry a state across the ladder faster than random pairs.
        self.sweeps += 1;
        for pair in self.rungs[self.sweeps % 2..].as_chunks_mut().0 {
            let [cold, hot] = pair;
            let gain = power
                * (cold.beta - hot.beta)
                * (hot.state.log_likelihood - cold.state.log_likelihood);
            if self.stream.uniform() < gain.exp() {
                std::mem::swap(&mut cold.state, &mut hot.state);
            }
        }
    }

    fn metropolis(&mut self, index: usize, power: f64, adapting: bool) -> bool {
        let Self { target, stream, candidate, .. } = self;
        let Rung { beta, state, proposal } = &mut self.rungs[index];
        candidate.copy_from_slice(&state.point);
        let jump =
            if stream.uniform() < JUMP_SHARE { target.jump(candidate, stream) } else { None };
        let block = jump.is_none().then(|| proposal.perturb(candidate, stream));

        let mut accepted = false;
        if let Some(log_prior) = target.log_prior(candidate) {
            let (power, surrogate) = (power * *beta, target.surrogate(candidate));
            // The logarithm of the part of the Metropolis ratio that no test has used yet.
            let mut untested = log_prior - state.log_prior + jump.unwrap_or(0.0);
            let mut has_passed = true;
            if let Some((new, old)) = surrogate.zip(state.surrogate) {
                has_passed = stream.uniform() < (untested + power * (new - old)).exp();
                untested = power * (old - new);
            }
            if has_passed {
                let log_likelihood = target.log_likelihood(candidate);
                self.evaluations += 1;
                accepted = stream.uniform()
                    < (power * (log_likelihood - state.log_likelihood) + untested).exp();
                if accepted {
                    std::mem::swap(&mut state.point, candidate);
                    (state.log_prior, state.log_likelihood) = (log_prior, log_likelihood);
                    state.surrogate = surrogate;
                }
            }
        }
        if adapting && let Some(block) = block {
            proposal.learn(block, accepted, &state.point);
        }
        accepted
    }
}

fn evaluate(target: &mut impl Target, point: Vec<f64>) -> Result<State, Error> {
    let log_prior = target.log_prior(&point).unwrap_or(f64::NEG_INFINITY);
    check::finite("log-prior at the start of the chain", log_prior)?;
    let surrogate = target.surrogate(&point);
    let log_likelihood =
        check::finite("log-likelihood at the start of the chain", target.log_likelihood(&point))?;
    Ok(State { point, log_prior, log_likelihood, surrogate })
}
