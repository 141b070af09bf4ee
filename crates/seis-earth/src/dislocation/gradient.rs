//! Tables 7 to 9 of Okada (1992): the derivatives along x, y and z, which are the rows of a block.

use super::corner::{CORNERS, Corner, Source};
use super::real::Real;

type Block<T> = [[T; 3]; 3];

/// The strain nn, ee, dd, ne, nd and ed, and the least clearance from an edge.
#[inline(always)]
pub(super) fn strain<T: Real>(sources: &[Source], place: [T; 3]) -> ([T; 6], T) {
    let (zero, z) = (place[0].constant(0.0), -place[2]);
    let (mut total, mut clearance) = ([zero; 6], zero + 1.0);
    for source in sources {
        let (real, image) = source.views(place);
        let own = source.clearance(&real);
        clearance = (own - clearance).if_negative(own, clearance);
        let [mut direct, mut mirrored, mut deep] = [[[zero; 3]; 3]; 3];
        let mut deep_shift = [[zero; 3]];
        for ends in CORNERS {
            let sign = ends.0 * ends.1;
            let jump = [sign * source.jump[0], sign * source.jump[1], sign * source.jump[2]];
            part_a(source, Corner::new(source, &real, ends), jump, &mut direct);
            let corner = Corner::new(source, &image, ends);
            part_a(source, corner, jump, &mut mirrored);
            part_b(source, corner, jump, &mut mirrored);
            part_c(source, corner, z, jump, &mut deep, &mut deep_shift);
        }
        let ((ss, cs), (sd, cd)) = (source.strike_sin_cos, source.dip_sin_cos);
        let mut g = [[zero; 3]; 3];
        for (axis, row) in g.iter_mut().enumerate() {
            let (mut sum, mut difference) = ([zero; 3], [zero; 3]);
            for part in 0..3 {
                let (image, real, odd) =
                    (mirrored[axis][part], direct[axis][part], deep[axis][part] * z);
                let (even, odd) = if axis == 2 {
                    (image + real, odd + deep_shift[0][part])
                } else {
                    (image - real, odd)
                };
                (sum[part], difference[part]) = (even + odd, even - odd);
            }
            *row = [sum[0], sum[1] * cd - sum[2] * sd, difference[1] * sd + difference[2] * cd];
        }
        let (xx, yy) = (g[0][0], g[1][1]);
        let (xy, xz, yz) =
            ((g[0][1] + g[1][0]) * 0.5, (g[0][2] + g[2][0]) * 0.5, (g[1][2] + g[2][1]) * 0.5);
        let turned = [
            xx * (cs * cs) + yy * (ss * ss) + xy * (2.0 * ss * cs),
            xx * (ss * ss) + yy * (cs * cs) - xy * (2.0 * ss * cs),
            g[2][2],
            (xx - yy) * (ss * cs) + xy * (ss * ss - cs * cs),
            -(xz * cs + yz * ss),
            yz * cs - xz * ss,
        ];
        for (sum, part) in total.iter_mut().zip(turned) {
            *sum = *sum + part;
        }
    }
    (total, clearance)
}

#[inline(always)]
fn add<T: Real, const ROWS: usize>(sum: &mut [[T; 3]; ROWS], weight: f64, rows: [[T; 3]; ROWS]) {
    for (sum, row) in sum.iter_mut().zip(&rows) {
        *sum = [sum[0] + row[0] * weight, sum[1] + row[1] * weight, sum[2] + row[2] * weight];
    }
}

/// E, F, G and H, and the same with primes.
#[inline(always)]
fn slopes<T: Real>(source: &Source, corner: Corner<T>) -> [[T; 4]; 2] {
    let Corner { xi, q, y, d, r1, r3, xs: [x11, x32, _], ys: [_, y32, _], .. } = corner;
    let ((sd, cd), qx, xxy, xqy) = (source.dip_sin_cos, q * x32, xi * xi * y32, xi * q * y32);
    [
        [r1 * sd - y * q * r3, d * r3 + xxy * sd, x11 * (2.0 * sd) - y * qx, d * qx + xqy * sd],
        [r1 * cd + d * q * r3, y * r3 + xxy * cd, x11 * (2.0 * cd) + d * qx, y * qx + xqy * cd],
    ]
}

/// The field in a whole space.
#[inline(always)]
#[rustfmt::skip]
fn part_a<T: Real>(source: &Source, corner: Corner<T>, jump: [f64; 3], sum: &mut Block<T>) {
    let Corner { xi, eta, q, y, d, r1, r3, xs: [x11, ..], ys: [y11, y32, _], .. } = corner;
    let ((sd, cd), a1, a2) = (source.dip_sin_cos, 0.5 - 0.5 * source.alpha, 0.5 * source.alpha);
    let [[e, f, g, h], [ez, fz, gz, hz]] = slopes(source, corner);
    let (xy, qy, dx, yx, aq) = (xi * y11, q * y11, d * x11, y * x11, q * a2);
    let (level, steep) = ((r1 * cd + qy * sd) * a1, (r1 * sd - qy * cd) * a1);
    if jump[0] != 0.0 {
        add(sum, jump[0], [
            [-qy * a1 - xi * xi * aq * y32, -xi * aq * r3, xy * a1 + xi * q * aq * y32],
            [xy * (a1 * sd) + xi * f * a2 + dx * 0.5, e * a2, level - aq * f],
            [xy * (a1 * cd) + xi * fz * a2 + yx * 0.5, ez * a2, -steep - aq * fz],
        ]);
    }
    if jump[1] != 0.0 {
        add(sum, jump[1], [
            [-xi * aq * r3, -qy * 0.5 - eta * aq * r3, r1 * a1 + q * aq * r3],
            [e * a2, dx * a1 + xy * (0.5 * sd) + eta * g * a2, yx * a1 - aq * g],
            [ez * a2, yx * a1 + xy * (0.5 * cd) + eta * gz * a2, -dx * a1 - aq * gz],
        ]);
    }
    if jump[2] != 0.0 {
        add(sum, jump[2], [
            [xi * q * aq * y32 - xy * a1, q * aq * r3 - r1 * a1, -qy * a1 - q * q * aq * y32],
            [-level - aq * f, -yx * a1 - aq * g, (dx + xy * sd) * a1 + aq * h],
            [steep - aq * fz, dx * a1 - aq * gz, (yx + xy * cd) * a1 + aq * hz],
        ]);
    }
}

/// The part that makes the field of the surface.
#[inline(always)]
#[rustfmt::skip]
fn part_b<T: Real>(source: &Source, corner: Corner<T>, jump: [f64; 3], sum: &mut Block<T>) {
    let Corner { xi, eta, q, y, d, r, r1, r3, xs: [x11, ..], ys: [y11, y32, _], .. } = corner;
    let (sd, cd) = source.dip_sin_cos;
    let [[e, f, g, h], [ez, fz, gz, hz]] = slopes(source, corner);
    let (xy, qy, over_d, over_eta) = (xi * y11, q * y11, r.constant(1.0) / (r + d), y11 * r);
    let d11 = r1 * over_d;
    let (j2, j5) = (xi * y * over_d * d11, -(d + y * y * over_d) * d11);
    // K₁, K₃, J₃ and J₆ with cos δ cancelled, through 1 − sin δ = cos² δ / (1 + sin δ).
    let (m, t) = (1.0 / (1.0 + sd), cd / (1.0 + sd));
    let w = r * t - q;
    let (k1, k3) = (xi * d11 * (r * t + y) * over_eta, d11 * (q * w * over_eta - eta));
    let j3 = xi * d11 * over_eta * (r * m + y * w * over_d);
    let j6 = d11 * (q * over_eta * (r * m - q * w * over_d) + (y + q) * (eta - q * t) * over_d * sd - y);
    let (k2, k4) = (r1 + k3 * sd, xy * cd - k1 * sd);
    let (j1, j4) = (j5 * cd - j6 * sd, j3 * sd - xy - j2 * cd);
    let s = (1.0 / source.alpha - 1.0) * sd;
    if jump[0] != 0.0 {
        add(sum, jump[0], [
            [xi * xi * q * y32 - j1 * s, xi * q * r3 - j2 * s, -xi * q * q * y32 - j3 * s],
            [(xy + j4) * s - xi * f - d * x11, (r1 + j5) * s - e, q * f - (qy - j6) * s],
            [k1 * s - xi * fz - y * x11, y * d11 * s - ez, q * fz + k2 * s],
        ]);
    }
    if jump[1] != 0.0 {
        add(sum, jump[1], [
            [xi * q * r3, eta * q * r3 + qy, -q * q * r3],
            [-e, -eta * g - xy * sd, q * g],
            [-ez, -eta * gz - xy * cd, q * gz],
        ]);
    }
    if jump[2] != 0.0 {
        add(sum, jump[2], [
            [-xi * q * q * y32, -q * q * r3, q * q * q * y32],
            [q * f, q * g, -q * h],
            [q * fz, q * gz, -q * hz],
        ]);
    }
    add(sum, s * (jump[1] * cd - jump[2] * sd), [[j4, j5, j6], [j1, j2, j3], [-k3, -xi * d11, -k4]]);
}

/// The part that is multiplied by depth. Its displacement, `shift`, enters the derivative along z.
#[inline(always)]
#[rustfmt::skip]
fn part_c<T: Real>(
    source: &Source, corner: Corner<T>, z: T, jump: [f64; 3], sum: &mut Block<T>, shift: &mut [[T; 3]; 1],
) {
    let Corner { xi, eta, q, y, d, r1, r3, r5, xs: [x11, x32, x53], ys: [y11, y32, y53], .. } = corner;
    let ((sd, cd), a, b) = (source.dip_sin_cos, source.alpha, 1.0 - source.alpha);
    let (c, h, xy, qy) = (d + z, q * cd - z, xi * y11, q * y11);
    let (z32, z53) = (r3 * sd - h * y32, r5 * (3.0 * sd) - h * y53);
    let (y0, z0) = (y11 - xi * xi * y32, z32 - xi * xi * z53);
    let (p, pz) = (r3 * cd + q * y32 * sd, r3 * sd - q * y32 * cd);
    let (zs, c5, ac) = (z * y32 + z32 + z0, c * r5 * 3.0, c * a);
    let (big_q, big_qz) = (c5 * d - zs * sd, c5 * y - zs * cd + q * y32);
    let (cq5, cd3, yy0) = (c5 * q, (c + d) * r3, y * r3 - y0 * cd);
    let (steep, level) = (cd3 * sd - y * cq5, cd3 * cd + d * cq5);
    let (across, bend) = (ac * (x11 - q * q * x32), (c * r3 - q * cq5) * a);
    let (eqx, qqx, qs, qc) = (eta * q * x53, q * q * x53, q * (2.0 * sd), q * (2.0 * cd));
    let (v1, v2) = (ac * ((d + qc) * x32 - y * eqx), ac * ((y + qs) * x32 - y * qqx));
    let (v3, v4) = (ac * ((y - qs) * x32 + d * eqx), ac * ((d - qc) * x32 - d * qqx));
    if jump[0] != 0.0 {
        add(shift, jump[0], [[
            xy * (b * cd) - xi * q * z32 * a,
            (r1 * cd + y11 * qs) * b - ac * q * r3,
            qy * (b * cd) - (c * eta * r3 - z * y11 + xi * xi * z32) * a,
        ]]);
        add(sum, jump[0], [
            [y0 * (b * cd) - q * z0 * a,
             xi * (cq5 * a - (r3 * cd + y32 * qs) * b),
             xi * ((c5 * eta - zs) * a - q * y32 * (b * cd))],
            [-xi * (p * (b * cd) + big_q * a),
             (d * r3 - y0 * sd) * (2.0 * b * sd) - y * r3 * cd - (steep - eta * r3) * a,
             yy0 * sd - q * r3 * b + (level - (y0 * cd + q * z0) * sd) * a],
            [xi * (pz * (b * cd) - big_qz * a),
             yy0 * (2.0 * b * sd) + d * r3 * cd - level * a,
             yy0 * cd - (steep - y0 * (sd * sd) + q * z0 * cd) * a],
        ]);
    }
    if jump[1] != 0.0 {
        add(shift, jump[1], [[
            r1 * (b * cd) - qy * sd - ac * q * r3,
            y * x11 * b - ac * eta * q * x32,
            -d * x11 - xy * sd - across,
        ]]);
        add(sum, jump[1], [
            [xi * (cq5 * a - r3 * (b * cd) + q * y32 * sd), eta * cq5 * a - y * r3 * b, d * r3 - y0 * sd + bend],
            [y0 * (sd * sd) - eta * r3 * b - steep * a, (x11 - y * y * x32) * b - v1, xi * p * sd + y * d * x32 + v2],
            [y0 * (sd * cd) - q * r3 - level * a, y * d * x32 * b - v3, x11 - xi * pz * sd - d * d * x32 - v4],
        ]);
    }
    if jump[2] != 0.0 {
        add(shift, jump[2], [[
            -(r1 * sd + qy * cd) * b - (z * y11 - q * q * z32) * a,
            xy * (2.0 * b * sd) + d * x11 - across,
            (y * x11 + xy * cd) * b + q * (c * eta * x32 + xi * z32) * a,
        ]]);
        add(sum, jump[2], [
            [xi * (r3 * (b * sd) + q * y32 * cd + (c5 * eta - z32 * 2.0 - z0) * a),
             y0 * (2.0 * b * sd) - d * r3 + bend,
             -yy0 * b - (eta * cq5 - q * z0) * a],
            [(q * r3 + y0 * (sd * cd)) * b + (z * r3 * cd + d * cq5 - q * z0 * sd) * a,
             v2 - xi * p * (2.0 * b * sd) - y * d * x32,
             v1 + xi * big_q * a - (xi * p * cd - x11 + y * y * x32) * b],
            [y0 * (cd * cd) - eta * r3 - (z * r3 * sd - y * cq5 - y0 * (sd * sd) + q * z0 * cd) * a,
             xi * pz * (2.0 * b * sd) - x11 + d * d * x32 - v4,
             (xi * pz * cd + y * d * x32) * b + v3 + xi * big_qz * a],
        ]);
    }
}
