//! The grid search over both corners. The moment ratio is linear in the logarithm, and so exact.

use seis_core::summary::correlation;

use super::{Ratio, Shape};

pub(super) const STEP_DECADES: f64 = 0.01;
/// The grid reaches this far beyond the band, so that a corner outside it shows as one.
const OVERHANG_DECADES: f64 = 0.6;

/// The model's terms for one list of frequencies.
pub(super) struct Grid {
    /// log₁₀ of each trial corner.
    pub(super) corners: Vec<f64>,
    /// log₁₀ of the shape for each corner, less its mean.
    shapes: Vec<Vec<f64>>,
    means: Vec<f64>,
    /// The squared distance between the shapes of each cell's two corners.
    distances: Vec<f64>,
}

/// A pair of corners, by their indices; the mainshock's is the lower.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cell {
    pub(super) main: usize,
    pub(super) egf: usize,
}

/// The misfit of one ratio at every cell.
pub(super) struct Surface {
    pub(super) best: Cell,
    pub(super) rms_log10: f64,
    mean: f64,
    squares: Vec<f64>,
    least: f64,
    independent_points: f64,
}

fn centred(values: Vec<f64>) -> (Vec<f64>, f64) {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    (values.into_iter().map(|value| value - mean).collect(), mean)
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a * b).sum()
}

impl Grid {
    pub(super) fn new(frequency_hz: &[f64], shape: Shape) -> Self {
        let step_of =
            |hz: f64, overhang: f64| ((hz.log10() + overhang) / STEP_DECADES).round() as i32;
        let steps = step_of(frequency_hz[0], -OVERHANG_DECADES)
            ..=step_of(frequency_hz[frequency_hz.len() - 1], OVERHANG_DECADES);
        let corners: Vec<f64> = steps.map(|step| f64::from(step) * STEP_DECADES).collect();
        let log_shape = |corner: &f64| {
            centred(
                frequency_hz.iter().map(|hz| shape.at(hz / 10f64.powf(*corner)).log10()).collect(),
            )
        };
        let (shapes, means) = corners.iter().map(log_shape).unzip();
        let mut grid = Self { corners, shapes, means, distances: Vec::new() };
        let distance = |cell: Cell| {
            grid.shapes[cell.main]
                .iter()
                .zip(&grid.shapes[cell.egf])
                .map(|(a, b)| (a - b) * (a - b))
                .sum()
        };
        grid.distances = grid.cells().map(distance).collect();
        grid
    }

    pub(super) fn cells(&self) -> impl Iterator<Item = Cell> + use<> {
        let count = self.corners.len();
        (0..count).flat_map(move |main| (main..count).map(move |egf| Cell { main, egf }))
    }

    /// The misfit of `ratio`, which has this grid's frequencies.
    pub(super) fn surface(&self, ratio: &Ratio) -> Surface {
        let (data, mean) = centred(ratio.ratio.iter().map(|value| value.log10()).collect());
        let (energy, overlaps): (f64, Vec<f64>) =
            (dot(&data, &data), self.shapes.iter().map(|shape| dot(shape, &data)).collect());
        // The floor keeps the density of a perfect fit about one cell wide.
        let floor = data.len() as f64 * (0.2 * STEP_DECADES).powi(2);
        let square = |(cell, distance): (Cell, &f64)| {
            energy - 2.0 * (overlaps[cell.main] - overlaps[cell.egf]) + distance + floor
        };
        let squares: Vec<f64> = self.cells().zip(&self.distances).map(square).collect();
        let (best, least) = self.cells().zip(&squares).fold(
            (Cell { main: 0, egf: 0 }, f64::INFINITY),
            |best, (cell, &square)| {
                if square < best.1 { (cell, square) } else { best }
            },
        );

        let residuals: Vec<f64> = (0..data.len())
            .map(|k| data[k] - self.shapes[best.main][k] + self.shapes[best.egf][k])
            .collect();
        let neighbours =
            correlation(&residuals[1..], &residuals[..data.len() - 1]).unwrap_or(0.0).max(0.0);
        let count = data.len() as f64;
        Surface {
            best,
            rms_log10: (dot(&residuals, &residuals) / count).sqrt(),
            mean,
            squares,
            least,
            independent_points: (count * (1.0 - neighbours) / (1.0 + neighbours))
                .max(count.min(8.0)),
        }
    }

    /// log₁₀ of the moment ratio that goes with `cell`.
    pub(super) fn log_moment_ratio(&self, surface: &Surface, cell: Cell) -> f64 {
        surface.mean - self.means[cell.main] + self.means[cell.egf]
    }
}

impl Surface {
    /// The posterior probability of each cell, with the noise level and the moment ratio
    /// integrated out: (misfit)^(−(n − 1) / 2) for n independent points.
    pub(super) fn probabilities(&self) -> Vec<f64> {
        let exponent = -(self.independent_points - 1.0) / 2.0;
        let negligible = self.least * 1e-7f64.powf(exponent.recip());
        let weights: Vec<f64> = self
            .squares
            .iter()
            .map(
                |&square| {
                    if square < negligible { (square / self.least).powf(exponent) } else { 0.0 }
                },
            )
            .collect();
        let total: f64 = weights.iter().sum();
        weights.into_iter().map(|weight| weight / total).collect()
    }

    /// The standard error of the level at fixed corners, in log₁₀.
    pub(super) fn level_error(&self) -> f64 {
        self.rms_log10 / self.independent_points.sqrt()
    }
}
