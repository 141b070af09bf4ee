//! Located events as QuakeML 1.2.

use quick_xml::escape::escape;
use seis_core::{Event, Onset, Pick, Polarity};

use super::KM_PER_DEGREE;
use crate::Error;

/// The usual ones of the types that QuakeML allows. Any other is written as a comment.
const EVENT_TYPES: [&str; 10] = [
    "earthquake",
    "explosion",
    "quarry blast",
    "chemical explosion",
    "mining explosion",
    "nuclear explosion",
    "rock burst",
    "landslide",
    "induced or triggered event",
    "other event",
];

/// An event as a locator leaves it. What is `None` is not written.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct LocatedEvent {
    /// Its id, time, hypocentre, magnitude and type.
    pub event: Event,
    /// The confidence level of the errors, from 0 to 1.
    pub level: Option<f64>,
    /// The error of the epicentre.
    pub ellipse: Option<Ellipse>,
    /// The error of the depth.
    pub depth_error_km: Option<f64>,
    /// The error of the origin time.
    pub time_error_s: Option<f64>,
    /// The RMS residual.
    pub rms_s: Option<f64>,
    /// The azimuthal gap.
    pub gap_deg: Option<f64>,
    /// Its picks.
    pub arrivals: Vec<LocatedPick>,
}

/// The error of an epicentre.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Ellipse {
    /// The longer semi-axis.
    pub major_km: f64,
    /// The shorter one.
    pub minor_km: f64,
    /// The direction of the longer, clockwise from north.
    pub azimuth_deg: f64,
}

/// A pick, and how it fits its event.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LocatedPick {
    /// The pick. Its weight is written as the arrival's.
    pub pick: Pick,
    /// The residual.
    pub residual_s: Option<f64>,
    /// The correction that was subtracted from its time.
    pub correction_s: Option<f64>,
    /// The epicentral distance.
    pub distance_km: Option<f64>,
    /// The direction from the epicentre to the station.
    pub azimuth_deg: Option<f64>,
    /// The take-off angle, from the downward vertical.
    pub takeoff_deg: Option<f64>,
}

impl From<Pick> for LocatedPick {
    fn from(pick: Pick) -> Self {
        Self {
            pick,
            residual_s: None,
            correction_s: None,
            distance_km: None,
            azimuth_deg: None,
            takeoff_deg: None,
        }
    }
}

pub(super) fn tag(name: &str, content: impl std::fmt::Display) -> String {
    format!("<{name}>{content}</{name}>")
}

/// Users' text, for an element or an attribute. What XML has no way to write becomes a space.
pub(super) fn text(words: &str) -> String {
    let is_unwritable = |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}');
    escape(words.replace(is_unwritable, " ")).into_owned()
}

/// Each number that is there, to six decimals, in its element.
pub(super) fn numbers(elements: &[(&str, Option<f64>)]) -> String {
    let element = |&(name, value): &(&str, Option<f64>)| {
        Some(tag(name, (value.filter(|value| value.is_finite())? * 1e6).round() / 1e6))
    };
    elements.iter().filter_map(element).collect()
}

/// The id itself if it is a resource identifier, else one that ends in it.
pub(super) fn resource(id: &str) -> String {
    let is_allowed =
        |letter: char| letter.is_ascii_alphanumeric() || "-.*()+?_~'=,;#/&".contains(letter);
    let path = id.strip_prefix("smi:").or(id.strip_prefix("quakeml:"));
    if path.is_some_and(|path| path.contains('/') && path.chars().all(is_allowed)) {
        return text(id);
    }
    let spelled = |letter: char| {
        if is_allowed(letter) { letter.to_string() } else { format!("~{:X}", u32::from(letter)) }
    };
    format!("smi:local/event/{}", text(&id.chars().map(spelled).collect::<String>()))
}

fn pick(id: &str, pick: &Pick) -> String {
    let uncertainty = numbers(&[("uncertainty", pick.uncertainty.map(|error| error.as_s()))]);
    let onset = pick.onset.map(|onset| match onset {
        Onset::Impulsive => "impulsive",
        Onset::Emergent => "emergent",
        _ => "questionable",
    });
    let polarity =
        pick.polarity.map(|motion| if motion == Polarity::Up { "positive" } else { "negative" });
    let location = pick.location.as_ref().map(|code| format!(" locationCode=\"{}\"", text(code)));
    let location = location.unwrap_or_default();
    format!(
        "<pick publicID=\"{id}\">{}<waveformID networkCode=\"{}\" stationCode=\"{}\"{location} channelCode=\"{}\"/>{}{}{}</pick>\n",
        tag("time", tag("value", pick.time) + &uncertainty),
        text(&pick.network),
        text(&pick.station),
        text(&pick.channel),
        onset.map(|onset| tag("onset", onset)).unwrap_or_default(),
        tag("phaseHint", text(&pick.phase.to_string())),
        polarity.map(|motion| tag("polarity", motion)).unwrap_or_default(),
    )
}

fn arrival(pick_id: &str, arrival: &LocatedPick) -> String {
    let takeoff =
        arrival.takeoff_deg.map(|angle| tag("takeoffAngle", numbers(&[("value", Some(angle))])));
    let fit = numbers(&[
        ("timeCorrection", arrival.correction_s),
        ("azimuth", arrival.azimuth_deg),
        ("distance", arrival.distance_km.map(|km| km / KM_PER_DEGREE)),
        ("timeResidual", arrival.residual_s),
        ("timeWeight", Some(arrival.pick.weight)),
    ]);
    let names = tag("pickID", pick_id) + &tag("phase", text(&arrival.pick.phase.to_string()));
    format!(
        "<arrival publicID=\"{pick_id}/arrival\">{names}{fit}{}</arrival>\n",
        takeoff.unwrap_or_default()
    )
}

/// What stands inside an event's element.
pub(super) fn origin(located: &LocatedEvent) -> Result<String, Error> {
    let LocatedEvent { event, arrivals, .. } = located;
    let (time, epicentre) = event.time.zip(event.epicentre).ok_or_else(|| Error::Unwritable {
        what: format!("event {} as QuakeML", event.id),
        problem: "it has no time or no epicentre".into(),
    })?;
    let (id, percent) = (resource(&event.id), located.level.map(|level| 100.0 * level));
    let error = |size: Option<f64>| {
        numbers(&[("uncertainty", size), ("confidenceLevel", size.and(percent))])
    };
    let mut xml = tag("preferredOriginID", format!("{id}/origin")) + "\n";
    if let Some(kind) = &event.kind {
        let listed = EVENT_TYPES.into_iter().find(|name| name.eq_ignore_ascii_case(kind));
        xml += &listed.map_or_else(
            || tag("comment", tag("text", format!("event type: {}", text(kind)))),
            |name| tag("type", name),
        );
    }
    if let Some(magnitude) = &event.magnitude {
        let scale = if magnitude.scale().is_empty() {
            String::new()
        } else {
            tag("type", text(magnitude.scale()))
        };
        xml += &tag("preferredMagnitudeID", format!("{id}/magnitude"));
        xml += &format!(
            "<magnitude publicID=\"{id}/magnitude\">{}{scale}</magnitude>\n",
            tag("mag", tag("value", magnitude.value()))
        );
    }
    xml += &format!(
        "<origin publicID=\"{id}/origin\">{}",
        tag("time", tag("value", time) + &error(located.time_error_s))
    );
    xml += &tag("latitude", tag("value", epicentre.latitude_deg()));
    xml += &tag("longitude", tag("value", epicentre.longitude_deg()));
    if let Some(depth) = event.depth {
        xml += &tag(
            "depth",
            numbers(&[("value", Some(depth.as_m()))])
                + &error(located.depth_error_km.map(|km| 1e3 * km)),
        );
    }
    let used = arrivals.iter().filter(|arrival| arrival.pick.weight > 0.0).count();
    let fit = numbers(&[("standardError", located.rms_s), ("azimuthalGap", located.gap_deg)]);
    xml += &tag(
        "quality",
        tag("associatedPhaseCount", arrivals.len()) + &tag("usedPhaseCount", used) + &fit,
    );
    if let Some(Ellipse { major_km, minor_km, azimuth_deg }) = located.ellipse {
        let ellipse = numbers(&[
            ("minHorizontalUncertainty", Some(1e3 * minor_km)),
            ("maxHorizontalUncertainty", Some(1e3 * major_km)),
            ("azimuthMaxHorizontalUncertainty", Some(azimuth_deg)),
            ("confidenceLevel", percent),
        ]);
        xml += &tag(
            "originUncertainty",
            ellipse + &tag("preferredDescription", "uncertainty ellipse"),
        );
    }
    let numbered = || {
        arrivals
            .iter()
            .enumerate()
            .map(|(index, reading)| (format!("{id}/pick/{}", index + 1), reading))
    };
    xml.push('\n');
    xml.extend(numbered().map(|(id, reading)| arrival(&id, reading)));
    xml += "</origin>\n";
    xml.extend(numbered().map(|(id, reading)| pick(&id, &reading.pick)));
    Ok(xml)
}

/// A whole file, from each event's id and what stands inside its element.
pub(super) fn document<'a>(
    events: impl Iterator<Item = (&'a str, Result<String, Error>)>,
) -> Result<String, Error> {
    let mut xml = String::from(concat!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n",
        "<q:quakeml xmlns=\"http://quakeml.org/xmlns/bed/1.2\" xmlns:q=\"http://quakeml.org/xmlns/quakeml/1.2\">\n",
        "<eventParameters publicID=\"smi:local/catalog\">\n",
    ));
    for (id, content) in events {
        xml += &format!("<event publicID=\"{}\">{}</event>\n", resource(id), content?);
    }
    Ok(xml + "</eventParameters>\n</q:quakeml>\n")
}

/// Events with their origins, errors, magnitudes, picks and arrivals, as QuakeML 1.2.
///
/// An id that is no resource identifier, such as `17`, becomes `smi:local/event/17`.
///
/// # Errors
///
/// An event has no time or no epicentre.
pub fn events_quakeml(events: &[LocatedEvent]) -> Result<String, Error> {
    document(events.iter().map(|located| (located.event.id.as_str(), origin(located))))
}
