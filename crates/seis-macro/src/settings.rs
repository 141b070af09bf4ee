use seis_core::{GeoPoint, Seed, check};
use serde::{Deserialize, Serialize};

use crate::kf::{Model, Variant};
use crate::search::{DifferentialEvolution, NichingGenetic, Solver};
use crate::{Error, appraisal, centre};

/// The choices of [`solve`](crate::solve).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The seed of all random numbers.
    pub seed: Seed,
    /// Sites farther than this from a first, isotropic epicentre are not fitted: 100 km.
    pub max_distance_km: f64,
    /// Nor are sites of lower intensity: 2, since degree I only says that nothing was felt.
    pub min_intensity: f64,
    /// Whether Chauvenet's outliers are left out, as in the paper, or only marked. They are mostly
    /// weak intensities near the source, which is also what a node of the radiation gives.
    pub remove_outliers: bool,
    /// A known magnitude. Unset, it comes from the prediction equation.
    pub mw: Option<f64>,
    /// The solver.
    pub method: Method,
    /// The prediction equation and its grid.
    pub centre: centre::Settings,
    /// How a source becomes intensities.
    pub model: Model,
    /// The ranges that are searched.
    pub space: Space,
    /// The settings of [`Method::Genetic`].
    pub genetic: NichingGenetic,
    /// The settings of [`Method::Evolution`].
    pub evolution: DifferentialEvolution,
    /// The errors and the verdict.
    pub appraisal: appraisal::Settings,
}

/// The built-in solvers.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Method {
    /// [`NichingGenetic`].
    #[default]
    Genetic,
    /// [`DifferentialEvolution`].
    Evolution,
}

seis_core::named_variants!(Method, "a search", { Genetic => "genetic", Evolution => "evolution" });

/// The range of a parameter, and the step in which the genetic algorithm crosses it.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Steps {
    /// The least value.
    pub low: f64,
    /// The greatest value.
    pub high: f64,
    /// The step; zero for none.
    #[serde(default)]
    pub step: f64,
}

impl Steps {
    /// From `low` to `high`, by `step`.
    pub const fn new(low: f64, high: f64, step: f64) -> Self {
        Self { low, high, step }
    }

    /// One value only.
    pub const fn fixed(value: f64) -> Self {
        Self::new(value, value, 0.0)
    }

    pub(crate) const fn width(self) -> f64 {
        self.high - self.low
    }

    /// As many steps, between other ends.
    pub(crate) fn stretched(self, low: f64, high: f64) -> Self {
        if self.width() > 0.0 && high > low {
            Self::new(low, high, self.step * (high - low) / self.width())
        } else {
            Self::fixed(low)
        }
    }

    fn validate(self, name: &str, least: f64, greatest: f64) -> Result<(), Error> {
        check::within(&format!("space.{name}.low"), self.low, least, greatest)?;
        check::within(&format!("space.{name}.high"), self.high, self.low, greatest)?;
        let is_valid = self.step == 0.0 || self.step >= 1e-6;
        check::that(&format!("space.{name}.step"), self.step, is_valid, || {
            "0, or 1e-6 or more".into()
        })?;
        Ok(())
    }
}

/// Where the epicentre may lie. It is searched as the rectangle of the local plane that has the
/// same middle lines.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Region {
    /// Degrees north.
    pub latitude_deg: Steps,
    /// Degrees east; past 180 to cross the date line.
    pub longitude_deg: Steps,
}

impl Region {
    /// From its two ranges.
    pub const fn new(lat: Steps, lon: Steps) -> Self {
        Self { latitude_deg: lat, longitude_deg: lon }
    }

    pub(crate) fn middle(self) -> Result<GeoPoint, Error> {
        let [lat, lon] =
            [self.latitude_deg, self.longitude_deg].map(|range| range.low.midpoint(range.high));
        Ok(GeoPoint::new(lat, lon)?)
    }
}

/// The ranges that are searched. Strike always spans 360°, and rake 180°.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Space {
    /// How far east, west, north and south of the highest intensities the epicentre may lie: 50 km.
    pub reach_km: f64,
    /// Its step: 0.5 km.
    pub epicentre_step_km: f64,
    /// The step of strike and rake: 1°.
    pub angle_step_deg: f64,
    /// A region, in place of `reach_km` and `epicentre_step_km`.
    pub region: Option<Region>,
    /// The depth: 2 to 35 km.
    pub depth_km: Steps,
    /// The dip: the paper's 30° to 90°. Every double couple has a nodal plane in that range.
    pub dip_deg: Steps,
    /// Both Mach numbers: 0.5 to 0.95.
    pub mach: Steps,
    /// The share of the length that lies along strike: 0 to 1.
    pub share_along: Steps,
    /// The magnitude that sets the length. Unset, it is held at the earthquake's.
    pub mw: Option<Steps>,
}

impl Default for Space {
    fn default() -> Self {
        Self {
            reach_km: 50.0,
            epicentre_step_km: 0.5,
            angle_step_deg: 1.0,
            region: None,
            depth_km: Steps::new(2.0, 35.0, 0.5),
            dip_deg: Steps::new(30.0, 90.0, 1.0),
            mach: Steps::new(0.5, 0.95, 0.01),
            share_along: Steps::new(0.0, 1.0, 0.05),
            mw: None,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: Seed::default(),
            max_distance_km: 100.0,
            min_intensity: 2.0,
            remove_outliers: false,
            mw: None,
            method: Method::default(),
            centre: centre::Settings::default(),
            model: Model::default(),
            space: Space::default(),
            genetic: NichingGenetic::default(),
            evolution: DifferentialEvolution::default(),
            appraisal: appraisal::Settings::default(),
        }
    }
}

impl Settings {
    /// The model, the search and the ranges (Table 2) of Pettenati et al. (2024). The region is
    /// that of Ljubljana: unset `space.region` for another earthquake.
    pub fn ljubljana() -> Self {
        let region = Region::new(Steps::new(45.8, 46.2, 0.01), Steps::new(14.15, 14.75, 0.01));
        Self {
            // The corners of the paper's map.
            max_distance_km: 130.0,
            remove_outliers: true,
            model: Model { variant: Variant::Kf, cap: 10.0, ..Model::default() },
            space: Space {
                region: Some(region),
                depth_km: Steps::new(12.0, 35.0, 1.0),

                mach: Steps::new(0.5, 0.99, 0.01),
                // 0.9 to 5 × 10²⁵ dyne cm.
                mw: Some(Steps::new(5.9, 6.4, 0.01)),
                ..Space::default()
            },
            genetic: NichingGenetic::ljubljana(),
            ..Self::default()
        }
    }

    pub(crate) fn solver(&self) -> &dyn Solver {
        match self.method {
            Method::Genetic => &self.genetic,
            Method::Evolution => &self.evolution,
        }
    }

    /// Checks every range.
    pub fn validate(&self) -> Result<(), Error> {
        let space = &self.space;
        check::settings(&[
            ("max_distance_km", Some(self.max_distance_km), (5.0, 2000.0)),
            ("min_intensity", Some(self.min_intensity), (1.0, 12.0)),
            ("mw", self.mw, (2.0, 9.5)),
            ("space.reach_km", Some(space.reach_km), (1.0, 500.0)),
            ("space.epicentre_step_km", Some(space.epicentre_step_km), (0.001, 50.0)),
            ("space.angle_step_deg", Some(space.angle_step_deg), (0.001, 45.0)),
        ])?;
        space.depth_km.validate("depth_km", 0.5, 200.0)?;
        space.dip_deg.validate("dip_deg", 0.0, 90.0)?;
        space.mach.validate("mach", 0.0, 0.99)?;
        space.share_along.validate("share_along", 0.0, 1.0)?;
        space.mw.map_or(Ok(()), |range| range.validate("mw", 2.0, 9.5))?;
        if let Some(Region { latitude_deg: lat, longitude_deg: lon }) = space.region {
            lat.validate("region.lat", -90.0, 90.0)?;
            lon.validate("region.lon", -360.0, 360.0)?;
            check::within(
                "the side of space.region (degrees)",
                lat.width().max(lon.width()),
                0.0,
                10.0,
            )?;
        }
        self.centre.validate()?;
        self.model.validate()?;
        self.genetic.validate()?;
        self.evolution.validate()?;
        self.appraisal.validate()
    }
}
