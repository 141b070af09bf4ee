//! One wave at one station, and all that the stages of an analysis learn of it.

use seis_core::{EgfWindow, Length, Wave};

use crate::records::{Pairing, Reading, Screened, Site};
use crate::spectral::{Measured, measure};
use crate::{ChannelScreen, Plan, Problem, Rejection, Settings, StationAstf};

/// Below this corner, regional Love waves carry the band that the source needs.
const LOVE_MAX_CORNER_HZ: f64 = 0.5;
/// Love waves have formed beyond this distance, and beyond five source depths.
const LOVE_MIN_DISTANCE: Length = Length::km(50.0);
const LOVE_MIN_DEPTHS: f64 = 5.0;
/// Beyond the mantle's triplications P and S are single rays again, and the crust has scattered
/// the short Love waves.
const LOVE_MAX_DISTANCE: Length = Length::km(3000.0);

/// One wave at one station, for the mainshock and one EGF.
pub(crate) struct Observation<'a> {
    pub(crate) site: &'a Site<'a>,
    pub(crate) wave: Wave,
    /// Where it lies in both records, or why that is not known.
    pub(crate) reading: Result<Reading<'a>, Rejection>,
    /// Whether the plan wants its source function.
    pub(crate) is_deconvolved: bool,
    /// What alignment found on each component; empty if the plan has no use for this wave.
    pub(crate) screened: Vec<Screened>,
    /// What deconvolution made of it.
    pub(crate) astf: Option<StationAstf>,
    /// The records behind that ASTF.
    pub(crate) window: Option<EgfWindow>,
}

impl<'a> Observation<'a> {
    /// P, S and Love at every site.
    pub(crate) fn all(problem: &Problem, sites: &'a [Site<'a>]) -> Vec<Self> {
        let mut observations = Vec::new();
        for site in sites {
            for wave in [Wave::P, Wave::S, Wave::Love] {
                observations.push(Self {
                    site,
                    wave,
                    reading: Reading::new(Pairing::of(problem), site, wave)
                        .map(Reading::with_transverse),
                    is_deconvolved: false,
                    screened: Vec::new(),
                    astf: None,
                    window: None,
                });
            }
        }
        observations
    }

    /// Sets [`is_deconvolved`](Self::is_deconvolved): Love waves at regional distances, where body
    /// waves mix several paths, and else P and S.
    pub(crate) fn choose(&mut self, problem: &Problem, plan: &Plan, settings: &Settings) {
        if let Some(waves) = &settings.astf.waves {
            self.is_deconvolved = waves.contains(&self.wave);
            return;
        }
        let depth = problem.main().event().depth.unwrap_or(Length::ZERO);
        let is_regional = self.site.path.is_some_and(|path| {
            path.distance > depth * LOVE_MIN_DEPTHS
                && (LOVE_MIN_DISTANCE..LOVE_MAX_DISTANCE).contains(&path.distance)
        });
        let takes_love = is_regional
            && plan.corner_hz < LOVE_MAX_CORNER_HZ
            && !self.site.components(Wave::Love).is_empty();
        self.is_deconvolved = takes_love == (self.wave == Wave::Love);
    }

    /// Whether it gives a spectrum or a source function, and so must be aligned.
    pub(crate) fn is_used(&self) -> bool {
        self.wave != Wave::Love || self.is_deconvolved
    }

    /// The spectral ratio on each component, where there is one. Spectra are those of the body
    /// waves as they were recorded.
    pub(crate) fn ratios(
        &self,
        window_s: f64,
        passes: impl Fn(usize) -> bool,
        settings: &Settings,
    ) -> Vec<Option<Measured<'a>>> {
        let Ok(reading) = &self.reading else { return Vec::new() };
        let mut ratios = Vec::new();
        for (index, component) in reading.components.iter().enumerate() {
            let is_wanted = self.wave != Wave::Love && !component.is_rotated() && passes(index);
            let ratio = is_wanted.then(|| measure(reading, component, window_s, settings));
            ratios.push(ratio.flatten().map(|ratio| Measured {
                site: self.site,
                wave: self.wave,
                ratio,
            }));
        }
        ratios
    }

    /// The record of each component's screening. `ratios` are those of [`Self::ratios`].
    pub(crate) fn channels(
        &self,
        egf: &str,
        ratios: &[Option<Measured<'_>>],
    ) -> Vec<ChannelScreen> {
        let Ok(reading) = &self.reading else { return Vec::new() };
        let components = reading.components.iter().zip(&self.screened).zip(ratios);
        components
            .map(|((component, screened), ratio)| ChannelScreen {
                channel: component.id.to_string(),
                phase: self.wave,
                egf: egf.into(),
                snr: screened.snr,
                correlation: screened.correlation,
                lag_s: reading.lag.as_s(),
                in_spectral_stack: ratio.is_some(),
                rejection: screened.rejection.clone(),
            })
            .collect()
    }
}
