//! The inventory, on the cases and on real station files.

use std::path::PathBuf;

use seis_core::{Angle, Doubt, Frequency, Motion, Silent};
use seis_io::{TableSettings, inspect, read_inventory, read_responses};
use seis_study::locate;
use seis_tests::data;

fn case(file: &str) -> PathBuf {
    data(&format!("../cases/{file}"))
}

/// The counts per m/s of the first epoch of a station in `file`, and the codes of the warnings.
fn gain(file: &str, station: &str, hz: f64) -> (f64, Vec<String>) {
    let read = read_responses(case(file)).unwrap();
    let (_, channel) =
        read.value.iter().find(|epoch| epoch.0.station.starts_with(station)).unwrap();
    let value = channel.response.as_ref().unwrap().at(Frequency::hz(hz), Motion::Velocity);
    let mut codes: Vec<String> = read.warnings.into_iter().map(|warning| warning.code).collect();
    codes.dedup();
    (value.norm_sqr().sqrt(), codes)
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn boreholes_and_a_moved_station_give_the_true_depth() {
    for (folder, stations, depth_km) in [
        ("formats/borehole-depth", "borehole_only.xml", 8.0),
        ("formats/borehole-depth", "with_surface_sensor.xml", 8.0),
        ("formats/borehole-depth", "channels.txt", 8.0),
        ("formats/borehole-depth", "../year-9999/stations.xml", 8.0),
        ("formats/borehole-depth", "../year-9999/channels.txt", 8.0),
        ("locate/station-moved", "stations.xml", 6.0),
    ] {
        let (file, mut settings) =
            (|name| case(&format!("{folder}/{name}")), locate::Settings::default());
        (settings.input.picks, settings.input.stations) =
            (Some(file("picks.csv")), Some(file(stations)));
        settings.input.models = vec![file("model.csv")];
        let run = locate::run(&settings, &Silent).unwrap();
        let event = &run.solution.located.events[0];
        assert!((event.origin.depth_km - depth_km).abs() < 0.02, "{stations}: {:?}", event.origin);
        assert!(event.rms_s < 0.002 && run.output.warnings().is_empty(), "{stations}");
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn inspect_shows_channels_that_were_left_out() {
    for (file, channels, stages) in [
        ("year-9999/stations.xml", 5, ""),
        ("year-9999/channels.txt", 5, ""),
        ("response-missed/DK.BSD..BHZ.xml", 1, "5 x FIR; IIR; FIR"),
        ("foreign-formats/inventory.scml", 0, "AAA"),
    ] {
        let found = inspect(case(&format!("formats/{file}")), &TableSettings::default()).unwrap();
        assert_eq!(found.channels.len(), channels, "{file}");
        assert!(found.warnings.iter().all(|it| it.code == "sensitivity_mismatch"), "{found:?}");
        assert!(found.count > 0 && found.to_string().contains(stages), "{found}");
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn responses_have_their_stated_or_evalresps_gain() {
    for (file, station, hz, expected, codes) in [
        (
            "formats/response-missed/DK.BSD..BHZ.xml",
            "BSD",
            0.02,
            5.685e8,
            &["sensitivity_mismatch"][..],
        ),
        ("formats/response-missed/gain_only.xml", "", 1.0, 6e8, &[]),
        ("formats/response-missed/sensitivity_only.xml", "", 1.0, 6e8, &[]),
        (
            "formats/response-sensitivity/stages_quarter.xml",
            "",
            1.0,
            6e8,
            &["sensitivity_mismatch"],
        ),
        ("formats/foreign-formats/RESP.XX.NS306..SHZ.GS13.1.2180", "NS306", 5.0, 22.0, &[]),
        ("focal/fir-notch/stations.xml", "S3", 0.05, 9.877e8, &["sensitivity_mismatch"]),
        ("focal/fir-notch/by-station", "S3", 0.05, 9.877e8, &["sensitivity_mismatch"]),
    ] {
        let (found, warnings) = gain(file, station, hz);
        assert!((found / expected - 1.0).abs() < 0.005, "{file}: {found}");
        assert_eq!(warnings, codes, "{file}");
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn pole_zero_files_agree_with_the_headers_of_their_records() {
    let folder = |name: &str| data(&format!("focal/kambarata-2009/{name}"));
    let both = [folder("responses"), folder("raw")];
    let inventory = read_inventory(&both, &TableSettings::default()).unwrap().value;
    let traces = seis_io::read_waveforms(folder("raw")).unwrap().value.traces;
    assert_eq!(traces.len(), 27);
    for trace in traces {
        let (id, sensor) = (trace.id(), inventory.sensor(trace.id(), trace.start()));
        let dip = if id.orientation() == Some('Z') { -90.0 } else { 0.0 };
        assert_eq!(sensor.dip, Some(Angle::degrees(dip)), "{id}");
        assert!(sensor.place.is_some() && sensor.response().is_some(), "{id}");
        assert_eq!((sensor.orientation_doubt, sensor.response_doubt), (None, None), "{id}");
        assert!(!matches!(sensor.place_doubt, Some(Doubt::PlacesDisagree { .. })), "{id}");
    }
}
