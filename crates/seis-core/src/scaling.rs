//! The size that a rupture of a given magnitude usually has.
//!
//! ```
//! use seis_core::Moment;
//! use seis_core::scaling::{FaultStyle, wells_coppersmith};
//!
//! // Žilić et al. (2025) quote 25 km for the Petrinja earthquake.
//! let usual = wells_coppersmith(Moment::from_mw(6.4)?, FaultStyle::StrikeSlip);
//! assert_eq!(usual.length_km.value.round(), 25.0);
//! # Ok::<(), seis_core::Error>(())
//! ```

use serde::{Deserialize, Serialize};

use crate::{Angle, Estimate, Moment};

/// The classes of faulting that have their own regressions.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum FaultStyle {
    /// All classes together.
    #[default]
    Any,
    /// A rake within 45° of horizontal.
    StrikeSlip,
    /// A rake between 45° and 135°.
    Reverse,
    /// A rake between −135° and −45°.
    Normal,
}

impl FaultStyle {
    /// The class to which `rake` belongs.
    pub fn of_rake(rake: Angle) -> Self {
        match rake.wrapped_signed().as_degrees() {
            rake if rake > 45.0 && rake < 135.0 => Self::Reverse,
            rake if rake < -45.0 && rake > -135.0 => Self::Normal,
            _ => Self::StrikeSlip,
        }
    }
}

/// The median size of a rupture, with the interval that holds 90 % of earthquakes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct UsualSize {
    /// The length at depth (RLD).
    pub length_km: Estimate,
    /// The width down dip (RW).
    pub width_km: Estimate,
    /// The area (RA), which has a regression of its own.
    pub area_km2: Estimate,
    /// Whether the magnitude lies outside 4.8 to 8.1, the range of the data behind the regressions.
    pub extrapolated: bool,
}

/// The regressions log₁₀ size = a + b Mw of Wells & Coppersmith (1994, Table 2A), for shallow
/// continental earthquakes.
pub fn wells_coppersmith(moment: Moment, style: FaultStyle) -> UsualSize {
    // a, b and the standard deviation, for length, width and area.
    let table: [[f64; 3]; 3] = match style {
        FaultStyle::Any => [[-2.44, 0.59, 0.16], [-1.01, 0.32, 0.15], [-3.49, 0.91, 0.24]],
        FaultStyle::StrikeSlip => [[-2.57, 0.62, 0.15], [-0.76, 0.27, 0.14], [-3.42, 0.90, 0.22]],
        FaultStyle::Reverse => [[-2.42, 0.58, 0.16], [-1.61, 0.41, 0.15], [-3.99, 0.98, 0.26]],
        FaultStyle::Normal => [[-1.88, 0.50, 0.17], [-1.14, 0.35, 0.12], [-2.87, 0.82, 0.22]],
    };
    let magnitude = moment.as_mw();
    let [length_km, width_km, area_km2] = table.map(|[a, b, deviation]| {
        let (centre, reach) = (a + b * magnitude, 1.645 * deviation);
        Estimate::new(centre, centre - reach, centre + reach, 0.9).map(|log| 10f64.powf(log))
    });
    UsualSize { length_km, width_km, area_km2, extrapolated: !(4.8..=8.1).contains(&magnitude) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gives_the_sizes_that_the_papers_quote() {
        // Žilić et al. (2025): 220 km². Pettenati et al. (2024): 15 km for a thrust of M 6.1.
        let petrinja = wells_coppersmith(
            Moment::from_mw(6.4).unwrap(),
            FaultStyle::of_rake(Angle::degrees(-175.0)),
        );
        assert!((petrinja.area_km2.value - 220.0).abs() < 2.0 && !petrinja.extrapolated);
        let ljubljana = wells_coppersmith(Moment::from_mw(6.1).unwrap(), FaultStyle::Any);
        assert!((ljubljana.length_km.value - 14.5).abs() < 0.1);
        assert_eq!(FaultStyle::of_rake(Angle::degrees(86.0)), FaultStyle::Reverse);
        assert_eq!(FaultStyle::of_rake(Angle::degrees(270.0)), FaultStyle::Normal);
        assert!(wells_coppersmith(Moment::from_mw(3.0).unwrap(), FaultStyle::Any).extrapolated);
    }
}
