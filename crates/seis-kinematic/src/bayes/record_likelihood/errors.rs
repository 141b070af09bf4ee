//! How the source that a window sees differs from the model's.
//!
//! Each error is a column: the change of the harmonics by one standard deviation of it. Their sizes
//! were set on synthetic records of rough ruptures in layered crusts.

use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, Vector3};
use seis_core::knob;

use super::reference::Cell;
use super::{Reference, TERMS, leading_eigenvectors};
use crate::data::WINDOW_LEAD;
use crate::kernel::{LANES, WIDE};
use crate::setup::Setup;

/// The gain is nearly free, since a turn of the EGF's mechanism changes it.
const GAIN_ERROR: f64 = 0.5;
/// So is the shift, in durations, since the EGF's place and origin time are not known.
const SHIFT_ERROR: f64 = 0.2;
/// The stretches of the period between which scattering moves moment.
const SCATTER_BINS: usize = 24;
/// The half-waves of roughness along each side of the rupture. The band sees no finer ones.
const ROUGHNESS_ORDER: usize = 6;
/// The patterns over the focal sphere in which the rays' shared errors are expanded.
const RAY_MODES: usize = 8;

/// The errors of one window alone.
pub(super) struct OwnErrors {
    pub(super) gain_and_shift: DMatrix<f64>,
    /// Those whose level the residuals set.
    pub(super) path: DMatrix<f64>,
}

pub(super) struct Errors {
    pub(super) own: Vec<OwnErrors>,
    /// For each ray, the errors that come from the source: roughness, and a wrong plane.
    source: Vec<DMatrix<f64>>,
    /// For each ray, those that it shares with its neighbours.
    path: Vec<DMatrix<f64>>,
}

impl Errors {
    pub(super) fn new(setup: &Setup, reference: &Reference) -> Self {
        let shear_speed = setup.problem.shear_speed().as_m_s();
        let places = DMatrix::from_fn(reference.cells.len(), 2, |cell, axis| reference.cells[cell].place[axis]);
        let [slip, front] = roughness(reference);
        let crossing = reference.spread(|cell| cell.place[0].hypot(cell.place[1])) / shear_speed;
        let (rays, modes) = (setup.rays(), ray_modes(setup));
        let (in_plane, normal) = (setup.slowness(), setup.problem.plane().normal());

        let mut errors = Self { own: Vec::new(), source: Vec::new(), path: Vec::new() };
        for (index, ray) in rays.iter().enumerate() {
            let source = DMatrix::from_column_slice(TERMS, 1, reference.harmonics(index).as_slice());
            let by_shift = reference.delayed(&source);
            // Per s/m of slowness along strike and down dip.
            let by_slowness = -reference.by_delay(index, &places);
            let relative = ray.slowness_s_m().norm() * shear_speed;
            let by_direction = &by_slowness * (relative / shear_speed);
            // A window mixes rays that left in several directions, which adds to its variance.
            let by_mixing = reference.delayed(&by_shift) * (0.5 * (relative * crossing).powi(2));
            errors.own.push(OwnErrors {
                gain_and_shift: side_by_side([&source * knob("GAIN", GAIN_ERROR), by_shift * (SHIFT_ERROR * setup.data.duration)]),
                path: side_by_side([
                    &by_direction * knob("ODIR", 0.07),
                    &by_mixing * knob("OMIX", 0.07),
                    scattering(&source) * knob("OSC", 0.05),
                ]),
            });

            // A turn of the plane brings in the slowness across it; a wrong speed scales the rest.
            let across = ray.slowness_s_m().dot(&normal);
            let by_scale = &by_slowness * DMatrix::from_column_slice(2, 1, &in_plane[index]);
            errors.source.push(side_by_side([
                reference.by_slip(index, &slip) * knob("RSLIP", 0.25),
                reference.by_delay(index, &front) * knob("RFRONT", 0.15),
                by_slowness * (across * knob("PLANE", 0.1)),
                by_scale * knob("SCALE", 0.03),
            ]));
            let shared = side_by_side([by_direction * knob("SDIR", 0.04), by_mixing * knob("SMIX", 0.04)]);
            errors.path.push(modes.row(index).kronecker(&shared));
        }
        errors
    }

    /// What `ray` shares with the others, with the path's errors times `level`.
    pub(super) fn shared(&self, ray: usize, level: f64) -> DMatrix<f64> {
        side_by_side([self.source[ray].clone(), &self.path[ray] * level])
    }
}

fn side_by_side<const N: usize>(blocks: [DMatrix<f64>; N]) -> DMatrix<f64> {
    let columns = blocks.iter().map(DMatrix::ncols).sum();
    DMatrix::from_iterator(TERMS, columns, blocks.iter().flatten().copied())
}

/// Standing waves over the slip, of unit variance in all, with the k⁻² spectrum of real ruptures
/// (Mai & Beroza 2002): as shares of the slip, and as delays in spreads of the rupture time.
fn roughness(reference: &Reference) -> [DMatrix<f64>; 2] {
    let spreads = [0, 1].map(|axis| reference.spread(|cell| cell.place[axis]).max(f64::MIN_POSITIVE));
    // Nearly all slip lies within two spreads of the centroid.
    let wave = |cell: &Cell, orders: [usize; 2]| -> f64 {
        (0..2).map(|axis| (orders[axis] as f64 * PI * (cell.place[axis] / spreads[axis] + 2.0) / 4.0).cos()).product()
    };
    // The longest waves are the model's own shape.
    let orders: Vec<[usize; 2]> = (0..=ROUGHNESS_ORDER)
        .flat_map(|along| (0..=ROUGHNESS_ORDER).map(move |down| [along, down]))
        .filter(|[along, down]| (knob("KMIN", 4.0) as usize..=ROUGHNESS_ORDER.pow(2)).contains(&(along * along + down * down)))
        .collect();
    let cells = &reference.cells;
    let mut waves = DMatrix::from_fn(cells.len(), orders.len(), |cell, column| {
        let [along, down] = orders[column];
        wave(&cells[cell], orders[column]) / (along * along + down * down + 4) as f64
    });
    let mut variance = 0.0;
    for mut column in waves.column_iter_mut() {
        let mean: f64 = column.iter().zip(cells).map(|(value, cell)| cell.share * value).sum();
        column.add_scalar_mut(-mean);
        variance += column.iter().zip(cells).map(|(value, cell)| cell.share * value * value).sum::<f64>();
    }
    waves /= variance.sqrt().max(f64::MIN_POSITIVE);
    [waves.clone(), waves * reference.spread(|cell| cell.time)]
}

/// A smooth bump in each stretch of the period, whose variance is the share of `source` there.
fn scattering(source: &DMatrix<f64>) -> DMatrix<f64> {
    let bump = |bin: usize, term: usize, width: f64| {
        let omega = TAU * (term % LANES + 1) as f64;
        let phase = omega * ((bin as f64 + 0.5) / SCATTER_BINS as f64 - WINDOW_LEAD);
        let height = (-0.5 * (omega * width / SCATTER_BINS as f64).powi(2)).exp();
        match term {
            WIDE => 1.0,
            LANES.. => -height * phase.sin(),
            _ => height * phase.cos(),
        }
    };
    let mut bumps = DMatrix::from_fn(TERMS, SCATTER_BINS, |term, bin| bump(bin, term, 0.6));
    for mut column in bumps.column_iter_mut() {
        let share = (2.0 * column.dot(source) - 1.0).max(0.0) / SCATTER_BINS as f64;
        column *= (share + knob("BG", 0.05) / SCATTER_BINS as f64).sqrt();
    }
    bumps
}

/// Each ray's weight on the leading patterns of a field of unit variance over the focal sphere.
fn ray_modes(setup: &Setup) -> DMatrix<f64> {
    let speed = setup.problem.shear_speed().as_m_s();
    let rays: Vec<Vector3<f64>> = setup.rays().iter().map(|ray| ray.slowness_s_m() * speed).collect();
    let covariance = DMatrix::from_fn(rays.len(), rays.len(), |i, j| crate::setup::ray_correlation(rays[i], rays[j]));
    let (variances, mut modes) = leading_eigenvectors(covariance, RAY_MODES);
    for (mut mode, variance) in modes.column_iter_mut().zip(variances) {
        mode *= variance.sqrt();
    }
    modes
}
