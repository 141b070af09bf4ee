//! Seismograms against closed forms, and against themselves under changes that must not matter.

use std::f64::consts::PI;

use seis_core::{
    Angle, Length, Material, Mechanism, Moment, MomentTensor, Seconds, Silent, Speed,
    VelocityModel, VelocityNode, Wave,
};
use seis_earth::dislocation::{Dislocation, HalfSpace, Point};
use seis_earth::ray::RayFan;
use seis_earth::reflectivity::*;

fn model(layers: &[(f64, f64)]) -> VelocityModel {
    let rock = |vs: f64| {
        Material::new(Speed::km_s(3f64.sqrt() * vs), Speed::km_s(vs))
            .unwrap()
            .with_density_kg_m3(2700.0)
            .unwrap()
    };
    VelocityModel::from_layers(
        &layers
            .iter()
            .map(|&(km, vs)| VelocityNode { depth: Length::km(km), material: rock(vs) })
            .collect::<Vec<_>>(),
    )
    .unwrap()
}

fn greens(
    model: VelocityModel,
    depth_km: f64,
    receiver: Receiver,
    interval_s: f64,
    samples: usize,
    settings: &Settings,
) -> GreensFunctions {
    let problem = Problem::new(
        model,
        Length::km(depth_km),
        vec![receiver],
        Seconds::new(interval_s),
        samples,
    )
    .unwrap();
    greens_functions(&problem, settings, &Silent).unwrap().remove(0)
}

fn oblique(layers: &[(f64, f64)], depth_km: f64, distance_km: f64) -> Vec<f64> {
    let greens = greens(
        model(layers),
        depth_km,
        Receiver::new(Length::km(distance_km)),
        0.25,
        128,
        &Settings::default(),
    );
    let tensor = MomentTensor::from_ned([1.0, -0.3, 0.6, 0.8, -0.5, 0.4]).unwrap();
    let record = greens.seismogram::<Velocity>(
        &tensor,
        Angle::degrees(25.0),
        &"triangle:2".parse().unwrap(),
    );
    [record.up, record.radial, record.transverse].concat()
}

fn difference(first: &[f64], second: &[f64]) -> f64 {
    (first.iter().zip(second).map(|(a, b)| (a - b).powi(2)).sum::<f64>()
        / first.iter().map(|a| a * a).sum::<f64>())
    .sqrt()
}

fn explosion() -> MomentTensor {
    MomentTensor::from_ned([1e15, 1e15, 1e15, 0.0, 0.0, 0.0]).unwrap()
}

#[test]
fn splitting_a_layer_changes_nothing() {
    let whole = oblique(&[(0.0, 2.5), (4.0, 3.4), (30.0, 4.4)], 10.0, 40.0);
    let split = oblique(
        &[
            (0.0, 2.5),
            (1.0, 2.5),
            (4.0, 3.4),
            (7.0, 3.4),
            (10.0, 3.4),
            (22.0, 3.4),
            (30.0, 4.4),
            (50.0, 4.4),
        ],
        10.0,
        40.0,
    );
    assert!(difference(&whole, &split) < 1e-7, "{}", difference(&whole, &split));
}

#[test]
fn a_source_on_an_interface_or_the_surface_is_the_limit_from_below() {
    let layers = [(0.0, 2.5), (4.0, 3.4), (30.0, 4.4)];
    for depth_km in [0.0, 4.0, 30.0] {
        assert!(
            difference(&oblique(&layers, depth_km, 40.0), &oblique(&layers, depth_km + 1e-4, 40.0))
                < 1e-3,
            "{depth_km}"
        );
    }
}

#[test]
fn an_explosion_leaves_the_offset_of_mogi() {
    for distance_km in [0.0, 3.0, 12.0] {
        let greens = greens(
            model(&[(0.0, 3.0)]),
            5.0,
            Receiver::new(Length::km(distance_km)),
            0.5,
            400,
            &Settings::default(),
        );
        let record = greens.seismogram::<Displacement>(
            &explosion(),
            Angle::ZERO,
            &"triangle:4".parse().unwrap(),
        );
        // (1 − ν) ΔV / πR³ times depth or distance, where the moment is (λ + 2μ) ΔV.
        let scale =
            0.75 * 1e15 / (2700.0 * 27e6) / (PI * (1e3 * f64::hypot(distance_km, 5.0)).powi(3));
        let (found, expected) =
            ([record.up[399], record.radial[399]], [5e3 * scale, 1e3 * distance_km * scale]);
        assert!(difference(&expected, &found) < 3e-3, "{found:?} against {expected:?}");
    }
}

#[test]
fn a_double_couple_leaves_the_offset_of_okada() {
    let (mechanism, side, azimuth): (Mechanism, _, _) =
        ("50/68/138".parse().unwrap(), Length::m(50.0), Angle::degrees(330.0));
    let fault = Dislocation::new(Point::km(0.0, 0.0, 5.0).unwrap(), mechanism.plane(), side, side)
        .unwrap()
        .with_slip(Length::m(1.0), mechanism.rake())
        .unwrap();
    let tensor =
        MomentTensor::of(mechanism, Moment::from_nm(2700.0 * 9e6 * fault.potency_m3()).unwrap());
    for km in [3.0, 12.0] {
        let greens = greens(
            model(&[(0.0, 3.0)]),
            5.0,
            Receiver::new(Length::km(km)),
            0.5,
            400,
            &Settings::default(),
        );
        let record =
            greens.seismogram::<Displacement>(&tensor, azimuth, &"triangle:4".parse().unwrap());
        let (sin, cos) = azimuth.sin_cos();
        let offset = HalfSpace::default()
            .displacements_m(&[fault], &[Point::km(km * cos, km * sin, 0.0).unwrap()])[0]
            .unwrap();
        let expected =
            [-offset.z, offset.x * cos + offset.y * sin, offset.y * cos - offset.x * sin];
        let miss =
            difference(&expected, &[record.up[399], record.radial[399], record.transverse[399]]);
        println!("{miss:.1e} at {km} km");
        assert!(miss < 5e-3);
    }
}

#[test]
fn a_deep_source_sends_the_far_field_s_pulse_straight_up() {
    let greens = greens(
        model(&[(0.0, 3.0)]),
        300.0,
        Receiver::new(Length::ZERO).starting_at(Seconds::new(99.0)),
        0.125,
        40,
        &Settings::default(),
    );
    let tensor = MomentTensor::of("270/90/90".parse().unwrap(), Moment::from_nm(1e17).unwrap());
    let record =
        greens.seismogram::<Displacement>(&tensor, Angle::ZERO, &"gaussian:0.25".parse().unwrap());
    // Twice M₀ s(t) / 4πρβ³r. The northern side rises, which throws the ground above it northwards.
    let peak = 2.0 * 1e17 / (0.25 * (2.0 * PI).sqrt()) / (4.0 * PI * 2700.0 * 27e9 * 3e5);
    assert!((record.radial[20] / peak - 1.0).abs() < 0.02, "{} against {peak}", record.radial[20]);
}

#[test]
fn flattening_gives_the_travel_time_of_the_sphere() {
    let (crust, distance) = (model(&[(0.0, 3.5), (30.0, 4.6)]), Length::km(1200.0));
    let ray = RayFan::new(&crust, Wave::P, Length::km(10.0), Length::ZERO)
        .unwrap()
        .first(distance)
        .unwrap()
        .time;
    let onset_s = |flatten: bool| {
        let mut settings = Settings::default();
        (settings.flatten, settings.max_hz) = (flatten, Some(1.0));
        let greens = greens(
            crust.clone(),
            10.0,
            Receiver::new(distance).starting_at(ray - Seconds::new(6.0)),
            0.1,
            115,
            &settings,
        );
        let mut displacement = greens
            .seismogram::<Velocity>(&explosion(), Angle::ZERO, &"impulse".parse().unwrap())
            .up;
        seis_signal::integrate(&mut displacement, Seconds::new(0.1));
        let peak = displacement.iter().copied().fold(0.0, f64::max);
        0.1 * displacement.iter().position(|&sample| sample > 0.5 * peak).unwrap() as f64 - 6.0
    };
    // On a flat Earth the head wave comes 0.9 s later.
    assert!(
        onset_s(true).abs() < 0.5 && onset_s(false) > 0.7,
        "{} and {}",
        onset_s(true),
        onset_s(false)
    );
}

#[test]
fn a_slowness_window_keeps_its_phases_and_drops_the_others() {
    let up = |slowness_s_km| {
        let mut settings = Settings::default();
        (settings.min_hz, settings.slowness_s_km) = (Some(0.4), slowness_s_km);
        let greens = greens(
            model(&[(0.0, 3.0)]),
            10.0,
            Receiver::new(Length::km(150.0)),
            0.25,
            260,
            &settings,
        );
        let tensor = MomentTensor::of("20/50/70".parse().unwrap(), Moment::from_nm(1e17).unwrap());
        greens
            .seismogram::<Velocity>(&tensor, Angle::degrees(100.0), &"triangle:1".parse().unwrap())
            .up
    };
    // P has a slowness of 0.19 s/km and comes at 29 s; S has 0.33 s/km and comes at 50 s.
    let (whole, windowed) = (up(None), up(Some([0.12, 0.25])));
    assert!(
        difference(&whole[108..140], &windowed[108..140]) < 0.02,
        "{}",
        difference(&whole[108..140], &windowed[108..140])
    );
    assert!((difference(&whole[190..], &windowed[190..]) - 1.0).abs() < 0.02);
}

#[test]
fn source_functions_agree_where_their_shapes_do() {
    let greens = greens(
        model(&[(0.0, 3.0)]),
        5.0,
        Receiver::new(Length::km(10.0)),
        0.25,
        64,
        &Settings::default(),
    );
    let up = |text: &str| {
        greens.seismogram::<Velocity>(&explosion(), Angle::ZERO, &text.parse().unwrap()).up
    };
    assert!(difference(&up("trapezoid:1/3"), &up("sampled:1/0/5/5/0")) < 1e-12);
    assert!(difference(&up("triangle:2"), &up("trapezoid:0/1 * trapezoid:0/1")) < 1e-12);
    assert_eq!(
        "Triangle:2*gaussian:0.5".parse::<SourceFunction>().unwrap().to_string(),
        "triangle:2*gaussian:0.5"
    );
    assert!("box:2".parse::<SourceFunction>().unwrap_err().to_string().contains("triangle:2"));
}

#[test]
fn impossible_requests_say_why() {
    let complaint = |receiver_km: f64, interval_s: f64, samples: usize| {
        let problem = Problem::new(
            model(&[(0.0, 3.0)]),
            Length::km(5.0),
            vec![Receiver::new(Length::km(receiver_km))],
            Seconds::new(interval_s),
            samples,
        );
        problem
            .and_then(|problem| greens_functions(&problem, &Settings::default(), &Silent))
            .unwrap_err()
            .to_string()
    };
    assert!(complaint(700.0, 0.1, 100).contains("no wave can arrive"));
    assert!(complaint(4000.0, 0.003, 262_000).contains("too many"));
    assert!(complaint(-1.0, 0.1, 100).contains("distance"));
}
