//! How intensity falls with epicentral distance (Pettenati et al. 2024, §2.3 and §2.4).

use std::collections::BTreeMap;
use std::f64::consts::SQRT_2;

use seis_core::summary::{mean, median, standard_deviation};
use seis_core::{Estimate, GeoPoint};
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};
use statrs::function::erf::erfc;

use crate::Site;

/// Nearer sites count as this far, so that the logarithm exists.
const LEAST_KM: f64 = 0.1;

fn distance_km(site: &Site, epicentre: GeoPoint) -> f64 {
    epicentre.path_to(site.position()).distance.as_km().max(LEAST_KM)
}

/// The indices of the sites, by twice their intensity, rounded.
fn by_half_degree(sites: &[Site]) -> BTreeMap<u8, Vec<usize>> {
    let mut classes = BTreeMap::<u8, Vec<usize>>::new();
    for (index, site) in sites.iter().enumerate() {
        classes.entry((2.0 * site.intensity).round() as u8).or_default().push(index);
    }
    classes
}

/// The indices of the outliers by Chauvenet's criterion, applied once to log distance within each
/// half degree: in a class of n, a site is one if n P(|Z| > z) < ½, for normal Z and its score z.
///
/// It takes the distances of a class as log-normal, which a coast or a border can spoil. No class of
/// fewer than five sites can have an outlier.
pub fn chauvenet_outliers(sites: &[Site], epicentre: GeoPoint) -> Vec<usize> {
    let mut outliers = Vec::new();
    for members in by_half_degree(sites).values() {
        let logs: Vec<f64> =
            members.iter().map(|&index| distance_km(&sites[index], epicentre).log10()).collect();
        let Some((centre, spread)) = mean(&logs).zip(standard_deviation(&logs)) else { continue };
        let expected = |log: f64| logs.len() as f64 * erfc((log - centre).abs() / spread / SQRT_2);
        let strays =
            members.iter().zip(&logs).filter(|pair| spread > 1e-9 && expected(*pair.1) < 0.5);
        outliers.extend(strays.map(|pair| *pair.0));
    }
    outliers.sort_unstable();
    outliers
}

/// The distances at which one half degree was observed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Class {
    /// The intensity.
    pub intensity: f64,
    /// The number of sites.
    pub sites: usize,
    /// Their mean distance.
    pub mean_distance_km: f64,
    /// Their median distance.
    pub median_distance_km: f64,
}

/// The geodesic distances from `epicentre` of each half degree, lowest first. Intensities are
/// rounded to half degrees, and a site nearer than 0.1 km counts as that far.
pub fn classes(sites: &[Site], epicentre: GeoPoint) -> Vec<Class> {
    let summarise = |(twice, members): (u8, Vec<usize>)| {
        let km: Vec<f64> = members.iter().map(|&at| distance_km(&sites[at], epicentre)).collect();
        Some(Class {
            intensity: f64::from(twice) / 2.0,
            sites: km.len(),
            mean_distance_km: mean(&km)?,
            median_distance_km: median(&km)?,
        })
    };
    by_half_degree(sites).into_iter().filter_map(summarise).collect()
}

/// The least-squares line I = intercept + slope log₁₀ d, for epicentral distance d in km.
///
/// Its intervals are Student's at 95 %, and take the sites as independent.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Regression {
    /// The class of ground; `None` for all sites together.
    pub class: Option<String>,
    /// The number of sites.
    pub sites: usize,
    /// The intensity at 1 km.
    pub intercept: f64,
    /// Degrees per tenfold distance.
    pub slope: Estimate,
    /// The distances of the nearest and the farthest site.
    pub span_km: [f64; 2],
    /// The geometric mean of the distances, where the band is narrowest.
    pub pivot_km: f64,
    /// Half the width of the band there.
    pub half_width: f64,
}

impl Regression {
    fn fit(class: Option<&str>, points: &[(f64, f64)]) -> Option<Self> {
        let (logs, values): (Vec<f64>, Vec<f64>) =
            points.iter().map(|&(km, value)| (km.log10(), value)).unzip();
        let (count, x, y) = (points.len() as f64, mean(&logs)?, mean(&values)?);
        let sum = |term: &dyn Fn(f64, f64) -> f64| -> f64 {
            logs.iter().zip(&values).map(|(log, value)| term(log - x, value - y)).sum()
        };
        let spread = Some(sum(&|x, _| x * x)).filter(|&spread| spread > 1e-12)?;
        let slope = sum(&|x, y| x * y) / spread;
        let student = StudentsT::new(0.0, 1.0, count - 2.0).ok()?.inverse_cdf(0.975);
        let reach = student * (sum(&|x, y| (y - slope * x).powi(2)) / (count - 2.0)).sqrt();
        let slope_reach = reach / spread.sqrt();
        let distances = || points.iter().map(|point| point.0);
        Some(Self {
            class: class.map(Into::into),
            sites: points.len(),
            intercept: y - slope * x,
            slope: Estimate::new(slope, slope - slope_reach, slope + slope_reach, 0.95),
            span_km: [distances().reduce(f64::min)?, distances().reduce(f64::max)?],
            pivot_km: 10f64.powf(x),
            half_width: reach / count.sqrt(),
        })
    }

    /// The line and its 95 % confidence band at `distance`, in degrees of intensity.
    ///
    /// The band is ± t s √(1/n + (x − x̄)² / Σ (xᵢ − x̄)²) for x = log₁₀ d. It is that of the mean,
    /// and single sites scatter more widely. Outside [`span_km`](Self::span_km) it extrapolates.
    pub fn at(&self, distance: seis_core::Length) -> Estimate {
        let km = distance.as_km().max(LEAST_KM);
        let value = self.intercept + self.slope.value * km.log10();
        let tilt = (self.slope.high - self.slope.value) * (km / self.pivot_km).log10();
        let reach = self.half_width.hypot(tilt);
        Estimate::new(value, value - reach, value + reach, 0.95)
    }
}

/// The regression of all sites, then that of each class of ground with three sites or more.
pub fn regressions(sites: &[Site], epicentre: GeoPoint) -> Vec<Regression> {
    let mut groups = BTreeMap::<Option<&str>, Vec<(f64, f64)>>::new();
    for site in sites {
        let point = (distance_km(site, epicentre), site.intensity);
        groups.entry(None).or_default().push(point);
        if !site.class.is_empty() {
            groups.entry(Some(&site.class)).or_default().push(point);
        }
    }
    groups.iter().filter_map(|(class, points)| Regression::fit(*class, points)).collect()
}
