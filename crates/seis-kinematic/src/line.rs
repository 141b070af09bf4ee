//! Line sources: the simplest picture of directivity (Ben-Menahem 1961; Convertito et al. 2021, §2.1).
//!
//! A segment of length L that breaks at the speed v lasts L (1/v − cos θ / c), when seen in a wave of
//! speed c that leaves at the angle θ to it.
//!
//! ```
//! use seis_core::{Angle, Length, Speed, Takeoff};
//! use seis_kinematic::line::{LineSource, Segment};
//!
//! let east = Angle::degrees(90.0);
//! let source = LineSource::unilateral(Segment::new(east, Length::km(12.0), Speed::km_s(2.0))?);
//! let ahead = Takeoff::new(east, Angle::degrees(90.0), Speed::km_s(6.0))?;
//! assert!((source.apparent_duration(ahead).as_s() - 4.0).abs() < 1e-9);
//! # Ok::<(), seis_kinematic::Error>(())
//! ```

mod fit;

use nalgebra::Vector3;
use seis_core::{Angle, Length, Moment, Seconds, Speed, Stress, Takeoff, check};
use serde::{Deserialize, Serialize};

pub use fit::{DurationFit, LineFit, Propagation, Settings, fit};

use crate::{Error, SlipRate, Synthetics};

const MOST_SAMPLES: f64 = 65_536.0;

/// A line source that explains less of the variance of the durations than this is no evidence of one.
pub(crate) const MIN_R2: f64 = 0.5;

/// The moment rate of a segment from its start to its end, and so its slip along the line.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum MomentRate {
    /// Constant.
    #[default]
    Boxcar,
    /// A Gaussian, cut off three standard deviations from its centre.
    Gaussian,
    /// A trapezoid, whose ramps take these shares of the duration.
    Trapezoid {
        /// The share of the rising ramp.
        rise: f64,
        /// The share of the falling ramp.
        fall: f64,
    },
    /// Evenly spaced values of any scale, joined by straight lines.
    Given(Vec<f64>),
}

impl MomentRate {
    /// The corners of the shape, as (share of the duration, height).
    fn corners(&self) -> Result<Vec<(f64, f64)>, Error> {
        Ok(match self {
            Self::Boxcar => vec![(0.0, 1.0), (1.0, 1.0)],
            Self::Gaussian => (0..=240)
                .map(|step| f64::from(step) / 240.0)
                .map(|at| (at, (-18.0 * (at - 0.5).powi(2)).exp()))
                .collect(),
            &Self::Trapezoid { rise, fall } => {
                check::within("rising share of the trapezoid", rise, 0.0, 1.0)?;
                check::within("falling share of the trapezoid", fall, 0.0, 1.0 - rise + 1e-12)?;
                vec![(0.0, 0.0), (rise, 1.0), (rise.max(1.0 - fall), 1.0), (1.0, 0.0)]
            }
            Self::Given(values) => {
                check::count("number of moment-rate values", values.len(), 2, 1 << 20)?;
                values
                    .iter()
                    .try_for_each(|&value| check::at_least("moment rate", value, 0.0).map(drop))?;
                check::positive("sum of the moment-rate values", values.iter().sum())?;
                values
                    .iter()
                    .enumerate()
                    .map(|(index, &value)| (index as f64 / (values.len() - 1) as f64, value))
                    .collect()
            }
        })
    }
}

/// A piecewise linear density on 0 to 1: at each corner its place, height and integral so far.
#[derive(Debug, Clone, PartialEq)]
struct Density(Vec<[f64; 3]>);

impl Density {
    fn new(rate: &MomentRate) -> Result<Self, Error> {
        let (mut corners, mut before) = (Vec::new(), [0.0; 3]);
        for (at, height) in rate.corners()? {
            before = [at, height, before[2] + 0.5 * (at - before[0]) * (height + before[1])];
            corners.push(before);
        }
        Ok(Self(
            corners
                .iter()
                .map(|corner| [corner[0], corner[1] / before[2], corner[2] / before[2]])
                .collect(),
        ))
    }

    /// The height at `at`, and the integral up to it.
    fn at(&self, at: f64) -> (f64, f64) {
        let after = self.0.partition_point(|corner| corner[0] <= at);
        match (self.0.get(after.wrapping_sub(1)), self.0.get(after)) {
            (Some(&[from, low, sum]), Some(&[to, high, _])) => {
                let height = low + (high - low) * (at - from) / (to - from);
                (height, sum + 0.5 * (at - from) * (low + height))
            }
            (None, _) => (0.0, 0.0),
            (_, None) => (0.0, 1.0),
        }
    }
}

/// A straight line that breaks from one end at a constant speed.
#[derive(Debug, Clone, PartialEq)]
pub struct Segment {
    azimuth: Angle,
    plunge: Angle,
    length: Length,
    speed: Speed,
    density: Density,
    weight: f64,
    delay: Seconds,
    /// North, east and down from the nucleation point, in m.
    origin: Vector3<f64>,
}

impl Segment {
    /// A level segment that starts at the nucleation point at time zero, with a constant moment rate.
    pub fn new(azimuth: Angle, length: Length, speed: Speed) -> Result<Self, Error> {
        check::within("azimuth of the segment (degrees)", azimuth.as_degrees(), -360.0, 360.0)?;
        check::within("length of the segment (km)", length.as_km(), 1e-9, 5000.0)?;
        check::within("rupture speed (km/s)", speed.as_km_s(), 1e-3, 100.0)?;
        let (density, origin) = (Density::new(&MomentRate::Boxcar)?, Vector3::zeros());
        Ok(Self {
            azimuth,
            plunge: Angle::ZERO,
            length,
            speed,
            density,
            weight: 1.0,
            delay: Seconds::ZERO,
            origin,
        })
    }

    /// Tilts it down from the horizontal; up, if negative.
    pub fn with_plunge(self, plunge: Angle) -> Result<Self, Error> {
        check::within("plunge of the segment (degrees)", plunge.as_degrees(), -90.0, 90.0)?;
        Ok(Self { plunge, ..self })
    }

    /// Gives it another moment rate.
    pub fn with_moment_rate(self, rate: &MomentRate) -> Result<Self, Error> {
        Ok(Self { density: Density::new(rate)?, ..self })
    }

    /// Its moment against that of the other segments; 1 if not given.
    pub fn with_weight(self, weight: f64) -> Result<Self, Error> {
        Ok(Self { weight: check::positive("weight of the segment", weight)?, ..self })
    }

    /// Makes it start later by `delay`.
    pub fn with_delay(self, delay: Seconds) -> Result<Self, Error> {
        check::within("delay of the segment (s)", delay.as_s(), 0.0, 1e4)?;
        Ok(Self { delay: self.delay + delay, ..self })
    }

    /// Makes it start where and when `before` ends.
    pub fn after(self, before: &Self) -> Self {
        Self {
            origin: before.origin + before.reach(),
            delay: before.delay + before.length / before.speed,
            ..self
        }
    }

    /// The slip at the centres of `count` equal parts, by the Haskell model of Kanamori et al. (1992):
    /// the moment rate over the speed is the moment per unit length, μ w D.
    pub fn slip_m(
        &self,
        moment: Moment,
        rigidity: Stress,
        width: Length,
        count: usize,
    ) -> Result<Vec<f64>, Error> {
        check::positive("rigidity (GPa)", rigidity.as_gpa())?;
        check::positive("rupture width (km)", width.as_km())?;
        check::count("number of points along the segment", count, 1, 1 << 20)?;
        let mean = moment.as_nm() / (rigidity.as_pa() * width.as_m() * self.length.as_m());
        Ok((0..count)
            .map(|part| mean * self.density.at((part as f64 + 0.5) / count as f64).0)
            .collect())
    }

    fn reach(&self) -> Vector3<f64> {
        direction(self.azimuth, self.plunge) * self.length.as_m()
    }

    /// When its start and its end are seen along `ray`; the end first, if it outruns the wave.
    fn arrivals(&self, ray: Takeoff) -> [f64; 2] {
        let slowness = ray.slowness_s_m();
        let start = self.delay.as_s() - slowness.dot(&self.origin);
        [start, start + (self.length / self.speed).as_s() - slowness.dot(&self.reach())]
    }
}

fn direction(azimuth: Angle, plunge: Angle) -> Vector3<f64> {
    let ((east, north), (down, level)) = (azimuth.sin_cos(), plunge.sin_cos());
    Vector3::new(level * north, level * east, down)
}

/// One or more segments, with a rise time that they share.
#[derive(Debug, Clone, PartialEq)]
pub struct LineSource {
    segments: Vec<Segment>,
    rise_time: Seconds,
}

impl LineSource {
    /// From one segment or more, with no rise time.
    pub fn new(segments: Vec<Segment>) -> Result<Self, Error> {
        check::count("number of segments", segments.len(), 1, 1000)?;
        Ok(Self { segments, rise_time: Seconds::ZERO })
    }

    /// One segment.
    pub fn unilateral(segment: Segment) -> Self {
        Self { segments: vec![segment], rise_time: Seconds::ZERO }
    }

    /// `segment`, and one of length `back` that runs the opposite way with the same moment per length.
    pub fn bilateral(segment: Segment, back: Length) -> Result<Self, Error> {
        check::within("length of the opposite segment (km)", back.as_km(), 1e-9, 5000.0)?;
        let opposite = Segment {
            azimuth: (segment.azimuth + Angle::degrees(180.0)).wrapped(),
            plunge: -segment.plunge,
            length: back,
            weight: segment.weight * (back / segment.length),
            ..segment.clone()
        };
        Self::new(vec![segment, opposite])
    }

    /// Makes each point slip at a constant rate for `rise_time`.
    pub fn with_rise_time(self, rise_time: Seconds) -> Result<Self, Error> {
        check::within("rise time (s)", rise_time.as_s(), 0.0, 1e4)?;
        Ok(Self { rise_time, ..self })
    }

    /// Its segments.
    pub fn segments(&self) -> &[Segment] {
        &self.segments
    }

    fn span(&self, ray: Takeoff) -> [f64; 2] {
        let arrivals = || self.segments.iter().flat_map(|segment| segment.arrivals(ray));
        [arrivals().fold(f64::INFINITY, f64::min), arrivals().fold(f64::NEG_INFINITY, f64::max)]
    }

    /// The time from the first arrival along `ray` to the end of the last slip.
    pub fn apparent_duration(&self, ray: Takeoff) -> Seconds {
        let [first, last] = self.span(ray);
        Seconds::new(last - first) + self.rise_time
    }

    /// The ASTF along each ray, for a source of this `moment`.
    pub fn astfs(
        &self,
        moment: Moment,
        rays: &[Takeoff],
        interval: Seconds,
    ) -> Result<Synthetics, Error> {
        check::count("number of rays", rays.len(), 1, 4096)?;
        let interval_s = check::positive("sample interval (s)", interval.as_s())?;
        let ends = || rays.iter().flat_map(|&ray| self.span(ray));
        let start_s = (ends().fold(0.0, f64::min) / interval_s).floor() * interval_s;
        let (bins, rise) = (
            ((ends().fold(0.0, f64::max) - start_s) / interval_s).ceil() + 2.0,
            self.rise_time / interval,
        );
        check::that(
            "number of samples in an ASTF",
            bins + rise.ceil(),
            bins + rise <= MOST_SAMPLES,
            || format!("at most {MOST_SAMPLES}: lengthen the sample interval"),
        )?;
        let taps = SlipRate::Boxcar.taps(rise.max(1e-9));
        let scale = moment.as_nm()
            / interval_s
            / self.segments.iter().map(|segment| segment.weight).sum::<f64>();
        let along_ray = |&ray: &Takeoff| {
            let mut rate = vec![0.0; bins as usize + taps.len() - 1];
            for segment in &self.segments {
                let [start, end] = segment.arrivals(ray).map(|time| (time - start_s) / interval_s);
                let span = if (end - start).abs() < 1e-9 { 1e-9 } else { end - start };
                let arrived =
                    |edge: usize| segment.density.at((edge as f64 - 0.5 - start) / span).1;
                for bin in 0..bins as usize {
                    let part = scale * segment.weight * (arrived(bin + 1) - arrived(bin)).abs();
                    rate[bin..].iter_mut().zip(&taps).for_each(|(rate, tap)| *rate += part * tap);
                }
            }
            rate
        };
        Ok(Synthetics {
            start_s,
            interval_s,
            moment_rate_nm_s: rays.iter().map(along_ray).collect(),
        })
    }
}
