//! What a SAC header says, in the types of `seis_core`.

use std::path::Path;

use seis_core::{
    Angle, Channel, ChannelId, Event, Frequency, GeoPoint, Length, Magnitude, Marker, Onset, Phase,
    Pick, Polarity, Seconds, Station, Time, Trace, Unit, Wave, check,
};

use super::header::{AT_ORIGIN, Header, MAGNITUDE_TYPES, MOTIONS, float, integer, markers, text};
use crate::loaded::Notes;
use crate::{Error, Waveforms};

type Checked<T> = Result<Option<T>, seis_core::Error>;

pub(super) fn waveforms(
    path: &Path,
    header: &Header,
    samples: Vec<f64>,
    notes: &mut Notes,
) -> Result<Waveforms, Error> {
    let corrupt = |error| Error::content(path, format!("the SAC header is corrupt: {error}"));
    let reference = reference_time(header).map_err(corrupt)?.unwrap_or_else(|| {
        notes.once("no_reference_time", || {
            format!("{}: the SAC header has no date; times count from 1970-01-01", path.display())
        });
        Time::UNIX_EPOCH
    });
    let [network, code, location, channel] =
        [text::KNETWK, text::KSTNM, text::KHOLE, text::KCMPNM].map(|place| header.text(place));
    let id = ChannelId::new(&network, &code, location.trim_matches('-'), &channel);
    let begin = check::that("B", header.floats[float::B], header.float(float::B).is_some(), || {
        "set to the time of the first sample".into()
    });
    let start = reference + Seconds::new(begin.map_err(corrupt)?);
    let rate = rate(header).map_err(corrupt)?;

    let (station, event) = (station(header, &id), event(path, header, reference, notes));
    let mut left_out = |what: &str, error: seis_core::Error| {
        notes.each("bad_header", || format!("{}: the {what} is left out: {error}", path.display()));
    };
    let station = station.map_err(|error| left_out("station", error)).ok().flatten();
    let event = event.map_err(|error| left_out("event", error)).ok().flatten();
    let markers = time_markers(header, &id, reference);
    let trace = Trace::new(id, start, rate, samples).map_err(corrupt)?;
    Ok(Waveforms {
        stations: station.into_iter().collect(),
        picks: picks(path, &markers, notes),
        markers,
        origin_is_reference_time: header.float(float::O).is_none() && origin(header).is_some(),
        event,
        traces: vec![trace.with_unit(unit(header))],
    })
}

/// `IDEP` has no room for another unit than nanometres, so `KUSER0` may state one of its motion.
fn unit(header: &Header) -> Option<Unit> {
    let code = header.integer(integer::IDEP)?;
    let (_, motion) = MOTIONS.into_iter().find(|known| known.0 == code)?;
    let stated = header.text(text::KUSER0).parse::<Unit>().ok();
    Some(stated.filter(|unit| unit.motion() == motion).unwrap_or(Unit::nanometres(motion)))
}

/// The origin's time after the reference time.
fn origin(header: &Header) -> Option<f64> {
    let is_reference = header.integer(integer::IZTYPE) == Some(AT_ORIGIN);
    header.float(float::O).or(is_reference.then_some(0.0))
}

fn reference_time(header: &Header) -> Checked<Time> {
    let Some(year) = header.integer(integer::NZYEAR) else { return Ok(None) };
    let [day, hour, minute, second, milli] = [1, 2, 3, 4, 5]
        .map(|index| f64::from(header.integer(integer::NZYEAR + index).unwrap_or(0)));
    let clock = 3600.0 * check::within("NZHOUR", hour, 0.0, 24.0)?
        + 60.0 * check::within("NZMIN", minute, 0.0, 60.0)?
        + check::within("NZSEC", second, 0.0, 60.0)?
        + 1e-3 * check::within("NZMSEC", milli, 0.0, 1000.0)?;
    let year = if (0..100).contains(&year) { 1900 + year } else { year };
    Ok(Some(Time::from_day_of_year(year, day as u32)? + Seconds::new(clock)))
}

/// Single precision cannot hold 1/30 s; a whole rate within its rounding is what was meant.
fn rate(header: &Header) -> Result<Frequency, seis_core::Error> {
    let delta = header.decimal(float::DELTA).unwrap_or(header.floats[float::DELTA]);
    let rate = check::positive("DELTA", delta)?.recip();
    Ok(Frequency::hz(if (rate.round() / rate - 1.0).abs() < 2e-7 { rate.round() } else { rate }))
}

fn point(header: &Header, latitude: usize, longitude: usize) -> Checked<GeoPoint> {
    let degrees = header.decimal(latitude).zip(header.decimal(longitude));
    degrees.map(|(north, east)| GeoPoint::new(north, east)).transpose()
}

fn station(header: &Header, id: &ChannelId) -> Checked<Station> {
    let Some(position) = point(header, float::STLA, float::STLO)? else { return Ok(None) };
    let mut station = Station::new(&id.network, &id.station, position);
    station.elevation = Length::m(header.decimal(float::STEL).unwrap_or(0.0));
    station.burial = Length::m(header.decimal(float::STDP).unwrap_or(0.0));
    let mut channel = Channel::new(&id.location, &id.channel);
    channel.azimuth = header.decimal(float::CMPAZ).map(Angle::degrees);
    // SAC measures from straight up.
    channel.dip = header.decimal(float::CMPINC).map(|from_up| Angle::degrees(from_up - 90.0));
    station.channels.push(channel);
    Ok(Some(station))
}

fn event(path: &Path, header: &Header, reference: Time, notes: &mut Notes) -> Checked<Event> {
    let mut event = Event::new(&header.text(text::KEVNM));
    event.time = origin(header).map(|offset| reference + Seconds::new(offset));
    event.epicentre = point(header, float::EVLA, float::EVLO)?;
    event.depth = header.decimal(float::EVDP).map(|depth| {
        if depth.abs() <= 800.0 {
            return Length::km(depth);
        }
        notes.once("depth_in_metres", || {
            format!("{}: EVDP is {depth}, and is taken as metres", path.display())
        });
        Length::m(depth)
    });
    let code = header.integer(integer::IMAGTYP);
    let scale =
        MAGNITUDE_TYPES.iter().find(|known| Some(known.0) == code).map_or("", |known| known.1);
    event.magnitude =
        header.decimal(float::MAG).map(|value| Magnitude::new(value, scale)).transpose()?;
    Ok((event.time.is_some() || event.epicentre.is_some() || event.magnitude.is_some())
        .then_some(event))
}

fn time_markers(header: &Header, id: &ChannelId, reference: Time) -> Vec<Marker> {
    let mut found = Vec::new();
    for (index, (time, label)) in markers().enumerate() {
        let Some(offset) = header.float(time) else { continue };
        let name = if index == 0 { "a".into() } else { format!("t{}", index - 1) };
        let (phase, time) = (Phase::Other(name.as_str().into()), reference + Seconds::new(offset));
        let mut pick = Pick::new(&header.text(text::KEVNM), "", phase, time);
        (pick.network, pick.station) = (id.network.clone(), id.station.clone());
        (pick.location, pick.channel) = (Some(id.location.clone()), id.channel.clone());
        found.push(match header.text(label) {
            label if label.is_empty() => Marker::new(&name, false, pick),
            label => Marker::new(&name, true, labelled(pick, &label)),
        });
    }
    found
}

/// The markers as picks, by their labels, or by the two habits: A and T0, and T1 and T2.
fn picks(path: &Path, markers: &[Marker], notes: &mut Notes) -> Vec<Pick> {
    let mut picks: Vec<Pick> =
        markers.iter().filter(|it| it.is_labelled).map(|it| it.pick.clone()).collect();
    for Marker { name, pick, .. } in markers.iter().filter(|marker| !marker.is_labelled) {
        let (habit, mut pick) =
            (["a", "t0", "t1", "t2"].iter().position(|it| it == name), pick.clone());
        let phase = if habit.is_some_and(|index| index % 2 == 0) { Phase::P } else { Phase::S };
        let is_taken = picks.iter().any(|other| other.phase.wave() == phase.wave());
        let precedes_p = phase == Phase::S
            && picks
                .iter()
                .any(|other| other.phase.wave() == Some(Wave::P) && other.time >= pick.time);
        if habit.is_some() && !is_taken && !precedes_p {
            notes.once("marker_assumed", || {
                format!(
                    "{}: SAC markers without a label are taken as P (a, else t1) and S (t0, else t2)",
                    path.display()
                )
            });
            pick.phase = phase;
        }
        picks.push(pick);
    }
    picks
}

/// A label is a phase name, or onset, phase, first motion and weight code, as in `IPU0`.
fn labelled(mut pick: Pick, label: &str) -> Pick {
    let mut rest = label;
    let mut take = |letters: &str| {
        let letter = rest.chars().next().filter(|&letter| letters.contains(letter))?;
        rest = &rest[1..];
        Some(letter.to_ascii_uppercase())
    };
    let (onset, wave, motion, code) = (take("IEie"), take("PS"), take("UCD+- _"), take("01234"));
    let Some(wave) = wave.filter(|_| rest.is_empty()) else {
        pick.phase = Phase::from_name(label);
        return pick;
    };
    pick.phase = if wave == 'P' { Phase::P } else { Phase::S };
    pick.onset = onset.map(|onset| if onset == 'I' { Onset::Impulsive } else { Onset::Emergent });
    pick.polarity = match motion {
        Some('U' | 'C' | '+') => Some(Polarity::Up),
        Some('D' | '-') => Some(Polarity::Down),
        _ => None,
    };
    pick.weight = 1.0 - f64::from(code.and_then(|code| code.to_digit(10)).unwrap_or(0)) / 4.0;
    pick
}
