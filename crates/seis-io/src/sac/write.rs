use seis_core::{Event, Onset, Phase, Pick, Station, Time, Trace, Unit};

use super::header::{
    AT_BEGIN, AT_ORIGIN, Header, MAGNITUDE_TYPES, MOTIONS, float, integer, markers, text,
};
use crate::Error;
use crate::tables::picks::letter;

/// An origin within this of the first sample is the reference time. Further off, single precision
/// would blur the samples' times by more than a tenth of a millisecond.
const NEAR_ORIGIN_S: f64 = 1000.0;
/// A degree of arc on a sphere of the Earth's mean radius.
const KM_PER_DEGREE: f64 = 111.195;

/// What a SAC header holds beside its trace.
#[derive(Debug, Clone, Copy, Default)]
pub struct SacHeaders<'a> {
    station: Option<&'a Station>,
    event: Option<&'a Event>,
    picks: &'a [Pick],
    counts_from_origin: bool,
}

impl<'a> SacHeaders<'a> {
    /// The coordinates, and the orientation of the trace's channel if the station lists it.
    pub fn station(self, station: &'a Station) -> Self {
        Self { station: Some(station), ..self }
    }

    /// The origin, the magnitude and the first 16 bytes of the id.
    pub fn event(self, event: &'a Event) -> Self {
        Self { event: Some(event), ..self }
    }

    /// Makes the event's origin the reference time, in place of the first sample's.
    pub fn from_origin(self) -> Self {
        Self { counts_from_origin: true, ..self }
    }

    /// Those at the trace's station become the labelled markers `A` and `T0` to `T9`.
    pub fn picks(self, picks: &'a [Pick]) -> Self {
        Self { picks, ..self }
    }
}

/// A trace as a little-endian SAC file of version 6, whose samples have single precision.
///
/// A trace's unit sets `IDEP`, and unless it is in nanometres it is spelled out in `KUSER0`.
///
/// # Errors
///
/// A code longer than 8 bytes, more than 11 picks, or a sample beyond single precision.
pub fn sac_bytes(trace: &Trace, headers: SacHeaders<'_>) -> Result<Vec<u8>, Error> {
    let (id, samples) = (trace.id(), trace.samples());
    let refuse = |problem: String| Error::Unwritable { what: format!("{id} as SAC"), problem };
    if let Some(huge) = samples.iter().find(|s| s.is_finite() && (**s as f32).is_infinite()) {
        return Err(refuse(format!("the sample {huge:e} does not fit single precision")));
    }
    let mut header = Header::default();
    let codes = [&id.network, &id.station, &id.location, &id.channel];
    for (place, code) in
        [text::KNETWK, text::KSTNM, text::KHOLE, text::KCMPNM].into_iter().zip(codes)
    {
        if code.len() > place.len() {
            return Err(refuse(format!("the code {code} is longer than 8 bytes")));
        }
        header.set_text(place, code);
    }

    let is_near = |origin: &Time| (*origin - trace.start()).as_s().abs() < NEAR_ORIGIN_S;
    let origin = headers.event.and_then(|event| event.time);
    let origin = origin.filter(|_| headers.counts_from_origin).filter(is_near);
    header.integers[integer::IZTYPE] = if origin.is_some() { AT_ORIGIN } else { AT_BEGIN };
    let nanos = origin.unwrap_or(trace.start()).unix_nanos();
    let reference = Time::from_unix_nanos(nanos.div_euclid(1_000_000) * 1_000_000);
    let civil = reference.civil();
    let [hour, minute, second] = [civil.hour(), civil.minute(), civil.second()].map(i16::from);
    let date = [civil.year(), civil.day_of_year(), hour, minute, second, civil.millisecond()];
    header.integers[integer::NZYEAR..][..6].copy_from_slice(&date.map(i32::from));
    header.integers[integer::NVHDR] = 6;
    header.integers[integer::NPTS] =
        samples.len().try_into().map_err(|_| refuse("it has too many samples".into()))?;
    for flag in [integer::IFTYPE, integer::LEVEN, integer::LPSPOL, integer::LOVROK] {
        header.integers[flag] = 1;
    }
    header.integers[integer::LCALDA] = 0;
    if let Some(unit) = trace.unit() {
        for (code, _) in MOTIONS.into_iter().filter(|known| known.1 == unit.motion()) {
            header.integers[integer::IDEP] = code;
        }
        if unit != Unit::nanometres(unit.motion()) {
            header.set_text(text::KUSER0, &unit.to_string());
        }
    }

    let offset = |time: Time| (time - reference).as_s();
    let (station, event) = (headers.station, headers.event);
    let channel = station.and_then(|station| station.channel(id, trace.start()));
    let epicentre = event.and_then(|event| event.epicentre);
    let magnitude = event.and_then(|event| event.magnitude.as_ref());
    let path = epicentre.zip(station).map(|(from, to)| from.path_to(to.position));
    for (index, value) in [
        (float::DELTA, Some(trace.interval().as_s())),
        (float::B, Some(offset(trace.start()))),
        (float::E, Some(offset(trace.end()))),
        (float::DEPMIN, samples.iter().copied().reduce(f64::min)),
        (float::DEPMAX, samples.iter().copied().reduce(f64::max)),
        (float::DEPMEN, Some(samples.iter().sum::<f64>() / samples.len() as f64)),
        (float::STLA, station.map(|station| station.position.latitude_deg())),
        (float::STLO, station.map(|station| station.position.longitude_deg())),
        (float::STEL, station.map(|station| station.elevation.as_m())),
        (float::STDP, station.map(|station| station.burial.as_m())),
        (float::CMPAZ, channel.and_then(|channel| Some(channel.azimuth?.as_degrees()))),
        (float::CMPINC, channel.and_then(|channel| Some(channel.dip?.as_degrees() + 90.0))),
        (float::O, event.and_then(|event| event.time).map(offset)),
        (float::EVLA, epicentre.map(|point| point.latitude_deg())),
        (float::EVLO, epicentre.map(|point| point.longitude_deg())),
        (float::EVDP, event.and_then(|event| Some(event.depth?.as_km()))),
        (float::MAG, magnitude.map(|magnitude| magnitude.value())),
        (float::DIST, path.map(|path| path.distance.as_km())),
        (float::GCARC, path.map(|path| path.distance.as_km() / KM_PER_DEGREE)),
        (float::AZ, path.map(|path| path.azimuth.as_degrees())),
        (float::BAZ, path.map(|path| path.back_azimuth.as_degrees())),
    ] {
        if let Some(value) = value.filter(|value| value.is_finite()) {
            header.floats[index] = value;
        }
    }
    header.set_text(text::KEVNM, event.map_or("", |event| &event.id));
    let scale = magnitude.map_or("", |magnitude| magnitude.scale());
    if let Some(known) = MAGNITUDE_TYPES.iter().find(|known| known.1.eq_ignore_ascii_case(scale)) {
        header.integers[integer::IMAGTYP] = known.0;
    }

    let mut free = markers();
    for pick in headers.picks.iter().filter(|pick| pick.is_at(&id.network, &id.station)) {
        let (time, place) = free.next().ok_or_else(|| refuse("it has over 11 picks".into()))?;
        header.floats[time] = offset(pick.time);
        header.set_text(place, &label(pick));
    }

    let mut bytes = header.to_little_endian();
    bytes.extend(samples.iter().flat_map(|&sample| (sample as f32).to_le_bytes()));
    Ok(bytes)
}

fn label(pick: &Pick) -> String {
    if !matches!(pick.phase, Phase::P | Phase::S) {
        return pick.phase.to_string();
    }
    let onset = match pick.onset {
        Some(Onset::Impulsive) => "I",
        Some(Onset::Emergent) => "E",
        _ => "",
    };
    let motion = pick.polarity.map_or("", letter);
    let code = ["", "1", "2", "3", "4"][((4.0 - 4.0 * pick.weight).round() as usize).min(4)];
    format!("{onset}{}{motion}{code}", pick.phase)
}
