//! Stress change, fracture energy and scaling of a published slip model.

use std::path::PathBuf;

use seis_core::{Angle, Moment, Observer, Seed};
use seis_io::{SlipModel, SlipSegment};
use seis_kinematic::Threshold;
use serde::{Deserialize, Serialize};

use crate::output::significant;
use crate::rupture::Statics;
use crate::{Error, Failure, Format, Run, StudySettings, figures};

/// The input and choices of [`run`].
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The version of this layout.
    pub format: Format,
    /// The `.fsp` file.
    pub input: Option<PathBuf>,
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
        self.input.iter_mut().collect()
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

fn solve(model: &SlipModel, settings: &Settings) -> Result<Solution, Error> {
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

/// The `seis slip` command.
pub fn run(settings: &Settings, _: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("slip", settings, |output| {
        let path = settings
            .input
            .as_ref()
            .ok_or(Error::Missing { what: "the slip model", flag: "FILE.fsp" })?;
        let model = seis_io::read_slip_model(path)?.take(&mut output.warnings);
        let solution = solve(&model, settings)?;
        output.store_fields(&solution)?;
        output.title(format!("The slip model of {}", model.name));
        output.headline(
            "Moment",
            format!(
                "{} N m, Mw {:.2}, at a rigidity of {:.1} GPa",
                significant(solution.moment_nm, 3),
                solution.mw,
                solution.rigidity_gpa
            ),
        );
        output.headline("Peak slip", format!("{} m", significant(solution.max_slip_m, 3)));
        output.headline(
            "Stress drop",
            format!("{} MPa, weighted by slip", significant(solution.stress_drop_mpa, 3)),
        );
        output.headline(
            "Fracture energy",
            format!("{} J", significant(solution.fracture_energy_j, 2)),
        );

        let is_single = model.segments.len() == 1;
        if !is_single {
            output.warn("segments_apart", "each segment's stress change is computed on its own, which overstates the drop where two segments meet");
        }
        if model.segments.iter().any(|segment| {
            segment.corner[2].as_km() < 0.1
                && segment.map.slip_m()[..segment.map.grid().columns()]
                    .iter()
                    .any(|&slip| slip > 0.2 * solution.max_slip_m)
        }) {
            output.warn(
                "surface_rupture",
                "slip reaches the surface, where the whole-space kernel overstates the stress drop",
            );
        }
        for (index, (segment, statics)) in model.segments.iter().zip(&solution.segments).enumerate()
        {
            let suffix = if is_single { String::new() } else { format!("_{}", index + 1) };
            output.heading(format!(
                "{} {:.0}",
                if is_single { "The fault".into() } else { format!("Segment {},", index + 1) },
                segment.map.grid().plane()
            ));
            output.figure(
                &format!("slip{suffix}"),
                &figures::slip(&segment.map),
                "The slip. The star is the hypocentre, projected onto the plane.",
            );
            if let Some(statics) = statics {
                statics.report(output, &segment.map, &suffix)?;
                if is_single {
                    statics.report_scaling(output, &segment.map)?;
                }
            }
        }
        Ok(solution)
    })
}
