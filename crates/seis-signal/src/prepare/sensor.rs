//! The channels of one sensor, and the choice among a station's sensors.

use std::collections::BTreeMap;

use seis_core::{Angle, ChannelId, Geodesic, Sensor, SensorPlace, Trace, Unit};

use super::channel::{Channel, Context};
use super::finding::Log;
use super::{Calibration, Defect, Feed, Finding, GroundMotion, Span, Timing, directions};
use crate::{Direction, Error, sample_at};

/// What one sensor recorded.
pub(super) struct Recording {
    /// Its codes, with `?` for the orientation.
    pub(super) id: ChannelId,
    pub(super) place: SensorPlace,
    pub(super) path: Geodesic,
    pub(super) span: Span,
    pub(super) channels: Vec<Channel>,
}

impl Recording {
    /// `None` if it has no place. Channels that fail are left out, and `log` says why.
    pub(super) fn new(
        feeds: &[&Feed<'_>],
        context: &Context<'_>,
        timing: Timing<'_>,
        log: &mut Log<'_>,
    ) -> Result<Option<Self>, Error> {
        let request = context.request;
        let described: Vec<(&ChannelId, Sensor<'_>)> =
            feeds.iter().map(|feed| (feed.id(), context.instruments.sensor(feed.id()))).collect();
        let Some(&(first, _)) = described.first() else { return Ok(None) };
        let id = first.with_orientation('?');
        let mut unplaced = |problem: &str| {
            log.reject(Finding::new(&id, Defect::NoCoordinates, problem));
            Ok(None)
        };
        let Some(place) = described.iter().find_map(|(_, sensor)| sensor.place) else {
            return unplaced("has no coordinates at the event's time");
        };
        let path = request.epicentre.path_to(place.position);
        let Some(span) = timing(first, place, path).filter(|span| span.onset < span.end) else {
            return unplaced(&format!(
                "lies {:.0} km away, where no wave can be timed",
                path.distance.as_km()
            ));
        };

        let mut found = directions(&described, Some(path.back_azimuth), &mut log.overruled);
        if request.is_power_only {
            assume_azimuths(&mut found);
        }
        let mut channels = Vec::new();
        for (feed, direction) in feeds.iter().zip(found) {
            if log.settings.excludes(&feed.id().to_string()) {
                log.reject(feed.finding(Defect::Excluded, "is excluded by the settings"));
            } else if let Some(direction) = direction {
                channels.extend(Channel::new(feed, direction, span, context, log)?);
            } else {
                log.reject(feed.finding(Defect::Orientation, "points in no known direction"));
            }
        }
        Ok(Some(Self { id, place, path, span, channels }))
    }

    /// Up, radial and transverse, each as the channels that give it and their weights.
    fn mixtures(&self) -> [Option<Vec<(usize, f64)>>; 3] {
        let own: Vec<Direction> = self.channels.iter().map(|channel| channel.direction).collect();
        let back = self.path.back_azimuth;
        [Direction::UP, Direction::radial(back), Direction::transverse(back)]
            .map(|wanted| wanted.weights(&own))
    }

    /// The weighted sum of some channels, over the time that they share.
    fn mixed(&self, parts: &[(usize, f64)], letter: char) -> Result<Option<Trace>, Error> {
        let traces = || parts.iter().map(|&(index, _)| &self.channels[index].trace);
        let shared = traces().map(Trace::start).max().zip(traces().map(Trace::end).min());
        let Some((first, (start, end))) = traces().next().zip(shared.filter(|it| it.0 < it.1))
        else {
            return Ok(None);
        };
        let rate = first.rate();
        let count = 1 + ((end - start).as_s() * rate.as_hz() + 1e-6) as usize;
        let mut sum = vec![0.0; count];
        for (trace, (_, weight)) in traces().zip(parts) {
            let offset = trace.index_of(start);
            let is_on_grid = trace.rate() == rate && (offset - offset.round()).abs() < 1e-3;
            let on_grid = if is_on_grid { trace.cut(start, end) } else { None };
            let part = on_grid.map_or_else(|| sample_at(trace, start, rate, count), Ok)?;
            sum.iter_mut().zip(part.samples()).for_each(|(sum, sample)| *sum += weight * sample);
        }
        let unit: Option<Unit> = first.unit();
        Ok(Some(Trace::new(self.id.with_orientation(letter), start, rate, sum)?.with_unit(unit)))
    }

    /// More components come first, then the better known, the shallower, and a seismometer before
    /// an accelerometer, which is the noisier.
    fn merit(&self) -> impl Ord + use<> {
        let components = self.mixtures().iter().flatten().count();
        let is_accelerometer = self.channels.iter().any(|channel| channel.is_accelerometer);
        let shortest_s = self.channels.iter().map(|channel| channel.covered.as_s() as i64).min();
        let burial_m = self.place.burial.as_m() as i64;
        let is_known = self.calibration() <= Calibration::Response;
        (components, is_known, -burial_m, !is_accelerometer, shortest_s)
    }

    fn calibration(&self) -> Calibration {
        self.channels
            .iter()
            .map(|channel| channel.calibration)
            .max()
            .unwrap_or(Calibration::Unknown)
    }

    fn into_ground_motion(self, log: &mut Log<'_>) -> Result<Option<GroundMotion>, Error> {
        let mut is_used = vec![false; self.channels.len()];
        let mut traces = [None, None, None];
        for ((parts, letter), trace) in self.mixtures().iter().zip(['Z', 'R', 'T']).zip(&mut traces)
        {
            let Some(parts) = parts else { continue };
            *trace = self.mixed(parts, letter)?;
            parts.iter().for_each(|&(index, _)| is_used[index] |= trace.is_some());
        }
        for (channel, _) in self.channels.iter().zip(&is_used).filter(|(_, is_used)| !**is_used) {
            let problem = "repeats a direction, or has no sound partner to be rotated with";
            log.reject(Finding::new(channel.trace.id(), Defect::Orientation, problem));
        }
        let [up, radial, transverse] = traces;
        Ok(is_used.contains(&true).then(|| GroundMotion {
            station: self.id.station_name(),
            place: self.place,
            path: self.path,
            span: self.span,
            calibration: self.calibration(),
            up,
            radial,
            transverse,
        }))
    }
}

/// Takes two channels of unknown direction beside a vertical for horizontals at a right angle.
fn assume_azimuths(directions: &mut [Option<Direction>]) {
    let unknown = directions.iter().filter(|direction| direction.is_none()).count();
    if unknown == 2 && directions.iter().flatten().all(|known| known.is_steep()) {
        for (direction, degrees) in directions.iter_mut().filter(|it| it.is_none()).zip([0.0, 90.0])
        {
            *direction = Some(Direction::new(Angle::degrees(degrees), Angle::ZERO));
        }
    }
}

/// The motion that each station's best sensor recorded. Two at one site are no two observations.
pub(super) fn best_of_each_station(
    recordings: Vec<Recording>,
    log: &mut Log<'_>,
) -> Result<Vec<GroundMotion>, Error> {
    let mut stations: BTreeMap<String, Vec<Recording>> = BTreeMap::new();
    for recording in recordings.into_iter().filter(|it| !it.channels.is_empty()) {
        stations.entry(recording.id.station_name()).or_default().push(recording);
    }
    let mut motions = Vec::new();
    for mut sensors in stations.into_values() {
        sensors.sort_by_cached_key(|sensor| std::cmp::Reverse(sensor.merit()));
        let best = sensors.remove(0);
        for other in sensors {
            log.reject(Finding::new(
                &other.id,
                Defect::Repeated,
                format_args!("repeats {}", best.id),
            ));
        }
        motions.extend(best.into_ground_motion(log)?);
    }
    Ok(motions)
}
