//! Gaussian steps for blocks of coordinates, shaped by where the chain has been.

use nalgebra::{DMatrix, DVector};
use seis_core::Stream;

const TARGET_ACCEPTANCE: f64 = 0.25;
const FIRST_STEP: f64 = 0.1;
/// Neighbouring points tell the same, so only one in this many enters the covariance.
const THINNING: usize = 8;
const FIRST_WINDOW: usize = 50;

#[derive(Debug, Clone)]
struct Block {
    coordinates: Vec<usize>,
    /// Turns independent normal numbers into a step.
    shape: DMatrix<f64>,
    scale: f64,
}

#[derive(Debug, Clone)]
pub(super) struct Proposal {
    blocks: Vec<Block>,
    seen: usize,
    /// The number of points at which the shapes are next renewed.
    window: usize,
    /// The weight, mean and scatter of the points so far, in which older ones count for less.
    weight: f64,
    mean: DVector<f64>,
    scatter: DMatrix<f64>,
}

impl Proposal {
    pub(super) fn new(dimension: usize, blocks: Vec<Vec<usize>>) -> Self {
        let block = |coordinates: Vec<usize>| Block {
            shape: DMatrix::identity(coordinates.len(), coordinates.len()) * FIRST_STEP,
            coordinates,
            scale: 1.0,
        };
        Self {
            blocks: blocks.into_iter().map(block).collect(),
            seen: 0,
            window: FIRST_WINDOW,
            weight: 0.0,
            mean: DVector::zeros(dimension),
            scatter: DMatrix::zeros(dimension, dimension),
        }
    }

    /// Moves one block of `point`, and tells which.
    pub(super) fn perturb(&self, point: &mut [f64], stream: &mut Stream) -> usize {
        let index = stream.index(self.blocks.len());
        let Block { coordinates, shape, scale } = &self.blocks[index];
        // Steps of several sizes cope with a target whose width changes from place to place.
        let scale = scale * [0.4, 1.0, 1.0, 2.0][stream.index(4)];
        for column in shape.as_slice().chunks_exact(coordinates.len()) {
            let amount = scale * stream.normal();
            for (&coordinate, direction) in coordinates.iter().zip(column) {
                point[coordinate] += amount * direction;
            }
        }
        index
    }

    pub(super) fn learn(&mut self, block: usize, accepted: bool, point: &[f64]) {
        self.seen += 1;
        let gain = (2.0 / (1.0 + (self.seen / self.blocks.len()) as f64).sqrt()).clamp(0.02, 0.3);
        let scale = &mut self.blocks[block].scale;
        *scale =
            (*scale * (1.0 + gain * (f64::from(accepted) - TARGET_ACCEPTANCE))).clamp(1e-9, 1e9);
        if !self.seen.is_multiple_of(THINNING) {
            return;
        }
        self.weight += 1.0;
        let offset = DVector::from_column_slice(point) - &self.mean;
        self.mean += &offset / self.weight;
        self.scatter.ger(1.0 - 1.0 / self.weight, &offset, &offset, 1.0);
        if self.seen / THINNING >= self.window {
            self.window += self.window / 2;
            self.reshape();
            self.weight *= 0.6;
            self.scatter *= 0.6;
        }
    }

    /// Drops the history, but keeps the steps that it led to.
    pub(super) fn forget(&mut self) {
        (self.seen, self.window, self.weight) = (0, 4 * FIRST_WINDOW, 0.0);
        self.scatter.fill(0.0);
    }

    /// Gives each block its covariance given the other coordinates.
    fn reshape(&mut self) {
        let mut covariance = &self.scatter / self.weight;
        // Few points give spurious correlations, which a heavier diagonal damps.
        let damping = 1.0 + 2.0 * self.mean.len() as f64 / self.weight;
        for index in 0..self.mean.len() {
            covariance[(index, index)] = covariance[(index, index)] * damping + 1e-14;
        }
        let Some(precision) = covariance.cholesky().map(|factor| factor.inverse()) else { return };
        for block in &mut self.blocks {
            let part = precision.select_rows(&block.coordinates).select_columns(&block.coordinates);
            let shape = part.cholesky().and_then(|factor| factor.l().transpose().try_inverse());
            if let Some(shape) = shape {
                // The volume of a step stays as it was tuned.
                let log_volume = |shape: &DMatrix<f64>| shape.diagonal().map(f64::ln).mean();
                block.scale *= (log_volume(&block.shape) - log_volume(&shape)).exp();
                block.shape = shape;
            }
        }
    }
}
