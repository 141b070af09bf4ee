use nalgebra::Matrix3;
use seis_core::{Angle, Length, Mechanism, Stress, check};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::geometry::Axis;

/// One principal stress, positive in compression.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PrincipalStress {
    /// Clockwise from north.
    pub trend_deg: f64,
    /// Down from the horizontal.
    pub plunge_deg: f64,
    /// Its size at the surface.
    pub compression_mpa: f64,
    /// Its growth with depth.
    pub gradient_mpa_km: f64,
}

impl PrincipalStress {
    /// One that does not grow with depth.
    pub fn new(trend: Angle, plunge: Angle, compression: Stress) -> Self {
        Self {
            trend_deg: trend.as_degrees(),
            plunge_deg: plunge.as_degrees(),
            compression_mpa: compression.as_mpa(),
            gradient_mpa_km: 0.0,
        }
    }

    fn axis(&self) -> Axis {
        Axis { trend_deg: self.trend_deg, plunge_deg: self.plunge_deg }
    }
}

/// The stress before the earthquake: three perpendicular axes, in any order.
///
/// The default is that of Coulomb 3: 10 MPa towards 19°, 3 MPa vertical and none towards 109°.
/// It stands for no particular region.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Regional(pub [PrincipalStress; 3]);

impl Default for Regional {
    fn default() -> Self {
        Self([(19.0, 0.0, 10.0), (0.0, 90.0, 3.0), (109.0, 0.0, 0.0)].map(
            |(trend, plunge, mpa)| {
                PrincipalStress::new(
                    Angle::degrees(trend),
                    Angle::degrees(plunge),
                    Stress::mpa(mpa),
                )
            },
        ))
    }
}

impl Regional {
    pub(super) fn validate(&self) -> Result<(), Error> {
        for (index, stress) in self.0.iter().enumerate() {
            check::within("trend of a regional stress (degrees)", stress.trend_deg, -360.0, 360.0)?;
            check::within("plunge of a regional stress (degrees)", stress.plunge_deg, -90.0, 90.0)?;
            check::within("regional stress (MPa)", stress.compression_mpa, -1e5, 1e5)?;
            check::within(
                "gradient of a regional stress (MPa/km)",
                stress.gradient_mpa_km,
                -1e3,
                1e3,
            )?;
            let between = stress.axis().vector().angle(&self.0[(index + 1) % 3].axis().vector());
            check::within(
                "angle between two axes of the regional stress (degrees)",
                between.to_degrees(),
                85.0,
                95.0,
            )?;
        }
        Ok(())
    }

    /// In north-east-down axes, positive in tension.
    pub fn tensor_mpa(&self, depth: Length) -> Matrix3<f64> {
        let part = |stress: &PrincipalStress| {
            let axis = stress.axis().vector();
            axis * axis.transpose()
                * -(stress.compression_mpa + stress.gradient_mpa_km * depth.as_km())
        };
        self.0.iter().map(part).sum()
    }
}

/// A kind of optimally oriented fault, as Coulomb 3 chooses it.
///
/// With θ the trend of the greatest compression of the total stress, from 0° to 180°, and
/// β = ½ atan(1 / μ′), one of the two conjugate planes is taken. Where that compression plunges more
/// than 60°, its trend says little, and θ is that of the greatest horizontal compression.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Optimal {
    /// Strike θ, dip 90° − β, rake −90°.
    Normal,
    /// Strike θ + 90°, dip β, rake 90°.
    Thrust,
    /// Strike θ − β to the nearest degree, dip 90°, rake 180°.
    StrikeSlip,
}

impl Optimal {
    pub(super) fn fault(self, total: Matrix3<f64>, friction: f64) -> Result<Mechanism, Error> {
        let eigen = total.symmetric_eigen();
        let greatest = Axis::along(eigen.eigenvectors.column(eigen.eigenvalues.imin()).into());
        let trend = if greatest.plunge_deg > 60.0 {
            0.5 * (-2.0 * total[(0, 1)]).atan2(total[(1, 1)] - total[(0, 0)]).to_degrees()
        } else {
            greatest.trend_deg
        };
        let (trend, beta) = (trend.rem_euclid(180.0), 0.5 * 1f64.atan2(friction).to_degrees());
        Ok(match self {
            Self::Normal => Mechanism::from_degrees(trend, 90.0 - beta, -90.0),
            Self::Thrust => Mechanism::from_degrees(trend + 90.0, beta, 90.0),
            Self::StrikeSlip => {
                Mechanism::from_degrees((trend - beta).rem_euclid(180.0).round(), 90.0, 180.0)
            }
        }?)
    }
}
