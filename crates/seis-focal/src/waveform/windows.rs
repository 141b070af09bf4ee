//! The records and their elementary synthetics, filtered alike and on one time grid.

use seis_core::summary::{mean, median};
use seis_core::{
    Frequency, Length, MomentTensor, Motion, Observer, Seconds, Time, Warning, Wave, check,
};
use seis_earth::ray::RayFan;
use seis_earth::reflectivity::{
    self, Displacement, GreensFunctions, GroundMotion, Receiver, SourceFunction, Velocity,
};
use seis_signal::{Butterworth, integrate, sample_at};

use super::{Component, Problem, Record, Settings};
use crate::Error;

/// Seven wavelengths of surface waves times their speed, in km/s: over the distance, a frequency.
const WAVELENGTHS_KM_S: f64 = 22.0;
/// Time shifts are whole samples, so the shortest period needs many.
const SAMPLES_PER_PERIOD: f64 = 20.0;
const SLOWEST_KM_S: f64 = 2.5;
/// A shorter window says nothing of a shape.
const FEWEST_SAMPLES: usize = 10;

/// A deviatoric tensor is the sum of these times its Mnn, Mee, Mne, Mnd and Med.
const ELEMENTARY: [[f64; 6]; 5] = [
    [1.0, 0.0, -1.0, 0.0, 0.0, 0.0],
    [0.0, 1.0, -1.0, 0.0, 0.0, 0.0],
    [0.0, 0.0, 0.0, 1.0, 0.0, 0.0],
    [0.0, 0.0, 0.0, 0.0, 1.0, 0.0],
    [0.0, 0.0, 0.0, 0.0, 0.0, 1.0],
];

/// The band that the settings give, or that suits paths of these lengths.
pub(super) fn band_hz(settings: &Settings, paths_km: &[f64]) -> Option<[f64; 2]> {
    let usual_hz = (WAVELENGTHS_KM_S / median(paths_km)?).clamp(0.02, 1.0);
    Some(settings.band_hz.unwrap_or([usual_hz / 5.0, usual_hz]))
}

/// From when to when after the origin a record is fitted, whose first P comes at `p_s`.
pub(super) fn fitted_s(settings: &Settings, band_hz: [f64; 2], p_s: f64, path_km: f64) -> [f64; 2] {
    let passed_s = path_km / SLOWEST_KM_S + 1.0 / band_hz[0];
    settings.p_window_s.map_or([p_s - 0.5 / band_hz[1], passed_s], |length| [p_s, p_s + length])
}

/// The part of one record that is fitted.
pub(super) struct Window<'a> {
    pub(super) record: &'a Record,
    /// The number of its station.
    pub(super) station: usize,
    /// Its first sample, counted from the origin time.
    pub(super) first: i64,
    pub(super) observed: Vec<f64>,
}

/// For each window, the five elementary synthetics at each sample, with `reach` more at both ends.
pub(super) type Basis = Vec<Vec<[f64; 5]>>;

pub(super) struct Windows<'a> {
    pub(super) all: Vec<Window<'a>>,
    pub(super) stations: usize,
    pub(super) band_hz: [f64; 2],
    pub(super) interval_s: f64,
    /// The largest shift, in samples.
    pub(super) reach: usize,
    pub(super) source: SourceFunction,
    filter: Butterworth,
}

impl<'a> Windows<'a> {
    /// `depth` gives the time of the first P, so that every trial depth fits the same samples.
    pub(super) fn cut(
        problem: &'a Problem,
        settings: &Settings,
        depth: Length,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, Error> {
        let is_wanted = |record: &&Record| {
            settings.components.is_empty() || settings.components.contains(&record.component)
        };
        let records: Vec<&Record> = problem.records.iter().filter(is_wanted).collect();
        let paths: Vec<f64> = records
            .iter()
            .map(|record| record.site.distance.as_km().hypot(depth.as_km()))
            .collect();
        let [low, wanted] = band_hz(settings, &paths).ok_or(Error::NoRecords)?;
        let rate = records
            .iter()
            .map(|record| record.trace.rate().as_hz())
            .fold(SAMPLES_PER_PERIOD * wanted, f64::min);
        // Green's functions are whole up to 0.64 of the Nyquist frequency.
        let high = wanted.min(0.32 * rate);
        if high < wanted {
            warnings.push(Warning::new(
                "band_narrowed",
                format!("records at {rate} Hz are fitted up to {high:.3} Hz only"),
            ));
        }
        let reach = (settings.max_shift_s.unwrap_or(0.3 / high) * rate).round() as usize;
        let mut windows = Self {
            all: Vec::new(),
            stations: 0,
            band_hz: [low, high],
            interval_s: rate.recip(),
            reach: check::count("max_shift_s, in samples", reach, 0, 200)?,
            source: settings
                .source
                .as_ref()
                .map_or(SourceFunction::triangle(Seconds::new(0.1 / high)), |text| text.parse())?,
            filter: Butterworth::band_pass(
                4,
                Frequency::hz(low),
                Frequency::hz(high),
                Frequency::hz(rate),
            )?,
        };
        let rays = RayFan::new(&problem.model, Wave::P, depth, Length::km(0.0))?;
        for record in records {
            let (p_s, name) = (
                rays.first(record.site.distance)?.time.as_s(),
                format!("{} {:?}", record.site.name, record.component),
            );
            let path_km = record.site.distance.as_km().hypot(depth.as_km());
            let period_s = fitted_s(settings, [low, high], p_s, path_km);
            let Some((first, observed)) =
                windows.filtered(record, problem.motion, p_s, period_s)?
            else {
                warnings.push(Warning::new(
                    "record_unused",
                    format!(
                        "{name} is flat, or holds too little of {:.0} to {:.0} s after the origin",
                        period_s[0], period_s[1]
                    ),
                ));
                continue;
            };
            if (record.trace.start() - Time::UNIX_EPOCH).as_s() > p_s {
                warnings.push(Warning::new(
                    "record_starts_late",
                    format!("{name} starts after the P wave, so its filter starts wrongly"),
                ));
            }
            let known =
                windows.all.iter().find(|window| window.record.site.name == record.site.name);
            let station = known.map_or(windows.stations, |window| window.station);
            windows.stations = windows.stations.max(station + 1);
            windows.all.push(Window { record, station, first, observed });
        }
        if windows.all.is_empty() { Err(Error::NoRecords) } else { Ok(windows) }
    }

    /// Leaves out the windows of these stations, here and in each of the `bases`.
    pub(super) fn leave_out<'b>(
        &mut self,
        stations: &[usize],
        bases: impl Iterator<Item = &'b mut Basis>,
    ) {
        for basis in bases {
            let mut windows = self.all.iter();
            basis.retain(|_| windows.next().is_some_and(|it| !stations.contains(&it.station)));
        }
        self.all.retain(|window| !stations.contains(&window.station));
        for window in &mut self.all {
            window.station -= stations.iter().filter(|&&out| out < window.station).count();
        }
        self.stations -= stations.len();
    }

    /// The first sample and the samples of `record` within `period_s`.
    fn filtered(
        &self,
        record: &Record,
        motion: Motion,
        p_s: f64,
        period_s: [f64; 2],
    ) -> Result<Option<(i64, Vec<f64>)>, Error> {
        let [start_s, end_s] =
            [record.trace.start(), record.trace.end()].map(|time| (time - Time::UNIX_EPOCH).as_s());
        let sample = |seconds: f64| (seconds / self.interval_s).ceil() as i64;
        // The filter runs in over a few of its longest periods.
        let run_in = sample(start_s.max(period_s[0] - 4.0 / self.band_hz[0]));
        let (first, end) = (sample(period_s[0]).max(run_in), sample(period_s[1].min(end_s)));
        if end - first < FEWEST_SAMPLES as i64 {
            return Ok(None);
        }
        let (start, interval) = (
            Time::UNIX_EPOCH + Seconds::new(run_in as f64 * self.interval_s),
            Seconds::new(self.interval_s),
        );
        let mut samples = sample_at(
            &record.trace,
            start,
            Frequency::hz(self.interval_s.recip()),
            (end - run_in) as usize,
        )?
        .into_samples();
        let quiet = usize::try_from(sample(p_s) - run_in)
            .ok()
            .filter(|&count| count >= 3)
            .unwrap_or(samples.len());
        let offset = mean(&samples[..quiet.min(samples.len())]).unwrap_or(0.0);
        let is_flat = record.trace.samples().windows(2).all(|pair| pair[0] == pair[1]);
        samples.iter_mut().for_each(|sample| *sample -= offset);
        self.filter.apply(&mut samples);
        if motion == Motion::Acceleration {
            integrate(&mut samples, interval);
        }
        let observed = samples.split_off((first - run_in) as usize);
        Ok((!is_flat && observed.iter().any(|sample| sample * sample > 0.0))
            .then_some((first, observed)))
    }

    pub(super) fn basis(
        &self,
        problem: &Problem,
        settings: &Settings,
        depth: Length,
        observer: &dyn Observer,
    ) -> Result<Basis, Error> {
        let reach = self.reach as i64;
        let first = self.all.iter().map(|window| window.first - reach).fold(0, i64::min);
        let end = self
            .all
            .iter()
            .map(|window| window.first + window.observed.len() as i64 + reach)
            .fold(0, i64::max);
        let receiver = |station: usize| {
            let window = self.all.iter().find(|window| window.station == station)?;
            Some(
                Receiver::new(window.record.site.distance)
                    .starting_at(Seconds::new(first as f64 * self.interval_s)),
            )
        };
        let receivers = (0..self.stations).filter_map(receiver).collect();
        let forward = reflectivity::Problem::new(
            problem.model.clone(),
            depth,
            receivers,
            Seconds::new(self.interval_s),
            (end - first) as usize,
        )?;
        let mut part = settings.greens.clone();
        part.max_hz = part.max_hz.or(Some((3.0 * self.band_hz[1]).min(0.5 / self.interval_s)));
        let greens = reflectivity::greens_functions(&forward, &part, observer)?;
        let synthetic = if problem.motion == Motion::Displacement {
            Self::synthetic::<Displacement>
        } else {
            Self::synthetic::<Velocity>
        };
        let of_window = |window: &Window<'_>| {
            let mut basis = vec![[0.0; 5]; window.observed.len() + 2 * self.reach];
            for (term, components) in ELEMENTARY.into_iter().enumerate() {
                let samples = synthetic(
                    self,
                    &greens[window.station],
                    window.record,
                    &MomentTensor::from_ned(components)?,
                );
                basis
                    .iter_mut()
                    .zip(&samples[(window.first - reach - first) as usize..])
                    .for_each(|(terms, sample)| terms[term] = *sample);
            }
            Ok(basis)
        };
        self.all.iter().map(of_window).collect()
    }

    fn synthetic<M: GroundMotion>(
        &self,
        greens: &GreensFunctions,
        record: &Record,
        tensor: &MomentTensor,
    ) -> Vec<f64> {
        let motion = greens.seismogram::<M>(tensor, record.site.azimuth, &self.source);
        let mut samples = match record.component {
            Component::Up => motion.up,
            Component::Radial => motion.radial,
            Component::Transverse => motion.transverse,
        };
        self.filter.apply(&mut samples);
        samples
    }
}
