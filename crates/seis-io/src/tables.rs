//! The tables that hold core types: each module reads one and writes it.

pub(crate) mod astfs;
pub(crate) mod events;
pub(crate) mod picks;
pub(crate) mod stations;
pub(crate) mod velocity;

use std::path::Path;

use seis_core::{ChannelId, check};

use crate::loaded::Notes;
use crate::table::{Column, Field, Row, RowError, Table};
use crate::{Cell, Error, TableSettings, first_motions, intensity};

pub(crate) const LOCATION: Column = Column::new(&["location", "loc", "location_code", "khole"]);

/// The first `lines` of `text` as a table of any kind, if they have a header.
pub(crate) fn preview(text: &str, lines: usize, settings: &TableSettings) -> Option<Table> {
    let start = text.split_inclusive('\n').take(lines).collect();
    Table::new(Path::new(""), start, settings, &known_columns(), Notes::default()).ok()
}

/// The columns of every kind of table.
pub(crate) fn known_columns() -> Vec<Column> {
    let kinds = [
        stations::COLUMNS,
        astfs::COLUMNS,
        velocity::COLUMNS,
        picks::COLUMNS,
        events::COLUMNS,
        first_motions::rows::COLUMNS,
        &[intensity::table::INTENSITY],
    ];
    kinds.concat()
}

/// The columns that name a station or a channel.
pub(crate) struct Codes {
    station: Field,
    others: [Option<Field>; 3],
}

impl Codes {
    pub(crate) fn find(table: &Table, station: Field) -> Result<Self, Error> {
        Ok(Self { station, others: find_all(table, [Column::NETWORK, LOCATION, Column::CHANNEL])? })
    }

    /// The station's cell may hold `NET.STA`, `NET.STA.CHA`, `STA.LOC.CHA` or all four codes.
    pub(crate) fn read(&self, row: &Row<'_>) -> Result<ChannelId, RowError> {
        Ok(self.read_with_location(row)?.0)
    }

    /// With the location code again, if the row states one. An empty cell is the blank code, and
    /// `??` says that it is not known.
    pub(crate) fn read_with_location(
        &self,
        row: &Row<'_>,
    ) -> Result<(ChannelId, Option<String>), RowError> {
        let name = row.required_keyword(self.station)?;
        let given = self.others.map(|field| row.keyword(field));
        let mut parts = name.split('.');
        let (station, implied) = match std::array::from_fn(|_| parts.next()) {
            [Some(network), Some(station), Some(location), Some(channel), None] => {
                (station, [network, location, channel])
            }
            [Some(station), Some(location), Some(channel), None, _]
                if location.len() <= 2 && channel.len() == 3 =>
            {
                (station, ["", location, channel])
            }
            [Some(network), Some(station), Some(last), None, _] if last.len() == 3 => {
                (station, [network, "", last])
            }
            [Some(network), Some(station), location, None, _] => {
                (station, [network, location.unwrap_or(""), ""])
            }
            _ => (name, [""; 3]),
        };
        let (station, implied) =
            if given[0].is_empty() || given[0] == implied[0] || implied[0].is_empty() {
                (station, implied)
            } else {
                (name, [""; 3])
            };
        let [network, location, channel] =
            [0, 1, 2].map(|i| if given[i].is_empty() { implied[i] } else { given[i] });
        // Of the forms with three parts, only `NET.STA.CHA` has no place for it.
        let is_in_name = station != name
            && name.matches('.').count() > 1
            && (name.matches('.').count() > 2 || implied[0].is_empty() || implied[2].is_empty());
        let is_stated = (self.others[1].is_some() || is_in_name) && !location.contains(['?', '*']);
        let id = ChannelId::new(network, station, location.trim_matches(['-', '?']), channel);
        let location = is_stated.then(|| id.location.clone());
        Ok((id, location))
    }
}

fn find_all<const N: usize>(
    table: &Table,
    columns: [Column; N],
) -> Result<[Option<Field>; N], Error> {
    let mut fields = [None; N];
    for (field, column) in fields.iter_mut().zip(&columns) {
        *field = table.find(column)?;
    }
    Ok(fields)
}

/// The number in a cell, if there is one, checked against its range.
fn within(
    row: &Row<'_>,
    field: Option<Field>,
    name: &str,
    low: f64,
    high: f64,
) -> Result<Option<f64>, RowError> {
    Ok(row.number(field)?.map(|value| check::within(name, value, low, high)).transpose()?)
}

/// A number that went through a change of unit, without the last digit's rounding noise.
fn converted(value: impl Into<Option<f64>>) -> Cell {
    let tidy = |value: f64| {
        let short: f64 = format!("{value:.13e}").parse().unwrap_or(value);
        if (short - value).abs() <= 2.0 * f64::EPSILON * value.abs() { short } else { value }
    };
    value.into().map(tidy).into()
}
