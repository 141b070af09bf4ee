use std::fmt;
use std::sync::Arc;

use seis_core::contour;

use super::{Draw, Extent};
use crate::axis::Span;
use crate::axis::ticks::{brief, multiples, round_step};
use crate::canvas::{Canvas, Floating, WASH};
use crate::color::Shading;
use crate::legend::Symbol;
use crate::style::{Style, setters};
use crate::svg::{Paint, Path, Point, is_finite};
use crate::text::{self, Font, SMALL};
use crate::{Align, Color, ColorScale, Grid};

const LINE_WIDTH: f64 = 0.8;

/// Turns a level into its label.
#[derive(Clone)]
struct Naming(Arc<dyn Fn(f64) -> String + Send + Sync>);

impl fmt::Debug for Naming {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Naming")
    }
}

/// The lines along which a grid has given values, or the bands between them.
#[derive(Debug, Clone)]
pub struct Contours {
    grid: Grid,
    levels: Vec<f64>,
    fill: Option<ColorScale>,
    naming: Option<Naming>,
    style: Style,
}

setters!(Contours);

impl Contours {
    /// Black lines at about eight round levels.
    pub fn lines(grid: Grid) -> Self {
        let span = Span::of(grid.values.iter().copied()).unwrap_or(Span::UNIT).widened();
        let step = round_step(span.size() / 10.0);
        let levels = multiples(
            Span { low: (span.low / step).floor() * step, high: (span.high / step).ceil() * step },
            step,
        );
        let style = Style { color: Some(Color::BLACK), ..Style::default() };
        Self { grid, levels, fill: None, naming: None, style }
    }

    /// Fills the bands between levels; what lies below the first is left clear, and what lies
    /// above the last takes the palette's end. There are no lines unless their width is set.
    pub fn filled(grid: Grid, scale: ColorScale) -> Self {
        Self { fill: Some(scale), ..Self::lines(grid) }.width(0.0)
    }

    /// Sets the levels.
    pub fn levels(mut self, levels: impl IntoIterator<Item = f64>) -> Self {
        self.levels = levels.into_iter().filter(|level| level.is_finite()).take(256).collect();
        self.levels.sort_by(f64::total_cmp);
        self.levels.dedup();
        self
    }

    /// Writes each level on its line, followed by `unit`, such as `" s"`.
    pub fn labelled(self, unit: &str) -> Self {
        let unit = unit.to_owned();
        self.labelled_with(move |level| brief(level) + &unit)
    }

    /// Writes on each line what `name` makes of its level.
    pub fn labelled_with(self, name: impl Fn(f64) -> String + Send + Sync + 'static) -> Self {
        Self { naming: Some(Naming(Arc::new(name))), ..self }
    }

    fn label_lines(&self, canvas: &mut Canvas, name: &str, lines: &[Vec<Point>]) {
        let font = Font {
            color: self.style.color.unwrap_or(Color::BLACK),
            has_halo: true,
            ..Font::new(SMALL, Align::Centre)
        };
        let length = |line: &[Point]| {
            line.windows(2)
                .map(|side| (side[1].0 - side[0].0).hypot(side[1].1 - side[0].1))
                .sum::<f64>()
        };
        let mut lines: Vec<(f64, &Vec<Point>)> =
            lines.iter().map(|line| (length(line), line)).collect();
        lines.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (_, line) in
            lines.into_iter().take(3).filter(|line| line.0 > 30.0 + 2.0 * text::width(name, SMALL))
        {
            let places =
                line.iter().step_by(line.len().div_ceil(48)).map(|&point| (point, None)).collect();
            canvas.floating.push(Floating { text: name.into(), font, places });
        }
    }
}

impl Draw for Contours {
    fn extend(&self, extent: &mut dyn Extent) {
        self.grid.xs.iter().for_each(|&x| extent.tight(x, f64::NAN));
        self.grid.ys.iter().for_each(|&y| extent.tight(f64::NAN, y));
    }

    fn draw(&self, canvas: &mut Canvas, color: Color) {
        let xs: Vec<f64> = self.grid.xs.iter().map(|&x| canvas.x.pixel(x)).collect();
        let ys: Vec<f64> = self.grid.ys.iter().map(|&y| canvas.y.pixel(y)).collect();
        let trace = |level: f64, is_closed: bool| {
            let tracer = if is_closed { contour::rings } else { contour::lines };
            let lines = tracer(&xs, &ys, &self.grid.values, level).into_iter();
            let mut lines: Vec<Vec<Point>> =
                lines.map(|line| line.into_iter().map(Point::from).collect()).collect();
            for line in &mut lines {
                line.retain(|&point| is_finite(point));
                let last = line.last().copied();
                line.dedup_by(|a, b| (a.0 - b.0).hypot(a.1 - b.1) < 0.6);
                line.extend(last);
            }
            lines
        };
        if let Some(shading) = self.shading() {
            // Each band is painted over all lower ones, so no seam can show.
            for (index, &level) in self.levels.iter().enumerate() {
                let mut path = Path::default();
                for ring in trace(level, true) {
                    path.add(&ring, true);
                    if index == 0 {
                        canvas.cover_polygon(&ring);
                    }
                }
                let color = self
                    .levels
                    .get(index + 1)
                    .map_or(shading.at(1.0), |&next| shading.step(level, next));
                canvas.svg.path(&path, Paint::fill(color));
            }
        }
        for &level in &self.levels {
            let (lines, paint) = (trace(level, false), self.style.stroke(color, LINE_WIDTH));
            if paint.width > 0.0 {
                let mut path = Path::default();
                for line in &lines {
                    path.add(line, false);
                    canvas.cover_line(line, 2 * WASH);
                }
                canvas.svg.path(&path, paint);
            }
            if let Some(Naming(name)) = &self.naming {
                self.label_lines(canvas, &name(level), &lines);
            }
        }
    }

    fn key(&self, color: Color) -> Option<(&Style, Symbol)> {
        Some((&self.style, Symbol::Line(self.style.stroke(color, LINE_WIDTH))))
    }

    fn shading(&self) -> Option<Shading> {
        let passes_top =
            self.levels.last().is_some_and(|top| self.grid.values.iter().any(|value| value > top));
        let shading = self.fill.as_ref()?.fit(&self.levels);
        Some(Shading { levels: self.levels.clone(), overflows: [false, passes_top], ..shading })
    }

    fn fills_panel(&self) -> bool {
        true
    }
}
