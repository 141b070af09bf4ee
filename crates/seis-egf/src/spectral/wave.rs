//! From the ratios of one wave's components to its corner, stress drop and directivity.

use rayon::prelude::*;
use seis_core::{Angle, Estimate, Frequency, Speed, Warning, Wave};
use serde::{Deserialize, Serialize};

use super::gather::Gather;
use super::posterior::{Posterior, Prior};
use super::stack::stack;
use super::{
    Directivity, FEWEST_FREQUENCIES, LogRatio, Measured, Plateau, Ratio, RatioFit, StationCorner,
    verdict,
};
use crate::advice::event_faults;
use crate::records::Site;
use crate::stress_drop::CrackModel;
use crate::{Error, Problem, Settings};

/// What the spectral ratios of one wave say.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WaveSpectrum {
    /// The fit to the stack. Its intervals hold the stations' scatter, the unknown shape and EGF
    /// corner, and the errors that all stations share.
    #[serde(flatten)]
    pub fit: RatioFit,
    /// The stress drop, if the mainshock's moment is known and the pair is suitable. Quote it only
    /// if the corner is resolved. The interval is the corner's alone: it takes the moment, the
    /// shear speed and k as exact.
    pub stress_drop_mpa: Option<Estimate>,
    /// The model behind that stress drop.
    pub crack: CrackModel,
    /// The shear speed behind it.
    pub shear_speed_km_s: f64,
    /// Whether the band shows the corner, and its 90 % interval spans a factor of four at most.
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

impl StationRatio {
    fn new(site: &Site<'_>, ratio: &LogRatio, wave: Wave, fit: &RatioFit) -> Self {
        let ratio = ratio.to_ratio();
        Self {
            station: site.name(),
            azimuth_deg: site.path.map(|path| path.azimuth.as_degrees()),
            takeoff_deg: site.ray(wave).map(|ray| ray.takeoff.as_degrees()),
            corner_hz: fit.corner_of(&ratio).filter(|_| ratio.ratio.len() >= FEWEST_FREQUENCIES),
            ratio,
        }
    }

    fn corner(&self) -> Option<StationCorner> {
        Some(StationCorner {
            azimuth: Angle::degrees(self.azimuth_deg?),
            takeoff: Angle::degrees(self.takeoff_deg?),
            corner: Frequency::hz(self.corner_hz?),
        })
    }
}

/// Fits the stack of one wave's ratios, leaving out the EGFs that have [`event_faults`].
/// `plateaus` go by the EGF's index. `None` if too little of the wave stands above the noise.
pub(crate) fn summarise(
    measured: &[Measured<'_>],
    wave: Wave,
    problem: &Problem,
    settings: &Settings,
    plateaus: &[Option<Plateau>],
    warnings: &mut Vec<Warning>,
) -> Result<Option<WaveSpectrum>, Error> {
    let spectral = &settings.spectral;
    let serves: Vec<bool> =
        (0..problem.egfs().len()).map(|egf| event_faults(problem, egf).is_empty()).collect();
    if !serves.contains(&true) {
        return Ok(None);
    }
    let gather = Gather::new(measured.iter().filter(|measured| serves[measured.site.egf]), wave);
    let whole = stack(&gather.ratios());
    let stack = whole.to_ratio();
    let prior = Prior {
        shape: spectral.shape,
        free_shape: !spectral.fixed_shape,
        plateau: gather.plateau(plateaus),
    };
    let Some(posterior) = Posterior::of(&whole, &gather.ratios(), prior) else {
        let message =
            format!("no {wave} channel passed the screening with half a decade above the noise");
        warnings.push(Warning::new("no_spectral_ratio", message));
        return Ok(None);
    };
    let fit = posterior.fit(settings.level);
    let judged = posterior.fit(verdict::JUDGED_LEVEL).corner_hz;
    let unresolved = verdict::unresolved(wave, &stack, &fit, judged, prior.plateau.is_some());
    let corner_resolved = unresolved.is_none();
    warnings.extend(unresolved);
    warnings.extend(verdict::poor_fit(wave, &fit));
    warnings.extend(verdict::few_stations(wave, gather.stations.len()));

    let stations: Vec<StationRatio> = gather
        .stations
        .par_iter()
        .map(|(site, ratio)| StationRatio::new(site, ratio, wave, &fit))
        .collect();
    let rock = problem.source_rock();
    let corners: Vec<StationCorner> = stations.iter().filter_map(StationRatio::corner).collect();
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
        stress_drop_mpa: scale.map(|scale| fit.corner_hz.map(|hz| scale.as_mpa() * hz.powi(3))),
        fit,
        crack: spectral.crack,
        shear_speed_km_s: shear_speed.as_km_s(),
        corner_resolved,
        stack,
        stations,
        directivity,
    }))
}
