//! Records on which a rupture study must be steady, or must say little.

use seis_core::summary::median;
use seis_core::{Silent, Wave};
use seis_study::calibration::{self, Case, Coverage};
use seis_study::rupture::{self, Settings};
use seis_study::{Output, egf};
use seis_tests::{data, reference};

/// The files of the folder that exist.
fn settings(folder: &str) -> Settings {
    let first =
        |names: &[&str]| names.iter().map(|name| data(folder).join(name)).find(|it| it.exists());
    let mut settings = Settings::default();
    settings.input.main.extend(first(&["main", "main.mseed"]));
    settings.input.egf.extend(first(&["egf", "egf.mseed"]));
    settings.input.events = first(&["events.csv"]);
    settings.input.stations = first(&["stations.csv", "stations.xml"]);
    settings.input.picks = first(&["picks.csv"]);
    settings
}

fn case(name: &str) -> Settings {
    settings(&format!("../cases/rupture/{name}"))
}

fn is_warned(output: &Output, code: &str) -> bool {
    output.warnings().iter().any(|warning| warning.code == code)
}

fn median_duration_s(solution: &seis_egf::Solution) -> f64 {
    let accepted = solution.astfs.iter().filter(|astf| astf.accepted);
    median(&accepted.filter_map(|astf| astf.duration_s).collect::<Vec<_>>()).unwrap()
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn anza_does_not_turn_with_its_magnitude() {
    let runs = [4.5, 4.7, 4.8, 5.12].map(|mw| {
        let mut settings = settings("rupture/anza_2013");
        settings.source.mw = Some(mw);
        let run = rupture::run(&settings, &Silent).unwrap();
        println!("Mw {mw}: {}", run.output.summary());
        run.solution.kinematic.unwrap().inversion
    });
    let shown = |index: usize| {
        let it = runs[index].rupture;
        [it.speed_km_s, it.length_km, it.centroid_along_strike_km, it.centroid_down_dip_km]
    };
    for (first, second) in (0..4).flat_map(|first| (0..4).map(move |second| (first, second))) {
        for (ours, theirs) in shown(first).into_iter().zip(shown(second)) {
            assert!(theirs.contains(ours.value), "{ours} against {theirs}");
        }
    }
    for moments in runs.map(|run| run.second_moments.unwrap()) {
        println!(
            "{:.3?}",
            (
                moments.width_km,
                moments.centroid_speed_km_s,
                moments.centroid_velocity_along_strike_km_s
            )
        );
        // The value and the 95 % bootstrap of McGuire's toolbox, from the data's README.
        for (ours, [value, low, high]) in [
            (moments.duration_s, [0.306, 0.24, 0.37]),
            (moments.length_km, [0.399, 0.31, 1.63]),
            (moments.width_km, [0.25, 0.03, 0.51]),
            (moments.centroid_speed_km_s, [0.946, 0.74, 2.7]),
            (moments.directivity_ratio, [0.727, 0.3, 0.99]),
            (moments.centroid_velocity_along_strike_km_s, [0.82, 0.64, 2.13]),
        ] {
            assert!((low..=high).contains(&ours.value), "{ours} against {value} ({low} to {high})");
        }
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn an_explosion_lasts_as_long_whatever_its_magnitude() {
    let durations_s = [4.5, 5.0, 5.2, 5.5, 6.3].map(|mw| {
        let mut settings = case("explosion-planes");
        settings.source.mw = Some(mw);
        median_duration_s(&egf::run(&settings, &Silent).unwrap().solution.ratios)
    });
    println!("{durations_s:?}");
    assert!(durations_s.iter().all(|a| durations_s.iter().all(|b| a / b < 1.15)));
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn an_explosion_has_no_fault_plane() {
    for mechanism in ["0/90/0", "45/90/0"] {
        let mut settings = case("explosion-planes");
        (settings.source.mw, settings.source.mechanism) = (Some(5.2), mechanism.parse().ok());
        settings.extras.both_planes = true;
        let run = rupture::run(&settings, &Silent).unwrap();
        let choice = run.solution.kinematic.unwrap().planes.unwrap();
        assert_eq!((choice.chosen, choice.planes[0].probability), (None, 0.5));
        assert!(
            is_warned(&run.output, "plane_undetermined")
                && is_warned(&run.output, "size_unresolved")
        );
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn noise_is_no_directivity() {
    let mut settings = case("noise-directivity");
    settings.source.fault = "0/90".parse().ok();
    let run = rupture::run(&settings, &Silent).unwrap();
    println!("{}\n{:#?}", run.output.summary(), run.output.warnings());
    // Every station has the pulse t exp(−6t), which lasts 0.81 s above a tenth of its peak.
    assert!((median_duration_s(&run.solution.egf.ratios) / 0.81 - 1.0).abs() < 0.15);
    let model = run.solution.kinematic.unwrap().inversion;
    assert!(
        model.rupture.centroid_along_strike_km.contains(0.0)
            && model.rupture.centroid_down_dip_km.contains(0.0)
    );
    assert!(
        is_warned(&run.output, "weak_directivity") && is_warned(&run.output, "size_unresolved")
    );
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn a_synthetic_teleseism_needs_neither_a_model_nor_picks() {
    let angles = reference("../cases/rupture/teleseismic-takeoff/reference.csv");
    for has_picks in [true, false] {
        let mut settings = case("teleseismic-takeoff");
        settings.input.picks = settings.input.picks.filter(|_| has_picks);
        let run = rupture::run(&settings, &Silent).unwrap();
        println!("{}", run.output.summary());
        let astfs = run.solution.egf.ratios.accepted_astfs();
        assert_eq!(astfs.len(), 18);
        for row in &angles {
            let astf =
                astfs.iter().find(|astf| astf.station().ends_with(row.text("station"))).unwrap();
            assert!(
                (astf.takeoff().angle().as_degrees() - row.number("ak135_takeoff_deg")).abs() < 0.3
            );
        }
        let found = run.solution.kinematic.unwrap().inversion.rupture;
        assert!(found.speed_km_s.contains(2.8) && found.length_km.contains(60.0), "{found:?}");
        assert!(found.centroid_along_strike_km.contains(27.0));
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn charlevoix_needs_no_picks() {
    let mut settings = case("charlevoix");
    settings.input.picks = None;
    let found = egf::run(&settings, &Silent).unwrap().solution.ratios;
    let corner = found.spectral[&Wave::S].fit.corner_hz;
    println!("{} ASTFs, corner {corner}, {:?}", found.accepted_astfs().len(), found.plan);
    assert!(found.is_suitable() && found.accepted_astfs().len() >= 5);
    // SAES finds 2.2 Hz.
    assert!(corner.contains(2.2) && (1.5..3.2).contains(&corner.value));
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn intervals_hold_on_forty_synthetic_ruptures_made_by_others() {
    let folders = calibration::folders(&data("rupture/synthetic_ruptures")).unwrap();
    let cases: Vec<Case> = folders
        .iter()
        .map(|folder| Case::run(folder, &Settings::default(), &Silent).unwrap())
        .collect();
    print!("{}", calibration::tables(&cases));
    assert!(cases.len() == 40 && cases.iter().filter(|case| case.refusal.is_some()).count() <= 2);
    for name in [
        "speed_km_s",
        "length_km",
        "width_km",
        "max_slip_m",
        "rise_time_s",
        "centroid_along_strike_km",
        "centroid_down_dip_km",
        "slip_stress_drop_mpa",
        "corner_stress_drop_mpa",
        "s_corner_hz",
    ] {
        assert!(Coverage::of(&cases, name).unwrap().held >= 0.78, "{name}");
    }
    for (name, width) in [("speed_km_s", 0.30), ("length_km", 0.33)] {
        let all = Coverage::of(&cases, name).unwrap();
        let bilateral =
            Coverage::of(cases.iter().filter(|case| case.is_bilateral()), name).unwrap();
        assert!(
            all.bias.abs() <= 0.04 && bilateral.bias.abs() <= 0.08 && all.width <= width,
            "{name}"
        );
    }
}
