//! The headlines, tables and figures of `seis stats`.

use seis_core::{Angle, GeoPoint, Length};
use seis_io::{Cell, CsvWriter};
use seis_stats::space::{self, Plane};
use seis_stats::{Aftershocks, Clustering, Solution};

use super::{Section, Settings, figures};
use crate::output::{Table, significant};
use crate::{Error, Output};

pub(super) fn add(
    output: &mut Output,
    solution: &Solution,
    settings: &Settings,
) -> Result<(), Error> {
    magnitudes(output, solution);
    if let Some(decay) = &solution.omori {
        aftershocks(output, solution, decay);
    }
    if let Some(clusters) = &solution.clusters {
        places(output, solution, clusters, settings)?;
        clustering(output, solution, clusters, settings);
    }
    Ok(())
}

fn magnitudes(output: &mut Output, solution: &Solution) {
    let Solution { n, mc, b, .. } = solution;
    let left_out: Vec<String> =
        solution.left_out.iter().map(|(rule, count)| format!("{count} ({rule})")).collect();
    let left_out = if left_out.is_empty() {
        String::new()
    } else {
        format!("; left out: {}", left_out.join(", "))
    };
    output.headline("Selected", format!("{n} events{left_out}"));
    let shown = |mc: Option<f64>| mc.map_or("none".into(), |mc| mc.to_string());
    output.headline(
        "Mc",
        format!(
            "{} is used; maximum curvature {}, b stability {}, Kolmogorov-Smirnov {}",
            mc.used,
            mc.maxc,
            shown(mc.b_stability),
            shown(mc.ks)
        ),
    );
    output.headline(
        "b",
        solution.b_positive.map_or(b.to_string(), |positive| format!("{b}, b-positive {positive}")),
    );

    output.heading("Magnitudes");
    output.figure(
        "timeline",
        &figures::timeline(solution),
        "The selected events through time, and their running count.",
    );
    output.figure("frequency_magnitude", &figures::frequency_magnitude(solution), "(a) Counts by magnitude, and the Gutenberg-Richter law above Mc. (b) The b-value against the least magnitude, with one Shi-Bolt error; it levels off where the catalogue is complete.");
    let rows = solution.estimators.iter().map(
        |seis_stats::Estimated { method, value: found, bootstrap_error, .. }| {
            [
                method.into(),
                found.b.into(),
                found.n.into(),
                found.shi_bolt.into(),
                Cell::from(*bootstrap_error),
            ]
        },
    );
    output.table(
        "b_values",
        &Table::new(&["estimator", "b", "n", "shi_bolt_error", "bootstrap_error"], rows),
        "The b-value above Mc by each estimator, with standard errors.",
    );
    if solution.history.len() > 1 {
        output.figure(
            "b_history",
            &figures::history(solution),
            "b and Mc in overlapping windows of a fixed number of events, with one Shi-Bolt error.",
        );
    }
}

fn aftershocks(output: &mut Output, solution: &Solution, decay: &Aftershocks) {
    let fit = &decay.fit;
    if let Some(main) = &solution.mainshock {
        output.headline("Mainshock", format!("M {:.1} at {}", main.magnitude, main.time));
    }
    output.headline(
        "Omori p",
        format!(
            "{}, from {} aftershocks of {} to {} days",
            fit.p,
            fit.n,
            significant(fit.start_days, 2),
            significant(fit.end_days, 3)
        ),
    );
    output.heading("Aftershocks");
    output.paragraph(format!(
        "These are the events from Mc up within {} km of the mainshock.",
        significant(decay.radius_km, 2)
    ));
    output.figure("decay", &figures::decay(solution), "(a) Rates in sliding windows, coloured by their largest magnitude, and the modified Omori law. (b) The observed count less the count that each model expects; a good model stays near zero.");
    let mut estimates = vec![("omori_k", fit.k), ("omori_c_days", fit.c_days), ("omori_p", fit.p)];
    if let Some(triggering) = &solution.etas {
        let etas = &triggering.fit;
        estimates.extend([
            ("etas_mu_per_day", etas.mu_per_day),
            ("etas_k", etas.k),
            ("etas_c_days", etas.c_days),
            ("etas_alpha", etas.alpha),
            ("etas_p", etas.p),
        ]);
        if let Some(omori) = &triggering.omori {
            let better = if etas.aic < omori.aic { "ETAS" } else { "the Omori law" };
            output.headline(
                "AIC",
                format!(
                    "favours {better} by {:.1}, on events from M {} up",
                    (etas.aic - omori.aic).abs(),
                    triggering.min_magnitude
                ),
            );
        }
    }
    output.table(
        "decay_parameters",
        &Table::of_estimates(estimates),
        "Maximum-likelihood parameters; rates are per day.",
    );
    let rows = decay.forecasts.iter().map(|forecast| {
        let (count, chance) = (forecast.expected, forecast.probability);
        [
            forecast.days,
            forecast.magnitude,
            count.value,
            count.low,
            count.high,
            chance.value,
            chance.low,
            chance.high,
        ]
        .map(Cell::from)
    });
    let header = [
        "days",
        "magnitude",
        "expected",
        "expected_low",
        "expected_high",
        "probability",
        "probability_low",
        "probability_high",
    ];
    output.table("forecast", &Table::new(&header, rows), "What the Omori law expects in the days after the end of the fit, from each magnitude up, and the probability of one or more. It leaves out the aftershocks of future aftershocks.");
    let rows = decay
        .rates
        .iter()
        .map(|rate| [rate.days, rate.per_day, rate.max_magnitude].map(Cell::from));
    output.file("rates.csv", Table::new(&["days", "rate_per_day", "max_magnitude"], rows).to_csv());
}

/// One section across the plane and one along it.
fn sections_through(plane: &Plane) -> Result<Vec<Section>, Error> {
    let centre = GeoPoint::new(plane.latitude_deg, plane.longitude_deg)?;
    let [along_km, across_km] =
        [3.0 * plane.spread_km[0], 5.0 * plane.spread_km[1]].map(|km| km.clamp(0.1, 500.0));
    let section = |(azimuth_deg, reach_km, side_km): (f64, f64, f64)| {
        let end = |azimuth_deg: f64| {
            let place = centre.moved(Angle::degrees(azimuth_deg), Length::km(reach_km))?;
            Ok::<_, Error>([place.latitude_deg(), place.longitude_deg()])
        };
        Ok(Section::new(end(azimuth_deg + 180.0)?, end(azimuth_deg)?, side_km / 2.0))
    };
    [(plane.strike_deg + 90.0, across_km, along_km), (plane.strike_deg, along_km, across_km)]
        .into_iter()
        .map(section)
        .collect()
}

fn places(
    output: &mut Output,
    solution: &Solution,
    clusters: &Clustering,
    settings: &Settings,
) -> Result<(), Error> {
    let (catalogue, views) = (&solution.catalogue, &settings.views);
    let plane = clusters
        .group_planes
        .first()
        .cloned()
        .flatten()
        .or_else(|| space::best_plane(catalogue, settings.stats.seed).ok());
    let sections = match plane {
        Some(plane) if views.sections.is_empty() => sections_through(&plane)?,
        _ => views.sections.clone(),
    };
    output.heading("Places");
    output.figure("epicentres", &figures::epicentres(solution, &sections), "The epicentres, sized by magnitude: (a) by time, with the mainshock as a star and the lines of the sections; (b) by density cluster.");
    let map = space::map(catalogue, views.cell_km.map(Length::km), views.smoothing)?;
    output.figure("density", &figures::density(&map), format!("(a) Events and (b) their moment in smoothed cells of {} km. Every magnitude is taken as Mw.", significant(map.cell_km, 2)));
    let places = map.latitudes_deg.iter().flat_map(|latitude| {
        map.longitudes_deg.iter().map(move |longitude| [*latitude, *longitude])
    });
    let cells = places.zip(map.counts.iter().zip(&map.moment_nm)).map(
        |([latitude, longitude], (count, moment))| {
            [latitude, longitude, *count, *moment].map(Cell::from)
        },
    );
    output.file("density.csv", Table::new(&["lat", "lon", "count", "moment_nm"], cells).to_csv());
    if catalogue.quakes().iter().any(|quake| quake.depth.is_some()) {
        output.figure("depths", &figures::depths(solution, &sections)?, "Vertical sections without exaggeration, coloured by density cluster, and the depths of all events.");
    }
    Ok(())
}

fn clustering(
    output: &mut Output,
    solution: &Solution,
    clusters: &Clustering,
    settings: &Settings,
) {
    let (quakes, threshold) =
        (solution.catalogue.quakes(), settings.stats.clusters.family_threshold);
    output.headline(
        "Clusters",
        format!(
            "declustering keeps {} of the events; {} have a near earlier neighbour",
            clusters.mainshocks, clusters.clustered
        ),
    );
    output.heading("Clusters");
    if let Some(neighbours) =
        clusters.neighbours.as_ref().filter(|found| found.links.iter().any(Option::is_some))
    {
        output.figure("neighbours", &figures::neighbours(neighbours, threshold), "Each event's rescaled time and distance from its nearest earlier neighbour. Events below the dashed line join its family.");
    }
    let rows = clusters.group_sizes.iter().zip(&clusters.group_planes).zip(1_usize..).map(
        |((&size, plane), group)| {
            let planar = plane.as_ref().filter(|plane| plane.is_planar);
            let centre = [
                |plane: &Plane| plane.latitude_deg,
                |plane: &Plane| plane.longitude_deg,
                |plane: &Plane| plane.depth_km,
            ]
            .map(|of| plane.as_ref().map(of));
            let attitude = [
                |plane: &Plane| plane.strike_deg,
                |plane: &Plane| plane.dip_deg,
                |plane: &Plane| plane.uncertainty_deg,
            ]
            .map(|of| planar.map(of));
            [Cell::from(group), size.into()]
                .into_iter()
                .chain(centre.into_iter().chain(attitude).map(Cell::from))
                .collect::<Vec<Cell>>()
        },
    );
    if !clusters.group_sizes.is_empty() {
        let header = [
            "group",
            "events",
            "lat",
            "lon",
            "depth_km",
            "strike_deg",
            "dip_deg",
            "uncertainty_deg",
        ];
        output.table("groups", &Table::new(&header, rows), "The largest density clusters, and the best plane through each that is flat enough to have one.");
    }

    let families = clusters.neighbours.as_ref().map(|found| found.families(threshold));
    let id = |index: Option<usize>| Cell::from(index.map(|index| &*quakes[index].id));
    let mut csv = CsvWriter::new([
        "event",
        "time",
        "lat",
        "lon",
        "depth_km",
        "magnitude",
        "window_mainshock",
        "parent",
        "log10_eta",
        "family",
        "group",
    ]);
    for (index, quake) in quakes.iter().enumerate() {
        let link = clusters.neighbours.as_ref().and_then(|found| found.links[index].as_ref());
        csv.row([
            id(Some(index)),
            quake.time.into(),
            quake.epicentre.map(|place| place.latitude_deg()).into(),
            quake.epicentre.map(|place| place.longitude_deg()).into(),
            quake.depth.map(|depth| depth.as_m().round() / 1e3).into(),
            quake.magnitude.into(),
            id(clusters.declustered.as_ref().and_then(|found| found.mainshock_of[index])),
            id(link.map(|link| link.parent)),
            link.map(|link| (link.log10_eta() * 1e5).round() / 1e5).into(),
            id(families.as_ref().map(|roots| roots[index])),
            clusters
                .groups
                .as_ref()
                .and_then(|found| found.cluster_of[index])
                .map(|group| group + 1)
                .into(),
        ]);
    }
    output.file("clusters.csv", csv.finish());
}
