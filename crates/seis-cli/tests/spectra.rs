//! `seis spectra`, end to end, on complete synthetic seismograms of a Brune source.

mod support;

use std::fs;
use std::path::Path;

use seis_core::{ChannelId, Trace};
use seis_io::{SacHeaders, read_waveforms, sac_bytes};
use seis_study::{StoredResult, StoredSolution};
use support::seis;

const COUNTS_PER_M_S: f64 = 6e8;

/// Mw 4.5 with a corner of 1 Hz at five stations, as SAC files in `motion/`, and in `counts/` with
/// their responses. One station's response is 30 times too small.
fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    let model = "top_km,vp,vs,qp,qs\n0,5.2,3,300,150\n1.5,6,3.5,1000,500\n32,8,4.5,1000,500\n";
    fs::write(path.join("model.csv"), model).unwrap();
    let (mut motion, mut counts, mut responses) = (Vec::new(), Vec::new(), String::new());
    for (azimuth, km) in [(20, 25), (95, 40), (170, 60), (235, 90), (310, 130)] {
        let source =
            "--depth-km 11 --mechanism 40/60/110 --mw 4.5 --source brune:0.159 --interval-s 0.06";
        seis(
            path,
            &format!("synth --model model.csv {source} --azimuth {azimuth} --distance-km {km}"),
        )
        .says(0, &[]);
        let read = read_waveforms(path.join("seis-out")).unwrap().value;
        let mut station = read.stations[0].clone();
        station.code = format!("S{km}");
        let headers = SacHeaders::default().station(&station).event(read.event.as_ref().unwrap());
        for trace in &read.traces {
            let id = ChannelId::new("SY", &station.code, "", &trace.id().channel);
            let scaled = |gain: f64| {
                let samples = trace.samples().iter().map(|sample| gain * sample).collect();
                Trace::new(id.clone(), trace.start(), trace.rate(), samples).unwrap()
            };
            let to_counts = COUNTS_PER_M_S * trace.unit().unwrap().in_si();
            let name = format!("{id}.sac");
            motion.push((
                name.clone(),
                sac_bytes(&scaled(1.0).with_unit(trace.unit()), headers).unwrap(),
            ));
            counts.push((name, sac_bytes(&scaled(to_counts), headers).unwrap()));
            let gain = COUNTS_PER_M_S / if km == 60 { 30.0 } else { 1.0 };
            responses += &format!(
                "* NETWORK : SY\n* STATION : {}\n* CHANNEL : {}\nZEROS 1\nPOLES 0\nCONSTANT {gain:e}\n",
                id.station, id.channel
            );
        }
    }
    seis_io::write_files(path.join("motion"), motion).unwrap();
    seis_io::write_files(path.join("counts"), counts).unwrap();
    fs::write(path.join("responses.pz"), responses).unwrap();
    folder
}

fn holds(estimate: &serde_json::Value, truth: f64) -> bool {
    (estimate["low"].as_f64().unwrap()..=estimate["high"].as_f64().unwrap()).contains(&truth)
}

/// From the headers alone, with every file, and again from its own settings.
fn finds_the_source_and_repeats(path: &Path) {
    let result = seis(path, "spectra --records motion --seed 3 --threads 1 --out one --json")
        .says(0, &[])
        .json();
    assert!((result["mw"]["value"].as_f64().unwrap() - 4.5).abs() < 0.2, "{}", result["mw"]);
    // π² M₀² fc³ / (5 ρ β⁵) and 7 M₀ (fc / 0.372 β)³ / 16.
    for (key, truth) in
        [("mw", 4.5), ("corner_hz", 1.0), ("energy_j", 6.9e10), ("stress_drop_mpa", 1.4)]
    {
        assert!(holds(&result[key], truth), "{key}: {}", result[key]);
    }
    let stations = result["stations"].as_array().unwrap();
    assert!(stations.len() == 5 && stations.iter().all(|station| station["rejection"].is_null()));

    seis(path, "spectra --config one/settings.toml --threads 2 --out two").says(0, &[]);
    let figures = ["source_spectra.svg", "station_spectra.svg", "magnitudes.svg", "windows.svg"];
    let others = [
        "result.json",
        "report.html",
        "settings.toml",
        "source.csv",
        "stations.csv",
        "spectra.csv",
    ];
    for name in figures.into_iter().chain(others) {
        let [one, two] = ["one", "two"].map(|run| fs::read(path.join(run).join(name)).unwrap());
        assert!(one == two, "{name}");
    }
    let StoredSolution::Spectra(budget) = StoredResult::read(path.join("one")).unwrap().solution
    else {
        panic!()
    };
    for (key, value) in serde_json::json!(budget).as_object().unwrap() {
        assert!(result[key] == *value, "{key}");
    }
}

fn names_what_is_wrong(path: &Path) {
    let ran = seis(path, "spectra --records counts --responses responses.pz --json");
    let result = ran.says(0, &["SY.S60", "left out"]).json();
    assert!(holds(&result["mw"], 4.5));
    for station in result["stations"].as_array().unwrap() {
        assert_eq!(station["rejection"]["kind"] == "outlier", station["station"] == "SY.S60");
    }
    seis(path, "spectra --records counts").says(1, &["has no response", "its unit"]);
    seis(path, "spectra --records motion --units nm/s").says(0, &["magnitude_mismatch", "unit"]);

    fs::write(path.join("narrow.toml"), "[energy]\nmax_hz = 1.1\n").unwrap();
    let narrow =
        seis(path, "spectra --records motion --config narrow.toml").says(0, &["corner_unresolved"]);
    assert!(narrow.out.contains("not resolved") && !narrow.out.contains("MPa"));
    assert!(!fs::read_to_string(path.join("seis-out/source.csv")).unwrap().contains("energy_j"));

    let events = "event,time,lat,lon,depth_km\nfirst,1990-01-01T00:00:00,0,0,9\nsecond,1991-01-01T00:00:00,0,0,9\n";
    fs::write(path.join("events.csv"), events).unwrap();
    let listed = "spectra --records motion --events events.csv";
    seis(path, listed).says(1, &["first, second", "--event"]);
    seis(path, &format!("{listed} --event third")).says(1, &["no event third", "first, second"]);
    seis(path, &format!("{listed} --event first"))
        .says(1, &["no record lies near the origin time"]);
    seis(path, "spectra").says(2, &["--records PATH"]);
}

#[test]
fn spectra_of_a_synthetic_event() {
    let folder = folder();
    finds_the_source_and_repeats(folder.path());
    names_what_is_wrong(folder.path());
}
