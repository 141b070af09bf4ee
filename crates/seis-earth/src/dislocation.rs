//! Displacement, strain and stress of rectangular faults in a uniform elastic half-space.
//!
//! The closed forms are those of Okada (1992, Bull. Seismol. Soc. Am. 82, 1018-1040). Axes point
//! north, east and down from any origin on the free surface, and tension is positive.
//!
//! Strain is written without the paper's divisions by cos δ, so it is exact at and near a dip of
//! 90°. Displacement takes the vertical fault's limit within 0.0006° of it. The lines that
//! continue a fault's edges are ordinary points. On an edge itself the field is infinite, and the
//! answer is `None`.
//!
//! ```
//! use seis_core::{Length, Mechanism};
//! use seis_earth::dislocation::{Dislocation, HalfSpace, Point};
//!
//! let mechanism: Mechanism = "0/90/0".parse()?;
//! let centre = Point::km(0.0, 0.0, 10.0)?;
//! let fault = Dislocation::new(centre, mechanism.plane(), Length::km(20.0), Length::km(10.0))?
//!     .with_slip(Length::m(1.0), mechanism.rake())?;
//!
//! let stress = HalfSpace::default().stresses_pa(&[fault], &[centre, Point::km(10.0, 0.0, 10.0)?]);
//! assert!(stress[0].is_some_and(|drop| drop[(0, 1)] < -1e6));
//! assert!(stress[1].is_none());
//! # Ok::<(), seis_earth::Error>(())
//! ```

mod corner;
mod displacement;
mod gradient;
mod real;
#[cfg(test)]
mod tests;

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
use nalgebra::{Matrix3, Vector3};
use rayon::prelude::*;
use seis_core::{Angle, FaultPlane, Length, Mechanism, Stress, check};

use crate::Error;
use corner::Source;

const LANES: usize = 8;

/// A place in the half-space.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Point(Vector3<f64>);

impl Point {
    /// Within 20,000 km of the origin, and not above the surface.
    pub fn new(north: Length, east: Length, depth: Length) -> Result<Self, Error> {
        check::within("distance north (km)", north.as_km(), -2e4, 2e4)?;
        check::within("distance east (km)", east.as_km(), -2e4, 2e4)?;
        check::within("depth in the half-space (km)", depth.as_km(), 0.0, 2e4)?;
        Ok(Self(Vector3::new(north.as_m(), east.as_m(), depth.as_m())))
    }

    /// The same from kilometres.
    pub fn km(north: f64, east: f64, depth: f64) -> Result<Self, Error> {
        Self::new(Length::km(north), Length::km(east), Length::km(depth))
    }

    /// North, east and down, in metres.
    pub const fn as_m(self) -> Vector3<f64> {
        self.0
    }
}

/// A rectangle with level top and bottom edges, across which the displacement jumps uniformly.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Dislocation {
    centre: Point,
    plane: FaultPlane,
    length: Length,
    width: Length,
    /// Left-lateral, reverse and opening.
    jump_m: [f64; 3],
}

impl Dislocation {
    /// A rectangle that has not yet slipped. It may reach the surface, but not pass it.
    pub fn new(
        centre: Point,
        plane: FaultPlane,
        length: Length,
        width: Length,
    ) -> Result<Self, Error> {
        check::within("fault length (km)", length.as_km(), 1e-6, 2e4)?;
        check::within("fault width (km)", width.as_km(), 1e-6, 2e4)?;
        check::positive("depth of a fault's centre (m)", centre.0.z)?;
        let top_m = centre.0.z - 0.5 * width.as_m() * plane.down_dip().z;
        check::that("depth of a fault's top (m)", top_m, top_m > -1e-9 * width.as_m(), || {
            "at least 0".into()
        })?;
        Ok(Self { centre, plane, length, width, jump_m: [0.0; 3] })
    }

    /// Sets the slip of the hanging wall.
    pub fn with_slip(mut self, slip: Length, rake: Angle) -> Result<Self, Error> {
        let slip_m = check::within("slip (m)", slip.as_m(), -1e4, 1e4)?;
        check::within("rake (degrees)", rake.as_degrees(), -360.0, 360.0)?;
        let (sin, cos) = rake.sin_cos();
        (self.jump_m[0], self.jump_m[1]) = (slip_m * cos, slip_m * sin);
        Ok(self)
    }

    /// Sets how far the walls part.
    pub fn with_opening(mut self, opening: Length) -> Result<Self, Error> {
        self.jump_m[2] = check::within("opening (m)", opening.as_m(), -1e4, 1e4)?;
        Ok(self)
    }

    /// The middle of the rectangle.
    pub const fn centre(&self) -> Point {
        self.centre
    }

    /// The plane and the rake; `None` if it has not slipped.
    pub fn mechanism(&self) -> Option<Mechanism> {
        let rake = Angle::radians(self.jump_m[1].atan2(self.jump_m[0]));
        let mechanism = Mechanism::new(self.plane.strike(), self.plane.dip(), rake);
        mechanism.ok().filter(|_| self.potency_m3() > 0.0)
    }

    /// Area times slip, which the rigidity turns into a moment.
    pub fn potency_m3(&self) -> f64 {
        self.length.as_m() * self.width.as_m() * self.jump_m[0].hypot(self.jump_m[1])
    }

    /// North, east and down of the corners: the top edge along the strike, then back along the bottom.
    pub fn corners_m(&self) -> [Vector3<f64>; 4] {
        let along = self.plane.along_strike() * (0.5 * self.length.as_m());
        let down = self.plane.down_dip() * (0.5 * self.width.as_m());
        [-along - down, along - down, along + down, down - along].map(|arm| self.centre.0 + arm)
    }
}

/// The elastic medium. By default that of Coulomb 3: a rigidity of 32 GPa and a Poisson's ratio of 0.25.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct HalfSpace {
    rigidity: Stress,
    poisson_ratio: f64,
}

impl Default for HalfSpace {
    fn default() -> Self {
        Self { rigidity: Stress::gpa(32.0), poisson_ratio: 0.25 }
    }
}

impl HalfSpace {
    /// `poisson_ratio` runs from 0 to 0.499.
    pub fn new(rigidity: Stress, poisson_ratio: f64) -> Result<Self, Error> {
        check::within("rigidity (GPa)", rigidity.as_gpa(), 1e-6, 1e4)?;
        check::within("Poisson's ratio", poisson_ratio, 0.0, 0.499)?;
        Ok(Self { rigidity, poisson_ratio })
    }

    /// The shear modulus.
    pub const fn rigidity(&self) -> Stress {
        self.rigidity
    }

    /// Poisson's ratio.
    pub const fn poisson_ratio(&self) -> f64 {
        self.poisson_ratio
    }

    /// The displacement at each point, summed over the faults.
    pub fn displacements_m(
        &self,
        faults: &[Dislocation],
        points: &[Point],
    ) -> Vec<Option<Vector3<f64>>> {
        let sources = self.sources(faults);
        let at =
            |point: &Point| sources.iter().map(|source| displacement::at(source, point.0)).sum();
        points.par_iter().map(at).collect()
    }

    /// The strain at each point, summed over the faults.
    pub fn strains(&self, faults: &[Dislocation], points: &[Point]) -> Vec<Option<Matrix3<f64>>> {
        self.strains_at_level(Level::new(), faults, points)
    }

    /// The same as [`strains`](Self::strains), one point at a time, to check and time it against.
    pub fn strains_plain(
        &self,
        faults: &[Dislocation],
        points: &[Point],
    ) -> Vec<Option<Matrix3<f64>>> {
        let sources = self.sources(faults);
        let at = |point: &Point| {
            let (strain, clearance) = gradient::strain(&sources, point.0.into());
            tensor(strain, clearance)
        };
        points.iter().map(at).collect()
    }

    /// The stress change at each point, by Hooke's law.
    pub fn stresses_pa(
        &self,
        faults: &[Dislocation],
        points: &[Point],
    ) -> Vec<Option<Matrix3<f64>>> {
        let twice_mu = 2.0 * self.rigidity.as_pa();
        let lambda = twice_mu * self.poisson_ratio / (1.0 - 2.0 * self.poisson_ratio);
        let mut field = self.strains(faults, points);
        for tensor in field.iter_mut().flatten() {
            *tensor = *tensor * twice_mu + Matrix3::identity() * (lambda * tensor.trace());
        }
        field
    }

    fn sources(&self, faults: &[Dislocation]) -> Vec<Source> {
        let moving = faults.iter().filter(|fault| fault.jump_m != [0.0; 3]);
        moving.map(|fault| Source::new(fault, 0.5 / (1.0 - self.poisson_ratio))).collect()
    }

    fn strains_at_level(
        &self,
        level: Level,
        faults: &[Dislocation],
        points: &[Point],
    ) -> Vec<Option<Matrix3<f64>>> {
        let (sources, mut field) = (self.sources(faults), vec![None; points.len()]);
        field.par_chunks_mut(LANES).zip(points.par_chunks(LANES)).for_each(|(field, points)| {
            dispatch!(level, simd => strain_lanes(simd, &sources, points, field));
        });
        field
    }
}

#[inline(always)]
fn strain_lanes<S: Simd>(
    simd: S,
    sources: &[Source],
    points: &[Point],
    field: &mut [Option<Matrix3<f64>>],
) {
    let mut place = [f64x8::splat(simd, 0.0); 3];
    for (axis, lanes) in place.iter_mut().enumerate() {
        for (lane, value) in lanes.as_mut_slice().iter_mut().enumerate() {
            *value = points[lane.min(points.len() - 1)].0[axis];
        }
    }
    let (strain, clearance) = gradient::strain(sources, place);
    for (lane, slot) in field.iter_mut().enumerate() {
        *slot = tensor(strain.map(|part| part.as_slice()[lane]), clearance.as_slice()[lane]);
    }
}

fn tensor(parts: [f64; 6], clearance: f64) -> Option<Matrix3<f64>> {
    let [nn, ee, dd, ne, nd, ed] = parts;
    (clearance > 0.0 && parts.iter().all(|part| part.is_finite()))
        .then(|| Matrix3::new(nn, ne, nd, ne, ee, ed, nd, ed, dd))
}
