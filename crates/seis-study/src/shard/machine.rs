//! What about a machine decides the last digits, which the searches then amplify.

use std::fmt;
use std::hint::black_box;

use serde::{Deserialize, Serialize};

use super::digest;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Machine {
    architecture: String,
    /// The instruction set that the kernels choose.
    simd: String,
    /// A digest of what the system's sines, logarithms and powers give. They differ between
    /// releases of the C library, and with the CPU under one release.
    maths: String,
}

impl Machine {
    pub(crate) fn this() -> Self {
        let level = format!("{:?}", fearless_simd::Level::new());
        let probe = |step: u32| {
            let x = black_box(f64::from(step) / 4099.0);
            let y = 7.0 * x;
            let circular = [y.sin(), y.cos(), y.tan(), x.asin(), x.acos(), x.atan2(1.0 - y)];
            circular.into_iter().chain([
                y.exp(),
                y.ln(),
                y.log10(),
                y.asinh(),
                y.powf(x),
                y.hypot(0.3),
            ])
        };
        Self {
            architecture: std::env::consts::ARCH.into(),
            simd: level.split('(').next().unwrap_or_default().to_lowercase(),
            maths: digest::of_numbers((1..4099).flat_map(probe))[..8].into(),
        }
    }
}

impl fmt::Display for Machine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} with {} and maths library {}", self.architecture, self.simd, self.maths)
    }
}
