//! SAC's time markers against predicted times and the records' spans.

use std::collections::BTreeMap;

use seis_core::summary::median;
use seis_core::{Marker, Phase, Pick, Seconds, Time, Trace, Warning, Wave};
use serde::{Deserialize, Serialize};

use super::Settings;
use super::finding::listed;

/// Analysts put P in `a` and S in `t0`, or P in `t1` and S in `t2`.
const HABITS: [(&str, Wave); 4] =
    [("a", Wave::P), ("t0", Wave::S), ("t1", Wave::P), ("t2", Wave::S)];
/// A usual model predicts the median travel time to within this factor, and S is 1.7 times P.
const MODEL_ERROR: f64 = 1.2;
/// Stations tell a wave by its moveout if their P times differ by this much.
const MIN_MOVEOUT_S: f64 = 1.0;
/// One marker may miss what the others lead one to expect by this share of its travel time.
const MAX_MISS_SHARE: f64 = 0.35;
/// It may always miss by this much, which sediments or a wrong depth can give.
const MAX_MISS_S: f64 = 2.0;

/// What a setting says that a marker holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum MarkerUse {
    /// The P arrival.
    #[serde(alias = "p")]
    P,
    /// The S arrival.
    #[serde(alias = "s")]
    S,
    /// Nothing of use.
    #[serde(rename = "ignore")]
    Ignore,
}

/// A marker with the predicted P and S travel times to its station, in seconds.
struct Timed<'a> {
    marker: &'a Marker,
    travel_s: Option<[f64; 2]>,
}

impl Timed<'_> {
    fn travel_s(&self, wave: Wave) -> Option<f64> {
        Some(self.travel_s?[usize::from(wave != Wave::P)])
    }
}

/// The wave that the markers of one name fit: by their times after the origin, or else by their
/// moveout, which needs no origin time.
fn fitting_wave(markers: &[&Timed<'_>], origin: Option<Time>) -> Option<Wave> {
    let fits = |ratios: Vec<f64>| {
        median(&ratios).is_some_and(|ratio| (MODEL_ERROR.recip()..MODEL_ERROR).contains(&ratio))
    };
    let by_time = |&wave: &Wave| {
        let ratio =
            |it: &&Timed<'_>| Some((it.marker.pick.time - origin?).as_s() / it.travel_s(wave)?);
        fits(markers.iter().filter_map(ratio).collect())
    };
    let by_moveout = |&wave: &Wave| {
        let mut slopes = Vec::new();
        for (first, second) in markers.iter().flat_map(|a| markers.iter().map(move |b| (a, b))) {
            let apart_s = |wave| Some(second.travel_s(wave)? - first.travel_s(wave)?);
            if apart_s(Wave::P).is_some_and(|apart_s| apart_s > MIN_MOVEOUT_S) {
                let later_s = (second.marker.pick.time - first.marker.pick.time).as_s();
                slopes.extend(apart_s(wave).map(|apart_s| later_s / apart_s));
            }
        }
        fits(slopes)
    };
    let waves = [Wave::P, Wave::S];
    waves.into_iter().find(by_time).or_else(|| waves.into_iter().find(by_moveout))
}

/// The wave of each unlabelled marker's name. A name leaves its habit if its times fit the other
/// wave, unless that makes it a second P.
fn unlabelled_waves<'a>(
    timed: &[Timed<'a>],
    origin: Option<Time>,
) -> BTreeMap<&'a str, (Wave, bool)> {
    let named = |name: &str| -> Vec<&Timed<'a>> {
        timed.iter().filter(|it| it.marker.name == name && !it.marker.is_labelled).collect()
    };
    let mut found = Vec::new();
    for (name, habit) in HABITS {
        let markers = named(name);
        if !markers.is_empty() {
            // SAC itself defines `a` as the first arrival.
            found.push((name, habit, fitting_wave(&markers, origin).filter(|_| name != "a")));
        }
    }
    let is_held = |wave| {
        found.iter().any(|&(_, habit, fit)| habit == wave && fit.is_none_or(|it| it == wave))
    };
    // In a slow crust P comes when a usual model expects S. A `t2` shows that `t1` is still the P.
    let has_t2 = found.iter().any(|it| it.0 == "t2");
    let decide = |&(name, habit, fit): &(&'a str, Wave, Option<Wave>)| match fit {
        _ if name == "t1" && has_t2 => (name, (habit, false)),
        Some(wave) if wave != habit && (wave == Wave::S || !is_held(wave)) => (name, (wave, true)),
        _ => (name, (habit, false)),
    };
    found.iter().map(decide).collect()
}

/// The picks that `markers` hold: at most one P and one S for each station.
///
/// A marker's wave comes from the settings, its label, its times or its name's habit, in that
/// order. One that lies outside its station's `traces`, or far from its predicted time, is left
/// out with a warning. `travel` gives the P and S travel times to a pick's station.
pub fn picks_from_markers(
    markers: &[Marker],
    traces: &[Trace],
    origin: Option<Time>,
    travel: &dyn Fn(&Pick) -> Option<[Seconds; 2]>,
    settings: &Settings,
    warnings: &mut Vec<Warning>,
) -> Vec<Pick> {
    let set = |marker: &Marker| {
        let entry = settings.markers.iter().find(|it| it.0.eq_ignore_ascii_case(&marker.name));
        entry.map(|entry| *entry.1)
    };
    let (mut timed, mut ignored) = (Vec::new(), Vec::new());
    let may_be_pick = |marker: &&Marker| match set(marker) {
        Some(meaning) => meaning != MarkerUse::Ignore,
        None if marker.is_labelled => marker.pick.phase.wave().is_some(),
        None => HABITS.iter().any(|habit| habit.0 == marker.name),
    };
    for marker in markers.iter().filter(may_be_pick) {
        let pick = &marker.pick;
        let holds = |trace: &Trace| {
            pick.is_at(&trace.id().network, &trace.id().station)
                && (trace.start()..=trace.end()).contains(&pick.time)
        };
        if traces.iter().any(holds) {
            timed.push(Timed {
                marker,
                travel_s: travel(pick).map(|times| times.map(Seconds::as_s)),
            });
        } else {
            ignored.push(format!("{} of {} lies outside the record", marker.name, pick.station));
        }
    }

    let guessed = unlabelled_waves(&timed, origin);
    let mut meant: Vec<(u8, Wave, &Timed<'_>)> = Vec::new();
    for it in &timed {
        let meaning = match (set(it.marker), it.marker.is_labelled) {
            (Some(MarkerUse::P), _) => Some((0, Wave::P)),
            (Some(_), _) => Some((0, Wave::S)),
            (None, true) => it.marker.pick.phase.wave().map(|wave| (1, wave)),
            (None, false) => guessed.get(it.marker.name.as_str()).map(|guess| (2, guess.0)),
        };
        meant.extend(meaning.map(|(rank, wave)| (rank, wave, it)));
    }
    meant.sort_by_key(|&(rank, wave, it)| (wave, rank, &it.marker.name));

    // The origin time that each marker implies. An error that all share is the origin's.
    let implied =
        |wave: Wave, it: &Timed<'_>| Some(it.marker.pick.time - Seconds::new(it.travel_s(wave)?));
    let origins: Vec<Time> = meant.iter().filter_map(|&(_, wave, it)| implied(wave, it)).collect();
    let usual = origins.first().filter(|_| origins.len() > 2).and_then(|&first| {
        let offsets: Vec<f64> = origins.iter().map(|&time| (time - first).as_s()).collect();
        Some(first + Seconds::new(median(&offsets)?))
    });

    let (mut picks, mut assumed) = (Vec::<Pick>::new(), BTreeMap::new());
    for (rank, wave, it) in meant {
        let (name, mut pick) = (&it.marker.name, it.marker.pick.clone());
        let here = || picks.iter().filter(|other| other.is_at(&pick.network, &pick.station));
        let precedes_p = wave == Wave::S
            && here().any(|other| other.phase.wave() == Some(Wave::P) && other.time >= pick.time);
        // Several labelled readings of one wave are all the analyst's.
        if rank != 1 && (precedes_p || here().any(|other| other.phase.wave() == Some(wave))) {
            continue;
        }
        let miss_s =
            implied(wave, it).zip(usual.or(origin)).map(|(own, usual)| (own - usual).as_s());
        let limit_s = MAX_MISS_S.max(MAX_MISS_SHARE * it.travel_s(wave).unwrap_or(0.0));
        if let Some(miss_s) = miss_s.filter(|miss_s| rank > 0 && miss_s.abs() > limit_s) {
            ignored.push(format!("{name} of {} misses {wave} by {miss_s:.1} s", pick.station));
            continue;
        }
        if rank != 1 {
            pick.phase = if wave == Wave::P { Phase::P } else { Phase::S };
        }
        if rank == 2 {
            let by_times = guessed.get(name.as_str()).is_some_and(|guess| guess.1);
            let reason = if by_times { ", whose times it fits" } else { "" };
            assumed.insert(name, format!("{name} as {wave}{reason}"));
        }
        picks.push(pick);
    }

    if !assumed.is_empty() {
        let taken = assumed.into_values().collect::<Vec<_>>().join("; ");
        let message = format!(
            "SAC markers without a label are taken: {taken}. The setting `markers` maps or ignores them"
        );
        warnings.push(Warning::new("marker_assumed", message));
    }
    ignored.dedup();
    if !ignored.is_empty() {
        warnings.push(Warning::new(
            "marker_ignored",
            format!("these SAC markers are left out: {}", listed(ignored)),
        ));
    }
    picks
}
