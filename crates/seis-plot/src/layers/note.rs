use super::{Draw, Extent};
use crate::canvas::Canvas;
use crate::svg::Point;
use crate::text::{self, Font, TICK};
use crate::{Align, Color};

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
