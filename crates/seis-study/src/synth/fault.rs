//! The seismograms of a slip model at a list of stations.

mod subfaults;

use std::collections::BTreeSet;
use std::path::Path;

use seis_core::{
    Doubt, Event, Magnitude, Moment, Motion, Observer, Phase, Pick, Seconds, Station, Time,
    VelocityModel, check,
};
use seis_earth::reflectivity::{Displacement, FaultProblem, Site, Velocity, fault_seismograms};
use seis_io::SlipModel;

use super::record::Synthetic;
use super::{Settings, Source, figures, window};
use crate::{Error, Output, inventory};

/// The default interval is the first of these, in s, in which a wave crosses a thirtieth of the
/// fault, since the work grows steeply with the fault's length in wavelengths.
const INTERVALS_S: [f64; 7] = [0.1, 0.2, 0.5, 1.0, 2.0, 5.0, 10.0];
const FAULT_KM_PER_INTERVAL_S: f64 = 100.0;
/// A default window goes on for this many samples after the surface waves.
const SPARE_SAMPLES: f64 = 30.0;

fn refuse_point_source(Settings { source, synth, .. }: &Settings) -> Result<(), Error> {
    let Source { rupture_speed_km_s, rise_time_s, .. } = *source;
    let has_point = *source != Source { rupture_speed_km_s, rise_time_s, ..Source::default() };
    if has_point || synth.azimuth_deg.is_some() || !synth.distances_km.is_empty() {
        let cause = "a slip model has its own place, mechanism, size and moment rate, and its \
                     receivers are the stations: give no depth, mechanism, magnitude, source, distance or azimuth";
        return Err(Error::Unusable(cause.into()));
    }
    Ok(())
}

fn stations(output: &mut Output, settings: &Settings) -> Result<Vec<Station>, Error> {
    let paths = settings.input.inventory_paths();
    if paths.is_empty() {
        return Err(Error::Missing { what: "the list of stations", flag: "--stations FILE" });
    }
    let inventory = inventory::read_places(&paths, &settings.tables, &mut output.warnings)?;
    let mut stations: Vec<Station> = Vec::new();
    let mut names = BTreeSet::new();
    for station in inventory.stations() {
        let name = station.name();
        if name.contains(['/', '\\']) {
            return Err(Error::Unusable(format!(
                "the station {name} cannot name a file: rename it"
            )));
        }
        if !names.insert(name.to_uppercase()) {
            continue;
        }
        let (sensor, has_moved) =
            inventory::latest(&inventory, Pick::new("", &name, Phase::P, Time::UNIX_EPOCH));
        if matches!(sensor.place_doubt, Some(Doubt::PlacesDisagree { .. })) {
            return Err(Error::Unusable(format!("the station {name} is listed twice: keep one")));
        }
        if has_moved {
            output.warn("station_moved", format!("{name} has moved, and is put at its last site"));
        }
        let site = sensor.station.map(|index| &inventory.stations()[index]);
        let station = site.filter(|site| site.network == station.network).unwrap_or(station);
        if station.burial.as_m() > 0.0 {
            output.warn(
                "burial_ignored",
                format!("{name} is buried, but its seismograms are those of the surface"),
            );
        }
        stations.push(station.clone());
    }
    Ok(stations)
}

fn default_interval_s(slip: &SlipModel) -> f64 {
    let reach = |grid: &seis_core::FaultGrid| grid.length().as_km().max(grid.width().as_km());
    let km: f64 = slip.segments.iter().map(|segment| reach(segment.map.grid())).sum();
    let is_enough = |interval_s: &f64| interval_s * FAULT_KM_PER_INTERVAL_S >= km;
    INTERVALS_S.into_iter().find(is_enough).unwrap_or(INTERVALS_S[INTERVALS_S.len() - 1])
}

/// The event, and each station's distance in km with its seismograms.
pub(super) fn solve(
    output: &mut Output,
    model: VelocityModel,
    (path, settings): (&Path, &Settings),
    observer: &dyn Observer,
) -> Result<(Event, Vec<(f64, Synthetic)>), Error> {
    refuse_point_source(settings)?;
    let stations = stations(output, settings)?;
    let slip = seis_io::read_slip_model(path)?.take(&mut output.warnings);
    let interval_s = settings.synth.interval_s.unwrap_or_else(|| default_interval_s(&slip));
    let nyquist_hz = 0.5 / check::positive("interval_s", interval_s)?;
    let max_hz =
        check::positive("max_hz", settings.greens.max_hz.unwrap_or(nyquist_hz))?.min(nyquist_hz);
    let subfaults = subfaults::of(&slip, &model, &settings.source, max_hz, output)?;

    let epicentre = slip.hypocentre.epicentre();
    let site = |station: &Station| {
        let path = epicentre.path_to(station.position);
        Site { distance: path.distance, azimuth: path.azimuth }
    };
    let sites: Vec<Site> = stations.iter().map(site).collect();
    let farthest_km = sites.iter().map(|site| site.distance.as_km()).fold(0.0, f64::max);
    let (mut way_km, mut lasts_s) = (0f64, 0f64);
    for cell in &subfaults {
        let level_km = farthest_km + cell.north.as_km().hypot(cell.east.as_km());
        way_km = way_km.max(level_km.hypot(cell.depth.as_km()));
        lasts_s = lasts_s.max((cell.onset + cell.pulse.duration()).as_s());
    }
    let (start, samples) = window(
        output,
        &settings.synth,
        (interval_s, SPARE_SAMPLES),
        [farthest_km, way_km],
        lasts_s,
    )?;

    let (mut event, mw) = (Event::new("synthetic"), Moment::from_nm(slip.moment_nm())?.as_mw());
    (event.time, event.epicentre) = (Some(Time::UNIX_EPOCH), Some(epicentre));
    (event.depth, event.magnitude) =
        (Some(slip.hypocentre.depth()), Some(Magnitude::new(mw, "Mw")?));
    output.headline(
        "Source",
        format!("Mw {mw:.2}, as {} subfaults that slip within {lasts_s:.1} s", subfaults.len()),
    );
    output.headline("Sampling", format!("every {interval_s} s, with nothing above {max_hz} Hz"));
    output.store("subfaults", &subfaults.len())?;

    let problem = FaultProblem::new(
        model,
        vec![subfaults],
        sites.clone(),
        Seconds::new(interval_s),
        samples,
    )?
    .starting_at(start);
    let motions = if settings.synth.motion == Some(Motion::Displacement) {
        let records = fault_seismograms::<Displacement>(&problem, &settings.greens, observer)?;
        records.into_iter().flatten().map(Into::into).collect::<Vec<_>>()
    } else {
        let records = fault_seismograms::<Velocity>(&problem, &settings.greens, observer)?;
        records.into_iter().flatten().map(Into::into).collect()
    };
    let mut records = Vec::new();
    for ((station, site), motion) in stations.into_iter().zip(sites).zip(motions) {
        records.push((site.distance.as_km(), Synthetic::new(station, epicentre, site, motion)?));
    }
    output.figure(
        "section",
        &figures::section(&records),
        "The stations in order of distance, each divided by its own peak.",
    );
    for (segment, number) in slip.segments.iter().zip(1..) {
        let caption = format!("The slip of segment {number}.");
        output.figure(&format!("slip_{number}"), &crate::figures::slip(&segment.map), caption);
    }
    Ok((event, records))
}
