//! The parts, against closed forms and the arithmetic of Pettenati et al. (2024).

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::{Angle, Control, GeoPoint, Length, Moment, Progress, Seed, Silent, StopReason};
use seis_macro::appraisal::perturbed_intensity;
use seis_macro::equation::Equation;
use seis_macro::isoseismal::Sibson;
use seis_macro::kf::{Problem, Source, Variant};
use seis_macro::{Error, Fault, Role, Settings, Site, catalogue, centre, decay, solve};

fn origin() -> GeoPoint {
    GeoPoint::new(46.04, 14.41).unwrap()
}

fn site(azimuth: f64, km: f64, intensity: f64) -> Site {
    let place = origin().moved(Angle::degrees(azimuth), Length::km(km)).unwrap();
    Site::new("", place, intensity).unwrap()
}

fn spiral(intensity: impl Fn(f64) -> f64) -> Vec<Site> {
    (1..=30).map(f64::from).map(|at| site(137.5 * at, 3.0 * at, intensity(3.0 * at))).collect()
}

fn source(mechanism: &str, depth_km: f64, mw: f64) -> Source {
    Source::new(mechanism.parse().unwrap(), Length::km(depth_km), Moment::from_mw(mw).unwrap())
        .unwrap()
}

fn km_from_origin(lat: f64, lon: f64) -> f64 {
    origin().path_to(GeoPoint::new(lat, lon).unwrap()).distance.as_km()
}

#[test]
fn the_papers_arithmetic() {
    let mw = Moment::from_dyne_cm(1.79e25).unwrap().as_mw();
    assert!((mw - 6.1).abs() < 0.005);
    let deme_2 = source("282/38/86", 29.7, mw);
    assert!((deme_2.length().as_km() - 14.5).abs() < 0.05);
    // The paper's constant is 9.05 in place of 9.1.
    assert!((source("282/38/86", 29.7, mw + 0.05 / 1.5).length().as_km() - 15.1).abs() < 0.05);
    let other = deme_2.conjugate().unwrap();
    assert_eq!(
        [other.strike_deg, other.dip_deg, other.rake_deg].map(f64::round),
        [107.0, 52.0, 93.0]
    );

    // The plane dips north-north-east, so it would come up 29.7 / tan 38° km to the south-south-west.
    let fault = Fault::new(&deme_2, origin()).unwrap();
    let [west, east] = fault.trace.unwrap();
    let (lat, lon) = (west[1].midpoint(east[1]), west[0].midpoint(east[0]));
    assert!((km_from_origin(lat, lon) - 38.01).abs() < 0.05 && lat < 46.04 && lon < 14.41);
    assert!((fault.width_km - 8.76).abs() < 0.02);
}

#[test]
fn directivity_ahead_of_a_strike_slip_fault() {
    // In the plane of a vertical fault, S radiation is the cosine of the ray's angle from the slip.
    let mut point = source("0/90/0", 30.0, -9.0);
    (point.mach_along, point.mach_against) = (0.75, 0.5);
    let at = |north| point.kf(Length::ZERO, Length::km(north), 4);
    assert!((at(40.0) - 0.8 / (50.0 * (1.0 - 0.75 * 0.8))).abs() < 1e-9);
    assert!((at(-40.0) - 0.8 / (50.0 * (1.0 - 0.5 * 0.8))).abs() < 1e-9);
}

#[test]
fn near_sites_take_the_nearest_value_beyond_and_the_cap_holds() {
    let sites =
        [site(0.0, 1.0, 8.0), site(90.0, 7.0, 8.0), site(30.0, 20.0, 6.0), site(200.0, 60.0, 4.0)];
    let mut settings = Settings::default();
    settings.model.variant = Variant::Kf;
    let predict = |settings: &Settings| {
        let problem =
            Problem::new(&sites, origin(), Moment::from_mw(6.0).unwrap(), settings).unwrap();
        problem.predict(&problem.fit(&source("10/45/90", 8.0, 6.0)).unwrap())
    };
    let free = predict(&settings);
    assert!(free[0] == free[1] && free[0] > 7.0 && free[3] < 7.0, "{free:?}");
    settings.model.cap = 7.0;
    assert_eq!(predict(&settings), free.iter().map(|value| value.min(7.0)).collect::<Vec<_>>());
}

#[test]
fn chauvenet_draws_its_line_at_1_96_for_ten_sites() {
    // Nine logarithms of mean 1.5 and squared deviations 0.08, and a tenth of score 1.92 or 2.01.
    let outliers = |last: f64| {
        let logs = [1.4, 1.6, 1.4, 1.6, 1.4, 1.6, 1.4, 1.6, 1.5, last];
        decay::chauvenet_outliers(&logs.map(|log| site(0.0, 10f64.powf(log), 6.0)), origin())
    };
    assert_eq!((outliers(1.228), outliers(1.203)), (vec![], vec![9]));
}

#[test]
fn a_regression_band_is_students() {
    let mut sites = [(1.0, 9.0), (10.0, 7.5), (100.0, 3.0)].map(|(km, value)| site(0.0, km, value));
    sites.iter_mut().for_each(|site| site.class = "rock".into());
    let lines = decay::regressions(&sites, origin());
    assert_eq!(lines[1].class.as_deref(), Some("rock"));
    // s² = 1.5, and t is 12.7062 for one degree of freedom.
    let band = lines[1].at(Length::km(100.0));
    assert!((band.value - 3.5).abs() < 1e-6);
    assert!((band.high - 3.5 - 12.7062 * f64::sqrt(1.5 * (1.0 / 3.0 + 0.5))).abs() < 1e-3);
}

#[test]
fn bakun_and_wentworth_recover_their_own_formula() {
    let sites = spiral(|km| 1.68 * 6.2 - 3.29 - 0.0206 * km);
    let mut settings = centre::Settings::default();
    settings.equation = Equation::BakunWentworth;
    let guess = origin().offset(Length::km(-20.0), Length::km(8.0)).unwrap();
    let found = centre::locate(&sites, guess, &settings, Seed(1)).unwrap();
    assert!(
        km_from_origin(found.latitude_deg, found.longitude_deg) < 0.2
            && (found.mw.value - 6.2).abs() < 1e-3
    );
    assert!((found.mw.high - 6.2 - 1.645 * 0.5 / 1.68).abs() < 0.08);
    let bakun =
        Equation::Bakun.intensity(Moment::from_mw(6.0).unwrap(), Length::km(8.0), Length::km(6.0));
    assert!((bakun - 7.4174).abs() < 1e-9);
}

#[test]
fn catalogues_merge_and_compare() {
    let mut first = vec![site(0.0, 10.0, 6.0), site(0.0, 10.0, 7.0), site(90.0, 30.0, 5.0)];
    let mut second = vec![site(0.0, 10.4, 7.0), site(90.0, 34.0, 6.5), site(180.0, 9.0, 4.0)];
    (first[2].name, second[1].name) = ("Trst".into(), "TRST".into());
    (first[0].scale, second[2].scale) = ("EMS-98".into(), "MCS".into());
    let merged = catalogue::merge(&[first, second], Length::km(1.0)).unwrap();
    assert_eq!(merged.sites.iter().map(Site::intensity).collect::<Vec<_>>(), [6.5, 5.0, 4.0]);
    assert_eq!(merged.comparisons[0].mean_difference, Some(1.0));
    let codes: Vec<&str> = merged.warnings.iter().map(|warning| &*warning.code).collect();
    assert_eq!(codes, ["duplicate_places", "mixed_scales"]);
}

#[test]
fn artificial_intensities_keep_the_papers_limits() {
    let mut random = Seed(1).stream(0);
    for (observed, low, high) in [
        (2.0, 1.0, 4.0),
        (4.5, 2.5, 5.5),
        (5.0, 3.0, 7.0),
        (6.0, 4.0, 8.0),
        (6.5, 5.5, 8.5),
        (10.0, 8.0, 11.0),
    ] {
        let draws = (0..2000).map(|_| perturbed_intensity(observed, &mut random));
        let span =
            draws.fold((12.0, 0.0), |span: (f64, f64), draw| (span.0.min(draw), span.1.max(draw)));
        assert_eq!(span, (low, high));
    }
}

#[test]
fn the_isoseismal_of_a_cone_is_an_anticlockwise_circle() {
    let places = (0..41 * 41).map(|at| [f64::from(at % 41 - 20), f64::from(at / 41 - 20)]);
    let sibson = Sibson::new(places.map(|[x, y]| ([x, y], -x.hypot(y)))).unwrap();
    let lines = sibson.field(60).unwrap().contour(-12.0);
    assert_eq!((lines.len(), lines[0].first()), (1, lines[0].last()));
    let area: f64 =
        lines[0].windows(2).map(|at| (at[0][0] * at[1][1] - at[1][0] * at[0][1]) / 2.0).sum();
    assert!((area / (144.0 * std::f64::consts::PI) - 1.0).abs() < 0.01);
    assert_eq!((sibson.at([21.0, 0.0]), sibson.at([f64::NAN, 0.0])), (None, None));
}

#[test]
fn unusable_sites_are_refused_and_a_cancelled_run_resolves_nothing() {
    let refusal = |sites: &[Site]| solve(sites, &Settings::default(), &Silent).unwrap_err();
    let mut sites = spiral(|km| 11.0 - 3.0 * km.hypot(10.0).log10());
    assert!(matches!(refusal(&sites[..9]), Error::TooFewSites { found: 9, .. }));
    assert!(refusal(&spiral(|_| 5.0)).to_string().contains("intensity 5"));

    sites.insert(0, Site::new("Vič", GeoPoint::new(14.47, 46.04).unwrap(), 9.0).unwrap());
    let solution = solve(&sites, &Settings::default(), &|_: Progress<'_>| Control::Cancel).unwrap();
    assert_eq!((solution.stop, solution.sites[0].role), (StopReason::Cancelled, Role::Swapped));
    assert!(!solution.mechanism.unwrap().resolved && solution.faults.is_empty());
    assert!(
        km_from_origin(solution.epicentre.latitude_deg, solution.epicentre.longitude_deg) < 0.5
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_point_source_cannot_tell_its_planes_or_its_sense(strike in 0.0..360.0, dip in 5.0..85.0, rake in 0.0..180.0, east in -80.0..80.0, north in -80.0..80.0) {
        let mut point = source(&format!("{strike}/{dip}/{rake}"), 12.0, -9.0);
        (point.mach_along, point.mach_against) = (0.0, 0.0);
        let mut reversed = point;
        reversed.rake_deg -= 180.0;
        let [own, other, back] = [point, point.conjugate().unwrap(), reversed].map(|it| it.kf(Length::km(east), Length::km(north), 4));
        prop_assert!((own - other).abs() < 1e-8 && (own - back).abs() < 1e-12);
    }
}
