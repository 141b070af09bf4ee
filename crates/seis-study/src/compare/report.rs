//! The tables and figures of a comparison.

use seis_io::Cell;
use seis_plot::{Axis, Color, Figure, Markers, Panel, Shape};

use super::rounds::Measure;
use super::{Family, Score, Solution, Trial};
use crate::Output;
use crate::figures::PAGE;
use crate::output::{Table, significant};

const SHAPES: [Shape; 6] = [
    Shape::Circle,
    Shape::Square,
    Shape::Triangle,
    Shape::Diamond,
    Shape::TriangleDown,
    Shape::Star,
];

fn scores(solution: &Solution, family: Family) -> impl Iterator<Item = &Score> {
    solution.scores.iter().filter(move |score| score.family == family)
}

/// Both errors of one family against time: small marks for problems, large ones for their medians.
pub fn figure(solution: &Solution, family: Family) -> Figure {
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

pub(super) fn add(output: &mut Output, solution: &Solution) {
    output.title("Solvers on synthetic problems");
    output.paragraph(format!(
        "Every solver of a family meets the same problems. Times are wall times on {} thread(s), \
         and are the only numbers that the seed does not repeat. A few problems rank solvers \
         roughly, and say nothing of real data.",
        solution.threads
    ));
    for &family in Family::ALL.iter().filter(|&&family| scores(solution, family).count() > 0) {
        let names = family.measures().map(|measure| measure.0);
        let shown = |value: Option<f64>| value.map_or("none".into(), |it| significant(it, 2));
        for score in scores(solution, family) {
            let (error, time) = (score.errors.get(names[0]).copied(), score.time_s);
            let unit = match names[0].rsplit('_').next() {
                Some("percent") => " %",
                Some("km") => " km",
                _ => "°",
            };
            let value =
                format!("{}{unit} off, in {} ms", shown(error), shown(time.map(|s| 1e3 * s)));
            output.headline(format!("{family}: {}", score.method), value);
        }
        let title = family.name().replace('_', " ");
        output.heading(title[..1].to_uppercase() + &title[1..]);
        let caption = "Error against time. Small marks are problems, and large ones their medians.";
        output.figure(family.name(), &figure(solution, family), caption);
        let row = |score: &Score| {
            let [first, second] = names.map(|name| Cell::from(score.errors.get(name).copied()));
            let counts = [score.solved, score.failed].map(Cell::from);
            let rest = [first, second, score.evaluations.into(), score.time_s.into()];
            [&[Cell::from(&score.method)][..], &counts, &rest].concat()
        };
        let header = ["method", "solved", "failed", names[0], names[1], "evaluations", "time_s"];
        let table = Table::new(&header, scores(solution, family).map(row));
        output.table(family.name(), &table, "The medians over the problems that each solved.");
    }
}
