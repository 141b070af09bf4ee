//! Source time functions of the SCARDEC database (Vallée & Douet 2016).

use std::path::Path;

use seis_core::{Event, GeoPoint, Length, Magnitude, Mechanism, Moment, Seconds, check};

use crate::content::Content;
use crate::error::quoted;
use crate::fields::{civil, finite};
use crate::format::Format;
use crate::table::RowError;
use crate::{Error, Loaded, TableSettings, lines};

/// An earthquake with its moment rate.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SourceFunction {
    /// The origin, the moment, Mw and the first nodal plane.
    pub event: Event,
    /// The second nodal plane, as the file gives it.
    pub auxiliary: Mechanism,
    /// The time of the first sample, after the origin.
    pub start: Seconds,
    /// The time between samples.
    pub interval: Seconds,
    /// The samples.
    pub moment_rate_nm_s: Vec<f64>,
}

impl SourceFunction {
    /// The integral of the moment rate, by the trapezoidal rule.
    pub fn integral_nm(&self) -> f64 {
        self.moment_rate_nm_s.windows(2).map(|pair| 0.5 * (pair[0] + pair[1])).sum::<f64>()
            * self.interval.as_s()
    }

    /// The greatest moment rate.
    pub fn peak_nm_s(&self) -> f64 {
        self.moment_rate_nm_s.iter().copied().fold(0.0, f64::max)
    }

    /// From the first to the last sample above `share` of the peak.
    pub fn duration(&self, share: f64) -> Seconds {
        let floor = share * self.peak_nm_s();
        let above = |rate: &f64| *rate > floor;
        let span = self
            .moment_rate_nm_s
            .iter()
            .position(above)
            .zip(self.moment_rate_nm_s.iter().rposition(above));
        self.interval * span.map_or(0, |(first, last)| last - first) as f64
    }
}

fn numbers<const N: usize>(line: &str) -> Option<[f64; N]> {
    let numbers: Option<Vec<f64>> = line.split_whitespace().map(finite).collect();
    numbers?.try_into().ok()
}

pub(crate) fn recognises(head: &str) -> bool {
    let mut lines = lines::filled(head).map(|line| line.1);
    lines.next().and_then(numbers::<8>).is_some()
        && lines.next().and_then(numbers::<9>).is_some()
        && lines.next().and_then(numbers::<2>).is_some()
}

/// Reads a source time function of the SCARDEC database. One whose integral is not the stated moment
/// to within a tenth, as in a file that was cut, gets the warning `moment_mismatch`.
///
/// # Errors
///
/// The file is of another format, has a bad line, or its samples are unevenly spaced.
pub fn read_source_function(path: impl AsRef<Path>) -> Result<Loaded<SourceFunction>, Error> {
    let (settings, holds) = (TableSettings::default(), |format| format == Format::Scardec);
    read(Content::of_file(path.as_ref(), &settings, "SCARDEC source time function", holds)?)
}

pub(crate) fn read(content: Content<'_>) -> Result<Loaded<SourceFunction>, Error> {
    let Content { path, text, mut notes, .. } = content;
    let mut lines = lines::filled(&text);
    let mut next = || lines.next().map_or("", |line| line.1);
    let head = numbers(next())
        .zip(numbers(next()))
        .ok_or_else(|| Error::content(path, "it does not start with an origin and a mechanism"))?;
    let sample = |(number, line): (usize, &str)| {
        numbers::<2>(line).ok_or_else(|| Error::Content {
            path: path.into(),
            line: Some(number),
            problem: format!("{} is not a time and a moment rate", quoted(line)),
        })
    };
    let samples = lines.map(sample).collect::<Result<Vec<_>, Error>>()?;
    let function =
        function(head, &samples).map_err(|error| Error::content(path, error.to_string()))?;
    let share = function.integral_nm() / head.1[1];
    if (share - 1.0).abs() > 0.1 {
        notes.once("moment_mismatch", || {
            format!(
                "{}: its samples add up to {:.0} % of its moment; it may be cut",
                path.display(),
                100.0 * share
            )
        });
    }
    Ok(notes.with(function))
}

fn function(
    (origin, source): ([f64; 8], [f64; 9]),
    samples: &[[f64; 2]],
) -> Result<SourceFunction, RowError> {
    let [year, month, day, hour, minute, second, latitude, longitude] = origin;
    let [depth_km, moment_nm, mw, strike, dip, rake, other_strike, other_dip, other_rake] = source;
    let mechanism = Mechanism::from_degrees(strike, dip, rake)?;
    let mut event = Event::default();
    event.time = Some(civil([year, month, day, hour, minute], second)?);
    (event.epicentre, event.depth) =
        (Some(GeoPoint::new(latitude, longitude)?), Some(Length::km(depth_km)));
    (event.moment, event.magnitude) =
        (Some(Moment::from_nm(moment_nm)?), Some(Magnitude::new(mw, "Mw")?));
    (event.plane, event.rake) = (Some(mechanism.plane()), Some(mechanism.rake()));

    check::at_least("number of samples", samples.len() as f64, 2.0)?;
    let start = samples[0][0];
    let interval = check::positive(
        "sample interval (s)",
        (samples[samples.len() - 1][0] - start) / (samples.len() - 1) as f64,
    )?;
    for pair in samples.windows(2) {
        check::within(
            &format!("the step (s) to the sample at {} s", pair[1][0]),
            pair[1][0] - pair[0][0],
            0.9 * interval,
            1.1 * interval,
        )?;
    }
    Ok(SourceFunction {
        event,
        auxiliary: Mechanism::from_degrees(other_strike, other_dip, other_rake)?,
        start: Seconds::new(start),
        interval: Seconds::new(interval),
        moment_rate_nm_s: samples.iter().map(|sample| sample[1]).collect(),
    })
}
