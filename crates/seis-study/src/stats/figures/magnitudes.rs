//! Magnitudes and rates.

use seis_core::Seconds;
use seis_plot::{
    Area, Axis, Color, ColorScale, ErrorBars, Figure, Line, Markers, Panel, Rule, Shape, time_value,
};
use seis_stats::Solution;
use seis_stats::magnitude::{BValue, Window};
use seis_stats::omori::Residuals;

use super::drawn;
use crate::figures::PAGE;

/// Magnitude and the running count against time.
pub fn timeline(solution: &Solution) -> Figure {
    let (quakes, drawn) = (solution.catalogue.quakes(), drawn(solution));
    let points = drawn
        .iter()
        .filter_map(|&index| Some((time_value(quakes[index].time), quakes[index].magnitude?)));
    let main = solution.mainshock.as_ref().map(|main| {
        Markers::new([(time_value(main.time), main.magnitude)])
            .shape(Shape::Star)
            .size(14.0)
            .color(Color::series(1))
            .label("Mainshock")
    });
    let magnitudes = Panel::new()
        .x(Axis::time(""))
        .y(Axis::linear("Magnitude"))
        .with(Markers::new(points).size(3.0).color(Color::series(0)).opacity(0.6));
    let count = Line::steps(
        drawn.iter().map(|&index| (time_value(quakes[index].time), index as f64 + 1.0)),
    )
    .color(Color::series(0));
    Figure::new(PAGE, 400.0)
        .row_of_height(
            1.5,
            [magnitudes
                .with(Rule::at_y(solution.mc.used).dashed().color(Color::BLACK).label("Mc"))
                .with_all(main)],
        )
        .row([Panel::new()
            .x(Axis::time("Time (UTC)"))
            .y(Axis::linear("Events so far").min(0.0))
            .with(count)])
}

/// The frequency-magnitude distribution with its fit, and b against the least magnitude.
pub fn frequency_magnitude(solution: &Solution) -> Figure {
    let Solution { histogram, mc, b, a, .. } = solution;
    let from_here_up = histogram.iter().rev().scan(0, |sum, &(magnitude, count)| {
        *sum += count;
        Some((magnitude, count, *sum))
    });
    let filled: Vec<_> = from_here_up.filter(|bin| bin.1 > 0).collect();
    let top = histogram.last().map_or(mc.used, |bin| bin.0).min((a + 0.3) / b.value);
    let law = Line::new(
        [mc.used, top].map(|magnitude| (magnitude, 10_f64.powf(a - b.value * magnitude))),
    );
    let counts = Panel::new()
        .x(Axis::linear("Magnitude"))
        .y(Axis::log("Events"))
        .with(
            Markers::new(filled.iter().map(|bin| (bin.0, bin.1 as f64)))
                .shape(Shape::Triangle)
                .size(5.0)
                .color(Color::GREY)
                .label("In the bin"),
        )
        .with(
            Markers::new(filled.iter().map(|bin| (bin.0, bin.2 as f64)))
                .size(5.0)
                .color(Color::series(0))
                .label("From here up"),
        )
        .with(law.color(Color::series(1)).label(format!("b = {:.2}", b.value)))
        .with(Rule::at_x(mc.used).dashed());
    let candidates = mc
        .b_stability_search
        .candidates
        .iter()
        .chain(&mc.ks_search.candidates)
        .map(|candidate| (candidate.mc, candidate.b));
    let methods = [
        ("Maximum curvature", Some(mc.maxc)),
        ("b stability", mc.b_stability),
        ("Kolmogorov-Smirnov", mc.ks),
    ];
    let rule = |(index, (name, mc)): (usize, (&str, Option<f64>))| {
        let rule = Rule::at_x(mc?).color(Color::series(index + 1)).label(name);
        Some(if index == 2 { rule.dotted().width(2.0) } else { rule.dashed() })
    };
    let stability = Panel::new()
        .x(Axis::linear("Least magnitude"))
        .y(Axis::linear("b"))
        .with_all(methods.into_iter().enumerate().filter_map(rule))
        .with(
            ErrorBars::vertical(
                candidates
                    .clone()
                    .map(|(mc, found)| (mc, found.b - found.shi_bolt, found.b + found.shi_bolt)),
            )
            .color(Color::series(0)),
        )
        .with(
            Markers::new(candidates.map(|(mc, found)| (mc, found.b)))
                .size(4.0)
                .color(Color::series(0)),
        );
    Figure::new(PAGE, 340.0).lettered().row([counts, stability])
}

/// b, b-positive and Mc through time.
pub fn history(solution: &Solution) -> Figure {
    let mut b = Panel::new().x(Axis::time("")).y(Axis::linear("b"));
    let mut add = |name: &str, color: Color, of: fn(&Window) -> Option<BValue>| {
        let found = || {
            solution
                .history
                .iter()
                .filter_map(|window| Some((time_value(window.time), of(window)?)))
        };
        b.push(
            Area::band(
                found().map(|(time, found)| {
                    (time, found.b - found.shi_bolt, found.b + found.shi_bolt)
                }),
            )
            .color(color)
            .label(name),
        );
        b.push(Line::new(found().map(|(time, found)| (time, found.b))).color(color).label(name));
    };
    add("b", Color::series(0), |window| window.b);
    add("b-positive", Color::series(1), |window| window.b_positive);
    let mc = Line::new(solution.history.iter().map(|window| (time_value(window.time), window.mc)))
        .color(Color::BLACK);
    Figure::new(PAGE, 360.0)
        .row_of_height(1.6, [b])
        .row([Panel::new().x(Axis::time("Time (UTC)")).y(Axis::linear("Mc")).with(mc)])
}

fn excess(residuals: &Residuals) -> Line {
    Line::new(
        residuals
            .transformed_times
            .iter()
            .enumerate()
            .map(|(index, &expected)| (expected, (index * residuals.stride + 1) as f64 - expected)),
    )
}

/// The rate of aftershocks with the Omori law, and the residuals of that law and of ETAS.
pub fn decay(solution: &Solution) -> Figure {
    let mut rates =
        Panel::new().x(Axis::log("Days after the mainshock")).y(Axis::log("Events per day"));
    let mut residuals = Panel::new()
        .x(Axis::linear("Expected count"))
        .y(Axis::linear("Observed less expected"))
        .with(Rule::at_y(0.0));
    if let Some(decay) = &solution.omori {
        let (fit, law) = (&decay.fit, decay.fit.law());
        let first = decay
            .rates
            .first()
            .map_or(fit.end_days / 1e3, |rate| rate.days / 2.0)
            .max(fit.start_days);
        let days =
            (0..=100).map(|step| first * (fit.end_days / first).powf(f64::from(step) / 100.0));
        let observed =
            Markers::new(decay.rates.iter().map(|rate| (rate.days, rate.per_day))).size(5.0);
        rates.push(observed.colored_by(
            decay.rates.iter().map(|rate| rate.max_magnitude),
            ColorScale::sequential("Largest magnitude"),
        ));
        rates.push(
            Line::new(days.map(|day| (day, law.rate_per_day(Seconds::days(day)))))
                .color(Color::series(1))
                .width(2.0)
                .label(format!("p = {:.2}", fit.p.value)),
        );
        let etas = solution.etas.as_ref();
        let omori = etas.and_then(|etas| etas.omori.as_ref()).unwrap_or(fit);
        residuals.push(excess(&omori.residuals).color(Color::series(1)).label("Omori"));
        residuals = residuals.with_all(
            etas.map(|etas| excess(&etas.fit.residuals).color(Color::series(0)).label("ETAS")),
        );
    }
    Figure::new(PAGE, 330.0).lettered().row([rates, residuals])
}
