//! A random field whose amplitude spectrum is 1 / (1 + (k / k₀)²), with random phases.

use std::f64::consts::TAU;

use seis_core::{Complex, FaultGrid, Stream};

/// The corner k₀, in cycles over the square root of the fault's area.
const CORNER_CYCLES: f64 = 1.5;

/// One value for each cell, with a mean of zero and a variance of one.
pub(super) fn k_squared(grid: &FaultGrid, random: &mut Stream) -> Vec<f64> {
    let (columns, rows, aspect) = (grid.columns(), grid.rows(), grid.length() / grid.width());
    let cycles = |mode: usize, count: usize| mode.min(count - mode) as f64;
    let wave = |mode: usize, place: usize, count: usize| {
        Complex::cis(TAU * (mode * place % count) as f64 / count as f64)
    };
    let mut field = vec![0.0; grid.cell_count()];
    for down in 0..rows {
        let mut profile = vec![Complex::<f64>::default(); columns];
        for along in usize::from(down == 0)..columns {
            let squared =
                cycles(along, columns).powi(2) / aspect + cycles(down, rows).powi(2) * aspect;
            let amplitude = (1.0 + squared / CORNER_CYCLES.powi(2)).recip();
            let mode = Complex::from_polar(amplitude, random.between(0.0, TAU));
            for (column, sum) in profile.iter_mut().enumerate() {
                *sum += mode * wave(along, column, columns);
            }
        }
        for (row, values) in field.chunks_exact_mut(columns).enumerate() {
            let factor = wave(down, row, rows);
            values.iter_mut().zip(&profile).for_each(|(value, sum)| *value += (sum * factor).re);
        }
    }
    let deviation =
        (field.iter().map(|value| value * value).sum::<f64>() / field.len() as f64).sqrt();
    field.into_iter().map(|value| value / deviation).collect()
}
