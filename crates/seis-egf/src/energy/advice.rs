//! What a budget does not support, and what to know before quoting it.

use std::f64::consts::LN_10;

use seis_core::summary::median;
use seis_core::{Event, Warning};

use super::outliers::{MAX_LEVEL, MAX_MISFIT, MIN_STATIONS};
use super::{Budget, Settings, StationSpectrum};
use crate::{Rejection, listed};

/// The band must reach this factor beyond the corner on both sides. Nearer to its top, a corner
/// comes out too low (Ruhl et al. 2017).
const BAND_MARGIN: f64 = 1.5;
/// A wider interval leaves the stress drop open by more than a factor of 125.
const MAX_CORNER_SPAN: f64 = 5.0;
/// How far a listed Mw may lie from ours, and a magnitude on another scale.
const MAX_MW_GAP: f64 = 0.5;
const MAX_OTHER_GAP: f64 = 1.0;
/// No scale differs by this, a factor of 1000 in amplitude, but units do.
const UNIT_GAP: f64 = 2.0;
/// A vault is shallower than this, and a borehole deeper.
const VAULT_DEPTH_M: f64 = 10.0;

/// Why the first few stations were not used.
pub(super) fn reasons(stations: &[StationSpectrum]) -> String {
    const SHOWN: usize = 3;
    let reason =
        |it: &StationSpectrum| Some(format!("at {}, {}", it.station, it.rejection.as_ref()?));
    let shown = stations.iter().filter_map(reason).take(SHOWN).collect::<Vec<_>>().join("; ");
    match stations.len().saturating_sub(SHOWN) {
        0 => shown,
        more => format!("{shown}; and {more} more"),
    }
}

/// Decides whether the corner is resolved, and adds the warnings. `measured_share` is the part of
/// the energy that lies in the band.
pub(super) fn add(budget: &mut Budget, event: &Event, measured_share: f64, settings: &Settings) {
    let mut warnings: Vec<Warning> = magnitude(budget, event).into_iter().collect();
    let unresolved = corner(budget);
    budget.corner_resolved = unresolved.is_empty();
    warnings.extend(unresolved);
    if budget.corner_resolved && measured_share < 0.5 {
        let message = format!(
            "only {:.0} % of the radiated energy lies in the usable band",
            100.0 * measured_share
        );
        warnings.push(Warning::new("energy_extrapolated", message));
    }
    for station in &budget.stations {
        // The screening has warned of its own findings.
        let is_new = |rejection: &&Rejection| {
            budget.channels.iter().all(|it| it.message != rejection.message)
        };
        if let Some(rejection) = station.rejection.as_ref().filter(is_new) {
            let message =
                format!("{} is left out of the source spectrum: {rejection}", station.station);
            warnings.push(Warning::new("station_left_out", message));
        }
    }
    let used: Vec<_> = budget.stations.iter().filter(|it| it.rejection.is_none()).collect();
    warnings.extend(agreement(&used));
    warnings.extend(bounds(budget, &used, settings));
    warnings.extend(sensors(&used));
    budget.warnings.extend(warnings);
}

/// What could not be done for some of the sensors in use.
fn sensors(used: &[&StationSpectrum]) -> Vec<Warning> {
    let names = |has: fn(&StationSpectrum) -> bool| {
        listed(used.iter().filter(|it| has(it)).map(|it| &it.station))
    };
    let mut warnings = Vec::new();
    let late = names(|it| it.observed.as_ref().is_some_and(|it| it.noise_m_s.is_empty()));
    if !late.is_empty() {
        let message = format!(
            "the records of {late} start too late to show the noise, so their whole band is used"
        );
        warnings.push(Warning::new("noise_unknown", message));
    }
    let moved = names(|it| it.observed.as_ref().is_some_and(|it| it.window_moved));
    if !moved.is_empty() {
        let message = format!(
            "at {moved} the strongest shaking lies outside the predicted S window, which was moved to it; if that is another earthquake, give picks"
        );
        warnings.push(Warning::new("window_moved", message));
    }
    let buried = names(|it| it.burial_m.is_some_and(|burial_m| burial_m > VAULT_DEPTH_M));
    if !buried.is_empty() {
        let message = format!(
            "the sensors of {buried} are in boreholes; the reflection from the surface is allowed for by the model's shear speed, but its notches stay in their spectra"
        );
        warnings.push(Warning::new("sensor_depth_approximate", message));
    }
    warnings
}

fn magnitude(budget: &Budget, event: &Event) -> Option<Warning> {
    let (listed, scale, max_gap) = match (event.moment, &event.magnitude) {
        (Some(moment), _) => (moment.as_mw(), "Mw", MAX_MW_GAP),
        (None, Some(it)) if it.is_moment_magnitude() => (it.value(), it.scale(), MAX_MW_GAP),
        (None, Some(it)) if it.scale().is_empty() => (it.value(), "magnitude", MAX_OTHER_GAP),
        (None, Some(it)) => (it.value(), it.scale(), MAX_OTHER_GAP),
        (None, None) => return None,
    };
    let gap = (budget.mw.value - listed).abs();
    let advice = if gap > UNIT_GAP {
        "the records are hardly in the unit that was taken: they may be ground motion and not counts, or the reverse"
    } else if max_gap == MAX_MW_GAP {
        "check the responses, the units and the hypocentre"
    } else {
        "scales can differ by that much, but check the responses, the units and the hypocentre"
    };
    let message = format!(
        "the spectra give Mw {:.2}, far from the listed {scale} {listed:.1}; {advice}",
        budget.mw.value
    );
    (gap > max_gap).then(|| Warning::new("magnitude_mismatch", message))
}

/// Nothing if the corner is resolved.
fn corner(budget: &Budget) -> Vec<Warning> {
    let (corner, Some([low, high])) = (budget.corner_hz, budget.band_hz) else { return Vec::new() };
    let is_below = corner.value < BAND_MARGIN * low || corner.low < low;
    let band = format!("the usable band, {low:.2} to {high:.2} Hz");
    let cause = if is_below {
        format!("lies near or below the bottom of {band}")
    } else if corner.value > high / BAND_MARGIN || corner.high > high {
        format!("lies near or above the top of {band}")
    } else if corner.high > MAX_CORNER_SPAN * corner.low {
        "cannot be told from the attenuation".into()
    } else {
        return Vec::new();
    };
    let message = format!(
        "the corner of the S spectra, {corner} Hz, {cause}, so the stress drop and the radiated energy are not known"
    );
    let mut warnings = vec![Warning::new("corner_unresolved", message)];
    if is_below {
        let message =
            "the band does not reach the plateau, so Mw is extrapolated and may be too low";
        warnings.push(Warning::new("moment_extrapolated", message));
    }
    warnings
}

/// What leaving out outliers cannot mend.
fn agreement(used: &[&StationSpectrum]) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if used.len() < MIN_STATIONS {
        let names = listed(used.iter().map(|it| &it.station));
        let message = format!(
            "the source spectrum rests on {names} alone, too few to show a wrong gain or a strong site"
        );
        warnings.push(Warning::new("few_stations", message));
    }
    let magnitudes: Vec<f64> = used.iter().filter_map(|it| it.mw).collect();
    let (low, high) = magnitudes
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), &mw| (low.min(mw), high.max(mw)));
    let max_spread = if used.len() < MIN_STATIONS { 1.0 } else { 2.0 } * MAX_LEVEL / (1.5 * LN_10);
    if high - low > max_spread {
        let message = format!(
            "the stations in use give Mw {low:.2} to {high:.2}: check their responses and sites"
        );
        warnings.push(Warning::new("stations_disagree", message));
    }
    let misfits: Vec<f64> = used.iter().filter_map(|it| it.rms_log10).collect();
    if let Some(misfit) = median(&misfits).filter(|misfit| misfit * LN_10 > MAX_MISFIT) {
        let message = format!(
            "the median spectrum misses Brune's shape by a factor of {:.1}: check the units, and any attenuation that was given",
            10f64.powf(misfit)
        );
        warnings.push(Warning::new("poor_spectral_fit", message));
    }
    warnings
}

/// Attenuation that would be stronger if its bounds let it. What it lacks lowers the corner.
fn bounds(budget: &Budget, used: &[&StationSpectrum], settings: &Settings) -> Option<Warning> {
    let [low, high] = settings.kappa_bounds_s;
    let at_bound =
        used.iter().filter(|it| it.kappa_s.is_some_and(|kappa_s| kappa_s >= high)).count();
    let [min_q0, max_q0] = settings.q0_bounds;
    let message = if settings.fits_kappa() && low < high && 2 * at_bound >= used.len() {
        format!(
            "kappa is at its bound of {high} s at {at_bound} of {} stations, so the corner may be too low: raise energy.kappa_bounds_s",
            used.len()
        )
    } else if min_q0 < max_q0 && budget.q0?.value <= min_q0 * (1.0 + 1e-9) {
        format!(
            "Q₀ is at its bound of {min_q0}, so Mw and the corner may be too low: lower energy.q0_bounds"
        )
    } else {
        return None;
    };
    Some(Warning::new("attenuation_at_bound", message))
}
