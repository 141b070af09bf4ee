//! A calibration as text and as CSV.

use std::collections::{BTreeMap, BTreeSet};

use seis_io::CsvWriter;
use serde::Serialize;

use super::{Case, Coverage};

fn name(variant: impl Serialize) -> String {
    serde_json::json!(variant).as_str().unwrap_or_default().into()
}

/// A case with no recorded size is known by its folder's name, such as `small-3`.
fn size(case: &Case) -> Option<String> {
    case.truth.kind.map(name).or_else(|| Some(case.name.split_once('-')?.0.into()))
}

/// The groups that `case` belongs to, each after its rank in the text.
fn groups(case: &Case) -> Vec<(u8, String)> {
    let mut groups = vec![(0, "all".into())];
    groups.extend(size(case).map(|size| (1, size)));
    groups.extend(case.is_bilateral().then(|| (2, "bilateral".into())));
    if case.truth.kind.is_some() && case.truth.complications.is_empty() {
        groups.push((3, "no complication".into()));
    }
    groups.extend(case.truth.complications.iter().map(|it| (4, name(it))));
    groups
}

fn table(title: &str, cases: &[&Case]) -> String {
    let refused = cases.iter().filter(|case| case.refusal.is_some()).count();
    let mut text = format!(
        "{title}: {} cases, {:.0} % refused\n  {:<28}{:>6}{:>8}{:>8}{:>7}\n",
        cases.len(),
        100.0 * refused as f64 / cases.len() as f64,
        "parameter",
        "given",
        "held %",
        "bias %",
        "width"
    );
    let mut seen = BTreeSet::new();
    let parameters = cases.iter().flat_map(|case| &case.comparisons).map(|it| it.parameter);
    for parameter in parameters.filter(|&parameter| seen.insert(parameter)) {
        text += &match Coverage::of(cases.iter().copied(), parameter) {
            Some(Coverage { given, held, bias, width }) => format!(
                "  {parameter:<28}{given:>6}{:>8.0}{:>+8.1}{width:>7.2}\n",
                100.0 * held,
                100.0 * bias
            ),
            None => format!("  {parameter:<28}{:>6}\n", 0),
        };
    }
    text
}

/// The [`Coverage`] of each parameter and the share refused: over all cases, by size, for the
/// bilateral ones, and by complication.
pub fn tables(cases: &[Case]) -> String {
    let mut members: BTreeMap<(u8, String), Vec<&Case>> = BTreeMap::new();
    for case in cases {
        for group in groups(case) {
            members.entry(group).or_default().push(case);
        }
    }
    members.iter().map(|((_, title), cases)| table(title, cases)).collect::<Vec<_>>().join("\n")
}

/// One row for each parameter of each case.
pub fn csv(cases: &[Case]) -> String {
    let header = "case,size,bilateral,complications,parameter,truth,scale,value,low,high,held,refusal,warnings";
    let mut csv = CsvWriter::new(header.split(','));
    for case in cases {
        let complications: Vec<String> = case.truth.complications.iter().map(name).collect();
        for row in &case.comparisons {
            csv.row([
                (&case.name).into(),
                size(case).into(),
                case.is_bilateral().into(),
                complications.join(" ").into(),
                row.parameter.into(),
                row.truth.into(),
                row.scale.into(),
                row.found.map(|it| it.value).into(),
                row.found.map(|it| it.low).into(),
                row.found.map(|it| it.high).into(),
                row.found.map(|it| it.contains(row.truth)).into(),
                case.refusal.clone().into(),
                case.warnings.join(" ").into(),
            ]);
        }
    }
    csv.finish()
}
