//! The figures of a mechanism from waveforms.

use seis_core::Mechanism;
use seis_focal::geometry::Axes;
use seis_focal::waveform::{Component, RecordFit, Solution};
use seis_plot::{Axis, Color, Corner, Figure, Line, Markers, Panel, Rule, Shape, Text};

use super::{Projection, View, beachball};
use crate::Error;
use crate::figures::PAGE;

/// The nearest this many stations are drawn.
const MOST_STATIONS: usize = 30;

/// Each record with its synthetic: a row for each station, the nearest first.
pub fn waveform_fits(solution: &Solution) -> Figure {
    let mut stations: Vec<&RecordFit> = solution.records.iter().collect();
    stations
        .sort_by(|a, b| a.distance_km.total_cmp(&b.distance_km).then(a.station.cmp(&b.station)));
    let stations: Vec<&[&RecordFit]> =
        stations.chunk_by(|a, b| a.station == b.station).take(MOST_STATIONS).collect();
    let mut components: Vec<Component> = solution.records.iter().map(|fit| fit.component).collect();
    components.sort();
    components.dedup();
    let mut figure = Figure::new(PAGE, 130.0 + 90.0 * stations.len() as f64);
    for (row, fits) in stations.iter().enumerate() {
        let peak = fits
            .iter()
            .flat_map(|fit| fit.observed.iter().chain(&fit.modelled))
            .fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
        let panel = |(column, component): (usize, &Component)| {
            let place = format!(
                "{}\n{:.0} km, {:.0}°",
                fits[0].station, fits[0].distance_km, fits[0].azimuth_deg
            );
            let mut panel = Panel::new()
                .x(Axis::linear(if row + 1 == stations.len() {
                    "Time after the origin (s)"
                } else {
                    ""
                }))
                .y(Axis::linear(if column == 0 { place } else { String::new() })
                    .limits(-1.05, 1.45)
                    .without_ticks());
            for fit in fits.iter().filter(|fit| fit.component == *component) {
                let line = |samples: &[f64]| {
                    Line::sampled(
                        fit.start_s,
                        fit.interval_s,
                        samples.iter().map(|sample| sample / peak),
                    )
                };
                panel.push(line(&fit.observed).color(Color::BLACK).width(1.1));
                panel.push(line(&fit.modelled).color(Color::series(1)).width(1.1));
                panel.push(
                    Text::in_corner(
                        Corner::TopLeft,
                        format!("{:.2}, {:+.1} s", fit.correlation, fit.shift_s),
                    )
                    .size(9.0),
                );
            }
            if row == 0 { panel.title(format!("{component:?}")) } else { panel }
        };
        figure = figure.row(components.iter().enumerate().map(panel));
    }
    figure
}

/// The P and T axes of the acceptable mechanisms around the best, and their strikes and rakes.
pub fn acceptable_set(solution: &Solution, projection: Projection) -> Result<Figure, Error> {
    let (view, best) = (View::lower(projection), solution.plane.mechanism()?);
    let axis = || Axis::linear("").limits(-1.06, 1.06);
    let cloud = |of: fn(Axes) -> seis_focal::geometry::Axis| {
        Markers::new(
            solution.acceptable.iter().map(|&member| view.place(of(Axes::of(member)).vector())),
        )
        .size(3.0)
        .opacity(0.6)
    };
    let rim = Line::new((0..=120).map(|step| f64::from(3 * step).to_radians().sin_cos()));
    let sphere = (Panel::new().x(axis()).y(axis()).equal_aspect().frameless().legend_below())
        .with(cloud(|axes| axes.p).color(Color::series(1)).label("P axes"))
        .with(cloud(|axes| axes.t).color(Color::series(0)).label("T axes"))
        .with_all([rim, Line::new(view.planes(best, 60))].map(|line| line.color(Color::BLACK)));
    let both = |member: &Mechanism| {
        [*member, member.auxiliary()]
            .map(|plane| (plane.plane().strike().as_degrees(), plane.rake().as_degrees()))
    };
    let angles = Panel::new()
        .x(Axis::linear("Strike (°)").limits(0.0, 360.0).tick_step(90.0))
        .y(Axis::linear("Rake (°)").limits(-180.0, 180.0).tick_step(90.0))
        .with(Markers::new(solution.acceptable.iter().flat_map(both)).size(3.0).color(Color::GREY))
        .with(Markers::new(both(&best)).shape(Shape::Star).size(11.0).color(Color::BLACK));
    Ok(Figure::new(PAGE, 370.0).lettered().row([sphere, angles]))
}

/// The least misfit against depth, with the mechanism and Mw at each.
pub fn depth_scan(solution: &Solution, projection: Projection) -> Result<Figure, Error> {
    let points = || solution.depths.iter().map(|fit| (fit.depth_km, fit.misfit));
    let (low, high) =
        (solution.misfit, points().fold(solution.threshold, |high, point| point.1.max(high)));
    let misfit =
        Axis::linear("Misfit").limits(low - 0.12 * (high - low), high + 0.18 * (high - low));
    let mut panel = Panel::new()
        .x(Axis::linear("Depth (km)"))
        .y(misfit)
        .with(Rule::at_y(solution.threshold).dashed())
        .with(Line::new(points()).color(Color::GREY));
    for (fit, point) in solution.depths.iter().zip(points()) {
        let color = if fit.depth_km == solution.depth_km.value {
            Color::series(1)
        } else {
            Color::series(0)
        };
        panel.push(beachball(fit.plane.mechanism()?, View::lower(projection), point, 20.0, color));
        panel.push(Text::new(point, format!("{:.2}", fit.mw)).offset(0.0, 18.0).size(9.0));
    }
    Ok(Figure::new(PAGE, 320.0).row([panel]))
}
