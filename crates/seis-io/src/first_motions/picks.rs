//! First motions that come with arrival times.

use std::collections::HashMap;
use std::path::Path;

use roxmltree::Node;
use seis_core::{Event, Phase, Wave};

use super::{FirstMotion, FirstMotions, onset_weight};
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::table::RowError;
use crate::tables::picks::{onset, polarity};
use crate::xml::{self, attribute, children, find, number, text};
use crate::{Error, Loaded, TableSettings, read_events, read_picks};

const KM_PER_DEGREE: f64 = 111.194_926_6;

pub(super) fn bulletin(
    path: &Path,
    settings: &TableSettings,
) -> Result<Loaded<Vec<FirstMotions>>, Error> {
    let events = read_events(path, settings).map_or_else(|_| Vec::new(), |read| read.value);
    let known: HashMap<&str, &Event> =
        events.iter().map(|event| (event.id.as_str(), event)).collect();
    Ok(read_picks(path, settings)?.map(|picks| {
        let gather = |picks: &[seis_core::Pick]| FirstMotions {
            event: known
                .get(picks[0].event.as_str())
                .map_or_else(|| Event::new(&picks[0].event), |&event| event.clone()),
            depth_sd_km: None,
            readings: (picks.iter())
                .filter(|pick| pick.polarity.is_some() && pick.phase.wave() == Some(Wave::P))
                .map(|pick| FirstMotion {
                    network: pick.network.clone(),
                    station: pick.station.clone(),
                    channel: pick.channel.clone(),
                    polarity: pick.polarity,
                    weight: onset_weight(pick.onset),
                    ..FirstMotion::default()
                })
                .collect(),
        };
        picks.chunk_by(|a, b| a.event == b.event).map(gather).collect()
    }))
}

pub(super) fn quakeml(
    path: &Path,
    source: &str,
    notes: &mut Notes,
) -> Result<Vec<FirstMotions>, Error> {
    let events = crate::quakeml::events(path, source, notes)?;
    let known: HashMap<&str, &Event> =
        events.iter().map(|event| (event.id.as_str(), event)).collect();
    let (document, mut sieve, mut found) =
        (xml::parse(path, source)?, Sieve::new(path, notes), Vec::new());
    for node in children(document.root_element(), "eventParameters")
        .flat_map(|list| children(list, "event"))
    {
        let Some(&event) = known.get(attribute(node, "publicID")) else { continue };
        let origin = children(node, "origin")
            .find(|&origin| Some(attribute(origin, "publicID")) == text(node, "preferredOriginID"))
            .or_else(|| find(node, "origin"));
        let arrivals: HashMap<&str, Node<'_, '_>> = (origin.into_iter())
            .flat_map(|origin| children(origin, "arrival"))
            .filter_map(|arrival| Some((text(arrival, "pickID")?, arrival)))
            .collect();
        let readings = children(node, "pick").filter_map(|pick| {
            let id = attribute(pick, "publicID");
            sieve.pass("pick", id, reading(pick, arrivals.get(id).copied()))?
        });
        let depth_sd_m = origin.and_then(|origin| number(origin, "depth/uncertainty").ok()?);
        found.push(FirstMotions {
            event: event.clone(),
            depth_sd_km: depth_sd_m.map(|m| m / 1e3),
            readings: readings.collect(),
        });
    }
    sieve.finish(found)
}

fn reading(
    pick: Node<'_, '_>,
    arrival: Option<Node<'_, '_>>,
) -> Result<Option<FirstMotion>, RowError> {
    let phase =
        arrival.and_then(|arrival| text(arrival, "phase")).or_else(|| text(pick, "phaseHint"));
    let polarity = polarity(text(pick, "polarity").unwrap_or(""))?;
    if polarity.is_none()
        || phase.is_some_and(|name| Phase::from_name(name).wave() != Some(Wave::P))
    {
        return Ok(None);
    }
    let stream = find(pick, "waveformID").ok_or_else(|| RowError::new("it has no station"))?;
    let stated = |route| arrival.map_or(Ok(None), |arrival| number(arrival, route));
    Ok(Some(FirstMotion {
        network: attribute(stream, "networkCode").into(),
        station: attribute(stream, "stationCode").into(),
        channel: attribute(stream, "channelCode").into(),
        polarity,
        weight: onset_weight(onset(text(pick, "onset").unwrap_or(""))?),
        azimuth_deg: stated("azimuth")?,
        takeoff_deg: stated("takeoffAngle/value")?,
        takeoff_sd_deg: stated("takeoffAngle/uncertainty")?,
        distance_km: stated("distance")?.map(|degrees| degrees * KM_PER_DEGREE),
        ..FirstMotion::default()
    }))
}
