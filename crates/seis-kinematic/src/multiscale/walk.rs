//! One Metropolis run on one grid.

use nalgebra::DVector;
use seis_core::Stream;

use super::basis::Quadratic;

/// The share of the models that try another rupture speed.
const SPEED_SHARE: f64 = 0.02;
/// The least misfit that rounding lets one tell from zero.
const LEAST_MISFIT: f64 = 1e-12;

#[derive(Debug, Clone)]
pub(super) struct Model {
    pub(super) slip: Vec<f64>,
    /// An index into the speeds.
    pub(super) speed: usize,
    pub(super) misfit: f64,
}

pub(super) struct Walk<'a> {
    pub(super) quadratics: &'a [Quadratic],
    /// The share of the moment per metre of slip at each point.
    pub(super) moments: &'a [f64],
    pub(super) max_slip: f64,
    pub(super) tolerance: f64,
    /// The number of data.
    pub(super) samples: usize,
    pub(super) models: usize,
}

impl Walk<'_> {
    /// The best model on a walk from `start` and a random speed.
    ///
    /// The paper's likelihood exp(−L) would accept nearly every move. This one is L^(−n/2), that of
    /// n data of unknown variance, and n grows during the run to the number of samples.
    pub(super) fn run(&self, start: &[f64], mut stream: Stream) -> Model {
        let mut slip = DVector::from_column_slice(start);
        let mut speed = stream.index(self.quadratics.len());
        let (mut misfit, mut slope) = self.quadratics[speed].at(&slip);
        let mut moment: f64 =
            start.iter().zip(self.moments).map(|(slip, moment)| slip * moment).sum();
        let mut best = Model { slip: start.to_vec(), speed, misfit: f64::INFINITY };
        let mut count = (4 * start.len()).min(self.samples) as f64;
        let growth = (self.samples as f64 / count).powf(1.0 / self.models as f64);
        let excess = |moment: f64| ((moment - 1.0).abs() - self.tolerance).max(0.0);

        for _ in 0..self.models {
            count *= growth;
            let allowed = misfit * (-2.0 * stream.uniform().ln() / count).exp();
            if stream.uniform() < SPEED_SHARE {
                let other = (speed + stream.index(5)).wrapping_sub(2);
                if let Some(trial) = self.quadratics.get(other).map(|quadratic| quadratic.at(&slip))
                    && trial.0 < allowed
                {
                    (speed, (misfit, slope)) = (other, trial);
                }
            } else {
                let point = stream.index(slip.len());
                let square = &self.quadratics[speed].square;
                let curvature = square[(point, point)];
                let reach = (4.0 * (misfit / (count * curvature)).sqrt()).min(self.max_slip);
                let change = (slip[point] + stream.between(-reach, reach))
                    .clamp(0.0, self.max_slip)
                    - slip[point];
                let trial =
                    (misfit + change * (2.0 * slope[point] + change * curvature)).max(LEAST_MISFIT);
                let new_moment = moment + change * self.moments[point];
                let nearer = excess(new_moment) < excess(moment);
                if change != 0.0
                    && change.is_finite()
                    && (nearer || (trial < allowed && excess(new_moment) == 0.0))
                {
                    slip[point] += change;
                    slope.axpy(change, &square.column(point), 1.0);
                    (misfit, moment) = (trial, new_moment);
                }
            }
            if misfit < best.misfit && excess(moment) == 0.0 {
                best.slip.copy_from_slice(slip.as_slice());
                (best.speed, best.misfit) = (speed, misfit);
            }
        }
        best
    }
}

impl Quadratic {
    /// The misfit and half its gradient.
    pub(super) fn at(&self, slip: &DVector<f64>) -> (f64, DVector<f64>) {
        let slope = &self.square * slip - &self.linear;
        ((1.0 + slip.dot(&slope) - slip.dot(&self.linear)).max(LEAST_MISFIT), slope)
    }
}
