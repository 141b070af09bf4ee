use nalgebra::Vector3;
use rayon::prelude::*;
use seis_core::{Angle, Astf, Estimate, Length, Seconds, Seed, Speed, Warning, Wave, check};
use serde::{Deserialize, Serialize};

use super::{LineSource, Segment, direction};
use crate::Error;
use crate::data::Pulse;
use crate::problem::check_astfs;
use crate::setup::coverage_warnings;

/// The step of the search in azimuth, in degrees.
const AZIMUTH_STEP: f64 = 2.0;

/// Which line sources [`fit`] tries.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Propagation {
    /// One way only.
    Unilateral,
    /// Equally far both ways.
    Bilateral,
    /// Any split between the two ways.
    #[default]
    Asymmetric,
}

/// The choices of [`fit`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// Which line sources are tried.
    pub propagation: Propagation,
    /// The plunge of the line, which is not fitted; 0.
    pub plunge_deg: f64,
    /// The rise time, which durations cannot tell from the time of rupture; 0. If it is too
    /// short, the speed comes out too low.
    pub rise_time_s: f64,
    /// The bootstrap resamplings of the stations; 200.
    pub replicates: usize,
    /// The probability that an interval holds; 0.9.
    pub level: f64,
    /// The root of the random numbers.
    pub seed: Seed,
}

impl Settings {
    /// Checks every range.
    pub fn validate(&self) -> Result<(), Error> {
        check::within("plunge_deg", self.plunge_deg, -89.0, 89.0)?;
        check::within("rise_time_s", self.rise_time_s, 0.0, 1e4)?;
        check::count("replicates", self.replicates, 10, 100_000)?;
        check::within("level", self.level, 0.01, 0.999)?;
        Ok(())
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            propagation: Propagation::default(),
            plunge_deg: 0.0,
            rise_time_s: 0.0,
            replicates: 200,
            level: 0.9,
            seed: Seed::default(),
        }
    }
}

/// The line source that explains the durations best.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LineFit {
    /// The direction of the longer branch. The ends of its interval may lie outside 0° to 360°. For
    /// equal branches it is the direction of either.
    pub azimuth_deg: Estimate,
    /// The rupture speed.
    pub speed_km_s: Estimate,
    /// The length of the longer branch.
    pub length_km: Estimate,
    /// The length of the opposite branch over that. One that never ends last leaves no trace in
    /// the durations, and counts as zero.
    pub back_fraction: Estimate,
    /// The root-mean-square residual of the durations.
    pub rms_s: f64,
    /// The share of the variance of the durations that is explained.
    pub r2: f64,
    /// One for each ASTF.
    pub durations: Vec<DurationFit>,
    /// What to know before trusting the result.
    pub warnings: Vec<Warning>,
    /// The settings that were used.
    pub settings: Settings,
}

/// The duration of one ASTF beside the line source's.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DurationFit {
    /// The station's name.
    pub station: String,
    /// The wave.
    pub phase: Wave,
    /// From the source to the station.
    pub azimuth_deg: f64,
    /// The span of the ASTF above a tenth of its peak, small stray bumps aside.
    pub observed_s: f64,
    /// The line source's apparent duration.
    pub modelled_s: f64,
}

impl LineFit {
    /// The best source, from which durations along any ray and ASTFs follow.
    pub fn source(&self) -> Result<LineSource, Error> {
        let length = Length::km(self.length_km.value);
        let segment = Segment::new(
            Angle::degrees(self.azimuth_deg.value),
            length,
            Speed::km_s(self.speed_km_s.value),
        )?
        .with_plunge(Angle::degrees(self.settings.plunge_deg))?;
        let source = match self.back_fraction.value {
            0.0 => LineSource::unilateral(segment),
            back => LineSource::bilateral(segment, length * back)?,
        };
        source.with_rise_time(Seconds::new(self.settings.rise_time_s))
    }
}

/// One duration, less the rise time.
#[derive(Clone, Copy)]
struct Datum {
    slowness: Vector3<f64>,
    duration: f64,
}

#[derive(Clone, Copy)]
struct Line {
    azimuth: f64,
    back: f64,
    /// The longer branch's time of rupture and its length.
    time: f64,
    length: f64,
    squares: f64,
}

/// Fits the direction, speed and length of a line source to the durations of the ASTFs.
///
/// Azimuth and the split between the branches are searched on a grid; length and time of rupture
/// then follow by least squares. The rupture is taken to be slower than the waves. The intervals
/// come from a bootstrap over stations, and leave out the error of the model itself.
pub fn fit(astfs: &[Astf], settings: &Settings) -> Result<LineFit, Error> {
    check_astfs(astfs)?;
    settings.validate()?;
    let observed: Vec<f64> = astfs.iter().map(|astf| Pulse::of(astf).duration()).collect();
    let mut stations = std::collections::BTreeMap::<&str, Vec<Datum>>::new();
    for (astf, duration) in astfs.iter().zip(&observed) {
        let datum = Datum {
            slowness: astf.takeoff().slowness_s_m(),
            duration: duration - settings.rise_time_s,
        };
        stations.entry(astf.station()).or_default().push(datum);
    }
    let stations: Vec<Vec<Datum>> = stations.into_values().collect();
    let best = search(&stations.concat(), settings).ok_or_else(|| {
        Error::NoModel("the durations show no directivity, or are shorter than rise_time_s".into())
    })?;

    let replicate = |index: usize| {
        let mut stream = settings.seed.stream(index as u64);
        let data: Vec<Datum> = (0..stations.len())
            .flat_map(|_| &stations[stream.index(stations.len())])
            .copied()
            .collect();
        search(&data, settings)
    };
    let lines: Vec<Line> = (0..settings.replicates).into_par_iter().filter_map(replicate).collect();
    let estimate = |of: &dyn Fn(&Line) -> f64| {
        let value = of(&best);
        let spread =
            Estimate::from_draws(&lines.iter().map(of).collect::<Vec<_>>(), settings.level);
        spread.map_or(Estimate::new(value, value, value, 0.0), |spread| {
            Estimate::new(value, spread.low.min(value), spread.high.max(value), settings.level)
        })
    };
    let turn = if settings.propagation == Propagation::Bilateral || best.back == 1.0 {
        180.0
    } else {
        360.0
    };
    let mean = observed.iter().sum::<f64>() / observed.len() as f64;
    let mut fit = LineFit {
        azimuth_deg: estimate(&|line| {
            best.azimuth + (line.azimuth - best.azimuth + turn / 2.0).rem_euclid(turn) - turn / 2.0
        }),
        speed_km_s: estimate(&|line| line.length / line.time / 1e3),
        length_km: estimate(&|line| line.length / 1e3),
        back_fraction: estimate(&|line| line.back),
        rms_s: (best.squares / observed.len() as f64).sqrt(),
        r2: 1.0
            - best.squares
                / observed.iter().map(|duration| (duration - mean).powi(2)).sum::<f64>().max(1e-30),
        durations: Vec::new(),
        warnings: coverage_warnings(astfs),
        settings: settings.clone(),
    };
    let source = fit.source()?;
    let duration = |(astf, observed_s): (&Astf, f64)| DurationFit {
        station: astf.station().into(),
        phase: astf.wave(),
        azimuth_deg: astf.takeoff().azimuth().as_degrees(),
        observed_s,
        modelled_s: source.apparent_duration(astf.takeoff()).as_s(),
    };
    fit.durations = astfs.iter().zip(observed).map(duration).collect();
    if fit.r2 < super::MIN_R2 {
        let message = format!(
            "a line source explains only {:.0} % of the variance of the durations, so its direction and speed mean little",
            100.0 * fit.r2.max(0.0)
        );
        fit.warnings.push(Warning::new("weak_directivity", message));
    }
    Ok(fit)
}

fn search(data: &[Datum], settings: &Settings) -> Option<Line> {
    let backs = match settings.propagation {
        Propagation::Unilateral => 0..=0,
        Propagation::Bilateral => 20..=20,
        Propagation::Asymmetric => 0..=20,
    };
    let mut best: Option<Line> = None;
    for step in 0..(360.0 / AZIMUTH_STEP) as usize {
        let azimuth = step as f64 * AZIMUTH_STEP;
        let heading = direction(Angle::degrees(azimuth), Angle::degrees(settings.plunge_deg));
        let pairs: Vec<[f64; 2]> =
            data.iter().map(|datum| [datum.slowness.dot(&heading), datum.duration]).collect();
        for line in
            backs.clone().filter_map(|back| regress(&pairs, azimuth, f64::from(back) / 20.0))
        {
            if best.is_none_or(|best| line.squares < best.squares * (1.0 - 1e-9)) {
                best = Some(line);
            }
        }
    }
    best
}

/// Least squares for duration = max(time − p length, back (time + p length)), given pairs of the
/// slowness p along the line and the duration. Which branch ends last is settled by iteration.
fn regress(pairs: &[[f64; 2]], azimuth: f64, back: f64) -> Option<Line> {
    let slowest = pairs.iter().map(|pair| pair[0].abs()).fold(1e-12, f64::max);
    let (mut time, mut length) = (1.0, 0.5 / slowest);
    for _ in 0..4 {
        let [mut tt, mut tl, mut ll, mut td, mut ld] = [0.0; 5];
        for &[p, duration] in pairs {
            let (t, l) = if time - p * length >= back * (time + p * length) {
                (1.0, -p)
            } else {
                (back, back * p)
            };
            (tt, tl, ll, td, ld) =
                (tt + t * t, tl + t * l, ll + l * l, td + t * duration, ld + l * duration);
        }
        let determinant = tt * ll - tl * tl;
        (time, length) = ((ll * td - tl * ld) / determinant, (tt * ld - tl * td) / determinant);
        if !(determinant > 1e-9 * tt * ll && length > time && time > 0.0 && length * slowest < time)
        {
            return None;
        }
    }
    let residual =
        |&[p, duration]: &[f64; 2]| (time - p * length).max(back * (time + p * length)) - duration;
    Some(Line {
        azimuth,
        back,
        time,
        length,
        squares: pairs.iter().map(|pair| residual(pair).powi(2)).sum(),
    })
}
