//! Synthetic seismograms of a point source in a layered Earth.

use std::path::PathBuf;

use seis_core::{
    Angle, Channel, ChannelId, Event, Frequency, GeoPoint, Length, Magnitude, Moment, MomentTensor,
    Motion, Observer, Seconds, Seed, Station, Time, Trace, VelocityModel, check,
};
use seis_earth::reflectivity::{
    self, Displacement, GreensFunctions, GroundMotion, Problem, Receiver, SourceFunction, Velocity,
};
use seis_io::{SacHeaders, TableSettings};
use seis_plot::{Axis, Color, Figure, Line, Panel};
use serde::{Deserialize, Serialize};

use crate::figures::PAGE;
use crate::output::significant;
use crate::{Error, Failure, Format, Output, Run, StudySettings};

/// The speed in km/s after which a default window ends; surface waves are faster.
const SLOWEST_KM_S: f64 = 2.3;

/// The inputs and choices of [`run`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The version of this layout.
    pub format: Format,
    /// The velocity model.
    pub model: Option<PathBuf>,
    /// How its table is read.
    pub tables: TableSettings,
    /// The depth of the source.
    pub depth_km: Option<f64>,
    /// Strike, dip and rake, as in `50/68/138`.
    pub mechanism: Option<String>,
    /// In place of a mechanism and a size: Mrr, Mθθ, Mφφ, Mrθ, Mrφ and Mθφ.
    pub tensor_nm: Option<[f64; 6]>,
    /// The moment; by default that of Mw 5.
    pub moment_nm: Option<f64>,
    /// The moment rate, as [`SourceFunction`] reads it; by default a triangle of ten samples.
    pub source: Option<String>,
    /// The distances of the receivers.
    pub distances_km: Vec<f64>,
    /// Their azimuth from the source.
    pub azimuth_deg: Option<f64>,
    /// What is written: velocity by default, or displacement.
    pub motion: Option<Motion>,
    /// The time between samples: 0.1 s.
    pub interval_s: Option<f64>,
    /// The time of the first sample after the origin: 0.
    pub start_s: Option<f64>,
    /// The length of the seismograms; by default until the surface waves have passed.
    pub duration_s: Option<f64>,
    /// The part of the wavefield.
    pub greens: reflectivity::Settings,
}

impl StudySettings for Settings {
    fn set_seed(&mut self, _: Seed) {}

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        self.model.iter_mut().collect()
    }
}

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

fn tensor(settings: &Settings) -> Result<MomentTensor, Error> {
    match (&settings.mechanism, settings.tensor_nm) {
        (None, Some(components)) if settings.moment_nm.is_none() => {
            Ok(MomentTensor::from_use(components)?)
        }
        (_, Some(_)) => {
            Err(Error::Unusable("a tensor has its own mechanism and size: give no other".into()))
        }
        (Some(mechanism), None) => Ok(MomentTensor::of(
            mechanism.parse()?,
            settings.moment_nm.map_or(Moment::from_mw(5.0), Moment::from_nm)?,
        )),
        (None, None) => {
            Err(Error::Missing { what: "the mechanism", flag: "--mechanism STRIKE/DIP/RAKE" })
        }
    }
}

fn solve(
    output: &mut Output,
    model: VelocityModel,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<(Event, Vec<Synthetic>), Error> {
    let depth = Length::km(
        settings.depth_km.ok_or(Error::Missing { what: "the depth", flag: "--depth-km" })?,
    );
    let azimuth =
        settings.azimuth_deg.ok_or(Error::Missing { what: "the azimuth", flag: "--azimuth" })?;
    let azimuth = Angle::degrees(check::within("azimuth", azimuth, -360.0, 360.0)?);
    let farthest = settings
        .distances_km
        .iter()
        .copied()
        .reduce(f64::max)
        .ok_or(Error::Missing { what: "the distance", flag: "--distance-km" })?;
    let (tensor, interval, start) = (
        tensor(settings)?,
        check::positive("interval_s", settings.interval_s.unwrap_or(0.1))?,
        settings.start_s.unwrap_or(0.0),
    );
    let source = settings
        .source
        .as_ref()
        .map_or(SourceFunction::triangle(Seconds::new(10.0 * interval)), |text| text.parse())?;
    let passed = farthest.hypot(depth.as_km()) / SLOWEST_KM_S + source.duration().as_s();
    let duration = check::positive(
        "duration_s",
        settings.duration_s.unwrap_or(passed + 200.0 * interval - start),
    )?;
    if start + duration < farthest / 3.0 {
        output.warn("window_ends_early", format!("the seismogram ends {:.0} s after the origin, and at {farthest} km the surface waves last until about {passed:.0} s", start + duration));
    }
    let receivers = settings
        .distances_km
        .iter()
        .map(|&km| Receiver::new(Length::km(km)).starting_at(Seconds::new(start)))
        .collect();
    let problem = Problem::new(
        model,
        depth,
        receivers,
        Seconds::new(interval),
        (duration / interval).round() as usize,
    )?;

    let mut event = Event::new("synthetic");
    (event.time, event.epicentre, event.depth) =
        (Some(Time::UNIX_EPOCH), Some(GeoPoint::new(0.0, 0.0)?), Some(depth));
    event.magnitude = Some(Magnitude::new(
        Moment::from_nm(tensor.matrix().norm() / 2_f64.sqrt())?.as_mw(),
        "Mw",
    )?);
    let record = match settings.motion {
        None | Some(Motion::Velocity) => record::<Velocity>,
        Some(Motion::Displacement) => record::<Displacement>,
        Some(Motion::Acceleration) => {
            return Err(Error::Unusable("motion is displacement or velocity".into()));
        }
    };
    output.headline(
        "Source",
        format!(
            "Mw {:.2} at {} km, with the moment rate {source}",
            event.magnitude.as_ref().map_or(0.0, Magnitude::value),
            depth.as_km()
        ),
    );
    let greens = reflectivity::greens_functions(&problem, &settings.greens, observer)?;
    let records = greens
        .iter()
        .zip(1..)
        .map(|(greens, number)| {
            record(greens, &event, &tensor, &source, (&format!("R{number}"), azimuth))
        })
        .collect::<Result<_, _>>()?;
    Ok((event, records))
}

fn figure(record: &Synthetic, unit: &str) -> Figure {
    let panel = |(trace, name): (&Trace, &str)| {
        let line = Line::sampled(
            (trace.start() - Time::UNIX_EPOCH).as_s(),
            trace.interval().as_s(),
            trace.samples().iter().copied(),
        );
        let time =
            Axis::linear(if name == "Transverse" { "Time after the origin (s)" } else { "" });
        Panel::new()
            .x(time)
            .y(Axis::linear(format!("{name} ({unit})")))
            .with(line.color(Color::BLACK).width(0.8))
    };
    Figure::new(PAGE, 440.0)
        .grid(1, record.traces.iter().zip(["Up", "Radial", "Transverse"]).map(panel))
}

/// The `seis synth` command.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Vec<Synthetic>>, Failure> {
    Run::of("synth", settings, |output| {
        let path = settings
            .model
            .as_ref()
            .ok_or(Error::Missing { what: "the velocity model", flag: "--model" })?;
        let model =
            seis_io::read_velocity_model(path, &settings.tables)?.take(&mut output.warnings);
        let (event, records) = solve(output, model, settings, observer)?;
        let unit = if settings.motion == Some(Motion::Displacement) { "m" } else { "m/s" };
        output.title("Synthetic seismograms");
        let mut listed = Vec::new();
        for (record, km) in records.iter().zip(&settings.distances_km) {
            let peak = record
                .traces
                .iter()
                .flat_map(Trace::samples)
                .fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
            let (code, files) = (&record.station.code, record.sac_files(&event)?);
            listed.push(serde_json::json!({ "station": code, "distance_km": km, "peak": peak, "files": files.iter().map(|file| &file.0).collect::<Vec<_>>() }));
            files.into_iter().for_each(|(name, bytes)| output.file(name, bytes));
            output.headline(code, format!("at {km} km, peak {} {unit}", significant(peak, 3)));
            output.figure(
                &format!("seismogram_{code}"),
                &figure(record, unit),
                format!("{code}, at {km} km."),
            );
        }
        output.store("unit", &unit)?;
        output.store("receivers", &listed)?;
        Ok(records)
    })
}
