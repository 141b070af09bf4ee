//! Coulomb stress change in a map, in a section, and on listed faults and events: what
//! `seis coulomb` does.

pub mod figures;
mod report;
mod scene;
mod settings;

use scene::Scene;
use seis_core::{Length, Observer, check};
use seis_focal::coulomb::{Change, Point, Receiver};
use serde::{Deserialize, Serialize};
pub use settings::{Choices, Input, Settings, Source};

use crate::{Error, Failure, Output, Run};

/// The most nodes of a map or a section.
const MOST_NODES: usize = 500_000;

/// The change at one place.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Node {
    /// East of the origin.
    pub east_km: f64,
    /// North of the origin.
    pub north_km: f64,
    /// The depth.
    pub depth_km: f64,
    /// The change; `None` on the edge of a source, where it is infinite.
    pub change: Option<Change>,
}

impl Node {
    fn new(point: Point, change: Option<Change>) -> Self {
        let km = point.as_m().map(|metres| (metres * 1e3).round() / 1e6);
        Self { east_km: km.y, north_km: km.x, depth_km: km.z, change }
    }
}

/// The change at the crossings of two axes.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Sheet {
    /// East in a map, and the distance from its start in a section.
    pub columns_km: Vec<f64>,
    /// North in a map, and depth in a section.
    pub rows_km: Vec<f64>,
    /// Column by column.
    pub nodes: Vec<Node>,
}

/// The change on one listed fault, or on one nodal plane of an event.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Target {
    /// The event's id, or the fault's number in its file.
    pub name: String,
    /// Which nodal plane, 1 or 2; `None` for a fault, or an event that has no mechanism.
    pub plane: Option<usize>,
    /// The place and the change.
    #[serde(flatten)]
    pub node: Node,
}

/// The stress change of one source.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The moment of the source.
    pub moment_nm: f64,
    /// The effective friction.
    pub friction: f64,
    /// The map. It is in `grid.csv`, and not serialised.
    #[serde(skip)]
    pub map: Sheet,
    /// The section. It is in `section.csv`, and not serialised.
    #[serde(skip)]
    pub section: Sheet,
    /// The faults of a Coulomb file that do not slip, each at its middle.
    pub faults: Vec<Target>,
    /// The events.
    pub events: Vec<Target>,
}

/// Computes the change. Part of a map is no result, so a cancelled run is [`Error::Cancelled`].
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("coulomb", settings, |output| {
        let scene = Scene::new(settings, output)?;
        let receivers: Vec<_> =
            scene.receivers.iter().map(|&(_, point, fault)| (point, fault)).collect();
        let target = |(&(number, point, _), change): (&(usize, Point, _), _)| Target {
            name: number.to_string(),
            plane: None,
            node: Node::new(point, change),
        };
        let solution = Solution {
            moment_nm: scene.moment_nm,
            friction: scene.friction,
            map: map(&scene, &settings.coulomb, observer)?,
            section: section(&scene, observer)?,
            faults: scene
                .receivers
                .iter()
                .zip(scene.problem.on(&receivers, observer)?)
                .map(target)
                .collect(),
            events: events(&scene, settings, observer, output)?,
        };
        output.store_fields(&solution)?;
        report::write(output, &settings.coulomb, &scene, &solution);
        Ok(solution)
    })
}

fn steps(name: &str, first: f64, last: f64, step: f64) -> Result<Vec<f64>, Error> {
    check::positive(&format!("the step of {name} (km)"), step)?;
    check::at_least(&format!("the end of {name} (km)"), last, check::finite(name, first)?)?;
    let count = check::within(
        &format!("the number of nodes of {name}"),
        ((last - first) / step + 1e-9).floor() + 1.0,
        1.0,
        MOST_NODES as f64,
    )?;
    Ok((0..count as usize).map(|index| first + step * index as f64).collect())
}

fn crossings(
    columns: &[f64],
    rows: &[f64],
    place: impl Fn(f64, f64) -> [f64; 3],
) -> Result<Vec<Point>, Error> {
    check::count("the number of nodes", columns.len().saturating_mul(rows.len()), 1, MOST_NODES)?;
    let places = columns
        .iter()
        .flat_map(|&column| rows.iter().map(move |&row| (column, row)))
        .map(|(column, row)| place(column, row));
    places.map(|[east, north, depth]| Ok(Point::km(north, east, depth)?)).collect()
}

fn map(scene: &Scene, settings: &Choices, observer: &dyn Observer) -> Result<Sheet, Error> {
    let [west, south, east, north, east_step, north_step] = scene.grid_km;
    // As in Coulomb 3, the last node is the one nearest the limit, on either side of it.
    let (east, north) = (east + 0.5 * east_step, north + 0.5 * north_step);
    let (columns_km, rows_km) = (
        steps("the grid eastwards", west, east, east_step)?,
        steps("the grid northwards", south, north, north_step)?,
    );
    let points = crossings(&columns_km, &rows_km, |east, north| [east, north, scene.depth_km])?;
    let depths_km = match settings.max_depth_km {
        Some(deepest) => steps("the depths", 0.0, deepest, settings.depth_step_km.unwrap_or(1.0))?,
        None => vec![scene.depth_km],
    };
    let depths: Vec<Length> = depths_km.into_iter().map(Length::km).collect();
    let node = |(point, found): (Point, Option<(Length, Change)>)| {
        let node = Node::new(point, found.map(|(_, change)| change));
        Node { depth_km: found.map_or(node.depth_km, |(depth, _)| depth.as_km()), ..node }
    };
    let greatest = scene.problem.greatest_under(&points, &depths, scene.receiver, observer)?;
    Ok(Sheet { columns_km, rows_km, nodes: points.into_iter().zip(greatest).map(node).collect() })
}

fn section(scene: &Scene, observer: &dyn Observer) -> Result<Sheet, Error> {
    let [x0, y0, x1, y1, step, depth, depth_step] = scene.section_km;
    let length = check::positive("the length of the section (km)", (x1 - x0).hypot(y1 - y0))?;
    let (columns_km, rows_km) = (
        steps("the section", 0.0, length, step)?,
        steps("the section's depth", 0.0, depth.abs(), depth_step)?,
    );
    let points = crossings(&columns_km, &rows_km, |along, depth| {
        [x0 + (x1 - x0) * along / length, y0 + (y1 - y0) * along / length, depth]
    })?;
    let changes = scene.problem.at(&points, scene.receiver, observer)?;
    Ok(Sheet {
        columns_km,
        rows_km,
        nodes: points
            .into_iter()
            .zip(changes)
            .map(|(point, change)| Node::new(point, change))
            .collect(),
    })
}

/// An event without a mechanism takes the map's receiver.
fn events(
    scene: &Scene,
    settings: &Settings,
    observer: &dyn Observer,
    output: &mut Output,
) -> Result<Vec<Target>, Error> {
    let Some(path) = &settings.input.events else { return Ok(Vec::new()) };
    let origin = scene.origin.ok_or(Error::Missing {
        what: "the place of the source, which events need,",
        flag: "--origin LAT/LON",
    })?;
    let (mut targets, mut unplaced) = (Vec::new(), Vec::new());
    for event in seis_io::read_events(path, &settings.tables)?.take(&mut output.warnings) {
        let place = event.hypocentre().and_then(|hypocentre| {
            let (east, north) = origin.east_north_to(hypocentre.epicentre());
            Point::new(north, east, hypocentre.depth()).ok()
        });
        let Some(point) = place else {
            unplaced.push(event.id);
            continue;
        };
        let planes = event.mechanism().map(|first| {
            vec![(Some(1), Receiver::Given(first)), (Some(2), Receiver::Given(first.auxiliary()))]
        });
        for (plane, receiver) in planes.unwrap_or(vec![(None, scene.receiver)]) {
            let change = scene.problem.at(&[point], receiver, observer)?[0];
            targets.push(Target { name: event.id.clone(), plane, node: Node::new(point, change) });
        }
    }
    if let Some(first) = unplaced.first() {
        output.warn("event_unplaced", format!("{} events, such as {first}, have no hypocentre below the surface, and are left out", unplaced.len()));
    }
    Ok(targets)
}
