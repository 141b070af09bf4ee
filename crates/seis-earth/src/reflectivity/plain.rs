//! The surface motion for one wavenumber at one frequency, written as the theory reads.
//!
//! With z down and motion ∝ exp(ikx), the displacements along, down and across are iV, U and iW,
//! and the tractions on a level plane iS, P and iT.

use nalgebra::{Matrix2, Matrix4, Vector2, Vector4};
use seis_core::Complex;

use super::kernel::Responses;
use super::layers::{Medium, Stack};

type C = Complex<f64>;

/// The waves of one layer. Rows are motion and then traction; columns go down and then up.
struct Basis {
    waves: Matrix4<C>,
    /// The decay of each kind of wave across the layer.
    crossing: Matrix2<C>,
}

fn vertical_wavenumbers(k: f64, medium: &Medium) -> [C; 2] {
    [medium.p_wavenumber_squared, medium.s_wavenumber_squared]
        .map(|squared| (k * k - squared).sqrt())
}

/// (V, U, S, P) for P and S waves.
fn p_sv(k: f64, medium: &Medium) -> Basis {
    let ([a, b], mu) = (vertical_wavenumbers(k, medium), medium.rigidity);
    let gamma = mu * (2.0 * k * k - medium.s_wavenumber_squared);
    let p = |a: C| Vector4::new(k.into(), -a, -2.0 * mu * k * a, gamma);
    let s = |b: C| Vector4::new(-b, k.into(), gamma, -2.0 * mu * k * b);
    Basis {
        waves: Matrix4::from_columns(&[p(a), s(b), p(-a), s(-b)]),
        crossing: Matrix2::from_diagonal(
            &Vector2::new(a, b).map(|root| (-root * medium.thickness).exp()),
        ),
    }
}

/// (W, W, T, T): two copies of the SH wave, so that it can share the recursion.
fn sh(k: f64, medium: &Medium) -> Basis {
    let [_, b] = vertical_wavenumbers(k, medium);
    let pair = Matrix2::new(1.0.into(), 1.0.into(), -medium.rigidity * b, medium.rigidity * b);
    Basis {
        waves: pair.kronecker(&Matrix2::identity()),
        crossing: Matrix2::identity() * (-b * medium.thickness).exp(),
    }
}

fn block(matrix: &Matrix4<C>, row: usize, column: usize) -> Matrix2<C> {
    matrix.fixed_view::<2, 2>(2 * row, 2 * column).into()
}

fn inverse(matrix: Matrix2<C>) -> Matrix2<C> {
    matrix.try_inverse().unwrap_or_else(|| Matrix2::repeat(f64::NAN.into()))
}

/// The waves of `basis` that make up each column of `field`.
fn decomposed(basis: &Basis, field: Matrix4<C>) -> Matrix4<C> {
    basis.waves.lu().solve(&field).unwrap_or_else(|| Matrix4::repeat(f64::NAN.into()))
}

/// The surface motion from each column of `jumps`, the field just below the source less that above.
fn surface_motion(
    stack: &Stack<Medium>,
    basis: impl Fn(&Medium) -> Basis,
    jumps: Matrix4<C>,
) -> [[C; 2]; 4] {
    let [above, below] =
        [&stack.above, &stack.below].map(|side| side.iter().map(&basis).collect::<Vec<Basis>>());

    let mut from_below = Matrix2::zeros();
    for pair in below.windows(2) {
        let interface = decomposed(&pair[1], pair[0].waves);
        let (down, up) = (
            block(&interface, 0, 0) + block(&interface, 0, 1) * from_below,
            block(&interface, 1, 0) + block(&interface, 1, 1) * from_below,
        );
        from_below = pair[1].crossing * up * inverse(down) * pair[1].crossing;
    }

    let top = &above[0];
    let free = -inverse(block(&top.waves, 1, 0)) * block(&top.waves, 1, 1);
    let mut to_surface = (block(&top.waves, 0, 0) * free + block(&top.waves, 0, 1)) * top.crossing;
    let mut from_above = top.crossing * free * top.crossing;
    for pair in above.windows(2) {
        let interface = decomposed(&pair[1], pair[0].waves);
        let (down, up) = (
            block(&interface, 0, 0) * from_above + block(&interface, 0, 1),
            block(&interface, 1, 0) * from_above + block(&interface, 1, 1),
        );
        to_surface = to_surface * inverse(up) * pair[1].crossing;
        from_above = pair[1].crossing * down * inverse(up) * pair[1].crossing;
    }

    let sent = decomposed(&above[above.len() - 1], jumps);
    let motion = to_surface
        * inverse(Matrix2::identity() - from_below * from_above)
        * (from_below * sent.fixed_rows::<2>(0) - sent.fixed_rows::<2>(2));
    [0, 1, 2, 3].map(|column| [motion[(0, column)], motion[(1, column)]])
}

pub(super) fn respond(stack: &Stack<Medium>, k: f64) -> Responses<C> {
    let source = stack.above[stack.above.len() - 1];
    let (mu, modulus) = (source.rigidity, source.inertia / source.p_wavenumber_squared);
    let (zero, lambda) = (C::default(), modulus - 2.0 * mu);
    let jumps = Matrix4::from_columns(&[
        Vector4::new(zero, modulus.inv(), -k * lambda / modulus, zero),
        Vector4::new(zero, zero, k.into(), zero),
        Vector4::new(mu.inv(), zero, zero, zero),
        Vector4::zeros(),
    ]);
    let [vertical_dipole, horizontal_dipole, vertical_shear, _] =
        surface_motion(stack, |medium| p_sv(k, medium), jumps);
    let [_, [from_traction, _], [from_slip, _], _] =
        surface_motion(stack, |medium| sh(k, medium), jumps);
    Responses {
        vertical_dipole,
        horizontal_dipole,
        vertical_shear,
        transverse: [from_slip, from_traction],
    }
}
