//! The Gutenberg-Richter law, log₁₀ N = a − b M, and the magnitude Mc above which a catalogue obeys it.
//!
//! ```
//! use seis_stats::magnitude::{BinnedLikelihood, Estimator, Magnitudes};
//!
//! let magnitudes = Magnitudes::new([1.0, 1.1, 1.3, 1.2, 1.6, f64::NAN], 0.1)?;
//! let found = BinnedLikelihood.estimate(&magnitudes.above(1.0)?)?;
//! assert_eq!((format!("{:.6}", found.b), found.n, magnitudes.skipped()), ("1.512677".into(), 5, 1));
//! # Ok::<(), seis_stats::Error>(())
//! ```

mod b_value;
mod bins;
mod completeness;
mod history;

pub use b_value::{
    BMorePositive, BPositive, BValue, BinnedLikelihood, Estimator, Utsu, bootstrap_error,
};
pub use bins::{Complete, Magnitudes, bin, cell_index};
pub use completeness::{Candidate, Search, b_stability, kolmogorov_smirnov, maximum_curvature};
pub use history::{Window, history};
