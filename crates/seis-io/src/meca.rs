//! Mechanisms for GMT.

use crate::FocalEvent;
use crate::focal_event::angles;
use crate::lines::one_word;

/// Lines for `gmt meca -Sa`: longitude, latitude, depth, strike, dip, rake, magnitude, 0, 0 and id.
///
/// An event without a hypocentre becomes a comment, and one without a magnitude is given 5, which
/// GMT draws at the nominal size. In an id, all but letters, digits and `-_.:+` becomes `_`.
pub fn gmt_meca(events: &[FocalEvent]) -> String {
    let line = |FocalEvent { event, mechanism, .. }: &FocalEvent| {
        let ([strike, dip, rake], id) = (angles(*mechanism), one_word(&event.id));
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
