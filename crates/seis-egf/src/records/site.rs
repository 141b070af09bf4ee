//! The stations and channels that recorded both events.

use std::collections::BTreeMap;

use seis_core::{
    Angle, Channel, ChannelId, Geodesic, Length, Material, Seconds, Station, VelocityModel,
    Warning, Wave,
};
use seis_earth::ray::{Arrival, Path, RayFan};
use seis_signal::rotate_to_radial;

use super::Feed;
use super::component::{ChannelPair, Component};
use crate::{Error, Problem, Records, listed};

/// No crust is thicker, so a ray that stays above this depth is no mantle branch of a far station.
const MAX_CRUST: Length = Length::km(70.0);

/// The events to be paired, and their surroundings. One event alone is paired with itself.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pairing<'a> {
    pub(crate) main: &'a Records,
    pub(crate) egfs: &'a [Records],
    pub(crate) stations: &'a [Station],
    pub(crate) model: &'a VelocityModel,
}

impl<'a> Pairing<'a> {
    pub(crate) fn of(problem: &'a Problem) -> Self {
        Self {
            main: problem.main(),
            egfs: problem.egfs(),
            stations: problem.stations(),
            model: problem.model(),
        }
    }

    pub(crate) fn source_rock(self) -> Material {
        self.model.at(self.main.event().depth.unwrap_or(Length::km(10.0)))
    }
}

/// A station that recorded the mainshock and one EGF.
#[derive(Debug)]
pub(crate) struct Site<'a> {
    pub(crate) network: &'a str,
    pub(crate) code: &'a str,
    /// The index of the EGF.
    pub(crate) egf: usize,
    /// From the mainshock's epicentre, where both places are known.
    pub(crate) path: Option<Geodesic>,
    pub(crate) sensor_depth: Length,
    /// The P and the S rays from the mainshock, earliest first; empty where they are not known.
    rays: [Vec<Arrival>; 2],
    pairs: Vec<ChannelPair<'a>>,
}

impl Site<'_> {
    pub(crate) fn name(&self) -> String {
        if self.network.is_empty() {
            self.code.into()
        } else {
            format!("{}.{}", self.network, self.code)
        }
    }

    /// The first P ray, or else the first S ray.
    pub(crate) fn ray(&self, wave: Wave) -> Option<Arrival> {
        self.rays[usize::from(wave != Wave::P)].first().copied()
    }

    /// The ray that carries the energy of a window which runs for `span` after the first. Waves along
    /// an interface come first but are weak, so it is the most level ray through the crust that
    /// comes in time.
    pub(crate) fn strongest_ray(&self, wave: Wave, span: Seconds) -> Option<Arrival> {
        let first = self.ray(wave)?;
        let is_strong = |ray: &&Arrival| {
            matches!(ray.path, Path::Direct | Path::Turning)
                && ray.deepest < MAX_CRUST
                && ray.time - first.time < span
        };
        let strong = self.rays[usize::from(wave != Wave::P)].iter().filter(is_strong);
        Some(
            strong
                .copied()
                .max_by(|a, b| a.slowness_s_km.total_cmp(&b.slowness_s_km))
                .unwrap_or(first),
        )
    }

    /// Verticals for P, horizontals for S, and each sensor's transverse for Love waves. A channel
    /// of unknown orientation serves P and S, as does any where the preferred kind is missing.
    pub(crate) fn components(&self, wave: Wave) -> Vec<Component<'_>> {
        if wave == Wave::Love {
            return self.transverse();
        }
        let suits = |pair: &ChannelPair<'_>| {
            pair.is_vertical.is_none_or(|is_vertical| is_vertical == (wave == Wave::P))
        };
        let take_any = !self.pairs.iter().any(suits);
        self.all_components()
            .into_iter()
            .filter(|component| take_any || suits(component.parts[0].0))
            .collect()
    }

    /// Every channel.
    pub(super) fn all_components(&self) -> Vec<Component<'_>> {
        self.pairs
            .iter()
            .map(|pair| Component { id: pair.id.clone(), parts: vec![(pair, 1.0)] })
            .collect()
    }

    fn transverse(&self) -> Vec<Component<'_>> {
        let mut sensors: BTreeMap<ChannelId, Vec<&ChannelPair<'_>>> = BTreeMap::new();
        for pair in self.pairs.iter().filter(|pair| pair.is_vertical == Some(false)) {
            sensors.entry(pair.id.with_orientation('T')).or_default().push(pair);
        }
        let rotate = |(id, pairs): (ChannelId, Vec<_>)| {
            if let Some(&rotated) = pairs.iter().find(|pair: &&&ChannelPair<'_>| pair.id == id) {
                return Some(Component { id, parts: vec![(rotated, 1.0)] });
            }
            let [first, second] = pairs[..] else { return None };
            let weights = rotate_to_radial(
                (&[1.0, 0.0], first.azimuth?),
                (&[0.0, 1.0], second.azimuth?),
                self.path?.back_azimuth,
            )
            .ok()?;
            Some(Component {
                id,
                parts: [first, second].into_iter().zip(weights.transverse).collect(),
            })
        };
        sensors.into_iter().filter_map(rotate).collect()
    }
}

fn is_same_channel(first: &ChannelId, second: &ChannelId) -> bool {
    let same = |first: &str, second: &str| first.eq_ignore_ascii_case(second);
    same(&first.station, &second.station)
        && same(&first.channel, &second.channel)
        && same(first.location.trim_matches('-'), second.location.trim_matches('-'))
        && (first.network.is_empty()
            || second.network.is_empty()
            || same(&first.network, &second.network))
}

fn pair<'a>(
    id: &ChannelId,
    main: &Feed<'a>,
    egf: &Feed<'a>,
    stations: &[&'a Station],
) -> ChannelPair<'a> {
    let epoch =
        |feed: &Feed<'_>| stations.iter().find_map(|station| station.channel(id, feed.start()));
    let gain = |feed| {
        epoch(feed)
            .and_then(|channel: &Channel| channel.sensitivity)
            .filter(|gain| gain.is_normal())
    };
    let (main_gain, egf_gain) = gain(main).zip(gain(egf)).unwrap_or((1.0, 1.0));
    let (is_vertical, azimuth) = match id.orientation() {
        Some('Z') => (Some(true), None),
        Some('N') => (Some(false), Some(Angle::ZERO)),
        Some('E') => (Some(false), Some(Angle::degrees(90.0))),
        Some('R' | 'T') => (Some(false), None),
        _ => (None, None),
    };
    let listed = epoch(main);
    let units =
        listed.and_then(|channel| channel.input_units.as_deref()).map(str::to_ascii_uppercase);
    ChannelPair {
        id: id.clone(),
        feeds: [(main.clone(), main_gain.recip()), (egf.clone(), egf_gain.recip())],
        is_vertical: listed
            .and_then(|channel| channel.dip)
            .map(|dip| dip.as_degrees().abs() > 45.0)
            .or(is_vertical),
        response: listed.and_then(|channel| channel.response.as_ref()),
        azimuth: listed.and_then(|channel| channel.azimuth).or(azimuth),
        is_acceleration: units.map_or(
            id.channel.get(1..2).is_some_and(|code| code.eq_ignore_ascii_case("N")),
            |units| units.ends_with('2') || units.ends_with("/S/S"),
        ),
    }
}

fn sites_of<'a>(
    pairing: Pairing<'a>,
    index: usize,
    egf: &'a Records,
    warnings: &mut Vec<Warning>,
) -> Vec<Site<'a>> {
    let event = pairing.main.event();
    let main_feeds = Feed::group(pairing.main.traces(), "the mainshock");
    let mut egf_feeds = Feed::group(egf.traces(), "the EGF");
    let mut sites: Vec<Site<'a>> = Vec::new();
    let mut unpaired = Vec::new();
    for (&id, main_feed) in &main_feeds {
        let partner = egf_feeds.keys().copied().find(|other| is_same_channel(id, other));
        let Some(egf_feed) = partner.and_then(|partner| egf_feeds.remove(partner)) else {
            unpaired.push(id);
            continue;
        };
        let stations: Vec<&Station> = pairing
            .stations
            .iter()
            .filter(|station| station.is_named(&id.network, &id.station))
            .collect();
        let pair = pair(id, main_feed, &egf_feed, &stations);
        if let Some(site) =
            sites.last_mut().filter(|site| (site.network, site.code) == (&id.network, &id.station))
        {
            site.pairs.push(pair);
            continue;
        }
        let path = event
            .epicentre
            .zip(stations.first())
            .map(|(epicentre, station)| epicentre.path_to(station.position));
        let mut rays = [Vec::new(), Vec::new()];
        if let (Some(path), Some(depth), Some(station)) = (path, event.depth, stations.first()) {
            let trace = |wave| {
                RayFan::new(pairing.model, wave, depth, station.sensor_depth())?
                    .arrivals(path.distance)
            };
            if let (Ok(p), Ok(s)) = (trace(Wave::P), trace(Wave::S))
                && !(p.is_empty() || s.is_empty())
            {
                rays = [p, s];
            }
        }
        sites.push(Site {
            network: &id.network,
            code: &id.station,
            egf: index,
            path,
            sensor_depth: stations.first().map_or(Length::ZERO, |station| station.sensor_depth()),
            rays,
            pairs: vec![pair],
        });
    }
    unpaired.extend(egf_feeds.keys());
    if !unpaired.is_empty() {
        let message = format!(
            "recorded only one of {} and {}, and so not used: {}",
            event.id,
            egf.event().id,
            listed(unpaired)
        );
        warnings.push(Warning::new("channel_unpaired", message));
    }
    sites
}

/// Pairs the mainshock's channels with each EGF's.
pub(crate) fn pair_sites<'a>(
    pairing: Pairing<'a>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Site<'a>>, Error> {
    let mut sites = Vec::new();
    for (index, egf) in pairing.egfs.iter().enumerate() {
        sites.extend(sites_of(pairing, index, egf, warnings));
    }
    if sites.is_empty() {
        let channels = |records: &Records| listed(records.traces().iter().map(|trace| trace.id()));
        return Err(Error::NoCommonStation {
            main: channels(pairing.main),
            egf: channels(&pairing.egfs[0]),
        });
    }
    let event = pairing.main.event();
    let unplaced: Vec<String> =
        sites.iter().filter(|site| site.path.is_none()).map(Site::name).collect();
    if event.hypocentre().is_none() {
        warnings.push(Warning::new(
            "missing_coordinates",
            format!(
                "event {} has no latitude, longitude or depth, so no ASTF has a direction",
                event.id
            ),
        ));
    } else if !unplaced.is_empty() {
        warnings.push(Warning::new(
            "missing_coordinates",
            format!(
                "these stations have no coordinates, so their ASTFs have no direction: {}",
                listed(unplaced)
            ),
        ));
    }
    Ok(sites)
}
