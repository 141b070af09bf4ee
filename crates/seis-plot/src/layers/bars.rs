use super::{Draw, Extent};
use crate::Color;
use crate::axis::Span;
use crate::canvas::{Canvas, MARK};
use crate::legend::Symbol;
use crate::style::{Style, setters};
use crate::svg::{Path, Point, Rect, is_finite};

const OPACITY: f64 = 0.8;

fn oriented(is_horizontal: bool, along: f64, value: f64) -> Point {
    if is_horizontal { (value, along) } else { (along, value) }
}

/// Bars that rise from zero, or from the end of a logarithmic axis.
#[derive(Debug, Clone)]
pub struct Bars {
    /// The two sides and the height.
    bars: Vec<(f64, f64, f64)>,
    is_horizontal: bool,
    style: Style,
}

setters!(Bars, filled);

impl Bars {
    /// From `(centre, height)`, each `width` wide in the axis's units.
    pub fn new(bars: impl IntoIterator<Item = (f64, f64)>, width: f64) -> Self {
        Self::binned(
            bars.into_iter()
                .map(|(centre, height)| (centre - width / 2.0, centre + width / 2.0, height)),
        )
    }

    /// From `(from, to, height)`.
    pub fn binned(bars: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        Self { bars: bars.into_iter().collect(), is_horizontal: false, style: Style::default() }
    }

    /// Counts the finite `values` in `bins` equal bins (1 to 10,000) across their range.
    pub fn histogram(values: &[f64], bins: usize) -> Self {
        let Some(span) = Span::of(values.iter().copied()).map(Span::widened) else {
            return Self::binned([]);
        };
        let mut counts = vec![0.0; bins.clamp(1, 10_000)];
        let (width, last) = (span.size() / counts.len() as f64, counts.len() - 1);
        for value in values.iter().filter(|value| (span.low..=span.high).contains(value)) {
            counts[(((value - span.low) / width) as usize).min(last)] += 1.0;
        }
        let edge = |index: u32| span.low + width * f64::from(index);
        Self::binned((0..).zip(counts).map(|(index, count)| (edge(index), edge(index + 1), count)))
    }

    /// Scales the heights so that the bars' area is 1.
    pub fn as_density(mut self) -> Self {
        let area: f64 = self
            .bars
            .iter()
            .map(|bar| (bar.1 - bar.0).abs() * bar.2)
            .filter(|area| area.is_finite())
            .sum();
        self.bars.iter_mut().for_each(|bar| bar.2 /= area);
        self
    }

    /// Lays the bars along x, standing on the y axis.
    pub fn horizontal(self) -> Self {
        Self { is_horizontal: true, ..self }
    }
}

impl Draw for Bars {
    fn extend(&self, extent: &mut dyn Extent) {
        for &(from, to, height) in &self.bars {
            for (x, y) in [from, to].map(|side| oriented(self.is_horizontal, side, height)) {
                // An empty bar must not lift the axis off zero.
                if height == 0.0 { extent.tight(x, y) } else { extent.loose(x, y) }
            }
            let (x, y) = oriented(self.is_horizontal, from, 0.0);
            extent.tight(x, y);
        }
    }

    fn draw(&self, canvas: &mut Canvas, color: Color) {
        // One path has no seams between neighbours.
        let mut path = Path::default();
        for &(from, to, height) in &self.bars {
            let corners = [(from, 0.0), (to, height)]
                .map(|(along, value)| oriented(self.is_horizontal, along, value));
            let [foot, head] = corners.map(|(x, y)| (canvas.x.reach(x), canvas.y.reach(y)));
            if is_finite(foot) && is_finite(head) && height != 0.0 {
                path.add(&Rect::between(foot, head).corners(), true);
                canvas.cover(Rect::between(foot, head), MARK);
            }
        }
        canvas.svg.path(&path, self.style.fill(color, OPACITY));
    }

    fn key(&self, color: Color) -> Option<(&Style, Symbol)> {
        Some((&self.style, Symbol::Patch(self.style.fill(color, OPACITY))))
    }
}

/// Intervals with a cap at each end.
#[derive(Debug, Clone)]
pub struct ErrorBars {
    bars: Vec<(f64, f64, f64)>,
    is_horizontal: bool,
    style: Style,
}

setters!(ErrorBars);

impl ErrorBars {
    /// From `(x, low, high)`.
    pub fn vertical(bars: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        Self { bars: bars.into_iter().collect(), is_horizontal: false, style: Style::default() }
    }

    /// From `(y, low, high)`.
    pub fn horizontal(bars: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        Self { is_horizontal: true, ..Self::vertical(bars) }
    }

    fn ends(&self) -> impl Iterator<Item = [Point; 2]> {
        self.bars
            .iter()
            .map(|&(at, low, high)| [low, high].map(|end| oriented(self.is_horizontal, at, end)))
    }
}

impl Draw for ErrorBars {
    fn extend(&self, extent: &mut dyn Extent) {
        self.ends().flatten().for_each(|(x, y)| extent.loose(x, y));
    }

    fn draw(&self, canvas: &mut Canvas, color: Color) {
        let (dx, dy) = oriented(self.is_horizontal, 2.5, 0.0);
        let cap = |(x, y): Point| vec![(x - dx, y - dy), (x + dx, y + dy)];
        let pixels =
            self.ends().map(|ends| ends.map(|(x, y)| (canvas.x.reach(x), canvas.y.reach(y))));
        let runs: Vec<Vec<Point>> = pixels
            .filter(|ends| ends.iter().all(|&end| is_finite(end)))
            .flat_map(|ends| [ends.to_vec(), cap(ends[0]), cap(ends[1])])
            .collect();
        canvas.stroke(&runs, self.style.stroke(color, 1.0));
    }

    fn key(&self, color: Color) -> Option<(&Style, Symbol)> {
        Some((&self.style, Symbol::Line(self.style.stroke(color, 1.0))))
    }
}
