use nalgebra::Matrix3;

use crate::{Error, Mechanism, Moment, check};

/// A symmetric seismic moment tensor, in N m.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct MomentTensor(Matrix3<f64>);

impl MomentTensor {
    /// From Mnn, Mee, Mdd, Mne, Mnd and Med: north-east-down axes, as in Aki & Richards (2002).
    pub fn from_ned(components_nm: [f64; 6]) -> Result<Self, Error> {
        for component in components_nm {
            check::finite("component of a moment tensor (N m)", component)?;
        }
        let [nn, ee, dd, ne, nd, ed] = components_nm;
        Ok(Self(Matrix3::new(nn, ne, nd, ne, ee, ed, nd, ed, dd)))
    }

    /// From Mrr, Mθθ, Mφφ, Mrθ, Mrφ and Mθφ: up-south-east axes, as in the Global CMT catalogue.
    pub fn from_use([rr, tt, pp, rt, rp, tp]: [f64; 6]) -> Result<Self, Error> {
        Self::from_ned([tt, pp, rr, -tp, rt, -rp])
    }

    /// The double couple of `mechanism`.
    pub fn of(mechanism: Mechanism, moment: Moment) -> Self {
        let couple = mechanism.plane().normal() * mechanism.slip().transpose();
        Self((couple + couple.transpose()) * moment.as_nm())
    }

    /// The components in the order of [`from_ned`](Self::from_ned).
    pub fn ned(&self) -> [f64; 6] {
        [(0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2)].map(|place| self.0[place])
    }

    /// The components in the order of [`from_use`](Self::from_use).
    pub fn up_south_east(&self) -> [f64; 6] {
        let [nn, ee, dd, ne, nd, ed] = self.ned();
        [dd, nn, ee, nd, -ed, -ne]
    }

    /// The matrix, in north-east-down axes.
    pub fn matrix(&self) -> &Matrix3<f64> {
        &self.0
    }
}
