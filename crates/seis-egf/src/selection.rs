//! Which of several small events makes the best EGF.
//!
//! Below the mainshock's corner frequency both events are point sources, so a candidate at the
//! same place and with the same mechanism has the same waveforms (Convertito et al. 2021).

use std::f64::consts::TAU;

use rayon::prelude::*;
use seis_core::summary::{mean, median};
use seis_core::{Frequency, Warning, Wave, check};
use seis_signal::{Peak, sliding_correlation};
use serde::{Deserialize, Serialize};

use crate::plan::typical_corner_hz;
use crate::records::{Band, Component, Pairing, Reading, Role, pair_sites};
use crate::spectral::ground_spectrum;
use crate::{Error, Problem};

/// The band and the lags of a ranking. `None` means that the data decide.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The top of the band. By default the median of Snoke's corner over the S windows.
    pub max_hz: Option<f64>,
    /// Its bottom. By default a third of the top.
    pub min_hz: Option<f64>,
    /// How far a candidate may be moved. By default 1 s plus one period of the top.
    pub max_lag_s: Option<f64>,
}

/// Candidates in order of their likeness to the mainshock.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Ranking {
    /// The bottom of the band.
    pub min_hz: f64,
    /// Its top.
    pub max_hz: f64,
    /// The candidates, best first.
    pub candidates: Vec<Candidate>,
    /// What to know before trusting it.
    pub warnings: Vec<Warning>,
}

/// One candidate's likeness to the mainshock.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Candidate {
    /// Its id.
    pub egf: String,
    /// The mean over its channels of the best correlation; `None` if no channel could be compared.
    pub correlation: Option<f64>,
    /// The best correlation on each channel.
    pub channels: Vec<(String, f64)>,
    /// Its magnitude less the mainshock's, where both are known.
    pub magnitude_difference: Option<f64>,
}

/// Snoke's (1987) corner frequency, √(J / K) / 2π, from a displacement spectrum at rising
/// frequencies. J and K are the integrals of squared velocity and displacement. The spectrum is
/// taken as flat below its band and as falling with f⁻² above it.
///
/// It needs no fit and is exact for a Brune spectrum, but attenuation lowers it.
pub fn snoke_corner(frequency_hz: &[f64], displacement: &[f64]) -> Result<Frequency, Error> {
    check::count(
        "number of spectral amplitudes",
        displacement.len(),
        frequency_hz.len().max(2),
        frequency_hz.len().max(2),
    )?;
    check::at_least("number of frequencies", frequency_hz.len() as f64, 2.0)?;
    let integral = |power: i32| {
        let at =
            |index: usize| (TAU * frequency_hz[index]).powi(power) * displacement[index].powi(2);
        let last = frequency_hz.len() - 1;
        let inside: f64 = (0..last)
            .map(|index| {
                0.5 * (at(index) + at(index + 1)) * (frequency_hz[index + 1] - frequency_hz[index])
            })
            .sum();
        at(0) * frequency_hz[0] / f64::from(power + 1)
            + inside
            + at(last) * frequency_hz[last] / f64::from(3 - power)
    };
    Ok(Frequency::hz(check::positive(
        "Snoke's corner frequency (Hz)",
        (integral(2) / integral(0)).sqrt() / TAU,
    )?))
}

/// Ranks the problem's EGFs by their correlation with the mainshock, on every channel from the P
/// arrival to well after S. Sensors with no response given are taken as flat.
pub fn rank(problem: &Problem, settings: &Settings) -> Result<Ranking, Error> {
    let (pairing, main) = (Pairing::of(problem), problem.main().event());
    let mut warnings = Vec::new();
    let sites = pair_sites(pairing, &mut warnings)?;
    let read = |wave| sites.iter().filter_map(move |site| Reading::new(pairing, site, wave).ok());
    let max_hz = match settings.max_hz {
        Some(hz) => check::within("max_hz", hz, 1e-4, 1e6)?,
        None => {
            let window_s = main
                .moment_or_magnitude()
                .map_or(10.0, |moment| 5.0 / typical_corner_hz(moment, problem.source_rock().vs()));
            median(
                &read(Wave::S)
                    .flat_map(|reading| snoke_corners(&reading, window_s))
                    .collect::<Vec<_>>(),
            )
            .ok_or_else(|| Error::NoArrivalTimes(main.id.clone()))?
        }
    };
    let band = Band::new(
        check::within(
            "min_hz",
            settings.min_hz.unwrap_or(max_hz / 3.0),
            1e-4 * max_hz,
            0.9 * max_hz,
        )?,
        max_hz,
    );
    let reach = band.samples_in(check::within(
        "max_lag_s",
        settings.max_lag_s.unwrap_or(1.0 + 1.0 / max_hz),
        0.0,
        1e3,
    )?);

    let readings: Vec<Reading<'_>> = read(Wave::P).map(Reading::through_s).collect();
    let mut screen = seis_signal::prepare::Settings::default();
    screen.full_scale_counts = 0.0;
    let compare = |reading: &Reading<'_>, component: &Component<'_>| {
        let window = reading.window(component, 5.0 / max_hz);
        reading.screen(component, window, &screen).ok()?;
        let main = reading.filtered(component, Role::Main, window, (0, 0), band).ok()?;
        let curve = sliding_correlation(
            &main,
            &reading.filtered(component, Role::Egf, window, (reach, reach), band).ok()?,
        );
        Some((component.id.to_string(), Peak::of(&curve, 0.0)?.coefficient.min(1.0)))
    };
    let rate = |(index, egf): (usize, &crate::Records)| {
        let ours = readings.iter().filter(|reading| reading.site.egf == index);
        let channels: Vec<(String, f64)> = ours
            .flat_map(|reading| {
                reading.components.iter().filter_map(|component| compare(reading, component))
            })
            .collect();
        Candidate {
            egf: egf.event().id.clone(),
            correlation: mean(&channels.iter().map(|channel| channel.1).collect::<Vec<_>>()),
            channels,
            magnitude_difference: egf
                .event()
                .magnitude
                .as_ref()
                .zip(main.magnitude.as_ref())
                .map(|(egf, main)| egf.value() - main.value()),
        }
    };
    let mut candidates: Vec<Candidate> = problem.egfs().par_iter().enumerate().map(rate).collect();
    candidates
        .sort_by(|a, b| b.correlation.unwrap_or(-2.0).total_cmp(&a.correlation.unwrap_or(-2.0)));
    Ok(Ranking { min_hz: band.low_hz, max_hz, candidates, warnings })
}

fn snoke_corners(reading: &Reading<'_>, window_s: f64) -> Vec<f64> {
    let corner = |component: &Component<'_>| {
        let (hz, displacement): (Vec<f64>, Vec<f64>) =
            ground_spectrum(reading, component, window_s, &crate::Settings::default())
                .ok()?
                .into_iter()
                .unzip();
        Some(snoke_corner(&hz, &displacement).ok()?.as_hz())
    };
    reading.components.iter().filter_map(corner).collect()
}
