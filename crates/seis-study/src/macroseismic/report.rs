//! The summary, `result.json` and report of a macroseismic study.

use seis_macro::{EpicentreBasis, Focal, MagnitudeBasis, Role};

use super::{Solution, figures, maps, tables};
use crate::{Error, Output};

pub(super) fn write(solution: &Solution, output: &mut Output) -> Result<(), Error> {
    let analysis = &solution.analysis;
    output.title("The source from its intensities");
    output.store_fields(analysis)?;
    let fitted = analysis.sites.iter().filter(|site| site.role == Role::Fitted).count();
    output.store("comparisons", &solution.comparisons)?;
    output.headline("Sites", format!("{fitted} fitted, of {}", solution.sites.len()));
    headlines(analysis, output);

    output.heading("Isoseismals");
    let faults = if analysis.faults.is_empty() {
        ""
    } else {
        " Boxes are the fault on either nodal plane, and dashes where each would meet the surface."
    };
    let caption = format!(
        "Natural-neighbour isoseismals of (a) the observed and (b) the modelled intensities at the \
         fitted sites. Each line lies a quarter below its degree.{faults}"
    );
    output.figure("isoseismals", &figures::isoseismals(solution), caption);
    output.file("isoseismals.geojson", maps::isoseismals_geojson(&solution.isoseismals)?);
    output.file("source.geojson", maps::source_geojson(solution)?);
    if let Some(found) = &analysis.mechanism {
        mechanism(found, analysis, output);
    }

    output.heading("Magnitude and intensity centre");
    output.paragraph(format!(
        "The magnitude is {}. With a fitted intercept, KF feels the magnitude only through the \
         length of its line, and hardly constrains it. An equation made for another region or \
         scale can be wrong by more than its interval.",
        analysis.magnitude.note
    ));
    let caption = "The misfit of the prediction equation at each trial epicentre, the magnitude \
                   there, and confidence contours from a bootstrap over blocks of sites.";
    output.figure("intensity_centre", &figures::intensity_centre(solution), caption);
    data(solution, output);
    Ok(())
}

fn headlines(analysis: &seis_macro::Solution, output: &mut Output) {
    let (epicentre, magnitude) = (&analysis.epicentre, &analysis.magnitude);
    let model = match epicentre.basis {
        EpicentreBasis::Kf => "KF fit",
        EpicentreBasis::Isotropic => "isotropic fit",
        _ => "between the KF and isotropic fits",
    };
    let radius = epicentre.radius_km.map(|km| format!("; 90 % of resamplings within {km:.1} km"));
    let (lat, lon, radius) =
        (epicentre.latitude_deg, epicentre.longitude_deg, radius.unwrap_or_default());
    output.headline("Epicentre", format!("{lat:.3}°, {lon:.3}° ({model}{radius})"));
    let mw = match magnitude.basis {
        MagnitudeBasis::Given => magnitude.mw.value.to_string(),
        _ => format!("{:.1}", magnitude.mw),
    };
    output.headline("Magnitude", format!("Mw {mw}, {}", magnitude.note));
    let text = match &analysis.mechanism {
        None => "not sought".into(),
        Some(_) if analysis.prediction.is_none() => "NOT TESTED before the run ended".into(),
        Some(Focal { resolved: false, .. }) => "NOT RESOLVED by these intensities".into(),
        Some(Focal {
            strike_deg: strike,
            dip_deg: dip,
            rake_deg: rake,
            conjugate_deg: [s, d, r],
            ..
        }) => format!(
            "resolved: {strike:.0}/{dip:.0}/{rake:.0} or its conjugate {s:.0}/{d:.0}/{r:.0}; rake ± 180°"
        ),
    };
    output.headline("Mechanism", text);
}

fn mechanism(found: &Focal, analysis: &seis_macro::Solution, output: &mut Output) {
    output.heading("Mechanism");
    let tests = analysis.bootstrap.as_ref().zip(analysis.prediction.as_ref());
    if let Some((bootstrap, prediction)) = tests.filter(|_| found.resolved) {
        output.paragraph(format!(
            "The mechanism is resolved. When blocks of neighbouring sites are resampled, 90 % of the \
             fits lie within {:.0}° of it: strike {:.0}, dip {:.0}, rake {:.0}. It predicts blocks \
             left out to {:.2} degrees of intensity, against {:.2} for an isotropic source. Ground \
             and paths that happen to mimic a radiation pattern would pass these tests too.",
            bootstrap.spread_deg, bootstrap.strike_deg, bootstrap.dip_deg, bootstrap.rake_deg, prediction.kf_rms, prediction.isotropic_rms
        ));
        found.ambiguities.iter().for_each(|text| output.paragraph(text));
    } else {
        output.paragraph(format!(
            "The mechanism is not resolved: {}. A search always ends on some mechanism; the angles \
             in the table of demes say nothing of the fault.",
            found.doubts.join("; ")
        ));
    }
    if let Some((bootstrap, prediction)) = tests {
        let caption = "(a) How far the mechanism turns when blocks of sites are resampled. (b) Each \
                       block as predicted from the others: KF is the better below the diagonal.";
        output.figure("verdict", &figures::verdict(bootstrap, prediction), caption);
    }
    if let Some(search) = &analysis.search {
        let caption = if found.resolved {
            "The best source of each deme."
        } else {
            "The best source of each deme. These are not findings."
        };
        output.table("demes", &tables::demes(&search.demes, found.resolved), caption);
    }
    if let Some(errors) = analysis.monte_carlo.as_ref().filter(|_| found.resolved) {
        let caption = format!(
            "The errors of Pettenati et al. (2024): two standard deviations over {} artificial data \
             sets. They take the model as right and the sites as independent.",
            errors.sets
        );
        output.table("monte_carlo", &tables::monte_carlo(errors), &caption);
    }
}

fn data(solution: &Solution, output: &mut Output) {
    output.heading("The intensities");
    let caption = "(a) Decay with distance. (b) Regressions on log distance over the fitted sites, \
                   by class of ground where it is given, with 95 % confidence bands.";
    output.figure("decay", &figures::decay(solution), caption);
    output.table(
        "decay",
        &tables::decay(&solution.analysis.decay),
        "The distances of each half degree.",
    );
    let caption = "Intensity = intercept + slope × log₁₀ km, with the slope's 95 % interval.";
    output.table("regressions", &tables::regressions(&solution.analysis.regressions), caption);
    for comparison in &solution.comparisons {
        let (number, count) = (comparison.catalogue, comparison.common.len());
        let difference = comparison
            .mean_difference
            .map(|mean| format!(", where it differs by {mean:+.2} degrees on average"));
        let text =
            format!("shares {count} sites with the earlier ones{}", difference.unwrap_or_default());
        output.headline(format!("Catalogue {number}"), &text);
        if count > 0 {
            let name = format!("common_sites_{number}");
            output.figure(
                &name,
                &figures::common_sites(comparison),
                format!("Catalogue {number} {text}."),
            );
            output.table(
                &name,
                &tables::common_sites(comparison),
                "The earlier intensity is kept.",
            );
        }
    }
    output.table("sites", &tables::sites(solution), "Every site, and what became of it.");
}
