//! Beachballs, focal spheres, misfits and fits to waveforms.

mod view;
mod waveforms;

use std::f64::consts::PI;

use seis_core::{Angle, Hypocentre, Mechanism, Polarity};
use seis_focal::first_motion::{Minimum, Problem, Solution};
use seis_focal::geometry::{NodalPlane, radiation};
use seis_plot::{Area, Axis, Color, Figure, Line, Markers, Panel, Rule, Shape, Text};
pub use view::{Projection, View, beachball};
pub use waveforms::{acceptable_set, depth_scan, waveform_fits};

use crate::Error;

/// The lower hemisphere with the polarities, the axes, the solutions and some of the acceptable set.
pub fn focal_sphere(
    problem: &Problem,
    solution: &Solution,
    projection: Projection,
) -> Result<Panel, Error> {
    let (view, mechanism) = (View::lower(projection), solution.preferred.plane.mechanism()?);
    let acceptable =
        solution.acceptable.iter().take(40).flat_map(|&member| view.planes(member, 20));
    let axis = || Axis::linear("").limits(-1.06, 1.06);
    let mut panel = (Panel::new().x(axis()).y(axis()).equal_aspect().frameless())
        .with(Area::polygon(view.compressions(mechanism, 60)).color(Color::BLUE).opacity(0.2))
        .with(Line::new(acceptable).color(Color::GREY).width(0.5).opacity(0.45))
        .with(Line::new(view.planes(mechanism, 60)).color(Color::BLACK).width(1.6))
        .with(
            Line::new((0..=120).map(|step| (PI * f64::from(step) / 60.0).sin_cos()))
                .color(Color::BLACK)
                .width(1.2),
        )
        .with(Line::new([(0.0, 1.0), (0.0, 1.05)]).color(Color::BLACK).width(1.2));
    for other in &solution.alternatives {
        panel.push(
            Line::new(view.planes(other.plane.mechanism()?, 60))
                .color(Color::BLACK)
                .width(1.0)
                .dashed(),
        );
    }
    if solution.warnings.iter().any(|warning| warning.code == "best_far_from_mean") {
        let planes = view.planes(solution.best.plane.mechanism()?, 60);
        panel.push(Line::new(planes).color(Color::BLUE).width(1.4).dashed());
    }
    let heaviest = problem.readings().iter().map(|reading| reading.weight()).fold(0.0, f64::max);
    for (polarity, is_wrong) in [false, true]
        .into_iter()
        .flat_map(|is_wrong| [(Polarity::Up, is_wrong), (Polarity::Down, is_wrong)])
    {
        let chosen = problem.readings().iter().filter(|reading| {
            let is_up =
                radiation(mechanism, reading.ray().azimuth(), reading.ray().takeoff()).p >= 0.0;
            reading.weight() > 0.0
                && reading.polarity() == Some(polarity)
                && (is_up != (polarity == Polarity::Up)) == is_wrong
        });
        let ink = if is_wrong { Color::RED } else { Color::BLACK };
        let markers =
            Markers::new(chosen.clone().map(|reading| view.place(reading.ray().vector())))
                .sizes(chosen.map(|reading| 1.0 + 5.0 * (reading.weight() / heaviest).sqrt()));
        panel.push(
            markers.color(if polarity == Polarity::Up { ink } else { Color::WHITE }).outline(ink),
        );
    }
    let axes = solution.preferred.axes;
    let label = |(name, axis): (&str, seis_focal::geometry::Axis)| {
        Text::new(view.place(axis.vector()), name).size(15.0).bold().color(Color::BLUE)
    };
    Ok(panel.with_all([("P", axes.p), ("T", axes.t)].map(label)))
}

/// The misfit, called `name`, against the strike, dip and rake of both planes, as in Fig. 3 of
/// Herak & Jukić (1994). The line stands at `limit_factor` times the least.
pub fn misfit_by_angle(best: &Minimum, name: &str, limit_factor: f64) -> Result<Figure, Error> {
    let both = |plane: NodalPlane| Ok([plane, plane.mechanism()?.auxiliary().into()]);
    let planes =
        best.samples.iter().map(|sample| both(sample.plane)).collect::<Result<Vec<_>, Error>>()?;
    let axes = [
        ("Strike (°)", 0.0, 360.0, 90.0),
        ("Dip (°)", 0.0, 90.0, 30.0),
        ("Rake (°)", -180.0, 180.0, 90.0),
    ];
    let panel = |(index, (label, low, high, step)): (usize, (&str, f64, f64, f64))| {
        let angle = |plane: NodalPlane| [plane.strike_deg, plane.dip_deg, plane.rake_deg][index];
        let cloud = |side: usize| {
            let points = planes
                .iter()
                .zip(&best.samples)
                .map(|(planes, sample)| (angle(planes[side]), sample.misfit));
            Markers::new(points).size(2.5).opacity(0.6).color(Color::series(side))
        };
        let stars =
            Markers::new([best.plane, best.auxiliary].map(|plane| (angle(plane), best.misfit)));
        (Panel::new().x(Axis::linear(label).limits(low, high).tick_step(step)))
            .y(if index == 0 { Axis::linear(name) } else { Axis::linear("").without_tick_labels() })
            .with_all([cloud(0), cloud(1), stars.shape(Shape::Star).size(11.0).color(Color::BLACK)])
            .with(Rule::at_y(limit_factor * best.misfit).dashed())
    };
    Ok(Figure::new(760.0, 280.0).row(axes.into_iter().enumerate().map(panel)))
}

/// Beachballs on a map, and in a section towards `azimuth` through the first epicentre.
pub fn map_and_section(
    events: &[(Hypocentre, Mechanism)],
    azimuth: Angle,
    projection: Projection,
) -> Figure {
    let along = Axis::linear(format!("Distance towards {:.0}° (km)", azimuth.as_degrees()));
    let (mut map, mut section) = (
        Panel::map(),
        Panel::new().x(along).y(Axis::linear("Depth (km)").reversed()).equal_aspect(),
    );
    for &(hypocentre, mechanism) in events {
        let (place, (sin, cos)) = (hypocentre.epicentre(), azimuth.sin_cos());
        let (east, north) = events[0].0.epicentre().east_north_to(place);
        let in_section = (east.as_km() * sin + north.as_km() * cos, hypocentre.depth().as_km());
        map.push(beachball(
            mechanism,
            View::lower(projection),
            (place.longitude_deg(), place.latitude_deg()),
            18.0,
            Color::BLUE,
        ));
        section.push(beachball(
            mechanism,
            View::section(azimuth, projection),
            in_section,
            18.0,
            Color::BLUE,
        ));
    }
    Figure::new(760.0, 380.0).lettered().row([map, section])
}

#[cfg(test)]
mod tests {
    use seis_core::Seed;
    use seis_focal::geometry::direction;

    use super::*;

    #[test]
    fn the_shading_covers_the_compressions_and_nothing_else() {
        let mut random = Seed(1).stream(0);
        for view in [
            View::lower(Projection::EqualArea),
            View::section(Angle::degrees(40.0), Projection::Stereographic),
        ] {
            for text in ["0/0/0", "0/90/0", "40/90/90", "53/59/123", "10/45/-90", "200/30/180"] {
                let outline = view.compressions(text.parse().unwrap(), 90);
                for _ in 0..100 {
                    let (azimuth, takeoff) = (
                        Angle::degrees(random.between(0.0, 360.0)),
                        Angle::degrees(random.between(0.0, 180.0)),
                    );
                    let ((x, y), p) = (
                        view.place(direction(azimuth, takeoff)),
                        radiation(text.parse().unwrap(), azimuth, takeoff).p,
                    );
                    let crossed = outline.windows(2).filter(|edge| {
                        let (a, b) = (edge[0], edge[1]);
                        (a.1 > y) != (b.1 > y) && x < a.0 + (y - a.1) / (b.1 - a.1) * (b.0 - a.0)
                    });
                    assert!(
                        p.abs() < 0.02
                            || x.hypot(y) > 0.999
                            || (crossed.count() % 2 == 1) == (p > 0.0),
                        "{text}"
                    );
                }
            }
        }
    }
}
