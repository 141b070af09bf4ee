//! `seis stats`, end to end, on a synthetic sequence.

mod support;

use std::fmt::Write;
use std::fs;

use seis_core::{Seconds, Seed, Time};
use support::seis;

/// 600 aftershocks with b = 1 and a rate of 1/t, a quarry blast, and a broken row.
fn folder() -> tempfile::TempDir {
    let (origin, mut random): (Time, _) = ("2022-04-22".parse().unwrap(), Seed(1).stream(0));
    let mut text = format!(
        "time,lat,lon,depth,mag,type\n{origin},-43,18,9,6.0,earthquake\n{origin},-43,18,0,1.0,quarry blast\nsoon,-43,18,0,1.0,earthquake\n"
    );
    for _ in 0..600 {
        let time = origin + Seconds::days(10f64.powf(4.0 * random.uniform() - 2.0));
        let [north, east, down] = [(); 3].map(|()| 0.02 * random.normal());
        let magnitude = 0.95 - (1.0 - random.uniform()).log10();
        writeln!(
            text,
            "{time},{},{},{},{magnitude:.3},earthquake",
            north - 43.0,
            east + 18.0,
            9.0 + 50.0 * down
        )
        .unwrap();
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("catalog.csv"), text).unwrap();
    folder
}

#[test]
fn a_sequence_gives_its_b_and_p_and_the_run_repeats() {
    let folder = folder();
    let first =
        seis(folder.path(), "stats catalog.csv --mc 1 --box -44/-42/17/19 --threads 1 --json")
            .says(0, &["line 4"])
            .json();
    assert_eq!((&first["n"], &first["left_out"]["type"]), (&601.into(), &1.into()));
    assert!((first["b"]["value"].as_f64().unwrap() - 1.0).abs() < 0.1);
    assert!((first["omori"]["p"]["value"].as_f64().unwrap() - 1.0).abs() < 0.1);

    let again =
        seis(folder.path(), "stats --config seis-out/settings.toml --out again --threads 2 --json")
            .json();
    assert!(
        ["b", "mc", "omori", "etas", "clusters"]
            .iter()
            .all(|&key| first[key] == again[key] && !first[key].is_null())
    );
}

#[test]
fn an_empty_selection_and_a_bad_box_are_named() {
    let folder = folder();
    seis(folder.path(), "stats catalog.csv --start 2030-01-01")
        .says(1, &["selection is empty", "601 are left out by time"]);
    seis(folder.path(), "stats catalog.csv --box 1/2/3").says(2, &["four numbers"]);
    assert!(!folder.path().join("seis-out").exists());
}
