use std::collections::HashMap;
use std::path::Path;

use seis_core::Station;

use crate::loaded::Notes;

/// Gathers the rows, epochs or files of each station into one entry per site.
#[derive(Default)]
pub(crate) struct StationList {
    stations: Vec<Station>,
    sites: HashMap<(String, [u64; 3]), usize>,
}

impl StationList {
    pub(crate) fn add(&mut self, station: Station) {
        let position = station.position;
        let site = [position.latitude_deg(), position.longitude_deg(), station.elevation.as_m()];
        let key = (station.name().to_ascii_uppercase(), site.map(f64::to_bits));
        let index = *self.sites.entry(key).or_insert(self.stations.len());
        match self.stations.get_mut(index) {
            Some(known) => {
                for channel in station.channels {
                    if known.channels.last() != Some(&channel) {
                        known.channels.push(channel);
                    }
                }
            }
            None => self.stations.push(station),
        }
    }

    /// Sites of one name within 10 m of each other become one station. Those further apart stay
    /// separate, with a warning.
    pub(crate) fn finish(self, path: &Path, notes: &mut Notes) -> Vec<Station> {
        let mut stations: Vec<Station> = Vec::new();
        let mut first_sites: HashMap<String, usize> = HashMap::new();
        for station in self.stations {
            let name = station.name();
            let index = *first_sites.entry(name.to_ascii_uppercase()).or_insert(stations.len());
            if let Some(first) = stations.get_mut(index) {
                let level_m = first.position.path_to(station.position).distance.as_m();
                let apart_m = level_m.hypot((first.elevation - station.elevation).as_m());
                if apart_m <= 10.0 {
                    first.channels.extend(station.channels);
                    continue;
                }
                notes.each("station_moved", || {
                    format!(
                        "{}: {name} is listed at two sites {apart_m:.0} m apart; both are kept, \
                         and a search by name finds the first",
                        path.display()
                    )
                });
            }
            stations.push(station);
        }
        stations
    }
}
