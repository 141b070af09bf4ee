//! The figures of a location study.

use std::collections::BTreeSet;

use seis_core::summary::{mean, quantile};
use seis_core::{GeoPoint, Wave};
use seis_locate::RadiusTrial;
use seis_plot::{
    Axis, Bars, Color, ColorScale, Figure, Labels, Line, Markers, Panel, Rule, Shape, time_value,
};

use super::{Entry, Solution};

/// The most stations that are named on the map.
const MOST_LABELS: usize = 40;

/// Events as dots that grow with magnitude, and shrink as they grow many.
fn dots(catalog: &[Entry], points: impl IntoIterator<Item = (f64, f64)>) -> Markers {
    let least = (60.0 / (catalog.len() as f64).sqrt()).clamp(2.0, 6.0);
    let magnitude =
        |entry: &Entry| entry.event.magnitude.as_ref().map_or(0.0, |size| size.value().max(0.0));
    Markers::new(points).sizes(catalog.iter().map(|entry| least + 0.3 * magnitude(entry).powi(2)))
}

/// The stations with the epicentres, and the epicentres alone, coloured by depth.
pub fn map(Solution { catalog, located, problem, .. }: &Solution) -> Figure {
    let epicentres =
        || catalog.iter().map(|entry| (entry.origin.longitude_deg, entry.origin.latitude_deg));
    let used: BTreeSet<usize> =
        located.events.iter().flat_map(|event| &event.residuals).map(|pick| pick.station).collect();
    let stations = || {
        used.iter()
            .map(|&index| &problem.stations()[index])
            .map(|site| ((site.position.longitude_deg(), site.position.latitude_deg()), &site.code))
    };
    let network = Panel::map()
        .with(Markers::new(epicentres()).size(3.0).color(Color::RED).label("Epicentre"))
        .with(
            Markers::new(stations().map(|site| site.0))
                .shape(Shape::Triangle)
                .size(7.0)
                .color(Color::BLACK)
                .label("Station"),
        )
        .with(Labels::new(stations().filter(|_| used.len() <= MOST_LABELS)));
    let depths = catalog.iter().map(|entry| entry.origin.depth_km);
    let close = Panel::map().with(
        dots(catalog, epicentres())
            .colored_by(depths, ColorScale::sequential("Depth (km)").reversed()),
    );
    Figure::new(980.0, 460.0).lettered().row([network, close.relative_width(1.1)])
}

/// Depth against distance along and across the long axis of the epicentres, coloured by time.
pub fn sections(catalog: &[Entry]) -> Figure {
    let epicentres: Vec<GeoPoint> =
        catalog.iter().filter_map(|entry| entry.event.epicentre).collect();
    let offset = |&point: &GeoPoint| epicentres[0].east_north_to(point);
    let (mut east, mut north): (Vec<f64>, Vec<f64>) =
        epicentres.iter().map(offset).map(|(east, north)| (east.as_km(), north.as_km())).unzip();
    for axis in [&mut east, &mut north] {
        let centre = quantile(axis, 0.5).unwrap_or(0.0);
        axis.iter_mut().for_each(|km| *km -= centre);
    }
    // The mean of doubled directions, each weighted by its length, so that a stray event cannot turn the axis.
    let doubled =
        east.iter().zip(&north).map(|(&e, &n)| (2.0 * e * n, n * n - e * e, e.hypot(n).max(1e-9)));
    let (sin, cos) = doubled
        .fold((0.0, 0.0), |sum, (sin, cos, length)| (sum.0 + sin / length, sum.1 + cos / length));
    let strike = (sin.atan2(cos).to_degrees() / 2.0).rem_euclid(180.0);
    let section = |azimuth: f64| {
        let (sin, cos) = azimuth.to_radians().sin_cos();
        let points = east
            .iter()
            .zip(&north)
            .zip(catalog)
            .map(|((e, n), entry)| (e * sin + n * cos, entry.origin.depth_km));
        let times = catalog.iter().map(|entry| time_value(entry.origin.time));
        Panel::new()
            .x(Axis::linear(format!("Distance towards {azimuth:.0}° (km)")))
            .y(Axis::linear("Depth (km)").reversed())
            .equal_aspect()
            .with(
                dots(catalog, points)
                    .colored_by(times, ColorScale::sequential("Origin time").time()),
            )
    };
    Figure::new(980.0, 420.0).lettered().row([section(strike), section(strike + 90.0)])
}

/// The residuals of P and S against distance, and their histograms.
pub fn residuals(Solution { located, problem, .. }: &Solution) -> Figure {
    let used = || {
        located
            .events
            .iter()
            .flat_map(|event| &event.residuals)
            .filter(|pick| pick.error_s.is_some() && !pick.is_outlier)
    };
    let limit = 1.1
        * quantile(&used().map(|pick| pick.residual_s.abs()).collect::<Vec<_>>(), 0.995)
            .unwrap_or(0.0)
            .max(1e-3);
    let mut figure = Figure::new(900.0, 520.0).lettered();
    for (wave, color) in [(Wave::P, Color::series(0)), (Wave::S, Color::RED)] {
        let picks = used().filter(|pick| problem.picks()[pick.pick].phase.wave() == Some(wave));
        let points: Vec<(f64, f64)> =
            picks.map(|pick| (pick.distance_km, pick.residual_s)).collect();
        let shown: Vec<f64> =
            points.iter().map(|point| point.1).filter(|residual| residual.abs() <= limit).collect();
        let axis = || Axis::linear(format!("{wave} residual (s)")).limits(-limit, limit);
        let (size, opacity) = if points.len() > 500 { (2.0, 0.35) } else { (5.0, 0.8) };
        if !points.is_empty() {
            let bars = Bars::histogram(&shown, shown.len().isqrt().clamp(5, 60)).color(color);
            let scatter = Markers::new(points).size(size).color(color).opacity(opacity);
            figure = figure.row([
                Panel::new()
                    .x(Axis::linear("Distance (km)").min(0.0))
                    .y(axis())
                    .with(scatter)
                    .with(Rule::at_y(0.0))
                    .relative_width(1.8),
                Panel::new().x(axis()).y(Axis::linear("Picks")).with(bars),
            ]);
        }
    }
    figure
}

/// The SMAD of each cycle and, if the radius was chosen from the data, the error of each that was tried.
pub fn cycles(located: &seis_locate::Solution) -> Figure {
    let course =
        || located.cycles.iter().enumerate().map(|(cycle, fit)| (cycle as f64, fit.smad_s));
    let step = located.cycles.len().div_ceil(10) as f64;
    let mut panels = vec![
        Panel::new()
            .x(Axis::linear("Cycle").tick_step(step))
            .y(Axis::linear("SMAD (s)").min(0.0))
            .with(Line::new(course()))
            .with(Markers::new(course()).color(Color::series(0))),
    ];
    let trials = &located.radius_trials;
    if let Some(chosen) = trials.iter().position(|trial| trial.radius_km == located.radius_km) {
        let names =
            trials.iter().map(|trial| trial.radius_km.map_or("static".into(), |km| km.to_string()));
        let curve = |of: fn(&RadiusTrial) -> f64| {
            Line::new(trials.iter().enumerate().map(|(index, trial)| (index as f64, of(trial))))
        };
        panels.push(
            Panel::new()
                .x(Axis::categories("Correlation radius (km)", names))
                .y(Axis::linear("Residual (s)").min(0.0))
                .with(
                    curve(|trial| trial.held_out_s)
                        .color(Color::RED)
                        .label("Picks left out, mean size"),
                )
                .with(
                    curve(|trial| trial.smad_s).color(Color::series(0)).label("Picks fitted, SMAD"),
                )
                .with(Rule::at_x(chosen as f64).dashed()),
        );
    }
    Figure::new(450.0 * panels.len() as f64, 320.0).row(panels)
}

/// Errors against origin time, with their mean over `window` events (Dasović et al. 2024, Fig. 4).
pub fn uncertainty(catalog: &[Entry], window: usize) -> Figure {
    type Measure = fn(&Entry) -> Option<f64>;
    let measures: [(&str, Measure); 4] = [
        ("Ellipse, major (km)", |entry| Some(entry.origin.major_km)),
        ("Depth error (km)", |entry| entry.origin.depth_error_km),
        ("Epistemic radius (km)", |entry| Some(entry.epistemic_km?.0)),
        ("Epistemic depth (km)", |entry| Some(entry.epistemic_km?.1)),
    ];
    let panel = |(label, measure): (&str, Measure)| {
        let mut points: Vec<(f64, f64)> = catalog
            .iter()
            .filter_map(|entry| Some((time_value(entry.origin.time), measure(entry)?)))
            .collect();
        points.retain(|point| point.1 > 0.0);
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let values: Vec<f64> = points.iter().map(|point| point.1).collect();
        let means = values
            .windows(window.max(1))
            .zip(points.iter().skip(window / 2))
            .filter_map(|(values, middle)| Some((middle.0, mean(values)?)));
        let (line, size) =
            (Line::new(means).color(Color::RED), if points.len() > 100 { 2.0 } else { 5.0 });
        let dots = Markers::new(points).size(size).color(Color::series(0)).opacity(0.5);
        (!values.is_empty()).then(|| {
            Panel::new().x(Axis::time("Origin time")).y(Axis::log(label)).with(dots).with(line)
        })
    };
    let panels: Vec<Panel> = measures.into_iter().filter_map(panel).collect();
    Figure::new(980.0, 260.0 * panels.len().div_ceil(2).max(1) as f64).lettered().grid(2, panels)
}
