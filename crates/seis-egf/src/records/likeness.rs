//! Two events' channels, seen through one instrument.

use seis_core::SensorPlace;
use seis_signal::prepare::{Calibration, Feed, Instrument};

use super::component::ChannelPair;
use super::recorder::{Channel, is_same};
use crate::Error;

/// How the instruments of two channels are related.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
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
pub(super) fn channel_pair<'a>(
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
