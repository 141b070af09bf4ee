//! Which events belong together. Each result has one entry per event, in the catalogue's order;
//! an event with no epicentre, or with no magnitude where one is needed, takes no part.
//!
//! ```
//! use seis_core::{Event, GeoPoint, Magnitude};
//! use seis_stats::Catalogue;
//! use seis_stats::cluster::{Windows, gardner_knopoff};
//!
//! let mut events = [Event::new("main"), Event::new("after")];
//! for (event, (time, latitude, magnitude)) in events.iter_mut().zip([("2020-01-01", 45.0, 5.0), ("2020-01-02", 45.007, 3.0)]) {
//!     event.time = Some(time.parse()?);
//!     event.epicentre = Some(GeoPoint::new(latitude, 16.0)?);
//!     event.magnitude = Some(Magnitude::new(magnitude, "")?);
//! }
//! let declustered = gardner_knopoff(&Catalogue::new(events), Windows::GardnerKnopoff, 1.0)?;
//! assert_eq!(declustered.mainshock_of, [Some(0), Some(0)]);
//! # Ok::<(), seis_stats::Error>(())
//! ```

mod density;
mod neighbours;
mod tree;
mod windows;

pub use density::{DensityClusters, density_clusters};
pub use neighbours::{Link, Metric, Neighbours, nearest_neighbours, nearest_neighbours_plain};
pub use windows::{Declustered, Windows, gardner_knopoff};

use crate::Catalogue;
use crate::catalogue::unit_vector;

/// An event that has a place and a magnitude.
#[derive(Debug, Clone, Copy)]
struct Point {
    /// Its place in the catalogue.
    index: usize,
    position: [f64; 3],
    day: f64,
    magnitude: f64,
}

fn points(catalogue: &Catalogue) -> Vec<Point> {
    let point = |(index, quake): (usize, &crate::Quake)| {
        Some(Point {
            index,
            position: unit_vector(quake.epicentre?),
            day: catalogue.days(quake),
            magnitude: quake.magnitude?,
        })
    };
    catalogue.quakes().iter().enumerate().filter_map(point).collect()
}
