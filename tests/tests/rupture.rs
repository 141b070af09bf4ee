//! The rupture studies on real records, with default settings, and on their synthetic twins.

use seis_core::summary::{correlation, median};
use seis_core::{Seed, Silent, Wave};
use seis_egf::deconvolution::{Accelerated, Landweber, Problem, Solver, WindowPair};
use seis_study::demo::{self, Twin};
use seis_study::rupture::{self, Settings};
use seis_study::{Options, egf};
use seis_tests::{data, reference};

fn settings(set: &str, main: &str, egfs: &[&str]) -> Settings {
    let path = |name: &str| data(&format!("rupture/{set}/{name}"));
    let mut settings = Settings::default();
    settings.input.main = vec![path(main)];
    settings.input.egf = egfs.iter().map(|name| path(name)).collect();
    (settings.input.events, settings.input.stations) =
        (Some(path("events.csv")), Some(path("stations.csv")));
    settings
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn anza_breaks_to_the_north_west() {
    let mut settings = settings("anza_2013", "main", &["egf"]);
    settings.input.picks = Some(data("rupture/anza_2013/picks.csv"));
    let found = rupture::run(&settings, &Silent).unwrap().solution;
    let (fit, inversion) =
        (&found.egf.ratios.spectral[&Wave::S].fit, found.kinematic.unwrap().inversion);
    let (model, moments) = (inversion.rupture, inversion.second_moments.unwrap());
    println!(
        "{} ASTFs, corner {}, ratio {}, {model:.3?}",
        found.egf.ratios.accepted_astfs().len(),
        fit.corner_hz,
        fit.moment_ratio
    );
    assert!(found.egf.ratios.accepted_astfs().len() >= 20);
    assert!(
        (0.9..=1.6).contains(&fit.corner_hz.value)
            && (800.0..=1500.0).contains(&fit.moment_ratio.value)
    );
    assert!(model.mean_r2 >= 0.70);
    // The strike is 307°.
    assert!(moments.centroid_velocity_along_strike_km_s.low > 0.0);
    assert!(model.centroid_along_strike_km.value > 0.0);
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn anza_needs_no_picks() {
    let found =
        egf::run(&settings("anza_2013", "main", &["egf"]), &Silent).unwrap().solution.ratios;
    println!(
        "{} ASTFs, corner {}",
        found.accepted_astfs().len(),
        found.spectral[&Wave::S].fit.corner_hz
    );
    assert!(
        found.accepted_astfs().len() >= 20
            && (0.9..=1.6).contains(&found.spectral[&Wave::S].fit.corner_hz.value)
    );
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn source_functions_agree_with_the_matlab_ones() {
    let (windows, results) = (
        reference("rupture/anza_2013/peer_windows.csv"),
        reference("rupture/anza_2013/peer_results.csv"),
    );
    let series = |window: &str, name: &str| {
        let mut samples = windows
            .iter()
            .find(|row| row.text("window") == window && row.text("series") == name)
            .unwrap()
            .numbers("samples");
        samples.resize(2048, 0.0);
        samples
    };
    for solver in [&Accelerated::default() as &dyn Solver, &Landweber::default()] {
        let likeness = |row: &seis_tests::Row| {
            let [main, egf, theirs] =
                ["main", "egf", "astf"].map(|name| series(row.text("window"), name));
            let (first, end) =
                (row.number("support_first") as usize, row.number("support_last") as usize + 1);
            let problem = Problem::new(vec![WindowPair::new(main, egf).unwrap()], end)
                .unwrap()
                .bounded(first..end)
                .unwrap();
            correlation(
                &solver.solve(&problem, &Silent).unwrap().source[first..],
                &theirs[first..end],
            )
            .unwrap()
        };
        let median = median(&results.iter().map(likeness).collect::<Vec<_>>()).unwrap();
        println!("{}: {median:.3}", solver.name());
        assert!(median >= 0.9);
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn parkfield_corners_agree_with_sdpy() {
    for row in reference("rupture/parkfield_repeaters/peer_results.csv") {
        let found =
            egf::run(&settings("parkfield_repeaters", row.text("event"), &["21406680"]), &Silent)
                .unwrap()
                .solution
                .ratios;
        let corner = found.spectral[&Wave::P].fit.corner_hz;
        println!("{}: {corner} against {}", row.text("event"), row.number("fc_hz"));
        assert!((corner.value / row.number("fc_hz") - 1.0).abs() <= 0.3 && found.is_suitable());
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn cahuilla_candidates_are_ranked_and_the_worst_are_unsuitable() {
    let candidates = reference("rupture/cahuilla_2018/reference.csv");
    let files: Vec<String> =
        candidates.iter().map(|row| format!("waveforms/{}_wf.mseed", row.text("event"))).collect();
    let all = settings(
        "cahuilla_2018",
        "waveforms/main_wf.mseed",
        &files.iter().map(String::as_str).collect::<Vec<_>>(),
    );
    let found = egf::run(&all, &Silent).unwrap().solution;
    let best: Vec<String> = found
        .ranking
        .unwrap()
        .candidates
        .into_iter()
        .take(3)
        .map(|candidate| candidate.egf)
        .collect();
    println!("{best:?}, scatter {:?}", found.ratios.between_egf_scatter);
    assert!(candidates[..2].iter().all(|row| best.contains(&row.text("event").into())));

    for file in &files[files.len() - 4..] {
        let run = egf::run(&settings("cahuilla_2018", "waveforms/main_wf.mseed", &[file]), &Silent)
            .unwrap();
        assert!(
            run.output.warnings().iter().any(|warning| warning.code == "egf_unsuitable"),
            "{file}"
        );
    }
}

fn twin(twin: Twin, seed: u64) -> impl Fn(&str) -> f64 {
    let (folder, mut options) = (tempfile::tempdir().unwrap(), Options::default());
    options.seed = Some(Seed(seed));
    let output = demo::run(twin, folder.path(), &options, &Silent).unwrap();
    println!("{}", output.summary());
    let spectral = ["corner_unresolved", "poor_spectral_fit", "no_spectral_ratio"];
    let is_spectral = |warning: &seis_core::Warning| spectral.contains(&&*warning.code);
    assert!(!output.warnings().iter().any(is_spectral), "{:?}", output.warnings());
    let result: serde_json::Value = serde_json::from_str(&output.json()).unwrap();
    move |pointer| result.pointer(pointer).and_then(serde_json::Value::as_f64).unwrap()
}

#[test]
#[ignore = "slow without optimisation"]
fn the_synthetic_petrinja_rupture_is_recovered() {
    for seed in [0, 1, 2] {
        let at = twin(Twin::Petrinja, seed);
        // The ASTFs are not what is fitted, and keep the errors of their paths.
        assert!(at("/rupture/mean_r2") >= 0.85 && at("/rupture/max_r_hat") < 1.1);
        assert!(
            (at("/spectral/S/moment_ratio/value") / at("/truth/moment_ratio") - 1.0).abs() <= 0.2
        );
        assert!(
            at("/spectral/S/stress_drop_mpa/high") < 8.0 * at("/spectral/S/stress_drop_mpa/low")
        );
        for name in ["speed_km_s", "length_km"] {
            assert!(
                (at(&format!("/rupture/{name}/value")) / at(&format!("/truth/{name}")) - 1.0).abs()
                    <= 0.25,
                "{name}"
            );
        }
    }
}

#[test]
#[ignore = "slow without optimisation"]
fn the_synthetic_po_plain_rupture_is_recovered() {
    let at = twin(Twin::PoPlain, 0);
    assert!(at("/rupture/mean_r2") >= 0.9 && (at("/energy/mw/value") - 5.8).abs() < 0.15);
    assert!((at("/rupture/speed_km_s/value") / 1.7 - 1.0).abs() <= 0.25);
}
