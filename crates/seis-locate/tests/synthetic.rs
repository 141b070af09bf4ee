//! Synthetic picks from straight rays in a uniform sphere, which owe nothing to the tables.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::{
    Angle, Control, GeoPoint, Length, Material, Phase, Pick, Progress, Seconds, Seed, Silent,
    Speed, Station, StopReason, Time, VelocityModel, VelocityNode, summary,
};
use seis_locate::ensemble::{self, MemberResult, Weighting};
use seis_locate::{
    Corrections, IssueKind, Method, Misfit, Origin, Plan, Problem, Settings, Solution, Solver,
    Target, Trial, solve,
};

fn layers(rows: &[(f64, f64)]) -> VelocityModel {
    let node = |&(km, vp): &(f64, f64)| VelocityNode {
        depth: Length::km(km),
        material: Material::new(Speed::km_s(vp), Speed::km_s(vp / 1.75)).unwrap(),
    };
    VelocityModel::from_layers(&rows.iter().map(node).collect::<Vec<_>>()).unwrap()
}

struct Scene {
    stations: Vec<Station>,
    truth: Vec<(GeoPoint, f64)>,
    picks: Vec<Pick>,
}

fn origin_time(event: usize) -> Time {
    Time::UNIX_EPOCH + Seconds::new(1000.0 * event as f64)
}

impl Scene {
    /// Ten stations on a spiral out to 50 km, high and buried, over events within 8 km of `centre`.
    fn new(centre: (f64, f64), events: usize, noise_s: f64, seed: u64) -> Self {
        let (centre, mut random) =
            (GeoPoint::new(centre.0, centre.1).unwrap(), Seed(seed).stream(0));
        let station = |index: i32| {
            let n = f64::from(index);
            let mut station = Station::new(
                "SY",
                &format!("S{index}"),
                centre.moved(Angle::degrees(137.5 * n), Length::km(5.0 + 5.0 * n)).unwrap(),
            );
            (station.elevation, station.burial) =
                (Length::m(90.0 * n), Length::m(if index == 1 { 1500.0 } else { 0.0 }));
            station
        };
        let mut event = |_| {
            let [east, north] = [(); 2].map(|()| Length::km(random.between(-8.0, 8.0)));
            (centre.offset(east, north).unwrap(), random.between(6.0, 14.0))
        };
        let mut scene = Self {
            stations: (0..10).map(station).collect(),
            truth: (0..events).map(&mut event).collect(),
            picks: Vec::new(),
        };
        scene.read(|_, _, is_s| noise_s * random.normal() * if is_s { 1.5 } else { 1.0 });
        scene
    }

    /// Makes the picks, each later by `error(event, station, is_s)`.
    fn read(&mut self, mut error: impl FnMut(usize, usize, bool) -> f64) {
        self.picks.clear();
        for (event, &(epicentre, depth)) in self.truth.iter().enumerate() {
            for (index, station) in self.stations.iter().enumerate() {
                let angle = epicentre.path_to(station.position).distance.as_km() / 6371.0;
                let (a, b) = (6371.0 - depth, 6371.0 - station.sensor_depth().as_km());
                let chord = (a - b).hypot(2.0 * (a * b).sqrt() * (angle / 2.0).sin());
                for (phase, speed) in [(Phase::P, 6.0), (Phase::S, 6.0 / 1.75)] {
                    let time = origin_time(event)
                        + Seconds::new(chord / speed + error(event, index, phase == Phase::S));
                    self.picks.push(Pick::new(&event.to_string(), &station.name(), phase, time));
                }
            }
        }
    }

    fn problem(&self) -> Problem {
        Problem::new(self.picks.clone(), self.stations.clone()).unwrap()
    }

    fn solve(&self, change: impl FnOnce(&mut Settings)) -> Solution {
        solve(&self.problem(), &layers(&[(0.0, 6.0)]), &settings(change), &Silent).unwrap()
    }

    /// Where the truth lies from `origin`: east, north and down, in km.
    fn miss(&self, id: &str, origin: &Origin) -> [f64; 3] {
        let (epicentre, depth) = self.truth[id.parse::<usize>().unwrap()];
        let (east, north) = GeoPoint::new(origin.latitude_deg, origin.longitude_deg)
            .unwrap()
            .east_north_to(epicentre);
        [east.as_km(), north.as_km(), depth - origin.depth_km]
    }

    fn worst_km(&self, solution: &Solution) -> f64 {
        let length = |[x, y, z]: [f64; 3]| x.hypot(y).hypot(z);
        solution
            .events
            .iter()
            .map(|event| length(self.miss(&event.event_id, &event.origin)))
            .fold(0.0, f64::max)
    }
}

fn settings(change: impl FnOnce(&mut Settings)) -> Settings {
    let mut settings = Settings::default();
    (settings.max_depth_km, settings.search_radius_km) = (30.0, 200.0);
    change(&mut settings);
    settings
}

#[test]
fn every_search_and_misfit_finds_exact_sources() {
    let scene = Scene::new((43.0, 18.0), 3, 0.0, 1);
    for (method, misfit) in [
        (Method::Guided, Misfit::L1),
        (Method::Geiger, Misfit::L2),
        (Method::Exhaustive, Misfit::Robust),
    ] {
        let solution =
            scene.solve(|settings| (settings.method, settings.misfit) = (method, misfit));
        assert_eq!(solution.events.len(), 3);
        assert!(scene.worst_km(&solution) < 0.01, "{method:?}: {}", scene.worst_km(&solution));
        let first = &solution.events[0];
        assert!((first.origin.time - origin_time(0)).as_s().abs() < 2e-3);
        for pick in &first.residuals {
            let station = &scene.stations[pick.station];
            let path = scene.truth[0].0.path_to(station.position);
            let rise = scene.truth[0].1 - station.sensor_depth().as_km();
            assert!((pick.distance_km - path.distance.as_km()).abs() < 0.01);
            assert!(
                (Angle::degrees(pick.azimuth_deg) - path.azimuth)
                    .wrapped_signed()
                    .as_degrees()
                    .abs()
                    < 0.2
            );
            assert!(
                (pick.takeoff_deg - path.distance.as_km().atan2(-rise).to_degrees()).abs() < 1.5
            );
        }
    }
}

#[test]
fn ellipses_hold_the_truth_nine_times_in_ten_across_the_date_line() {
    let scene = Scene::new((-17.0, 179.99), 1000, 0.08, 2);
    for misfit in [Misfit::Robust, Misfit::L1, Misfit::L2] {
        let solution = scene.solve(|settings| settings.misfit = misfit);
        let mut held = [0; 2];
        for event in &solution.events {
            let (origin, [east, north, down]) =
                (event.origin, scene.miss(&event.event_id, &event.origin));
            let (sin, cos) = origin.major_azimuth_deg.to_radians().sin_cos();
            held[0] += usize::from(
                ((east * sin + north * cos) / origin.major_km)
                    .hypot((east * cos - north * sin) / origin.minor_km)
                    <= 1.0,
            );
            held[1] += usize::from(down.abs() <= origin.depth_error_km.unwrap());
        }
        println!("{misfit:?}: {held:?} of 1000");
        assert!(held.iter().all(|count| (850..=950).contains(count)), "{misfit:?}: {held:?}");
        assert!(solution.events.iter().any(|event| event.origin.longitude_deg < 0.0));
    }
}

#[test]
fn sources_above_sea_level_outside_the_network_and_at_fixed_depth() {
    let mut scene = Scene::new((89.9, 0.0), 2, 0.0, 3);
    scene.truth[0].1 = -0.5;
    scene.truth[1].0 = scene.truth[1].0.moved(Angle::degrees(70.0), Length::km(140.0)).unwrap();
    scene.read(|_, _, _| 0.0);
    let solution = scene.solve(|_| {});
    assert!(
        solution.events.len() == 2 && scene.worst_km(&solution) < 0.3,
        "{}",
        scene.worst_km(&solution)
    );
    let fixed =
        scene.solve(|settings| settings.fixed_depth_km = Some(-0.5)).events.remove(0).origin;
    assert_eq!((fixed.depth_km, fixed.depth_error_km), (-0.5, None));
    assert!(scene.miss("0", &fixed).iter().all(|km| km.abs() < 0.01));
    let near = scene.solve(|settings| settings.search_radius_km = 40.0);
    assert!(near.unlocated[0].reason.contains("edge of the search"));
}

#[test]
fn a_mirror_image_in_depth_is_flagged() {
    let mut scene = Scene::new((0.0, 0.0), 1, 0.0, 4);
    scene
        .stations
        .iter_mut()
        .for_each(|station| (station.elevation, station.burial) = (Length::ZERO, Length::km(8.0)));
    scene.truth[0].1 = 13.0;
    scene.read(|_, _, _| 0.0);
    let event = scene.solve(|settings| settings.weights.calibrate = false).events.remove(0);
    let mut depths = [event.origin.depth_km, event.second_depth_km.unwrap()];
    depths.sort_by(f64::total_cmp);
    assert!((depths[0] - 3.0).abs() < 0.3 && (depths[1] - 13.0).abs() < 0.3, "{depths:?}");
}

#[test]
fn bad_picks_are_named_and_the_rest_is_located() {
    let mut scene = Scene::new((43.0, 18.0), 8, 0.02, 5);
    scene.picks[0].station = "NOWHERE".into();
    scene.picks[23].time = scene.picks[22].time - Seconds::new(0.5);
    scene.picks[45].time = scene.picks[45].time + Seconds::new(30_000.0);
    scene.picks[78].time = scene.picks[78].time - Seconds::new(3600.0);
    scene.picks[80].weight = f64::NAN;
    scene.picks[82].phase = Phase::from_name("IAML");
    scene.picks.truncate(143);
    scene.picks.push(scene.picks[100].clone());
    for misfit in [Misfit::Robust, Misfit::L2] {
        let solution = scene.solve(|settings| settings.misfit = misfit);
        let issues: Vec<_> = solution
            .issues
            .iter()
            .map(|issue| (issue.pick, issue.event_id.as_str(), issue.kind))
            .collect();
        let expected = [
            (0, "0", IssueKind::UnknownStation),
            (23, "1", IssueKind::SBeforeP),
            (45, "2", IssueKind::Outlier),
            (78, "3", IssueKind::Outlier),
            (80, "4", IssueKind::BadWeight),
            (82, "4", IssueKind::UnsupportedPhase),
            (143, "5", IssueKind::Duplicate),
        ];
        assert_eq!(issues, expected);
        assert!(solution.events.len() == 7 && scene.worst_km(&solution) < 0.5);
        assert!(
            solution.unlocated[0].event_id == "7"
                && solution.unlocated[0].reason.contains("3 at 2 stations")
        );
    }
}

#[test]
fn corrections_take_out_delays_that_vary_with_the_source() {
    let (mut scene, mut random) = (Scene::new((43.0, 18.0), 400, 0.0, 6), Seed(6).stream(1));
    let offsets: Vec<f64> =
        scene.truth.iter().map(|event| scene.truth[0].0.east_north_to(event.0).0.as_km()).collect();
    scene.read(|event, station, _| {
        let sign = if station % 4 < 2 { 1.0 } else { -1.0 };
        0.3 * (2.3 * station as f64).sin()
            + 0.1 * sign * (offsets[event] / 2.0 + station as f64).sin()
            + 0.01 * random.normal()
    });
    let [none, fixed, specific] =
        [Corrections::None, Corrections::Static, Corrections::SourceSpecific]
            .map(|kind| scene.solve(|settings| settings.corrections = kind));
    // The part that varies has a standard deviation of 0.07 s, and the noise one of 0.01 s.
    assert!(none.smad_s > 0.07 && fixed.smad_s < 0.07 && specific.smad_s < 0.02);
    assert!(specific.radius_km.is_some_and(|km| km <= 4.0), "{:?}", specific.radius_trials);

    // With nothing but noise, a small radius is not chosen.
    let plain = Scene::new((43.0, 18.0), 400, 0.05, 7)
        .solve(|settings| settings.corrections = Corrections::SourceSpecific);
    assert!(plain.radius_km.is_none_or(|km| km >= 8.0), "{:?}", plain.radius_trials);
}

#[test]
fn the_dip_of_a_plane_moho_is_recovered() {
    // Head waves along a plane that lies 30 km under the source and dips 2° towards the last station.
    let (mut scene, dip) = (Scene::new((43.0, 18.0), 30, 0.01, 8), 2f64.to_radians());
    let position = scene.truth[0].0.moved(Angle::degrees(20.0), Length::km(170.0)).unwrap();
    scene.stations.push(Station::new("SY", "FAR", position));
    for (event, &(epicentre, depth)) in scene.truth.iter().enumerate() {
        let (x, critical) = (epicentre.path_to(position).distance.as_km(), (6f64 / 8.0).asin());
        let (along, legs) =
            (x * dip.cos() - depth * dip.sin(), (60.0 - depth) * dip.cos() + x * dip.sin());
        let seconds = along * (1.0 - 30.0 / 6371.0) / 8.0 + legs * critical.cos() / 6.0;
        scene.picks.push(Pick::new(
            &event.to_string(),
            "FAR",
            Phase::Pn,
            origin_time(event) + Seconds::new(seconds),
        ));
    }
    let settings = settings(|settings| settings.moho_dip = true);
    let solution =
        solve(&scene.problem(), &layers(&[(0.0, 6.0), (30.0, 8.0)]), &settings, &Silent).unwrap();
    let found = solution
        .station_terms
        .iter()
        .find(|term| term.phase == "Pn")
        .unwrap()
        .moho_dip_deg
        .unwrap();
    assert!((found - 2.0).abs() < 0.25, "{found}");
}

#[test]
fn shards_of_an_ensemble_combine_to_the_whole() {
    let scene = Scene::new((-17.0, 180.0), 30, 0.02, 9);
    let (problem, base) = (scene.problem(), settings(|_| {}));
    let members = ensemble::Settings::default().members(&layers(&[(0.0, 6.0)]), &base).unwrap();
    let whole = ensemble::solve(&problem, &members, Weighting::Equal, &Silent).unwrap();
    let mut results: Vec<MemberResult> = Vec::new();
    for shard in [&[2][..], &[1, 0]] {
        let stored = serde_json::to_string(
            &ensemble::solve_members(&problem, &members, shard, &Silent).unwrap(),
        )
        .unwrap();
        results.extend(serde_json::from_str::<Vec<MemberResult>>(&stored).unwrap());
    }
    assert_eq!(ensemble::combine(&problem, &results, Weighting::Equal).unwrap(), whole);
    for (index, event) in whole.events.iter().enumerate() {
        let depths: Vec<f64> =
            results.iter().map(|run| run.origins[index].unwrap().depth_km).collect();
        let mean = summary::mean(&depths).unwrap();
        // Of three runs, the 90th percentile is the farthest.
        let farthest = depths.iter().map(|depth| (depth - mean).abs()).fold(0.0, f64::max);
        assert!(
            (event.origin.depth_km - mean).abs() < 1e-9
                && (event.epistemic_depth_km - farthest).abs() < 1e-9
        );
        assert!(scene.miss(&event.event_id, &event.origin).iter().all(|km| km.abs() < 0.5));
    }
    assert_eq!(whole.course(25).len(), 6);
    results.push(results[0].clone());
    assert!(
        ensemble::combine(&problem, &results, Weighting::Smad)
            .unwrap_err()
            .to_string()
            .contains("twice")
    );
}

#[test]
fn nine_models_leave_the_lower_crust_alone() {
    let models = ensemble::perturbed_models(
        &layers(&[(0.0, 5.0), (3.0, 6.0), (30.0, 6.5), (45.0, 8.0)]),
        1.0,
    )
    .unwrap();
    let speeds = [1.0, 29.0, 31.0, 46.0].map(|km| models[5].1.at(Length::km(km)).vp().as_km_s());
    assert_eq!((models.len(), models[5].0.as_str()), (9, "upper crust -1 %, mantle +1 %"));
    approx::assert_abs_diff_eq!(speeds[..], [4.95, 5.94, 6.5, 8.08][..], epsilon = 1e-9);
}

#[test]
fn an_outsider_adds_a_search_and_an_observer_cancels() {
    struct FromBelow;
    impl Solver for FromBelow {
        fn name(&self) -> &str {
            "from below"
        }
        fn solve(&self, target: &Target<'_>) -> Vec<Trial> {
            vec![target.polish(target.evaluate(Length::ZERO, Length::ZERO, target.depth_range().1))]
        }
    }
    let scene = Scene::new((43.0, 18.0), 5, 0.0, 10);
    let (problem, settings) =
        (scene.problem(), settings(|settings| settings.corrections = Corrections::Static));
    let plan = Plan::new(&problem, &layers(&[(0.0, 6.0)]), &settings).unwrap();
    let solution = plan.solve_with(&FromBelow, &Silent);
    assert!(solution.method == "from below" && scene.worst_km(&solution) < 0.02);
    let cancelled = plan.solve(&|_: Progress<'_>| Control::Cancel);
    assert_eq!(
        (cancelled.stop, cancelled.cycles.len(), cancelled.events.len()),
        (StopReason::Cancelled, 1, 5)
    );
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(12) })]

    #[test]
    fn exact_picks_give_their_source_anywhere_on_earth(latitude in -90.0..90.0, longitude in -180.0..180.0, seed: u64) {
        let scene = Scene::new((latitude, longitude), 4, 0.0, seed);
        let solution = scene.solve(|_| {});
        prop_assert!(solution.events.len() == 4 && scene.worst_km(&solution) < 0.01);
    }

    #[test]
    fn nonsense_picks_give_finite_numbers_or_a_reason(seed: u64, power in -3..9) {
        let (mut scene, mut random) = (Scene::new((10.0, 10.0), 20, 10f64.powi(power), seed), Seed(seed).stream(1));
        scene.picks.retain(|_| random.uniform() < 0.4);
        scene.picks.iter_mut().for_each(|pick| pick.weight = [0.0, 1e-9, 1.0, 1.0, 1e6][random.index(5)]);
        let solution = scene.solve(|settings| (settings.corrections, settings.moho_dip) = (Corrections::SourceSpecific, true));
        prop_assert_eq!(solution.events.len() + solution.unlocated.len(), scene.problem().event_ids().len());
        for origin in solution.events.iter().map(|event| event.origin) {
            prop_assert!((origin.latitude_deg + origin.depth_km + origin.major_km + origin.time_error_s).is_finite());
        }
    }
}
