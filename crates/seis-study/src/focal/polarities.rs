//! The mechanism of each event from its first motions.

use rayon::prelude::*;
use seis_core::{Observer, Silent, StopReason, Ticker};
use seis_focal::first_motion::{self, Solver};

use super::{Case, MOST_DRAWN, Settings, Solved, readings, report};
use crate::{Error, Output};

/// Solves each event and reports on them.
pub(super) fn add_to(
    output: &mut Output,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Vec<Solved>, Error> {
    settings.first_motion.validate()?;
    let cases = readings::cases(settings, output)?;
    let (cases, events) = solve(cases, &settings.first_motion, observer, output)?;
    output.store("events", &events)?;
    report::write(output, settings, &cases, &events)?;
    Ok(events)
}

fn solve(
    cases: Vec<Case>,
    settings: &first_motion::Settings,
    observer: &dyn Observer,
    output: &mut Output,
) -> Result<(Vec<Case>, Vec<Solved>), Error> {
    let (total, ticker) = (cases.len(), Ticker::new(observer));
    let stage = ticker.stage("events", total);
    let solve_one = |(index, case): (usize, Case)| {
        if ticker.is_cancelled() {
            return None;
        }
        let found = settings.solve(&case.problem, if total == 1 { observer } else { &Silent });
        stage.advance(1);
        Some(found.map(|mut solution| {
            if index >= MOST_DRAWN {
                (solution.acceptable, solution.best.samples) = (Vec::new(), Vec::new());
            }
            let event = case.event.id.clone();
            (case, Solved { event, solution })
        }))
    };
    let solved =
        cases.into_par_iter().enumerate().filter_map(solve_one).collect::<Result<Vec<_>, _>>()?;
    if solved.is_empty() {
        return Err(Error::Cancelled);
    }
    if solved.len() < total {
        output.stopped(StopReason::Cancelled);
        output.warn(
            "cancelled",
            format!("the run was cancelled after {} of {total} events", solved.len()),
        );
    }
    let warnings = solved.iter().flat_map(|(_, Solved { event, solution })| {
        solution.warnings.iter().map(move |warning| {
            (warning.code.as_str(), format!("event {event}: {}", warning.message))
        })
    });
    warn_by_code(output, warnings);
    Ok(solved.into_iter().unzip())
}

/// One warning for each code: its first message, and a count of the others.
pub(super) fn warn_by_code<'a>(
    output: &mut Output,
    warnings: impl IntoIterator<Item = (&'a str, String)>,
) {
    let mut codes = std::collections::BTreeMap::new();
    for (code, message) in warnings {
        codes.entry(code).or_insert((message, 0)).1 += 1;
    }
    for (code, (message, count)) in codes {
        output.warn(
            code,
            if count > 1 { format!("{message} (and {} more like it)", count - 1) } else { message },
        );
    }
}
