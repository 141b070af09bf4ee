//! The statistics of an earthquake sequence, from completeness to a forecast.
//!
//! A [`Catalogue`] holds events in time order, and any [`Selection`] from it is a catalogue again.
//! [`solve`] gives a whole study of one, after Dasović et al. (2024); the modules give its parts.
//!
//! | Module | Holds |
//! |---|---|
//! | [`magnitude`] | exact binning, completeness, b-values and a-values, and their course in time |
//! | [`omori`] | the modified Omori law, rates, expected counts and Reasenberg-Jones probabilities |
//! | [`etas`] | the temporal ETAS model |
//! | [`cluster`] | Gardner-Knopoff declustering, nearest neighbours, density clusters |
//! | [`space`] | maps of counts and moment, sections, depths, the best plane |
//!
//! ```
#![doc = include_str!("../examples/sequence.rs")]
//! ```
//!
//! # References
//!
//! - Dasović et al. (2024), The Berkovići (BIH) ML = 6.0 earthquake sequence of 22 April 2022,
//!   <https://doi.org/10.1016/j.tecto.2024.230253>.

mod analysis;
mod catalogue;
mod error;
mod selection;
mod settings;

pub mod cluster;
pub mod etas;
pub mod magnitude;
pub mod omori;
pub mod space;

pub use analysis::{
    Aftershocks, Clustering, Completeness, Estimated, Forecast, Mainshock, Solution, Triggering,
    solve,
};
pub use catalogue::{Catalogue, Quake};
pub use error::Error;
pub use selection::{Circle, Selected, Selection};
pub use settings::{AftershockSettings, ClusterSettings, Settings};

/// The half-width of a central normal interval, in standard errors.
fn normal_quantile(level: f64) -> Result<f64, Error> {
    use statrs::distribution::{ContinuousCDF, Normal};
    Ok(Normal::standard().inverse_cdf(
        0.5 + seis_core::check::within("level of an interval", level, 0.01, 0.999)? / 2.0,
    ))
}
