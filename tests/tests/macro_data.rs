//! Intensities of real earthquakes, and reference values from other programs.

use seis_core::summary::{mean, median};
use seis_core::{GeoPoint, Length, Mechanism, Moment, Seed, Silent};
use seis_io::{IntensityRules, TableSettings, read_intensities};
use seis_macro::equation::Equation;
use seis_macro::isoseismal::Sibson;
use seis_macro::kf::{Problem, Source, Variant};
use seis_macro::{Settings, Site, catalogue, solve, unsigned_kagan_angle};
use seis_tests::{Row, data, reference};

const FOLDERS: [&str; 3] = ["cfti5med_italy", "shakemap_mediterranean", "usgs_california"];

fn read_with(file: &str, rules: &IntensityRules) -> Vec<Site> {
    let read =
        read_intensities(data(&format!("macro/{file}")), &TableSettings::default(), rules).unwrap();
    assert!(read.warnings.iter().all(|it| !it.code.starts_with("bad_")), "{:?}", read.warnings);
    read.value.iter().map(|at| Site::new(&at.name, at.position, at.intensity).unwrap()).collect()
}

fn read(file: &str) -> Vec<Site> {
    read_with(file, &IntensityRules::default())
}

/// Each event's folder and row.
fn events() -> impl Iterator<Item = (&'static str, Row)> {
    FOLDERS.into_iter().flat_map(|folder| {
        reference(&format!("macro/{folder}/events.csv")).into_iter().map(move |row| (folder, row))
    })
}

fn solution_of(event: &Row) -> (GeoPoint, Mechanism) {
    let [lat, lon, strike, dip, rake] =
        ["lat", "lon", "strike", "dip", "rake"].map(|name| event.number(name));
    (GeoPoint::new(lat, lon).unwrap(), Mechanism::from_degrees(strike, dip, rake).unwrap())
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn native_files_give_the_transcribed_points() {
    for (folder, event) in events() {
        let native = read(&format!("{folder}/{}", event.text("file")));
        let mut rows = reference(&format!("macro/{folder}/{}.points.csv", event.text("event")));
        let column = if folder == FOLDERS[0] { "catalogue_number" } else { "intensity" };
        rows.retain(|row| {
            column == "intensity" || row.text("intensity").starts_with(['I', 'V', 'X'])
        });
        assert_eq!(native.len(), rows.len(), "{event:?}");
        for (site, row) in native.iter().zip(&rows) {
            let found =
                [site.position().latitude_deg(), site.position().longitude_deg(), site.intensity()];
            let wanted = ["lat", "lon", column].map(|name| row.number(name));
            assert!(
                found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 1e-4),
                "{site:?} {row:?}"
            );
        }
        assert_eq!(read(&format!("{folder}/{}.points.csv", event.text("event"))).len(), rows.len());
    }
    assert_eq!(read("usgs_dyfi_formats/cdi_geo.txt").len(), 1414);
    assert_eq!(read("usgs_dyfi_formats/cdi_zip.txt").len(), 961);
    let cell = &read("usgs_california/south_napa_2014/dyfi_geo_10km.geojson")[0];
    assert!(cell.intensity() == 3.6 && (cell.position().latitude_deg() - 39.43207).abs() < 1e-5);
    let mut rules = IntensityRules::default();
    rules.event = Some("650009".into());
    assert!(!read_with("sisfrance_quakemd/Data/Obs.example.txt", &rules).is_empty());
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn sibson_agrees_with_metpy() {
    for name in ["random60", "friuli1976"] {
        let rows = |part| {
            let rows = reference(&format!("macro/natural_neighbour/{name}_{part}.csv"));
            rows.into_iter().map(|row| ([row.number("x"), row.number("y")], row.number("value")))
        };
        let (sibson, mut worst) = (Sibson::new(rows("points")).unwrap(), 0.0f64);
        for (place, wanted) in rows("sibson") {
            let found = sibson.at(place);
            assert_eq!(found.is_none(), wanted.is_nan(), "{place:?}");
            worst = worst.max(found.map_or(0.0, |found| (found - wanted).abs()));
        }
        println!("Sibson, {name}: {worst:.1e}");
        assert!(worst < 1e-9);
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn equations_agree_with_openquake() {
    for row in reference("macro/intensity_equations/allen2012_openquake.csv") {
        let is_rupture = row.text("distance_type") == "rrup";
        let equation = if is_rupture { Equation::AllenRupture } else { Equation::AllenHypocentral };
        let (moment, km) =
            (Moment::from_mw(row.number("mw")).unwrap(), Length::km(row.number("distance_km")));
        let (across, down) = (km * 0.6, km * 0.8);
        assert!(
            (equation.intensity(moment, across, down) - row.number("mmi_mean")).abs() < 1e-9,
            "{row:?}"
        );
        assert!((equation.deviation(across, down).unwrap() - row.number("mmi_sigma")).abs() < 1e-9);
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn regressions_at_the_instrumental_source_agree_with_numpy() {
    for wanted in reference("macro/kf_regressions/regressions.csv") {
        let (folder, event) =
            events().find(|it| it.1.text("event") == wanted.text("event")).unwrap();
        let (epicentre, mechanism) = solution_of(&event);
        // The reference lies on a sphere, so each site is moved to its spherical distance and azimuth.
        let on_sphere = |site: &Site| {
            let (from, to) = (
                epicentre.latitude_deg().to_radians(),
                site.position().latitude_deg().to_radians(),
            );
            let turn = (site.position().longitude_deg() - epicentre.longitude_deg()).to_radians();
            let (east, north) =
                (to.cos() * turn.sin(), from.cos() * to.sin() - from.sin() * to.cos() * turn.cos());
            let km = 6371.0
                * east
                    .hypot(north)
                    .atan2(from.sin() * to.sin() + from.cos() * to.cos() * turn.cos());
            let place = epicentre
                .moved(seis_core::Angle::radians(east.atan2(north)), Length::km(km))
                .unwrap();
            let is_used = (5.0..=100.0).contains(&km) && site.intensity() >= 2.0;
            is_used.then(|| Site::new("", place, site.intensity()).unwrap())
        };
        let sites: Vec<Site> = read(&format!("{folder}/{}", event.text("file")))
            .iter()
            .filter_map(on_sphere)
            .collect();
        assert_eq!(sites.len() as f64, wanted.number("n_sites"));
        let moment = Moment::from_mw(event.number("mw")).unwrap();
        let source = Source::new(mechanism, Length::km(event.number("depth_km")), moment).unwrap();
        let [kf, plain] = [Variant::Kf, Variant::Isotropic].map(|variant| {
            let mut settings = Settings::default();
            (settings.model.variant, settings.model.line_points) = (variant, 64);
            Problem::new(&sites, epicentre, moment, &settings).unwrap().fit(&source).unwrap()
        });
        for (name, found) in [
            ("kf_intercept", kf.coefficients.intercept),
            ("kf_slope", kf.coefficients.kf_slope),
            ("kf_rms", kf.rms),
            ("iso_a", plain.coefficients.intercept),
            ("iso_b", -plain.coefficients.distance_slope),
            ("iso_rms", plain.rms),
        ] {
            assert!((found - wanted.number(name)).abs() < 1e-3, "{name} {found} {wanted:?}");
        }
    }
}

/// The angle from a line to the nearer strike of the two nodal planes.
fn off_strike(azimuth: f64, truth: Mechanism) -> f64 {
    let off = |it: Mechanism| {
        ((azimuth - it.plane().strike().as_degrees() + 90.0).rem_euclid(180.0) - 90.0).abs()
    };
    off(truth).min(off(truth.auxiliary()))
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn real_events_are_located_and_no_wrong_mechanism_is_trusted() {
    let (mut rows, mut trusted_and_wrong, mut random) = (Vec::new(), 0, Seed(1).stream(0));
    let mut settings = Settings::default();
    // They have no bearing on anything that is checked here.
    settings.appraisal.monte_carlo_sets = 0;
    for (folder, event) in events().filter(|it| it.1.text("kind") == "instrumental") {
        let sites =
            catalogue::merge(&[read(&format!("{folder}/{}", event.text("file")))], Length::ZERO)
                .unwrap()
                .sites;
        let found = solve(&sites, &settings, &Silent).unwrap();
        let (epicentre, truth) = solution_of(&event);
        let km = |lat, lon| epicentre.path_to(GeoPoint::new(lat, lon).unwrap()).distance.as_km();
        let (best, resolved) = (found.search.unwrap().demes[0], found.mechanism.unwrap().resolved);
        let kagan = unsigned_kagan_angle(truth, best.source.mechanism().unwrap()).as_degrees();
        let mut guess = |_| {
            let (strike, dip) = (random.between(0.0, 360.0), random.uniform().acos().to_degrees());
            let guess = Mechanism::from_degrees(strike, dip, random.between(0.0, 180.0)).unwrap();
            [unsigned_kagan_angle(truth, guess).as_degrees(), off_strike(strike, truth)]
        };
        let guesses: Vec<[f64; 2]> = (0..4000).map(&mut guess).collect();
        let beaten = |at: usize, by: f64| {
            guesses.iter().filter(|guess| guess[at] > by).count() as f64 / 4000.0
        };
        let axis = off_strike(found.elongation.unwrap().azimuth_deg, truth);
        let strike = off_strike(best.source.strike_deg, truth);
        let (mw, prediction) = (found.magnitude.mw, found.prediction.unwrap());
        let error = km(found.epicentre.latitude_deg, found.epicentre.longitude_deg);
        println!(
            "| {} | {} | {error:.1} | {:.1} | {mw:.1} | {} | {kagan:.0} | {axis:.0} | {:.0} | {:.0} | {:.1} | {resolved} |",
            event.text("event"),
            found.sites.iter().filter(|site| site.modelled.is_some()).count(),
            found.epicentre.radius_km.unwrap(),
            event.text("mw"),
            found.bootstrap.unwrap().spread_deg,
            100.0 * prediction.gain,
            prediction.score,
        );
        trusted_and_wrong += usize::from(resolved && kagan > 40.0);
        let centre = km(found.intensity_centre.latitude_deg, found.intensity_centre.longitude_deg);
        rows.push([
            error,
            km(found.isotropic.latitude_deg, found.isotropic.longitude_deg),
            km(best.latitude_deg, best.longitude_deg),
            centre,
            mw.value - event.number("mw"),
            kagan,
            strike,
            axis,
            beaten(0, kagan),
            beaten(1, strike),
            beaten(1, axis),
        ]);
    }
    let column = |at: usize| rows.iter().map(|row| row[at]).collect::<Vec<f64>>();
    let names = [
        "epicentre km",
        "isotropic km",
        "KF's km",
        "intensity centre km",
        "Mw error",
        "Kagan",
        "KF's strike",
        "long axis",
        "guesses beaten by Kagan",
        "by strike",
        "by long axis",
    ];
    for (at, name) in names.iter().enumerate() {
        println!(
            "{name}: median {:.2}, mean {:.2}",
            median(&column(at)).unwrap(),
            mean(&column(at)).unwrap()
        );
    }
    assert!(rows.len() == 11 && median(&column(0)).unwrap() <= 10.0 && trusted_and_wrong <= 1);
}
