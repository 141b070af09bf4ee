use std::ops::Range;

use fearless_simd::{Level, dispatch};
use nalgebra::{Matrix5, Vector5};
use rayon::prelude::*;
use seis_core::{Seconds, check};

use super::Etas;
use super::kernel::{self, Sums};
use crate::Error;
use crate::error::at_least;
use crate::omori::days_of;

const FEWEST_EVENTS: usize = 20;
const MOST_EVENTS: usize = 100_000;

/// A sequence, and the period in which the model is to explain it. Earlier events trigger but are not scored.
#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    days: Vec<f64>,
    /// Less the reference magnitude.
    magnitudes: Vec<f64>,
    /// For each scored event, how many are strictly earlier.
    earlier: Vec<usize>,
    pub(super) period: (f64, f64),
    pub(super) reference_magnitude: f64,
    pub(super) has_background: bool,
}

/// The log-likelihood with its gradient and information, in μ, ln K, ln c, α and p.
pub(super) struct Evaluation {
    pub(super) log_likelihood: f64,
    pub(super) gradient: Vector5<f64>,
    /// The sum of the outer products of each event's score.
    pub(super) information: Matrix5<f64>,
    pub(super) expected: f64,
}

pub(super) fn check_events(events: &[(f64, f64)]) -> Result<(), Error> {
    for &(day, magnitude) in events {
        check::within("time of an event (days)", day, -1e8, 1e8)?;
        check::within("magnitude", magnitude, -10.0, 11.0)?;
    }
    Ok(())
}

impl Problem {
    /// `events` are times in days with magnitudes, in any order, and at most 100,000: the cost goes
    /// as the square of their number. An event at the very start of a period that starts at zero,
    /// the mainshock, is not scored.
    pub fn new(
        mut events: Vec<(f64, f64)>,
        period: Range<Seconds>,
        reference_magnitude: f64,
    ) -> Result<Self, Error> {
        let (from, to) = days_of(&period)?;
        check::within("reference magnitude", reference_magnitude, -10.0, 11.0)?;
        check_events(&events)?;
        events.retain(|event| event.0 <= to * (1.0 + 1e-14));
        events.sort_by(|a, b| a.0.total_cmp(&b.0));
        check::count("number of events for ETAS", events.len(), 0, MOST_EVENTS)?;
        let (days, magnitudes): (Vec<f64>, Vec<f64>) = events
            .into_iter()
            .map(|(day, magnitude)| (day, magnitude - reference_magnitude))
            .unzip();
        let scored = days.iter().filter(|&&day| day > 0.0 && day >= from * (1.0 - 1e-14));
        let earlier: Vec<usize> =
            scored.map(|&day| days.partition_point(|&other| other < day)).collect();
        at_least("an ETAS fit", earlier.len(), FEWEST_EVENTS)?;
        Ok(Self {
            days,
            magnitudes,
            earlier,
            period: (from, to),
            reference_magnitude,
            has_background: true,
        })
    }

    /// Holds μ at zero. The first scored event must then have an earlier one.
    pub fn without_background(self) -> Result<Self, Error> {
        at_least("before the period, a fit with no background", self.earlier[0], 1)?;
        Ok(Self { has_background: false, ..self })
    }

    /// The times in days of the scored events.
    pub fn scored_days(&self) -> &[f64] {
        &self.days[self.days.len() - self.earlier.len()..]
    }

    /// Σ ln(rate) − ∫ rate over the period, with every pair of events summed exactly.
    pub fn log_likelihood(&self, model: &Etas) -> f64 {
        self.evaluate(model).log_likelihood
    }

    /// The same as [`log_likelihood`](Self::log_likelihood), one pair at a time as the formula reads.
    pub fn log_likelihood_plain(&self, model: &Etas) -> f64 {
        self.assemble(model, kernel::plain).log_likelihood
    }

    pub(super) fn evaluate(&self, model: &Etas) -> Evaluation {
        let level = Level::new();
        self.assemble(model, |days, magnitudes, time, alpha, p| dispatch!(level, simd => kernel::tuned(simd, days, magnitudes, time, alpha, p)))
    }

    fn assemble(
        &self,
        model: &Etas,
        sums: impl Fn(&[f64], &[f64], f64, f64, f64) -> Sums + Sync,
    ) -> Evaluation {
        let (Etas { mu, alpha, decay, .. }, k) =
            (*model, model.productivity(self.reference_magnitude));
        let at = |(day, &count): (&f64, &usize)| {
            sums(&self.days[..count], &self.magnitudes[..count], day + decay.c, alpha, decay.p)
        };
        let all: Vec<Sums> =
            self.scored_days().par_iter().zip(&self.earlier).with_min_len(64).map(at).collect();

        let (from, to) = self.period;
        let mut found = Evaluation {
            log_likelihood: 0.0,
            gradient: Vector5::new(from - to, 0.0, 0.0, 0.0, 0.0),
            information: Matrix5::zeros(),
            expected: mu * (to - from),
        };
        for [plain, by_lapse, by_magnitude, by_log] in all {
            let rate = mu + k * plain;
            let score = Vector5::new(
                1.0,
                k * plain,
                -k * decay.p * decay.c * by_lapse,
                k * by_magnitude,
                -k * by_log,
            ) / rate;
            found.log_likelihood += rate.ln();
            found.gradient += score;
            found.information += score * score.transpose();
        }
        for (day, magnitude) in self.days.iter().zip(&self.magnitudes).filter(|event| *event.0 < to)
        {
            let (first, last, productivity) =
                ((from - day).max(0.0), to - day, k * (alpha * magnitude).exp());
            let count = productivity * decay.integral(first, last);
            found.expected += count;
            found.gradient -= Vector5::new(
                0.0,
                count,
                productivity * decay.c * decay.integral_by_c(first, last),
                count * magnitude,
                -count * decay.mean_log(first, last),
            );
        }
        found.log_likelihood -= found.expected;
        found
    }

    /// The count that `model` expects by each scored event.
    pub(super) fn transformed_times(&self, model: &Etas) -> Vec<f64> {
        let (from, Etas { mu, alpha, decay, .. }) = (self.period.0, *model);
        // The integral of a power is the next power; at p = 1 a millionth aside costs no accuracy that matters here.
        let q = if (1.0 - decay.p).abs() < 1e-6 { 1e-6 } else { 1.0 - decay.p };
        let (k, level) = (model.productivity(self.reference_magnitude), Level::new());
        let at_starts = self.days.iter().zip(&self.magnitudes).map(|(day, magnitude)| {
            (alpha * magnitude).exp() * ((from - day).max(0.0) + decay.c).powf(q)
        });
        let before: Vec<f64> = [0.0]
            .into_iter()
            .chain(at_starts)
            .scan(0.0, |sum, term| Some(std::mem::replace(sum, *sum + term) + term))
            .collect();
        let at = |(day, &count): (&f64, &usize)| {
            let now = dispatch!(level, simd => kernel::tuned(simd, &self.days[..count], &self.magnitudes[..count], day + decay.c, alpha, -q))
                [0];
            mu * (day - from) + k * (now - before[count]) / q
        };
        self.scored_days().par_iter().zip(&self.earlier).with_min_len(64).map(at).collect()
    }
}
