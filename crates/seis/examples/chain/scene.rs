//! A synthetic earthquake, from closed forms: straight rays, and a line that breaks to the south-east.

use seis::core::{
    Angle, Frequency, GeoPoint, Length, Mechanism, Phase, Pick, Polarity, Seconds, Seed, Station,
    Time, Trace,
};
use seis::focal::geometry::{direction, radiation};
use seis::signal::convolve;

use crate::Outcome;

pub(crate) const MECHANISM: &str = "130/80/170";
pub(crate) const DEPTH_KM: f64 = 9.0;
pub(crate) const SPEED_KM_S: f64 = 2.4;
const LENGTH_KM: f64 = 4.0;
const RISE_TIME_S: f64 = 0.3;
const MOMENT_RATIO: f64 = 1000.0;
const RATE_HZ: f64 = 50.0;
const BEFORE_ORIGIN_S: f64 = 30.0;

/// What a network would have.
#[derive(Default)]
pub(crate) struct Observations {
    pub(crate) stations: Vec<Station>,
    /// The mainshock's P and S, with first motions.
    pub(crate) picks: Vec<Pick>,
    pub(crate) main: Vec<Trace>,
    /// Of a small event at the same place, a day earlier.
    pub(crate) egf: Vec<Trace>,
}

pub(crate) fn epicentre() -> Outcome<GeoPoint> {
    Ok(GeoPoint::new(45.4, 16.2)?)
}

pub(crate) fn egf_time() -> Outcome<Time> {
    Ok(Time::from_date(2020, 12, 28)?)
}

fn boxcar(duration_s: f64, area: f64) -> Vec<f64> {
    let samples = (duration_s * RATE_HZ).round();
    vec![area / samples; samples as usize]
}

pub(crate) fn observe() -> Outcome<Observations> {
    let (mechanism, mut random): (Mechanism, _) = (MECHANISM.parse()?, Seed(1).stream(0));
    let (mut seen, origin) = (Observations::default(), egf_time()? + Seconds::days(1.0));
    for number in 0..30 {
        let (code, km) = (format!("S{number}"), 5.0 + 1.3 * f64::from(number));
        let azimuth = Angle::degrees(137.5 * f64::from(number)).wrapped();
        let takeoff = Angle::radians(km.atan2(-DEPTH_KM));
        seen.stations.push(Station::new("SY", &code, epicentre()?.moved(azimuth, Length::km(km))?));

        for (phase, channel, speed_km_s) in [(Phase::P, "HHZ", 5.8), (Phase::S, "HHE", 3.46)] {
            let travel_s = km.hypot(DEPTH_KM) / speed_km_s;
            let time = origin + Seconds::new(travel_s + 0.03 * random.normal());
            let mut pick = Pick::new("main", &code, phase.clone(), time);
            let is_up = radiation(mechanism, azimuth, takeoff).p > 0.0;
            let polarity = if is_up { Polarity::Up } else { Polarity::Down };
            pick.polarity = Some(polarity).filter(|_| phase == Phase::P);
            seen.picks.push(pick);

            // The path is an onset with a coda. The mainshock sends Haskell's trapezoid along it.
            let coda = |sample: u32| {
                let after_s = f64::from(sample) / RATE_HZ - BEFORE_ORIGIN_S - travel_s;
                if after_s < 0.0 { 0.0 } else { (-after_s / 1.5).exp() }
            };
            let path: Vec<f64> = (0..4500).map(|sample| coda(sample) * random.normal()).collect();
            let towards = direction(azimuth, takeoff).dot(&mechanism.plane().along_strike());
            let duration_s = LENGTH_KM * (1.0 / SPEED_KM_S - towards / speed_km_s);
            let pulse = convolve(&boxcar(duration_s, MOMENT_RATIO), &boxcar(RISE_TIME_S, 1.0));
            for (traces, time, mut samples) in [
                (&mut seen.main, origin, convolve(&path, &pulse)),
                (&mut seen.egf, egf_time()?, path),
            ] {
                samples.iter_mut().for_each(|sample| *sample += 1e-3 * random.normal());
                let (id, start) =
                    (format!("SY.{code}..{channel}"), time - Seconds::new(BEFORE_ORIGIN_S));
                traces.push(Trace::new(id.parse()?, start, Frequency::hz(RATE_HZ), samples)?);
            }
        }
    }
    Ok(seen)
}
