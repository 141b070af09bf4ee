//! Tables of intensities, among them ShakeMap's CSV and DYFI's text files.

use std::collections::BTreeSet;

use seis_core::Warning;

use super::grade::without_scale;
use super::{Entry, IntensityRules};
use crate::content::Content;
use crate::error::quoted;
use crate::table::{Column, Unit};
use crate::{Error, Loaded, fields, ids};

pub(crate) const INTENSITY: Column = Column::new(&[
    "intensity",
    "iobs",
    "i_obs",
    "int",
    "is",
    "intpq",
    "cdi",
    "mmi",
    "mmi_value",
    "ems",
    "ems_98",
    "mcs",
    "msk",
    "msk_64",
    "imcs",
    "iems",
    "intensity_ems",
    "intensity_ems_98",
    "intensity_mcs",
    "intensity_msk",
    "intensity_mmi",
    "i",
]);
const LATITUDE: Column =
    Column::new(&["latitude", "lat", "lat_wgs84", "site_latitude", "site_lat"])
        .in_unit(Unit::DegreesNorth);
const LONGITUDE: Column =
    Column::new(&["longitude", "lon", "long", "lng", "lon_wgs84", "site_longitude", "site_lon"])
        .in_unit(Unit::DegreesEast);
const PLACE: Column = Column::new(&[
    "place",
    "locality",
    "place_name",
    "name",
    "site",
    "town",
    "village",
    "city",
    "location",
    "station_name",
    "loc_id",
]);
const SCALE: Column = Column::new(&["scale", "intensity_scale"]);
const CLASS: Column =
    Column::new(&["class", "site_class", "soil_class", "soil", "ground", "geology"]);
const EVENT: Column = Column::new(&["event", "event_id", "evid", "eq_id"]);
const STATION_TYPE: Column = Column::new(&["station_type"]);
const SUSPECT: Column = Column::new(&["suspect"]);

pub(super) fn read(
    mut content: Content<'_>,
    rules: &IntensityRules,
    takes_all: bool,
) -> Result<Loaded<Vec<(String, Entry)>>, Error> {
    // DYFI's header names a last column that only some rows have.
    let (path, is_ragged) = (content.path, content.text.contains("[,cityid]"));
    if is_ragged {
        content.text = content.text.replacen("[,cityid]", ",cityid", 1);
    }
    let known = [INTENSITY, LATITUDE, LONGITUDE, PLACE, SCALE, CLASS, EVENT, STATION_TYPE, SUSPECT];
    let mut table = content.table(&known)?;
    if is_ragged {
        table.make_last_column_optional();
    }
    let intensity = table.require(&INTENSITY)?;
    let (latitude, longitude) = (table.require(&LATITUDE)?, table.require(&LONGITUDE)?);
    let (place, scale, class) = (table.find(&PLACE)?, table.find(&SCALE)?, table.find(&CLASS)?);
    let (kind, suspect) = (table.find(&STATION_TYPE)?, table.find(&SUSPECT)?);
    let event =
        if rules.event.is_some() { Some(table.require(&EVENT)?) } else { table.find(&EVENT)? };
    let header_scale = without_scale(table.headers().nth(intensity.index()).unwrap_or("")).0;
    let mut events = BTreeSet::new();
    let mut entries = table.read(|row| {
        let id = row.id(event);
        events.extend((!id.is_empty()).then(|| id.to_string()));
        let mut entry = if rules.event.as_ref().is_some_and(|wanted| ids::unformatted(wanted) != id)
        {
            Entry::LeftOut("other_events", "they belong to other earthquakes".into())
        } else if row.keyword(kind).eq_ignore_ascii_case("seismic") {
            Entry::instrument()
        } else if ["1", "true", "yes"]
            .iter()
            .any(|word| row.keyword(suspect).eq_ignore_ascii_case(word))
        {
            Entry::flagged()
        } else {
            let position = fields::required_point(row.number(latitude)?, row.number(longitude)?)?;
            Entry::new(row.text(place), position, row.text(intensity), rules)?
        };
        if let Entry::Point(point) = &mut entry {
            let names = [
                &point.scale,
                without_scale(row.keyword(scale)).0,
                row.keyword(scale),
                header_scale,
            ];
            point.scale = names.iter().find(|name| !name.is_empty()).unwrap_or(&"").to_string();
            point.class = row.keyword(class).into();
        }
        Ok((format!("line {}", row.line()), entry))
    })?;
    if events.len() > 1 && rules.event.is_none() {
        let some: Vec<String> = events.iter().take(5).map(|id| quoted(id)).collect();
        let problem = format!(
            "it holds {} earthquakes, such as {}; choose one with --event, or the setting `intensities.event`",
            events.len(),
            some.join(", ")
        );
        let error = Error::content(path, problem);
        if !takes_all {
            return Err(error);
        }
        entries.warnings.push(Warning::new("several_events", error.to_string()));
    }
    Ok(entries)
}
