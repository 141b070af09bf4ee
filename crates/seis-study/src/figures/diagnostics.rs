//! How an inversion came to its result, and how far that can be trusted.

use seis_core::Estimate;
use seis_kinematic::{GridScore, PlaneChoice, Resolution, RuptureSummary, Scan, ScenarioResult};
use seis_plot::{
    Axis, Bars, Color, ColorScale, Contours, ErrorBars, Figure, Grid, HeatMap, Line, Markers,
    Panel, Shape,
};

use super::PAGE;
use super::slip::slip_panel;

/// The misfit of back-projection over rupture speed and rise time, with the accepted range outlined.
pub fn scan(scan: &Scan) -> Figure {
    let misfit = |speed: usize, rise: usize| {
        scan.misfit.get(speed).and_then(|row| row.get(rise)).copied().unwrap_or(f64::NAN)
    };
    let grid =
        Grid::from_fn(scan.speeds_km_s.iter().copied(), scan.rise_times_s.iter().copied(), misfit);
    let panel = Panel::new()
        .x(Axis::linear("Rupture speed (km/s)"))
        .y(Axis::linear("Rise time (s)"))
        .with(HeatMap::new(grid.clone(), ColorScale::sequential("Misfit").reversed()))
        .with(Contours::lines(grid).levels([scan.accepted_misfit]).width(1.5));
    Figure::new(500.0, 360.0).row([panel])
}

/// The misfit and the corrected AIC of each grid of a multiscale inversion.
pub fn grid_scores(grids: &[GridScore]) -> Figure {
    let panel = |label: &str, value: fn(&GridScore) -> Option<f64>| {
        let points = |only_chosen: bool| {
            (0..)
                .map(f64::from)
                .zip(grids)
                .filter(move |(_, grid)| grid.chosen || !only_chosen)
                .filter_map(move |(x, grid)| Some((x, value(grid)?)))
        };
        Panel::new()
            .x(Axis::categories(
                "Control points",
                grids.iter().map(|grid| format!("{}×{}", grid.columns, grid.rows)),
            ))
            .y(Axis::linear(label))
            .with(Line::new(points(false)).color(Color::BLACK))
            .with(Markers::new(points(false)).color(Color::BLACK))
            .with(
                Markers::new(points(true))
                    .shape(Shape::Star)
                    .size(15.0)
                    .color(Color::RED)
                    .label("Chosen"),
            )
    };
    Figure::new(PAGE, 260.0).lettered().row([
        panel("Misfit", |grid| Some(grid.misfit)),
        panel("Corrected AIC", |grid| grid.corrected_aic),
    ])
}

/// The probability of each nodal plane.
pub fn plane_evidence(choice: &PlaneChoice) -> Figure {
    let names =
        choice.planes.iter().map(|plane| format!("{:.0}/{:.0}", plane.strike_deg, plane.dip_deg));
    let bars = Bars::new(
        [0.0, 1.0].into_iter().zip(choice.planes.iter().map(|plane| plane.probability)),
        0.6,
    )
    .horizontal()
    .color(Color::BLUE);
    Figure::new(420.0, 150.0).row([Panel::new()
        .x(Axis::linear("Probability").limits(0.0, 1.0))
        .y(Axis::categories("Strike/dip", names).reversed())
        .with(bars)])
}

/// The main parameters under each scenario, with their intervals.
pub fn sensitivity(results: &[ScenarioResult]) -> Figure {
    type Parameter = fn(&RuptureSummary) -> Estimate;
    let parameters: [(&str, Parameter); 4] = [
        ("Speed (km/s)", |it| it.speed_km_s),
        ("Rise time (s)", |it| it.rise_time_s),
        ("Length (km)", |it| it.length_km),
        ("Peak slip (m)", |it| it.max_slip_m),
    ];
    let panel = |(index, (label, parameter)): (usize, (&str, Parameter))| {
        let rows = || {
            (0..)
                .map(f64::from)
                .zip(results)
                .filter_map(|(y, result)| Some((y, parameter(result.rupture.as_ref()?))))
        };
        let names =
            Axis::categories("", results.iter().map(|result| result.name.clone())).reversed();
        Panel::new()
            .x(Axis::linear(label))
            .y(if index == 0 { names } else { names.without_tick_labels() })
            .with(
                ErrorBars::horizontal(rows().map(|(y, estimate)| (y, estimate.low, estimate.high)))
                    .color(Color::BLUE),
            )
            .with(Markers::new(rows().map(|(y, estimate)| (estimate.value, y))).color(Color::BLUE))
    };
    Figure::new(PAGE, 70.0 + 26.0 * results.len() as f64)
        .row(parameters.into_iter().enumerate().map(panel))
}

/// For each test, the known slip, what was recovered, and both averaged down dip.
pub fn resolution(tests: &[Resolution]) -> Figure {
    let profile = |test: &Resolution| {
        let line = |slip_m: &[f64]| {
            Line::new(test.along_strike_km.iter().copied().zip(slip_m.iter().copied()))
        };
        Panel::new()
            .x(Axis::linear("Along strike (km)"))
            .y(Axis::linear("Mean slip (m)").min(0.0))
            .with(line(&test.reference_profile_m).color(Color::BLACK).label("Known"))
            .with(line(&test.recovered_profile_m).color(Color::RED).label("Recovered"))
    };
    Figure::new(PAGE, 760.0)
        .lettered()
        .row(tests.iter().map(|test| slip_panel(&test.reference).title("Known")))
        .row(tests.iter().map(|test| {
            slip_panel(&test.solution.slip)
                .title(format!("Recovered: correlation {:.2}", test.correlation))
        }))
        .row_of_height(0.6, tests.iter().map(profile))
}
