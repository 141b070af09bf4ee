//! From ASTFs and what is known of the source to the problem that is inverted.

use seis_core::{Event, FaultPlane, Length, Moment, Stress, VelocityModel};

use super::Data;
use crate::Error;
use crate::rupture::Source;

/// The plane and the moment, without which no inversion can start.
pub(crate) fn plane_and_moment(event: &Event) -> Result<(FaultPlane, Moment), Error> {
    let plane = event.plane.ok_or(Error::Missing {
        what: "the fault plane",
        flag: "--fault STRIKE/DIP, or strike and dip in the events file",
    })?;
    Ok((
        plane,
        event.moment_or_magnitude().ok_or(Error::Missing {
            what: "the magnitude",
            flag: "--mw M, or a magnitude in the events file",
        })?,
    ))
}

pub(super) fn problem(
    data: Data<'_>,
    event: &Event,
    model: &VelocityModel,
    source: &Source,
) -> Result<seis_kinematic::Problem, Error> {
    let (plane, moment) = plane_and_moment(event)?;
    let rock = model.at(event.depth.unwrap_or(Length::km(10.0)));
    let rigidity = source.rigidity_gpa.map_or(rock.rigidity(), Stress::gpa);
    let problem = match data {
        Data::Astfs(astfs) => seis_kinematic::Problem::new(astfs, plane, moment)?,
        Data::Records(windows, _) => seis_kinematic::Problem::from_windows(windows, plane, moment)?,
    };
    let mut problem = problem.with_shear_speed(rock.vs())?.with_rigidity(rigidity)?;
    if let Some((length, width)) = event.fault_length.zip(event.fault_width) {
        problem = problem.with_size(length, width)?;
    }
    if let Some([along_strike, down_dip]) = source.nucleation_km {
        problem = problem.with_nucleation(Length::km(along_strike), Length::km(down_dip))?;
    }
    // Above sea level the depth below the ground is not known.
    Ok(event
        .depth
        .filter(|depth| depth.as_km() > 0.0)
        .into_iter()
        .try_fold(problem, seis_kinematic::Problem::with_depth)?)
}
