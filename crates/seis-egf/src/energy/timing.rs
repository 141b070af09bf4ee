//! When P and S arrive at a sensor: by its picks, else by the model.

use seis_core::summary::median;
use seis_core::{ChannelId, GeoPoint, Length, Pick, Seconds, SensorPlace, Time, Warning, Wave};
use seis_earth::ray::RayFan;
use seis_signal::prepare::origin_delay;

use super::Problem;
use super::path::Medium;
use super::window::{Arrivals, Onset};
use crate::{Error, listed};

const WAVES: [Wave; 2] = [Wave::P, Wave::S];
/// A slow crust delays a wave by up to this time or this share of its travel time. A pick that
/// misses by more than both is of another wave or another event.
const MAX_MISS: (f64, f64) = (4.0, 0.35);
/// A listed origin time may be wrong by this, as when it is given to the minute.
const MAX_ORIGIN_ERROR_S: f64 = 120.0;
/// Where P is slower than the model says, so is S, within these factors.
const SLOWNESS: [f64; 2] = [0.9, 2.0];
/// A path is no shorter than this, so that it has a travel time and a spreading.
const MIN_DISTANCE_KM: f64 = 1e-3;

/// The clock of one earthquake.
pub(super) struct Timing<'a> {
    pub(super) epicentre: GeoPoint,
    pub(super) origin: Time,
    medium: Medium<'a>,
    fans: [RayFan; 2],
    picks: Vec<&'a Pick>,
}

impl<'a> Timing<'a> {
    /// Checks the listed origin time and the picks against each other.
    pub(super) fn new(
        problem: &Problem<'a>,
        medium: Medium<'a>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, Error> {
        let (records, event) = (problem.records, problem.records.event());
        let no_times = || Error::TooFewSpectra {
            found: 0,
            reasons: format!("event {} needs an epicentre, and an origin time or picks", event.id),
        };
        let reach = Length::km(medium.settings.max_distance_km);
        let fan = |wave| RayFan::reaching(medium.model, wave, medium.depth, Length::ZERO, reach);
        let mut timing = Self {
            epicentre: event.epicentre.ok_or_else(no_times)?,
            origin: Time::UNIX_EPOCH,
            medium,
            fans: [fan(Wave::P)?, fan(Wave::S)?],
            picks: Vec::new(),
        };
        let travel = |id: &ChannelId, time: Time| {
            Some(timing.travel(problem.inventory.sensor(id, time).place?))
        };

        // Each pick, the origin time that it implies, and by how much it may miss.
        let mut implied: Vec<(&Pick, Time, f64)> = Vec::new();
        for pick in records.picks().iter().filter(|pick| pick.weight > 0.0) {
            let wave = WAVES.iter().position(|&wave| pick.phase.wave() == Some(wave));
            let trace =
                records.traces().iter().find(|it| pick.is_at(&it.id().network, &it.id().station));
            if let Some((wave, times)) =
                wave.zip(trace.and_then(|trace| travel(trace.id(), pick.time)))
            {
                let time = times[wave];
                implied.push((pick, pick.time - time, MAX_MISS.0.max(MAX_MISS.1 * time.as_s())));
            }
        }
        let agrees = |it: &(&Pick, Time, f64), origin: Time| (it.1 - origin).as_s().abs() <= it.2;
        let by_picks = implied.first().and_then(|first| {
            let offsets: Vec<f64> = implied.iter().map(|it| (it.1 - first.1).as_s()).collect();
            Some(first.1 + Seconds::new(median(&offsets)?))
        });
        let support = |origin: Time| implied.iter().filter(|it| agrees(it, origin)).count();
        // Picks of another event agree with each other too, but lie far off.
        let is_near = |listed: Time, time: Time| (time - listed).as_s().abs() < MAX_ORIGIN_ERROR_S;
        let origin = match (event.time, by_picks) {
            (Some(listed), Some(time))
                if is_near(listed, time) && support(time) > 2 * support(listed).max(1) =>
            {
                time
            }
            (Some(listed), _) if support(listed) == 0 => {
                let delay = origin_delay(records.traces(), listed, &|id| travel(id, listed));
                listed + delay.unwrap_or(Seconds::ZERO)
            }
            (Some(time), _) | (None, Some(time)) => time,
            (None, None) => return Err(no_times()),
        };
        if let Some(listed) = event.time.filter(|&listed| listed != origin) {
            let message = format!(
                "the arrivals put the origin of event {} {:+.1} s from its listed time, and the windows follow them",
                event.id,
                (origin - listed).as_s()
            );
            warnings.push(Warning::new("origin_time_moved", message));
        }
        let (kept, stray): (Vec<_>, Vec<_>) =
            implied.into_iter().partition(|it| agrees(it, origin));
        if !stray.is_empty() {
            let names =
                listed(stray.iter().map(|it| format!("{} at {}", it.0.phase, it.0.station)));
            let message = format!(
                "these picks lie far from their predicted times, which place the windows instead: {names}"
            );
            warnings.push(Warning::new("pick_ignored", message));
        }
        (timing.origin, timing.picks) = (origin, kept.into_iter().map(|it| it.0).collect());
        Ok(timing)
    }

    /// From the hypocentre to a sensor.
    pub(super) fn distance_km(&self, place: SensorPlace) -> f64 {
        let along_km = self.epicentre.path_to(place.position).distance.as_km();
        along_km.hypot((self.medium.depth - place.depth).as_km()).max(MIN_DISTANCE_KM)
    }

    /// The first P and S. They reach a sensor at the mean speed with which they reach sea level.
    fn travel(&self, place: SensorPlace) -> [Seconds; 2] {
        let along = self.epicentre.path_to(place.position).distance;
        let to_sea_level_km = along.as_km().hypot(self.medium.depth.as_km());
        [0, 1].map(|wave| {
            let ray =
                self.fans[wave].first(along).ok().filter(|_| to_sea_level_km > MIN_DISTANCE_KM);
            let straight = || self.medium.rock.speed(WAVES[wave]).as_km_s().recip();
            let slowness = ray.map_or_else(straight, |ray| ray.time.as_s() / to_sea_level_km);
            Seconds::new(slowness * self.distance_km(place))
        })
    }

    pub(super) fn arrivals(&self, id: &ChannelId, place: SensorPlace) -> Arrivals {
        let [p, s] = WAVES.map(|wave| {
            let here = self.picks.iter().filter(|pick| pick.is_at(&id.network, &id.station));
            here.filter(|pick| pick.phase.wave() == Some(wave)).map(|pick| pick.time).min()
        });
        let ([to_p, to_s], origin) = (self.travel(place), self.origin);
        let slowness = p.map_or(1.0, |p| ((p - origin) / to_p).clamp(SLOWNESS[0], SLOWNESS[1]));
        let between = (to_s - to_p) * slowness;
        let p_time =
            p.unwrap_or_else(|| s.map_or(origin + to_p, |s| (s - between).min(origin + to_p)));
        Arrivals {
            origin,
            p: Onset { time: p_time, is_picked: p.is_some() },
            s: Onset { time: s.unwrap_or(p_time + between), is_picked: s.is_some() },
            lg_km: self.medium.is_crustal().then(|| self.distance_km(place)),
        }
    }
}
