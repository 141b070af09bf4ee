//! The stations and channels that recorded both events.

use std::collections::BTreeMap;

use seis_core::{
    ChannelId, Geodesic, Inventory, Length, Material, Seconds, Time, VelocityModel, Warning, Wave,
};
use seis_earth::ray::{Arrival, Path, RayFan};
use seis_signal::{Direction, prepare};

use super::component::{ChannelPair, Component};
use super::pairs::pair_channels;
use crate::{Error, Problem, Records, listed};

/// No crust is thicker, so a ray that stays above this depth is no mantle branch of a far station.
const MAX_CRUST: Length = Length::km(70.0);

/// The events to be paired, and their surroundings.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pairing<'a> {
    pub(crate) main: &'a Records,
    pub(crate) egfs: &'a [Records],
    pub(crate) inventory: &'a Inventory,
    /// The digitisers' limit.
    pub(crate) full_scale_counts: f64,
    pub(crate) model: &'a VelocityModel,
}

impl<'a> Pairing<'a> {
    pub(crate) fn of(problem: &'a Problem) -> Self {
        Self {
            main: problem.main(),
            egfs: problem.egfs(),
            inventory: problem.inventory(),
            full_scale_counts: prepare::Settings::default().full_scale_counts,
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

    /// The mainshock's peak over the EGF's on each channel, from their origin `times` on.
    pub(crate) fn peak_ratios(&self, times: [Option<Time>; 2]) -> impl Iterator<Item = f64> {
        self.pairs.iter().filter_map(move |pair| pair.peak_ratio(times))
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
            .map(|pair| Component {
                id: pair.id.clone(),
                parts: vec![(pair, 1.0)],
                is_rotated: false,
            })
            .collect()
    }

    fn transverse(&self) -> Vec<Component<'_>> {
        let mut sensors: BTreeMap<ChannelId, Vec<&ChannelPair<'_>>> = BTreeMap::new();
        for pair in self.pairs.iter().filter(|pair| pair.is_vertical == Some(false)) {
            sensors.entry(pair.id.with_orientation('T')).or_default().push(pair);
        }
        let rotate = |(id, pairs): (ChannelId, Vec<_>)| {
            if let Some(&own) = pairs.iter().find(|pair: &&&ChannelPair<'_>| *pair.id == id) {
                return Some(Component { id, parts: vec![(own, 1.0)], is_rotated: false });
            }
            let (pairs, known): (Vec<_>, Vec<_>) =
                pairs.into_iter().filter_map(|pair| Some((pair, pair.direction?))).unzip();
            let weights = Direction::transverse(self.path?.back_azimuth).weights(&known)?;
            let parts = weights.into_iter().map(|(index, weight)| (pairs[index], weight)).collect();
            Some(Component { id, parts, is_rotated: true })
        };
        sensors.into_iter().filter_map(rotate).collect()
    }
}

/// The sites of the `pairs` of one EGF, which come station by station.
fn sites_of<'a>(pairing: Pairing<'a>, egf: usize, pairs: Vec<ChannelPair<'a>>) -> Vec<Site<'a>> {
    let event = pairing.main.event();
    let mut sites: Vec<Site<'a>> = Vec::new();
    for pair in pairs {
        let (id, place) = (pair.id, pair.place);
        if let Some(site) =
            sites.last_mut().filter(|site| (site.network, site.code) == (&id.network, &id.station))
        {
            site.pairs.push(pair);
            continue;
        }
        let path = event.epicentre.zip(place).map(|(from, to)| from.path_to(to.position));
        let mut rays = [Vec::new(), Vec::new()];
        if let (Some(path), Some(depth), Some(place)) = (path, event.depth, place) {
            let trace = |wave| {
                RayFan::new(pairing.model, wave, depth, place.depth)?.arrivals(path.distance)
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
            egf,
            path,

            rays,
            pairs: vec![pair],
        });
    }
    sites
}

/// Pairs the mainshock's channels with each EGF's.
pub(crate) fn pair_sites<'a>(
    pairing: Pairing<'a>,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Site<'a>>, Error> {
    let (mut sites, mut obstacles) = (Vec::new(), Vec::new());
    for (index, egf) in pairing.egfs.iter().enumerate() {
        let paired = pair_channels(pairing, egf, warnings)?;
        sites.extend(sites_of(pairing, index, paired.pairs));
        obstacles.extend(paired.obstacles);
    }
    if sites.is_empty() && !obstacles.is_empty() {
        return Err(Error::UnlikeSensors(obstacles[..obstacles.len().min(3)].join("; ")));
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
