//! Real mainshocks as templates, in the records of their small events.

use seis_core::{Silent, Time};
use seis_study::detect::{self, Found, Settings};
use seis_tests::{data, reference};

/// The detections other than the template, each with its origin time if the template's is `origin`.
fn search(template: &str, records: &str, origin: &str) -> Vec<(Time, Found)> {
    let mut settings = Settings::default();
    (settings.input.template, settings.input.records) = (vec![data(template)], vec![data(records)]);
    let found = detect::run(&settings, &Silent).unwrap().solution.detections;
    let time =
        |found: &Found| origin.parse::<Time>().unwrap() + seis_core::Seconds::new(found.delay_s);
    found
        .into_iter()
        .filter(|found| !found.is_template)
        .map(|found| (time(&found), found))
        .collect()
}

fn is_at(found: &(Time, Found), origin: &str) -> bool {
    // Charlevoix's origins are listed to the second, and a mainshock's centroid comes late.
    (found.0 - origin.parse::<Time>().unwrap()).as_s().abs() < 1.5
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn published_egfs_are_found_from_the_waveforms_alone() {
    let folder = "../cases/rupture/charlevoix";
    let found = search(
        &format!("{folder}/main.mseed"),
        &format!("{folder}/egf.mseed"),
        "2013-07-11T20:16:07",
    );
    assert!(found.len() == 1 && is_at(&found[0], "2013-07-11T20:58:10"), "{found:?}");
    // SAES finds a plateau near 55.
    assert!((found[0].1.magnitude_difference + 55f64.log10()).abs() < 0.25);

    let found = search("rupture/anza_2013/main", "rupture/anza_2013/egf", "2013-03-11T16:56:05.74");
    assert!(found.len() == 1 && is_at(&found[0], "2013-03-11T19:50:07.43"), "{found:?}");
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn parkfield_repeaters_are_found_in_sac_files_years_apart() {
    let folder = "rupture/parkfield_repeaters";
    let found = search(&format!("{folder}/21546250"), folder, "2006-11-02T01:40:26.84");
    let listed = reference(&format!("{folder}/events.csv"));
    assert_eq!(found.len(), listed.len() - 1);
    for row in listed.iter().filter(|row| row.text("event") != "21546250") {
        let own = found.iter().find(|found| is_at(found, row.text("origin_time"))).unwrap();
        assert!(
            (own.1.magnitude_difference - (row.number("moment_nm") / 2e12).log10()).abs() < 0.35
        );
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn cahuilla_s_likest_candidates_are_found() {
    let folder = "rupture/cahuilla_2018";
    let found = search(
        &format!("{folder}/waveforms/main_wf.mseed"),
        &format!("{folder}/waveforms"),
        "2018-08-15T01:24:26.31",
    );
    let events = reference(&format!("{folder}/events.csv"));
    for row in reference(&format!("{folder}/reference.csv")) {
        let event = events.iter().find(|event| event.text("event") == row.text("event")).unwrap();
        let is_found = found.iter().any(|found| is_at(found, event.text("origin_time")));
        // ObsPy's correlations let each channel shift on its own, so they are the higher.
        match row.number("mean_cc") {
            0.4.. => assert!(is_found, "{row:?}"),
            ..0.25 => assert!(!is_found, "{row:?}"),
            _ => {}
        }
    }
}
