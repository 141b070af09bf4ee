//! Maps and sections of Coulomb stress change.

use seis_core::summary::quantile;
use seis_core::{Angle, Mechanism};
use seis_focal::coulomb::Dislocation;
use seis_plot::{Axis, Color, ColorScale, Figure, Grid, HeatMap, Line, Markers, Panel};

use super::{Sheet, Target};
use crate::focal::figures::{Projection, View, beachball};

const BREAK: (f64, f64) = (f64::NAN, f64::NAN);
/// More events than this are drawn as dots.
const MOST_BEACHBALLS: usize = 60;

/// The colours saturate where a tenth of the nodes lie, since the stress at a fault has no bound.
fn colours(sheet: &Sheet) -> HeatMap {
    let values: Vec<f64> = sheet
        .nodes
        .iter()
        .map(|node| node.change.map_or(f64::NAN, |change| change.coulomb_mpa))
        .collect();
    let sizes: Vec<f64> =
        values.iter().filter(|value| value.is_finite()).map(|value| value.abs()).collect();
    let limit = quantile(&sizes, 0.9).filter(|&limit| limit > 0.0).unwrap_or(1.0);
    let value = |column: usize, row: usize| {
        values.get(column * sheet.rows_km.len() + row).copied().unwrap_or(f64::NAN)
    };
    let grid =
        Grid::from_fn(sheet.columns_km.iter().copied(), sheet.rows_km.iter().copied(), value);
    HeatMap::new(grid, ColorScale::diverging("Coulomb stress change (MPa)").limits(-limit, limit))
        .smooth()
}

/// A black line on a white one, which shows on the darkest colours.
fn cased(points: impl Iterator<Item = (f64, f64)>, width: f64) -> [Line; 2] {
    let line = Line::new(points);
    [line.clone().color(Color::WHITE).width(2.4 * width), line.color(Color::BLACK).width(width)]
}

fn axis(label: &str, values: &[f64]) -> Axis {
    match values {
        [first, .., last] => Axis::linear(label).limits(*first, *last),
        _ => Axis::linear(label),
    }
}

/// A map with the source, the events, the line of a section and, if asked, the receivers' strikes.
pub fn map(
    sheet: &Sheet,
    faults: &[Dislocation],
    events: &[Target],
    section: Option<[(f64, f64); 2]>,
    with_strikes: bool,
) -> Figure {
    let outline = |fault: &Dislocation| {
        let corners = fault.corners_m().map(|corner| (corner.y / 1e3, corner.x / 1e3));
        corners.into_iter().chain([corners[0], BREAK])
    };
    let mut panel = (Panel::new()
        .x(axis("East (km)", &sheet.columns_km))
        .y(axis("North (km)", &sheet.rows_km)))
    .equal_aspect()
    .with(colours(sheet))
    .with_all(cased(faults.iter().flat_map(outline), if faults.len() > 20 { 0.4 } else { 1.0 }))
    .with_all(section.map(|ends| Line::new(ends).color(Color::BLACK).width(0.8).dashed()));
    if let (true, [west, .., east], rows @ 1..) =
        (with_strikes, &sheet.columns_km[..], sheet.rows_km.len())
    {
        let (arm, every) = ((east - west) / 80.0, sheet.columns_km.len().div_ceil(20));
        let chosen =
            sheet.nodes.chunks(rows).step_by(every).flat_map(|column| column.iter().step_by(every));
        let tick = |node: &super::Node| {
            let (sin, cos) = Angle::degrees(node.change?.receiver.strike_deg).sin_cos();
            Some([
                (node.east_km - arm * sin, node.north_km - arm * cos),
                (node.east_km + arm * sin, node.north_km + arm * cos),
                BREAK,
            ])
        };
        panel.push(Line::new(chosen.filter_map(tick).flatten()).color(Color::BLACK).width(0.6));
    }
    let (firsts, mut dots) = (events.iter().filter(|target| target.plane != Some(2)), Vec::new());
    let is_sparse = firsts.clone().count() <= MOST_BEACHBALLS;
    for Target { plane, node, .. } in firsts {
        let point = (node.east_km, node.north_km);
        let mechanism: Option<Mechanism> =
            plane.and(node.change).and_then(|change| change.receiver.mechanism().ok());
        match mechanism.filter(|_| is_sparse) {
            Some(mechanism) => panel.push(beachball(
                mechanism,
                View::lower(Projection::EqualArea),
                point,
                18.0,
                Color::BLACK,
            )),
            None => dots.push(point),
        }
    }
    Figure::new(680.0, 580.0).row([panel.with(Markers::new(dots).size(3.0).color(Color::BLACK))])
}

/// A section between two points, east and north in km, with the lines in which it cuts the source.
pub fn section(sheet: &Sheet, faults: &[Dislocation], [start, end]: [(f64, f64); 2]) -> Figure {
    let (north, east) = (end.1 - start.1).atan2(end.0 - start.0).sin_cos();
    let cut = |fault: &Dislocation| {
        let corners = fault.corners_m().map(|corner| {
            let (x, y) = (corner.y / 1e3 - start.0, corner.x / 1e3 - start.1);
            (x * east + y * north, corner.z / 1e3, y * east - x * north)
        });
        let crossing = move |side: usize| {
            let (from, to) = (corners[side], corners[(side + 1) % 4]);
            let share = from.2 / (from.2 - to.2);
            (0.0..=1.0)
                .contains(&share)
                .then_some((from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)))
        };
        (0..4).filter_map(crossing).chain([BREAK])
    };
    let panel = (Panel::new().x(axis("Distance along the section (km)", &sheet.columns_km)))
        .y(axis("Depth (km)", &sheet.rows_km).reversed())
        .equal_aspect()
        .with(colours(sheet))
        .with_all(cased(faults.iter().flat_map(cut), 1.5));
    Figure::new(760.0, 440.0).row([panel])
}
