//! The few SVG elements that figures are made of, in pixels.

use std::fmt;

use crate::Color;

/// A position in pixels, with y downwards, or in a panel's data.
pub(crate) type Point = (f64, f64);

pub(crate) fn is_finite(point: Point) -> bool {
    point.0.is_finite() && point.1.is_finite()
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Rect {
    pub(crate) left: f64,
    pub(crate) top: f64,
    pub(crate) right: f64,
    pub(crate) bottom: f64,
}

impl Rect {
    pub(crate) fn between(a: Point, b: Point) -> Self {
        Self { left: a.0.min(b.0), top: a.1.min(b.1), right: a.0.max(b.0), bottom: a.1.max(b.1) }
    }

    pub(crate) fn around((x, y): Point, width: f64, height: f64) -> Self {
        Self {
            left: x - width / 2.0,
            top: y - height / 2.0,
            right: x + width / 2.0,
            bottom: y + height / 2.0,
        }
    }

    pub(crate) fn width(self) -> f64 {
        self.right - self.left
    }

    pub(crate) fn height(self) -> f64 {
        self.bottom - self.top
    }

    pub(crate) fn centre(self) -> Point {
        ((self.left + self.right) / 2.0, (self.top + self.bottom) / 2.0)
    }

    pub(crate) fn grown(self, by: f64) -> Self {
        Self::around(self.centre(), self.width() + 2.0 * by, self.height() + 2.0 * by)
    }

    pub(crate) fn contains(self, (x, y): Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    pub(crate) fn corners(self) -> [Point; 4] {
        [
            (self.left, self.top),
            (self.right, self.top),
            (self.right, self.bottom),
            (self.left, self.bottom),
        ]
    }

    /// The attributes of a `rect` or an `image`.
    pub(crate) fn attributes(self) -> String {
        let [x, y, width, height] = [self.left, self.top, self.width(), self.height()].map(Px);
        format!(r#"x="{x}" y="{y}" width="{width}" height="{height}""#)
    }
}

/// A length, written to a tenth of a pixel and always finite.
#[derive(Clone, Copy)]
pub(crate) struct Px(pub(crate) f64);

impl fmt::Display for Px {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", f64::from((self.0.clamp(-1e6, 1e6) * 10.0).round() as i32) / 10.0)
    }
}

/// The `d` attribute of a path.
#[derive(Debug, Default)]
pub(crate) struct Path(String);

impl Path {
    pub(crate) fn open(points: &[Point]) -> Self {
        let mut path = Self::default();
        path.add(points, false);
        path
    }

    pub(crate) fn closed(points: &[Point]) -> Self {
        let mut path = Self::default();
        path.add(points, true);
        path
    }

    pub(crate) fn add(&mut self, points: &[Point], is_closed: bool) {
        for (index, &(x, y)) in points.iter().enumerate() {
            self.0 += &format!("{}{} {}", if index == 0 { 'M' } else { ' ' }, Px(x), Px(y));
        }
        if is_closed && !points.is_empty() {
            self.0.push('z');
        }
    }

    pub(crate) fn add_circle(&mut self, (x, y): Point, radius: f64) {
        let (radius, across) = (Px(radius), Px((radius * 10.0).round() / 5.0));
        self.0 += &format!(
            "M{} {}a{radius} {radius} 0 0 0 {across} 0 {radius} {radius} 0 0 0-{across} 0z",
            Px(x - radius.0),
            Px(y)
        );
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum Dash {
    #[default]
    Solid,
    Dashed,
    Dotted,
}

/// How a path is filled and stroked.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Paint {
    pub(crate) fill: Option<Color>,
    pub(crate) stroke: Option<Color>,
    pub(crate) width: f64,
    pub(crate) dash: Dash,
    /// Of the fill if there is one, else of the stroke.
    pub(crate) opacity: f64,
}

impl Paint {
    pub(crate) const fn stroke(color: Color, width: f64) -> Self {
        Self { fill: None, stroke: Some(color), width, dash: Dash::Solid, opacity: 1.0 }
    }

    pub(crate) const fn fill(color: Color) -> Self {
        Self { fill: Some(color), stroke: None, ..Self::stroke(color, 0.8) }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Svg(pub(crate) String);

impl Svg {
    pub(crate) fn path(&mut self, path: &Path, paint: Paint) {
        if path.0.is_empty() {
            return;
        }
        self.0 += &format!(r#"<path d="{}""#, path.0);
        if let Some(fill) = paint.fill {
            self.0 += &format!(r#" fill="{fill}""#);
        }
        if let Some(stroke) = paint.stroke.filter(|_| paint.width > 0.0) {
            self.0 += &format!(r#" stroke="{stroke}" stroke-width="{}""#, Px(paint.width));
            let unit = paint.width.max(1.0);
            match paint.dash {
                Dash::Solid => {}
                Dash::Dashed => {
                    self.0 +=
                        &format!(r#" stroke-dasharray="{} {}""#, Px(4.0 * unit), Px(2.5 * unit))
                }
                Dash::Dotted => {
                    self.0 += &format!(r#" stroke-dasharray="{} {}""#, Px(unit), Px(2.0 * unit))
                }
            }
        }
        if paint.opacity < 1.0 {
            let part = if paint.fill.is_some() { "fill" } else { "stroke" };
            self.0 += &format!(r#" {part}-opacity="{:.2}""#, paint.opacity.max(0.01));
        }
        self.0 += "/>\n";
    }

    pub(crate) fn line(&mut self, from: Point, to: Point, paint: Paint) {
        self.path(&Path::open(&[from, to]), paint);
    }

    pub(crate) fn rect(&mut self, rect: Rect, paint: Paint) {
        self.path(&Path::closed(&rect.corners()), paint);
    }
}
