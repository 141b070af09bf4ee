use seis_core::Moment;
use seis_focal::coulomb::{Optimal, Receiver};
use seis_io::{Cell, CsvWriter};

use super::{Choices, Node, Scene, Sheet, Solution, Target, figures};
use crate::Output;
use crate::output::{Table, significant};

#[rustfmt::skip]
const HEADER: [&str; 10] = [
    "east_km", "north_km", "depth_km", "coulomb_mpa", "shear_mpa", "unclamping_mpa", "strike", "dip", "rake", "on_edge",
];

fn cells(node: &Node) -> Vec<Cell> {
    let angle = |degrees: f64| (degrees * 1e4).round() / 1e4;
    let values = node.change.map(|change| {
        let fault = change.receiver;
        [
            change.coulomb_mpa,
            change.shear_mpa,
            change.unclamping_mpa,
            angle(fault.strike_deg),
            angle(fault.dip_deg),
            angle(fault.rake_deg),
        ]
    });
    let numbers = [node.east_km, node.north_km, node.depth_km]
        .map(Some)
        .into_iter()
        .chain(values.map_or([None; 6], |values| values.map(Some)));
    numbers.map(Cell::from).chain([node.change.is_none().into()]).collect()
}

fn csv(sheet: &Sheet) -> String {
    let mut csv = CsvWriter::new(HEADER);
    sheet.nodes.iter().for_each(|node| csv.row(cells(node)));
    csv.finish()
}

fn table(targets: &[Target]) -> Table {
    let row = |target: &Target| {
        [vec![target.name.as_str().into(), target.plane.into()], cells(&target.node)].concat()
    };
    Table::new(&[&["name", "plane"][..], &HEADER].concat(), targets.iter().map(row))
}

pub(super) fn write(output: &mut Output, settings: &Choices, scene: &Scene, solution: &Solution) {
    let (faults, targets) =
        (scene.problem.faults(), solution.faults.iter().chain(&solution.events));
    let receiver = match scene.receiver {
        Receiver::Given(fault) => format!("faults of {fault:.0}"),
        Receiver::Optimal(Optimal::Normal) => "optimal normal faults".into(),
        Receiver::Optimal(Optimal::Thrust) => "optimal thrust faults".into(),
        _ => "optimal strike-slip faults".into(),
    };
    let level = settings.max_depth_km.map_or(format!("at {:.1} km", scene.depth_km), |deepest| {
        format!("at its greatest between 0 and {deepest} km")
    });
    output.title("Coulomb stress change");
    let magnitude = Moment::from_nm(solution.moment_nm)
        .map_or(String::new(), |moment| format!(", Mw {:.2}", moment.as_mw()));
    let plural = if faults.len() == 1 { "" } else { "s" };
    output.headline(
        "Source",
        format!(
            "{} N m{magnitude}, on {} rectangle{plural}",
            significant(solution.moment_nm, 3),
            faults.len()
        ),
    );
    output.headline("Receivers", format!("{receiver}, with a friction of {}", solution.friction));
    let values = || solution.map.nodes.iter().filter_map(|node| Some(node.change?.coulomb_mpa));
    if let Some((least, most)) = values().reduce(f64::min).zip(values().reduce(f64::max)) {
        output.headline(
            "Map",
            format!("{} to {} MPa {level}", significant(least, 3), significant(most, 3)),
        );
    }
    let events: Vec<&[Target]> =
        solution.events.chunk_by(|_, next| next.plane == Some(2)).collect();
    if !events.is_empty() {
        let is_loaded =
            |target: &Target| target.node.change.is_some_and(|change| change.coulomb_mpa > 0.0);
        let (any, all) = (
            events.iter().filter(|planes| planes.iter().any(is_loaded)),
            events.iter().filter(|planes| planes.iter().all(is_loaded)),
        );
        output.headline(
            "Events",
            format!(
                "of {}, {} are nearer failure on a plane, and {} on every plane",
                events.len(),
                any.count(),
                all.count()
            ),
        );
    }
    let nodes = solution
        .map
        .nodes
        .iter()
        .chain(&solution.section.nodes)
        .chain(targets.map(|target| &target.node));
    let on_edges = nodes.filter(|node| node.change.is_none()).count();
    if on_edges > 0 {
        output.warn("on_fault_edge", format!("{on_edges} receivers lie on the edge of a source, where the stress is infinite; they have no value, and are marked on_edge"));
    }

    let [x0, y0, x1, y1, ..] = scene.section_km;
    let (ends, is_optimal) = ([(x0, y0), (x1, y1)], settings.optimal.is_some());
    let strikes = if is_optimal { " Short lines are the receivers' strikes." } else { "" };
    let caption = format!(
        "The change on {receiver}, {level}. Red is nearer failure. The source is outlined, and the dashed line is the section.{strikes}"
    );
    output.figure(
        "map",
        &figures::map(&solution.map, faults, &solution.events, Some(ends), is_optimal),
        caption,
    );
    let caption = format!(
        "The change in a section from {x0:.1} km east, {y0:.1} km north to {x1:.1} km east, {y1:.1} km north. Black lines are where it cuts the source."
    );
    output.figure("section", &figures::section(&solution.section, faults, ends), caption);
    output.file("grid.csv", csv(&solution.map));
    output.file("section.csv", csv(&solution.section));
    if !solution.faults.is_empty() {
        output.table(
            "faults",
            &table(&solution.faults),
            "The change at the middle of each listed fault that does not slip.",
        );
    }
    if !solution.events.is_empty() {
        output.table(
            "events",
            &table(&solution.events),
            "The change on each event's nodal planes, or on the map's receiver if it has none.",
        );
    }
}
