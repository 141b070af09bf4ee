//! Ground motion along one direction, from sensors that point along others.

use seis_core::{Angle, check};

use crate::Error;
use crate::error::expect_length;

/// Sensors within this angle of one line or plane would amplify each other's noise threefold.
const MIN_SPREAD_DEG: f64 = 20.0;
/// Headers round their angles, so a direction that is missed by less needs no further sensor.
const EXACT_DEG: f64 = 0.5;
/// A direction that cannot be met better is accepted within this angle: 3.5 % leaks in.
const NEAR_DEG: f64 = 2.0;

/// Horizontal motion in the frame of a ray.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct RadialTransverse {
    /// Positive away from the source.
    pub radial: Vec<f64>,
    /// Positive 90° clockwise from the radial, seen from above.
    pub transverse: Vec<f64>,
}

/// The direction of positive motion of a sensor or a component.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Direction([f64; 3]);

impl Direction {
    /// Upwards.
    pub const UP: Self = Self([0.0, 0.0, -1.0]);

    /// From the azimuth, and the dip down from the horizontal.
    pub fn new(azimuth: Angle, dip: Angle) -> Self {
        let ((east, north), (down, level)) = (azimuth.sin_cos(), dip.sin_cos());
        Self([level * north, level * east, down])
    }

    /// Away from the source, at a station from which the source lies at `back_azimuth`.
    pub fn radial(back_azimuth: Angle) -> Self {
        Self::new(back_azimuth + Angle::degrees(180.0), Angle::ZERO)
    }

    /// 90° clockwise from the radial, seen from above.
    pub fn transverse(back_azimuth: Angle) -> Self {
        Self::new(back_azimuth + Angle::degrees(270.0), Angle::ZERO)
    }

    /// The cosine of the angle between the two.
    pub fn cosine(self, other: Self) -> f64 {
        self.0.iter().zip(other.0).map(|(ours, theirs)| ours * theirs).sum()
    }

    /// Whether it is nearer the vertical than the horizontal.
    pub fn is_steep(self) -> bool {
        self.0[2].abs() > std::f64::consts::FRAC_1_SQRT_2
    }

    /// The indices of the fewest `sensors` whose weighted sum is the motion along this direction,
    /// with their weights. They need not be at right angles. `None` if no three span it.
    ///
    /// ```
    /// use seis_core::Angle;
    /// use seis_signal::Direction;
    ///
    /// let level = |degrees| Direction::new(Angle::degrees(degrees), Angle::ZERO);
    /// let weights = level(60.0).weights(&[Direction::UP, level(0.0), level(90.0)]).expect("it is level");
    /// assert!(weights[0].0 == 1 && (weights[0].1 - 0.5).abs() < 1e-12);
    /// ```
    pub fn weights(self, sensors: &[Self]) -> Option<Vec<(usize, f64)>> {
        let count = sensors.len();
        let singles = (0..count).map(|first| vec![first]);
        let pairs = || (0..count).flat_map(|last| (0..last).map(move |first| vec![first, last]));
        let triples = pairs()
            .flat_map(|pair| (pair[1] + 1..count).map(move |last| vec![pair[0], pair[1], last]));
        let mut nearest = None;
        for subset in singles.chain(pairs()).chain(triples) {
            let chosen: Vec<Self> = subset.iter().map(|&index| sensors[index]).collect();
            let Some((weights, miss)) = self.projection(&chosen) else { continue };
            let found = subset.into_iter().zip(weights).collect();
            if miss < EXACT_DEG.to_radians().sin() {
                return Some(found);
            }
            if miss < NEAR_DEG.to_radians().sin() {
                nearest.get_or_insert(found);
            }
        }
        nearest
    }

    /// The least-squares weights of `sensors`, and the sine of the angle by which their sum misses.
    fn projection(self, sensors: &[Self]) -> Option<(Vec<f64>, f64)> {
        // The normal equations, with their right side as a last column, by Gauss and Jordan.
        let row = |sensor: &Self| -> Vec<f64> {
            sensors.iter().chain([&self]).map(|other| sensor.cosine(*other)).collect()
        };
        let mut rows: Vec<Vec<f64>> = sensors.iter().map(row).collect();
        for step in 0..rows.len() {
            // The pivot is the squared sine of the angle to the sensors before.
            let pivot = rows[step][step];
            if pivot.is_nan() || pivot < MIN_SPREAD_DEG.to_radians().sin().powi(2) {
                return None;
            }
            let unit: Vec<f64> = rows[step].iter().map(|value| value / pivot).collect();
            for row in &mut rows {
                let factor = row[step];
                row.iter_mut().zip(&unit).for_each(|(value, unit)| *value -= factor * unit);
            }
            rows[step] = unit;
        }
        let weights: Vec<f64> = rows.iter().map(|row| row[sensors.len()]).collect();
        let reached: f64 =
            weights.iter().zip(sensors).map(|(weight, sensor)| weight * self.cosine(*sensor)).sum();
        reached.is_finite().then(|| (weights, (1.0 - reached).max(0.0).sqrt()))
    }
}

/// Rotates two horizontal components, each given with its azimuth, to radial and transverse.
///
/// The components need not be at right angles. `back_azimuth` points from the station to the source.
///
/// # Errors
///
/// The components differ in length, or lie within 20° of one line.
pub fn rotate_to_radial(
    first: (&[f64], Angle),
    second: (&[f64], Angle),
    back_azimuth: Angle,
) -> Result<RadialTransverse, Error> {
    expect_length("the second horizontal component", second.0.len(), first.0.len())?;
    for angle in [first.1, second.1, back_azimuth] {
        check::finite("azimuth (degrees)", angle.as_degrees())?;
    }
    let sensors = [first.1, second.1].map(|azimuth| Direction::new(azimuth, Angle::ZERO));
    let along = |wanted: Direction| {
        let (weights, _) = wanted.projection(&sensors).ok_or(Error::ParallelComponents {
            first_deg: first.1.as_degrees(),
            second_deg: second.1.as_degrees(),
        })?;
        let pairs = first.0.iter().zip(second.0);
        Ok::<Vec<f64>, Error>(pairs.map(|(a, b)| weights[0] * a + weights[1] * b).collect())
    };
    Ok(RadialTransverse {
        radial: along(Direction::radial(back_azimuth))?,
        transverse: along(Direction::transverse(back_azimuth))?,
    })
}
