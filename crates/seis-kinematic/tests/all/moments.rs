//! Second moments of synthetic line sources, against their closed forms.

use seis_core::*;
use seis_kinematic::{Method, Problem, Settings, compare_planes, second_moments, solve};

const SPEED_KM_S: f64 = 2.5;

/// Even slip on arms of these lengths to the north and to the south, seen in P and S. Each ASTF is
/// stretched by a random `error`.
fn line(arms_km: [f64; 2], rise_s: f64, error: f64) -> Problem {
    let mut random = Seed(8).stream(0);
    let astf = |station: u32| {
        let (wave, km_s) = if station.is_multiple_of(3) { (Wave::P, 5.9) } else { (Wave::S, 3.4) };
        let (azimuth, angle) = (
            Angle::degrees(f64::from(station) * 15.0),
            Angle::degrees(random.between(50.0, 130.0)),
        );
        let ray = Takeoff::new(azimuth, angle, Speed::km_s(km_s)).unwrap();
        let (north, stretch) = (ray.slowness_s_m().x * 1e3, (error * random.normal()).exp());
        let mut rate = vec![0.0; 900];
        for cell in 0..400 {
            let km = -arms_km[1] + (arms_km[0] + arms_km[1]) * (f64::from(cell) + 0.5) / 400.0;
            let onset = km.abs() / SPEED_KM_S - north * km;
            let [from, to] =
                [onset, onset + rise_s].map(|time| (100.0 * stretch * time).round() as usize);
            rate[from..to].iter_mut().for_each(|sample| *sample += 1.0);
        }
        Astf::new(&station.to_string(), wave, ray, Seconds::ZERO, Seconds::new(0.01), rate).unwrap()
    };
    Problem::new(
        (0..24).map(astf).collect(),
        "0/90".parse().unwrap(),
        Moment::from_mw(5.2).unwrap(),
    )
    .unwrap()
}

/// Twice the deviation of an even spread over `span`.
fn twice_deviation(span: f64) -> f64 {
    span / 3f64.sqrt()
}

#[test]
fn a_unilateral_line_moves_its_centroid_at_the_rupture_speed() {
    let found = second_moments(&line([0.0, 6.0], 0.05, 0.03), &Settings::default()).unwrap();
    assert!(found.duration_s.contains(twice_deviation(6.0 / SPEED_KM_S)), "{found:?}");
    assert!(found.length_km.contains(twice_deviation(6.0)), "{found:?}");
    assert!((found.centroid_velocity_along_strike_km_s.value + SPEED_KM_S).abs() < 0.15);
    assert!(found.has_directivity && found.directivity_ratio.value > 0.9);
}

#[test]
fn a_symmetric_line_has_a_length_and_no_directivity_ratio() {
    let found = second_moments(&line([4.0, 4.0], 0.05, 0.03), &Settings::default()).unwrap();
    assert!(found.duration_s.contains(twice_deviation(4.0 / SPEED_KM_S)), "{found:?}");
    assert!((found.length_km.value / twice_deviation(8.0) - 1.0).abs() < 0.1, "{found:?}");
    assert!(found.has_directivity && found.directivity_ratio.value < 0.15, "{found:?}");
}

#[test]
fn a_point_source_has_no_size_and_no_plane() {
    let (problem, mut settings) = (line([1e-3, 0.0], 2.0, 0.1), Settings::default());
    let solution =
        solve(&problem, &settings.clone().with_method(Method::SecondMoments), &Silent).unwrap();
    let moments = solution.second_moments.unwrap();
    assert!(!moments.has_directivity && moments.duration_s.contains(twice_deviation(2.0)));
    assert!(solution.warnings.iter().any(|warning| warning.code == "size_unresolved"));

    let sampling = &mut settings.sampling;
    (sampling.chains, sampling.annealing_steps, sampling.warm_up_steps, sampling.steps) =
        (2, 500, 500, 1000);
    let choice = compare_planes(&problem, "90/90".parse().unwrap(), &settings, &Silent).unwrap();
    assert_eq!((choice.chosen, choice.planes[0].probability), (None, 0.5));
    assert!(choice.warnings.iter().any(|warning| warning.message.contains("no clear directivity")));
}

#[test]
fn as_a_method_they_give_a_crack_of_the_right_size() {
    let settings = Settings::default().with_method(Method::SecondMoments);
    let rupture = solve(&line([6.0, 0.0], 0.4, 0.03), &settings, &Silent).unwrap().rupture;
    // A crack with the variance of even slip is √(5 / 3) times as long.
    assert!(
        (rupture.length_km.value / (6.0 * (5.0f64 / 3.0).sqrt()) - 1.0).abs() < 0.15,
        "{rupture:?}"
    );
    assert!((rupture.speed_km_s.value / SPEED_KM_S - 1.0).abs() < 0.2, "{rupture:?}");
    assert!(rupture.centroid_along_strike_km.value > 2.0 && rupture.speed_km_s.level == 0.0);
}
