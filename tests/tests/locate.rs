//! Locations against cross-correlation relocations and known blast sites, with the default settings.

use std::collections::HashMap;

use seis_core::summary::{mean, median};
use seis_core::{GeoPoint, Material, Silent, VelocityModel};
use seis_io::{TableSettings, read_picks, read_stations, read_velocity_model};
use seis_locate::{Corrections, Method, Problem, Settings, Solution};
use seis_tests::{data, reference};

fn solve(set: &str, [picks, stations]: [&str; 2], change: impl FnOnce(&mut Settings)) -> Solution {
    let (file, tables) =
        (|name: &str| data(&format!("locate/{set}/{name}")), TableSettings::default());
    let problem = Problem::new(
        read_picks(file(picks), &tables).unwrap().value,
        read_stations(file(stations), &tables).unwrap().value,
    );
    let mut settings = Settings::default();
    change(&mut settings);
    seis_locate::solve(
        &problem.unwrap(),
        &read_velocity_model(file("model.csv"), &tables).unwrap().value,
        &settings,
        &Silent,
    )
    .unwrap()
}

const TABLES: [&str; 2] = ["picks.csv", "stations.csv"];

/// East, north and down from each reference event, in m, with source-specific corrections.
fn misses(set: &str, files: [&str; 2], truth: &str) -> Vec<[f64; 3]> {
    let solution = solve(set, files, |settings| settings.corrections = Corrections::SourceSpecific);
    println!(
        "{set}: {} located, {} not, radius {:?} km",
        solution.events.len(),
        solution.unlocated.len(),
        solution.radius_km
    );
    assert!(solution.unlocated.len() * 49 <= solution.events.len());
    let found: HashMap<_, _> =
        solution.events.iter().map(|event| (event.event_id.as_str(), event.origin)).collect();
    let miss = |row: &seis_tests::Row| {
        let origin = found.get(row.text("event_id"))?;
        let from = GeoPoint::new(row.number("lat"), row.number("lon")).unwrap();
        let (east, north) =
            from.east_north_to(GeoPoint::new(origin.latitude_deg, origin.longitude_deg).unwrap());
        Some([east.as_m(), north.as_m(), 1e3 * (origin.depth_km - row.number("depth_km"))])
    };
    reference(&format!("locate/{set}/{truth}")).iter().filter_map(miss).collect()
}

fn each(misses: &[[f64; 3]], of: impl Fn(&[f64; 3]) -> f64) -> Vec<f64> {
    misses.iter().map(of).collect()
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn relative_locations_beat_nonlinloc() {
    for (set, files, peer) in [
        ("calaveras", TABLES, (147.0, 233.0)),
        ("calaveras", ["native/Calaveras.pha", "native/station.dat"], (147.0, 233.0)),
        ("calaveras", ["native/Calaveras.arc", "native/station.dat"], (147.0, 233.0)),
        ("ridgecrest_2019", TABLES, (768.0, 3133.0)),
    ] {
        let misses = misses(set, files, "reference_cc.csv");
        let shift = [0, 1, 2].map(|axis| mean(&each(&misses, |miss| miss[axis])).unwrap());
        let horizontal =
            median(&each(&misses, |miss| (miss[0] - shift[0]).hypot(miss[1] - shift[1]))).unwrap();
        let vertical = median(&each(&misses, |miss| (miss[2] - shift[2]).abs())).unwrap();
        println!("{}: {horizontal:.0}/{vertical:.0} m after a shift of {shift:.0?} m", files[0]);
        assert!(horizontal < peer.0 && vertical < peer.1);
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn the_hukkakero_blasts_lie_within_400_m() {
    let error = median(&each(&misses("hukkakero_explosions", TABLES, "reference.csv"), |miss| {
        miss[0].hypot(miss[1])
    }))
    .unwrap();
    println!("{error:.0} m");
    assert!(error <= 400.0);
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn the_two_good_anchorage_events_agree_with_nonlinloc() {
    // As in NonLinLoc's sample: S times are 1.68 times those of P, and far stations are not used.
    let (file, tables) =
        (|name: &str| data(&format!("locate/alaska_2018/{name}")), TableSettings::default());
    let picks = read_picks(file("2018-11-30-mww70-southern-alaska.obs"), &tables).unwrap().value;
    let problem =
        Problem::new(picks, read_stations(file("station_coordinates.txt"), &tables).unwrap().value)
            .unwrap();
    let mut nodes = read_velocity_model(file("model.csv"), &tables).unwrap().value.nodes().to_vec();
    for node in &mut nodes {
        node.material =
            Material::new(node.material.vp(), node.material.vp() * (1.0 / 1.68)).unwrap();
    }
    let mut settings = Settings::default();
    settings.weights.distance_taper_km = Some([249.0, 250.0]);
    let solution = seis_locate::solve(
        &problem,
        &VelocityModel::from_gradients(nodes).unwrap(),
        &settings,
        &Silent,
    )
    .unwrap();
    assert!(solution.issues.iter().any(|issue| issue.station == "NP040_D0"));
    let peer = reference("locate/alaska_2018/peer_nll_l2.csv");
    for index in [0, 3] {
        let (found, row) = (solution.events[index].origin, &peer[index]);
        let place = GeoPoint::new(row.number("lat"), row.number("lon")).unwrap();
        let apart = place
            .path_to(GeoPoint::new(found.latitude_deg, found.longitude_deg).unwrap())
            .distance
            .as_km();
        println!(
            "event {index}: {apart:.1} km apart, {:.1} km deeper",
            found.depth_km - row.number("depth_km")
        );
        assert!(apart < 3.0 && (found.depth_km - row.number("depth_km")).abs() < 5.0);
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn the_guided_search_finds_what_the_exhaustive_grid_finds() {
    let [guided, plain] = [Method::Guided, Method::Exhaustive].map(|method| {
        solve("calaveras", TABLES, |settings| {
            (settings.method, settings.weights.calibrate) = (method, false)
        })
    });
    let agree = guided.events.iter().zip(&plain.events).filter(|(a, b)| {
        let (a, b) = (a.origin, b.origin);
        (a.depth_km - b.depth_km).abs() < b.depth_error_km.unwrap()
            && 111.0 * (a.latitude_deg - b.latitude_deg).hypot(a.longitude_deg - b.longitude_deg)
                < b.major_km
    });
    let count = agree.count();
    println!("{count} of 308 agree");
    assert!(count >= 302);
}
