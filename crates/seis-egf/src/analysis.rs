//! The stages of an analysis, in order.

use std::collections::BTreeMap;

use rayon::prelude::*;
use seis_core::{
    EgfWindow, Frequency, Observer, Seconds, Speed, StopReason, Ticker, Warning, Wave,
};

use crate::astf::{
    Context, between_egf_scatter, deconvolve, is_wider_than_neighbours, judge_pair,
    love_phase_speeds, reject_outliers,
};
use crate::deconvolution::{Cores, Solver};
use crate::observation::Observation;
use crate::plan::{self, Plan};
use crate::records::{Pairing, pair_sites};
use crate::spectral::{Measured, Plateau, WaveSpectrum, egf_corner_hz, summarise};
use crate::{
    ChannelScreen, Error, PairQuality, Problem, Rejection, RejectionKind, Settings, Solution,
    StationAstf, advice,
};

/// A boxcar of this length times the corner period has the variance of a Brune pulse: √24 / 2π.
const BOXCAR_PER_PERIOD: f64 = 0.78;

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
    settings.screen.shared().validate()?;
    let ticker = Ticker::new(observer);
    let mut warnings = advice::on_events(problem);
    let full_scale_counts = settings.screen.full_scale_counts;
    let sites = pair_sites(Pairing { full_scale_counts, ..Pairing::of(problem) }, &mut warnings)?;
    warnings.extend(advice::recorded_larger(problem, &sites));
    let mut observations = Observation::all(problem, &sites);

    let plan = plan::settle(problem, &mut observations, settings, solver)?;
    let analysis = Analysis { problem, settings, plan };
    let (ratios, channels) = analysis.spectral_ratios(&observations);
    let egf_durations_s = analysis.egf_durations_s(&ratios);
    analysis.deconvolve(&mut observations, &egf_durations_s, solver, &ticker)?;
    let mut pairs = analysis.judge_pairs(observations, &egf_durations_s);

    let qualities: Vec<PairQuality> = pairs.iter().map(|pair| pair.quality.clone()).collect();
    let spectral = analysis.fit_spectra(&ratios, &qualities, &mut warnings)?;
    let scatter = between_egf_scatter(pairs.iter().flat_map(|pair| &pair.astfs));
    let best = pairs.remove(best_pair(&qualities));
    let mut solution = Solution {
        spectral,
        egf: best.quality.egf,
        astfs: best.astfs,
        windows: best.windows,
        other_astfs: pairs.into_iter().flat_map(|pair| pair.astfs).collect(),
        pairs: qualities,
        between_egf_scatter: scatter,
        channels,
        plan: analysis.plan,
        stop: ticker.stop_or(StopReason::Completed),
        warnings,
    };
    advice::withhold_stress_drops(&mut solution);
    solution.warnings.extend(advice::on_solution(&solution));
    Ok(solution)
}

/// What the stages share, once the plan has settled.
struct Analysis<'a> {
    problem: &'a Problem,
    settings: &'a Settings,
    plan: Plan,
}

/// What one EGF gives.
struct Pair {
    astfs: Vec<StationAstf>,
    windows: Vec<EgfWindow>,
    quality: PairQuality,
}

impl Analysis<'_> {
    fn egf_id(&self, egf: usize) -> &str {
        &self.problem.egfs()[egf].event().id
    }

    /// The spectral ratios of the components that passed, and the record of the screening.
    fn spectral_ratios<'a>(
        &self,
        observations: &[Observation<'a>],
    ) -> (Vec<Measured<'a>>, Vec<ChannelScreen>) {
        let measure = |observation: &Observation<'a>| {
            let passes = |index: usize| observation.screened[index].rejection.is_none();
            let ratios = observation.ratios(self.plan.spectral_window_s, passes, self.settings);
            let channels = observation.channels(self.egf_id(observation.site.egf), &ratios);
            (ratios, channels)
        };
        let (ratios, channels): (Vec<_>, Vec<_>) = observations.par_iter().map(measure).unzip();
        (ratios.into_iter().flatten().flatten().collect(), channels.concat())
    }

    /// Each EGF's own duration, from its corner; zero where nothing shows that.
    fn egf_durations_s(&self, ratios: &[Measured<'_>]) -> Vec<f64> {
        let from_corner = |egf: usize| match egf_corner_hz(ratios, egf) {
            Some(hz) => BOXCAR_PER_PERIOD / hz.max(self.plan.corner_hz),
            None => 0.0,
        };
        (0..self.problem.egfs().len())
            .map(|egf| self.settings.astf.egf_duration_s.unwrap_or_else(|| from_corner(egf)))
            .collect()
    }

    /// The speed at which each observation's wave crosses the source.
    fn phase_speeds(&self, observations: &[&mut Observation<'_>]) -> Result<Vec<Speed>, Error> {
        let rock = self.problem.source_rock();
        let mut speeds: Vec<Speed> = observations.iter().map(|it| rock.speed(it.wave)).collect();
        let (mut indices, mut love) = (Vec::new(), Vec::new());
        for (index, observation) in
            observations.iter().enumerate().filter(|it| it.1.wave == Wave::Love)
        {
            if let Some(km_s) = self.settings.astf.love_speed_km_s {
                speeds[index] = Speed::km_s(km_s);
            } else if let (Ok(reading), Some(screened)) =
                (&observation.reading, observation.screened.first())
            {
                indices.push(index);
                love.push((reading, screened.high_pass_hz));
            }
        }
        for (index, speed) in
            indices.into_iter().zip(love_phase_speeds(self.problem, &love, &self.plan)?)
        {
            speeds[index] = speed;
        }
        Ok(speeds)
    }

    /// Gives each observation that the plan wants its ASTF, and the records behind it.
    fn deconvolve(
        &self,
        observations: &mut [Observation<'_>],
        egf_durations_s: &[f64],
        solver: &dyn Solver,
        ticker: &Ticker<'_>,
    ) -> Result<(), Error> {
        let mut wanted: Vec<_> = observations.iter_mut().filter(|it| it.is_deconvolved).collect();
        let speeds = self.phase_speeds(&wanted)?;
        let stage = ticker.stage("deconvolution", wanted.len());
        let measure = |observation: &mut Observation<'_>, speed: Speed, cores: Cores| {
            let context =
                Context { plan: &self.plan, settings: &self.settings.astf, solver, cores };
            let (site, screened) = (observation.site, &observation.screened);
            let span = observation
                .reading
                .as_ref()
                .map_or(Seconds::ZERO, |reading| reading.span_of_rays(self.plan.astf_window_s));
            let mut astf =
                StationAstf::new(site, observation.wave, self.egf_id(site.egf), speed, span);
            match &observation.reading {
                _ if ticker.is_cancelled() => {
                    astf.reject(Rejection::new(RejectionKind::Cancelled, "the run was cancelled"));
                }
                Ok(reading) => {
                    let egf_duration_s = egf_durations_s[site.egf];
                    observation.window =
                        deconvolve(&mut astf, reading, screened, egf_duration_s, &context)?;
                }
                Err(rejection) => astf.reject(rejection.clone()),
            }
            observation.astf = Some(astf);
            Ok::<(), Error>(())
        };
        wanted.par_iter_mut().zip(&speeds).try_for_each(|(observation, &speed)| {
            measure(observation, speed, Cores::Any)?;
            stage.advance(1);
            Ok::<(), Error>(())
        })?;

        let astfs: Vec<&StationAstf> = wanted.iter().filter_map(|it| it.astf.as_ref()).collect();
        let too_wide: Vec<bool> = astfs
            .iter()
            .map(|astf| !ticker.is_cancelled() && is_wider_than_neighbours(astf, &astfs))
            .collect();
        let again = wanted
            .into_par_iter()
            .zip(speeds)
            .zip(too_wide)
            .filter(|(_, is_too_wide)| *is_too_wide);
        again.try_for_each(|((observation, speed), _)| measure(observation, speed, Cores::Narrow))
    }

    /// Sets each EGF's stations against each other, and judges the pair by how well they agree.
    fn judge_pairs(
        &self,
        observations: Vec<Observation<'_>>,
        egf_durations_s: &[f64],
    ) -> Vec<Pair> {
        let mut by_egf = vec![Vec::new(); egf_durations_s.len()];
        for Observation { site, astf, window, .. } in observations {
            by_egf[site.egf].extend(astf.map(|astf| (astf, window)));
        }
        let judge = |(egf, mut stations): (usize, Vec<(StationAstf, Option<EgfWindow>)>)| {
            compare_stations(&mut stations);
            let duration_s = egf_durations_s[egf];
            let (mut astfs, mut windows) = (Vec::new(), Vec::new());
            for (astf, window) in stations {
                // An EGF of no duration has no corner.
                let corner = Frequency::hz(BOXCAR_PER_PERIOD / duration_s);
                let window = window.filter(|_| astf.accepted);
                windows.extend(window.map(|it| it.clone().with_egf_corner(corner).unwrap_or(it)));
                astfs.push(astf);
            }
            let mut quality =
                judge_pair(self.egf_id(egf), &astfs, duration_s, self.plan.max_duration_s);
            quality.faults.extend(advice::event_faults(self.problem, egf));
            Pair { astfs, windows, quality }
        };
        by_egf.into_iter().enumerate().map(judge).collect()
    }

    /// The corner and the stress drop from each body wave, with the ASTFs' area for the plateau.
    fn fit_spectra(
        &self,
        ratios: &[Measured<'_>],
        pairs: &[PairQuality],
        warnings: &mut Vec<Warning>,
    ) -> Result<BTreeMap<Wave, WaveSpectrum>, Error> {
        let plateau = |pair: &PairQuality| {
            let scatter_ln = std::f64::consts::LN_10 * pair.moment_ratio_scatter_log10?;
            Some(Plateau {
                ratio: pair.moment_ratio?,
                error_ln: scatter_ln / (pair.sound as f64).sqrt(),
            })
        };
        let plateaus: Vec<_> = pairs.iter().map(plateau).collect();
        let mut spectra = BTreeMap::new();
        for wave in [Wave::P, Wave::S] {
            if let Some(spectrum) =
                summarise(ratios, wave, self.problem, self.settings, &plateaus, warnings)?
            {
                spectra.insert(wave, spectrum);
            }
        }
        Ok(spectra)
    }
}

/// Rejects outliers and ASTFs without a direction, and sorts by azimuth.
fn compare_stations(stations: &mut [(StationAstf, Option<EgfWindow>)]) {
    reject_outliers(&mut stations.iter_mut().map(|(astf, _)| astf).collect::<Vec<_>>());
    for (astf, _) in stations.iter_mut().filter(|(astf, _)| astf.takeoff_deg.is_none()) {
        let message = "the coordinates of the station or of the hypocentre are missing";
        astf.reject(Rejection::new(RejectionKind::NoCoordinates, message));
    }
    let azimuth = |astf: &StationAstf| astf.azimuth_deg.unwrap_or(360.0);
    stations.sort_by(|a, b| azimuth(&a.0).total_cmp(&azimuth(&b.0)));
}

/// The suitable EGF with the most sound ASTFs, and the first of equals.
fn best_pair(pairs: &[PairQuality]) -> usize {
    let rank = |pair: &PairQuality| (pair.faults.is_empty() && pair.sound > 0, pair.sound);
    (0..pairs.len()).rev().max_by_key(|&egf| rank(&pairs[egf])).unwrap_or(0)
}
