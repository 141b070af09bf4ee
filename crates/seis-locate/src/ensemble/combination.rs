use seis_core::{GeoPoint, Seconds, StopReason, Time, Warning};
use serde::{Deserialize, Serialize};

use super::MemberResult;
use crate::frame::{self, Frame, Place};
use crate::{Error, Origin, Problem};

/// The share of the runs that the epistemic uncertainties hold.
const PERCENTILE: f64 = 0.9;

/// How much each run counts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Weighting {
    /// As 1/SMAD².
    #[default]
    Smad,
    /// All alike.
    Equal,
}

/// One event over all the runs that located it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MeanLocation {
    /// Its id.
    pub event_id: String,
    /// The weighted means of the location and of its errors. `major_km` is the aleatory variability.
    pub origin: Origin,
    /// The weighted 90th percentile of the runs' distances from the mean epicentre.
    pub epistemic_radius_km: f64,
    /// The same for the depth.
    pub epistemic_depth_km: f64,
    /// The runs that located it.
    pub runs: usize,
}

/// The fit and weight of one run.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunSummary {
    /// Its member's label.
    pub label: String,
    /// The SMAD of its residuals.
    pub smad_s: f64,
    /// Its weight; all add up to one.
    pub weight: f64,
    /// The events that it located.
    pub located: usize,
}

/// The mean uncertainties of consecutive events.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CoursePoint {
    /// The time of the middle event.
    pub time: Time,
    /// The major semi-axis of the confidence ellipse.
    pub aleatory_km: f64,
    /// The epistemic uncertainty of the epicentre.
    pub epistemic_radius_km: f64,
    /// The epistemic uncertainty of the depth.
    pub epistemic_depth_km: f64,
}

/// The combined runs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ensemble {
    /// The events that at least one run located, in the order of the problem.
    pub events: Vec<MeanLocation>,
    /// The runs, in the order of their members.
    pub runs: Vec<RunSummary>,
    /// The trial hypocentres of all runs.
    pub evaluations: u64,
    /// Whether every run was made.
    pub stop: StopReason,
    /// What to know before trusting the result.
    pub warnings: Vec<Warning>,
}

impl Ensemble {
    /// The uncertainties in a sliding window of `window` events, or of all if there are fewer.
    /// The paper's Fig. 4 has 25.
    pub fn course(&self, window: usize) -> Vec<CoursePoint> {
        let mut events: Vec<&MeanLocation> = self.events.iter().collect();
        events.sort_by_key(|event| event.origin.time);
        let point = |events: &[&MeanLocation]| {
            let mean = |of: fn(&MeanLocation) -> f64| {
                events.iter().map(|event| of(event)).sum::<f64>() / events.len() as f64
            };
            CoursePoint {
                time: events[events.len() / 2].origin.time,
                aleatory_km: mean(|event| event.origin.major_km),
                epistemic_radius_km: mean(|event| event.epistemic_radius_km),
                epistemic_depth_km: mean(|event| event.epistemic_depth_km),
            }
        };
        events.windows(window.min(events.len()).max(1)).map(point).collect()
    }
}

/// Combines the results of runs on `problem`. Their order does not matter.
pub fn combine(
    problem: &Problem,
    results: &[MemberResult],
    weighting: Weighting,
) -> Result<Ensemble, Error> {
    let mut results: Vec<&MemberResult> = results.iter().collect();
    results.sort_by_key(|result| result.index);
    if results.is_empty() {
        return Err(Error::Empty("finished runs"));
    }
    if let Some(pair) = results.windows(2).find(|pair| pair[0].index == pair[1].index) {
        return Err(Error::Mismatch(format!("run {} is given twice", pair[0].index)));
    }
    if let Some(odd) = results.iter().find(|result| result.origins.len() != problem.events.len()) {
        let (index, has, needs) = (odd.index, odd.origins.len(), problem.events.len());
        return Err(Error::Mismatch(format!(
            "run {index} has {has} events, and the problem {needs}"
        )));
    }
    let located = |result: &MemberResult| result.origins.iter().flatten().count();
    let weight = |result: &&MemberResult| match weighting {
        _ if located(result) == 0 => 0.0,
        Weighting::Smad => result.smad_s.max(1e-3).powi(-2),
        Weighting::Equal => 1.0,
    };
    let weights: Vec<f64> = results.iter().map(weight).collect();
    let total = weights.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let mut events = Vec::new();
    for (event, id) in problem.event_ids().enumerate() {
        let runs = results
            .iter()
            .zip(&weights)
            .filter_map(|(result, &weight)| Some((result.origins[event]?, weight)));
        events.extend(mean_location(id, &runs.collect::<Vec<_>>())?);
    }
    let mut warnings = Vec::new();
    let partial = events.iter().filter(|event| event.runs < results.len()).count();
    if partial > 0 {
        warnings.push(Warning::new(
            "missing_from_runs",
            format!("{partial} events are located in only some of the runs"),
        ));
    }
    if results.len() == 1 {
        warnings.push(Warning::new(
            "one_run",
            "one run has no spread, so the epistemic uncertainties are zero",
        ));
    }
    let summary = |(result, weight): (&&MemberResult, &f64)| RunSummary {
        label: result.label.clone(),
        smad_s: result.smad_s,
        weight: weight / total,
        located: located(result),
    };
    Ok(Ensemble {
        events,
        runs: results.iter().zip(&weights).map(summary).collect(),
        evaluations: results.iter().map(|result| result.evaluations).sum(),
        stop: StopReason::Completed,
        warnings,
    })
}

fn mean_location(id: &str, runs: &[(Origin, f64)]) -> Result<Option<MeanLocation>, Error> {
    let Some(&(first, _)) = runs.first() else { return Ok(None) };
    let total: f64 = runs.iter().map(|run| run.1).sum();
    let mean = |of: &dyn Fn(&Origin) -> f64| {
        runs.iter().map(|(origin, weight)| of(origin) * weight).sum::<f64>() / total
    };
    let places = runs.iter().map(|(origin, _)| {
        GeoPoint::new(origin.latitude_deg, origin.longitude_deg).map(frame::place)
    });
    let places: Vec<Place> = places.collect::<Result<_, _>>()?;
    let centre =
        Frame::at(places.iter().zip(runs).map(|(place, run)| place * run.1).sum::<Place>() / total)
            .place(0.0, 0.0);
    let ((latitude_deg, longitude_deg), depth_km) =
        (frame::degrees(centre), mean(&|origin| origin.depth_km));
    // An axis has no sense of direction, so its angle is doubled for the mean.
    let doubled = |origin: &Origin| (2.0 * origin.major_azimuth_deg).to_radians();
    let axis = mean(&|origin| doubled(origin).sin()).atan2(mean(&|origin| doubled(origin).cos()));
    let percentile = |misses: &mut dyn Iterator<Item = f64>| {
        let mut misses: Vec<(f64, f64)> = misses.zip(runs.iter().map(|run| run.1)).collect();
        misses.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut left = PERCENTILE * total * (1.0 - 1e-12);
        let reaches = |miss: &&(f64, f64)| {
            left -= miss.1;
            left <= 0.0
        };
        misses.iter().find(reaches).map_or(0.0, |miss| miss.0)
    };
    let is_free = runs.iter().all(|run| run.0.depth_error_km.is_some());
    Ok(Some(MeanLocation {
        event_id: id.into(),
        origin: Origin {
            time: first.time
                + Seconds::new(
                    (1e6 * mean(&|origin| (origin.time - first.time).as_s())).round() / 1e6,
                ),
            latitude_deg,
            longitude_deg,
            depth_km,
            major_km: mean(&|origin| origin.major_km),
            minor_km: mean(&|origin| origin.minor_km),
            major_azimuth_deg: (axis.to_degrees() / 2.0).rem_euclid(180.0),
            depth_error_km: is_free.then(|| mean(&|origin| origin.depth_error_km.unwrap_or(0.0))),
            time_error_s: mean(&|origin| origin.time_error_s),
        },
        epistemic_radius_km: percentile(&mut places.iter().map(|place| (place - centre).norm())),
        epistemic_depth_km: percentile(
            &mut runs.iter().map(|run| (run.0.depth_km - depth_km).abs()),
        ),
        runs: runs.len(),
    }))
}
