//! A channel's orientation and response.

use nalgebra::ComplexField;

use super::codes::Codes;
use super::listing::{Item, Listing, preferred};
use super::{Doubt, Sensor};
use crate::{Angle, Channel, Frequency, Response, Time};

/// Gains further apart than this are two responses. It is evalresp's tolerance too.
const SAME_GAIN: f64 = 1.05;
/// Orientations are seldom known better than this.
const SAME_DIRECTION: Angle = Angle::degrees(5.0);
/// Where two responses are compared if neither states a frequency.
const USUAL_FREQUENCY: Frequency = Frequency::hz(1.0);
/// Below this share of the sampling rate, anti-alias filters pass all, so that a response with
/// them equals one without.
const PASSED_SHARE: f64 = 0.2;

/// The epochs of one channel that state some fact.
struct Stating<'a> {
    /// Those that hold the time, each with its start.
    active: Vec<(&'a Channel, Option<Time>)>,
    is_ever_stated: bool,
    is_location_assumed: bool,
}

impl<'a> Stating<'a> {
    fn of(
        listing: &Listing<'a>,
        codes: Codes<'_>,
        time: Time,
        states: impl Fn(&Channel) -> bool,
    ) -> Self {
        let is_stating = |channel: &&Channel| codes.is_channel(channel) && states(channel);
        let other = codes.other_location(listing.channels().filter(is_stating));
        let is_ours = |channel: &&Channel| {
            is_stating(channel) && (other.is_some() || codes.has_location_of(channel))
        };
        let ours = |item: Item<'a>| Some((item.channel.filter(is_ours)?, item.start(time)));
        Self {
            active: listing.active(time).into_iter().filter_map(ours).collect(),
            is_ever_stated: listing.channels().any(|channel| is_ours(&channel)),
            is_location_assumed: other.is_some(),
        }
    }

    fn best(&self, has: impl Fn(&Channel) -> bool) -> Option<&'a Channel> {
        let having = self.active.iter().filter(|epoch| has(epoch.0));
        preferred(having, |epoch| epoch.1).map(|epoch| epoch.0)
    }
}

pub(super) fn orient(sensor: &mut Sensor<'_>, listing: &Listing<'_>, codes: Codes<'_>, time: Time) {
    let stating = Stating::of(listing, codes, time, |it| it.azimuth.or(it.dip).is_some());
    sensor.azimuth = stating.best(|it| it.azimuth.is_some()).and_then(|it| it.azimuth);
    sensor.dip = stating.best(|it| it.dip.is_some()).and_then(|it| it.dip);

    let between = |first: Option<Angle>, second: Option<Angle>| {
        first.zip(second).map_or(0.0, |(a, b)| (a - b).wrapped_signed().as_degrees().abs())
    };
    // The azimuth of a vertical channel means nothing.
    let level = sensor.dip.map_or(1.0, |dip| dip.sin_cos().1.abs());
    let mut degrees = 0f64;
    for (other, _) in &stating.active {
        degrees = degrees.max(between(sensor.dip, other.dip));
        degrees = degrees.max(level * between(sensor.azimuth, other.azimuth));
    }
    let apart = Angle::degrees(degrees);
    sensor.orientation_doubt =
        (apart > SAME_DIRECTION).then_some(Doubt::OrientationsDisagree { apart });
}

pub(super) fn calibrate<'a>(
    sensor: &mut Sensor<'a>,
    listing: &Listing<'a>,
    codes: Codes<'_>,
    time: Time,
) {
    let stating =
        Stating::of(listing, codes, time, |it| it.response.is_some() || it.sensitivity.is_some());
    sensor.calibration = stating
        .best(|it| it.response.as_ref().is_some_and(|response| !response.is_flat()))
        .or_else(|| stating.best(|it| it.response.is_some()))
        .or_else(|| stating.best(|_| true));
    let Some(chosen) = sensor.calibration.filter(|it| it.response.is_some()) else {
        let is_outside = stating.is_ever_stated && stating.active.is_empty();
        sensor.response_doubt =
            Some(if is_outside { Doubt::ResponseOutsideEpochs } else { Doubt::NoResponse });
        return;
    };
    let ratios = stating.active.iter().filter_map(|other| gain_ratio(chosen, other.0));
    let ratio = ratios.fold(1.0, f64::max);
    sensor.response_doubt = if ratio > SAME_GAIN {
        Some(Doubt::ResponsesDisagree { ratio })
    } else if sensor.response().is_some_and(Response::is_flat) {
        Some(Doubt::FlatResponse)
    } else {
        stating.is_location_assumed.then_some(Doubt::LocationAssumed)
    };
}

/// The greater gain over the lesser, at a frequency that both should pass.
fn gain_ratio(chosen: &Channel, other: &Channel) -> Option<f64> {
    let (first, second) = (chosen.response.as_ref()?, other.response.as_ref()?);
    let above_zero = |frequency: Option<Frequency>| frequency.filter(|&it| it > Frequency::ZERO);
    let stated =
        above_zero(other.sensitivity_frequency).or(above_zero(chosen.sensitivity_frequency));
    let mut hz = stated.unwrap_or(USUAL_FREQUENCY).as_hz();
    if let Some(rate) = above_zero(chosen.rate).or(above_zero(other.rate)) {
        hz = hz.min(PASSED_SHARE * rate.as_hz());
    }
    let gain = |response: &Response| response.at(Frequency::hz(hz), first.input()).modulus();
    let ratio = gain(first) / gain(second);
    Some(ratio.max(ratio.recip()))
}
