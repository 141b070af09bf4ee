use super::{Draw, Extent};
use crate::Color;
use crate::canvas::{Canvas, MARK};
use crate::svg::{Paint, Path, Point, Rect, is_finite};

/// A drawing of a fixed size in pixels at a point of the data, such as a beachball on a map.
///
/// Its own coordinates run from −1 to 1, with y upwards. Parts are drawn in order. In a part, a
/// point that is not finite starts another ring, and a ring within a ring is a hole.
#[derive(Debug, Clone)]
pub struct Glyph {
    point: Point,
    radius: f64,
    offset: Point,
    parts: Vec<(Vec<Point>, Paint)>,
}

impl Glyph {
    /// An empty glyph, `size` pixels across.
    pub fn new(point: (f64, f64), size: f64) -> Self {
        Self { point, radius: size.abs() / 2.0, offset: (0.0, 0.0), parts: Vec::new() }
    }

    /// Moves it right and up, in pixels and as far as the panel allows, with a thin line back to its point.
    pub fn offset(self, right: f64, up: f64) -> Self {
        Self { offset: (right, -up), ..self }
    }

    /// Adds a filled polygon.
    pub fn polygon(self, points: impl IntoIterator<Item = (f64, f64)>, color: Color) -> Self {
        self.part(points, Paint::fill(color))
    }

    /// Adds a line, `width` pixels wide.
    pub fn line(
        self,
        points: impl IntoIterator<Item = (f64, f64)>,
        color: Color,
        width: f64,
    ) -> Self {
        self.part(points, Paint::stroke(color, width))
    }

    /// Adds the filled circle of radius 1.
    pub fn disc(self, color: Color) -> Self {
        self.polygon(unit_circle(), color)
    }

    /// Adds the outline of that circle, `width` pixels wide.
    pub fn rim(self, color: Color, width: f64) -> Self {
        self.line(unit_circle(), color, width)
    }

    fn part(mut self, points: impl IntoIterator<Item = Point>, paint: Paint) -> Self {
        self.parts.push((points.into_iter().collect(), paint));
        self
    }
}

fn unit_circle() -> impl Iterator<Item = Point> {
    (0..=120).map(|step| f64::from(3 * step).to_radians().sin_cos())
}

impl Draw for Glyph {
    fn extend(&self, extent: &mut dyn Extent) {
        extent.loose(self.point.0, self.point.1);
    }

    fn draw(&self, canvas: &mut Canvas, _: Color) {
        let anchor = canvas.pixel(self.point);
        if !canvas.rect.grown(self.radius).contains(anchor) {
            return;
        }
        let room = canvas.rect.grown(-self.radius - 2.0);
        let moved =
            |at: f64, by: f64, low: f64, high: f64| (at + by).max(low.min(at)).min(high.max(at));
        let centre = (
            moved(anchor.0, self.offset.0, room.left, room.right),
            moved(anchor.1, self.offset.1, room.top, room.bottom),
        );
        if centre != anchor {
            canvas.stroke(&[vec![anchor, centre]], Paint::stroke(Color::BLACK, 0.6));
        }
        canvas.cover(Rect::around(centre, 2.0 * self.radius, 2.0 * self.radius), MARK);
        for (points, paint) in &self.parts {
            let mut path = Path::default();
            for ring in points.split(|&point| !is_finite(point)) {
                let mut pixels: Vec<Point> = ring
                    .iter()
                    .map(|(x, y)| (centre.0 + self.radius * x, centre.1 - self.radius * y))
                    .collect();
                let last = pixels.last().copied();
                pixels.dedup_by(|a, b| (a.0 - b.0).hypot(a.1 - b.1) < 1.2);
                pixels.extend(last);
                path.add(&pixels, paint.fill.is_some());
            }
            canvas.svg.path(&path, *paint);
        }
    }

    fn overhang(&self) -> f64 {
        self.radius
    }
}
