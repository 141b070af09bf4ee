//! Synthetic Brune pulses in the rock of ak135's upper crust, whose answers are closed forms.

use std::f64::consts::{PI, TAU};

use approx::assert_relative_eq;
use seis_core::{Complex, Length, Magnitude, Phase, Pick, Seconds, Seed, Time, VelocityModel};
use seis_core::{Inventory, Material, Speed, VelocityNode};
use seis_egf::energy::{Problem, Settings, solve};
use seis_egf::{Records, RejectionKind};

use crate::synthetic::{LEAD_S, Quake, add_noise, filtered};
use crate::warning;

const BETA: f64 = 3460.0;
const DENSITY: f64 = 2720.0;

/// A source 10 km down. Each station has its distance, the t* of its path and a gain, and waves
/// that spread as 1 / R and travel at the source's speed.
fn pulses(mw: f64, corner_hz: f64, rate_hz: f64, stations: &[(f64, f64, f64)]) -> Quake {
    let moment = 10f64.powf(1.5 * mw + 9.1);
    let energy = PI * PI * moment * moment * corner_hz.powi(3) / (5.0 * DENSITY * BETA.powi(5));
    let stress_drop = 7e-6 / 16.0 * moment * (corner_hz / (0.372 * BETA)).powi(3);
    let mut quake = Quake::new(10.0, [mw, corner_hz, stress_drop, energy]);
    for (index, &(km, t_star_s, gain)) in stations.iter().enumerate() {
        let range = 1e3 * km.hypot(10.0);
        let plateau =
            gain * 2.0 * 0.4f64.sqrt() * moment / (4.0 * PI * DENSITY * BETA.powi(3) * range);
        let mut impulse =
            vec![0.0; ((LEAD_S + range / 2000.0 + 20.0 + 12.0 / corner_hz) * rate_hz) as usize];
        impulse[((LEAD_S + range / BETA) * rate_hz) as usize] = rate_hz;
        let velocity = filtered(&impulse, rate_hz, |hz| {
            let anti_alias = 1.0 / (1.0 + (hz / (0.45 * rate_hz)).powi(60));
            Complex::new(0.0, TAU * hz) * plateau * anti_alias * (-PI * hz * t_star_s).exp()
                / Complex::new(1.0, hz / corner_hz).powi(2)
        });
        let peak = velocity.iter().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
        let mut random = Seed(1).stream(index as u64);
        let motion = [0.3, 0.6, 0.8].map(|share| {
            let mut samples: Vec<f64> = velocity.iter().map(|sample| share * sample).collect();
            add_noise(&mut samples, rate_hz, 1e-6 * peak, &mut random);
            samples
        });
        quake.record(km, 1.3 * index as f64, rate_hz, motion);
    }
    quake
}

fn lossless() -> Settings {
    let mut settings = Settings::default();
    (settings.q0, settings.kappa_s) = (Some(1e9), 0.0);
    settings
}

const NEAR: [(f64, f64, f64); 3] = [(15.0, 0.0, 1.0), (25.0, 0.0, 1.0), (35.0, 0.0, 1.0)];

#[test]
fn a_given_attenuation_is_used_as_it_is() {
    let lossy = NEAR.map(|(km, ..)| (km, km.hypot(10.0) / 3.46 / 250.0 + 0.02, 1.0));
    let quake = pulses(4.0, 2.0, 100.0, &lossy);
    let mut settings = Settings::default();
    (settings.q0, settings.q_exponent, settings.kappa_s) = (Some(250.0), 0.0, 0.02);
    let budget = quake.solve(&settings).unwrap();
    assert_relative_eq!(budget.mw.value, 4.0, epsilon = 0.02);
    assert_relative_eq!(budget.corner_hz.value, 2.0, max_relative = 0.03);
    assert_relative_eq!(budget.stress_drop_mpa.value, quake.truth[2], max_relative = 0.08);
    assert_relative_eq!(budget.energy_j.value, quake.truth[3], max_relative = 0.08);
    assert!(budget.q0.is_none() && budget.stations.iter().all(|it| it.kappa_s == Some(0.02)));

    // A kappa that is given alone stays too, while the default one is only expected.
    (settings.q0, settings.q_exponent) = (None, 0.5);
    assert!(quake.solve(&settings).unwrap().stations.iter().all(|it| it.kappa_s == Some(0.02)));
    settings.kappa_s = 0.03;
    assert!(quake.solve(&settings).unwrap().stations.iter().all(|it| it.kappa_s != Some(0.03)));
}

#[test]
fn each_station_gets_its_own_attenuation() {
    let stations = [(15.0, 0.015, 1.0), (20.0, 0.07, 1.0), (28.0, 0.03, 1.0), (35.0, 0.05, 1.0)];
    let budget = pulses(4.0, 2.0, 100.0, &stations).solve(&Settings::default()).unwrap();
    assert_relative_eq!(budget.mw.value, 4.0, epsilon = 0.04);
    assert_relative_eq!(budget.corner_hz.value, 2.0, max_relative = 0.1);
    assert!(budget.corner_resolved, "{:?}", budget.warnings);
    // The constant t* is shared out between kappa and a Q that grows with frequency.
    for (station, (_, t_star_s, _)) in budget.stations.iter().zip(stations) {
        assert_relative_eq!(station.kappa_s.unwrap(), t_star_s, epsilon = 0.008);
    }
}

#[test]
fn attenuation_beyond_its_bound_is_warned_of() {
    let quake = pulses(4.5, 1.0, 40.0, &NEAR.map(|(km, ..)| (km, 0.2, 1.0)));
    let mut settings = Settings::default();
    let budget = quake.solve(&settings).unwrap();
    assert!(warning(&budget, "attenuation_at_bound").unwrap().contains("energy.kappa_bounds_s"));
    settings.kappa_bounds_s = [0.0, 0.3];
    assert_eq!(warning(&quake.solve(&settings).unwrap(), "attenuation_at_bound"), None);
}

#[test]
fn a_corner_outside_the_band_is_not_resolved() {
    for settings in [Settings::default(), lossless()] {
        let small = pulses(2.0, 25.0, 20.0, &NEAR).solve(&settings).unwrap();
        assert!(
            !small.corner_resolved && warning(&small, "corner_unresolved").unwrap().contains("top")
        );
        assert_relative_eq!(small.mw.value, 2.0, epsilon = 0.06);
    }
    let mut settings = lossless();
    settings.min_hz = Some(1.0);
    let large = pulses(5.5, 0.4, 100.0, &NEAR).solve(&settings).unwrap();
    assert!(!large.corner_resolved && warning(&large, "moment_extrapolated").is_some());
}

#[test]
fn windows_follow_the_source_and_not_the_listed_magnitude() {
    let mut quake =
        pulses(6.0, 0.2, 20.0, &[(200.0, 0.0, 1.0), (250.0, 0.0, 1.0), (300.0, 0.0, 1.0)]);
    let mut settings = lossless();
    settings.crossover_km = 1000.0;
    let budget = quake.solve(&settings).unwrap();
    assert_relative_eq!(budget.mw.value, 6.0, epsilon = 0.02);
    assert_relative_eq!(budget.energy_j.value, quake.truth[3], max_relative = 0.08);
    // Sn comes 15 s before these waves at 300 km, and Lg lasts until 300 km / 2.8 km/s.
    let [from, to] = budget.stations[2].observed.as_ref().unwrap().window_s;
    assert!(from < 75.0 && to > 107.0 + 5.0, "{from} to {to} s");

    for (magnitude, scale, is_far) in
        [(6.3, "Mw", false), (5.3, "Mw", true), (5.3, "ML", false), (3.0, "ML", true)]
    {
        quake.event.magnitude = Magnitude::new(magnitude, scale).ok();
        let listed = quake.solve(&settings).unwrap();
        assert_eq!((listed.mw, listed.energy_j), (budget.mw, budget.energy_j));
        assert_eq!(warning(&listed, "magnitude_mismatch").is_some(), is_far, "{scale} {magnitude}");
    }
}

#[test]
fn far_stations_follow_the_default_spreading_or_that_of_a_given_crossover() {
    let mut settings = lossless();
    settings.min_hz = Some(0.3);
    for (crossover_km, exponent) in [(settings.crossover_km, 0.7), (100.0, 0.5)] {
        let station = |km: f64| (km, 0.0, (km.hypot(10.0) / crossover_km).powf(1.0 - exponent));
        settings.crossover_km = crossover_km;
        let budget = pulses(4.0, 2.0, 40.0, &[120.0, 250.0, 400.0].map(station)).solve(&settings);
        for station in budget.unwrap().stations {
            assert_relative_eq!(station.mw.unwrap(), 4.0, epsilon = 0.01);
        }
    }
}

#[test]
fn the_model_s_slow_top_is_taken_off() {
    // Under 3 km of rock with a quarter of the impedance, short waves are twice as large.
    let node = |km: f64, vs: f64, density: f64| {
        let rock = Material::new(Speed::km_s(1.7 * vs), Speed::km_s(vs)).unwrap();
        VelocityNode { depth: Length::km(km), material: rock.with_density_kg_m3(density).unwrap() }
    };
    let model =
        VelocityModel::from_layers(&[node(0.0, 1.73, 1360.0), node(3.0, 3.46, DENSITY)]).unwrap();
    let quake = pulses(3.5, 3.0, 100.0, &NEAR.map(|(km, ..)| (km, 0.0, 2.0)));
    let (records, inventory) =
        (Records::new(quake.event, quake.traces).unwrap(), Inventory::new(quake.stations));
    let budget =
        solve(&Problem::new(&records, &inventory, &model), &lossless(), &Default::default())
            .unwrap();
    assert_relative_eq!(budget.mw.value, 3.5, epsilon = 0.02);
}

#[test]
fn a_deep_sensor_has_half_the_power_of_one_at_the_surface() {
    let mut quake = pulses(3.0, 6.0, 100.0, &NEAR.map(|(km, ..)| (km, 0.0, 0.5f64.sqrt())));
    for station in &mut quake.stations {
        (station.elevation, station.burial) = (Length::km(2.0), Length::km(2.0));
    }
    let budget = quake.solve(&lossless()).unwrap();
    assert_relative_eq!(budget.mw.value, 3.0, epsilon = 0.02);
    assert!(warning(&budget, "sensor_depth_approximate").is_some());
}

#[test]
fn picks_stand_in_for_a_wrong_or_missing_origin_time() {
    let mut quake = pulses(3.5, 3.0, 100.0, &NEAR);
    let inventory = Inventory::new(quake.stations.clone());
    let pick = |(index, (km, ..)): (usize, (f64, f64, f64))| {
        Pick::new(
            "",
            &format!("S{index:02}"),
            Phase::S,
            Time::UNIX_EPOCH + Seconds::new(km.hypot(10.0) / 3.46),
        )
    };
    let mut picks: Vec<Pick> = NEAR.into_iter().enumerate().map(pick).collect();
    picks.push(Pick::new("", "S01", Phase::P, Time::UNIX_EPOCH + Seconds::new(14.0)));
    for listed in [None, Some(Time::UNIX_EPOCH - Seconds::new(25.0))] {
        quake.event.time = listed;
        let records =
            Records::new(quake.event.clone(), quake.traces.clone()).unwrap().with_picks(&picks);
        let model = VelocityModel::ak135();
        let budget =
            solve(&Problem::new(&records, &inventory, &model), &lossless(), &Default::default())
                .unwrap();
        assert_relative_eq!(budget.mw.value, 3.5, epsilon = 0.02);
        assert_eq!(warning(&budget, "origin_time_moved").is_some(), listed.is_some());
        assert!(warning(&budget, "pick_ignored").unwrap().ends_with("P at S01"));
    }
}

#[test]
fn windows_find_the_waves_when_the_origin_is_some_seconds_off() {
    let mut quake = pulses(3.0, 6.0, 100.0, &NEAR);
    // Each record gets a P wave, a fifth as large as its S.
    for (index, trace) in quake.traces.iter_mut().enumerate() {
        let lead = (100.0 * NEAR[index / 3].0.hypot(10.0) * (1.0 / 3.46 - 1.0 / 5.8)) as usize;
        let s_wave = trace.samples()[lead..].to_vec();
        trace.samples_mut().iter_mut().zip(s_wave).for_each(|(sample, s)| *sample += 0.2 * s);
    }
    for error_s in [-7.0, 0.0, 3.0] {
        quake.event.time = Some(Time::UNIX_EPOCH + Seconds::new(error_s));
        let budget = quake.solve(&lossless()).unwrap();
        assert_relative_eq!(budget.mw.value, 3.0, epsilon = 0.02);
        let is_told = ["window_moved", "origin_time_moved"]
            .iter()
            .any(|code| warning(&budget, code).is_some());
        assert_eq!(is_told, error_s != 0.0);
    }
}

#[test]
fn one_station_gives_a_wider_interval_and_none_gives_the_reasons() {
    let three = pulses(3.5, 3.0, 100.0, &NEAR);
    let (all, mut settings) = (three.solve(&lossless()).unwrap(), lossless());
    settings.max_distance_km = 20.0;
    let one = three.solve(&settings).unwrap();
    assert_eq!(one.stations[1].rejection.as_ref().unwrap().kind, RejectionKind::TooFar);
    assert!(one.mw.high - one.mw.low > 1.2 * (all.mw.high - all.mw.low));
    assert!(warning(&one, "few_stations").is_some() && warning(&all, "few_stations").is_none());
    settings.max_distance_km = 5.0;
    assert!(
        three.solve(&settings).unwrap_err().to_string().contains("at SY.S00, it lies 18 km away")
    );
}
