//! The product with a symmetric Toeplitz matrix, by Fourier transforms of about its own size.
//!
//! The matrix sits in a circulant of twice that size. A real vector is read as a complex one of
//! half the length, and the steps that would unpack its spectrum and pack it again are folded
//! into the circulant's eigenvalues, which leaves one pass between the two transforms.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::fmt;
use std::sync::Arc;

use rustfft::FftPlanner;
use seis_signal::{Complex64, Fft};

thread_local! {
    /// One planner per size, since a shared one would make rounding depend on the thread's history.
    static PLANNERS: RefCell<BTreeMap<usize, FftPlanner<f64>>> = const { RefCell::new(BTreeMap::new()) };
}

pub(super) struct Toeplitz {
    forward: Arc<dyn rustfft::Fft<f64>>,
    inverse: Arc<dyn rustfft::Fft<f64>>,
    /// The weight of each bin on itself.
    own: Vec<f64>,
    /// The weight of bin N − k on bin k.
    mirrored: Vec<f64>,
    eigenvalue_bound: f64,
}

#[derive(Default)]
pub(super) struct Workspace {
    series: Vec<Complex64>,
    spectrum: Vec<Complex64>,
    scratch: Vec<Complex64>,
}

impl Toeplitz {
    pub(super) fn new(first_row: &[f64]) -> Self {
        let size = Fft::fast_length(first_row.len());
        let circulant: Vec<f64> = (0..2 * size)
            .map(|lag| first_row.get(lag.min(2 * size - lag)).copied().unwrap_or(0.0))
            .collect();
        let eigenvalues: Vec<f64> =
            Fft::exact(2 * size).forward(&circulant).iter().map(|bin| bin.re).collect();
        let weights = |bin: usize| {
            let (low, high) =
                (eigenvalues[bin] / (2 * size) as f64, eigenvalues[size - bin] / (2 * size) as f64);
            let (sin, cos) = (PI * bin as f64 / size as f64).sin_cos();
            (low + high - (low - high) * sin, (low - high) * cos)
        };
        let (own, mirrored) = (0..size).map(weights).unzip();
        let (forward, inverse) = PLANNERS.with_borrow_mut(|planners| {
            let planner = planners.entry(size).or_insert_with(FftPlanner::new);
            (planner.plan_fft_forward(size), planner.plan_fft_inverse(size))
        });
        Self {
            forward,
            inverse,
            own,
            mirrored,
            eigenvalue_bound: eigenvalues.into_iter().fold(0.0, f64::max),
        }
    }

    /// No eigenvalue of the matrix exceeds the circulant's largest.
    pub(super) fn eigenvalue_bound(&self) -> f64 {
        self.eigenvalue_bound
    }

    pub(super) fn workspace(&self) -> Workspace {
        let zeros = |count: usize| vec![Complex64::ZERO; count];
        let scratch = self
            .forward
            .get_outofplace_scratch_len()
            .max(self.inverse.get_outofplace_scratch_len());
        Workspace {
            series: zeros(self.own.len()),
            spectrum: zeros(self.own.len()),
            scratch: zeros(scratch),
        }
    }

    #[inline(always)]
    pub(super) fn multiply(
        &self,
        vector: &[f64],
        product: &mut [f64],
        Workspace { series, spectrum, scratch }: &mut Workspace,
    ) {
        let (pairs, odd) = vector.as_chunks::<2>();
        let (packed, padding) = series.split_at_mut(pairs.len());
        packed.iter_mut().zip(pairs).for_each(|(place, &[re, im])| *place = Complex64::new(re, im));
        padding.fill(Complex64::ZERO);
        padding[0].re = odd.first().copied().unwrap_or(0.0);
        self.forward.process_outofplace_with_scratch(series, spectrum, scratch);

        let mix = |bin: &Complex64, mirror: &Complex64, own: f64, mirrored: f64| {
            Complex64::new(own * bin.re + mirrored * mirror.im, own * bin.im + mirrored * mirror.re)
        };
        series[0] = mix(&spectrum[0], &spectrum[0], self.own[0], self.mirrored[0]);
        let bins = spectrum[1..].iter().zip(spectrum[1..].iter().rev());
        for ((place, (bin, mirror)), (&own, &mirrored)) in
            series[1..].iter_mut().zip(bins).zip(self.own[1..].iter().zip(&self.mirrored[1..]))
        {
            *place = mix(bin, mirror, own, mirrored);
        }

        self.inverse.process_outofplace_with_scratch(series, spectrum, scratch);
        let (pairs, odd) = product.as_chunks_mut::<2>();
        pairs.iter_mut().zip(&*spectrum).for_each(|(pair, value)| *pair = [value.re, value.im]);
        odd.fill(spectrum[pairs.len()].re);
    }
}

impl fmt::Debug for Toeplitz {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Toeplitz").field("size", &self.own.len()).finish()
    }
}
