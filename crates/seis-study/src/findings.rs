//! What screening found, in a report.

use seis_io::Cell;
use seis_signal::prepare::Finding;

use crate::Output;
use crate::output::Table;

/// Adds the table of the channels that were left out or kept against a finding, if there are any.
pub(crate) fn add_table(output: &mut Output, findings: &[Finding]) {
    if findings.is_empty() {
        return;
    }
    let row = |finding: &Finding| {
        let defect = serde_json::to_value(finding.defect).unwrap_or_default();
        let used = if finding.kept { "yes" } else { "no" };
        [&finding.channel, defect.as_str().unwrap_or(""), used, &finding.message].map(Cell::from)
    };
    output.table(
        "screening",
        &Table::new(&["channel", "defect", "used", "reason"], findings.iter().map(row)),
        "The channels on which screening found a defect. The flag --keep uses one all the same.",
    );
}
