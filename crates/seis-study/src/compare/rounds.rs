//! Runs the solvers, one problem at a time, and gathers their scores.

use std::sync::Mutex;
use std::time::Instant;

use seis_core::{Control, Observer, Progress, Seed, StopReason, Ticker, Warning, check, summary};

use super::{
    Family, Score, Settings, Solution, Solvers, Trial, deconvolution, first_motion, intensity,
    kinematic, location, rupture,
};
use crate::Error;

/// The name of a measure of error, and its label on an axis.
pub(super) type Measure = (&'static str, &'static str);

impl Family {
    pub(super) fn measures(self) -> [Measure; 2] {
        match self {
            Self::Deconvolution => deconvolution::MEASURES,
            Self::Kinematic => kinematic::MEASURES,
            Self::Location => location::MEASURES,
            Self::FirstMotion => first_motion::MEASURES,
            Self::Intensity => intensity::MEASURES,
            Self::Rupture => rupture::MEASURES,
        }
    }
}

/// The solvers of one family on one problem.
pub(super) struct Round<'a> {
    family: Family,
    pub(super) problem: usize,
    pub(super) seed: Seed,
    pub(super) observer: &'a dyn Observer,
    trials: Vec<Trial>,
}

impl Round<'_> {
    /// Times `solve`, and has `judge` give the family's errors and the evaluations.
    pub(super) fn enter<S, E: Into<Error>>(
        &mut self,
        method: &str,
        solve: impl FnOnce(&dyn Observer) -> Result<S, E>,
        judge: impl FnOnce(S) -> Result<([f64; 2], u64), Error>,
    ) -> Result<(), Error> {
        if self.trials.iter().any(|trial| trial.method == method) {
            return Err(Error::Unusable(format!("two {} solvers are named {method}", self.family)));
        }
        if self.observer.observe(Progress::new(method, 0, 0)) == Control::Cancel {
            return Ok(());
        }
        let start = Instant::now();
        let solution = solve(self.observer);
        let time_s = start.elapsed().as_secs_f64();
        let names = self.family.measures().map(|measure| measure.0);
        let judged = solution.map_err(E::into).and_then(judge).and_then(|(errors, evaluations)| {
            let named = |(name, error): (&str, f64)| Ok((name.into(), check::finite(name, error)?));
            let errors: Result<_, Error> = names.into_iter().zip(errors).map(named).collect();
            Ok((errors?, evaluations))
        });
        let failure = judged.as_ref().err().map(Error::to_string);
        let (errors, evaluations) = judged.unwrap_or_default();
        let (family, method, problem) = (self.family, method.into(), self.problem);
        self.trials.push(Trial { family, method, problem, errors, evaluations, time_s, failure });
        Ok(())
    }
}

pub(super) fn solve(
    settings: &Settings,
    solvers: &Solvers<'_>,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    check::count("problems", settings.problems, 1, 10_000)?;
    check::at_least("number of families", settings.families.len() as f64, 1.0)?;
    settings.kinematic.validate()?;
    let families: Vec<Family> =
        Family::ALL.iter().copied().filter(|family| settings.families.contains(family)).collect();
    let ticker = Ticker::new(observer);
    let stage = ticker.stage("comparing", settings.problems * families.len());
    // The observer is asked only now and then, since drawing progress would enter the times.
    let last_asked = Mutex::new(Instant::now());
    let relay = |_: Progress<'_>| {
        if let Ok(mut last) = last_asked.try_lock()
            && last.elapsed().as_millis() > 100
        {
            *last = Instant::now();
            stage.advance(0);
        }
        if ticker.is_cancelled() { Control::Cancel } else { Control::Continue }
    };
    let mut trials = Vec::new();
    'all: for problem in 1..=settings.problems {
        for &family in &families {
            let seed = settings.seed.child(family as u64).child(problem as u64);
            let mut round = Round { family, problem, seed, observer: &relay, trials: Vec::new() };
            match family {
                Family::Deconvolution => deconvolution::play(&mut round, &solvers.deconvolution),
                Family::Kinematic => {
                    kinematic::play(&mut round, &settings.kinematic, &solvers.kinematic)
                }
                Family::Location => location::play(&mut round, &solvers.location),
                Family::FirstMotion => first_motion::play(&mut round, &solvers.first_motion),
                Family::Intensity => intensity::play(&mut round, &solvers.intensity),
                Family::Rupture => rupture::play(&mut round, &settings.kinematic),
            }?;
            if ticker.is_cancelled() {
                break 'all;
            }
            trials.extend(round.trials);
            stage.advance(1);
        }
    }
    if trials.is_empty() {
        return Err(Error::Cancelled);
    }
    trials.sort_by_key(|trial| trial.family);
    let failed = |trial: &Trial| {
        let Trial { method, family, problem, failure, .. } = trial;
        let message = format!("{method} on {family} problem {problem}: {}", failure.as_ref()?);
        Some(Warning::new("solver_failed", message))
    };
    let mut warnings: Vec<Warning> = trials.iter().filter_map(failed).collect();
    if ticker.is_cancelled() {
        let message =
            "the run was cancelled, so only the problems that every solver had tried count";
        warnings.push(Warning::new("cancelled", message));
    }
    Ok(Solution {
        scores: scores(&trials),
        trials,
        threads: rayon::current_num_threads(),
        stop: ticker.stop_or(StopReason::Completed),
        warnings,
    })
}

fn scores(trials: &[Trial]) -> Vec<Score> {
    let score = |first: &Trial| {
        let own = |trial: &&Trial| trial.family == first.family && trial.method == first.method;
        let (solved, failed): (Vec<&Trial>, Vec<&Trial>) =
            trials.iter().filter(own).partition(|trial| trial.failure.is_none());
        let median = |value: &dyn Fn(&Trial) -> f64| {
            summary::median(&solved.iter().map(|trial| value(trial)).collect::<Vec<f64>>())
        };
        let error = |(name, _): Measure| Some((name.into(), median(&|trial| trial.errors[name])?));
        Score {
            family: first.family,
            method: first.method.clone(),
            solved: solved.len(),
            failed: failed.len(),
            errors: first.family.measures().into_iter().filter_map(error).collect(),
            evaluations: median(&|trial| trial.evaluations as f64),
            time_s: median(&|trial| trial.time_s),
        }
    };
    trials.iter().filter(|trial| trial.problem == 1).map(score).collect()
}
