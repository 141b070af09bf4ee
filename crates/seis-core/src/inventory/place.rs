//! Where a sensor is.

use super::codes::{Codes, plain_location};
use super::listing::{INSTANT, Item, Listing, preferred};
use super::{Doubt, Sensor};
use crate::{Channel, Epoch, GeoPoint, Length, Station, Time};

/// Sensors this close share a vault: a P wave passes both within a few milliseconds.
const SAME_PLACE: Length = Length::m(10.0);
/// Two lists of one site differ by this much through rounding: it is 0.001° of latitude.
const SAME_SITE: Length = Length::m(100.0);
/// An elevation this near the ground's is a copy of it, give or take rounding.
const SAME_ELEVATION_M: f64 = 1.0;

/// Where a sensor is.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SensorPlace {
    /// Its latitude and longitude.
    pub position: GeoPoint,
    /// Its depth below sea level.
    pub depth: Length,
    /// Its depth below the ground.
    pub burial: Length,
}

impl SensorPlace {
    /// Whether `other` lies within 10 m, so that the two make one observation of an arrival.
    pub fn is_at(&self, other: &Self) -> bool {
        self.distance_to(other) <= SAME_PLACE
    }

    fn level_distance_to(&self, other: &Self) -> Length {
        if self.position == other.position {
            return Length::ZERO;
        }
        self.position.path_to(other.position).distance
    }

    fn distance_to(&self, other: &Self) -> Length {
        Length::m(self.level_distance_to(other).as_m().hypot((self.depth - other.depth).as_m()))
    }
}

/// A place that some source gives for the codes.
#[derive(Clone, Copy)]
struct Candidate<'a> {
    place: SensorPlace,
    site: Option<(usize, &'a Station)>,
    channel: Option<&'a Channel>,
    start: Option<Time>,
    is_elevation_repeated: bool,
}

fn states_place(channel: &Channel) -> bool {
    channel.position.is_some() || channel.elevation.is_some() || channel.burial.is_some()
}

impl<'a> Candidate<'a> {
    /// `sites` are the station's at this time. The first serves a channel that came without one.
    fn new(item: Item<'a>, sites: &[(usize, &'a Station)], time: Time) -> Option<Self> {
        let (site, channel) = (item.site.or(sites.first().copied()), item.channel);
        let station = site.map(|site| site.1);
        let position = channel.and_then(|it| it.position).or(station.map(|it| it.position))?;
        let burial = channel.and_then(|it| it.burial).or(station.map(|it| it.burial));
        let burial = burial.unwrap_or_default();
        let own = channel.and_then(|it| it.elevation);
        let is_ground = |own: Length| {
            let tolerance = SAME_ELEVATION_M.min(burial.as_m() / 2.0);
            sites.iter().any(|site| (site.1.elevation - own).as_m().abs() < tolerance)
        };
        let is_elevation_repeated = own.is_some_and(is_ground);
        let elevation = match own {
            Some(ground) if is_elevation_repeated => ground - burial,
            Some(own) => own,
            None => station.map_or(Length::ZERO, |it| it.elevation) - burial,
        };
        let place = SensorPlace { position, depth: Length::ZERO - elevation, burial };
        Some(Self { place, site, channel, start: item.start(time), is_elevation_repeated })
    }

    /// Whether it gives the site and says nothing of a depth.
    fn is_site_only(&self) -> bool {
        self.place.burial == Length::ZERO && !self.channel.is_some_and(states_place)
    }

    fn is_other_channel(&self, other: &Self) -> bool {
        self.channel.zip(other.channel).is_some_and(|(a, b)| {
            !a.code.eq_ignore_ascii_case(&b.code)
                || !plain_location(&a.location).eq_ignore_ascii_case(plain_location(&b.location))
        })
    }

    fn is_other_network(&self, other: &Self) -> bool {
        self.site.zip(other.site).is_some_and(|((_, a), (_, b))| !a.is_named(&b.network, &a.code))
    }
}

pub(super) fn fill(sensor: &mut Sensor<'_>, listing: &Listing<'_>, codes: Codes<'_>, time: Time) {
    let mut found = find(listing, codes, time);
    if found.is_none() && listing.items.iter().any(|item| item.site.is_some()) {
        let mut moments = listing.moments_near(time).into_iter();
        // Dates may be so muddled that no moment lies within them.
        let first_site = || {
            let item = listing.items.iter().find(|item| item.site.is_some())?;
            Some((Candidate::new(*item, &[], time)?, None))
        };
        found = moments.find_map(|moment| find(listing, codes, moment)).or_else(first_site).map(
            |(nearest, doubt)| match doubt {
                Some(Doubt::SeveralNetworks) => (nearest, doubt),
                _ => (nearest, Some(Doubt::OutsideEpochs)),
            },
        );
        sensor.valid = Epoch { start: Some(time), end: Some(time + INSTANT) };
    }
    sensor.place = found.map(|(chosen, _)| chosen.place);
    sensor.station = found.and_then(|(chosen, _)| Some(chosen.site?.0));
    sensor.place_doubt = found.map_or(Some(Doubt::UnknownStation), |(_, doubt)| doubt);
}

/// How well a listed channel fits the codes, the best first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Fit {
    Sensor,
    Location,
    ChannelCode,
    Station,
}

fn find<'a>(
    listing: &Listing<'a>,
    codes: Codes<'_>,
    time: Time,
) -> Option<(Candidate<'a>, Option<Doubt>)> {
    let placed = listing.channels().filter(|it| states_place(it) && codes.may_share_sensor(it));
    let other_location = codes.other_location(placed);
    let fit = |channel: &Channel| {
        let has_location = codes.has_location_of(channel)
            || other_location.is_some_and(|code| code == plain_location(&channel.location));
        match (has_location, codes.may_share_sensor(channel)) {
            (true, true) => Fit::Sensor,
            (true, false) if codes.location.is_some_and(|code| !code.is_empty()) => Fit::Location,
            (false, true) => Fit::ChannelCode,
            _ => Fit::Station,
        }
    };

    let mut active = listing.active(time);
    active.retain(|item| item.site.is_some() || item.channel.is_some_and(states_place));
    let sites: Vec<_> =
        active.iter().filter(|item| item.channel.is_none()).filter_map(|item| item.site).collect();
    let channels = || active.iter().filter_map(|item| item.channel);
    let best_fit = channels().map(fit).min();
    // The very component goes before the sensor's others, within one source.
    let has_component = |item: &Item<'a>| {
        let index = |item: &Item<'a>| item.site.map(|site| site.0);
        let of_source = active.iter().filter(|other| index(other) == index(item));
        let mut fitting = of_source.filter_map(|it| it.channel).filter(|it| fit(it) == Fit::Sensor);
        fitting.any(|it| codes.may_be(it))
    };
    let is_candidate = |item: &&Item<'a>| match item.channel {
        Some(it) if Some(fit(it)) != best_fit => false,
        Some(it) => best_fit != Some(Fit::Sensor) || codes.may_be(it) || !has_component(item),
        None => best_fit.is_none() || item.site.is_some_and(|site| site.1.channels.is_empty()),
    };
    let candidate = |item: &Item<'a>| Candidate::new(*item, &sites, time);
    let candidates: Vec<Candidate<'a>> =
        active.iter().filter(is_candidate).filter_map(candidate).collect();
    let (chosen, mut doubt) = choose(candidates)?;

    if best_fit != Some(Fit::Sensor) && doubt != Some(Doubt::SeveralNetworks) {
        let lies_elsewhere = |other: Candidate<'a>| !other.place.is_at(&chosen.place);
        let mut others = active.iter().filter(|item| item.channel.is_some()).filter_map(candidate);
        let mut of_sites = listing.items.iter().filter(|item| item.site.is_some());
        if of_sites.any(|item| item.channel.is_some_and(|it| fit(it) == Fit::Sensor)) {
            doubt = Some(Doubt::OutsideEpochs);
        } else if chosen.channel.is_some()
            && (chosen.place.burial > SAME_PLACE || others.any(lies_elsewhere))
        {
            doubt = Some(Doubt::UnlistedChannel);
        }
    }
    Some((chosen, doubt))
}

fn choose(mut candidates: Vec<Candidate<'_>>) -> Option<(Candidate<'_>, Option<Doubt>)> {
    // A source that knows the sensor's depth goes before one that only knows the site.
    let buried: Vec<SensorPlace> = (candidates.iter())
        .filter(|it| it.channel.is_some() && it.place.burial > Length::ZERO)
        .map(|it| it.place)
        .collect();
    let with_own_depth = |site: &Candidate<'_>| {
        buried.iter().any(|place| place.level_distance_to(&site.place) <= SAME_SITE)
    };
    let knows_depths = |it: &Candidate<'_>| {
        it.site.is_some_and(|site| site.1.channels.iter().any(states_place)) && it.channel.is_some()
    };
    candidates.retain(|it| !it.is_site_only() || knows_depths(it) || !with_own_depth(it));

    let mut chosen = *preferred(&candidates, |it| it.start)?;
    for other in &candidates {
        let is_higher = other.place.depth < chosen.place.depth - SAME_PLACE
            && other.place.level_distance_to(&chosen.place) <= SAME_SITE;
        if is_higher && other.is_other_channel(&chosen) {
            chosen = *other;
        }
    }

    let (mut sensors, mut sources) = (Length::ZERO, Length::ZERO);
    for other in &candidates {
        // A list without elevations has them as zero.
        let has_depths = other.place.depth != Length::ZERO && chosen.place.depth != Length::ZERO
            || !other.is_site_only() && !chosen.is_site_only();
        let level = chosen.place.level_distance_to(&other.place);
        let apart = if has_depths { chosen.place.distance_to(&other.place) } else { level };
        if other.is_other_network(&chosen) && level > SAME_SITE {
            return Some((chosen, Some(Doubt::SeveralNetworks)));
        }
        let is_same_source = other.site.map(|it| it.0) == chosen.site.map(|it| it.0);
        let (farthest, apart) = if !other.is_other_channel(&chosen) {
            (&mut sources, apart)
        } else if is_same_source {
            (&mut sensors, chosen.place.distance_to(&other.place))
        } else if other.is_site_only() == chosen.is_site_only() {
            (&mut sensors, apart)
        } else {
            (&mut sources, apart)
        };
        if apart > *farthest {
            *farthest = apart;
        }
    }
    let burial = chosen.place.burial;
    let doubt = if sources > SAME_SITE {
        Some(Doubt::PlacesDisagree { apart: sources })
    } else if sensors > SAME_PLACE {
        Some(Doubt::SeveralSensors { apart: sensors })
    } else {
        (chosen.is_elevation_repeated && burial > SAME_PLACE)
            .then_some(Doubt::ElevationRepeated { burial })
    };
    Some((chosen, doubt))
}
