//! `seis macro`, end to end, on synthetic isotropic intensities.

mod support;

use std::fs;

use support::seis;

const QUICK: &str = "[macro.genetic]\npopulation = 20\ngenerations = 10\n[macro.model]\nline_points = 4\n\
                     [macro.appraisal]\nblocks = 6\nreplicates = 20\nmonte_carlo_sets = 2\n";

/// Thirty sites around 46° N 14.5° E, of which the first has a name that could be run.
fn folder(more: &str) -> tempfile::TempDir {
    let mut text = String::from("place,lat,lon,intensity\n");
    for number in 1..=30 {
        let (km, (sin, cos)) = (3.0 * f64::from(number), (2.4 * f64::from(number)).sin_cos());
        let name = if number == 1 { "=1+<script>&".into() } else { format!("P{number}") };
        let intensity = (2.0 * (11.5 - 3.3 * km.hypot(8.0).log10())).round() / 2.0;
        text += &format!(
            "{name},{:.4},{:.4},{intensity}\n",
            46.0 + km * cos / 111.2,
            14.5 + km * sin / 77.4
        );
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("points.csv"), text + more).unwrap();
    fs::write(folder.path().join("quick.toml"), QUICK).unwrap();
    folder
}

#[test]
fn reports_bad_rows_hides_an_unresolved_mechanism_and_repeats() {
    let folder = folder("Odd,46.1,14.4,VIQ\nTurned,14.6,46.1,VII\nFaint,46.5,14.1,F\n");
    let read = |file: &str| fs::read_to_string(folder.path().join(file)).unwrap();
    let ran = seis(folder.path(), "macro points.csv --config quick.toml --threads 1 --out one");
    let ran =
        ran.says(0, &["line 32", "VIQ", "line 33", "swapped", "line 34", "mechanism_unresolved"]);
    assert!(ran.out.contains("NOT RESOLVED") && !read("one/source.geojson").contains("fault"));

    let again =
        seis(folder.path(), "macro --config one/settings.toml --threads 2 --out two --json").json();
    let first: serde_json::Value = serde_json::from_str(&read("one/result.json")).unwrap();
    for key in ["epicentre", "mechanism", "search", "bootstrap", "prediction", "monte_carlo"] {
        assert!(first[key] == again[key] && !first[key].is_null(), "{key}");
    }
    assert!((first["epicentre"]["lat"].as_f64().unwrap() - 46.0).abs() < 0.04);
    assert_eq!(first["mechanism"]["resolved"], false);

    assert!(read("one/sites.csv").contains("\n'=1+<script>&,"));
    for file in ["one/report.html", "one/isoseismals.svg"] {
        assert!(
            read(file).contains("&lt;script&gt;&amp;") && !read(file).contains("<script>&"),
            "{file}"
        );
    }
}

#[test]
fn merges_catalogues_and_refuses_what_cannot_be_used() {
    let folder = folder("");
    let run = |arguments: &str| seis(folder.path(), arguments);
    let merged = run("macro points.csv points.csv --variant isotropic --mw 6 --json").json();
    assert_eq!(merged["comparisons"][0]["common"].as_array().unwrap().len(), 30);
    assert!(merged["mechanism"].is_null() && merged["magnitude"]["basis"] == "given");

    fs::write(folder.path().join("few.csv"), "lat,lon,intensity\n46,14,VI\n46.1,14,V\n").unwrap();
    run("macro few.csv").says(1, &["too few sites: 2"]);
    run("macro points.csv --mw 12").says(1, &["mw is 12"]);
    run("macro points.csv --code F").says(2, &["F=4"]);
}
