use crate::canvas::{Canvas, TEXT};
use crate::svg::{Paint, Point, Rect, Svg};
use crate::text::{self, Font, TICK};
use crate::{Align, Color, Shape};

const SYMBOL_WIDTH: f64 = 24.0;
const PADDING: f64 = 5.0;
const INSET: f64 = 6.0;

#[derive(Debug, Clone, Copy)]
pub(crate) enum Symbol {
    Line(Paint),
    Patch(Paint),
    Marker(Shape, f64, Paint),
}

/// A label, with the symbols of the layers that have it.
pub(crate) type Entry = (String, Vec<Symbol>);

/// Entries that have been laid out from the top left corner.
#[derive(Debug, Default)]
pub(crate) struct Legend {
    entries: Vec<(Point, Entry)>,
    width: f64,
    pub(crate) height: f64,
}

impl Legend {
    /// In as many columns as fit `room`, up to `most_columns`.
    pub(crate) fn new(entries: &[Entry], room: f64, most_columns: usize) -> Self {
        let lead = SYMBOL_WIDTH + PADDING;
        let labels: Vec<String> = entries
            .iter()
            .map(|entry| text::wrapped(&entry.0, TICK, (room - lead).max(30.0)))
            .collect();
        let widths = |columns: usize| -> Vec<f64> {
            let widest = |first: usize| {
                labels[first..]
                    .iter()
                    .step_by(columns)
                    .map(|label| text::width(label, TICK))
                    .fold(0.0, f64::max)
            };
            (0..columns.min(labels.len()))
                .map(|first| lead + widest(first) + 2.0 * PADDING)
                .collect()
        };
        let fits = |columns: &usize| widths(*columns).iter().sum::<f64>() - 2.0 * PADDING <= room;
        let columns = (1..=most_columns.min(entries.len())).rev().find(fits).unwrap_or(1);
        let widths = widths(columns);
        let mut legend =
            Self { width: widths.iter().sum::<f64>() - 2.0 * PADDING, ..Self::default() };
        for (row, labels) in entries.chunks(columns).zip(labels.chunks(columns)) {
            let symbols = row.iter().flat_map(|entry| &entry.1).map(|symbol| match symbol {
                Symbol::Marker(_, size, _) => 1.25 * size,
                _ => 0.0,
            });
            let height = 2.0
                + symbols
                    .chain(labels.iter().map(|label| text::height(label, TICK)))
                    .fold(0.0, f64::max);
            for (column, (entry, label)) in row.iter().zip(labels).enumerate() {
                let at = (widths[..column].iter().sum(), legend.height + height / 2.0);
                legend.entries.push((at, (label.clone(), entry.1.clone())));
            }
            legend.height += height;
        }
        legend
    }

    /// Draws it inside the panel if some corner or edge is free of ink, and says whether it did.
    pub(crate) fn draw_inside(&self, canvas: &mut Canvas) -> bool {
        let (width, height) = (self.width + 2.0 * PADDING, self.height + PADDING);
        let room = canvas.rect.grown(-INSET);
        let spots = [
            (1.0, 0.0),
            (0.0, 0.0),
            (1.0, 1.0),
            (0.0, 1.0),
            (1.0, 0.5),
            (0.0, 0.5),
            (0.5, 0.0),
            (0.5, 1.0),
        ];
        let mut boxes = spots.into_iter().map(|(across, down): Point| {
            let (left, top) = (
                room.left + across * (room.width() - width),
                room.top + down * (room.height() - height),
            );
            Rect::between((left, top), (left + width, top + height))
        });
        let Some(rect) = boxes.find(|rect| canvas.cost(rect.grown(1.0)) == Some(0)) else {
            return false;
        };
        canvas.svg.rect(
            rect,
            Paint {
                stroke: Some(Color::LIGHT_GREY),
                width: 0.6,
                opacity: 0.9,
                ..Paint::fill(Color::WHITE)
            },
        );
        self.draw(&mut canvas.svg, rect.centre());
        canvas.cover(rect, TEXT);
        true
    }

    pub(crate) fn draw(&self, svg: &mut Svg, centre: Point) {
        let rect = Rect::around(centre, self.width, self.height);
        for ((right, down), (label, symbols)) in &self.entries {
            let (x, y) = (rect.left + right + SYMBOL_WIDTH / 2.0, rect.top + down);
            for symbol in symbols {
                match *symbol {
                    Symbol::Line(paint) => {
                        svg.line(
                            (x - 11.0, y),
                            (x + 11.0, y),
                            Paint { opacity: paint.opacity.max(0.5), ..paint },
                        );
                    }
                    Symbol::Patch(paint) => svg.rect(Rect::around((x, y), 20.0, 10.0), paint),
                    Symbol::Marker(shape, size, paint) => {
                        svg.path(&shape.path((x, y), size), paint)
                    }
                }
            }
            svg.text((x + SYMBOL_WIDTH / 2.0 + PADDING, y), label, Font::new(TICK, Align::Left));
        }
    }
}
