//! From waveform files to up, radial and transverse ground motion.

use std::collections::BTreeMap;

use seis_core::{Angle, Event, Motion, Station, Time, Trace};
use seis_focal::waveform::{Component, Record, Site};
use seis_signal::{ResponseRemoval, rotate_to_radial, sample_at};

use super::Settings;
use crate::{Error, Output};

/// A sensor this near a wanted direction, in degrees, is taken to lie along it.
const ALIGNED_DEG: f64 = 2.0;

/// One station's traces, with the sign of the vertical and the azimuths of the horizontals.
struct Gathered {
    station: Station,
    vertical: Vec<(Trace, f64)>,
    horizontal: Vec<(Trace, Angle)>,
}

impl Gathered {
    /// Files `trace` under its direction, which its channel gives, or else the last letter of its name.
    fn add(
        &mut self,
        trace: Trace,
        described: &Station,
        radial: Angle,
    ) -> Result<(), &'static str> {
        let channel = described.channel(trace.id(), trace.start());
        let (dip, azimuth) = (
            channel.and_then(|channel| channel.dip).map(Angle::as_degrees),
            channel.and_then(|channel| channel.azimuth),
        );
        let quarter = Angle::degrees(90.0);
        let named = [('N', quarter * 0.0), ('E', quarter), ('R', radial), ('T', radial + quarter)]
            .into_iter()
            .find(|name| Some(name.0) == trace.id().orientation());
        match (dip, azimuth.or(named.map(|name| name.1))) {
            (Some(dip), _) if dip.abs() > 90.0 - ALIGNED_DEG => {
                self.vertical.push((trace, -dip.signum()))
            }
            (Some(dip), _) if dip.abs() > ALIGNED_DEG => {
                return Err("it is neither vertical nor horizontal");
            }
            (None, _) if trace.id().orientation() == Some('Z') => self.vertical.push((trace, 1.0)),
            (_, Some(azimuth)) => self.horizontal.push((trace, azimuth)),
            _ => return Err("its direction is not known"),
        }
        Ok(())
    }

    /// The longest vertical and the longest pair of horizontals; the others are named in `unused`.
    fn components(
        mut self,
        radial: Angle,
        unused: &mut Vec<String>,
    ) -> Result<Vec<(Component, Trace)>, Error> {
        let shortness = |trace: &Trace| -((trace.end() - trace.start()).as_s() / 10.0) as i64;
        self.vertical.sort_by_key(|vertical| shortness(&vertical.0));
        self.horizontal.sort_by_key(|horizontal| shortness(&horizontal.0));
        let signed = |mut trace: Trace, sign: f64| {
            trace.samples_mut().iter_mut().for_each(|sample| *sample *= sign);
            trace
        };
        let mut found: Vec<_> = self
            .vertical
            .drain(..self.vertical.len().min(1))
            .map(|(trace, sign)| (Component::Up, signed(trace, sign)))
            .collect();
        let cosine = |first: Angle, second: Angle| (first - second).sin_cos().1;
        for (component, azimuth) in
            [(Component::Radial, radial), (Component::Transverse, radial + Angle::degrees(90.0))]
        {
            if let Some(index) = self
                .horizontal
                .iter()
                .position(|sensor| cosine(sensor.1, azimuth).abs() > ALIGNED_DEG.to_radians().cos())
            {
                let (trace, along) = self.horizontal.remove(index);
                found.push((component, signed(trace, cosine(along, azimuth).signum())));
            }
        }
        let is_partner = |other: &(Trace, Angle)| {
            cosine(other.1, self.horizontal[0].1).abs() < 0.5
                && other.0.start() < self.horizontal[0].0.end()
                && other.0.end() > self.horizontal[0].0.start()
        };
        if let Some(index) = self
            .horizontal
            .iter()
            .position(is_partner)
            .filter(|_| found.iter().all(|found| found.0 == Component::Up))
        {
            let (second, first) = (self.horizontal.remove(index), self.horizontal.remove(0));
            let (start, rate) = (first.0.start().max(second.0.start()), first.0.rate());
            let count =
                1 + ((first.0.end().min(second.0.end()) - start).as_s() * rate.as_hz()) as usize;
            let (one, two) = (
                sample_at(&first.0, start, rate, count)?,
                sample_at(&second.0, start, rate, count)?,
            );
            let turned = rotate_to_radial(
                (one.samples(), first.1),
                (two.samples(), second.1),
                radial + Angle::degrees(180.0),
            )?;
            for (component, samples) in
                [(Component::Radial, turned.radial), (Component::Transverse, turned.transverse)]
            {
                found.push((component, Trace::new(one.id().clone(), start, rate, samples)?));
            }
        }
        let spare = self
            .vertical
            .iter()
            .map(|spare| &spare.0)
            .chain(self.horizontal.iter().map(|spare| &spare.0));
        unused.extend(spare.map(|trace| {
            format!("{}: it repeats a direction, or has no partner to be rotated with", trace.id())
        }));
        Ok(found)
    }
}

fn event(
    settings: &Settings,
    of_headers: Option<Event>,
    output: &mut Output,
) -> Result<Event, Error> {
    let Some(path) = &settings.input.events else { return Ok(of_headers.unwrap_or_default()) };
    let mut listed = seis_io::read_events(path, &settings.tables)?.take(&mut output.warnings);
    let named = listed.iter().position(|event| {
        listed.len() == 1 || of_headers.as_ref().is_some_and(|own| own.id == event.id)
    });
    let index = named.ok_or_else(|| {
        Error::Unusable(format!(
            "{} lists {} events, and the waveforms name none of them: list just one",
            path.display(),
            listed.len()
        ))
    })?;
    Ok(listed.swap_remove(index))
}

/// The event, its records in SI units, and what they measure.
pub(super) fn load(
    settings: &Settings,
    output: &mut Output,
) -> Result<(Event, Vec<Record>, Motion), Error> {
    let input = &settings.input;
    let files = input
        .waveforms
        .iter()
        .map(|path| Ok(seis_io::read_waveforms(path)?.take(&mut output.warnings)))
        .collect::<Result<Vec<_>, Error>>()?;
    let listed = input
        .stations
        .as_ref()
        .map(|path| seis_io::read_stations(path, &settings.tables))
        .transpose()?
        .map_or(Vec::new(), |read| read.take(&mut output.warnings));
    let event = event(settings, files.iter().find_map(|file| file.event.clone()), output)?;
    let (origin, epicentre): (Time, _) = event.time.zip(event.epicentre).ok_or(Error::Missing {
        what: "the origin time or the epicentre",
        flag: "--events, or SAC headers",
    })?;
    let (motion, scale) = Motion::from_unit(input.units.as_deref().unwrap_or("m/s"))?;
    let radial = |station: &Station| {
        epicentre.path_to(station.position).back_azimuth + Angle::degrees(180.0)
    };

    let (mut gathered, mut unused, mut assumed) =
        (BTreeMap::<String, Gathered>::new(), Vec::new(), 0);
    for (mut trace, of_file) in files
        .iter()
        .flat_map(|file| file.traces.iter().map(|trace| (trace.clone(), &file.stations)))
    {
        let id = trace.id().clone();
        let known = || {
            listed
                .iter()
                .chain(of_file)
                .filter(|station| station.is_named(&id.network, &id.station))
        };
        let Some(station) = known().next() else {
            unused.push(format!("{id}: its station has no coordinates"));
            continue;
        };
        if trace.samples().iter().any(|sample| !sample.is_finite()) {
            unused.push(format!("{id}: it has NaN samples"));
            continue;
        }
        let described = known()
            .find(|station| station.channel(&id, trace.start()).is_some())
            .unwrap_or(station);
        match (
            &input.units,
            described.channel(&id, trace.start()).and_then(|channel| channel.response.as_ref()),
        ) {
            (None, Some(response)) => {
                trace = ResponseRemoval::to(Motion::Velocity).apply(&trace, response)?
            }
            (None, None) => assumed += 1,
            (Some(_), _) => trace.samples_mut().iter_mut().for_each(|sample| *sample *= scale),
        }
        let own = gathered.entry(station.name()).or_insert_with(|| Gathered {
            station: station.clone(),
            vertical: Vec::new(),
            horizontal: Vec::new(),
        });
        unused.extend(
            own.add(trace, described, radial(station))
                .err()
                .map(|reason| format!("{id}: {reason}")),
        );
    }
    if assumed > 0 {
        output.warn("units_assumed", format!("{assumed} records have no response and are taken as m/s; if they are not, Mw is wrong: give --units"));
    }
    let mut records = Vec::new();
    for (name, own) in gathered {
        let (path, radial) = (epicentre.path_to(own.station.position), radial(&own.station));
        let site = Site::new(&name, path.distance, path.azimuth)?;
        for (component, trace) in own.components(radial, &mut unused)? {
            records.push(Record::new(
                site.clone(),
                component,
                trace.start() - origin,
                trace.interval(),
                trace.into_samples(),
            )?);
        }
    }
    unused.into_iter().for_each(|reason| output.warn("record_unused", reason));
    Ok((event, records, motion))
}
