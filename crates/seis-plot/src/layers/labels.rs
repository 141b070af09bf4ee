use super::{Draw, Extent};
use crate::canvas::{Canvas, Floating};
use crate::svg::Point;
use crate::text::{Font, SMALL};
use crate::{Align, Color};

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
