//! Stress change, fracture energy and scaling of a published slip model: what `seis slip` does.

mod report;
mod statics;

/// The figures of a slip map.
pub mod figures {
    pub use crate::figures::{scaling, slip, stress_and_energy};
}

use std::path::PathBuf;

use seis_core::{Angle, Moment, Observer, Seed};
use seis_io::{SlipModel, SlipSegment};
use seis_kinematic::Threshold;
use serde::{Deserialize, Serialize};
pub use statics::Statics;

use crate::{Error, Failure, Format, Run, StudySettings};

/// The input and choices of [`run`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The version of this layout.
    pub format: Format,
    /// The file.
    pub input: Input,
    /// The kernel and the threshold.
    pub slip: Choices,
}

/// The file of a slip model.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Input {
    /// The slip model, as `.fsp`.
    pub slip: Option<PathBuf>,
}

/// How a slip model is measured.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Choices {
    /// The rake for Andrews's kernel. By default the file's.
    pub rake_deg: Option<f64>,
    /// Uses the isotropic kernel of Convertito et al. (2021) even where the rake is known.
    pub isotropic_kernel: bool,
    /// What defines the length and the width.
    pub threshold: Threshold,
}

impl StudySettings for Settings {
    fn set_seed(&mut self, _: Seed) {}

    fn paths_mut(&mut self) -> Vec<&mut PathBuf> {
        self.input.slip.iter_mut().collect()
    }
}

/// What a slip model implies.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The moment that the file states.
    pub moment_nm: f64,
    /// Its magnitude.
    pub mw: f64,
    /// The greatest slip.
    pub max_slip_m: f64,
    /// The slip-weighted mean stress drop.
    pub stress_drop_mpa: f64,
    /// The fracture energy of all segments.
    pub fracture_energy_j: f64,
    /// The rigidity that turns the slip into that moment.
    pub rigidity_gpa: f64,
    /// Each segment; `None` for one that does not slip.
    pub segments: Vec<Option<Statics>>,
}

fn solve(model: &SlipModel, settings: &Choices) -> Result<Solution, Error> {
    let rake =
        settings.rake_deg.map(Angle::degrees).or(model.rake).filter(|_| !settings.isotropic_kernel);
    let statics = |segment: &SlipSegment| {
        (segment.map.moment_nm() > 0.0)
            .then(|| Statics::of(&segment.map, rake, settings.threshold))
            .transpose()
    };
    let segments = model.segments.iter().map(statics).collect::<Result<Vec<_>, Error>>()?;
    let slipping = || {
        model
            .segments
            .iter()
            .zip(&segments)
            .filter_map(|(segment, statics)| Some((segment.map.moment_nm(), statics.as_ref()?)))
    };
    Ok(Solution {
        moment_nm: model.moment_nm(),
        mw: Moment::from_nm(model.moment_nm())?.as_mw(),
        max_slip_m: model.max_slip().as_m(),
        stress_drop_mpa: slipping()
            .map(|(moment, statics)| moment * statics.stress_change.mean_drop_mpa)
            .sum::<f64>()
            / model.moment_nm(),
        fracture_energy_j: slipping().map(|(_, statics)| statics.fracture_energy.total_j).sum(),
        rigidity_gpa: model.segments.first().map_or(0.0, |segment| segment.map.rigidity().as_gpa()),
        segments,
    })
}

/// Reads the model and measures it. It is quick, and so reports no progress.
pub fn run(settings: &Settings, _: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("slip", settings, |output| {
        let path = settings
            .input
            .slip
            .as_ref()
            .ok_or(Error::Missing { what: "the slip model", flag: "FILE.fsp" })?;
        let model = seis_io::read_slip_model(path)?.take(&mut output.warnings);
        let solution = solve(&model, &settings.slip)?;
        report::write(output, &model, &solution)?;
        Ok(solution)
    })
}
