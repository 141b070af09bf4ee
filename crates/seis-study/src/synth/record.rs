//! From Green's functions to a station, its traces and their files.

use seis_core::{
    Angle, Channel, ChannelId, Event, Frequency, GeoPoint, MomentTensor, Motion, Seconds, Station,
    Time, Trace, Unit,
};
use seis_earth::reflectivity::{GreensFunctions, GroundMotion, Seismogram, Site, SourceFunction};
use seis_io::SacHeaders;

use crate::Error;

/// The motion at one receiver, in m or m/s. The origin time is the start of 1970.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Synthetic {
    /// The receiver, with the directions of its channels. A point source's epicentre is 0° N, 0° E.
    pub station: Station,
    /// Up, radial and transverse.
    pub traces: Vec<Trace>,
}

/// Up, radial and transverse motion of either kind.
pub(super) struct Components {
    start: Time,
    interval: Seconds,
    samples: [Vec<f64>; 3],
}

impl<M> From<Seismogram<M>> for Components {
    fn from(motion: Seismogram<M>) -> Self {
        let samples = [motion.up, motion.radial, motion.transverse];
        Self { start: Time::UNIX_EPOCH + motion.start, interval: motion.interval, samples }
    }
}

/// The receiver at `azimuth` from `event`, named `code`, and what it records.
pub(crate) fn record<M: GroundMotion>(
    greens: &GreensFunctions,
    event: &Event,
    tensor: &MomentTensor,
    source: &SourceFunction,
    (code, azimuth): (&str, Angle),
) -> Result<Synthetic, Error> {
    let epicentre = event.epicentre.map_or(GeoPoint::new(0.0, 0.0), Ok)?;
    let station = Station::new("SY", code, epicentre.moved(azimuth, greens.distance())?);
    let motion = greens.seismogram::<M>(tensor, azimuth, source);
    let start = event.time.unwrap_or(Time::UNIX_EPOCH) + motion.start;
    let site = Site { distance: greens.distance(), azimuth };
    Synthetic::new(station, epicentre, site, Components { start, ..motion.into() })
}

impl Synthetic {
    /// The `motion` at `station`, which lies at `site` from `epicentre`. Its channels are replaced.
    pub(super) fn new(
        mut station: Station,
        epicentre: GeoPoint,
        site: Site,
        motion: Components,
    ) -> Result<Self, Error> {
        let radial = if site.distance.as_m() > 0.0 {
            epicentre.path_to(station.position).back_azimuth.as_degrees() + 180.0
        } else {
            site.azimuth.as_degrees()
        };
        let (rate, mut traces) = (Frequency::hz(motion.interval.as_s().recip()), Vec::new());
        let directions = [("BXZ", 0.0, -90.0), ("BXR", radial, 0.0), ("BXT", radial + 90.0, 0.0)];
        station.channels.clear();
        for ((name, azimuth, dip), samples) in directions.into_iter().zip(motion.samples) {
            let mut channel = Channel::new("", name);
            (channel.azimuth, channel.dip) =
                (Some(Angle::degrees(azimuth % 360.0)), Some(Angle::degrees(dip)));
            station.channels.push(channel);
            let id = ChannelId::new(&station.network, &station.code, "", name);
            traces.push(Trace::new(id, motion.start, rate, samples)?);
        }
        Ok(Self { station, traces })
    }

    /// The largest size of any component.
    pub(super) fn peak(&self) -> f64 {
        let samples = self.traces.iter().flat_map(Trace::samples);
        samples.fold(0.0, |peak: f64, sample| peak.max(sample.abs()))
    }

    /// The name and the content of a SAC file for each trace, which holds `motion`.
    pub(crate) fn sac_files(
        &self,
        event: &Event,
        motion: Motion,
    ) -> Result<Vec<(String, Vec<u8>)>, Error> {
        let file = |trace: &Trace| {
            Ok((
                format!("{}.{}.sac", self.station.name(), trace.id().channel),
                seis_io::sac_bytes(
                    &trace.clone().with_unit(Some(Unit::si(motion))),
                    SacHeaders::default().station(&self.station).event(event).from_origin(),
                )?,
            ))
        };
        self.traces.iter().map(file).collect()
    }
}
