use seis_core::{Angle, Channel, ChannelId, Epoch, Frequency, Length, Station};

use super::{Codes, LOCATION, find_all, within};
use crate::loaded::Notes;
use crate::station_list::StationList;
use crate::stations::{is_open_end, stages};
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
/// The station's own dates, beside those of its channel.
const SITE_EPOCH: [Column; 2] = [
    Column::new(&["station_start"]).in_unit(Unit::Utc),
    Column::new(&["station_end"]).in_unit(Unit::Utc),
];
const AZIMUTH: Column = Column::new(&["azimuth", "az", "cmpaz"]).in_unit(Unit::Degrees);
const DIP: Column = Column::new(&["dip"]).in_unit(Unit::Degrees);
const RATE: Column = Column::new(&["rate", "sample_rate", "sampling_rate"]).in_unit(Unit::Hertz);
const SENSITIVITY: Column = Column::new(&["sensitivity", "scale", "gain"]);
const SENSITIVITY_FREQUENCY: Column =
    Column::new(&["sensitivity_frequency", "scale_freq", "scale_frequency"]).in_unit(Unit::Hertz);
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
pub(crate) const CHANNEL_HEADER: [&str; 14] = [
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
    "sensitivity_frequency_hz",
];
const EPOCH_HEADER: [&str; 2] = ["station_start", "station_end"];
/// How the header of FDSN's channel text starts.
const FDSN_CHANNEL_HEADER: [&str; 8] =
    ["network", "station", "location", "channel", "latitude", "longitude", "elevation", "depth"];

/// Whether it is FDSN's channel text, whose elevation is the sensor's and not the ground's.
fn is_fdsn_channel_text(table: &Table) -> bool {
    let plain = |header: &str| header.trim_matches(['#', ' ']).to_ascii_lowercase();
    let headers: Vec<String> = table.headers().map(plain).collect();
    let has = |name: &&str| headers.iter().any(|header| header == name);
    let marks = ["sensordescription", "scalefreq", "scaleunits"];
    headers.iter().take(FDSN_CHANNEL_HEADER.len()).eq(FDSN_CHANNEL_HEADER)
        || FDSN_CHANNEL_HEADER[3..].iter().all(has) && marks.iter().any(has)
}

/// Whether it describes channels, and leaves the coordinates to another file.
pub(crate) fn has_channels_only(table: &Table) -> bool {
    table.has(&Column::CHANNEL) && !table.has(&LATITUDE) && !table.has(&LONGITUDE)
}

struct EpochFields {
    start: Option<TimeFields>,
    end: Option<(Field, TimeFields)>,
}

impl EpochFields {
    fn find(table: &Table, columns: [Column; 2]) -> Result<Self, Error> {
        let [start, end] = find_all(table, columns)?;
        Ok(Self { start: start.map(Into::into), end: end.map(|field| (field, field.into())) })
    }

    fn read(&self, row: &Row<'_>) -> Result<Epoch, RowError> {
        let end = self.end.as_ref().filter(|end| !is_open_end(row.text(end.0)));
        Ok(Epoch { start: row.time(&self.start)?, end: row.time(end.map(|end| &end.1))? })
    }
}

struct ChannelFields {
    epoch: EpochFields,
    values: [Option<Field>; 7],
    place: [Option<Field>; 4],
}

impl ChannelFields {
    fn find(table: &Table) -> Result<Self, Error> {
        let mut place = find_all(table, OWN_PLACE)?;
        place[3] = place[3].or(table.find(&BURIAL)?);
        if is_fdsn_channel_text(table) {
            [place[0], place[1], place[2]] = find_all(table, [LATITUDE, LONGITUDE, ELEVATION])?;
        }
        Ok(Self {
            epoch: EpochFields::find(table, [START, END])?,
            values: find_all(
                table,
                [
                    AZIMUTH,
                    DIP,
                    RATE,
                    SENSITIVITY,
                    SENSITIVITY_FREQUENCY,
                    VELOCITY_SENSITIVITY,
                    INPUT_UNITS,
                ],
            )?,
            place,
        })
    }

    fn read(&self, row: &Row<'_>, id: &ChannelId) -> Result<Channel, RowError> {
        let [azimuth, dip, rate, sensitivity, frequency, per_velocity, units] = self.values;
        let [latitude, longitude, elevation, burial] = self.place;
        let mut channel = Channel::new(&id.location, &id.channel);
        Epoch { start: channel.start, end: channel.end } = self.epoch.read(row)?;
        channel.azimuth =
            within(row, azimuth, "azimuth (degrees)", -360.0, 360.0)?.map(Angle::degrees);
        channel.dip = within(row, dip, "dip (degrees)", -90.0, 90.0)?.map(Angle::degrees);
        channel.rate = within(row, rate, "sampling rate (Hz)", 0.0, 1e9)?.map(Frequency::hz);
        channel.sensitivity = row.number(sensitivity.or(per_velocity))?;
        let units =
            if sensitivity.is_none() && per_velocity.is_some() { "M/S" } else { row.text(units) };
        channel.input_units = (!units.is_empty()).then(|| units.into());
        channel.sensitivity_frequency = row.number(frequency)?.map(Frequency::hz);
        channel.response = stages::flat(&channel);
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
    let (site_epoch, is_fdsn) =
        (EpochFields::find(&table, SITE_EPOCH)?, is_fdsn_channel_text(&table));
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
        if is_fdsn {
            station.elevation = station.elevation + station.burial;
        }
        let mut epoch = site_epoch.read(row).map_err(named)?;
        // A longer entry under `location` is the name of a place.
        if !id.channel.is_empty() || (1..=2).contains(&id.location.len()) {
            station.channels.push(channels.read(row, &id).map_err(named)?);
        } else if epoch == Epoch::default() {
            // Dates that cannot be read must not cost a station whose coordinates can.
            epoch = channels.epoch.read(row).unwrap_or_else(|error| {
                row.note("dates_ignored", || {
                    format!("{error}; the row is taken to hold at all times")
                });
                Epoch::default()
            });
        }
        station.epochs.extend(Some(epoch).filter(|&epoch| epoch != Epoch::default()));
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

pub(crate) fn channel_cells(channel: &Channel) -> [Cell; 14] {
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
        channel.sensitivity_frequency.map(Frequency::as_hz).into(),
    ]
}

/// Stations as the CSV that [`read_stations`](crate::read_stations) reads back: a row for each,
/// or for each of its channel epochs.
pub fn stations_csv(stations: &[Station]) -> String {
    let has_channels = stations.iter().any(|station| !station.channels.is_empty());
    let has_epochs = stations.iter().any(|station| !station.epochs.is_empty());
    let of_channels = CHANNEL_HEADER.iter().filter(|_| has_channels);
    let mut csv = CsvWriter::new(
        HEADER.iter().chain(of_channels).chain(EPOCH_HEADER.iter().filter(|_| has_epochs)),
    );
    for station in stations {
        // The station's epochs stand beside its channels, and get further rows if they are more.
        for index in 0..station.channels.len().max(station.epochs.len()).max(1) {
            let mut row = cells(station).to_vec();
            if has_channels {
                let blank = Channel::default();
                row.extend(channel_cells(station.channels.get(index).unwrap_or(&blank)));
            }
            if let Some(epoch) = station.epochs.get(index) {
                row.extend([epoch.start.into(), epoch.end.into()]);
            }
            csv.row(row);
        }
    }
    csv.finish()
}
