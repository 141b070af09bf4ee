//! Rounds of locations and corrections over all events.

use std::collections::HashSet;

use rayon::prelude::*;
use seis_core::{Observer, StopReason, Ticker};

use crate::event::{Context, Event};
use crate::noise::{LEAST_PATHS, Sample};
use crate::{Cycle, Misfit, Noise, Solver, corrections, moho};

/// The noise is fitted to at most about this many residuals of each wave.
const MOST_SAMPLES: usize = 6000;
/// The cycles with static terms, and at each radius on the way down.
const STATIC_CYCLES: usize = 4;
const PASSING_CYCLES: usize = 3;
/// Each scale of the terms is this many times as wide as the next.
const SCALE_RATIO: f64 = 3.0;

#[derive(Clone)]
pub(crate) struct Sequence<'a> {
    pub(crate) context: Context<'a>,
    pub(crate) events: Vec<Event<'a>>,
    pub(crate) cycles: Vec<Cycle>,
    pub(crate) moho_dips_deg: Vec<Option<f64>>,
    pub(crate) stop: StopReason,
    pub(crate) stage: &'static str,
    solver: &'a dyn Solver,
    observer: &'a dyn Observer,
}

impl<'a> Sequence<'a> {
    pub(crate) fn new(
        context: Context<'a>,
        solver: &'a dyn Solver,
        observer: &'a dyn Observer,
    ) -> Self {
        let events =
            context.problem.events.iter().map(|gather| Event::new(gather, &context)).collect();
        Self {
            context,
            events,
            cycles: Vec::new(),
            moho_dips_deg: Vec::new(),
            stop: StopReason::Completed,
            stage: "locating",
            solver,
            observer,
        }
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.stop == StopReason::Cancelled
    }

    /// Locates every event. A cancelled round is finished by polishing, so that each event that has
    /// a location agrees with its corrections.
    fn round(&mut self, misfit: Misfit, searches: bool) {
        let (ticker, was_cancelled) = (Ticker::new(self.observer), self.is_cancelled());
        let stage = ticker.stage(self.stage, self.events.len());
        self.events.par_chunks_mut(32).for_each(|events| {
            let is_cancelled = was_cancelled || ticker.is_cancelled();
            let solver = Some(self.solver).filter(|_| searches && !is_cancelled);
            for event in events.iter_mut().filter(|event| solver.is_some() || event.best.is_ok()) {
                event.locate(&self.context, misfit, solver);
            }
            if searches && !is_cancelled {
                stage.advance(events.len());
            }
        });
        self.stop = ticker.stop_or(self.stop);
    }

    pub(crate) fn located(&self) -> impl Iterator<Item = &Event<'a>> + Clone {
        self.events.iter().filter(|event| event.best.is_ok())
    }

    fn calibrate(&mut self) {
        let weights = &self.context.settings.weights;
        if !weights.calibrate {
            return;
        }
        let fit_wave = |is_s: bool| {
            let picks = self.located().flat_map(Event::picks);
            let picks = picks.filter(|(reading, fit)| {
                self.context.is_s(reading) == is_s && fit.taper > 0.0 && fit.leverage < 0.9
            });
            let stride = picks.clone().count().div_ceil(MOST_SAMPLES).max(1);
            // Times within 5 % of each other at one station count as one path, until terms take it out.
            let mut paths = HashSet::new();
            for (reading, fit) in picks.clone() {
                paths.insert((reading.channel, (20.0 * fit.travel.time_s.ln()) as i32));
                if paths.len() >= LEAST_PATHS {
                    break;
                }
            }
            let paths = if self.cycles.is_empty() { paths.len() } else { picks.clone().count() };
            let samples: Vec<Sample> = (picks.step_by(stride))
                .map(|(reading, fit)| Sample {
                    stated_s: self.context.stated_s(reading),
                    travel_s: fit.travel.time_s,
                    squared_s2: fit.residual_s.powi(2) / (1.0 - fit.leverage),
                })
                .collect();
            Noise::fitted(weights, &samples, paths)
        };
        self.context.noise = [false, true].map(fit_wave);
    }

    pub(crate) fn smad_s(&self) -> f64 {
        let fits = self.located().flat_map(|event| &event.fits);
        let mut residuals: Vec<f64> =
            fits.filter(|fit| fit.taper > 0.0).map(|fit| fit.residual_s).collect();
        let centre = middle(&mut residuals);
        residuals.iter_mut().for_each(|residual| *residual = (*residual - centre).abs());
        1.4826 * middle(&mut residuals)
    }

    /// Locates each event without station terms. The search is robust whatever the misfit, since
    /// that is what finds the outliers.
    pub(crate) fn start(&mut self) {
        let settings = self.context.settings;
        self.round(Misfit::Robust, true);
        for pass in 0..2 {
            if settings.moho_dip {
                self.moho_dips_deg = moho::update(&mut self.events, &self.context);
                self.round(Misfit::Robust, false);
            }
            self.calibrate();
            self.round(if pass == 0 { Misfit::Robust } else { settings.misfit }, false);
        }
        self.cycles.push(Cycle { radius_km: None, smad_s: self.smad_s() });
    }

    /// One update of the terms and of the locations. It gives the relative change of the SMAD.
    fn cycle(&mut self, radius_km: Option<f64>, searches: bool) -> f64 {
        let scales = radius_km.into_iter().flat_map(|radius| [SCALE_RATIO * radius, radius]);
        let radii: Vec<f64> = [f64::INFINITY].into_iter().chain(scales).collect();
        corrections::update(&mut self.events, &self.context, &radii);
        self.calibrate();
        self.round(self.context.settings.misfit, searches);
        let (before, smad_s) =
            (self.cycles.last().map_or(0.0, |cycle| cycle.smad_s), self.smad_s());
        self.cycles.push(Cycle { radius_km, smad_s });
        (smad_s - before).abs() / smad_s.max(1e-6)
    }

    /// The few cycles of one step of a shrinking radius; `None` is the static step.
    pub(crate) fn pass_through(&mut self, radius_km: Option<f64>) {
        for cycle in 0..if radius_km.is_some() { PASSING_CYCLES } else { STATIC_CYCLES } {
            if !self.is_cancelled() {
                self.cycle(radius_km, cycle == 1);
            }
        }
    }

    /// Cycles at the final radius until the SMAD settles.
    pub(crate) fn settle(&mut self, radius_km: Option<f64>) {
        let cycles = &self.context.settings.cycles;
        for cycle in 0..cycles.max_count {
            if self.is_cancelled() {
                return;
            }
            // In between, the terms change too little to open a new minimum.
            let change = self.cycle(radius_km, cycle % 3 == 0);
            if cycle > 0 && change < cycles.tolerance && !self.is_cancelled() {
                self.stop = StopReason::Converged;
                return;
            }
        }
        if cycles.tolerance > 0.0 && !self.is_cancelled() {
            self.stop = StopReason::IterationLimit;
        }
    }
}

/// The median, or zero if there are no values. It reorders them.
pub(crate) fn middle(values: &mut [f64]) -> f64 {
    if values.is_empty() {
        0.0
    } else {
        *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
    }
}
