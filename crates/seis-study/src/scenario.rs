//! Synthetic rupture studies with a known truth: a rough finite fault, a small event beside it, and
//! their complete records.
//!
//! The records are summed from reflectivity Green's functions in a random crust, so they hold what
//! an EGF study leaves out: each cell has its own depth, distance and azimuth, and the EGF is
//! misplaced, turned, and has a duration. Some scenarios also have [`Complication`]s.
//!
//! ```no_run
//! use seis_core::{Seed, Silent};
//! use seis_study::{rupture, scenario::Scenario};
//!
//! let scenario = Scenario::draw(Seed(1), 0)?;
//! let mut settings = rupture::Settings::default();
//! settings.input = scenario.write("scenario".as_ref(), &Silent)?;
//! if let Some(model) = rupture::run(&settings, &Silent)?.solution.kinematic {
//!     println!("{} km/s for {}", model.inversion.rupture.speed_km_s, scenario.truth().speed_km_s);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod coda;
mod draw;
mod noise;
pub(crate) mod scene;
mod truth;

use std::path::Path;

use seis_core::{Astf, Event, Observer, Seed, SlipMap, VelocityModel};
use seis_egf::{Problem, Records};
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::rupture::Input;
use scene::Scene;
pub use truth::{EgfTruth, Moments, SlipSize, Truth};

/// The size of a scenario.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// Mw 5.8-6.5, with 20-33 stations at 75-405 km.
    Regional,
    /// Mw 4.4-5.2, with 12-20 stations at 11-69 km.
    Moderate,
    /// Mw 3.5-4.3, with 12-20 stations at 10-62 km.
    Small,
}

/// What makes a scenario harder. Each of the crust, coda, plane, slip and network is made so in
/// three scenarios of ten, independently.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Complication {
    /// The analysis is given no velocity model.
    NoModel,
    /// It is given another random crust.
    WrongModel,
    /// Scattered waves follow each arrival, and differ from one place on the fault to another.
    Coda,
    /// The listed strike and dip are each wrong by 5-15°.
    WrongPlane,
    /// The slip lies in two or three patches.
    Patches,
    /// There are only 6-9 stations.
    FewStations,
    /// The stations leave a gap of 150-200° or more.
    Gap,
}

/// One synthetic study. Drawing it is quick; its records take a few seconds.
#[derive(Debug, Clone)]
pub struct Scenario {
    scene: Scene,
    /// The mainshock and the EGF, as the analysis is given them.
    events: [Event; 2],
    given_model: Option<VelocityModel>,
    astfs: Vec<Astf>,
    truth: Truth,
}

impl Scenario {
    /// Scenario `index` of the series `seed`. The three [`Kind`]s take turns.
    ///
    /// # Errors
    /// If no ray reaches a station in the crust that was drawn.
    pub fn draw(seed: Seed, index: u64) -> Result<Self, Error> {
        draw::scenario(seed, index)
    }

    /// What an analysis should find.
    pub fn truth(&self) -> &Truth {
        &self.truth
    }

    /// The true slip.
    pub fn slip(&self) -> &SlipMap {
        self.scene.rupture.slip()
    }

    /// The exact ASTFs of the first P and S waves at each station, and of a regional scenario's Love waves.
    pub fn astfs(&self) -> &[Astf] {
        &self.astfs
    }

    /// The records, events, stations and model that an analysis is given.
    ///
    /// # Errors
    /// If the observer cancels.
    pub fn problem(&self, observer: &dyn Observer) -> Result<Problem, Error> {
        let ([main, egf], [main_event, egf_event]) =
            (self.scene.records(self.truth.s_corner_hz, observer)?, self.events.clone());
        let problem =
            Problem::new(Records::new(main_event, main)?, vec![Records::new(egf_event, egf)?])?
                .with_stations(self.scene.stations.clone());
        Ok(match &self.given_model {
            Some(model) => problem.with_model(model.clone()),
            None => problem,
        })
    }

    /// Writes the same into `folder`: ground velocity in m/s as SAC files in `main` and `egf`,
    /// `events.csv`, `stations.csv` and, if a model is given, `model.csv`. Then come
    /// `exact_astfs.csv` and, last, `truth.json`.
    ///
    /// # Errors
    /// If a file cannot be written, or the observer cancels.
    pub fn write(&self, folder: &Path, observer: &dyn Observer) -> Result<Input, Error> {
        let records = self.scene.records(self.truth.s_corner_hz, observer)?;
        let mut input = self.scene.write(folder, &self.events, &records)?;
        let mut tables = vec![("exact_astfs.csv", seis_io::astfs_csv(&self.astfs))];
        if let Some(model) = &self.given_model {
            tables.push(("model.csv", seis_io::velocity_model_csv(model)));
            input.model = Some(folder.join("model.csv"));
        }
        seis_io::write_files(folder, tables)?;
        let truth = serde_json::to_string_pretty(&self.truth)
            .map_err(|error| Error::Unstorable { what: "truth", cause: error.to_string() })?;
        seis_io::write_files(folder, [("truth.json", truth)])?;
        Ok(input)
    }
}
