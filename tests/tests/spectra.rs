//! `seis spectra` on real earthquakes whose moments others have measured.

use std::path::PathBuf;

use seis_core::Silent;
use seis_study::spectra::{self, Settings, Solution};
use seis_study::{StudySettings, egf};
use seis_tests::data;

/// SourceSpec 1.8's Mw of the Charlevoix mainshock.
const CHARLEVOIX_MW: f64 = 3.26;

fn case(file: &str) -> PathBuf {
    data(&format!("../cases/rupture/{file}"))
}

fn solve(settings: &Settings) -> Solution {
    let run = spectra::run(settings, &Silent).unwrap();
    println!("{}", run.output.summary());
    run.solution
}

fn charlevoix(mut settings: Settings) -> Settings {
    settings.input.records = vec![case("charlevoix/main.mseed")];
    settings.input.stations = Some(case("charlevoix/stations.xml"));
    settings.input.events = Some(case("charlevoix/events.csv"));
    settings.input.event = Some("main".into());
    settings
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn five_german_events_have_the_moments_of_their_codas() {
    let file = |name: &str| data(&format!("rupture/germany_2001_2004/{name}"));
    let mut settings = Settings::default();
    settings.input.records = vec![file("records.mseed")];
    settings.input.stations = Some(file("stations.xml"));
    settings.input.events = Some(file("events.xml"));
    let unnamed = spectra::run(&settings, &Silent).unwrap_err().to_string();
    // Sens-Schönfelder & Wegler (2006), Table 1.
    for (id, mw) in [
        ("20010623_0000004", 3.75),
        ("20020722_0000003", 4.34),
        ("20030222_0000013", 4.72),
        ("20030322_0000008", 3.90),
        ("20041205_0000033", 4.49),
    ] {
        assert!(unnamed.contains(id), "{unnamed}");
        settings.input.event = Some(id.into());
        let found = solve(&settings);
        assert!((found.mw.value - mw).abs() < 0.25 && found.mw.contains(mw), "{id}: {}", found.mw);
        assert!(found.stations.iter().all(|station| station.rejection.is_none()));
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn charlevoix_agrees_with_sourcespec_with_or_without_picks_and_q() {
    let east = Settings::read(case("charlevoix/east.toml")).unwrap().value;
    for mut settings in [Settings::default(), east].map(charlevoix) {
        for picks in [None, Some(case("charlevoix/picks.csv"))] {
            settings.input.picks = picks;
            let found = solve(&settings);
            assert!(
                (found.mw.value - CHARLEVOIX_MW).abs() < 0.2 && found.mw.contains(CHARLEVOIX_MW)
            );
            let is_given = settings.energy.q0.is_some();
            assert_eq!(found.stations.iter().all(|it| it.kappa_s == Some(0.005)), is_given);
        }
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn mt_carmel_has_the_moment_of_its_waveform_fit_from_headers_alone() {
    let mut settings = Settings::default();
    settings.input.records = vec![data("focal/mt-carmel-2008/sac")];
    settings.input.units = Some("cm/s".into());
    let found = solve(&settings);
    // Yang, Zhu & Chu (2009).
    assert!((found.mw.value - 5.21).abs() < 0.2 && found.mw.contains(5.21));
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn egf_has_the_same_budget_and_knows_corrected_records() {
    let mut pair = egf::Settings::default();
    pair.input.main = vec![case("charlevoix/main.mseed")];
    pair.input.egf = vec![case("charlevoix/egf.mseed")];
    pair.input.events = Some(case("charlevoix/events.csv"));
    pair.input.stations = Some(case("charlevoix/stations.xml"));
    pair.input.picks = Some(case("charlevoix/picks.csv"));
    let mut alone = charlevoix(Settings::default());
    alone.input.picks = pair.input.picks.clone();
    let budget = |pair: &egf::Settings| egf::run(pair, &Silent).unwrap().solution.energy.unwrap();
    assert_eq!(budget(&pair), solve(&alone));

    // These are in m/s, and would give Mw −2.45 if the responses were removed again.
    pair.input.main = vec![case("corrected-records/main.mseed")];
    pair.input.egf = vec![case("corrected-records/egf.mseed")];
    let has = |budget: &Solution, code: &str| budget.warnings.iter().any(|it| it.code == code);
    let corrected = budget(&pair);
    assert!(
        (corrected.mw.value - CHARLEVOIX_MW).abs() < 0.2 && has(&corrected, "records_not_counts")
    );
    assert!(!has(&corrected, "magnitude_mismatch"));
    pair.source.mw = Some(4.5);
    assert!(has(&budget(&pair), "magnitude_mismatch"));
}
