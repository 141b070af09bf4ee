use seis_core::{Material, VelocityModel, VelocityNode, check};
use serde::{Deserialize, Serialize};

use super::Weighting;
use crate::tables::{jumps_km, moho_km};
use crate::{Corrections, Error};

/// One run of an ensemble.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Member {
    /// Its name in results.
    pub label: String,
    /// Its model.
    pub model: VelocityModel,
    /// Its settings.
    pub settings: crate::Settings,
}

impl Member {
    /// From any model and settings.
    pub fn new(label: &str, model: VelocityModel, settings: crate::Settings) -> Self {
        Self { label: label.into(), model, settings }
    }
}

/// The usual ensemble: every perturbed model, with every radius and every choice of Moho correction.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// The change of the speeds in [`perturbed_models`]; zero for the given model alone. Default 1.
    pub perturbation_percent: f64,
    /// The correlation radii, for source-specific corrections. Default: that of the base settings.
    pub radii_km: Vec<f64>,
    /// Whether each run is made both with and without the Moho-dip correction. Default: no.
    pub vary_moho_dip: bool,
    /// How the runs are weighted.
    pub weighting: Weighting,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            perturbation_percent: 1.0,
            radii_km: Vec::new(),
            vary_moho_dip: false,
            weighting: Weighting::default(),
        }
    }
}

impl Settings {
    /// The choices of Dasović et al. (2024): nine models, four radii, and the Moho correction on and
    /// off, with equal weights. That makes 72 runs; the paper counts 54 and does not say which.
    pub fn berkovici() -> Self {
        Self {
            radii_km: vec![3.0, 4.0, 5.0, 7.0],
            vary_moho_dip: true,
            weighting: Weighting::Equal,
            ..Self::default()
        }
    }

    /// The members around `model` and `base`, model by model.
    pub fn members(
        &self,
        model: &VelocityModel,
        base: &crate::Settings,
    ) -> Result<Vec<Member>, Error> {
        check::count("the number of radii_km", self.radii_km.len(), 0, 100)?;
        let mut radii: Vec<Option<f64>> = self.radii_km.iter().copied().map(Some).collect();
        if radii.is_empty() || base.corrections != Corrections::SourceSpecific {
            radii = vec![
                base.cycles.radius_km.filter(|_| base.corrections == Corrections::SourceSpecific),
            ];
        }
        let dips = if self.vary_moho_dip { vec![false, true] } else { vec![base.moho_dip] };
        let mut members = Vec::new();
        for (name, perturbed) in perturbed_models(model, self.perturbation_percent)? {
            for (&radius_km, &moho_dip) in
                radii.iter().flat_map(|radius| dips.iter().map(move |dip| (radius, dip)))
            {
                // A slower mantle must not move the Moho.
                let mut settings = crate::Settings {
                    moho_dip,
                    moho_km: base.moho_km.or(moho_km(model)),
                    ..base.clone()
                };
                settings.cycles.radius_km = radius_km;
                settings.validate()?;
                let radius = radius_km.map(|km| format!(", radius {km} km")).unwrap_or_default();
                let label = format!("{name}{radius}{}", if moho_dip { ", Moho dip" } else { "" });
                members.push(Member { label, model: perturbed.clone(), settings });
            }
        }
        Ok(members)
    }
}

/// The nine models, with their names, whose upper crust and mantle are each unchanged, slower or
/// faster by `percent`. The first is `model` itself.
///
/// The mantle starts where Vp reaches 7.6 km/s; a model without one gives three. The upper crust
/// ends at the jump that is nearest to two thirds of that depth, else at the mantle.
pub fn perturbed_models(
    model: &VelocityModel,
    percent: f64,
) -> Result<Vec<(String, VelocityModel)>, Error> {
    check::within("perturbation_percent", percent, 0.0, 20.0)?;
    let (nodes, moho) = (model.nodes(), moho_km(model));
    // The first node below a level: the second of the two that make a jump.
    let below = |km: f64| nodes.partition_point(|node| node.depth.as_km() <= km) - 1;
    let mantle = moho.map_or(nodes.len(), below);
    let lower_crust = moho.and_then(|moho| {
        let miss = |jump: &f64| (jump - moho * 2.0 / 3.0).abs();
        jumps_km(model).filter(|&jump| jump < moho).min_by(|a, b| miss(a).total_cmp(&miss(b)))
    });
    let lower_crust = lower_crust.map_or(mantle, below);
    let changes = if percent > 0.0 { &[0.0, -percent, percent][..] } else { &[0.0] };
    let mut models = Vec::new();
    for &upper in changes {
        for &deep in if moho.is_some() { changes } else { &[0.0] } {
            let scaled = |(index, node): (usize, &VelocityNode)| {
                let change = if index < lower_crust {
                    upper
                } else if index >= mantle {
                    deep
                } else {
                    0.0
                };
                let (rock, factor) = (node.material, 1.0 + change / 100.0);
                let material = if change == 0.0 {
                    rock
                } else {
                    Material::new(rock.vp() * factor, rock.vs() * factor)?
                };
                Ok(VelocityNode { material, ..*node })
            };
            let nodes: Result<Vec<_>, seis_core::Error> =
                nodes.iter().enumerate().map(scaled).collect();
            models.push((
                format!("upper crust {upper:+} %, mantle {deep:+} %"),
                VelocityModel::from_gradients(nodes?)?,
            ));
        }
    }
    Ok(models)
}
