//! The summary, figures and tables of a search.

use seis_core::{Frequency, Seconds, Time, Trace};
use seis_egf::Records;
use seis_egf::matched_filter::{Plan, TemplateWindow};
use seis_io::Cell;
use seis_plot::{
    Axis, Color, ColorScale, Corner, Figure, Line, Markers, Panel, Rule, Shape, Text, time_value,
};
use seis_signal::Butterworth;

use super::candidates::{Cut, template_folder};
use super::{Found, Solution};
use crate::Output;
use crate::figures::PAGE;
use crate::output::{Table, significant};

/// A figure has at most this many panels of waveforms.
const MAX_PANELS: usize = 24;
/// An EGF is at least this much smaller in log₁₀ of amplitude, or its own source shows.
const MIN_SIZE_GAP: f64 = 0.7;
const COLUMNS: usize = 2;
/// This share of a window's length is drawn on each side of it.
const SURROUND: f64 = 0.25;

/// The window that stands highest above its noise. A plan has at least one.
pub(super) fn clearest(plan: &Plan) -> &TemplateWindow {
    let snr = |window: &TemplateWindow| window.snr.unwrap_or(0.0);
    plan.windows
        .iter()
        .fold(&plan.windows[0], |best, next| if snr(next) > snr(best) { next } else { best })
}

/// The record around `window`, moved back by `delay`, in the band and divided by its peak, against
/// the time from `zero`.
fn waveform(
    trace: &Trace,
    window: &TemplateWindow,
    delay: Seconds,
    band_hz: [f64; 2],
    zero: Time,
) -> Option<Line> {
    let [low, high] = band_hz.map(Frequency::hz);
    let (around, run_in) = ((window.to - window.from) * SURROUND, Seconds::new(5.0 / low.as_hz()));
    let (from, to) = (window.from + delay - around, window.to + delay + around);
    let mut filtered = trace.cut(from - run_in, to)?;
    let first = filtered.samples()[0];
    filtered.samples_mut().iter_mut().for_each(|sample| *sample -= first);
    Butterworth::band_pass(4, low, high, trace.rate()).ok()?.apply(filtered.samples_mut());
    let shown = filtered.cut(from, to)?;
    let peak = shown.samples().iter().fold(f64::MIN_POSITIVE, |peak, it| peak.max(it.abs()));
    let scaled = shown.samples().iter().map(|sample| sample / peak);
    Some(
        Line::sampled((shown.start() - delay - zero).as_s(), shown.interval().as_s(), scaled)
            .width(0.7),
    )
}

fn template_line(
    records: &Records,
    window: &TemplateWindow,
    band_hz: [f64; 2],
    zero: Time,
) -> Option<Line> {
    let holds = |trace: &&Trace| {
        trace.end() > window.from
            && trace.start() < window.to
            && trace.id().to_string() == window.channel
    };
    waveform(records.traces().iter().find(holds)?, window, Seconds::ZERO, band_hz, zero)
}

/// Panels of waveforms, each with its label.
fn sheet(panels: Vec<(String, Panel)>, axis: &str) -> Figure {
    let (count, columns) = (panels.len(), COLUMNS.min(panels.len()));
    let finish = |(index, (label, panel)): (usize, (String, Panel))| {
        panel
            .x(Axis::linear(if index + columns >= count { axis } else { "" }))
            .y(Axis::linear("").limits(-1.05, 1.6).without_ticks())
            .with(Text::in_corner(Corner::TopLeft, label).size(10.0))
    };
    Figure::new(PAGE, 45.0 + 115.0 * count.div_ceil(columns) as f64)
        .grid(columns, panels.into_iter().enumerate().map(finish))
}

fn template_figure(records: &Records, plan: &Plan) -> Figure {
    let panel = |window: &TemplateWindow| {
        let [from, to] = [window.from, window.to].map(|time| (time - plan.start()).as_s());
        let line = template_line(records, window, plan.band_hz, plan.start())
            .map(|it| it.color(Color::BLACK));
        let panel = Panel::new()
            .with(Rule::span_x(from, to).color(Color::BLUE).opacity(0.15))
            .with_all(line);
        (window.channel.clone(), panel)
    };
    sheet(
        plan.windows.iter().take(MAX_PANELS).map(panel).collect(),
        "Time from the earliest window (s)",
    )
}

fn candidates_figure(records: &Records, plan: &Plan, cuts: &[Cut]) -> Figure {
    let window = clearest(plan);
    let panel = |Cut { found, trace }: &Cut| {
        let own = trace.as_ref().and_then(|it| {
            waveform(it, window, Seconds::new(found.delay_s), found.band_hz, window.from)
        });
        let panel = Panel::new()
            .with_all(
                template_line(records, window, found.band_hz, window.from)
                    .map(|it| it.color(Color::ORANGE)),
            )
            .with_all(own.map(|it| it.color(Color::BLACK)));
        (format!("{:.0}, correlation {:.2}", found.time, found.correlation), panel)
    };
    sheet(cuts.iter().take(MAX_PANELS).map(panel).collect(), "Time in the window (s)")
}

/// The detections over the whole span, so that quiet times show too.
fn detections_figure(solution: &Solution) -> Figure {
    let point = |found: &Found| (time_value(found.time), found.correlation);
    let others = || solution.detections.iter().filter(|found| !found.is_template);
    let margin = (solution.end - solution.start) * 0.02;
    let first =
        solution.detections.first().map_or(solution.start, |it| it.time.min(solution.start));
    let mut panel = Panel::new()
        .x(Axis::time("Time (UTC)")
            .limits(time_value(first - margin), time_value(solution.end + margin)))
        .y(Axis::linear("Mean correlation").limits(0.0, 1.05));
    if others().next().is_some() {
        let (sizes, scale) = (
            others().map(|it| it.magnitude_difference),
            ColorScale::sequential("Amplitude over the template's (log₁₀)"),
        );
        panel.push(
            Markers::new(others().map(point))
                .size(8.0)
                .outline(Color::BLACK)
                .colored_by(sizes, scale),
        );
    }
    if let Some(own) = solution.detections.iter().find(|found| found.is_template) {
        panel.push(
            Markers::new([point(own)])
                .shape(Shape::Star)
                .size(13.0)
                .color(Color::RED)
                .label("Template"),
        );
    }
    Figure::new(PAGE, 320.0).row([panel.legend_below()])
}

pub(super) fn add(output: &mut Output, solution: &Solution, records: &Records, cuts: &[Cut]) {
    let (plan, count) = (
        solution.template.first(),
        solution.detections.iter().filter(|it| !it.is_template).count(),
    );
    let band = |plan: &Plan| plan.band_hz.map(|hz| significant(hz, 2)).join("–");
    let bands: Vec<String> = solution.template.plans().iter().map(band).collect();
    output.headline(
        "Template",
        format!("{} channels, at {} Hz", plan.windows.len(), bands.join(", ")),
    );
    output.headline(
        "Searched",
        format!(
            "{} hours, from {:.0} to {:.0}",
            significant(solution.recorded_h, 3),
            solution.start,
            solution.end
        ),
    );
    let itself = if count < solution.detections.len() { ", and the template itself" } else { "" };
    output.headline("Detections", format!("{count}{itself}"));
    if let Some(Cut { found, .. }) = cuts.first() {
        output.headline(
            "Best",
            format!(
                "{:.2}, correlation {:.2}, {:+.1} in magnitude",
                found.time, found.correlation, found.magnitude_difference
            ),
        );
        let is_small = |cut: &&Cut| cut.found.magnitude_difference < -MIN_SIZE_GAP;
        let advice = match cuts.iter().find(is_small).and_then(|cut| cut.found.candidate.as_ref()) {
            Some(id) => format!(
                "in the output folder, run: seis egf --main {} --egf candidates/{id}",
                template_folder(records)
            ),
            None => "none is small enough to serve the template as an EGF".into(),
        };
        output.headline("Cut out", format!("{}; {advice}", cuts.len()));
    }

    output.heading("Detections");
    output.figure(
        "detections",
        &detections_figure(solution),
        "Each detection's mean correlation with the template, coloured by its size.",
    );
    let row = |found: &Found| {
        [
            Cell::from(found.time.to_string()),
            found.correlation.into(),
            found.channels.into(),
            found.band_hz[0].into(),
            found.band_hz[1].into(),
            found.magnitude_difference.into(),
            found.magnitude.into(),
            found.delay_s.into(),
            if found.is_template { Some("template") } else { found.candidate.as_deref() }.into(),
        ]
    };
    let header = [
        "time",
        "correlation",
        "channels",
        "low_hz",
        "high_hz",
        "magnitude_difference",
        "magnitude",
        "delay_s",
        "candidate",
    ];
    let meaning = if records.event().time.is_some() {
        "origin time"
    } else {
        "time that answers to the template's first sample"
    };
    output.table(
        "detections",
        &Table::new(&header, solution.detections.iter().map(row)),
        &format!("The detections, each by its {meaning}."),
    );
    if !cuts.is_empty() {
        let caption = format!(
            "The candidates (black) over the template (orange) on {}, each in the band that found it and divided by its peak.",
            clearest(plan).channel
        );
        output.figure("candidates", &candidates_figure(records, plan, cuts), caption);
    }
    output.heading("Template");
    output.figure(
        "template",
        &template_figure(records, plan),
        "The template's channels in its highest band, with their windows shaded.",
    );
    crate::findings::add_table(output, &plan.findings);
}
