//! Moment, corner frequency, stress drop and radiated energy of one earthquake, from its S-wave
//! spectra with the instrument removed.
//!
//! A station's displacement spectrum U is the vector sum of its horizontals, in a window that holds
//! the whole S train. It is corrected to the source's moment spectrum:
//!
//! M(f) = 4π ρ β³ G(R) |U(f)| exp(π f (T / Q(f) + κ)) / (ℛ F A(f)),
//!
//! with spreading G, travel time T, radiation ℛ, free-surface factor F, and the amplification A by
//! the model's shallow rock. One Brune (1970) source, M₀ / (1 + (f/fc)²), is fitted to all stations
//! in the logarithm, together with the region's Q₀ and each station's κ unless those are given. The
//! energy (Boatwright & Fletcher 1984) is
//!
//! E = 4π / (5 ρ β⁵) ∫ f² M(f)² df,
//!
//! over the measured spectrum within its band and over the fitted one outside it (Ide & Beroza
//! 2001), as the geometric mean of the stations. It leaves out P waves, which add about 4 %.
//!
//! The intervals come from fitting again with drawn errors: each station's own, and the shared ones
//! of radiation, spreading, depth, shear speed, attenuation, site amplification and source shape.
//! [`solve`] does all of it. [`MomentSpectrum`] fits a spectrum that is corrected already:
//!
//! ```
//! use seis_core::{Material, Speed};
//! use seis_egf::energy::MomentSpectrum;
//!
//! let hz: Vec<f64> = (0..40).map(|step| 0.1 * 1.12f64.powi(step)).collect();
//! let brune = hz.iter().map(|f| 1e16 / (1.0 + (f / 1.5).powi(2))).collect();
//! let rock = Material::new(Speed::km_s(6.0), Speed::km_s(3.5))?.with_density_kg_m3(2700.0)?;
//! let source = MomentSpectrum::new(hz, brune)?.fit(rock);
//!
//! // A Brune source radiates π² M₀² fc³ / (5 ρ β⁵).
//! let exact = std::f64::consts::PI.powi(2) * 1e32 * 1.5f64.powi(3) / (5.0 * 2700.0 * 3500f64.powi(5));
//! assert!((source.energy_j / exact - 1.0).abs() < 0.005);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod advice;
mod budget;
mod errors;
mod joint;
mod measure;
mod outliers;
mod path;
mod problem;
mod sensors;
mod settings;
mod solve;
mod spectrum;
mod timing;
mod window;

pub use budget::{Budget, Observed, StationSpectrum, WindowedRecord, radiation_efficiency};
pub use problem::Problem;
pub use settings::Settings;
pub use solve::{energy_budget, solve};
pub use spectrum::{BruneSource, MomentSpectrum};
