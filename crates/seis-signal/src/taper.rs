use std::f64::consts::PI;

/// A window that brings the ends of a series smoothly to zero.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Taper {
    /// A half cosine over this fraction of the length at each end, held within 0 to 0.5.
    /// It is SciPy's Tukey window with `alpha` twice the fraction.
    Cosine(f64),
    /// One raised cosine over the whole length.
    Hann,
}

impl Taper {
    /// Multiplies `samples` by the window.
    pub fn apply(self, samples: &mut [f64]) {
        let fraction = match self {
            Self::Cosine(fraction) => fraction.clamp(0.0, 0.5),
            Self::Hann => 0.5,
        };
        let last = samples.len().saturating_sub(1);
        let ramp = fraction * last as f64;
        for index in (0..).take_while(|&index| (index as f64) < ramp) {
            let weight = 0.5 - 0.5 * (PI * index as f64 / ramp).cos();
            samples[index] *= weight;
            samples[last - index] *= weight;
        }
    }
}
