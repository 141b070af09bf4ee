use super::{Draw, Extent};
use crate::Color;
use crate::canvas::Canvas;
use crate::legend::Symbol;
use crate::style::{Style, setters};
use crate::svg::{Paint, Path, Point};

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
