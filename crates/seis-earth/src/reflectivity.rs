//! Complete seismograms of a point source or a finite fault in flat layers under a free surface.
//!
//! For each frequency and horizontal wavenumber, reflection matrices are built up from the
//! half-space and down from the surface to the source (Kennett 1983). They hold only decaying
//! exponentials, so they are stable at any frequency and thickness. The wavenumbers are summed in
//! even steps at complex frequency (Bouchon 1981). The result has P-SV and SH motion, the near
//! field, surface waves and the static offset.
//!
//! Attenuation is a constant Q with its dispersion: v(ω) = v (1 + ln(iω / ω₀) / πQ), for signals
//! exp(iωt) and the reference frequency ω₀. Rock with no Q is elastic.
//!
//! The receivers stand on the free surface, which is the model's first node or sea level, whichever
//! is higher. Gradients are cut into thin layers. A source on an interface lies in the rock below it.
//!
//! ```
//! use seis_core::{Angle, Length, Moment, MomentTensor, Seconds, Silent, VelocityModel};
//! use seis_earth::reflectivity::{Problem, Receiver, Settings, SourceFunction, Velocity, greens_functions};
//!
//! let receivers = vec![Receiver::new(Length::km(30.0)), Receiver::new(Length::km(60.0))];
//! let problem = Problem::new(VelocityModel::default_crust(), Length::km(10.0), receivers, Seconds::new(0.25), 160)?;
//! let greens = greens_functions(&problem, &Settings::default(), &Silent)?;
//!
//! // Any mechanism, azimuth and source function now costs three small transforms.
//! let tensor = MomentTensor::of("50/68/138".parse()?, Moment::from_mw(5.5)?);
//! let source = SourceFunction::triangle(Seconds::new(2.0))?;
//! let record = greens[0].seismogram::<Velocity>(&tensor, Angle::degrees(330.0), &source);
//!
//! // Nothing arrives before P, which takes 5.5 s.
//! let peak = |samples: &[f64]| samples.iter().fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
//! assert!(peak(&record.up[..16]) < 0.01 * peak(&record.up));
//! # Ok::<(), seis_earth::Error>(())
//! ```

mod fault;
mod greens;
mod integrate;
mod kernel;
mod lanes;
mod layers;
mod plain;
mod problem;
mod source;

pub use fault::{FaultProblem, Site, Subfault, fault_seismograms};
pub use greens::{Displacement, GreensFunctions, GroundMotion, Seismogram, Velocity};
pub use integrate::{greens_functions, greens_functions_plain};
pub use problem::{Problem, Receiver, Settings};
pub use source::SourceFunction;
