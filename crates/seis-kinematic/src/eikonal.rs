use seis_core::{FaultGrid, Speed, check};

use crate::Error;
use crate::lattice::Lattice;

/// The time in seconds at which the rupture front reaches each cell, given each cell's speed.
///
/// It solves the eikonal equation |∇T| = 1/v by upwind sweeps (Zhao 2005). The result is divided
/// by the same solution for a uniform speed and multiplied by the straight distance, which cancels
/// most of the grid's error and makes a uniform speed exact. The nucleation point must lie on the
/// grid.
pub fn rupture_times(grid: &FaultGrid, speeds: &[Speed]) -> Result<Vec<f64>, Error> {
    check::count("number of rupture speeds", speeds.len(), grid.cell_count(), grid.cell_count())?;
    let (along, down) = grid.nucleation();
    check::within("nucleation point along strike (km)", along.as_km(), 0.0, grid.length().as_km())?;
    check::within("nucleation point down dip (km)", down.as_km(), 0.0, grid.width().as_km())?;
    let slowness = speeds
        .iter()
        .map(|speed| Ok(1.0 / check::within("rupture speed (m/s)", speed.as_m_s(), 1.0, 1e5)?))
        .collect::<Result<Vec<f64>, Error>>()?;
    Ok(first_arrivals(&Lattice::of(grid), &slowness))
}

pub(crate) fn first_arrivals(lattice: &Lattice, slowness: &[f64]) -> Vec<f64> {
    let distances: Vec<f64> = lattice.points().map(|[x, z]| (x * x + z * z).sqrt()).collect();
    let times = sweep(lattice, &distances, |cell| slowness[cell], true);
    let uniform = sweep(lattice, &distances, |_| 1.0, false);
    (0..lattice.len())
        .map(|cell| times[cell] * distances[cell] / uniform[cell].max(f64::MIN_POSITIVE))
        .collect()
}

/// Sweeps outwards from the nucleation point, which settles straight rays in one pass; rays that
/// are `bent` need more.
fn sweep(
    lattice: &Lattice,
    distances: &[f64],
    slowness: impl Fn(usize) -> f64,
    bent: bool,
) -> Vec<f64> {
    let ([columns, rows], [dx, dz]) = (lattice.counts, lattice.step());
    // The cells before the nucleation point, and so the index of the first one after it.
    let [column, row] = [0, 1].map(|axis| lattice.centres(axis).filter(|&at| at < 0.0).count());
    let outwards = |split: usize, count: usize| (0..split).rev().chain(split..count);

    // A frame of cells that are never reached spares the tests for edges.
    let stride = columns + 2;
    let mut times = vec![f64::INFINITY; stride * (rows + 2)];
    for j in row.saturating_sub(1)..rows.min(row + 1) {
        for i in column.saturating_sub(1)..columns.min(column + 1) {
            times[(j + 1) * stride + i + 1] =
                distances[j * columns + i] * slowness(j * columns + i);
        }
    }
    let (wx, wz) = (1.0 / (dx * dx), 1.0 / (dz * dz));
    let per_weight = 1.0 / (wx + wz);
    loop {
        let mut changed = false;
        for j in outwards(row, rows) {
            for i in outwards(column, columns) {
                let (at, s) = ((j + 1) * stride + i + 1, slowness(j * columns + i));
                let a = times[at - 1].min(times[at + 1]);
                let b = times[at - stride].min(times[at + stride]);
                let mut time = (a + s * dx).min(b + s * dz);
                if time > a.max(b) {
                    let root = ((wx + wz) * s * s - wx * wz * (a - b) * (a - b)).max(0.0).sqrt();
                    time = (wx * a + wz * b + root) * per_weight;
                }
                if time < times[at] * (1.0 - 1e-6) {
                    (times[at], changed) = (time, true);
                }
            }
        }
        if !(changed && bent) {
            break;
        }
    }
    times.chunks(stride).skip(1).take(rows).flat_map(|row| &row[1..=columns]).copied().collect()
}
