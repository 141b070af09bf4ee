//! From records to a budget: windows, spectra, outliers, the joint fit and its intervals.

use std::f64::consts::LN_10;

use seis_core::summary::{mean, median};
use seis_core::{Estimate, Inventory, Length, Moment, Station, VelocityModel, Warning, Wave};
use seis_signal::prepare;

use super::errors::{Draw, draws};
use super::joint::{Fit, Joint, LEVEL_SCATTER, Priors, log_brune};
use super::measure::{Measured, measure, observe};
use super::path::Medium;
use super::sensors::{Recording, SLACK, Sites, near_origin};
use super::timing::Timing;
use super::{Budget, MomentSpectrum, Problem, Settings, StationSpectrum, advice, outliers};
use crate::plan::typical_corner_hz;
use crate::stress_drop::CrackModel;
use crate::{Error, Records, Rejection};

/// The depth of an event that has none listed.
const USUAL_DEPTH: Length = Length::km(10.0);
/// The windows start as those of Mw 4 and follow the fit, so the listed magnitude has no part in them.
const FIRST_PERIOD_S: f64 = 0.5;
/// That of Mw 2.
const SMALL_PERIOD_S: f64 = 0.05;
/// Windows are for periods between these, even if wrong units ask for others.
const PERIODS_S: [f64; 2] = [1e-3, 50.0];
/// They are cut again while the period that the fit asks for differs by more than this factor.
const PERIOD_TOLERANCE: f64 = 1.25;
const MAX_PASSES: usize = 5;
/// A source may be this many times slower than its moment suggests, as at a sixtieth of the stress drop.
const MAX_SLOWNESS: f64 = 4.0;

/// One station, with its spectrum if that can be fitted.
struct Reading {
    station: StationSpectrum,
    measured: Option<Measured>,
}

impl Reading {
    fn of(
        name: &str,
        recording: &Result<Recording, Rejection>,
        period_s: f64,
        medium: &Medium<'_>,
    ) -> Self {
        let mut station = StationSpectrum { station: name.into(), ..StationSpectrum::default() };
        let measured = recording.as_ref().map_err(Clone::clone).and_then(|recording| {
            station.sensor = Some(recording.name.clone());
            station.burial_m = Some(recording.place.burial.as_m());
            station.distance_km = Some(recording.distance_km);
            station.azimuth_deg = Some(recording.azimuth_deg);
            measure(
                station.observed.insert(observe(recording, period_s, medium)?),
                recording,
                medium,
            )
        });
        station.rejection = measured.as_ref().err().cloned();
        Self { station, measured: measured.ok() }
    }

    fn used(&self) -> Option<&Measured> {
        self.measured.as_ref().filter(|_| self.station.rejection.is_none())
    }
}

/// Every station's spectrum for a source whose corner has this period, with the outliers named.
fn read(sites: &Sites, period_s: f64, medium: &Medium<'_>) -> Vec<Reading> {
    let mut readings: Vec<Reading> = sites
        .stations
        .iter()
        .map(|(name, recording)| Reading::of(name, recording, period_s, medium))
        .collect();
    if !medium.settings.keep_outliers {
        let curves: Vec<_> = readings.iter().filter_map(|it| Some(&it.used()?.curve)).collect();
        let rejections = outliers::find(&curves, Priors::of(medium));
        for (reading, rejection) in
            readings.iter_mut().filter(|it| it.used().is_some()).zip(rejections)
        {
            reading.station.rejection = rejection;
        }
    }
    readings
}

fn joint<'a>(used: &[&'a Measured], medium: &Medium<'_>) -> Joint<'a> {
    Joint::new(used.iter().map(|it| &it.curve).collect(), Priors::of(medium), LEVEL_SCATTER)
}

/// The period of the corner that `readings` show, or of an ordinary source of their moment if that
/// is longer. `None` if no station is usable.
fn period_shown_s(readings: &[Reading], medium: &Medium<'_>) -> Option<f64> {
    let used: Vec<&Measured> = readings.iter().filter_map(Reading::used).collect();
    let joint = (!used.is_empty()).then(|| joint(&used, medium))?;
    let fit = joint.fit(&joint.data());
    let moment = Moment::from_nm(fit.log_moment.exp()).ok()?;
    let typical_s = typical_corner_hz(moment, medium.rock.vs()).recip();
    Some(
        fit.corner_hz
            .recip()
            .clamp(typical_s, MAX_SLOWNESS * typical_s)
            .clamp(PERIODS_S[0], PERIODS_S[1]),
    )
}

/// The stations and their readings, in the windows that suit the source which they show.
fn settled_readings(
    problem: &Problem<'_>,
    medium: &Medium<'_>,
    screening: &prepare::Settings,
    warnings: &mut Vec<Warning>,
) -> Result<(Sites, Vec<Reading>), Error> {
    let timing = Timing::new(problem, *medium, warnings)?;
    let traces = near_origin(problem, &timing)?;
    let prepare = |period_s| Sites::new(&traces, problem, (&timing, medium), period_s, screening);
    let (mut period_s, mut prepared_s) = (FIRST_PERIOD_S, FIRST_PERIOD_S);
    let mut sites = prepare(period_s)?;
    let mut readings = read(&sites, period_s, medium);
    for pass in 1..MAX_PASSES {
        // A small event may be lost in the noise of the first windows.
        let smaller_s = (pass == 1).then_some(SMALL_PERIOD_S);
        let Some(wanted_s) = period_shown_s(&readings, medium).or(smaller_s) else { break };
        if (wanted_s / period_s).ln().abs() < PERIOD_TOLERANCE.ln() {
            break;
        }
        period_s = wanted_s;
        if (period_s / prepared_s).ln().abs() > SLACK.ln() {
            (sites, prepared_s) = (prepare(period_s)?, period_s);
        }
        readings = read(&sites, period_s, medium);
    }
    Ok((sites, readings))
}

/// Enters what `fit` makes of one station, and gives its energy and the share of that in its band.
fn describe(
    station: &mut StationSpectrum,
    (joint, index): (&Joint<'_>, usize),
    fit: &Fit,
    medium: &Medium<'_>,
) -> Result<(f64, f64), Error> {
    let (curve, residual) = (joint.curves[index], joint.residual(fit, index));
    let loss = joint.loss(fit, index);
    let corrected = curve.log_moment.iter().zip(&loss).map(|(log, loss)| (log + loss).exp());
    let spectrum = MomentSpectrum::new(curve.hz.clone(), corrected.collect())?;
    let moment_nm = (fit.log_moment + residual.level).exp();
    let energy = spectrum.energy(moment_nm, fit.corner_hz, medium.rock);

    station.mw = Some(Moment::from_nm(moment_nm)?.as_mw());
    station.kappa_s = Some(fit.kappa_s[index]);
    station.t_star_s = Some(curve.travel_s * fit.inverse_q0 + fit.kappa_s[index]);
    station.rms_log10 = Some(residual.rms / LN_10);
    if let Some(observed) = &mut station.observed {
        let fitted = |(at, &hz): (usize, &f64)| {
            (fit.log_moment + log_brune(hz, fit.corner_hz) - loss[at] - curve.log_scale[at]).exp()
        };
        observed.fitted =
            curve.hz.iter().copied().zip(curve.hz.iter().enumerate().map(fitted)).collect();
    }
    station.source = Some(spectrum.fit(medium.rock));
    station.spectrum = Some(spectrum);
    Ok(energy)
}

/// Measures one earthquake's source from its records, by the [module's](crate::energy) formulas.
///
/// `screening` governs the [preparation](seis_signal::prepare) of the records.
///
/// # Errors
///
/// [`Error::TooFewSpectra`] with the stations' reasons if none is usable, and [`Error::Value`] for
/// a setting out of its range.
pub fn solve(
    problem: &Problem<'_>,
    settings: &Settings,
    screening: &prepare::Settings,
) -> Result<Budget, Error> {
    settings.validate()?;
    let (event, mut warnings) = (problem.records.event(), Vec::new());
    if event.depth.is_none() {
        let message = format!(
            "event {} has no depth, so its spectra are corrected for {USUAL_DEPTH}",
            event.id
        );
        warnings.push(Warning::new("depth_assumed", message));
    }
    let medium = Medium::new(problem.model, event.depth.unwrap_or(USUAL_DEPTH), settings)?;
    let (sites, readings) = settled_readings(problem, &medium, screening, &mut warnings)?;
    warnings.extend(sites.warnings);
    let mut stations: Vec<StationSpectrum> = readings.iter().map(|it| it.station.clone()).collect();
    let used: Vec<&Measured> = readings.iter().filter_map(Reading::used).collect();
    if used.is_empty() {
        return Err(Error::TooFewSpectra { found: 0, reasons: advice::reasons(&stations) });
    }
    let joint = joint(&used, &medium);
    let fit = joint.fit(&joint.data());

    let (mut log_energies, mut measured_shares) = (Vec::new(), Vec::new());
    for (station, reading) in stations.iter_mut().zip(&readings) {
        if reading.used().is_some() {
            let (energy_j, share) = describe(station, (&joint, log_energies.len()), &fit, &medium)?;
            log_energies.push(energy_j.ln());
            measured_shares.push(share);
        } else if let Some(outlier) = &reading.measured {
            let alone = self::joint(&[outlier], &medium);
            describe(station, (&alone, 0), &alone.with_source_of(&fit), &medium)?;
        }
    }
    let ends = |end: fn(&[f64]) -> f64| {
        median(&used.iter().map(|it| end(&it.curve.hz)).collect::<Vec<_>>())
    };
    let band_hz = ends(|hz| hz[0]).zip(ends(|hz| hz[hz.len() - 1])).map(<[f64; 2]>::from);

    let best = Draw {
        moment_nm: fit.log_moment.exp(),
        corner_hz: fit.corner_hz,
        inverse_q0: fit.inverse_q0,
        speed_ratio: 1.0,
        energy_ratio: 1.0,
    };
    let energy_j = mean(&log_energies).map_or(f64::NAN, f64::exp);
    let draws = draws(&joint, &used, &fit, &medium);
    let mut budget = Budget {
        band_hz,
        stations,
        channels: sites.findings,
        warnings,
        ..estimates(best, energy_j, &draws, &medium)
    };
    advice::add(&mut budget, event, median(&measured_shares).unwrap_or(0.0), settings);
    Ok(budget)
}

/// The parameters of the `best` source, which radiates `energy_j`, with the intervals of `draws`.
fn estimates(best: Draw, energy_j: f64, draws: &[Draw], medium: &Medium<'_>) -> Budget {
    let (rock, settings) = (medium.rock, medium.settings);
    let estimate = |of: &dyn Fn(&Draw) -> f64| {
        let (value, values) = (of(&best), draws.iter().map(of).collect::<Vec<_>>());
        let (low, high) = Estimate::from_draws(&values, settings.level)
            .map_or((value, value), |it| (it.low, it.high));
        Estimate::new(value, low.min(value), high.max(value), settings.level)
    };
    let radius_m = |it: &Draw| {
        CrackModel::Brune.k(Wave::S) * rock.vs().as_m_s() * it.speed_ratio / it.corner_hz
    };
    let stress_drop_mpa = |it: &Draw| 7e-6 / 16.0 * it.moment_nm / radius_m(it).powi(3);
    // As for a Brune source, E goes as M₀² fc³ / β⁵.
    let energy = |it: &Draw| {
        energy_j
            * (it.moment_nm / best.moment_nm).powi(2)
            * (it.corner_hz / best.corner_hz).powi(3)
            * it.energy_ratio
            / it.speed_ratio.powi(5)
    };
    let apparent_mpa = |it: &Draw| {
        let rigidity_gpa =
            settings.rigidity_gpa.unwrap_or(rock.rigidity().as_gpa() * it.speed_ratio.powi(2));
        1e3 * rigidity_gpa * energy(it) / it.moment_nm
    };
    let moment_nm = estimate(&|it| it.moment_nm);
    Budget {
        moment_nm,
        mw: moment_nm.map(|nm| Moment::from_nm(nm).map_or(f64::NAN, Moment::as_mw)),
        corner_hz: estimate(&|it| it.corner_hz),
        corner_resolved: true,
        radius_km: estimate(&|it| radius_m(it) / 1e3),
        stress_drop_mpa: estimate(&stress_drop_mpa),
        energy_j: estimate(&energy),
        apparent_stress_mpa: estimate(&apparent_mpa),
        savage_wood_efficiency: estimate(&|it| apparent_mpa(it) / stress_drop_mpa(it)),
        band_hz: None,
        q0: settings.q0.is_none().then(|| estimate(&|it| it.inverse_q0.recip())),
        stations: Vec::new(),
        channels: Vec::new(),
        warnings: Vec::new(),
    }
}

/// [`solve`] for a list of stations, with the default screening.
///
/// # Errors
///
/// As for [`solve`].
pub fn energy_budget(
    records: &Records,
    stations: &[Station],
    model: &VelocityModel,
    settings: &Settings,
) -> Result<Budget, Error> {
    let inventory = Inventory::new(stations.to_vec());
    solve(&Problem::new(records, &inventory, model), settings, &prepare::Settings::default())
}
