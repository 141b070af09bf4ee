//! The branches that readings name: Pg and Sg, Pn and Sn.

use seis_core::{Length, check};

use super::{Arrival, Path, RayFan, slab};
use crate::Error;

/// Which of the rays to one distance is meant.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Route {
    /// The earliest of all.
    First,
    /// The earliest that stays above an interface of the model: Pg or Sg, for the Moho.
    Above(Length),
    /// The earliest that turns below an interface of the model: Pn or Sn, for the Moho.
    Below(Length),
}

impl Route {
    /// Whether a ray that turns in, or creeps along, the slab with this flattened top belongs here.
    pub(super) fn admits(self, flat_top: f64) -> bool {
        // A tenth of a millimetre keeps rounding from moving a slab across the interface.
        let is_above = |level: Length| flat_top < slab::flat_depth(level.as_m()) - 1e-4;
        match self {
            Self::First => true,
            Self::Above(level) => is_above(level),
            Self::Below(level) => !is_above(level),
        }
    }
}

impl RayFan {
    /// `route`, or the first arrival where an end of the ray leaves it no meaning.
    pub(super) fn meaningful(&self, route: Route) -> Result<Route, Error> {
        let (Route::Above(level) | Route::Below(level)) = route else { return Ok(route) };
        check::within("depth of the interface (km)", level.as_km(), -10.0, 1000.0)?;
        Ok(if self.depths.0.max(self.depths.1) >= level.as_m() { Route::First } else { route })
    }

    pub(super) fn admits(&self, route: Route, turns_in: Option<usize>) -> bool {
        turns_in
            .map_or(!matches!(route, Route::Below(_)), |index| route.admits(self.below[index].top))
    }

    /// The rays whose tangents continue `route` to where it has none: its nearest and its farthest.
    /// Each is its branch, slowness and distance.
    pub(super) fn ends(&self, route: Route) -> Option<[(Option<usize>, f64, f64); 2]> {
        let rays = || {
            let branches =
                self.branches.iter().filter(|branch| self.admits(route, branch.turns_in));
            branches.flat_map(|branch| branch.samples.iter().map(|&(p, x)| (branch.turns_in, p, x)))
        };
        Some([
            rays().min_by(|a, b| a.2.total_cmp(&b.2))?,
            rays().max_by(|a, b| a.2.total_cmp(&b.2))?,
        ])
    }

    /// The earliest wave that takes `route` to `distance`.
    ///
    /// A locator needs a time for every reading at every trial point, so where no such ray exists:
    ///
    /// - Short of the branch (Pn inside the critical distance), and beyond it (Pg past the last
    ///   crustal ray), its travel-time curve goes on along its tangent at that end. The path is
    ///   then [`Path::Continued`].
    /// - In a shadow within the branch, or if an end of the ray lies at or below the interface, the
    ///   first arrival is given.
    pub fn along(&self, route: Route, distance: Length) -> Result<Arrival, Error> {
        let route = self.meaningful(route)?;
        let arrivals = self.arrivals(distance)?;
        let belongs = |arrival: &&Arrival| {
            let is_below = |level: Length| arrival.deepest.as_m() > level.as_m() + 1e-4;
            match route {
                Route::First => true,
                Route::Above(level) => arrival.path != Path::Creeping && !is_below(level),
                Route::Below(level) => arrival.path != Path::Creeping && is_below(level),
            }
        };
        let continued = || {
            let ([nearest, farthest], x) = (self.ends(route)?, distance.as_m());
            let (turns_in, slowness, _) =
                (x < nearest.2).then_some(nearest).or((x > farthest.2).then_some(farthest))?;
            let ray = self.trace(turns_in, slowness);
            Some(self.arrival(Path::Continued, turns_in.is_some(), slowness, ray, x))
        };
        (arrivals.iter().find(belongs).copied())
            .or_else(continued)
            .or(arrivals.first().copied())
            .ok_or(Error::NoRay { distance_km: distance.as_km() })
    }
}
