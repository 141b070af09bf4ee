use seis_core::Stream;
use seis_core::summary::standard_deviation;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::angles::departures_deg;
use crate::kf::{Problem, Source};
use crate::search::refine;
use crate::site::Point;

/// The errors of Pettenati et al. (2024, §3.3): two standard deviations over artificial data sets,
/// each searched around the best source. They know nothing of other minima or of a wrong model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct MonteCarlo {
    /// The number of data sets.
    pub sets: usize,
    /// The share of the intensities that were changed.
    pub changed: f64,
    /// Two standard deviations of each parameter, in that parameter's field.
    pub errors: Source,
}

/// An artificial intensity by the paper's rules: `observed` plus a normal number with a deviation
/// of one degree, rounded to whole degrees, and drawn again until it is allowed.
///
/// It stays within two degrees and from I to XI. The boundary of damage is trusted, so an intensity
/// below V cannot pass VI, and one above VI cannot fall below V
/// (Pettenati et al. 2024, §3.3).
pub fn perturbed_intensity(observed: f64, random: &mut Stream) -> f64 {
    let low = if observed > 6.0 { 5.0 } else { 1.0 };
    let high = if observed < 5.0 { 6.0 } else { 11.0 };
    let shifts = (0..1000).map(|_| random.normal().round()).filter(|shift| shift.abs() <= 2.0);
    shifts
        .map(|shift| observed + shift)
        .find(|value| (low..=high).contains(value))
        .unwrap_or(observed)
}

/// The fit to one artificial data set.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Set {
    source: Source,
    /// The number of intensities that were changed.
    changed: usize,
}

impl Set {
    pub(super) fn draw(problem: &Problem, best: &Source, random: &mut Stream) -> Self {
        let perturb =
            |at: &Point| Point { intensity: perturbed_intensity(at.intensity, random), ..*at };
        let set = problem.with_points(problem.points.iter().map(perturb).collect());
        let changed =
            set.points.iter().zip(&problem.points).filter(|(new, old)| new != old).count();
        Self { source: set.source(&refine(&set, &set.genes(best), random).genes), changed }
    }
}

impl MonteCarlo {
    pub(crate) fn new(problem: &Problem, best: &Source, sets: &[Set]) -> Result<Self, Error> {
        let mut rows = Vec::new();
        for Set { source, .. } in sets {
            let mut row = source.to_array();
            row[3..6].copy_from_slice(&departures_deg(best.mechanism()?, source.mechanism()?));
            rows.push(row);
        }
        let errors = Source::from_array(std::array::from_fn(|at| {
            let column: Vec<f64> = rows.iter().map(|row| row[at] - rows[0][at]).collect();
            2.0 * standard_deviation(&column).unwrap_or(0.0)
        }));
        let changed: f64 = sets.iter().map(|set| set.changed as f64).sum();
        let changed = changed / (sets.len() * problem.points.len()) as f64;
        Ok(Self { sets: sets.len(), changed, errors })
    }
}
