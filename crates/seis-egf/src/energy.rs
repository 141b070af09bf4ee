//! Moment, corner frequency, stress drop and radiated energy from S-wave spectra with the
//! instrument removed, after Convertito et al. (2021).
//!
//! A station's displacement spectrum is the vector sum of its two horizontals, corrected to the
//! source's moment spectrum:
//!
//! M(f) = 4π ρ β³ G(R) |U(f)| exp(π f (T / Q(f) + κ)) / (F ℛ),
//!
//! with spreading G, travel time T, free-surface factor F and radiation ℛ. Brune's M₀ / (1 + (f/fc)²)
//! is fitted to it in the logarithm. The energy (Boatwright & Fletcher 1984) is
//!
//! E = 4π / (5 ρ β⁵) ∫ f² M(f)² df,
//!
//! over the measured spectrum within its band and over the fitted one outside it (Ide & Beroza
//! 2001). It leaves out P waves, which add about 4 %. No site amplification is removed.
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

mod budget;
mod settings;
mod spectrum;

pub use budget::{Budget, StationSpectrum, energy_budget, radiation_efficiency};
pub use settings::Settings;
pub use spectrum::{BruneSource, MomentSpectrum};
