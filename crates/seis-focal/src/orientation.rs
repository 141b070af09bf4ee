//! A double couple as a rotation, in which form means and angles are cheap.

use std::f64::consts::FRAC_1_SQRT_2;

use nalgebra::{Matrix3, Quaternion, Rotation3, UnitQuaternion, Vector3, Vector4};
use seis_core::Mechanism;

use crate::Error;

/// The rotation that takes x, y and z to the T, P and B axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Orientation(pub(crate) UnitQuaternion<f64>);

impl Orientation {
    pub(crate) fn of(mechanism: Mechanism) -> Self {
        let (normal, slip) = (mechanism.plane().normal(), mechanism.slip());
        Self::from_axes((normal + slip) * FRAC_1_SQRT_2, (normal - slip) * FRAC_1_SQRT_2)
    }

    pub(crate) fn from_axes(t: Vector3<f64>, p: Vector3<f64>) -> Self {
        let rotation = Rotation3::from_basis_unchecked(&[t, p, t.cross(&p)]);
        Self(UnitQuaternion::from_rotation_matrix(&rotation))
    }

    /// The double couple with the axes of a symmetric tensor.
    pub(crate) fn of_tensor(tensor: Matrix3<f64>) -> Self {
        let eigen = tensor.symmetric_eigen();
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| eigen.eigenvalues[a].total_cmp(&eigen.eigenvalues[b]));
        Self::from_axes(
            eigen.eigenvectors.column(order[2]).into(),
            eigen.eigenvectors.column(order[0]).into(),
        )
    }

    /// The same planes with every polarity reversed: a quarter turn about B.
    pub(crate) fn opposite(self) -> Self {
        Self(
            self.0
                * UnitQuaternion::new_unchecked(Quaternion::new(
                    FRAC_1_SQRT_2,
                    0.0,
                    0.0,
                    FRAC_1_SQRT_2,
                )),
        )
    }

    /// The T and P axes.
    pub(crate) fn axes(self) -> (Vector3<f64>, Vector3<f64>) {
        let matrix = self.0.to_rotation_matrix().into_inner();
        (matrix.column(0).into(), matrix.column(1).into())
    }

    /// The normals of the two nodal planes.
    pub(crate) fn normals(self) -> [Vector3<f64>; 2] {
        let (t, p) = self.axes();
        [(t + p) * FRAC_1_SQRT_2, (t - p) * FRAC_1_SQRT_2]
    }

    /// The moment tensor of unit moment.
    pub(crate) fn tensor(self) -> Matrix3<f64> {
        let (t, p) = self.axes();
        t * t.transpose() - p * p.transpose()
    }

    pub(crate) fn mechanism(self) -> Result<Mechanism, Error> {
        let [normal, slip] = self.normals();
        Ok(Mechanism::from_vectors(normal, slip)?)
    }

    /// The cosine of half the Kagan angle.
    pub(crate) fn closeness(self, other: Self) -> f64 {
        (self.0.conjugate() * other.0).coords.amax()
    }

    pub(crate) fn kagan_deg(self, other: Self) -> f64 {
        let turn = self.0.conjugate() * other.aligned_with(self).0;
        2.0 * turn.imag().norm().atan2(turn.w).to_degrees()
    }

    /// Of the four rotations that give this double couple, the one nearest `reference`.
    pub(crate) fn aligned_with(self, reference: Self) -> Self {
        let turn = (self.0.conjugate() * reference.0).coords;
        let (mut half_turn, largest) = (Quaternion::new(0.0, 0.0, 0.0, 0.0), turn.iamax());
        half_turn.coords[largest] = turn[largest].signum();
        Self(self.0 * UnitQuaternion::new_unchecked(half_turn))
    }

    /// The mean of `set`, each member taken in its form nearest `self`.
    pub(crate) fn towards_mean(self, set: &[Self]) -> Self {
        let sum: Vector4<f64> = set.iter().map(|member| member.aligned_with(self).0.coords).sum();
        UnitQuaternion::try_new(sum.into(), 0.0).map_or(self, Self)
    }

    pub(crate) fn mean(set: &[Self]) -> Self {
        let start = Self::of_tensor(set.iter().map(|member| member.tensor()).sum());
        (0..4).fold(start, |mean, _| mean.towards_mean(set))
    }
}
