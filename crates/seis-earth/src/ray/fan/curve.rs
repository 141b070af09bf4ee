//! A whole travel-time curve from one sweep of the fan, with no aiming.

use seis_core::{Length, check};

use super::{RayFan, Route, slab};
use crate::Error;

/// Rays are added until neighbours differ by less than this in slowness × distance. A quarter of
/// it bounds the error of the chord between them, and the cubic that is used does far better.
const BEND_S: f64 = 2e-3;

/// A travel time and its derivatives.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The travel time.
    pub time_s: f64,
    /// Its change with distance along the surface.
    pub slowness_s_km: f64,
    /// Its change with the depth of the source.
    pub source_slowness_s_km: f64,
    /// Its change with the depth of the receiver.
    pub receiver_slowness_s_km: f64,
}

#[derive(Clone, Copy)]
struct Ray {
    slowness: f64,
    distance: f64,
    time: f64,
}

/// The earliest time so far, its slowness, and whether the ray dives below both ends.
type Earliest = (f64, f64, bool);

impl RayFan {
    /// What [`along`](Self::along) gives at each of `distances`, which must rise, within 0.2 ms and
    /// in a small part of the time.
    pub fn curve(&self, route: Route, distances: &[Length]) -> Result<Vec<CurvePoint>, Error> {
        let route = self.meaningful(route)?;
        let mut least = 0.0;
        for distance in distances {
            least = check::within("epicentral distance (km)", distance.as_km(), least, 20_040.0)?;
        }
        let nodes: Vec<f64> = distances.iter().map(|distance| distance.as_m()).collect();
        let mut earliest = vec![(f64::INFINITY, 0.0, false); nodes.len()];
        for branch in self.branches.iter().filter(|branch| self.admits(route, branch.turns_in)) {
            let mut rays = branch.samples.iter().map(|sample| self.ray(branch.turns_in, sample.0));
            let Some(mut last) = rays.next() else { continue };
            for ray in rays {
                self.sweep(branch.turns_in, [last, ray], 24, &nodes, &mut earliest);
                last = ray;
            }
        }
        for creep in self.creeps.iter().filter(|_| route == Route::First) {
            let start = nodes.partition_point(|&x| x < creep.grazing.distance);
            for (x, best) in nodes.iter().zip(&mut earliest).skip(start) {
                let time = creep.grazing.time + creep.slowness * (x - creep.grazing.distance);
                if time < best.0 {
                    *best = (time, creep.slowness, creep.dives);
                }
            }
        }
        let ends = self.ends(route).filter(|_| route != Route::First);
        let ends = ends.map(|ends| ends.map(|end| (self.ray(end.0, end.1), end.0.is_some())));
        let complete = |(&x, best): (&f64, Earliest)| {
            let (ray, dives) = match ends {
                _ if best.0.is_finite() => return Ok(self.point(best)),
                Some([nearest, _]) if x < nearest.0.distance => nearest,
                Some([_, farthest]) if x > farthest.0.distance => farthest,
                _ => {
                    let first = self.first(Length::m(x))?;
                    let dives = first.deepest.as_m() > self.depths.0.max(self.depths.1) + 1e-3;
                    return Ok(self.point((first.time.as_s(), first.slowness_s_km / 1e3, dives)));
                }
            };
            Ok(self.point((ray.time + ray.slowness * (x - ray.distance), ray.slowness, dives)))
        };
        nodes.iter().zip(earliest).map(complete).collect()
    }

    fn ray(&self, turns_in: Option<usize>, slowness: f64) -> Ray {
        let leg = self.trace(turns_in, slowness).0;
        Ray { slowness, distance: leg.distance, time: leg.time }
    }

    /// Lowers the times at the nodes that lie between two rays of one branch.
    fn sweep(
        &self,
        turns_in: Option<usize>,
        [a, b]: [Ray; 2],
        halvings: u32,
        nodes: &[f64],
        earliest: &mut [Earliest],
    ) {
        let start = nodes.partition_point(|&x| x < a.distance.min(b.distance) - 1e-3);
        let end = nodes.partition_point(|&x| x <= a.distance.max(b.distance) + 1e-3);
        let (nodes, earliest) = (&nodes[start..end], &mut earliest[start..end]);
        let span = b.distance - a.distance;
        let bend = ((b.slowness - a.slowness) * span).abs();
        let could_win =
            |(x, best): (&f64, &Earliest)| a.time + a.slowness * (x - a.distance) - bend < best.0;
        if !nodes.iter().zip(&*earliest).any(could_win) {
            return;
        }
        if bend > BEND_S && halvings > 0 {
            let middle = self.ray(turns_in, (a.slowness + b.slowness) / 2.0);
            self.sweep(turns_in, [a, middle], halvings - 1, nodes, earliest);
            self.sweep(turns_in, [middle, b], halvings - 1, nodes, earliest);
            return;
        }
        for (x, best) in nodes.iter().zip(earliest) {
            let u = if span.abs() > 1e-3 { (x - a.distance) / span } else { 0.0 };
            let tangent = |ray: Ray| ray.time + ray.slowness * (x - ray.distance);
            let chord = a.time + u * (b.time - a.time);
            // Hermite's cubic, written as a blend of the two tangents and the chord.
            let time =
                chord + (1.0 - u).powi(2) * (tangent(a) - chord) + u * u * (tangent(b) - chord);
            if time < best.0 {
                *best = (time, a.slowness + u * (b.slowness - a.slowness), turns_in.is_some());
            }
        }
    }

    fn point(&self, (time, slowness, dives): Earliest) -> CurvePoint {
        let vertical = |is_deeper: bool, (above, below): (f64, f64), depth: f64| {
            let leaves_upwards = is_deeper && !dives && !self.between.is_empty();
            let (sign, speed) = if leaves_upwards { (1e3, above) } else { (-1e3, below) };
            // Flattening stretches depths by the factor by which it raises speeds.
            sign * slab::cosine(slowness, speed) / speed * slab::flat_speed(1.0, depth)
        };
        CurvePoint {
            time_s: time,
            slowness_s_km: 1e3 * slowness,
            source_slowness_s_km: vertical(
                self.source_is_deeper,
                self.source_speeds,
                self.depths.0,
            ),
            receiver_slowness_s_km: vertical(
                !self.source_is_deeper,
                self.receiver_speeds,
                self.depths.1,
            ),
        }
    }
}
