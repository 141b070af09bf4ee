use super::{Draw, Extent};
use crate::axis::Scale;
use crate::axis::ticks::signed;
use crate::canvas::{Canvas, WASH};
use crate::color::Shading;
use crate::raster::{DENSITY, Raster};
use crate::svg::{Paint, Rect};
use crate::text::{self, Font, TICK};
use crate::{Align, Color, ColorScale, Grid};

/// More cells than this become an image.
const MOST_SHAPES: usize = 625;

/// A grid as coloured cells, each centred on its coordinates.
#[derive(Debug, Clone)]
pub struct HeatMap {
    grid: Grid,
    scale: ColorScale,
    is_smooth: bool,
    decimals: Option<usize>,
}

impl HeatMap {
    /// Colours the cells of `grid` by `scale`.
    pub fn new(grid: Grid, scale: ColorScale) -> Self {
        Self { grid, scale, is_smooth: false, decimals: None }
    }

    /// Interpolates linearly between the cells' centres.
    pub fn smooth(self) -> Self {
        Self { is_smooth: true, ..self }
    }

    /// Prints each value in its cell, if the cells are large enough to read it in.
    pub fn with_values(self, decimals: usize) -> Self {
        Self { decimals: Some(decimals.min(9)), ..self }
    }

    fn cells(&self, xs: &[f64], ys: &[f64]) -> Vec<(Rect, f64)> {
        let cell = |(index, &value): (usize, &f64)| {
            let (column, row) = (index % self.grid.xs.len(), index / self.grid.xs.len());
            (Rect::between((xs[column], ys[row]), (xs[column + 1], ys[row + 1])), value)
        };
        self.grid.values.iter().enumerate().map(cell).collect()
    }

    fn draw_image(&self, canvas: &mut Canvas, xs: &[f64], ys: &[f64], shading: &Shading) {
        let mut raster =
            Raster::new(canvas.rect, if self.is_smooth { DENSITY / 2.0 } else { DENSITY });
        let columns: Vec<_> =
            (0..raster.columns).map(|column| locate(xs, raster.centre(column, 0).0)).collect();
        for row in 0..raster.rows {
            let Some((j, next_j, down)) = locate(ys, raster.centre(0, row).1) else { continue };
            for (column, place) in columns.iter().enumerate() {
                let Some((i, next_i, right)) = *place else { continue };
                let mut value = self.grid.at(i, j);
                if self.is_smooth {
                    let along = |j: usize| {
                        self.grid.at(i, j) * (1.0 - right) + self.grid.at(next_i, j) * right
                    };
                    value = Some(along(j) * (1.0 - down) + along(next_j) * down)
                        .filter(|mix| mix.is_finite())
                        .unwrap_or(value);
                }
                raster.cells[row * raster.columns + column] = shading.index(value);
            }
        }
        raster.draw(&mut canvas.svg, |index| (shading.indexed(index), 1.0));
    }
}

/// The bounds of the cells around `centres`. `single` is the width of a lone cell.
fn edges(centres: &[f64], single: f64) -> Vec<f64> {
    match *centres {
        [] => Vec::new(),
        [only] => vec![only - single / 2.0, only + single / 2.0],
        [first, second, ..] => {
            let (before, last) = (centres[centres.len() - 2], centres[centres.len() - 1]);
            let inner = centres.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0);
            std::iter::once(1.5 * first - 0.5 * second)
                .chain(inner)
                .chain([1.5 * last - 0.5 * before])
                .collect()
        }
    }
}

fn pixel_edges(scale: &Scale, centres: &[f64]) -> Vec<f64> {
    let pixels: Vec<f64> = centres.iter().map(|&centre| scale.pixel(centre)).collect();
    edges(&pixels, scale.length() / scale.span.size())
}

/// The cell that holds `pixel`, its nearest neighbour, and the neighbour's share in a blend.
fn locate(edges: &[f64], pixel: f64) -> Option<(usize, usize, f64)> {
    let sign = (edges.last()? - edges[0]).signum();
    let last = edges.len() - 2;
    let cell = edges
        .partition_point(|edge| sign * edge <= sign * pixel)
        .checked_sub(1)
        .filter(|&cell| cell <= last)?;
    let offset = (pixel - edges[cell]) / (edges[cell + 1] - edges[cell]) - 0.5;
    Some((
        cell,
        if offset < 0.0 { cell.saturating_sub(1) } else { last.min(cell + 1) },
        offset.abs(),
    ))
}

impl Draw for HeatMap {
    fn extend(&self, extent: &mut dyn Extent) {
        edges(&self.grid.xs, 1.0).into_iter().for_each(|x| extent.tight(x, f64::NAN));
        edges(&self.grid.ys, 1.0).into_iter().for_each(|y| extent.tight(f64::NAN, y));
    }

    fn draw(&self, canvas: &mut Canvas, _: Color) {
        let (xs, ys) =
            (pixel_edges(&canvas.x, &self.grid.xs), pixel_edges(&canvas.y, &self.grid.ys));
        if self.grid.values.is_empty() {
            return;
        }
        let shading = self.scale.fit(&self.grid.values);
        canvas.cover(Rect::between((xs[0], ys[0]), (xs[xs.len() - 1], ys[ys.len() - 1])), WASH);
        if self.is_smooth || self.grid.values.len() > MOST_SHAPES {
            return self.draw_image(canvas, &xs, &ys, &shading);
        }
        let cells = self.cells(&xs, &ys);
        canvas.svg.0 += "<g shape-rendering=\"crispEdges\">\n";
        for &(rect, value) in &cells {
            shading
                .color(value)
                .into_iter()
                .for_each(|color| canvas.svg.rect(rect, Paint::fill(color)));
        }
        canvas.svg.0 += "</g>\n";

        let Some(decimals) = self.decimals else { return };
        let printed = |value: f64| {
            let digits = format!("{:.decimals$}", value.abs());
            if value < 0.0 && digits.contains(|digit| ('1'..='9').contains(&digit)) {
                signed(format!("-{digits}"))
            } else {
                digits
            }
        };
        let largest = |&(rect, value): &(Rect, f64)| {
            ((rect.width() - 3.0) / text::width(&printed(value), 1.0)).min(rect.height() / 1.3)
        };
        let size = cells.iter().filter(|cell| cell.1.is_finite()).map(largest).fold(TICK, f64::min);
        for (rect, value) in cells.into_iter().filter(|_| size >= 6.0) {
            if let Some(color) = shading.color(value) {
                canvas.write(
                    rect.centre(),
                    &printed(value),
                    Font { color: color.contrast(), ..Font::new(size, Align::Centre) },
                );
            }
        }
    }

    fn shading(&self) -> Option<Shading> {
        Some(self.scale.fit(&self.grid.values))
    }

    fn fills_panel(&self) -> bool {
        true
    }
}
