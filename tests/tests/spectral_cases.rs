//! Real pairs of which little can be said, and of which little must be said.

use seis_core::{Silent, Wave};
use seis_study::Output;
use seis_study::egf::{self, Settings};
use seis_tests::data;

fn case(file: &str) -> std::path::PathBuf {
    data(&format!("../cases/rupture/{file}"))
}

fn message<'a>(output: &'a Output, code: &str) -> Option<&'a str> {
    let warning = output.warnings().iter().find(|warning| warning.code == code);
    warning.map(|warning| &*warning.message)
}

fn charlevoix() -> Settings {
    let mut settings = Settings::default();
    settings.input.main = vec![case("charlevoix/main.mseed")];
    settings.input.egf = vec![case("charlevoix/egf.mseed")];
    settings.input.events = Some(case("charlevoix/events.csv"));
    settings.input.stations = Some(case("charlevoix/stations.xml"));
    settings.input.picks = Some(case("charlevoix/picks.csv"));
    settings
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn an_egf_175_km_away_is_refused() {
    let mut settings = Settings::default();
    settings.input.main = vec![case("far-egf/records.mseed")];
    settings.input.egf = settings.input.main.clone();
    settings.input.main_id = Some("20030222_0000013".into());
    settings.input.egf_ids = vec!["20030322_0000008".into()];
    settings.input.events = Some(case("far-egf/events.xml"));
    settings.input.stations = Some(case("far-egf/stations.xml"));
    let run = egf::run(&settings, &Silent).unwrap();
    println!("{}", run.output.summary());

    // 174.3 km on a sphere, and half a kilometre more on the ellipsoid.
    assert!(message(&run.output, "events_far_apart").unwrap().contains("175 km apart"));
    assert!(run.output.refusal().unwrap().contains("175 km apart"));
    assert!(!run.solution.ratios.is_suitable() && !run.output.summary().contains("MPa"));
    // One file holds both events, which does not make them the same.
    assert_eq!(message(&run.output, "events_same"), None);
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn charlevoix_quotes_a_corner_only_if_it_is_known() {
    let run = egf::run(&charlevoix(), &Silent).unwrap();
    let summary = run.output.summary();
    println!("{summary}\n{:#?}", run.output.warnings());

    // SAES finds 2.2 Hz.
    let corner = run.solution.ratios.spectral[&Wave::S].fit.corner_hz;
    assert!(corner.contains(2.2) && (1.6..3.0).contains(&corner.value), "{corner}");
    for (wave, spectrum) in &run.solution.ratios.spectral {
        let line = summary.lines().find(|line| line.contains(&format!("{wave} corner"))).unwrap();
        let corner = spectrum.fit.corner_hz;
        assert!(!spectrum.corner_resolved || corner.high / corner.low <= 4.0, "{corner}");
        assert_eq!(line.contains("MPa"), spectrum.corner_resolved);
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn charlevoix_has_an_energy_budget_with_its_attenuation_given() {
    let mut settings = charlevoix();
    let energy = &mut settings.energy;
    (energy.q0, energy.q_exponent, energy.kappa_s) = (Some(680.0), 0.36, 0.005);
    let budget = egf::run(&settings, &Silent).unwrap().solution.energy.unwrap();
    // SourceSpec 1.8 finds Mw 3.26.
    assert!((budget.mw.value - 3.26).abs() < 0.15);
}
