//! The many small searches behind the tests. Each has a random stream of its own, so any share of
//! them can run anywhere.

use rayon::prelude::*;
use seis_core::{Observer, Seed, StopReason, Stream, Ticker};
use serde::{Deserialize, Serialize};

use super::monte_carlo::Set;
use crate::blocks::Blocks;
use crate::groundwork::Setup;
use crate::kf::{Fit, Problem, Source};
use crate::search::{explore, refine};
use crate::{Error, Settings};

/// Runs a share of each kind of trial in parallel, until the observer cancels.
pub(crate) struct Runner<'a> {
    ticker: Ticker<'a>,
    /// Its number from 1, and the number of shares.
    share: (usize, usize),
}

impl<'a> Runner<'a> {
    pub(crate) fn new(observer: &'a dyn Observer, is_cancelled: bool) -> Self {
        let ticker = Ticker::new(observer);
        if is_cancelled {
            ticker.cancel();
        }
        Self { ticker, share: (1, 1) }
    }

    pub(crate) fn for_share(self, number: usize, count: usize) -> Self {
        Self { share: (number, count), ..self }
    }

    pub(crate) fn stop(&self) -> StopReason {
        self.ticker.stop_or(StopReason::Completed)
    }

    /// `None` if it is cancelled.
    fn run<T: Send>(
        &self,
        stage: &str,
        count: usize,
        seed: Seed,
        work: impl Fn(usize, &mut Stream) -> T + Sync,
    ) -> Option<Vec<T>> {
        let (number, shares) = self.share;
        let own = count * (number - 1) / shares..count * number / shares;
        let stage = self.ticker.stage(stage, own.len());
        let one = |index: usize| {
            let result = (!self.ticker.is_cancelled())
                .then(|| work(index, &mut seed.stream(index as u64)))?;
            stage.advance(1);
            Some(result)
        };
        own.into_par_iter().map(one).collect()
    }
}

/// The outcome of each trial, in order. A kind that was not run to its end is `None`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Trials {
    pub(crate) bootstrap: Option<Vec<Source>>,
    pub(crate) prediction: Option<Vec<LeftOut>>,
    pub(crate) monte_carlo: Option<Vec<Set>>,
    /// The bootstrap of the isotropic source.
    pub(crate) isotropic: Option<Vec<Source>>,
}

/// The squared errors of both models in a block that they were not fitted to.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct LeftOut {
    pub(super) kf: f64,
    pub(super) isotropic: f64,
    pub(super) sites: usize,
}

impl Trials {
    /// The trials of the `best` KF source, if there is one.
    pub(crate) fn of_kf(
        setup: &Setup,
        best: Option<Fit>,
        Settings { seed, appraisal: sizes, .. }: &Settings,
        runner: &Runner<'_>,
    ) -> Result<Self, Error> {
        let Some(Fit { source, .. }) = best else { return Ok(Self::default()) };
        let (Setup { problem, blocks, .. }, starts) = (setup, [source, source.conjugate()?]);
        let bootstrap = runner.run("bootstrap", sizes.replicates, seed.child(4), |_, random| {
            resampled(problem, blocks, &starts, random)
        });
        let prediction = runner.run("prediction", blocks.count, seed.child(5), |block, random| {
            LeftOut::predict(setup, block, random)
        });
        let prediction = prediction.map(|all| all.into_iter().collect()).transpose()?;
        let monte_carlo =
            runner.run("Monte Carlo", sizes.monte_carlo_sets, seed.child(6), |_, random| {
                Set::draw(problem, &source, random)
            });
        Ok(Self { bootstrap, prediction, monte_carlo, isotropic: None })
    }

    pub(crate) fn add_isotropic(
        &mut self,
        setup: &Setup,
        settings: &Settings,
        runner: &Runner<'_>,
    ) {
        let (count, seed) = (settings.appraisal.replicates, settings.seed.child(7));
        self.isotropic = runner.run("bootstrap", count, seed, |_, random| {
            resampled(&setup.plain, &setup.blocks, &[], random)
        });
    }

    /// Adds the trials of the next share.
    pub(crate) fn append(&mut self, next: Self) {
        fn append<T>(all: &mut Option<Vec<T>>, more: Option<Vec<T>>) {
            more.into_iter().for_each(|more| all.get_or_insert_default().extend(more));
        }
        append(&mut self.bootstrap, next.bootstrap);
        append(&mut self.prediction, next.prediction);
        append(&mut self.monte_carlo, next.monte_carlo);
        append(&mut self.isotropic, next.isotropic);
    }

    /// Whether it has as many of each kind as a whole run.
    pub(crate) fn is_whole(&self, setup: &Setup, has_kf: bool, settings: &Settings) -> bool {
        let sizes = &settings.appraisal;
        self.isotropic.as_ref().map(Vec::len) == Some(sizes.replicates)
            && self.bootstrap.as_ref().map(Vec::len) == has_kf.then_some(sizes.replicates)
            && self.prediction.as_ref().map(Vec::len) == has_kf.then_some(setup.blocks.count)
            && self.monte_carlo.as_ref().map(Vec::len) == has_kf.then_some(sizes.monte_carlo_sets)
    }
}

/// The best source of one resampling of the blocks. It is searched both over the whole space and
/// around `starts`.
fn resampled(problem: &Problem, blocks: &Blocks, starts: &[Source], random: &mut Stream) -> Source {
    let weights = blocks.draw(random);
    let replicate = problem.with_points(blocks.weigh(&problem.points, |block| weights[block]));
    let global = explore(&replicate, random);
    let local = starts.iter().map(|start| refine(&replicate, &problem.genes(start), random));
    problem.source(&local.fold(global, |best, other| best.better(other)).genes)
}

impl LeftOut {
    fn predict(
        Setup { problem, plain, blocks, .. }: &Setup,
        left_out: usize,
        random: &mut Stream,
    ) -> Result<Self, Error> {
        let kept = blocks.weigh(&problem.points, |block| f64::from(block != left_out));
        let mut error = |whole: &Problem| -> Result<f64, Error> {
            let rest = whole.with_points(kept.clone());
            let best = explore(&rest, random).better(explore(&rest, random));
            let predicted = whole.predict(&rest.fit(&rest.source(&best.genes))?);
            let rows = whole.points.iter().zip(predicted).zip(&blocks.of_site);
            let unseen = rows.filter(|row| *row.1 == left_out);
            Ok(unseen.map(|((point, value), _)| (point.intensity - value).powi(2)).sum())
        };
        let sites = problem.points.len() - kept.len();
        Ok(Self { kf: error(problem)?, isotropic: error(plain)?, sites })
    }
}
