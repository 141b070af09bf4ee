//! The covariance of the stack's natural logarithm about the model:
//!
//! C = (a aᵀ + b bᵀ) ∘ K + c² s sᵀ + e² I,  Kᵢⱼ = exp(−|log₁₀(fᵢ / fⱼ)| / ℓ).
//!
//! a is the standard error from the stations' scatter, b the roughness that a source shows to all
//! of them, and c a shift of the corner, which acts along the slope s of its spectrum. The
//! constants were set on synthetic finite ruptures, so that the intervals hold their corners.

use std::f64::consts::LN_10;

use nalgebra::{DMatrix, DVector};
use seis_core::summary::rms;

use super::source::Source;
use super::{LogRatio, Shape};

/// The scatter of one station, which stands in where there are too few to measure it.
const TYPICAL_SCATTER: f64 = 0.3;
/// b on the plateau, and well above the corner, where the rupture's patches interfere.
const ROUGHNESS: (f64, f64) = (0.08, 0.2);
/// ℓ: a bump or a hole of a source spectrum is about an octave wide.
const CORRELATION_DECADES: f64 = 0.3;
/// The part of c that no number of stations removes: a window holds more rays than the first.
const SHARED_SHIFT: f64 = 0.05;
/// The part of c that directivity gives to one station.
const STATION_SHIFT: f64 = 0.15;
/// e: what is left from one frequency to the next after smoothing.
const POINT_NOISE: f64 = 0.04;

/// a, at each frequency of the stack `whole`.
fn standard_errors(whole: &LogRatio, stations: &[&LogRatio]) -> DVector<f64> {
    let departure = |(step, log): (&i32, &f64)| Some(LN_10 * (log - whole.0.get(step)?));
    let departures: Vec<f64> =
        stations.iter().flat_map(|station| &station.0).filter_map(departure).collect();
    let scatter =
        rms(&departures).unwrap_or(0.0).hypot(TYPICAL_SCATTER / (stations.len() as f64).sqrt());
    let count = |step| stations.iter().filter(|station| station.0.contains_key(step)).count();
    DVector::from_iterator(
        whole.0.len(),
        whole.0.keys().map(|step| scatter / (count(step) as f64).sqrt()),
    )
}

/// L⁻¹, where C = L Lᵀ, for the stack `whole` of `stations` and a corner near `corner_hz`.
pub(super) fn whitener(
    whole: &LogRatio,
    stations: &[&LogRatio],
    corner_hz: f64,
) -> Option<DMatrix<f64>> {
    let ln_x = DVector::from_vec(whole.to_ratio().frequency_hz).map(|hz| (hz / corner_hz).ln());
    let size = ln_x.len();
    let scatter = standard_errors(whole, stations);
    let slope = ln_x.map(|ln_x| Source::usual(Shape::Brune).slope(ln_x));
    let roughness = slope.map(|slope| ROUGHNESS.0 + (ROUGHNESS.1 - ROUGHNESS.0) * slope / 2.0);
    let shift_variance = SHARED_SHIFT.powi(2) + STATION_SHIFT.powi(2) / stations.len() as f64;
    let correlation = DMatrix::from_fn(size, size, |i, j| {
        (-(ln_x[i] - ln_x[j]).abs() / (LN_10 * CORRELATION_DECADES)).exp()
    });

    let covariance = (&scatter * scatter.transpose() + &roughness * roughness.transpose())
        .component_mul(&correlation)
        + shift_variance * &slope * slope.transpose()
        + DMatrix::from_diagonal_element(size, size, POINT_NOISE.powi(2));
    covariance.cholesky()?.l().solve_lower_triangular(&DMatrix::identity(size, size))
}
