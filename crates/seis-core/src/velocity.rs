mod ak135;
mod published;

use crate::{Error, Length, Speed, Stress, Wave, check};

/// The elastic properties of rock at one depth.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Material {
    vp: Speed,
    vs: Speed,
    density_kg_m3: Option<f64>,
    quality: Option<(f64, f64)>,
}

impl Material {
    /// A solid, so 0 < `vs` < `vp`, with `vp` at most 20 km/s.
    pub fn new(vp: Speed, vs: Speed) -> Result<Self, Error> {
        let (p, s) = (vp.as_km_s(), vs.as_km_s());
        check::that("Vp (km/s)", p, p > 0.0 && p <= 20.0, || "above 0 and at most 20".into())?;
        check::that("Vs (km/s)", s, s > 0.0, || {
            "above zero: fluid layers are not supported".into()
        })?;
        check::that("Vs (km/s)", s, s < p, || format!("below Vp, which is {p}"))?;
        Ok(Self { vp, vs, density_kg_m3: None, quality: None })
    }

    /// Sets the density.
    pub fn with_density_kg_m3(self, density: f64) -> Result<Self, Error> {
        let density = check::within("density (kg/m³)", density, 500.0, 20_000.0)?;
        Ok(Self { density_kg_m3: Some(density), ..self })
    }

    /// Sets the quality factors of P and S waves.
    pub fn with_quality(self, qp: f64, qs: f64) -> Result<Self, Error> {
        Ok(Self { quality: Some((check::positive("Qp", qp)?, check::positive("Qs", qs)?)), ..self })
    }

    /// The P-wave speed.
    pub const fn vp(self) -> Speed {
        self.vp
    }

    /// The S-wave speed.
    pub const fn vs(self) -> Speed {
        self.vs
    }

    /// Vp for P waves, otherwise Vs.
    pub const fn speed(self, wave: Wave) -> Speed {
        if matches!(wave, Wave::P) { self.vp } else { self.vs }
    }

    /// The density that was set, else that of the Nafe-Drake curve (Brocher 2005, Eq. 1), with Vp
    /// held within the 1.5-8.5 km/s that the curve covers.
    pub fn density_kg_m3(self) -> f64 {
        self.density_kg_m3.unwrap_or_else(|| {
            let vp = self.vp.as_km_s().clamp(1.5, 8.5);
            1e3 * vp * (1.6612 + vp * (-0.4721 + vp * (0.0671 + vp * (-0.0043 + vp * 0.000106))))
        })
    }

    /// Qp and Qs, or `None` where the rock is perfectly elastic.
    pub const fn quality(self) -> Option<(f64, f64)> {
        self.quality
    }

    /// The shear modulus, ρ Vs².
    pub fn rigidity(self) -> Stress {
        Stress::pa(self.density_kg_m3() * self.vs.as_m_s().powi(2))
    }

    fn towards(self, other: Self, fraction: f64) -> Self {
        let mix = |from: f64, to: f64| from + (to - from) * fraction;
        let has_density = self.density_kg_m3.or(other.density_kg_m3).is_some();
        Self {
            vp: self.vp + (other.vp - self.vp) * fraction,
            vs: self.vs + (other.vs - self.vs) * fraction,
            density_kg_m3: has_density.then(|| mix(self.density_kg_m3(), other.density_kg_m3())),
            quality: self
                .quality
                .zip(other.quality)
                .map(|(from, to)| (mix(from.0, to.0), mix(from.1, to.1)))
                .or(self.quality),
        }
    }
}

/// A depth and the rock there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct VelocityNode {
    /// Depth below sea level.
    pub depth: Length,
    /// The rock at that depth.
    pub material: Material,
}

/// An Earth that varies with depth only.
///
/// It is a list of nodes joined by linear gradients; two nodes at one depth make a jump. The first
/// node's rock continues upwards, and the last node's downwards.
#[derive(Debug, Clone, PartialEq)]
pub struct VelocityModel {
    nodes: Vec<VelocityNode>,
}

impl VelocityModel {
    /// From nodes joined by gradients, in order of depth.
    pub fn from_gradients(nodes: Vec<VelocityNode>) -> Result<Self, Error> {
        let fault = |problem: String| Err(Error::inconsistent("velocity model", problem));
        if nodes.is_empty() {
            return fault("it has no layers".into());
        }
        for node in &nodes {
            check::within("depth in the velocity model (km)", node.depth.as_km(), -10.0, 2900.0)?;
        }
        if let Some(pair) = nodes.windows(2).find(|pair| pair[1].depth < pair[0].depth) {
            return fault(format!(
                "{} follows {}, but depths must increase",
                pair[1].depth, pair[0].depth
            ));
        }
        if let Some(three) = nodes.windows(3).find(|three| three[0].depth == three[2].depth) {
            return fault(format!("{} is listed too often", three[0].depth));
        }
        Ok(Self { nodes })
    }

    /// From uniform layers, each given by its top, in order of depth.
    pub fn from_layers(tops: &[VelocityNode]) -> Result<Self, Error> {
        Self::from_gradients(layered(tops))
    }

    /// The nodes, from the top down. A uniform layer has one at its top and one at its base.
    pub fn nodes(&self) -> &[VelocityNode] {
        &self.nodes
    }

    /// The rock at `depth`; on a jump, the rock below it.
    pub fn at(&self, depth: Length) -> Material {
        self.between(self.nodes.partition_point(|node| node.depth <= depth), depth)
    }

    /// The rock at `depth`; on a jump, the rock above it.
    pub fn just_above(&self, depth: Length) -> Material {
        self.between(self.nodes.partition_point(|node| node.depth < depth), depth)
    }

    fn between(&self, next: usize, depth: Length) -> Material {
        let upper = self.nodes[next.saturating_sub(1)];
        match self.nodes.get(next) {
            Some(lower) if next > 0 => upper
                .material
                .towards(lower.material, (depth - upper.depth) / (lower.depth - upper.depth)),
            _ => upper.material,
        }
    }
}

/// The nodes of uniform layers: each top, and its material again at the next top.
fn layered(tops: &[VelocityNode]) -> Vec<VelocityNode> {
    let mut nodes = Vec::with_capacity(2 * tops.len());
    for (index, &top) in tops.iter().enumerate() {
        nodes.push(top);
        nodes.extend(tops.get(index + 1).map(|next| VelocityNode { depth: next.depth, ..top }));
    }
    nodes
}
