//! All the rays between two depths.

use seis_core::{Angle, Length, Seconds, VelocityModel, Wave, check};

use super::slab::{self, Leg, Slab};
use crate::Error;

mod curve;
mod named;

pub use curve::CurvePoint;
pub use named::Route;

/// Rays sampled per branch, to bracket the folds of a triplication.
const RAYS_PER_BRANCH: usize = 12;

/// The way that a ray goes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Path {
    /// From the deeper end straight up to the shallower.
    Direct,
    /// Down, round and up again. On a sphere, head waves such as Pn are of this kind.
    Turning,
    /// Along a level below which the speed falls. Such a wave is weak.
    Creeping,
    /// No ray: a named branch, continued along its tangent. See [`RayFan::along`].
    Continued,
}

/// One ray from the source to the receiver.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Arrival {
    /// The travel time.
    pub time: Seconds,
    /// The angle at the source, from the downward vertical.
    pub takeoff: Angle,
    /// The change of the time with distance along the surface.
    pub slowness_s_km: f64,
    /// The greatest depth that the ray reaches.
    pub deepest: Length,
    /// The way that it goes.
    pub path: Path,
}

/// Rays that end in the same way, sampled by slowness.
#[derive(Debug, Clone)]
struct Branch {
    /// The slab below the deeper end in which they turn; `None` for the direct rays.
    turns_in: Option<usize>,
    /// Slowness and distance.
    samples: Vec<(f64, f64)>,
}

/// A wave that creeps along one level, from the distance of its grazing ray onwards.
#[derive(Debug, Clone, Copy)]
struct Creep {
    slowness: f64,
    grazing: Leg,
    flat_depth: f64,
    dives: bool,
}

/// The rays of one wave from a source depth to a receiver depth, ready for any distance.
#[derive(Debug, Clone)]
pub struct RayFan {
    between: Vec<Slab>,
    below: Vec<Slab>,
    source_is_deeper: bool,
    /// The flattened speed just above and just below the source.
    source_speeds: (f64, f64),
    /// The same at the receiver.
    receiver_speeds: (f64, f64),
    /// The true depths of the source and the receiver.
    depths: (f64, f64),
    branches: Vec<Branch>,
    creeps: Vec<Creep>,
}

impl RayFan {
    /// Traces the fan. Depths are below sea level, from −10 to 1000 km, in either order.
    pub fn new(
        model: &VelocityModel,
        wave: Wave,
        source_depth: Length,
        receiver_depth: Length,
    ) -> Result<Self, Error> {
        Self::reaching(model, wave, source_depth, receiver_depth, Length::m(f64::INFINITY))
    }

    /// As [`new`](Self::new), but quicker: it leaves out the rays below the model's last node that
    /// emerge only beyond `reach`.
    pub fn reaching(
        model: &VelocityModel,
        wave: Wave,
        source_depth: Length,
        receiver_depth: Length,
        reach: Length,
    ) -> Result<Self, Error> {
        if !matches!(wave, Wave::P | Wave::S) {
            return Err(Error::NotABodyWave(wave));
        }
        check::within("source depth (km)", source_depth.as_km(), -10.0, 1000.0)?;
        check::within("receiver depth (km)", receiver_depth.as_km(), -10.0, 1000.0)?;
        let (source, receiver) = (source_depth.as_m(), receiver_depth.as_m());
        let speeds = |depth: Length| {
            let flat = |rock: seis_core::Material| {
                slab::flat_speed(rock.speed(wave).as_m_s(), depth.as_m())
            };
            (flat(model.just_above(depth)), flat(model.at(depth)))
        };
        let mut fan = Self {
            between: slab::slabs(model, wave, source.min(receiver), source.max(receiver)),
            below: slab::slabs(model, wave, source.max(receiver), slab::floor(model)),
            source_is_deeper: source >= receiver,
            source_speeds: speeds(source_depth),
            receiver_speeds: speeds(receiver_depth),
            depths: (source, receiver),
            branches: Vec::new(),
            creeps: Vec::new(),
        };
        let last_node = model.nodes().last().map_or(0.0, |node| node.depth.as_m());
        fan.find_branches(slab::flat_depth(last_node), reach.as_m());
        Ok(fan)
    }

    fn find_branches(&mut self, uniform_below: f64, reach: f64) {
        let mut fastest = self.between.iter().map(Slab::fastest).fold(0.0, f64::max);
        // The grazing ray of the fastest level so far, until a branch takes over from it.
        let mut grazing = None;
        if fastest > 0.0 {
            self.add_branch(None, 0.0, fastest.recip());
            grazing = Some(self.creep(fastest, 0));
        }
        for (index, slab) in self.below.clone().into_iter().enumerate() {
            let continues = slab.top_speed >= fastest && slab.base_speed > slab.top_speed;
            let is_smooth = continues && slab.top_speed <= fastest * (1.0 + 1e-12);
            self.creeps.extend(grazing.take().filter(|_| !is_smooth));
            if slab.base_speed > slab.top_speed.max(fastest) {
                self.add_branch(
                    Some(index),
                    slab.base_speed.recip(),
                    slab.top_speed.max(fastest).recip(),
                );
                grazing = Some(self.creep(slab.base_speed, index + 1));
            } else if slab.top_speed > fastest {
                self.creeps.push(self.creep(slab.top_speed, index));
            }
            fastest = fastest.max(slab.fastest());
            if slab.top >= uniform_below && grazing.is_some_and(|ray| ray.grazing.distance > reach)
            {
                break;
            }
        }
    }

    fn add_branch(&mut self, turns_in: Option<usize>, least: f64, most: f64) {
        // Distance changes as the square root of slowness near grazing, so sample densely there.
        let slowness =
            |ray: usize| most - (most - least) * (ray as f64 / RAYS_PER_BRANCH as f64).powi(2);
        let samples = (0..=RAYS_PER_BRANCH)
            .map(slowness)
            .map(|p| (p, self.trace(turns_in, p).0.distance))
            .collect();
        self.branches.push(Branch { turns_in, samples });
    }

    fn creep(&self, speed: f64, slabs_crossed: usize) -> Creep {
        let flat_depth = self.below[..slabs_crossed]
            .last()
            .map_or(self.below[0].top, |slab| slab.top + slab.thickness);
        Creep {
            slowness: speed.recip(),
            grazing: self.cross(slabs_crossed, speed.recip()),
            flat_depth,
            dives: slabs_crossed > 0,
        }
    }

    /// Once between the two ends, and down and up through the first `count` slabs below them.
    fn cross(&self, count: usize, slowness: f64) -> Leg {
        let once = self
            .between
            .iter()
            .fold(Leg::default(), |leg, slab| leg.plus(slab.cross(slowness), 1.0));
        self.below[..count].iter().fold(once, |leg, slab| leg.plus(slab.cross(slowness), 2.0))
    }

    /// The whole ray, and its deepest flattened depth.
    fn trace(&self, turns_in: Option<usize>, slowness: f64) -> (Leg, f64) {
        let Some(index) = turns_in else { return (self.cross(0, slowness), self.below[0].top) };
        let (descent, deepest) = self.below[index].descend(slowness);
        (self.cross(index, slowness).plus(descent, 2.0), deepest)
    }

    /// The slowness between two sampled rays that reaches `distance`, by the Illinois method.
    fn aim(
        &self,
        turns_in: Option<usize>,
        first: (f64, f64),
        second: (f64, f64),
        distance: f64,
    ) -> f64 {
        let (mut kept, mut latest) =
            ((first.0, first.1 - distance), (second.0, second.1 - distance));
        for _ in 0..80 {
            if latest.1.abs() < 1e-3 || latest.1 == kept.1 {
                break;
            }
            let slowness = latest.0 - latest.1 * (latest.0 - kept.0) / (latest.1 - kept.1);
            let miss = self.trace(turns_in, slowness).0.distance - distance;
            kept = if miss * latest.1 < 0.0 { latest } else { (kept.0, kept.1 / 2.0) };
            latest = (slowness, miss);
        }
        latest.0
    }

    fn arrival(
        &self,
        path: Path,
        dives: bool,
        slowness: f64,
        (leg, deepest): (Leg, f64),
        distance: f64,
    ) -> Arrival {
        let leaves_upwards = self.source_is_deeper && !dives && !self.between.is_empty();
        let speed = if leaves_upwards { self.source_speeds.0 } else { self.source_speeds.1 };
        let from_vertical = Angle::radians((slowness * speed).atan2(slab::cosine(slowness, speed)));
        Arrival {
            time: Seconds::new(leg.time + slowness * (distance - leg.distance)),
            takeoff: if leaves_upwards {
                Angle::degrees(180.0) - from_vertical
            } else {
                from_vertical
            },
            slowness_s_km: 1e3 * slowness,
            deepest: Length::m(slab::true_depth(deepest)),
            path,
        }
    }

    /// Every ray that reaches `distance` along the surface, earliest first.
    pub fn arrivals(&self, distance: Length) -> Result<Vec<Arrival>, Error> {
        check::within("epicentral distance (km)", distance.as_km(), 0.0, 20_040.0)?;
        let distance = distance.as_m();
        let mut arrivals = Vec::new();
        for Branch { turns_in, samples } in &self.branches {
            // A millimetre of slack closes the seams that rounding leaves between branches.
            let brackets = |pair: &&[(f64, f64)]| {
                pair[0].1.min(pair[1].1) - 1e-3 <= distance
                    && distance <= pair[0].1.max(pair[1].1) + 1e-3
            };
            for pair in samples.windows(2).filter(brackets) {
                let slowness =
                    self.aim(*turns_in, pair[0], pair[1], distance).clamp(pair[1].0, pair[0].0);
                let path = if turns_in.is_some() { Path::Turning } else { Path::Direct };
                arrivals.push(self.arrival(
                    path,
                    turns_in.is_some(),
                    slowness,
                    self.trace(*turns_in, slowness),
                    distance,
                ));
            }
        }
        for creep in self.creeps.iter().filter(|creep| creep.grazing.distance <= distance) {
            arrivals.push(self.arrival(
                Path::Creeping,
                creep.dives,
                creep.slowness,
                (creep.grazing, creep.flat_depth),
                distance,
            ));
        }
        arrivals.sort_by(|a, b| a.time.as_s().total_cmp(&b.time.as_s()));
        Ok(arrivals)
    }

    /// The earliest ray that reaches `distance`.
    pub fn first(&self, distance: Length) -> Result<Arrival, Error> {
        self.arrivals(distance)?
            .first()
            .copied()
            .ok_or(Error::NoRay { distance_km: distance.as_km() })
    }
}
