//! Times from one column or several.

use std::cell::OnceCell;

use seis_core::{Seconds, Time, check};

use super::date::{self, Clock, Date};
use super::{Calendar, Column, DateOrder, Field, NumericTime, Row, RowError, Table, Unit, number};
use crate::Error;
use crate::error::quoted;

const DATE: Column =
    Column::new(&["date", "origin_date", "event_date", "datum", "yyyymmdd", "yyymmdd"])
        .in_unit(Unit::Utc);
pub(crate) const YEAR: Column = Column::new(&["year", "yr", "yyyy", "yy"]);
const MONTH: Column = Column::new(&["month", "mo", "mon"]);
const DAY: Column = Column::new(&["day", "dy", "da", "dd"]);
const DAY_OF_YEAR: Column = Column::new(&["day_of_year", "doy", "jday", "julday"]);
const HOUR: Column = Column::new(&["hour", "hr", "hh", "ho", "hours"]);
const MINUTE: Column = Column::new(&["minute", "min", "mi", "mn", "minutes"]);
const SECOND: Column = Column::new(&["second", "sec", "ss", "se", "sc", "seconds", "secs"]);

/// The columns over which a time may be spread.
pub(super) const PARTS: [Column; 8] = [DATE, YEAR, MONTH, DAY, DAY_OF_YEAR, HOUR, MINUTE, SECOND];

/// The columns of one table that together give a time.
#[derive(Debug, Clone)]
pub(crate) struct TimeFields {
    whole: Option<Field>,
    /// In the order of `PARTS`.
    parts: [Option<Field>; 8],
    /// What the column's own dates say of their order; sought when it is first needed.
    order: OnceCell<Option<DateOrder>>,
}

/// A time that stands in this one column.
impl From<Field> for TimeFields {
    fn from(field: Field) -> Self {
        Self { whole: Some(field), parts: [None; 8], order: OnceCell::new() }
    }
}

impl Table {
    /// Looks for a time: whole in `column`; or a `date`, or `year`, `month` and `day`, with the
    /// time of day in `column` or in `hour`, `minute` and `second`.
    pub(crate) fn find_time(&self, column: &Column) -> Result<Option<TimeFields>, Error> {
        let mut parts = [None; 8];
        for (part, column) in parts.iter_mut().zip(&PARTS) {
            *part = self.find(column)?;
        }
        // "MM" is the month after the year, and the minute after the hour.
        for (before, part) in [(1, 2), (5, 6)] {
            let index = parts[before].map(|field| field.index + 1);
            let is_mm = |&index: &usize| {
                self.layout.headings.get(index).is_some_and(|heading| heading.stem == "mm")
            };
            let implied =
                index.filter(is_mm).map(|index| Field { index, column: PARTS[part], scale: None });
            parts[part] = parts[part].or(implied);
        }
        let whole = self.find(column)?;
        Ok(whole.or(parts[0]).or(parts[1]).map(|_| TimeFields {
            whole,
            parts,
            order: OnceCell::new(),
        }))
    }

    /// As [`Table::find_time`], but a time that is absent is an error.
    pub(crate) fn require_time(&self, column: &Column) -> Result<TimeFields, Error> {
        self.find_time(column)?.ok_or_else(|| self.missing(column))
    }

    /// The order that the dates of a column allow, if they allow only one.
    fn date_order(&self, field: Field) -> Option<DateOrder> {
        let (mut day_first, mut month_first) = (false, false);
        self.survey(usize::MAX, |record| {
            if let Some(Date::Unordered { numbers, .. }) =
                date::date(date::split(record.cell(field.index)).0)
            {
                day_first |= numbers[0] > 12 && numbers[1] <= 12;
                month_first |= numbers[1] > 12 && numbers[0] <= 12;
            }
        });
        (day_first != month_first).then_some(if day_first {
            DateOrder::DayFirst
        } else {
            DateOrder::MonthFirst
        })
    }
}

impl Row<'_> {
    /// The time in UTC; `None` if its cells are empty.
    pub(crate) fn time<'f>(
        &self,
        fields: impl Into<Option<&'f TimeFields>>,
    ) -> Result<Option<Time>, RowError> {
        let Some(fields) = fields.into() else { return Ok(None) };
        let filled =
            |field: Option<Field>| field.filter(|&field| !number::is_absent(self.text(field)));
        let (whole, [date, year, ..]) = (filled(fields.whole), fields.parts.map(filled));
        let settings = &self.table.settings;
        let (mut midnight, mut clock) = (None, None);
        for field in [whole, date].into_iter().flatten() {
            let text = self.text(field);
            if let Some(kind) =
                settings.numeric_time.filter(|_| midnight.is_none() && clock.is_none())
                && let Ok(Some(count)) = self.number(field)
            {
                return counted(kind, count, settings.utc_offset_hours).map(Some);
            }
            let (day, time_of_day) = date::split(text);
            let unreadable = || self.unreadable_time(field);
            if !time_of_day.is_empty() {
                clock = clock.or(Some(date::clock(time_of_day).ok_or_else(unreadable)?));
            }
            if let Some(day) = date::date(day) {
                midnight = Some(self.midnight_of(day, field, fields)?);
                break;
            } else if Some(field) == whole && time_of_day.is_empty() && date.or(year).is_some() {
                clock = Some(date::clock(day).ok_or_else(unreadable)?);
            } else if !day.is_empty() {
                return Err(unreadable());
            }
        }
        let midnight = match (midnight, year) {
            (Some(midnight), _) => midnight,
            (None, Some(year)) => self.midnight_of_parts(year, fields)?,
            (None, None) if clock.is_some() => {
                return Err(RowError::new("the time of day has no date"));
            }
            (None, None) => return Ok(None),
        };
        let clock = clock.map_or_else(|| self.clock_of_parts(fields), Ok)?;
        let offset_s = clock.offset_s.or(settings.utc_offset_hours.map(|hours| 3600.0 * hours));
        Ok(Some(midnight + Seconds::new(clock.seconds) - Seconds::new(offset_s.unwrap_or(0.0))))
    }

    fn unreadable_time(&self, field: Field) -> RowError {
        if self.number(field).is_ok() {
            self.unreadable(
                field,
                "a date (the table setting `numeric_time` says what a bare number counts)",
            )
        } else {
            self.unreadable(
                field,
                "a time such as 2020-12-29T11:19:54.5Z or 2020-12-29 12:19:54+01:00",
            )
        }
    }

    fn midnight_of(&self, date: Date, field: Field, fields: &TimeFields) -> Result<Time, RowError> {
        let ([first, second, third], is_short, is_dotted) = match date {
            Date::Ordinal(year, day) => return Ok(Time::from_day_of_year(year, day)?),
            Date::Known { year, month, day, is_short } => {
                return self.midnight(year, is_short, month, day);
            }
            Date::Unordered { numbers, is_short, is_dotted } => (numbers, is_short, is_dotted),
        };
        let order = self.table.settings.date_order.or_else(|| {
            // With a two-digit year, any of the three numbers may be the year.
            let seen = || *fields.order.get_or_init(|| self.table.date_order(field));
            (!is_short)
                .then(|| seen().or((is_dotted || first == second).then_some(DateOrder::DayFirst)))?
        });
        let (year, month, day) = match order {
            Some(DateOrder::DayFirst) => (third, second, first),
            Some(DateOrder::MonthFirst) => (third, first, second),
            Some(DateOrder::YearFirst) => (first, second, third),
            None => {
                let problem = format!(
                    "the order of day, month and year in {} is unclear",
                    quoted(self.text(field))
                );
                return Err(RowError::ambiguous(problem, "date_order"));
            }
        };
        self.midnight(year.min(99_999) as i32, is_short, month, day)
    }

    fn whole_number(&self, field: Option<Field>, high: f64) -> Result<Option<u32>, RowError> {
        match (field, self.number(field)?) {
            (Some(field), Some(value))
                if value.fract() != 0.0 || !(0.0..=high).contains(&value) =>
            {
                Err(self.unreadable(field, &format!("a whole number from 0 to {high}")))
            }
            (_, value) => Ok(value.map(|value| value as u32)),
        }
    }

    fn midnight_of_parts(&self, year: Field, fields: &TimeFields) -> Result<Time, RowError> {
        let [_, _, month, day, day_of_year, ..] = fields.parts;
        let years = check::within("year", self.required_number(year)?, -9000.0, 9000.0)?;
        if month.is_none() {
            if let Some(day) = self.whole_number(day_of_year.or(day), 366.0)? {
                let start = self.midnight(years as i32, self.text(year).len() <= 2, 1, 1)?;
                return Ok(Time::from_day_of_year(start.civil().year().into(), day)?);
            } else if years.fract() != 0.0 {
                return counted(NumericTime::DecimalYears, years, None);
            }
        }
        let month = date::month_named(self.text(month))
            .map_or_else(|| self.whole_number(month, 12.0), |named| Ok(Some(named)))?;
        let [month, day] = [month, self.whole_number(day, 31.0)?].map(|part| part.unwrap_or(0));
        if month == 0 || day == 0 {
            self.note("partial_date", || {
                "a month or day that is missing is taken as the first".into()
            });
        }
        // ZMAP writes a decimal year beside the month, which may be rounded up past New Year.
        let year =
            if years.fract() != 0.0 && month == 12 { years - 0.5 } else { years }.floor() as i32;
        self.midnight(year, (0..100).contains(&year), month.max(1), day.max(1))
    }

    fn clock_of_parts(&self, fields: &TimeFields) -> Result<Clock, RowError> {
        let [.., hour, minute, second] = fields.parts;
        let minutes = 60 * self.whole_number(hour, 24.0)?.unwrap_or(0)
            + self.whole_number(minute, 60.0)?.unwrap_or(0);
        let second = check::within("second", self.number(second)?.unwrap_or(0.0), -60.0, 1000.0)?;
        Ok(Clock { seconds: f64::from(60 * minutes) + second, offset_s: None })
    }

    fn midnight(&self, year: i32, is_short: bool, month: u32, day: u32) -> Result<Time, RowError> {
        let settings = &self.table.settings;
        let year = match settings.two_digit_years_from {
            _ if !is_short => year,
            Some(first) => first + (year - first).rem_euclid(100),
            None => {
                return Err(RowError::ambiguous(
                    format!("the year {year:02} has no century"),
                    "two_digit_years_from",
                ));
            }
        };
        let is_julian_leap_day = (month, day) == (2, 29) && year % 100 == 0 && year % 400 != 0;
        if settings.calendar == Calendar::Julian && (year, month, day) < (1582, 10, 15) {
            // The calendars part by a day at each 1 March of a century not divisible by 400.
            let century = (year - i32::from(month <= 2)).div_euclid(100);
            let lag = century - century.div_euclid(4) - 2 + i32::from(is_julian_leap_day);
            return Ok(Time::from_date(year, month, day - u32::from(is_julian_leap_day))?
                + Seconds::days(lag.into()));
        }
        if is_julian_leap_day && year <= 1900 {
            self.note("julian_date", || {
                format!("{year}-02-29 is a Julian date, and is read as 1 March; the table setting `calendar` decides")
            });
            return Ok(Time::from_date(year, 3, 1)?);
        }
        Ok(Time::from_date(year, month, day)?)
    }
}

fn counted(kind: NumericTime, count: f64, utc_offset_hours: Option<f64>) -> Result<Time, RowError> {
    let seconds = match kind {
        NumericTime::UnixSeconds => count,
        NumericTime::UnixMilliseconds => count / 1e3,
        NumericTime::Days => count * 86_400.0,
        NumericTime::SpreadsheetDays => {
            (count - 25_569.0) * 86_400.0 - 3600.0 * utc_offset_hours.unwrap_or(0.0)
        }
        NumericTime::DecimalYears => {
            let year = check::within("year", count, -9000.0, 9000.0)?.floor();
            let (start, end) =
                (Time::from_date(year as i32, 1, 1)?, Time::from_date(year as i32 + 1, 1, 1)?);
            (start - Time::UNIX_EPOCH + (end - start) * (count - year)).as_s()
        }
    };
    // A float this large holds microseconds at best.
    let micros = (check::within("time (s since 1970)", seconds, -3e11, 2e11)? * 1e6).round();
    Ok(Time::from_unix_nanos(micros as i128 * 1000))
}
