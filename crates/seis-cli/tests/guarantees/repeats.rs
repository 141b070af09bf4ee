//! A run on one thread, and its `settings.toml` on two. `egf`, `rupture` and the rupture twins are in
//! `rupture.rs`.

use std::fs;

use serde_json::Value;

use crate::stored::assert_opens_whole;
use crate::support::seis;
use crate::{RUNNABLE, assert_same, files, scratch};

fn without_times(value: &mut Value) {
    match value {
        Value::Object(fields) => {
            fields.retain(|key, _| key != "time_s" && key != "threads");
            fields.values_mut().for_each(without_times);
        }
        Value::Array(items) => items.iter_mut().for_each(without_times),
        _ => {}
    }
}

#[test]
fn every_file_of_every_command_repeats() {
    let folder = scratch();
    let methods = [
        ("kinematic", "kinematic --method back_projection --sensitivity --resolution"),
        ("locate", "locate --method geiger --moho-dip"),
        ("focal", "polarities --method random"),
        ("macro", "macro --method evolution"),
    ];
    for (number, (command, settings)) in RUNNABLE.into_iter().chain(methods).enumerate() {
        let (name, flags) = settings.split_once(' ').unwrap_or((settings, ""));
        let (one, two) = (format!("{name}-{number}"), format!("{name}-{number}-again"));
        let [mut first, mut again] = [
            format!("--config {name}.toml {flags} --seed 7 --threads 1 --out {one}"),
            format!("--config {one}/settings.toml --threads 2 --out {two}"),
        ]
        .map(|flags| seis(folder.path(), &format!("{command} {flags} --json")).says(0, &[]).json());
        assert_opens_whole(&folder.path().join(&one).join("result.json"));
        if command == "compare" {
            [&mut first, &mut again].into_iter().for_each(without_times);
            assert!(first == again && first["trials"][0]["evaluations"].is_u64());
        } else {
            assert_same(&folder.path().join(one), &folder.path().join(two));
        }
    }
}

#[test]
fn the_settings_of_a_twin_repeat_all_its_studies() {
    let folder = scratch();
    fs::write(folder.path().join("plain.toml"), "").unwrap();
    for (twin, command, keys) in [
        ("knin", "focal", ["events", "waveform"]),
        ("berkovici --config plain.toml", "locate", ["events", "omori"]),
        ("ljubljana --config macro.toml", "macro", ["search", "monte_carlo"]),
    ] {
        let run = |arguments: String| seis(folder.path(), &arguments).says(0, &[]).json();
        let mut first = run(format!("demo {twin} --threads 1 --out {command} --json"));
        let again = run(format!(
            "{command} --config {command}/settings.toml --threads 2 --out {command}/again --json"
        ));
        assert!(first.as_object_mut().unwrap().shift_remove("truth").is_some());
        assert!(first == again && keys.iter().all(|&key| !again[key].is_null()), "{twin}");
        let written = files(&folder.path().join(command));
        for (name, bytes) in files(&folder.path().join(command).join("again")) {
            let tells_the_truth = ["result.json", "report.html"].contains(&name.as_str());
            assert!(tells_the_truth || written[&name] == bytes, "{twin}: {name}");
        }
        assert_opens_whole(&folder.path().join(command).join("result.json"));
    }
}
