//! The covariance of the stack's natural logarithm about the model:
//!
//! C = V / N + (a aᵀ + b bᵀ) ∘ K + c² s sᵀ + e² I,  Kᵢⱼ = exp(−|log₁₀(fᵢ / fⱼ)| / ℓ).
//!
//! V is the covariance between the N stations, which holds directivity and radiation. a is the
//! stations' own noise, b the roughness that a source shows to all of them, and c a shift of the
//! corner, along the slope s of its spectrum. The constants were set on synthetic ruptures.

use std::f64::consts::LN_10;

use nalgebra::{DMatrix, DVector};

use super::source::Source;
use super::{LogRatio, Shape};

const STATION_NOISE: f64 = 0.2;
const ROUGHNESS: (f64, f64) = (0.05, 0.15);
const CORRELATION_DECADES: f64 = 0.3;
const CORNER_SHIFT: f64 = 0.05;
const POINT_NOISE: f64 = 0.04;

/// V / N. Outside its band, a station keeps its last departure from the stack.
fn between_stations(whole: &LogRatio, stations: &[&LogRatio]) -> DMatrix<f64> {
    let steps: Vec<i32> = whole.0.keys().copied().collect();
    let departure = |step: i32, station: &LogRatio| {
        let shared = |(step, log): (&i32, &f64)| Some(LN_10 * (log - whole.0.get(step)?));
        let below = || station.0.range(..step).rev().find_map(shared);
        station.0.range(step..).find_map(shared).or_else(below).unwrap_or(0.0)
    };
    let mut departures = DMatrix::from_fn(steps.len(), stations.len(), |row, column| {
        departure(steps[row], stations[column])
    });
    let mean = departures.column_mean();
    departures.column_iter_mut().for_each(|mut column| column -= &mean);
    let count = stations.len() as f64;
    &departures * departures.transpose() / (count * (count - 1.0).max(1.0))
}

/// L⁻¹, where C = L Lᵀ, for the stack `whole` of `stations` and a corner near `corner_hz`.
pub(super) fn whitener(
    whole: &LogRatio,
    stations: &[&LogRatio],
    corner_hz: f64,
) -> Option<DMatrix<f64>> {
    let ln_x: Vec<f64> =
        whole.to_ratio().frequency_hz.iter().map(|hz| (hz / corner_hz).ln()).collect();
    let size = ln_x.len();
    let slope = DVector::from_iterator(
        size,
        ln_x.iter().map(|&ln_x| Source::usual(Shape::Brune).slope(ln_x)),
    );
    let roughness = slope.map(|slope| ROUGHNESS.0 + (ROUGHNESS.1 - ROUGHNESS.0) * slope / 2.0);
    let count = |step| stations.iter().filter(|station| station.0.contains_key(step)).count();
    let noise = DVector::from_iterator(
        size,
        whole.0.keys().map(|step| STATION_NOISE / (count(step) as f64).sqrt()),
    );
    let correlation = DMatrix::from_fn(size, size, |i, j| {
        (-(ln_x[i] - ln_x[j]).abs() / (LN_10 * CORRELATION_DECADES)).exp()
    });

    let covariance = between_stations(whole, stations)
        + (&noise * noise.transpose() + &roughness * roughness.transpose())
            .component_mul(&correlation)
        + CORNER_SHIFT.powi(2) * &slope * slope.transpose()
        + DMatrix::from_diagonal_element(size, size, POINT_NOISE.powi(2));
    covariance.cholesky()?.l().solve_lower_triangular(&DMatrix::identity(size, size))
}
