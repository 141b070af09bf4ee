//! ShakeMap and DYFI station lists in XML, and the earthquake files of CFTI5Med.

use std::path::Path;

use roxmltree::Node;

use super::{Entry, IntensityRules, Record};
use crate::fields::{optional, required_point};
use crate::table::RowError;
use crate::{Error, xml};

/// The networks under which ShakeMap lists observed intensities.
const OBSERVERS: [&str; 4] = ["MMI", "CIIM", "DYFI", "INTENSITY"];

/// The text less its document type, which ShakeMap includes and the XML reader refuses.
fn without_doctype(text: &str) -> String {
    let cut = || {
        let start = text.find("<!DOCTYPE")?;
        let mut end = start + text[start..].find(['[', '>'])?;
        if text[end..].starts_with('[') {
            end += text[end..].find(']')?;
        }
        end += text[end..].find('>')?;
        let lines = "\n".repeat(text[start..end].matches('\n').count());
        Some([&text[..start], &lines, &text[end + 1..]].concat())
    };
    cut().unwrap_or_else(|| text.into())
}

pub(super) fn read(path: &Path, text: &str, rules: &IntensityRules) -> Result<Vec<Record>, Error> {
    let text = without_doctype(text);
    let document = xml::parse(path, &text)?;
    let (mut line, mut counted) = (1, 0);
    let parsed = document.input_text();
    line += text[..text.len() - parsed.len()].matches('\n').count();
    let record = |node: Node<'_, '_>| {
        let entry = match node.tag_name().name() {
            "station" => station(node, rules),
            "Locality" => locality(node, rules),
            _ => return None,
        };
        let start = node.range().start;
        line += parsed[std::mem::replace(&mut counted, start)..start].matches('\n').count();
        Some((format!("line {line}"), entry))
    };
    let records: Vec<Record> = document.descendants().filter_map(record).collect();
    if records.is_empty() {
        return Err(Error::content(
            path,
            "it is XML, but no ShakeMap station list or CFTI file with localities",
        ));
    }
    Ok(records)
}

fn station(node: Node<'_, '_>, rules: &IntensityRules) -> Result<Entry, RowError> {
    let text = |name| xml::attribute(node, name);
    let is_observed = OBSERVERS.iter().any(|network| text("netid").eq_ignore_ascii_case(network))
        || text("insttype").eq_ignore_ascii_case("observed")
        || (!text("intensity").is_empty() && xml::find(node, "comp").is_none());
    if !is_observed {
        return Ok(Entry::instrument());
    }
    if !["", "0"].contains(&text("intensity_flag")) {
        return Ok(Entry::flagged());
    }
    let name = if text("name").is_empty() { text("code") } else { text("name") };
    Entry::new(
        name,
        required_point(optional("latitude", text("lat"))?, optional("longitude", text("lon"))?)?,
        text("intensity"),
        rules,
    )
}

/// `intpqnum` is not read: for a code it is a key for sorting.
fn locality(node: Node<'_, '_>, rules: &IntensityRules) -> Result<Entry, RowError> {
    let text = |name| xml::text(node, name).unwrap_or("");
    let place = required_point(xml::number(node, "lat_wgs84")?, xml::number(node, "lon_wgs84")?)?;
    let mut entry = Entry::new(text("desloc"), place, text("intpq"), rules)?;
    if let Entry::Point(point) = &mut entry {
        point.scale = "MCS".into();
    }
    Ok(entry)
}
