//! The inventory of SeisComP XML (SC3ML, SCML), in any version of its schema.

mod response;

use std::path::Path;

use response::Instruments;
use roxmltree::Node;
use seis_core::{Angle, Channel, Epoch, Frequency, GeoPoint, Length, Station};

use super::{end_time, sites, stages};
use crate::Error;
use crate::fields::point;
use crate::limits::Limit;
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::table::RowError;
use crate::xml::{self, attribute, children, find, number, text};

pub(super) fn stations(path: &Path, text: &str, notes: &mut Notes) -> Result<Vec<Station>, Error> {
    let document = xml::parse(path, text)?;
    let Some(inventory) = find(document.root_element(), "Inventory") else {
        let problem = "it is SeisComP XML without an inventory (convert events to QuakeML)";
        return Err(Error::content(path, problem));
    };
    let instruments = Instruments::of(inventory);
    let (mut sieve, mut epochs) = (Sieve::new(path, notes), Vec::new());
    for network in children(inventory, "network") {
        for node in children(network, "station") {
            let station = station(attribute(network, "code"), node);
            let Some(mut station) = sieve.pass("station", attribute(node, "code"), station) else {
                continue;
            };
            for location in children(node, "sensorLocation") {
                for stream in children(location, "stream") {
                    let [code, at] = [stream, location].map(|node| attribute(node, "code"));
                    let name = format!("{}.{at}.{code}", station.name());
                    let Some(mut channel) = sieve.pass("channel", &name, channel(location, stream))
                    else {
                        continue;
                    };
                    let listed = instruments.stages(stream, channel.rate);
                    channel.input_units =
                        channel.input_units.or_else(|| instruments.sensor_units(stream));
                    stages::attach(&mut channel, listed, (path, &name), sieve.notes);
                    station.channels.push(channel);
                }
            }
            epochs.push(station);
        }
    }
    Ok(sites(sieve.finish(epochs)?, path, notes))
}

fn position(node: Node<'_, '_>) -> Result<Option<GeoPoint>, RowError> {
    point(number(node, "latitude")?, number(node, "longitude")?)
}

fn epoch(node: Node<'_, '_>) -> Result<Epoch, RowError> {
    Ok(Epoch { start: xml::time(text(node, "start"))?, end: end_time(text(node, "end"))? })
}

fn station(network: &str, node: Node<'_, '_>) -> Result<Station, RowError> {
    Limit::IdBytes.check_item(network.len().max(attribute(node, "code").len()))?;
    let position =
        position(node)?.ok_or_else(|| RowError::new("its latitude or longitude is missing"))?;
    let mut station = Station::new(network, attribute(node, "code"), position);
    station.elevation = Length::m(number(node, "elevation")?.unwrap_or(0.0));
    station.epochs.extend(Some(epoch(node)?).filter(|&epoch| epoch != Epoch::default()));
    Ok(station)
}

/// The samples per second of a stream, or of a recorder's chain of filters.
fn rate(numerator: Option<f64>, denominator: Option<f64>) -> Option<Frequency> {
    Some(numerator? / denominator.unwrap_or(1.0)).filter(|hz| hz.is_normal()).map(Frequency::hz)
}

fn channel(location: Node<'_, '_>, stream: Node<'_, '_>) -> Result<Channel, RowError> {
    Limit::IdBytes.check_item(attribute(location, "code").len())?;
    let code = attribute(location, "code").trim_matches('-');
    let mut channel = Channel::new(code, attribute(stream, "code"));
    let (own, of_location) = (epoch(stream)?, epoch(location)?);
    (channel.start, channel.end) = (own.start.or(of_location.start), own.end.or(of_location.end));
    channel.position = position(location)?;
    channel.elevation = number(location, "elevation")?.map(Length::m);
    channel.burial = number(stream, "depth")?.map(Length::m);
    channel.azimuth = number(stream, "azimuth")?.map(Angle::degrees);
    channel.dip = number(stream, "dip")?.map(Angle::degrees);
    channel.rate =
        rate(number(stream, "sampleRateNumerator")?, number(stream, "sampleRateDenominator")?);
    channel.sensitivity = number(stream, "gain")?;
    channel.sensitivity_frequency = number(stream, "gainFrequency")?.map(Frequency::hz);
    channel.input_units = text(stream, "gainUnit").map(Into::into);
    Ok(channel)
}
