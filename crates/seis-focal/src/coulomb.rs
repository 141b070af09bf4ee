//! The change of Coulomb failure stress, ΔCFS = Δτ + μ′ Δσ, in a uniform elastic half-space.
//!
//! Δτ is the shear stress along the receiver's rake, Δσ the normal stress, positive where the fault
//! is unclamped, and μ′ the effective friction (King, Stein & Lin 1994). The conventions are those of
//! Coulomb 3 (Toda et al. 2011). Within about a patch's size of a source, the result shows the
//! edges of the patches more than the earthquake.
//!
//! ```
//! use seis_core::{Moment, Silent};
//! use seis_focal::coulomb::{HalfSpace, Optimal, Point, Problem, Receiver, Rupture};
//!
//! let (medium, centre) = (HalfSpace::default(), Point::km(0.0, 0.0, 21.6)?);
//! let rupture = Rupture::new("297/23/97".parse()?, Moment::from_nm(5e17)?, centre);
//! let problem = Problem::new(medium, rupture.faults(&medium)?.0, 0.7)?;
//!
//! let normal_faults = Receiver::Optimal(Optimal::Normal);
//! let changes = problem.at(&[Point::km(5.0, -12.0, 20.0)?], normal_faults, &Silent)?;
//! assert!(changes[0].is_some_and(|change| change.coulomb_mpa.abs() < 0.1));
//! # Ok::<(), seis_focal::Error>(())
//! ```

mod regional;
mod sources;

use nalgebra::Matrix3;
use seis_core::{Control, Length, Mechanism, Observer, Progress, check};
pub use seis_earth::dislocation::{Dislocation, HalfSpace, Point};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::geometry::NodalPlane;
pub use regional::{Optimal, PrincipalStress, Regional};
pub use sources::{Rupture, slip_map_faults, slip_map_faults_around};

/// About this many pairs of a source and a point are computed between reports of progress.
const PAIRS_PER_REPORT: usize = 1 << 20;

/// The fault on which the stress is resolved.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Receiver {
    /// The same plane and rake everywhere.
    Given(Mechanism),
    /// At each point, the fault of this kind that the regional stress and the change favour.
    Optimal(Optimal),
}

/// The stress change on one receiver.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Change {
    /// Positive towards failure.
    pub coulomb_mpa: f64,
    /// Positive along the receiver's slip.
    pub shear_mpa: f64,
    /// Positive where the walls are pulled apart.
    pub unclamping_mpa: f64,
    /// The receiver.
    pub receiver: NodalPlane,
}

/// Faults that have slipped in a medium.
///
/// Its results are `None` on the edge of a fault, where the stress is infinite.
#[derive(Debug, Clone, PartialEq)]
pub struct Problem {
    medium: HalfSpace,
    faults: Vec<Dislocation>,
    friction: f64,
    regional: Regional,
}

impl Problem {
    /// `friction` is μ′, from 0 to 2. The regional stress is the default one.
    pub fn new(medium: HalfSpace, faults: Vec<Dislocation>, friction: f64) -> Result<Self, Error> {
        check::within("friction", friction, 0.0, 2.0)?;
        if faults.is_empty() {
            return Err(Error::NoSource);
        }
        Ok(Self { medium, faults, friction, regional: Regional::default() })
    }

    /// Sets the regional stress, which only orients optimal faults.
    pub fn with_regional(self, regional: Regional) -> Result<Self, Error> {
        regional.validate()?;
        Ok(Self { regional, ..self })
    }

    /// The sources.
    pub fn faults(&self) -> &[Dislocation] {
        &self.faults
    }

    /// The change at each point.
    pub fn at(
        &self,
        points: &[Point],
        receiver: Receiver,
        observer: &dyn Observer,
    ) -> Result<Vec<Option<Change>>, Error> {
        self.each(points, |_| receiver, observer)
    }

    /// The change on each of several faults, such as the nodal planes of aftershocks.
    pub fn on(
        &self,
        receivers: &[(Point, Mechanism)],
        observer: &dyn Observer,
    ) -> Result<Vec<Option<Change>>, Error> {
        let points: Vec<Point> = receivers.iter().map(|&(point, _)| point).collect();
        self.each(&points, |index| Receiver::Given(receivers[index].1), observer)
    }

    /// The greatest change at any of `depths` under each point, and its depth. It is `None` if one
    /// of those depths lies on an edge.
    pub fn greatest_under(
        &self,
        points: &[Point],
        depths: &[Length],
        receiver: Receiver,
        observer: &dyn Observer,
    ) -> Result<Vec<Option<(Length, Change)>>, Error> {
        check::count("number of depths", depths.len(), 1, 10_000)?;
        let mut greatest = Vec::new();
        for (level, &depth) in depths.iter().enumerate() {
            let lowered = |point: &Point| {
                Point::new(Length::m(point.as_m().x), Length::m(point.as_m().y), depth)
            };
            let layer = self.at(
                &points.iter().map(lowered).collect::<Result<Vec<_>, _>>()?,
                receiver,
                observer,
            )?;
            let layer = layer.into_iter().map(|change| Some((depth, change?)));
            if level == 0 {
                greatest.extend(layer);
                continue;
            }
            for (kept, new) in greatest.iter_mut().zip(layer) {
                *kept = kept.zip(new).map(|(old, new)| {
                    if new.1.coulomb_mpa > old.1.coulomb_mpa { new } else { old }
                });
            }
        }
        Ok(greatest)
    }

    fn each(
        &self,
        points: &[Point],
        receiver: impl Fn(usize) -> Receiver,
        observer: &dyn Observer,
    ) -> Result<Vec<Option<Change>>, Error> {
        let mut changes = Vec::with_capacity(points.len());
        for batch in points.chunks((PAIRS_PER_REPORT / self.faults.len()).clamp(256, 1 << 14)) {
            for (point, stress) in batch.iter().zip(self.medium.stresses_pa(&self.faults, batch)) {
                let change = stress
                    .map(|stress| self.resolve(stress * 1e-6, *point, receiver(changes.len())));
                changes.push(change.transpose()?);
            }
            if observer.observe(Progress::new("stress", changes.len() as u64, points.len() as u64))
                == Control::Cancel
            {
                return Err(Error::Cancelled);
            }
        }
        Ok(changes)
    }

    fn resolve(
        &self,
        stress_mpa: Matrix3<f64>,
        point: Point,
        receiver: Receiver,
    ) -> Result<Change, Error> {
        let fault = match receiver {
            Receiver::Given(fault) => fault,
            Receiver::Optimal(kind) => kind.fault(
                self.regional.tensor_mpa(Length::m(point.as_m().z)) + stress_mpa,
                self.friction,
            )?,
        };
        let normal = fault.plane().normal();
        let traction = stress_mpa * normal;
        let (shear_mpa, unclamping_mpa) = (traction.dot(&fault.slip()), traction.dot(&normal));
        let coulomb_mpa = shear_mpa + self.friction * unclamping_mpa;
        Ok(Change { coulomb_mpa, shear_mpa, unclamping_mpa, receiver: fault.into() })
    }
}
