//! Which of the EGF's sensors stands beside each of the mainshock's, and how the two are made alike.

use seis_core::summary::median;
use seis_core::{Angle, ChannelId, Event, Length, Motion, Sensor, SensorPlace, Time, Warning};
use seis_signal::Direction;
use seis_signal::prepare::{
    Calibration, Defect, Feed, Instrument, Instruments, directions, orientation_warning, sensors,
};

use super::Pairing;
use super::component::ChannelPair;
use crate::{Error, Records, listed};

/// Sensors further apart than this stand on different ground, which does not cancel.
const SAME_SITE: Length = Length::m(100.0);
/// The free surface makes a difference of depth count sooner.
const SAME_DEPTH: Length = Length::m(15.0);
/// Peaks grow by between these powers of ten for each unit of magnitude: above both corners, and
/// below them.
const GROWTH_PER_MAGNITUDE: [f64; 2] = [0.5, 1.5];
/// Listed magnitudes and single peaks are uncertain by this factor. The gains of an accelerometer
/// and a seismometer differ by a thousand.
const GROWTH_ERROR: f64 = 3.0;

/// One event's channels.
struct Side<'a> {
    feeds: Vec<Feed<'a>>,
    instruments: Instruments<'a>,
}

impl<'a> Side<'a> {
    fn new(pairing: Pairing<'a>, records: &'a Records, name: &str) -> Self {
        let feeds = Feed::group(records.traces(), name);
        let time = records.event().time.unwrap_or(Time::UNIX_EPOCH);
        Self { instruments: Instruments::of(&feeds, pairing.inventory, time, None), feeds }
    }

    fn sensors(&self, event: &Event, overruled: &mut Vec<String>) -> Vec<Recorder<'a, '_>> {
        let mut recorders = Vec::new();
        for feeds in sensors(&self.feeds) {
            let described: Vec<_> =
                feeds.iter().map(|feed| (feed.id(), self.instruments.sensor(feed.id()))).collect();
            let place = described.iter().find_map(|(_, sensor)| sensor.place);
            let path = event.epicentre.zip(place).map(|(from, to)| from.path_to(to.position));
            let found = directions(&described, path.map(|path| path.back_azimuth), overruled);
            let mut channels = Vec::new();
            for ((feed, (id, sensor)), direction) in feeds.into_iter().zip(described).zip(found) {
                let channel = |instrument| Channel { feed, sensor, instrument, direction };
                channels.extend(self.instruments.get(id).map(channel));
            }
            if let Some(first) = channels.first() {
                recorders.push(Recorder { id: first.feed.id(), place, channels });
            }
        }
        recorders
    }
}

/// One channel of one event.
struct Channel<'a, 'b> {
    feed: &'b Feed<'a>,
    sensor: Sensor<'a>,
    instrument: &'b Instrument,
    direction: Option<Direction>,
}

impl Channel<'_, '_> {
    fn is_known(&self) -> bool {
        self.instrument.calibration() != Calibration::Unknown
    }

    /// Whether an inventory gives its direction, and not just its name.
    fn is_oriented(&self) -> bool {
        self.direction.is_some() && self.sensor.azimuth.or(self.sensor.dip).is_some()
    }

    fn is_vertical(&self) -> Option<bool> {
        let by_dip = || self.sensor.dip.map(|dip| Direction::new(Angle::ZERO, dip).is_steep());
        let is_rotated = matches!(self.feed.id().orientation(), Some('R' | 'T'));
        self.direction.map(Direction::is_steep).or(is_rotated.then_some(false)).or_else(by_dip)
    }
}

/// The channels of one sensor, for one event.
struct Recorder<'a, 'b> {
    /// That of its first channel.
    id: &'a ChannelId,
    place: Option<SensorPlace>,
    channels: Vec<Channel<'a, 'b>>,
}

fn is_same(first: &str, second: &str) -> bool {
    first.trim_matches('-').eq_ignore_ascii_case(second.trim_matches('-'))
}

impl<'a> Recorder<'a, '_> {
    fn name(&self) -> ChannelId {
        self.id.with_orientation('?')
    }

    fn motion(&self) -> Motion {
        self.channels[0].instrument.motion()
    }

    fn is_at_station_of(&self, other: &Self) -> bool {
        self.id.is_at_station_of(other.id)
    }

    fn has_codes_of(&self, other: &Self) -> bool {
        let shares = |ours: &Channel<'_, '_>| {
            other.channels.iter().any(|it| is_same(&it.feed.id().channel, &ours.feed.id().channel))
        };
        self.is_at_station_of(other)
            && is_same(&self.id.location, &other.id.location)
            && (is_same(&self.name().channel, &other.name().channel)
                || self.channels.iter().any(shares))
    }

    /// How far apart the two stand, if that is too far.
    fn parted_from(&self, other: &Self) -> Option<Length> {
        let (ours, theirs) = (self.place?, other.place?);
        let across = ours.position.path_to(theirs.position).distance;
        let down = Length::m((ours.burial - theirs.burial).as_m().abs());
        (across > SAME_SITE || down > SAME_DEPTH)
            .then(|| Length::m(across.as_m().hypot(down.as_m())))
    }

    fn is_clipped(&self, full_scale_counts: f64) -> bool {
        self.channels.iter().any(|Channel { feed, .. }| {
            let finding = feed.screen(feed.start(), feed.end(), full_scale_counts).err();
            finding.is_some_and(|finding| finding.defect == Defect::Clipped)
        })
    }

    /// The weighted channels of this sensor that give the direction of `wanted`.
    fn along(&self, wanted: &Channel<'_, '_>) -> Option<Vec<(&Channel<'a, '_>, f64)>> {
        let code = |channel: &Channel<'_, '_>| channel.feed.id().channel.to_ascii_uppercase();
        let namesake = self.channels.iter().find(|channel| match code(wanted).len() {
            3 => channel.feed.id().orientation() == wanted.feed.id().orientation(),
            _ => code(channel) == code(wanted),
        });
        if let Some(channel) = namesake.filter(|it| !(it.is_oriented() && wanted.is_oriented())) {
            return Some(vec![(channel, 1.0)]);
        }
        let (channels, known): (Vec<_>, Vec<_>) =
            self.channels.iter().filter_map(|it| Some((it, it.direction?))).unzip();
        let weights = wanted.direction?.weights(&known)?;
        Some(weights.into_iter().map(|(index, weight)| (channels[index], weight)).collect())
    }
}

/// How the instruments of two channels are related.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Likeness {
    /// Both are known, or the channel is the same and nothing speaks of a change.
    Known,
    /// One is not known, but the codes are those of one kind of sensor.
    AssumedSame,
    /// Their kinds differ. Each is taken as flat, with the same gain.
    AssumedGain,
    /// A short-period sensor has no usual shape.
    Missing,
}

/// The likeness of two channels, and the instruments that they are taken to have.
fn instruments(main: &Channel<'_, '_>, egf: &Channel<'_, '_>) -> (Likeness, [Instrument; 2]) {
    let own = [main.instrument, egf.instrument];
    let has = |calibration| own.iter().any(|it| it.calibration() == calibration);
    let is_same_band = own[0].is_short_period() == own[1].is_short_period();
    let is_same_kind = is_same_band && own[0].motion() == own[1].motion();
    if main.is_known() && egf.is_known() {
        let lacks_shape =
            |it: &&Instrument| it.is_short_period() && it.calibration() == Calibration::Sensitivity;
        let is_missing = !is_same_band && own.iter().any(lacks_shape);
        return (
            if is_missing { Likeness::Missing } else { Likeness::Known },
            own.map(Clone::clone),
        );
    }
    let known = if main.is_known() { main.instrument } else { egf.instrument };
    let (ours, theirs) = (main.feed.id(), egf.feed.id());
    let is_same_code = is_same(&ours.channel, &theirs.channel);
    if (is_same_kind || is_same_code) && !has(Calibration::Unit) {
        let is_unchanged = is_same_code
            && is_same(&ours.location, &theirs.location)
            && known.calibration() == Calibration::Unknown;
        let likeness = if is_unchanged { Likeness::Known } else { Likeness::AssumedSame };
        return (likeness, [known.clone(), known.clone()]);
    }
    let nominal = |it: &Instrument| {
        if it.calibration() == Calibration::Unit { it.clone() } else { it.nominal() }
    };
    let is_shaped =
        own.iter().any(|it| it.is_short_period() && it.calibration() != Calibration::Unit);
    (if is_shaped { Likeness::Missing } else { Likeness::AssumedGain }, own.map(nominal))
}

/// `feed` as the `common` instrument would have recorded it, and the factor that undoes its gain.
fn through<'a>(
    feed: &Feed<'a>,
    own: &Instrument,
    common: &Instrument,
) -> Result<(Feed<'a>, f64), Error> {
    let lacks_shape = [own, common].iter().any(|it| it.calibration() == Calibration::Sensitivity);
    if lacks_shape
        && own.motion() == common.motion()
        && own.is_short_period() == common.is_short_period()
    {
        return Ok((feed.clone(), own.gain().recip()));
    }
    Ok(match own.scale_to(common) {
        Some(scale) => (feed.clone(), scale / common.gain()),
        None => (feed.through(own, common)?, common.gain().recip()),
    })
}

/// The pair that `main` makes with the weighted `parts` of the EGF's sensor.
fn channel_pair<'a>(
    main: &Channel<'a, '_>,
    parts: &[(&Channel<'a, '_>, f64)],
    place: Option<SensorPlace>,
) -> Result<(Likeness, ChannelPair<'a>), Error> {
    let (likeness, [own, first]) = instruments(main, parts[0].0);
    let common = if first.is_broader_than(&own) { first } else { own.clone() };
    let mut egf = Vec::new();
    for (part, weight) in parts {
        let (feed, factor) = through(part.feed, &instruments(main, part).1[1], &common)?;
        egf.push((feed, weight * factor));
    }
    let pair = ChannelPair {
        id: main.feed.id(),
        feeds: [vec![through(main.feed, &own, &common)?], egf],
        place,
        direction: main.direction,
        is_vertical: main.is_vertical(),
        instrument: common,
    };
    Ok((likeness, pair))
}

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
