use crate::svg::{Path, Point};

/// The shape of a marker.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Shape {
    /// ●
    #[default]
    Circle,
    /// ■
    Square,
    /// ▲
    Triangle,
    /// ▼
    TriangleDown,
    /// ◆
    Diamond,
    /// ★
    Star,
    /// ×
    Cross,
    /// +
    Plus,
}

impl Shape {
    /// The corners, scaled so that all shapes look about as large as a circle of diameter `size`.
    pub(crate) fn ring(self, (x, y): Point, size: f64) -> Vec<Point> {
        let arm: &[(f64, f64)] = &[(1.2, -10.0), (1.2, 10.0), (0.29, 45.0)];
        // Corners as radius and angle from straight up, repeated around the centre.
        let (corners, repeats, turn): (&[(f64, f64)], u32, f64) = match self {
            Self::Circle => (&[(1.0, 0.0)], 24, 0.0),
            Self::Square => (&[(1.25, 0.0)], 4, 45.0),
            Self::Triangle => (&[(1.35, 0.0)], 3, 0.0),
            Self::TriangleDown => (&[(1.35, 0.0)], 3, 180.0),
            Self::Diamond => (&[(1.25, 0.0)], 4, 0.0),
            Self::Star => (&[(1.4, 0.0), (0.58, 36.0)], 5, 0.0),
            Self::Cross => (arm, 4, 45.0),
            Self::Plus => (arm, 4, 0.0),
        };
        let turns = (0..repeats).map(|index| turn + 360.0 * f64::from(index) / f64::from(repeats));
        let place = |radius: f64, degrees: f64| {
            let (sin, cos) = degrees.to_radians().sin_cos();
            (x + size / 2.0 * radius * sin, y - size / 2.0 * radius * cos)
        };
        turns
            .flat_map(|turn| {
                corners.iter().map(move |&(radius, degrees)| place(radius, turn + degrees))
            })
            .collect()
    }

    pub(crate) fn path(self, centre: Point, size: f64) -> Path {
        let mut path = Path::default();
        match self {
            Self::Circle => path.add_circle(centre, size / 2.0),
            _ => path.add(&self.ring(centre, size), true),
        }
        path
    }
}
