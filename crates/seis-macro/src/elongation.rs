use serde::{Deserialize, Serialize};

use crate::site::Point;

/// The long axis of the area of strongest shaking: the principal axis of the positions of the tenth
/// of the sites with the highest intensities (ten at least, and all that tie).
///
/// It describes the pattern. Valleys, coasts and the layout of settlements shape it as much as the
/// fault does, so it is no measurement of strike.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Elongation {
    /// The azimuth of the axis, in [0°, 180°).
    pub azimuth_deg: f64,
    /// The short axis over the long one.
    pub axis_ratio: f64,
    /// The number of sites.
    pub sites: usize,
}

impl Elongation {
    pub(crate) fn of(points: &[Point]) -> Option<Self> {
        let mut ranked: Vec<f64> = points.iter().map(|point| point.intensity).collect();
        ranked.sort_by(|a, b| b.total_cmp(a));
        let least = *ranked.get((points.len() / 10).max(10) - 1)?;
        let strong: Vec<&Point> = points.iter().filter(|point| point.intensity >= least).collect();
        let mean = |term: &dyn Fn(f64, f64) -> f64| {
            strong.iter().map(|at| term(at.east_km, at.north_km)).sum::<f64>() / strong.len() as f64
        };
        let (east, north) = (mean(&|e, _| e), mean(&|_, n| n));
        let (ee, nn) = (mean(&|e, _| (e - east).powi(2)), mean(&|_, n| (n - north).powi(2)));
        let twice_en = 2.0 * mean(&|e, n| (e - east) * (n - north));
        let contrast = twice_en.hypot(nn - ee);
        (contrast > 0.0).then(|| Self {
            azimuth_deg: (twice_en.atan2(nn - ee).to_degrees() / 2.0).rem_euclid(180.0),
            axis_ratio: ((ee + nn - contrast).max(0.0) / (ee + nn + contrast)).sqrt(),
            sites: strong.len(),
        })
    }
}
