use seis_core::{Event, Length, Polarity};
use seis_focal::first_motion::{Fit, Grade, Misfit};
use seis_focal::geometry::{NodalPlane, radiation};
use seis_io::{Cell, CsvWriter, FocalEvent};
use seis_plot::Figure;

use super::{Case, MOST_DRAWN, Settings, Solved, figures};
use crate::output::Table;
use crate::{Error, Output};

/// Up to this many events get figures of their own.
const MOST_IN_FULL: usize = 3;

fn shown(plane: NodalPlane) -> String {
    format!("{:.0}/{:.0}/{:.0}", plane.strike_deg, plane.dip_deg, plane.rake_deg)
}

fn rounded(value: f64) -> Cell {
    ((value * 1e3).round() / 1e3).into()
}

pub(super) fn write(
    output: &mut Output,
    settings: &Settings,
    cases: &[Case],
    events: &[Solved],
) -> Result<(), Error> {
    headlines(output, events);
    let pairs = || cases.iter().zip(events);
    let sphere = |case: &Case, solved: &Solved| {
        figures::focal_sphere(&case.problem, &solved.solution, settings.views.projection)
    };
    let legend = "Lower hemisphere. Filled circles are compressions and open ones dilatations, sized by weight; red ones are not explained. Grey lines are acceptable planes, and dashed ones other solutions: in blue, a least misfit far from the mean.";
    if events.len() <= MOST_IN_FULL {
        for (number, (case, solved)) in (1..).zip(pairs()) {
            let suffix = if events.len() == 1 { String::new() } else { format!("_{number}") };
            output.heading(format!("Event {}", solved.event));
            output.figure(
                &format!("focal_sphere{suffix}"),
                &Figure::new(460.0, 460.0).row([sphere(case, solved)?]),
                legend,
            );
            let name = match settings.first_motion.misfit {
                Misfit::Knin => "q",
                Misfit::Berkovici => "D",
                _ => "Share of errors",
            };
            let figure = figures::misfit_by_angle(
                &solved.solution.best,
                name,
                settings.first_motion.limit_factor,
            )?;
            let caption = "The mechanisms of low misfit, against the angles of each nodal plane. The star is the best, and the line bounds those that give the limits.";
            output.figure(&format!("misfit{suffix}"), &figure, caption);
        }
    } else {
        let titled = |(case, solved): (&Case, &Solved)| {
            let id = solved.event.rsplit(['/', '=']).next().unwrap_or("");
            Ok(sphere(case, solved)?.title(format!("{id} ({})", solved.solution.preferred.quality)))
        };
        let panels = pairs().take(MOST_DRAWN).map(titled).collect::<Result<Vec<_>, Error>>()?;
        let caption =
            format!("{} of {} events, with their grades. {legend}", panels.len(), events.len());
        output.figure(
            "focal_spheres",
            &Figure::new(760.0, 205.0 * panels.len().div_ceil(4) as f64).grid(4, panels),
            caption,
        );
    }

    let listed = |(case, Solved { solution, .. }): (&Case, &Solved)| {
        let (fit, mut focal) = (
            &solution.preferred,
            FocalEvent::new(case.event.clone(), solution.preferred.plane.mechanism()?),
        );
        (focal.polarities, focal.gap_deg) =
            (Some(solution.polarities), Some(solution.azimuthal_gap_deg));
        focal.misfit = Some(fit.wrong_polarities as f64 / solution.polarities as f64);
        focal.station_distribution = Some(fit.station_distribution);
        focal.comment = Some(format!(
            "quality {}, plane uncertainty {:.0} degrees",
            fit.quality, fit.uncertainty_deg
        ));
        Ok(focal)
    };
    let listed = pairs().map(listed).collect::<Result<Vec<_>, Error>>()?;
    let placed: Vec<_> = listed
        .iter()
        .filter_map(|focal| Some((focal.event.hypocentre()?, focal.mechanism)))
        .take(500)
        .collect();
    if placed.len() > 1 {
        let caption = "Up to 500 mechanisms: in the map their lower hemispheres, and in the section, seen from the south, their far ones.";
        output.figure(
            "map",
            &figures::map_and_section(
                &placed,
                seis_core::Angle::degrees(90.0),
                settings.views.projection,
            ),
            caption,
        );
    }
    output.heading("Mechanisms");
    let rows = pairs().map(|(case, solved)| row(&case.event, solved, &solved.solution.preferred));
    output.table(
        "mechanisms",
        &Table::new(HEADER, rows),
        "The preferred mechanism of each event. Either plane may be the fault.",
    );
    let others = pairs().flat_map(|(case, solved)| {
        solved.solution.alternatives.iter().map(move |fit| row(&case.event, solved, fit))
    });
    if others.clone().next().is_some() {
        output.table(
            "alternatives",
            &Table::new(HEADER, others),
            "Other solutions that the data allow.",
        );
    }
    output.file("readings.csv", readings(cases, &listed));
    output.file("mechanisms.xml", seis_io::mechanisms_quakeml(&listed)?);
    output.file("mechanisms.meca", seis_io::gmt_meca(&listed));
    Ok(())
}

fn headlines(output: &mut Output, events: &[Solved]) {
    let [Solved { event, solution }] = events else {
        output.title(format!("Focal mechanisms of {} events", events.len()));
        let count = |grade| {
            format!(
                "{} {grade}",
                events.iter().filter(|solved| solved.solution.preferred.quality == grade).count()
            )
        };
        output.headline("Grades", [Grade::A, Grade::B, Grade::C, Grade::D].map(count).join(", "));
        output.headline(
            "Polarities",
            events.iter().map(|solved| solved.solution.polarities).sum::<usize>().to_string(),
        );
        return;
    };
    let (fit, best) = (&solution.preferred, &solution.best);
    output.title(format!("The focal mechanism of event {event}"));
    output.headline(
        "Nodal planes",
        format!(
            "{} and {}, uncertain by {:.0}°",
            shown(fit.plane),
            shown(fit.auxiliary),
            fit.uncertainty_deg
        ),
    );
    let reasons = if fit.reasons.is_empty() {
        String::new()
    } else {
        format!(": {}", fit.reasons.join("; "))
    };
    output.headline("Grade", format!("{}{reasons}", fit.quality));
    output.headline(
        "Polarities",
        format!(
            "{} of {} explained",
            solution.polarities - fit.wrong_polarities,
            solution.polarities
        ),
    );
    let (p, t) = (fit.axes.p, fit.axes.t);
    output.headline(
        "Axes",
        format!(
            "P {:.0}/{:.0}, T {:.0}/{:.0} (trend/plunge)",
            p.trend_deg, p.plunge_deg, t.trend_deg, t.plunge_deg
        ),
    );
    output.headline("Least misfit", format!("{:.3}, at {}", best.misfit, shown(best.plane)));
    for (label, limits) in ["Its limits", "On the other plane"].into_iter().zip(best.limits) {
        let [strike, dip, rake] = [limits.strike_deg, limits.dip_deg, limits.rake_deg]
            .map(|[low, high]| format!("{low:.0}° to {high:.0}°"));
        output.headline(label, format!("strike {strike}, dip {dip}, rake {rake}"));
    }
}

#[rustfmt::skip]
const HEADER: &[&str] = &[
    "event_id", "quality", "strike", "dip", "rake", "aux_strike", "aux_dip", "aux_rake", "uncertainty_deg",
    "region_deg", "probability", "weighted_misfit", "station_distribution", "p_trend_deg", "p_plunge_deg",
    "t_trend_deg", "t_plunge_deg", "polarities", "wrong_polarities", "time", "lat", "lon", "depth_km",
    "magnitude", "reasons",
];

fn row(event: &Event, solved: &Solved, fit: &Fit) -> Vec<Cell> {
    let mut cells = vec![event.id.as_str().into(), fit.quality.to_string().into()];
    cells.extend(
        [fit.plane, fit.auxiliary]
            .iter()
            .flat_map(|plane| [plane.strike_deg, plane.dip_deg, plane.rake_deg])
            .map(rounded),
    );
    cells.extend(
        [
            fit.uncertainty_deg,
            fit.region_deg,
            fit.probability,
            fit.weighted_misfit,
            fit.station_distribution,
        ]
        .map(rounded),
    );
    cells.extend(
        [fit.axes.p, fit.axes.t]
            .iter()
            .flat_map(|axis| [axis.trend_deg, axis.plunge_deg])
            .map(rounded),
    );
    cells.extend([
        solved.solution.polarities.into(),
        fit.wrong_polarities.into(),
        event.time.into(),
        event.epicentre.map(|place| place.latitude_deg()).into(),
        event.epicentre.map(|place| place.longitude_deg()).into(),
        event.depth.map(Length::as_km).into(),
        event.magnitude.as_ref().map(|size| size.value()).into(),
        fit.reasons.join("; ").into(),
    ]);
    cells
}

/// Every reading as it was used, with the radiation that the preferred mechanism sends it.
fn readings(cases: &[Case], listed: &[FocalEvent]) -> String {
    let mut csv = CsvWriter::new([
        "event",
        "station",
        "azimuth_deg",
        "takeoff_deg",
        "polarity",
        "weight",
        "p_radiation",
    ]);
    for (case, focal) in cases.iter().zip(listed) {
        for (station, reading) in case.stations.iter().zip(case.problem.readings()) {
            let (azimuth, takeoff) = (reading.ray().azimuth(), reading.ray().takeoff());
            csv.row([
                case.event.id.as_str().into(),
                station.as_str().into(),
                rounded(azimuth.as_degrees()),
                rounded(takeoff.as_degrees()),
                reading.polarity().map(|seen| if seen == Polarity::Up { "U" } else { "D" }).into(),
                reading.weight().into(),
                rounded(radiation(focal.mechanism, azimuth, takeoff).p),
            ]);
        }
    }
    csv.finish()
}
