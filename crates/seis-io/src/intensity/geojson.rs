//! ShakeMap's `stationlist.json`, DYFI's cells, and other GeoJSON with an `intensity`.

use std::path::Path;

use seis_core::GeoPoint;
use serde_json::Value;

use super::{Entry, IntensityRules, Record};
use crate::fields::{optional, required_point};
use crate::table::RowError;
use crate::{Error, json};

pub(super) fn read(path: &Path, text: &str, rules: &IntensityRules) -> Result<Vec<Record>, Error> {
    let document = json::parse(path, text)?;
    let features = document["features"]
        .as_array()
        .ok_or_else(|| Error::content(path, "it is JSON, but has no GeoJSON `features`"))?;
    let record = |(index, feature)| (format!("feature {}", index + 1), entry(feature, rules));
    Ok(features.iter().enumerate().map(record).collect())
}

fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.trim().into(),
        other => other.to_string(),
    }
}

fn entry(feature: &Value, rules: &IntensityRules) -> Result<Entry, RowError> {
    let first = |keys: &[&str]| {
        let mut texts = keys.iter().map(|key| text(&feature["properties"][key]));
        texts.find(|text| !text.is_empty()).unwrap_or_default()
    };
    if first(&["station_type"]).trim_end_matches('.').eq_ignore_ascii_case("seismic") {
        return Ok(Entry::instrument());
    }
    if !["", "0"].contains(&first(&["intensity_flag"]).as_str()) {
        return Ok(Entry::flagged());
    }
    let name = first(&["name", "code"]).replace("<br>", ", ");
    Entry::new(&name, centre(&feature["geometry"])?, &first(&["intensity", "cdi", "mmi"]), rules)
}

/// A point, or the mean of a polygon's corners.
fn centre(geometry: &Value) -> Result<GeoPoint, RowError> {
    let point = |pair: &Value| {
        required_point(
            optional("latitude", &text(&pair[1]))?,
            optional("longitude", &text(&pair[0]))?,
        )
    };
    let coordinates = &geometry["coordinates"];
    let Some([first, others @ ..]) = coordinates[0].as_array().map(Vec::as_slice) else {
        return point(coordinates);
    };
    let (origin, others) =
        (point(first)?, others.strip_suffix(std::slice::from_ref(first)).unwrap_or(others));
    let (mut north, mut east) = (0.0, 0.0);
    for corner in others {
        let corner = point(corner)?;
        north += corner.latitude_deg() - origin.latitude_deg();
        east += (corner.longitude_deg() - origin.longitude_deg() + 180.0).rem_euclid(360.0) - 180.0;
    }
    let count = (others.len() + 1) as f64;
    Ok(GeoPoint::new(origin.latitude_deg() + north / count, origin.longitude_deg() + east / count)?)
}
