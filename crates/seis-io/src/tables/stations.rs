use seis_core::{Angle, Channel, ChannelId, Frequency, Length, Station};

use super::{Codes, LOCATION, find_all, within};
use crate::loaded::Notes;
use crate::station_list::StationList;
use crate::table::{Column, Field, Row, RowError, Table, TimeFields, Unit};
use crate::{Cell, CsvWriter, Error, Loaded};

/// What a station list may call its stations, beside the names of [`Column::STATION`].
pub(crate) const CODE: Column = Column::new(&["code", "name", "site", "id"]);
pub(crate) const LATITUDE: Column =
    Column::new(&["latitude", "lat", "stla", "station_latitude", "station_lat", "sta_lat"])
        .in_unit(Unit::DegreesNorth);
pub(crate) const LONGITUDE: Column = Column::new(&[
    "longitude",
    "lon",
    "long",
    "lng",
    "stlo",
    "station_longitude",
    "station_lon",
    "sta_lon",
])
.in_unit(Unit::DegreesEast);
pub(crate) const ELEVATION: Column = Column::new(&[
    "elevation",
    "elev",
    "ele",
    "stel",
    "station_elevation",
    "altitude",
    "alt",
    "height",
])
.in_unit(Unit::Metres);
const BURIAL: Column =
    Column::new(&["burial", "sensor_depth", "local_depth", "stdp", "depth"]).in_unit(Unit::Metres);
const START: Column =
    Column::new(&["start", "start_time", "start_date", "on_date"]).in_unit(Unit::Utc);
const END: Column = Column::new(&["end", "end_time", "end_date", "off_date"]).in_unit(Unit::Utc);
const AZIMUTH: Column = Column::new(&["azimuth", "az", "cmpaz"]).in_unit(Unit::Degrees);
const DIP: Column = Column::new(&["dip"]).in_unit(Unit::Degrees);
const RATE: Column = Column::new(&["rate", "sample_rate", "sampling_rate"]).in_unit(Unit::Hertz);
const SENSITIVITY: Column = Column::new(&["sensitivity", "scale", "gain"]);
const VELOCITY_SENSITIVITY: Column = Column::new(&["counts_per_m_per_s"]);
const INPUT_UNITS: Column = Column::new(&["input_units", "scale_units"]);
const OWN_PLACE: [Column; 4] = [
    Column::new(&["channel_latitude"]).in_unit(Unit::DegreesNorth),
    Column::new(&["channel_longitude"]).in_unit(Unit::DegreesEast),
    Column::new(&["channel_elevation"]).in_unit(Unit::Metres),
    Column::new(&["channel_burial"]).in_unit(Unit::Metres),
];

pub(crate) const COLUMNS: &[Column] = &[
    Column::STATION,
    LATITUDE,
    LONGITUDE,
    ELEVATION,
    Column::NETWORK,
    CODE,
    BURIAL,
    LOCATION,
    Column::CHANNEL,
    START,
    END,
    AZIMUTH,
    DIP,
];

pub(crate) const HEADER: [&str; 6] =
    ["network", "station", "latitude", "longitude", "elevation_m", "burial_m"];
pub(crate) const CHANNEL_HEADER: [&str; 13] = [
    "location",
    "channel",
    "start",
    "end",
    "azimuth_deg",
    "dip_deg",
    "rate_hz",
    "sensitivity",
    "input_units",
    "channel_latitude",
    "channel_longitude",
    "channel_elevation_m",
    "channel_burial_m",
];

struct ChannelFields {
    epoch: [Option<TimeFields>; 2],
    values: [Option<Field>; 6],
    place: [Option<Field>; 4],
}

impl ChannelFields {
    fn find(table: &Table) -> Result<Self, Error> {
        let mut place = find_all(table, OWN_PLACE)?;
        place[3] = place[3].or(table.find(&BURIAL)?);
        Ok(Self {
            epoch: find_all(table, [START, END])?.map(|field| field.map(TimeFields::from)),
            values: find_all(
                table,
                [AZIMUTH, DIP, RATE, SENSITIVITY, VELOCITY_SENSITIVITY, INPUT_UNITS],
            )?,
            place,
        })
    }

    fn read(&self, row: &Row<'_>, id: &ChannelId) -> Result<Channel, RowError> {
        let [azimuth, dip, rate, sensitivity, per_velocity, units] = self.values;
        let [latitude, longitude, elevation, burial] = self.place;
        let mut channel = Channel::new(&id.location, &id.channel);
        channel.start = row.time(&self.epoch[0])?;
        channel.end = row.time(&self.epoch[1])?;
        channel.azimuth =
            within(row, azimuth, "azimuth (degrees)", -360.0, 360.0)?.map(Angle::degrees);
        channel.dip = within(row, dip, "dip (degrees)", -90.0, 90.0)?.map(Angle::degrees);
        channel.rate = within(row, rate, "sampling rate (Hz)", 0.0, 1e9)?.map(Frequency::hz);
        channel.sensitivity = row.number(sensitivity.or(per_velocity))?;
        let units =
            if sensitivity.is_none() && per_velocity.is_some() { "M/S" } else { row.text(units) };
        channel.input_units = (!units.is_empty()).then(|| units.into());
        channel.position = row.point(latitude, longitude)?;
        channel.elevation = row.number(elevation)?.map(Length::m);
        channel.burial = row.number(burial)?.map(Length::m);
        Ok(channel)
    }
}

fn codes(table: &Table) -> Result<Codes, Error> {
    let station = match table.find(&Column::STATION)? {
        Some(field) => field,
        None => table.find(&CODE)?.ok_or_else(|| table.missing(&Column::STATION))?,
    };
    Codes::find(table, station)
}

pub(crate) fn read(table: Table) -> Result<Loaded<Vec<Station>>, Error> {
    let (codes, channels, path) =
        (codes(&table)?, ChannelFields::find(&table)?, table.path().to_owned());
    let (latitude, longitude) = (table.require(&LATITUDE)?, table.require(&LONGITUDE)?);
    let [elevation, burial] = find_all(&table, [ELEVATION, BURIAL])?;
    if let Some(field) = elevation.filter(|field| !field.has_stated_unit()) {
        let heights = table.first_numbers(field);
        if heights.iter().all(|height| height.abs() < 9.0)
            && heights.iter().any(|height| height.fract() != 0.0)
        {
            table.warn(
                "unit_assumed",
                "elevation has no unit and is taken as m, though its size suggests km; the table setting \
                 `units.elevation` decides",
            );
        }
    }
    let mut rows = table.read(|row| {
        let id = codes.read(row)?;
        let named = |error: RowError| error.about(&id.station);
        let position = row.point(latitude, longitude).map_err(named)?;
        let position =
            position.ok_or_else(|| named(RowError::new("latitude and longitude are missing")))?;
        let mut station = Station::new(&id.network, &id.station, position);
        let height = within(row, elevation, "elevation (m)", -12_000.0, 9000.0).map_err(named)?;
        if elevation.is_some() && height.is_none() {
            row.note("elevation_assumed", || "the elevation is empty, and is taken as 0".into());
        }
        station.elevation = Length::m(height.unwrap_or(0.0));
        let depth = within(row, burial, "burial (m)", -1000.0, 13_000.0).map_err(named)?;
        station.burial = Length::m(depth.unwrap_or(0.0));
        if !id.channel.is_empty() {
            station.channels.push(channels.read(row, &id).map_err(named)?);
        }
        Ok(station)
    })?;
    let (mut list, mut notes) = (StationList::default(), Notes::default());
    rows.value.into_iter().for_each(|station| list.add(station));
    let stations = list.finish(&path, &mut notes);
    rows.value = notes.with(stations).take(&mut rows.warnings);
    Ok(rows)
}

pub(crate) fn read_channels(table: Table) -> Result<Loaded<Vec<(ChannelId, Channel)>>, Error> {
    let (codes, channels) = (codes(&table)?, ChannelFields::find(&table)?);
    table.read(|row| {
        let id = codes.read(row)?;
        if id.channel.is_empty() {
            return Err(RowError::new("channel is missing"));
        }
        channels.read(row, &id).map(|channel| (id, channel))
    })
}

pub(crate) fn cells(station: &Station) -> [Cell; 6] {
    [
        (&station.network).into(),
        (&station.code).into(),
        station.position.latitude_deg().into(),
        station.position.longitude_deg().into(),
        station.elevation.as_m().into(),
        station.burial.as_m().into(),
    ]
}

pub(crate) fn channel_cells(channel: &Channel) -> [Cell; 13] {
    [
        (&channel.location).into(),
        (&channel.code).into(),
        channel.start.into(),
        channel.end.into(),
        channel.azimuth.map(Angle::as_degrees).into(),
        channel.dip.map(Angle::as_degrees).into(),
        channel.rate.map(Frequency::as_hz).into(),
        channel.sensitivity.into(),
        channel.input_units.as_ref().into(),
        channel.position.map(|point| point.latitude_deg()).into(),
        channel.position.map(|point| point.longitude_deg()).into(),
        channel.elevation.map(Length::as_m).into(),
        channel.burial.map(Length::as_m).into(),
    ]
}

/// Stations as the CSV that [`read_stations`](crate::read_stations) reads back: a row for each,
/// or for each of its channel epochs.
pub fn stations_csv(stations: &[Station]) -> String {
    let has_channels = stations.iter().any(|station| !station.channels.is_empty());
    let mut csv =
        CsvWriter::new(HEADER.iter().chain(CHANNEL_HEADER.iter().filter(|_| has_channels)));
    for station in stations {
        if station.channels.is_empty() {
            csv.row(cells(station));
        }
        for channel in &station.channels {
            csv.row(cells(station).into_iter().chain(channel_cells(channel)));
        }
    }
    csv.finish()
}
