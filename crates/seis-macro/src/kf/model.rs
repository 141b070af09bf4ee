use seis_core::{Length, check};
use serde::{Deserialize, Serialize};

use super::Source;
use crate::Error;
use crate::site::Point;

/// Which terms the pseudo-intensity has.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Variant {
    /// KF alone, as in the paper. One slope must then serve both the decay and the lobes.
    Kf,
    /// KF and hypocentral distance.
    #[default]
    KfDistance,
    /// Hypocentral distance alone: no mechanism.
    Isotropic,
}

seis_core::named_variants!(Variant, "a variant", {
    Kf => "kf",
    KfDistance => "kf_distance",
    Isotropic => "isotropic",
});

/// I = intercept + kf_slope log₁₀ KF + distance_slope log₁₀ R + magnitude_slope Mw, with KF in km⁻¹
/// and hypocentral distance R in km.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Coefficients {
    /// The constant.
    pub intercept: f64,
    /// Never fitted below zero.
    pub kf_slope: f64,
    /// Never fitted above zero where it stands alone.
    pub distance_slope: f64,
    /// Zero when fitted, since the intercept takes it up.
    pub magnitude_slope: f64,
}

/// How a source becomes intensities: by the formula of [`Coefficients`], with the cap and the rule
/// for near sites of Pettenati et al. (2024, §3.1).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Model {
    /// The terms.
    pub variant: Variant,
    /// Unset, they are fitted to each trial source by least squares, before the cap.
    pub coefficients: Option<Coefficients>,
    /// The points of the line, an even number: 16.
    pub line_points: usize,
    /// Sites nearer the epicentre than this (5 km) take the pseudo-intensity of the nearest site
    /// beyond it. The isotropic variant has no such rule.
    pub near_km: f64,
    /// The highest pseudo-intensity: 12.
    pub cap: f64,
}

impl Default for Model {
    fn default() -> Self {
        let variant = Variant::default();
        Self { variant, coefficients: None, line_points: 16, near_km: 5.0, cap: 12.0 }
    }
}

/// The weighted means of x = log₁₀ KF, z = log₁₀ R and intensity y, and the sums of products about
/// those means.
pub(super) struct Moments {
    pub(super) means: [f64; 3],
    /// xx, xz, zz, xy and zy.
    pub(super) products: [f64; 5],
}

impl Model {
    pub(crate) fn validate(&self) -> Result<(), Error> {
        let points = self.line_points;
        let is_valid = points.is_multiple_of(2) && (4..=256).contains(&points);
        check::that("model.line_points", points as f64, is_valid, || "even, from 4 to 256".into())?;
        let given = self.coefficients;
        Ok(check::settings(&[
            ("model.near_km", Some(self.near_km), (0.0, 50.0)),
            ("model.cap", Some(self.cap), (2.0, 12.0)),
            ("coefficients.intercept", given.map(|c| c.intercept), (-100.0, 100.0)),
            ("coefficients.kf_slope", given.map(|c| c.kf_slope), (0.0, 20.0)),
            ("coefficients.distance_slope", given.map(|c| c.distance_slope), (-20.0, 20.0)),
            ("coefficients.magnitude_slope", given.map(|c| c.magnitude_slope), (0.0, 10.0)),
        ])?)
    }

    pub(super) fn regress(&self, Moments { means: [x, z, y], products }: Moments) -> Coefficients {
        let [xx, xz, zz, xy, zy] = products;
        let ratio = |above: f64, below: f64| if below > 1e-6 { above / below } else { 0.0 };
        let isotropic = (0.0, ratio(zy, zz).min(0.0));
        let (kf_slope, distance_slope) = match self.variant {
            Variant::Kf => (ratio(xy, xx).max(0.0), 0.0),
            Variant::Isotropic => isotropic,
            Variant::KfDistance => match ratio(xy - xz * ratio(zy, zz), xx - xz * ratio(xz, zz)) {
                slope if slope > 0.0 => (slope, ratio(zy - slope * xz, zz)),
                _ => isotropic,
            },
        };
        let intercept = y - kf_slope * x - distance_slope * z;
        Coefficients { intercept, kf_slope, distance_slope, magnitude_slope: 0.0 }
    }

    /// log₁₀ KF and log₁₀ R at each point, after the rule for near sites.
    fn terms(&self, source: &Source, points: &[Point]) -> Vec<[f64; 2]> {
        let km = |point: &Point| point.distance_km(source.epicentre_km());
        let has_kf = self.variant != Variant::Isotropic;
        let beyond = points.iter().filter(|point| km(point) >= self.near_km);
        let stand_in = beyond.min_by(|a, b| km(a).total_cmp(&km(b))).filter(|_| has_kf);
        let terms = |point: &Point| {
            let point = stand_in.filter(|_| km(point) < self.near_km).unwrap_or(point);
            let (east, north) = (Length::km(point.east_km), Length::km(point.north_km));
            let kf = if has_kf { source.kf(east, north, self.line_points) } else { 1.0 };
            [kf.log10(), km(point).hypot(source.depth_km).log10()]
        };
        points.iter().map(terms).collect()
    }

    pub(crate) fn predict(
        &self,
        source: &Source,
        with: Coefficients,
        points: &[Point],
    ) -> Vec<f64> {
        let level = with.intercept + with.magnitude_slope * source.mw;
        let value = |[x, z]: [f64; 2]| level + with.kf_slope * x + with.distance_slope * z;
        self.terms(source, points).into_iter().map(|terms| value(terms).min(self.cap)).collect()
    }

    /// The plain twin of the kernel.
    pub(super) fn fit(&self, source: &Source, points: &[Point]) -> (Coefficients, f64) {
        let coefficients = self.coefficients.unwrap_or_else(|| {
            let terms = self.terms(source, points);
            let sum = |term: &dyn Fn([f64; 3]) -> f64| -> f64 {
                let rows = points.iter().zip(&terms);
                rows.map(|(point, &[x, z])| point.weight * term([x, z, point.intensity])).sum()
            };
            let means = [0, 1, 2].map(|i| sum(&|row| row[i]) / sum(&|_| 1.0));
            let products = [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2)]
                .map(|(i, j)| sum(&|row| (row[i] - means[i]) * (row[j] - means[j])));
            self.regress(Moments { means, products })
        });
        let pairs = points.iter().zip(self.predict(source, coefficients, points));
        (coefficients, pairs.map(|(at, value)| at.weight * (at.intensity - value).powi(2)).sum())
    }
}
