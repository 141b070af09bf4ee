//! Embedded images, for layers too dense to be written as shapes.

use base64::Engine;

use crate::color::Shading;
use crate::svg::{Point, Rect, Svg};

/// Image pixels per figure pixel: 288 dots an inch.
pub(crate) const DENSITY: f64 = 3.0;

/// Indices into a palette of 256 colours, of which the first is clear.
pub(crate) struct Raster {
    rect: Rect,
    pub(crate) columns: usize,
    pub(crate) rows: usize,
    pub(crate) cells: Vec<u8>,
}

impl Raster {
    pub(crate) fn new(rect: Rect, density: f64) -> Self {
        let [columns, rows] =
            [rect.width(), rect.height()].map(|side| ((side * density) as usize).clamp(1, 4000));
        Self { rect, columns, rows, cells: vec![0; columns * rows] }
    }

    /// The figure's pixel at the centre of a cell.
    pub(crate) fn centre(&self, column: usize, row: usize) -> Point {
        (
            self.rect.left + self.rect.width() * (column as f64 + 0.5) / self.columns as f64,
            self.rect.top + self.rect.height() * (row as f64 + 0.5) / self.rows as f64,
        )
    }

    pub(crate) fn cell_at(&self, (x, y): Point) -> (isize, isize) {
        (
            ((x - self.rect.left) / self.rect.width() * self.columns as f64).floor() as isize,
            ((y - self.rect.top) / self.rect.height() * self.rows as f64).floor() as isize,
        )
    }

    /// `color` gives red, green, blue and opacity for each index from 1.
    pub(crate) fn draw(&self, svg: &mut Svg, color: impl Fn(u8) -> ([u8; 3], f64)) {
        let palette: Vec<([u8; 3], f64)> =
            std::iter::once(([255; 3], 0.0)).chain((1..=255).map(color)).collect();
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.columns as u32, self.rows as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_filter(png::Filter::NoFilter);
        encoder.set_palette(palette.iter().flat_map(|entry| entry.0).collect::<Vec<u8>>());
        encoder.set_trns(
            palette.iter().map(|entry| (255.0 * entry.1).round() as u8).collect::<Vec<u8>>(),
        );
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&self.cells))
            .expect("the cells match the size, and memory takes any write");
        let data = base64::engine::general_purpose::STANDARD.encode(bytes);
        svg.0 += &format!(
            "<image {} preserveAspectRatio=\"none\" href=\"data:image/png;base64,{data}\"/>\n",
            self.rect.attributes()
        );
    }
}

impl Shading {
    /// The palette index of a value; 0 if it has no colour.
    pub(crate) fn index(&self, value: f64) -> u8 {
        let fraction = self.fraction(value);
        if fraction.is_finite() { 1 + (254.0 * fraction.clamp(0.0, 1.0)).round() as u8 } else { 0 }
    }

    pub(crate) fn indexed(&self, index: u8) -> [u8; 3] {
        self.at(f64::from(index - 1) / 254.0).0
    }
}
