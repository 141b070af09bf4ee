//! Writes figures of made-up data, which show every layer, into the folder that is named.

use std::f64::consts::TAU;

use seis_core::Time;
use seis_plot::*;

/// Evenly spread numbers between 0 and 1 that look random.
fn scatter(index: usize, stream: usize) -> f64 {
    ((index as f64 * 12.9898 + stream as f64 * 78.233).sin() * 43_758.545).rem_euclid(1.0)
}

fn bell(index: usize, stream: usize) -> f64 {
    (-2.0 * scatter(index, 2 * stream).ln()).sqrt() * (TAU * scatter(index, 2 * stream + 1)).cos()
}

fn field(value: impl Fn(f64, f64) -> f64) -> Grid {
    let (x, y) = (|i: usize| i as f64 / 2.0 - 10.0, |j: usize| j as f64 / 2.0);
    Grid::from_fn((0..=40).map(x), (0..=24).map(y), |i, j| value(x(i), y(j)))
}

fn grids() -> Figure {
    let patch = field(|x, y| 3.4 * (-(x + 2.0).powi(2) / 14.0 - (y - 4.5).powi(2) / 8.0).exp());
    let plane = || {
        Panel::new()
            .x(Axis::linear("Along strike (km)"))
            .y(Axis::linear("Down dip (km)").reversed())
            .equal_aspect()
    };
    let slip = plane()
        .title("Slip and rupture front")
        .with(
            HeatMap::new(patch.clone(), ColorScale::sequential("Slip (m)").palette(Palette::Heat))
                .smooth(),
        )
        .with(
            Contours::lines(field(|x, y| x.hypot(y - 7.0) / 1.7))
                .labelled(" s")
                .label("Rupture front"),
        )
        .with(
            Markers::new([(0.0, 7.0)])
                .shape(Shape::Star)
                .size(12.0)
                .color(Color::WHITE)
                .outline(Color::BLACK)
                .label("Nucleation"),
        );
    let lobes = field(|x, y| {
        if x > 7.0 && y > 9.0 { f64::NAN } else { x * (y - 6.0) / (1.0 + x.hypot(y - 6.0).powi(3)) }
    });
    let names = ["Rupture speed", "Rise time", "Length", "Width", "Peak slip"];
    let matrix = Grid::from_fn((0..5).map(f64::from), (0..5).map(f64::from), |i, j| {
        if i == j { 1.0 } else { 1.6 * scatter(i * j, i + j) - 0.8 }
    });
    let correlation = Panel::new()
        .x(Axis::categories("", names))
        .y(Axis::categories("", names).reversed())
        .equal_aspect()
        .with(
            HeatMap::new(matrix, ColorScale::diverging("Correlation").limits(-1.0, 1.0))
                .with_values(2),
        );
    let stress = plane()
        .with(HeatMap::new(lobes, ColorScale::diverging("Stress (MPa)").limits(-0.15, 0.15)))
        .with(Arrow::new((-8.0, 10.0), (-3.0, 7.0)));
    let bands = plane()
        .with(Contours::filled(patch, ColorScale::sequential("Slip (m)")).width(0.4).labelled(""));
    Figure::new(900.0, 640.0).lettered().grid(2, [slip, stress, bands, correlation])
}

fn maps() -> Figure {
    let sites: Vec<(f64, f64)> = (0..33)
        .map(|i| (179.5 + 1.2 * bell(i, 1), -38.0 + bell(i, 2)))
        .map(|(x, y)| (if x > 180.0 { x - 360.0 } else { x }, y))
        .collect();
    let quadrant = |from: f64| {
        (0..=30)
            .map(move |step| (from + 3.0 * f64::from(step)).to_radians().sin_cos())
            .chain([(0.0, 0.0)])
    };
    let ball = Glyph::new((179.5, -38.0), 30.0)
        .offset(-70.0, 90.0)
        .disc(Color::WHITE)
        .polygon(quadrant(30.0), Color::RED)
        .polygon(quadrant(210.0), Color::RED)
        .rim(Color::BLACK, 0.8);
    let stations = Panel::map()
        .title("Stations across the date line")
        .with(
            Markers::new(sites.clone())
                .shape(Shape::Triangle)
                .size(8.0)
                .outline(Color::BLACK)
                .label("Station"),
        )
        .with(ball)
        .with(Labels::new(sites.iter().enumerate().map(|(i, &site)| (site, format!("ST{i:02}")))));
    let count = 300_000;
    let events = (0..count).map(|i| {
        (16.2 + 0.05 * bell(i, 3) + 0.01 * bell(i, 4), 45.4 - 0.03 * bell(i, 3) + 0.01 * bell(i, 5))
    });
    let depths = (0..count).map(|i| 9.0 + 2.0 * bell(i, 4));
    let cloud = Panel::map().title("300,000 points").with(
        Markers::new(events)
            .size(1.5)
            .colored_by(depths, ColorScale::sequential("Depth (km)").reversed()),
    );
    let shapes = [
        Shape::Circle,
        Shape::Square,
        Shape::Triangle,
        Shape::TriangleDown,
        Shape::Diamond,
        Shape::Star,
        Shape::Cross,
        Shape::Plus,
    ];
    let sphere = Panel::new()
        .frameless()
        .equal_aspect()
        .with(Area::circle((0.0, 0.0), 1.0).hollow().color(Color::BLACK))
        .with(Area::ellipse((0.0, 0.0), (0.5, 0.2), 30.0))
        .with_all(shapes.iter().enumerate().map(|(i, &shape)| {
            let (x, y) = (TAU * i as f64 / 8.0).sin_cos();
            Markers::new([(0.75 * x, 0.75 * y)]).shape(shape).size(9.0).label(format!("{shape:?}"))
        }));
    Figure::new(1000.0, 420.0).lettered().row([
        stations.relative_width(1.3),
        cloud,
        sphere.relative_width(0.7),
    ])
}

fn curves() -> Result<Figure, seis_core::Error> {
    let frequencies = || (0..=50).map(|i| 10f64.powf(f64::from(i) / 20.0 - 1.0));
    let ratio = |f: f64| 1e3 * (1.0 + (f / 7.0).powi(2)) / (1.0 + f * f);
    let spectrum = Panel::new()
        .x(Axis::log("Frequency (Hz)").grid())
        .y(Axis::log("Spectral ratio").grid())
        .with(Area::band(frequencies().map(|f| (f, 0.7 * ratio(f), 1.4 * ratio(f)))).label("Stack"))
        .with(Line::new(frequencies().map(|f| (f, ratio(f)))).label("Stack"))
        .with(Line::new(frequencies().map(|f| (f, 1e3 / (1.0 + f * f)))).dashed().label("ω⁻² fit"));
    let draws: Vec<f64> = (0..4000).map(|i| 5e18 + 6e17 * bell(i, 1)).collect();
    let histogram = Panel::new()
        .x(Axis::linear("M₀ (N m)"))
        .y(Axis::linear("Count"))
        .with(Rule::span_x(4e18, 6e18))
        .with(Bars::histogram(&draws, 30))
        .with(Rule::at_x(5e18).color(Color::BLACK))
        .with(Text::in_corner(Corner::TopLeft, "R² = 0.93"));
    let azimuths = || {
        (0..12).map(|i| 15.0 + 30.0 * f64::from(i)).map(|x| (x, 0.6 + 0.2 * x.to_radians().cos()))
    };
    let durations = Panel::new()
        .x(Axis::linear("Azimuth (°)").limits(0.0, 360.0).tick_step(90.0))
        .y(Axis::linear("Duration (s)"))
        .with(ErrorBars::vertical(azimuths().map(|(x, y)| (x, y - 0.05, y + 0.05))))
        .with(Markers::new(azimuths()));
    let start = time_value(Time::from_date(2020, 12, 29)?);
    let history = |days: f64| {
        let counts = (0..60)
            .map(|i| (start + 86_400.0 * days * (f64::from(i) / 60.0).powi(3), f64::from(i)));
        Panel::new().x(Axis::time("")).y(Axis::linear("Events")).with(Line::steps(counts))
    };
    let record =
        Line::sampled(0.0, 0.001, (0..200_000).map(|i| bell(i, 1) * (-(i as f64) / 5e4).exp()))
            .width(0.6);
    Ok(Figure::new(900.0, 640.0)
        .title("Curves & <bars>")
        .lettered()
        .row_of_height(1.5, [spectrum, histogram, durations])
        .row([history(1.5), history(40.0), history(900.0)])
        .row([Panel::new().x(Axis::linear("Time (s)")).with(record)]))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::path::PathBuf::from(std::env::args_os().nth(1).ok_or("name a folder")?);
    std::fs::create_dir_all(&folder)?;
    for (name, figure) in [("grids", grids()), ("maps", maps()), ("curves", curves()?)] {
        std::fs::write(folder.join(name).with_extension("svg"), figure.to_svg())?;
    }
    Ok(())
}
