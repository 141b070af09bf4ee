//! The paper's model, and the different Earth from which the twin's picks come.

use std::f64::consts::TAU;

use rayon::prelude::*;
use seis_core::{
    Event, Length, Material, Phase, Pick, Seconds, Seed, Speed, Station, VelocityModel,
    VelocityNode, Wave,
};
use seis_earth::ray::{RayFan, Route};

use super::sequence::{DAY_S, LATE_STATION, mainshock};
use crate::Error;

/// Depth, Vp and Vs of the true Earth on average: another crust than the paper's, over a shallower Moho.
const TRUE_MEAN: [[f64; 3]; 7] = [
    [0.0, 3.8, 2.1],
    [2.5, 5.6, 3.2],
    [12.0, 5.85, 3.42],
    [28.0, 5.95, 3.5],
    [43.0, 6.8, 3.95],
    [43.0, 7.95, 4.47],
    [95.0, 8.1, 4.65],
];
const TRUE_MOHO_KM: f64 = 43.0;
/// The standard deviation of the true slowness about that mean, as a share of it.
const ROUGHNESS: f64 = 0.025;
const RIPPLES: usize = 24;
const BLUNDERS: f64 = 0.01;

fn model(rows: &[[f64; 3]]) -> Result<VelocityModel, Error> {
    let node = |&[depth, vp, vs]: &[f64; 3]| {
        Ok(VelocityNode {
            depth: Length::km(depth),
            material: Material::new(Speed::km_s(vp), Speed::km_s(vs))?,
        })
    };
    Ok(VelocityModel::from_gradients(rows.iter().map(node).collect::<Result<_, Error>>()?)?)
}

/// Plane ripples of slowness, 15 to 120 km long: a wave vector and a phase each.
struct Ripples(Vec<([f64; 3], f64)>);

impl Ripples {
    fn new(seed: Seed) -> Self {
        let mut random = seed.stream(0);
        let ripple = |_| {
            let (direction, number) =
                ([(); 3].map(|()| random.normal()), TAU / (15.0 * 8f64.powf(random.uniform())));
            let length = direction.iter().map(|part| part * part).sum::<f64>().sqrt();
            (direction.map(|part| part * number / length), random.between(0.0, TAU))
        };
        Self((0..RIPPLES).map(ripple).collect())
    }

    /// Their mean along the straight line between two points.
    fn along(&self, from: [f64; 3], to: [f64; 3]) -> f64 {
        let mean = |(vector, phase): &([f64; 3], f64)| {
            let [start, end] = [from, to]
                .map(|point| phase + (0..3).map(|axis| vector[axis] * point[axis]).sum::<f64>());
            let half = ((end - start) / 2.0).abs().max(1e-9);
            ((start + end) / 2.0).cos() * half.sin() / half
        };
        ROUGHNESS * (2.0 / RIPPLES as f64).sqrt() * self.0.iter().map(mean).sum::<f64>()
    }
}

/// Pg and Sg out to a distance that grows with magnitude, and Pn and Sn beyond 170 km. Times are
/// read to 0.01 s with errors of 0.04 s (P) and 0.08 s (S), and one in a hundred is seconds off.
pub(super) fn picks(
    events: &[Event],
    stations: &[Station],
    seed: Seed,
) -> Result<Vec<Pick>, Error> {
    let (earth, ripples, (centre, start)) =
        (model(&TRUE_MEAN)?, Ripples::new(seed.child(0)), mainshock()?);
    let point = |epicentre, depth: Length| {
        let (east, north) = centre.east_north_to(epicentre);
        [east, north, depth].map(Length::as_km)
    };
    let (crust, mantle) =
        (Route::Above(Length::km(TRUE_MOHO_KM)), Route::Below(Length::km(TRUE_MOHO_KM)));
    let picks_of = |(index, event): (usize, &Event)| -> Result<Vec<Pick>, Error> {
        let (mut picks, mut random) = (Vec::new(), seed.stream(index as u64));
        let (Some(source), Some(origin), Some(size)) =
            (event.hypocentre(), event.time, &event.magnitude)
        else {
            return Ok(picks);
        };
        let reach_km = 45.0 + 30.0 * size.value().powf(1.5);
        for (wave, error_s, [near, far]) in
            [(Wave::P, 0.04, [Phase::Pg, Phase::Pn]), (Wave::S, 0.08, [Phase::Sg, Phase::Sn])]
        {
            let fan =
                RayFan::reaching(&earth, wave, source.depth(), Length::ZERO, Length::km(300.0))?;
            for (number, station) in stations.iter().enumerate() {
                let distance = source.epicentre().path_to(station.position).distance;
                let is_running =
                    number != LATE_STATION.0 || (origin - start).as_s() > LATE_STATION.1 * DAY_S;
                if !is_running || distance.as_km() > reach_km || random.uniform() < 0.1 {
                    continue;
                }
                let (phase, route) = if distance.as_km() > 170.0 {
                    (far.clone(), mantle)
                } else {
                    (near.clone(), crust)
                };
                let lateral = ripples.along(
                    point(source.epicentre(), source.depth()),
                    point(station.position, Length::ZERO),
                );
                let climb = station.elevation / earth.at(Length::ZERO).speed(wave) * 0.8;
                let blunder =
                    if random.uniform() < BLUNDERS { random.between(-2.0, 3.0) } else { 0.0 };
                let travel = fan.along(route, distance)?.time * (1.0 + lateral) + climb;
                let seconds =
                    ((origin - start) + travel).as_s() + error_s * random.normal() + blunder;
                picks.push(Pick::new(
                    &event.id,
                    &station.name(),
                    phase,
                    start + Seconds::new((100.0 * seconds).round() / 100.0),
                ));
            }
        }
        Ok(picks)
    };
    let picks: Vec<Vec<Pick>> =
        events.par_iter().enumerate().map(picks_of).collect::<Result<_, _>>()?;
    Ok(picks.concat())
}
