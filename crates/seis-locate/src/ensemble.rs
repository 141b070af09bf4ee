//! Many runs with different models and settings, and the spread of their locations.
//!
//! This is the estimate of epistemic uncertainty of Dasović et al. (2024, §3.2.1 and §4.1.1). It
//! covers only the choices that the members vary, and so is a lower bound.
//!
//! [`solve`] does it all. To spread the work over machines, give each some of the members through
//! [`solve_members`], store the [`MemberResult`]s, and [`combine`] them: the result is the same.

mod combination;
mod members;

pub use combination::{CoursePoint, Ensemble, MeanLocation, RunSummary, Weighting, combine};
pub use members::{Member, Settings, perturbed_models};
use rayon::prelude::*;
use seis_core::{Control, Observer, Progress, StopReason, Ticker, Warning, check};
use serde::{Deserialize, Serialize};

use crate::{Error, Origin, Plan, Problem};

/// What one run adds to an ensemble.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MemberResult {
    /// Its place in the list of members.
    pub index: usize,
    /// Its member's label.
    pub label: String,
    /// The SMAD of its residuals.
    pub smad_s: f64,
    /// The trial hypocentres whose misfit it computed.
    pub evaluations: u64,
    /// One for each event of the problem; `None` where it found no location.
    pub origins: Vec<Option<Origin>>,
}

/// Runs every member and combines them. If cancelled, it combines the runs that were finished.
pub fn solve(
    problem: &Problem,
    members: &[Member],
    weighting: Weighting,
    observer: &dyn Observer,
) -> Result<Ensemble, Error> {
    let all: Vec<usize> = (0..members.len()).collect();
    let results = solve_members(problem, members, &all, observer)?;
    let mut ensemble = combine(problem, &results, weighting)?;
    if results.len() < members.len() {
        ensemble.stop = StopReason::Cancelled;
        let message =
            format!("the ensemble was cancelled after {} of {} runs", results.len(), members.len());
        ensemble.warnings.push(Warning::new("cancelled", message));
    }
    Ok(ensemble)
}

/// Runs the members at `indices`. Each result depends on its own member alone. Runs that were
/// cancelled are left out. Neighbours in `indices` that have one model share its tables.
pub fn solve_members(
    problem: &Problem,
    members: &[Member],
    indices: &[usize],
    observer: &dyn Observer,
) -> Result<Vec<MemberResult>, Error> {
    for &index in indices {
        let member = members
            .get(index)
            .ok_or_else(|| Error::Mismatch(format!("there is no member {index}")))?;
        member.settings.validate()?;
    }
    check::count("the number of runs", indices.len(), 0, 10_000)?;
    let ticker = Ticker::new(observer);
    let stage = ticker.stage("ensemble", indices.len());
    let relay =
        |_: Progress<'_>| if stage.advance(0) { Control::Continue } else { Control::Cancel };
    let mut results = Vec::new();
    for group in indices.chunk_by(|&a, &b| members[a].model == members[b].model) {
        if ticker.is_cancelled() {
            break;
        }
        let first = &members[group[0]];
        let shared = Plan::new(problem, &first.model, &first.settings)?;
        let run_one = |&index: &usize| {
            let member = &members[index];
            let solution = shared.with(&member.model, &member.settings)?.solve(&relay);
            stage.advance(1);
            let mut located = solution.events.iter().peekable();
            let origins = problem
                .event_ids()
                .map(|id| Some(located.next_if(|event| event.event_id == id)?.origin))
                .collect();
            let result = MemberResult {
                index,
                label: member.label.clone(),
                smad_s: solution.smad_s,
                evaluations: solution.evaluations,
                origins,
            };
            Ok((solution.stop != StopReason::Cancelled).then_some(result))
        };
        // As many runs at a time as there are threads, which bounds the memory.
        for batch in group.chunks(rayon::current_num_threads()) {
            if ticker.is_cancelled() {
                break;
            }
            let finished: Result<Vec<_>, Error> = batch.par_iter().map(run_one).collect();
            results.extend(finished?.into_iter().flatten());
        }
    }
    Ok(results)
}
