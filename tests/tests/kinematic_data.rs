//! The kinematic inversions on published source time functions.

use std::fs;

use seis_core::summary::correlation;
use seis_core::{Angle, Astf, Length, Moment, Seconds, Silent, SlipMap, Speed, Takeoff, Wave};
use seis_kinematic::{Method, Problem, Scenario, Settings, sensitivity, solve};
use seis_tests::{data, reference};

fn straight_ray(azimuth_deg: f64, distance_km: f64, depth_km: f64, speed_km_s: f64) -> Takeoff {
    Takeoff::new(
        Angle::degrees(azimuth_deg),
        Angle::radians(distance_km.atan2(-depth_km)),
        Speed::km_s(speed_km_s),
    )
    .unwrap()
}

fn anza(astfs: Vec<Astf>) -> Problem {
    let problem =
        Problem::new(astfs, "307/83".parse().unwrap(), Moment::from_mw(5.12).unwrap()).unwrap();
    problem.with_depth(Length::km(13.0)).unwrap().with_shear_speed(Speed::km_s(3.6)).unwrap()
}

fn anza_from_records() -> Vec<Astf> {
    let file = |name: &str| data(&format!("rupture/anza_2013/{name}"));
    let mut settings = seis_study::rupture::Settings::default();
    let input = &mut settings.input;
    (input.main, input.egf) = (vec![file("main")], vec![file("egf")]);
    [input.events, input.stations, input.picks] =
        ["events.csv", "stations.csv", "picks.csv"].map(|name| Some(file(name)));
    seis_study::egf::run(&settings, &Silent).unwrap().solution.ratios.accepted_astfs()
}

/// Those that fit their records to 60 % or better. They keep their stray bumps.
fn anza_reference() -> Vec<Astf> {
    let series = reference("rupture/anza_2013/reference_astf.csv");
    let mut astfs = Vec::new();
    for row in reference("rupture/anza_2013/reference.csv") {
        if row.number("fit_percent") >= 60.0 && row.optional("near_full_scale") != Some(1.0) {
            let rate = series.iter().find(|series| series.text("id") == row.text("id")).unwrap();
            let (wave, speed) =
                if row.text("phase") == "P" { (Wave::P, 6.2) } else { (Wave::S, 3.6) };
            let ray =
                straight_ray(row.number("azimuth_deg"), row.number("distance_km"), 13.0, speed);
            let (station, interval) =
                (row.text("id").split('.').nth(1).unwrap(), Seconds::new(rate.number("dt_s")));
            astfs.push(
                Astf::new(
                    station,
                    wave,
                    ray,
                    Seconds::new(-0.2),
                    interval,
                    rate.numbers("samples"),
                )
                .unwrap(),
            );
        }
    }
    astfs
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn the_default_fits_the_reference_astfs_of_anza() {
    let r = solve(&anza(anza_reference()), &Settings::default(), &Silent).unwrap().rupture;
    println!("R² {:.3}, centroid along strike {} km", r.mean_r2, r.centroid_along_strike_km);
    assert!(r.mean_r2 >= 0.7 && r.max_r_hat.unwrap() < 1.1);
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn the_methods_agree_that_anza_broke_to_the_north_west() {
    println!(
        "| Method | Speed, km/s | Rise time, s | Length, km | Peak slip, m | Centroid along strike, km | R² | R-hat | Models |"
    );
    let rows =
        sensitivity(&Scenario::methods(&anza(anza_from_records()), &Settings::default()), &Silent);
    for row in &rows {
        let r = row.rupture.unwrap();
        let r_hat = r.max_r_hat.map_or(String::new(), |r_hat| format!("{r_hat:.2}"));
        println!(
            "| `{}` | {:.2} | {:.2} | {:.2} | {:.2} | {:.2} | {:.2} | {r_hat} | {} |",
            row.name,
            r.speed_km_s,
            r.rise_time_s,
            r.length_km,
            r.max_slip_m,
            r.centroid_along_strike_km,
            r.mean_r2,
            row.evaluations
        );
    }
    // The strike of 307° points north-west.
    assert!(rows.iter().all(|row| row.rupture.unwrap().centroid_along_strike_km.value > 0.0));
    let default = rows[0].rupture.unwrap();
    assert!(default.mean_r2 >= 0.7 && default.max_r_hat.unwrap() < 1.1);
}

/// The words of each line that is not a comment.
fn table(file: &str) -> Vec<Vec<String>> {
    let text = fs::read_to_string(data(&format!("rupture/st_gallen_2013/{file}"))).unwrap();
    let lines = text.lines().filter(|line| !line.starts_with('#') && !line.trim().is_empty());
    lines.map(|line| line.split_whitespace().map(String::from).collect()).collect()
}

fn st_gallen() -> Problem {
    let mut astfs = Vec::new();
    for row in reference("rupture/st_gallen_2013/reference.csv") {
        let name: Vec<&str> = row.text("file").split('.').collect();
        let (wave, speed) = if name[1] == "P" { (Wave::P, 5.9) } else { (Wave::S, 3.4) };
        let ray = straight_ray(row.number("azimuth_deg"), row.number("distance_km"), 4.332, speed);
        let samples = table(&format!("rstfs/{}", row.text("file")));
        // The published cut time is the onset; what comes before it is not the earthquake.
        let cut = row.number("cut_time_s");
        let samples: Vec<[f64; 2]> = samples
            .iter()
            .map(|line| [0, 1].map(|i| line[i].parse().unwrap()))
            .filter(|[time, _]| *time >= cut)
            .collect();
        let (start, interval) =
            (Seconds::new(samples[0][0] - cut), Seconds::new(row.number("dt_s")));
        astfs.push(
            Astf::new(
                name[0],
                wave,
                ray,
                start,
                interval,
                samples.iter().map(|sample| sample[1]).collect(),
            )
            .unwrap(),
        );
    }
    let problem =
        Problem::new(astfs, "32/84".parse().unwrap(), Moment::from_nm(7.8e13).unwrap()).unwrap();
    problem.with_size(Length::m(705.0), Length::m(705.0)).unwrap()
}

/// Over the 141 × 141 points of the published model, whose second coordinate points up.
fn likeness(map: &SlipMap) -> f64 {
    let (grid, mut ours, mut published) = (map.grid(), Vec::new(), Vec::new());
    for line in table("slip_model/StGallen_slip.txt") {
        let [along, up, slip] = [0, 1, 7].map(|i| line[i].parse::<f64>().unwrap());
        let column = (Length::m(along) + grid.nucleation().0) / grid.cell_size().0;
        let row = (Length::m(-up) + grid.nucleation().1) / grid.cell_size().1;
        ours.push(map.slip_m()[row as usize * grid.columns() + column as usize]);
        published.push(slip);
    }
    correlation(&ours, &published).unwrap()
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn back_projection_reproduces_the_published_slip_of_st_gallen() {
    let mut settings = Settings::default().with_method(Method::BackProjection);
    let scanned = solve(&st_gallen(), &settings, &Silent).unwrap();
    // Király-Proag et al. (2019) give 2 km/s, and their cut times need no shifting.
    (settings.speed_km_s, settings.timing_error_s) = (Some([2.0, 2.0]), Some(0.0));
    let as_published = solve(&st_gallen(), &settings, &Silent).unwrap();
    for solution in [&scanned, &as_published] {
        let r = solution.rupture;
        println!(
            "correlation {:.3}, speed {}, rise time {}, R² {:.2}",
            likeness(&solution.slip),
            r.speed_km_s,
            r.rise_time_s,
            r.mean_r2
        );
    }
    assert!(likeness(&as_published.slip) >= 0.88);
}
