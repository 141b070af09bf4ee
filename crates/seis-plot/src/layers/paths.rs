use super::{Draw, Extent};
use crate::Color;
use crate::canvas::Canvas;
use crate::legend::Symbol;
use crate::style::{Style, setters};
use crate::svg::{Path, Point};

const LINE_WIDTH: f64 = 1.4;
const AREA_OPACITY: f64 = 0.3;

/// Points joined in order. A point that is not finite breaks the line.
#[derive(Debug, Clone)]
pub struct Line {
    points: Vec<Point>,
    style: Style,
}

setters!(Line);

impl Line {
    /// Through `(x, y)` points.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { points: points.into_iter().collect(), style: Style::default() }
    }

    /// Through evenly spaced samples, the first at `start`.
    pub fn sampled(start: f64, step: f64, samples: impl IntoIterator<Item = f64>) -> Self {
        Self::new((0..).map(|index| start + step * f64::from(index)).zip(samples))
    }

    /// A staircase that holds each y until the next x.
    pub fn steps(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let mut held = None;
        Self::new(points.into_iter().flat_map(|(x, y)| [(x, held.replace(y).unwrap_or(y)), (x, y)]))
    }
}

impl Draw for Line {
    fn extend(&self, extent: &mut dyn Extent) {
        self.points.iter().for_each(|&(x, y)| extent.loose(x, y));
    }

    fn draw(&self, canvas: &mut Canvas, color: Color) {
        canvas.stroke(&canvas.runs(&self.points), self.style.stroke(color, LINE_WIDTH));
    }

    fn key(&self, color: Color) -> Option<(&Style, Symbol)> {
        Some((&self.style, Symbol::Line(self.style.stroke(color, LINE_WIDTH))))
    }
}

/// A filled shape, translucent unless its opacity is set.
#[derive(Debug, Clone)]
pub struct Area {
    points: Vec<Point>,
    style: Style,
}

setters!(Area, filled);

impl Area {
    /// A polygon. A point that is not finite starts another ring; a ring within a ring is a hole.
    pub fn polygon(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { points: points.into_iter().collect(), style: Style::default() }
    }

    /// The band between two curves, from `(x, low, high)`.
    pub fn band(points: impl IntoIterator<Item = (f64, f64, f64)>) -> Self {
        let points: Vec<(f64, f64, f64)> = points.into_iter().collect();
        Self::polygon(points.split(|point| !(point.0 + point.1 + point.2).is_finite()).flat_map(
            |run| {
                let lower = run.iter().rev().map(|point| (point.0, point.1));
                run.iter()
                    .map(|point| (point.0, point.2))
                    .chain(lower)
                    .chain([(f64::NAN, f64::NAN)])
            },
        ))
    }

    /// An ellipse in the axes' units, whose first semi-axis is turned from +x towards +y.
    pub fn ellipse(centre: (f64, f64), semi_axes: (f64, f64), degrees: f64) -> Self {
        let (sin, cos) = degrees.to_radians().sin_cos();
        Self::polygon((0..180).map(|step| {
            let angle = f64::from(2 * step).to_radians();
            let (along, across) = (semi_axes.0 * angle.cos(), semi_axes.1 * angle.sin());
            (centre.0 + along * cos - across * sin, centre.1 + along * sin + across * cos)
        }))
    }

    /// A circle in the axes' units.
    pub fn circle(centre: (f64, f64), radius: f64) -> Self {
        Self::ellipse(centre, (radius, radius), 0.0)
    }
}

impl Draw for Area {
    fn extend(&self, extent: &mut dyn Extent) {
        self.points.iter().for_each(|&(x, y)| extent.loose(x, y));
    }

    fn draw(&self, canvas: &mut Canvas, color: Color) {
        // A band that reaches zero on a logarithmic axis runs to the panel's edge.
        let floor = |scale: &crate::axis::Scale, value: f64| {
            if scale.kind == crate::axis::Kind::Log && value <= 0.0 {
                f64::MIN_POSITIVE
            } else {
                value
            }
        };
        let points: Vec<Point> =
            self.points.iter().map(|&(x, y)| (floor(&canvas.x, x), floor(&canvas.y, y))).collect();
        let mut path = Path::default();
        for mut ring in canvas.runs(&points) {
            path.add(&ring, true);
            if !self.style.is_hollow {
                canvas.cover_polygon(&ring);
            }
            ring.push(ring[0]);
            canvas.cover_line(&ring, crate::canvas::WASH);
        }
        canvas.svg.path(&path, self.style.fill(color, AREA_OPACITY));
    }

    fn key(&self, color: Color) -> Option<(&Style, Symbol)> {
        Some((&self.style, Symbol::Patch(self.style.fill(color, AREA_OPACITY))))
    }
}
