//! Rays in the model of Dasović et al. (2024) against TauP.

use seis_core::{Length, Material, Speed, VelocityModel, VelocityNode};
use seis_earth::ray::{Path, RayFan, Route};
use seis_tests::{Row, reference};

#[test]
#[ignore = "needs SEIS_DATA"]
fn first_arrivals_and_named_branches_agree_with_taup() {
    let node = |row: &Row| VelocityNode {
        depth: Length::km(row.number("depth_km")),
        material: Material::new(Speed::km_s(row.number("vp")), Speed::km_s(row.number("vs")))
            .unwrap(),
    };
    let model = VelocityModel::from_gradients(
        reference("locate/berkovici_traveltimes/model.csv").iter().map(node).collect(),
    )
    .unwrap();
    let mut worst = [0f64; 2];
    for row in reference("locate/berkovici_traveltimes/times.csv") {
        let fan = RayFan::new(
            &model,
            row.text("wave").parse().unwrap(),
            Length::km(row.number("depth_km")),
            Length::ZERO,
        )
        .unwrap();
        let (distance, moho) = (Length::km(row.number("distance_km")), Length::km(45.0));
        let routes = [
            ("first", Route::First),
            ("crust", Route::Above(moho)),
            ("upper", Route::Above(Length::km(30.0))),
            ("mantle", Route::Below(moho)),
        ];
        for (name, route) in routes {
            // From 35 km, TauP's "upper" is the direct ray, and this route has no meaning.
            if name == "upper" && row.number("depth_km") > 30.0 {
                continue;
            }
            let (arrival, swept) =
                (fan.along(route, distance).unwrap(), fan.curve(route, &[distance]).unwrap()[0]);
            assert!(
                (swept.time_s - arrival.time.as_s()).abs() < 2e-4,
                "{name}: {swept:?} and {arrival:?}"
            );
            let Some(time) = row.optional(&format!("{name}_s")) else {
                assert_eq!(arrival.path, Path::Continued, "{name} for {row:?}");
                continue;
            };
            let misses = [
                arrival.time.as_s() - time,
                arrival.takeoff.as_degrees() - row.number(&format!("{name}_takeoff_deg")),
            ];
            assert!(
                misses[0].abs() < 0.005 && misses[1].abs() < 0.5,
                "{name}: {arrival:?} for {row:?}"
            );
            worst = [0, 1].map(|kind| worst[kind].max(misses[kind].abs()));
        }
    }
    println!("at worst {:.5} s and {:.3}°", worst[0], worst[1]);
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn teleseismic_rays_in_ak135_agree_with_taup() {
    let (model, depth) = (VelocityModel::ak135(), Length::km(10.0));
    let fan = RayFan::new(&model, seis_core::Wave::P, depth, Length::ZERO).unwrap();
    let rows = reference("../cases/rupture/teleseismic-takeoff/reference.csv");
    assert_eq!(rows.len(), 18);
    for row in rows {
        let ray = fan.first(Length::km(6371.0 * row.number("distance_deg").to_radians())).unwrap();
        // The table has one decimal.
        assert!(
            (ray.takeoff.as_degrees() - row.number("ak135_takeoff_deg")).abs() < 0.1,
            "{ray:?}"
        );
        assert!((ray.time.as_s() - row.number("ak135_p_s")).abs() < 0.1, "{ray:?}");
    }
}
