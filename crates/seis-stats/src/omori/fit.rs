use std::ops::Range;

use nalgebra::{Matrix3, Vector3};
use seis_core::{Estimate, Seconds, check};
use serde::{Deserialize, Serialize};

use super::{Decay, Omori, Residuals, days_of};
use crate::Error;
use crate::error::at_least;

const FEWEST_EVENTS: usize = 10;
const LARGEST_P: f64 = 20.0;
/// c is tried from 10⁻¹⁰ to 10 times the end of the period, at this many values a decade.
const STEPS_PER_DECADE: i32 = 16;

/// The law that is most likely for a sequence.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fit {
    /// K, in events times daysᵖ⁻¹. The intervals are those of the profile likelihood, which hold
    /// where c is at or near zero and the standard errors do not.
    pub k: Estimate,
    /// c.
    pub c_days: Estimate,
    /// p.
    pub p: Estimate,
    /// The covariance of K, c and p: the inverse of the expected information (Ogata 1983).
    pub covariance: [[f64; 3]; 3],
    /// Σ ln(rate) − ∫ rate, with rates per day.
    pub log_likelihood: f64,
    /// Akaike's criterion.
    pub aic: f64,
    /// The number of events in the period.
    pub n: usize,
    /// The start of the period.
    pub start_days: f64,
    /// Its end.
    pub end_days: f64,
    /// How well the law describes them.
    pub residuals: Residuals,
}

/// The likelihood at one c, where K has a closed form and p a single maximum.
#[derive(Clone, Copy)]
struct Slice {
    c: f64,
    n: f64,
    log_sum: f64,
    period: (f64, f64),
    best_p: f64,
}

/// Where `is_before` turns false between `before` and `after`, which may be in either order.
fn bisect(mut before: f64, mut after: f64, steps: usize, is_before: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..steps {
        let middle = 0.5 * (before + after);
        *(if is_before(middle) { &mut before } else { &mut after }) = middle;
    }
    0.5 * (before + after)
}

impl Slice {
    fn new(days: &[f64], period: (f64, f64), c: f64) -> Self {
        // One logarithm serves eight events, whose product cannot leave the range of a float.
        let log_sum: f64 =
            days.chunks(8).map(|chunk| chunk.iter().map(|day| day + c).product::<f64>().ln()).sum();
        let n = days.len() as f64;
        let best_p = bisect(0.0, LARGEST_P, 50, |p| {
            Decay { c, p }.mean_log(period.0, period.1) > log_sum / n
        });
        Self { c, n, log_sum, period, best_p }
    }

    fn k(&self, p: f64) -> f64 {
        self.n / Decay { c: self.c, p }.integral(self.period.0, self.period.1)
    }

    fn log_likelihood(&self, p: f64) -> f64 {
        self.n * (self.k(p).ln() - 1.0) - p * self.log_sum
    }

    fn peak(&self) -> f64 {
        self.log_likelihood(self.best_p)
    }

    fn rises_with_c(&self, days: &[f64]) -> bool {
        let by_c = Decay { c: self.c, p: self.best_p }.integral_by_c(self.period.0, self.period.1);
        -self.best_p * days.iter().map(|day| (day + self.c).recip()).sum::<f64>()
            > self.k(self.best_p) * by_c
    }

    /// The ranges of p and K at this c within which the log-likelihood stays above `floor`.
    fn ranges(&self, floor: f64) -> [[f64; 2]; 2] {
        let [low, high] = [0.0, LARGEST_P]
            .map(|limit| bisect(self.best_p, limit, 30, |p| self.log_likelihood(p) > floor));
        let ks = (0..=24).map(|step| low + (high - low) * f64::from(step) / 24.0).flat_map(|p| {
            let spare = self.log_likelihood(p) - floor;
            [0.0, 10.0].map(|limit| {
                self.k(p)
                    * bisect(1.0, limit, 30, |factor| self.n * (factor - 1.0 - factor.ln()) < spare)
            })
        });
        [[low, high], ks.fold([f64::MAX, 0.0], |[least, most], k| [least.min(k), most.max(k)])]
    }
}

/// The integral of ∇rate ∇rateᵀ / rate, by Simpson's rule in ln(t + c), and its inverse.
fn covariance(k: f64, Decay { c, p }: Decay, (from, to): (f64, f64)) -> Matrix3<f64> {
    const STEPS: i32 = 2000;
    let (start, step) = ((from + c).ln(), ((to + c) / (from + c)).ln() / f64::from(STEPS));
    let term = |index: i32| {
        let (u, weight) = (
            start + step * f64::from(index),
            if index % STEPS == 0 { 1.0 } else { f64::from(2 + 2 * (index % 2)) },
        );
        let score = Vector3::new(k.recip(), -p * (-u).exp(), -u);
        score * score.transpose() * (weight * step / 3.0 * k * ((1.0 - p) * u).exp())
    };
    (0..=STEPS).map(term).sum::<Matrix3<f64>>().try_inverse().unwrap_or_else(Matrix3::zeros)
}

/// Fits the law by maximum likelihood to those of `days` that lie in `period`, ends included.
///
/// It maximises Σ ln rate(tᵢ) − ∫ rate dt (Ogata 1983), which takes the events for a Poisson process
/// that is completely recorded, with no background.
///
/// The search is global: c runs over a grid, with zero if the period starts later, and is then
/// refined. It is an error if there are under ten events, or if they do not decay as a power.
pub fn fit(days: &[f64], period: Range<Seconds>, level: f64) -> Result<Fit, Error> {
    let (span, drop) = (days_of(&period)?, crate::normal_quantile(level)?.powi(2) / 2.0);
    days.iter().try_for_each(|&day| {
        check::finite("time of an aftershock (days)", day).map(std::mem::drop)
    })?;
    // A period in seconds comes back as days with a rounding error.
    let mut days: Vec<f64> = days
        .iter()
        .copied()
        .filter(|day| (span.0 * (1.0 - 1e-14)..=span.1 * (1.0 + 1e-14)).contains(day))
        .collect();
    days.sort_by(f64::total_cmp);
    at_least("an Omori fit", days.len(), FEWEST_EVENTS)?;

    let slice = |c: f64| Slice::new(&days, span, c);
    let grid = (-10 * STEPS_PER_DECADE..=STEPS_PER_DECADE)
        .map(|step| span.1 * 10f64.powf(f64::from(step) / f64::from(STEPS_PER_DECADE)));
    let mut slices: Vec<Slice> =
        (span.0 > 0.0).then_some(0.0).into_iter().chain(grid).map(slice).collect();
    let top = (0..slices.len())
        .rev()
        .max_by(|&a, &b| slices[a].peak().total_cmp(&slices[b].peak()))
        .unwrap_or(0);
    let Some(after) = slices.get(top + 1) else { return Err(Error::NoDecay { count: days.len() }) };
    let is_on_the_edge =
        !slices[0].rises_with_c(&days) && slices[0].peak() > slices[top].peak() - 1e-9;
    let best = if is_on_the_edge {
        slices[0]
    } else {
        slice(bisect(slices[top.saturating_sub(1)].c, after.c, 36, |c| {
            slice(c).rises_with_c(&days)
        }))
    };
    let (floor, (k, p)) = (best.peak() - drop, (best.k(best.best_p), best.best_p));
    // A constant rate has two parameters fewer.
    if p > 0.999 * LARGEST_P || best.log_likelihood(0.0) > best.peak() - 2.0 {
        return Err(Error::NoDecay { count: days.len() });
    }

    let edge = |outside: Option<&Slice>, end: f64| {
        outside.map_or(end, |outside| bisect(best.c, outside.c, 20, |c| slice(c).peak() > floor))
    };
    let is_outside = |slice: &&Slice| slice.peak() < floor;
    let c_low = edge(slices.iter().rev().filter(|slice| slice.c < best.c).find(is_outside), 0.0);
    let c_high =
        edge(slices.iter().filter(|slice| slice.c > best.c).find(is_outside), 10.0 * span.1);
    slices.retain(|slice| (c_low..=c_high).contains(&slice.c));
    slices.extend(
        (0..=12)
            .map(|step| c_low + (c_high - c_low) * f64::from(step) / 12.0)
            .filter(|c| c + span.0 > 0.0)
            .map(slice)
            .chain([best]),
    );
    let widen = |all: [[f64; 2]; 2], next: [[f64; 2]; 2]| {
        [0, 1].map(|index| [all[index][0].min(next[index][0]), all[index][1].max(next[index][1])])
    };
    let [ps, ks] = slices.iter().map(|slice| slice.ranges(floor)).fold([[p, p], [k, k]], widen);

    let decay = Decay { c: best.c, p };
    Ok(Fit {
        k: Estimate::new(k, ks[0], ks[1], level),
        c_days: Estimate::new(best.c, c_low, c_high, level),
        p: Estimate::new(p, ps[0], ps[1], level),
        covariance: covariance(k, decay, span).into(),
        log_likelihood: best.peak(),
        aic: 6.0 - 2.0 * best.peak(),
        n: days.len(),
        start_days: span.0,
        end_days: span.1,
        residuals: Residuals::new(
            days.iter().map(|&day| k * decay.integral(span.0, day)).collect(),
            days.len() as f64,
        ),
    })
}

impl Fit {
    /// The law itself.
    pub fn law(&self) -> Omori {
        Omori { k: self.k.value, decay: Decay { c: self.c_days.value, p: self.p.value } }
    }

    /// The standard errors of K, c and p.
    pub fn standard_errors(&self) -> [f64; 3] {
        [0, 1, 2].map(|index| self.covariance[index][index].max(0.0).sqrt())
    }

    /// The expected number of events in `period`. The interval is that of the expectation, from the
    /// covariance; the number itself scatters about it as Poisson's does, or more.
    pub fn expected(&self, period: Range<Seconds>) -> Result<Estimate, Error> {
        let ((from, to), law) = (days_of(&period)?, self.law());
        let count = law.expected(period)?;
        let gradient = Vector3::new(
            law.k.recip(),
            law.k * law.decay.integral_by_c(from, to) / count,
            -law.decay.mean_log(from, to),
        );
        let variance = gradient.dot(&(Matrix3::from(self.covariance) * gradient)).max(0.0);
        let factor = (crate::normal_quantile(self.p.level)? * variance.sqrt()).min(50.0).exp();
        Ok(Estimate::new(count, count / factor, count * factor, self.p.level))
    }
}
