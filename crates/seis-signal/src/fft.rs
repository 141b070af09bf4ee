use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

/// A complex number: nalgebra's `Complex<f64>`.
pub type Complex64 = seis_core::Complex<f64>;

thread_local! {
    static PLANS: RefCell<BTreeMap<usize, Fft>> = const { RefCell::new(BTreeMap::new()) };
}

/// A planned discrete Fourier transform of real series, with the kernel exp(−iωt).
///
/// Plans are cached per thread, so asking for a length again is cheap.
#[derive(Clone)]
pub struct Fft {
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
}

impl Fft {
    /// A transform of exactly `length` samples, or of 2 if that is more.
    pub fn exact(length: usize) -> Self {
        let length = length.max(2);
        // A shared planner builds on its earlier plans, so rounding would depend on the thread's history.
        let plan = || {
            let mut planner = RealFftPlanner::new();
            Self {
                forward: planner.plan_fft_forward(length),
                inverse: planner.plan_fft_inverse(length),
            }
        };
        PLANS.with_borrow_mut(|plans| plans.entry(length).or_insert_with(plan).clone())
    }

    /// A fast transform of `length` samples or a little more.
    pub fn at_least(length: usize) -> Self {
        Self::exact(Self::fast_length(length))
    }

    /// The smallest of 2ᵏ, 3·2ᵏ, 5·2ᵏ and 9·2ᵏ that is even and at least `length`.
    pub fn fast_length(length: usize) -> usize {
        [1, 3, 5, 9]
            .into_iter()
            .map(|odd: usize| odd * length.div_ceil(odd).next_power_of_two().max(2))
            .fold(usize::MAX, usize::min)
    }

    /// The number of samples in time.
    pub fn length(&self) -> usize {
        self.forward.len()
    }

    /// The unscaled transform, from zero to the Nyquist frequency, of `samples` padded with zeros
    /// or cut to the transform's length.
    pub fn forward(&self, samples: &[f64]) -> Vec<Complex64> {
        let mut padded = samples.to_vec();
        padded.resize(self.length(), 0.0);
        let mut spectrum = self.forward.make_output_vec();
        self.forward
            .process(&mut padded, &mut spectrum)
            .expect("the buffers have the plan's lengths");
        spectrum
    }

    /// The inverse of [`forward`](Self::forward). Missing high frequencies count as zero, and the
    /// imaginary parts at zero and at the Nyquist frequency are ignored.
    pub fn inverse(&self, mut spectrum: Vec<Complex64>) -> Vec<f64> {
        let length = self.length();
        spectrum.resize(length / 2 + 1, Complex64::ZERO);
        spectrum[0].im = 0.0;
        if length.is_multiple_of(2) {
            spectrum[length / 2].im = 0.0;
        }
        let mut samples = self.inverse.make_output_vec();
        self.inverse
            .process(&mut spectrum, &mut samples)
            .expect("the buffers have the plan's lengths");
        samples.iter_mut().for_each(|sample| *sample /= length as f64);
        samples
    }
}

impl fmt::Debug for Fft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Fft").field("length", &self.length()).finish()
    }
}
