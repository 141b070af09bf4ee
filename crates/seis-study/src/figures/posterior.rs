//! The posterior of a rupture's parameters.

use seis_kinematic::{Marginal, Marginals};
use seis_plot::{Axis, Bars, Color, ColorScale, Figure, Grid, HeatMap, Panel, Rule};

use super::PAGE;

/// Those that vary, but for the trimmed dimensions, which repeat the others.
fn shown(marginals: &Marginals) -> Vec<(usize, &Marginal)> {
    let is_shown = |(_, marginal): &(usize, &Marginal)| {
        marginal.estimate.high > marginal.estimate.low && !marginal.name.starts_with("somerville")
    };
    marginals.parameters.iter().enumerate().filter(is_shown).collect()
}

/// A histogram of each parameter, with its interval shaded and the best model's value dashed.
pub fn marginals(marginals: &Marginals) -> Figure {
    let panel = |(_, marginal): (usize, &Marginal)| {
        // A long tail would squeeze the bulk into one bar.
        let [low, high] = [0.002, 0.995].map(|probability| {
            seis_core::summary::quantile(&marginal.draws, probability).unwrap_or(0.0)
        });
        let bulk: Vec<f64> =
            marginal.draws.iter().copied().filter(|draw| (low..=high).contains(draw)).collect();
        Panel::new()
            .x(Axis::linear(format!("{} ({})", marginal.label, marginal.unit)))
            .y(Axis::linear("").without_ticks())
            .with(
                Rule::span_x(marginal.estimate.low, marginal.estimate.high)
                    .color(Color::SKY)
                    .opacity(0.18),
            )
            .with(Bars::histogram(&bulk, 24).color(Color::BLUE))
            .with(Rule::at_x(marginal.best).color(Color::RED).dashed().width(1.4))
    };
    let shown = shown(marginals);
    Figure::new(PAGE, 175.0 * shown.len().div_ceil(4) as f64)
        .lettered()
        .grid(4, shown.into_iter().map(panel))
}

/// The correlation between each two parameters.
pub fn correlation_matrix(marginals: &Marginals) -> Figure {
    let shown = shown(marginals);
    let names = || Axis::categories("", shown.iter().map(|(_, marginal)| marginal.label.clone()));
    let places = || (0..shown.len()).map(|index| index as f64);
    let at = |column: usize, row: usize| {
        marginals
            .correlation
            .get(shown[row].0)
            .and_then(|row| row.get(shown[column].0))
            .copied()
            .unwrap_or(f64::NAN)
    };
    let cells = HeatMap::new(
        Grid::from_fn(places(), places(), at),
        ColorScale::diverging("Correlation").limits(-1.0, 1.0),
    )
    .with_values(2);
    Figure::new(580.0, 480.0).row([Panel::new()
        .equal_aspect()
        .x(names())
        .y(names().reversed())
        .with(cells)])
}
