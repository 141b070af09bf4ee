use nalgebra::Vector3;

use crate::{Angle, Error, Seconds, Speed, Wave, check};

/// How a wave leaves the source towards a station.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Takeoff {
    azimuth: Angle,
    angle: Angle,
    phase_speed: Speed,
}

impl Takeoff {
    /// `angle` is measured from the downward vertical, and is 90° for a surface wave.
    /// `phase_speed` is a body wave's speed at the source, or a surface wave's phase speed.
    pub fn new(azimuth: Angle, angle: Angle, phase_speed: Speed) -> Result<Self, Error> {
        check::within("azimuth (degrees)", azimuth.as_degrees(), -360.0, 360.0)?;
        check::within("take-off angle (degrees)", angle.as_degrees(), 0.0, 180.0)?;
        check::within("phase speed (km/s)", phase_speed.as_km_s(), 0.01, 100.0)?;
        Ok(Self { azimuth: azimuth.wrapped(), angle, phase_speed })
    }

    /// From the source to the station, clockwise from north, in [0°, 360°).
    pub const fn azimuth(self) -> Angle {
        self.azimuth
    }

    /// From the downward vertical.
    pub const fn angle(self) -> Angle {
        self.angle
    }

    /// The speed of the wave along that direction.
    pub const fn phase_speed(self) -> Speed {
        self.phase_speed
    }

    /// The slowness vector in s/m, in north-east-down axes.
    pub fn slowness_s_m(self) -> Vector3<f64> {
        let ((east, north), (level, down)) = (self.azimuth.sin_cos(), self.angle.sin_cos());
        Vector3::new(level * north, level * east, down) / self.phase_speed.as_m_s()
    }
}

/// An apparent source time function (ASTF): the moment rate as one station sees it in one wave.
///
/// Time zero is the arrival from the nucleation point, as well as that is known. The amplitude
/// may have any scale.
#[derive(Debug, Clone, PartialEq)]
pub struct Astf {
    station: String,
    wave: Wave,
    takeoff: Takeoff,
    start: Seconds,
    interval: Seconds,
    moment_rate: Vec<f64>,
}

impl Astf {
    /// `start` is the time of the first sample. There must be two samples or more, all finite,
    /// with a sum above zero.
    pub fn new(
        station: &str,
        wave: Wave,
        takeoff: Takeoff,
        start: Seconds,
        interval: Seconds,
        moment_rate: Vec<f64>,
    ) -> Result<Self, Error> {
        let what = format!("{wave} ASTF of {station}");
        check::finite(&format!("start (s) of the {what}"), start.as_s())?;
        check::positive(&format!("sample interval (s) of the {what}"), interval.as_s())?;
        if moment_rate.len() < 2 {
            return Err(Error::inconsistent(what, "it has fewer than two samples"));
        }
        if let Some(index) = moment_rate.iter().position(|sample| !sample.is_finite()) {
            return Err(Error::inconsistent(
                what,
                format!("sample {} is {}", index + 1, moment_rate[index]),
            ));
        }
        check::positive(&format!("area of the {what}"), moment_rate.iter().sum())?;
        Ok(Self { station: station.into(), wave, takeoff, start, interval, moment_rate })
    }

    /// The station's name.
    pub fn station(&self) -> &str {
        &self.station
    }

    /// The wave in which it was measured.
    pub fn wave(&self) -> Wave {
        self.wave
    }

    /// How that wave left the source.
    pub fn takeoff(&self) -> Takeoff {
        self.takeoff
    }

    /// The time of the first sample.
    pub fn start(&self) -> Seconds {
        self.start
    }

    /// The time between samples.
    pub fn interval(&self) -> Seconds {
        self.interval
    }

    /// The samples.
    pub fn moment_rate(&self) -> &[f64] {
        &self.moment_rate
    }

    /// The time of sample `index`.
    pub fn time_of(&self, index: usize) -> Seconds {
        self.start + self.interval * index as f64
    }

    /// The integral over time.
    pub fn area(&self) -> f64 {
        self.moment_rate.iter().sum::<f64>() * self.interval.as_s()
    }

    /// The moment rate at `time`: linear between samples, and zero from one sample beyond each end.
    pub fn at(&self, time: Seconds) -> f64 {
        let position = (time - self.start) / self.interval;
        let sample = |index: f64| {
            if index < 0.0 {
                0.0
            } else {
                self.moment_rate.get(index as usize).copied().unwrap_or(0.0)
            }
        };
        let before = position.floor();
        sample(before) + (position - before) * (sample(before + 1.0) - sample(before))
    }
}
