//! The focal sphere on a page.

use std::f64::consts::PI;

use seis_core::{Angle, Mechanism};
use seis_plot::{Color, Glyph};
use serde::{Deserialize, Serialize};

const BREAK: (f64, f64) = (f64::NAN, f64::NAN);

/// How a hemisphere is flattened.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Projection {
    /// Lambert's, as on a Schmidt net.
    #[default]
    EqualArea,
    /// As on a Wulff net.
    Stereographic,
}

/// A hemisphere, and how it is flattened onto the unit disc.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct View {
    projection: Projection,
    /// Right, up and away from the viewer, in north-east-down axes.
    axes: [[f64; 3]; 3],
}

impl View {
    /// The lower hemisphere from above, with north up.
    pub const fn lower(projection: Projection) -> Self {
        Self { projection, axes: [[0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]] }
    }

    /// The far hemisphere, in a vertical section whose right points towards `azimuth`.
    pub fn section(azimuth: Angle, projection: Projection) -> Self {
        let (east, north) = azimuth.sin_cos();
        Self { projection, axes: [[north, east, 0.0], [0.0, 0.0, -1.0], [east, -north, 0.0]] }
    }

    /// Where the line along a unit vector in north-east-down axes meets the hemisphere.
    pub fn place(&self, line: impl Into<[f64; 3]>) -> (f64, f64) {
        let seen = self.seen(line.into());
        self.flat(if seen[2] < 0.0 { seen.map(|part| -part) } else { seen })
    }

    fn seen(&self, [north, east, down]: [f64; 3]) -> [f64; 3] {
        self.axes.map(|axis| axis[0] * north + axis[1] * east + axis[2] * down)
    }

    fn flat(&self, [right, up, away]: [f64; 3]) -> (f64, f64) {
        let divisor =
            if self.projection == Projection::EqualArea { (1.0 + away).sqrt() } else { 1.0 + away };
        (right / divisor, up / divisor)
    }

    /// The trace of the plane with this normal, and the rim that closes it on the normal's side.
    fn half(&self, normal: [f64; 3], steps: usize) -> [Vec<(f64, f64)>; 2] {
        let [right, up, away] = self.seen(normal);
        let (y, x) = up.atan2(right).sin_cos();
        let arc = |outwards: f64, depth: f64| {
            let angles = (0..=steps).map(|step| (PI * step as f64 / steps as f64).sin_cos());
            angles
                .map(|(sin, cos)| {
                    self.flat([
                        sin * outwards * x - cos * y,
                        sin * outwards * y + cos * x,
                        sin * depth,
                    ])
                })
                .collect::<Vec<_>>()
        };
        [arc(-away, right.hypot(up)), arc(1.0, 0.0).into_iter().rev().collect()]
    }

    pub(super) fn planes(&self, mechanism: Mechanism, steps: usize) -> Vec<(f64, f64)> {
        let trace = |normal: [f64; 3]| {
            self.half(normal, steps).into_iter().take(1).flatten().chain([BREAK])
        };
        trace(mechanism.plane().normal().into()).chain(trace(mechanism.slip().into())).collect()
    }

    /// Two rings, of which just one covers each compression.
    pub(super) fn compressions(&self, mechanism: Mechanism, steps: usize) -> Vec<(f64, f64)> {
        let ring = |normal: [f64; 3]| self.half(normal, steps).into_iter().flatten().chain([BREAK]);
        ring(mechanism.plane().normal().into()).chain(ring((-mechanism.slip()).into())).collect()
    }
}

/// A beachball `size` pixels across at a point of any panel, with its compressions in `color`.
pub fn beachball(
    mechanism: Mechanism,
    view: View,
    point: (f64, f64),
    size: f64,
    color: Color,
) -> Glyph {
    let steps = (size as usize).clamp(16, 90);
    Glyph::new(point, size)
        .disc(Color::WHITE)
        .polygon(view.compressions(mechanism, steps), color)
        .rim(Color::BLACK, 0.8)
}
