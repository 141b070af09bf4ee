//! QuakeML 1.0 to 1.2. Of several origins, magnitudes or mechanisms the preferred one is taken,
//! else the first.

pub(crate) mod mechanisms;
pub(crate) mod write;

use std::collections::HashMap;
use std::path::Path;

use roxmltree::{Document, Node};
use seis_core::{
    Angle, Event, FaultPlane, Length, LocationQuality, Magnitude, Moment, Phase, Pick, Seconds,
    check,
};

use crate::Error;
use crate::fields::point;
use crate::limits::Limit;
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::table::RowError;
use crate::tables::picks::{onset, polarity};
use crate::xml::{self, attribute, children, find, number, text};

/// QuakeML gives distances in degrees, on a sphere of 6371 km.
const KM_PER_DEGREE: f64 = 111.194_926_6;

pub(crate) fn events(path: &Path, text: &str, notes: &mut Notes) -> Result<Vec<Event>, Error> {
    let document = xml::parse(path, text)?;
    Ok(events_in(path, &document, notes)?.into_iter().map(|found| found.1).collect())
}

/// Each event that can be read, with its element.
pub(crate) fn events_in<'a>(
    path: &Path,
    document: &'a Document<'a>,
    notes: &mut Notes,
) -> Result<Vec<(Node<'a, 'a>, Event)>, Error> {
    let mut sieve = Sieve::new(path, notes);
    let events = event_nodes(document)
        .filter_map(|node| {
            Some((node, sieve.pass("event", attribute(node, "publicID"), event(node))?))
        })
        .collect();
    let events = sieve.finish(events)?;
    for node in event_nodes(document) {
        if let Some(second) = preferred_second_plane(node) {
            notes.once("second_plane_preferred", || {
                let (path, id) = (path.display(), attribute(node, "publicID"));
                format!("{path}: the first nodal plane of {id} is read, but the file takes the second ({second}) for the fault")
            });
        }
    }
    Ok(events)
}

pub(crate) fn picks(path: &Path, source: &str, notes: &mut Notes) -> Result<Vec<Pick>, Error> {
    let (document, mut sieve) = (xml::parse(path, source)?, Sieve::new(path, notes));
    let mut picks = Vec::new();
    for event in event_nodes(&document) {
        let Some(name) = sieve.pass("event", attribute(event, "publicID"), id(event)) else {
            continue;
        };
        for (node, arrival) in picks_of(event) {
            let pick = arrival.and_then(|arrival| pick(name, node, arrival));
            picks.extend(sieve.pass("pick", attribute(node, "publicID"), pick));
        }
    }
    sieve.finish(picks)
}

fn event_nodes<'a>(document: &'a Document<'a>) -> impl Iterator<Item = Node<'a, 'a>> {
    children(document.root_element(), "eventParameters").flat_map(|list| children(list, "event"))
}

fn preferred<'a>(event: Node<'a, 'a>, name: &'a str, pointer: &'a str) -> Option<Node<'a, 'a>> {
    let wanted = text(event, pointer);
    children(event, name)
        .find(|&node| Some(attribute(node, "publicID")) == wanted)
        .or_else(|| find(event, name))
}

pub(crate) fn preferred_origin<'a>(event: Node<'a, 'a>) -> Option<Node<'a, 'a>> {
    preferred(event, "origin", "preferredOriginID")
}

/// What an origin says of a pick.
#[derive(Clone, Copy, Default)]
pub(crate) struct Arrival<'a> {
    phase: Option<&'a str>,
    weight: Option<f64>,
    pub(crate) azimuth_deg: Option<f64>,
    pub(crate) takeoff_deg: Option<f64>,
    pub(crate) takeoff_sd_deg: Option<f64>,
    pub(crate) distance_km: Option<f64>,
}

impl<'a> Arrival<'a> {
    fn new(node: Node<'a, 'a>) -> Result<Self, RowError> {
        let phase = text(node, "phase");
        Limit::IdBytes.check_item(phase.map_or(0, str::len))?;
        Ok(Self {
            phase,
            weight: number(node, "timeWeight")?,
            azimuth_deg: number(node, "azimuth")?,
            takeoff_deg: number(node, "takeoffAngle/value")?,
            takeoff_sd_deg: number(node, "takeoffAngle/uncertainty")?,
            distance_km: number(node, "distance")?.map(|degrees| degrees * KM_PER_DEGREE),
        })
    }

    /// The name that it gives to `pick`, else the pick's own.
    pub(crate) fn phase(self, pick: Node<'a, 'a>) -> Option<&'a str> {
        self.phase.or_else(|| text(pick, "phaseHint"))
    }
}

/// Each pick of an event, with its arrival in the preferred origin. Arrivals are read once, since
/// any number of picks may claim the same one.
pub(crate) fn picks_of<'a>(
    event: Node<'a, 'a>,
) -> impl Iterator<Item = (Node<'a, 'a>, Result<Arrival<'a>, RowError>)> {
    let arrivals: HashMap<&str, _> = (preferred_origin(event).into_iter())
        .flat_map(|origin| children(origin, "arrival"))
        .filter_map(|arrival| Some((text(arrival, "pickID")?, Arrival::new(arrival))))
        .collect();
    children(event, "pick").map(move |pick| {
        let arrival = arrivals.get(attribute(pick, "publicID")).cloned();
        (pick, arrival.unwrap_or(Ok(Arrival::default())))
    })
}

/// Each pick gets a copy of its event's id, which must therefore be short.
fn id<'a>(event: Node<'a, 'a>) -> Result<&'a str, RowError> {
    let id = attribute(event, "publicID");
    Limit::IdBytes.check_item(id.len()).map(|()| id)
}

fn quality(origin: Node<'_, '_>) -> Result<Option<Box<LocationQuality>>, RowError> {
    let km = |route: &str| Ok::<_, RowError>(number(origin, route)?.map(|metres| metres / 1e3));
    let mut quality = LocationQuality::default();
    quality.gap_deg = number(origin, "quality/azimuthalGap")?;
    quality.picks = number(origin, "quality/usedPhaseCount")?.map(|count| count as u32);
    quality.rms_s = number(origin, "quality/standardError")?;
    quality.horizontal_error_km = km("originUncertainty/maxHorizontalUncertainty")?
        .or(km("originUncertainty/horizontalUncertainty")?);
    quality.depth_error_km = km("depth/uncertainty")?;
    Ok((quality != LocationQuality::default()).then(|| quality.into()))
}

fn event(node: Node<'_, '_>) -> Result<Event, RowError> {
    let mut event = Event::new(id(node)?);
    event.kind = text(node, "type").and_then(crate::tables::events::kind);
    if let Some(origin) = preferred_origin(node) {
        event.time = xml::time(text(origin, "time/value"))?;
        event.epicentre =
            point(number(origin, "latitude/value")?, number(origin, "longitude/value")?)?;
        event.depth = number(origin, "depth/value")?.map(Length::m);
        event.quality = quality(origin)?;
    }
    if let Some(magnitude) = preferred(node, "magnitude", "preferredMagnitudeID") {
        let scale = text(magnitude, "type").unwrap_or("");
        event.magnitude = number(magnitude, "mag/value")?
            .map(|value| Magnitude::new(value, scale))
            .transpose()?;
    }
    if let Some(mechanism) = preferred(node, "focalMechanism", "preferredFocalMechanismID") {
        let moment = number(mechanism, "momentTensor/scalarMoment/value")?;
        event.moment = moment.map(Moment::from_nm).transpose()?;
        if let Some(plane) = find(mechanism, "nodalPlanes").and_then(nodal_plane) {
            let angle = |route: &str| number(plane, route).map(|value| value.map(Angle::degrees));
            let attitude = angle("strike/value")?.zip(angle("dip/value")?);
            event.plane = attitude.map(|(strike, dip)| FaultPlane::new(strike, dip)).transpose()?;
            event.rake = angle("rake/value")?;
        }
    }
    Ok(event)
}

fn nodal_plane<'a>(planes: Node<'a, 'a>) -> Option<Node<'a, 'a>> {
    find(planes, "nodalPlane1").or_else(|| find(planes, "nodalPlane2"))
}

/// The strike and dip of the second nodal plane, if the file takes that one for the fault.
fn preferred_second_plane(event: Node<'_, '_>) -> Option<String> {
    let planes =
        find(preferred(event, "focalMechanism", "preferredFocalMechanismID")?, "nodalPlanes")?;
    let second = find(planes, "nodalPlane1").and(find(planes, "nodalPlane2"))?;
    let (strike, dip) = (text(second, "strike/value")?, text(second, "dip/value")?);
    (attribute(planes, "preferredPlane") == "2").then(|| format!("{strike}/{dip}"))
}

/// That of a `waveformID`, if it has one.
pub(crate) fn location_code(stream: Node<'_, '_>) -> Option<String> {
    stream.attribute("locationCode").map(|code| code.trim_matches(['-', ' ']).into())
}

fn pick(event: &str, node: Node<'_, '_>, arrival: Arrival<'_>) -> Result<Pick, RowError> {
    let time =
        xml::time(text(node, "time/value"))?.ok_or_else(|| RowError::new("it has no time"))?;
    let stream = find(node, "waveformID").ok_or_else(|| RowError::new("it has no station"))?;
    let mut pick = Pick::new(event, "", Phase::from_name(arrival.phase(node).unwrap_or("?")), time);
    [pick.network, pick.station, pick.channel] =
        ["networkCode", "stationCode", "channelCode"].map(|name| attribute(stream, name).into());
    pick.location = location_code(stream);
    let sides = number(node, "time/lowerUncertainty")?.zip(number(node, "time/upperUncertainty")?);
    pick.uncertainty = number(node, "time/uncertainty")?
        .or(sides.map(|(lower, upper)| (lower + upper) / 2.0))
        .map(Seconds::new);
    pick.weight = check::at_least("timeWeight", arrival.weight.unwrap_or(1.0), 0.0)?;
    pick.polarity = polarity(text(node, "polarity").unwrap_or(""))?;
    pick.onset = onset(text(node, "onset").unwrap_or(""))?;
    Ok(pick)
}
