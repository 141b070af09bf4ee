//! Geometry against Pyrocko, and first-motion mechanisms against HASH, FOCMEC and a synthetic truth.

use seis_core::summary::median;
use seis_core::{Angle, Mechanism, Moment, MomentTensor, Polarity, Seed, Silent};
use seis_focal::first_motion::{Misfit, Problem, Ray, Reading, Settings, Solution, Solver};
use seis_focal::geometry::{Axes, best_double_couple, kagan_angle};
use seis_io::{FirstMotion, FirstMotions, TableSettings, read_first_motions, read_reversals};
use seis_tests::{Row, data, reference};

fn mechanism(row: &Row, prefix: &str, suffix: &str) -> Mechanism {
    let [strike, dip, rake] =
        ["strike", "dip", "rake"].map(|name| row.number(&format!("{prefix}{name}{suffix}")));
    Mechanism::from_degrees(strike, dip, rake).unwrap()
}

fn read(name: &str) -> Vec<FirstMotions> {
    read_first_motions(data(&format!("focal/{name}")), &TableSettings::default()).unwrap().value
}

fn problem(event: &FirstMotions) -> Problem {
    let reading = |read: &FirstMotion| {
        let ray = Ray::new(
            Angle::degrees(read.azimuth_deg.unwrap()),
            Angle::degrees(read.takeoff_deg.unwrap()),
        );
        let ray = ray?.with_errors(
            read.azimuth_sd_deg.map(Angle::degrees),
            read.takeoff_sd_deg.map(Angle::degrees),
        );
        Reading::new(ray?, read.polarity).with_weight(read.weight)
    };
    let near = event.readings.iter().filter(|read| read.distance_km.is_none_or(|km| km <= 120.0));
    Problem::new(near.map(|read| reading(read).unwrap()).collect()).unwrap()
}

fn apart(solution: &Solution, other: Mechanism) -> f64 {
    kagan_angle(solution.preferred.plane.mechanism().unwrap(), other).as_degrees()
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn geometry_agrees_with_pyrocko() {
    let tensor = |mechanism| MomentTensor::of(mechanism, Moment::from_nm(1.0).unwrap());
    for row in reference("focal/mechanism-geometry/mechanisms.csv") {
        let own = mechanism(&row, "", "");
        let ned = MomentTensor::from_ned(
            ["mnn", "mee", "mdd", "mne", "mnd", "med"].map(|name| row.number(name)),
        )
        .unwrap();
        let rtp = MomentTensor::from_use(
            ["mrr", "mtt", "mpp", "mrt", "mrp", "mtp"].map(|name| row.number(name)),
        )
        .unwrap();
        for other in [
            rtp,
            tensor(own),
            tensor(own.auxiliary()),
            tensor(best_double_couple(&ned).unwrap().mechanism),
        ] {
            assert!((other.matrix() - ned.matrix()).amax() < 1e-9, "{row:?}");
        }
        assert!(
            own.auxiliary()
                .plane()
                .normal()
                .cross(&mechanism(&row, "aux_", "").plane().normal())
                .norm()
                < 1e-6
        );
        let axes = Axes::of(own);
        for (name, axis) in [("p", axes.p), ("t", axes.t), ("b", axes.b)] {
            let mut listed = axis;
            (listed.trend_deg, listed.plunge_deg) =
                (row.number(&format!("{name}_trend")), row.number(&format!("{name}_plunge")));
            assert!(axis.vector().cross(&listed.vector()).norm() < 1e-6, "{row:?}");
        }
    }
    for row in reference("focal/mechanism-geometry/kagan_angles.csv") {
        let angle = kagan_angle(mechanism(&row, "", "1"), mechanism(&row, "", "2"));
        assert!((angle.as_degrees() - row.number("kagan_deg")).abs() < 1e-5, "{row:?}");
    }
    for row in reference("focal/mechanism-geometry/printed_tables_check.csv") {
        let (own, listed) = (mechanism(&row, "", "1").auxiliary(), mechanism(&row, "aux_", ""));
        assert!((tensor(own).matrix() - tensor(listed).matrix()).amax() < 5e-4, "{row:?}");
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn northridge_agrees_with_hash() {
    let listed = reference("focal/northridge-1994/solutions.csv");
    let (mut angles, mut spreads, mut grades) =
        ([vec![], vec![], vec![]], vec![], [String::new(), String::new()]);
    for event in read("northridge-1994/polarities.csv") {
        let is_it = |row: &&Row| {
            row.text("source") == "hash_v1.2_distributed" && row.text("event") == event.event.id
        };
        let (row, problem) = (listed.iter().find(is_it).unwrap(), problem(&event));
        let hash = mechanism(row, "", "");
        let found = [Settings::default(), Settings::knin(), Settings::berkovici()]
            .map(|settings| settings.solve(&problem, &Silent).unwrap());
        angles.iter_mut().zip(&found).for_each(|(angles, found)| angles.push(apart(found, hash)));
        assert_eq!(found[0].polarities as f64, row.number("n_pol"));
        let (fit, mut spread) = (&found[0].preferred, found[0].preferred.plane_uncertainty_deg);
        let normal = fit.plane.mechanism().unwrap().plane().normal();
        if normal.dot(&hash.plane().normal()).abs() < normal.dot(&hash.slip()).abs() {
            spread.reverse();
        }
        spreads.extend(
            [
                spread[0] - row.number("fault_plane_unc_deg"),
                spread[1] - row.number("aux_plane_unc_deg"),
            ]
            .map(f64::abs),
        );
        grades[0] += &fit.quality.to_string();
        grades[1] += row.text("quality");
    }
    let (angles, spread) =
        (angles.map(|angles| median(&angles).unwrap()), median(&spreads).unwrap());
    println!(
        "Northridge: default, q and D {angles:.1?}; uncertainties {spread:.1}; ours and HASH's {grades:?}"
    );
    assert!(angles[0] <= 5.0 && spread <= 4.0);
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn sakhalin_agrees_with_focmec() {
    let listed = reference("focal/sakhalin-1990/solutions.csv");
    let nearest = |own: Mechanism| {
        let focmec = listed.iter().filter(|row| row.text("source") == "focmec_published");
        focmec
            .map(|row| kagan_angle(own, mechanism(row, "", "")).as_degrees())
            .fold(f64::MAX, f64::min)
    };
    let problem = problem(&read("sakhalin-1990/native/focmec_qedUWne.lst")[0]);
    assert!(problem == self::problem(&read("sakhalin-1990/polarities.csv")[0]));
    assert_eq!(read("sakhalin-1990/native/focmec_8sta.lst")[0].readings.len(), 8);
    for settings in [Settings::default(), Settings::knin(), Settings::berkovici()] {
        let found = settings.solve(&problem, &Silent).unwrap();
        let [best, preferred] = [found.best.plane, found.preferred.plane]
            .map(|plane| nearest(plane.mechanism().unwrap()));
        println!(
            "Sakhalin, {}: best {best:.1}, preferred {preferred:.1}, {}",
            settings.name(),
            found.preferred.quality
        );
        assert!(settings.misfit != Misfit::Errors || best <= 15.0);
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn hash_phase_files_hold_what_the_tables_do() {
    let folder = "northridge-1994/native";
    let reversals =
        read_reversals(data(&format!("focal/{folder}/scsn.reverse")), &TableSettings::default())
            .unwrap()
            .value;
    let (native, table) =
        (read(&format!("{folder}/north1.phase")), read("northridge-1994/polarities.csv"));
    let (origins, bare) =
        (reference("focal/northridge-1994/events.csv"), read(&format!("{folder}/north2.phase")));
    assert_eq!([native.len(), bare.len()], [24; 2]);
    for (((mut native, table), origin), bare) in
        native.into_iter().zip(table).zip(origins).zip(bare)
    {
        assert_eq!(native.depth_sd_km, bare.depth_sd_km);
        for event in [&native.event, &bare.event] {
            assert_eq!(event.id, origin.text("event"));
            // The two files round some seconds differently.
            let listed: seis_core::Time = origin.text("time_utc").parse().unwrap();
            assert!((event.time.unwrap() - listed).as_s().abs() < 0.011);
            assert!(
                (event.epicentre.unwrap().longitude_deg() - origin.number("longitude")).abs()
                    < 1e-4
            );
            assert_eq!(event.magnitude.as_ref().unwrap().value(), origin.number("magnitude"));
        }
        for reading in &mut native.readings {
            let is_reversed = reversals
                .iter()
                .any(|reversal| reversal.applies(reading, native.event.time).unwrap());
            reading.polarity = Some(if (reading.polarity == Some(Polarity::Up)) != is_reversed {
                Polarity::Up
            } else {
                Polarity::Down
            });
        }
        assert!(problem(&native) == problem(&table), "{}", table.event.id);
    }
}

/// The truth radiates by Eq. 4.89 of Aki & Richards (2002), along rays 2° and 5° off those stated.
#[test]
#[ignore = "slow"]
fn the_region_holds_a_synthetic_truth() {
    for count in [15, 30, 60, 191] {
        let holds = |&case: &u64| {
            let mut random = Seed(count).stream(case);
            let (strike, dip, rake) = (
                random.between(0.0, 360.0),
                random.uniform().acos(),
                random.between(-180.0, 180.0f64),
            );
            let reading = |_| {
                let (azimuth, takeoff) =
                    (random.between(0.0, 360.0), random.between(-0.9, 0.9f64).acos());
                let (f, i) = (
                    (azimuth + 2.0 * random.normal() - strike).to_radians(),
                    takeoff + 5f64.to_radians() * random.normal(),
                );
                let (sin, cos) = rake.to_radians().sin_cos();
                let p = cos
                    * (dip.sin() * i.sin().powi(2) * (2.0 * f).sin()
                        - dip.cos() * (2.0 * i).sin() * f.cos())
                    + sin
                        * ((2.0 * dip).sin() * (i.cos().powi(2) - (i.sin() * f.sin()).powi(2))
                            + (2.0 * dip).cos() * (2.0 * i).sin() * f.sin());
                let polarity = if (p > 0.0) != (random.uniform() < 0.1) {
                    Polarity::Up
                } else {
                    Polarity::Down
                };
                Reading::new(
                    Ray::new(Angle::degrees(azimuth), Angle::radians(takeoff)).unwrap(),
                    polarity,
                )
            };
            let found = Settings::default()
                .solve(&Problem::new((0..count).map(reading).collect()).unwrap(), &Silent)
                .unwrap();
            apart(&found, Mechanism::from_degrees(strike, dip.to_degrees(), rake).unwrap())
                <= found.preferred.region_deg
        };
        let held = (0..200).filter(holds).count();
        println!("{count} polarities: the region holds {held} of 200");
        assert!(held >= 170);
    }
}
