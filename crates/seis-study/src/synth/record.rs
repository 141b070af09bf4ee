//! From Green's functions to a station, its traces and their files.

use seis_core::{
    Angle, Channel, ChannelId, Event, Frequency, GeoPoint, MomentTensor, Station, Time, Trace,
};
use seis_earth::reflectivity::{GreensFunctions, GroundMotion, SourceFunction};
use seis_io::SacHeaders;

use crate::Error;

/// The motion at one receiver, in m or m/s. The origin time is the start of 1970.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Synthetic {
    /// The receiver, placed from an epicentre at 0° N, 0° E, with the directions of its channels.
    pub station: Station,
    /// Up, radial and transverse.
    pub traces: Vec<Trace>,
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
    let mut station = Station::new("SY", code, epicentre.moved(azimuth, greens.distance())?);
    let radial = if greens.distance().as_m() > 0.0 {
        epicentre.path_to(station.position).back_azimuth.as_degrees() + 180.0
    } else {
        azimuth.as_degrees()
    };
    let motion = greens.seismogram::<M>(tensor, azimuth, source);
    let (start, rate) = (
        event.time.unwrap_or(Time::UNIX_EPOCH) + motion.start,
        Frequency::hz(motion.interval.as_s().recip()),
    );
    let mut traces = Vec::new();
    for (name, samples, azimuth, dip) in [
        ("BXZ", motion.up, 0.0, -90.0),
        ("BXR", motion.radial, radial, 0.0),
        ("BXT", motion.transverse, radial + 90.0, 0.0),
    ] {
        let mut channel = Channel::new("", name);
        (channel.azimuth, channel.dip) =
            (Some(Angle::degrees(azimuth % 360.0)), Some(Angle::degrees(dip)));
        station.channels.push(channel);
        traces.push(Trace::new(ChannelId::new("SY", code, "", name), start, rate, samples)?);
    }
    Ok(Synthetic { station, traces })
}

impl Synthetic {
    /// The name and the content of a SAC file for each trace.
    pub(crate) fn sac_files(&self, event: &Event) -> Result<Vec<(String, Vec<u8>)>, Error> {
        let file = |trace: &Trace| {
            Ok((
                format!("{}.{}.sac", self.station.name(), trace.id().channel),
                seis_io::sac_bytes(
                    trace,
                    SacHeaders::default().station(&self.station).event(event),
                )?,
            ))
        };
        self.traces.iter().map(file).collect()
    }
}
