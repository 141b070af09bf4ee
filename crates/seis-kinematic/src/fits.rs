use seis_core::{Astf, Seconds, SlipMap, Wave};
use serde::{Deserialize, Serialize};

use crate::data::{Axis, Record};
use crate::lattice::Lattice;
use crate::setup::Setup;
use crate::{Error, Rupture};

const MOST_CELLS: usize = 1 << 18;

/// The observed and the modelled ASTFs, on one time axis.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fits {
    /// The time of the first sample, from the model's arrival from the nucleation point.
    pub start_s: f64,
    /// The time between samples.
    pub interval_s: f64,
    /// In the order of the problem's ASTFs.
    pub astfs: Vec<AstfFit>,
}

/// One ASTF beside the best model's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AstfFit {
    /// The station's name.
    pub station: String,
    /// The wave.
    pub phase: Wave,
    /// From the source to the station.
    pub azimuth_deg: f64,
    /// How much later the ASTF as given runs than the model. It is taken out of `observed_nm_s`.
    pub shift_s: f64,
    /// The coefficient of determination, over the times at which the ASTF was given or the model
    /// is above 1 % of its peak.
    pub r2: f64,
    /// The ASTF, shifted, and scaled so that its window holds the moment.
    pub observed_nm_s: Vec<f64>,
    /// The model's ASTF.
    pub modelled_nm_s: Vec<f64>,
}

/// One window of the mainshock, beside the EGF convolved with the best model's ASTF.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RecordFit {
    /// The station's name.
    pub station: String,
    /// The wave.
    pub phase: Wave,
    /// From the source to the station.
    pub azimuth_deg: f64,
    /// 100 (1 − ‖residual‖ / ‖data‖).
    pub fit_percent: f64,
    /// The gain that fits: the mainshock's moment over the EGF's, as this window sees it.
    pub moment_ratio: f64,
    /// The time between samples.
    pub interval_s: f64,
    /// The mainshock, scaled to unit energy. It is not stored with a result.
    #[serde(skip)]
    pub observed: Vec<f64>,
    /// The model, on the same scale. It is not stored with a result.
    #[serde(skip)]
    pub modelled: Vec<f64>,
}

/// Where to look for each ASTF's shift.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Shifts<'a> {
    Known(&'a [f64]),
    /// Within this many seconds of zero.
    Within(f64),
    /// Near the shift that brings the centroids together.
    Free,
}

impl Fits {
    pub(crate) fn new(setup: &Setup, rupture: &Rupture, shifts: Shifts) -> Result<Self, Error> {
        let data = &setup.data;
        let interval = data.duration / 60.0;
        let synthetics = subdivided(rupture)?.astfs(&setup.rays(), Seconds::new(interval))?;
        let moment = setup.problem.moment().as_nm();
        let mut pairs = Vec::new();
        let (mut first, mut last) = (0.0f64, 0.0f64);
        for (index, record) in data.records.iter().enumerate() {
            let astf = record.astf;
            let model = synthetics.astf(index, astf.station(), astf.wave(), astf.takeoff())?;
            let shift = match shifts {
                Shifts::Known(shifts) => shifts[index],
                Shifts::Within(reach) => best_shift(record, &model, 0.0, reach),
                Shifts::Free => best_shift(
                    record,
                    &model,
                    record.pulse.centroid - centroid(&model),
                    0.2 * data.duration,
                ),
            };
            let (model_span, data_span) = (span(&model), given_span(record));
            let span =
                [model_span[0].min(data_span[0] - shift), model_span[1].max(data_span[1] - shift)];
            (first, last) = (first.min(span[0]), last.max(span[1]));
            pairs.push((record, model, shift, span));
        }
        let start = (first / interval).floor() * interval;
        let axis = Axis { start, interval, samples: ((last - start) / interval) as usize + 2 };

        let fit = |(record, model, shift_s, span): (&Record, Astf, f64, [f64; 2])| {
            let observed_nm_s: Vec<f64> =
                record.sampled(axis.shifted(shift_s)).iter().map(|rate| rate * moment).collect();
            let modelled_nm_s: Vec<f64> =
                axis.times().map(|time| model.at(Seconds::new(time))).collect();
            let [from, to] = span
                .map(|time| (((time - start) / interval).round() as usize).min(axis.samples - 1));
            AstfFit {
                station: record.astf.station().into(),
                phase: record.astf.wave(),
                azimuth_deg: record.astf.takeoff().azimuth().as_degrees(),
                shift_s,
                r2: r_squared(&observed_nm_s[from..=to], &modelled_nm_s[from..=to]),
                observed_nm_s,
                modelled_nm_s,
            }
        };
        Ok(Self {
            start_s: start,
            interval_s: interval,
            astfs: pairs.into_iter().map(fit).collect(),
        })
    }

    /// The mean over the ASTFs of their R².
    pub fn mean_r2(&self) -> f64 {
        self.astfs.iter().map(|fit| fit.r2).sum::<f64>() / self.astfs.len() as f64
    }
}

/// The same rupture on cells that the front crosses in a fraction of the rise time. On coarser ones
/// an ASTF is a comb of spikes.
fn subdivided(rupture: &Rupture) -> Result<Rupture, Error> {
    let (map, speed, rise_time) = (rupture.slip(), rupture.speed(), rupture.rise_time());
    let coarse = Lattice::of(map.grid());
    let crossing = coarse.step()[0].max(coarse.step()[1]) / speed.as_m_s();
    let most = (MOST_CELLS / coarse.len()).isqrt().max(1);
    let parts = ((6.0 * crossing / rise_time.as_s()).ceil() as usize).clamp(1, most);
    let fine = Lattice { counts: coarse.counts.map(|count| count * parts), ..coarse };
    let parent = |cell: usize| {
        cell / fine.counts[0] / parts * coarse.counts[0] + cell % fine.counts[0] / parts
    };
    let pace = |([x, z], time): ([f64; 2], f64)| {
        if x == 0.0 && z == 0.0 { 1.0 / speed.as_m_s() } else { time / x.hypot(z) }
    };
    let paces: Vec<f64> = coarse.points().zip(rupture.times_s()).map(pace).collect();
    let times = fine
        .points()
        .enumerate()
        .map(|(cell, [x, z])| paces[parent(cell)] * (x * x + z * z).sqrt());
    let slip = (0..fine.len()).map(|cell| map.slip_m()[parent(cell)]).collect();
    let slip = SlipMap::new(fine.grid(map.grid().plane())?, map.rigidity(), slip)?;
    Ok(Rupture::from_times(slip, times.collect(), rise_time)?.with_slip_rate(rupture.slip_rate()))
}

fn centroid(astf: &Astf) -> f64 {
    let samples = astf.moment_rate().iter().enumerate();
    samples.map(|(index, rate)| astf.time_of(index).as_s() * rate).sum::<f64>()
        * astf.interval().as_s()
        / astf.area()
}

/// The first and last time above 1 % of the peak.
fn span(astf: &Astf) -> [f64; 2] {
    let rate = astf.moment_rate();
    let level = 0.01 * rate.iter().copied().fold(0.0, f64::max);
    let above = |rate: &f64| *rate > level;
    [rate.iter().position(above), rate.iter().rposition(above)]
        .map(|index| astf.time_of(index.unwrap_or(0)).as_s())
}

/// The part of the window for which there are samples, and a zero on each side.
fn given_span(record: &Record) -> [f64; 2] {
    let astf = record.astf;
    [
        (astf.start() - astf.interval()).as_s().max(*record.window.start()),
        astf.time_of(astf.moment_rate().len()).as_s().min(*record.window.end()),
    ]
}

/// The shift within `reach` of `guess` at which the ASTF is most like the model.
fn best_shift(record: &Record, model: &Astf, guess: f64, reach: f64) -> f64 {
    let (start, interval) = (model.start().as_s(), model.interval().as_s());
    let axis = Axis { start: start + guess, interval, samples: model.moment_rate().len() };
    guess + lag(record, axis, model.moment_rate(), reach)
}

/// How far, up to `reach`, the record runs behind `model`, which is sampled on `axis`.
pub(crate) fn lag(record: &Record, axis: Axis, model: &[f64], reach: f64) -> f64 {
    let lags = (reach / axis.interval).ceil().min(2000.0) as usize;
    let wide =
        Axis { samples: axis.samples + 2 * lags, ..axis.shifted(-(lags as f64) * axis.interval) };
    let observed = record.sampled(wide);
    let products: Vec<f64> = observed
        .windows(model.len())
        .map(|observed| observed.iter().zip(model).map(|(a, b)| a * b).sum())
        .collect();
    let best = (0..products.len())
        .fold(lags, |best, lag| if products[lag] > products[best] { lag } else { best });
    let between = match (products.get(best.wrapping_sub(1)), products.get(best + 1)) {
        (Some(before), Some(after)) if before + after < 2.0 * products[best] => {
            0.5 * (before - after) / (before + after - 2.0 * products[best])
        }
        _ => 0.0,
    };
    ((best as f64 + between - lags as f64) * axis.interval).clamp(-reach, reach)
}

fn r_squared(observed: &[f64], modelled: &[f64]) -> f64 {
    let mean = observed.iter().sum::<f64>() / observed.len() as f64;
    let residual: f64 = observed.iter().zip(modelled).map(|(a, b)| (a - b).powi(2)).sum();
    let total: f64 = observed.iter().map(|value| (value - mean).powi(2)).sum();
    if total > 0.0 { 1.0 - residual / total } else { 0.0 }
}
