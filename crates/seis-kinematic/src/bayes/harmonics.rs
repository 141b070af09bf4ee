//! ASTFs as the first harmonics of their window, each timed from its own centroid.
//!
//! A row holds the real parts, then the imaginary parts. Sixteen harmonics reach about six cycles
//! per duration. In them the slip rate is a product, and a shift is a turn of phase.

use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, DVector};

use crate::data::{Axis, Record, WINDOW_LEAD};
use crate::kernel::{LANES, Row, WIDE};

/// The time bins of a window.
pub(super) const BINS: usize = 64;
/// The bin of the centroid.
pub(super) const CENTRE: f64 = WINDOW_LEAD * BINS as f64;

/// The matrix that turns the shares of moment in `samples` bins into harmonics.
pub(super) fn transform(samples: usize) -> DMatrix<f64> {
    DMatrix::from_fn(WIDE, samples, |row, sample| {
        let phase = TAU * (row % LANES + 1) as f64 * (sample as f64 / samples as f64 - WINDOW_LEAD);
        if row < LANES { phase.cos() } else { -phase.sin() }
    })
}

/// [`transform`] for bins that were filled by linear interpolation, whose smoothing it undoes.
pub(super) fn binned_transform() -> Vec<Row> {
    let mut matrix = transform(BINS);
    for (row, mut values) in matrix.row_iter_mut().enumerate() {
        let half_turn = PI * (row % LANES + 1) as f64 / BINS as f64;
        values *= (half_turn / half_turn.sin()).powi(2);
    }
    columns(&matrix)
}

/// The axis of `samples` bins around a centroid at `reference`.
pub(super) fn axis(window: f64, reference: f64, samples: usize) -> Axis {
    Axis { start: reference - WINDOW_LEAD * window, interval: window / samples as f64, samples }
}

/// The harmonics of each record, one per column.
pub(super) fn of_records(records: &[Record], window: f64, references: &[f64]) -> DMatrix<f64> {
    let samples = 4 * BINS;
    let rates = records
        .iter()
        .zip(references)
        .flat_map(|(record, &time)| record.sampled(axis(window, time, samples)));
    transform(samples)
        * DMatrix::from_iterator(samples, records.len(), rates)
        * (window / samples as f64)
}

/// The shares of moment per bin that have these harmonics, one ASTF per column.
pub(super) fn shapes(harmonics: &DMatrix<f64>) -> DMatrix<f64> {
    (transform(BINS).tr_mul(harmonics) * 2.0).add_scalar(1.0) / BINS as f64
}

/// How the harmonics change as the ASTF is delayed, per window of delay.
pub(super) fn delay_rate(harmonics: &[f64]) -> DVector<f64> {
    DVector::from_fn(WIDE, |row, _| {
        let turned = if row < LANES { harmonics[row + LANES] } else { -harmonics[row - LANES] };
        TAU * (row % LANES + 1) as f64 * turned
    })
}

pub(super) fn row(values: &[f64]) -> Row {
    std::array::from_fn(|index| values[index] as f32)
}

pub(super) fn columns(matrix: &DMatrix<f64>) -> Vec<Row> {
    matrix.as_slice().chunks_exact(WIDE).map(row).collect()
}
