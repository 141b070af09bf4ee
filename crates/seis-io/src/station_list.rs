use std::collections::HashMap;
use std::path::Path;

use seis_core::{Channel, Epoch, Station};

use crate::loaded::Notes;

/// Listings of one name within this distance, in m, are one site.
const SAME_SITE_M: f64 = 10.0;

/// Gathers the rows, epochs or files of each station into one entry per site.
#[derive(Default)]
pub(crate) struct StationList {
    stations: Vec<Station>,
    sites: HashMap<(String, [u64; 4]), usize>,
}

/// The depth that tells two listings apart: channels carry their own.
fn lone_burial_m(station: &Station) -> f64 {
    if station.channels.is_empty() { station.burial.as_m() } else { 0.0 }
}

fn apart_m(first: &Station, other: &Station) -> f64 {
    let level_m = first.position.path_to(other.position).distance.as_m();
    let is_lone = first.channels.is_empty() && other.channels.is_empty();
    let burial_m = if is_lone { (first.burial - other.burial).as_m() } else { 0.0 };
    level_m.hypot((first.elevation - other.elevation).as_m() - burial_m)
}

fn merge(known: &mut Station, mut station: Station) {
    // Each channel keeps the depth of the listing that it came with.
    if station.burial != known.burial {
        for site in [&mut *known, &mut station] {
            for channel in &mut site.channels {
                channel.burial.get_or_insert(site.burial);
            }
        }
    }
    // A listing with neither dates nor channels holds at all times.
    let is_undated = |site: &Station| site.epochs.is_empty() && site.channels.is_empty();
    if is_undated(known) && !station.epochs.is_empty()
        || is_undated(&station) && !known.epochs.is_empty()
    {
        station.epochs.push(Epoch::default());
    }
    known.epochs.append(&mut station.epochs);
    for channel in station.channels {
        if known.channels.last() != Some(&channel) {
            known.channels.push(channel);
        }
    }
}

/// Whether dates or channel codes say which of two sites a pick belongs to. A doubt that is left
/// is reported when the pick is looked up.
fn can_be_told_apart(first: &Station, other: &Station) -> bool {
    let is_dated = |site: &Station| {
        !site.epochs.is_empty() || site.channels.iter().any(|it| it.epoch() != Epoch::default())
    };
    let is_new = |channel: &Channel| {
        !first.channels.iter().any(|it| it.location == channel.location && it.code == channel.code)
    };
    is_dated(first) && is_dated(other)
        || !first.channels.is_empty() && other.channels.first().is_some_and(is_new)
}

impl StationList {
    pub(crate) fn add(&mut self, station: Station) {
        let (north, east) = (station.position.latitude_deg(), station.position.longitude_deg());
        let site = [north, east, station.elevation.as_m(), lone_burial_m(&station)];
        let key = (station.name().to_ascii_uppercase(), site.map(f64::to_bits));
        let index = *self.sites.entry(key).or_insert(self.stations.len());
        match self.stations.get_mut(index) {
            Some(known) => merge(known, station),
            None => self.stations.push(station),
        }
    }

    /// One station for each place that was listed.
    pub(crate) fn into_sites(mut self) -> Vec<Station> {
        for station in &mut self.stations {
            station.epochs.sort();
            station.epochs.dedup();
        }
        self.stations
    }

    /// Sites of one name within 10 m of each other become one station. Those further apart stay
    /// separate, with a warning if nothing tells which is meant.
    pub(crate) fn finish(self, path: &Path, notes: &mut Notes) -> Vec<Station> {
        let mut stations: Vec<Station> = Vec::new();
        let mut first_sites: HashMap<String, usize> = HashMap::new();
        for station in self.stations {
            let name = station.name();
            let index = *first_sites.entry(name.to_ascii_uppercase()).or_insert(stations.len());
            if let Some(first) = stations.get_mut(index) {
                let apart_m = apart_m(first, &station);
                if apart_m <= SAME_SITE_M {
                    merge(first, station);
                    continue;
                }
                if !can_be_told_apart(first, &station) {
                    notes.each("station_moved", || {
                        format!(
                            "{}: {name} is listed at two sites {apart_m:.0} m apart, with no dates \
                             to tell them apart; both are kept, and a search by name finds the first",
                            path.display()
                        )
                    });
                }
            }
            stations.push(station);
        }
        Self { stations, ..Self::default() }.into_sites()
    }
}
