//! Table 6 of Okada (1992). Rows are strike slip, dip slip and opening.

use nalgebra::{Matrix3, Vector3};

use super::corner::{CORNERS, Corner, Source, View};

/// Below this cosine of the dip, rounding in I₃ and I₄ outgrows the error of their limits.
const VERTICAL: f64 = 1e-5;

type Table = [[f64; 3]; 3];

pub(super) fn at(source: &Source, place: Vector3<f64>) -> Option<Vector3<f64>> {
    let (real, image) = source.views(place.into());
    let ((ss, cs), (sd, cd), z) = (source.strike_sin_cos, source.dip_sin_cos, -place.z);
    let weighted = |table: Table| Matrix3::from(table) * Vector3::from(source.jump);
    let (mut even, mut odd) = (Vector3::zeros(), Vector3::zeros());
    for ends in CORNERS {
        let (near, far) = (Corner::new(source, &real, ends), Corner::new(source, &image, ends));
        let whole_space =
            weighted(part_a(source, &image, far)) - weighted(part_a(source, &real, near));
        even += (whole_space + weighted(part_b(source, far))) * (ends.0 * ends.1);
        odd += weighted(part_c(source, far, z)) * (z * ends.0 * ends.1);
    }
    let (sum, difference) = (even + odd, even - odd);
    let (left, up) = (sum.y * cd - sum.z * sd, difference.y * sd + difference.z * cd);
    let moved = Vector3::new(sum.x * cs + left * ss, sum.x * ss - left * cs, -up);
    (source.clearance(&real) > 0.0 && moved.sum().is_finite()).then_some(moved)
}

fn theta(Corner { xi, eta, q, r, .. }: Corner<f64>) -> f64 {
    if q == 0.0 { 0.0 } else { (xi * eta / (q * r)).atan() }
}

fn part_a(source: &Source, view: &View<f64>, corner: Corner<f64>) -> Table {
    let Corner { xi, eta, q, r, r1, xs: [x11, ..], ys: [y11, ..], .. } = corner;
    let (a1, a2, half) = (0.5 - 0.5 * source.alpha, 0.5 * source.alpha, 0.5 * theta(corner));
    let log_xi = -view.x_side * (x11.abs() * r).ln();
    let log_eta = -view.p_side * (y11.abs() * r).ln();
    let (qx, qy) = (a2 * q * x11, a2 * q * y11);
    [
        [half + xi * qy, a2 * q * r1, a1 * log_eta - q * qy],
        [a2 * q * r1, half + eta * qx, a1 * log_xi - q * qx],
        [-a1 * log_eta - q * qy, -a1 * log_xi - q * qx, half - eta * qx - xi * qy],
    ]
}

fn part_b(source: &Source, corner: Corner<f64>) -> Table {
    let Corner { xi, eta, q, y, d, r, r1, xs: [x11, ..], ys: [y11, ..], .. } = corner;
    let ((sd, cd), rd, log_eta) = (source.dip_sin_cos, r + d, -(y11 * r).ln());
    let (i3, i4) = if cd < VERTICAL {
        (0.5 * (eta / rd + y * q / (rd * rd) - log_eta), 0.5 * xi * y / (rd * rd))
    } else {
        let x = xi.hypot(q);
        let tangent = (eta * (x + q * cd) + x * (r + x) * sd) / (xi * (r + x) * cd);
        let i4 = if xi == 0.0 { 0.0 } else { xi / rd * sd * cd + 2.0 * tangent.atan() };
        ((y * cd / rd - log_eta + sd * rd.ln()) / (cd * cd), i4 / (cd * cd))
    };
    let (i1, i2) = (-xi / rd * cd - i4 * sd, rd.ln() + i3 * sd);
    let (s, theta, qx, qy) = ((1.0 / source.alpha - 1.0) * sd, theta(corner), q * x11, q * y11);
    let (sc, ss) = (s * cd, s * sd);
    [
        [-xi * qy - theta - s * i1, -q * r1 + s * y / rd, q * qy - s * i2],
        [-q * r1 + sc * i3, -eta * qx - theta - sc * xi / rd, q * qx + sc * i4],
        [q * qy - ss * i3, q * qx + ss * xi / rd, eta * qx + xi * qy - theta - ss * i4],
    ]
}

fn part_c(source: &Source, corner: Corner<f64>, z: f64) -> Table {
    let Corner { xi, eta, q, y, d, r1, r3, xs: [x11, x32, _], ys: [y11, y32, _], .. } = corner;
    let ((sd, cd), a, b, c) = (source.dip_sin_cos, source.alpha, 1.0 - source.alpha, d + z);
    let (z32, xy, qy) = (sd * r3 - (q * cd - z) * y32, xi * y11, q * y11);
    [
        [
            b * xy * cd - a * xi * q * z32,
            b * (cd * r1 + 2.0 * qy * sd) - a * c * q * r3,
            b * qy * cd - a * (c * eta * r3 - z * y11 + xi * xi * z32),
        ],
        [
            b * cd * r1 - qy * sd - a * c * q * r3,
            b * y * x11 - a * c * eta * q * x32,
            -d * x11 - xy * sd - a * c * (x11 - q * q * x32),
        ],
        [
            -b * (sd * r1 + qy * cd) - a * (z * y11 - q * q * z32),
            2.0 * b * xy * sd + d * x11 - a * c * (x11 - q * q * x32),
            b * (y * x11 + xy * cd) + a * q * (c * eta * x32 + xi * z32),
        ],
    ]
}
