//! Mechanisms as QuakeML 1.2.

use super::write::{document, numbers, origin, resource, tag, text};
use crate::focal_event::angles;
use crate::{Error, FocalEvent, LocatedEvent};

/// QuakeML 1.2 with both nodal planes of each event, and its origin and magnitude if it has a time
/// and an epicentre. Ids are written as by [`events_quakeml`](crate::events_quakeml).
///
/// # Errors
///
/// None today; a later release may refuse a value that QuakeML cannot hold.
pub fn mechanisms_quakeml(events: &[FocalEvent]) -> Result<String, Error> {
    document(events.iter().map(|focal| {
        let located = LocatedEvent { event: focal.event.clone(), ..LocatedEvent::default() };
        let id = resource(&focal.event.id) + "/mechanism";
        let xml = format!(
            "{}{}\n<focalMechanism publicID=\"{id}\">{}</focalMechanism>\n",
            origin(&located).unwrap_or_default(),
            tag("preferredFocalMechanismID", &id),
            mechanism(focal)
        );
        (focal.event.id.as_str(), Ok(xml))
    }))
}

fn mechanism(focal: &FocalEvent) -> String {
    let planes = [("nodalPlane1", focal.mechanism), ("nodalPlane2", focal.mechanism.auxiliary())];
    let planes = planes.map(|(name, plane)| {
        let parts = ["strike", "dip", "rake"].into_iter().zip(angles(plane));
        let parts = parts.map(|(name, value)| tag(name, tag("value", format!("{value:.2}"))));
        tag(name, parts.collect::<String>())
    });
    let quality = numbers(&[
        ("azimuthalGap", focal.gap_deg),
        ("stationPolarityCount", focal.polarities.map(|count| count as f64)),
        ("misfit", focal.misfit),
        ("stationDistributionRatio", focal.station_distribution),
    ]);
    let comment = focal.comment.as_ref().map(|words| tag("comment", tag("text", text(words))));
    tag("nodalPlanes", planes.concat()) + &quality + &comment.unwrap_or_default()
}
