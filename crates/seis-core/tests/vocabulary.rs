//! The core types against published values and closed forms.

use approx::assert_relative_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::*;

fn node(depth_km: f64, vp: f64, vs: f64) -> VelocityNode {
    VelocityNode {
        depth: Length::km(depth_km),
        material: Material::new(Speed::km_s(vp), Speed::km_s(vs)).unwrap(),
    }
}

#[test]
fn times_read_offsets_and_carry_seconds() {
    let read = |text: &str| text.parse::<Time>().unwrap().to_string();
    assert_eq!(read("2016-12-31 23:59:60.25"), "2017-01-01T00:00:00.250000Z");
    assert_eq!(read("2020-01-01T01:00:00+0530"), "2019-12-31T19:30:00.000000Z");
    assert_eq!(read("1895-04-14T22:17-01"), "1895-04-14T23:17:00.000000Z");
    assert_eq!(read("1969-12-31T23:59:59.123456789Z"), "1969-12-31T23:59:59.123456789Z");
    assert_eq!("2001-09-09T01:46:40Z".parse::<Time>().unwrap().unix_nanos(), 10i128.pow(18));
    assert_eq!(
        format!("{:.2}", "2020-01-01T00:00:59.999".parse::<Time>().unwrap()),
        "2020-01-01T00:01:00.00Z"
    );
    for bad in ["2021-02-29", "03-04-20", "2020-01-01T25:00", "2020-01-01T10:00:nan", ""] {
        assert!(bad.parse::<Time>().is_err(), "{bad}");
    }
    assert_eq!(Time::from_day_of_year(2020, 366), Time::from_date(2020, 12, 31));
    assert!(Time::from_day_of_year(2021, 366).is_err());
}

#[test]
fn a_degree_of_the_equator_across_the_date_line() {
    let path = GeoPoint::new(0.0, 179.5).unwrap().path_to(GeoPoint::new(0.0, 180.5).unwrap());
    assert_relative_eq!(
        path.distance.as_m(),
        6_378_137.0 * 1f64.to_radians(),
        max_relative = 1e-12
    );
    assert_eq!((path.azimuth.as_degrees(), path.back_azimuth.as_degrees()), (90.0, 270.0));
}

#[test]
fn auxiliary_plane_of_pettenati_2024() {
    assert_eq!(
        format!("{:.0}", "282/38/86".parse::<Mechanism>().unwrap().auxiliary()),
        "107/52/93"
    );
}

#[test]
fn a_thrust_striking_north_lifts_its_eastern_side() {
    let thrust = Mechanism::from_degrees(0.0, 30.0, 90.0).unwrap();
    let root = 0.75f64.sqrt();
    assert_relative_eq!(
        thrust.plane().normal().as_slice(),
        [0.0, 0.5, -root].as_slice(),
        epsilon = 1e-15
    );
    assert_relative_eq!(thrust.slip().as_slice(), [0.0, -root, -0.5].as_slice(), epsilon = 1e-15);
}

#[test]
fn bad_values_are_named() {
    assert!(
        "130/120".parse::<FaultPlane>().unwrap_err().to_string().contains("dip (degrees) is 120")
    );
    assert!(GeoPoint::new(f64::NAN, 0.0).unwrap_err().to_string().contains("latitude"));
    assert!(
        Material::new(Speed::km_s(1.5), Speed::ZERO).unwrap_err().to_string().contains("fluid")
    );
    let unordered = VelocityModel::from_layers(&[node(5.0, 6.0, 3.0), node(2.0, 6.0, 3.0)]);
    assert!(unordered.unwrap_err().to_string().contains("depths must increase"));
}

#[test]
fn models_interpolate_gradients_and_keep_jumps() {
    let nodes = [node(0.0, 4.0, 2.0), node(10.0, 6.0, 3.0)];
    let (gradient, layers) = (
        VelocityModel::from_gradients(nodes.into()).unwrap(),
        VelocityModel::from_layers(&nodes).unwrap(),
    );
    let vp = |model: &VelocityModel, km| model.at(Length::km(km)).vp().as_km_s();
    assert_eq!([-1.0, 2.5, 10.0, 50.0].map(|km| vp(&gradient, km)), [4.0, 4.5, 6.0, 6.0]);
    assert_eq!([-1.0, 2.5, 10.0, 50.0].map(|km| vp(&layers, km)), [4.0, 4.0, 6.0, 6.0]);
    assert_eq!(layers.just_above(Length::km(10.0)).vp().as_km_s(), 4.0);
    // Granite, with Vp 6 km/s, weighs about 2.7 t/m³.
    assert_relative_eq!(nodes[1].material.density_kg_m3(), 2700.0, max_relative = 0.01);
}

#[test]
fn slip_map_moment_and_centroid() {
    let grid =
        FaultGrid::new("0/90".parse().unwrap(), Length::km(4.0), Length::km(2.0), 2, 2).unwrap();
    let map = SlipMap::new(grid, Stress::gpa(30.0), vec![0.0, 3.0, 0.0, 1.0]).unwrap();
    assert_relative_eq!(map.moment_nm(), 3e10 * 2e6 * 4.0);
    assert_eq!(map.centroid(), Some((Length::km(1.0), Length::km(-0.25))));
}

#[test]
fn summaries_of_small_sets() {
    let values = [9.0, 1.0, 4.0, 2.0];
    assert_eq!(summary::median(&values), Some(3.0));
    assert_eq!(summary::quantile(&values, 0.25), Some(1.75));
    assert_eq!(summary::quantile(&values, 1.0), Some(9.0));
    assert_relative_eq!(summary::standard_deviation(&values).unwrap(), (38.0f64 / 3.0).sqrt());
    assert_eq!(summary::azimuthal_gap_deg(&[100.0, 200.0, -60.0]), Some(160.0));
    assert_eq!(summary::median(&[]), None);
    assert_eq!(Estimate::new(1.234, 0.5, 2.0, 0.9).to_string(), "1.23 (0.50 to 2.00)");
}

#[test]
fn neighbouring_streams_are_repeatable_normal_and_unrelated() {
    let draws = |seed, index| {
        let mut stream = Seed(seed).stream(index);
        (0..10_000).map(|_| stream.normal()).collect::<Vec<_>>()
    };
    assert_eq!(draws(1, 0), draws(1, 0));
    assert_relative_eq!(summary::rms(&draws(1, 0)).unwrap(), 1.0, epsilon = 0.03);
    assert!(summary::correlation(&draws(1, 0), &draws(0, 1)).unwrap().abs() < 0.04);
    assert!(summary::correlation(&draws(1, 0), &draws(1, 1)).unwrap().abs() < 0.04);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn times_survive_being_written(nanos in -30_000_000_000_000_000_000i128..30_000_000_000_000_000_000) {
        let time = Time::from_unix_nanos(nanos);
        prop_assert_eq!(time.to_string().parse::<Time>().unwrap(), time);
    }

    #[test]
    fn both_nodal_planes_give_one_tensor(strike in 0..24, dip in 0..=6, rake in -12..=12) {
        let [strike, dip, rake] = [strike, dip, rake].map(|steps| 15.0 * f64::from(steps));
        let mechanism = Mechanism::from_degrees(strike, dip, rake).unwrap();
        let tensor = |m: Mechanism| m.slip() * m.plane().normal().transpose() + m.plane().normal() * m.slip().transpose();
        prop_assert!((tensor(mechanism) - tensor(mechanism.auxiliary())).norm() < 1e-12);
    }

    #[test]
    fn offsets_invert(lat in -89.0..89.0, lon in -180.0..180.0, east in -500.0..500.0, north in -500.0..500.0) {
        let origin = GeoPoint::new(lat, lon).unwrap();
        let (x, y) = origin.east_north_to(origin.offset(Length::km(east), Length::km(north)).unwrap());
        prop_assert!((x.as_km() - east).hypot(y.as_km() - north) < 1e-6);
    }
}

#[test]
fn kagan_angles_of_known_rotations() {
    let angle = |a: &str, b: &str| {
        seis_core::kagan_angle(a.parse().unwrap(), b.parse().unwrap()).as_degrees()
    };
    assert!((angle("10/40/70", "35/40/70") - 25.0).abs() < 1e-9);
    assert!(angle("0/90/0", "90/90/180") < 1e-9);
    let thrust: seis_core::Mechanism = "0/45/90".parse().unwrap();
    assert!((seis_core::kagan_angle(thrust, thrust.opposite()).as_degrees() - 90.0).abs() < 1e-9);
    // T, P and B trade places in a cycle, which is the largest angle there is.
    assert!((angle("45/90/0", "90/45/-90") - 120.0).abs() < 1e-9);
}

#[test]
fn a_ticker_counts_steps_and_remembers_a_cancellation() {
    use seis_core::{Control, Progress, StopReason, Ticker};
    let at_three =
        |at: Progress<'_>| if at.done == 3 { Control::Cancel } else { Control::Continue };
    let ticker = Ticker::new(&at_three);
    let stage = ticker.stage("counting", 9);
    assert_eq!([2, 1, 1].map(|steps| stage.advance(steps)), [true, false, false]);
    assert_eq!(ticker.stop_or(StopReason::Converged), StopReason::Cancelled);
}
