//! One grid of control points, and the misfit as a quadratic form in their slip.
//!
//! Interpolation, smoothing and taper are linear and act on each axis apart, so each control point
//! has a fixed map of slip, and for each speed a fixed set of ASTFs. A model then costs nothing
//! that grows with the number of cells.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use crate::linear::Linear;

pub(super) struct Basis {
    pub(super) points: [usize; 2],
    /// For each axis and each point on it, the slip in each cell from unit slip at that point.
    profiles: [Vec<Vec<f64>>; 2],
    /// The share of the moment that a metre of slip at each point carries.
    pub(super) moments: Vec<f64>,
    share_per_metre: f64,
}

/// For one speed: misfit = 1 − 2 `linear` · slip + slip · `square` slip.
pub(super) struct Quadratic {
    pub(super) square: DMatrix<f64>,
    pub(super) linear: DVector<f64>,
}

impl Basis {
    pub(super) fn new(linear: &Linear, points: [usize; 2]) -> Self {
        let settings = &linear.setup.settings.multiscale;
        let lattice = linear.lattice();
        let profiles = [0, 1].map(|axis| {
            profiles(points[axis], lattice.counts[axis], settings.smoothing, settings.taper)
        });
        let share_per_metre = lattice.cell_area() / linear.setup.problem.potency_m3();
        let sums = |axis: usize| profiles[axis].iter().map(|profile| profile.iter().sum::<f64>());
        let moments = sums(1)
            .flat_map(|down| sums(0).map(move |along| along * down * share_per_metre))
            .collect();
        Self { points, profiles, moments, share_per_metre }
    }

    /// Each cell's share of the moment, from the `slip` at the points.
    pub(super) fn paint(&self, slip: &[f64]) -> Vec<f32> {
        let [along, down] = self.profiles.each_ref().map(|profiles| {
            DMatrix::from_iterator(
                profiles[0].len(),
                profiles.len(),
                profiles.iter().flatten().copied(),
            )
        });
        let cells = along
            * DMatrix::from_column_slice(self.points[0], self.points[1], slip)
            * down.transpose();
        cells.iter().map(|slip| (slip * self.share_per_metre) as f32).collect()
    }

    /// The positions of the points, as fractions of the fault.
    pub(super) fn positions(&self) -> impl Iterator<Item = [f64; 2]> + use<> {
        let [columns, rows] = self.points;
        (0..columns * rows).map(move |point| {
            [
                (point % columns) as f64 / (columns - 1) as f64,
                (point / columns) as f64 / (rows - 1) as f64,
            ]
        })
    }

    /// The `slip` of these points, interpolated to those of `finer`.
    pub(super) fn refine(&self, slip: &[f64], finer: &Self) -> Vec<f64> {
        let spacings = self.points.map(|points| (points - 1) as f64);
        let at = |to: [f64; 2]| {
            let weight = |from: [f64; 2]| {
                hat((to[0] - from[0]) * spacings[0]) * hat((to[1] - from[1]) * spacings[1])
            };
            self.positions().zip(slip).map(|(from, slip)| slip * weight(from)).sum()
        };
        finer.positions().map(at).collect()
    }

    pub(super) fn quadratics(
        &self,
        linear: &Linear,
        speeds: &[f64],
        taps: &[f64],
    ) -> Vec<Quadratic> {
        let weights: Vec<f64> =
            linear.setup.data.records.iter().map(|record| record.weight.sqrt()).collect();
        let weighted = |rows: &[Vec<f64>]| -> Vec<f64> {
            rows.iter()
                .zip(&weights)
                .flat_map(|(row, weight)| row.iter().map(move |value| value * weight))
                .collect()
        };
        let data = DVector::from_vec(weighted(&linear.observed));
        let energy = data.norm_squared();
        let quadratic = |&speed: &f64| {
            let mut binner = linear.binner();
            let mut columns = Vec::with_capacity(data.len() * self.moments.len());
            for (point, &moment) in self.moments.iter().enumerate() {
                let (along, down) = (
                    &self.profiles[0][point % self.points[0]],
                    &self.profiles[1][point / self.points[0]],
                );
                let first = along.iter().position(|&slip| slip > 0.0).unwrap_or(0);
                let last = along.iter().rposition(|&slip| slip > 0.0).unwrap_or(0);
                let slip: Vec<f32> = along[first..=last].iter().map(|&slip| slip as f32).collect();
                for (row, &height) in
                    down.iter().enumerate().filter(|row| *row.1 > 0.0 && moment > 0.0)
                {
                    let cells = row * along.len() + first..row * along.len() + last + 1;
                    let [x, z, distances] = [&linear.cells.x, &linear.cells.z, &linear.distances]
                        .map(|all| &all[cells.clone()]);
                    binner.add(
                        [x, z, distances, &slip],
                        linear.pace(speed),
                        (height * self.share_per_metre / moment) as f32,
                    );
                }
                columns.extend(weighted(&linear.collect(&mut binner, taps, moment)));
            }
            let astfs = DMatrix::from_vec(data.len(), self.moments.len(), columns);
            let transposed = astfs.transpose() / energy;
            Quadratic { square: &transposed * astfs, linear: transposed * &data }
        };
        speeds.par_iter().map(quadratic).collect()
    }
}

fn hat(offset: f64) -> f64 {
    (1.0 - offset.abs()).max(0.0)
}

/// Linear interpolation from each of `points`, smoothed by a Gaussian and tapered at both ends.
fn profiles(points: usize, cells: usize, smoothing: f64, taper: f64) -> Vec<Vec<f64>> {
    let spacings = (points - 1) as f64;
    let gaussian: Vec<(f64, f64)> = (-12..=12)
        .map(|step| f64::from(step) / 4.0)
        .map(|z| (z * smoothing / spacings, (-0.5 * z * z).exp()))
        .collect();
    let total: f64 = gaussian.iter().map(|tap| tap.1).sum();
    let value = |point: usize, cell: usize| {
        let at = (cell as f64 + 0.5) / cells as f64;
        let smooth = gaussian.iter().map(|(offset, weight)| {
            weight * hat((at + offset).clamp(0.0, 1.0) * spacings - point as f64)
        });
        let edge = (at.min(1.0 - at) / taper).min(1.0);
        smooth.sum::<f64>() / total * (std::f64::consts::FRAC_PI_2 * edge).sin().powi(2)
    };
    (0..points).map(|point| (0..cells).map(|cell| value(point, cell)).collect()).collect()
}
