use nalgebra::{Matrix3, Vector3};
use seis_core::summary::quantile;
use seis_core::{Mechanism, Seed};
use serde::{Deserialize, Serialize};

use crate::error::at_least;
use crate::{Catalogue, Error};

const FEWEST_EVENTS: usize = 10;
const REPLICATES: u64 = 200;
/// The resampling draws from this many groups of events at most, so its cost does not grow with them.
const MOST_GROUPS: usize = 1000;

/// The plane that lies closest to a set of hypocentres, by principal components.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plane {
    /// Its strike.
    pub strike_deg: f64,
    /// Its dip.
    pub dip_deg: f64,
    /// The angle from its normal within which 90 % of the normals of resampled events lie. It does
    /// not hold the bias of location errors, which are larger in depth and so steepen the plane.
    pub uncertainty_deg: f64,
    /// The latitude of the events' centroid.
    pub latitude_deg: f64,
    /// Its longitude.
    pub longitude_deg: f64,
    /// Its depth.
    pub depth_km: f64,
    /// The standard deviations along the longest axis, the middle one and the normal.
    pub spread_km: [f64; 3],
    /// Whether the events spread at least twice as far along the middle axis as along the normal.
    /// If not they form a line or a cloud, and the strike and dip mean little.
    pub is_planar: bool,
    /// The number of events.
    pub n: usize,
}

/// The count, sum and sum of outer products of some points.
type Moments = (f64, Vector3<f64>, Matrix3<f64>);

fn total<'a>(parts: impl Iterator<Item = &'a Moments>) -> Moments {
    parts.fold(Moments::default(), |sum, part| (sum.0 + part.0, sum.1 + part.1, sum.2 + part.2))
}

/// The variances with their axes, the greatest first.
fn axes((count, sum, products): Moments) -> [(f64, Vector3<f64>); 3] {
    let eigen = (products / count - sum * sum.transpose() / (count * count)).symmetric_eigen();
    let mut axes = [0, 1, 2].map(|index| {
        (eigen.eigenvalues[index].max(0.0), eigen.eigenvectors.column(index).into_owned())
    });
    axes.sort_by(|a, b| b.0.total_cmp(&a.0));
    axes
}

/// The best plane through the events of `catalogue` that have a hypocentre: ten or more.
///
/// Its normal is the direction in which they spread least, and its uncertainty comes from a
/// bootstrap. Errors of location that are larger in depth make a cloud look like a steep plane.
pub fn best_plane(catalogue: &Catalogue, seed: Seed) -> Result<Plane, Error> {
    let located = catalogue.filter(|quake| quake.epicentre.is_some() && quake.depth.is_some());
    let n = located.quakes().len();
    at_least("a plane", n, FEWEST_EVENTS)?;
    let centre = super::centre(&located).ok_or(Error::TooFewEvents {
        what: "a plane",
        found: 0,
        needed: FEWEST_EVENTS,
    })?;
    let (project, mut groups) =
        (super::projection(centre), vec![Moments::default(); n.min(MOST_GROUPS)]);
    for (index, (place, depth)) in
        located.quakes().iter().filter_map(|quake| quake.epicentre.zip(quake.depth)).enumerate()
    {
        let ([east, north], group) = (project(place), &mut groups[index % MOST_GROUPS]);
        let point = Vector3::new(north, east, depth.as_km());
        *group = (group.0 + 1.0, group.1 + point, group.2 + point * point.transpose());
    }
    let whole = total(groups.iter());
    let [long, middle, normal] = axes(whole);
    let tilt = |replicate: u64| {
        let mut stream = seed.stream(replicate);
        axes(total(groups.iter().map(|_| &groups[stream.index(groups.len())])))[2]
            .1
            .dot(&normal.1)
            .abs()
            .min(1.0)
            .acos()
            .to_degrees()
    };
    let plane = Mechanism::from_vectors(normal.1, long.1)?.plane();
    Ok(Plane {
        strike_deg: plane.strike().as_degrees(),
        dip_deg: plane.dip().as_degrees(),
        uncertainty_deg: quantile(&(0..REPLICATES).map(tilt).collect::<Vec<_>>(), 0.9)
            .unwrap_or(90.0),
        latitude_deg: centre.latitude_deg(),
        longitude_deg: centre.longitude_deg(),
        depth_km: whole.1.z / whole.0,
        spread_km: [long.0, middle.0, normal.0].map(f64::sqrt),
        is_planar: middle.0 > 4.0 * normal.0 && middle.0 > 1e-12,
        n,
    })
}
