//! The stations and their source time functions.

use seis_core::{Angle, GeoPoint, Length, Wave};
use seis_egf::StationAstf;
use seis_kinematic::line::{DurationFit, LineFit};
use seis_kinematic::{Fits, RecordFit, SecondMoments};
use seis_plot::{Align, Axis, Color, Figure, Labels, Line, Markers, Panel, Shape, Text};

use super::PAGE;

const ROW_HEIGHT: f64 = 38.0;
const MOST_WAVEFORMS: usize = 12;

/// One line of a record section.
struct Row {
    label: String,
    note: String,
    start_s: f64,
    interval_s: f64,
    observed: Vec<f64>,
    modelled: Option<Vec<f64>>,
}

/// Rows from the top down in as many columns as it takes, on one time axis, each scaled to its peak.
fn section(rows: &[Row], columns: usize, axis_label: &str) -> Figure {
    let per_column = rows.len().div_ceil(columns).max(1);
    let start = rows.iter().map(|row| row.start_s).fold(0.0, f64::min);
    let end = rows
        .iter()
        .map(|row| row.start_s + row.interval_s * row.observed.len() as f64)
        .fold(start, f64::max);
    let panel = |(column, rows): (usize, &[Row])| {
        let names =
            rows.iter().enumerate().map(|(index, row)| (0.35 - index as f64, row.label.clone()));
        let y = Axis::linear("").limits(0.8 - per_column as f64, 1.05).ticks(names);
        let mut panel =
            Panel::new().x(Axis::linear(axis_label).limits(start, end + 0.17 * (end - start))).y(y);
        for (index, row) in rows.iter().enumerate() {
            let (low, high) = row
                .observed
                .iter()
                .chain(row.modelled.iter().flatten())
                .fold((0.0f64, 0.0f64), |(low, high), &value| (low.min(value), high.max(value)));
            let line = |samples: &[f64]| {
                Line::sampled(
                    row.start_s,
                    row.interval_s,
                    samples.iter().map(|value| 0.88 * (value - low) / (high - low) - index as f64),
                )
            };
            panel.push(line(&row.observed).color(Color::BLACK).width(1.1).label("Observed"));
            panel = panel.with_all(
                row.modelled
                    .as_deref()
                    .map(|modelled| line(modelled).color(Color::RED).width(1.1).label("Model")),
            );
            panel.push(
                Text::new((end + 0.15 * (end - start), 0.45 - index as f64), &row.note)
                    .align(Align::Right)
                    .size(9.5)
                    .color(Color::GREY),
            );
        }
        if column == 0 && rows.iter().any(|row| row.modelled.is_some()) {
            panel.legend_below()
        } else {
            panel.without_legend()
        }
    };
    let width = if rows.len() > per_column { PAGE } else { PAGE / 2.0 };
    Figure::new(width, 90.0 + ROW_HEIGHT * per_column as f64)
        .row(rows.chunks(per_column).enumerate().map(panel))
}

fn columns_for(rows: usize) -> usize {
    rows.div_ceil(10).clamp(1, 3)
}

fn label(station: &str, wave: Wave, azimuth_deg: Option<f64>) -> String {
    let code = station.rsplit('.').next().unwrap_or(station);
    azimuth_deg.map_or(format!("{code} {wave}"), |azimuth| format!("{code} {wave}\n{azimuth:.0}°"))
}

fn is_shown(astf: &&StationAstf) -> bool {
    astf.accepted || astf.reason_kind == Some(seis_egf::RejectionKind::NoCoordinates)
}

fn label_and_fit(astf: &StationAstf) -> Option<(String, String)> {
    Some((
        label(&astf.station, astf.phase, astf.azimuth_deg),
        format!("{:.0} %", astf.fit_percent?),
    ))
}

/// The sound ASTFs by azimuth, each with its fit in percent.
pub fn astfs(solution: &seis_egf::Solution) -> Figure {
    let row = |astf: &StationAstf| {
        let (pulse, (label, note)) = (astf.function.as_ref()?, label_and_fit(astf)?);
        Some(Row {
            label,
            note,
            start_s: pulse.start_s,
            interval_s: pulse.interval_s,
            observed: pulse.rate_per_s.clone(),
            modelled: None,
        })
    };
    let rows: Vec<Row> = solution.astfs.iter().filter(is_shown).filter_map(row).collect();
    section(&rows, columns_for(rows.len()), "Time (s)")
}

/// The mainshock beside the EGF convolved with the ASTF, at up to twelve stations spread in azimuth.
pub fn waveform_fits(solution: &seis_egf::Solution) -> Figure {
    let row = |astf: &StationAstf| {
        let (fit, interval_s, (label, note)) =
            (astf.waveforms.as_ref()?, astf.function.as_ref()?.interval_s, label_and_fit(astf)?);
        Some(Row {
            label,
            note,
            start_s: 0.0,
            interval_s,
            observed: fit.observed.clone(),
            modelled: Some(fit.modelled.clone()),
        })
    };
    let stride = solution.astfs.iter().filter(is_shown).count().div_ceil(MOST_WAVEFORMS).max(1);
    section(
        &solution.astfs.iter().filter(is_shown).step_by(stride).filter_map(row).collect::<Vec<_>>(),
        2,
        "Time in the window (s)",
    )
}

/// The mainshock beside a model's prediction, in up to twelve windows spread in azimuth, each with
/// its fit in percent.
pub fn record_fits(fits: &[RecordFit]) -> Figure {
    let mut sorted: Vec<&RecordFit> = fits.iter().collect();
    sorted.sort_by(|a, b| a.azimuth_deg.total_cmp(&b.azimuth_deg));
    let row = |fit: &RecordFit| Row {
        label: label(&fit.station, fit.phase, Some(fit.azimuth_deg)),
        note: format!("{:.0} %", fit.fit_percent),
        start_s: 0.0,
        interval_s: fit.interval_s,
        observed: fit.observed.clone(),
        modelled: Some(fit.modelled.clone()),
    };
    let stride = fits.len().div_ceil(MOST_WAVEFORMS).max(1);
    section(
        &sorted.into_iter().step_by(stride).map(row).collect::<Vec<_>>(),
        2,
        "Time in the window (s)",
    )
}

/// The ASTFs by azimuth with a model's over them, each with its R².
pub fn astf_fits(fits: &Fits) -> Figure {
    let mut sorted: Vec<_> = fits.astfs.iter().collect();
    sorted.sort_by(|a, b| a.azimuth_deg.total_cmp(&b.azimuth_deg));
    let row = |fit: &seis_kinematic::AstfFit| Row {
        label: label(&fit.station, fit.phase, Some(fit.azimuth_deg)),
        note: format!("{:.2}", fit.r2),
        start_s: fits.start_s,
        interval_s: fits.interval_s,
        observed: fit.observed_nm_s.clone(),
        modelled: Some(fit.modelled_nm_s.clone()),
    };
    section(
        &sorted.into_iter().map(row).collect::<Vec<_>>(),
        columns_for(fits.astfs.len()),
        "Time (s)",
    )
}

/// The stations around `epicentre`, marked by whether they gave an ASTF.
pub fn station_map(solution: &seis_egf::Solution, epicentre: GeoPoint) -> Figure {
    let mut stations: Vec<(&str, (f64, f64), bool)> = Vec::new();
    for astf in &solution.astfs {
        let place = || {
            epicentre.moved(Angle::degrees(astf.azimuth_deg?), Length::km(astf.distance_km?)).ok()
        };
        match stations.iter_mut().find(|station| station.0 == astf.station) {
            Some(station) => station.2 |= astf.accepted,
            None => stations.extend(place().map(|place| {
                (&*astf.station, (place.longitude_deg(), place.latitude_deg()), astf.accepted)
            })),
        }
    }
    let triangles = |is_used: bool| {
        let places: Vec<(f64, f64)> = stations
            .iter()
            .filter(|station| station.2 == is_used)
            .map(|station| station.1)
            .collect();
        (!places.is_empty()).then(|| Markers::new(places).shape(Shape::Triangle).size(10.0))
    };
    let map = Panel::map()
        .with_all(triangles(true).map(|markers| markers.color(Color::BLUE).label("Gave an ASTF")))
        .with_all(
            triangles(false).map(|markers| markers.color(Color::GREY).hollow().label("Gave none")),
        )
        .with(
            Markers::new([(epicentre.longitude_deg(), epicentre.latitude_deg())])
                .shape(Shape::Star)
                .size(16.0)
                .color(Color::RED)
                .outline(Color::BLACK)
                .label("Mainshock"),
        )
        .with(
            Labels::new(
                stations
                    .iter()
                    .map(|station| (station.1, station.0.rsplit('.').next().unwrap_or(station.0))),
            )
            .size(9.0),
        );
    Figure::new(600.0, 520.0).row([map])
}

/// The ASTFs' durations against azimuth, beside those of the best line source.
pub fn line_source(fit: &LineFit) -> Figure {
    durations(&fit.durations, "Apparent duration (s)", "line source")
}

/// The ASTFs' widths against azimuth, beside those of the best second moments.
pub fn second_moments(moments: &SecondMoments) -> Figure {
    durations(&moments.durations, "Twice the standard deviation (s)", "second moments")
}

fn durations(fits: &[DurationFit], axis_label: &str, model: &str) -> Figure {
    let mut panel = Panel::new()
        .x(Axis::linear("Azimuth (°)").limits(0.0, 360.0).tick_step(45.0))
        .y(Axis::linear(axis_label).min(0.0));
    for (wave, color) in [(Wave::P, Color::BLUE), (Wave::S, Color::RED), (Wave::Love, Color::GREEN)]
    {
        let ours = || fits.iter().filter(move |duration| duration.phase == wave);
        if ours().next().is_some() {
            panel.push(
                Markers::new(ours().map(|it| (it.azimuth_deg, it.observed_s)))
                    .color(color)
                    .label(format!("{wave}, observed")),
            );
            panel.push(
                Markers::new(ours().map(|it| (it.azimuth_deg, it.modelled_s)))
                    .shape(Shape::Plus)
                    .size(8.0)
                    .color(color)
                    .label(format!("{wave}, {model}")),
            );
        }
    }
    Figure::new(600.0, 320.0).row([panel])
}
