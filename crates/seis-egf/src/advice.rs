//! The warnings that concern an analysis as a whole.

mod pairing;

use seis_core::summary::azimuthal_gap_deg;
use seis_core::{StopReason, Warning};

pub(crate) use pairing::{event_faults, recorded_larger};

use crate::{ChannelScreen, Problem, RejectionKind, Solution, listed};

pub(crate) fn on_events(problem: &Problem) -> Vec<Warning> {
    let main = problem.main().event();
    let mut warnings: Vec<Warning> = pairing::on_listing(problem).collect();
    match (main.moment, &main.magnitude) {
        (None, None) => warnings.push(Warning::new(
            "no_magnitude",
            format!("event {} has no magnitude or moment, so there is no stress drop", main.id),
        )),
        (None, Some(magnitude)) if !magnitude.is_moment_magnitude() => {
            let scale = if magnitude.scale().is_empty() { "magnitude" } else { magnitude.scale() };
            let message = format!(
                "{scale} {} is taken as Mw; each 0.2 of error doubles or halves the stress drop and the slip",
                magnitude.value()
            );
            warnings.push(Warning::new("magnitude_not_mw", message));
        }
        _ => {}
    }
    for records in problem.egfs().iter().chain([problem.main()]) {
        let broken: Vec<_> = records
            .traces()
            .iter()
            .filter(|trace| trace.samples().iter().any(|sample| !sample.is_finite()))
            .map(|trace| trace.id())
            .collect();
        if !broken.is_empty() {
            let message = format!(
                "event {} has NaN or infinite samples on {}; windows that hold them are not used",
                records.event().id,
                listed(broken)
            );
            warnings.push(Warning::new("nan_samples", message));
        }
    }
    warnings
}

/// Removes the stress drops of an unsuitable pair, whose ratio is not that of two sources alone.
pub(crate) fn withhold_stress_drops(solution: &mut Solution) {
    if !solution.is_suitable() {
        solution.spectral.values_mut().for_each(|spectrum| spectrum.stress_drop_mpa = None);
    }
}

/// The channels that a fault of the station has cost, by the kind of fault.
fn faulty_channels(solution: &Solution) -> impl Iterator<Item = Warning> {
    let faults = [
        (RejectionKind::Gap, "have a gap in a window, or do not cover it"),
        (RejectionKind::Dead, "are dead"),
        (RejectionKind::Clipped, "are clipped"),
        (RejectionKind::Noise, "are too noisy"),
        (
            RejectionKind::FlippedPolarity,
            "have opposite signs for the two events, as reversed or nodal ones have",
        ),
    ];
    faults.into_iter().filter_map(|(kind, fault)| {
        let has_it = |it: &&ChannelScreen| it.rejection.as_ref().is_some_and(|it| it.kind == kind);
        let names = listed(solution.channels.iter().filter(has_it).map(|it| &it.channel));
        let message = format!(
            "these channels {fault}, and are left out for the waves that this touches: {names}"
        );
        (!names.is_empty()).then(|| Warning::new("record_unused", message))
    })
}

pub(crate) fn on_solution(solution: &Solution) -> Vec<Warning> {
    let mut warnings = Vec::from_iter(pairing::measured_larger(solution));
    if solution.stop == StopReason::Cancelled {
        warnings.push(Warning::new(
            "cancelled",
            "the run was cancelled, so some stations were not deconvolved",
        ));
    }
    for pair in solution.pairs.iter().filter(|pair| !pair.faults.is_empty()) {
        let code = if pair.egf == solution.egf { "egf_unsuitable" } else { "egf_set_aside" };
        warnings.push(Warning::new(
            code,
            format!("{} is not a suitable EGF: {}", pair.egf, pair.faults.join("; ")),
        ));
    }
    warnings.extend(faulty_channels(solution));
    let outliers =
        solution.astfs.iter().filter(|it| it.reason_kind == Some(RejectionKind::Outlier));
    let names = listed(outliers.map(|astf| format!("{} {}", astf.station, astf.phase)));
    if !names.is_empty() {
        let message = format!(
            "these ASTFs are far from the others in area, as under a wrong gain, or in duration, and are left out: {names}"
        );
        warnings.push(Warning::new("record_unused", message));
    }
    let unchecked: Vec<&str> = solution
        .channels
        .iter()
        .filter(|channel| channel.rejection.is_none() && channel.snr.is_none())
        .map(|channel| &*channel.channel)
        .collect();
    if !unchecked.is_empty() {
        warnings.push(Warning::new(
            "no_noise_window",
            format!(
                "too little was recorded before P to screen these for noise: {}",
                listed(unchecked)
            ),
        ));
    }
    let azimuths: Vec<f64> = solution
        .astfs
        .iter()
        .filter(|astf| astf.accepted)
        .filter_map(|astf| astf.azimuth_deg)
        .collect();
    match azimuthal_gap_deg(&azimuths) {
        Some(gap) if gap > 180.0 => warnings.push(Warning::new(
            "one_sided_coverage",
            format!("the accepted ASTFs leave an azimuthal gap of {gap:.0}°"),
        )),
        Some(_) => {}
        None => {
            let furthest = solution
                .astfs
                .iter()
                .filter(|astf| astf.reason_kind != Some(RejectionKind::Cancelled))
                .max_by_key(|astf| astf.reason_kind);
            let example = furthest.and_then(|astf| {
                Some(format!("; for {} {}, {}", astf.station, astf.phase, astf.reason.as_ref()?))
            });
            warnings.push(Warning::new(
                "no_astf",
                format!("no ASTF was accepted{}", example.unwrap_or_default()),
            ));
        }
    }
    warnings
}
