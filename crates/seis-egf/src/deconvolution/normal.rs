//! The normal equations GᵀG s = Gᵀd. They have the size of the source, not of the windows, so an
//! iteration never touches the records.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;
use seis_signal::{Complex64, Fft};

use super::WindowPair;
use super::toeplitz::{Toeplitz, Workspace};

/// Rows that the dense product keeps in registers.
const BLOCK: usize = 32;
/// Up to this many lags the dense product beats two transforms.
const DENSE_LIMIT: usize = 96;

#[derive(Debug)]
pub(super) struct NormalEquations {
    /// Gᵀd.
    pub(super) cross_correlation: Vec<f64>,
    /// dᵀd.
    pub(super) energy: f64,
    /// The peak of the EGFs' power spectrum, whose inverse is the classical step.
    pub(super) peak_power: f64,
    /// A bound on the largest eigenvalue, no greater than the peak power and often much less.
    pub(super) eigenvalue_bound: f64,
    matrix: Matrix,
}

#[derive(Debug)]
enum Matrix {
    /// Rows one after another, then a block of padding.
    Dense(Vec<f64>),
    /// No EGF reaches past an end of its window at any lag, so GᵀG is their autocorrelation.
    Toeplitz(Toeplitz),
}

impl NormalEquations {
    pub(super) fn new(windows: &[WindowPair], lags: usize) -> Self {
        let span = |window: &WindowPair| {
            (window.egf().len() + lags).max(window.main().len() + window.lead())
        };
        let fft = Fft::at_least(windows.iter().map(span).max().unwrap_or(lags));
        let mut power = vec![Complex64::ZERO; fft.length() / 2 + 1];
        let mut cross = power.clone();
        for window in windows {
            let delayed = [&vec![0.0; window.lead()], window.main()].concat();
            for (bin, (green, data)) in
                fft.forward(window.egf()).into_iter().zip(fft.forward(&delayed)).enumerate()
            {
                power[bin] += green.norm_sqr();
                cross[bin] += green.conj() * data;
            }
        }
        let peak_power = power.iter().map(|bin| bin.re).fold(0.0, f64::max);
        let mut cross_correlation = fft.inverse(cross);
        cross_correlation.truncate(lags);
        let toeplitz = Toeplitz::new(&fft.inverse(power)[..lags]);
        let is_whole = |window: &WindowPair| {
            let inside =
                window.lead()..(window.main().len() + window.lead() + 1).saturating_sub(lags);
            window
                .egf()
                .iter()
                .enumerate()
                .all(|(index, &sample)| sample == 0.0 || inside.contains(&index))
        };
        Self {
            cross_correlation,
            energy: windows.iter().flat_map(WindowPair::main).map(|sample| sample * sample).sum(),
            peak_power,
            eigenvalue_bound: toeplitz.eigenvalue_bound().min(peak_power),
            matrix: if lags > DENSE_LIMIT && windows.iter().all(is_whole) {
                Matrix::Toeplitz(toeplitz)
            } else {
                Matrix::Dense(dense(windows, lags))
            },
        }
    }

    pub(super) fn workspace(&self) -> Workspace {
        match &self.matrix {
            Matrix::Dense(_) => Workspace::default(),
            Matrix::Toeplitz(matrix) => matrix.workspace(),
        }
    }

    /// Sets `product` to GᵀG `source`, where both cover the lags from `first` on.
    #[inline(always)]
    pub(super) fn multiply<S: Simd>(
        &self,
        simd: S,
        first: usize,
        source: &[f64],
        product: &mut [f64],
        workspace: &mut Workspace,
    ) {
        let matrix = match &self.matrix {
            Matrix::Toeplitz(matrix) => return matrix.multiply(source, product, workspace),
            Matrix::Dense(matrix) => matrix,
        };
        let lags = self.cross_correlation.len();
        for (block, part) in product.chunks_mut(BLOCK).enumerate() {
            let mut sums = [f64x8::splat(simd, 0.0); BLOCK / 8];
            for (lag, &value) in source.iter().enumerate() {
                let row = &matrix[(first + lag) * lags + first + block * BLOCK..][..BLOCK];
                for (sum, entries) in sums.iter_mut().zip(row.chunks_exact(8)) {
                    *sum = f64x8::from_slice(simd, entries).mul_add(value, *sum);
                }
            }
            let mut rows = [0.0; BLOCK];
            for (sum, place) in sums.iter().zip(rows.chunks_exact_mut(8)) {
                sum.store_slice(place);
            }
            part.copy_from_slice(&rows[..part.len()]);
        }
    }
}

/// GᵀG. Each step down a diagonal gains one product at the start of the window and loses one at its end.
fn dense(windows: &[WindowPair], lags: usize) -> Vec<f64> {
    let mut matrix = vec![0.0; lags * lags + BLOCK];
    for window in windows {
        let count = window.main().len();
        let history: Vec<f64> =
            (1 - lags as isize..count as isize).map(|index| window.green(index, 0)).collect();
        let column = |lag: usize| &history[lags - 1 - lag..][..count];
        for offset in 0..lags {
            let mut sum: f64 = column(0).iter().zip(column(offset)).map(|(a, b)| a * b).sum();
            for row in 0..lags - offset {
                if row > 0 {
                    sum += column(row)[0] * column(row + offset)[0]
                        - column(row - 1)[count - 1] * column(row + offset - 1)[count - 1];
                }
                matrix[row * lags + row + offset] += sum;
                matrix[(row + offset) * lags + row] = matrix[row * lags + row + offset];
            }
        }
    }
    matrix
}
