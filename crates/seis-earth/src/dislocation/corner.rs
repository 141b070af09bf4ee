//! Okada's coordinates: x along the strike, y to its left and z up, and the terms of one corner.

use std::f64::consts::TAU;

use nalgebra::Vector3;

use super::Dislocation;
use super::real::Real;

/// A point within this share of a fault's shorter side from an edge is on that edge.
const EDGE_SHARE: f64 = 1e-6;

/// The ends along strike and up dip. Their product is the corner's sign in Chinnery's sum.
pub(super) const CORNERS: [(f64, f64); 4] = [(-1.0, -1.0), (-1.0, 1.0), (1.0, -1.0), (1.0, 1.0)];

pub(super) struct Source {
    centre: Vector3<f64>,
    half_length: f64,
    half_width: f64,
    pub(super) strike_sin_cos: (f64, f64),
    pub(super) dip_sin_cos: (f64, f64),
    /// (λ + μ) / (λ + 2μ).
    pub(super) alpha: f64,
    /// The jump over 2π.
    pub(super) jump: [f64; 3],
}

impl Source {
    pub(super) fn new(fault: &Dislocation, alpha: f64) -> Self {
        Self {
            centre: fault.centre.0,
            half_length: 0.5 * fault.length.as_m(),
            half_width: 0.5 * fault.width.as_m(),
            strike_sin_cos: fault.plane.strike().sin_cos(),
            dip_sin_cos: fault.plane.dip().sin_cos(),
            alpha,
            jump: fault.jump_m.map(|part| part / TAU),
        }
    }

    /// A place as seen from the fault, and from its image above the surface.
    #[inline(always)]
    pub(super) fn views<T: Real>(&self, [north, east, depth]: [T; 3]) -> (View<T>, View<T>) {
        let ((ss, cs), (sd, cd)) = (self.strike_sin_cos, self.dip_sin_cos);
        let (north, east) = (north - self.centre.x, east - self.centre.y);
        let (x, y) = (north * cs + east * ss, north * ss - east * cs);
        let (near, far) = (-depth + self.centre.z, depth + self.centre.z);
        let (p, one) = (y * cd + near * sd, x.constant(1.0));
        let x_side = x.if_negative(-one, one);
        (
            View { x, p, q: y * sd - near * cd, x_side, p_side: p.if_negative(-one, one) },
            View { x, p: y * cd + far * sd, q: y * sd - far * cd, x_side, p_side: one },
        )
    }

    /// Zero or less on an edge.
    #[inline(always)]
    pub(super) fn clearance<T: Real>(&self, view: &View<T>) -> T {
        let (along, up) = (view.x.size() - self.half_length, view.p.size() - self.half_width);
        let outside = (along - up).if_negative(up, along);
        outside.size() + view.q.size() - 2.0 * EDGE_SHARE * self.half_length.min(self.half_width)
    }
}

/// Along the strike, up the dip and across the plane, from its centre.
///
/// The terms in 1 / (R + ξ) are infinite on the line that continues an edge. Mirroring ξ changes
/// them only by a part that is the same at both ends and leaves the sum, so each side of the fault
/// uses the form that is finite there. The same holds for η, whose line the image never meets.
pub(super) struct View<T> {
    x: T,
    p: T,
    q: T,
    pub(super) x_side: T,
    pub(super) p_side: T,
}

/// The paper's symbols, with `y` and `d` for ỹ and d̃, and `rN` for 1 / Rᴺ.
#[derive(Clone, Copy)]
pub(super) struct Corner<T> {
    pub(super) xi: T,
    pub(super) eta: T,
    pub(super) q: T,
    pub(super) y: T,
    pub(super) d: T,
    pub(super) r: T,
    pub(super) r1: T,
    pub(super) r3: T,
    pub(super) r5: T,
    /// X₁₁, X₃₂ and X₅₃.
    pub(super) xs: [T; 3],
    /// Y₁₁, Y₃₂ and Y₅₃.
    pub(super) ys: [T; 3],
}

impl<T: Real> Corner<T> {
    #[inline(always)]
    pub(super) fn new(source: &Source, view: &View<T>, (along, up): (f64, f64)) -> Self {
        let (sd, cd) = source.dip_sin_cos;
        let (xi, eta, q) =
            (view.x - along * source.half_length, view.p - up * source.half_width, view.q);
        let (off_xi, off_eta) = (eta * eta + q * q, xi * xi + q * q);
        let r = (xi * xi + off_xi).root();
        let (s_xi, s_eta, one) = (xi * view.x_side, eta * view.p_side, r.constant(1.0));
        // R + ξ = (η² + q²) / (R − ξ) loses no digits where ξ is negative.
        let (far_xi, far_eta) = (r + xi.size(), r + eta.size());
        let (under_xi, under_eta) =
            (s_xi.if_negative(off_xi, far_xi), s_eta.if_negative(off_eta, far_eta));
        let all = one / (r * under_xi * under_eta);
        let r1 = all * under_xi * under_eta;
        let x11 = all * under_eta * s_xi.if_negative(far_xi, one);
        let y11 = all * under_xi * s_eta.if_negative(far_eta, one);
        let r3 = r1 * r1 * r1;
        Self {
            xi,
            eta,
            q,
            y: eta * cd + q * sd,
            d: eta * sd - q * cd,
            r,
            r1,
            r3,
            r5: r3 * r1 * r1,
            xs: family(x11, s_xi * r1, view.x_side),
            ys: family(y11, s_eta * r1, view.p_side),
        }
    }
}

#[inline(always)]
fn family<T: Real>(first: T, cosine: T, side: T) -> [T; 3] {
    let signed = first * side;
    [
        signed,
        signed * first * (cosine + 2.0),
        signed * first * first * ((cosine * 3.0 + 9.0) * cosine + 8.0),
    ]
}
