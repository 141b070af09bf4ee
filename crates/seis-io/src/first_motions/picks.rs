//! First motions that come with arrival times.

use std::collections::HashMap;
use std::path::Path;

use roxmltree::Node;
use seis_core::{Event, Phase, Pick, Wave};

use super::{FirstMotion, FirstMotions, onset_weight};
use crate::Error;
use crate::bulletin::Bulletin;
use crate::loaded::Notes;
use crate::quakeml::{Arrival, events_in, location_code, picks_of, preferred_origin};
use crate::sieve::Sieve;
use crate::table::RowError;
use crate::tables::picks::{onset, polarity};
use crate::xml::{self, attribute, find, number, text};

pub(super) fn bulletin(Bulletin { events, picks, .. }: Bulletin) -> Vec<FirstMotions> {
    let known: HashMap<&str, &Event> =
        events.iter().map(|event| (event.id.as_str(), event)).collect();
    let gather = |picks: &[Pick]| FirstMotions {
        event: known
            .get(picks[0].event.as_str())
            .map_or_else(|| Event::new(&picks[0].event), |&event| event.clone()),
        depth_sd_km: None,
        readings: (picks.iter())
            .filter(|pick| pick.polarity.is_some() && pick.phase.wave() == Some(Wave::P))
            .map(|pick| FirstMotion {
                network: pick.network.clone(),
                station: pick.station.clone(),
                location: pick.location.clone(),
                channel: pick.channel.clone(),
                polarity: pick.polarity,
                weight: onset_weight(pick.onset),
                ..FirstMotion::default()
            })
            .collect(),
    };
    picks.chunk_by(|a, b| a.event == b.event).map(gather).collect()
}

pub(super) fn quakeml(
    path: &Path,
    source: &str,
    notes: &mut Notes,
) -> Result<Vec<FirstMotions>, Error> {
    let document = xml::parse(path, source)?;
    let events = events_in(path, &document, notes)?;
    let (mut sieve, mut found) = (Sieve::new(path, notes), Vec::new());
    for (node, event) in events {
        let readings = picks_of(node).filter_map(|(pick, arrival)| {
            let reading = arrival.and_then(|arrival| reading(pick, arrival));
            sieve.pass("pick", attribute(pick, "publicID"), reading)?
        });
        let depth_sd_m =
            preferred_origin(node).and_then(|origin| number(origin, "depth/uncertainty").ok()?);
        let depth_sd_km = depth_sd_m.map(|m| m / 1e3);
        found.push(FirstMotions { event, depth_sd_km, readings: readings.collect() });
    }
    sieve.finish(found)
}

fn reading(pick: Node<'_, '_>, arrival: Arrival<'_>) -> Result<Option<FirstMotion>, RowError> {
    let phase = arrival.phase(pick);
    let polarity = polarity(text(pick, "polarity").unwrap_or(""))?;
    if polarity.is_none()
        || phase.is_some_and(|name| Phase::from_name(name).wave() != Some(Wave::P))
    {
        return Ok(None);
    }
    let stream = find(pick, "waveformID").ok_or_else(|| RowError::new("it has no station"))?;
    Ok(Some(FirstMotion {
        network: attribute(stream, "networkCode").into(),
        station: attribute(stream, "stationCode").into(),
        location: location_code(stream),
        channel: attribute(stream, "channelCode").into(),
        polarity,
        weight: onset_weight(onset(text(pick, "onset").unwrap_or(""))?),
        azimuth_deg: arrival.azimuth_deg,
        takeoff_deg: arrival.takeoff_deg,
        takeoff_sd_deg: arrival.takeoff_sd_deg,
        distance_km: arrival.distance_km,
        ..FirstMotion::default()
    }))
}
