//! Synthetic seismograms of a point source or a slip model in a layered Earth: what `seis synth` does.

mod fault;
pub mod figures;
mod record;
mod settings;

pub use record::Synthetic;
pub(crate) use record::record;
use seis_core::{
    Angle, Event, GeoPoint, Length, Magnitude, Moment, MomentTensor, Motion, Observer, Seconds,
    Time, VelocityModel, check,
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
    /// One for each distance or station.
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

fn unit(settings: &Choices) -> &'static str {
    if settings.motion == Some(Motion::Displacement) { "m" } else { "m/s" }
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

/// The start and the number of samples, for waves that come at most `way_km` to the farthest
/// receiver from a source that lasts `lasts_s`. A default window has `spare_samples` after them.
fn window(
    output: &mut Output,
    settings: &Choices,
    (interval_s, spare_samples): (f64, f64),
    [farthest_km, way_km]: [f64; 2],
    lasts_s: f64,
) -> Result<(Seconds, usize), Error> {
    let (start, passed) = (settings.start_s.unwrap_or(0.0), way_km / SLOWEST_KM_S + lasts_s);
    let duration = check::positive(
        "duration_s",
        settings.duration_s.unwrap_or(passed + spare_samples * interval_s - start),
    )?;
    if start + duration < farthest_km / 3.0 {
        output.warn("window_ends_early", format!("the seismogram ends {:.0} s after the origin, and at {farthest_km} km the surface waves last until about {passed:.0} s", start + duration));
    }
    Ok((Seconds::new(start), (duration / interval_s).round() as usize))
}

fn solve(
    output: &mut Output,
    model: VelocityModel,
    Settings { input, source, synth: settings, greens, .. }: &Settings,
    observer: &dyn Observer,
) -> Result<(Event, Vec<(f64, Synthetic)>), Error> {
    if !input.inventory_paths().is_empty()
        || source.rupture_speed_km_s.or(source.rise_time_s).is_some()
    {
        let what = "the slip model that stations, a rupture speed or a rise time belong to";
        return Err(Error::Missing { what, flag: "--slip FILE.fsp" });
    }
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
    let (tensor, interval) =
        (tensor(source)?, check::positive("interval_s", settings.interval_s.unwrap_or(0.1))?);
    let source = source
        .moment_rate
        .as_ref()
        .map_or(SourceFunction::triangle(Seconds::new(10.0 * interval)), |text| text.parse())?;
    let ways_km = [farthest, farthest.hypot(depth.as_km())];
    let (start, samples) =
        window(output, settings, (interval, 200.0), ways_km, source.duration().as_s())?;
    let receivers = settings
        .distances_km
        .iter()
        .map(|&km| Receiver::new(Length::km(km)).starting_at(start))
        .collect();
    let problem = Problem::new(model, depth, receivers, Seconds::new(interval), samples)?;

    let mut event = Event::new("synthetic");
    (event.time, event.epicentre, event.depth) =
        (Some(Time::UNIX_EPOCH), Some(GeoPoint::new(0.0, 0.0)?), Some(depth));
    event.magnitude = Some(Magnitude::new(
        Moment::from_nm(tensor.matrix().norm() / 2_f64.sqrt())?.as_mw(),
        "Mw",
    )?);
    let record = if settings.motion == Some(Motion::Displacement) {
        record::<Displacement>
    } else {
        record::<Velocity>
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
        .collect::<Result<Vec<_>, _>>()?;
    let records: Vec<_> = settings.distances_km.iter().copied().zip(records).collect();
    for (km, record) in &records {
        let (code, figure) = (&record.station.code, figures::seismogram(record, unit(settings)));
        output.figure(&format!("seismogram_{code}"), &figure, format!("{code}, at {km} km."));
    }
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
        if settings.synth.motion == Some(Motion::Acceleration) {
            return Err(Error::Unusable("motion is displacement or velocity".into()));
        }
        output.title("Synthetic seismograms");
        let (event, records) = match &settings.input.slip {
            Some(slip) => fault::solve(output, model, (slip, settings), observer)?,
            None => solve(output, model, settings, observer)?,
        };
        let (unit, mut receivers, mut synthetics) = (unit(&settings.synth), Vec::new(), Vec::new());
        for (distance_km, record) in records {
            let (station, peak) = (record.station.code.clone(), record.peak());
            let km = (distance_km * 1e3).round() / 1e3;
            output.headline(&station, format!("at {km} km, peak {} {unit}", significant(peak, 3)));
            let mut files = Vec::new();
            for (name, bytes) in
                record.sac_files(&event, settings.synth.motion.unwrap_or(Motion::Velocity))?
            {
                output.file(&name, bytes);
                files.push(name);
            }
            receivers.push(Recorded { station, distance_km, peak, files });
            synthetics.push(record);
        }
        let solution = Solution { unit: unit.into(), receivers, synthetics };
        output.store_fields(&solution)?;
        Ok(solution)
    })
}
