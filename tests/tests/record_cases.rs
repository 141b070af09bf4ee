//! Records whose units, responses, orientations or channels are not the plain ones.

use std::path::PathBuf;

use seis_core::{Mechanism, Silent, Warning, Wave};
use seis_focal::geometry::kagan_angle;
use seis_focal::waveform::Solution;
use seis_study::{egf, focal};
use seis_tests::data;

fn case(path: &str) -> PathBuf {
    data(&format!("../cases/{path}"))
}

fn has(warnings: &[Warning], code: &str, words: &str) -> bool {
    warnings.iter().any(|warning| warning.code == code && warning.message.contains(words))
}

fn fit(settings: &focal::Settings) -> (Solution, Vec<Warning>) {
    let run = focal::run(settings, &Silent).unwrap();
    (run.solution.waveform.unwrap().solution, run.output.warnings().to_vec())
}

fn assert_source(found: &Solution, truth: Mechanism, mw: f64) {
    let miss = kagan_angle(found.plane.mechanism().unwrap(), truth).as_degrees();
    assert!(
        miss < found.uncertainty_deg.max(3.0) && (found.mw.value - mw).abs() < 0.03,
        "{miss:.1}° off, Mw {}",
        found.mw
    );
}

/// The stations that have a finding.
fn named(found: &Solution) -> Vec<&str> {
    let mut names: Vec<&str> =
        found.findings.iter().filter_map(|it| it.channel.split('.').nth(1)).collect();
    names.dedup();
    names
}

/// The six synthetic stations of 40/60/−30 and Mw 4.5, which must come back.
fn six(records: &str, stations: Option<&str>) -> (Solution, Vec<Warning>) {
    let mut settings = focal::Settings::default();
    settings.input.waveforms = vec![case(&format!("focal/{records}"))];
    settings.input.models = vec![case("focal/common/crust.csv")];
    settings.input.stations = stations.map(|path| case(&format!("focal/{path}")));
    settings.input.units = stations.is_none().then(|| "m/s".into());
    let (found, warnings) = fit(&settings);
    assert_source(&found, "40/60/-30".parse().unwrap(), 4.5);
    assert_eq!(found.depth_km.value, 8.0);
    (found, warnings)
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn clipped_and_weak_stations_are_named_and_sound_ones_are_not() {
    assert!(six("common/clean", None).1.is_empty());
    assert_eq!(named(&six("clipped-stations", None).0), ["S1", "S4"]);
    assert_eq!(named(&six("low-gain-station", None).0), ["S3"]);
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn sac_headers_are_checked() {
    assert!(has(&six("sac-dip-in-cmpinc", None).1, "orientation_contradicted", "CMPINC"));
    // This sample's reference time lies a minute before its waves' origin.
    assert!(has(&six("origin-is-reference-time", None).1, "origin_time_moved", "O is missing"));
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn a_fir_notch_at_the_gain_frequency_does_not_scale_its_station() {
    for stations in ["fir-notch/stations.xml", "fir-notch/by-station"] {
        assert_eq!(six("fir-notch/counts", Some(stations)).0.records.len(), 18);
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn a_folder_of_pole_zero_files_gives_what_obspy_does_and_names_the_bad_station() {
    let mut settings = focal::Settings::default();
    settings.input.models = vec![data("focal/kambarata-2009/model.csv")];
    settings.input.waveforms = vec![data("focal/kambarata-2009/velocity")];
    let (corrected, _) = fit(&settings);
    settings.input.waveforms = vec![data("focal/kambarata-2009/raw")];
    settings.input.stations = Some(data("focal/kambarata-2009/responses"));
    let (raw, _) = fit(&settings);
    assert_source(&raw, corrected.plane.mechanism().unwrap(), corrected.mw.value);
    assert_eq!(named(&raw), ["KKAR"]);

    // With no response to check, the amplitudes alone must show it.
    settings.input.stations = None;
    settings.input.waveforms = ["velocity", "velocity-bad-response"]
        .map(|it| data(&format!("focal/kambarata-2009/{it}")))
        .into();
    assert_eq!(named(&fit(&settings).0), ["KKAR"]);
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn every_kind_of_response_gives_the_same_moment() {
    let own = |name: &str| format!("accelerometer-water-level/{name}");
    let (seismometer, path) =
        (own("seismometer.mseed"), |name: &str| case(&format!("formats/{name}")));
    let truth = "50/68/138".parse().unwrap();
    let mut settings = focal::Settings::default();
    settings.input.models = vec![path(&own("crust.csv"))];
    settings.waveform.depths_km = vec![6.0, 10.0, 14.0];
    settings.input.waveforms = vec![path("sac-idep/nm")];
    let (found, warnings) = fit(&settings);
    assert_source(&found, truth, 3.99);
    assert_eq!(warnings, []);

    settings.input.events = Some(path(&own("event.csv")));
    for (records, stations, band_hz, code) in [
        (own("accelerometer.mseed"), own("accelerometer.xml"), Some([0.02, 0.05]), None),
        (own("accelerometer.mseed"), own("accelerometer.xml"), Some([0.01, 0.03]), None),
        (seismometer.clone(), own("seismometer.xml"), None, None),
        (
            seismometer.clone(),
            "response-sensitivity/stages_quarter.xml".into(),
            None,
            Some("sensitivity_mismatch"),
        ),
        (seismometer.clone(), "response-missed/gain_only.xml".into(), None, Some("flat_response")),
        (
            seismometer.clone(),
            "response-missed/sensitivity_only.xml".into(),
            None,
            Some("flat_response"),
        ),
    ] {
        (settings.input.waveforms, settings.input.stations) =
            (vec![path(&records)], Some(path(&stations)));
        settings.waveform.band_hz = band_hz;
        let (found, warnings) = fit(&settings);
        assert_source(&found, truth, 5.5);
        assert!(found.findings.is_empty(), "{stations}: {:?}", found.findings);
        assert!(code.is_none_or(|code| has(&warnings, code, "")), "{stations}: {warnings:?}");
    }
}

/// The Charlevoix pair from these records, with its events and picks if it `is_listed`.
fn pair(
    paths: [&str; 2],
    stations: Option<&str>,
    is_listed: bool,
) -> (seis_egf::Solution, Vec<Warning>) {
    let path = |name: &str| case(&format!("rupture/{name}"));
    let mut settings = egf::Settings::default();
    (settings.input.main, settings.input.egf) = (vec![path(paths[0])], vec![path(paths[1])]);
    settings.input.stations = stations.map(path);
    settings.input.events = is_listed.then(|| path("charlevoix/events.csv"));
    settings.input.picks = is_listed.then(|| path("charlevoix/picks.csv"));
    let run = egf::run(&settings, &Silent).unwrap();
    (run.solution.ratios, run.output.warnings().to_vec())
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn a_pair_on_other_sensors_or_with_other_markers_gives_what_one_sensor_does() {
    let (main, egf, xml) =
        ("charlevoix/main.mseed", "charlevoix/egf.mseed", Some("charlevoix/stations.xml"));
    let summary = |solution: &seis_egf::Solution| {
        let spectrum = &solution.spectral[&Wave::S];
        (spectrum.fit.corner_hz, spectrum.fit.moment_ratio, solution.accepted_astfs().len())
    };
    let (corner, ratio, _) = summary(&pair([main, egf], xml, true).0);
    let markers = ["sac-marker-t0/main", "sac-marker-t0/egf"];
    for ((solution, warnings), tolerance, told) in [
        (
            pair(
                [main, "instrument-changed/egf.mseed"],
                Some("instrument-changed/stations.xml"),
                true,
            ),
            0.02,
            None,
        ),
        (
            pair([main, "other-channel/egf_loc00.mseed"], xml, true),
            0.02,
            Some(("location_assumed", "A11")),
        ),
        (
            pair(["other-channel/main_hn.mseed", egf], xml, true),
            0.3,
            Some(("gain_assumed", "CN.A11..HN?")),
        ),
        (pair(markers, None, true), 0.02, Some(("marker_ignored", "t0 of A11"))),
        (pair(markers, None, false), 0.3, Some(("marker_assumed", "t0 as P"))),
    ] {
        let (own_corner, own_ratio, astfs) = summary(&solution);
        println!("{told:?}: {own_corner} Hz, ratio {own_ratio}, {astfs} ASTFs");
        assert!((own_corner.value / corner.value).ln().abs() < tolerance);
        assert!((own_ratio.value / ratio.value).ln().abs() < tolerance);
        // SAES finds 2.2 Hz and a plateau near 55.
        assert!(own_corner.contains(2.2) && own_ratio.contains(55.0) && astfs >= 5);
        assert!(told.is_none_or(|(code, words)| has(&warnings, code, words)), "{warnings:?}");
    }
}
