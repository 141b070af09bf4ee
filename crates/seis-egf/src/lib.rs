//! The source of an earthquake, from its records and those of a small event next to it: the
//! empirical Green's function (EGF).
//!
//! Path, site and instrument are the same for both events, so the ratio of their spectra gives the
//! corner frequency and stress drop ([`spectral`], [`stress_drop`]), and their deconvolution gives
//! the moment rate as each station sees it ([`deconvolution`]). [`solve`] does all of it, from
//! raw traces, following Žilić et al. (2025).
//!
//! [`matched_filter`] finds candidate EGFs in continuous records, and [`selection`] ranks them.
//! [`energy`] measures moment and radiated energy where the instruments' responses are known.
//!
//! ```
#![doc = include_str!("../examples/pair.rs")]
//! ```
//!
//! # References
//!
//! - Žilić, Causse, Vallée & Markušić (2025), High stress drop and slow rupture during the 2020 Mw
//!   6.4 intraplate Petrinja earthquake, Croatia, <https://doi.org/10.1029/2024JB029107>.
//! - Convertito, Pino & Piccinini (2021), Concentrated slip and low rupture velocity for the May
//!   20, 2012, Mw 5.8, Po Plain (Northern Italy) earthquake revealed from the analysis of source
//!   time functions.

mod advice;
mod analysis;
mod astf;
mod error;
mod observation;
mod plan;
mod problem;
mod records;
mod rejection;
mod settings;
mod solution;

pub mod deconvolution;
pub mod energy;
pub mod matched_filter;
pub mod selection;
pub mod spectral;
pub mod stress_drop;

pub use analysis::{solve, solve_with};
pub use astf::{PairQuality, Pulse, StationAstf, WaveformFit};
pub use error::Error;
pub use plan::Plan;
pub use problem::{Problem, Records};
pub use rejection::{Rejection, RejectionKind};
pub use settings::{AstfSettings, ScreenSettings, Settings, SpectralSettings};
pub use solution::{ChannelScreen, Solution};

/// The first few distinct items, for a message.
fn listed<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    const SHOWN: usize = 12;
    let names: std::collections::BTreeSet<String> =
        items.into_iter().map(|item| item.to_string()).collect();
    let shown = names.iter().take(SHOWN).map(String::as_str).collect::<Vec<_>>().join(", ");
    if names.len() > SHOWN { format!("{shown} and {} more", names.len() - SHOWN) } else { shown }
}
