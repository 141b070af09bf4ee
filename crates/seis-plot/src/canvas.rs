//! The inside of a panel, which remembers where its ink is so that text can keep off it.

use crate::axis::Scale;
use crate::svg::{Paint, Path, Point, Rect, Svg, is_finite};
use crate::text::Font;

/// The side of the squares in which ink is recorded.
const CELL: f64 = 2.0;

/// What it costs to cover a square: of a filled area, a line, a marker, and text.
pub(crate) const WASH: u8 = 1;
pub(crate) const MARK: u8 = 8;
pub(crate) const SPOT: u8 = 40;
pub(crate) const TEXT: u8 = 255;

/// A place for a text, and the point to which a thin line then leads.
pub(crate) type Place = (Point, Option<Point>);

/// Text that is placed once all layers are drawn.
pub(crate) struct Floating {
    pub(crate) text: String,
    pub(crate) font: Font,
    /// In order of preference.
    pub(crate) places: Vec<Place>,
}

pub(crate) struct Canvas {
    pub(crate) svg: Svg,
    pub(crate) rect: Rect,
    pub(crate) x: Scale,
    pub(crate) y: Scale,
    pub(crate) floating: Vec<Floating>,
    columns: usize,
    ink: Vec<u8>,
}

impl Canvas {
    pub(crate) fn new(rect: Rect, x: Scale, y: Scale) -> Self {
        let [columns, rows] = [rect.width(), rect.height()].map(|side| (side / CELL) as usize + 1);
        Self {
            svg: Svg::default(),
            rect,
            x,
            y,
            floating: Vec::new(),
            columns,
            ink: vec![0; columns * rows],
        }
    }

    pub(crate) fn pixel(&self, (x, y): Point) -> Point {
        (self.x.pixel(x), self.y.pixel(y))
    }

    /// The unbroken runs of a line, in pixels, without the points that could not be seen.
    pub(crate) fn runs(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let pixels: Vec<Point> = points.iter().map(|&point| self.pixel(point)).collect();
        // A line that leaves one side of the world does not cross the map to the other.
        let half_world =
            self.x.meridian.map_or(f64::INFINITY, |_| 180.0 * self.x.length() / self.x.span.size());
        let is_joined = |a: &Point, b: &Point| {
            is_finite(*a) && is_finite(*b) && (a.0 - b.0).abs() <= half_world
        };
        pixels.chunk_by(is_joined).filter(|run| is_finite(run[0])).map(thinned).collect()
    }

    /// Strokes runs of pixels as one path.
    pub(crate) fn stroke(&mut self, runs: &[Vec<Point>], paint: Paint) {
        let mut path = Path::default();
        for run in runs {
            path.add(run, false);
            self.cover_line(run, MARK);
        }
        self.svg.path(&path, paint);
    }

    pub(crate) fn write(&mut self, at: Point, text: &str, font: Font) {
        self.cover(font.bounds(at, text), TEXT);
        self.svg.text(at, text, font);
    }

    fn cells(&self, rect: Rect) -> impl Iterator<Item = usize> + use<> {
        let (columns, rows) = (self.columns, self.ink.len() / self.columns);
        let range = |from: f64, to: f64, count: usize| {
            (from / CELL) as usize..((to / CELL + 1.0) as usize).min(count)
        };
        let across = range(rect.left - self.rect.left, rect.right - self.rect.left, columns);
        let down = range(rect.top - self.rect.top, rect.bottom - self.rect.top, rows);
        down.flat_map(move |row| across.clone().map(move |column| row * columns + column))
    }

    pub(crate) fn cover(&mut self, rect: Rect, cost: u8) {
        for cell in self.cells(rect) {
            self.ink[cell] = self.ink[cell].max(cost);
        }
    }

    pub(crate) fn cover_line(&mut self, run: &[Point], cost: u8) {
        for pair in run.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            if Rect::between(from, to).grown(1.0).overlaps(self.rect) {
                let steps = ((to.0 - from.0).hypot(to.1 - from.1) / CELL).ceil().clamp(1.0, 5000.0);
                for part in (0..=steps as u32).map(|step| f64::from(step) / steps) {
                    self.cover(
                        Rect::around(
                            (from.0 + part * (to.0 - from.0), from.1 + part * (to.1 - from.1)),
                            1.0,
                            1.0,
                        ),
                        cost,
                    );
                }
            }
        }
    }

    pub(crate) fn cover_polygon(&mut self, ring: &[Point]) {
        for row in 0..self.ink.len() / self.columns {
            let y = self.rect.top + CELL * (row as f64 + 0.5);
            for pair in crossings(ring, y).as_chunks::<2>().0 {
                self.cover(Rect::between((pair[0], y), (pair[1], y)), WASH);
            }
        }
    }

    /// How much ink `rect` would hide; `None` if it leaves the panel or touches text.
    pub(crate) fn cost(&self, rect: Rect) -> Option<u32> {
        let is_inside = rect.corners().iter().all(|&corner| self.rect.contains(corner));
        let mut costs = self.cells(rect).map(|cell| self.ink[cell]);
        is_inside.then(|| {
            costs.try_fold(0, |sum, cost| (cost != TEXT).then_some(sum + u32::from(cost)))
        })?
    }

    /// `None` if the line would strike through text.
    fn leader_cost(&self, from: Point, to: Point) -> Option<u32> {
        let at = |step: u32| {
            let part = f64::from(step) / 10.0;
            (from.0 + part * (to.0 - from.0), from.1 + part * (to.1 - from.1))
        };
        (3..10)
            .map(|step| self.cost(Rect::around(at(step), 0.0, 0.0)))
            .sum::<Option<u32>>()
            .map(|cost| 60 + cost)
    }

    /// Puts each floating text where it hides least. One with no free place is left out.
    pub(crate) fn place_floating(&mut self) {
        for Floating { text, font, places } in std::mem::take(&mut self.floating) {
            let leader_to = |at: Point, from: Point| {
                let bounds = font.bounds(at, &text);
                vec![
                    from,
                    (
                        from.0.max(bounds.left).min(bounds.right),
                        from.1.max(bounds.top).min(bounds.bottom),
                    ),
                ]
            };
            let costs = places.iter().zip(0..).filter_map(|(&(at, from), rank)| {
                let bounds = font.bounds(at, &text);
                let hidden = self.cost(Rect::around(at, bounds.width() + 4.0, bounds.height()))?;
                let leader = from.map(|from| leader_to(at, from));
                let detour =
                    leader.as_ref().map_or(Some(0), |ends| self.leader_cost(ends[0], ends[1]))?;
                Some((hidden + detour + 4 * rank, at, leader))
            });
            let Some((_, at, leader)) = costs.min_by_key(|place| place.0) else { continue };
            self.stroke(leader.as_slice(), Paint::stroke(crate::Color::GREY, 0.6));
            self.write(at, &text, font);
        }
    }
}

/// Where the sides of a polygon cross the height `y`, from left to right.
pub(crate) fn crossings(ring: &[Point], y: f64) -> Vec<f64> {
    let sides =
        ring.iter().zip(ring.iter().cycle().skip(1)).filter(|(a, b)| (a.1 <= y) != (b.1 <= y));
    let mut places: Vec<f64> =
        sides.map(|(a, b)| a.0 + (y - a.1) / (b.1 - a.1) * (b.0 - a.0)).collect();
    places.sort_by(f64::total_cmp);
    places
}

/// Of points that follow each other within half a pixel's width, keeps the ends and the extremes.
fn thinned(run: &[Point]) -> Vec<Point> {
    let mut kept = Vec::new();
    for column in run.chunk_by(|a, b| (2.0 * a.0).floor() == (2.0 * b.0).floor()) {
        let by_height = |a: &usize, b: &usize| column[*a].1.total_cmp(&column[*b].1);
        let [low, high] =
            [(0..column.len()).min_by(by_height), (0..column.len()).max_by(by_height)]
                .map(|at| at.unwrap_or(0));
        kept.extend([0, low.min(high), low.max(high), column.len() - 1].map(|index| column[index]));
    }
    kept.dedup_by(|a, b| (a.0 - b.0).abs() < 0.1 && (a.1 - b.1).abs() < 0.1);
    kept
}
