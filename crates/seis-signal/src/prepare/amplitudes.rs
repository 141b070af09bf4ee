//! Channels that are noisy, or far too weak or strong, with no model of the source.

use seis_core::Frequency;
use seis_core::summary::median;

use super::channel::Channel;
use super::finding::Log;
use super::sensor::Recording;
use super::{Defect, Finding};

/// Amplitudes fall with a power of the distance between these: that of surface waves, and that of
/// body waves with attenuation. A gain is wrong only if it is so for both.
const DECAY_POWERS: [f64; 2] = [0.5, 2.0];
/// The depth is not known here; a usual one keeps a station at the epicentre from dominating.
const USUAL_DEPTH_KM: f64 = 10.0;
/// Of fewer stations none can be called the odd one.
const MIN_STATIONS: usize = 3;
/// A sensor that lacks a component may have only nodal ones, so it may be this much weaker still.
const NODAL_ALLOWANCE: f64 = 3.0;
/// Scattering fills a node of the radiation to more than this share of the strongest channel.
const DEEPEST_NODE: f64 = 1.0 / 30.0;
/// The ground's own noise differs by less than this between the channels of a sensor, so a channel
/// that is this much quieter, too, is not at a node.
const QUIETEST_SHARE: f64 = 0.2;
/// No digitiser spans more than this, so such a record is a synthetic, whose nodes may be empty.
const NOISE_FREE: f64 = 1e-7;

/// Leaves out the channels and sensors whose amplitudes cannot be the ground's.
pub(super) fn screen(recordings: &mut [Recording], band: [Frequency; 2], log: &mut Log<'_>) {
    for recording in recordings.iter_mut() {
        screen_noise(recording, band, log);
    }
    screen_gains(recordings, log);
    for recording in recordings {
        screen_weak(recording, log);
    }
}

fn strongest(channels: &[Channel]) -> Option<&Channel> {
    channels.iter().max_by(|a, b| a.signal.total_cmp(&b.signal))
}

/// A nodal channel holds no more than its noise and still tells of the source, so each channel's
/// noise is set against the strongest signal of its sensor.
fn screen_noise(recording: &mut Recording, band: [Frequency; 2], log: &mut Log<'_>) {
    let Some(signal) = strongest(&recording.channels).map(|channel| channel.signal) else { return };
    let [low, high] = band.map(Frequency::as_hz);
    recording.channels.retain(|channel| {
        let least = log.settings.min_snr;
        let Some(snr) = channel.noise.map(|noise| signal / noise).filter(|&snr| snr < least) else {
            return true;
        };
        let problem = format!(
            "is noisy: from {low:.3} to {high:.3} Hz the signal is only {snr:.1} times the noise, under {least}"
        );
        !log.rejects(Finding::new(channel.trace.id(), Defect::Noisy, problem))
    });
}

/// The logarithm of the root of a sensor's energy in the band, which does not depend on how long
/// the waves take to pass.
fn level(recording: &Recording) -> Option<f64> {
    let energy = |channel: &Channel| channel.signal.powi(2) * channel.covered.as_s();
    let sum: f64 = recording.channels.iter().map(energy).sum();
    Some(0.5 * (sum / recording.channels.len() as f64).ln()).filter(|level| level.is_finite())
}

fn screen_gains(recordings: &mut [Recording], log: &mut Log<'_>) {
    let levels: Vec<Option<f64>> = recordings.iter().map(level).collect();
    let mut stations: Vec<&str> = Vec::new();
    for (recording, _) in recordings.iter().zip(&levels).filter(|it| it.1.is_some()) {
        stations.push(&recording.id.station);
    }
    stations.dedup();
    if stations.len() < MIN_STATIONS {
        return;
    }
    let excesses = DECAY_POWERS.map(|power| {
        let at_source = |(recording, level): (&Recording, &Option<f64>)| {
            Some((*level)? + power * recording.path.distance.as_km().hypot(USUAL_DEPTH_KM).ln())
        };
        let reduced: Vec<Option<f64>> = recordings.iter().zip(&levels).map(at_source).collect();
        let usual = median(&reduced.iter().flatten().copied().collect::<Vec<_>>()).unwrap_or(0.0);
        reduced.into_iter().map(|level| level.map_or(0.0, |it| it - usual)).collect::<Vec<_>>()
    });
    for (index, recording) in recordings.iter_mut().enumerate() {
        let [slow, fast] = [0, 1].map(|decay| excesses[decay][index]);
        let may_be_nodal = slow < 0.0 && recording.channels.len() < 3;
        let limit = log.settings.max_gain_ratio * if may_be_nodal { NODAL_ALLOWANCE } else { 1.0 };
        if slow * fast <= 0.0 || slow.abs().min(fast.abs()) <= limit.ln() {
            continue;
        }
        let size = if slow > 0.0 { "larger" } else { "smaller" };
        let problem = format!(
            "has a wrong gain or response: its amplitude is about {:.0} times {size} than the other stations' at its distance",
            ((slow + fast) / 2.0).abs().exp()
        );
        if log.rejects(Finding::new(&recording.id, Defect::Gain, problem)) {
            recording.channels.clear();
        }
    }
}

/// A dead sensor still gives its digitiser's noise.
fn screen_weak(recording: &mut Recording, log: &mut Log<'_>) {
    let Some(&Channel { signal, noise, .. }) = strongest(&recording.channels) else { return };
    if noise.is_some_and(|noise| noise < NOISE_FREE * signal) {
        return;
    }
    recording.channels.retain(|channel| {
        // Rotation has mixed the noise of these, and puts a node on one where there is any.
        let is_rotated = matches!(channel.trace.id().orientation(), Some('R' | 'T'));
        let is_quiet = channel.noise.zip(noise).is_none_or(|(own, other)| own < QUIETEST_SHARE * other);
        if is_rotated || !is_quiet || channel.signal >= DEEPEST_NODE * signal {
            return true;
        }
        let problem = format!(
            "is dead or has a wrong gain: it holds {:.1e} of the amplitude of its sensor's strongest channel",
            channel.signal / signal
        );
        !log.rejects(Finding::new(channel.trace.id(), Defect::Dead, problem))
    });
}
