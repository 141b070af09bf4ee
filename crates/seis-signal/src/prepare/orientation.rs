//! Which channels make one sensor, and which way each points.

use std::collections::BTreeMap;

use seis_core::{Angle, ChannelId, Sensor, Warning};

use super::Feed;
use super::finding::listed;
use crate::Direction;

/// Two horizontals whose azimuths lie within this of one line were never filled in.
const PARALLEL_DEG: f64 = 20.0;
/// A rotated channel's header may give the azimuth at the source, which is this near the radial.
const RADIAL_DEG: f64 = 10.0;

/// The feeds of each sensor: those that share all codes but the last letter. Channels that are not
/// named as in SEED join the sensor at their location, if there is just one.
pub fn sensors<'a, 'b>(feeds: &'b [Feed<'a>]) -> Vec<Vec<&'b Feed<'a>>> {
    let kind = |id: &'a ChannelId| id.channel.get(..2).filter(|_| id.channel.len() == 3);
    let site = |id: &'a ChannelId| (&id.network, &id.station, &id.location);
    let mut kinds: BTreeMap<_, Vec<&str>> = BTreeMap::new();
    for feed in feeds {
        let known = kinds.entry(site(feed.id())).or_default();
        if let Some(kind) = kind(feed.id()).filter(|kind| !known.contains(kind)) {
            known.push(kind);
        }
    }
    let mut sensors: BTreeMap<_, Vec<&Feed<'a>>> = BTreeMap::new();
    for feed in feeds {
        let only = match kinds[&site(feed.id())][..] {
            [kind] => kind,
            _ => "",
        };
        sensors.entry((site(feed.id()), kind(feed.id()).unwrap_or(only))).or_default().push(feed);
    }
    sensors.into_values().collect()
}

/// The direction of each of one sensor's `channels`, or `None` where it is not known.
///
/// The inventory's angles decide, unless they cannot be right for the channel's name. Then the
/// name does, and the channel joins those `overruled`. R and T need the `back_azimuth` to the source.
pub fn directions(
    channels: &[(&ChannelId, Sensor<'_>)],
    back_azimuth: Option<Angle>,
    overruled: &mut Vec<String>,
) -> Vec<Option<Direction>> {
    let letter = |id: &ChannelId| id.orientation().filter(|_| id.channel.len() <= 3);
    let has_vertical = channels.iter().any(|(id, _)| letter(id) == Some('Z'));
    let is_level = |id: &ChannelId| match letter(id) {
        Some('N' | 'E' | 'R' | 'T') => true,
        Some('1' | '2') => has_vertical,
        _ => false,
    };
    let azimuths: Vec<Angle> =
        channels.iter().filter(|it| is_level(it.0)).filter_map(|it| it.1.azimuth).collect();
    let are_unfilled = matches!(azimuths[..], [first, second]
        if (first - second).sin_cos().0.abs() < PARALLEL_DEG.to_radians().sin());

    let direction = |&(id, sensor): &(&ChannelId, Sensor<'_>)| {
        let dip = sensor.dip.filter(|dip| dip.as_degrees().abs() <= 90.0);
        let is_steep = dip.map(|dip| dip.as_degrees().abs() > 45.0);
        let is_impossible = sensor.dip.is_some() && dip.is_none();
        if letter(id) == Some('Z') {
            if is_impossible || is_steep == Some(false) {
                overruled.push(id.to_string());
                return Some(Direction::UP);
            }
            let azimuth = sensor.azimuth.unwrap_or(Angle::ZERO);
            return Some(dip.map_or(Direction::UP, |dip| Direction::new(azimuth, dip)));
        }
        if !is_level(id) {
            let is_upright = dip.is_some_and(|dip| dip.as_degrees().abs() == 90.0);
            let azimuth = sensor.azimuth.or(is_upright.then_some(Angle::ZERO))?;
            return (!is_impossible).then(|| Direction::new(azimuth, dip.unwrap_or(Angle::ZERO)));
        }
        let named = match letter(id) {
            Some('N') => Some(Angle::ZERO),
            Some('E') => Some(Angle::degrees(90.0)),
            Some('R') => back_azimuth.map(|back| back + Angle::degrees(180.0)),
            Some('T') => back_azimuth.map(|back| back + Angle::degrees(270.0)),
            _ => None,
        };
        let is_rotated = matches!(letter(id), Some('R' | 'T'));
        let is_believed =
            |stated: &Angle| !(are_unfilled || (is_rotated && is_stale(*stated, named)));
        let stated = sensor.azimuth.filter(is_believed);
        if is_impossible || is_steep == Some(true) || stated != sensor.azimuth {
            overruled.push(id.to_string());
        }
        let dip = dip.filter(|_| is_steep == Some(false)).unwrap_or(Angle::ZERO);
        Some(Direction::new(stated.or(named)?, dip))
    };
    channels.iter().map(direction).collect()
}

/// The warning for the channels that [`directions`] has `overruled`, if there are any.
pub fn orientation_warning(overruled: &[String]) -> Option<Warning> {
    let message = format!(
        "the stated orientation of these channels contradicts their names, which are followed (SAC's CMPINC is 0 for up and 90 for level, and is no dip): {}",
        listed(overruled)
    );
    (!overruled.is_empty()).then(|| Warning::new("orientation_contradicted", message))
}

/// Whether a rotated channel still carries the azimuth of the north or east one that it replaced.
fn is_stale(stated: Angle, named: Option<Angle>) -> bool {
    let is_aligned =
        |named: Angle| (stated - named).sin_cos().0.abs() < RADIAL_DEG.to_radians().sin();
    [0.0, 90.0].contains(&stated.as_degrees()) && !named.is_none_or(is_aligned)
}
