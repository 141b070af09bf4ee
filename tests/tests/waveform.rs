//! Mechanisms from waveforms: real records against CAP, and a trace that PyGRT computed.

use seis_core::{Angle, Length, Mechanism, Motion, Seconds, Silent};
use seis_focal::geometry::kagan_angle;
use seis_focal::waveform::{Component, Problem, Record, Settings, Site, solve};
use seis_study::focal;
use seis_tests::{data, reference};

fn apart(found: Mechanism, expected: &str) -> f64 {
    kagan_angle(found, expected.parse().unwrap()).as_degrees()
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn mt_carmel_agrees_with_cap() {
    let mut settings = focal::Settings::default();
    settings.input.waveforms = vec![data("focal/mt-carmel-2008/sac")];
    settings.input.models = vec![data("focal/mt-carmel-2008/model.csv")];
    settings.input.units = Some("cm/s".into());
    let run = focal::run(&settings, &Silent).unwrap();
    let found = &run.solution.waveform.as_ref().unwrap().solution;
    let miss = apart(found.plane.mechanism().unwrap(), "296/83/5");
    println!("{}\n{miss:.1}° from CAP", run.output.summary());
    assert_eq!(found.records.len(), 27);
    assert!(
        miss <= 15.0
            && (found.depth_km.value - 15.0).abs() <= 5.0
            && (found.mw.value - 5.2).abs() <= 0.1
    );
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn one_synthetic_p_wave_admits_the_knin_mechanism_among_many() {
    let model =
        seis_io::read_velocity_model(data("focal/knin-synthetics/model.csv"), &Default::default())
            .unwrap()
            .value;
    let samples = reference("focal/knin-synthetics/r736_q_trapezoid.csv")
        .iter()
        .map(|row| row.number("vel_z"))
        .collect();
    let site = Site::new("GRA1", Length::km(736.0), Angle::degrees(330.0)).unwrap();
    let record =
        Record::new(site, Component::Up, Seconds::new(80.0), Seconds::new(0.1), samples).unwrap();
    let mut settings = Settings::knin();
    settings.source = Some("trapezoid:2/6*gaussian:0.25".into());
    let problem = Problem::new(model, vec![record], Motion::Velocity).unwrap();
    for slownesses in [settings.greens.slowness_s_km, None] {
        settings.greens.slowness_s_km = slownesses;
        let found = solve(&problem, &settings, &Silent).unwrap();
        let nearest = found
            .acceptable
            .iter()
            .map(|&member| apart(member, "50/68/138"))
            .fold(f64::INFINITY, f64::min);
        println!(
            "{slownesses:?}: misfit {:.1e}, {nearest:.1}° from the set, which is {:.3} of all and {:.0}° wide",
            found.misfit, found.acceptable_share, found.acceptable_radius_deg
        );
        // The set is sampled at 5°.
        assert!(nearest < 4.0 && found.acceptable_share < 0.25);
        assert!(found.warnings.iter().any(|warning| warning.code == "poorly_constrained"));
        // The trace is the whole wavefield, which the paper's slownesses are not.
        assert!(slownesses.is_some() || found.misfit < 1e-3);
    }
}
