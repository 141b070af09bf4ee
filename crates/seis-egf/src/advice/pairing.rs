//! Pairs that cannot be a mainshock and its EGF: events far apart, the same, or swapped.

use seis_core::summary::median;
use seis_core::{Event, Time, Trace, Warning};

use crate::records::Site;
use crate::{Problem, Records, Solution};

/// Routine catalogues misplace one event against another by up to about this much.
const LOCATION_ERROR_KM: f64 = 10.0;
/// An EGF may lie anywhere on the mainshock's fault, which is largest at a low stress drop.
const LOW_STRESS_DROP_PA: f64 = 1e6;
/// An offset of this share of a station's distance turns the ray by 6°.
const SHARE_OF_STATION_DISTANCE: f64 = 0.1;
/// Beyond this the crust around the two sources differs, however far the stations are.
const MAX_PATH_OFFSET_KM: f64 = 100.0;
/// Two listings of one earthquake differ in time by less than this.
const SAME_TIME_S: f64 = 5.0;
/// An EGF whose peaks are this many times the mainshock's is the larger, whatever the noise.
const CLEARLY_LARGER: f64 = 3.0;
const SAME: &str = "events_same";
const SWAPPED: &str = "events_swapped";

/// Why the EGF with this index cannot serve, whatever its waveforms look like.
pub(crate) fn event_faults(problem: &Problem, egf: usize) -> Vec<String> {
    faults(problem, &problem.egfs()[egf]).map(|fault| fault.message).collect()
}

/// What is wrong with the pairs as they are given.
pub(super) fn on_listing(problem: &Problem) -> impl Iterator<Item = Warning> {
    let main = problem.main();
    let of_egf = move |egf| faults(problem, egf).chain(listed_larger(main.event(), egf.event()));
    problem.egfs().iter().flat_map(of_egf)
}

fn faults(problem: &Problem, egf: &Records) -> impl Iterator<Item = Warning> + use<> {
    far_apart(problem, egf.event()).into_iter().chain(same_records(problem.main(), egf))
}

fn far_apart(problem: &Problem, egf: &Event) -> Option<Warning> {
    let main = problem.main().event();
    let epicentre = main.epicentre?;
    let across_km = epicentre.path_to(egf.epicentre?).distance.as_km();
    let down_km = main.depth.zip(egf.depth).map_or(0.0, |(a, b)| (a - b).as_km().abs());

    let source_km = main
        .moment_or_magnitude()
        .map_or(0.0, |moment| 2e-3 * (7.0 / 16.0 * moment.as_nm() / LOW_STRESS_DROP_PA).cbrt());
    let source_km = source_km.max(main.fault_length.map_or(0.0, |length| length.as_km()));
    let mut distances_km = Vec::new();
    for station in problem.stations() {
        let is_here = |trace: &Trace| station.is_named(&trace.id().network, &trace.id().station);
        if problem.main().traces().iter().any(is_here) {
            distances_km.push(epicentre.path_to(station.position).distance.as_km());
        }
    }
    let path_km = SHARE_OF_STATION_DISTANCE * median(&distances_km).unwrap_or(0.0);
    let limit_km = LOCATION_ERROR_KM + source_km.max(path_km.min(MAX_PATH_OFFSET_KM));

    // Depths are often fixed by the catalogue, so they get the location error once more.
    (across_km.hypot((down_km - LOCATION_ERROR_KM).max(0.0)) > limit_km).then(|| {
        let message = format!(
            "{} and {} are listed {:.0} km apart, too far to share their paths (the limit for this source and these stations is {limit_km:.0} km): check the ids and the coordinates",
            main.id,
            egf.id,
            across_km.hypot(down_km)
        );
        Warning::new("events_far_apart", message)
    })
}

/// One file may hold both events, so equal samples must also be read at the same place.
fn same_records(main: &Records, egf: &Records) -> Option<Warning> {
    let time = |records: &Records| {
        records.event().time.or(records.picks().iter().map(|pick| pick.time).min())
    };
    let times = time(main).zip(time(egf));
    let (mut shared, mut copies) = (0, 0);
    for ours in main.traces() {
        let mut theirs = egf.traces().iter().filter(|theirs| theirs.id() == ours.id()).peekable();
        shared += usize::from(theirs.peek().is_some());
        copies += usize::from(theirs.any(|theirs| is_copy(ours, theirs, times)));
    }
    (2 * copies > shared).then(|| {
        let message = format!(
            "{} and {} have the same records, so they are one earthquake: give another event as the EGF",
            main.event().id,
            egf.event().id
        );
        Warning::new(SAME, message)
    })
}

/// Whether `egf` is `main` with another start time or another cut, and the events' `times` fall
/// on the same samples.
fn is_copy(main: &Trace, egf: &Trace, times: Option<(Time, Time)>) -> bool {
    let coincide = |main: &Trace, egf: &Trace| {
        let apart_s =
            times.map_or(0.0, |(a, b)| (a - main.start()).as_s() - (b - egf.start()).as_s());
        apart_s.abs() < SAME_TIME_S
            && main.samples() == egf.samples()
            && main.samples().windows(2).any(|pair| pair[0] != pair[1])
    };
    let (from, to) = (main.start().max(egf.start()), main.end().min(egf.end()));
    coincide(main, egf)
        || main.cut(from, to).zip(egf.cut(from, to)).is_some_and(|(a, b)| coincide(&a, &b))
}

fn listed_larger(main: &Event, egf: &Event) -> Option<Warning> {
    let (main_mw, egf_mw) =
        (main.moment_or_magnitude()?.as_mw(), egf.moment_or_magnitude()?.as_mw());
    (egf_mw > main_mw).then(|| {
        let message = format!(
            "the EGF {} is listed with magnitude {egf_mw:.1}, above the {main_mw:.1} of the mainshock {}: the events seem to be swapped",
            egf.id, main.id
        );
        Warning::new(SWAPPED, message)
    })
}

/// Swapped events often fail the screening and leave no ratio, so their peaks are compared.
pub(crate) fn recorded_larger(problem: &Problem, sites: &[Site<'_>]) -> Vec<Warning> {
    let main = problem.main().event();
    let mut warnings = Vec::new();
    for (index, egf) in problem.egfs().iter().map(Records::event).enumerate() {
        let own = sites.iter().filter(|site| site.egf == index);
        let ratios: Vec<f64> =
            own.flat_map(|site| site.peak_ratios([main.time, egf.time])).collect();
        if let Some(factor) = median(&ratios).map(f64::recip).filter(|&it| it > CLEARLY_LARGER)
            && listed_larger(main, egf).is_none()
        {
            warnings.push(stronger_egf(&egf.id, factor));
        }
    }
    warnings
}

/// The warning for a measured ratio under one, unless its cause was told already.
pub(super) fn measured_larger(solution: &Solution) -> Option<Warning> {
    let pair = solution.pairs.iter().find(|pair| pair.egf == solution.egf)?;
    let stacks = solution.spectral.values().filter_map(|spectrum| median(&spectrum.stack.ratio));
    let ratio = stacks.chain(pair.moment_ratio).reduce(f64::max)?;
    let is_told = solution.warnings.iter().any(|warning| [SWAPPED, SAME].contains(&&*warning.code));
    (ratio < 1.0 && !is_told).then(|| stronger_egf(&pair.egf, ratio.recip()))
}

fn stronger_egf(egf: &str, factor: f64) -> Warning {
    let message = format!(
        "the records of the EGF {egf} are {factor:.1} times as strong as the mainshock's: the events seem to be swapped, or their units differ"
    );
    Warning::new(SWAPPED, message)
}
