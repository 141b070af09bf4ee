//! Corner frequency against azimuth, and the line sources that would explain it.

use seis_core::summary::{azimuthal_gap_deg, mean, standard_deviation};
use seis_core::{Angle, Frequency, check};
use serde::{Deserialize, Serialize};

use crate::Error;

const FEWEST_STATIONS: usize = 6;
/// A model is preferred to a simpler one, or to its rival, if its BIC is lower by this much.
const DECISIVE_BIC: f64 = 6.0;

/// The corner frequency that one station sees.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct StationCorner {
    /// From the source to the station.
    pub azimuth: Angle,
    /// From the downward vertical.
    pub takeoff: Angle,
    /// The corner.
    pub corner: Frequency,
}

impl StationCorner {
    /// The `corner` seen along one ray.
    pub const fn new(azimuth: Angle, takeoff: Angle, corner: Frequency) -> Self {
        Self { azimuth, takeoff, corner }
    }
}

/// The corners within one range of azimuth.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AzimuthClass {
    /// The middle of the range.
    pub azimuth_deg: f64,
    /// The number of stations.
    pub count: usize,
    /// Their geometric mean.
    pub corner_hz: f64,
    /// The standard deviation of log₁₀ corner, from two stations up.
    pub deviation_log10: Option<f64>,
}

/// How a horizontal line source spreads.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum LineKind {
    /// The corner is the same in all directions.
    Point,
    /// One way: fc = f₀ / (1 − α cos θ sin i).
    Unilateral,
    /// Equally both ways, so the receding half ends the pulse: fc = f₀ / (1 + α |cos θ| sin i).
    Bilateral,
}

/// The best line source of one kind. θ is the azimuth from its direction, i the take-off angle,
/// and α the rupture speed over the wave speed. The corner is taken as inverse to the apparent
/// duration, and the rise time as zero, so α is a lower bound.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct LineFit {
    /// The kind.
    pub kind: LineKind,
    /// Where the rupture runs to; for a bilateral one, under 180°.
    pub direction_deg: f64,
    /// α.
    pub speed_ratio: f64,
    /// f₀, the corner seen at right angles.
    pub broadside_corner_hz: f64,
    /// The root-mean-square residual of log₁₀ corner.
    pub rms_log10: f64,
    /// The Bayesian information criterion: lower is better.
    pub bic: f64,
}

impl LineFit {
    /// The corner that it predicts.
    pub fn corner_at(&self, azimuth: Angle, takeoff: Angle) -> Frequency {
        let approach = self.speed_ratio
            * (azimuth - Angle::degrees(self.direction_deg)).sin_cos().1
            * takeoff.sin_cos().0;
        Frequency::hz(
            self.broadside_corner_hz
                / if self.kind == LineKind::Bilateral {
                    1.0 + approach.abs()
                } else {
                    1.0 - approach
                },
        )
    }
}

/// Corner frequency by azimuth class, against line sources.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Directivity {
    /// The classes that hold a station.
    pub classes: Vec<AzimuthClass>,
    /// The best point, unilateral and bilateral source.
    pub fits: Vec<LineFit>,
    /// The kind whose BIC is lower than both others' by 6; `None` if the data cannot tell, or the
    /// stations leave a gap of over 180°.
    pub preferred: Option<LineKind>,
    /// The mean take-off angle, for drawing the fits.
    pub mean_takeoff_deg: f64,
}

impl Directivity {
    /// Fits six stations or more, with each azimuth class weighing the same.
    /// `max_speed_ratio` bounds α, and must be under 1.
    pub fn fit(
        corners: &[StationCorner],
        class_width: Angle,
        max_speed_ratio: f64,
    ) -> Result<Self, Error> {
        check::at_least(
            "number of stations for directivity",
            corners.len() as f64,
            FEWEST_STATIONS as f64,
        )?;
        let width = check::within(
            "width of an azimuth class (degrees)",
            class_width.as_degrees(),
            1.0,
            180.0,
        )?;
        check::within("largest ratio of rupture speed to wave speed", max_speed_ratio, 0.0, 0.99)?;
        for station in corners {
            check::positive("corner frequency (Hz)", station.corner.as_hz())?;
            check::finite(
                "azimuth or take-off angle (degrees)",
                (station.azimuth + station.takeoff).as_degrees(),
            )?;
        }
        let class_of =
            |station: &StationCorner| (station.azimuth.wrapped().as_degrees() / width) as usize;
        let members =
            |class: usize| corners.iter().filter(move |station| class_of(station) == class);
        let summarise = |class: usize| {
            let logs: Vec<f64> =
                members(class).map(|station| station.corner.as_hz().log10()).collect();
            let corner_hz = 10f64.powf(mean(&logs)?);
            Some(AzimuthClass {
                azimuth_deg: (class as f64 + 0.5) * width,
                count: logs.len(),
                corner_hz,
                deviation_log10: standard_deviation(&logs),
            })
        };
        let classes: Vec<AzimuthClass> =
            (0..(360.0 / width).ceil() as usize).filter_map(summarise).collect();
        let weights: Vec<f64> = corners
            .iter()
            .map(|station| 1.0 / (members(class_of(station)).count() * classes.len()) as f64)
            .collect();

        let best = |kind: LineKind, directions: usize| {
            let trials = (0..directions).flat_map(|degrees| {
                (0..=50).map(move |step| (degrees as f64, max_speed_ratio * f64::from(step) / 50.0))
            });
            let level = rate(corners, &weights, kind, 0.0, 0.0);
            trials
                .map(|(direction, ratio)| rate(corners, &weights, kind, direction, ratio))
                .fold(level, |best, fit| if fit.bic < best.bic { fit } else { best })
        };
        let fits = vec![
            best(LineKind::Point, 0),
            best(LineKind::Unilateral, 360),
            best(LineKind::Bilateral, 180),
        ];
        let azimuths: Vec<f64> =
            corners.iter().map(|station| station.azimuth.as_degrees()).collect();
        let is_surrounded = azimuthal_gap_deg(&azimuths).is_some_and(|gap| gap <= 180.0);
        let wins = |fit: &&LineFit| {
            fits.iter().all(|other| other.kind == fit.kind || other.bic >= fit.bic + DECISIVE_BIC)
        };
        Ok(Self {
            preferred: fits.iter().find(wins).filter(|_| is_surrounded).map(|fit| fit.kind),
            mean_takeoff_deg: corners
                .iter()
                .map(|station| station.takeoff.as_degrees())
                .sum::<f64>()
                / corners.len() as f64,
            classes,
            fits,
        })
    }
}

/// One trial, with the level that fits it best.
fn rate(
    corners: &[StationCorner],
    weights: &[f64],
    kind: LineKind,
    direction_deg: f64,
    speed_ratio: f64,
) -> LineFit {
    let unit = LineFit {
        kind,
        direction_deg,
        speed_ratio,
        broadside_corner_hz: 1.0,
        rms_log10: 0.0,
        bic: 0.0,
    };
    let (mut level, mut square, mut concentration) = (0.0, 0.0, 0.0);
    for (station, weight) in corners.iter().zip(weights) {
        let log = (station.corner / unit.corner_at(station.azimuth, station.takeoff)).log10();
        (level, square, concentration) =
            (level + weight * log, square + weight * log * log, concentration + weight * weight);
    }
    let (variance, effective_count) = ((square - level * level).max(1e-12), concentration.recip());
    let parameters = if kind == LineKind::Point { 1.0 } else { 3.0 };
    LineFit {
        broadside_corner_hz: 10f64.powf(level),
        rms_log10: variance.sqrt(),
        bic: effective_count * variance.ln() + parameters * effective_count.ln(),
        ..unit
    }
}
