use std::collections::BTreeMap;
use std::f64::consts::PI;

use seis_core::summary::{mean, median, standard_deviation};
use seis_core::{Estimate, Material, Speed, Station, VelocityModel, Warning, Wave, check};
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, StudentsT};

use super::{BruneSource, MomentSpectrum, Settings};
use crate::plan::typical_corner_hz;
use crate::records::{Component, Pairing, Reading, Site, pair_sites};
use crate::spectral::ground_spectrum;
use crate::stress_drop::CrackModel;
use crate::{Error, Records, Rejection, RejectionKind};

const ASSUMED_Q0: f64 = 200.0;
const LARGEST_CORRECTION: f64 = 100.0;

/// The source parameters of an earthquake. Each is the geometric mean over the stations, with the
/// delete-one jackknife interval of its logarithm (Student's t; Prieto et al. 2007 jackknife over
/// tapers instead). An interval holds the stations' scatter, but no error that they share, such as Q's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Budget {
    /// The seismic moment.
    pub moment_nm: Estimate,
    /// The moment magnitude.
    pub mw: Estimate,
    /// The corner frequency.
    pub corner_hz: Estimate,
    /// Brune's radius, 0.372 β / fc.
    pub radius_km: Estimate,
    /// 7 M₀ / (16 radius³).
    pub stress_drop_mpa: Estimate,
    /// The energy radiated as S waves.
    pub energy_j: Estimate,
    /// μ E / M₀ (Wyss 1979).
    pub apparent_stress_mpa: Estimate,
    /// Apparent stress over stress drop (Savage & Wood 1971). A pure Brune spectrum gives 0.23.
    pub savage_wood_efficiency: Estimate,
    /// Every station, used or not.
    pub stations: Vec<StationSpectrum>,
    /// What to know before trusting it.
    pub warnings: Vec<Warning>,
}

/// One station's view of the source.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StationSpectrum {
    /// The station.
    pub station: String,
    /// The corrected spectrum.
    pub spectrum: Option<MomentSpectrum>,
    /// Its fit.
    pub source: Option<BruneSource>,
    /// Why the station was not used.
    pub rejection: Option<Rejection>,
}

/// The share of the available energy that was radiated: E_s / (E_s + E_G), with the fracture
/// energy E_G of a slip model. Heat is left out.
pub fn radiation_efficiency(radiated_j: f64, fracture_j: f64) -> Result<f64, Error> {
    Ok(radiated_j
        / (check::positive("radiated energy (J)", radiated_j)?
            + check::at_least("fracture energy (J)", fracture_j, 0.0)?))
}

struct Context<'a> {
    pairing: Pairing<'a>,
    rock: Material,
    settings: &'a Settings,
    window_s: f64,
}

impl Context<'_> {
    /// The vector sum of the best sensor's horizontals: the one with the most usable frequencies.
    fn displacement(&self, reading: &Reading<'_>) -> Result<Vec<(f64, f64)>, Rejection> {
        let mut screen = crate::Settings::default();
        (screen.screen.min_snr, screen.spectral.max_hz) =
            (self.settings.min_snr, self.settings.max_hz);

        let mut sensors: BTreeMap<_, Vec<&Component<'_>>> = BTreeMap::new();
        for component in
            reading.components.iter().filter(|component| component.rate_hz() > 0.0)
        {
            sensors.entry(component.id.with_orientation('?')).or_default().push(component);
        }
        let vector_sum = |components: Vec<&Component<'_>>| {
            let window_s = self
                .settings
                .window_s
                .unwrap_or(self.window_s.max(128.0 / components[0].rate_hz()));
            let spectra = components
                .iter()
                .map(|component| ground_spectrum(reading, component, window_s, &screen))
                .collect::<Result<Vec<_>, Rejection>>()?;
            let power_at = |hz: f64| {
                spectra
                    .iter()
                    .map(|spectrum| {
                        spectrum.iter().find(|point| point.0 == hz).map(|point| point.1 * point.1)
                    })
                    .sum::<Option<f64>>()
            };
            Ok(spectra[0]
                .iter()
                .filter_map(|&(hz, _)| Some((hz, power_at(hz)?.sqrt())))
                .collect::<Vec<_>>())
        };
        let best = sensors
            .into_values()
            .filter(|components| components.len() >= 2)
            .map(vector_sum)
            .max_by_key(|sum: &Result<_, Rejection>| sum.as_ref().map_or(0, |sum| sum.len() + 1));
        best.unwrap_or_else(|| {
            Err(Rejection::new(
                RejectionKind::NoComponent,
                "no sensor has two horizontal channels with a response",
            ))
        })
    }

    fn moment_spectrum(&self, site: &Site<'_>) -> Result<MomentSpectrum, Rejection> {
        let (Some(path), Some(ray), Some(depth)) =
            (site.path, site.ray(Wave::S), self.pairing.main.event().depth)
        else {
            return Err(Rejection::new(
                RejectionKind::NoCoordinates,
                "the coordinates of the station or of the hypocentre are missing",
            ));
        };
        let Settings {
            q0, q_exponent, kappa_s, crossover_km, free_surface, radiation, max_hz, ..
        } = *self.settings;
        let distance_m = path.distance.as_m().hypot((depth - site.sensor_depth).as_m());
        let spreading = distance_m.min((distance_m * 1e3 * crossover_km).sqrt());
        let scale =
            4.0 * PI * self.rock.density_kg_m3() * self.rock.vs().as_m_s().powi(3) * spreading
                / (free_surface * radiation);
        let correct = |(hz, amplitude): (f64, f64)| {
            let regained = (PI
                * hz
                * (ray.time.as_s() / (q0.unwrap_or(ASSUMED_Q0) * hz.powf(q_exponent)) + kappa_s))
                .exp();
            (max_hz.is_some() || regained < LARGEST_CORRECTION)
                .then_some((hz, scale * regained * amplitude))
        };
        let (hz, moment) = self
            .displacement(&Reading::new(self.pairing, site, Wave::S)?)?
            .into_iter()
            .filter_map(correct)
            .unzip();
        MomentSpectrum::new(hz, moment)
            .map_err(|error| Rejection::new(RejectionKind::Noise, error.to_string()))
    }

    fn station(&self, site: &Site<'_>) -> StationSpectrum {
        let spectrum = self.moment_spectrum(site);
        let source = spectrum.as_ref().ok().map(|spectrum| spectrum.fit(self.rock));
        let outside_band = spectrum.as_ref().ok().zip(source).and_then(|(spectrum, source)| {
            let (low, high) = spectrum.band_hz();
            let message = format!(
                "the corner, {:.3} Hz, lies outside the usable {low:.3} to {high:.3} Hz",
                source.corner_hz
            );
            (!(low..high).contains(&source.corner_hz))
                .then(|| Rejection::new(RejectionKind::TooCoarse, message))
        });
        StationSpectrum {
            station: site.name(),
            rejection: spectrum.as_ref().err().cloned().or(outside_band),
            spectrum: spectrum.ok(),
            source,
        }
    }
}

/// Why the first few stations were not used. A wrong attenuation moves every corner out of the
/// band, so the one in use is named wherever a spectrum was corrected with it.
fn reasons(stations: &[StationSpectrum], settings: &Settings) -> String {
    let reason = |station: &StationSpectrum| {
        Some(format!("at {}, {}", station.station, station.rejection.as_ref()?))
    };
    let listed = stations.iter().filter_map(reason).take(3).collect::<Vec<_>>().join("; ");
    let may_be_attenuation = |station: &StationSpectrum| {
        let kind = station.rejection.as_ref().map(|rejection| rejection.kind);
        matches!(kind, Some(RejectionKind::TooCoarse | RejectionKind::Noise))
    };
    if !stations.iter().any(may_be_attenuation) {
        return listed;
    }
    format!(
        "{listed}. The spectra were corrected with {} Q = {} f^{} and kappa {} s, and a wrong attenuation moves the corners: set the region's own in energy.q0, energy.q_exponent and energy.kappa_s",
        if settings.q0.is_none() { "an assumed" } else { "the given" },
        settings.q0.unwrap_or(ASSUMED_Q0),
        settings.q_exponent,
        settings.kappa_s
    )
}

/// Measures the source from `records` in counts, by the [module's](crate::energy) formulas.
///
/// The stations' channels must carry responses, and
/// at least two stations must be usable.
pub fn energy_budget(
    records: &Records,
    stations: &[Station],
    model: &VelocityModel,
    settings: &Settings,
) -> Result<Budget, Error> {
    settings.validate()?;
    let inventory = &seis_core::Inventory::new(stations.to_vec());
    let pairing = Pairing { main: records, egfs: std::slice::from_ref(records), inventory, model, full_scale_counts: 0.0 };
    let mut rock = pairing.source_rock();
    if let Some(speed) = settings.shear_speed_km_s.map(Speed::km_s) {
        rock = Material::new(speed * (rock.vp() / rock.vs()), speed)?
            .with_density_kg_m3(rock.density_kg_m3())?;
    }
    let mut warnings = Vec::new();
    let sites = pair_sites(pairing, &mut warnings)?;
    let measure = |window_s: f64| {
        sites
            .iter()
            .map(|site| Context { pairing, rock, settings, window_s }.station(site))
            .collect::<Vec<_>>()
    };
    let typical_s = records
        .event()
        .moment_or_magnitude()
        .map_or(10.0, |moment| 5.0 / typical_corner_hz(moment, rock.vs()));
    let mut stations = measure(typical_s);
    // A source that is slower than its size suggests needs a longer window.
    let corners: Vec<f64> =
        stations.iter().filter_map(|station| Some(station.source?.corner_hz)).collect();
    if let Some(corner_hz) = median(&corners).filter(|corner_hz| corner_hz * typical_s < 4.0) {
        stations = measure((7.0 / corner_hz).min(4.0 * typical_s));
    }

    let used: Vec<BruneSource> = stations
        .iter()
        .filter(|station| station.rejection.is_none())
        .filter_map(|station| station.source)
        .collect();
    let too_few =
        || Error::TooFewSpectra { found: used.len(), reasons: reasons(&stations, settings) };
    let quantile = StudentsT::new(0.0, 1.0, used.len() as f64 - 1.0)
        .map_err(|_| too_few())?
        .inverse_cdf(0.5 + settings.level / 2.0);
    // For a mean, the jackknife's standard error is the usual one.
    let pooled = |of: &dyn Fn(&BruneSource) -> f64| {
        let logs: Vec<f64> = used.iter().map(|source| of(source).ln()).collect();
        let (centre, half) = (
            mean(&logs).unwrap_or(0.0),
            quantile * standard_deviation(&logs).unwrap_or(0.0) / (logs.len() as f64).sqrt(),
        );
        Estimate::new(centre, centre - half, centre + half, settings.level).map(f64::exp)
    };
    let radius_m =
        |source: &BruneSource| CrackModel::Brune.k(Wave::S) * rock.vs().as_m_s() / source.corner_hz;
    let stress_drop_mpa =
        |source: &BruneSource| 7e-6 / 16.0 * source.moment_nm / radius_m(source).powi(3);
    let apparent_mpa = |source: &BruneSource| {
        1e3 * settings.rigidity_gpa.unwrap_or(rock.rigidity().as_gpa()) * source.energy_j
            / source.moment_nm
    };

    if settings.q0.is_none() {
        let message = format!(
            "the energy budget assumes Q = {ASSUMED_Q0} f^{} and kappa {} s: set the region's own",
            settings.q_exponent, settings.kappa_s
        );
        warnings.push(Warning::new("attenuation_assumed", message));
    }
    let measured_share = pooled(&|source| source.measured_share).value;
    if measured_share < 0.5 {
        warnings.push(Warning::new(
            "energy_extrapolated",
            format!(
                "only {:.0} % of the radiated energy lies in the usable band",
                100.0 * measured_share
            ),
        ));
    }
    let moment_nm = pooled(&|source| source.moment_nm);
    Ok(Budget {
        moment_nm,
        mw: moment_nm
            .map(|nm| seis_core::Moment::from_nm(nm).map_or(f64::NAN, seis_core::Moment::as_mw)),
        corner_hz: pooled(&|source| source.corner_hz),
        radius_km: pooled(&|source| radius_m(source) / 1e3),
        stress_drop_mpa: pooled(&stress_drop_mpa),
        energy_j: pooled(&|source| source.energy_j),
        apparent_stress_mpa: pooled(&apparent_mpa),
        savage_wood_efficiency: pooled(&|source| apparent_mpa(source) / stress_drop_mpa(source)),
        stations,
        warnings,
    })
}
