use std::collections::HashMap;

use super::{Draw, Extent};
use crate::canvas::{Canvas, SPOT, crossings};
use crate::color::Shading;
use crate::legend::Symbol;
use crate::raster::{DENSITY, Raster};
use crate::style::{Style, setters};
use crate::svg::{Paint, Point, Rect};
use crate::{Color, ColorScale, Shape};

/// More markers than this in one layer become an image.
const MOST_SHAPES: usize = 3000;
const LARGEST: f64 = 200.0;

/// A marker at each point, later ones on top.
///
/// More than 3000 are drawn as one embedded image, without outlines. With no points and a label,
/// it is just an entry of the legend, as for a key to sizes.
#[derive(Debug, Clone)]
pub struct Markers {
    points: Vec<Point>,
    shape: Shape,
    size: f64,
    sizes: Vec<f64>,
    values: Option<(Vec<f64>, ColorScale)>,
    style: Style,
}

setters!(Markers, filled);

impl Markers {
    /// Circles 6 pixels across, at `(x, y)` points.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let points = points.into_iter().collect();
        Self {
            points,
            shape: Shape::Circle,
            size: 6.0,
            sizes: Vec::new(),
            values: None,
            style: Style::default(),
        }
    }

    /// Sets the shape.
    pub fn shape(self, shape: Shape) -> Self {
        Self { shape, ..self }
    }

    /// Sets the diameter, in pixels.
    pub fn size(self, pixels: f64) -> Self {
        Self { size: pixels, ..self }
    }

    /// Sets each point's own diameter, in pixels.
    pub fn sizes(self, pixels: impl IntoIterator<Item = f64>) -> Self {
        Self { sizes: pixels.into_iter().take(self.points.len()).collect(), ..self }
    }

    /// Colours each point by its value. One without a value is grey.
    pub fn colored_by(self, values: impl IntoIterator<Item = f64>, scale: ColorScale) -> Self {
        Self { values: Some((values.into_iter().take(self.points.len()).collect(), scale)), ..self }
    }

    fn size_of(&self, index: usize) -> f64 {
        let size =
            self.sizes.get(index).copied().filter(|size| !size.is_nan()).unwrap_or(self.size);
        if size > 0.0 { size.min(LARGEST) } else { 0.0 }
    }

    fn value_of(&self, index: usize) -> f64 {
        self.values.as_ref().and_then(|(values, _)| values.get(index).copied()).unwrap_or(f64::NAN)
    }

    fn draw_image(&self, canvas: &mut Canvas, shown: &[(usize, Point)], paint: Paint) {
        let density = DENSITY - 1.0;
        let (mut raster, shading) = (Raster::new(canvas.rect, density), self.shading());
        let mut stamps: HashMap<u32, Vec<(isize, isize)>> = HashMap::new();
        for &(index, centre) in shown {
            let across = (self.size_of(index) * density).round().max(1.0);
            let stamp = stamps.entry(across as u32).or_insert_with(|| self.stamp(across, density));
            let (column, row) = raster.cell_at(centre);
            // The last index is kept for points without a value.
            let shade = shading.as_ref().map(|shading| match shading.index(self.value_of(index)) {
                0 => 255,
                shade => shade.min(254),
            });
            for (right, down) in stamp.iter() {
                let (column, row) = ((column + right) as usize, (row + down) as usize);
                if column < raster.columns && row < raster.rows {
                    let cell = &mut raster.cells[row * raster.columns + column];
                    // With one colour, the index counts the markers that overlap.
                    *cell = shade.unwrap_or(if paint.opacity < 1.0 {
                        cell.saturating_add(1)
                    } else {
                        1
                    });
                }
            }
        }
        let color = paint.fill.or(paint.stroke).unwrap_or(Color::BLACK);
        raster.draw(&mut canvas.svg, |index| match &shading {
            Some(_) if index == 255 => (Color::GREY.0, paint.opacity),
            Some(shading) => (shading.indexed(index), paint.opacity),
            None => (color.0, 1.0 - (1.0 - paint.opacity.min(1.0)).powi(index.into())),
        });
    }

    /// The cells around its centre that a marker covers.
    fn stamp(&self, across: f64, line_width: f64) -> Vec<(isize, isize)> {
        let hole = if self.style.is_hollow { (across - 2.0 * line_width).max(0.0) } else { 0.0 };
        let [outer, inner] = [across + 0.2, hole].map(|size| self.shape.ring((0.0, 0.0), size));
        let reach = across as isize;
        let row = |down: isize| {
            let sides = [crossings(&outer, down as f64), crossings(&inner, down as f64)].concat();
            let is_inside = move |right: &isize| {
                sides.iter().filter(|&&side| side < *right as f64).count() % 2 == 1
            };
            (-reach..=reach).filter(is_inside).map(move |right| (right, down))
        };
        (-reach..=reach).flat_map(row).collect()
    }
}

impl Draw for Markers {
    fn extend(&self, extent: &mut dyn Extent) {
        self.points.iter().for_each(|&(x, y)| extent.loose(x, y));
    }

    fn draw(&self, canvas: &mut Canvas, color: Color) {
        let (paint, near) = (self.style.fill(color, 1.0), canvas.rect.grown(self.overhang()));
        let pixels = self.points.iter().map(|&point| canvas.pixel(point));
        let shown: Vec<(usize, Point)> =
            pixels.enumerate().filter(|&(_, pixel)| near.contains(pixel)).collect();
        for &(index, centre) in &shown {
            canvas.cover(Rect::around(centre, self.size_of(index), self.size_of(index)), SPOT);
        }
        if shown.len() > MOST_SHAPES {
            return self.draw_image(canvas, &shown, paint);
        }
        let shading = self.shading();
        for (index, centre) in shown {
            let paint = match shading
                .as_ref()
                .map(|shading| shading.color(self.value_of(index)).unwrap_or(Color::GREY))
            {
                Some(color) if self.style.is_hollow => Paint { stroke: Some(color), ..paint },
                Some(color) => Paint { fill: Some(color), ..paint },
                None => paint,
            };
            canvas.svg.path(&self.shape.path(centre, self.size_of(index)), paint);
        }
    }

    fn key(&self, color: Color) -> Option<(&Style, Symbol)> {
        let color = if self.values.is_some() { Color::GREY } else { color };
        let paint = self.style.fill(color, 1.0);
        let size = self.size_of(usize::MAX).clamp(2.0, 24.0);
        Some((
            &self.style,
            Symbol::Marker(self.shape, size, Paint { opacity: paint.opacity.max(0.5), ..paint }),
        ))
    }

    fn shading(&self) -> Option<Shading> {
        self.values.as_ref().map(|(values, scale)| scale.fit(values))
    }

    fn overhang(&self) -> f64 {
        0.7 * (0..self.points.len()).map(|index| self.size_of(index)).fold(0.0, f64::max)
    }
}
