//! Phase files and station lists against what ObsPy reads, and against each other.

use seis_core::{Phase, Pick, Time};
use seis_io::{TableSettings, read_events, read_picks, read_stations};
use seis_tests::{data, reference};

fn picks(file: &str) -> Vec<Pick> {
    read_picks(data(&format!("locate/{file}")), &TableSettings::default()).unwrap().value
}

fn is_near(time: Time, text: &str) -> bool {
    (time - text.parse::<Time>().unwrap()).as_s().abs() < 1e-3
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn every_event_and_pick_that_obspy_reads_is_read() {
    let (expected_events, expected_picks) = (
        reference("locate/pick_formats/expected_events.csv"),
        reference("locate/pick_formats/expected_picks.csv"),
    );
    let mut faults = Vec::new();
    for rows in expected_events.chunk_by(|a, b| a.text("file") == b.text("file")) {
        let file = rows[0].text("file");
        let read =
            read_events(data(&format!("locate/pick_formats/{file}")), &TableSettings::default())
                .unwrap();
        let events = read.value;
        assert_eq!(events.len(), rows.len(), "{file}");
        faults.extend(
            read.warnings
                .iter()
                .filter(|warning| warning.code != "encoding_guessed")
                .map(ToString::to_string),
        );
        let all = if rows.iter().any(|row| row.number("n_picks") > 0.0) {
            picks(&format!("pick_formats/{file}"))
        } else {
            Vec::new()
        };
        for (event, row) in events.iter().zip(rows) {
            let place = [
                event.epicentre.map(|at| at.latitude_deg()),
                event.epicentre.map(|at| at.longitude_deg()),
                event.depth.map(|depth| depth.as_km()),
            ];
            let wanted = [
                row.optional("lat"),
                row.optional("lon"),
                row.optional("depth_m").map(|metres| metres / 1e3),
            ];
            let agrees = |(a, b): (&Option<f64>, Option<f64>)| {
                a.zip(b).map_or(*a == b, |(a, b)| (a - b).abs() < 1e-4)
            };
            if !(place.iter().zip(wanted).all(agrees)
                && (row.text("time").is_empty() || is_near(event.time.unwrap(), row.text("time"))))
            {
                faults.push(format!("{event:?} is not {row:?}"));
            }
            let own: Vec<&Pick> = all.iter().filter(|pick| pick.event == event.id).collect();
            for wanted in expected_picks.iter().filter(|pick| {
                pick.text("file") == file && pick.text("event_index") == row.text("event_index")
            }) {
                let phase = Phase::from_name(wanted.text("phase"));
                let is_it = |pick: &&Pick| {
                    pick.station == wanted.text("station")
                        && is_near(pick.time, wanted.text("time"))
                        && (phase.wave().is_none() || pick.phase == phase)
                };
                if !own.iter().any(is_it) {
                    faults.push(format!("{wanted:?} is missing"));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{} faults: {:#?}", faults.len(), &faults[..faults.len().min(12)]);
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn the_calaveras_archive_and_phase_file_hold_the_same_picks() {
    let [archive, phases] =
        ["arc", "pha"].map(|kind| picks(&format!("calaveras/native/Calaveras.{kind}")));
    assert_eq!(phases.len(), 13_769);
    let mut times = std::collections::HashMap::<_, Vec<Time>>::new();
    for pick in &archive {
        times
            .entry((
                pick.event.clone(),
                format!("{}{}", pick.network, pick.station),
                pick.phase.clone(),
            ))
            .or_default()
            .push(pick.time);
    }
    let is_archived = |pick: &&Pick| {
        let same = times.get(&(pick.event.clone(), pick.station.clone(), pick.phase.clone()));
        same.is_some_and(|same| same.iter().any(|&time| (time - pick.time).as_s().abs() < 0.006))
    };
    assert_eq!(phases.iter().filter(is_archived).count(), phases.len());
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn the_geysers_test_event_and_its_stations_are_read() {
    let (file, tables) = (
        |name: &str| data(&format!("locate/pick_formats/hypoinverse/{name}")),
        TableSettings::default(),
    );
    let event = read_events(file("testone.arc"), &tables).unwrap().value.remove(0);
    let (epicentre, depth) = (event.epicentre.unwrap(), event.depth.unwrap());
    let found = [
        epicentre.latitude_deg(),
        epicentre.longitude_deg(),
        depth.as_km(),
        event.magnitude.unwrap().value(),
    ];
    approx::assert_abs_diff_eq!(
        found[..],
        [38.0 + 48.82 / 60.0, -122.0 - 48.97 / 60.0, 2.45, 2.9][..],
        epsilon = 1e-9
    );
    let stations = read_stations(file("stations.sta"), &tables).unwrap().value;
    assert_eq!((stations[0].name(), stations[0].elevation.as_m()), ("NC.ABJ".into(), 434.0));
    approx::assert_abs_diff_eq!(
        stations[0].position.longitude_deg(),
        -121.0 - 11.5796 / 60.0,
        epsilon = 1e-9
    );
    for pick in picks("pick_formats/hypoinverse/testone.phs") {
        assert!(
            pick.event == "71329580"
                && stations.iter().any(|station| pick.is_at(&station.network, &station.code)),
            "{pick:?}"
        );
    }
    assert_eq!(picks("pick_formats/nonlinloc/nlloc.obs").len(), 8);
}
