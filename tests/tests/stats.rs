//! Sequence statistics against SeismoStats, SAPP and separate computations, on four real catalogues.

use approx::assert_relative_eq;
use seis_core::{Event, Seconds, Seed, Silent, Time};
use seis_io::TableSettings;
use seis_io::table::NumericTime;
use seis_stats::cluster::{Metric, Windows, gardner_knopoff, nearest_neighbours};
use seis_stats::magnitude::*;
use seis_stats::{Catalogue, Quake, etas, omori};
use seis_tests::{data, reference};
use serde_json::Value;

fn read(name: &str) -> seis_io::Loaded<Vec<Event>> {
    let mut settings = TableSettings::default();
    if name.starts_with("miyagi") {
        settings.numeric_time = Some(NumericTime::Days);
        settings
            .columns
            .extend(["depth", "year", "month", "day"].map(|unread| (unread.into(), String::new())));
    }
    seis_io::read_events(data(&format!("stats/{name}")), &settings).unwrap()
}

fn open(file: &str, json: &str) -> (Catalogue, Value) {
    let text = std::fs::read_to_string(data(&format!("stats/{json}.json"))).unwrap();
    (Catalogue::new(read(file).value), serde_json::from_str(&text).unwrap())
}

fn time(text: &str) -> Time {
    text.parse().unwrap()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

#[track_caller]
fn close(found: f64, expected: &Value, tolerance: f64) {
    assert_relative_eq!(
        found,
        expected.as_f64().unwrap(),
        max_relative = tolerance,
        epsilon = 1e-12
    );
}

fn check_magnitudes(catalogue: &Catalogue, expected: &Value, keep: impl FnMut(&Quake) -> bool) {
    let magnitudes = Magnitudes::of(&catalogue.filter(keep), 0.1).unwrap();
    assert_eq!(magnitudes.values().len(), expected["n"]);
    for (magnitude, count) in magnitudes.histogram().unwrap() {
        assert_eq!(
            count as u64,
            expected["counts_per_bin"][format!("{magnitude:.1}")].as_u64().unwrap_or(0)
        );
    }
    close(maximum_curvature(&magnitudes, 0.2).unwrap(), &expected["mc_maxc"]["mc"], 0.0);
    close(
        b_stability(&magnitudes, 0.5).unwrap().mc.unwrap(),
        &expected["mc_b_stability"]["mc_exact_five_bins"],
        0.0,
    );
    if let Some(ks) = expected.get("mc_ks") {
        let search = kolmogorov_smirnov(&magnitudes, 0.1, 10_000, Seed(1)).unwrap();
        close(search.mc.unwrap(), &ks["mc"], 0.0);
        for (index, candidate) in search.candidates.iter().enumerate() {
            close(candidate.statistic, &ks["ks_distance"][index], 1e-6);
            assert!(
                (candidate.p_value.unwrap() - ks["p_value"][index].as_f64().unwrap()).abs() < 0.025
            );
        }
    }
    for expected in list(&expected["estimates"]) {
        let complete = magnitudes.above(expected["mc"].as_f64().unwrap()).unwrap();
        let estimators: [(&str, &dyn Estimator); 5] = [
            ("b_binned_ml", &BinnedLikelihood),
            ("b_utsu", &Utsu),
            ("b_positive", &BPositive::default()),
            ("b_positive_dmc0.2", &BPositive::with_least_rise(0.2)),
            ("b_more_positive", &BMorePositive::default()),
        ];
        for (key, estimator) in estimators {
            let found = estimator.estimate(&complete).unwrap();
            assert_eq!(found.n, expected[key]["n"]);
            close(found.b, &expected[key]["b"], 1e-8);
            close(found.shi_bolt, &expected[key]["shi_bolt"], 1e-6);
            if let Some(error) = expected[key].get("bootstrap_std_500") {
                close(bootstrap_error(estimator, &complete, 500, Seed(1)).unwrap(), error, 0.15);
            }
        }
        close(
            complete.a_value(BinnedLikelihood.estimate(&complete).unwrap().b, 0.0).unwrap(),
            &expected["a_at_m0"],
            1e-8,
        );
        close(complete.a_positive().unwrap(), &expected["a_positive_at_mc"], 1e-6);
    }
}

fn check_decay(catalogue: &Catalogue, expected: &Value) {
    let origin = catalogue.largest().unwrap().time;
    let case = |case: &Value| {
        let [least, start, end] =
            ["m_min", "t_start", "t_end"].map(|key| case[key].as_f64().unwrap());
        let events = catalogue
            .quakes()
            .iter()
            .map(|quake| ((quake.time - origin).as_days(), bin(quake.magnitude.unwrap(), 0.1)));
        let events: Vec<_> =
            events.filter(|event| event.1 >= least && (0.0..=end).contains(&event.0)).collect();
        (events, Seconds::days(start)..Seconds::days(end))
    };
    for expected in list(&expected["omori"]) {
        let ((events, period), best) = (case(expected), &expected["independent"]);
        let fit = omori::fit(&events.iter().map(|event| event.0).collect::<Vec<_>>(), period, 0.9)
            .unwrap();
        assert_eq!(fit.n, expected["n"]);
        close(fit.k.value, &best["K"], 1e-3);
        close(fit.p.value, &best["p"], 1e-3);
        match best["c"].as_f64().unwrap() {
            c if c < 1e-12 => assert!(fit.c_days.value < 1e-6),
            _ => close(fit.c_days.value, &best["c"], 1e-3),
        }
        for (error, key) in fit.standard_errors().into_iter().zip(["se_K", "se_c", "se_p"]) {
            close(error, &best[key], 1e-2);
        }
        assert!((fit.log_likelihood - best["loglik"].as_f64().unwrap()).abs() < 1e-3);
    }
    for expected in expected.get("etas").map_or(&[][..], list) {
        let (events, period) = case(expected);
        let problem =
            etas::Problem::new(events, period, expected["m_ref"].as_f64().unwrap()).unwrap();
        let problem = if expected["mu_fixed_at_zero"] == true {
            problem.without_background().unwrap()
        } else {
            problem
        };
        let (fit, best) = (etas::fit(&problem, 0.9, &Silent).unwrap(), &expected["independent"]);
        assert_eq!(fit.n, expected["n_target"]);
        assert!(
            (fit.log_likelihood - best["loglik"].as_f64().unwrap()).abs() < 1e-3,
            "{}",
            fit.log_likelihood
        );
        close(fit.alpha.value, &best["alpha"], 1e-2);
        close(fit.p.value, &best["p"], 1e-2);
    }
}

fn check_clusters(catalogue: &Catalogue, expected: &Value, events: &str) {
    for case in list(&expected["declustering"]["gardner_knopoff"]) {
        let windows = serde_json::from_value(case["window"].clone()).unwrap();
        let found =
            gardner_knopoff(catalogue, windows, case["foreshock_fraction"].as_f64().unwrap())
                .unwrap();
        assert_eq!(
            found.mainshocks(),
            *case.get("mainshocks_independent").unwrap_or(&case["mainshocks_seismostats"]),
            "{case}"
        );
    }
    let declustered = gardner_knopoff(catalogue, Windows::GardnerKnopoff, 1.0).unwrap();
    let neighbours = nearest_neighbours(catalogue, &Metric::default()).unwrap();
    let (rows, quakes) = (reference(&format!("stats/{events}.csv")), catalogue.quakes());
    assert_eq!(rows.len(), quakes.len());
    for (index, row) in rows.iter().enumerate() {
        assert_eq!(row.number("row"), quakes[index].index as f64 + 1.0);
        assert_eq!(declustered.is_mainshock(index), row.number("gk_mainshock") == 1.0);
        let link = neighbours.links[index].as_ref();
        assert_eq!(
            link.map_or(0, |link| quakes[link.parent].index + 1) as f64,
            row.number("parent_row")
        );
        assert!(link.is_none_or(|link| (link.log10_eta() - row.number("log10_eta")).abs() < 1e-4));
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn ridgecrest_agrees() {
    let (all, expected) =
        open("ridgecrest-2019/ridgecrest_aftershocks_cleaned.csv", "ridgecrest-2019/reference");
    check_magnitudes(&all, &expected["magnitudes"][0], |quake| {
        quake.time > time("2019-07-06T03:19:53.04")
    });
    check_decay(&all, &expected);
    check_clusters(&all, &expected, "ridgecrest-2019/reference_events");

    let solution = seis_stats::solve(&all, &Default::default(), &Silent).unwrap();
    assert_eq!(solution.mainshock.unwrap().magnitude, 7.1);
    assert!(solution.warnings.iter().any(|warning| warning.code == "early_aftershocks_missing"));
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn miyagi_agrees() {
    let (all, expected) = open("miyagi-2003/main2003JUL26.csv", "miyagi-2003/reference");
    check_magnitudes(&all, &expected["magnitudes"][0], |quake| {
        quake.index > 0 && quake.magnitude > Some(0.0)
    });
    check_decay(&all, &expected);

    let law = omori::Omori::new(96.021, Seconds::days(0.058563), 0.96611).unwrap();
    for row in reference("stats/miyagi-2003/res2003JUL26.csv")
        .iter()
        .filter(|row| row.number("time") > 0.01)
    {
        let count = law.expected(Seconds::days(0.01)..Seconds::days(row.number("time"))).unwrap();
        assert!((count - row.number("trans_time")).abs() < 1e-5);
    }
    // The 355 magnitudes of 0.0 mean "unknown".
    assert_eq!(seis_stats::solve(&all, &Default::default(), &Silent).unwrap().mc.maxc, 1.6);
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn norcia_agrees() {
    let (all, expected) = open("norcia-2016/Norcia.txt", "norcia-2016/reference");
    assert_eq!(all.quakes().len(), 20_836);
    let time_of =
        |row: usize| all.quakes().iter().find(|quake| quake.index + 1 == row).unwrap().time;
    assert_eq!((time_of(335), time_of(14_410).civil().year()), (time("2004-01-05T17:19:00"), 2016));
    let periods = [
        ("2016-10-30T06:40:17.36", "2017-01-18"),
        ("1900-01-01", "2016-08-24"),
        ("2016-08-24T01:36:33", "2016-10-26"),
    ];
    for (index, (start, end)) in periods.into_iter().enumerate() {
        check_magnitudes(&all, &expected["magnitudes"][index], |quake| {
            quake.time > time(start) && quake.time < time(end)
        });
    }
    check_decay(&all, &expected);
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn switzerland_agrees() {
    let (all, expected) = open("switzerland/ch_catalog.csv", "switzerland/reference_1972_2021");
    check_magnitudes(&all, &expected["magnitudes"][0], |quake| quake.time >= time("1992-01-01"));
    check_clusters(&all, &expected, "switzerland/reference_1972_2021_events");

    let (all, expected) = open("switzerland/catalog_sed.csv", "switzerland/reference_2023");
    let earthquakes = seis_stats::Selection::default().apply(&all).unwrap().catalogue;
    check_magnitudes(&all, &expected["magnitudes"][0], |_| true);
    check_magnitudes(&earthquakes, &expected["magnitudes"][1], |_| true);
    check_clusters(&earthquakes, &expected, "switzerland/reference_2023_events");

    let binned = Magnitudes::of(&earthquakes, 0.1).unwrap();
    for (shift, mc) in [(0.7, 1.7), (-1.0, 0.0)] {
        let shifted =
            Magnitudes::new(binned.values().iter().map(|magnitude| magnitude + shift), 0.1)
                .unwrap();
        assert_eq!(b_stability(&shifted, 0.5).unwrap().mc, Some(mc));
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn every_catalogue_format_is_read_whole() {
    let files = [
        ("formats/comcat_global.csv", 4118, 21969.08, 1e-6),
        ("formats/fdsn_sed.txt", 21, 80.5, 1e-6),
        ("formats/fdsn_darfield.txt", 1319, 2174.965929, 1e-6),
        ("formats/scedc_search.txt", 2150, 8375.91, 1e-6),
        ("formats/gcmt_sample.ndk", 9, 59.79, 0.045),
        ("formats/horus_two_rows.txt", 2, 2.09, 1e-6),
        ("formats/jma_semicolon.csv", 300, 1255.697, 1e-3),
        ("formats/historical.csv", 73, 470.7, 1e-6),
        ("switzerland/catalog.xml", 1142, 3117.932211, 1e-6),
    ];
    for (name, count, sum, tolerance) in files {
        let loaded = read(name);
        assert!(
            loaded.warnings.iter().all(|warning| warning.code != "bad_row"),
            "{:?}",
            loaded.warnings
        );
        let catalogue = Catalogue::new(loaded.value);
        let found: f64 = catalogue.quakes().iter().filter_map(|quake| quake.magnitude).sum();
        assert!(
            catalogue.quakes().len() == count && (found - sum).abs() < tolerance,
            "{name}: {found}"
        );
    }
    let darfield = read("formats/fdsn_darfield.txt");
    assert!(
        darfield.warnings.iter().any(|warning| warning.message.to_lowercase().contains("depth"))
    );
    assert!(darfield.value.iter().all(|event| event.depth.unwrap().as_km() < 34.0));
    let centroid = &read("formats/gcmt_sample.ndk").value[0];
    assert_eq!(centroid.time, Some(time("1976-01-01T01:29:53.4")));
    assert_eq!(
        format!(
            "{:.2} {}",
            centroid.moment.unwrap().as_mw(),
            centroid.plane.unwrap().strike().as_degrees().round()
        ),
        "7.25 202"
    );
    assert_eq!(
        read("formats/horus_two_rows.txt").value[1].time.unwrap().civil().time().to_string(),
        "11:01:04.29"
    );
    let quality = read("formats/comcat_global.csv").value[0].quality.clone().unwrap();
    assert_eq!(
        (quality.gap_deg, quality.rms_s, quality.depth_error_km),
        (Some(64.0), Some(0.67), Some(1.866))
    );
}

/// The p and b of simulated sequences. Times come from thinning and magnitudes from inversion,
/// neither through the library.
#[test]
#[ignore = "slow"]
fn synthetic_intervals_hold_the_truth() {
    const TRIALS: u64 = 1000;
    let mut held = [0.0; 4];
    for trial in 0..TRIALS {
        let mut random = Seed(8).stream(trial);
        let [b, p, log_c, k] = [(0.7, 1.3), (0.8, 1.4), (-2.0, -0.7), (30.0, 150.0)]
            .map(|(low, high)| low + (high - low) * random.uniform());
        let rate = |day: f64| k * (day + 10f64.powf(log_c)).powf(-p);
        let (mut day, mut days) = (0.0, Vec::new());
        while day < 100.0 {
            let ceiling = rate(day);
            day -= (1.0 - random.uniform()).ln() / ceiling;
            days.extend((day < 100.0 && random.uniform() * ceiling < rate(day)).then_some(day));
        }
        let magnitudes =
            Magnitudes::new(days.iter().map(|_| 1.95 - (1.0 - random.uniform()).log10() / b), 0.1)
                .unwrap()
                .above(2.0)
                .unwrap();
        let shi_bolt = |estimator: &dyn Estimator| {
            estimator
                .estimate(&magnitudes)
                .and_then(|found| found.interval(found.shi_bolt, 0.9))
                .unwrap()
        };
        let more = BMorePositive::default();
        let bootstrap = more
            .estimate(&magnitudes)
            .unwrap()
            .interval(bootstrap_error(&more, &magnitudes, 100, Seed(trial)).unwrap(), 0.9)
            .unwrap();
        let decay = omori::fit(&days, Seconds::ZERO..Seconds::days(100.0), 0.9).unwrap();
        for (held, (estimate, truth)) in held.iter_mut().zip([
            (shi_bolt(&BinnedLikelihood), b),
            (shi_bolt(&BPositive::default()), b),
            (bootstrap, b),
            (decay.p, p),
        ]) {
            *held += f64::from((estimate.low..=estimate.high).contains(&truth)) / TRIALS as f64;
        }
    }
    println!("coverage of b, b-positive, b-more-positive and p: {held:.3?}");
    assert!(held.iter().all(|share| (0.85..=0.95).contains(share)), "{held:?}");
}
