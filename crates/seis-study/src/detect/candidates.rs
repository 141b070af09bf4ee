//! The best detections as SAC files whose headers hold all that `seis egf` needs.

use seis_core::{
    Channel, Event, Inventory, Length, Magnitude, Phase, Pick, Seconds, Station, Time, Trace, check,
};
use seis_egf::Records;
use seis_egf::matched_filter::Archive;
use seis_io::{SacHeaders, sac_bytes};

use super::archive::Continuous;
use super::{Found, Settings, Solution};
use crate::recording::Recording;
use crate::{Error, Output};

/// A cut holds this many times the template's span before and after it: noise to compare with, and
/// the longer windows of spectra.
const MARGIN_SPANS: f64 = 1.5;
const MIN_MARGIN_S: f64 = 20.0;
/// Cuts are held in memory until they are written.
const MAX_CANDIDATES: usize = 1000;

/// A candidate on the template's clearest channel, for the report.
pub(super) struct Cut {
    pub(super) found: Found,
    pub(super) trace: Option<Trace>,
}

/// An event's folder is named by its time, so that another search into the same output folder
/// cannot mix its files with these.
fn folder_name(time: Time) -> String {
    format!("{time:.0}").replace(['-', ':', 'Z'], "")
}

/// Where the template is written, within the output folder.
pub(super) fn template_folder(records: &Records) -> String {
    format!("template/{}", folder_name(super::own_time(records)))
}

/// The station and the one channel that a header states.
fn station(trace: &Trace, inventory: &Inventory) -> Option<Station> {
    let (id, sensor) = (trace.id(), inventory.sensor(trace.id(), trace.start()));
    let place = sensor.place?;
    let mut station = Station::new(&id.network, &id.station, place.position);
    (station.elevation, station.burial) = (Length::ZERO - place.depth + place.burial, place.burial);
    let mut channel = Channel::new(&id.location, &id.channel);
    (channel.azimuth, channel.dip) = (sensor.azimuth, sensor.dip);
    station.channels.push(channel);
    Some(station)
}

/// One event as it is written.
struct Written {
    event: Event,
    picks: Vec<Pick>,
}

impl Written {
    /// The template, with the onsets on its records where nothing else times a station.
    fn template(recording: &Recording, solution: &Solution) -> Result<Self, Error> {
        let (mut event, mut picks) =
            (recording.records.event().clone(), recording.records.picks().to_vec());
        event.id = "main".into();
        for window in &solution.template.first().windows {
            let id: seis_core::ChannelId = window.channel.parse()?;
            let is_predicted = event
                .hypocentre()
                .and(event.time)
                .is_some_and(|origin| recording.inventory.sensor(&id, origin).place.is_some());
            let is_timed =
                is_predicted || picks.iter().any(|pick| pick.is_at(&id.network, &id.station));
            if let Some(onset) = window.onset.filter(|_| !is_timed) {
                let mut pick = Pick::new("", &id.station, Phase::P, onset);
                pick.network = id.network;
                picks.push(pick);
            }
        }
        picks.retain(|pick| pick.phase.wave().is_some());
        picks.iter_mut().for_each(|pick| pick.event.clone_from(&event.id));
        Ok(Self { event, picks })
    }

    /// The template moved to the time of `found`. It keeps its place, and nothing of its size.
    fn moved(&self, id: &str, found: &Found) -> Self {
        let (delay, mut event) = (Seconds::new(found.delay_s), Event::new(id));
        event.time = self.event.time.map(|origin| origin + delay);
        (event.epicentre, event.depth) = (self.event.epicentre, self.event.depth);
        event.magnitude = found.magnitude.and_then(|value| Magnitude::new(value, "").ok());
        let mut picks = self.picks.clone();
        for pick in &mut picks {
            (pick.event, pick.time, pick.polarity) = (id.into(), pick.time + delay, None);
        }
        Self { event, picks }
    }

    fn write(&self, folder: &str, traces: &[Trace], inventory: &Inventory, output: &mut Output) {
        for (index, trace) in traces.iter().enumerate() {
            let station = station(trace, inventory);
            let headers = SacHeaders::default().event(&self.event).picks(&self.picks);
            let headers = station.as_ref().map_or(headers, |station| headers.station(station));
            let earlier = traces[..index].iter().filter(|other| other.id() == trace.id()).count();
            let piece = if earlier > 0 { format!(".{}", earlier + 1) } else { String::new() };
            let name = trace
                .id()
                .to_string()
                .replace(|letter: char| !letter.is_ascii_alphanumeric() && letter != '.', "_");
            match sac_bytes(trace, headers) {
                Ok(bytes) => output
                    .file(format!("{folder}/{}{piece}.sac", name.trim_start_matches('.')), bytes),
                Err(error) => output.warn("record_unused", format!("{error}; it is not cut out")),
            }
        }
    }
}

/// Writes the template and the best of the detections, which come best first, and names them.
pub(super) fn cut(
    solution: &mut Solution,
    recording: &Recording,
    continuous: &Continuous,
    settings: &Settings,
    output: &mut Output,
) -> Result<Vec<Cut>, Error> {
    let count = check::count("count of candidates", settings.candidates.count, 0, MAX_CANDIDATES)?;
    let (template, plan) = (Written::template(recording, solution)?, solution.template.first());
    let margin =
        Seconds::new((MARGIN_SPANS * (plan.end() - plan.start()).as_s()).max(MIN_MARGIN_S));
    let (from, to) = (plan.start() - margin, plan.end() + margin);
    let shown = super::report::clearest(plan).channel.parse()?;

    let (mut cuts, mut written) = (Vec::new(), Vec::new());
    for found in solution.detections.iter_mut().filter(|it| !it.is_template).take(count) {
        let (mut id, delay) = (folder_name(found.time), Seconds::new(found.delay_s));
        if written.iter().any(|it: &Written| it.event.id == id) {
            id += &format!("_{}", written.len() + 1);
        }
        let candidate = template.moved(&id, found);
        let traces = continuous.read_all(from + delay, to + delay)?;
        candidate.write(&format!("candidates/{id}"), &traces, &recording.inventory, output);
        written.push(candidate);
        found.candidate = Some(id);
        let pieces = continuous.read(&shown, from + delay, to + delay).map_err(Error::Unusable)?;
        cuts.push(Cut {
            found: found.clone(),
            trace: pieces.into_iter().max_by_key(|it| it.samples().len()),
        });
    }
    if cuts.is_empty() {
        return Ok(cuts);
    }
    let traces: Vec<Trace> =
        recording.records.traces().iter().filter_map(|it| it.cut(from, to)).collect();
    template.write(&template_folder(&recording.records), &traces, &recording.inventory, output);
    written.insert(0, template);
    let picks: Vec<Pick> = written.iter().flat_map(|it| it.picks.clone()).collect();
    if !picks.is_empty() {
        output.file("candidate_picks.csv", seis_io::picks_csv(&picks));
    }
    if recording.records.event().time.is_some() {
        let events: Vec<Event> = written.into_iter().map(|it| it.event).collect();
        output.file("candidate_events.csv", seis_io::events_csv(&events));
    }
    Ok(cuts)
}
