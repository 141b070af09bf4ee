//! From the records of a mainshock and of small events next to it to a rupture model: what
//! `seis rupture` does. It is [`egf`], then [`kinematic`] on the records behind the accepted
//! ASTFs, and its figures are theirs.

mod settings;

use seis_core::{Observer, StopReason, Wave};
use seis_egf::energy::radiation_efficiency;
pub use settings::{Extras, Input, Settings, Source};

use crate::{Error, Failure, Run, egf, kinematic};

/// Both steps together.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Solution {
    /// The first step.
    pub egf: egf::Solution,
    /// The second; `None` if there is no model, when
    /// [`Output::refusal`](crate::Output::refusal) says why.
    pub kinematic: Option<kinematic::Solution>,
    /// Radiated energy over radiated and fracture energy, where both are known.
    pub radiation_efficiency: Option<f64>,
    /// Why the last step stopped.
    pub stop: StopReason,
}

/// Reads the records, finds their ASTFs, and fits a rupture model to the records.
pub fn run(settings: &Settings, observer: &dyn Observer) -> Result<Run<Solution>, Failure> {
    Run::of("rupture", settings, |output| {
        let problem = egf::load::problem(settings, &mut output.warnings)?;
        let event = problem.main().event();
        kinematic::load::plane_and_moment(event)?;
        settings.kinematic.validate()?;
        output.title(format!("The rupture of event {}", event.id));
        let egf = egf::add_to(output, &problem, settings, observer)?;

        let inverted = if egf.stop == StopReason::Cancelled {
            Err("the run was cancelled".into())
        } else if !egf.ratios.is_suitable() && !settings.extras.invert_unsuitable {
            Err("the EGF is unsuitable".into())
        } else {
            // S carries most of the energy, and its window is not cut short.
            let spectra =
                [Wave::S, Wave::P].map(|wave| Some((wave, egf.ratios.spectral.get(&wave)?)));
            let spectrum = spectra.into_iter().flatten().find(|(_, it)| it.corner_resolved);
            let data = kinematic::Data::Records(egf.ratios.windows.clone(), spectrum);
            match kinematic::add_to(output, data, event, problem.model(), settings, observer) {
                Err(Error::Kinematic(error @ seis_kinematic::Error::TooFewStations { .. })) => {
                    Err(error.to_string())
                }
                other => Ok(other?),
            }
        };
        let kinematic = inverted
            .map_err(|reason: String| {
                output.refuse(format!("there is no rupture model, because {reason}"))
            })
            .ok();
        let energies =
            egf.energy.as_ref().filter(|budget| budget.corner_resolved).zip(kinematic.as_ref());
        let radiation_efficiency = energies
            .map(|(budget, model)| {
                radiation_efficiency(budget.energy_j.value, model.statics.fracture_energy.total_j)
            })
            .transpose()?;
        if let Some(efficiency) = radiation_efficiency {
            output.store("radiation_efficiency", &efficiency)?;
            output.headline(
                "Radiation efficiency",
                format!("{efficiency:.2} (radiated over radiated plus fracture energy)"),
            );
        }
        let stop = kinematic.as_ref().map_or(egf.stop, |model| model.stop);
        Ok(Solution { egf, kinematic, radiation_efficiency, stop })
    })
}
