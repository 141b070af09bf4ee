//! Travel times on a grid of distance and depth.

use fearless_simd::{f32x4, prelude::*};
use rayon::prelude::*;
use seis_core::{Length, Phase, Speed, VelocityModel, Wave};
use seis_earth::ray::{RayFan, Route};

use crate::frame::{RADIUS_KM, arc_km};
use crate::{Error, Problem, Settings};

/// The depths that one column of the guided search holds.
pub(crate) const LANES: usize = 16;
/// Distance node i lies at this times i², so that the spacing follows the curvature of the times.
pub(crate) const NODE_KM: f64 = 0.004;
/// Sensors within this range of depth share a table, and differ by a first-order term.
const SHARED_KM: f64 = 0.4;
/// The rows on either side of a jump in speed lie this far from it.
const HAIR_KM: f64 = 1e-5;
/// A cell whose slowness falls by more than this over its width holds a crossover of two branches.
const KINK_S: f32 = 0.016;
pub(crate) const MANTLE_KM_S: f64 = 7.6;

/// Where Vp first reaches that of the mantle: the top of the first node that does.
pub(crate) fn moho_km(model: &VelocityModel) -> Option<f64> {
    let mantle =
        model.nodes().iter().find(|node| node.material.vp() >= Speed::km_s(MANTLE_KM_S))?;
    Some(mantle.depth.as_km()).filter(|&depth| depth > 0.0)
}

/// One phase to one sensor depth.
#[derive(Debug)]
pub(crate) struct Table {
    /// By depth, then distance: the time and its change with distance, depth and sensor depth.
    nodes: Vec<[f32; 4]>,
    /// By distance: the time from each of the search depths.
    pub(crate) columns: Vec<[f32; LANES]>,
}

/// A depth, placed between two rows.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Row {
    index: usize,
    share: f32,
    step_km: f32,
}

/// A travel time and its derivatives.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Travel {
    pub(crate) time_s: f64,
    pub(crate) per_distance: f64,
    pub(crate) per_depth: f64,
}

impl Table {
    /// As [`at`](Self::at), for a cell given by its node, the share of the way across it and its width.
    #[inline(always)]
    pub(crate) fn blend<S: Simd>(
        &self,
        simd: S,
        row: Row,
        (node, u, step): (usize, f32, f32),
        sensor_offset_km: f32,
    ) -> [f32; 3] {
        let width = self.columns.len();
        let corners = &self.nodes[row.index * width + node..][..width + 2];
        let (a, b) = (f32x4::from_slice(simd, &corners[0]), f32x4::from_slice(simd, &corners[1]));
        let (c, d) = (
            f32x4::from_slice(simd, &corners[width]),
            f32x4::from_slice(simd, &corners[width + 1]),
        );
        let (upper, lower) = (a + (b - a) * u, c + (d - c) * u);
        let (across, down) = ((b - a) + ((d - c) - (b - a)) * row.share, lower - upper);
        let mixed = upper + down * row.share;
        if (step * across[1]).min(row.step_km * down[2]) < -KINK_S {
            return self.at_kink(row, (node, u, step), sensor_offset_km);
        }
        let bend = u * (1.0 - u) * step * across[1]
            + row.share * (1.0 - row.share) * row.step_km * down[2];
        [mixed[0] + (mixed[3] * sensor_offset_km - 0.5 * bend), mixed[1], mixed[2]]
    }

    /// Where two branches cross, a blend would round off the corner: the lowest tangent plane holds.
    #[cold]
    fn at_kink(
        &self,
        row: Row,
        (node, u, step): (usize, f32, f32),
        sensor_offset_km: f32,
    ) -> [f32; 3] {
        let tangent = |(down, across): (usize, usize)| {
            let [time, per_distance, per_depth, per_sensor] =
                self.nodes[(row.index + down) * self.columns.len() + node + across];
            let (x, z) = ((u - across as f32) * step, (row.share - down as f32) * row.step_km);
            [
                time + (per_distance * x + per_depth * z + per_sensor * sensor_offset_km),
                per_distance,
                per_depth,
            ]
        };
        [(0, 1), (1, 0), (1, 1)]
            .map(tangent)
            .into_iter()
            .fold(tangent((0, 0)), |low, other| if other[0] < low[0] { other } else { low })
    }

    /// Each corner goes half way along its tangent plane, which makes the blend exact for a quadratic.
    #[inline(always)]
    pub(crate) fn at(&self, row: Row, distance_km: f64, sensor_offset_km: f32) -> Travel {
        let width = self.columns.len();
        let node = ((distance_km * (1.0 / NODE_KM)).sqrt() as u32 as usize).min(width - 2);
        let near = (distance_km - NODE_KM * (node * node) as f64) as f32;
        let step = NODE_KM as f32 * (2 * node + 1) as f32;
        let u = (near / step).min(1.0);
        let mix = |a: [f32; 4], b: [f32; 4], share: f32| -> [f32; 4] {
            std::array::from_fn(|i| a[i] + share * (b[i] - a[i]))
        };
        let corners = &self.nodes[row.index * width + node..][..width + 2];
        let (a, b, c, d) = (corners[0], corners[1], corners[width], corners[width + 1]);
        let (upper, lower) = (mix(a, b, u), mix(c, d, u));
        let [time, per_distance, per_depth, per_sensor] = mix(upper, lower, row.share);
        let bend = (a[1] - b[1]) + row.share * ((c[1] - d[1]) - (a[1] - b[1]));
        if (step * bend).max(row.step_km * (upper[2] - lower[2])) > KINK_S {
            let [time_s, per_distance, per_depth] =
                self.at_kink(row, (node, u, step), sensor_offset_km).map(f64::from);
            return Travel {
                time_s: time_s + per_distance * f64::from(near - u * step),
                per_distance,
                per_depth,
            };
        }
        let rest = 0.5
            * (u * (1.0 - u) * step * bend
                + row.share * (1.0 - row.share) * row.step_km * (upper[2] - lower[2]))
            + per_distance * (near - u * step)
            + per_sensor * sensor_offset_km;
        Travel {
            time_s: f64::from(time) + f64::from(rest),
            per_distance: per_distance.into(),
            per_depth: per_depth.into(),
        }
    }
}

/// What the tables of two runs must have in common to be shared.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Extent {
    pub(crate) depths_km: (f64, f64),
    pub(crate) moho_km: Option<f64>,
    reach_km: f64,
}

impl Extent {
    pub(crate) fn new(problem: &Problem, model: &VelocityModel, settings: &Settings) -> Self {
        let sites = problem.channels.iter().map(|channel| &problem.stations()[channel.station]);
        let ground = sites.map(|site| 0.0 - site.elevation.as_km()).fold(0.0, f64::min).max(-9.0);
        let free = (settings.min_depth_km.unwrap_or(ground), settings.max_depth_km);
        let first = problem.channels.first().map(|channel| channel.place).unwrap_or_default();
        let spread = problem
            .channels
            .iter()
            .map(|channel| (channel.place - first).norm())
            .fold(0.0, f64::max);
        Self {
            depths_km: settings.fixed_depth_km.map_or(free, |depth| (depth, depth)),
            moho_km: settings.moho_km.or_else(|| moho_km(model)),
            reach_km: (2.0 * arc_km(spread)).min(settings.max_distance_km)
                + settings.search_radius_km,
        }
    }
}

/// The travel times of one model, for the stations and phases of one [`Problem`].
///
/// Nodes are 0.4 km apart at 10 km distance and 1.3 km at 100 km; rows are 0.2 km apart at the top
/// and 0.8 km at 25 km depth, with one on each side of every jump in speed.
#[derive(Debug)]
pub(crate) struct Tables {
    pub(crate) model: VelocityModel,
    pub(crate) extent: Extent,
    rows_km: Vec<f64>,
    /// The depths of the guided search.
    pub(crate) lanes_km: [f64; LANES],
    tables: Vec<Table>,
    /// For each channel: its table, and how far its sensor lies below that table's.
    sensors: Vec<(usize, f32)>,
}

impl Tables {
    pub(crate) fn new(
        problem: &Problem,
        model: &VelocityModel,
        extent: Extent,
    ) -> Result<Self, Error> {
        let (top, base) = extent.depths_km;
        let growth = (1.0 + (base - top) / 4.0).ln() / (LANES - 1) as f64;
        let mut all = Self {
            model: model.clone(),
            extent,
            rows_km: rows_km(model, top, base),
            lanes_km: std::array::from_fn(|lane| {
                (top + 4.0 * (growth * lane as f64).exp_m1()).min(base)
            }),
            tables: Vec::new(),
            sensors: vec![(0, 0.0); problem.channels.len()],
        };
        let depth = |channel: usize| {
            problem.stations()[problem.channels[channel].station].sensor_depth().as_km()
        };
        let phase = |channel: usize| &problem.channels[channel].phase;
        let mut order: Vec<usize> = (0..problem.channels.len()).collect();
        order.sort_by(|&a, &b| phase(a).cmp(phase(b)).then(depth(a).total_cmp(&depth(b))));
        let (mut wanted, mut rest) = (Vec::new(), &order[..]);
        while let Some(&first) = rest.first() {
            let jump = jumps_km(model).find(|&jump| jump > depth(first)).unwrap_or(f64::INFINITY);
            let limit = jump.min(depth(first) + SHARED_KM);
            let (group, others) = rest
                .split_at(rest.partition_point(|&c| phase(c) == phase(first) && depth(c) < limit));
            let middle = (depth(first) + depth(group[group.len() - 1])) / 2.0;
            for &channel in group {
                all.sensors[channel] = (wanted.len(), (depth(channel) - middle) as f32);
            }
            wanted.push((phase(first), middle));
            rest = others;
        }
        all.tables = wanted
            .into_par_iter()
            .map(|(phase, sensor_km)| all.trace(phase, sensor_km))
            .collect::<Result<_, _>>()?;
        Ok(all)
    }

    fn trace(&self, phase: &Phase, sensor_km: f64) -> Result<Table, Error> {
        let route = match (phase, self.extent.moho_km.map(Length::km)) {
            (Phase::Pg | Phase::Sg, Some(moho)) => Route::Above(moho),
            (Phase::Pn | Phase::Sn, Some(moho)) => Route::Below(moho),
            _ => Route::First,
        };
        let width = (self.extent.reach_km / NODE_KM).sqrt() as usize + 2;
        let distances: Vec<Length> =
            (0..width).map(|node| Length::km(NODE_KM * (node * node) as f64)).collect();
        let (wave, sensor) = (phase.wave().unwrap_or(Wave::P), Length::km(sensor_km));
        let mut table = Table {
            nodes: Vec::with_capacity(width * self.rows_km.len()),
            columns: vec![[0.0; LANES]; width],
        };
        for &depth in &self.rows_km {
            let fan = RayFan::reaching(
                &self.model,
                wave,
                Length::km(depth),
                sensor,
                distances[width - 1],
            )?;
            table.nodes.extend(fan.curve(route, &distances)?.iter().map(|point| {
                [
                    point.time_s,
                    point.slowness_s_km,
                    point.source_slowness_s_km,
                    point.receiver_slowness_s_km,
                ]
                .map(|value| value as f32)
            }));
        }
        let rows = self.lanes_km.map(|depth| self.row(depth));
        table.columns = distances
            .iter()
            .map(|x| rows.map(|row| table.at(row, x.as_km(), 0.0).time_s as f32))
            .collect();
        Ok(table)
    }

    pub(crate) fn row(&self, depth_km: f64) -> Row {
        let index =
            self.rows_km.partition_point(|&row| row <= depth_km).clamp(1, self.rows_km.len() - 1)
                - 1;
        let step_km = self.rows_km[index + 1] - self.rows_km[index];
        Row {
            index,
            share: ((depth_km - self.rows_km[index]) / step_km) as f32,
            step_km: step_km as f32,
        }
    }

    pub(crate) fn of(&self, channel: usize) -> (&Table, f32) {
        let (table, offset_km) = self.sensors[channel];
        (&self.tables[table], offset_km)
    }

    /// The greatest slowness along the surface that a mantle wave has, and the delay of such a wave
    /// for each km by which the Moho deepens under one of its ends.
    pub(crate) fn mantle_wave(&self, is_s: bool) -> Option<(f64, f64)> {
        let (moho, wave) = (Length::km(self.extent.moho_km?), if is_s { Wave::S } else { Wave::P });
        let [crust, mantle] = [self.model.just_above(moho), self.model.at(moho)]
            .map(|rock| rock.speed(wave).as_km_s().recip());
        Some((
            mantle * (1.0 - moho.as_km() / RADIUS_KM) * 1.001,
            (crust * crust - mantle * mantle).max(0.0).sqrt(),
        ))
    }
}

pub(crate) fn jumps_km(model: &VelocityModel) -> impl Iterator<Item = f64> {
    model
        .nodes()
        .windows(2)
        .filter(|pair| pair[0].depth == pair[1].depth)
        .map(|pair| pair[0].depth.as_km())
}

fn rows_km(model: &VelocityModel, top: f64, base: f64) -> Vec<f64> {
    let base = base.max(top + 0.01);
    let jumps = jumps_km(model).filter(|&jump| jump > top + HAIR_KM && jump < base - HAIR_KM);
    let mut rows = vec![top];
    for end in jumps.flat_map(|jump| [jump - HAIR_KM, jump + HAIR_KM]).chain([base]) {
        while let Some(&last) = rows.last().filter(|&&last| last < end) {
            let step = 0.2 + 0.025 * (last - top);
            rows.push(if end - last < 1.3 * step { end } else { last + step });
        }
    }
    rows
}

#[cfg(test)]
mod tests {
    use seis_core::{GeoPoint, Material, Pick, Seed, Station, Time, VelocityNode, summary};

    use super::*;

    #[test]
    fn tables_agree_with_traced_rays() {
        // The top of Table 1 of Dasović et al. (2024).
        let rows = [
            (0.0, 3.3),
            (1.3, 4.9),
            (3.0, 5.75),
            (19.0, 5.8),
            (30.0, 5.9),
            (30.0, 6.3),
            (45.0, 6.85),
            (45.0, 8.0),
            (65.0, 8.05),
        ];
        let node = |(km, vp): (f64, f64)| VelocityNode {
            depth: Length::km(km),
            material: Material::new(Speed::km_s(vp), Speed::km_s(vp / 1.75)).unwrap(),
        };
        let model = VelocityModel::from_gradients(rows.map(node).into()).unwrap();
        let (mut picks, mut stations) = (Vec::new(), Vec::new());
        for (code, metres) in [("A", 100.0), ("B", 450.0)] {
            stations.push(Station::new("", code, GeoPoint::new(0.0, 0.0).unwrap()));
            stations.last_mut().unwrap().elevation = Length::m(metres);
            picks.extend(
                [Phase::P, Phase::Pn].map(|phase| Pick::new("1", code, phase, Time::UNIX_EPOCH)),
            );
        }
        let problem = Problem::new(picks, stations).unwrap();
        let tables =
            Tables::new(&problem, &model, Extent::new(&problem, &model, &Settings::default()))
                .unwrap();
        let mut random = Seed(1).stream(0);
        let miss = |trial: usize| {
            let (depth, distance) = (random.between(0.0, 60.0), 400.0 * random.uniform().powi(2));
            let (channel, (table, offset)) = (&problem.channels[trial % 4], tables.of(trial % 4));
            let route = if channel.phase == Phase::P {
                Route::First
            } else {
                Route::Below(Length::km(45.0))
            };
            let sensor = problem.stations()[channel.station].sensor_depth();
            let fan = RayFan::new(&model, Wave::P, Length::km(depth), sensor).unwrap();
            let exact = fan.along(route, Length::km(distance)).unwrap().time.as_s();
            (table.at(tables.row(depth), distance, offset).time_s - exact).abs()
        };
        let misses: Vec<f64> = (0..2000).map(miss).collect();
        let [typical, high, worst] =
            [0.5, 0.99, 1.0].map(|share| summary::quantile(&misses, share).unwrap());
        println!("median {typical:.5} s, 99 % within {high:.5} s, at worst {worst:.5} s");
        assert!(typical < 1e-4 && high < 2e-3 && worst < 5e-3);
    }
}
