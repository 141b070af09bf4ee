//! Maps, sections and neighbours.

use seis_core::{GeoPoint, Length};
use seis_plot::{
    Axis, Bars, Color, ColorScale, Figure, Grid, HeatMap, Labels, Line, Markers, Palette, Panel,
    Rule, Shape, time_value,
};
use seis_stats::Solution;
use seis_stats::cluster::Neighbours;
use seis_stats::space::{self, Map};

use super::{MOST_MARKERS, drawn};
use crate::Error;
use crate::figures::PAGE;
use crate::stats::Section;

/// Smaller density clusters are grey, like the events in none.
const COLOURED_GROUPS: usize = 6;

/// Markers sized by magnitude, for events given by their place in the catalogue.
fn markers(solution: &Solution, points: &[(usize, (f64, f64))]) -> Markers {
    let size = |index: usize| {
        solution.catalogue.quakes()[index].magnitude.map_or(1.5, |magnitude| {
            (2.2 * 1.45_f64.powf(magnitude - solution.mc.used)).clamp(1.5, 14.0)
        })
    };
    Markers::new(points.iter().map(|point| point.1))
        .sizes(points.iter().map(|point| size(point.0)))
        .opacity(0.75)
}

fn by_group(solution: &Solution, points: &[(usize, (f64, f64))]) -> Vec<Markers> {
    let groups = solution.clusters.as_ref().and_then(|clusters| clusters.groups.as_ref());
    let group_of =
        |index: usize| groups?.cluster_of[index].filter(|&group| group < COLOURED_GROUPS);
    let layer = |group: Option<usize>| {
        let members: Vec<_> =
            points.iter().copied().filter(|point| group_of(point.0) == group).collect();
        let markers = (!members.is_empty()).then(|| markers(solution, &members))?;
        Some(match group {
            Some(group) => {
                markers.color(Color::series(group)).label(format!("Group {}", group + 1))
            }
            None => markers.color(Color::GREY),
        })
    };
    [None].into_iter().chain((0..COLOURED_GROUPS).map(Some)).filter_map(layer).collect()
}

fn section_name(index: usize) -> char {
    char::from(b'A' + (index % 26) as u8)
}

/// The epicentres by time and by density cluster, with the lines of `sections`.
pub fn epicentres(solution: &Solution, sections: &[Section]) -> Figure {
    let quakes = solution.catalogue.quakes();
    let point = |index: usize| {
        quakes[index].epicentre.map(|place| (index, (place.longitude_deg(), place.latitude_deg())))
    };
    let points: Vec<_> = drawn(solution).into_iter().filter_map(point).collect();
    let times = points.iter().map(|point| time_value(quakes[point.0].time));
    let main = solution.mainshock.as_ref().and_then(|main| main.epicentre_deg);
    let star = main.map(|[latitude, longitude]| {
        Markers::new([(longitude, latitude)])
            .shape(Shape::Star)
            .size(16.0)
            .color(Color::WHITE)
            .outline(Color::BLACK)
    });
    let ends = |section: &Section| {
        [section.start_deg, section.end_deg].map(|[latitude, longitude]| (longitude, latitude))
    };
    let names = sections.iter().enumerate().flat_map(|(index, section)| {
        ends(section)
            .into_iter()
            .zip(["", "′"])
            .map(move |(end, mark)| (end, format!("{}{mark}", section_name(index))))
    });
    let lines =
        || sections.iter().map(|section| Line::new(ends(section)).color(Color::BLACK).width(1.0));
    let by_time = Panel::map().with(
        markers(solution, &points).colored_by(times, ColorScale::sequential("Time (UTC)").time()),
    );
    let by_cluster = Panel::map().with_all(by_group(solution, &points)).with_all(lines());
    Figure::new(PAGE, 400.0)
        .lettered()
        .row([by_time.with_all(lines()).with(Labels::new(names)).with_all(star), by_cluster])
}

/// The counts and the cumulative moment of a map.
pub fn density(map: &Map) -> Figure {
    let panel = |values: &[f64], label: &str, decades: f64| {
        let columns = map.longitudes_deg.len();
        let grid = Grid::from_fn(
            map.longitudes_deg.iter().copied(),
            map.latitudes_deg.iter().copied(),
            |column, row| values[row * columns + column],
        );
        let (least, most) = values
            .iter()
            .filter(|&&value| value > 0.0)
            .fold((f64::INFINITY, 0.0_f64), |(least, most), &value| {
                (least.min(value), most.max(value))
            });
        let scale = ColorScale::sequential(label).palette(Palette::Magma).reversed().log();
        Panel::map().with(HeatMap::new(
            grid,
            scale.limits(least.min(most / 10.0).max(most / 10_f64.powf(decades)), most),
        ))
    };
    Figure::new(PAGE, 380.0).lettered().row([
        panel(&map.counts, "Events per cell", 4.0),
        panel(&map.moment_nm, "Moment per cell (N m)", 8.0),
    ])
}

/// Vertical sections, and the distribution of depths.
pub fn depths(solution: &Solution, sections: &[Section]) -> Result<Figure, Error> {
    let (catalogue, drawn) = (&solution.catalogue, drawn(solution));
    let depth_axis = || Axis::linear("Depth (km)").reversed();
    let mut panels = Vec::new();
    for (index, section) in sections.iter().enumerate() {
        let [start, end] = [section.start_deg, section.end_deg]
            .map(|[latitude, longitude]| GeoPoint::new(latitude, longitude));
        let (start, end) = (start?, end?);
        let found = space::section(catalogue, start, end, Length::km(section.half_width_km))?;
        let (top, bottom) = found.iter().fold((f64::MAX, 0.5), |(top, bottom), event| {
            (event.depth_km.min(top), event.depth_km.max(bottom))
        });
        let shown = found.iter().filter(|event| drawn.binary_search(&event.index).is_ok());
        let points: Vec<_> =
            shown.map(|event| (event.index, (event.along_km, event.depth_km))).collect();
        let (name, margin) = (section_name(index), 0.5 + 0.05 * (bottom - top).max(0.0));
        let along = Axis::linear(format!("From {name} to {name}′ (km)"))
            .limits(0.0, start.path_to(end).distance.as_km());
        panels.push(
            Panel::new()
                .x(along)
                .y(depth_axis().limits(top.min(bottom) - margin, bottom + margin))
                .with_all(by_group(solution, &points))
                .equal_aspect()
                .without_legend(),
        );
    }
    let deepest = catalogue
        .quakes()
        .iter()
        .filter_map(|quake| quake.depth)
        .fold(0.0, |most, depth| depth.as_km().max(most));
    let slice_km = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0]
        .into_iter()
        .find(|slice| deepest / slice <= 50.0)
        .unwrap_or(20.0);
    let slices = space::depth_histogram(catalogue, Length::km(slice_km))?;
    let bars = Bars::binned(slices.iter().map(|&(top, count)| (top, top + slice_km, count as f64)))
        .horizontal()
        .color(Color::series(0));
    let first = panels
        .drain(..panels.len().min(1))
        .chain([Panel::new()
            .x(Axis::linear("Events"))
            .y(depth_axis())
            .with(bars)
            .relative_width(0.5)])
        .collect::<Vec<_>>();
    Ok(Figure::new(PAGE, 290.0 * (1 + panels.len()) as f64).lettered().row(first).grid(1, panels))
}

/// Rescaled times and distances to the nearest earlier neighbour, and the distribution of their product η.
pub fn neighbours(neighbours: &Neighbours, threshold: f64) -> Figure {
    let links = || neighbours.links.iter().flatten();
    let shown = links().step_by(neighbours.links.len().div_ceil(MOST_MARKERS).max(1));
    let (low, high) = links().fold((threshold / 2.0, threshold / 2.0), |(low, high), link| {
        (link.log10_time.min(low), link.log10_time.max(high))
    });
    let plane = Panel::new()
        .x(Axis::linear("Rescaled time, log₁₀"))
        .y(Axis::linear("Rescaled distance, log₁₀"))
        .with(
            Markers::new(shown.map(|link| (link.log10_time, link.log10_distance)))
                .size(2.5)
                .color(Color::series(0))
                .opacity(0.35),
        )
        .with(
            Line::new([low, high].map(|time| (time, threshold - time)))
                .color(Color::BLACK)
                .dashed(),
        );
    let etas: Vec<f64> = links().map(|link| link.log10_eta()).collect();
    let histogram = Panel::new()
        .x(Axis::linear("log₁₀ η"))
        .y(Axis::linear("Events"))
        .with(Bars::histogram(&etas, 50).color(Color::series(0)))
        .with(Rule::at_x(threshold).color(Color::BLACK).dashed());
    Figure::new(PAGE, 320.0).lettered().row([plane, histogram])
}
