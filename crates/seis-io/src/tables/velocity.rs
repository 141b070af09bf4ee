use seis_core::{Length, Material, Speed, VelocityModel, VelocityNode, Warning, check};

use super::{converted, find_all};
use crate::table::{Column, ModelDepths, RowError, Table, Unit};
use crate::{Cell, CsvWriter, Error, Loaded};

const TOP: Column =
    Column::new(&["top", "top_depth", "depth_top", "layer_top", "depth_to_top", "ztop"])
        .in_unit(Unit::Kilometres);
const THICKNESS: Column = Column::new(&["thickness", "thick", "thk"]).in_unit(Unit::Kilometres);
const NODE_DEPTH: Column = Column::new(&["node_depth"]).in_unit(Unit::Kilometres);
const DEPTH: Column = Column::new(&["depth", "dep", "z"]).in_unit(Unit::Kilometres);
pub(crate) const VP: Column = Column::new(&["vp", "p_velocity", "velocity_p", "p_speed", "alpha"])
    .in_unit(Unit::KilometresPerSecond);
const VS: Column = Column::new(&["vs", "s_velocity", "velocity_s", "s_speed", "beta"])
    .in_unit(Unit::KilometresPerSecond);
const RATIO: Column = Column::new(&["vp_vs", "vp_vs_ratio"]);
const DENSITY: Column =
    Column::new(&["density", "rho", "dens"]).in_unit(Unit::KilogramsPerCubicMetre);
const QP: Column = Column::new(&["qp", "q_alpha"]);
const QS: Column = Column::new(&["qs", "q_beta"]);

pub(crate) const COLUMNS: &[Column] =
    &[TOP, DEPTH, VP, VS, DENSITY, THICKNESS, NODE_DEPTH, RATIO, QP, QS];

pub(crate) const HEADER: [&str; 6] =
    ["depth_km", "vp_km_s", "vs_km_s", "density_kg_m3", "qp", "qs"];

pub(crate) fn read(table: Table) -> Result<Loaded<VelocityModel>, Error> {
    let (path, settings) = (table.path().to_owned(), table.settings().clone());
    let [top, node_depth, depth, thickness] =
        find_all(&table, [TOP, NODE_DEPTH, DEPTH, THICKNESS])?;
    let level = top.or(node_depth).or(depth).or(thickness).ok_or_else(|| table.missing(&TOP))?;
    let [vs, ratio, density, qp, qs] = find_all(&table, [VS, RATIO, DENSITY, QP, QS])?;
    let as_speed = |field| table.assume_unit(field, "m/s", |km_s| km_s <= 20.0);
    let (vp, vs) = (as_speed(table.require(&VP)?), vs.map(as_speed));
    let level = table.assume_unit(level, "m", |km| km <= 2900.0);
    let density = density.map(|field| table.assume_unit(field, "g/cm3", |kg_m3| kg_m3 > 25.0));

    let mut base_km = 0.0;
    let Loaded { value: nodes, mut warnings } = table.read_every_row(|row| {
        let p = row.required_number(vp)?;
        let s = match (row.number(vs)?, row.number(ratio)?.or(settings.vp_vs)) {
            (Some(s), _) => s,
            (None, Some(ratio)) => p / ratio,
            (None, None) if vs.or(ratio).is_some() => return Err(RowError::new("vs is missing")),
            (None, None) => {
                row.note("vs_assumed", || {
                    "there is no vs, so it is Vp/√3; the table setting `vp_vs` decides".into()
                });
                p / 3f64.sqrt()
            }
        };
        let mut material = Material::new(Speed::km_s(p), Speed::km_s(s))?;
        if let Some(density) = row.number(density)? {
            material = material.with_density_kg_m3(density)?;
        }
        match (row.number(qp)?, row.number(qs)?) {
            (Some(qp), Some(qs)) => material = material.with_quality(qp, qs)?,
            (None, None) => {}
            _ => row.note("partial_quality", || "a qp or qs without the other is not used".into()),
        }
        let mut depth_km = base_km;
        if Some(level.index()) == thickness.map(|field| field.index()) {
            base_km += check::at_least("thickness (km)", row.number(level)?.unwrap_or(0.0), 0.0)?;
        } else {
            depth_km = row.required_number(level)?;
        }
        Ok(VelocityNode { depth: Length::km(depth_km), material })
    })?;

    let repeats = nodes.windows(2).any(|pair| pair[0].depth == pair[1].depth);
    let depths = match (top, node_depth, depth, settings.model_depths) {
        (None, Some(_), ..) => ModelDepths::Gradients,
        (None, None, Some(_), Some(chosen)) => chosen,
        (None, None, Some(_), None) if repeats || nodes.len() == 1 => ModelDepths::Gradients,
        (None, None, Some(_), None) => {
            let message = format!(
                "{}: the depths are taken as the tops of uniform layers; name the column top_km or \
                 node_depth_km, or give the table setting `model_depths`",
                path.display()
            );
            warnings.push(Warning::new("layers_assumed", message));
            ModelDepths::Layers
        }
        _ => ModelDepths::Layers,
    };
    let model = match depths {
        ModelDepths::Layers => VelocityModel::from_layers(&nodes),
        ModelDepths::Gradients => VelocityModel::from_gradients(nodes),
    };
    Ok(Loaded { value: model.map_err(|error| Error::content(&path, error.to_string()))?, warnings })
}

pub(crate) fn cells(node: &VelocityNode) -> [Cell; 6] {
    let rock = node.material;
    // A density that only follows from Vp is left out, so that it still does when read back.
    let implied = Material::new(rock.vp(), rock.vs()).map(Material::density_kg_m3).ok();
    [
        converted(node.depth.as_km()),
        converted(rock.vp().as_km_s()),
        converted(rock.vs().as_km_s()),
        Some(rock.density_kg_m3()).filter(|&density| Some(density) != implied).into(),
        rock.quality().map(|quality| quality.0).into(),
        rock.quality().map(|quality| quality.1).into(),
    ]
}

/// A model as the CSV that [`read_velocity_model`](crate::read_velocity_model) reads back: by
/// `top_km` if it has uniform layers only, else by `node_depth_km`.
pub fn velocity_model_csv(model: &VelocityModel) -> String {
    let tops: Vec<VelocityNode> = model.nodes().iter().step_by(2).copied().collect();
    let is_layered = VelocityModel::from_layers(&tops).is_ok_and(|layered| layered == *model);
    let (first, nodes) =
        if is_layered { ("top_km", &tops[..]) } else { ("node_depth_km", model.nodes()) };
    let mut csv = CsvWriter::new([first].iter().chain(&HEADER[1..]));
    nodes.iter().for_each(|node| csv.row(cells(node)));
    csv.finish()
}
