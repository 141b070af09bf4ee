//! What the covariances of the likelihoods have in common.

use nalgebra::{DMatrix, Vector3};

/// The correlation of the errors along two rays, given as slownesses over that of S. Large features
/// of the source and the path look alike over a radian of direction, small ones over a third of it.
pub(crate) fn ray_correlation(first: Vector3<f64>, second: Vector3<f64>) -> f64 {
    let apart = (first - second).norm_squared();
    0.5 * ((-0.5 * apart).exp() + (-4.5 * apart).exp())
}

/// The `count` largest eigenvalues of a covariance and their vectors, or zeros where it has fewer.
pub(crate) fn leading_eigenvectors(
    covariance: DMatrix<f64>,
    count: usize,
) -> (Vec<f64>, DMatrix<f64>) {
    let eigen = covariance.symmetric_eigen();
    let mut order: Vec<usize> = (0..eigen.eigenvalues.len()).collect();
    order.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
    order.truncate(count);
    let mut values: Vec<f64> =
        order.iter().map(|&index| eigen.eigenvalues[index].max(0.0)).collect();
    values.resize(count, 0.0);
    (values, eigen.eigenvectors.select_columns(&order).resize_horizontally(count, 0.0))
}
