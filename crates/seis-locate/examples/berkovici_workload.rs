//! The workload of Dasović et al. (2024) on synthetic picks: 54 runs of seven cycles each.
//!
//! Usage: `berkovici_workload [EVENTS [RUNS]]`, by default 7217 events and all 54 runs.

use std::error::Error;
use std::time::Instant;

use seis_core::{
    Angle, GeoPoint, Length, Phase, Pick, Seconds, Seed, Silent, Station, Time, VelocityModel,
    Wave, summary,
};
use seis_earth::ray::{RayFan, Route};
use seis_locate::ensemble::{self, Weighting};
use seis_locate::{Problem, Settings};

/// About 14.3 picks an event from 40 stations, most of them from the nearest.
fn problem(model: &VelocityModel, events: usize) -> Result<Problem, Box<dyn Error>> {
    let (centre, mut random) = (GeoPoint::new(43.066, 18.185)?, Seed(1).stream(0));
    let (mut stations, mut picks) = (Vec::new(), Vec::new());
    for number in 0..40 {
        let position = centre.moved(
            Angle::degrees(137.5 * f64::from(number)),
            Length::km(15.0 + 7.0 * f64::from(number)),
        )?;
        let mut station = Station::new("SY", &format!("S{number}"), position);
        station.elevation = Length::m(random.between(0.0, 1200.0));
        stations.push(station);
    }
    let mut fans = Vec::new();
    for level in 0..100 {
        let fan = |wave| {
            RayFan::new(model, wave, Length::km(12.0 + 0.15 * f64::from(level)), Length::ZERO)
        };
        fans.push([fan(Wave::P)?, fan(Wave::S)?]);
    }
    for event in 0..events {
        let (east, north, fans) =
            (4.0 * random.normal(), 3.0 * random.normal(), &fans[random.index(fans.len())]);
        let epicentre = centre.offset(Length::km(east), Length::km(north))?;
        for (number, station) in stations.iter().enumerate() {
            if random.uniform() > if number < 5 { 0.95 } else { 0.069 } {
                continue;
            }
            let (distance, moho) = (epicentre.path_to(station.position).distance, Length::km(45.0));
            let (route, phases) = if distance.as_km() < 180.0 {
                (Route::Above(moho), [Phase::Pg, Phase::Sg])
            } else {
                (Route::Below(moho), [Phase::Pn, Phase::Sn])
            };
            for (fan, phase) in fans.iter().zip(phases) {
                let delay = 0.2 * (east / 5.0 + number as f64).sin() + 0.1 * random.normal();
                let time = Time::UNIX_EPOCH
                    + fan.along(route, distance)?.time
                    + Seconds::new(600.0 * event as f64 + delay);
                picks.push(Pick::new(&event.to_string(), &station.name(), phase, time));
            }
        }
    }
    Ok(Problem::new(picks, stations)?)
}

fn main() -> Result<(), Box<dyn Error>> {
    let argument =
        |index, default| std::env::args().nth(index).map_or(Ok(default), |text| text.parse());
    let model = VelocityModel::berkovici();
    let problem = problem(&model, argument(1, 7217)?)?;

    let mut choices = ensemble::Settings::berkovici();
    choices.radii_km = vec![3.0, 5.0, 7.0];
    let mut members = choices.members(&model, &Settings::berkovici())?;
    members.truncate(argument(2, 54)?);
    let start = Instant::now();
    let result = ensemble::solve(&problem, &members, Weighting::Equal, &Silent)?;

    let radii: Vec<f64> = result.events.iter().map(|event| event.epistemic_radius_km).collect();
    println!(
        "{} events, {} picks, {} runs: {:.1?}",
        result.events.len(),
        problem.picks().len(),
        result.runs.len(),
        start.elapsed()
    );
    println!("median epistemic radius: {:.2} km", summary::median(&radii).unwrap_or(f64::NAN));
    Ok(())
}
