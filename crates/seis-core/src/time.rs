use std::fmt;
use std::ops::{Add, Sub};
use std::str::FromStr;

use jiff::civil::Date;
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Error, Seconds, check};

const NANOS_PER_SECOND: i128 = 1_000_000_000;

/// An instant in UTC, to the nanosecond, on the proleptic Gregorian calendar.
///
/// Leap seconds are not counted, as in miniSEED readers and catalogues. Arithmetic saturates at
/// the years ±9999.
///
/// ```
/// use seis_core::{Seconds, Time};
///
/// let origin: Time = "2020-12-29T12:19:54.5+01:00".parse()?;
/// assert_eq!((origin + Seconds::new(6.0)).to_string(), "2020-12-29T11:20:00.500000Z");
/// # Ok::<(), seis_core::Error>(())
/// ```
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(Timestamp);

impl Time {
    /// 1970-01-01T00:00:00Z.
    pub const UNIX_EPOCH: Self = Self(Timestamp::UNIX_EPOCH);

    /// Midnight at the start of a date.
    pub fn from_date(year: i32, month: u32, day: u32) -> Result<Self, Error> {
        let midnight = || {
            let date =
                Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?);
            Offset::UTC.to_timestamp(date.ok()?.at(0, 0, 0, 0)).ok()
        };
        midnight().map(Self).ok_or_else(|| {
            Error::unreadable(format!("{year:04}-{month:02}-{day:02}"), "a date of the calendar")
        })
    }

    /// Midnight at the start of a day of the year, counted from 1.
    pub fn from_day_of_year(year: i32, day: u32) -> Result<Self, Error> {
        let days_in_year = if Self::from_date(year, 2, 29).is_ok() { 366 } else { 365 };
        check::count("day of the year", day as usize, 1, days_in_year)?;
        Ok(Self::from_date(year, 1, 1)? + Seconds::days(f64::from(day - 1)))
    }

    /// From a date and a time of day. Seconds of 60 and more carry into the minutes, as pick
    /// files intend them to.
    pub fn from_civil(
        year: i32,
        month: u32,
        day: u32,
        hour: u32,
        minute: u32,
        second: f64,
    ) -> Result<Self, Error> {
        check::count("hour", hour as usize, 0, 24)?;
        check::count("minute", minute as usize, 0, 60)?;
        check::within("second", second, -86_400.0, 86_400.0)?;
        Ok(Self::from_date(year, month, day)?
            + Seconds::new(f64::from(3600 * hour + 60 * minute))
            + Seconds::new(second))
    }

    /// From nanoseconds since 1970.
    pub fn from_unix_nanos(nanos: i128) -> Self {
        let nanos = nanos.clamp(Timestamp::MIN.as_nanosecond(), Timestamp::MAX.as_nanosecond());
        Self(
            Timestamp::from_duration(SignedDuration::from_nanos_i128(nanos))
                .unwrap_or(Timestamp::MAX),
        )
    }

    /// Nanoseconds since 1970.
    pub fn unix_nanos(self) -> i128 {
        self.0.as_nanosecond()
    }

    /// The date and time of day in UTC.
    pub fn civil(self) -> jiff::civil::DateTime {
        Offset::UTC.to_datetime(self.0)
    }
}

impl From<Timestamp> for Time {
    fn from(timestamp: Timestamp) -> Self {
        Self(timestamp)
    }
}

impl From<Time> for Timestamp {
    fn from(time: Time) -> Self {
        time.0
    }
}

/// Whole seconds are scaled apart from the fraction, so that long spans keep their nanoseconds.
fn nanoseconds(span: Seconds) -> i128 {
    let whole = (span.as_s().trunc() as i128).saturating_mul(NANOS_PER_SECOND);
    whole.saturating_add((span.as_s().fract() * 1e9).round() as i128)
}

impl Add<Seconds> for Time {
    type Output = Self;
    fn add(self, span: Seconds) -> Self {
        Self::from_unix_nanos(self.unix_nanos().saturating_add(nanoseconds(span)))
    }
}

impl Sub<Seconds> for Time {
    type Output = Self;
    fn sub(self, span: Seconds) -> Self {
        self + -span
    }
}

impl Sub for Time {
    type Output = Seconds;
    fn sub(self, earlier: Self) -> Seconds {
        Seconds::new(self.0.duration_since(earlier.0).as_secs_f64())
    }
}

/// ISO 8601 with six decimals, or nine where they are needed, or as many as the precision asks.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let needed = if self.0.subsec_nanosecond() % 1000 == 0 { 6 } else { 9 };
        let digits = f.precision().unwrap_or(needed).min(9);
        let half_step = 10i128.pow(9 - digits as u32) / 2;
        write!(f, "{:.digits$}", Self::from_unix_nanos(self.unix_nanos() + half_step).0)
    }
}

impl fmt::Debug for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self}")
    }
}

/// Reads ISO 8601: a date, or a date and time with an optional offset. No offset means UTC.
impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse_iso(text.trim())
            .ok_or_else(|| Error::unreadable(text, "a time such as 2020-12-29T11:19:54.5Z"))
    }
}

// jiff's parser turns second 60 into 59, which would move a pick by a whole second.
fn parse_iso(text: &str) -> Option<Time> {
    let (date, clock) = text.split_once(['T', 't', ' ']).unwrap_or((text, "00:00"));
    let mut date = date.rsplitn(3, '-');
    let (day, month, year) = (date.next()?, date.next()?, date.next()?);
    if year.len() < 4 {
        return None;
    }
    let clock = clock.trim_end_matches("UTC").trim_end_matches(['Z', 'z']).trim();
    let (clock, zone) = clock.split_at(clock.find(['+', '-']).unwrap_or(clock.len()));
    let mut clock = clock.trim_end().splitn(3, ':');
    let (hour, minute) = (clock.next()?.parse().ok()?, clock.next()?.parse().ok()?);
    let second = clock.next().map_or(Some(0.0), |second| second.parse().ok())?;
    let local = Time::from_civil(
        year.parse().ok()?,
        month.parse().ok()?,
        day.parse().ok()?,
        hour,
        minute,
        second,
    );
    Some(local.ok()? - parse_offset(zone)?)
}

fn parse_offset(zone: &str) -> Option<Seconds> {
    let Some((sign, rest)) = zone.split_at_checked(1) else { return Some(Seconds::ZERO) };
    let (hours, minutes) = rest.split_once(':').or_else(|| rest.split_at_checked(2))?;
    let hours: u8 = hours.parse().ok()?;
    let minutes: u8 = if minutes.is_empty() { 0 } else { minutes.parse().ok()? };
    let seconds = 3600.0 * f64::from(hours) + 60.0 * f64::from(minutes);
    (hours < 24 && minutes < 60).then_some(Seconds::new(if sign == "-" {
        -seconds
    } else {
        seconds
    }))
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}
