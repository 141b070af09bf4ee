use super::{Draw, Extent};
use crate::Color;
use crate::canvas::Canvas;
use crate::legend::Symbol;
use crate::style::{Style, setters};
use crate::svg::{Paint, Point, Rect, is_finite};

/// A line or a shaded span across the whole panel; grey unless its colour is set.
#[derive(Debug, Clone)]
pub struct Rule {
    ends: [Point; 2],
    is_span: bool,
    style: Style,
}

setters!(Rule);

impl Rule {
    /// A vertical line.
    pub fn at_x(x: f64) -> Self {
        Self { is_span: false, ..Self::span_x(x, x) }
    }

    /// A horizontal line.
    pub fn at_y(y: f64) -> Self {
        Self { is_span: false, ..Self::span_y(y, y) }
    }

    /// Shades between two x. Either may be infinite.
    pub fn span_x(from: f64, to: f64) -> Self {
        Self::span([(from, f64::NEG_INFINITY), (to, f64::INFINITY)])
    }

    /// Shades between two y. Either may be infinite.
    pub fn span_y(from: f64, to: f64) -> Self {
        Self::span([(f64::NEG_INFINITY, from), (f64::INFINITY, to)])
    }

    fn span(ends: [Point; 2]) -> Self {
        Self { ends, is_span: true, style: Style { color: Some(Color::GREY), ..Style::default() } }
    }

    fn paint(&self) -> Paint {
        if self.is_span {
            self.style.fill(Color::GREY, 0.18)
        } else {
            self.style.stroke(Color::GREY, 1.0)
        }
    }
}

impl Draw for Rule {
    fn extend(&self, extent: &mut dyn Extent) {
        self.ends.iter().for_each(|&(x, y)| extent.loose(x, y));
    }

    fn draw(&self, canvas: &mut Canvas, _: Color) {
        let [from, to] = self.ends.map(|(x, y)| (canvas.x.reach(x), canvas.y.reach(y)));
        match is_finite(from) && is_finite(to) {
            true if self.is_span => canvas.svg.rect(Rect::between(from, to), self.paint()),
            true => canvas.stroke(&[vec![from, to]], self.paint()),
            false => {}
        }
    }

    fn key(&self, _: Color) -> Option<(&Style, Symbol)> {
        Some((
            &self.style,
            if self.is_span { Symbol::Patch(self.paint()) } else { Symbol::Line(self.paint()) },
        ))
    }
}
