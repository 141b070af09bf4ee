//! The figure of the report.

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
