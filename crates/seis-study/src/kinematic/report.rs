//! The second half of the report: the rupture model and how far it can be trusted.

use seis_core::Event;
use seis_io::{Cell, SlipModel};
use seis_kinematic::{Marginals, PlaneChoice, ScenarioResult, SecondMoments, Solution};

use crate::output::{Table, significant};
use crate::{Error, Output, figures};

pub(super) fn add(
    output: &mut Output,
    event: &Event,
    solution: &super::Solution,
) -> Result<(), Error> {
    let inversion = &solution.inversion;
    output.store_fields(inversion)?;
    output.store("statics", &solution.statics)?;

    model(output, inversion);
    inversion.marginals.iter().for_each(|marginals| posterior(output, marginals));
    inversion.second_moments.iter().for_each(|moments| second_moments(output, moments));
    output.heading("Stress and size of the best model");
    solution.statics.report(output, &inversion.slip, "")?;
    solution.statics.report_scaling(output, &inversion.slip)?;
    if let Some(hypocentre) = event.hypocentre() {
        let mut model = SlipModel::new(&event.id, hypocentre, inversion.slip.clone(), event.rake)
            .with_column("TRUP", &inversion.rupture_time_s)?;
        model.header = vec![
            ("avTr".into(), inversion.best.rise_time_s),
            ("avVr".into(), inversion.best.speed_km_s),
        ];
        output.file("slip.fsp", seis_io::fsp_text(&model));
    }

    if let Some(line) = &solution.line_source {
        output.store("line_source", line)?;
        output.heading("Line source");
        let caption = format!(
            "Durations against the best horizontal line source, which explains {:.0} % of their variance: its longer branch runs {} km towards {:.0}°.",
            100.0 * line.r2.max(0.0),
            line.length_km,
            line.azimuth_deg
        );
        output.figure("line_source", &figures::line_source(line), caption);
    }
    solution.planes.iter().try_for_each(|choice| planes(output, choice))?;
    if !solution.sensitivity.is_empty() {
        sensitivity(output, &solution.sensitivity)?;
    }
    if !solution.resolution.is_empty() {
        output.store("resolution", &solution.resolution)?;
        output.heading("Resolution");
        output.figure(
            "resolution",
            &figures::resolution(&solution.resolution),
            "Back-projection of noise-free ASTFs of known patches, at these stations.",
        );
    }
    Ok(())
}

fn model(output: &mut Output, solution: &Solution) {
    output.heading("Rupture model");
    let crosses =
        if solution.control_points.is_empty() { "" } else { ", and crosses the control points" };
    let (speed, rise_time) =
        (significant(solution.best.speed_km_s, 3), significant(solution.best.rise_time_s, 2));
    let caption = format!(
        "The best model, at {speed} km/s with a rise time of {rise_time} s. Contours give the rupture front, the star the nucleation point{crosses}."
    );
    output.figure("slip", &figures::rupture(solution), caption);
    if solution.slip_deviation_m.iter().any(|&deviation| deviation > 0.0) {
        output.figure(
            "mean_slip",
            &figures::mean_slip(solution),
            "The slip of all the models that fit, each placed by its nucleation point.",
        );
    }
    if !solution.record_fits.is_empty() {
        let caption = "The mainshock by azimuth, beside the EGF convolved with the best model's ASTF, and the fit on the right. These records are what was fitted.";
        output.figure("record_fits", &figures::record_fits(&solution.record_fits), caption);
        let row = |fit: &seis_kinematic::RecordFit| {
            [
                (&fit.station).into(),
                fit.phase.to_string().into(),
                fit.azimuth_deg.into(),
                fit.fit_percent.into(),
                fit.moment_ratio.into(),
            ]
        };
        let header = ["station", "phase", "azimuth_deg", "fit_percent", "moment_ratio"];
        output.file(
            "record_fits.csv",
            Table::new(&header, solution.record_fits.iter().map(row)).to_csv(),
        );
    }
    output.figure(
        "astf_fits",
        &figures::astf_fits(&solution.fits),
        "The ASTFs by azimuth with the best model's over them, and R² on the right.",
    );
    let row = |fit: &seis_kinematic::AstfFit| {
        [
            (&fit.station).into(),
            fit.phase.to_string().into(),
            fit.azimuth_deg.into(),
            fit.shift_s.into(),
            fit.r2.into(),
        ]
    };
    output.file(
        "astf_fits.csv",
        Table::new(
            &["station", "phase", "azimuth_deg", "shift_s", "r2"],
            solution.fits.astfs.iter().map(row),
        )
        .to_csv(),
    );
    if let Some(scan) = &solution.scan {
        output.figure("scan", &figures::scan(scan), "The misfit over rupture speed and rise time. The line encloses the models that give the ranges.");
    }
    if !solution.grids.is_empty() {
        output.figure(
            "grids",
            &figures::grid_scores(&solution.grids),
            "The grids of control points that were tried.",
        );
    }
}

fn posterior(output: &mut Output, marginals: &Marginals) {
    output.heading("Uncertainty");
    output.figure(
        "posterior",
        &figures::marginals(marginals),
        "The posterior of each parameter. Its interval is shaded, and the best model dashed.",
    );
    output.figure(
        "correlation",
        &figures::correlation_matrix(marginals),
        "The correlation between the parameters in the posterior.",
    );
    let row = |it: &seis_kinematic::Marginal| {
        let numbers = [
            it.estimate.value,
            it.estimate.low,
            it.estimate.high,
            it.prior.low,
            it.prior.high,
            it.best,
        ]
        .map(Cell::from);
        let chains = [
            it.convergence.map(|chains| chains.r_hat),
            it.convergence.map(|chains| chains.effective_samples.round()),
        ]
        .map(Cell::from);
        [&[(&it.name).into()][..], &numbers, &chains].concat()
    };
    let table = Table::new(
        &[
            "parameter",
            "median",
            "low",
            "high",
            "prior_low",
            "prior_high",
            "best",
            "r_hat",
            "effective_samples",
        ],
        marginals.parameters.iter().map(row),
    );
    output.table(
        "parameters",
        &table,
        "An interval as wide as the prior's says that the data do not constrain that parameter.",
    );
    let names: Vec<&str> = marginals.parameters.iter().map(|marginal| &*marginal.name).collect();
    let draw = |index: usize| {
        marginals
            .parameters
            .iter()
            .map(|marginal| marginal.draws.get(index).copied().into())
            .collect::<Vec<Cell>>()
    };
    output.file(
        "draws.csv",
        Table::new(
            &names,
            (0..marginals.parameters.first().map_or(0, |first| first.draws.len())).map(draw),
        )
        .to_csv(),
    );
}

fn second_moments(output: &mut Output, moments: &SecondMoments) {
    output.heading("Second moments");
    let caption = "Twice the standard deviation in time of each ASTF, beside that of the best second moments. They take no form for the slip.";
    output.figure("second_moments", &figures::second_moments(moments), caption);
    let table = Table::of_estimates([
        ("duration_s", moments.duration_s),
        ("length_km", moments.length_km),
        ("width_km", moments.width_km),
        ("centroid_speed_km_s", moments.centroid_speed_km_s),
        ("centroid_velocity_along_strike_km_s", moments.centroid_velocity_along_strike_km_s),
        ("centroid_velocity_down_dip_km_s", moments.centroid_velocity_down_dip_km_s),
        ("directivity_ratio", moments.directivity_ratio),
        ("stress_drop_mpa", moments.stress_drop_mpa),
    ]);
    let caption = "Duration, length and width are twice the standard deviations, so about 0.5 to 0.6 of the whole spans (McGuire 2004).";
    output.table("second_moments", &table, caption);
}

fn planes(output: &mut Output, choice: &PlaneChoice) -> Result<(), Error> {
    output.store("planes", choice)?;
    let verdict = match choice.chosen.and_then(|index| Some((index, choice.planes.get(index)?))) {
        Some((index, plane)) => {
            let name = format!("{:.0}/{:.0}", plane.strike_deg, plane.dip_deg);
            if index > 0 {
                output.warn("other_plane_preferred", format!("the model is on the plane that was given, but the data prefer {name}: run again with that"));
            }
            format!("the data choose {name}, with a probability of {:.3}", plane.probability)
        }
        None => "the data cannot tell the two planes apart".into(),
    };
    output.heading("Which plane broke");
    output.figure(
        "planes",
        &figures::plane_evidence(choice),
        format!("The evidence for each nodal plane: {verdict}."),
    );
    output.headline("Nodal planes", verdict);
    Ok(())
}

fn sensitivity(output: &mut Output, results: &[ScenarioResult]) -> Result<(), Error> {
    output.store("sensitivity", &results)?;
    output.heading("Sensitivity");
    output.figure(
        "sensitivity",
        &figures::sensitivity(results),
        "The inversion with one choice changed at a time.",
    );
    let row = |result: &ScenarioResult| {
        let numbers = result.rupture.map(|it| {
            [
                it.speed_km_s.value,
                it.rise_time_s.value,
                it.length_km.value,
                it.width_km.value,
                it.max_slip_m.value,
                it.mean_r2,
            ]
        });
        let remarks: Vec<&str> = result
            .error
            .iter()
            .chain(result.warnings.iter().map(|warning| &warning.code))
            .map(String::as_str)
            .collect();
        [
            &[(&result.name).into()][..],
            &numbers.unwrap_or([f64::NAN; 6]).map(Cell::from),
            &[remarks.join(", ").into()],
        ]
        .concat()
    };
    let header = [
        "scenario",
        "speed_km_s",
        "rise_time_s",
        "length_km",
        "width_km",
        "max_slip_m",
        "mean_r2",
        "remarks",
    ];
    output.table(
        "sensitivity",
        &Table::new(&header, results.iter().map(row)),
        "The same as numbers.",
    );
    Ok(())
}
