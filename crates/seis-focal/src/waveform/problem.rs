use seis_core::{
    Angle, ChannelId, Frequency, Length, Motion, Seconds, Time, Trace, VelocityModel, Warning,
    check,
};
use seis_signal::prepare::Finding;
use serde::{Deserialize, Serialize};

use crate::{Error, first_motion};

/// Beyond this a flat, layered Earth no longer serves.
pub(super) const MAX_DISTANCE_KM: f64 = 2000.0;

/// A direction of ground motion.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Component {
    /// Upwards.
    Up,
    /// Away from the source.
    Radial,
    /// 90° clockwise from the radial, seen from above.
    Transverse,
}

/// A station, as seen from the epicentre. Records with one name belong to one station.
#[derive(Debug, Clone, PartialEq)]
pub struct Site {
    pub(super) name: String,
    /// How findings name its sensor.
    pub(super) sensor: String,
    pub(super) distance: Length,
    pub(super) azimuth: Angle,
}

impl Site {
    /// `azimuth` points from the epicentre to the station, which lies within 2,000 km.
    pub fn new(name: &str, distance: Length, azimuth: Angle) -> Result<Self, Error> {
        check::within(&format!("distance of {name} (km)"), distance.as_km(), 0.0, MAX_DISTANCE_KM)?;
        check::finite(&format!("azimuth of {name}"), azimuth.as_degrees())?;
        Ok(Self { name: name.into(), sensor: name.into(), distance, azimuth })
    }
}

/// One component of ground motion, with the instrument removed.
#[derive(Debug, Clone, PartialEq)]
pub struct Record {
    pub(super) site: Site,
    pub(super) component: Component,
    /// Its origin time is the start of 1970.
    pub(super) trace: Trace,
}

impl Record {
    /// `start` is the time of the first sample after the origin. The samples are finite, and in SI units.
    pub fn new(
        site: Site,
        component: Component,
        start: Seconds,
        interval: Seconds,
        samples: Vec<f64>,
    ) -> Result<Self, Error> {
        let name = format!("a sample of {} {component:?}", site.name);
        samples.iter().try_for_each(|&sample| check::finite(&name, sample).map(drop))?;
        check::count("number of samples of a record", samples.len(), 2, usize::MAX)?;
        check::within("start of a record (s)", start.as_s(), -1e6, 1e6)?;
        let (id, rate) =
            (ChannelId::new("", &site.name, "", ""), Frequency::hz(interval.as_s().recip()));
        Ok(Self {
            site,
            component,
            trace: Trace::new(id, Time::UNIX_EPOCH + start, rate, samples)?,
        })
    }
}

/// The records of one earthquake, and the Earth between.
#[derive(Debug, Clone)]
pub struct Problem {
    pub(super) model: VelocityModel,
    pub(super) records: Vec<Record>,
    pub(super) motion: Motion,
    pub(super) polarities: Option<first_motion::Problem>,
    pub(super) depth: Option<Length>,
    /// What the preparation of the records found, and what it assumed.
    pub(super) findings: Vec<Finding>,
    pub(super) warnings: Vec<Warning>,
}

impl Problem {
    /// From 1 to 2,000 records, which all measure `motion`.
    pub fn new(model: VelocityModel, records: Vec<Record>, motion: Motion) -> Result<Self, Error> {
        check::count("number of records", records.len(), 1, 2000)?;
        let (findings, warnings) = (Vec::new(), Vec::new());
        Ok(Self { model, records, motion, polarities: None, depth: None, findings, warnings })
    }

    /// Adds first motions, whose errors join the misfit. Their rays stay the same at every trial depth.
    pub fn with_polarities(self, polarities: first_motion::Problem) -> Self {
        Self { polarities: Some(polarities), ..self }
    }

    /// Gives the depth of the hypocentre. It only moves the default scan, for a source below the crust.
    pub fn near_depth(self, depth: Length) -> Result<Self, Error> {
        check::within("depth (km)", depth.as_km(), -10.0, 700.0)?;
        Ok(Self { depth: Some(depth), ..self })
    }
}
