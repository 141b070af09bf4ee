//! The ASTF of one wave at one station.

use seis_core::summary::rms;

use super::clean::{crossings, onset, remove_bumps, widen};
use super::{Pulse, StationAstf, WaveformFit};
use crate::deconvolution::{Bound, Problem, Solver, WindowPair, bound_duration};
use crate::plan::{Plan, octave_above};
use crate::records::{Band, Component, Reading, Role, Screened};
use crate::{AstfSettings, Error, Rejection, RejectionKind};

/// Alignment puts the middle of the source at lag zero; this share of the lags comes before it.
const EARLY_SHARE: f64 = 0.45;
/// An ASTF may span this share of its window.
const MOST_SUPPORT: f64 = 0.7;
/// The clean-up may take this share of the area.
const MOST_REMOVED: f64 = 0.25;

/// What all stations share.
pub(crate) struct Context<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) settings: &'a AstfSettings,
    pub(crate) solver: &'a dyn Solver,
}

/// One channel, deconvolved on its own.
struct Candidate {
    name: String,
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

    fn lags(&self) -> usize {
        self.band(0.0, 0.0).samples_in(self.plan.max_duration_s)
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
        band: Band,
    ) -> Result<WindowPair, Rejection> {
        let window = reading.window(component, self.plan.astf_window_s);
        if window.length.as_s() * self.plan.corner_hz < 1.5 {
            let message = format!(
                "the window of {:.2} is too short for a corner of {:.2} Hz",
                window.length, self.plan.corner_hz
            );
            return Err(Rejection::new(RejectionKind::TooCoarse, message));
        }
        let early = (EARLY_SHARE * self.lags() as f64) as usize;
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

    fn candidate(
        &self,
        reading: &Reading<'_>,
        component: &Component<'_>,
        screened: &Screened,
    ) -> Result<Result<Candidate, Rejection>, Error> {
        let low_band_hz = octave_above(screened.high_pass_hz, self.plan.low_band_hz);
        let cut = |high_hz: f64| {
            self.windows(
                reading,
                component,
                self.band(screened.high_pass_hz, high_hz.min(0.4 * component.rate_hz())),
            )
        };
        let both = || Ok((cut(low_band_hz)?, cut(self.plan.high_band_hz)?));
        let (low, windows) = match screened.rejection.clone().map_or_else(both, Err) {
            Ok(both) => both,
            Err(rejection) => return Ok(Err(rejection)),
        };
        let low_band_fit =
            self.solver.solve(&self.problem(vec![low])?, &seis_core::Silent)?.fit_percent;
        let bound = bound_duration(&self.problem(vec![windows.clone()])?, self.solver)?;
        Ok(Ok(Candidate {
            name: component.id.to_string(),
            windows,
            bound,
            low_band_fit,
            low_band_hz,
        }))
    }

    fn poor_fit(&self, candidate: &Candidate) -> Option<Rejection> {
        let bands = [
            (candidate.low_band_fit, self.settings.low_band_fit_percent, candidate.low_band_hz),
            (
                candidate.bound.solution.fit_percent,
                self.settings.high_band_fit_percent,
                self.plan.high_band_hz,
            ),
        ];
        let (fit, least, hz) = bands.into_iter().find(|(fit, least, _)| fit < least)?;
        Some(Rejection::new(
            RejectionKind::PoorFit,
            format!(
                "the fit below {hz:.2} Hz is {fit:.1} % on {}, under {least} %",
                candidate.name
            ),
        ))
    }

    /// Cleans the solution up, and tests its shape.
    fn finish(&self, astf: &mut StationAstf, bound: &Bound, egf_duration_s: f64) {
        let (source, band, threshold) =
            (&bound.solution.source, self.band(0.0, 0.0), self.settings.threshold);
        let cleaned = remove_bumps(source, threshold, self.settings.cut_below_threshold);
        let widened = widen(&cleaned, egf_duration_s * band.rate_hz);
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
        } else if removed > MOST_REMOVED {
            astf.reject(Rejection::new(
                RejectionKind::Irregular,
                format!("{:.0} % of the ASTF lies in isolated bumps", 100.0 * removed),
            ));
        }
    }
}

/// The durations that the components of `reading` give on their own, where they fit.
pub(crate) fn trial_durations_s(
    reading: &Reading<'_>,
    screened: &[Screened],
    context: &Context<'_>,
) -> Result<Vec<f64>, Error> {
    let mut durations = Vec::new();
    for (component, screened) in reading.components.iter().zip(screened) {
        let Ok(candidate) = context.candidate(reading, component, screened)? else { continue };
        let cleaned = widen(
            &remove_bumps(&candidate.bound.solution.source, context.settings.threshold, false),
            0.0,
        );
        let span = crossings(&cleaned, context.settings.threshold)
            .filter(|_| context.poor_fit(&candidate).is_none());
        durations.extend(span.map(|(first, last)| (last - first) / context.band(0.0, 0.0).rate_hz));
    }
    Ok(durations)
}

/// Deconvolves each component, and then together those that fit in both bands.
pub(crate) fn deconvolve(
    astf: &mut StationAstf,
    reading: &Reading<'_>,
    screened: &[Screened],
    egf_duration_s: f64,
    context: &Context<'_>,
) -> Result<(), Error> {
    let (mut candidates, mut rejections) = (Vec::new(), Vec::new());
    for (component, screened) in reading.components.iter().zip(screened) {
        match context.candidate(reading, component, screened)? {
            Ok(candidate) => candidates.push(candidate),
            Err(rejection) => rejections.push(rejection),
        }
    }
    let rank = |candidate: &Candidate| {
        (context.poor_fit(candidate).is_none(), candidate.bound.solution.fit_percent)
    };
    candidates.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(std::cmp::Ordering::Equal));
    let Some(best) = candidates.first() else {
        // The channel that came furthest says most about the station.
        rejections
            .into_iter()
            .max_by_key(|rejection| rejection.kind)
            .into_iter()
            .for_each(|rejection| astf.reject(rejection));
        return Ok(());
    };
    context.poor_fit(best).into_iter().for_each(|rejection| astf.reject(rejection));

    let (mut used, mut bound) = (&candidates[..1], best.bound.clone());
    let passing =
        candidates.iter().take_while(|candidate| context.poor_fit(candidate).is_none()).count();
    for count in (2..=passing).rev() {
        let joint = bound_duration(
            &context.problem(
                candidates[..count].iter().map(|candidate| candidate.windows.clone()).collect(),
            )?,
            context.solver,
        )?;
        if joint.solution.fit_percent >= context.settings.high_band_fit_percent {
            (used, bound) = (&candidates[..count], joint);
            break;
        }
    }
    astf.channels = used.iter().map(|candidate| candidate.name.clone()).collect();
    astf.low_band_fit_percent =
        used.iter().map(|candidate| candidate.low_band_fit).reduce(f64::min);
    astf.waveforms = Some(WaveformFit {
        observed: best.windows.main().to_vec(),
        modelled: best.windows.predict(&bound.solution.source),
    });
    context.finish(astf, &bound, egf_duration_s);
    if bound.support.len() as f64 > MOST_SUPPORT * best.windows.main().len() as f64 {
        astf.reject(Rejection::new(
            RejectionKind::TooCoarse,
            "the window is hardly longer than the ASTF, so any shape would fit",
        ));
    }
    Ok(())
}
