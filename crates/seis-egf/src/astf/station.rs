//! The ASTF of one wave at one station.

use seis_core::summary::{independent_samples, rms};
use seis_core::{EgfWindow, Frequency};

use super::clean::{crossings, onset, remove_bumps, widen};
use super::{Pulse, StationAstf, WaveformFit};
use crate::deconvolution::{Cores, Extent, Problem, Solution, Solver, WindowPair, solve_compactly};
use crate::plan::{MAX_BAND_PER_RATE, Plan, octave_above};
use crate::records::{Band, Component, Reading, Role, Screened, Window};
use crate::{AstfSettings, Error, Rejection, RejectionKind};

/// Alignment puts the middle of the source at lag zero; this share of the lags comes before it.
const EARLY_SHARE: f64 = 0.45;
/// An ASTF may span this share of its window.
const MAX_SUPPORT_SHARE: f64 = 0.7;
/// An ASTF with more than this share of its area in isolated bumps is noise.
const MAX_BUMP_SHARE: f64 = 0.25;
/// A window under this many periods of the corner ends before the source does.
const MIN_WINDOW_PERIODS: f64 = 1.5;

/// Velocity is integrated from this share of the corner up; below it, that would only raise noise.
const INTEGRATED_FROM_CORNERS: f64 = 0.3;
/// The shares of the plan's upper band and window with which a channel is tried, until it fits. Two
/// paths differ first at high frequencies and in the late coda, and by more at some stations.
const ATTEMPTS: [(f64, f64); 3] = [(1.0, 1.0), (0.75, 0.7), (0.5, 0.7)];

/// What all stations share.
pub(crate) struct Context<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) settings: &'a AstfSettings,
    pub(crate) solver: &'a dyn Solver,
    pub(crate) cores: Cores,
}

/// A source function, and the lags outside which it is zero.
#[derive(Clone)]
struct Bound {
    solution: Solution,
    support: std::ops::Range<usize>,
}

/// One channel, deconvolved on its own.
struct Candidate<'a> {
    component: &'a Component<'a>,
    /// The band and the span of `windows`.
    band: Band,
    window: Window,
    windows: WindowPair,
    bound: Bound,
    low_band_fit: f64,
    low_band_hz: f64,
}

impl Context<'_> {
    /// Both bands are sampled for the upper one, so that they share their lags.
    fn band(&self, low_hz: f64, high_hz: f64) -> Band {
        Band { high_hz, ..Band::new(low_hz, self.plan.high_band_hz) }
    }

    /// From where `component` rises out of the noise, up to `high_hz` if its sampling allows.
    fn band_of(&self, component: &Component<'_>, screened: &Screened, high_hz: f64) -> Band {
        let band =
            self.band(screened.high_pass_hz, high_hz.min(MAX_BAND_PER_RATE * component.rate_hz()));
        // In velocity the top of the band would rule the fit, though the two paths differ most there.
        let from_hz = screened.high_pass_hz.max(INTEGRATED_FROM_CORNERS * self.plan.corner_hz);
        Band { integrated_hz: Some([from_hz, from_hz.max(self.plan.high_band_hz)]), ..band }
    }

    fn lags(&self) -> usize {
        self.band(0.0, 0.0).samples_in(self.plan.max_duration_s)
    }

    fn early_lags(&self) -> usize {
        (EARLY_SHARE * self.lags() as f64) as usize
    }

    fn problem(&self, windows: Vec<WindowPair>) -> Result<Problem, Error> {
        let problem = Problem::new(windows, self.lags())?;
        self.settings.moment_ratio.into_iter().try_fold(problem, Problem::with_moment_ratio)
    }

    /// Both events' windows, scaled alike so that the mainshock's has unit energy.
    fn windows(
        &self,
        reading: &Reading<'_>,
        component: &Component<'_>,
        window: Window,
        band: Band,
    ) -> Result<WindowPair, Rejection> {
        if window.length.as_s() * self.plan.corner_hz < MIN_WINDOW_PERIODS {
            let message = format!(
                "the window of {:.2} is too short for a corner of {:.2} Hz",
                window.length, self.plan.corner_hz
            );
            return Err(Rejection::new(RejectionKind::TooCoarse, message));
        }
        let early = self.early_lags();
        let main = reading.filtered(component, Role::Main, window, (0, 0), band)?;
        let egf =
            reading.filtered(component, Role::Egf, window, (self.lags() - early, early), band)?;
        let norm = rms(&main).unwrap_or(0.0) * (main.len() as f64).sqrt();
        let [main, egf] =
            [main, egf].map(|samples| samples.into_iter().map(|sample| sample / norm).collect());
        WindowPair::new(main, egf).and_then(|pair| pair.with_lead(self.lags())).map_err(|error| {
            Rejection::new(RejectionKind::Dead, format!("{}: {error}", component.id))
        })
    }

    /// The source that these channels share, on the support that they need.
    fn bound(&self, windows: Vec<WindowPair>, band: Band) -> Result<Bound, Error> {
        let rate_hz = band.rate_hz;
        // Channels of one station share most of their errors, so they do not add up as data.
        let samples = independent_samples(windows[0].main(), rate_hz / band.high_hz);
        let (solution, support) = solve_compactly(
            &self.problem(windows)?,
            self.solver,
            rate_hz / self.plan.corner_hz,
            samples,
            self.cores,
        )?;
        Ok(Bound { solution, support })
    }

    /// The first of the [`ATTEMPTS`] that fits, or else the last. What the settings fix is kept.
    fn candidate<'a>(
        &self,
        reading: &Reading<'_>,
        component: &'a Component<'a>,
        screened: &Screened,
    ) -> Result<Result<Candidate<'a>, Rejection>, Error> {
        if let Some(rejection) = &screened.rejection {
            return Ok(Err(rejection.clone()));
        }
        let low_band_hz = octave_above(screened.high_pass_hz, self.plan.low_band_hz);
        let low_band = self.band_of(component, screened, low_band_hz);
        let mut last: Option<Candidate<'a>> = None;
        for (band_share, window_share) in ATTEMPTS {
            let high_hz = self.settings.high_band_hz.unwrap_or(
                (band_share * self.plan.high_band_hz).max(low_band_hz).min(self.plan.high_band_hz),
            );
            let length_s = self.settings.window_s.unwrap_or(window_share * self.plan.astf_window_s);
            let (band, window) =
                (self.band_of(component, screened, high_hz), reading.window(component, length_s));
            let cut = |band: Band| self.windows(reading, component, window, band);
            let (low, windows) = match cut(low_band).and_then(|low| Ok((low, cut(band)?))) {
                Ok(both) => both,
                Err(rejection) => return Ok(last.ok_or(rejection)),
            };
            let low_band_fit =
                self.solver.solve(&self.problem(vec![low])?, &seis_core::Silent)?.fit_percent;
            let bound = self.bound(vec![windows.clone()], band)?;
            let candidate =
                Candidate { component, band, window, windows, bound, low_band_fit, low_band_hz };
            if self.poor_fit(&candidate).is_none() {
                return Ok(Ok(candidate));
            }
            last = Some(candidate);
        }
        Ok(last.ok_or_else(|| Rejection::new(RejectionKind::PoorFit, "no band was tried")))
    }

    fn poor_fit(&self, candidate: &Candidate<'_>) -> Option<Rejection> {
        let bands = [
            (candidate.low_band_fit, self.settings.low_band_fit_percent, candidate.low_band_hz),
            (
                candidate.bound.solution.fit_percent,
                self.settings.high_band_fit_percent,
                candidate.band.high_hz,
            ),
        ];
        let (fit, least, hz) = bands.into_iter().find(|(fit, least, _)| fit < least)?;
        Some(Rejection::new(
            RejectionKind::PoorFit,
            format!(
                "the fit below {hz:.2} Hz is {fit:.1} % on {}, under {least} %",
                candidate.component.id
            ),
        ))
    }

    /// Cleans the solution up, and tests its shape.
    fn finish(&self, astf: &mut StationAstf, bound: &Bound, egf_duration_s: f64) {
        let (source, band, threshold) =
            (&bound.solution.source, self.band(0.0, 0.0), self.settings.threshold);
        let cleaned = remove_bumps(source, threshold, self.settings.cut_below_threshold);
        // The support holds only what the records need, so a weak tail or lobe within it is the
        // source's. The paper's clean-up removes it.
        let kept: Vec<f64> = match self.settings.cut_below_threshold {
            true => cleaned.clone(),
            false => source.iter().map(|value| value.max(0.0)).collect(),
        };
        let widened = widen(&kept, egf_duration_s * band.rate_hz);
        let interval_s = band.rate_hz.recip();
        astf.fit_percent = Some(bound.solution.fit_percent);
        astf.support_s = Some(bound.support.len() as f64 * interval_s);
        let Some(((first, last), onset)) =
            crossings(&widened, threshold).zip(onset(&widened, threshold))
        else {
            return astf
                .reject(Rejection::new(RejectionKind::PoorFit, "the source function is zero"));
        };
        astf.duration_s = Some((last - first) * interval_s);
        astf.function = Some(Pulse {
            start_s: -onset * interval_s,
            interval_s,
            rate_per_s: widened.iter().map(|value| value / interval_s).collect(),
        });

        let peak = cleaned.iter().copied().fold(0.0, f64::max);
        let removed = 1.0
            - cleaned.iter().sum::<f64>() / source.iter().map(|value| value.max(0.0)).sum::<f64>();
        if cleaned[0].max(cleaned[cleaned.len() - 1]) > 2.0 * threshold * peak {
            let message = format!(
                "the ASTF runs to an end of its longest support, {:.3} s",
                self.plan.max_duration_s
            );
            astf.reject(Rejection::new(RejectionKind::FillsSupport, message));
        } else if removed > MAX_BUMP_SHARE {
            astf.reject(Rejection::new(
                RejectionKind::Irregular,
                format!("{:.0} % of the ASTF lies in isolated bumps", 100.0 * removed),
            ));
        }
    }

    /// The records of `candidate`, with lag zero at the centroid of `source`.
    fn egf_window(
        &self,
        reading: &Reading<'_>,
        candidate: &Candidate<'_>,
        source: &[f64],
        astf: &StationAstf,
    ) -> Option<EgfWindow> {
        let Candidate { component, band, window, .. } = *candidate;
        let centroid = Extent::of(source)?.centroid.round() as usize;
        let (reach, early) = (self.lags(), self.early_lags());
        let margins = (reach + centroid - early, reach + early - centroid);
        let main = reading.filtered(component, Role::Main, window, (0, 0), band).ok()?;
        let egf = reading.filtered(component, Role::Egf, window, margins, band).ok()?;
        EgfWindow::new(astf.to_astf()?, main, egf, band.span_of(1), Frequency::hz(band.high_hz))
            .ok()
    }
}

/// The source's standard deviation in time, on the first component that fits.
pub(crate) fn trial_spread_s(
    reading: &Reading<'_>,
    screened: &[Screened],
    context: &Context<'_>,
) -> Result<Option<f64>, Error> {
    let components = reading.components.iter().zip(screened);
    for (component, screened) in
        components.filter(|(component, _)| reading.is_for_source(component))
    {
        if let Ok(candidate) = context.candidate(reading, component, screened)?
            && context.poor_fit(&candidate).is_none()
        {
            let extent = Extent::of(&candidate.bound.solution.source);
            return Ok(extent.map(|extent| extent.spread / candidate.band.rate_hz));
        }
    }
    Ok(None)
}

/// Deconvolves each component, and then together those that fit in both bands. Returns the records
/// of the best one, if the ASTF has a direction.
pub(crate) fn deconvolve(
    astf: &mut StationAstf,
    reading: &Reading<'_>,
    screened: &[Screened],
    egf_duration_s: f64,
    context: &Context<'_>,
) -> Result<Option<EgfWindow>, Error> {
    let (mut candidates, mut rejections) = (Vec::new(), Vec::new());
    let components = reading.components.iter().zip(screened);
    for (component, screened) in
        components.filter(|(component, _)| reading.is_for_source(component))
    {
        match context.candidate(reading, component, screened)? {
            Ok(candidate) => candidates.push(candidate),
            Err(rejection) => rejections.push(rejection),
        }
    }
    let rank = |candidate: &Candidate<'_>| {
        (
            context.poor_fit(candidate).is_none(),
            candidate.band.high_hz,
            candidate.bound.solution.fit_percent,
        )
    };
    candidates.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(std::cmp::Ordering::Equal));
    let Some(best) = candidates.first() else {
        // The channel that came furthest says most about the station.
        rejections
            .into_iter()
            .max_by_key(|rejection| rejection.kind)
            .into_iter()
            .for_each(|rejection| astf.reject(rejection));
        return Ok(None);
    };
    context.poor_fit(best).into_iter().for_each(|rejection| astf.reject(rejection));

    let (mut used, mut bound) = (&candidates[..1], best.bound.clone());
    let passing =
        candidates.iter().take_while(|candidate| context.poor_fit(candidate).is_none()).count();
    for count in (2..=passing).rev() {
        let windows = candidates[..count].iter().map(|candidate| candidate.windows.clone());
        let joint = context.bound(windows.collect(), best.band)?;
        if joint.solution.fit_percent >= context.settings.high_band_fit_percent {
            (used, bound) = (&candidates[..count], joint);
            break;
        }
    }
    astf.channels = used.iter().map(|candidate| candidate.component.id.to_string()).collect();
    astf.low_band_fit_percent =
        used.iter().map(|candidate| candidate.low_band_fit).reduce(f64::min);
    astf.waveforms = Some(WaveformFit {
        observed: best.windows.main().to_vec(),
        modelled: best.windows.predict(&bound.solution.source),
    });
    context.finish(astf, &bound, egf_duration_s);
    if bound.support.len() as f64 > MAX_SUPPORT_SHARE * best.windows.main().len() as f64 {
        astf.reject(Rejection::new(
            RejectionKind::TooCoarse,
            "the window is hardly longer than the ASTF, so any shape would fit",
        ));
    }
    Ok(context.egf_window(reading, best, &bound.solution.source, astf))
}
