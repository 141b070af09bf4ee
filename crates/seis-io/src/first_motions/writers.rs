//! Mechanisms as QuakeML and for GMT.

use std::fmt::Write;

use quick_xml::escape::escape;
use seis_core::{Event, Mechanism};

use crate::{Error, LocatedEvent, events_quakeml};

/// An event with its mechanism. What is `None` is not written.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct FocalEvent {
    /// Its id, origin and magnitude.
    pub event: Event,
    /// The first nodal plane.
    pub mechanism: Mechanism,
    /// The number of polarities.
    pub polarities: Option<usize>,
    /// The share of them that is not explained.
    pub misfit: Option<f64>,
    /// The station distribution ratio.
    pub station_distribution: Option<f64>,
    /// The azimuthal gap.
    pub gap_deg: Option<f64>,
    /// Words on the quality.
    pub comment: Option<String>,
}

impl FocalEvent {
    /// With no measure of quality.
    pub fn new(event: Event, mechanism: Mechanism) -> Self {
        Self {
            event,
            mechanism,
            polarities: None,
            misfit: None,
            station_distribution: None,
            gap_deg: None,
            comment: None,
        }
    }
}

fn angles(mechanism: Mechanism) -> [f64; 3] {
    [mechanism.plane().strike(), mechanism.plane().dip(), mechanism.rake()]
        .map(|angle| angle.as_degrees())
}

/// Lines for `gmt meca -Sa`: longitude, latitude, depth, strike, dip, rake, magnitude, 0, 0 and id.
///
/// An event without a hypocentre becomes a comment, and one without a magnitude is given 5, which
/// GMT draws at the nominal size.
pub fn gmt_meca(events: &[FocalEvent]) -> String {
    let line = |FocalEvent { event, mechanism, .. }: &FocalEvent| {
        let ([strike, dip, rake], id) =
            (angles(*mechanism), event.id.replace(char::is_control, " "));
        let Some(hypocentre) = event.hypocentre() else {
            return format!("# {id} has no hypocentre: {mechanism:.1}\n");
        };
        let (place, size) =
            (hypocentre.epicentre(), event.magnitude.as_ref().map_or(5.0, |size| size.value()));
        let (east, north, depth) =
            (place.longitude_deg(), place.latitude_deg(), hypocentre.depth().as_km());
        format!("{east:.5} {north:.5} {depth:.2} {strike:.1} {dip:.1} {rake:.1} {size} 0 0 {id}\n")
    };
    events.iter().map(line).collect()
}

/// QuakeML 1.2 with both nodal planes of each event, and its origin and magnitude if it has a time
/// and an epicentre. Ids are written as by [`events_quakeml`].
pub fn mechanisms_quakeml(events: &[FocalEvent]) -> Result<String, Error> {
    let frame = events_quakeml(&[])?;
    let (head, tail) = frame.split_at(frame.find("</eventParameters>").unwrap_or(0));
    let mut xml = head.to_owned();
    for focal in events {
        // An event without an origin borrows one, to have its id spelled in the same way.
        let (mut event, has_origin) =
            (focal.event.clone(), focal.event.time.zip(focal.event.epicentre).is_some());
        event.time.get_or_insert(seis_core::Time::UNIX_EPOCH);
        event.epicentre = event.epicentre.or(seis_core::GeoPoint::new(0.0, 0.0).ok());
        let whole = events_quakeml(&[LocatedEvent { event, ..LocatedEvent::default() }])?;
        let open = &whole[head.len()..whole.rfind("</event>").unwrap_or(whole.len())];
        let id = open.split('"').nth(1).unwrap_or("");
        xml += &if has_origin { open.to_owned() } else { format!("<event publicID=\"{id}\">") };
        xml += &format!("<preferredFocalMechanismID>{id}/mechanism</preferredFocalMechanismID>\n");
        xml += &format!(
            "<focalMechanism publicID=\"{id}/mechanism\">{}</focalMechanism>\n</event>\n",
            body(focal)
        );
    }
    Ok(xml + tail)
}

fn body(focal: &FocalEvent) -> String {
    let mut xml = String::from("<nodalPlanes>");
    for (number, plane) in [(1, focal.mechanism), (2, focal.mechanism.auxiliary())] {
        let parts = ["strike", "dip", "rake"].into_iter().zip(angles(plane));
        let parts = parts.fold(String::new(), |text, (name, value)| {
            text + &format!("<{name}><value>{value:.2}</value></{name}>")
        });
        let _ = write!(xml, "<nodalPlane{number}>{parts}</nodalPlane{number}>");
    }
    xml += "</nodalPlanes>";
    for (name, value) in [
        ("azimuthalGap", focal.gap_deg),
        ("stationPolarityCount", focal.polarities.map(|count| count as f64)),
        ("misfit", focal.misfit),
        ("stationDistributionRatio", focal.station_distribution),
    ] {
        xml.extend(value.map(|value| format!("<{name}>{}</{name}>", (value * 1e4).round() / 1e4)));
    }
    let words = focal.comment.as_ref().map(|words| words.replace(char::is_control, " "));
    xml.extend(words.map(|words| format!("<comment><text>{}</text></comment>", escape(words))));
    xml
}
