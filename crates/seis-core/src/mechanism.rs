use std::fmt;
use std::str::FromStr;

use nalgebra::{Rotation3, UnitQuaternion, Vector3};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::{Angle, Error, check};

/// The orientation of a fault: it dips to the right of its strike (Aki & Richards 2002).
///
/// Its vectors have unit length, in north-east-down axes. As text, and in stored files, it is
/// `STRIKE/DIP`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct FaultPlane {
    strike: Angle,
    dip: Angle,
}

impl FaultPlane {
    /// `strike` lies within ±360° and is brought into [0°, 360°); `dip` runs from 0° to 90°.
    pub fn new(strike: Angle, dip: Angle) -> Result<Self, Error> {
        check::within("strike (degrees)", strike.as_degrees(), -360.0, 360.0)?;
        check::within("dip (degrees)", dip.as_degrees(), 0.0, 90.0)?;
        Ok(Self { strike: strike.wrapped(), dip })
    }

    /// Clockwise from north.
    pub const fn strike(self) -> Angle {
        self.strike
    }

    /// Down from the horizontal.
    pub const fn dip(self) -> Angle {
        self.dip
    }

    /// The direction of the strike.
    pub fn along_strike(self) -> Vector3<f64> {
        let (sin, cos) = self.strike.sin_cos();
        Vector3::new(cos, sin, 0.0)
    }

    /// The direction of steepest descent in the plane.
    pub fn down_dip(self) -> Vector3<f64> {
        let ((sin_strike, cos_strike), (sin_dip, cos_dip)) =
            (self.strike.sin_cos(), self.dip.sin_cos());
        Vector3::new(-cos_dip * sin_strike, cos_dip * cos_strike, sin_dip)
    }

    /// The normal that points into the hanging wall.
    pub fn normal(self) -> Vector3<f64> {
        self.down_dip().cross(&self.along_strike())
    }
}

/// A double couple: a fault plane and the direction in which its hanging wall slips.
///
/// As text, and in stored files, it is `STRIKE/DIP/RAKE`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Mechanism {
    plane: FaultPlane,
    rake: Angle,
}

impl Mechanism {
    /// `rake` lies within ±360° and is brought into (−180°, 180°].
    pub fn new(strike: Angle, dip: Angle, rake: Angle) -> Result<Self, Error> {
        check::within("rake (degrees)", rake.as_degrees(), -360.0, 360.0)?;
        Ok(Self { plane: FaultPlane::new(strike, dip)?, rake: rake.wrapped_signed() })
    }

    /// From strike, dip and rake in degrees.
    pub fn from_degrees(strike: f64, dip: f64, rake: f64) -> Result<Self, Error> {
        Self::new(Angle::degrees(strike), Angle::degrees(dip), Angle::degrees(rake))
    }

    /// The mechanism with this fault normal and slip direction, which need not have unit length.
    /// A horizontal plane is given the strike of its slip, and so a rake of zero.
    pub fn from_vectors(normal: Vector3<f64>, slip: Vector3<f64>) -> Result<Self, Error> {
        check::positive("area spanned by the normal and the slip", normal.cross(&slip).norm())?;
        Ok(Self::from_perpendicular(normal, slip))
    }

    fn from_perpendicular(normal: Vector3<f64>, slip: Vector3<f64>) -> Self {
        let (normal, slip) = if normal.z > 0.0 { (-normal, -slip) } else { (normal, slip) };
        let tilt = normal.x.hypot(normal.y);
        let strike = if tilt > 1e-12 * normal.z.abs() {
            (-normal.x).atan2(normal.y)
        } else {
            slip.y.atan2(slip.x)
        };
        let dip = Angle::degrees(tilt.atan2(normal.z.abs()).to_degrees().min(90.0));
        let plane = FaultPlane { strike: Angle::radians(strike).wrapped(), dip };
        let rake = (-slip.dot(&plane.down_dip())).atan2(slip.dot(&plane.along_strike()));
        Self { plane, rake: Angle::radians(rake).wrapped_signed() }
    }

    /// The fault plane.
    pub const fn plane(self) -> FaultPlane {
        self.plane
    }

    /// Anticlockwise from the strike, seen from the hanging wall: 90° is a thrust.
    pub const fn rake(self) -> Angle {
        self.rake
    }

    /// The unit slip of the hanging wall, in north-east-down axes.
    pub fn slip(self) -> Vector3<f64> {
        let (sin, cos) = self.rake.sin_cos();
        cos * self.plane.along_strike() - sin * self.plane.down_dip()
    }

    /// The same double couple, described on its other nodal plane.
    pub fn auxiliary(self) -> Self {
        Self::from_perpendicular(self.slip(), self.plane.normal())
    }

    /// The same plane with the slip reversed, which reverses every first motion.
    pub fn opposite(self) -> Self {
        Self { rake: Angle::degrees(self.rake.as_degrees() + 180.0).wrapped_signed(), ..self }
    }
}

/// The least rotation from one double couple to another, from 0° to 120° (Kagan 1991).
pub fn kagan_angle(first: Mechanism, second: Mechanism) -> Angle {
    let axes = |mechanism: Mechanism| {
        let (normal, slip) = (mechanism.plane.normal(), mechanism.slip());
        let (t, p) = ((normal + slip).normalize(), (normal - slip).normalize());
        Rotation3::from_basis_unchecked(&[t, p, t.cross(&p)])
    };
    let turn = UnitQuaternion::from_rotation_matrix(&(axes(first).inverse() * axes(second)));
    // A half turn about T, P or B changes nothing, and makes another component the scalar one.
    let mut others = turn.coords;
    let scalar = std::mem::take(&mut others[turn.coords.iamax()]);
    Angle::radians(2.0 * others.norm().atan2(scalar.abs()))
}

fn angles<const N: usize>(text: &str, expected: &str) -> Result<[Angle; N], Error> {
    let angles: Option<Vec<Angle>> =
        text.split('/').map(|part| part.trim().parse().ok().map(Angle::degrees)).collect();
    angles
        .and_then(|angles| angles.try_into().ok())
        .ok_or_else(|| Error::unreadable(text, expected))
}

impl FromStr for FaultPlane {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        let [strike, dip] = angles(text, "STRIKE/DIP in degrees, such as 130/84")?;
        Self::new(strike, dip)
    }
}

impl FromStr for Mechanism {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        let [strike, dip, rake] = angles(text, "STRIKE/DIP/RAKE in degrees, such as 132/79/170")?;
        Self::new(strike, dip, rake)
    }
}

impl fmt::Display for FaultPlane {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.strike.as_degrees().fmt(f)?;
        f.write_str("/")?;
        self.dip.as_degrees().fmt(f)
    }
}

impl fmt::Display for Mechanism {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.plane.fmt(f)?;
        f.write_str("/")?;
        self.rake.as_degrees().fmt(f)
    }
}

macro_rules! stored_as_text {
    ($($type:ty),+) => {$(
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl<'de> Deserialize<'de> for $type {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
            }
        }
    )+};
}

stored_as_text!(FaultPlane, Mechanism);
