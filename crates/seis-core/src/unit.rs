use std::fmt;
use std::str::FromStr;

use crate::{Error, Motion};

/// The unit of a record of ground motion, such as nm/s.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Unit {
    motion: Motion,
    metres: f64,
}

impl Unit {
    /// m, m/s or m/s².
    pub const fn si(motion: Motion) -> Self {
        Self { motion, metres: 1.0 }
    }

    /// nm, nm/s or nm/s², the units of SAC.
    pub const fn nanometres(motion: Motion) -> Self {
        Self { motion, metres: 1e-9 }
    }

    /// What it measures.
    pub const fn motion(self) -> Motion {
        self.motion
    }

    /// Its size in the SI unit of that motion.
    pub const fn in_si(self) -> f64 {
        self.metres
    }
}

impl FromStr for Unit {
    type Err = Error;
    fn from_str(text: &str) -> Result<Self, Error> {
        Motion::from_unit(text).map(|(motion, metres)| Self { motion, metres })
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let prefix = match self.metres.log10().round() as i32 {
            -2 => "c",
            -3 => "m",
            -6 => "u",
            -9 => "n",
            _ => "",
        };
        let per_time = ["", "/s", "/s**2"][self.motion.derivatives() as usize];
        write!(f, "{prefix}m{per_time}")
    }
}
