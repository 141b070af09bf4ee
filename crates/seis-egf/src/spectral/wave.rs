//! From the ratios of one wave's components to its corner, stress drop and directivity.

use std::collections::BTreeMap;

use rayon::prelude::*;
use seis_core::{Angle, Estimate, Frequency, Speed, Warning, Wave};
use serde::{Deserialize, Serialize};

use super::fit::{corner_given_egf, fit_with_replicates};
use super::stack::stack;
use super::{Directivity, LogRatio, Ratio, RatioFit, Shape, StationCorner, fit_ratio};
use crate::records::Site;
use crate::stress_drop::CrackModel;
use crate::{Error, Problem, Settings};

const REPLICATES: u64 = 100;
/// A corner counts as measured if the band reaches this factor beyond it on both sides.
const CORNER_MARGIN: f64 = 1.4;
/// Beyond this root-mean-square residual of log₁₀ ratio, the stack does not have the model's shape.
const POOR_FIT: f64 = 0.12;

/// The ratio on one component.
pub(crate) struct Measured<'a> {
    pub(crate) site: &'a Site<'a>,
    pub(crate) wave: Wave,
    pub(crate) ratio: LogRatio,
}

/// The moment ratio that the waveforms give, to which the plateau of the spectral ratio is tied.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Plateau {
    pub(crate) ratio: f64,
    /// The standard error of its natural logarithm, from the stations' scatter alone.
    pub(crate) error_ln: f64,
}

/// What the spectral ratios of one wave say.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WaveSpectrum {
    /// The fit to the stack. Its posterior is averaged over 100 resamplings of the stations, so
    /// the intervals hold their scatter as well as the misfit.
    #[serde(flatten)]
    pub fit: RatioFit,
    /// The stress drop, if the mainshock's moment is known. The interval is the corner's alone:
    /// it takes the moment, the shear speed and k as exact.
    pub stress_drop_mpa: Option<Estimate>,
    /// The model behind that stress drop.
    pub crack: CrackModel,
    /// The shear speed behind it.
    pub shear_speed_km_s: f64,
    /// Whether the band reaches well past the corner on both sides.
    pub corner_resolved: bool,
    /// The stack over components, EGFs and stations, at the level of the first EGF that has one.
    pub stack: Ratio,
    /// Each station's stack.
    pub stations: Vec<StationRatio>,
    /// Corner against azimuth, from six stations up.
    pub directivity: Option<Directivity>,
}

/// One station's spectral ratio, stacked over components and EGFs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StationRatio {
    /// The station.
    pub station: String,
    /// From the source to it.
    pub azimuth_deg: Option<f64>,
    /// The take-off angle of the first ray.
    pub takeoff_deg: Option<f64>,
    /// Its corner, with the EGF's held at the stack's; `None` if that lies outside its band.
    pub corner_hz: Option<f64>,
    /// The ratio.
    #[serde(flatten)]
    pub ratio: Ratio,
}

fn band_hz(ratio: &Ratio) -> (f64, f64) {
    (
        ratio.frequency_hz.first().copied().unwrap_or(0.0),
        ratio.frequency_hz.last().copied().unwrap_or(0.0),
    )
}

/// Each station's stack. Later EGFs are scaled to the first by the lowest third of a decade.
fn by_station<'a>(
    measured: impl Iterator<Item = &'a Measured<'a>> + Clone,
    wave: Wave,
) -> Vec<(&'a Site<'a>, LogRatio)> {
    let ours = || measured.clone().filter(move |measured| measured.wave == wave);
    let mut by_egf: BTreeMap<usize, Vec<&LogRatio>> = BTreeMap::new();
    ours().for_each(|measured| by_egf.entry(measured.site.egf).or_default().push(&measured.ratio));
    let stacks: BTreeMap<usize, LogRatio> =
        by_egf.into_iter().map(|(egf, ratios)| (egf, stack(&ratios))).collect();
    let mut stations: BTreeMap<String, (&Site<'_>, Vec<LogRatio>)> = BTreeMap::new();
    for Measured { site, ratio, .. } in ours() {
        if let Some(offset) =
            stacks.values().next().and_then(|first| stacks[&site.egf].offset_from(first, 7))
        {
            stations.entry(site.name()).or_insert((site, Vec::new())).1.push(ratio.lowered(offset));
        }
    }
    stations
        .into_values()
        .map(|(site, ratios)| (site, stack(&ratios.iter().collect::<Vec<_>>())))
        .collect()
}

/// A quick Brune fit to each body wave's stack, with that stack.
fn quick_fits<'a>(
    measured: impl Iterator<Item = &'a Measured<'a>> + Clone,
) -> Vec<(RatioFit, Ratio)> {
    let fit = |wave| {
        let stations = by_station(measured.clone(), wave);
        let ratio =
            stack(&stations.iter().map(|station| &station.1).collect::<Vec<_>>()).to_ratio();
        Some((fit_ratio(&ratio, Shape::Brune, 0.9).ok()?, ratio))
    };
    [Wave::P, Wave::S].into_iter().filter_map(fit).collect()
}

/// The geometric mean, in which a corner with a wide interval does not pull a well-measured one far.
fn pooled_hz(corners: impl Iterator<Item = (f64, Estimate)>) -> Option<f64> {
    let (mut log_sum, mut weights) = (0.0, 0.0);
    for (hz, estimate) in corners {
        let weight = ((estimate.high / estimate.low).log10().powi(2) + 0.05).recip();
        (log_sum, weights) = (log_sum + weight * hz.ln(), weights + weight);
    }
    (weights > 0.0).then(|| (log_sum / weights).exp())
}

/// The fitted corner, held near the band. A spectrum that falls faster than the model drags the fit
/// down, and then the frequency at which the stack has fallen by half says more of the duration.
fn scale_hz(fit: &RatioFit, ratio: &Ratio) -> f64 {
    let (low, high) = band_hz(ratio);
    let plateau = ratio.ratio.iter().copied().fold(0.0, f64::max);
    let halved = ratio
        .ratio
        .iter()
        .rposition(|&value| value > plateau / 2.0)
        .filter(|_| fit.rms_log10 > POOR_FIT / 2.0);
    fit.corner_hz
        .value
        .max(halved.map_or(0.0, |index| ratio.frequency_hz[index]))
        .clamp(low / 2.0, high)
}

/// One corner for both waves, and the top of their band.
pub(crate) fn first_corner(measured: &[Measured<'_>]) -> Option<(f64, f64)> {
    let fits = quick_fits(measured.iter());
    let corner_hz =
        pooled_hz(fits.iter().map(|(fit, ratio)| (scale_hz(fit, ratio), fit.corner_hz)))?;
    Some((corner_hz, fits.iter().map(|(_, ratio)| band_hz(ratio).1).fold(0.0, f64::max)))
}

/// The corner of one EGF. Where it lies above the band, that of an equal stress drop stands in.
pub(crate) fn egf_corner_hz(measured: &[Measured<'_>], egf: usize) -> Option<f64> {
    let corner =
        |(fit, ratio): (RatioFit, Ratio)| match (fit.egf_corner_hz.value, band_hz(&ratio).1) {
            (hz, high) if hz < high => (hz, fit.egf_corner_hz),
            (_, high) => {
                ((fit.corner_hz.value * fit.moment_ratio.value.cbrt()).max(high), fit.egf_corner_hz)
            }
        };
    pooled_hz(
        quick_fits(measured.iter().filter(|measured| measured.site.egf == egf))
            .into_iter()
            .map(corner),
    )
}

/// Stacks of the stations drawn with replacement, on the frequencies of `whole`.
fn replicates(stations: &[&LogRatio], whole: &LogRatio, settings: &Settings) -> Vec<Ratio> {
    let replicate = |index: u64| {
        let mut stream = settings.seed.stream(index);
        let drawn = stack(
            &stations.iter().map(|_| stations[stream.index(stations.len())]).collect::<Vec<_>>(),
        );
        let offset = drawn.offset_from(whole, usize::MAX).unwrap_or(0.0);
        LogRatio(
            whole
                .0
                .iter()
                .map(|(step, log)| (*step, drawn.0.get(step).copied().unwrap_or(log + offset)))
                .collect(),
        )
        .to_ratio()
    };
    (0..REPLICATES).into_par_iter().map(replicate).collect()
}

/// `None` if too little of the wave stands above the noise.
pub(crate) fn summarise(
    measured: &[Measured<'_>],
    wave: Wave,
    problem: &Problem,
    settings: &Settings,
    _plateaus: &[Option<Plateau>],
    warnings: &mut Vec<Warning>,
) -> Result<Option<WaveSpectrum>, Error> {
    let spectral = &settings.spectral;
    let stations = by_station(measured.iter(), wave);
    let ratios: Vec<&LogRatio> = stations.iter().map(|station| &station.1).collect();
    let whole = stack(&ratios);
    let fit = match fit_with_replicates(
        &whole.to_ratio(),
        &replicates(&ratios, &whole, settings),
        spectral.shape,
        settings.level,
    ) {
        Err(Error::TooFewFrequencies { .. }) => {
            warnings.push(Warning::new(
                "no_spectral_ratio",
                format!(
                    "no {wave} channel passed the screening with half a decade above the noise"
                ),
            ));
            return Ok(None);
        }
        fit => fit?,
    };
    let stack = whole.to_ratio();
    let (low, high) = band_hz(&stack);
    let corner = fit.corner_hz;
    let corner_resolved = corner.value > CORNER_MARGIN * low
        && corner.value < high / CORNER_MARGIN
        && fit.ratio_at(low) > 1.5 * fit.ratio_at(high);
    if !corner_resolved {
        let message = format!(
            "the {wave} ratio, usable from {low:.3} to {high:.3} Hz, does not show the corner: do not rely on {:.3} Hz or its stress drop",
            corner.value
        );
        warnings.push(Warning::new("corner_unresolved", message));
    }
    if fit.rms_log10 > POOR_FIT {
        let message = format!(
            "the {wave} ratio departs from the fitted shape by a factor of {:.2}, so its corner and stress drop depend on the band",
            10f64.powf(fit.rms_log10)
        );
        warnings.push(Warning::new("poor_spectral_fit", message));
    }
    if stations.len() < 4 {
        let message = format!(
            "the {wave} corner rests on {} station(s), so directivity may bias it and its interval is too narrow",
            stations.len()
        );
        warnings.push(Warning::new("few_stations", message));
    }

    let describe = |(site, ratio): &(&Site<'_>, LogRatio)| {
        let ratio = ratio.to_ratio();
        let (low, high) = band_hz(&ratio);
        let corner_hz = (ratio.ratio.len() >= super::FEWEST_FREQUENCIES)
            .then(|| corner_given_egf(&ratio, fit.egf_corner_hz.value, spectral.shape));
        StationRatio {
            station: site.name(),
            azimuth_deg: site.path.map(|path| path.azimuth.as_degrees()),
            takeoff_deg: site.ray(wave).map(|ray| ray.takeoff.as_degrees()),
            corner_hz: corner_hz.filter(|hz| (low..high).contains(hz)),
            ratio,
        }
    };
    let stations: Vec<StationRatio> = stations.par_iter().map(describe).collect();
    let placed = |station: &StationRatio| {
        Some(StationCorner {
            azimuth: Angle::degrees(station.azimuth_deg?),
            takeoff: Angle::degrees(station.takeoff_deg?),
            corner: Frequency::hz(station.corner_hz?),
        })
    };
    let rock = problem.source_rock();
    let corners: Vec<StationCorner> = stations.iter().filter_map(placed).collect();
    let directivity = Directivity::fit(
        &corners,
        Angle::degrees(spectral.azimuth_class_deg),
        0.95 * (rock.vs() / rock.speed(wave)),
    )
    .ok();

    let shear_speed = spectral.shear_speed_km_s.map_or(rock.vs(), Speed::km_s);
    let at_one_hertz =
        |moment| spectral.crack.stress_drop(moment, Frequency::hz(1.0), wave, shear_speed);
    let scale = problem.main().event().moment_or_magnitude().map(at_one_hertz).transpose()?;
    Ok(Some(WaveSpectrum {
        fit,
        stress_drop_mpa: scale.map(|scale| corner.map(|hz| scale.as_mpa() * hz.powi(3))),
        crack: spectral.crack,
        shear_speed_km_s: shear_speed.as_km_s(),
        corner_resolved,
        stack,
        stations,
        directivity,
    }))
}
