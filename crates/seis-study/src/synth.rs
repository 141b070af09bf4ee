//! Synthetic seismograms of a point source in a layered Earth: what `seis synth` does.

pub mod figures;
mod record;
mod settings;

pub use record::Synthetic;
pub(crate) use record::record;
use seis_core::{
    Angle, Event, GeoPoint, Length, Magnitude, Moment, MomentTensor, Motion, Observer, Seconds,
    Time, Trace, VelocityModel, check,
};
use seis_earth::reflectivity::{self, Displacement, Problem, Receiver, SourceFunction, Velocity};
use serde::{Deserialize, Serialize};
pub use settings::{Choices, Input, Settings, Source};

use crate::output::significant;
use crate::{Error, Failure, Output, Run};

/// The speed in km/s after which a default window ends; surface waves are faster.
const SLOWEST_KM_S: f64 = 2.3;

/// The seismograms of one source.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The unit of the motion: `m` or `m/s`.
    pub unit: String,
    /// One for each distance.
    pub receivers: Vec<Recorded>,
    /// Their motion. It is in the SAC files, and not serialised.
    #[serde(skip)]
    pub synthetics: Vec<Synthetic>,
}

/// What was written for one receiver.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Recorded {
    /// Its code.
    pub station: String,
    /// Its distance from the epicentre.
    pub distance_km: f64,
    /// The largest size of any component, in the solution's unit.
    pub peak: f64,
    /// The names of its SAC files.
    pub files: Vec<String>,
}

fn tensor(source: &Source) -> Result<MomentTensor, Error> {
    let moment = match (source.mw, source.moment_nm) {
        (Some(_), Some(_)) => {
            let cause = "both `source.mw` and `source.moment_nm` are set: choose one";
            return Err(Error::Unusable(cause.into()));
        }
        (mw, nm) => mw.map(Moment::from_mw).or(nm.map(Moment::from_nm)).transpose()?,
    };
    match (source.mechanism, source.tensor_nm) {
        (None, Some(components)) if moment.is_none() => Ok(MomentTensor::from_use(components)?),
        (_, Some(_)) => {
            Err(Error::Unusable("a tensor has its own mechanism and size: give no other".into()))
        }
        (Some(mechanism), None) => {
            Ok(MomentTensor::of(mechanism, moment.map_or(Moment::from_mw(5.0), Ok)?))
        }
        (None, None) => {
            Err(Error::Missing { what: "the mechanism", flag: "--mechanism STRIKE/DIP/RAKE" })
        }
    }
}

fn solve(
    output: &mut Output,
    model: VelocityModel,
    Settings { source, synth: settings, greens, .. }: &Settings,
    observer: &dyn Observer,
) -> Result<(Event, Vec<Synthetic>), Error> {
    let depth = Length::km(
        source.depth_km.ok_or(Error::Missing { what: "the depth", flag: "--depth-km" })?,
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
        tensor(source)?,
        check::positive("interval_s", settings.interval_s.unwrap_or(0.1))?,
        settings.start_s.unwrap_or(0.0),
    );
    let source = source
        .moment_rate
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
    let greens = reflectivity::greens_functions(&problem, greens, observer)?;
    let records = greens
        .iter()
        .zip(1..)
        .map(|(greens, number)| {
            record(greens, &event, &tensor, &source, (&format!("R{number}"), azimuth))
        })
        .collect::<Result<_, _>>()?;
    Ok((event, records))
}

/// Computes the seismograms. Part of a spectrum is no result, so a cancelled run is
/// [`Error::Cancelled`].
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("synth", settings, |output| {
        let path = settings
            .input
            .model
            .as_ref()
            .ok_or(Error::Missing { what: "the velocity model", flag: "--model" })?;
        let model =
            seis_io::read_velocity_model(path, &settings.tables)?.take(&mut output.warnings);
        let (event, records) = solve(output, model, settings, observer)?;
        let unit = if settings.synth.motion == Some(Motion::Displacement) { "m" } else { "m/s" };
        output.title("Synthetic seismograms");
        let mut receivers = Vec::new();
        for (record, km) in records.iter().zip(&settings.synth.distances_km) {
            let peak = record
                .traces
                .iter()
                .flat_map(Trace::samples)
                .fold(0.0, |peak: f64, sample| peak.max(sample.abs()));
            let (code, files) = (&record.station.code, record.sac_files(&event)?);
            let names = files.iter().map(|file| file.0.clone()).collect();
            receivers.push(Recorded {
                station: code.clone(),
                distance_km: *km,
                peak,
                files: names,
            });
            files.into_iter().for_each(|(name, bytes)| output.file(name, bytes));
            output.headline(code, format!("at {km} km, peak {} {unit}", significant(peak, 3)));
            output.figure(
                &format!("seismogram_{code}"),
                &figures::seismogram(record, unit),
                format!("{code}, at {km} km."),
            );
        }
        let solution = Solution { unit: unit.into(), receivers, synthetics: records };
        output.store_fields(&solution)?;
        Ok(solution)
    })
}
