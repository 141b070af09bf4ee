//! The likelihood of the records. In window i the mainshock is
//!
//! mᵢ = gᵢ eᵢ ∗ (sᵢ + δᵢ + Δᵢ) + nᵢ,
//!
//! where eᵢ is the EGF, gᵢ a gain, and sᵢ the model's ASTF over the EGF's own pulse. The errors are
//! Gaussian, and all are integrated out:
//!
//! - nᵢ is noise, and the difference of the two events' paths ([`window`]);
//! - δᵢ is the window's own distortion of the source, its gain and its shift among them;
//! - Δᵢ is what windows share: the roughness of the true rupture, and errors of their rays
//!   ([`errors`]).
//!
//! The errors are linear about a reference model that fits well. With hᵢ the harmonics of sᵢ,
//!
//! zᵢ = yᵢ − Wᵢ hᵢ,   χ² = Σᵢ |zᵢ|² − |Qᵀ z|²,
//!
//! where Wᵢ whitens nᵢ and δᵢ, and Q discounts Δ by Woodbury's identity. So a model costs one small
//! product a window, however long the records are.

mod errors;
mod reference;
mod window;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

pub(super) use reference::Reference;

use crate::Error;
use crate::kernel::{LANES, Row, WIDE};
use crate::setup::Setup;
use window::Linearised;

/// The harmonics of a source, and then its area.
const TERMS: usize = WIDE + 1;
/// The directions of shared error that are discounted, in vectors of [`LANES`]. The rest are
/// weaker than the windows' own errors.
const SHARED_VECTORS: usize = 3;
const SHARED: usize = SHARED_VECTORS * LANES;

/// One window, in the [`LANES`] directions that it constrains best. A band of three corner
/// frequencies has about that many.
#[derive(Debug, Clone)]
#[repr(C, align(64))]
struct Whitened {
    /// y.
    data: [f32; LANES],
    /// The columns of W.
    design: [[f32; LANES]; WIDE],
    /// This window's rows of Q.
    shared: [[f32; SHARED]; LANES],
}

#[derive(Debug, Clone)]
pub(super) struct RecordLikelihood {
    windows: Vec<Whitened>,
}

impl RecordLikelihood {
    pub(super) fn new(setup: &Setup, reference: &Reference) -> Result<Self, Error> {
        let linearise = |(ray, window): (usize, _)| Linearised::new(window, setup.data.records[ray].weight, reference, ray);
        let linearised: Vec<Linearised> = setup.windows().par_iter().enumerate().map(linearise).collect();
        let errors = errors::Errors::new(setup, reference);
        let (levels, typical_level) = window::error_levels(&linearised, &errors.own)?;
        if std::env::var("K_TRACE").is_ok() { eprintln!("level {typical_level:.2} {levels:.1?}"); }

        let (mut windows, mut shared) = (Vec::new(), Vec::new());
        for (ray, window) in linearised.iter().enumerate() {
            let (design, residual) = window.whitened(&errors.own[ray], levels[ray])?;
            let data = residual + &design * reference.harmonics(ray).rows(0, WIDE);
            shared.push(&design * errors.shared(ray, typical_level).rows(0, WIDE));
            windows.push(Whitened {
                data: std::array::from_fn(|row| data[row] as f32),
                design: std::array::from_fn(|column| std::array::from_fn(|row| design[(row, column)] as f32)),
                shared: [[0.0; SHARED]; LANES],
            });
        }
        let discounts = discounts(&shared);
        for (window, shared) in windows.iter_mut().zip(shared) {
            let rows = shared * &discounts;
            window.shared = std::array::from_fn(|row| std::array::from_fn(|column| rows[(row, column)] as f32));
        }
        Ok(Self { windows })
    }

    /// `harmonics` has a row for each window; `whitened` is room for z.
    pub(super) fn chi_squared(&self, level: Level, harmonics: &[Row], whitened: &mut Vec<[f32; LANES]>) -> f64 {
        whitened.resize(self.windows.len(), [0.0; LANES]);
        dispatch!(level, simd => self.chi_squared_at(simd, harmonics, whitened))
    }

    #[inline(always)]
    fn chi_squared_at<S: Simd>(&self, simd: S, harmonics: &[Row], whitened: &mut [[f32; LANES]]) -> f64 {
        let zero = f32x16::splat(simd, 0.0);
        let mut squares = zero;
        for ((window, harmonics), whitened) in self.windows.iter().zip(harmonics).zip(&mut *whitened) {
            // Several sums at once hide the latency of each.
            let mut sums = [zero; 4];
            for (columns, values) in window.design.as_chunks::<4>().0.iter().zip(harmonics.as_chunks::<4>().0) {
                for part in 0..4 {
                    sums[part] = f32x16::from_slice(simd, &columns[part]).mul_add(values[part], sums[part]);
                }
            }
            let z = f32x16::from_slice(simd, &window.data) - (sums[0] + sums[1] + (sums[2] + sums[3]));
            squares = z.mul_add(z, squares);
            z.store_slice(whitened);
        }
        let mut sums = [[zero; SHARED_VECTORS]; 2];
        for (window, whitened) in self.windows.iter().zip(whitened) {
            for (rows, values) in window.shared.as_chunks::<2>().0.iter().zip(whitened.as_chunks::<2>().0) {
                for part in 0..2 {
                    for (sum, row) in sums[part].iter_mut().zip(rows[part].as_chunks::<LANES>().0) {
                        *sum = f32x16::from_slice(simd, row).mul_add(values[part], *sum);
                    }
                }
            }
        }
        for (&even, &odd) in sums[0].iter().zip(&sums[1]) {
            squares -= (even + odd) * (even + odd);
        }
        f64::from(squares.reduce_sum())
    }

    /// The same for the rupture `model`, as the formula reads.
    pub(super) fn chi_squared_plain(&self, model: &Reference) -> f64 {
        let (mut squares, mut shared) = (0.0, DVector::<f64>::zeros(SHARED));
        for (ray, window) in self.windows.iter().enumerate() {
            let harmonics = model.harmonics(ray);
            for row in 0..LANES {
                let predicted: f64 = (0..WIDE).map(|column| f64::from(window.design[column][row]) * harmonics[column]).sum();
                let z = f64::from(window.data[row]) - predicted;
                squares += z * z;
                for (sum, &weight) in shared.iter_mut().zip(&window.shared[row]) {
                    *sum += f64::from(weight) * z;
                }
            }
        }
        squares - shared.norm_squared()
    }
}

/// For the covariance I + F Fᵀ, where F is `blocks` one above another, the V in Q = F V. With μ and
/// v the leading eigenvalues and eigenvectors of FᵀF, its columns are v / √(1 + μ).
fn discounts(blocks: &[DMatrix<f64>]) -> DMatrix<f64> {
    let count = blocks[0].ncols();
    let mut gram = DMatrix::zeros(count, count);
    for block in blocks {
        gram.gemm(1.0, &block.transpose(), block, 1.0);
    }
    let (values, mut vectors) = leading_eigenvectors(gram, SHARED);
    if std::env::var("K_TRACE").is_ok() { eprintln!("mu {:.2?}", values.iter().step_by(6).collect::<Vec<_>>()); }
    for (mut vector, value) in vectors.column_iter_mut().zip(values) {
        vector /= (1.0 + value).sqrt();
    }
    vectors
}

/// The `count` largest eigenvalues of a covariance and their vectors, or zeros where it has fewer.
fn leading_eigenvectors(covariance: DMatrix<f64>, count: usize) -> (Vec<f64>, DMatrix<f64>) {
    let eigen = covariance.symmetric_eigen();
    let mut order: Vec<usize> = (0..eigen.eigenvalues.len()).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    order.truncate(count);
    let mut values: Vec<f64> = order.iter().map(|&index| eigen.eigenvalues[index].max(0.0)).collect();
    values.resize(count, 0.0);
    (values, eigen.eigenvectors.select_columns(&order).resize_horizontally(count, 0.0))
}
