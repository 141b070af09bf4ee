//! `seis locate`, end to end, on synthetic straight rays.

mod support;

use std::fs;

use seis_core::{Angle, GeoPoint, Length, Phase, Pick, Seconds, Seed, Station, Time};
use seis_io::{TableSettings, read_events, read_picks};
use support::seis;

const INPUT: &str = "locate --picks picks.csv --stations stations.csv --model model.csv";

/// Forty events 9 km under one epicentre, and one pick at a station that is not listed.
fn folder() -> tempfile::TempDir {
    let (epicentre, mut random) = (GeoPoint::new(43.0, 18.0).unwrap(), Seed(1).stream(0));
    let (mut stations, mut picks) =
        (Vec::new(), vec![Pick::new("1", "LOST", Phase::P, Time::UNIX_EPOCH)]);
    for number in 1..=6 {
        let km = 6.0 * f64::from(number);
        let position =
            epicentre.moved(Angle::degrees(137.0 * f64::from(number)), Length::km(km)).unwrap();
        stations.push(Station::new("SY", &format!("S{number}"), position));
        for event in 1..=40 {
            for (phase, speed) in [(Phase::P, 6.0), (Phase::S, 3.5)] {
                let seconds =
                    100.0 * f64::from(event) + km.hypot(9.0) / speed + 0.02 * random.normal();
                picks.push(Pick::new(
                    &event.to_string(),
                    &format!("S{number}"),
                    phase,
                    Time::UNIX_EPOCH + Seconds::new(seconds),
                ));
            }
        }
    }
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("picks.csv", seis_io::picks_csv(&picks)),
        ("stations.csv", seis_io::stations_csv(&stations)),
        ("model.csv", "top_km,vp,vs\n0,6,3.5\n".into()),
        ("events.csv", "event_id,lat,lon,depth_km,ML\n1,10,10,100,2.5\n".into()),
    ];
    seis_io::write_files(folder.path(), files).unwrap();
    folder
}

#[test]
fn the_catalogue_is_right_and_repeats_on_any_thread_count() {
    let folder = folder();
    let flags = "--events events.csv --sssc --ensemble --threads 1 --out a";
    seis(folder.path(), &format!("{INPUT} {flags}")).says(0, &["event 1, P at LOST"]);
    let again = seis(folder.path(), "locate --config a/settings.toml --threads 2 --out b --json");
    assert!(again.json()["warnings"].to_string().contains("unknown_station"));
    for name in ["catalog.csv", "catalog.xml", "residuals.csv", "runs.csv"] {
        let [a, b] = ["a", "b"].map(|out| fs::read(folder.path().join(out).join(name)).unwrap());
        assert!(a == b, "{name} differs");
    }

    for name in ["catalog.csv", "catalog.xml", "catalog.pha"] {
        let read =
            read_events(folder.path().join("a").join(name), &TableSettings::default()).unwrap();
        assert_eq!((read.value.len(), read.warnings), (40, vec![]), "{name}");
        let magnitudes =
            [0, 1].map(|event| read.value[event].magnitude.as_ref().map(|size| size.value()));
        assert_eq!(magnitudes, [Some(2.5), None], "{name}");
        for found in read.value.iter().map(|event| event.hypocentre().unwrap()) {
            assert!(
                found.epicentre().path_to(GeoPoint::new(43.0, 18.0).unwrap()).distance.as_km()
                    < 0.3
            );
            assert!((found.depth().as_km() - 9.0).abs() < 0.5);
        }
    }
    for name in ["catalog.xml", "catalog.pha"] {
        assert_eq!(
            read_picks(folder.path().join("a").join(name), &TableSettings::default())
                .unwrap()
                .value
                .len(),
            480
        );
    }
    // The phase file is itself an input, and brings its magnitudes.
    seis(folder.path(), &format!("{} --out c", INPUT.replace("picks.csv", "a/catalog.pha")))
        .says(0, &[]);
    let again =
        read_events(folder.path().join("c/catalog.csv"), &TableSettings::default()).unwrap().value;
    assert_eq!(
        (again.len(), again[0].magnitude.as_ref().map(|size| size.value())),
        (40, Some(2.5))
    );
}

#[test]
fn unusable_input_is_explained() {
    let folder = folder();
    fs::write(folder.path().join("other.csv"), "station,lat,lon\nX,1,2\n").unwrap();
    for (arguments, words) in [
        ("locate --picks picks.csv --stations stations.csv".into(), "give --model"),
        (format!("{INPUT} --radius-km 0"), "cycles.radius_km is 0"),
        (format!("{INPUT} model.csv"), "need --ensemble"),
        (INPUT.replace("stations.csv", "other.csv"), "unknown_station"),
        (INPUT.replace("picks.csv", "model.csv"), "model.csv"),
    ] {
        seis(folder.path(), &arguments)
            .says(if arguments.contains("--model") { 1 } else { 2 }, &[words]);
    }
}
