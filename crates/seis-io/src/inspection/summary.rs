//! An inspection as a short table.

use std::fmt;

use super::{FileKind, InspectedItem, Inspection};
use crate::Cell;

/// How many items the summary shows.
const SHOWN_ITEMS: usize = 12;
/// What it shows of a channel, which has too many values for one line.
const CHANNEL_KEYS: [&str; 10] = [
    "id",
    "start",
    "end",
    "channel_burial_m",
    "azimuth_deg",
    "dip_deg",
    "rate_hz",
    "sensitivity",
    "input_units",
    "stages",
];

impl fmt::Display for Inspection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let noun = match self.kind {
            FileKind::Waveforms => "trace",
            FileKind::Stations => "station",
            FileKind::Channels => "channel epoch",
            FileKind::Events => "event",
            FileKind::Picks => "pick",
            FileKind::VelocityModel => "velocity node",
            FileKind::SlipModel => "fault segment",
            FileKind::FirstMotions => "reading",
            FileKind::Reversals => "reversal",
            FileKind::Corrections => "station correction",
            FileKind::Intensities => "intensity point",
            FileKind::Faults => "fault",
            FileKind::Settings => "setting",
            FileKind::Astfs | FileKind::SourceFunction => "source time function",
        };
        let is_channels = self.kind == FileKind::Channels;
        table(f, noun, &self.items, is_channels.then_some(&CHANNEL_KEYS))?;
        if !self.channels.is_empty() {
            writeln!(f)?;
            table(f, "channel epoch", &self.channels, Some(&CHANNEL_KEYS))?;
        }
        Ok(())
    }
}

/// The first `items` under these `keys`, or under all of their own.
fn table(
    f: &mut fmt::Formatter<'_>,
    noun: &str,
    items: &[InspectedItem],
    keys: Option<&[&str]>,
) -> fmt::Result {
    write!(f, "{} {noun}{}", items.len(), if items.len() == 1 { "" } else { "s" })?;
    let shown = &items[..items.len().min(SHOWN_ITEMS)];
    let own: Vec<&str> = shown.iter().take(1).flat_map(|item| item.iter().map(|it| it.0)).collect();
    let mut lines = vec![String::new(); shown.len() + 1];
    for key in keys.unwrap_or(&own) {
        let cells = shown.iter().map(|item| item.get(key).map(Cell::to_string).unwrap_or_default());
        let column: Vec<String> = std::iter::once(key.to_string())
            .chain(cells.map(|text| text.replace(char::is_control, " ")))
            .collect();
        if column[1..].iter().any(|text| !text.is_empty()) {
            let width = column.iter().map(|text| text.chars().count()).max().unwrap_or(0).min(100);
            for (line, text) in lines.iter_mut().zip(column) {
                *line += &format!("  {text:width$}");
            }
        }
    }
    for line in lines.iter().filter(|line| !line.is_empty()) {
        write!(f, "\n{}", line.trim_end())?;
    }
    if items.len() > shown.len() {
        write!(f, "\n  and {} more", items.len() - shown.len())?;
    }
    Ok(())
}
