use nalgebra::{Matrix5, Vector5};
use seis_core::{Control, Estimate, Observer, Progress, StopReason, Warning};
use serde::{Deserialize, Serialize};

use super::likelihood::Evaluation;
use super::{Etas, Problem};
use crate::Error;
use crate::omori::{Decay, Residuals};

/// The limits of μ, ln K, ln c, α and p.
const LOWER: [f64; 5] = [0.0, -200.0, -18.0, 0.0, 0.2];
const UPPER: [f64; 5] = [f64::MAX, 200.0, 7.0, 6.0, 5.0];
const NAMES: [&str; 5] = ["mu", "K", "c", "alpha", "p"];
/// The share of the events that is background, c in days, and α, for each start.
const STARTS: [[f64; 3]; 2] = [[0.02, 0.01, 2.3], [0.4, 0.003, 1.0]];
const MOST_STEPS: usize = 300;
/// The search ends when a full step promises less log-likelihood than this.
const TOLERANCE: f64 = 1e-8;

/// The ETAS model that is most likely for a sequence.
///
/// The intervals come from the information matrix, and are normal in ln K and ln c. The parameters
/// trade off strongly, and missing early aftershocks bias all of them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fit {
    /// The background rate μ.
    pub mu_per_day: Estimate,
    /// K, for an event of the reference magnitude.
    pub k: Estimate,
    /// c.
    pub c_days: Estimate,
    /// α, per unit of magnitude.
    pub alpha: Estimate,
    /// p.
    pub p: Estimate,
    /// The reference magnitude.
    pub reference_magnitude: f64,
    /// Σ ln(rate) − ∫ rate, with rates per day.
    pub log_likelihood: f64,
    /// Akaike's criterion, to compare with that of an Omori fit to the same events.
    pub aic: f64,
    /// The number of scored events.
    pub n: usize,
    /// How well the model describes them.
    pub residuals: Residuals,
    /// How often the likelihood was computed.
    pub evaluations: u64,
    /// Why the search stopped.
    pub stop: StopReason,
    /// What to know before trusting it.
    pub warnings: Vec<Warning>,
}

impl Fit {
    /// The model itself.
    pub fn model(&self) -> Etas {
        Etas {
            mu: self.mu_per_day.value,
            k: self.k.value,
            alpha: self.alpha.value,
            decay: Decay { c: self.c_days.value, p: self.p.value },
            reference_magnitude: self.reference_magnitude,
        }
    }
}

struct Search<'a> {
    problem: &'a Problem,
    observer: &'a dyn Observer,
    evaluations: u64,
}

struct Point {
    parameters: Vector5<f64>,
    found: Evaluation,
}

impl Point {
    /// `matrix` with the parameters that press against a limit cut out of it.
    fn free_part(
        &self,
        mut matrix: Matrix5<f64>,
        has_background: bool,
    ) -> (Matrix5<f64>, Vector5<f64>) {
        let mut gradient = self.found.gradient;
        for index in 0..5 {
            let (value, slope) = (self.parameters[index], gradient[index]);
            if (value <= LOWER[index] && slope <= 0.0)
                || (value >= UPPER[index] && slope >= 0.0)
                || (index == 0 && !has_background)
                || matrix[(index, index)] <= 0.0
            {
                matrix.fill_row(index, 0.0);
                matrix.fill_column(index, 0.0);
                (matrix[(index, index)], gradient[index]) = (1e30, 0.0);
            }
        }
        (matrix, gradient)
    }
}

impl Search<'_> {
    fn model(&self, parameters: &Vector5<f64>) -> Etas {
        let decay = Decay { c: parameters[2].exp(), p: parameters[4] };
        Etas {
            mu: parameters[0],
            k: parameters[1].exp(),
            alpha: parameters[3],
            decay,
            reference_magnitude: self.problem.reference_magnitude,
        }
    }

    fn at(&mut self, parameters: Vector5<f64>) -> Point {
        let parameters =
            Vector5::from_fn(|index, _| parameters[index].clamp(LOWER[index], UPPER[index]));
        self.evaluations += 1;
        Point { parameters, found: self.problem.evaluate(&self.model(&parameters)) }
    }

    fn start(&mut self, [share, c, alpha]: [f64; 3]) -> Point {
        let (count, (from, to)) = (self.problem.scored_days().len() as f64, self.problem.period);
        let background = if self.problem.has_background { share * count } else { 0.0 };
        let mut trial = self.at(Vector5::new(background / (to - from), 0.0, c.ln(), alpha, 1.1));
        trial.parameters[1] =
            ((count - background) / (trial.found.expected - background).max(1e-80)).ln();
        self.at(trial.parameters)
    }

    /// Scoring with Marquardt's damping. The information is corrected along the last step by a
    /// secant update, which keeps convergence fast where the model does not fit.
    fn climb(&mut self, mut point: Point) -> (Point, StopReason) {
        let (mut damping, mut curvature) = (1e-3, point.found.information);
        for step in 0..MOST_STEPS {
            if self.observer.observe(Progress::new("ETAS", step as u64, MOST_STEPS as u64))
                == Control::Cancel
            {
                return (point, StopReason::Cancelled);
            }
            let (matrix, gradient) = point.free_part(curvature, self.problem.has_background);
            let solve = |damping: f64| {
                (matrix + Matrix5::from_diagonal(&matrix.diagonal()) * damping)
                    .cholesky()
                    .map_or(Vector5::zeros(), |factors| factors.solve(&gradient))
            };
            if solve(1e-10).dot(&gradient) < TOLERANCE || damping > 1e10 {
                return (point, StopReason::Converged);
            }
            let next = self.at(point.parameters + solve(damping));
            if next.found.log_likelihood > point.found.log_likelihood {
                let (moved, turned) = (
                    next.parameters - point.parameters,
                    point.found.gradient - next.found.gradient,
                );
                let is_near = next.found.log_likelihood - point.found.log_likelihood < 0.5;
                curvature = if is_near { curvature } else { next.found.information };
                let pushed = curvature * moved;
                if is_near && turned.dot(&moved) > 0.05 * pushed.dot(&moved) {
                    curvature += turned * turned.transpose() / turned.dot(&moved)
                        - pushed * pushed.transpose() / pushed.dot(&moved);
                }
                (point, damping) = (next, damping / 10.0);
            } else {
                damping = (damping * 10.0).max(1e-4);
            }
        }
        (point, StopReason::IterationLimit)
    }
}

/// Fits the model by maximum likelihood, from two starts. It needs no starting values.
///
/// The likelihood is Σ ln rate(tᵢ) − ∫ rate dt over the period (Ogata 1988), with every pair of events
/// summed exactly, so the cost goes as the square of their number. The catalogue must be complete:
/// aftershocks that are missing just after a large event bias c and α.
pub fn fit(problem: &Problem, level: f64, observer: &dyn Observer) -> Result<Fit, Error> {
    let quantile = crate::normal_quantile(level)?;
    let mut search = Search { problem, observer, evaluations: 0 };
    let [first, second] = STARTS.map(|start| {
        let start = search.start(start);
        search.climb(start)
    });
    let is_cancelled = second.1 == StopReason::Cancelled;
    let (best, stop) =
        if second.0.found.log_likelihood > first.0.found.log_likelihood { second } else { first };
    let log_likelihood =
        seis_core::check::finite("log-likelihood of the ETAS model", best.found.log_likelihood)?;

    let covariance = best.free_part(best.found.information, problem.has_background).0.try_inverse();
    let estimate = |index: usize| {
        let (value, half) = (
            best.parameters[index],
            covariance.map_or(f64::MAX, |matrix| quantile * matrix[(index, index)].abs().sqrt()),
        );
        Estimate::new(
            value,
            (value - half).max(LOWER[index]),
            (value + half).min(UPPER[index]),
            level,
        )
    };
    let at_limit =
        (1..5).filter(|&index| [LOWER[index], UPPER[index]].contains(&best.parameters[index]));
    let mut warnings: Vec<Warning> = at_limit
        .map(|index| {
            Warning::new(
                "etas_at_limit",
                format!(
                    "the ETAS parameter {} lies at a limit of its range, and has no interval",
                    NAMES[index]
                ),
            )
        })
        .collect();
    if stop == StopReason::IterationLimit {
        warnings.push(Warning::new(
            "not_converged",
            "the ETAS search ran out of steps, so its likelihood may not be the greatest",
        ));
    }
    Ok(Fit {
        mu_per_day: estimate(0),
        k: estimate(1).map(f64::exp),
        c_days: estimate(2).map(f64::exp),
        alpha: estimate(3),
        p: estimate(4),
        reference_magnitude: problem.reference_magnitude,
        log_likelihood,
        aic: if problem.has_background { 10.0 } else { 8.0 } - 2.0 * log_likelihood,
        n: problem.scored_days().len(),
        residuals: Residuals::new(
            problem.transformed_times(&search.model(&best.parameters)),
            best.found.expected,
        ),
        evaluations: search.evaluations,
        stop: if is_cancelled { StopReason::Cancelled } else { stop },
        warnings,
    })
}
