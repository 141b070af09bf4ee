//! Synthetic twins of the published studies.
//!
//! A twin has a paper's geometry and a known truth. It writes input files, runs the real study on
//! them, and adds the truth to the result. Its numbers say nothing of the real earthquake.

mod berkovici;
mod knin;
mod knin_wave;
pub(crate) mod ljubljana;
mod rupture;

use std::path::Path;

use seis_core::Observer;

use crate::{Failure, Options, Output};

/// The twins. As text each is its [`name`](Self::name).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Twin {
    /// Žilić et al. (2025): Mw 6.4, and Love waves at 33 stations.
    #[default]
    Petrinja,
    /// Convertito et al. (2021): Mw 5.8, two patches, and P waves at 12 stations.
    PoPlain,
    /// Dasović et al. (2024): the picks of an aftershock sequence, from a laterally varying Earth.
    Berkovici,
    /// Herak & Jukić (1994): 191 P polarities, of which 22 % are wrong.
    Knin,
    /// Pettenati et al. (2024): the intensities of a deep thrust at 431 sites.
    Ljubljana,
}

seis_core::named_variants!(Twin, "a twin", {
    Petrinja => "petrinja",
    PoPlain => "po-plain",
    Berkovici => "berkovici",
    Knin => "knin",
    Ljubljana => "ljubljana",
});

/// Writes the twin's input files to `folder`/input, and runs its study on them: what `seis demo` does.
pub fn run(
    twin: Twin,
    folder: &Path,
    options: &Options,
    observer: &dyn Observer,
) -> Result<Output, Failure> {
    let input = folder.join("input");
    match twin {
        Twin::Petrinja => rupture::petrinja(&input, options, observer),
        Twin::PoPlain => rupture::po_plain(&input, options, observer),
        Twin::Berkovici => berkovici::run(&input, options, observer),
        Twin::Knin => knin::run(&input, options, observer),
        Twin::Ljubljana => ljubljana::run(&input, options, observer),
    }
}
