//! Travel times on a grid of distance and depth.

mod table;

use rayon::prelude::*;
use seis_core::{Length, Phase, Speed, VelocityModel, Wave};
use seis_earth::ray::{RayFan, Route};
pub(crate) use table::{Row, Table, Travel};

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
pub(crate) const MANTLE_KM_S: f64 = 7.6;

/// Where Vp first reaches that of the mantle: the top of the first node that does.
pub(crate) fn moho_km(model: &VelocityModel) -> Option<f64> {
    let mantle =
        model.nodes().iter().find(|node| node.material.vp() >= Speed::km_s(MANTLE_KM_S))?;
    Some(mantle.depth.as_km()).filter(|&depth| depth > 0.0)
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
        let depth = |channel: usize| problem.sensor_depth_km(channel);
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
            let sensor = Length::km(problem.sensor_depth_km(trial % 4));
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
