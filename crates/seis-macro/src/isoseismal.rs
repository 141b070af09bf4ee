//! Isoseismals by natural-neighbour interpolation, which honours every datum and has no parameter
//! (Sibson 1981; Pettenati et al. 2024, §3.4).

use std::collections::BTreeMap;

use seis_core::{check, contour};
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

use crate::Error;

struct Datum(Point2<f64>, f64);

impl HasPosition for Datum {
    type Scalar = f64;
    fn position(&self) -> Point2<f64> {
        self.0
    }
}

/// Sibson's interpolant: the mean of the neighbours, each weighted by the area that the query's
/// Voronoi cell would take from its own: f(x) = Σ aᵢ fᵢ / Σ aᵢ (Sibson 1981).
///
/// Positions lie in a plane, with one unit on both axes. It is exact for a linear field, stays
/// between its neighbours' values, and has none outside the data's convex hull. It does not smooth,
/// so one wrong intensity makes an island.
pub struct Sibson(DelaunayTriangulation<Datum>);

/// The triangulation refuses coordinates that are tiny without being zero.
fn point([x, y]: [f64; 2]) -> Point2<f64> {
    spade::mitigate_underflow(Point2::new(x, y))
}

impl Sibson {
    /// From `([x, y], value)`. Data at one position are averaged.
    pub fn new(data: impl IntoIterator<Item = ([f64; 2], f64)>) -> Result<Self, Error> {
        let mut merged = BTreeMap::<[u64; 2], (f64, f64)>::new();
        for (place, value) in data {
            let entry = merged.entry(place.map(|x| (x + 0.0).to_bits())).or_default();
            *entry = (entry.0 + check::finite("a value to interpolate", value)?, entry.1 + 1.0);
        }
        let data = merged
            .into_iter()
            .map(|(bits, (sum, count))| Datum(point(bits.map(f64::from_bits)), sum / count));
        DelaunayTriangulation::bulk_load(data.collect())
            .map(Self)
            .map_err(|error| Error::Unusable(format!("a position cannot be used: {error}")))
    }

    /// The value at `[x, y]`; `None` outside the convex hull of the data.
    pub fn at(&self, place: [f64; 2]) -> Option<f64> {
        let is_usable = place.iter().all(|x| x.abs() < 1e30) && !self.0.all_vertices_on_line();
        is_usable.then(|| self.0.natural_neighbor().interpolate(|at| at.data().1, point(place)))?
    }

    /// The values on `nodes` × `nodes` nodes (2 to 2000) that span the data, whose x and y are km
    /// east and north.
    pub fn field(&self, nodes: usize) -> Result<Field, Error> {
        check::count("nodes of a side", nodes, 2, 2000)?;
        let axis = |of: fn(Point2<f64>) -> f64| {
            let all = || self.0.vertices().map(|vertex| of(vertex.position()));
            let ends = all().reduce(f64::min).zip(all().reduce(f64::max)).unwrap_or_default();
            spaced(ends.0, ends.1, nodes)
        };
        let mut field = Field { east_km: axis(|p| p.x), north_km: axis(|p| p.y), values: vec![] };
        let value = |index| self.at(field.node(index)).unwrap_or(f64::NAN);
        field.values = (0..nodes * nodes).map(value).collect();
        Ok(field)
    }
}

fn spaced(low: f64, high: f64, count: usize) -> Vec<f64> {
    (0..count).map(|index| low + (high - low) * index as f64 / (count - 1) as f64).collect()
}

/// Values on a grid in a local plane.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// The columns.
    pub east_km: Vec<f64>,
    /// The rows.
    pub north_km: Vec<f64>,
    /// Row after row; NaN where there is no value.
    pub values: Vec<f64>,
}

impl Field {
    pub(crate) fn square(reach_km: f64, nodes: usize) -> Self {
        let axis = spaced(-reach_km, reach_km, nodes);
        Self { east_km: axis.clone(), north_km: axis, values: Vec::new() }
    }

    pub(crate) fn node(&self, index: usize) -> [f64; 2] {
        [self.east_km[index % self.east_km.len()], self.north_km[index / self.east_km.len()]]
    }

    /// The level at which the isoseismal of a whole `degree` is drawn: a quarter below it, so that
    /// it encloses the sites of that degree and none of the half degree beneath.
    pub fn isoseismal_level(degree: u8) -> f64 {
        f64::from(degree) - 0.25
    }

    /// The lines of `[east, north]` along which the field equals `level`, with higher values on
    /// their left. A line is closed unless it meets the edge of the values.
    pub fn contour(&self, level: f64) -> Vec<Vec<[f64; 2]>> {
        contour::lines(&self.east_km, &self.north_km, &self.values, level)
    }
}
