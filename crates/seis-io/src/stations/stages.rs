//! From the stages that a file lists to a response. StationXML, SeisComP XML and RESP share it.
//!
//! ```text
//! R(f) = Π gainₖ · Hₖ(f) / |Hₖ(fₖ)|
//! ```
//!
//! Hₖ is a stage's filter and fₖ the frequency of its gain. The product is held to the channel's
//! stated sensitivity.

mod filter;

use std::path::Path;

pub(super) use filter::{Domain, Filter, unfolded};
use seis_core::{Channel, Frequency, Motion, Response, ResponseStage};

use crate::loaded::Notes;
use crate::table::RowError;

/// The share by which the stages may miss the sensitivity, as in evalresp.
const TOLERANCE: f64 = 0.05;
/// An anti-alias filter that passes less than this share of what it passes at 0 Hz is not in its
/// pass band.
const PASS_BAND: f64 = 0.9;
/// The share of the sampling rate up to which anti-alias filters pass all.
const BAND_SHARE: f64 = 0.35;

/// One stage, as a file states it.
#[derive(Debug, Clone, Default)]
pub(super) struct Stage {
    pub(super) filter: Option<Filter>,
    pub(super) input_units: Option<String>,
    pub(super) gain: Option<f64>,
    pub(super) gain_hz: Option<f64>,
    pub(super) input_rate_hz: Option<f64>,
    pub(super) decimation: Option<f64>,
    /// The delay that the recorder has taken out.
    pub(super) correction_s: Option<f64>,
}

/// Gives `channel` the response of its `stages`, or else the flat one of its sensitivity. A channel
/// that does not record ground motion gets none.
pub(super) fn attach(
    channel: &mut Channel,
    stages: Result<Vec<Stage>, RowError>,
    (path, name): (&Path, &str),
    notes: &mut Notes,
) {
    let path = path.display();
    let built = stages.and_then(|stages| {
        let first_units = stages.first().and_then(|stage| stage.input_units.clone());
        channel.input_units = channel.input_units.take().or(first_units);
        build(channel, stages)
    });
    match built {
        Ok(Some((response, mismatch))) => {
            channel.response = Some(response);
            if let Some(mismatch) = mismatch {
                notes.each("sensitivity_mismatch", || format!("{path}: {name}: {mismatch}"));
            }
        }
        Ok(None) => channel.response = flat(channel),
        Err(problem) => {
            channel.response = flat(channel);
            let rest = if channel.response.is_some() { ", but for its sensitivity," } else { "" };
            notes.each("response_unusable", || {
                format!("{path}: the response of {name}{rest} is left out: {problem}")
            });
        }
    }
}

/// The motion and the counts per SI unit of it that the channel's sensitivity states.
fn sensitivity(channel: &Channel) -> Option<(Motion, f64)> {
    let (motion, size) = Motion::from_unit(channel.input_units.as_deref()?).ok()?;
    Some((motion, channel.sensitivity.filter(|value| value.is_normal())? / size))
}

/// The response that the sensitivity alone gives.
pub(crate) fn flat(channel: &Channel) -> Option<Response> {
    let (motion, gain) = sensitivity(channel)?;
    Response::new(motion, vec![ResponseStage::Gain(gain)]).ok()
}

/// Fills in each input rate from the stage before, or else from the one after or from the channel.
pub(super) fn fill_rates(stages: &mut [Stage], channel_rate: Option<Frequency>) {
    let stated = |value: Option<f64>| value.filter(|&value| value > 0.0);
    let mut rate = None;
    for stage in stages.iter_mut() {
        stage.input_rate_hz = stated(stage.input_rate_hz).or(rate);
        rate = stage.input_rate_hz.map(|hz| hz / stated(stage.decimation).unwrap_or(1.0));
    }
    let mut rate = stated(channel_rate.map(Frequency::as_hz));
    for stage in stages.iter_mut().rev() {
        let implied = rate.map(|hz| hz * stated(stage.decimation).unwrap_or(1.0));
        stage.input_rate_hz = stage.input_rate_hz.or(implied);
        rate = stage.input_rate_hz;
    }
}

fn size(stage: &ResponseStage, hz: f64) -> f64 {
    stage.at(Frequency::hz(hz)).norm_sqr().sqrt()
}

/// The filters of a chain, with the factors that may scale them.
struct Chain {
    input: Motion,
    filters: Vec<ResponseStage>,
    /// The product of the gains, per SI unit.
    gain: f64,
    /// The product of the normalisation factors, as stated where they are.
    stated_factor: f64,
    /// The same, with each worked out at its stage's gain frequency.
    own_factor: f64,
}

impl Chain {
    fn add(&mut self, stage: Stage) -> Result<(), RowError> {
        if let Some(Filter::Polynomial(terms)) = &stage.filter {
            // The polynomial gives the input from the output.
            let [_, slope] = terms[..] else {
                return Err(RowError::new("a polynomial stage is not linear"));
            };
            self.gain /= slope;
            return Ok(());
        }
        self.gain *= stage.gain.filter(|&gain| gain != 0.0).unwrap_or(1.0);
        let Some(filter) = &stage.filter else { return Ok(()) };
        let Some(built) = filter.build(stage.input_rate_hz, stage.correction_s.unwrap_or(0.0))?
        else {
            return Ok(());
        };
        let stated = filter.stated_factor();
        let gain_hz = stage.gain_hz.or(stated.and_then(|it| it.1)).unwrap_or(0.0);
        let mut at_gain = size(&built, gain_hz);
        // To scale a FIR stage up at a notch or in its stop band would spoil its pass band.
        if is_fir(&built) && at_gain < PASS_BAND * size(&built, 0.0) {
            at_gain = size(&built, 0.0);
        }
        let own = if at_gain.is_normal() && at_gain > filter.least_size() {
            stated.map_or(1.0, |it| it.0.signum()) / at_gain
        } else {
            stated.map_or(1.0, |it| it.0)
        };
        let is_for_gain = |hz: Option<f64>| hz.is_none_or(|hz| hz == gain_hz);
        self.stated_factor *= stated.filter(|it| is_for_gain(it.1)).map_or(own, |it| it.0);
        self.own_factor *= own;
        self.filters.push(built);
        Ok(())
    }

    /// What the filters make of `motion` at `hz`: all of them, and then with each FIR stage that
    /// does not pass this frequency taken in its pass band.
    fn sizes(&self, hz: f64, motion: Motion) -> [f64; 2] {
        let order = self.input.derivatives() - motion.derivatives();
        let mut sizes = [(std::f64::consts::TAU * hz).powi(order); 2];
        for filter in &self.filters {
            let (here, passed) = (size(filter, hz), size(filter, 0.0));
            sizes[0] *= here;
            sizes[1] *= if is_fir(filter) && here < PASS_BAND * passed { passed } else { here };
        }
        sizes
    }

    /// The factor on the filters that agrees with the sensitivity, and any remark on it.
    fn checked_factor(&self, channel: &Channel) -> (f64, Option<String>) {
        let written = self.gain * self.stated_factor;
        // A sensitivity of 1 is what programs write when they know none.
        let stated = sensitivity(channel).filter(|_| channel.sensitivity != Some(1.0));
        let is_normalised = (self.stated_factor / self.own_factor - 1.0).abs() <= TOLERANCE;
        let Some((motion, stated)) = stated else {
            let remark = format!(
                "its stages give {} times their own gains, and no sensitivity says which is right; \
                 they are kept",
                shown(self.stated_factor / self.own_factor)
            );
            return (written, (!is_normalised).then_some(remark));
        };
        let hz = channel.sensitivity_frequency.map_or(0.0, Frequency::as_hz);
        let [whole, passed] = self.sizes(hz, motion);
        let agrees = |value: f64| ((value / stated).abs() - 1.0).abs() <= TOLERANCE;
        let has_frequency = channel.sensitivity_frequency.is_some() && passed.is_normal();
        let ratio = if has_frequency { written * passed } else { self.gain } / stated;

        let (factor, mend) = if agrees(ratio * stated) || has_frequency && agrees(written * whole) {
            (written, None)
        } else if agrees(self.gain) && motion == self.input {
            // Then a normalisation factor is wrong, or the sensitivity is not for its frequency.
            let mend = if is_normalised {
                "it is just the product of their gains, so they are kept"
            } else {
                "it is the product of their gains, so each is normalised anew at its gain's frequency"
            };
            (self.gain * self.own_factor, Some(mend))
        } else if has_frequency || motion == self.input {
            (written / ratio.abs(), Some("they are scaled to it"))
        } else {
            (written, None)
        };
        let mut remarks = Vec::new();
        if let Some(mend) = mend {
            let at = if has_frequency { format!(" at {hz} Hz") } else { String::new() };
            let times = shown(ratio.abs());
            remarks
                .push(format!("its stages give {times} times the stated sensitivity{at}; {mend}"));
        }
        // Only near the Nyquist frequency and past it is a sound filter closed.
        let is_in_band = channel.rate.is_none_or(|rate| hz < BAND_SHARE * rate.as_hz());
        if has_frequency && is_in_band && whole < PASS_BAND * passed && !agrees(factor * whole) {
            let share = shown(whole / passed);
            remarks.push(format!(
                "its FIR stages pass only {share} at {hz} Hz, the frequency of its sensitivity, and \
                 may be faulty; they are normalised at 0 Hz"
            ));
        }
        // A positive sensitivity is often just the size, but a negative one is meant.
        let is_reversed = stated < 0.0 && self.gain > 0.0 && self.stated_factor > 0.0;
        if is_reversed {
            remarks.push(
                "its sensitivity is negative and its gains are not; it is taken as reversed".into(),
            );
        }
        (
            if is_reversed { -factor } else { factor },
            (!remarks.is_empty()).then(|| remarks.join("; ")),
        )
    }
}

fn shown(ratio: f64) -> String {
    if (0.01..1e4).contains(&ratio) { format!("{ratio:.3}") } else { format!("{ratio:.2e}") }
}

fn is_fir(stage: &ResponseStage) -> bool {
    matches!(stage, ResponseStage::Digital { denominator, .. } if denominator.is_empty())
}

/// `None` if there are no stages, or they do not take in ground motion.
fn build(
    channel: &Channel,
    mut stages: Vec<Stage>,
) -> Result<Option<(Response, Option<String>)>, RowError> {
    // A first stage that is only a gain has no units of its own.
    let Some(first) = stages.first() else { return Ok(None) };
    let units = first.input_units.as_deref().or(channel.input_units.as_deref());
    let Some((input, unit)) = units.and_then(|units| Motion::from_unit(units).ok()) else {
        return Ok(None);
    };
    let lacks_gain = |stage: &Stage| {
        stage.gain.is_none_or(|gain| gain == 0.0)
            && !matches!(stage.filter, Some(Filter::Polynomial(_)))
    };
    if sensitivity(channel).is_none() && stages.iter().any(lacks_gain) {
        return Err(RowError::new("a stage has no gain, and the channel no sensitivity"));
    }
    fill_rates(&mut stages, channel.rate);
    let mut chain = Chain {
        input,
        filters: Vec::new(),
        gain: unit.recip(),
        stated_factor: 1.0,
        own_factor: 1.0,
    };
    stages.into_iter().try_for_each(|stage| chain.add(stage))?;
    let (factor, remark) = chain.checked_factor(channel);
    chain.filters.insert(0, ResponseStage::Gain(factor));
    Ok(Some((Response::new(input, chain.filters)?, remark)))
}
