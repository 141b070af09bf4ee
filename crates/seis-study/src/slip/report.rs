//! The summary, `result.json` and report of a slip model.

use seis_io::SlipModel;

use super::{Solution, figures};
use crate::output::significant;
use crate::{Error, Output};

pub(super) fn write(
    output: &mut Output,
    model: &SlipModel,
    solution: &Solution,
) -> Result<(), Error> {
    output.store_fields(solution)?;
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
    output.headline("Fracture energy", format!("{} J", significant(solution.fracture_energy_j, 2)));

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
    for (index, (segment, statics)) in model.segments.iter().zip(&solution.segments).enumerate() {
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
    Ok(())
}
