/// (t + c)⁻ᵖ, with its integrals in forms that are smooth through p = 1.
///
/// In u = ln(t + c) the law is exp((1 − p) u).
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Decay {
    pub(crate) c: f64,
    pub(crate) p: f64,
}

impl Decay {
    /// The first u, and how far u runs.
    fn span(self, from: f64, to: f64) -> (f64, f64) {
        ((from + self.c).ln(), ((to - from) / (from + self.c)).ln_1p())
    }

    pub(crate) fn integral(self, from: f64, to: f64) -> f64 {
        let ((start, length), q) = (self.span(from, to), 1.0 - self.p);
        (q * start).exp() * if q == 0.0 { length } else { (q * length).exp_m1() / q }
    }

    /// The mean of ln(t + c) under the law, which is −∂/∂p of the integral's logarithm.
    pub(crate) fn mean_log(self, from: f64, to: f64) -> f64 {
        let (start, length) = self.span(from, to);
        let x = (1.0 - self.p) * length;
        start
            + length
                * if x.abs() < 1e-3 {
                    0.5 + x / 12.0 - x * x * x / 720.0
                } else {
                    -(-x).exp_m1().recip() - x.recip()
                }
    }

    /// ∂/∂c of the integral.
    pub(crate) fn integral_by_c(self, from: f64, to: f64) -> f64 {
        (to + self.c).powf(-self.p) - (from + self.c).powf(-self.p)
    }

    /// The time at which the integral from `from` reaches `area`.
    pub(crate) fn time_at(self, from: f64, area: f64) -> f64 {
        let q = 1.0 - self.p;
        let scaled = area * (from + self.c).powf(-q);
        from + (from + self.c) * (if q == 0.0 { scaled } else { (q * scaled).ln_1p() / q }).exp_m1()
    }
}
