//! What every method promises, on a small synthetic problem. Accuracy is tested in `seis-tests`.

use seis_core::{
    Astf, Control, Length, Moment, Observer, Progress, Seconds, Silent, Speed, StopReason, Stress,
    Wave,
};
use seis_kinematic::{
    Error, Method, Problem, Rupture, Scenario, Settings, Solution, Solver, compare_planes,
    resolution_test, sensitivity, solve, square_patches,
};

use crate::{assert_near, grid, map, ray};

/// Bells whose durations are those of a rupture that runs north, `scale` times as long as 4 s.
fn astfs(azimuths: impl IntoIterator<Item = u32>, scale: f64) -> Vec<Astf> {
    let bell = |azimuth: u32| {
        let duration = scale * (4.0 - 1.5 * f64::from(azimuth).to_radians().cos());
        let samples = 20 + azimuth as usize % 17;
        let rate =
            (0..=samples).map(|i| (i * (samples - i) * (1 + azimuth as usize)) as f64).collect();
        let interval = Seconds::new(duration / samples as f64);
        Astf::new(
            &azimuth.to_string(),
            Wave::Love,
            ray(azimuth.into(), 90.0, 3.5),
            Seconds::ZERO,
            interval,
            rate,
        )
        .unwrap()
    };
    azimuths.into_iter().map(bell).collect()
}

fn problem_of(astfs: Vec<Astf>, magnitude: f64) -> Result<Problem, Error> {
    Problem::new(astfs, "0/90".parse().unwrap(), Moment::from_mw(magnitude).unwrap())
}

fn problem() -> Problem {
    problem_of(astfs((0..360).step_by(55), 1.0), 5.8).unwrap()
}

fn quick(method: Method) -> Settings {
    let mut settings = Settings::default().with_method(method);
    let sampling = &mut settings.sampling;
    (sampling.chains, sampling.rounds, sampling.draws) = (2, 1, 20);
    (sampling.annealing_steps, sampling.warm_up_steps, sampling.steps) = (600, 200, 200);
    (
        settings.back_projection.speeds,
        settings.back_projection.rise_times,
        settings.back_projection.iterations,
    ) = (3, 2, 3);
    let multiscale = &mut settings.multiscale;
    (multiscale.grids, multiscale.speeds, multiscale.models) = (vec![[3, 2], [5, 4]], 4, 2000);
    (multiscale.runs, multiscale.final_runs, multiscale.kept_runs) = (2, 3, 2);
    settings
}

fn coarse(method: Method) -> Settings {
    let mut settings = quick(method);
    settings.cell_size_km = Some(0.7);
    settings
}

fn warns(solution: &Solution, code: &str) -> bool {
    solution.warnings.iter().any(|warning| warning.code == code)
}

#[test]
fn every_method_finds_the_direction_and_repeats_from_its_stored_result_on_any_threads() {
    let problem = problem().with_depth(Length::km(2.0)).unwrap();
    for &method in Method::ALL {
        let on = |threads, settings: &Settings| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| solve(&problem, settings, &Silent).unwrap())
        };
        let solution = on(1, &coarse(method));
        assert_eq!(solution.method.parse(), Ok(method));
        assert!(solution.rupture.mean_r2 > 0.8, "{method}: {}", solution.rupture.mean_r2);
        assert!(solution.rupture.centroid_along_strike_km.value > 0.5, "{method}");
        assert_near(
            solution.slip.moment_nm(),
            problem.moment().as_nm(),
            if method == Method::Multiscale { 0.25 } else { 1e-9 },
        );
        assert!(
            solution.mean_slip.grid().nucleation().1 <= Length::km(2.001),
            "{method} slips above the surface"
        );

        let stored: Solution =
            serde_json::from_str(&serde_json::to_string(&solution).unwrap()).unwrap();
        let settings = toml::from_str(&toml::to_string(&stored.settings).unwrap()).unwrap();
        assert!(on(3, &settings) == stored, "{method} does not repeat");
    }
}

#[test]
fn the_defaults_serve_small_and_large_earthquakes() {
    for (magnitude, scale) in [(2.0, 0.0126), (7.0, 4.0)] {
        let problem = problem_of(astfs((0..360).step_by(55), scale), magnitude).unwrap();
        let rupture = solve(&problem, &quick(Method::Metropolis), &Silent).unwrap().rupture;
        assert!(rupture.mean_r2 > 0.8);
        assert!((3.0..14.0).contains(&(rupture.length_km.value / scale)));
    }
}

#[test]
fn the_petrinja_preset_keeps_to_its_fault_and_its_limits() {
    let mut settings = Settings::petrinja();
    (settings.sampling.annealing_steps, settings.sampling.warm_up_steps) = (600, 200);
    (settings.sampling.steps, settings.sampling.draws, settings.sampling.chains) = (200, 20, 2);
    let problem = problem_of(astfs((0..360).step_by(55), 1.0), 6.4)
        .unwrap()
        .with_size(Length::km(20.0), Length::km(8.0))
        .unwrap();
    let solution = solve(&problem, &settings, &Silent).unwrap();
    assert_eq!(
        (
            solution.slip.grid().columns(),
            solution.slip.grid().rows(),
            solution.control_points.len()
        ),
        (40, 16, 4)
    );
    assert!(solution.slip.max_slip().as_m() <= 6.001 && solution.rupture.mean_r2 > 0.8);
    assert!(warns(&solution, "uncalibrated_intervals") && warns(&solution, "not_converged"));
}

#[test]
fn level_rays_on_a_vertical_fault_leave_up_and_down_even() {
    let mut settings = coarse(Method::Metropolis);
    (settings.sampling.steps, settings.sampling.draws) = (4000, 200);
    let solution = solve(&problem(), &settings, &Silent).unwrap();
    assert_near(solution.marginals.as_ref().unwrap().probability_up_dip, 0.5, 0.25);
    assert!(warns(&solution, "up_down_ambiguous"));
    assert!(warns(
        &solve(&problem(), &coarse(Method::Multiscale), &Silent).unwrap(),
        "up_down_ambiguous"
    ));
}

#[test]
fn a_cancelled_run_returns_what_it_has() {
    for &method in Method::ALL {
        let solution = solve(&problem(), &coarse(method), &|_: Progress| Control::Cancel).unwrap();
        assert!(
            solution.stop == StopReason::Cancelled && warns(&solution, "cancelled"),
            "{method}"
        );
    }
}

#[test]
fn weak_geometry_is_named() {
    assert_eq!(
        problem_of(astfs([0, 90, 90], 1.0), 5.8),
        Err(Error::TooFewStations { found: 2, needed: 3 })
    );
    let settings = coarse(Method::BackProjection);
    let one_sided =
        solve(&problem_of(astfs([10, 40, 70, 100], 1.0), 5.8).unwrap(), &settings, &Silent)
            .unwrap();
    assert!(warns(&one_sided, "one_sided_coverage") && warns(&one_sided, "few_stations"));
    let sound = solve(&problem(), &settings, &Silent).unwrap();
    assert!(
        !["one_sided_coverage", "few_stations", "fault_too_small"]
            .iter()
            .any(|code| warns(&sound, code))
    );

    let on = |side| {
        solve(&problem().with_size(Length::km(side), Length::km(side)).unwrap(), &settings, &Silent)
    };
    assert!(warns(&on(2.0).unwrap(), "fault_too_small"));
    assert!(on(0.5).unwrap_err().to_string().contains("too small for the moment"));
}

#[test]
fn bad_settings_are_named() {
    let cases = [
        ("speed_km_s = [3.0, 2.0]", "upper end of speed_km_s"),
        ("level = nan", "level"),
        ("cell_size_km = 1e-6", "raise cell_size_km"),
        ("rise_time_s = [1.0, 900.0]", "rise_time_s"),
        ("max_slip_m = 0.001", "max_slip_m"),
        ("sampling.chains = 0", "sampling.chains"),
        ("multiscale.grids = [[1, 2]]", "multiscale.grids"),
    ];
    for (text, words) in cases {
        let error = solve(&problem(), &toml::from_str(text).unwrap(), &Silent).unwrap_err();
        assert!(error.to_string().contains(words), "{text}: {error}");
    }
    assert!(toml::from_str::<Settings>("chains = 4").is_err());
    assert!("simplex".parse::<Method>().unwrap_err().to_string().contains("back_projection"));
}

#[test]
fn odd_astfs_and_geometry_give_finite_results() {
    let odd = |index: u32, start: f64, rate: Vec<f64>| {
        Astf::new(
            &format!("odd{index}"),
            Wave::P,
            ray(70.0, 10.0, 6.0),
            Seconds::new(start),
            Seconds::new(0.3),
            rate,
        )
        .unwrap()
    };
    let mut mixed = astfs((0..360).step_by(55), 1.0);
    mixed.extend([
        odd(0, 0.0, vec![1e200, 0.0]),
        odd(1, -20.0, vec![1e-200; 400]),
        odd(2, 9.0, vec![-4.0, 9.0, -4.0]),
    ]);
    let alike = (0..3).map(|index| odd(index, 0.0, vec![1.0; 12])).collect();
    for astfs in [mixed, alike] {
        let problem = problem_of(astfs, 5.8).unwrap().with_depth(Length::ZERO).unwrap();
        for method in [Method::Metropolis, Method::BackProjection, Method::Multiscale] {
            let json =
                serde_json::to_string(&solve(&problem, &coarse(method), &Silent).unwrap()).unwrap();
            // A number that is not finite is stored as null, and then does not read back.
            serde_json::from_str::<Solution>(&json).unwrap();
        }
    }
}

#[test]
fn planes_that_the_rays_see_alike_are_undetermined() {
    let problem = problem().with_plane("0/60".parse().unwrap());
    let mut settings = coarse(Method::Metropolis);
    (settings.sampling.warm_up_steps, settings.sampling.steps) = (2000, 3000);
    let choice = compare_planes(&problem, "180/60".parse().unwrap(), &settings, &Silent).unwrap();
    assert_eq!((choice.chosen, choice.warnings[0].code.as_str()), (None, "plane_undetermined"));
    assert_near(choice.planes[0].probability + choice.planes[1].probability, 1.0, 1e-12);
}

#[test]
fn love_waves_place_a_patch_along_strike_but_smear_it_down_dip() {
    let centre = [(Length::km(7.0), Length::ZERO)];
    let slip =
        square_patches(grid(24.0, 12.0, 96, 48), Stress::gpa(30.0), &centre, Length::km(4.0))
            .unwrap();
    let reference = Rupture::new(slip, Speed::km_s(2.0), Seconds::new(0.5)).unwrap();
    let test =
        resolution_test(&problem(), &reference, &coarse(Method::BackProjection), &Silent).unwrap();
    let found = test.solution.best.dimensions;
    let profile = &test.recovered_profile_m;
    let peak = (0..profile.len()).max_by(|&a, &b| profile[a].total_cmp(&profile[b])).unwrap();
    assert!((5.0..9.0).contains(&test.along_strike_km[peak]), "{profile:?}");
    assert!(
        found.width_km > 6.0 && (0.5..0.95).contains(&test.correlation),
        "{found:?} {}",
        test.correlation
    );
    assert_near(test.recovered_profile_m.iter().sum(), test.reference_profile_m.iter().sum(), 0.15);
}

#[test]
fn a_sensitivity_table_has_a_row_for_each_change_and_for_each_failure() {
    let mut scenarios =
        Scenario::petrinja_tests(&problem(), &coarse(Method::BackProjection)).unwrap();
    scenarios[1].settings.level = 7.0;
    let rows = sensitivity(&scenarios, &Silent);
    assert!(rows[1].error.as_ref().unwrap().contains("level"));
    // Each station has its own class of azimuth, so the weights change nothing.
    assert_eq!(rows[2].rupture, rows[0].rupture);
    assert!(rows[3..].iter().all(|row| row.rupture.is_some() && row.rupture != rows[0].rupture));
}

#[test]
fn an_outsider_can_add_a_variant() {
    struct Guess;
    impl Solver for Guess {
        fn name(&self) -> &str {
            "guess"
        }
        fn solve(&self, problem: &Problem, _: &dyn Observer) -> Result<Solution, Error> {
            let slip = map(grid(16.0, 2.0, 64, 8), |x, _| (x * (6.0 - x)).max(0.0));
            let slip = map(*slip.grid(), |x, _| {
                (x * (6.0 - x)).max(0.0) * problem.moment().as_nm() / slip.moment_nm()
            });
            Solution::new(
                self.name(),
                problem,
                &Settings::default(),
                &Rupture::new(slip, Speed::km_s(1.5), Seconds::new(0.3))?,
                1,
                seis_core::StopReason::Completed,
            )
        }
    }
    let solvers: [&dyn Solver; 2] = [&Guess, &coarse(Method::Multiscale)];
    for solver in solvers {
        let solution = solver.solve(&problem(), &Silent).unwrap();
        assert!(solution.method == solver.name() && solution.rupture.mean_r2 > 0.8);
    }
}
