//! An inspection as a short table.

use std::fmt;

use super::{FileKind, Inspection};
use crate::Cell;

/// How many items the summary shows.
const SHOWN_ITEMS: usize = 12;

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
        write!(f, "{} {noun}{}", self.count, if self.count == 1 { "" } else { "s" })?;
        let shown = &self.items[..self.items.len().min(SHOWN_ITEMS)];
        let mut lines = vec![String::new(); shown.len() + 1];
        for (key, _) in shown.first().map_or(&[][..], |item| &item.0) {
            let cells =
                shown.iter().map(|item| item.get(key).map(Cell::to_string).unwrap_or_default());
            let column: Vec<String> = std::iter::once(key.to_string())
                .chain(cells.map(|text| text.replace(char::is_control, " ")))
                .collect();
            if column[1..].iter().any(|text| !text.is_empty()) {
                let width =
                    column.iter().map(|text| text.chars().count()).max().unwrap_or(0).min(100);
                for (line, text) in lines.iter_mut().zip(column) {
                    *line += &format!("  {text:width$}");
                }
            }
        }
        for line in lines.iter().filter(|line| !line.is_empty()) {
            write!(f, "\n{}", line.trim_end())?;
        }
        if self.items.len() > shown.len() {
            write!(f, "\n  and {} more", self.items.len() - shown.len())?;
        }
        Ok(())
    }
}
