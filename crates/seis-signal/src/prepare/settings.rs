use std::collections::BTreeMap;

use seis_core::check;
use serde::{Deserialize, Serialize};

use super::MarkerUse;
use crate::Error;

/// How records are screened.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// Stations and channels that are used whatever is found on them, as `STA`, `NET.STA`,
    /// `NET.STA.LOC.CHA` or `all`. A `?` stands for any one letter.
    pub keep: Vec<String>,
    /// Those that are left out, named in the same way.
    pub exclude: Vec<String>,
    /// The digitiser's limit: 2²³. A peak from 0.8 to 1.2 times it counts as clipped. Zero turns
    /// this test off; flat-topped peaks are found regardless.
    pub full_scale_counts: f64,
    /// The least ratio of a sensor's strongest signal to a channel's noise, in the band in use:
    /// 1.5, at which nearly half of the power is noise.
    pub min_snr: f64,
    /// How far a station's amplitude may lie from the others' at its distance: 10. Radiation and
    /// site each give up to a factor of 3.
    pub max_gain_ratio: f64,
    /// The same beside a model that fits, which accounts for the radiation: 2.5.
    pub max_model_ratio: f64,
    /// What SAC's markers hold, such as `t0 = "P"` or `t1 = "ignore"`. By default their labels and
    /// times decide.
    pub markers: BTreeMap<String, MarkerUse>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            keep: Vec::new(),
            exclude: Vec::new(),
            full_scale_counts: f64::from(1 << 23),
            min_snr: 1.5,
            max_gain_ratio: 10.0,
            max_model_ratio: 2.5,
            markers: BTreeMap::new(),
        }
    }
}

impl Settings {
    /// Checks every range.
    ///
    /// # Errors
    ///
    /// A number is out of its range, or a marker is not one of SAC's.
    pub fn validate(&self) -> Result<(), Error> {
        for name in self.markers.keys() {
            if !matches!(name.to_ascii_lowercase().as_bytes(), b"a" | [b't', b'0'..=b'9']) {
                let expected = "a SAC marker: a, or t0 to t9".into();
                return Err(seis_core::Error::Unreadable { text: name.clone(), expected }.into());
            }
        }
        Ok(check::settings(&[
            ("full_scale_counts", Some(self.full_scale_counts), (0.0, 1e30)),
            ("min_snr", Some(self.min_snr), (0.0, 1e6)),
            ("max_gain_ratio", Some(self.max_gain_ratio), (1.0, 1e30)),
            ("max_model_ratio", Some(self.max_model_ratio), (1.0, 1e30)),
        ])?)
    }

    /// Whether [`keep`](Self::keep) names this station or channel.
    pub fn keeps(&self, name: &str) -> bool {
        self.keep.iter().any(|pattern| names(pattern, name))
    }

    /// Whether [`exclude`](Self::exclude) does.
    pub fn excludes(&self, name: &str) -> bool {
        self.exclude.iter().any(|pattern| names(pattern, name))
    }
}

/// Whether `pattern` covers `name`, which is `STA`, `NET.STA` or `NET.STA.LOC.CHA`.
pub(super) fn names(pattern: &str, name: &str) -> bool {
    fn codes(text: &str) -> Vec<&str> {
        let codes: Vec<&str> = text.trim().split('.').collect();
        if codes.len() == 1 { vec!["*", codes[0]] } else { codes }
    }
    let fits = |(wanted, code): (&&str, &&str)| {
        let letters = wanted.chars().zip(code.chars());
        *wanted == "*"
            || (wanted.len() == code.len()
                && letters.into_iter().all(|(a, b)| a == '?' || a.eq_ignore_ascii_case(&b)))
    };
    let (wanted, own) = (codes(pattern), codes(name));
    pattern.eq_ignore_ascii_case("all")
        || (wanted.len() <= own.len() && wanted.iter().zip(&own).all(fits))
}

#[cfg(test)]
mod tests {
    use super::names;

    #[test]
    fn patterns_name_stations_and_channels() {
        for pattern in ["all", "*", "zag", "CR.ZAG", "CR.ZAG..HH?", "*.ZAG.*.HHZ"] {
            assert!(names(pattern, "CR.ZAG..HHZ"), "{pattern}");
        }
        for pattern in ["CR", "ZA", "SL.ZAG", "CR.ZAG..HN?", "CR.ZAG.00.HHZ", ""] {
            assert!(!names(pattern, "CR.ZAG..HHZ"), "{pattern}");
        }
        assert!(names("ZAG", "ZAG") && !names("CR.ZAG..HHZ", "CR.ZAG"));
    }
}
