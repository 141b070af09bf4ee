use seis_core::{Angle, Mechanism, kagan_angle};

/// The Kagan (1991) angle between two double couples whose sense of slip is unknown: the least
/// rotation that takes one into the other, or into the other with 180° added to its rake.
///
/// It runs from 0° to 98°, where the signed angle reaches 120°, so the two are not comparable.
pub fn unsigned_kagan_angle(first: Mechanism, second: Mechanism) -> Angle {
    let [same, reversed] = [second, second.opposite()].map(|other| kagan_angle(first, other));
    if reversed < same { reversed } else { same }
}

/// `difference` brought within half a `period` of zero.
#[inline]
pub(crate) fn wrapped(difference: f64, period: f64) -> f64 {
    let turns = difference / period;
    // A cast, since `round` is a library call on baseline x86-64.
    difference - period * f64::from((turns + 0.5f64.copysign(turns)) as i32)
}

/// Strike, dip and rake in degrees, with the rake in [0°, 180°).
pub(crate) fn degrees(mechanism: Mechanism) -> [f64; 3] {
    let plane = mechanism.plane();
    let rake = mechanism.rake().as_degrees().rem_euclid(180.0);
    [plane.strike().as_degrees(), plane.dip().as_degrees(), rake]
}

/// How far the strike, dip and rake of `other` lie from those of `reference`, on whichever nodal
/// plane is nearer. The dip may pass 90°, so that steep planes do not jump by 180° in strike.
pub(crate) fn departures_deg(reference: Mechanism, other: Mechanism) -> [f64; 3] {
    let [strike, dip, rake] = degrees(reference);
    let size = |angles: &[f64; 3]| angles.iter().map(|angle| angle * angle).sum::<f64>();
    [other, other.auxiliary()]
        .map(degrees)
        .into_iter()
        .flat_map(|[s, d, r]| [[s, d, r], [s + 180.0, 180.0 - d, -r]])
        .map(|[s, d, r]| [wrapped(s - strike, 360.0), d - dip, wrapped(r - rake, 180.0)])
        .min_by(|a, b| size(a).total_cmp(&size(b)))
        .unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn angles_of_known_rotations() {
        let angle = |a: &str, b: &str| {
            unsigned_kagan_angle(a.parse().unwrap(), b.parse().unwrap()).as_degrees()
        };
        assert!((angle("10/40/70", "35/40/70") - 25.0).abs() < 1e-9);
        assert!((angle("0/90/0", "80/90/0") - 10.0).abs() < 1e-9);
        assert!(angle("282/38/86", "282/38/-94") < 1e-5);
        assert!(angle("282/38/86", "107/52/93") < 0.5);
    }

    #[test]
    fn a_steep_plane_tips_over_without_a_jump() {
        let found = departures_deg("10/88/20".parse().unwrap(), "191/87/-22".parse().unwrap());
        assert!(found.iter().zip([1.0, 5.0, 2.0]).all(|(a, b)| (a - b).abs() < 1e-9), "{found:?}");
    }
}
