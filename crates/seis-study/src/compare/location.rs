//! Synthetic picks from the closed form of travel times in a constant gradient.

use seis_core::{
    Angle, GeoPoint, Length, Material, Phase, Pick, Seconds, Speed, Station, Stream, Time,
    VelocityModel, VelocityNode, summary,
};
use seis_locate::{Corrections, Method, Plan, Problem, Settings, Solver};

use super::rounds::{Measure, Round};
use crate::Error;

pub(super) const MEASURES: [Measure; 2] = [
    ("hypocentre_km", "Median error of the hypocentres (km)"),
    ("worst_hypocentre_km", "Largest error of a hypocentre (km)"),
];
const EVENTS: usize = 10;
const STATIONS: u32 = 12;
const SURFACE_VP_KM_S: f64 = 5.0;
const GRADIENT_PER_S: f64 = 0.05;
const VP_VS: f64 = 1.73;
/// The deviation of a P pick and of a station's P delay, which the model does not know.
const NOISE_S: f64 = 0.05;
const BLUNDERS: f64 = 0.04;

fn vp_km_s(depth_km: f64) -> f64 {
    SURFACE_VP_KM_S + GRADIENT_PER_S * depth_km
}

fn p_time_s(distance_km: f64, depth_km: f64) -> f64 {
    let bend = (GRADIENT_PER_S * distance_km.hypot(depth_km)).powi(2);
    (1.0 + bend / (2.0 * SURFACE_VP_KM_S * vp_km_s(depth_km))).acosh() / GRADIENT_PER_S
}

fn model() -> Result<VelocityModel, Error> {
    let node = |depth_km: f64| {
        let vp = Speed::km_s(vp_km_s(depth_km));
        Ok::<_, Error>(VelocityNode {
            depth: Length::km(depth_km),
            material: Material::new(vp, vp / VP_VS)?,
        })
    };
    Ok(VelocityModel::from_gradients(vec![node(0.0)?, node(60.0)?])?)
}

fn somewhere(reach_km: f64, random: &mut Stream) -> Result<GeoPoint, Error> {
    let azimuth = Angle::degrees(random.between(0.0, 360.0));
    Ok(GeoPoint::new(44.0, 17.0)?.moved(azimuth, Length::km(reach_km * random.uniform().sqrt()))?)
}

pub(super) fn play(round: &mut Round<'_>, others: &[&dyn Solver]) -> Result<(), Error> {
    let mut random = round.seed.stream(0);
    let (mut stations, mut delays_s) = (Vec::new(), Vec::new());
    for number in 0..STATIONS {
        stations.push(Station::new("SY", &format!("S{number}"), somewhere(40.0, &mut random)?));
        delays_s.push(NOISE_S * random.normal());
    }
    let (mut truths, mut picks) = (Vec::new(), Vec::new());
    for event in 0..EVENTS {
        // Some fall outside the network, where the searches differ most.
        let (epicentre, depth_km) = (somewhere(50.0, &mut random)?, random.between(2.0, 20.0));
        let origin = Time::UNIX_EPOCH + Seconds::new(600.0 * event as f64);
        for (station, delay_s) in stations.iter().zip(&delays_s) {
            let distance_km = epicentre.path_to(station.position).distance.as_km();
            for (phase, slowness) in [(Phase::P, 1.0), (Phase::S, VP_VS)] {
                let spread_s = if random.uniform() < BLUNDERS { 1.0 } else { NOISE_S };
                let time_s = p_time_s(distance_km, depth_km) + delay_s + spread_s * random.normal();
                let time = origin + Seconds::new(slowness * time_s);
                picks.push(Pick::new(&event.to_string(), &station.code, phase, time));
            }
        }
        truths.push((epicentre, depth_km));
    }
    let (problem, mut settings) = (Problem::new(picks, stations)?, Settings::default());
    (settings.corrections, settings.seed) = (Corrections::None, round.seed.child(1));
    (settings.search_radius_km, settings.max_depth_km) = (80.0, 30.0);
    // The travel-time tables are shared, and left out of the times.
    let plan = Plan::new(&problem, &model()?, &settings)?;

    for solver in Method::ALL.iter().map(|method| method.solver()).chain(others.iter().copied()) {
        round.enter(
            solver.name(),
            |observer| Ok::<_, Error>(plan.solve_with(solver, observer)),
            |found| {
                if let Some(event) = found.unlocated.first() {
                    return Err(Error::Unusable(format!(
                        "event {}: {}",
                        event.event_id, event.reason
                    )));
                }
                let mut misses_km = Vec::new();
                for (event, (epicentre, depth_km)) in found.events.iter().zip(&truths) {
                    let origin = event.origin;
                    let place = GeoPoint::new(origin.latitude_deg, origin.longitude_deg)?;
                    let across_km = epicentre.path_to(place).distance.as_km();
                    misses_km.push(across_km.hypot(origin.depth_km - depth_km));
                }
                let errors = [0.5, 1.0].map(|share| summary::quantile(&misses_km, share));
                Ok((errors.map(|error| error.unwrap_or(f64::NAN)), found.evaluations))
            },
        )?;
    }
    Ok(())
}
