//! The stages of an analysis, in order.

use std::collections::BTreeMap;

use rayon::prelude::*;
use seis_core::summary::median;
use seis_core::{Frequency, Observer, Speed, StopReason, Ticker, Wave};
use seis_earth::love_phase_speed;

use crate::astf::{
    Context, between_egf_scatter, deconvolve, judge_pair, reject_outliers, trial_durations_s,
};
use crate::deconvolution::Solver;
use crate::plan::{Plan, typical_corner_hz};
use crate::records::{Pairing, Reading, Screened, Site, align, pair_sites};
use crate::spectral::{Measured, Plateau, first_corner, measure, summarise};
use crate::{
    ChannelScreen, Error, Problem, Rejection, RejectionKind, Settings, Solution, StationAstf,
    advice,
};

const BODY_WAVES: [Wave; 2] = [Wave::P, Wave::S];
/// A boxcar of this length times the corner period has the variance of a Brune pulse: √24 / 2π.
const BOXCAR_PER_PERIOD: f64 = 0.78;
/// The median duration of fewer channels than this does not narrow the support.
const FEWEST_TRIALS: usize = 6;

/// Measures spectral ratios, corner frequencies, stress drops and ASTFs.
///
/// It follows Žilić et al. (2025), with the formulas of [`spectral`](crate::spectral) and
/// [`deconvolution`](crate::deconvolution). Each EGF must share the mainshock's place and mechanism,
/// and be small enough to count as a point. An ASTF holds no detail above three times the corner.
///
/// A bad channel or station is rejected with its reason, and the rest goes on. A pair that does
/// not support a result comes back with the warning `egf_unsuitable`.
pub fn solve(
    problem: &Problem,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    solve_with(problem, settings, settings.astf.method.solver(), observer)
}

/// As [`solve`], with any deconvolution in place of the one in the settings.
pub fn solve_with(
    problem: &Problem,
    settings: &Settings,
    solver: &dyn Solver,
    observer: &dyn Observer,
) -> Result<Solution, Error> {
    settings.validate()?;
    let mut warnings = advice::on_events(problem);
    let sites = pair_sites(Pairing::of(problem), &mut warnings)?;
    let read = |site, wave| Reading::new(Pairing::of(problem), site, wave);
    let mut readings: Vec<Reading<'_>> =
        sites.iter().flat_map(|site| BODY_WAVES.map(|wave| read(site, wave))).flatten().collect();
    let plan = plan(problem, &readings, settings)?;

    let wanted: Vec<(&Site<'_>, Wave)> = sites
        .iter()
        .flat_map(|site| {
            astf_waves(problem, site, &plan, settings).into_iter().map(move |wave| (site, wave))
        })
        .collect();
    readings.extend(
        wanted
            .iter()
            .filter(|wanted| wanted.1 == Wave::Love)
            .flat_map(|&(site, wave)| read(site, wave)),
    );
    let screened = align(&mut readings, &plan, settings);
    let (measured, channels) = screened_ratios(problem, &readings, &screened, &plan, settings);

    let egf_durations_s: Vec<f64> = (0..problem.egfs().len())
        .map(|egf| egf_duration_s(&measured, egf, &plan, settings))
        .collect();
    let love_speed = match settings.astf.love_speed_km_s {
        Some(km_s) => Speed::km_s(km_s),
        None => love_phase_speed(problem.model(), Frequency::hz(plan.corner_hz))?,
    };
    let trial = Context { plan: &plan, settings: &settings.astf, solver };
    let is_wanted = |reading: &Reading<'_>| {
        wanted.iter().any(|&(site, wave)| std::ptr::eq(reading.site, site) && reading.wave == wave)
    };
    let trials = readings.par_iter().zip(&screened).filter(|(reading, _)| is_wanted(reading));
    let durations_s = trials
        .map(|(reading, screened)| trial_durations_s(reading, screened, &trial))
        .collect::<Result<Vec<_>, Error>>()?
        .concat();
    let typical = median(&durations_s)
        .filter(|_| durations_s.len() >= FEWEST_TRIALS)
        .zip(typical_rate_hz(&readings));
    let plan = typical
        .map_or(plan.clone(), |(duration_s, rate_hz)| plan.narrowed(duration_s, rate_hz, settings));
    let context = Context { plan: &plan, settings: &settings.astf, solver };
    let ticker = Ticker::new(observer);
    let stage = ticker.stage("deconvolution", wanted.len());
    let measure_astf = |index: usize| {
        let (site, wave) = wanted[index];
        let speed = if wave == Wave::Love { love_speed } else { problem.source_rock().speed(wave) };
        let mut astf = StationAstf::new(site, wave, &problem.egfs()[site.egf].event().id, speed);
        match readings
            .iter()
            .position(|reading| std::ptr::eq(reading.site, site) && reading.wave == wave)
        {
            _ if ticker.is_cancelled() => {
                astf.reject(Rejection::new(RejectionKind::Cancelled, "the run was cancelled"))
            }
            Some(index) => deconvolve(
                &mut astf,
                &readings[index],
                &screened[index],
                egf_durations_s[site.egf],
                &context,
            )?,
            None => read(site, wave).err().into_iter().for_each(|rejection| astf.reject(rejection)),
        }
        stage.advance(1);
        Ok((site.egf, astf))
    };
    let mut by_egf = vec![Vec::new(); problem.egfs().len()];
    for (egf, astf) in
        (0..wanted.len()).into_par_iter().map(measure_astf).collect::<Result<Vec<_>, Error>>()?
    {
        by_egf[egf].push(astf);
    }

    by_egf.iter_mut().for_each(|astfs| compare_stations(astfs));
    let judge = |egf: usize| {
        judge_pair(
            &problem.egfs()[egf].event().id,
            &by_egf[egf],
            egf_durations_s[egf],
            plan.max_duration_s,
        )
    };
    let mut pairs: Vec<_> = (0..by_egf.len()).map(judge).collect();
    for (egf, pair) in pairs.iter_mut().enumerate() {
        pair.faults.extend(advice::event_faults(problem, egf));
    }
    let plateau = |pair: &crate::PairQuality| {
        let scatter_ln = std::f64::consts::LN_10 * pair.moment_ratio_scatter_log10?;
        Some(Plateau {
            ratio: pair.moment_ratio?,
            error_ln: scatter_ln / (pair.sound as f64).sqrt(),
        })
    };
    let plateaus: Vec<_> = pairs.iter().map(plateau).collect();
    let mut spectral = BTreeMap::new();
    for wave in BODY_WAVES {
        spectral.extend(
            summarise(&measured, wave, problem, settings, &plateaus, &mut warnings)?
                .map(|spectrum| (wave, spectrum)),
        );
    }
    let best = (0..pairs.len())
        .rev()
        .max_by_key(|&egf| (pairs[egf].faults.is_empty() && pairs[egf].sound > 0, pairs[egf].sound))
        .unwrap_or(0);
    let mut solution = Solution {
        spectral,
        egf: pairs[best].egf.clone(),
        between_egf_scatter: between_egf_scatter(by_egf.iter().flatten()),
        astfs: by_egf.remove(best),
        other_astfs: by_egf.concat(),
        pairs,
        channels,
        plan,
        stop: ticker.stop_or(StopReason::Completed),
        warnings,
    };
    advice::withhold_stress_drops(&mut solution);
    solution.warnings.extend(advice::on_solution(&solution));
    Ok(solution)
}

fn typical_rate_hz(readings: &[Reading<'_>]) -> Option<f64> {
    median(
        &readings
            .iter()
            .flat_map(|reading| &reading.components)
            .map(|component| component.rate_hz())
            .collect::<Vec<_>>(),
    )
}

/// Scales the windows and bands by a first corner, for which the events need no fine alignment.
fn plan(problem: &Problem, readings: &[Reading<'_>], settings: &Settings) -> Result<Plan, Error> {
    let main = problem.main().event();

    let Some(rate_hz) = typical_rate_hz(readings) else {
        let is_timed = |records: &&crate::Records| {
            records.event().time.is_some() || !records.picks().is_empty()
        };
        let untimed = problem
            .egfs()
            .iter()
            .find(|egf| !is_timed(egf) && is_timed(&problem.main()))
            .map_or(main, |egf| egf.event());
        return Err(Error::NoArrivalTimes(untimed.id.clone()));
    };
    let typical_hz = main
        .moment_or_magnitude()
        .map(|moment| typical_corner_hz(moment, problem.source_rock().vs()));
    let window_for = |corner_hz: f64| {
        settings.spectral.window_s.unwrap_or((5.0 / corner_hz).max(128.0 / rate_hz))
    };
    let corner_in = |window_s: f64| {
        let ratios = readings.par_iter().flat_map_iter(|reading| {
            reading.components.iter().filter_map(move |component| {
                Some(Measured {
                    site: reading.site,
                    wave: reading.wave,
                    ratio: measure(reading, component, window_s, settings)?,
                })
            })
        });
        first_corner(&ratios.collect::<Vec<_>>())
    };
    let mut window_s = window_for(typical_hz.unwrap_or(rate_hz / 200.0));
    let mut found = corner_in(window_s);
    // Without a magnitude, or with a source much slower than its size suggests, the corner sets the window.
    if let Some((corner_hz, _)) =
        found.filter(|(corner_hz, _)| typical_hz.is_none() || corner_hz * window_s < 4.0)
        && let Some(again) = corner_in(window_for(corner_hz / 1.5))
    {
        (window_s, found) = (window_for(corner_hz / 1.5), Some(again));
    }
    let (corner_hz, usable_hz) = found
        .unwrap_or(((5.0 / window_s).max(typical_hz.unwrap_or(0.0)).min(0.2 * rate_hz), f64::MAX));
    Plan::new(corner_hz, usable_hz, window_s, rate_hz, settings)
}

fn astf_waves(problem: &Problem, site: &Site<'_>, plan: &Plan, settings: &Settings) -> Vec<Wave> {
    if let Some(waves) = &settings.astf.waves {
        return waves
            .iter()
            .copied()
            .collect::<std::collections::BTreeSet<_>>()
            .into_iter()
            .collect();
    }
    let depth_km = problem.main().event().depth.map_or(0.0, |depth| depth.as_km());
    let is_regional =
        site.path.is_some_and(|path| path.distance.as_km() > (5.0 * depth_km).max(50.0));
    if is_regional && plan.corner_hz < 0.5 && !site.components(Wave::Love).is_empty() {
        vec![Wave::Love]
    } else {
        BODY_WAVES.into()
    }
}

/// The spectral ratios of the body-wave components that passed, and the record of the screening.
fn screened_ratios<'a>(
    problem: &Problem,
    readings: &[Reading<'a>],
    screened: &[Vec<Screened>],
    plan: &Plan,
    settings: &Settings,
) -> (Vec<Measured<'a>>, Vec<ChannelScreen>) {
    let each = readings.par_iter().zip(screened).flat_map_iter(|(reading, screened)| {
        reading.components.iter().zip(screened).map(move |(component, screened)| {
            let is_wanted = screened.rejection.is_none() && reading.wave != Wave::Love;
            let ratio = is_wanted
                .then(|| measure(reading, component, plan.spectral_window_s, settings))
                .flatten();
            let channel = ChannelScreen {
                channel: component.id.to_string(),
                phase: reading.wave,
                egf: problem.egfs()[reading.site.egf].event().id.clone(),
                snr: screened.snr,
                correlation: screened.correlation,
                lag_s: reading.lag.as_s(),
                in_spectral_stack: ratio.is_some(),
                rejection: screened.rejection.clone(),
            };
            (ratio.map(|ratio| Measured { site: reading.site, wave: reading.wave, ratio }), channel)
        })
    });
    let (measured, channels): (Vec<_>, Vec<_>) = each.unzip();
    (measured.into_iter().flatten().collect(), channels)
}

/// From the EGF's corner, or from equal stress drops where its ratios do not show that corner.
fn egf_duration_s(measured: &[Measured<'_>], egf: usize, plan: &Plan, settings: &Settings) -> f64 {
    let from_corner = || {
        crate::spectral::egf_corner_hz(measured, egf)
            .map_or(0.0, |hz| BOXCAR_PER_PERIOD / hz.max(plan.corner_hz))
    };
    settings.astf.egf_duration_s.unwrap_or_else(from_corner)
}

/// Rejects outliers and ASTFs without a direction, and sorts by azimuth.
fn compare_stations(astfs: &mut [StationAstf]) {
    reject_outliers(astfs);
    for astf in astfs.iter_mut().filter(|astf| astf.takeoff_deg.is_none()) {
        astf.reject(Rejection::new(
            RejectionKind::NoCoordinates,
            "the coordinates of the station or of the hypocentre are missing",
        ));
    }
    astfs.sort_by(|a, b| a.azimuth_deg.unwrap_or(360.0).total_cmp(&b.azimuth_deg.unwrap_or(360.0)));
}
