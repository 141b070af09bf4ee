use std::collections::HashMap;

use seis_core::{Angle, Astf, Seconds, Speed, Takeoff, Wave};

use super::converted;
use super::picks::PHASE;
use crate::loaded::Notes;
use crate::sieve::Sieve;
use crate::table::{Column, RowError, Table, Unit};
use crate::{Cell, CsvWriter, Error, Loaded};

const AZIMUTH: Column = Column::new(&["azimuth", "az", "azi"]).in_unit(Unit::Degrees);
const TAKEOFF: Column = Column::new(&["takeoff", "takeoff_angle", "toa"]).in_unit(Unit::Degrees);
const SPEED: Column = Column::new(&["phase_speed", "phase_velocity", "speed", "velocity"])
    .in_unit(Unit::KilometresPerSecond);
const TIME: Column = Column::new(&["time", "t", "lag"]).in_unit(Unit::Seconds);
pub(crate) const MOMENT_RATE: Column =
    Column::new(&["moment_rate", "moment_rate_nm_s", "astf", "stf"]);

pub(crate) const COLUMNS: &[Column] =
    &[Column::STATION, PHASE, AZIMUTH, TAKEOFF, SPEED, TIME, MOMENT_RATE];

pub(crate) const HEADER: [&str; 7] =
    ["station", "phase", "azimuth_deg", "takeoff_deg", "phase_speed_km_s", "time_s", "moment_rate"];

/// The rows of one function.
struct Series {
    station: String,
    wave: Wave,
    takeoff: Takeoff,
    line: usize,
    samples: Vec<(f64, f64)>,
}

impl Series {
    /// Times may be rounded, so each need only lie within a quarter of a step of its place.
    fn into_astf(mut self) -> Result<Astf, RowError> {
        self.samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (start, end) = (self.samples[0].0, self.samples[self.samples.len() - 1].0);
        let step = if self.samples.len() > 1 {
            (end - start) / (self.samples.len() - 1) as f64
        } else {
            1.0
        };
        let is_off = |actual: f64, expected: f64| (actual - expected).abs() > 0.25 * step;
        let jump = self
            .samples
            .windows(2)
            .find(|pair| is_off(pair[1].0 - pair[0].0, step))
            .map(|pair| pair[0].0);
        let drift = || {
            (0..)
                .zip(&self.samples)
                .find(|(i, sample)| is_off(sample.0, start + f64::from(*i) * step))
        };
        if let Some(time) = jump.or_else(|| drift().map(|(_, sample)| sample.0)) {
            return Err(RowError::new(format!(
                "its samples are unevenly spaced, or one is missing, near {time} s"
            )));
        }
        // Twelve digits undo the rounding of the division.
        let step = format!("{step:.11e}").parse().unwrap_or(step);
        let rates = self.samples.iter().map(|sample| sample.1).collect();
        Ok(Astf::new(
            &self.station,
            self.wave,
            self.takeoff,
            Seconds::new(start),
            Seconds::new(step),
            rates,
        )?)
    }
}

pub(crate) fn read(table: Table) -> Result<Loaded<Vec<Astf>>, Error> {
    let path = table.path().to_owned();
    let field = |column: Column| table.require(&column);
    let (station, phase, azimuth) = (field(Column::STATION)?, field(PHASE)?, field(AZIMUTH)?);
    let (angle, speed, time, rate) =
        (field(TAKEOFF)?, field(SPEED)?, field(TIME)?, field(MOMENT_RATE)?);
    let mut all: Vec<Series> = Vec::new();
    let mut latest: HashMap<(String, Wave), usize> = HashMap::new();
    let mut rows = table.read(|row| {
        let (station, wave) =
            (row.required_keyword(station)?, row.required_keyword(phase)?.parse()?);
        let takeoff = Takeoff::new(
            Angle::degrees(row.required_number(azimuth)?),
            Angle::degrees(row.required_number(angle)?),
            Speed::km_s(row.required_number(speed)?),
        )?;
        let sample = (
            row.required_number(time)?,
            row.required_number(rate).map_err(|error| error.about(station))?,
        );
        let index = latest.entry((station.to_uppercase(), wave)).or_insert(usize::MAX);
        // A station has several functions of one wave where it has several EGFs or components:
        // time then starts again.
        let continues = |series: &&mut Series| {
            let (first, last) = (series.samples[0].0, series.samples[series.samples.len() - 1].0);
            series.takeoff == takeoff && (sample.0 > last || last <= first)
        };
        match all.get_mut(*index).filter(continues) {
            Some(series) => series.samples.push(sample),
            None => {
                *index = all.len();
                all.push(Series {
                    station: station.into(),
                    wave,
                    takeoff,
                    line: row.line(),
                    samples: vec![sample],
                });
            }
        }
        Ok(())
    })?;
    let mut notes = Notes::default();
    let mut sieve = Sieve::new(&path, &mut notes);
    let astfs = all.into_iter().filter_map(|series| {
        let name = format!("{} ({}, from line {})", series.station, series.wave, series.line);
        sieve.pass("the function of", &name, series.into_astf())
    });
    let astfs = astfs.collect();
    let astfs = sieve.finish(astfs)?;
    let astfs = notes.with(astfs).take(&mut rows.warnings);
    Ok(rows.map(|_| astfs))
}

/// The cells that all rows of a function share.
pub(crate) fn cells(astf: &Astf) -> [Cell; 5] {
    let takeoff = astf.takeoff();
    [
        astf.station().into(),
        astf.wave().to_string().into(),
        takeoff.azimuth().as_degrees().into(),
        takeoff.angle().as_degrees().into(),
        converted(takeoff.phase_speed().as_km_s()),
    ]
}

/// Apparent source time functions as the `astfs.csv` that [`read_astfs`](crate::read_astfs) reads
/// back, with one row per sample.
pub fn astfs_csv(astfs: &[Astf]) -> String {
    let mut csv = CsvWriter::new(HEADER);
    for astf in astfs {
        let shared = cells(astf);
        for (index, &rate) in astf.moment_rate().iter().enumerate() {
            let time = (astf.time_of(index).as_s() * 1e12).round() / 1e12 + 0.0;
            csv.row(shared.iter().cloned().chain([time.into(), rate.into()]));
        }
    }
    csv.finish()
}
