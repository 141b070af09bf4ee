//! The spectra on one component.

use std::collections::BTreeMap;

use seis_core::Frequency;
use seis_signal::{Multitaper, Spectrum, Taper};

use super::Ratio;
use crate::records::{Component, Reading, Role, Window};
use crate::{Rejection, Settings};

const STEPS_PER_DECADE: f64 = 20.0;
/// A ratio must span half a decade to be used.
const FEWEST_POINTS: usize = 10;

/// log₁₀ of a ratio, at those steps of a common logarithmic frequency axis where it is known.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct LogRatio(pub(super) BTreeMap<i32, f64>);

fn frequency_hz(step: i32) -> f64 {
    10f64.powf(f64::from(step) / STEPS_PER_DECADE)
}

impl LogRatio {
    pub(super) fn to_ratio(&self) -> Ratio {
        let (frequency_hz, ratio) =
            self.0.iter().map(|(&step, log)| (frequency_hz(step), 10f64.powf(*log))).unzip();
        Ratio { frequency_hz, ratio }
    }
}

fn spectrum(
    component: &Component<'_>,
    role: Role,
    window: Window,
    settings: &Settings,
) -> Option<Spectrum> {
    let (mut samples, interval) = component.raw(role, window.from, window.length).ok()?;
    if let Some(product) = settings.spectral.time_bandwidth {
        return Multitaper::new(samples.len(), product, (2.0 * product) as usize - 1)
            .ok()?
            .spectrum(&samples, interval)
            .ok();
    }
    Taper::Cosine(0.1).apply(&mut samples);
    Some(Spectrum::of(&samples, interval))
}

/// `role`'s smoothed amplitudes, over the widest band in which they stand above the noise.
fn clear_amplitudes(
    reading: &Reading<'_>,
    component: &Component<'_>,
    role: Role,
    window: Window,
    settings: &Settings,
) -> Option<BTreeMap<i32, f64>> {
    let signal = spectrum(
        component,
        role,
        Window { from: reading.time_in(role, window.from), ..window },
        settings,
    )?;
    let noise = reading
        .noise_window(component, role, window)
        .and_then(|noise| Some((spectrum(component, role, noise, settings)?, noise.length)));
    let lowest = settings.spectral.time_bandwidth.unwrap_or(0.0).max(1.5) / window.length.as_s();
    let highest = settings.spectral.max_hz.unwrap_or(f64::MAX).min(0.35 * component.rate_hz());
    let steps = (lowest.log10() * STEPS_PER_DECADE).ceil() as i32
        ..=(highest.log10() * STEPS_PER_DECADE).floor() as i32;
    let clear = |step: i32| {
        let frequency = Frequency::hz(frequency_hz(step));
        let amplitude = signal.smoothed_at(frequency, STEPS_PER_DECADE.recip())?;
        // Noise is averaged over several independent points, or its chance dips would let noise through.
        let floor = noise.as_ref().and_then(|(noise, length)| {
            let half_width = (1.0 + 2.0 / (frequency.as_hz() * length.as_s())).log10().max(0.1);
            Some((window.length / *length).sqrt() * noise.smoothed_at(frequency, half_width)?)
        });
        (amplitude > settings.screen.min_snr * floor.unwrap_or(0.0)).then_some((step, amplitude))
    };
    // Stray points outside the main band are noise that passed by chance; short holes in it are the source's.
    let points: Vec<(i32, f64)> = steps.filter_map(clear).collect();
    Some(
        points
            .chunk_by(|a, b| b.0 - a.0 <= 2)
            .max_by_key(|run| run.len())?
            .iter()
            .copied()
            .collect(),
    )
}

/// The ratio at the frequencies where both events stand above the noise, if there are enough.
pub(crate) fn measure(
    reading: &Reading<'_>,
    component: &Component<'_>,
    window_s: f64,
    settings: &Settings,
) -> Option<LogRatio> {
    let window = reading.window(component, window_s);
    reading.screen(component, window, &settings.screen.shared()).ok()?;
    let [main, egf] = [Role::Main, Role::Egf]
        .map(|role| clear_amplitudes(reading, component, role, window, settings));
    let egf = egf?;
    let points: BTreeMap<i32, f64> = main?
        .into_iter()
        .filter_map(|(step, main)| Some((step, (main / egf.get(&step)?).log10())))
        .collect();
    (points.len() >= FEWEST_POINTS).then_some(LogRatio(points))
}

/// The lowest frequency at which the EGF stands above the noise.
pub(crate) fn noise_limit_hz(
    reading: &Reading<'_>,
    component: &Component<'_>,
    window_s: f64,
    settings: &Settings,
) -> Option<f64> {
    let clear = clear_amplitudes(
        reading,
        component,
        Role::Egf,
        reading.window(component, window_s),
        settings,
    )?;
    clear.keys().next().map(|&step| frequency_hz(step))
}

/// The mainshock's displacement spectrum as frequencies and amplitudes, where it stands above the
/// noise. It is in metre seconds if the response is known; if not, only its shape is right.
pub(crate) fn ground_spectrum(
    reading: &Reading<'_>,
    component: &Component<'_>,
    window_s: f64,
    settings: &Settings,
) -> Result<Vec<(f64, f64)>, Rejection> {
    let window = reading.window(component, window_s);
    reading.screen(component, window, &settings.screen.shared())?;
    let clear =
        clear_amplitudes(reading, component, Role::Main, window, settings).unwrap_or_default();
    let gain = component.gain_per_metre();
    let point =
        |(step, amplitude): (i32, f64)| (frequency_hz(step), amplitude / gain(frequency_hz(step)));
    Ok(clear.into_iter().map(point).collect())
}
