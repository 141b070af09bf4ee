//! One analysis in parts, on synthetic intensities.

use seis_core::{Angle, Control, GeoPoint, Length, Progress, Seed, Silent};
use seis_macro::{Settings, Site, parts, solve};

#[test]
fn parts_make_the_whole_and_nothing_else() {
    let site = |number: u8| {
        let (km, azimuth) = (4.0 * f64::from(number), Angle::degrees(137.5 * f64::from(number)));
        let place = GeoPoint::new(46.0, 14.5).unwrap().moved(azimuth, Length::km(km)).unwrap();
        Site::new("", place, (11.0 - 3.0 * km.hypot(10.0).log10()).round()).unwrap()
    };
    let (sites, mut settings): (Vec<Site>, _) = ((1..=20).map(site).collect(), Settings::default());
    (settings.genetic.population, settings.genetic.generations) = (10, 5);
    let sizes = &mut settings.appraisal;
    (sizes.blocks, sizes.replicates, sizes.monte_carlo_sets) = (6, 20, 5);
    settings.model.line_points = 4;
    let part =
        |number, count| parts::solve_part(&sites, &settings, number, count, &Silent).unwrap();
    let [one, two, three] = [1, 2, 3].map(|number| part(number, 3));
    let all = [three.clone(), one.clone(), two.clone()];
    assert_eq!(parts::combine(&sites, &settings, &all), solve(&sites, &settings, &Silent));

    let cancel = |_: Progress<'_>| Control::Cancel;
    let cancelled = parts::solve_part(&sites, &settings, 2, 3, &cancel).unwrap();
    let mut reseeded = settings.clone();
    reseeded.seed = Seed(1);
    for (sites, settings, parts, words) in [
        (&sites[..], &settings, vec![], "no parts"),
        (&sites, &settings, vec![one.clone(), three], "part 2 of 3 is missing"),
        (&sites, &settings, vec![one.clone(), two], "part 3 of 3 is missing"),
        (&sites, &settings, vec![one.clone(), one.clone()], "twice"),
        (&sites, &settings, vec![one.clone(), cancelled], "cancelled"),
        (&sites, &settings, vec![one, part(2, 20)], "another number"),
        (&sites, &reseeded, all.to_vec(), "other settings"),
        (&sites[1..], &settings, all.to_vec(), "other sites"),
    ] {
        let message = parts::combine(sites, settings, &parts).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}
