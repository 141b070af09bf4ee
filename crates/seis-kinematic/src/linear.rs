//! What back-projection and the multiscale inversion share: a fixed fault, on which ASTFs are
//! linear in slip, and data on one time axis.

use fearless_simd::Level;
use seis_core::{Seconds, Speed, check};

use crate::data::Axis;
use crate::fits::lag;
use crate::kernel::{Binner, convolve_rows};
use crate::lattice::{Cells, Lattice};
use crate::setup::Setup;
use crate::{Error, Rupture};

const MOST_SAMPLES: f64 = 10_000.0;

pub(crate) struct Linear<'a> {
    pub(crate) setup: &'a Setup<'a>,
    pub(crate) cells: Cells,
    pub(crate) distances: Vec<f32>,
    pub(crate) slowness: Vec<[f64; 2]>,
    pub(crate) axis: Axis,
    /// The samples in which a cell may arrive. Later ones pile up in the last, so that moment
    /// that comes too late still counts against the model.
    pub(crate) bins: usize,
    /// How much later than the model each ASTF runs.
    pub(crate) shifts: Vec<f64>,
    /// The share of the moment in each sample of each shifted ASTF.
    pub(crate) observed: Vec<Vec<f64>>,
    level: Level,
}

impl<'a> Linear<'a> {
    pub(crate) fn new(setup: &'a Setup, interval: f64, longest_rise: f64) -> Result<Self, Error> {
        let cells = Cells::new(setup.placement().around([0.0; 2]).divided(setup.cell)?);
        let mut distances = vec![0.0; cells.lattice.len()];
        cells.distances(&mut distances);
        let records = &setup.data.records;
        let margin = 0.2 * setup.data.duration + 2.0 * setup.timing_error.min(setup.data.duration);
        let first = records
            .iter()
            .map(|record| record.pulse.onset.max(*record.window.start()))
            .fold(0.0, f64::min);
        let last =
            records.iter().map(|record| *record.window.end()).fold(setup.data.duration, f64::max);
        let start = ((first - margin) / interval).floor() * interval;
        let bins = ((last - start) / interval).ceil().max(2.0);
        let samples =
            bins + (longest_rise * setup.settings.slip_rate.reach() / interval).ceil() + 1.0;
        check::that(
            "number of samples in a resampled ASTF",
            samples,
            samples <= MOST_SAMPLES,
            || format!("at most {MOST_SAMPLES}: lengthen the interval"),
        )?;
        let axis = Axis { start, interval, samples: samples as usize };
        let (slowness, bins, level) = (setup.slowness(), bins as usize, Level::new());
        let mut linear = Self {
            setup,
            cells,
            distances,
            slowness,
            axis,
            bins,
            shifts: Vec::new(),
            observed: Vec::new(),
            level,
        };
        linear.shift(vec![0.0; records.len()]);
        Ok(linear)
    }

    pub(crate) fn lattice(&self) -> &Lattice {
        &self.cells.lattice
    }

    /// The sample of time zero.
    pub(crate) fn lead(&self) -> f64 {
        -self.axis.start / self.axis.interval
    }

    pub(crate) fn taps(&self, rise_time: f64) -> Vec<f64> {
        self.setup.settings.slip_rate.taps(rise_time / self.axis.interval)
    }

    pub(crate) fn binner(&self) -> Binner {
        let mut binner = Binner::new(self.level, &self.slowness, self.axis.interval, self.bins);
        binner.anchor(0.0, 0.0, self.lead() as f32);
        binner
    }

    /// The samples that the front takes per metre.
    pub(crate) fn pace(&self, speed: f64) -> f32 {
        (1.0 / (speed * self.axis.interval)) as f32
    }

    /// The ASTFs of what `binner` holds, each summing to `total`.
    pub(crate) fn collect(&self, binner: &mut Binner, taps: &[f64], total: f64) -> Vec<Vec<f64>> {
        let mut spikes = vec![0.0; self.slowness.len() * self.bins];
        binner.finish(&mut spikes);
        let mut rows = convolve_rows(self.level, &spikes, self.bins, taps, total);
        rows.iter_mut().for_each(|row| row.resize(self.axis.samples, 0.0));
        rows
    }

    /// The ASTFs of `slip`, which is each cell's share of the moment.
    pub(crate) fn forward(
        &self,
        binner: &mut Binner,
        slip: &[f32],
        speed: f64,
        taps: &[f64],
    ) -> Vec<Vec<f64>> {
        let total: f64 = slip.iter().map(|&slip| f64::from(slip)).sum();
        if total > 1e-30 {
            binner.add(
                [&self.cells.x, &self.cells.z, &self.distances, slip],
                self.pace(speed),
                (1.0 / total) as f32,
            );
        }
        self.collect(binner, taps, total)
    }

    /// Σ (model − data)² / Σ data², weighted.
    pub(crate) fn misfit(&self, modelled: &[Vec<f64>]) -> f64 {
        let (mut residual, mut energy) = (0.0, 0.0);
        for ((record, observed), modelled) in
            self.setup.data.records.iter().zip(&self.observed).zip(modelled)
        {
            residual += record.weight
                * observed.iter().zip(modelled).map(|(a, b)| (a - b) * (a - b)).sum::<f64>();
            energy += record.weight * observed.iter().map(|a| a * a).sum::<f64>();
        }
        residual / energy
    }

    /// Shifts each ASTF, within the limit, to where it is most like `modelled`.
    pub(crate) fn align(&mut self, modelled: &[Vec<f64>]) {
        let pairs = self.setup.data.records.iter().zip(modelled);
        self.shift(
            pairs
                .map(|(record, model)| lag(record, self.axis, model, 2.0 * self.setup.timing_error))
                .collect(),
        );
    }

    fn shift(&mut self, shifts: Vec<f64>) {
        let shares = |(record, &shift): (&crate::data::Record, &f64)| {
            record
                .sampled(self.axis.shifted(shift))
                .iter()
                .map(|rate| rate * self.axis.interval)
                .collect()
        };
        self.observed = self.setup.data.records.iter().zip(&shifts).map(shares).collect();
        self.shifts = shifts;
    }

    /// The rupture with the pattern of `slip` and the given moment.
    pub(crate) fn rupture(
        &self,
        slip: &[f32],
        speed: f64,
        rise_time: f64,
    ) -> Result<Rupture, Error> {
        let map = self.lattice().slip_map(self.setup.problem, slip)?;
        Ok(Rupture::new(map, Speed::m_s(speed), Seconds::new(rise_time))?
            .with_slip_rate(self.setup.settings.slip_rate))
    }
}

/// `count` values from end to end of `range`, or one if the ends are equal.
pub(crate) fn spaced([low, high]: [f64; 2], count: usize) -> Vec<f64> {
    if high == low {
        vec![low]
    } else {
        (0..count).map(|index| low + (high - low) * index as f64 / (count - 1) as f64).collect()
    }
}
