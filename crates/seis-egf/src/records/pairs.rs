//! Which of the EGF's sensors stands beside each of the mainshock's.

use seis_core::summary::median;
use seis_core::{ChannelId, Event, Motion, Warning};
use seis_signal::prepare::{Calibration, Feed, orientation_warning};

use super::Pairing;
use super::component::ChannelPair;
use super::likeness::{Likeness, channel_pair};
use super::recorder::{Channel, Recorder, Side};
use crate::{Error, Records, listed};

/// Peaks grow by between these powers of ten for each unit of magnitude: above both corners, and
/// below them.
const GROWTH_PER_MAGNITUDE: [f64; 2] = [0.5, 1.5];
/// Listed magnitudes and single peaks are uncertain by this factor. The gains of an accelerometer
/// and a seismometer differ by a thousand.
const GROWTH_ERROR: f64 = 3.0;

/// The EGF's sensor for each of the mainshock's: that of the same codes, or else the likest that is
/// left at the station. An accelerometer hardly records a small event, so it takes the seismometer
/// instead where that did not hold the mainshock, if both responses are known.
fn partners(
    main: &[Recorder<'_, '_>],
    egf: &[Recorder<'_, '_>],
    full_scale_counts: f64,
) -> Vec<Option<usize>> {
    let twin = |ours: &Recorder<'_, '_>| egf.iter().position(|theirs| ours.has_codes_of(theirs));
    let mut partners: Vec<Option<usize>> = main.iter().map(twin).collect();
    let twins = partners.clone();
    let is_known = |it: &Recorder<'_, '_>| it.channels.iter().all(Channel::is_known);
    for (index, ours) in main.iter().enumerate() {
        let here = (0..egf.len()).filter(|&other| ours.is_at_station_of(&egf[other]));
        if twins[index].is_none() {
            let rank = |&other: &usize| {
                let theirs = &egf[other];
                let rate_hz = theirs.channels[0].feed.rate().as_hz() as u64;
                let is_near = ours.parted_from(theirs).is_none();
                (is_near, is_known(theirs), theirs.motion() == Motion::Velocity, rate_hz)
            };
            partners[index] =
                here.clone().filter(|&it| !partners.contains(&Some(it))).max_by_key(rank);
        }
        if ours.motion() == Motion::Acceleration && is_known(ours) {
            let serves = |&other: &usize| {
                let theirs = &egf[other];
                let of_main = twins.iter().position(|&twin| twin == Some(other));
                theirs.motion() == Motion::Velocity
                    && is_known(theirs)
                    && ours.parted_from(theirs).is_none()
                    && of_main.is_none_or(|index| main[index].is_clipped(full_scale_counts))
            };
            partners[index] = here.clone().find(serves).or(partners[index]);
        }
    }
    partners
}

/// Whether the peaks of `pairs` grow from the EGF to the mainshock as their magnitudes allow.
fn is_growth_plausible(pairs: &[ChannelPair<'_>], events: [&Event; 2]) -> bool {
    let times = events.map(|event| event.time);
    let ratios: Vec<f64> = pairs.iter().filter_map(|pair| pair.peak_ratio(times)).collect();
    let [main, egf] = events.map(|event| event.moment_or_magnitude().map(|it| it.as_mw()));
    let Some((growth, (main, egf))) = median(&ratios).zip(main.zip(egf)) else { return false };
    let [least, most] = GROWTH_PER_MAGNITUDE.map(|power| 10f64.powf(power * (main - egf)));
    (least / GROWTH_ERROR..most * GROWTH_ERROR).contains(&growth)
}

/// The channels on which the mainshock can be compared with one EGF.
#[derive(Default)]
pub(super) struct Paired<'a> {
    pub(super) pairs: Vec<ChannelPair<'a>>,
    /// Why sensors that share a station were not paired.
    pub(super) obstacles: Vec<String>,
}

/// Pairs the channels of the mainshock and of `records`, and warns of what is assumed or left over.
pub(super) fn pair_channels<'a>(
    pairing: Pairing<'a>,
    records: &'a Records,
    warnings: &mut Vec<Warning>,
) -> Result<Paired<'a>, Error> {
    let events = [pairing.main.event(), records.event()];
    let sides =
        [Side::new(pairing, pairing.main, "the mainshock"), Side::new(pairing, records, "the EGF")];
    let mut overruled = Vec::new();
    let [main, egf] = sides.each_ref().map(|side| side.sensors(events[0], &mut overruled));

    let (mut paired, mut of_assumed_gain) = (Paired::default(), Vec::new());
    let mut unknown: Vec<(Likeness, ChannelId)> = Vec::new();
    let mut used: [Vec<&ChannelId>; 2] = Default::default();
    for (ours, partner) in main.iter().zip(partners(&main, &egf, pairing.full_scale_counts)) {
        let Some(theirs) = partner.map(|index| &egf[index]) else { continue };
        if let Some(apart) = ours.parted_from(theirs) {
            let (ours, theirs, apart) = (ours.name(), theirs.name(), apart.as_m());
            paired.obstacles.push(format!(
                "{ours} of the mainshock stands {apart:.0} m from {theirs} of the EGF"
            ));
            continue;
        }
        for channel in &ours.channels {
            let Some(parts) = theirs.along(channel) else { continue };
            let (likeness, pair) = channel_pair(channel, &parts, ours.place)?;
            used[0].push(pair.id);
            used[1].extend(parts.iter().map(|part| part.0.feed.id()));
            let lacking =
                |it: &&Channel<'_, '_>| it.instrument.calibration() > Calibration::Response;
            for channel in [channel, parts[0].0].into_iter().filter(lacking) {
                if likeness == Likeness::Missing || !channel.is_known() {
                    unknown.push((likeness, channel.feed.id().with_orientation('?')));
                }
            }
            match likeness {
                Likeness::Known | Likeness::AssumedSame => paired.pairs.push(pair),
                Likeness::AssumedGain => of_assumed_gain.push(pair),
                Likeness::Missing => {}
            }
        }
    }

    // A guessed gain must not move a moment ratio that other stations give.
    let takes_guess = paired.pairs.is_empty() && is_growth_plausible(&of_assumed_gain, events);
    if takes_guess {
        paired.pairs = of_assumed_gain;
    }
    let named = |kinds: &[Likeness]| {
        let ids = unknown.iter().filter(|it| kinds.contains(&it.0)).map(|it| &it.1);
        Some(listed(ids)).filter(|names| !names.is_empty())
    };
    let mut found = Vec::from_iter(orientation_warning(&overruled));
    if let Some(names) = named(&[Likeness::AssumedSame]) {
        let message = format!(
            "no response is known for {names} at the time of one event, so both are taken to have had the same instrument; if they did not, the ratio is wrong: give the responses"
        );
        found.push(Warning::new("instrument_assumed", message));
    }
    let mut missing = vec![Likeness::Missing, Likeness::AssumedGain];
    if let Some(names) = named(&[Likeness::AssumedGain]).filter(|_| takes_guess) {
        missing.pop();
        let message = format!(
            "the events are on different kinds of sensor, and no response is known for {names}; the sensors are taken as flat and of equal gain, which the listed magnitudes allow. The moment ratio is only as right as that: give the responses"
        );
        found.push(Warning::new("gain_assumed", message));
    }
    if let Some(names) = named(&missing) {
        paired.obstacles.push(format!(
            "the events are on different kinds of sensor, and the response is missing for {names}"
        ));
    }
    if !paired.pairs.is_empty() {
        found.extend(
            paired
                .obstacles
                .iter()
                .map(|it| Warning::new("sensors_unlike", format!("{it}, so these are not used"))),
        );
    }
    let mut unpaired = Vec::new();
    for (side, used) in sides.iter().zip(&used) {
        found.extend(side.instruments.inventory_warnings(|id| used.contains(&id)));
        unpaired.extend(side.feeds.iter().map(Feed::id).filter(|id| !used.contains(id)));
    }
    if !unpaired.is_empty() {
        let message = format!(
            "recorded only one of {} and {}, and so not used: {}",
            events[0].id,
            events[1].id,
            listed(unpaired)
        );
        found.push(Warning::new("channel_unpaired", message));
    }
    for warning in found {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
    Ok(paired)
}
