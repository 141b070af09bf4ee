//! The summary, `result.json` and report of a location study.

use seis_core::summary::median;
use seis_locate::ensemble::Ensemble;
use serde_json::json;

use super::catalog::rounded;
use super::{Entry, Solution, figures};
use crate::output::{Table, significant};
use crate::{Error, Output};

/// The events in the sliding window of the figure over time, as in Dasović et al. (2024).
const WINDOW: usize = 25;

pub(super) fn write(solution: &Solution, output: &mut Output) -> Result<(), Error> {
    let located = &solution.located;
    output.title("Earthquake locations");
    output.headline(
        "Located",
        format!("{} of {} events", located.events.len(), solution.problem.event_ids().len()),
    );
    // The rows of events and picks are in the tables.
    let mut brief = located.clone();
    brief.events.clear();
    output.store_fields(&brief)?;
    output.store("events", &solution.catalog.iter().map(Entry::stored).collect::<Vec<_>>())?;
    output.store("located", &located.events.len())?;
    if located.events.is_empty() {
        let first = located
            .unlocated
            .first()
            .map(|event| format!("; event {}: {}", event.event_id, event.reason));
        output.refuse(format!("no event could be located{}", first.unwrap_or_default()));
    } else {
        headlines(solution, output);
        locations(solution, output);
        fit(solution, output);
        catalog(solution, output)?;
    }
    if let Some(ensemble) = &solution.ensemble {
        runs(ensemble, output)?;
    }
    left_out(solution, output);
    Ok(())
}

fn headlines(Solution { located, catalog, ensemble, .. }: &Solution, output: &mut Output) {
    let typical = |of: fn(&Entry) -> Option<f64>| {
        median(&catalog.iter().filter_map(of).collect::<Vec<_>>())
            .map_or("fixed".into(), |km| format!("{} km", significant(km, 2)))
    };
    if let [Entry { origin, .. }] = &catalog[..] {
        output.headline(
            "Origin",
            format!(
                "{}, {:.4}°, {:.4}°, {:.2} km deep",
                origin.time, origin.latitude_deg, origin.longitude_deg, origin.depth_km
            ),
        );
    }
    let before = located.cycles.first().filter(|_| located.cycles.len() > 1);
    let before =
        before.map(|cycle| format!(" ({} s without corrections)", significant(cycle.smad_s, 2)));
    output.headline(
        "SMAD",
        format!("{} s{}", significant(located.smad_s, 2), before.unwrap_or_default()),
    );
    if let Some(radius) = located.radius_km {
        let chosen =
            if located.radius_trials.is_empty() { "" } else { ", chosen on picks left out" };
        output.headline("Correlation radius", format!("{radius} km{chosen}"));
    }
    let errors = [
        typical(|entry| Some(entry.origin.major_km)),
        typical(|entry| entry.origin.depth_error_km),
    ];
    output.headline(
        format!("Median {:.0} % error", 100.0 * located.level),
        format!("epicentre {}, depth {}", errors[0], errors[1]),
    );
    if let Some(ensemble) = ensemble {
        let spread = [
            typical(|entry| Some(entry.epistemic_km?.0)),
            typical(|entry| Some(entry.epistemic_km?.1)),
        ];
        output.headline(
            "Median epistemic",
            format!(
                "epicentre {}, depth {}, over {} runs",
                spread[0],
                spread[1],
                ensemble.runs.len()
            ),
        );
    }
    if !located.issues.is_empty() {
        output.headline(
            "Picks set aside",
            format!("{}, listed in pick_issues.csv", located.issues.len()),
        );
    }
}

fn locations(solution: &Solution, output: &mut Output) {
    output.heading("Locations");
    output.paragraph(
        "The errors tell what the picks leave open in the given model. Station corrections sharpen relative positions, \
         but a wrong model can still shift the whole sequence by more than its errors.",
    );
    output.figure(
        "map",
        &figures::map(solution),
        "The stations that were used, and the epicentres. Symbols grow with magnitude.",
    );
    output.figure(
        "sections",
        &figures::sections(&solution.catalog),
        "Depth sections along and across the long axis of the epicentres.",
    );
    output.heading("Uncertainty");
    let caption =
        format!("The errors of each event, and their mean over {WINDOW} consecutive events.");
    output.figure("uncertainty", &figures::uncertainty(&solution.catalog, WINDOW), caption);
}

fn catalog(solution: &Solution, output: &mut Output) -> Result<(), Error> {
    output.heading("Catalogue");
    let caption = if solution.ensemble.is_some() {
        "The catalogue. Locations and errors are the ensemble's means; the fit is that of the first model."
    } else {
        "The catalogue."
    };
    output.table("catalog", &solution.catalog_table(), caption);
    output.file("catalog.xml", solution.quakeml()?);
    output.file("catalog.pha", solution.hypodd_phases()?);
    Ok(())
}

fn fit(solution: &Solution, output: &mut Output) {
    let located = &solution.located;
    output.heading("Fit");
    output.figure(
        "residuals",
        &figures::residuals(solution),
        "Residuals after any corrections, without the outliers.",
    );
    output.file("residuals.csv", solution.residual_table().to_csv());
    if located.cycles.len() > 1 {
        let caption =
            "The SMAD of each cycle, and the test of the radius if it was chosen from the data.";
        output.figure("cycles", &figures::cycles(located), caption);
    }
    if !located.station_terms.is_empty() {
        let mut header = vec!["station", "phase", "picks", "mean_correction_s", "moho_dip_deg"];
        if located.station_terms.iter().any(|term| term.sensor.is_some()) {
            header.push("sensor");
        }
        let rows = located.station_terms.iter().map(|term| {
            let cells = [
                (&term.station).into(),
                (&term.phase).into(),
                term.picks.into(),
                rounded(term.mean_s, 4),
                rounded(term.moho_dip_deg, 2),
                term.sensor.as_ref().into(),
            ];
            cells[..header.len()].to_vec()
        });
        let table = Table::new(&header, rows);
        output.table("station_terms", &table, "Mean corrections; positive where waves come late.");
    }
}

fn runs(ensemble: &Ensemble, output: &mut Output) -> Result<(), Error> {
    let Ensemble { runs, evaluations, stop, warnings, .. } = ensemble;
    output.store(
        "ensemble",
        &json!({ "runs": runs, "evaluations": evaluations, "stop": stop, "warnings": warnings }),
    )?;
    output.stopped(*stop);
    output.heading("Ensemble");
    output.paragraph(
        "The epistemic uncertainties cover only what these runs vary, and so are lower bounds.",
    );
    let rows = runs.iter().map(|run| {
        [(&run.label).into(), rounded(run.smad_s, 4), rounded(run.weight, 4), run.located.into()]
    });
    output.table("runs", &Table::new(&["run", "smad_s", "weight", "located"], rows), "The runs.");
    let rows = ensemble.course(WINDOW).into_iter().map(|point| {
        [
            point.time.into(),
            rounded(point.aleatory_km, 4),
            rounded(point.epistemic_radius_km, 4),
            rounded(point.epistemic_depth_km, 4),
        ]
    });
    output.file(
        "uncertainty.csv",
        Table::new(&["time", "aleatory_km", "epistemic_radius_km", "epistemic_depth_km"], rows)
            .to_csv(),
    );
    Ok(())
}

fn left_out(Solution { located, problem, .. }: &Solution, output: &mut Output) {
    if located.issues.is_empty() && located.unlocated.is_empty() {
        return;
    }
    output.heading("What was set aside");
    if !located.unlocated.is_empty() {
        let rows = located
            .unlocated
            .iter()
            .map(|event| [(&event.event_id).into(), (&event.reason).into()]);
        output.table(
            "unlocated",
            &Table::new(&["event_id", "reason"], rows),
            "The events without a location.",
        );
    }
    if !located.issues.is_empty() {
        let rows = located.issues.iter().map(|issue| {
            let time = problem.picks()[issue.pick].time;
            [
                (&issue.event_id).into(),
                (&issue.station).into(),
                (&issue.phase).into(),
                time.into(),
                issue.kind.code().into(),
                rounded(issue.residual_s, 3),
            ]
        });
        let table =
            Table::new(&["event_id", "station", "phase", "time", "issue", "residual_s"], rows);
        output.table(
            "pick_issues",
            &table,
            "The picks that were left out, and the gross outliers.",
        );
    }
}
