//! FDSN StationXML 1.x.

mod response;

use std::path::Path;

use roxmltree::Node;
use seis_core::{Angle, Channel, Epoch, Frequency, GeoPoint, Length, Station};

use super::{end_time, sites, stages};
use crate::Error;
use crate::fields::point;
use crate::limits::Limit;
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::table::RowError;
use crate::xml::{self, attribute, children, number};

pub(super) fn stations(path: &Path, text: &str, notes: &mut Notes) -> Result<Vec<Station>, Error> {
    let document = xml::parse(path, text)?;
    let (mut sieve, mut epochs) = (Sieve::new(path, notes), Vec::new());
    for network in children(document.root_element(), "Network") {
        for node in children(network, "Station") {
            let station = station(attribute(network, "code"), node);
            let Some(mut station) = sieve.pass("station", attribute(node, "code"), station) else {
                continue;
            };
            for node in children(node, "Channel") {
                let [location, code] = ["locationCode", "code"].map(|name| attribute(node, name));
                let name = format!("{}.{location}.{code}", station.name());
                let Some(mut channel) = sieve.pass("channel", &name, channel(node)) else {
                    continue;
                };
                stages::attach(&mut channel, response::stages(node), (path, &name), sieve.notes);
                station.channels.push(channel);
            }
            epochs.push(station);
        }
    }
    Ok(sites(sieve.finish(epochs)?, path, notes))
}

fn epoch(node: Node<'_, '_>) -> Result<Epoch, RowError> {
    let (start, end) = (node.attribute("startDate"), node.attribute("endDate"));
    Ok(Epoch { start: xml::time(start)?, end: end_time(end)? })
}

fn position(node: Node<'_, '_>) -> Result<Option<GeoPoint>, RowError> {
    point(number(node, "Latitude")?, number(node, "Longitude")?)
}

fn station(network: &str, node: Node<'_, '_>) -> Result<Station, RowError> {
    Limit::IdBytes.check_item(network.len().max(attribute(node, "code").len()))?;
    let position =
        position(node)?.ok_or_else(|| RowError::new("its latitude or longitude is missing"))?;
    let mut station = Station::new(network, attribute(node, "code"), position);
    station.elevation = Length::m(number(node, "Elevation")?.unwrap_or(0.0));
    station.epochs.extend(Some(epoch(node)?).filter(|&epoch| epoch != Epoch::default()));
    Ok(station)
}

fn channel(node: Node<'_, '_>) -> Result<Channel, RowError> {
    let location = attribute(node, "locationCode").trim_matches('-');
    let mut channel = Channel::new(location, attribute(node, "code"));
    Epoch { start: channel.start, end: channel.end } = epoch(node)?;
    channel.position = position(node)?;
    channel.elevation = number(node, "Elevation")?.map(Length::m);
    channel.burial = number(node, "Depth")?.map(Length::m);
    channel.azimuth = number(node, "Azimuth")?.map(Angle::degrees);
    channel.dip = number(node, "Dip")?.map(Angle::degrees);
    channel.rate = number(node, "SampleRate")?.map(Frequency::hz);
    channel.sensitivity = number(node, "Response/InstrumentSensitivity/Value")?;
    channel.sensitivity_frequency =
        number(node, "Response/InstrumentSensitivity/Frequency")?.map(Frequency::hz);
    channel.input_units = xml::text(node, "Response/InstrumentSensitivity/InputUnits/Name")
        .or_else(|| xml::text(node, "Response/InstrumentPolynomial/InputUnits/Name"))
        .map(Into::into);
    Ok(channel)
}
