//! A synthetic rupture that no inversion here can represent: crack-shaped, uneven patches on a fine
//! grid, an uneven front, and a slip rate that rises fast and dies slowly. It shares no code with
//! `seis-kinematic`.

use seis_core::{FaultGrid, FaultPlane, Length, Moment, SlipMap, Stress, Takeoff};
use seis_signal::convolve;

use crate::Error;

const CELL_KM: f64 = 0.1;

/// An ellipse of slip, placed from the nucleation point.
pub(super) struct Patch {
    pub(super) centre_km: [f64; 2],
    pub(super) size_km: [f64; 2],
    pub(super) weight: f64,
}

pub(super) struct Source {
    pub(super) slip: SlipMap,
    pub(super) speed_km_s: f64,
    pub(super) rise_time_s: f64,
}

/// Slip in `patches`, scaled to `moment`.
pub(super) fn slip_map(
    plane: FaultPlane,
    patches: &[Patch],
    moment: Moment,
    rigidity: Stress,
) -> Result<SlipMap, Error> {
    let edge = |axis: usize, side: f64| {
        patches
            .iter()
            .map(|patch| side * patch.centre_km[axis] + patch.size_km[axis] / 2.0 + 0.5)
            .fold(0.5, f64::max)
    };
    let cells = |axis: usize| ((edge(axis, -1.0) + edge(axis, 1.0)) / CELL_KM).round() as usize;
    let extent = |axis: usize| Length::km(CELL_KM * cells(axis) as f64);
    let grid = FaultGrid::new(plane, extent(0), extent(1), cells(0), cells(1))?
        .with_nucleation(Length::km(edge(0, -1.0)), Length::km(edge(1, -1.0)))?;
    let shape = |(x, z): (Length, Length)| {
        let (x, z) = (x.as_km(), z.as_km());
        let crack = |patch: &Patch| {
            let radius_squared = (2.0 * (x - patch.centre_km[0]) / patch.size_km[0]).powi(2)
                + (2.0 * (z - patch.centre_km[1]) / patch.size_km[1]).powi(2);
            patch.weight * (1.0 - radius_squared).max(0.0).sqrt()
        };
        patches.iter().map(crack).sum::<f64>()
            * (1.0 + 0.15 * (1.9 * x + 0.7).sin() * (2.3 * z).cos())
    };
    let unit: Vec<f64> = grid.centres().map(shape).collect();
    let scale =
        moment.as_nm() / (rigidity.as_pa() * grid.cell_area_m2() * unit.iter().sum::<f64>());
    Ok(SlipMap::new(grid, rigidity, unit.iter().map(|slip| scale * slip).collect())?)
}

fn unit_sum(count: usize, shape: impl Fn(f64) -> f64) -> Vec<f64> {
    let values: Vec<f64> =
        (0..count).map(|index| shape((index as f64 + 0.5) / count as f64)).collect();
    let sum: f64 = values.iter().sum();
    values.iter().map(|value| value / sum).collect()
}

/// The slip rate of a crack that heals (Yoffe's function), with its singularity rounded off.
fn yoffe_pulse(duration_s: f64, rate_hz: f64) -> Vec<f64> {
    unit_sum((duration_s * rate_hz).round() as usize, |share| {
        ((1.0 - share) / (share + 0.05)).sqrt()
    })
}

/// The distance from the nucleation point, rippled at wavelengths of 1.3 km and less. A front that
/// starts and stops in this way radiates high frequencies as real ones do, and keeps its mean speed.
fn uneven_distance_km(x: f64, z: f64) -> f64 {
    let (distance, direction) = (x.hypot(z), z.atan2(x));
    let ripple = |scale: f64| {
        let per_km = 5.0 * 1.5f64.powf(scale);
        0.3 / per_km * (per_km * distance + 2.4 * scale * scale + (direction + scale).sin()).sin()
    };
    distance + (0..5).map(f64::from).map(ripple).sum::<f64>()
}

impl Source {
    /// The moment in N m that each sample carries along `ray`, from the first arrival on.
    pub(super) fn seen_along(&self, ray: Takeoff, rate_hz: f64) -> Vec<f64> {
        let grid = self.slip.grid();
        let (slowness, cell_moment) =
            (ray.slowness_s_m(), self.slip.rigidity().as_pa() * grid.cell_area_m2());
        let (along, down) =
            (slowness.dot(&grid.plane().along_strike()), slowness.dot(&grid.plane().down_dip()));
        let mut onsets: Vec<f64> = Vec::new();
        for ((x, z), slip) in grid.centres().zip(self.slip.slip_m()).filter(|cell| *cell.1 > 0.0) {
            let delay_s = uneven_distance_km(x.as_km(), z.as_km()) / self.speed_km_s
                - along * x.as_m()
                - down * z.as_m();
            let sample = (delay_s * rate_hz).round() as usize;
            onsets.resize(onsets.len().max(sample + 1), 0.0);
            onsets[sample] += cell_moment * slip;
        }
        convolve(&onsets, &yoffe_pulse(self.rise_time_s, rate_hz))
    }
}
