//! Stations that are reversed or have a wrong gain, found by a fit that they cannot move.
//!
//! Each station scores ρ⁴ exp(−g² / 2σ²), where ρ is its correlation with the synthetics and g the
//! logarithm of its amplitude over the median station's. A bad station scores nothing whatever the
//! source, so the others alone choose it.

use seis_core::summary::median;
use seis_signal::prepare::{Comparison, Finding, against_model};

use super::misfit::Objective;
use super::search::descend;
use super::windows::{Basis, Windows};
use super::{Problem, Settings};
use crate::orientation::Orientation;

/// σ: sound stations' amplitudes miss a 1-D model's by about this, a factor of 1.6.
const GAIN_SCATTER: f64 = 0.5;
/// Records are tried at shifts of up to this many of the band's shortest periods, which passes half
/// of their usual period.
const REACH_PERIODS: f64 = 1.5;
/// [`against_model`] judges no fewer, so the fit is spared.
const MIN_STATIONS: usize = 4;

fn robust_misfit(objective: &Objective<'_>, orientation: Orientation) -> f64 {
    let fits = objective.station_fits(orientation);
    let usual = median(&fits.iter().map(|fit| fit[1]).collect::<Vec<_>>()).unwrap_or(0.0);
    let score = |&[correlation, gain]: &[f64; 2]| {
        correlation.max(0.0).powi(4) * (-0.5 * ((gain - usual) / GAIN_SCATTER).powi(2)).exp()
    };
    1.0 - fits.iter().map(score).sum::<f64>() / fits.len() as f64
}

/// The stations, by number, that the best robust fit over the depths of `bases` contradicts.
pub(super) fn screen<'a>(
    problem: &Problem,
    settings: &Settings,
    windows: &Windows<'_>,
    bases: impl Iterator<Item = &'a Basis>,
    coarse: &[Orientation],
) -> Vec<(usize, Finding)> {
    if windows.stations < MIN_STATIONS {
        return Vec::new();
    }
    let fit = |basis: &Basis| {
        let objective = Objective::new(problem, settings, windows, basis.clone());
        (descend(&|trial| robust_misfit(&objective, trial), coarse), objective)
    };
    let Some((found, objective)) = bases.map(fit).min_by(|a, b| a.0.misfit.total_cmp(&b.0.misfit))
    else {
        return Vec::new();
    };
    let synthetics = objective.synthetics(found.best);
    let mut stations = vec![Comparison { sensor: "", components: [None; 3] }; windows.stations];
    for (window, (_, synthetic)) in windows.all.iter().zip(&synthetics) {
        let station = &mut stations[window.station];
        station.sensor = &window.record.site.sensor;
        station.components[window.record.component as usize] = Some((&window.observed, synthetic));
    }
    let reach = REACH_PERIODS / (windows.band_hz[1] * windows.interval_s);
    against_model(&stations, reach as usize, &settings.screen)
}
