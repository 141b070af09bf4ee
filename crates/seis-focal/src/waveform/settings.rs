use seis_core::check;
use seis_earth::reflectivity;
use seis_signal::prepare;
use serde::{Deserialize, Serialize};

use super::Component;
use crate::Error;

/// How a synthetic is compared with the records.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Misfit {
    /// The share of the variance that the best common scale leaves unexplained. Every station's
    /// records are first scaled to the same energy, so that no one station rules.
    #[default]
    Variance,
    /// Eq. 3 of Herak & Jukić (1994): the mean square difference, with each record and each
    /// synthetic divided by its own peak. It is the slower, by the number of samples.
    Normalised,
}

/// The choices of [`solve`](super::solve). `None` and an empty list mean that the data decide.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The misfit.
    pub misfit: Misfit,
    /// The trial depths. By default twelve from 2 to 40 km, and two more beside the best.
    pub depths_km: Vec<f64>,
    /// The corners of a causal four-pole band-pass. By default the upper one puts about seven
    /// wavelengths on the median path, and the lower one is a fifth of it.
    pub band_hz: Option<[f64; 2]>,
    /// The largest time shift; by default 0.3 of the shortest period.
    pub max_shift_s: Option<f64>,
    /// Fits only this long from the first P. By default the fit runs until the surface waves have passed.
    pub p_window_s: Option<f64>,
    /// The components that are used; by default all.
    pub components: Vec<Component>,
    /// The moment rate, as [`SourceFunction`](reflectivity::SourceFunction) reads it. By default a
    /// triangle of a tenth of the shortest period.
    pub source: Option<String>,
    /// What the weighted share of wrong polarities is multiplied by, to join the misfit: 0.5.
    pub polarity_weight: f64,
    /// A mechanism is acceptable if its misfit passes the least by no more than this share of it: 0.1.
    pub tolerance: f64,
    /// For that, the least misfit counts as no less than this: 0.1. Real records are seldom fitted
    /// better by a 1-D Earth, and without it a clean record would seem to fix all three angles.
    pub misfit_floor: f64,
    /// The part of the wavefield, and how the model is taken.
    pub greens: reflectivity::Settings,
    /// Which records are used.
    pub screen: prepare::Settings,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            misfit: Misfit::default(),
            depths_km: Vec::new(),
            band_hz: None,
            max_shift_s: None,
            p_window_s: None,
            components: Vec::new(),
            source: None,
            polarity_weight: 0.5,
            tolerance: 0.1,
            misfit_floor: 0.1,
            greens: reflectivity::Settings::default(),
            screen: prepare::Settings::default(),
        }
    }
}

impl Settings {
    /// Herak & Jukić (1994): the first 10 s of vertical P, from 13 km. They give only the length of
    /// their trapezoid, so its ramps of 2 s are our choice.
    pub fn knin() -> Self {
        let mut greens = reflectivity::Settings::knin();
        // The band-pass does this, to records and synthetics alike.
        (greens.min_hz, greens.max_hz) = (None, None);
        Self {
            misfit: Misfit::Normalised,
            depths_km: vec![13.0],
            band_hz: Some([0.2, 5.5]),
            max_shift_s: Some(0.0),
            p_window_s: Some(10.0),
            components: vec![Component::Up],
            source: Some("trapezoid:2/6".into()),
            greens,
            ..Self::default()
        }
    }

    /// Checks every range.
    pub fn validate(&self) -> Result<(), Error> {
        self.screen.validate()?;
        let [low, high] = self.band_hz.map_or([None; 2], |band| band.map(Some));
        check::count("number of depths_km", self.depths_km.len(), 0, 200)?;
        self.depths_km.iter().try_for_each(|&km| {
            check::within("a depth of depths_km", km, -10.0, 700.0).map(drop)
        })?;
        Ok(check::settings(&[
            ("the lower end of band_hz", low, (1e-3, 100.0)),
            ("the upper end of band_hz", high, (1.1 * low.unwrap_or(0.0), 200.0)),
            ("max_shift_s", self.max_shift_s, (0.0, 60.0)),
            ("p_window_s", self.p_window_s, (1e-2, 1e3)),
            ("polarity_weight", Some(self.polarity_weight), (0.0, 100.0)),
            ("tolerance", Some(self.tolerance), (0.0, 10.0)),
            ("misfit_floor", Some(self.misfit_floor), (0.0, 1.0)),
        ])?)
    }
}
