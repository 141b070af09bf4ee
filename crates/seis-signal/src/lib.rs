//! Signal processing for seismograms: detrending, tapers, Butterworth filters, resampling,
//! integration, rotation, correlation, spectra and the removal of instrument responses. [`prepare`]
//! joins them into the step from counts to screened ground motion.
//!
//! Functions take plain slices of samples, so they serve a [`Trace`](seis_core::Trace) and any
//! other series alike. They do not look for NaN: one that goes in spreads through the result.
//!
//! ```
//! use seis_core::Frequency;
//! use seis_signal::{Butterworth, Taper, detrend, peak_correlation};
//!
//! let pulse = |centre: f64| -> Vec<f64> {
//!     (0..400).map(|i| (-((f64::from(i) - centre) / 8.0).powi(2)).exp()).collect()
//! };
//! let filter = Butterworth::band_pass(4, Frequency::hz(1.0), Frequency::hz(10.0), Frequency::hz(100.0))?;
//! let [first, second] = [150.0, 162.5].map(|centre| {
//!     let mut samples = pulse(centre);
//!     detrend(&mut samples);
//!     Taper::Cosine(0.05).apply(&mut samples);
//!     filter.apply(&mut samples);
//!     samples
//! });
//! let peak = peak_correlation(&first, &second, 50).expect("neither is silent");
//! assert!((peak.lag - 12.5).abs() < 0.05);
//! # Ok::<(), seis_signal::Error>(())
//! ```

mod butterworth;
mod calculus;
mod convolve;
mod correlate;
mod error;
mod fft;
mod multitaper;
mod onset;
mod resample;
mod response;
mod rotate;
mod spectrum;
mod taper;
mod trend;

pub mod prepare;

pub use butterworth::Butterworth;
pub use calculus::{differentiate, integrate};
pub use convolve::convolve;
pub use correlate::{Peak, cross_correlation, peak_correlation, sliding_correlation};
pub use error::Error;
pub use fft::{Complex64, Fft};
pub use multitaper::Multitaper;
pub use onset::variance_onset;
pub use resample::{resample, sample_at};
pub use response::ResponseRemoval;
pub use rotate::{Direction, RadialTransverse, rotate_to_radial};
pub use spectrum::Spectrum;
pub use taper::Taper;
pub use trend::{demean, detrend};
