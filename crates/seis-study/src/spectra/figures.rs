//! The figures of the report.

use seis_egf::energy::{Budget, Observed, StationSpectrum};
use seis_plot::{Axis, Color, Corner, Figure, Line, Markers, Panel, Rule, Shape, Text};

use crate::figures::PAGE;
pub use crate::figures::source_spectra;

/// The nearest this many stations are drawn.
pub(super) const MAX_STATIONS: usize = 36;
const COLUMNS: usize = 3;

/// The stations that have a spectrum, the nearest first.
fn nearest(budget: &Budget) -> Vec<(&StationSpectrum, &Observed)> {
    let mut stations: Vec<_> =
        budget.stations.iter().filter_map(|it| Some((it, it.observed.as_ref()?))).collect();
    stations
        .sort_by(|a, b| a.0.distance_km.unwrap_or(0.0).total_cmp(&b.0.distance_km.unwrap_or(0.0)));
    stations.truncate(MAX_STATIONS);
    stations
}

fn label(station: &StationSpectrum) -> String {
    let distance = crate::output::significant(station.distance_km.unwrap_or(0.0), 2);
    let verdict = if station.rejection.is_some() { ", left out" } else { "" };
    format!("{}, {distance} km{verdict}", station.station)
}

/// Each station's displacement spectrum, with its noise and the event's fit.
pub fn station_spectra(budget: &Budget) -> Figure {
    let stations = nearest(budget);
    let panel = |(index, (station, observed)): (usize, &(&StationSpectrum, &Observed))| {
        let line = |amplitudes: &[f64]| {
            Line::new(observed.frequency_hz.iter().copied().zip(amplitudes.iter().copied()))
        };
        let drawn =
            observed.displacement_m_s.iter().chain(observed.fitted.iter().map(|point| &point.1));
        let (low, high) =
            drawn.fold((f64::MAX, 0.0f64), |(low, high), &it| (low.min(it), high.max(it)));
        let low = observed.noise_m_s.iter().fold(low, |low, &it| low.min(it)).max(low / 1e3);
        // The top sixth is left to the text.
        let limits = (low / 2.0, high * (high / low).powf(0.2).max(2.0));
        let mut panel = Panel::new()
            .title(label(station))
            .x(Axis::log(if index + COLUMNS >= stations.len() { "Frequency (Hz)" } else { "" }))
            .y(Axis::log(if index % COLUMNS == 0 { "Displacement (m s)" } else { "" })
                .limits(limits.0, limits.1))
            .with(line(&observed.noise_m_s).color(Color::GREY).dotted().label("Noise"))
            .with(line(&observed.displacement_m_s).color(Color::BLACK).label("S"))
            .with(
                Line::new(observed.fitted.iter().copied())
                    .color(Color::RED)
                    .width(1.6)
                    .label("Fit"),
            );
        if let Some((mw, t_star_s)) = station.mw.zip(station.t_star_s) {
            panel.push(
                Text::in_corner(Corner::TopRight, format!("Mw {mw:.2}, t* {t_star_s:.3} s"))
                    .size(9.0),
            );
        }
        if index == 0 { panel } else { panel.without_legend() }
    };
    let rows = stations.len().div_ceil(COLUMNS).max(1);
    Figure::new(PAGE, 30.0 + 200.0 * rows as f64)
        .grid(COLUMNS, stations.iter().enumerate().map(panel))
}

/// Each station's Mw and t* against its distance.
pub fn by_distance(budget: &Budget) -> Figure {
    let panel = |name: &str, of: fn(&StationSpectrum) -> Option<f64>| {
        let points = |is_used: bool| -> Vec<(f64, f64)> {
            let stations = budget.stations.iter().filter(|it| it.rejection.is_none() == is_used);
            stations.filter_map(|it| it.distance_km.zip(of(it))).collect()
        };
        let mut panel = Panel::new()
            .x(Axis::linear("Distance from the hypocentre (km)").min(0.0))
            .y(Axis::linear(name))
            .with(Markers::new(points(true)).color(Color::BLACK));
        if !points(false).is_empty() {
            panel.push(
                Markers::new(points(false)).shape(Shape::Cross).color(Color::RED).label("Left out"),
            );
        }
        panel
    };
    Figure::new(PAGE, 300.0).lettered().row([
        panel("Mw", |it| it.mw)
            .with(Rule::span_y(budget.mw.low, budget.mw.high).color(Color::BLUE).opacity(0.12))
            .with(Rule::at_y(budget.mw.value).color(Color::BLUE).dashed()),
        panel("t* at 1 Hz (s)", |it| it.t_star_s).without_legend(),
    ])
}

/// Each station's record, with its windows. A budget that was read from a file has the windows only.
pub fn windows(budget: &Budget) -> Figure {
    const COLUMNS: usize = 2;
    let stations = nearest(budget);
    let panel = |(index, (station, observed)): (usize, &(&StationSpectrum, &Observed))| {
        let span =
            |[from, to]: [f64; 2], color: Color| Rule::span_x(from, to).color(color).opacity(0.15);
        let mut panel = Panel::new()
            .x(Axis::linear(if index + COLUMNS >= stations.len() {
                "Time after the origin (s)"
            } else {
                ""
            }))
            .y(Axis::linear("").limits(-1.05, 1.5).without_ticks())
            .with_all(observed.noise_window_s.map(|window_s| span(window_s, Color::GREY)))
            .with(span(observed.window_s, Color::BLUE));
        if let Some(record) = &observed.record {
            let peak =
                record.velocity_m_s.iter().fold(f64::MIN_POSITIVE, |peak, it| peak.max(it.abs()));
            let scaled = record.velocity_m_s.iter().map(|velocity| velocity / peak);
            panel.push(
                Line::sampled(record.start_s, record.interval_s, scaled)
                    .color(Color::BLACK)
                    .width(0.6),
            );
        }
        panel.with(Text::in_corner(Corner::TopLeft, label(station)).size(10.0))
    };
    let rows = stations.len().div_ceil(COLUMNS).max(1);
    Figure::new(PAGE, 40.0 + 115.0 * rows as f64)
        .grid(COLUMNS, stations.iter().enumerate().map(panel))
}
