//! The search for an EGF.

use seis_egf::matched_filter;
use seis_egf::selection::Ranking;
use seis_plot::{Axis, Bars, Color, ColorScale, Figure, Markers, Panel, time_value};

const MOST_CANDIDATES: usize = 30;

/// The best candidates' mean correlation with the mainshock, and that of each channel.
pub fn ranking(ranking: &Ranking) -> Figure {
    let shown = || (0..).map(f64::from).zip(ranking.candidates.iter().take(MOST_CANDIDATES));
    let panel = Panel::new()
        .x(Axis::linear(format!("Correlation at {:.2}–{:.2} Hz", ranking.min_hz, ranking.max_hz))
            .limits(0.0, 1.0))
        .y(Axis::categories("Candidate", shown().map(|(_, candidate)| candidate.egf.clone()))
            .reversed())
        .with(
            Bars::new(shown().filter_map(|(y, candidate)| Some((y, candidate.correlation?))), 0.7)
                .horizontal()
                .color(Color::SKY)
                .label("Mean"),
        )
        .with(
            Markers::new(shown().flat_map(|(y, candidate)| {
                candidate.channels.iter().map(move |channel| (channel.1, y))
            }))
            .size(3.5)
            .color(Color::BLACK)
            .label("Channels"),
        );
    Figure::new(520.0, 90.0 + 20.0 * shown().count() as f64).row([panel.legend_below()])
}

/// A matched filter's detections through time, coloured by their size.
pub fn detections(solution: &matched_filter::Solution) -> Figure {
    let points = Markers::new(
        solution
            .detections
            .iter()
            .map(|detection| (time_value(detection.time), detection.correlation)),
    );
    let sizes = solution.detections.iter().map(|detection| detection.magnitude_difference);
    let panel = Panel::new().y(Axis::linear("Mean correlation").limits(0.0, 1.05));
    let panel = if solution.detections.is_empty() {
        // There is no time to put on the axis.
        panel.x(Axis::categories("No detection", Vec::<String>::new()))
    } else {
        let scale = ColorScale::sequential("Amplitude over the template's (log₁₀)");
        let points = points.size(8.0).outline(Color::BLACK).colored_by(sizes, scale);
        panel.x(Axis::time("Time (UTC)")).with(points)
    };
    Figure::new(super::PAGE, 300.0).row([panel])
}
