//! Rays against closed forms.

use approx::assert_abs_diff_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::{Length, Material, Speed, VelocityModel, VelocityNode, Wave};
use seis_earth::ray::{Path, RayFan, Route};

const RADIUS: f64 = 6371.0;

fn nodes(rows: &[(f64, f64)]) -> Vec<VelocityNode> {
    let rock = |vp| Material::new(Speed::km_s(vp), Speed::km_s(vp / 1.75)).unwrap();
    rows.iter()
        .map(|&(km, vp)| VelocityNode { depth: Length::km(km), material: rock(vp) })
        .collect()
}

fn fan(model: &VelocityModel, source_km: f64, receiver_km: f64) -> RayFan {
    RayFan::new(model, Wave::P, Length::km(source_km), Length::km(receiver_km)).unwrap()
}

#[test]
fn a_linear_gradient_gives_arcs() {
    let (v0, gradient) = (4.0, 0.2);
    let model =
        VelocityModel::from_gradients(nodes(&[(0.0, v0), (20.0, v0 + 20.0 * gradient)])).unwrap();
    let arrival = fan(&model, 0.0, 0.0).first(Length::km(20.0)).unwrap();
    // The flat-Earth forms; the sphere differs from them by about a millisecond here.
    let half = gradient * 20.0 / (2.0 * v0);
    assert_abs_diff_eq!(arrival.time.as_s(), 2.0 / gradient * half.asinh(), epsilon = 2e-3);
    assert_abs_diff_eq!(
        arrival.takeoff.as_degrees(),
        half.recip().atan().to_degrees(),
        epsilon = 0.1
    );
}

#[test]
fn a_head_wave_overtakes_the_direct_wave() {
    let model = VelocityModel::from_layers(&nodes(&[(0.0, 3.0), (2.0, 6.0)])).unwrap();
    let arrivals = fan(&model, 1.0, 0.0).arrivals(Length::km(10.0)).unwrap();
    assert_abs_diff_eq!(
        arrivals[0].time.as_s(),
        10.0 / 6.0 + 3.0 * 0.75f64.sqrt() / 3.0,
        epsilon = 1e-3
    );
    assert_abs_diff_eq!(arrivals[0].takeoff.as_degrees(), 30.0, epsilon = 0.01);
    assert_eq!(
        arrivals.iter().map(|arrival| arrival.path).collect::<Vec<_>>(),
        [Path::Turning, Path::Direct]
    );
}

#[test]
fn a_slow_zone_casts_a_shadow_that_the_creeping_wave_fills() {
    let model =
        VelocityModel::from_gradients(nodes(&[(0.0, 5.0), (5.0, 6.0), (5.0, 4.0)])).unwrap();
    let arrival = fan(&model, 0.0, 0.0).first(Length::km(80.0)).unwrap();
    assert_eq!(arrival.path, Path::Creeping);
    assert_abs_diff_eq!(arrival.slowness_s_km, (RADIUS - 5.0) / RADIUS / 6.0, epsilon = 1e-9);
}

#[test]
fn bad_requests_are_errors() {
    let model = VelocityModel::default_crust();
    assert!(RayFan::new(&model, Wave::Love, Length::ZERO, Length::ZERO).is_err());
    assert!(
        fan(&model, 5.0, 0.0)
            .first(Length::km(f64::NAN))
            .unwrap_err()
            .to_string()
            .contains("distance")
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn rays_in_a_uniform_sphere_are_chords(source in -2.0..300.0, receiver in -3.0..5.0, distance in 0.0..1500.0) {
        let model = VelocityModel::from_layers(&nodes(&[(0.0, 6.0)])).unwrap();
        let arrival = fan(&model, source, receiver).first(Length::km(distance)).unwrap();
        let (sin, cos) = f64::sin_cos(distance / RADIUS);
        let (across, down) = ((RADIUS - receiver) * sin, RADIUS - source - (RADIUS - receiver) * cos);
        prop_assert!((arrival.time.as_s() - across.hypot(down) / 6.0).abs() < 1e-3);
        prop_assert!((arrival.takeoff.as_degrees() - across.atan2(down).to_degrees()).abs() < 0.05);
    }

    #[test]
    fn first_arrivals_are_continuous_and_reciprocal(
        speeds in prop::collection::vec(3.0..8.0f64, 5), layered: bool, source in 0..30, distance in 0.0..300.0,
    ) {
        let rows = nodes(&[0.0, 3.0, 10.0, 18.0, 25.0].into_iter().zip(speeds).collect::<Vec<_>>());
        let model = if layered { VelocityModel::from_layers(&rows) } else { VelocityModel::from_gradients(rows) }.unwrap();
        let source = f64::from(source);
        let time = |from, to, km| fan(&model, from, to).first(Length::km(km)).unwrap().time.as_s();
        let here = time(source, 0.0, distance);
        prop_assert!((here - time(0.0, source, distance)).abs() < 1e-6);
        prop_assert!((-1e-6..=2.0 / 3.0).contains(&(time(source, 0.0, distance + 2.0) - here)));
        prop_assert!((time(source + 0.1, 0.0, distance) - here).abs() <= 0.1 / 3.0);
    }
}

#[test]
fn pn_is_continued_inside_its_critical_distance() {
    let model = VelocityModel::from_layers(&nodes(&[(0.0, 6.0), (30.0, 8.0)])).unwrap();
    let (rays, moho) = (fan(&model, 10.0, 0.0), Length::km(30.0));
    let pn = rays.along(Route::Below(moho), Length::km(20.0)).unwrap();
    assert_eq!(pn.path, Path::Continued);
    // The head wave of a flat Earth.
    assert_abs_diff_eq!(
        pn.time.as_s(),
        20.0 / 8.0 + 50.0 * (1f64 / 36.0 - 1.0 / 64.0).sqrt(),
        epsilon = 0.01
    );
    let pg = rays.along(Route::Above(moho), Length::km(200.0)).unwrap();
    assert_abs_diff_eq!(pg.time.as_s(), 200f64.hypot(10.0) / 6.0, epsilon = 0.03);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::with_cases(48) })]

    #[test]
    fn a_swept_curve_agrees_with_aimed_rays(speeds in prop::array::uniform5(4.0..7.0), source in -1.0..40.0, receiver in -2.0..3.0) {
        let [a, b, c, d, e] = speeds;
        let rows = [(0.0, a), (8.0, b), (8.0, c), (19.0, d), (30.0, e), (30.0, 8.0)];
        let model = VelocityModel::from_gradients(nodes(&rows)).unwrap();
        let distances: Vec<Length> = (0..20).map(|node| Length::km(f64::from(node * node))).collect();
        let near = RayFan::reaching(&model, Wave::P, Length::km(source), Length::km(receiver), distances[19]).unwrap();
        let whole = fan(&model, source, receiver);
        for route in [Route::First, Route::Above(Length::km(30.0)), Route::Below(Length::km(30.0))] {
            for (point, &distance) in near.curve(route, &distances).unwrap().iter().zip(&distances) {
                let aimed = whole.along(route, distance).unwrap();
                prop_assert!((point.time_s - aimed.time.as_s()).abs() < 2e-4, "{route:?} {distance} {point:?} {aimed:?}");
            }
        }
    }
}
