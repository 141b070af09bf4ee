//! The mechanism of one earthquake from its waveforms.

use seis_core::{Observer, StopReason};
use seis_focal::waveform::{self, RecordFit, Solution};
use seis_io::Cell;

use super::{Settings, Solved, figures, load, readings};
use crate::output::Table;
use crate::{Error, Output};

/// Fits the waveforms and reports on them.
pub(super) fn add_to(
    output: &mut Output,
    settings: &Settings,
    observer: &dyn Observer,
) -> Result<Solved<Solution>, Error> {
    let (event, mut problem) = load::problem(settings, output)?;
    if settings.input.polarities.is_some() && !settings.readings.apart {
        let mut cases = readings::cases(settings, output)?;
        let own = cases.iter().position(|case| cases.len() == 1 || case.event.id == event.id);
        let own = own.ok_or_else(|| {
            Error::Unusable(format!(
                "the polarities belong to {} events, and none is named \"{}\"",
                cases.len(),
                event.id
            ))
        })?;
        problem = problem.with_polarities(cases.swap_remove(own).problem);
    }
    let solution = waveform::solve(&problem, &settings.waveform, observer)?;
    output.add_warnings(solution.warnings.clone());
    if let Some(stated) = event
        .magnitude
        .as_ref()
        .map(|magnitude| magnitude.value())
        .filter(|stated| (stated - solution.mw.value).abs() > 0.8)
    {
        output.warn(
            "magnitude_mismatch",
            format!(
                "the records give Mw {:.1}, and the event is listed as {stated}; check --units",
                solution.mw.value
            ),
        );
    }
    report(output, &solution, settings)?;
    Ok(Solved { event: event.id, solution })
}

fn report(output: &mut Output, solution: &Solution, settings: &Settings) -> Result<(), Error> {
    let (mechanism, depth) = (solution.plane.mechanism()?, solution.depth_km);
    output.headline(
        "From waveforms",
        format!(
            "{mechanism:.0} and {:.0}, grade {}, ± {:.0}°",
            mechanism.auxiliary(),
            solution.quality,
            solution.uncertainty_deg
        ),
    );
    output.headline(
        "Acceptable",
        format!(
            "{:.2} % of all orientations, up to {:.0}° from the best",
            100.0 * solution.acceptable_share,
            solution.acceptable_radius_deg
        ),
    );
    let range = if solution.depths.len() > 1 {
        format!("acceptable from {} to {}", depth.low, depth.high)
    } else if solution.stop == StopReason::Cancelled {
        "the only depth that was tried".into()
    } else {
        "fixed".into()
    };
    output.headline(
        "Depth and size",
        format!("{} km ({range}), Mw {:.2}", depth.value, solution.mw.value),
    );
    let [low, high] = solution.band_hz;
    output.headline(
        "Waveform fit",
        format!(
            "{:.0} % of the variance, from {low:.3} to {high:.3} Hz",
            100.0 * solution.variance_reduction
        ),
    );

    output.heading("Waveforms");
    output.figure("waveform_fits", &figures::waveform_fits(solution), "Filtered records (black) and synthetics (orange), with their correlation and the delay of the synthetic. A station's panels share one scale.");
    output.figure("waveform_set", &figures::acceptable_set(solution, settings.views.projection)?, format!("The mechanisms whose misfit is at most {:.3}, where the least is {:.3}: (a) their P and T axes on the lower hemisphere, and the best; (b) the strike and rake of both their planes.", solution.threshold, solution.misfit));
    if solution.depths.len() > 1 {
        output.figure("depth_scan", &figures::depth_scan(solution, settings.views.projection)?, "The best mechanism and its Mw at each trial depth. Those under the dashed line are acceptable.");
    }
    let limits = solution.limits_deg.iter().zip(1_usize..).map(|(angles, plane)| {
        [Cell::from(plane)]
            .into_iter()
            .chain(angles.iter().flat_map(|angle| {
                [angle.value, angle.low, angle.high].map(|degrees| degrees.round().into())
            }))
            .collect::<Vec<_>>()
    });
    let header = [
        "plane",
        "strike",
        "strike_low",
        "strike_high",
        "dip",
        "dip_low",
        "dip_high",
        "rake",
        "rake_low",
        "rake_high",
    ];
    output.table(
        "waveform_limits",
        &Table::new(&header, limits),
        "The angles that the acceptable set spans, in degrees. They are no confidence intervals.",
    );
    let row = |fit: &RecordFit| {
        [
            Cell::from(&fit.station),
            format!("{:?}", fit.component).to_lowercase().into(),
            fit.distance_km.into(),
            fit.azimuth_deg.into(),
            fit.shift_s.into(),
            fit.correlation.into(),
        ]
    };
    output.table(
        "waveform_fits",
        &Table::new(
            &["station", "component", "distance_km", "azimuth_deg", "shift_s", "correlation"],
            solution.records.iter().map(row),
        ),
        "The fit of each record.",
    );
    crate::findings::add_table(output, &solution.findings);
    let depths = solution.depths.iter().map(|fit| {
        [
            fit.depth_km,
            fit.plane.strike_deg,
            fit.plane.dip_deg,
            fit.plane.rake_deg,
            fit.mw,
            fit.misfit,
        ]
        .map(Cell::from)
    });
    output.file(
        "depth_scan.csv",
        Table::new(&["depth_km", "strike", "dip", "rake", "mw", "misfit"], depths).to_csv(),
    );
    Ok(())
}
