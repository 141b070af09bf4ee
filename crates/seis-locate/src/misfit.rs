use crate::Misfit;

/// The square of the residual, in standard errors, at which the robust misfit lets go.
pub(crate) const KNEE_SQUARED: f64 = 6.25;
pub(crate) const L1_ROUNDING: f64 = 0.05;

/// A sum of ρ(z), which for the robust misfit takes one logarithm for many picks.
pub(crate) struct Cost {
    misfit: Misfit,
    sum: f64,
    product: f64,
}

impl Cost {
    pub(crate) fn new(misfit: Misfit) -> Self {
        Self { misfit, sum: 0.0, product: 1.0 }
    }

    #[inline(always)]
    pub(crate) fn add(&mut self, z: f64) {
        match self.misfit {
            Misfit::L2 => self.sum += z * z / 2.0,
            Misfit::L1 => self.sum += (z * z + L1_ROUNDING * L1_ROUNDING).sqrt() - L1_ROUNDING,
            Misfit::Robust => {
                let x = z * z * (1.0 / KNEE_SQUARED);
                self.product *= x + (1.0 + x * x).sqrt();
                if self.product > 1e100 {
                    (self.sum, self.product) = (self.total(), 1.0);
                }
            }
        }
    }

    /// Adds picks whose `terms` a kernel has worked out: exp(2ρ/c²) for the robust misfit, else ρ.
    #[inline(always)]
    pub(crate) fn add_terms(&mut self, terms: &[f32; 16]) {
        let terms = terms.map(f64::from);
        let quarters = terms.as_chunks::<4>().0.iter();
        if self.misfit != Misfit::Robust {
            self.sum += terms.iter().sum::<f64>();
            return;
        }
        self.product *=
            quarters.map(|four| (four[0] * four[1]) * (four[2] * four[3])).product::<f64>();
        if self.product > 1e60 {
            (self.sum, self.product) = (self.total(), 1.0);
        }
    }

    pub(crate) fn total(&self) -> f64 {
        self.sum + KNEE_SQUARED / 2.0 * self.product.ln()
    }
}

impl Misfit {
    /// ρ′(z)/z: the weight of a pick in reweighted least squares.
    #[inline(always)]
    pub(crate) fn weight(self, z: f64) -> f64 {
        match self {
            Self::L2 => 1.0,
            Self::L1 => (z * z + L1_ROUNDING * L1_ROUNDING).sqrt().recip(),
            Self::Robust => (1.0 + (z * z / KNEE_SQUARED).powi(2)).sqrt().recip(),
        }
    }

    /// The variance of its estimates over that of least squares, for many Gaussian errors.
    pub(crate) fn inefficiency(self) -> f64 {
        match self {
            Self::L2 => 1.0,
            Self::L1 => std::f64::consts::FRAC_PI_2,
            Self::Robust => 1.02,
        }
    }
}
