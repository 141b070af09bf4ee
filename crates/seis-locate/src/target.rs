//! The misfit of one event, as a function of its hypocentre.

use std::cell::Cell;

use fearless_simd::Level;
use nalgebra::{Matrix4, Vector3, Vector4};
use seis_core::Length;

use crate::Misfit;
use crate::frame::{Frame, arc_km};
use crate::misfit::Cost;
use crate::slope::Block;
use crate::tables::{LANES, Row, Table, Tables, Travel};

const MOST_STEPS: usize = 60;
/// A descent ends once a step promises less than this fall in the misfit: about 0.02 σ.
const SETTLED: f64 = 4e-4;

/// One pick, as a search sees it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Datum<'a> {
    pub(crate) table: &'a Table,
    pub(crate) sensor_offset_km: f32,
    /// In the frame of the target.
    pub(crate) station: Vector3<f64>,
    /// Less its correction.
    pub(crate) time_s: f64,
    /// One over its standard error.
    pub(crate) precision: f64,
}

impl Datum<'_> {
    /// The epicentral distance, the travel time, and its change with east, north, depth and time.
    #[inline(always)]
    pub(crate) fn ray(&self, epicentre: Vector3<f64>, row: Row) -> (f64, Travel, Vector4<f64>) {
        let away = epicentre - self.station;
        let chord = away.norm();
        let distance = arc_km(chord);
        let travel = self.table.at(row, distance, self.sensor_offset_km);
        let along = travel.per_distance / chord.max(1e-9);
        (distance, travel, Vector4::new(along * away.x, along * away.y, travel.per_depth, 1.0))
    }
}

/// A trial hypocentre. Its [`Target`] makes it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Trial {
    /// East of the target's centre.
    pub east_km: f64,
    /// North of the target's centre.
    pub north_km: f64,
    /// Below sea level.
    pub depth_km: f64,
    /// The origin time, from a moment of the target's choosing.
    pub time_s: f64,
    /// The misfit.
    pub misfit: f64,
}

impl Trial {
    pub(crate) fn new([east_km, north_km, depth_km, time_s]: [f64; 4]) -> Self {
        Self { east_km, north_km, depth_km, time_s, misfit: f64::INFINITY }
    }

    pub(crate) fn epicentre(&self) -> Vector3<f64> {
        Vector3::new(self.east_km, self.north_km, Frame::height(self.east_km, self.north_km))
    }

    pub(crate) fn distance_km(&self, other: &Self) -> f64 {
        Vector3::new(
            self.east_km - other.east_km,
            self.north_km - other.north_km,
            self.depth_km - other.depth_km,
        )
        .norm()
    }
}

/// What a [`Solver`](crate::Solver) minimises: the misfit of one event, in axes whose centre is
/// the station that was reached first.
#[derive(Debug)]
pub struct Target<'a> {
    pub(crate) tables: &'a Tables,
    /// In order of time; never empty.
    pub(crate) data: Vec<Datum<'a>>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) level: Level,
    pub(crate) misfit: Misfit,
    pub(crate) radius_km: f64,
    pub(crate) evaluations: Cell<u64>,
}

impl<'a> Target<'a> {
    pub(crate) fn new(
        tables: &'a Tables,
        data: Vec<Datum<'a>>,
        misfit: Misfit,
        radius_km: f64,
    ) -> Self {
        let blocks = data.chunks(LANES).map(Block::new).collect();
        Self { tables, data, blocks, level: Level::new(), misfit, radius_km, evaluations: 0.into() }
    }

    /// The least and greatest depth. They are equal if the depth is fixed.
    pub fn depth_range(&self) -> (Length, Length) {
        let (top, base) = self.tables.extent.depths_km;
        (Length::km(top), Length::km(base))
    }

    /// How far from the centre the epicentre may lie.
    pub fn radius(&self) -> Length {
        Length::km(self.radius_km)
    }

    /// The median distance of the first picks' stations from the centre: the scale of the network.
    pub fn spacing(&self) -> Length {
        let mut distances = [0.0; 9];
        let others = self.data.iter().map(|datum| datum.station.norm()).filter(|&km| km > 1e-3);
        let count = distances.iter_mut().zip(others).map(|(slot, km)| *slot = km).count();
        distances[..count].sort_unstable_by(f64::total_cmp);
        Length::km(distances[count / 2].max(0.01))
    }

    /// The misfit at a point, or at the nearest that is allowed, with the origin time that suits it.
    pub fn evaluate(&self, east: Length, north: Length, depth: Length) -> Trial {
        let mut trial =
            self.confined(Trial::new([east.as_km(), north.as_km(), depth.as_km(), 0.0]));
        let (epicentre, row) = (trial.epicentre(), self.tables.row(trial.depth_km));
        let origin = |datum: &Datum<'_>| {
            (datum.time_s - datum.ray(epicentre, row).1.time_s, datum.precision)
        };
        let mut origins: Vec<(f64, f64)> = self.data.iter().map(origin).collect();
        let middle = origins.len() / 2;
        trial.time_s = origins.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0)).1.0;
        for _ in 0..2 {
            let (sum, total) =
                origins.iter().fold((0.0, 0.0), |(sum, total), &(time, precision)| {
                    let weight = precision
                        * precision
                        * self.misfit.weight((time - trial.time_s) * precision);
                    (sum + weight * time, total + weight)
                });
            trial.time_s = sum / total;
        }
        let mut cost = Cost::new(self.misfit);
        origins.iter().for_each(|(time, precision)| cost.add((time - trial.time_s) * precision));
        self.evaluations.set(self.evaluations.get() + 1);
        Trial { misfit: cost.total(), ..trial }
    }

    /// The local minimum downhill of `start`, by damped, reweighted Gauss-Newton steps.
    pub fn polish(&self, start: Trial) -> Trial {
        self.descend(start, &[])
    }

    /// As `polish`, but it gives the `known` minimum that it is about to reach, if there is one.
    pub(crate) fn descend(&self, start: Trial, known: &[Trial]) -> Trial {
        let (top, base) = self.tables.extent.depths_km;
        let mut here = self.confined(start);
        let (mut slope, mut damping) = (self.slope(self.level, &here), 1e-4);
        for _ in 0..MOST_STEPS {
            let step = |holds_depth: bool| {
                let (mut normal, mut pull) = (slope.normal, slope.pull);
                let length =
                    damping * (normal[(0, 0)] + normal[(1, 1)] + normal[(2, 2)]) / 3.0 + 1e-12;
                (0..3).for_each(|axis| normal[(axis, axis)] += length);
                if holds_depth {
                    normal.fill_row(2, 0.0);
                    normal.fill_column(2, 0.0);
                    (normal[(2, 2)], pull.z) = (1.0, 0.0);
                }
                solve(normal, pull)
            };
            let leaves = |step: &Vector4<f64>| {
                (here.depth_km <= top && step.z < 0.0) || (here.depth_km >= base && step.z > 0.0)
            };
            let Some(step) = step(top == base).filter(|step| !leaves(step)).or_else(|| step(true))
            else {
                damping *= 8.0;
                continue;
            };
            if step.dot(&slope.pull) < SETTLED {
                break;
            }
            let next = self.confined(Trial::new([
                here.east_km + step.x,
                here.north_km + step.y,
                here.depth_km + step.z,
                here.time_s + step.w,
            ]));
            let there = self.slope(self.level, &next);
            if there.misfit < slope.misfit {
                (here, slope, damping) = (next, there, (damping / 4.0).max(1e-6));
                let is_near = |minimum: &&Trial| {
                    minimum.misfit <= slope.misfit
                        && minimum.distance_km(&here) < 0.02 * self.radius_km.min(20.0)
                };
                if let Some(minimum) = known.iter().find(is_near) {
                    return *minimum;
                }
            } else {
                damping = (damping * 8.0).max(2e-3);
            }
        }
        Trial { misfit: slope.misfit, ..here }
    }

    pub(crate) fn confined(&self, trial: Trial) -> Trial {
        let (top, base) = self.tables.extent.depths_km;
        let shrink = (self.radius_km / trial.epicentre().xy().norm()).min(1.0);
        Trial {
            east_km: trial.east_km * shrink,
            north_km: trial.north_km * shrink,
            depth_km: trial.depth_km.clamp(top, base),
            ..trial
        }
    }
}

/// Solves symmetric equations by elimination; `None` unless they are positive definite. A Cholesky
/// factorisation would be slower, as its square roots wait on each other.
#[inline(always)]
fn solve(mut matrix: Matrix4<f64>, mut right: Vector4<f64>) -> Option<Vector4<f64>> {
    for pivot in 0..4 {
        let inverse = matrix[(pivot, pivot)].recip();
        if !(inverse > 0.0 && inverse.is_finite()) {
            return None;
        }
        matrix[(pivot, pivot)] = inverse;
        for row in pivot + 1..4 {
            let factor = matrix[(pivot, row)] * inverse;
            (row..4).for_each(|column| matrix[(row, column)] -= factor * matrix[(pivot, column)]);
            right[row] -= factor * right[pivot];
        }
    }
    for row in (0..4).rev() {
        let known: f64 = (row + 1..4).map(|column| matrix[(row, column)] * right[column]).sum();
        right[row] = (right[row] - known) * matrix[(row, row)];
    }
    Some(right)
}

/// Adds `left` × `right`ᵀ, in a form that stays in registers.
#[inline(always)]
pub(crate) fn add_outer(sum: &mut Matrix4<f64>, left: &Vector4<f64>, right: &Vector4<f64>) {
    for (column, factor) in sum.data.0.iter_mut().zip(right.data.0[0]) {
        for (entry, value) in column.iter_mut().zip(left.data.0[0]) {
            *entry += value * factor;
        }
    }
}
