//! Maps on the fault plane.

use seis_core::scaling::{FaultStyle, wells_coppersmith};
use seis_core::{FaultGrid, Moment, SlipMap};
use seis_kinematic::stress::{FractureEnergy, StressChange};
use seis_kinematic::{Dimensions, Solution};
use seis_plot::{
    Area, Axis, Color, ColorScale, Contours, Figure, Grid, HeatMap, Line, Markers, Palette, Panel,
    Shape,
};

use super::PAGE;

/// `values`, one per cell, at their places from the nucleation point in km.
fn on_cells(grid: &FaultGrid, values: &[f64]) -> Grid {
    let (xs, zs) = (
        (0..grid.columns()).map(|column| grid.centre(column).0.as_km()),
        (0..grid.rows()).map(|row| grid.centre(row * grid.columns()).1.as_km()),
    );
    Grid::from_fn(xs, zs, |column, row| {
        values.get(row * grid.columns() + column).copied().unwrap_or(f64::NAN)
    })
}

fn fault_panel(grid: &FaultGrid, values: &[f64], scale: ColorScale) -> Panel {
    // A star on the edge needs a little room, but one far off the fault is left out.
    let room = 0.025 * grid.length().as_km().max(grid.width().as_km());
    let span = |before: f64, size: f64| {
        if (0.0..=size).contains(&before) {
            ((-before).min(-room), (size - before).max(room))
        } else {
            (-before, size - before)
        }
    };
    let ((left, right), (top, bottom)) = (
        span(grid.nucleation().0.as_km(), grid.length().as_km()),
        span(grid.nucleation().1.as_km(), grid.width().as_km()),
    );
    Panel::new()
        .equal_aspect()
        .x(Axis::linear(format!("Along strike, towards {:.0} (km)", grid.plane().strike()))
            .limits(left, right))
        .y(Axis::linear("Down dip (km)").limits(top, bottom).reversed())
        .with(HeatMap::new(on_cells(grid, values), scale))
}

fn nucleation() -> Markers {
    Markers::new([(0.0, 0.0)])
        .shape(Shape::Star)
        .size(15.0)
        .color(Color::WHITE)
        .outline(Color::BLACK)
}

fn amounts(label: &str, values: &[f64]) -> ColorScale {
    ColorScale::sequential(label)
        .palette(Palette::Heat)
        .limits(0.0, values.iter().copied().fold(f64::MIN_POSITIVE, f64::max))
}

pub(super) fn slip_panel(map: &SlipMap) -> Panel {
    fault_panel(map.grid(), map.slip_m(), amounts("Slip (m)", map.slip_m())).with(nucleation())
}

/// Side by side if the fault is about square, else one above the other.
fn pair(grid: &FaultGrid, panels: [Panel; 2]) -> Figure {
    if grid.length() / grid.width() < 1.6 {
        Figure::new(PAGE, 400.0).lettered().row(panels)
    } else {
        Figure::new(PAGE - 80.0, 700.0).lettered().grid(1, panels)
    }
}

/// The slip on a fault, with the nucleation point as a star.
pub fn slip(map: &SlipMap) -> Figure {
    Figure::new(PAGE - 80.0, 420.0).row([slip_panel(map)])
}

/// The best model: its slip, its rupture front and its control points.
pub fn rupture(solution: &Solution) -> Figure {
    let (map, peak) = (&solution.slip, solution.slip.max_slip().as_m());
    let slipping = map.slip_m().iter().map(|&slip| slip > 0.02 * peak);
    let last_s = solution
        .rupture_time_s
        .iter()
        .zip(slipping)
        .filter(|cell| cell.1)
        .map(|cell| *cell.0)
        .fold(f64::MIN_POSITIVE, f64::max);
    let decade = 10f64.powf((last_s / 5.0).log10().floor());
    let step = [1.0, 2.0, 5.0, 10.0]
        .map(|factor| factor * decade)
        .into_iter()
        .find(|step| last_s / step <= 6.0)
        .unwrap_or(decade);
    let fronts = Contours::lines(on_cells(map.grid(), &solution.rupture_time_s))
        .levels((1..=(last_s / step).ceil() as u32).map(|index| f64::from(index) * step));
    let points =
        solution.control_points.iter().map(|point| (point.along_strike_km, point.down_dip_km));
    let panel = fault_panel(map.grid(), map.slip_m(), amounts("Slip (m)", map.slip_m()))
        .with(fronts.labelled(" s").width(0.7))
        .with(Markers::new(points).shape(Shape::Plus).size(8.0).color(Color::BLUE))
        .with(nucleation());
    Figure::new(PAGE - 80.0, 440.0).row([panel])
}

/// The mean slip of the models that fit, and its standard deviation.
pub fn mean_slip(solution: &Solution) -> Figure {
    let (map, deviation) = (&solution.mean_slip, &solution.slip_deviation_m);
    let spread = fault_panel(
        map.grid(),
        deviation,
        amounts("Deviation (m)", deviation).palette(Palette::Blues),
    );
    pair(
        map.grid(),
        [slip_panel(map).title("Mean"), spread.with(nucleation()).title("Standard deviation")],
    )
}

/// The stress drop and the fracture energy on each cell of `map`.
pub fn stress_and_energy(
    map: &SlipMap,
    change: &StressChange,
    fracture: &FractureEnergy,
) -> Figure {
    let stress =
        fault_panel(map.grid(), &change.drop_mpa, ColorScale::diverging("Stress drop (MPa)"));
    let energy = fault_panel(
        map.grid(),
        &fracture.density_mj_m2,
        amounts("Fracture energy (MJ/m²)", &fracture.density_mj_m2),
    );
    pair(map.grid(), [stress.with(nucleation()), energy.with(nucleation())])
}

/// A rupture's length, width and area against the regressions of Wells & Coppersmith (1994).
pub fn scaling(moment: Moment, dimensions: &Dimensions, style: FaultStyle) -> Figure {
    let mw = moment.as_mw();
    let usual = [mw.min(5.2) - 0.4, mw.max(7.2) + 0.4]
        .map(|mw| (mw, wells_coppersmith(Moment::from_mw(mw).unwrap_or(moment), style)));
    let panels = [
        (
            "Length (km)",
            dimensions.length_km,
            usual.each_ref().map(|(mw, size)| (*mw, size.length_km)),
        ),
        (
            "Width (km)",
            dimensions.width_km,
            usual.each_ref().map(|(mw, size)| (*mw, size.width_km)),
        ),
        (
            "Area (km²)",
            dimensions.area_km2,
            usual.each_ref().map(|(mw, size)| (*mw, size.area_km2)),
        ),
    ];
    Figure::new(PAGE, 250.0).lettered().row(panels.map(|(label, ours, ends)| {
        Panel::new()
            .x(Axis::linear("Mw").limits(ends[0].0, ends[1].0))
            .y(Axis::log(label))
            .with(Area::band(ends.map(|(mw, size)| (mw, size.low, size.high))).color(Color::GREY))
            .with(Line::new(ends.map(|(mw, size)| (mw, size.value))).color(Color::BLACK))
            .with(
                Markers::new([(mw, ours)])
                    .shape(Shape::Star)
                    .size(14.0)
                    .color(Color::RED)
                    .outline(Color::BLACK),
            )
    }))
}
