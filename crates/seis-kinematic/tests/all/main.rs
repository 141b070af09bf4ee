//! The public API, in one program so that it links once.

mod closed_forms;
mod inversions;
mod lines;
mod moments;
mod records;
mod sampler;

use seis_core::{Angle, FaultGrid, Length, SlipMap, Speed, Stress, Takeoff};

fn ray(azimuth: f64, takeoff: f64, speed_km_s: f64) -> Takeoff {
    Takeoff::new(Angle::degrees(azimuth), Angle::degrees(takeoff), Speed::km_s(speed_km_s)).unwrap()
}

/// A vertical fault that strikes north, with its nucleation point at the centre.
fn grid(length_km: f64, width_km: f64, columns: usize, rows: usize) -> FaultGrid {
    FaultGrid::new(
        "0/90".parse().unwrap(),
        Length::km(length_km),
        Length::km(width_km),
        columns,
        rows,
    )
    .unwrap()
}

fn map(grid: FaultGrid, slip_at_km: impl Fn(f64, f64) -> f64) -> SlipMap {
    let slip = grid.centres().map(|(x, z)| slip_at_km(x.as_km(), z.as_km()));
    SlipMap::new(grid, Stress::gpa(30.0), slip.collect()).unwrap()
}

#[track_caller]
fn assert_near(value: f64, expected: f64, share: f64) {
    assert!(
        (value - expected).abs() <= share * expected.abs(),
        "{value} is not within {share} of {expected}"
    );
}
