//! Synthetic twins of the published studies.
//!
//! A twin has a paper's geometry and a known truth. It writes input files, runs the real study on
//! them, and adds the truth to the result. Its numbers say nothing of the real earthquake.

mod berkovici;
mod knin;
mod knin_wave;
pub(crate) mod ljubljana;
mod records;
mod rupture;
pub(crate) mod source;

use std::path::Path;
use std::str::FromStr;

use seis_core::Observer;

use crate::{Error, Failure, Options, Output};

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

impl Twin {
    /// Every twin.
    pub const ALL: &[Self] =
        &[Self::Petrinja, Self::PoPlain, Self::Berkovici, Self::Knin, Self::Ljubljana];

    /// Its name on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Petrinja => "petrinja",
            Self::PoPlain => "po-plain",
            Self::Berkovici => "berkovici",
            Self::Knin => "knin",
            Self::Ljubljana => "ljubljana",
        }
    }

    /// Writes the twin's input files to `folder`/input, and runs its study on them.
    pub fn run(
        self,
        folder: &Path,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Output, Failure> {
        let input = folder.join("input");
        match self {
            Self::Petrinja => rupture::petrinja(&input, options, observer),
            Self::PoPlain => rupture::po_plain(&input, options, observer),
            Self::Berkovici => berkovici::run(&input, options, observer),
            Self::Knin => knin::run(&input, options, observer),
            Self::Ljubljana => ljubljana::run(&input, options, observer),
        }
    }
}

impl FromStr for Twin {
    type Err = Error;
    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|twin| twin.name().eq_ignore_ascii_case(name)).ok_or_else(
            || {
                let names: Vec<&str> = Self::ALL.iter().map(|twin| twin.name()).collect();
                Error::Unusable(format!(
                    "there is no twin {name}: choose from {}",
                    names.join(", ")
                ))
            },
        )
    }
}
