//! The figures of the report.

use seis_core::{Time, Trace};
use seis_plot::{Axis, Color, Figure, Line, Panel};

use super::Synthetic;
use crate::figures::PAGE;

/// The three components at one receiver, whose axes are labelled with `unit`.
pub fn seismogram(record: &Synthetic, unit: &str) -> Figure {
    let panel = |(trace, name): (&Trace, &str)| {
        let line = Line::sampled(
            (trace.start() - Time::UNIX_EPOCH).as_s(),
            trace.interval().as_s(),
            trace.samples().iter().copied(),
        );
        let time =
            Axis::linear(if name == "Transverse" { "Time after the origin (s)" } else { "" });
        Panel::new()
            .x(time)
            .y(Axis::linear(format!("{name} ({unit})")))
            .with(line.color(Color::BLACK).width(0.8))
    };
    Figure::new(PAGE, 440.0)
        .grid(1, record.traces.iter().zip(["Up", "Radial", "Transverse"]).map(panel))
}

/// The three components of each record, given with its distance in km: the nearest at the top, and
/// each divided by its own peak. Of over forty, forty are shown, spread evenly.
pub fn section(records: &[(f64, Synthetic)]) -> Figure {
    const MAX_ROWS: usize = 40;
    let mut sorted: Vec<&(f64, Synthetic)> = records.iter().collect();
    sorted.sort_by(|a, b| b.0.total_cmp(&a.0));
    let count = sorted.len().min(MAX_ROWS);
    let rows: Vec<_> =
        (0..count).map(|row| (row as f64, sorted[row * sorted.len() / count])).collect();
    let panel = |(component, name): (usize, &str)| {
        let label = |&(row, (km, record)): &(f64, &(f64, Synthetic))| {
            (row, format!("{}, {km:.0} km", record.station.code))
        };
        let axis = Axis::linear("").limits(-1.0, count as f64).ticks(rows.iter().map(label));
        let mut panel = Panel::new()
            .title(name)
            .x(Axis::linear("Time after the origin (s)"))
            .y(if component == 0 { axis } else { axis.without_tick_labels() });
        for (row, (_, record)) in &rows {
            let (trace, scale) =
                (&record.traces[component], 0.8 / record.peak().max(f64::MIN_POSITIVE));
            let line = Line::sampled(
                (trace.start() - Time::UNIX_EPOCH).as_s(),
                trace.interval().as_s(),
                trace.samples().iter().map(|sample| row + scale * sample),
            );
            panel.push(line.color(Color::BLACK).width(0.7));
        }
        panel
    };
    Figure::new(PAGE, 140.0 + 30.0 * count as f64)
        .row(["Up", "Radial", "Transverse"].into_iter().enumerate().map(panel))
}
