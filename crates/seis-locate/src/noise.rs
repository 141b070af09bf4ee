//! The errors of the picks, and their fit to the residuals.

use serde::{Deserialize, Serialize};

use crate::Weights;

/// The standard error σ of the picks of one wave:
///
/// σ² = (`pick_factor` · u / w)² + `floor_s`² + (`model_error` · T)²
///
/// u is the pick's stated uncertainty, else [`Weights::pick_error_s`] (twice that for S), w its
/// weight and T its travel time. The last term is what weights picks by distance.
///
/// The three parts are fitted to the residuals. Before any correction, events that share a path share
/// its error, so the last is fitted only if there are 30 distinct paths, and is zero otherwise.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Noise {
    /// The factor on stated errors.
    pub pick_factor: f64,
    /// The error that every pick has.
    pub floor_s: f64,
    /// The error for each second of travel.
    pub model_error: f64,
}

/// One residual, freed of the shrinking that the fit of its own event causes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sample {
    pub(crate) stated_s: f64,
    pub(crate) travel_s: f64,
    pub(crate) squared_s2: f64,
}

/// Squares are capped at this many variances, and beyond `IGNORED` they are left out.
const CAPPED: f64 = 6.25;
const IGNORED: f64 = 25.0;
/// The mean of a capped χ² of one degree of freedom.
const CAPPED_MEAN: f64 = 0.9776;
/// The starting values count as this many residuals in each term.
const PRIOR_SAMPLES: f64 = 2.0;
/// Fewer residuals than this leave the starting values as they are.
const LEAST_SAMPLES: usize = 6;
/// Fewer than this can raise the errors, but are too few to lower them.
const TRUSTED_SAMPLES: usize = 30;
/// Fewer paths than this cannot tell how errors grow with distance.
pub(crate) const LEAST_PATHS: usize = 30;

impl Noise {
    pub(crate) fn assumed(weights: &Weights) -> Self {
        Self { pick_factor: 1.0, floor_s: 0.0, model_error: weights.model_error }
    }

    pub(crate) fn error_s(&self, stated_s: f64, travel_s: f64) -> f64 {
        ((self.pick_factor * stated_s).powi(2)
            + self.floor_s.powi(2)
            + (self.model_error * travel_s).powi(2))
        .sqrt()
    }

    /// The three variance components of greatest likelihood, by multiplicative updates with
    /// Huber's cap on each square.
    pub(crate) fn fitted(weights: &Weights, samples: &[Sample], paths: usize) -> Self {
        if samples.len() < LEAST_SAMPLES {
            return Self::assumed(weights);
        }
        let terms = |sample: &Sample| [sample.stated_s.powi(2), 1.0, sample.travel_s.powi(2)];
        let variance = |parts: [f64; 3], terms: [f64; 3]| {
            parts[0] * terms[0] + parts[1] * terms[1] + parts[2] * terms[2]
        };
        let growth = if paths < LEAST_PATHS { 0.0 } else { weights.model_error };
        let start = [1.0, (weights.pick_error_s / 2.0).powi(2), growth.powi(2)];
        let mut ratios: Vec<f64> = samples
            .iter()
            .map(|sample| sample.squared_s2 / variance(start, terms(sample)))
            .collect();
        // 0.455 is the median of χ².
        let scale =
            (*ratios.select_nth_unstable_by(samples.len() / 2, f64::total_cmp).1 / 0.455).max(1e-4);
        let mut parts = start.map(|part| part * scale);
        for _ in 0..20 {
            let (mut seen, mut expected) = ([PRIOR_SAMPLES; 3], [PRIOR_SAMPLES; 3]);
            for sample in samples {
                let terms = terms(sample);
                let inverse = variance(parts, terms).recip();
                let ratio = sample.squared_s2 * inverse;
                let counts = if ratio < IGNORED { inverse } else { 0.0 };
                for part in 0..3 {
                    let share = parts[part] * terms[part] * counts;
                    seen[part] += share * ratio.min(CAPPED);
                    expected[part] += share * CAPPED_MEAN;
                }
            }
            (0..3).for_each(|part| parts[part] *= (seen[part] / expected[part]).powf(1.5));
        }
        if samples.len() < TRUSTED_SAMPLES {
            (parts[0], parts[2]) = (parts[0].max(1.0), weights.model_error.powi(2));
        }
        // No pick is trusted beyond the tables' own accuracy.
        Self {
            pick_factor: parts[0].sqrt(),
            floor_s: parts[1].sqrt().max(1e-3),
            model_error: parts[2].sqrt(),
        }
    }
}
