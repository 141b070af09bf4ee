//! The values that are listed for each kind of thing.

use seis_core::{
    Angle, Astf, Channel, ChannelId, Event, Length, Pick, Response, ResponseStage, Station, Trace,
    Unit, VelocityNode,
};

use super::InspectedItem;
use crate::hash::amplitudes::Correction;
use crate::tables::{astfs, events, picks, stations, velocity};
use crate::{
    Cell, CoulombFault, FirstMotion, FirstMotions, IntensityPoint, Reversal, SlipSegment,
    SourceFunction,
};

pub(super) fn trace(trace: &Trace) -> InspectedItem {
    let sum: f64 = trace.samples().iter().filter(|sample| sample.is_finite()).sum();
    InspectedItem(vec![
        ("id", trace.id().to_string().into()),
        ("start", trace.start().into()),
        ("rate_hz", trace.rate().as_hz().into()),
        ("npts", trace.samples().len().into()),
        ("sum", sum.into()),
    ])
}

pub(super) fn station(station: &Station) -> InspectedItem {
    let mut item = InspectedItem::new(&stations::HEADER, stations::cells(station));
    item.0.push(("channels", station.channels.len().into()));
    let (first, last) = (station.epochs.first(), station.epochs.last());
    item.0.push(("start", first.and_then(|epoch| epoch.start).into()));
    item.0.push(("end", last.and_then(|epoch| epoch.end).into()));
    item
}

pub(super) fn channel((id, channel): &(ChannelId, Channel)) -> InspectedItem {
    let mut item = InspectedItem::new(&stations::CHANNEL_HEADER, stations::channel_cells(channel));
    item.0.insert(0, ("id", id.to_string().into()));
    let response = channel.response.as_ref();
    item.0.push(("response_input", response.map(|it| Unit::si(it.input()).to_string()).into()));
    item.0.push(("stages", response.map(stages).into()));
    item
}

/// The filters of a response in a few words, such as `2 zeros, 5 poles; 3 x FIR`.
fn stages(response: &Response) -> String {
    let mut names: Vec<String> = Vec::new();
    for stage in response.stages() {
        names.push(match stage {
            ResponseStage::Gain(_) => continue,
            ResponseStage::Analogue { zeros, poles } => {
                format!("{} zeros, {} poles", zeros.len(), poles.len())
            }
            ResponseStage::Digital { denominator, .. } if denominator.is_empty() => "FIR".into(),
            ResponseStage::Digital { .. } => "IIR".into(),
            ResponseStage::List(samples) => format!("list of {}", samples.len()),
            _ => "analogue coefficients".into(),
        });
    }
    let counted = |run: &[String]| match run.len() {
        1 => run[0].clone(),
        count => format!("{count} x {}", run[0]),
    };
    let runs: Vec<String> = names.chunk_by(|a, b| a == b).map(counted).collect();
    if runs.is_empty() { "gain only".into() } else { runs.join("; ") }
}

pub(super) fn event(event: &Event) -> InspectedItem {
    InspectedItem::new(&events::HEADER, events::cells(event))
}

pub(super) fn segment(SlipSegment { map, .. }: &SlipSegment) -> InspectedItem {
    let (grid, plane) = (map.grid(), map.grid().plane());
    let numbers = [
        plane.strike().as_degrees(),
        plane.dip().as_degrees(),
        grid.length().as_km(),
        grid.width().as_km(),
        map.max_slip().as_m(),
        map.moment_nm(),
    ];
    let keys =
        ["strike_deg", "dip_deg", "length_km", "width_km", "max_slip_m", "moment_nm", "cells"];
    InspectedItem::new(&keys, numbers.map(Cell::from).into_iter().chain([grid.cell_count().into()]))
}

pub(super) fn source_function(function: &SourceFunction) -> InspectedItem {
    let mut item = event(&function.event);
    item.0.extend([
        ("start_s", function.start.as_s().into()),
        ("interval_s", function.interval.as_s().into()),
        ("npts", function.moment_rate_nm_s.len().into()),
        ("integral_nm", function.integral_nm().into()),
        ("peak_nm_s", function.peak_nm_s().into()),
        ("duration_s", function.duration(0.1).as_s().into()),
    ]);
    item
}

pub(super) fn astf(astf: &Astf) -> InspectedItem {
    let mut item = InspectedItem::new(&astfs::HEADER, astfs::cells(astf));
    item.0.extend([
        ("start_s", astf.start().as_s().into()),
        ("interval_s", astf.interval().as_s().into()),
        ("npts", astf.moment_rate().len().into()),
    ]);
    item
}

pub(super) fn pick(pick: &Pick) -> InspectedItem {
    let mut item = InspectedItem::new(&picks::HEADER, picks::cells(pick));
    item.0.insert(3, ("location", pick.location.as_ref().into()));
    item
}

pub(super) fn node(node: &VelocityNode) -> InspectedItem {
    InspectedItem::new(&velocity::HEADER, velocity::cells(node))
}

pub(super) fn first_motions(events: Vec<FirstMotions>) -> Vec<InspectedItem> {
    let item = |event: &Event, reading: &FirstMotion| {
        InspectedItem(vec![
            ("event", (&event.id).into()),
            ("network", (&reading.network).into()),
            ("station", (&reading.station).into()),
            ("location", reading.location.as_ref().into()),
            ("channel", (&reading.channel).into()),
            ("polarity", reading.polarity.map(picks::letter).into()),
            ("weight", reading.polarity.map(|_| reading.weight).into()),
            ("azimuth_deg", reading.azimuth_deg.into()),
            ("takeoff_deg", reading.takeoff_deg.into()),
            ("azimuth_sd_deg", reading.azimuth_sd_deg.into()),
            ("takeoff_sd_deg", reading.takeoff_sd_deg.into()),
            ("distance_km", reading.distance_km.into()),
            ("amplitude_class", reading.amplitude_class.into()),
            ("s_p_ratio", reading.s_p_ratio.into()),
        ])
    };
    let readings =
        events.iter().flat_map(|read| read.readings.iter().map(|one| (&read.event, one)));
    readings.map(|(event, reading)| item(event, reading)).collect()
}

pub(super) fn reversal(Reversal { station, channel, start, end }: &Reversal) -> InspectedItem {
    let cells = [station.into(), channel.into(), (*start).into(), (*end).into()];
    InspectedItem::new(&["station", "channel", "start", "end"], cells)
}

pub(super) fn correction((station, channel, term): &Correction) -> InspectedItem {
    let cells = [station.into(), channel.into(), (*term).into()];
    InspectedItem::new(&["station", "channel", "log10_correction"], cells)
}

pub(super) fn intensity(point: &IntensityPoint) -> InspectedItem {
    InspectedItem(vec![
        ("place", (&point.name).into()),
        ("latitude", point.position.latitude_deg().into()),
        ("longitude", point.position.longitude_deg().into()),
        ("intensity", point.intensity.into()),
        ("scale", (&point.scale).into()),
        ("class", (&point.class).into()),
    ])
}

pub(super) fn fault(fault: &CoulombFault) -> InspectedItem {
    let [east, north, depth] = fault.centre.map(Length::as_km);
    let numbers = [
        ("east_km", Some(east)),
        ("north_km", Some(north)),
        ("depth_km", Some(depth)),
        ("strike_deg", Some(fault.plane.strike().as_degrees())),
        ("dip_deg", Some(fault.plane.dip().as_degrees())),
        ("rake_deg", fault.rake.map(Angle::as_degrees)),
        ("length_km", Some(fault.length.as_km())),
        ("width_km", Some(fault.width.as_km())),
        ("slip_m", Some(fault.slip.as_m())),
    ];
    // All are worked out from the corners, which files give to a few decimals.
    let rounded = |value: f64| (value * 1e6).round() / 1e6 + 0.0;
    InspectedItem(
        numbers.into_iter().map(|(key, value)| (key, value.map(rounded).into())).collect(),
    )
}

/// Each value under `section`, with its dotted key.
pub(super) fn settings(section: &str, tree: &toml::Table) -> Vec<InspectedItem> {
    let items = tree.iter().flat_map(|(key, value)| {
        // Every value repeats the names of its sections, so endless ones are cut.
        let key: String = section.chars().chain(key.chars()).take(200).collect();
        let cell = match value {
            toml::Value::Table(tree) => return settings(&(key + "."), tree),
            toml::Value::String(text) => text.into(),
            toml::Value::Integer(number) => (*number).into(),
            toml::Value::Float(number) => (*number).into(),
            toml::Value::Boolean(flag) => (*flag).into(),
            other => other.to_string().into(),
        };
        vec![InspectedItem::new(&["key", "value"], [key.into(), cell])]
    });
    items.collect()
}
