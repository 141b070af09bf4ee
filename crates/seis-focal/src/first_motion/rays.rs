use nalgebra::Vector3;
use seis_core::{Angle, GeoPoint, Hypocentre, Length, Stream, VelocityModel, Wave, check};
use seis_earth::ray::RayFan;

use super::Settings;
use crate::Error;
use crate::geometry::direction;

/// The direction in which a wave leaves the source, and how well it is known.
#[derive(Debug, Clone, PartialEq)]
pub struct Ray {
    azimuth: Angle,
    takeoff: Angle,
    azimuth_sd: Option<Angle>,
    takeoff_sd: Option<Angle>,
    /// The take-off angles at other depths and in other models, which the trials take in turn.
    other_takeoffs: Vec<Angle>,
}

impl Ray {
    /// `azimuth` is clockwise from north, and `takeoff` from the downward vertical: 0° to 180°.
    pub fn new(azimuth: Angle, takeoff: Angle) -> Result<Self, Error> {
        check::within("azimuth (degrees)", azimuth.as_degrees(), -360.0, 360.0)?;
        check::within("take-off angle (degrees)", takeoff.as_degrees(), 0.0, 180.0)?;
        let azimuth = azimuth.wrapped();
        Ok(Self {
            azimuth,
            takeoff,
            azimuth_sd: None,
            takeoff_sd: None,
            other_takeoffs: Vec::new(),
        })
    }

    /// Sets the standard deviations. One that is `None` comes from the [`Settings`].
    pub fn with_errors(
        self,
        azimuth_sd: Option<Angle>,
        takeoff_sd: Option<Angle>,
    ) -> Result<Self, Error> {
        for deviation in azimuth_sd.into_iter().chain(takeoff_sd) {
            check::within("error of an angle (degrees)", deviation.as_degrees(), 0.0, 180.0)?;
        }
        Ok(Self { azimuth_sd, takeoff_sd, ..self })
    }

    /// Clockwise from north.
    pub const fn azimuth(&self) -> Angle {
        self.azimuth
    }

    /// From the downward vertical.
    pub const fn takeoff(&self) -> Angle {
        self.takeoff
    }

    /// The unit vector, in north-east-down axes.
    pub fn vector(&self) -> Vector3<f64> {
        direction(self.azimuth, self.takeoff)
    }

    /// The direction in one trial. Trial 0 has the stated angles. The others come in pairs that
    /// share their random numbers and err to opposite sides, which steadies the mean.
    pub(super) fn in_trial(
        &self,
        trial: usize,
        settings: &Settings,
        random: &mut Stream,
    ) -> Vector3<f64> {
        if trial == 0 {
            return self.vector();
        }
        let (takeoff, usual_sd) = match self.other_takeoffs.len() {
            0 => (self.takeoff, settings.takeoff_sd_deg),
            count => (self.other_takeoffs[(trial - 1) % count], 0.0),
        };
        let side = if trial.is_multiple_of(2) { -1.0 } else { 1.0 };
        let mut error = |stated: Option<Angle>, usual: f64| {
            Angle::degrees(stated.map_or(usual, Angle::as_degrees) * side * random.normal())
        };
        direction(
            self.azimuth + error(self.azimuth_sd, settings.azimuth_sd_deg),
            takeoff + error(self.takeoff_sd, usual_sd),
        )
    }
}

/// The rays of the first P wave from one hypocentre, over its possible depths and several models.
///
/// Stations stand at sea level, or level with a source that lies above it.
#[derive(Debug)]
pub struct Tracer {
    epicentre: GeoPoint,
    stated: RayFan,
    others: Vec<RayFan>,
    takeoff_sd: Option<Angle>,
}

impl Tracer {
    /// The first model gives the stated angles. Each further trial draws a depth with the standard
    /// deviation `depth_sd`, and takes the next model. With one model only, the take-off angles
    /// also get the error that `settings` give them.
    pub fn new(
        hypocentre: Hypocentre,
        depth_sd: Length,
        models: &[VelocityModel],
        settings: &Settings,
    ) -> Result<Self, Error> {
        settings.validate()?;
        check::count("number of velocity models", models.len(), 1, 1000)?;
        check::within("error of the depth (km)", depth_sd.as_km(), 0.0, 1000.0)?;
        let top_km = hypocentre.depth().as_km().min(0.0);
        let fan = |trial: usize, depth_km: f64| {
            let depth = Length::km((top_km + (depth_km - top_km).abs()).min(1000.0));
            RayFan::new(&models[trial % models.len()], Wave::P, depth, Length::km(top_km))
        };
        let (depth_km, mut random) = (hypocentre.depth().as_km(), settings.seed.child(3).stream(0));
        let others = (1..settings.trials)
            .map(|trial| fan(trial, depth_km + depth_sd.as_km() * random.normal()))
            .collect::<Result<_, _>>()?;
        let takeoff_sd = (models.len() == 1).then_some(Angle::degrees(settings.takeoff_sd_deg));
        Ok(Self {
            epicentre: hypocentre.epicentre(),
            stated: fan(0, depth_km)?,
            others,
            takeoff_sd,
        })
    }

    /// The ray to a station.
    pub fn ray_to(&self, station: GeoPoint) -> Result<Ray, Error> {
        let path = self.epicentre.path_to(station);
        let mut ray = Ray::new(path.azimuth, self.stated.first(path.distance)?.takeoff)?;
        let takeoff =
            |fan: &RayFan| fan.first(path.distance).map_or(ray.takeoff, |arrival| arrival.takeoff);
        ray.other_takeoffs = self.others.iter().map(takeoff).collect();
        ray.takeoff_sd = self.takeoff_sd;
        Ok(ray)
    }
}
