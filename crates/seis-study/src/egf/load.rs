//! From waveform files and tables to the records of each earthquake.

use std::path::{Path, PathBuf};

use seis_core::{Event, Pick, Seconds, Time, Trace, Warning};
use seis_egf::Records;
use seis_io::Waveforms;

use super::Settings;
use crate::Error;
use crate::markers::{Rays, fill_in, read_waveforms};

/// A record may start this long after its earthquake.
const LONGEST_TRAVEL: Seconds = Seconds::new(120.0);

/// The waveforms of one earthquake, and the first path that held them.
struct Recording<'a> {
    path: &'a Path,
    waveforms: Waveforms,
}

impl Recording<'_> {
    fn span(&self) -> (Time, Time) {
        let traces = &self.waveforms.traces;
        (
            traces.iter().map(Trace::start).min().unwrap_or(Time::UNIX_EPOCH),
            traces.iter().map(Trace::end).max().unwrap_or(Time::UNIX_EPOCH),
        )
    }

    fn is_same_event(&self, other: &Self) -> bool {
        let shares_channel = self
            .waveforms
            .traces
            .iter()
            .any(|ours| other.waveforms.traces.iter().any(|theirs| ours.id() == theirs.id()));
        !shares_channel
            && self.span().0 < other.span().1 + LONGEST_TRAVEL
            && other.span().0 < self.span().1 + LONGEST_TRAVEL
    }

    fn absorb(&mut self, other: Self) {
        let (ours, theirs) = (&mut self.waveforms, other.waveforms);
        ours.traces.extend(theirs.traces);
        ours.stations.extend(theirs.stations);
        ours.markers.extend(theirs.markers);
        ours.event = ours.event.take().or(theirs.event);
    }

    /// The listed event that `id` names, or that these records are otherwise seen to belong to.
    fn event(
        &self,
        id: Option<&str>,
        usual_id: &str,
        listed: Option<(&Path, &[Event])>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Event, Error> {
        let Some((file, events)) = listed else {
            let mut event = self.waveforms.event.clone().unwrap_or_default();
            event.id = id.unwrap_or(usual_id).into();
            return Ok(event);
        };
        let only = |test: &dyn Fn(&Event) -> bool| match events
            .iter()
            .filter(|event| test(event))
            .collect::<Vec<_>>()[..]
        {
            [event] => Some(event.clone()),
            _ => None,
        };
        // A QuakeML id ends in the catalogue's own.
        let named = |id: &str| {
            only(&|event| event.id.eq_ignore_ascii_case(id))
                .or_else(|| only(&|event| event.id.rsplit(['/', '=']).next() == Some(id)))
        };
        let by_path = || {
            self.path
                .file_stem()?
                .to_str()
                .and_then(|stem| named(stem).or_else(|| named(stem.split(['_', '.']).next()?)))
        };
        let (start, end) = self.span();
        let mut by_time = || {
            let event = only(&|event| {
                event.time.is_some_and(|time| (start - LONGEST_TRAVEL..end).contains(&time))
            })?;
            warnings.push(Warning::new(
                "event_matched_by_time",
                format!("{} is taken to hold event {}", self.path.display(), event.id),
            ));
            Some(event)
        };
        named(id.unwrap_or(usual_id)).or_else(|| id.is_none().then(|| by_path().or_else(&mut by_time)).flatten()).ok_or_else(|| {
            let ids: Vec<&str> = events.iter().take(8).map(|event| &*event.id).collect();
            let (file, id, path) = (file.display(), id.unwrap_or(usual_id), self.path.display());
            Error::Unusable(format!("{file} has no single event {id} for {path} (its ids start with {}): name it with --main-id or --egf-id", ids.join(", ")))
        })
    }

    /// The `marked` picks of the headers fill in for the stations and waves that `listed` lacks.
    fn into_records(
        self,
        event: Event,
        listed: &[Pick],
        marked: Vec<Pick>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Records, Error> {
        let records = Records::new(event, self.waveforms.traces)?.with_picks(listed);
        if !listed.is_empty() && records.picks().is_empty() {
            warnings.push(Warning::new(
                "no_picks",
                format!("the picks file has none for event {}", records.event().id),
            ));
        }

        let mut picks = records.picks().to_vec();
        let listed = picks.len();
        fill_in(&mut picks, marked);
        Ok(records.with_picks(&picks[listed..]))
    }
}

fn read_recordings<'a>(
    paths: &'a [PathBuf],
    is_one_event: bool,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Recording<'a>>, Error> {
    let mut recordings: Vec<Recording<'_>> = Vec::new();
    for path in paths {
        let next = Recording { path, waveforms: read_waveforms(path, warnings)? };
        match recordings.iter_mut().find(|earlier| is_one_event || earlier.is_same_event(&next)) {
            Some(earlier) => earlier.absorb(next),
            None => recordings.push(next),
        }
    }
    Ok(recordings)
}

pub(crate) fn problem(
    settings: &Settings,
    warnings: &mut Vec<Warning>,
) -> Result<seis_egf::Problem, Error> {
    let Settings { input, tables, .. } = settings;
    if input.egf.is_empty() {
        return Err(Error::Missing { what: "the EGF", flag: "--egf PATH" });
    }
    let main = read_recordings(&input.main, true, warnings)?
        .pop()
        .ok_or(Error::Missing { what: "the mainshock", flag: "--main PATH" })?;
    let egfs = read_recordings(&input.egf, false, warnings)?;
    if !input.egf_ids.is_empty() && input.egf_ids.len() != egfs.len() {
        return Err(Error::Unusable(format!(
            "{} EGF ids were given for {} EGFs",
            input.egf_ids.len(),
            egfs.len()
        )));
    }
    let events = input
        .events
        .as_ref()
        .map(|path| seis_io::read_events(path, tables))
        .transpose()?
        .map(|events| events.take(warnings));
    let picks = input
        .picks
        .as_ref()
        .map(|path| seis_io::read_picks(path, tables))
        .transpose()?
        .map_or(Vec::new(), |picks| picks.take(warnings));
    let of_headers =
        egfs.iter().chain([&main]).flat_map(|it| it.waveforms.stations.iter().cloned());
    let inventory = crate::inventory::read(&input.inventory_paths(), tables, warnings)?
        .with_stations(of_headers);
    let (model, screen) = (settings.model(warnings)?, settings.egf.screen.shared());

    let listed = input.events.as_deref().zip(events.as_deref());
    let event = settings.source.applied_to(main.event(
        input.main_id.as_deref(),
        "main",
        listed,
        warnings,
    )?)?;
    let rays = Rays { event: &event, inventory: &inventory, model: &model };
    let marked = rays.marked_picks(&main.waveforms, &screen, warnings);
    let main = main.into_records(event, &picks, marked, warnings)?;
    let is_single = egfs.len() == 1;
    let mut records: Vec<Records> = Vec::new();
    for (index, egf) in egfs.into_iter().enumerate() {
        let usual_id = if is_single { "egf".into() } else { format!("egf{}", index + 1) };
        let event =
            egf.event(input.egf_ids.get(index).map(String::as_str), &usual_id, listed, warnings)?;
        if records.iter().chain([&main]).any(|other| other.event().id == event.id) {
            return Err(Error::Unusable(format!(
                "{} holds event {}, which was given already",
                egf.path.display(),
                event.id
            )));
        }
        // An EGF lies beside the mainshock, which may be all that is known of its place.
        let mut placed = event.clone();
        placed.epicentre = placed.epicentre.or(main.event().epicentre);
        placed.depth = placed.depth.or(main.event().depth);
        let rays = Rays { event: &placed, inventory: &inventory, model: &model };
        let marked = rays.marked_picks(&egf.waveforms, &screen, warnings);
        records.push(egf.into_records(event, &picks, marked, warnings)?);
    }
    Ok(seis_egf::Problem::new(main, records)?.with_inventory(inventory).with_model(model))
}
