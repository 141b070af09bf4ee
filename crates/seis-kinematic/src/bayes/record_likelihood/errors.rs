//! How the source that a window sees differs from the model's.
//!
//! Each error is a column: the change of the harmonics by one standard deviation of it. Their sizes
//! were set on synthetic records of rough ruptures in layered crusts, and hold for records that a
//! model fits to about 80 %. Poorer fits raise them all.

use std::f64::consts::{PI, TAU};

use nalgebra::{DMatrix, DVector};

use super::reference::Cell;
use super::{Reference, TERMS};
use crate::data::WINDOW_LEAD;
use crate::kernel::{LANES, WIDE};
use crate::setup::Setup;

/// The gain is fitted, so it is as good as free where the levels are weighed.
const GAIN_ERROR: f64 = 1.0;
/// What is left of the shift once it is fitted, in durations.
const SHIFT_ERROR: f64 = 0.05;
/// A ray's direction errs by this many radians alone, and by the next with its neighbours.
const OWN_DIRECTION: f64 = 0.04;
const SHARED_DIRECTION: f64 = 0.02;
/// The variance of the directions within a window, in square radians, errs likewise.
const OWN_MIXING: f64 = 0.04;
const SHARED_MIXING: f64 = 0.02;
/// The deviation of the moment that scattering moves about.
const SCATTERED_SHARE: f64 = 0.025;
/// The share of its variance that lies evenly over the period, outside the source too.
const BACKGROUND_SHARE: f64 = 0.05;
/// The deviation of the true slip about the smooth model, over the slip.
const SLIP_ROUGHNESS: f64 = 0.2;
/// The same for the rupture time, over its spread.
const FRONT_ROUGHNESS: f64 = 0.08;
/// The error of the fault's orientation in radians, as of a good mechanism.
const PLANE_ERROR: f64 = 0.08;
/// That of the wave speeds at the source, over those speeds.
const SPEED_ERROR: f64 = 0.02;
/// The stretches of the period between which scattering moves moment.
const SCATTER_BINS: usize = 24;
/// The half-waves of roughness along each side of the rupture. The band sees no finer ones.
const ROUGHNESS_ORDER: usize = 6;
/// Waves of a lower squared order than this are the model's own shape.
const MIN_SQUARED_ORDER: usize = 8;
/// The patterns over the focal sphere in which the rays' shared errors are expanded.
const RAY_MODES: usize = 8;

/// The errors of one window alone.
pub(super) struct OwnErrors {
    pub(super) gain: DVector<f64>,
    pub(super) shift: DMatrix<f64>,
    /// Those whose level the residuals set.
    pub(super) path: DMatrix<f64>,
}

pub(super) struct Errors {
    pub(super) own: Vec<OwnErrors>,
    /// For each ray, the errors that others have too: those of the source, and of like paths.
    shared: Vec<DMatrix<f64>>,
}

impl Errors {
    pub(super) fn new(setup: &Setup, reference: &Reference) -> Self {
        let shear_speed = setup.problem.shear_speed().as_m_s();
        let places = DMatrix::from_fn(reference.cells.len(), 2, |cell, axis| {
            reference.cells[cell].place[axis]
        });
        let [slip, front] = roughness(reference);
        let crossing = reference.spread(|cell| cell.place[0].hypot(cell.place[1])) / shear_speed;
        let (rays, modes) = (setup.rays(), setup.ray_modes(RAY_MODES));
        let (in_plane, normal) = (setup.slowness(), setup.problem.plane().normal());

        let mut errors = Self { own: Vec::new(), shared: Vec::new() };
        for (index, ray) in rays.iter().enumerate() {
            let source =
                DMatrix::from_column_slice(TERMS, 1, reference.harmonics(index).as_slice());
            let by_shift = reference.delayed(&source);
            // Per s/m of slowness along strike and down dip.
            let by_slowness = -reference.by_delay(index, &places);
            let relative = ray.slowness_s_m().norm() * shear_speed;
            let by_direction = &by_slowness * (relative / shear_speed);
            // A window mixes rays that left in several directions, which adds to its variance.
            let by_mixing = reference.delayed(&by_shift) * (0.5 * (relative * crossing).powi(2));
            errors.own.push(OwnErrors {
                gain: source.column(0) * GAIN_ERROR,
                shift: by_shift * (SHIFT_ERROR * setup.data.duration),
                path: side_by_side([
                    &by_direction * OWN_DIRECTION,
                    &by_mixing * OWN_MIXING,
                    scattering(&source) * SCATTERED_SHARE,
                ]),
            });

            // A turn of the plane brings in the slowness across it; a wrong speed scales the rest.
            let across = ray.slowness_s_m().dot(&normal);
            let by_scale = &by_slowness * DMatrix::from_column_slice(2, 1, &in_plane[index]);
            let of_path =
                side_by_side([by_direction * SHARED_DIRECTION, by_mixing * SHARED_MIXING]);
            errors.shared.push(side_by_side([
                modes.row(index).kronecker(&of_path),
                reference.by_slip(index, &slip) * SLIP_ROUGHNESS,
                reference.by_delay(index, &front) * FRONT_ROUGHNESS,
                by_slowness * (across * PLANE_ERROR),
                by_scale * SPEED_ERROR,
            ]));
        }
        errors
    }

    /// What `ray` shares with the others, at `level` times the usual size.
    pub(super) fn shared(&self, ray: usize, level: f64) -> DMatrix<f64> {
        &self.shared[ray] * level
    }
}

fn side_by_side<const N: usize>(blocks: [DMatrix<f64>; N]) -> DMatrix<f64> {
    let columns = blocks.iter().map(DMatrix::ncols).sum();
    DMatrix::from_iterator(TERMS, columns, blocks.iter().flatten().copied())
}

/// Standing waves over the slip, of unit variance in all, with the k⁻² spectrum of real ruptures:
/// as shares of the slip, and as delays in spreads of the rupture time.
fn roughness(reference: &Reference) -> [DMatrix<f64>; 2] {
    let spreads =
        [0, 1].map(|axis| reference.spread(|cell| cell.place[axis]).max(f64::MIN_POSITIVE));
    // Nearly all slip lies within two spreads of the centroid.
    let wave = |cell: &Cell, orders: [usize; 2]| -> f64 {
        (0..2)
            .map(|axis| {
                (orders[axis] as f64 * PI * (cell.place[axis] / spreads[axis] + 2.0) / 4.0).cos()
            })
            .product()
    };

    let orders: Vec<[usize; 2]> = (0..=ROUGHNESS_ORDER)
        .flat_map(|along| (0..=ROUGHNESS_ORDER).map(move |down| [along, down]))
        .filter(|[along, down]| {
            (MIN_SQUARED_ORDER..=ROUGHNESS_ORDER.pow(2)).contains(&(along * along + down * down))
        })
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
        variance +=
            column.iter().zip(cells).map(|(value, cell)| cell.share * value * value).sum::<f64>();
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
        column *= (share + BACKGROUND_SHARE / SCATTER_BINS as f64).sqrt();
    }
    bumps
}
