//! Velocity models from the literature.

use super::{Material, VelocityModel, VelocityNode};
use crate::{Length, Speed};

fn node(depth_km: f64, vp_km_s: f64, vs_km_s: f64) -> VelocityNode {
    let (vp, vs) = (Speed::km_s(vp_km_s), Speed::km_s(vs_km_s));
    let material = Material { vp, vs, density_kg_m3: None, quality: None };
    VelocityNode { depth: Length::km(depth_km), material }
}

impl VelocityModel {
    /// The crust that stands in when none is given: the top of ak135 (Kennett et al. 1995).
    ///
    /// | Top, km | Vp, km/s | Vs, km/s | Density, kg/m³ |
    /// |---|---|---|---|
    /// | 0 | 5.80 | 3.46 | 2720 |
    /// | 20 | 6.50 | 3.85 | 2920 |
    /// | 35 | 8.04 | 4.48 | 3320 |
    pub fn default_crust() -> Self {
        let layers =
            [[0.0, 5.8, 3.46, 2720.0], [20.0, 6.5, 3.85, 2920.0], [35.0, 8.04, 4.48, 3320.0]];
        let tops = layers.map(|[top, vp, vs, density]| {
            let mut top = node(top, vp, vs);
            top.material.density_kg_m3 = Some(density);
            top
        });
        Self { nodes: super::layered(&tops) }
    }

    /// The model ak135 (Kennett et al. 1995) down to the core, at 2891.5 km, with densities and no Q.
    ///
    /// Its crust is that of [`default_crust`](Self::default_crust). The core is left out, so rays
    /// are right to about 97°, where its shadow begins.
    pub fn ak135() -> Self {
        let nodes = super::ak135::NODES.map(|[depth, vp, vs, density]| {
            let mut node = node(depth, vp, vs);
            node.material.density_kg_m3 = Some(density);
            node
        });
        Self { nodes: nodes.into() }
    }

    /// The gradients beneath Herzegovina, with the Moho at 45 km: Table 1 of Dasović et al. (2024).
    pub fn berkovici() -> Self {
        let nodes = [
            [0.0, 3.3, 1.85],
            [1.3, 4.9, 2.85],
            [3.0, 5.75, 3.25],
            [19.0, 5.8, 3.45],
            [30.0, 5.9, 3.5],
            [30.0, 6.3, 3.68],
            [45.0, 6.85, 4.0],
            [45.0, 8.0, 4.45],
            [65.0, 8.05, 4.6],
            [95.0, 8.1, 4.66],
        ];
        Self { nodes: nodes.map(|[depth, vp, vs]| node(depth, vp, vs)).into() }
    }

    /// Six layers with density and Q, and the Moho at 40 km: Table 1 of Herak & Jukić (1994).
    pub fn knin() -> Self {
        let layers = [
            [0.0, 5.30, 3.05, 2600.0, 350.0, 150.0],
            [2.0, 5.85, 3.45, 2850.0, 450.0, 200.0],
            [30.0, 6.70, 3.88, 3150.0, 580.0, 250.0],
            [40.0, 8.10, 4.50, 3380.0, 770.0, 330.0],
            [60.0, 8.08, 4.47, 3370.0, 1100.0, 500.0],
            [80.0, 8.06, 4.46, 3370.0, 1400.0, 590.0],
        ];
        let tops = layers.map(|[top, vp, vs, density, qp, qs]| {
            let mut top = node(top, vp, vs);
            (top.material.density_kg_m3, top.material.quality) = (Some(density), Some((qp, qs)));
            top
        });
        Self { nodes: super::layered(&tops) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ak135_has_the_default_crust() {
        assert_eq!(VelocityModel::ak135().nodes[..4], VelocityModel::default_crust().nodes[..4]);
    }

    #[test]
    fn every_model_passes_the_checks_that_a_users_must() {
        for model in [
            VelocityModel::default_crust(),
            VelocityModel::ak135(),
            VelocityModel::berkovici(),
            VelocityModel::knin(),
        ] {
            assert_eq!(VelocityModel::from_gradients(model.nodes.clone()).unwrap(), model);
            assert!(
                model.nodes.iter().all(|n| Material::new(n.material.vp, n.material.vs).is_ok())
            );
        }
    }
}
