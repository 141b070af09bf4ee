//! The plan that the data choose.
//!
//! Windows and bands scale with the corner frequency, which is measured in those windows, after an
//! alignment in those bands. So the two are found in turn, until the corner repeats. It moves on a
//! fixed ladder, which makes different first guesses end in the very same plan.
//!
//! Spectra give the corner first, since they need no sound plan. The ASTFs' duration then takes
//! over: it is what the windows must hold, and a spectrum of an odd shape does not mislead it.

use std::collections::BTreeMap;

use rayon::prelude::*;
use seis_core::summary::{median, scaled_mad};

use super::{Plan, typical_corner_hz};
use crate::astf::{Context, trial_spread_s};
use crate::deconvolution::{Cores, Solver};
use crate::observation::Observation;
use crate::records::align;
use crate::spectral::first_corner;
use crate::{Error, Problem, Records, Settings};

/// Steps of 19 % are about the error of a corner, and far less than the margins of the plan.
const STEPS_PER_OCTAVE: f64 = 4.0;
/// Each revision moves the corner by up to a factor of ten, so this many reach any.
const MAX_REVISIONS: usize = 7;
/// With no magnitude, the first windows hold this many samples to a period of the corner.
const FIRST_SAMPLES_PER_PERIOD: f64 = 200.0;
/// A corner needs this many samples to its period, or no band is left above it.
const MIN_SAMPLES_PER_PERIOD: f64 = 3.0;

/// The standard deviation in time of Brune's pulse, in periods of its corner: √2 / 2π.
const SPREAD_PERIODS: f64 = 0.225;
/// The median of fewer durations than this says less than the spectra.
const MIN_DURATIONS: usize = 4;

/// A scatter or a count under this share of another is clearly less, for a dozen stations.
const CLEAR_SHARE: f64 = 0.7;

/// What a plan is scaled by, as steps of the ladder of frequencies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Scale {
    corner: i32,
    /// The highest frequency above the noise, where that cuts into the band.
    usable: Option<i32>,
}

fn step_of(hz: f64) -> i32 {
    (hz.log2() * STEPS_PER_OCTAVE).round() as i32
}

fn hz_of(step: i32) -> f64 {
    (f64::from(step) / STEPS_PER_OCTAVE).exp2()
}

impl Scale {
    fn new(corner_hz: f64, usable_hz: f64, rate_hz: f64) -> Self {
        let corner = step_of(corner_hz.min(rate_hz / MIN_SAMPLES_PER_PERIOD));
        let is_limiting = usable_hz < super::HIGH_BAND_CORNERS * hz_of(corner);
        Self { corner, usable: is_limiting.then(|| step_of(usable_hz)) }
    }

    fn plan(self, rate_hz: f64, settings: &Settings) -> Result<Plan, Error> {
        Plan::new(hz_of(self.corner), self.usable.map_or(f64::MAX, hz_of), rate_hz, settings)
    }
}

/// The settled plan, with `observations` aligned and screened by it.
pub(crate) fn settle(
    problem: &Problem,
    observations: &mut [Observation<'_>],
    settings: &Settings,
    solver: &dyn Solver,
) -> Result<Plan, Error> {
    let rate_hz = typical_rate_hz(observations).ok_or_else(|| no_arrival_times(problem))?;
    let first_hz = match problem.main().event().moment_or_magnitude() {
        Some(moment) => typical_corner_hz(moment, problem.source_rock().vs()),
        None => rate_hz / FIRST_SAMPLES_PER_PERIOD,
    };
    let mut revision = Revision {
        problem,
        settings,
        solver,
        observations,
        rate_hz,
        usable_hz: f64::MAX,
        applied: None,
        spectral_window_s: 0.0,
        durations: BTreeMap::new(),
    };
    let guess = Scale::new(first_hz, f64::MAX, rate_hz);
    let by_spectra = revision.repeat(guess, Revision::corner_from_spectra)?;
    // Narrow supports lead to the strongest lobe, and from there wide ones lead to the whole source.
    let start = revision.scale_of_lobes(by_spectra)?.unwrap_or(by_spectra);
    let settled = revision.repeat(start, |it, plan| it.corner_from_durations(plan, Cores::Any))?;
    revision.apply(settled)?;
    settled.plan(rate_hz, settings)
}

/// How many stations gave a duration, and their scatter over their median.
#[derive(Debug, Clone, Copy)]
struct Durations {
    count: usize,
    scatter: f64,
}

struct Revision<'r, 'a> {
    problem: &'r Problem,
    settings: &'r Settings,
    solver: &'r dyn Solver,
    observations: &'r mut [Observation<'a>],
    rate_hz: f64,
    /// The highest frequency above the noise, as the spectra last showed it.
    usable_hz: f64,
    /// The longest window of the spectra so far. A shorter one would lose the plateau, and with it
    /// the corner would climb without end.
    spectral_window_s: f64,
    /// What each scale has given, where that was enough.
    durations: BTreeMap<Scale, Durations>,
    /// The scale by which the observations are aligned.
    applied: Option<Scale>,
}

impl Revision<'_, '_> {
    /// Aligns and screens the observations by the plan of `scale`.
    fn apply(&mut self, scale: Scale) -> Result<Plan, Error> {
        // A band that is set may not suit a poor guess, which then goes by the defaults.
        let plan = scale
            .plan(self.rate_hz, self.settings)
            .or_else(|_| scale.plan(self.rate_hz, &Settings::default()))?;
        if self.applied.replace(scale) != Some(scale) {
            for observation in self.observations.iter_mut() {
                observation.choose(self.problem, &plan, self.settings);
            }
            align(self.observations, &plan, self.settings);
        }
        Ok(plan)
    }

    /// Revises `scale` by the corner that `measure` finds under it, until it repeats. Of a cycle the
    /// lowest corner is taken, whose windows hold the others'.
    fn repeat(
        &mut self,
        mut scale: Scale,
        measure: impl Fn(&mut Self, &Plan) -> Result<Option<f64>, Error>,
    ) -> Result<Scale, Error> {
        let mut tried = Vec::new();
        while tried.len() < MAX_REVISIONS && !tried.contains(&scale) {
            tried.push(scale);
            let plan = self.apply(scale)?;
            let found = measure(self, &plan)?;
            if let Some(corner_hz) = found {
                scale = Scale::new(corner_hz, self.usable_hz, self.rate_hz);
            }
        }
        Ok(tried.into_iter().skip_while(|&earlier| earlier != scale).min().unwrap_or(scale))
    }

    /// The scale on which narrow supports settle, from half an octave below `near` and above it. In a
    /// band that noise hides any duration fits, so of two such scales the higher is taken if its
    /// stations agree clearly better.
    fn scale_of_lobes(&mut self, near: Scale) -> Result<Option<Scale>, Error> {
        let mut best: Option<(Scale, Durations)> = None;
        for factor in [std::f64::consts::FRAC_1_SQRT_2, std::f64::consts::SQRT_2] {
            let start = Scale::new(factor * hz_of(near.corner), self.usable_hz, self.rate_hz);
            // From between the first start and its end, the second would end there too.
            if best.is_some_and(|(lower, _)| lower.corner >= start.corner) {
                break;
            }
            let scale =
                self.repeat(start, |it, plan| it.corner_from_durations(plan, Cores::Narrow))?;
            let Some(&found) = self.durations.get(&scale) else { continue };
            let is_better = |(_, lower): (Scale, Durations)| {
                found.scatter < CLEAR_SHARE * lower.scatter
                    && found.count as f64 >= CLEAR_SHARE * lower.count as f64
            };
            if best.is_none_or(is_better) {
                best = Some((scale, found));
            }
        }
        Ok(best.map(|(scale, _)| scale))
    }

    /// Every component counts, since a poor plan rejects sound ones.
    fn corner_from_spectra(&mut self, plan: &Plan) -> Result<Option<f64>, Error> {
        self.spectral_window_s = self.spectral_window_s.max(plan.spectral_window_s);
        let ratios = self.observations.par_iter().flat_map_iter(|observation| {
            observation
                .ratios(self.spectral_window_s, |_| true, self.settings)
                .into_iter()
                .flatten()
        });
        let Some((corner_hz, usable_hz)) = first_corner(&ratios.collect::<Vec<_>>()) else {
            return Ok(None);
        };
        self.usable_hz = usable_hz;
        Ok(Some(corner_hz))
    }

    fn corner_from_durations(&mut self, plan: &Plan, cores: Cores) -> Result<Option<f64>, Error> {
        let context = Context { plan, settings: &self.settings.astf, solver: self.solver, cores };
        let spread_s = |observation: &Observation<'_>| match &observation.reading {
            Ok(reading) if observation.is_deconvolved => {
                trial_spread_s(reading, &observation.screened, &context)
            }
            _ => Ok(None),
        };
        let spreads_s =
            self.observations.par_iter().map(spread_s).collect::<Result<Vec<_>, Error>>()?;
        let spreads_s: Vec<f64> = spreads_s.into_iter().flatten().collect();
        let typical_s = median(&spreads_s).filter(|_| spreads_s.len() >= MIN_DURATIONS);
        if let (Some(scale), Some(typical_s), Some(scatter_s)) =
            (self.applied, typical_s, scaled_mad(&spreads_s))
        {
            self.durations.insert(
                scale,
                Durations { count: spreads_s.len(), scatter: scatter_s / typical_s },
            );
        }
        Ok(typical_s.map(|spread_s| SPREAD_PERIODS / spread_s))
    }
}

fn typical_rate_hz(observations: &[Observation<'_>]) -> Option<f64> {
    let readings = observations.iter().filter_map(|observation| observation.reading.as_ref().ok());
    let components = readings.flat_map(|reading| &reading.components);
    median(&components.map(|component| component.rate_hz()).collect::<Vec<_>>())
}

/// Names the event that lacks both an origin time and picks.
fn no_arrival_times(problem: &Problem) -> Error {
    let is_timed =
        |records: &Records| records.event().time.is_some() || !records.picks().is_empty();
    let untimed_egf = problem.egfs().iter().find(|egf| !is_timed(egf));
    let untimed = untimed_egf.filter(|_| is_timed(problem.main())).unwrap_or(problem.main());
    Error::NoArrivalTimes(untimed.event().id.clone())
}
