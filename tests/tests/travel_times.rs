//! Rays in the model of Dasović et al. (2024) against TauP.

use seis_core::{Length, Material, Speed, VelocityModel, VelocityNode};
use seis_earth::ray::RayFan;
use seis_tests::{Row, reference};

#[test]
#[ignore = "needs SEIS_DATA"]
fn first_arrivals_agree_with_taup() {
    let node = |row: &Row| VelocityNode {
        depth: Length::km(row.number("depth_km")),
        material: Material::new(Speed::km_s(row.number("vp")), Speed::km_s(row.number("vs")))
            .unwrap(),
    };
    let model = VelocityModel::from_gradients(
        reference("locate/berkovici_traveltimes/model.csv").iter().map(node).collect(),
    )
    .unwrap();
    for row in reference("locate/berkovici_traveltimes/times.csv") {
        let fan = RayFan::new(
            &model,
            row.text("wave").parse().unwrap(),
            Length::km(row.number("depth_km")),
            Length::ZERO,
        )
        .unwrap();
        let arrival = fan.first(Length::km(row.number("distance_km"))).unwrap();
        assert!(
            (arrival.time.as_s() - row.number("first_s")).abs() < 0.005,
            "{arrival:?} for {row:?}"
        );
        assert!(
            (arrival.takeoff.as_degrees() - row.number("first_takeoff_deg")).abs() < 0.5,
            "{arrival:?} for {row:?}"
        );
    }
}
