//! The methods that sample a posterior.

mod astf_likelihood;
mod compact;
mod harmonics;
mod marginals;
mod model;
mod noise;
mod planes;
mod posterior;
mod record_likelihood;
mod thin_plate;

use fearless_simd::Level;
use rayon::prelude::*;
use seis_core::{Stage, StopReason, Ticker};

pub use marginals::{Marginal, Marginals};
pub use planes::{PlaneChoice, PlaneEvidence, compare_planes};
pub use posterior::Posterior;

use crate::fits::Shifts;
use crate::mcmc::Chain;
use crate::setup::Setup;
use crate::{ControlPoint, Error, Likelihood, Method, Solution};
use astf_likelihood::Purpose;
use marginals::{Draws, Measurer};

/// The steps between two reports of progress.
const CHUNK: usize = 1000;
/// A chain whose log-likelihood trails the best by this much is stuck in a mode of no weight.
const HOPELESS: f64 = 25.0;

type Chains<'a> = Vec<Chain<Posterior<'a>>>;

/// The first stage: annealing, which finds a good model and from it the likelihood.
struct Pilot<'a> {
    posterior: Posterior<'a>,
    chains: Chains<'a>,
    best: Vec<f64>,
}

impl<'a> Pilot<'a> {
    fn run(setup: &Setup<'a>, ticker: &Ticker) -> Result<Self, Error> {
        let sampling = &setup.settings.sampling;
        let mut posterior = Posterior::untuned(setup, Level::new())?;
        let mut chains = Vec::new();
        for index in 0..sampling.chains {
            let mut stream = setup.settings.seed.stream(index as u64);
            let start = posterior.model.draw(&mut stream)?;
            chains.push(Chain::new(posterior.clone(), start, stream)?);
        }
        let stage = ticker.stage("annealing", sampling.chains * sampling.annealing_steps);
        let mut best = Vec::new();
        let rounds: &[_] = match setup.windows() {
            [] => &[([0.01, 5.0], Purpose::Search), ([0.1, 10.0], Purpose::Inference)],
            _ => &[
                ([0.01, 5.0], Purpose::Search),
                ([0.3, 20.0], Purpose::Search),
                ([1.0, 20.0], Purpose::Inference),
            ],
        };
        for &(powers, next) in rounds {
            anneal(&mut chains, powers, sampling.annealing_steps / rounds.len(), &stage);
            best = leader(&chains).point().to_vec();
            posterior.tune(&best, next)?;
            for chain in &mut chains {
                chain.restart(posterior.clone(), chain.point().to_vec())?;
            }
        }
        Ok(Self { posterior, chains, best })
    }
}

fn anneal(chains: &mut Chains, [first, last]: [f64; 2], steps: usize, stage: &Stage) {
    let power = |step: usize| first * (last / first).powf(step as f64 / steps as f64);
    chains.par_iter_mut().for_each(|chain| {
        for from in (0..steps).step_by(CHUNK) {
            let to = steps.min(from + CHUNK);
            chain.anneal(power(from), power(to), to - from);
            if !stage.advance(to - from) {
                break;
            }
        }
    });
}

fn leader<'c, 'a>(chains: &'c Chains<'a>) -> &'c Chain<Posterior<'a>> {
    chains.iter().fold(&chains[0], |best, chain| {
        if chain.log_likelihood() > best.log_likelihood() { chain } else { best }
    })
}

/// Reheats the annealed chains, gives them companions at `powers`, and adapts their proposals.
fn warm_up<'a>(
    mut chains: Chains<'a>,
    posterior: &Posterior<'a>,
    powers: &[f64],
    steps: usize,
    ticker: &Ticker,
) -> Result<Chains<'a>, Error> {
    let sweeps = (2 * steps / 3).div_ceil(powers.len() + 1);
    let stage = ticker.stage("warm-up", chains.len() * (steps / 3 + sweeps));
    anneal(&mut chains, [0.1, 1.0], steps / 3, &stage);
    let (best, peak) = (leader(&chains).point().to_vec(), leader(&chains).log_likelihood());
    for chain in &mut chains {
        let start = if chain.log_likelihood() < peak - HOPELESS { &best } else { chain.point() };
        chain.restart(posterior.clone(), start.to_vec())?;
    }
    let mut chains =
        chains.into_iter().map(|chain| chain.with_tempering(powers)).collect::<Result<_, _>>()?;
    anneal(&mut chains, [1.0; 2], sweeps, &stage);
    Ok(chains)
}

pub(crate) fn solve(setup: &Setup, ticker: &Ticker) -> Result<Solution, Error> {
    let sampling = &setup.settings.sampling;
    let Pilot { mut posterior, chains, best } = Pilot::run(setup, ticker)?;
    let temperatures =
        if setup.settings.method == Method::Tempering { sampling.temperatures } else { 1 };
    let powers: Vec<f64> = (1..temperatures).map(|rung| 0.5f64.powi(rung as i32)).collect();
    let mut chains = warm_up(chains, &posterior, &powers, sampling.warm_up_steps, ticker)?;

    let stride = (sampling.steps / (sampling.draws * temperatures)).max(1);
    let mut draws = Draws::new(sampling.chains);
    let mut stop =
        if sampling.rounds == 1 { StopReason::Completed } else { StopReason::IterationLimit };
    for _ in 0..sampling.rounds {
        let stage = ticker.stage("sampling", sampling.chains * sampling.draws);
        chains.par_iter_mut().zip(&mut draws.chains).for_each(|(chain, kept)| {
            let mut measurer = Measurer::new(setup, &posterior.model);
            for _ in 0..sampling.draws {
                (0..stride).for_each(|_| chain.step());
                kept.extend(measurer.measure(chain.point(), chain.log_likelihood()));
                if !stage.advance(1) {
                    break;
                }
            }
        });
        if ticker.is_cancelled() {
            break;
        }
        if draws.have_converged(setup) {
            stop = StopReason::Converged;
            break;
        }
    }
    let acceptance = chains.iter().map(Chain::acceptance).sum::<f64>() / chains.len() as f64;

    // The paper's best model is the one of least cost.
    let best =
        if sampling.likelihood == Likelihood::BestCost { &best } else { draws.typical_best()? };
    posterior.visit(best)?;
    let record_fits = posterior.record_fits();
    let model = &mut posterior.model;
    let spread = draws.extent().union(model.extent());
    let area = if setup.problem.size().is_some() { model.fault() } else { spread };
    let mut solution =
        Solution::of_best(setup, &model.rupture(setup, area.divided(setup.cell)?)?, Shifts::Free)?;
    solution.control_points = model.control_points().into_iter().map(ControlPoint::at).collect();
    solution.evaluations = chains.iter().map(Chain::evaluations).sum();
    solution.stop = stop;
    solution.record_fits = record_fits;
    solution.egf_corner_hz = draws.egf_corner_hz(setup.settings.level);
    draws.store_maps(setup, model, spread, &mut solution)?;
    draws.store_marginals(setup, model, acceptance, &mut solution)?;
    Ok(solution)
}
