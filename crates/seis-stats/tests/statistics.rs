//! Closed forms, the small inputs that trip other tools, and properties. The catalogues are synthetic.

use approx::assert_relative_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use seis_core::{Event, GeoPoint, Length, LocationQuality, Magnitude, Seconds, Seed, Silent, Time};
use seis_stats::cluster::*;
use seis_stats::magnitude::*;
use seis_stats::omori::{self, Omori, ReasenbergJones};
use seis_stats::{Catalogue, Error, Selection, Settings, etas, solve, space};

/// Day, km east, km north, depth and magnitude.
type Row = (f64, f64, f64, f64, f64);

fn origin() -> GeoPoint {
    GeoPoint::new(43.0, 18.0).unwrap()
}

fn at(east: f64, north: f64) -> GeoPoint {
    origin().offset(Length::km(east), Length::km(north)).unwrap()
}

fn event((day, east, north, depth, magnitude): Row) -> Event {
    let mut event = Event::new("");
    event.time = Some(Time::UNIX_EPOCH + Seconds::days(day));
    event.epicentre = Some(at(east, north));
    event.depth = depth.is_finite().then_some(Length::km(depth));
    event.magnitude = Magnitude::new(magnitude, "ML").ok();
    event
}

fn catalogue(rows: impl IntoIterator<Item = Row>) -> Catalogue {
    Catalogue::new(rows.into_iter().map(event))
}

fn days(start: f64, end: f64) -> std::ops::Range<Seconds> {
    Seconds::days(start)..Seconds::days(end)
}

fn b(estimator: &dyn Estimator, magnitudes: &[f64], width: f64) -> Result<BValue, Error> {
    estimator.estimate(&Magnitudes::new(magnitudes.iter().copied(), width)?.above(1.0)?)
}

#[test]
fn halves_bin_upwards_and_edges_open_their_cell() {
    assert_eq!(
        [2.15, 2.25, 0.35, -0.15].map(|magnitude| bin(magnitude, 0.1)),
        [2.2, 2.3, 0.4, -0.1]
    );
    assert_eq!(cell_index(0.3, 0.1), 3);
}

#[test]
fn b_positive_follows_time_and_not_rows() {
    let newest_first = [1.0, 1.1, 1.3, 1.2, 1.6]
        .into_iter()
        .enumerate()
        .rev()
        .map(|(day, magnitude)| (day as f64, 0.0, 0.0, 5.0, magnitude));
    let complete = Magnitudes::of(&catalogue(newest_first), 0.1).unwrap().above(1.0).unwrap();
    assert_relative_eq!(
        BPositive::default().estimate(&complete).unwrap().b,
        2.430380,
        epsilon = 1e-6
    );
    assert_eq!(b(&BPositive::default(), &[1.1, 1.2, 1.5], 0.1).unwrap().n, 2);
}

#[test]
fn unbinned_and_missing_magnitudes_are_taken() {
    assert_relative_eq!(
        b(&BinnedLikelihood, &[1.03, 1.27, 1.70], 0.0).unwrap().b,
        1.302883,
        epsilon = 1e-6
    );
    let gappy = [1.0, 1.1, 1.3, 1.2, 1.6, f64::NAN];
    assert_relative_eq!(b(&BinnedLikelihood, &gappy, 0.1).unwrap().b, 1.512677, epsilon = 1e-6);
    assert_eq!(Magnitudes::new(gappy, 0.1).unwrap().skipped(), 1);
}

#[test]
fn hopeless_input_is_an_error_that_says_why() {
    assert!(matches!(b(&BinnedLikelihood, &[1.0; 3], 0.1), Err(Error::EqualMagnitudes { .. })));
    let run = |count: u32, spread: f64, settings: &Settings| {
        let events = catalogue(
            (0..count).map(f64::from).map(|day| (day, 0.0, 0.0, 5.0, 2.0 + spread * day)),
        );
        solve(&events, settings, &Silent).unwrap_err().to_string()
    };
    let mut settings = Settings::default();
    assert!(run(30, 0.0, &settings).contains("all equal"));
    assert!(run(3, 0.1, &settings).contains("at least 10 events"));
    settings.selection.depth_km = Some([10.0, 20.0]);
    assert!(run(30, 0.1, &settings).contains("30 are left out by depth"));
}

#[test]
fn gruenthal_windows_are_right_and_have_a_floor() {
    let (radius, duration) = Windows::Gruenthal.at(3.0);
    assert_eq!(format!("{:.3} {:.3}", radius.as_km(), duration.as_days()), "34.118 27.145");
    let (radius, duration) = Windows::Gruenthal.at(-0.5);
    assert!(radius.as_km() > 0.0 && duration.as_days() > 0.0);
}

#[test]
fn declustering_needs_no_depths() {
    let pair = catalogue([(0.0, 0.0, 0.0, f64::NAN, 5.0), (1.0, 0.8, 0.0, f64::NAN, 3.0)]);
    assert_eq!(
        gardner_knopoff(&pair, Windows::GardnerKnopoff, 1.0).unwrap().mainshock_of,
        [Some(0), Some(0)]
    );
}

#[test]
fn omori_counts_are_sound_at_p_1_and_c_0() {
    let count =
        |c, p| Omori::new(10.0, Seconds::days(c), p).unwrap().expected(days(1.0, 100.0)).unwrap();
    for p in [1.0, 1.0 + 1e-13, 1.0 - 1e-13] {
        assert_relative_eq!(count(0.0, p), 10.0 * 100f64.ln(), max_relative = 1e-11);
    }
    assert_relative_eq!(count(1.0, 2.0), 10.0 * (0.5 - 1.0 / 101.0), max_relative = 1e-12);
    // As large as the mainshock: 1 − exp(−10^−1.67 (0.06^−0.08 − 1.06^−0.08) / 0.08).
    let chance = ReasenbergJones::CALIFORNIA.probability(6.0, 6.0, days(0.01, 1.01)).unwrap();
    assert!((chance - 0.066).abs() < 1e-3, "{chance}");
}

#[test]
fn sliding_rates_of_a_steady_series_are_its_rate() {
    let steady: Vec<_> = (0..55).map(|step| (0.25 * f64::from(step), 2.0)).collect();
    assert_eq!(
        omori::rates(&steady, 25, 10).unwrap().iter().map(|rate| rate.per_day).collect::<Vec<_>>(),
        [4.0; 4]
    );
}

#[test]
fn simulated_etas_has_the_closed_form_count() {
    // With α = 0 each event has K c¹⁻ᵖ / (p − 1) = 0.5 children, so the rate is μ / (1 − 0.5).
    let model = etas::Etas::new(5.0, 1e-4, Seconds::days(0.01), 0.0, 3.0, 2.0).unwrap();
    let events =
        model.simulate(&[], days(0.0, 2000.0), 1.0, 2.0..7.0, &mut Seed(3).stream(0)).unwrap();
    assert_relative_eq!(events.len() as f64, 20_000.0, max_relative = 0.04);
}

#[test]
fn selections_take_polygons_the_date_line_and_quality() {
    let mut events =
        [(0.0, 1.0, 1.0, 5.0, 2.0), (1.0, 30.0, 1.0, 5.0, 2.0), (2.0, 0.0, 0.0, 5.0, 2.0)]
            .map(event);
    let mut quality = LocationQuality::default();
    quality.gap_deg = Some(90.0);
    events[1].quality = Some(quality.into());
    events[2].epicentre = Some(GeoPoint::new(0.0, -179.5).unwrap());
    let kept = |change: fn(&mut Selection)| {
        let mut selection = Selection::default();
        change(&mut selection);
        selection
            .apply(&Catalogue::new(events.clone()))
            .unwrap()
            .catalogue
            .quakes()
            .iter()
            .map(|quake| quake.index)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        kept(|selection| selection.polygon_deg = vec![[43.0, 18.0], [43.1, 18.0], [43.0, 18.1]]),
        [0]
    );
    assert_eq!(kept(|selection| selection.max_gap_deg = Some(180.0)), [1]);
    assert_eq!(kept(|selection| selection.box_deg = Some([-1.0, 1.0, 179.0, -179.0])), [2]);
}

#[test]
fn two_faults_give_two_groups_with_their_plane_and_section() {
    let (mut random, dip) = (Seed(2).stream(0), 30f64.to_radians());
    let events = catalogue((0..600).map(|index| {
        let (along, down) = (6.0 * random.uniform(), 4.0 * random.uniform());
        let east = down * dip.cos() + if index < 400 { 0.0 } else { 30.0 };
        (f64::from(index), east, along, 5.0 + down * dip.sin() + 0.05 * random.normal(), 2.0)
    }));
    assert_eq!(density_clusters(&events, Some(Length::km(2.0)), 10).unwrap().sizes, [400, 200]);
    let plane = space::best_plane(&events.filter(|quake| quake.index < 400), Seed(1)).unwrap();
    assert!(
        plane.is_planar
            && (plane.dip_deg - 30.0).abs() < 1.0
            && plane.strike_deg.to_radians().cos() > 0.999,
        "{plane:?}"
    );
    let section = space::section(&events, at(-1.0, 3.0), at(10.0, 3.0), Length::km(4.0)).unwrap();
    assert_eq!(section.len(), 400);
    assert!(
        section
            .iter()
            .all(|event| (event.depth_km - 5.0 - (event.along_km - 1.0) * dip.tan()).abs() < 0.25)
    );
}

fn rows() -> impl Strategy<Value = Vec<Row>> {
    prop::collection::vec((0.0..400.0, -60.0..60.0, -60.0..60.0, 0.0..20.0, 0.0..6.0), 2..150)
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, cases: 40, ..Default::default() })]

    #[test]
    fn the_tree_finds_the_neighbours_that_all_pairs_give(rows in rows()) {
        let (events, metric) = (catalogue(rows), Metric::default());
        let parents = |found: Neighbours| found.links.iter().map(|link| link.as_ref().map(|link| link.parent)).collect::<Vec<_>>();
        prop_assert_eq!(parents(nearest_neighbours(&events, &metric).unwrap()), parents(nearest_neighbours_plain(&events, &metric).unwrap()));
    }

    #[test]
    fn no_event_is_larger_than_its_mainshock(rows in rows()) {
        let events = catalogue(rows);
        let (quakes, found) = (events.quakes(), gardner_knopoff(&events, Windows::GardnerKnopoff, 1.0).unwrap());
        for (quake, main) in quakes.iter().zip(&found.mainshock_of) {
            prop_assert!(found.is_mainshock(main.unwrap()) && quake.magnitude <= quakes[main.unwrap()].magnitude);
        }
    }

    #[test]
    fn smoothing_keeps_counts_and_moment(rows in rows()) {
        let map = space::map(&catalogue(rows.clone()), None, Default::default()).unwrap();
        let moment: f64 = rows.iter().map(|row| 10f64.powf(1.5 * row.4 + 9.1)).sum();
        prop_assert!((map.counts.iter().sum::<f64>() - rows.len() as f64).abs() < 1e-9);
        prop_assert!((map.moment_nm.iter().sum::<f64>() / moment - 1.0).abs() < 1e-9);
    }

    #[test]
    fn any_small_catalogue_gives_an_error_or_finite_numbers(rows in rows()) {
        if let Ok(solution) = solve(&catalogue(rows), &Settings::default(), &Silent) {
            prop_assert!(solution.b.low.is_finite() && solution.b.high.is_finite());
            prop_assert!(solution.omori.is_none_or(|decay| decay.forecasts.iter().all(|forecast| (0.0..=1.0).contains(&forecast.probability.value))));
        }
    }
}
