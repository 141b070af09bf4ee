use super::{Draw, Extent};
use crate::canvas::{Canvas, Floating};
use crate::legend::Symbol;
use crate::style::{Style, setters};
use crate::svg::{Paint, Path, Point, Rect, is_finite};
use crate::text::{self, Font, SMALL, TICK};
use crate::{Align, Color};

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

/// One arrow or a field of them; black unless the colour is set.
#[derive(Debug, Clone)]
pub struct Arrow {
    arrows: Vec<(Point, Point)>,
    style: Style,
}

setters!(Arrow);

impl Arrow {
    /// From one point to another.
    pub fn new(from: (f64, f64), to: (f64, f64)) -> Self {
        Self::field([(from, to)])
    }

    /// Many arrows, each `(from, to)`.
    pub fn field(arrows: impl IntoIterator<Item = ((f64, f64), (f64, f64))>) -> Self {
        Self {
            arrows: arrows.into_iter().collect(),
            style: Style { color: Some(Color::BLACK), ..Style::default() },
        }
    }
}

impl Draw for Arrow {
    fn extend(&self, extent: &mut dyn Extent) {
        self.arrows.iter().flat_map(|&(from, to)| [from, to]).for_each(|(x, y)| extent.loose(x, y));
    }

    fn draw(&self, canvas: &mut Canvas, color: Color) {
        let paint = self.style.stroke(color, 1.2);
        let (mut shafts, mut heads) = (Vec::new(), Path::default());
        for &(from, to) in &self.arrows {
            let (from, to) = (canvas.pixel(from), canvas.pixel(to));
            let length = (to.0 - from.0).hypot(to.1 - from.1);
            if length > 0.0 {
                let part = ((4.0 + 3.0 * paint.width) / length).min(0.5);
                let (dx, dy) = (part * (to.0 - from.0), part * (to.1 - from.1));
                let neck = (to.0 - dx, to.1 - dy);
                heads.add(
                    &[
                        to,
                        (neck.0 - 0.4 * dy, neck.1 + 0.4 * dx),
                        (neck.0 + 0.4 * dy, neck.1 - 0.4 * dx),
                    ],
                    true,
                );
                shafts.push(vec![from, (to.0 - 0.9 * dx, to.1 - 0.9 * dy)]);
            }
        }
        canvas.stroke(&shafts, paint);
        canvas.svg.path(&heads, Paint { fill: paint.stroke, stroke: None, ..paint });
    }

    fn key(&self, color: Color) -> Option<(&Style, Symbol)> {
        Some((&self.style, Symbol::Line(self.style.stroke(color, 1.2))))
    }
}

/// A corner of a panel.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Corner {
    /// Top left.
    TopLeft,
    /// Top right.
    TopRight,
    /// Bottom left.
    BottomLeft,
    /// Bottom right.
    BottomRight,
}

/// Text at a fixed place. It is moved as far as it takes to stay inside the panel.
#[derive(Debug, Clone)]
pub struct Text {
    point: Point,
    corner: Option<Corner>,
    offset: Point,
    text: String,
    font: Font,
}

impl Text {
    /// Centred on a point.
    pub fn new(point: (f64, f64), text: impl Into<String>) -> Self {
        let font = Font { has_halo: true, ..Font::new(TICK, Align::Centre) };
        Self { point, corner: None, offset: (0.0, 0.0), text: text.into(), font }
    }

    /// In a corner of the panel.
    pub fn in_corner(corner: Corner, text: impl Into<String>) -> Self {
        let align = if matches!(corner, Corner::TopLeft | Corner::BottomLeft) {
            Align::Left
        } else {
            Align::Right
        };
        Self { corner: Some(corner), ..Self::new((f64::NAN, f64::NAN), text).align(align) }
    }

    /// Sets which part of the text stands at the point.
    pub fn align(self, align: Align) -> Self {
        Self { font: Font { align, ..self.font }, ..self }
    }

    /// Moves it right and up, in pixels.
    pub fn offset(self, right: f64, up: f64) -> Self {
        Self { offset: (right, -up), ..self }
    }

    /// Sets the height of the letters, in pixels; 11 unless set.
    pub fn size(self, pixels: f64) -> Self {
        Self { font: Font { size: pixels, ..self.font }, ..self }
    }

    /// Sets the colour.
    pub fn color(self, color: Color) -> Self {
        Self { font: Font { color, ..self.font }, ..self }
    }

    /// Sets it in bold.
    pub fn bold(self) -> Self {
        Self { font: Font { is_bold: true, ..self.font }, ..self }
    }
}

impl Draw for Text {
    fn extend(&self, extent: &mut dyn Extent) {
        extent.loose(self.point.0, self.point.1);
    }

    fn draw(&self, canvas: &mut Canvas, _: Color) {
        let room = canvas.rect.grown(if self.corner.is_some() { -5.0 } else { -1.0 });
        let (x, y) = match self.corner {
            None => canvas.pixel(self.point),
            Some(Corner::TopLeft) => (room.left, room.top),
            Some(Corner::TopRight) => (room.right, room.top),
            Some(Corner::BottomLeft) => (room.left, room.bottom),
            Some(Corner::BottomRight) => (room.right, room.bottom),
        };
        if canvas.rect.grown(1.0).contains((x, y)) {
            let text = text::shortened(&self.text, self.font.size, room.width());
            let (x, y) = (x + self.offset.0, y + self.offset.1);
            let bounds = self.font.bounds((x, y), &text);
            let right = (room.left - bounds.left).max(0.0) - (bounds.right - room.right).max(0.0);
            let down = (room.top - bounds.top).max(0.0) - (bounds.bottom - room.bottom).max(0.0);
            canvas.write((x + right, y + down), &text, self.font);
        }
    }
}

/// Names beside points, each placed where it hides least.
///
/// One that is far from its point gets a leader line. One with no place clear of other text is
/// left out, so list the important ones first.
#[derive(Debug, Clone)]
pub struct Labels {
    labels: Vec<(Point, String)>,
    clearance: f64,
    font: Font,
}

impl Labels {
    /// From `((x, y), name)`.
    pub fn new<S: Into<String>>(labels: impl IntoIterator<Item = ((f64, f64), S)>) -> Self {
        let labels = labels.into_iter().map(|(point, name)| (point, name.into())).collect();
        Self {
            labels,
            clearance: 6.0,
            font: Font { has_halo: true, ..Font::new(SMALL, Align::Centre) },
        }
    }

    /// Sets how far names keep from their points, in pixels; 6 unless set.
    pub fn clearance(self, pixels: f64) -> Self {
        Self { clearance: pixels, ..self }
    }

    /// Sets the height of the letters, in pixels; 10 unless set.
    pub fn size(self, pixels: f64) -> Self {
        Self { font: Font { size: pixels, ..self.font }, ..self }
    }

    /// Sets the colour.
    pub fn color(self, color: Color) -> Self {
        Self { font: Font { color, ..self.font }, ..self }
    }
}

impl Draw for Labels {
    fn extend(&self, extent: &mut dyn Extent) {
        self.labels.iter().for_each(|&((x, y), _)| extent.loose(x, y));
    }

    fn draw(&self, canvas: &mut Canvas, _: Color) {
        const SIDES: [Point; 8] =
            [(1., 0.), (-1., 0.), (0., -1.), (0., 1.), (1., -1.), (-1., -1.), (1., 1.), (-1., 1.)];
        for (point, name) in &self.labels {
            let (x, y) = canvas.pixel(*point);
            if canvas.rect.contains((x, y)) {
                let size = self.font.bounds((x, y), name);
                let place = |further: f64, (right, down): Point| {
                    let gap = (self.clearance + further) / right.hypot(down);
                    let at = (
                        x + right * (gap + size.width() / 2.0),
                        y + down * (gap + size.height() / 2.0),
                    );
                    (at, (further > 0.0).then_some((x, y)))
                };
                let places = [0.0, 10.0, 22.0, 36.0]
                    .into_iter()
                    .flat_map(|further| SIDES.map(|side| place(further, side)));
                canvas.floating.push(Floating {
                    text: name.clone(),
                    font: self.font,
                    places: places.collect(),
                });
            }
        }
    }

    fn overhang(&self) -> f64 {
        self.clearance + self.font.size
    }
}
