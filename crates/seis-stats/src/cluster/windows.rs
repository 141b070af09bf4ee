use std::collections::HashMap;

use seis_core::{Length, Seconds, check};
use serde::{Deserialize, Serialize};

use super::{Point, points};
use crate::catalogue::{chord_of, chord_squared};
use crate::{Catalogue, Error};

/// The radius that the established programs use, so that events on a window's edge agree with theirs.
const EARTH_RADIUS_KM: f64 = 6371.227;
/// The side of a cell of the spatial index, on the unit sphere: 40 km.
const CELL: f64 = 40.0 / EARTH_RADIUS_KM;
/// Looking up one cell costs about as much as testing this many events.
const EVENTS_PER_LOOKUP: f64 = 30.0;

/// How far in space and time a mainshock claims other events, as van Stiphout et al. (2012) fit them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Windows {
    /// Gardner & Knopoff (1974).
    #[default]
    GardnerKnopoff,
    /// Uhrhammer (1986).
    Uhrhammer,
    /// Grünthal's, for central Europe. They are not defined below magnitude 0, and keep their size there.
    Gruenthal,
}

impl Windows {
    /// The radius and the duration for `magnitude`.
    pub fn at(self, magnitude: f64) -> (Length, Seconds) {
        let (m, power) = (magnitude, |exponent: f64| (std::f64::consts::LN_10 * exponent).exp());
        let (km, days) = match self {
            Self::GardnerKnopoff => (
                power(0.1238 * m + 0.983),
                power(if m < 6.5 { 0.5409 * m - 0.547 } else { 0.032 * m + 2.7389 }),
            ),
            Self::Uhrhammer => ((0.804 * m - 1.024).exp(), (1.235 * m - 2.87).exp()),
            Self::Gruenthal => {
                let days = if m < 6.5 {
                    ((0.62 + 17.32 * m.max(0.0)).sqrt() - 3.95).exp()
                } else {
                    power(2.8 + 0.024 * m)
                };
                ((1.77 + (0.037 + 1.02 * m.max(0.0)).sqrt()).exp(), days)
            }
        };
        (Length::km(km), Seconds::days(days))
    }
}

/// Mainshocks and the events that they claim.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Declustered {
    /// For each event, the place in the catalogue of its mainshock, which for a mainshock is its own.
    pub mainshock_of: Vec<Option<usize>>,
}

impl Declustered {
    /// Whether the event at `index` is a mainshock.
    pub fn is_mainshock(&self, index: usize) -> bool {
        self.mainshock_of.get(index) == Some(&Some(index))
    }

    /// The number of mainshocks.
    pub fn mainshocks(&self) -> usize {
        (0..self.mainshock_of.len()).filter(|&index| self.is_mainshock(index)).count()
    }
}

fn cell_of(coordinate: f64) -> i32 {
    (coordinate / CELL).floor() as i32
}

fn by_cell(points: &[Point]) -> HashMap<[i32; 3], Vec<Point>> {
    let mut cells: HashMap<[i32; 3], Vec<Point>> = HashMap::new();
    points
        .iter()
        .for_each(|point| cells.entry(point.position.map(cell_of)).or_default().push(*point));
    cells
}

fn between(points: &[Point], from: f64, to: f64) -> &[Point] {
    let later = &points[points.partition_point(|point| point.day < from)..];
    // Most windows are short, so their end is sought near their start.
    let mut reach = 1;
    while later.get(reach).is_some_and(|point| point.day <= to) {
        reach *= 2;
    }
    &later[..later[..reach.min(later.len())].partition_point(|point| point.day <= to)]
}

/// Declusters by windows (Gardner & Knopoff 1974).
///
/// From the largest event down, the earlier of equals first, each that is not
/// yet claimed becomes a mainshock and claims the unclaimed events in its window. The window reaches
/// `foreshock_fraction` of its duration into the past. Distances are epicentral.
pub fn gardner_knopoff(
    catalogue: &Catalogue,
    windows: Windows,
    foreshock_fraction: f64,
) -> Result<Declustered, Error> {
    check::within("foreshock fraction", foreshock_fraction, 0.0, 1.0)?;
    let points = points(catalogue);
    let mut order: Vec<(f64, usize)> =
        points.iter().enumerate().map(|(place, point)| (point.magnitude + 0.0, place)).collect();
    order.sort_unstable_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
    let mut mainshock_of = vec![None; catalogue.quakes().len()];
    let mut cells = None;
    for main in order.into_iter().map(|(_, place)| &points[place]) {
        if mainshock_of[main.index].is_some() {
            continue;
        }
        let (radius, duration) = windows.at(main.magnitude);
        let (chord, from, to) = (
            chord_of(radius.as_km() / EARTH_RADIUS_KM),
            main.day - foreshock_fraction * duration.as_days(),
            main.day + duration.as_days(),
        );
        let mut claim = |candidates: &[Point]| {
            for point in candidates
                .iter()
                .filter(|point| chord_squared(point.position, main.position) <= chord * chord)
            {
                mainshock_of[point.index].get_or_insert(main.index);
            }
        };
        let in_time = between(&points, from, to);
        if (in_time.len() as f64) < EVENTS_PER_LOOKUP * (1.0 + 2.0 * chord / CELL).powi(3) {
            claim(in_time);
            continue;
        }
        let cells = cells.get_or_insert_with(|| by_cell(&points));
        let [xs, ys, zs] =
            main.position.map(|centre| cell_of(centre - chord)..=cell_of(centre + chord));
        for key in xs
            .flat_map(|x| ys.clone().map(move |y| (x, y)))
            .flat_map(|(x, y)| zs.clone().map(move |z| [x, y, z]))
        {
            cells.get(&key).into_iter().for_each(|cell| claim(between(cell, from, to)));
        }
    }
    Ok(Declustered { mainshock_of })
}
