//! The summary and tables of a comparison.

use seis_io::Cell;

use super::figures::{error_against_time, scores};
use super::{Family, Score, Solution};
use crate::Output;
use crate::output::{Table, significant};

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
        output.figure(family.name(), &error_against_time(solution, family), caption);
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
