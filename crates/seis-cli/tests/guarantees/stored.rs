//! Files of format 1 open, with nothing lost. A change that fails here needs a migration, and never
//! new fixtures.

use std::fs;
use std::path::Path;

use seis_core::{Polarity, StopReason};
use seis_io::{IntensityRules, Loaded, TableSettings};
use seis_study::{StoredResult, StoredSolution, StudySettings};
use seis_study::{compare, coulomb, egf, focal, kinematic, locate, macroseismic, rupture};
use seis_study::{slip, stats, synth};
use serde_json::{Value, json};

use crate::support::seis;
use crate::{Change, RUNNABLE, edit, files, fixture, scratch};

/// Checks that `kept` has every value of `stored`. A later release may add more.
fn assert_kept(stored: &Value, kept: &Value, place: &str) {
    match (stored, kept) {
        (Value::Object(stored), Value::Object(kept)) => {
            for (key, value) in stored {
                let place = format!("{place}/{key}");
                assert_kept(
                    value,
                    kept.get(key).unwrap_or_else(|| panic!("{place} is lost")),
                    &place,
                );
            }
        }
        (Value::Array(stored), Value::Array(kept)) if stored.len() == kept.len() => {
            for (index, (stored, kept)) in stored.iter().zip(kept).enumerate() {
                assert_kept(stored, kept, &format!("{place}/{index}"));
            }
        }
        // A slip map passes through metres and radians.
        (Value::Number(stored), Value::Number(kept)) => {
            let [stored, kept] = [stored, kept].map(|number| number.as_f64().unwrap());
            assert!((stored - kept).abs() <= 1e-14 * stored.abs(), "{place}: {stored}, {kept}");
        }
        _ => assert!(stored == kept, "{place} has changed"),
    }
}

/// The objects whose fields make the top of `result.json`.
fn parts(solution: &StoredSolution) -> Vec<Value> {
    let egf = |it: &egf::Solution| {
        vec![json!(it.ratios), json!({ "ranking": it.ranking, "energy": it.energy })]
    };
    let kinematic = |it: &kinematic::Solution| {
        let extras = json!({
            "statics": it.statics, "line_source": it.line_source, "planes": it.planes,
            "sensitivity": it.sensitivity, "resolution": it.resolution,
        });
        vec![json!(it.inversion), extras]
    };
    match solution {
        StoredSolution::Egf(it) => egf(it),
        StoredSolution::Kinematic(it) => kinematic(it),
        StoredSolution::Rupture(it) => {
            let efficiency = vec![json!({ "radiation_efficiency": it.radiation_efficiency })];
            [egf(&it.egf), it.kinematic.iter().flat_map(kinematic).collect(), efficiency].concat()
        }
        StoredSolution::Spectra(it) => vec![json!(it)],
        StoredSolution::Slip(it) => vec![json!(it)],
        StoredSolution::Locate(it) => {
            let rest = json!({
                "events": it.events, "located": it.events.len(), "ensemble": { "runs": it.runs },
            });
            vec![json!(it.located), json!(it.stats), rest]
        }
        StoredSolution::Focal(it) if it.events.is_empty() => {
            vec![json!({ "basis": "waveforms", "events": [it.waveform] })]
        }
        StoredSolution::Focal(it) => {
            vec![json!({ "basis": "polarities", "events": it.events, "waveform": it.waveform })]
        }
        StoredSolution::Detect(it) => vec![json!(it)],
        StoredSolution::Coulomb(it) => vec![json!(it)],
        StoredSolution::Stats(it) => vec![json!(it.analysis)],
        StoredSolution::Synth(it) => vec![json!(it)],
        StoredSolution::Macro(it) => {
            vec![json!(it.analysis), json!({ "comparisons": it.comparisons })]
        }
        StoredSolution::Compare(it) => vec![json!(it)],
        other => panic!("{other:?}"),
    }
}

/// Checks that the typed result gives back every value of the file.
pub(crate) fn assert_opens_whole(path: &Path) -> StoredResult {
    let result = StoredResult::read(path).unwrap();
    let mut stored: Value = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
    let mut kept = json!({
        "format": 1, "version": result.version, "command": result.command, "stop": result.stop,
        "warnings": result.warnings, "refusal": result.refusal,
        "truth": result.get::<Value>("/truth").unwrap(),
    });
    for part in parts(&result.solution) {
        kept.as_object_mut().unwrap().extend(part.as_object().cloned().unwrap_or_default());
    }
    for key in
        ["evaluations", "stop", "warnings"].into_iter().filter(|_| result.command == "locate")
    {
        kept["ensemble"][key] = result.get(&format!("/ensemble/{key}")).unwrap();
    }
    stored.as_object_mut().unwrap().shift_remove("non_finite");
    assert_kept(&stored, &kept, &path.display().to_string());
    result
}

#[test]
fn every_result_opens_whole() {
    let others = [("egf", "egf"), ("rupture", "rupture"), ("focal", "demo")];
    for (command, name) in RUNNABLE.into_iter().chain(others) {
        let result = assert_opens_whole(&fixture(&format!("{name}.json")));
        assert_eq!((&*result.command, &*result.version), (command, "0.1.0"));
        assert!(result.stop != StopReason::Cancelled && result.refusal.is_none());
    }
    let twin = StoredResult::read(fixture("demo.json")).unwrap();
    let StoredSolution::Focal(solution) = &twin.solution else { panic!() };
    assert!(solution.events[0].solution.polarities == 191 && solution.waveform.is_some());
    assert_eq!(twin.warnings[0].code, "poorly_constrained");
    assert_eq!(twin.get::<f64>("/truth/rake").unwrap(), 123.0);
}

#[test]
fn every_settings_file_opens_with_no_key_lost() {
    fn check<S: StudySettings>(names: &[&str]) {
        for name in names {
            let path = fixture(&format!("{name}.toml"));
            let stored: toml::Table = fs::read_to_string(&path).unwrap().parse().unwrap();
            let mut settings = clean(S::read(&path).unwrap());
            for input in settings.paths_mut() {
                *input = input.strip_prefix(fixture("")).unwrap().into();
            }
            assert_kept(&json!(stored), &json!(settings), name);
        }
    }
    check::<rupture::Settings>(&["egf", "kinematic", "rupture"]);
    check::<slip::Settings>(&["slip"]);
    check::<coulomb::Settings>(&["coulomb"]);
    check::<locate::Settings>(&["locate"]);
    check::<stats::Settings>(&["stats"]);
    check::<focal::Settings>(&["polarities", "waveforms", "demo"]);
    check::<synth::Settings>(&["synth"]);
    check::<macroseismic::Settings>(&["macro"]);
    check::<compare::Settings>(&["compare"]);
}

fn clean<T>(loaded: Loaded<T>) -> T {
    assert_eq!(loaded.warnings, []);
    loaded.value
}

/// The cell of `column` in the first row, as the file spells it.
fn cell(name: &str, column: &str) -> String {
    let mut reader = csv::Reader::from_path(fixture(name)).unwrap();
    let index = reader.headers().unwrap().iter().position(|header| header == column).unwrap();
    reader.records().next().unwrap().unwrap()[index].into()
}

fn assert_cell(name: &str, column: &str, read: f64) {
    let stated: f64 = cell(name, column).parse().unwrap();
    assert!((read - stated).abs() <= 1e-12 * stated.abs(), "{name}, {column}: {read}");
}

#[test]
fn every_table_gives_its_values() {
    let tables = &TableSettings::default();
    let astfs = clean(seis_io::read_astfs(fixture("input/astfs.csv"), tables).unwrap());
    assert_eq!((astfs.len(), astfs[0].station()), (6, "SY.S01"));
    assert_cell("input/astfs.csv", "takeoff_deg", astfs[0].takeoff().angle().as_degrees());
    assert_cell("input/astfs.csv", "time_s", astfs[0].start().as_s());

    let events = |name| clean(seis_io::read_events(fixture(name), tables).unwrap());
    let pair = events("input/events.csv");
    assert_eq!(format!("{:.0}", pair[0].mechanism().unwrap()), "103/46/92");
    assert_eq!((&*pair[1].id, pair[0].fault_length.unwrap().as_km()), ("egf", 26.0));
    assert_eq!(events("input/magnitudes.csv")[1].magnitude.as_ref().unwrap().value(), 1.2);
    let catalog = events("tables/catalog.csv");
    let (first, place) = (&catalog[0], catalog[0].hypocentre().unwrap());
    assert_eq!((catalog.len(), first.magnitude.as_ref().unwrap().value()), (6, 6.0));
    assert_eq!(first.time.unwrap().to_string(), cell("tables/catalog.csv", "time"));
    assert_cell("tables/catalog.csv", "lat", place.epicentre().latitude_deg());
    assert_cell("tables/catalog.csv", "lon", place.epicentre().longitude_deg());
    assert_cell("tables/catalog.csv", "depth_km", place.depth().as_km());
    let mechanism = events("tables/mechanisms.csv")[0].mechanism().unwrap();
    assert_cell("tables/mechanisms.csv", "strike", mechanism.plane().strike().as_degrees());
    assert_cell("tables/mechanisms.csv", "rake", mechanism.rake().as_degrees());

    let stations = clean(seis_io::read_stations(fixture("input/stations.csv"), tables).unwrap());
    assert_eq!((stations.len(), &*stations[0].name()), (18, "SY.B01"));
    assert_cell("input/stations.csv", "longitude", stations[0].position.longitude_deg());
    assert_eq!(stations[1].elevation.as_m(), 620.0);
    for name in ["input/picks.csv", "tables/residuals.csv"] {
        let picks = clean(seis_io::read_picks(fixture(name), tables).unwrap());
        assert_eq!((picks.len(), &*picks[0].event, &*picks[0].phase.to_string()), (111, "1", "Pg"));
        assert_eq!(picks[0].time.to_string(), "2022-04-22T21:07:53.310000Z");
    }
    let model = clean(seis_io::read_velocity_model(fixture("input/model.csv"), tables).unwrap());
    let node = model.nodes()[1];
    assert_eq!(
        (model.nodes().len(), node.depth.as_km(), node.material.vs().as_km_s()),
        (10, 1.3, 2.85)
    );

    for name in ["input/polarities.csv", "tables/readings.csv"] {
        let read = &clean(seis_io::read_first_motions(fixture(name), tables).unwrap())[0];
        assert_eq!((&*read.event.id, read.readings.len()), ("knin", 40));
        assert_eq!(read.readings[0].polarity, Some(Polarity::Up));
    }
    for name in ["input/intensities.csv", "tables/sites.csv"] {
        let rules = IntensityRules::default();
        let sites = clean(seis_io::read_intensities(fixture(name), tables, &rules).unwrap());
        assert_eq!((sites.len(), &*sites[0].name, sites[0].intensity), (40, "S1", 7.0));
        assert_eq!(sites[0].position.latitude_deg(), 46.1579);
    }
    let slip = clean(seis_io::read_slip_model(fixture("input/slip.fsp")).unwrap());
    assert!((slip.moment_nm() / 10f64.powf(1.5 * 5.8 + 9.1) - 1.0).abs() < 1e-6);
}

#[test]
fn stored_shards_merge_into_the_stored_result() {
    let folder = scratch();
    for (command, pointer) in
        [("locate", "/events/0/origin/depth_km"), ("macro", "/monte_carlo/errors/dip_deg")]
    {
        let shards = format!("{command}-shards");
        seis_io::write_files(folder.path().join(&shards), files(&fixture(&shards))).unwrap();
        let merged = seis(folder.path(), &format!("merge {shards} --json")).says(0, &[]).json();
        let whole = StoredResult::read(fixture(&format!("{command}.json"))).unwrap();
        // This need not be the kind of machine that made them.
        let miss =
            merged.pointer(pointer).unwrap().as_f64().unwrap() - whole.get::<f64>(pointer).unwrap();
        assert!(miss.abs() < 1e-9, "{command}");
    }
}

#[test]
fn what_cannot_be_opened_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result.json");
    let changes: [(Change, &str); 5] = [
        (|text| text.replace("\"format\": 1", "\"format\": 2"), "format 2 is newer"),
        (|text| text.replace("\"format\": 1,", ""), "no `format`"),
        (|text| text[..300].into(), "damaged"),
        (|text| text.replace("\"max_slip_m\"", "\"slip\""), "max_slip_m"),
        (|text| text.replace("\"slip\"", "\"tsunami\""), "tsunami is unknown"),
    ];
    for (change, words) in changes {
        fs::write(&path, fs::read(fixture("slip.json")).unwrap()).unwrap();
        edit(&path, change);
        let message = StoredResult::read(folder.path()).unwrap_err().to_string();
        assert!(message.contains(words) && message.contains("result.json"), "{message}");
    }
    let shard = StoredResult::read(fixture("macro-shards/shard-1-of-2.json"));
    assert!(shard.unwrap_err().to_string().contains("merge the shards"));
}
