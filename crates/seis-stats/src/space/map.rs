use seis_core::{Angle, Length, Moment, check};
use serde::{Deserialize, Serialize};

use crate::catalogue::EARTH_RADIUS_KM;
use crate::magnitude::cell_index;
use crate::{Catalogue, Error};

const MOST_CELLS: usize = 4_000_000;
/// With no size given, the longer side gets this many cells.
const USUAL_CELLS: f64 = 80.0;

/// The weight that a cell keeps when it is averaged with its eight neighbours; 1 is no smoothing.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Smoothing {
    /// For counts: 1/9, the plain mean of nine cells. Dasović et al. (2024) say only "moderate".
    pub counts: f64,
    /// For moment: 0.5, as in that paper.
    pub moment: f64,
}

impl Default for Smoothing {
    fn default() -> Self {
        Self { counts: 1.0 / 9.0, moment: 0.5 }
    }
}

/// Events and their moment on cells that are square at the middle latitude. Smoothing keeps the totals.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Map {
    /// The side of a cell.
    pub cell_km: f64,
    /// The centres of the columns. They rise past 180° where the map crosses the date line.
    pub longitudes_deg: Vec<f64>,
    /// The centres of the rows.
    pub latitudes_deg: Vec<f64>,
    /// The events in each cell, row by row.
    pub counts: Vec<f64>,
    /// Their moment, with each magnitude taken as Mw.
    pub moment_nm: Vec<f64>,
}

/// The outermost cells are empty before smoothing, so nothing spills over the edge.
fn smoothed(values: &[f64], columns: usize, kept: f64) -> Vec<f64> {
    let mut result = vec![0.0; values.len()];
    for (index, value) in values.iter().enumerate().filter(|cell| *cell.1 > 0.0) {
        for neighbour in [index - columns, index, index + columns]
            .into_iter()
            .flat_map(|middle| middle - 1..=middle + 1)
        {
            result[neighbour] += value * if neighbour == index { kept } else { (1.0 - kept) / 8.0 };
        }
    }
    result
}

/// The map of `catalogue`. With no `cell`, the longer side has 80; Dasović et al. (2024) use 0.75 km.
pub fn map(
    catalogue: &Catalogue,
    cell: Option<Length>,
    smoothing: Smoothing,
) -> Result<Map, Error> {
    check::settings(&[
        ("smoothing.counts", Some(smoothing.counts), (0.0, 1.0)),
        ("smoothing.moment", Some(smoothing.moment), (0.0, 1.0)),
    ])?;
    let middle = super::centre(catalogue).ok_or(Error::TooFewEvents {
        what: "a map",
        found: 0,
        needed: 1,
    })?;
    let unwrapped = |longitude: f64| {
        middle.longitude_deg()
            + Angle::degrees(longitude - middle.longitude_deg()).wrapped_signed().as_degrees()
    };
    let events = || {
        catalogue.quakes().iter().filter_map(|quake| {
            quake.epicentre.map(|place| {
                ([unwrapped(place.longitude_deg()), place.latitude_deg()], quake.magnitude)
            })
        })
    };
    let [xs, ys] = [0, 1].map(|axis| {
        events().fold([f64::MAX, f64::MIN], |[low, high], (place, _)| {
            [low.min(place[axis]), high.max(place[axis])]
        })
    });
    let km_per_degree = [(0.5 * (ys[0] + ys[1])).to_radians().cos().max(0.05), 1.0]
        .map(|share| share * EARTH_RADIUS_KM.to_radians());
    let extent_km = ((xs[1] - xs[0]) * km_per_degree[0]).max((ys[1] - ys[0]) * km_per_degree[1]);
    let cell_km = check::within(
        "side of a map's cell (km)",
        cell.map_or((extent_km / USUAL_CELLS).max(0.01), Length::as_km),
        0.001,
        5000.0,
    )?;

    let steps = km_per_degree.map(|km| cell_km / km);
    let index = |value: f64, axis: usize| {
        cell_index(value - [xs[0], ys[0]][axis], steps[axis]) as usize + 1
    };
    let (columns, rows) = (index(xs[1], 0) + 2, index(ys[1], 1) + 2);
    check::count("number of cells of the map", columns.saturating_mul(rows), 1, MOST_CELLS)?;
    let (mut counts, mut moments) = (vec![0.0; columns * rows], vec![0.0; columns * rows]);
    for ([x, y], magnitude) in events() {
        let cell = index(y, 1) * columns + index(x, 0);
        counts[cell] += 1.0;
        moments[cell] +=
            magnitude.and_then(|mw| Moment::from_mw(mw).ok()).map_or(0.0, Moment::as_nm);
    }
    let centres = |first: f64, count: usize, step: f64| {
        (0..count).map(|index| first + (index as f64 - 0.5) * step).collect()
    };
    Ok(Map {
        cell_km,
        longitudes_deg: centres(xs[0], columns, steps[0]),
        latitudes_deg: centres(ys[0], rows, steps[1]),
        counts: smoothed(&counts, columns, smoothing.counts),
        moment_nm: smoothed(&moments, columns, smoothing.moment),
    })
}
