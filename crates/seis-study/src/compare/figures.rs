//! The figure of a comparison.

use seis_plot::{Axis, Color, Figure, Markers, Panel, Shape};

use super::rounds::Measure;
use super::{Family, Score, Solution, Trial};
use crate::figures::PAGE;

const SHAPES: [Shape; 6] = [
    Shape::Circle,
    Shape::Square,
    Shape::Triangle,
    Shape::Diamond,
    Shape::TriangleDown,
    Shape::Star,
];

pub(super) fn scores(solution: &Solution, family: Family) -> impl Iterator<Item = &Score> {
    solution.scores.iter().filter(move |score| score.family == family)
}

/// Both errors of one family against time: small marks for problems, large ones for their medians.
pub fn error_against_time(solution: &Solution, family: Family) -> Figure {
    let panel = |(name, label): Measure, has_legend: bool| {
        let mut panel = Panel::new().x(Axis::log("Time (s)")).y(Axis::linear(label).min(0.0));
        for (index, score) in scores(solution, family).enumerate() {
            let marks = |points: Vec<(f64, f64)>| {
                Markers::new(points).shape(SHAPES[index % SHAPES.len()]).color(Color::series(index))
            };
            let own = |trial: &&Trial| trial.family == family && trial.method == score.method;
            let point = |trial: &Trial| Some((trial.time_s, *trial.errors.get(name)?));
            let points = solution.trials.iter().filter(own).filter_map(point).collect();
            panel.push(marks(points).size(5.0).opacity(0.55));
            let median = score.time_s.zip(score.errors.get(name).copied());
            let median = marks(median.into_iter().collect()).size(11.0).outline(Color::BLACK);
            panel.push(if has_legend { median.label(&score.method) } else { median });
        }
        panel.legend_below()
    };
    let [first, second] = family.measures();
    Figure::new(PAGE, 370.0).lettered().row([panel(first, true), panel(second, false)])
}
