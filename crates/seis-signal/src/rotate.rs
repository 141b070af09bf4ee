use seis_core::{Angle, check};

use crate::Error;
use crate::error::expect_length;

/// Horizontal motion in the frame of a ray.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RadialTransverse {
    /// Positive away from the source.
    pub radial: Vec<f64>,
    /// Positive 90° clockwise from the radial, seen from above.
    pub transverse: Vec<f64>,
}

/// Rotates two horizontal components, each given with its azimuth, to radial and transverse.
///
/// The components need not be at right angles. `back_azimuth` points from the station to the source.
pub fn rotate_to_radial(
    first: (&[f64], Angle),
    second: (&[f64], Angle),
    back_azimuth: Angle,
) -> Result<RadialTransverse, Error> {
    expect_length("the second horizontal component", second.0.len(), first.0.len())?;
    for angle in [first.1, second.1, back_azimuth] {
        check::finite("azimuth (degrees)", angle.as_degrees())?;
    }
    let radial = back_azimuth + Angle::degrees(180.0);
    let ((sin_1, cos_1), (sin_2, cos_2)) =
        ((first.1 - radial).sin_cos(), (second.1 - radial).sin_cos());
    let determinant = cos_1 * sin_2 - sin_1 * cos_2;
    if determinant.abs() < 20f64.to_radians().sin() {
        return Err(Error::ParallelComponents {
            first_deg: first.1.as_degrees(),
            second_deg: second.1.as_degrees(),
        });
    }
    let mix = |of_first: f64, of_second: f64| {
        first
            .0
            .iter()
            .zip(second.0)
            .map(|(a, b)| (of_first * a + of_second * b) / determinant)
            .collect()
    };
    Ok(RadialTransverse { radial: mix(sin_2, -sin_1), transverse: mix(-cos_2, cos_1) })
}
