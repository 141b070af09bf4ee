//! The geometry of a double couple.
//!
//! The auxiliary plane is [`Mechanism::auxiliary`], and [`MomentTensor`] has both usual bases.
//! Everything is computed from vectors, so level and vertical planes are no special case.

use nalgebra::Vector3;
pub use seis_core::kagan_angle;
use seis_core::{Angle, Mechanism, Moment, MomentTensor};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::orientation::Orientation;

/// Strike, dip and rake in degrees, as results hold them.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodalPlane {
    /// Clockwise from north.
    #[serde(rename = "strike")]
    pub strike_deg: f64,
    /// Down from the horizontal.
    #[serde(rename = "dip")]
    pub dip_deg: f64,
    /// Anticlockwise from the strike.
    #[serde(rename = "rake")]
    pub rake_deg: f64,
}

impl NodalPlane {
    /// The checked mechanism.
    pub fn mechanism(self) -> Result<Mechanism, Error> {
        Ok(Mechanism::from_degrees(self.strike_deg, self.dip_deg, self.rake_deg)?)
    }
}

impl From<Mechanism> for NodalPlane {
    fn from(mechanism: Mechanism) -> Self {
        Self {
            strike_deg: mechanism.plane().strike().as_degrees(),
            dip_deg: mechanism.plane().dip().as_degrees(),
            rake_deg: mechanism.rake().as_degrees(),
        }
    }
}

/// A line through the source, by its lower end.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Axis {
    /// Clockwise from north.
    pub trend_deg: f64,
    /// Down from the horizontal.
    pub plunge_deg: f64,
}

impl Axis {
    /// The line along a vector in north-east-down axes.
    pub fn along(vector: Vector3<f64>) -> Self {
        let down = if vector.z < 0.0 { -vector } else { vector };
        Self {
            trend_deg: Angle::radians(down.y.atan2(down.x)).wrapped().as_degrees(),
            plunge_deg: down.z.abs().atan2(down.xy().norm()).to_degrees(),
        }
    }

    /// The unit vector, in north-east-down axes.
    pub fn vector(self) -> Vector3<f64> {
        direction(Angle::degrees(self.trend_deg), Angle::degrees(90.0 - self.plunge_deg))
    }
}

/// The principal axes of a double couple.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Axes {
    /// Pressure, in the middle of the dilatations.
    pub p: Axis,
    /// Tension, in the middle of the compressions.
    pub t: Axis,
    /// The null axis, where the nodal planes meet.
    pub b: Axis,
}

impl Axes {
    /// The axes of `mechanism`.
    pub fn of(mechanism: Mechanism) -> Self {
        let (normal, slip) = (mechanism.plane().normal(), mechanism.slip());
        Self {
            p: Axis::along(normal - slip),
            t: Axis::along(normal + slip),
            b: Axis::along(normal.cross(&slip)),
        }
    }
}

/// The style of faulting, which is the same for both nodal planes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Style {
    /// The P axis plunges more than 60°.
    Normal,
    /// The T axis plunges more than 50°.
    Thrust,
    /// The B axis plunges more than 60°.
    StrikeSlip,
    /// None of these.
    Oblique,
}

impl Style {
    /// The class of `mechanism`, with the limits of Frohlich (1992).
    pub fn of(mechanism: Mechanism) -> Self {
        match Axes::of(mechanism) {
            axes if axes.p.plunge_deg > 60.0 => Self::Normal,
            axes if axes.t.plunge_deg > 50.0 => Self::Thrust,
            axes if axes.b.plunge_deg > 60.0 => Self::StrikeSlip,
            _ => Self::Oblique,
        }
    }
}

/// The double couple nearest a moment tensor.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct DoubleCouple {
    /// The mechanism with the tensor's axes.
    pub mechanism: Mechanism,
    /// Half the difference of the greatest and least eigenvalues.
    pub moment: Moment,
    /// 1 − 2|ε|, where ε is the middle deviatoric eigenvalue over the largest in size: 0 for a pure CLVD.
    pub share: f64,
}

/// The best double couple, as the Global CMT catalogue defines it.
pub fn best_double_couple(tensor: &MomentTensor) -> Result<DoubleCouple, Error> {
    let scale = tensor.matrix().amax();
    if scale == 0.0 {
        return Err(Error::NoDoubleCouple);
    }
    let matrix = tensor.matrix() / scale;
    let values = matrix.symmetric_eigenvalues().add_scalar(-matrix.trace() / 3.0);
    if values.amax() < 1e-12 {
        return Err(Error::NoDoubleCouple);
    }
    Ok(DoubleCouple {
        mechanism: Orientation::of_tensor(matrix).mechanism()?,
        moment: Moment::from_nm(0.5 * scale * (values.max() - values.min()))?,
        share: 1.0 - 2.0 * values.amin() / values.amax(),
    })
}

/// The mean rotation of the mechanisms, whichever plane names each; `None` if there are none.
///
/// It is given on the plane nearer that of the first.
pub fn mean(mechanisms: &[Mechanism]) -> Option<Mechanism> {
    let set: Vec<Orientation> = mechanisms.iter().copied().map(Orientation::of).collect();
    let first = *set.first()?;
    Orientation::mean(&set).aligned_with(first).mechanism().ok()
}

/// The unit vector of a ray in north-east-down axes. `takeoff` is from the downward vertical.
pub fn direction(azimuth: Angle, takeoff: Angle) -> Vector3<f64> {
    let ((east, north), (level, down)) = (azimuth.sin_cos(), takeoff.sin_cos());
    Vector3::new(level * north, level * east, down)
}

/// Far-field radiation patterns, each from −1 to 1 (Aki & Richards 2002, Eqs. 4.89-4.91).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Radiation {
    /// Positive away from the source.
    pub p: f64,
    /// Positive towards a greater take-off angle.
    pub sv: f64,
    /// Positive towards a greater azimuth.
    pub sh: f64,
}

/// What `mechanism` radiates along a ray, in the far field and for unit moment.
///
/// With the fault's normal **n**, its slip **d** and the ray **γ**, these are the components of
/// **n** (**d** · **γ**) + **d** (**n** · **γ**) along the ray and across it (Aki & Richards 2002, ch. 4).
pub fn radiation(mechanism: Mechanism, azimuth: Angle, takeoff: Angle) -> Radiation {
    let (normal, slip, ray) =
        (mechanism.plane().normal(), mechanism.slip(), direction(azimuth, takeoff));
    let (motion, quarter) =
        (normal * slip.dot(&ray) + slip * normal.dot(&ray), Angle::degrees(90.0));
    Radiation {
        p: motion.dot(&ray),
        sv: motion.dot(&direction(azimuth, takeoff + quarter)),
        sh: motion.dot(&direction(azimuth + quarter, quarter)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_vertical_strike_slip_fault_radiates_the_closed_form() {
        let (azimuth, takeoff) = (0.4f64, 1.1f64);
        let got =
            radiation("0/90/0".parse().unwrap(), Angle::radians(azimuth), Angle::radians(takeoff));
        assert!((got.p - takeoff.sin().powi(2) * (2.0 * azimuth).sin()).abs() < 1e-12);
        assert!((got.sv - 0.5 * (2.0 * takeoff).sin() * (2.0 * azimuth).sin()).abs() < 1e-12);
        assert!((got.sh - takeoff.sin() * (2.0 * azimuth).cos()).abs() < 1e-12);
    }

    #[test]
    fn the_mean_does_not_depend_on_which_plane_is_named() {
        let [left, right, middle] =
            ["350/40/90", "10/40/90", "0/40/90"].map(|text| text.parse::<Mechanism>().unwrap());
        let mean = mean(&[left, right.auxiliary()]).unwrap();
        assert!(mean.plane().normal().dot(&middle.plane().normal()) > 1.0 - 1e-12);
        assert!(kagan_angle(mean, middle).as_degrees() < 1e-6);
        assert_eq!(Style::of(mean), Style::Thrust);
    }

    #[test]
    fn an_explosion_has_no_double_couple_and_a_clvd_no_share() {
        let of = |parts| best_double_couple(&MomentTensor::from_ned(parts).unwrap());
        assert_eq!(of([1.0, 1.0, 1.0, 0.0, 0.0, 0.0]), Err(Error::NoDoubleCouple));
        assert!(of([2.0, -1.0, -1.0, 0.0, 0.0, 0.0]).unwrap().share.abs() < 1e-12);
    }
}
