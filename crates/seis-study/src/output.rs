//! What a study hands back: its numbers, tables, figures and report.

mod html;
mod table;

use std::collections::BTreeMap;
use std::path::Path;

use seis_core::{Control, Observer, Progress, StopReason, Warning};
use seis_plot::Figure;
use serde::Serialize;
use serde_json::{Value, json};
pub(crate) use table::{Table, significant};

use crate::stored::Document;
use crate::{Error, Failure, Format, Shard, StudySettings, shard};

/// What opens the summary and the report of a cancelled study.
const PARTIAL: &str = "PARTIAL RESULT: the run was cancelled before it ended.";

/// A finished study.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Run<T> {
    /// The numbers, as the method crates return them.
    pub solution: T,
    /// The same as files, with figures and a report.
    pub output: Output,
}

/// The files of a study, held in memory until they are written.
#[derive(Debug, Clone, Default)]
pub struct Output {
    title: String,
    command: &'static str,
    headlines: Vec<(String, String)>,
    blocks: Vec<Block>,
    files: Vec<(String, Vec<u8>)>,
    result: Document,
    settings: String,
    refusal: Option<String>,
    stop: Option<StopReason>,
    pub(crate) shard: Option<Shard>,
    pub(crate) warnings: Vec<Warning>,
}

#[derive(Debug, Clone)]
enum Block {
    Heading(String),
    Paragraph(String),
    /// The index of its file, and its caption.
    Figure(usize, String),
    /// Finished HTML.
    Table(String),
}

impl<T> Run<T> {
    /// Runs `study`, and keeps its warnings whether it succeeds or fails.
    pub(crate) fn of(
        command: &'static str,
        settings: &impl StudySettings,
        study: impl FnOnce(&mut Output) -> Result<T, Error>,
    ) -> Result<Self, Failure> {
        let mut output = Output { command, settings: settings.to_toml()?, ..Output::default() };
        match study(&mut output) {
            Ok(solution) => {
                let is_told = output.warnings.iter().any(|warning| warning.code == "cancelled");
                if output.stop() == StopReason::Cancelled && !is_told {
                    output.warn("cancelled", "the run was cancelled, so the result is partial");
                }
                Ok(Self { solution, output })
            }
            Err(error) => Err(Failure { error: error.into(), warnings: output.warnings }),
        }
    }
}

/// Asks the observer whether to go on, before long work that has no partial result of its own.
pub(crate) fn checkpoint(observer: &dyn Observer, stage: &str) -> Result<(), Error> {
    match observer.observe(Progress::new(stage, 0, 1)) {
        Control::Cancel => Err(Error::Cancelled),
        _ => Ok(()),
    }
}

impl Output {
    /// The main results in a few lines.
    pub fn summary(&self) -> String {
        let width =
            self.headlines.iter().map(|(label, _)| label.chars().count()).max().unwrap_or(0);
        let mut opening = self.title.clone();
        if self.stop() == StopReason::Cancelled {
            opening += &format!("\n{PARTIAL}");
        }
        self.headlines
            .iter()
            .fold(opening, |text, (label, value)| format!("{text}\n  {label:width$}  {value}"))
    }

    /// What to know before trusting the results.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Adds warnings from outside the study, such as those of reading its settings.
    pub fn add_warnings(&mut self, warnings: Vec<Warning>) {
        self.warnings.splice(0..0, warnings);
    }

    /// Why the study stopped short of its result. The files then show what it had found.
    pub fn refusal(&self) -> Option<&str> {
        self.refusal.as_deref()
    }

    /// Why the study stopped. With [`StopReason::Cancelled`], the files hold a partial result and
    /// say so.
    pub fn stop(&self) -> StopReason {
        self.stop.unwrap_or(StopReason::Completed)
    }

    /// The shard that it holds in place of a result, if any.
    pub fn shard(&self) -> Option<Shard> {
        self.shard
    }

    /// The text of `result.json`, or of a shard's file.
    pub fn json(&self) -> String {
        let mut result = Document::default();
        result.insert("format", Format::CURRENT.into());
        result.insert("version", env!("CARGO_PKG_VERSION").into());
        result.insert("command", self.command.into());
        result.insert("stop", json!(self.stop()));
        result.insert("warnings", json!(self.warnings));
        self.refusal().into_iter().for_each(|refusal| result.insert("refusal", refusal.into()));
        result.extend(self.result.clone());
        match self.shard {
            Some(_) => shard::sealed(result),
            None => format!("{:#}\n", Value::Object(result.into_json())),
        }
    }

    /// The text of `report.html`, which needs no other file.
    pub fn html(&self) -> String {
        html::page(self)
    }

    /// Every file, by name.
    pub fn files(&self) -> Vec<(String, Vec<u8>)> {
        if let Some(shard) = self.shard {
            return vec![(shard.file_name(), self.json().into())];
        }
        let main = [
            ("result.json", self.json()),
            ("settings.toml", self.settings.clone()),
            ("report.html", self.html()),
        ];
        main.into_iter()
            .map(|(name, text)| (name.into(), text.into()))
            .chain(self.files.iter().cloned())
            .collect()
    }

    /// Writes every file into `folder`, or none if one fails.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        Ok(seis_io::write_files(folder, self.files())?)
    }

    pub(crate) fn title(&mut self, title: impl Into<String>) {
        self.title = title.into();
    }

    /// A line of the summary, which also opens the report.
    pub(crate) fn headline(&mut self, label: impl Into<String>, value: impl Into<String>) {
        self.headlines.push((label.into(), value.into()));
    }

    pub(crate) fn warn(&mut self, code: &str, message: impl Into<String>) {
        self.add_new_warnings([Warning::new(code, message)]);
    }

    fn add_new_warnings(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            if !self.warnings.contains(&warning) {
                self.warnings.push(warning);
            }
        }
    }

    /// Records why a step stopped. The last step's reason stands, unless any was cancelled.
    pub(crate) fn stopped(&mut self, stop: StopReason) {
        if self.stop != Some(StopReason::Cancelled) {
            self.stop = Some(stop);
        }
    }

    pub(crate) fn refuse(&mut self, reason: impl Into<String>) {
        self.refusal = Some(reason.into());
    }

    pub(crate) fn heading(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    pub(crate) fn paragraph(&mut self, text: impl Into<String>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    /// Shows `figure` in the report, and writes it as `name`.svg.
    pub(crate) fn figure(&mut self, name: &str, figure: &Figure, caption: impl Into<String>) {
        self.blocks.push(Block::Figure(self.files.len(), caption.into()));
        self.file(format!("{name}.svg"), figure.to_svg());
    }

    /// Shows the start of `table` in the report, and writes all of it as `name`.csv.
    pub(crate) fn table(&mut self, name: &str, table: &Table, caption: &str) {
        self.blocks.push(Block::Table(html::table(table, caption, name)));
        self.file(format!("{name}.csv"), table.to_csv());
    }

    pub(crate) fn file(&mut self, name: impl Into<String>, content: impl Into<Vec<u8>>) {
        self.files.push((name.into(), content.into()));
    }

    /// Stores `value` in `result.json` under `key`. Its `warnings` also join the study's.
    pub(crate) fn store(&mut self, key: &str, value: &impl Serialize) -> Result<(), Error> {
        let stored = Document::of(&BTreeMap::from([(key, value)]))?;
        self.add_new_warnings(
            stored.get::<Vec<_>>(&format!("/{key}/warnings")).unwrap_or_default(),
        );
        self.result.extend(stored);
        Ok(())
    }

    /// Stores the fields of `solution` at the top of `result.json`, but for its `warnings` and its
    /// `stop`, which join the study's.
    pub(crate) fn store_fields(&mut self, solution: &impl Serialize) -> Result<(), Error> {
        let mut stored = Document::of(solution)?;
        self.add_new_warnings(stored.get::<Vec<_>>("/warnings").unwrap_or_default());
        stored.get("/stop").into_iter().for_each(|stop| self.stopped(stop));
        stored.remove("warnings");
        stored.remove("stop");
        self.result.extend(stored);
        Ok(())
    }
}
