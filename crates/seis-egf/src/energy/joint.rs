//! One Brune source for all stations, with the attenuation of each.
//!
//! ln Mᵢ(f) = ln M₀ − ln(1 + (f/fc)²) − π f (Tᵢ / (Q₀ fⁿ) + κᵢ) + error
//!
//! For a given corner this is linear in ln M₀, 1 / Q₀ and the κᵢ, so the corner is searched on a grid
//! and the rest follows by generalised least squares within bounds. One station cannot tell its
//! corner from its kappa; stations with unlike kappas and distances can.

use std::f64::consts::{LN_10, PI};

use nalgebra::{DMatrix, DVector, Matrix3, Vector3};
use seis_core::Moment;

use super::path::Medium;
use crate::plan::typical_corner_hz;

/// The scatter of a station's level, from its radiation coefficient, focusing and site: 0.15 in
/// log₁₀. With [`SHAPE_SCATTER`] it makes the 0.2 to 0.25 that is usual within one event.
pub(super) const LEVEL_SCATTER: f64 = 0.15 * LN_10;
/// The scatter that changes with frequency, from resonances of the site and from directivity.
const SHAPE_SCATTER: f64 = 0.15 * LN_10;
/// That scatter is alike over about an octave.
pub(super) const CORRELATION_DECADES: f64 = 0.3;
/// The share by which the 1 / Q of one path differs from the region's.
const PATH_SCATTER: f64 = 0.2;
/// How far a station's kappa lies from a given one.
const KAPPA_SCATTER_S: f64 = 0.01;
/// 1 / Q₀ is expected midway between California's 180 (Raoof et al. 1999) and eastern North
/// America's 680 (Atkinson & Boore 1995), with each at one deviation.
const INVERSE_Q0: (f64, f64) = (0.5 / 180.0 + 0.5 / 680.0, 0.5 / 180.0 - 0.5 / 680.0);
/// One deviation of kappa spans hard rock (0.005 s) to deep soil (0.06 s).
const KAPPA_DEVIATION_S: f64 = 0.03;
/// Attenuation alone can pass for a source with no corner. So where it is fitted, the stress drop is
/// expected at 3 MPa, within a factor of ten: twice the spread of earthquakes (Allmann & Shearer 2009).
const STRESS_DEVIATION: f64 = LN_10;
/// The corner is searched to this factor beyond the band, so that one outside it shows as such.
const SEARCH_BEYOND: f64 = 10.0;
const CORNER_STEP: f64 = 0.04 * LN_10;
/// The first search takes every so many corners.
const COARSE_STRIDE: usize = 5;
/// The kappas that lie at a bound are known after two or three rounds.
const MAX_ROUNDS: usize = 20;

/// One station's spectrum, corrected for all but attenuation.
#[derive(Debug, Clone, Default)]
pub(super) struct Curve {
    pub(super) hz: Vec<f64>,
    /// ln of the amplitude in N m.
    pub(super) log_moment: Vec<f64>,
    /// ln of the factor by which the displacement was multiplied.
    pub(super) log_scale: Vec<f64>,
    /// The variance of each amplitude as an estimate from a short window.
    pub(super) variance: Vec<f64>,
    pub(super) travel_s: f64,
}

/// ln of Brune's spectrum with a plateau of 1.
pub(super) fn log_brune(hz: f64, corner_hz: f64) -> f64 {
    -(hz / corner_hz).powi(2).ln_1p()
}

/// A normal prior within bounds. A given value has both bounds at itself.
#[derive(Debug, Clone, Copy)]
pub(super) struct Prior {
    pub(super) mean: f64,
    pub(super) deviation: f64,
    low: f64,
    high: f64,
}

impl Prior {
    fn given(value: f64) -> Self {
        Self { mean: value, deviation: 1.0, low: value, high: value }
    }

    pub(super) fn is_given(self) -> bool {
        self.low == self.high
    }

    fn weight(self) -> f64 {
        self.deviation.powi(-2)
    }
}

/// What is known before the fit.
#[derive(Debug, Clone, Copy)]
pub(super) struct Priors {
    pub(super) inverse_q0: Prior,
    pub(super) kappa_s: Prior,
    pub(super) q_exponent: f64,
    /// That of ln(M₀ fc³), which goes as the stress drop.
    pub(super) stress: Option<Prior>,
}

impl Priors {
    pub(super) fn of(medium: &Medium<'_>) -> Self {
        let settings = medium.settings;
        let typical_hz = Moment::from_nm(1.0).map(|one| typical_corner_hz(one, medium.rock.vs()));
        let stress = |hz: f64| Prior {
            mean: 3.0 * hz.ln(),
            deviation: STRESS_DEVIATION,
            low: f64::MIN,
            high: f64::MAX,
        };
        let ([min_q0, max_q0], [low, high]) = (settings.q0_bounds, settings.kappa_bounds_s);
        let (mean, deviation) = INVERSE_Q0;
        let inverse_q0 = Prior { mean, deviation, low: max_q0.recip(), high: min_q0.recip() };
        let kappa_s = Prior { mean: settings.kappa_s, deviation: KAPPA_DEVIATION_S, low, high };
        Self {
            inverse_q0: settings.q0.map_or(inverse_q0, |q0| Prior::given(q0.recip())),
            kappa_s: if settings.fits_kappa() { kappa_s } else { Prior::given(settings.kappa_s) },
            q_exponent: settings.q_exponent,
            stress: typical_hz
                .ok()
                .filter(|_| settings.q0.is_none() || settings.fits_kappa())
                .map(stress),
        }
    }

    /// The loss of ln amplitude on a path whose Q₀ is 1.
    pub(super) fn path_loss(&self, hz: f64, travel_s: f64) -> f64 {
        PI * travel_s * hz.powf(1.0 - self.q_exponent)
    }
}

/// The source and the attenuation that fit best.
#[derive(Debug, Clone)]
pub(super) struct Fit {
    pub(super) log_moment: f64,
    pub(super) corner_hz: f64,
    pub(super) inverse_q0: f64,
    pub(super) kappa_s: Vec<f64>,
}

/// The data, and the means of the priors. The intervals come from changing them all.
#[derive(Debug, Clone)]
pub(super) struct Data {
    pub(super) log_moments: Vec<DVector<f64>>,
    pub(super) expected_inverse_q0: f64,
    pub(super) expected_log_stress: f64,
    pub(super) expected_kappa_s: Vec<f64>,
}

/// What one station's fit leaves.
#[derive(Debug, Clone, Copy)]
pub(super) struct Residual {
    /// How far its ln M₀ lies above the event's.
    pub(super) level: f64,
    /// The variance that is expected of `level`.
    pub(super) level_variance: f64,
    /// The root mean square of the rest, in ln.
    pub(super) rms: f64,
    /// The χ² of the rest.
    pub(super) chi_square: f64,
}

/// The parts of one station's normal equations that do not depend on its data.
struct Normal {
    /// The inverse of the covariance, C⁻¹.
    precision: DMatrix<f64>,
    /// The Cholesky factor of the covariance without the level's part.
    shape_factor: DMatrix<f64>,
    /// A: the derivatives by ln M₀, 1 / Q₀ and kappa.
    design: [DVector<f64>; 3],
    /// C⁻¹ A.
    weighted: [DVector<f64>; 3],
    /// Aᵀ C⁻¹ A.
    gram: Matrix3<f64>,
    /// For the Brune shape b of each corner: C⁻¹ b, Aᵀ C⁻¹ b and bᵀ C⁻¹ b.
    shapes: Vec<(DVector<f64>, Vector3<f64>, f64)>,
}

impl Normal {
    fn new(curve: &Curve, priors: &Priors, level_scatter: f64, corners_hz: &[f64]) -> Self {
        let count = curve.hz.len();
        let column = |of: &dyn Fn(f64) -> f64| DVector::from_fn(count, |row, _| of(curve.hz[row]));
        let design = [
            column(&|_| 1.0),
            column(&|hz| -priors.path_loss(hz, curve.travel_s)),
            column(&|hz| -PI * hz),
        ];
        let path = PATH_SCATTER * priors.inverse_q0.mean * &design[1];
        let site = if priors.kappa_s.is_given() { KAPPA_SCATTER_S } else { 0.0 } * &design[2];
        let shape = DMatrix::from_fn(count, count, |i, j| {
            let decades = (curve.hz[i] / curve.hz[j]).log10().abs();
            SHAPE_SCATTER.powi(2) * (-decades / CORRELATION_DECADES).exp()
                + path[i] * path[j]
                + site[i] * site[j]
                + if i == j { curve.variance[i] } else { 0.0 }
        });
        let factor = |covariance: DMatrix<f64>| {
            covariance.cholesky().expect("a sum of covariances is positive definite")
        };
        let precision = factor(shape.add_scalar(level_scatter.powi(2))).inverse();
        let weighted = design.each_ref().map(|column| &precision * column);
        let project = |corner_hz: &f64| {
            let brune = column(&|hz| log_brune(hz, *corner_hz));
            let weighted_brune = &precision * &brune;
            let square = weighted_brune.dot(&brune);
            (weighted_brune, Vector3::from_fn(|row, _| weighted[row].dot(&brune)), square)
        };
        Self {
            shapes: corners_hz.iter().map(project).collect(),
            gram: Matrix3::from_fn(|i, j| weighted[i].dot(&design[j])),
            shape_factor: factor(shape).unpack(),
            precision,
            design,
            weighted,
        }
    }
}

/// The fit of these stations, planned once for any data at their frequencies.
pub(super) struct Joint<'a> {
    pub(super) curves: Vec<&'a Curve>,
    pub(super) priors: Priors,
    corners_hz: Vec<f64>,
    normals: Vec<Normal>,
}

impl<'a> Joint<'a> {
    /// There must be a curve. Their levels are expected to scatter by `level_scatter` in ln.
    pub(super) fn new(curves: Vec<&'a Curve>, priors: Priors, level_scatter: f64) -> Self {
        let all_hz = || curves.iter().flat_map(|curve| curve.hz.iter().copied());
        let first = (all_hz().fold(f64::MAX, f64::min) / SEARCH_BEYOND).ln() / CORNER_STEP;
        let last = (all_hz().fold(0.0, f64::max) * SEARCH_BEYOND).ln() / CORNER_STEP;
        let corners_hz: Vec<f64> = (first.round() as i32..=last.round() as i32)
            .map(|step| (f64::from(step) * CORNER_STEP).exp())
            .collect();
        let normal = |curve: &&Curve| Normal::new(curve, &priors, level_scatter, &corners_hz);
        Self { normals: curves.iter().map(normal).collect(), curves, priors, corners_hz }
    }

    /// The data as they were measured.
    pub(super) fn data(&self) -> Data {
        let log_moments = self.curves.iter().map(|it| DVector::from_column_slice(&it.log_moment));
        Data {
            log_moments: log_moments.collect(),
            expected_log_stress: self.priors.stress.map_or(0.0, |prior| prior.mean),
            expected_inverse_q0: self.priors.inverse_q0.mean,
            expected_kappa_s: vec![self.priors.kappa_s.mean; self.curves.len()],
        }
    }

    /// Turns independent standard normal numbers into errors of one station's shape.
    pub(super) fn shape_factor(&self, station: usize) -> &DMatrix<f64> {
        &self.normals[station].shape_factor
    }

    /// The loss of ln amplitude to attenuation at each of a station's frequencies.
    pub(super) fn loss(&self, fit: &Fit, station: usize) -> DVector<f64> {
        let [_, path, site] = &self.normals[station].design;
        -(fit.inverse_q0 * path + fit.kappa_s[station] * site)
    }

    /// The source and the path of `fit`, with the kappas that suit these stations at any level.
    pub(super) fn with_source_of(&self, fit: &Fit) -> Fit {
        let (site, mut fit) = (self.priors.kappa_s, fit.clone());
        fit.kappa_s = vec![site.mean; self.curves.len()];
        for (station, Normal { weighted, gram, .. }) in self.normals.iter().enumerate() {
            let (_, rest) = self.level_and_rest(&fit, station);
            let weight = gram.m33 - gram.m13 * gram.m13 / gram.m11 + site.weight();
            fit.kappa_s[station] =
                (site.mean + weighted[2].dot(&rest) / weight).clamp(site.low, site.high);
        }
        fit
    }

    /// A station's residuals, as their weighted mean and the rest.
    fn level_and_rest(&self, fit: &Fit, station: usize) -> (f64, DVector<f64>) {
        let (curve, normal) = (self.curves[station], &self.normals[station]);
        let mut residual = self.loss(fit, station);
        for (row, value) in residual.iter_mut().enumerate() {
            *value +=
                curve.log_moment[row] - fit.log_moment - log_brune(curve.hz[row], fit.corner_hz);
        }
        let level = normal.weighted[0].dot(&residual) / normal.gram[(0, 0)];
        (level, residual.add_scalar(-level))
    }

    pub(super) fn residual(&self, fit: &Fit, station: usize) -> Residual {
        let ((level, residual), normal) =
            (self.level_and_rest(fit, station), &self.normals[station]);
        Residual {
            level,
            level_variance: normal.gram[(0, 0)].recip(),
            rms: residual.norm() / (residual.len() as f64).sqrt(),
            chi_square: (&normal.precision * &residual).dot(&residual),
        }
    }

    pub(super) fn fit(&self, data: &Data) -> Fit {
        let project =
            |(normal, y): (&Normal, _)| Vector3::from_fn(|i, _| normal.weighted[i].dot(y));
        let projected: Vec<_> = self.normals.iter().zip(&data.log_moments).map(project).collect();
        let last = self.corners_hz.len() - 1;
        let mut trials = vec![None; last + 1];
        let mut best_of = |corners: &mut dyn Iterator<Item = usize>| {
            let mut best = (0, f64::INFINITY);
            for corner in corners {
                let (cost, _) =
                    trials[corner].get_or_insert_with(|| self.at_corner(corner, data, &projected));
                if *cost < best.1 {
                    best = (corner, *cost);
                }
            }
            best.0
        };
        let coarse = best_of(&mut (0..=last).step_by(COARSE_STRIDE));
        let near = coarse.saturating_sub(COARSE_STRIDE)..=(coarse + COARSE_STRIDE).min(last);
        let best = best_of(&mut near.into_iter());
        let neighbours = [best.wrapping_sub(1), best + 1].map(|at| trials.get_mut(at)?.take());
        let (cost, fit) = trials[best].take().expect("the best corner was tried");
        let [Some(below), Some(above)] = neighbours else { return fit };

        // The vertex of a parabola through the three costs, in steps from the best.
        let curvature = below.0 + above.0 - 2.0 * cost;
        let offset = if curvature > 0.0 { 0.5 * (below.0 - above.0) / curvature } else { 0.0 };
        let other = if offset < 0.0 { below.1 } else { above.1 };
        let mix = |ours: f64, theirs: f64| ours + offset.abs() * (theirs - ours);
        Fit {
            log_moment: mix(fit.log_moment, other.log_moment),
            corner_hz: fit.corner_hz * (offset * CORNER_STEP).exp(),
            inverse_q0: mix(fit.inverse_q0, other.inverse_q0),
            kappa_s: fit.kappa_s.iter().zip(other.kappa_s).map(|(a, b)| mix(*a, b)).collect(),
        }
    }

    /// The best fit with one corner, and its χ² but for a constant. `projected` is each Aᵀ C⁻¹ y.
    fn at_corner(&self, corner: usize, data: &Data, projected: &[Vector3<f64>]) -> (f64, Fit) {
        let Priors { inverse_q0: path, kappa_s: site, .. } = self.priors;
        // A station's Gram matrix and right-hand side, with the prior of its kappa.
        let system = |station: usize| {
            let normal = &self.normals[station];
            let (mut gram, mut right) = (normal.gram, projected[station] - normal.shapes[corner].1);
            gram.m33 += site.weight();
            right.z += site.weight() * data.expected_kappa_s[station];
            (gram, right)
        };
        let is_free = |kappa_s: f64| site.low < kappa_s && kappa_s < site.high;
        let mut fit = Fit {
            log_moment: 0.0,
            corner_hz: self.corners_hz[corner],
            inverse_q0: 0.0,
            kappa_s: vec![0.5 * (site.low + site.high); self.normals.len()],
        };
        for _ in 0..MAX_ROUNDS {
            // A free kappa is eliminated, and one at its bound moves to the right-hand side.
            let (mut matrix, mut vector) = (Matrix3::zeros(), Vector3::zeros());
            for (station, &kappa_s) in fit.kappa_s.iter().enumerate() {
                let (gram, right) = system(station);
                let coupling = gram.column(2);
                if is_free(kappa_s) {
                    matrix += gram - coupling * coupling.transpose() / gram.m33;
                    vector += right - coupling * (right.z / gram.m33);
                } else {
                    matrix += gram;
                    vector += right - coupling * kappa_s;
                }
            }
            let ratio = matrix.m12 / matrix.m11;
            let inverse_q0 = (vector.y + path.weight() * data.expected_inverse_q0
                - ratio * vector.x)
                / (matrix.m22 + path.weight() - ratio * matrix.m12);
            fit.inverse_q0 = inverse_q0.clamp(path.low, path.high);
            fit.log_moment = vector.x / matrix.m11 - ratio * fit.inverse_q0;

            let mut is_settled = true;
            for (station, kappa_s) in fit.kappa_s.iter_mut().enumerate() {
                let (gram, right) = system(station);
                let free =
                    (right.z - gram.m13 * fit.log_moment - gram.m23 * fit.inverse_q0) / gram.m33;
                let next = free.clamp(site.low, site.high);
                is_settled &= next == *kappa_s || (is_free(next) && is_free(*kappa_s));
                *kappa_s = next;
            }
            if is_settled {
                break;
            }
        }
        let mut cost = path.weight() * (fit.inverse_q0 - data.expected_inverse_q0).powi(2);
        // This prior is too weak to move the moment, so it only weighs the corners.
        if let Some(stress) = self.priors.stress {
            let log_stress = fit.log_moment + 3.0 * fit.corner_hz.ln();
            cost += stress.weight() * (log_stress - data.expected_log_stress).powi(2);
        }
        for (station, &kappa_s) in fit.kappa_s.iter().enumerate() {
            let (gram, right) = system(station);
            let (weighted_brune, _, square) = &self.normals[station].shapes[corner];
            let unknowns = Vector3::new(fit.log_moment, fit.inverse_q0, kappa_s);
            cost += square - 2.0 * weighted_brune.dot(&data.log_moments[station])
                + unknowns.dot(&(gram * unknowns - 2.0 * right));
        }
        (cost, fit)
    }
}

#[cfg(test)]
mod tests;
