use std::f64::consts::PI;

use seis_core::{Angle, Length, Seconds, Speed};
use seis_kinematic::stress::{Kernel, fracture_energy, stress_change};
use seis_kinematic::{Dimensions, Rupture, Threshold, corrected_aic, rupture_times};

use crate::{assert_near, grid, map, ray};

#[test]
fn a_haskell_fault_gives_trapezoids() {
    let grid = grid(10.0, 0.01, 1000, 1).with_nucleation(Length::ZERO, Length::m(5.0)).unwrap();
    let slip = map(grid, |_, _| 1.0);
    let moment = slip.moment_nm();
    let rupture = Rupture::new(slip, Speed::km_s(2.5), Seconds::new(0.5)).unwrap();
    let azimuths = [0.0, 90.0, 180.0];
    let seen = rupture
        .astfs(&azimuths.map(|azimuth| ray(azimuth, 90.0, 3.5)), Seconds::new(0.02))
        .unwrap();
    for (azimuth, rate) in azimuths.iter().zip(&seen.moment_rate_nm_s) {
        let duration = 10.0 * (1.0 / 2.5 - f64::to_radians(*azimuth).cos() / 3.5);
        assert_near(rate[((duration + 0.5) / 2.0 / 0.02) as usize], moment / duration, 0.01);
        let centroid: f64 =
            rate.iter().enumerate().map(|(i, rate)| i as f64 * 0.02 * rate * 0.02 / moment).sum();
        assert_near(centroid, (duration + 0.5) / 2.0, 0.001);
    }
}

#[test]
fn slip_below_the_hypocentre_reaches_a_downgoing_ray_sooner() {
    let slip = map(grid(0.1, 8.0, 1, 80), |_, z| f64::from((z - 2.05).abs() < 0.01));
    let rupture = Rupture::new(slip, Speed::km_s(2.0), Seconds::new(0.1)).unwrap();
    let seen =
        rupture.astfs(&[ray(0.0, 0.0, 5.0), ray(0.0, 180.0, 5.0)], Seconds::new(0.005)).unwrap();
    for (rate, sign) in seen.moment_rate_nm_s.iter().zip([-1.0, 1.0]) {
        let peak = (0..rate.len()).max_by(|&a, &b| rate[a].total_cmp(&rate[b])).unwrap();
        assert_near(peak as f64 * 0.005, 2.05 / 2.0 + sign * 2.05 / 5.0 + 0.05, 0.01);
    }
}

#[test]
fn rupture_times_follow_circular_rays_in_a_gradient() {
    let grid = grid(20.0, 10.0, 120, 50);
    let speed = |z: f64| 2.5 + 0.2 * z;
    let speeds: Vec<Speed> = grid.centres().map(|(_, z)| Speed::km_s(speed(z.as_km()))).collect();
    for (time, (x, z)) in rupture_times(&grid, &speeds).unwrap().into_iter().zip(grid.centres()) {
        let (x, z) = (x.as_km(), z.as_km());
        assert_near(
            time,
            (1.0 + 0.04 * (x * x + z * z) / (2.0 * 2.5 * speed(z))).acosh() / 0.2,
            0.02,
        );
    }
    assert!(rupture_times(&grid, &speeds[1..]).is_err());
}

#[test]
fn the_front_goes_round_a_barrier() {
    let grid = grid(10.0, 10.0, 100, 100);
    let barrier = |x: f64, z: f64| (2.0..2.2).contains(&x) && z.abs() < 2.0;
    let speeds: Vec<Speed> = grid
        .centres()
        .map(|(x, z)| Speed::km_s(if barrier(x.as_km(), z.as_km()) { 0.01 } else { 1.0 }))
        .collect();
    // The cell at (4.25, 0.05) km.
    let time = rupture_times(&grid, &speeds).unwrap()[50 * 100 + 92];
    // Straight through takes 24 s. First-order sweeps run a few per cent late behind a corner.
    assert_near(time, 2f64.hypot(2.0) + 0.2 + 2.05f64.hypot(1.95), 0.06);
}

#[test]
fn both_kernels_give_the_stress_drop_of_a_circular_crack() {
    let crack = map(grid(2.0, 2.0, 129, 129), |x, z| (1.0 - x * x - z * z).max(0.0).sqrt());
    let kernels = [
        (Kernel::Isotropic, PI / 4.0),
        (Kernel::andrews(Angle::ZERO), 7.0 * PI / 24.0),
        (Kernel::andrews(Angle::degrees(60.0)), 7.0 * PI / 24.0),
    ];
    for (kernel, factor) in kernels {
        let change = stress_change(&crack, kernel).unwrap();
        let centre = change.drop_mpa[129 * 129 / 2];
        println!(
            "{kernel:?}: {:.4}, {:.4}",
            centre / (factor * 30.0),
            change.mean_drop_mpa / (factor * 30.0)
        );
        assert_near(centre, factor * 30.0, 0.01);
        assert_near(change.mean_drop_mpa, factor * 30.0, 0.01);
        assert!(change.drop_mpa[0] < 0.0, "the stress rises outside the crack");
    }
}

#[test]
fn a_long_crack_is_stiffer_across_its_slip_than_along_it() {
    // Starr (1928) against Knopoff (1958): the ratio is 1 / (1 − ν).
    let strip = map(grid(40.0, 2.0, 40, 32), |_, z| (1.0 - z * z).sqrt());
    let drop = |rake| {
        stress_change(&strip, Kernel::andrews(Angle::degrees(rake))).unwrap().drop_mpa[16 * 40 + 20]
    };
    assert_near(drop(0.0), 15.0, 0.02);
    assert_near(drop(90.0) / drop(0.0), 4.0 / 3.0, 0.01);
}

#[test]
fn fracture_energy_integrates_over_a_crack() {
    let crack =
        map(grid(10.0, 10.0, 96, 96), |x, z| (1.0 - (x * x + z * z) / 25.0).max(0.0).sqrt());
    let mut change = stress_change(&crack, Kernel::Isotropic).unwrap();
    change.drop_mpa.fill(4.0);
    let energy = fracture_energy(&crack, &change).unwrap();
    // The mean of √r over a disc of radius a is 0.8 √a.
    let mean = 0.18 + 0.0015 * 4.0 * 0.8 * 5000f64.sqrt();
    assert_near(energy.mean_mj_m2, mean, 0.005);
    assert_near(energy.total_j, 1e6 * mean * PI * 25e6, 0.01);
    assert!(energy.warnings.is_empty());
}

#[test]
fn dimensions_of_a_paraboloid_and_of_a_box() {
    let dome = map(grid(20.0, 10.0, 200, 100), |x, z| {
        2.0 * (1.0 - ((x - 1.0) / 4.0).powi(2) - ((z + 2.0) / 2.0).powi(2)).max(0.0)
    });
    let size = Dimensions::of(&dome, Threshold::default()).unwrap();
    assert_near(size.length_km, 8.0 * 0.8f64.sqrt(), 0.002);
    assert_near(size.width_km, 4.0 * 0.8f64.sqrt(), 0.002);
    assert_near(size.area_km2, PI * 8.0 * 0.8, 0.01);
    assert_near(size.centroid_along_strike_km, 1.0, 1e-6);
    assert_near(size.centroid_down_dip_km, -2.0, 1e-6);
    assert_near(
        Dimensions::of(&dome, Threshold::SlipM(1.0)).unwrap().length_km,
        8.0 * 0.5f64.sqrt(),
        0.002,
    );
    assert_eq!(Dimensions::of(&dome, Threshold::SlipM(3.0)).unwrap().length_km, 0.0);

    // Žilić et al. (2025): Mw 6.4 on 40 km² drops 48 MPa.
    let block =
        map(
            grid(20.0, 10.0, 40, 20),
            |x, z| if x.abs() < 4.0 && z.abs() < 2.5 { 4.1766 } else { 0.0 },
        );
    let size = Dimensions::of(&block, Threshold::default()).unwrap();
    assert_eq!((size.somerville_length_km, size.somerville_width_km), (8.0, 5.0));
    assert_eq!(size.stress_drop_mpa.round(), 48.0);
}

#[test]
fn the_misfits_printed_for_the_po_plain_prefer_six_by_five() {
    // Convertito et al. (2021, §3.2) set 3 × 2 aside and choose 8 × 7.
    let grids = [
        (4, 3, 0.01114),
        (5, 4, 0.01108),
        (6, 5, 0.01030),
        (7, 6, 0.01154),
        (8, 7, 0.01079),
        (9, 8, 0.01198),
    ];
    let score =
        |grid: &(usize, usize, f64)| corrected_aic(grid.2, grid.0 * grid.1 + 1, 12 * 300).unwrap();
    assert_eq!(grids.iter().min_by(|a, b| score(a).total_cmp(&score(b))), Some(&grids[2]));
    assert_near(corrected_aic(0.5 / PI, 3, 10).unwrap(), 6.0 + 10.0 + 4.0, 1e-12);
    assert_eq!(corrected_aic(0.01, 9, 10), None);
}
