//! From the last round to the solution and its warnings.

use rayon::prelude::*;
use seis_core::{Phase, StopReason, Warning};

use crate::event::Event;
use crate::sequence::Sequence;
use crate::{
    Corrections, IssueKind, Location, PickIssue, Problem, RadiusTrial, Solution, StationTerm,
    Unlocated,
};

/// How many cases of one kind are spelled out in the warnings.
const LISTED: usize = 5;

impl Sequence<'_> {
    pub(crate) fn finish(
        self,
        method: &str,
        radius_km: Option<f64>,
        radius_trials: Vec<RadiusTrial>,
    ) -> Solution {
        let (context, problem) = (&self.context, self.context.problem);
        let outcomes: Vec<_> =
            self.events.par_iter().map(|event| event.appraise(context)).collect();
        let (mut events, mut unlocated, mut issues) =
            (Vec::new(), Vec::new(), problem.issues.clone());
        for (event, outcome) in self.events.iter().zip(outcomes) {
            for (reading, fit) in event.picks() {
                let issue =
                    |kind| PickIssue::new(reading.pick, &problem.picks()[reading.pick], kind);
                if fit.is_too_distant {
                    issues.push(issue(IssueKind::TooDistant));
                } else if fit.is_outlier {
                    issues.push(PickIssue {
                        residual_s: Some(fit.residual_s),
                        ..issue(IssueKind::Outlier)
                    });
                }
            }
            match outcome {
                Ok(location) => events.push(location),
                Err(reason) => {
                    unlocated.push(Unlocated { event_id: event.gather.id.clone(), reason })
                }
            }
        }
        issues.sort_by_key(|issue| issue.pick);
        let mut solution = Solution {
            method: method.into(),
            events,
            unlocated,
            issues,
            level: context.settings.level,
            smad_s: self.cycles.last().map_or(0.0, |cycle| cycle.smad_s),
            radius_km,
            radius_trials,
            cycles: self.cycles.clone(),
            station_terms: self.station_terms(),
            p_noise: context.noise[0],
            s_noise: context.noise[1],
            evaluations: self.events.iter().map(|event| event.evaluations).sum(),
            stop: self.stop,
            warnings: Vec::new(),
        };
        solution.warnings =
            [problem.warnings.clone(), listed(&solution), self.doubts(&solution)].concat();
        solution
    }

    fn station_terms(&self) -> Vec<StationTerm> {
        let (problem, settings) = (self.context.problem, self.context.settings);
        if settings.corrections == Corrections::None && !settings.moho_dip {
            return Vec::new();
        }
        let mut sums = vec![(0, 0.0); problem.channels.len()];
        for (reading, fit) in self.located().flat_map(Event::picks) {
            let sum = &mut sums[reading.channel];
            *sum = (sum.0 + 1, sum.1 + fit.station_term_s + fit.moho_term_s);
        }
        let mut terms: Vec<StationTerm> =
            (problem.channels.iter().zip(sums).filter(|(_, sum)| sum.0 > 0))
                .map(|(channel, (picks, sum))| StationTerm {
                    station: problem.stations()[channel.station].name(),
                    sensor: sensor_name(problem, channel.sensor),
                    phase: channel.phase.to_string(),
                    picks,
                    mean_s: sum / picks as f64,
                    moho_dip_deg: self.moho_dips_deg.get(channel.station).copied().flatten(),
                })
                .collect();
        terms.sort_by(|a, b| {
            (&a.station, &a.sensor, &a.phase).cmp(&(&b.station, &b.sensor, &b.phase))
        });
        terms
    }

    fn doubts(&self, solution: &Solution) -> Vec<Warning> {
        let (problem, settings) = (self.context.problem, self.context.settings);
        let mut warnings = Vec::new();
        let mut warn = |holds: bool, code: &str, message: &str| {
            warnings.extend(holds.then(|| Warning::new(code, message)))
        };
        let mut count = |code: &str, what: &str, holds: &dyn Fn(&Location) -> bool| {
            let (count, all) = (
                solution.events.iter().filter(|event| holds(event)).count(),
                solution.events.len(),
            );
            warn(count > 0, code, &format!("{count} of {all} events {what}"));
        };
        count("second_minimum", "fit nearly as well at another depth", &|event| {
            event.second_depth_km.is_some()
        });
        count("depth_at_limit", "rest on the least or greatest depth allowed", &|event| {
            event.depth_at_limit
        });
        count("no_redundancy", "have no pick to spare, so a wrong one would go unseen", &|event| {
            event.picks_used <= self.context.unknowns()
        });
        count("poor_fit", "have a third or more of their picks as outliers", &|event| {
            3 * event.residuals.iter().filter(|pick| pick.is_outlier).count()
                >= event.residuals.len()
        });
        let names_mantle =
            problem.channels.iter().any(|channel| matches!(channel.phase, Phase::Pn | Phase::Sn));
        warn(
            (names_mantle || settings.moho_dip) && self.context.tables.extent.moho_km.is_none(),
            "no_moho",
            "Vp nowhere reaches 7.6 km/s, so Pn and Sn are taken as first arrivals and no dip is corrected for; set moho_km",
        );
        for name in settings.moho_dips_deg.keys() {
            let is_known = problem
                .stations()
                .iter()
                .any(|station| station.name() == *name || station.code == *name);
            warn(
                !is_known || !settings.moho_dip,
                "moho_dip_unused",
                &format!(
                    "the dip towards {name} is not used: it needs moho_dip and a station of that name"
                ),
            );
        }
        let is_static = settings.corrections == Corrections::SourceSpecific
            && solution.radius_km.is_none()
            && !self.is_cancelled();
        let cause = if solution.radius_trials.is_empty() {
            "too few picks can be spared to choose a radius"
        } else {
            "no radius predicts left-out picks better than static terms do"
        };
        warn(is_static, "static_terms_only", &format!("the corrections are static: {cause}"));
        warn(
            self.stop == StopReason::IterationLimit,
            "not_settled",
            "the SMAD was still changing in the last cycle; raise cycles.max_count",
        );
        warn(self.is_cancelled(), "cancelled", "the run was cancelled, so the result is partial");
        warnings
    }
}

/// The place of a sensor, if its station has others.
fn sensor_name(problem: &Problem, index: usize) -> Option<String> {
    let (stations, sensor) = (problem.stations(), problem.sensors[index]);
    let own = &stations[sensor.station];
    let sites = problem.sensors.iter().map(|other| &stations[other.station]);
    sites.filter(|site| site.code == own.code && site.network == own.network).nth(1)?;
    let (north, east) =
        (sensor.place.position.latitude_deg(), sensor.place.position.longitude_deg());
    Some(format!("{:.0} m down at {north:.4} {east:.4}", sensor.place.burial.as_m()))
}

/// The first few issues of each kind and the first few events without a location.
fn listed(solution: &Solution) -> Vec<Warning> {
    fn some<T>(code: &str, cases: &[T], words: impl Fn(&T) -> String) -> Vec<Warning> {
        let mut warnings: Vec<Warning> =
            cases.iter().take(LISTED).map(|case| Warning::new(code, words(case))).collect();
        if cases.len() > LISTED {
            warnings[LISTED - 1].message +=
                &format!(" (and {} more like it)", cases.len() - LISTED);
        }
        warnings
    }
    let mut issues: Vec<&PickIssue> = solution.issues.iter().collect();
    issues.sort_by_key(|issue| issue.kind);
    let kinds = issues.chunk_by(|a, b| a.kind == b.kind);
    let unlocated = some("not_located", &solution.unlocated, |event| {
        format!("event {}: {}", event.event_id, event.reason)
    });
    kinds
        .flat_map(|kind| some(kind[0].kind.code(), kind, ToString::to_string))
        .chain(unlocated)
        .collect()
}
