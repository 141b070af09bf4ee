//! The continuous records, under the template's channel codes.

use std::collections::BTreeMap;

use seis_core::{ChannelId, Seconds, Time, Trace, Warning};
use seis_egf::matched_filter::{Archive, Plan};
use seis_io::WaveformArchive;

use super::Input;
use crate::Error;

/// A pause shorter than this is searched through, which costs less than starting anew.
const BRIDGED_PAUSE: Seconds = Seconds::new(600.0);
/// Records this far outside the span are indexed, so that an event at its edge can be cut out.
const INDEX_MARGIN: Seconds = Seconds::new(3600.0);

pub(super) struct Continuous {
    archive: WaveformArchive,
    /// The recorded channel that stands for each of the template's.
    channels: BTreeMap<ChannelId, ChannelId>,
}

/// How alike two channels of one station are, if they are one kind of sensor in one direction.
fn likeness(ours: &ChannelId, theirs: &ChannelId) -> Option<(bool, bool)> {
    let (own, other) = (ours.channel.to_ascii_uppercase(), theirs.channel.to_ascii_uppercase());
    let is_broadband = |code: &str| code.len() == 3 && code.starts_with(['B', 'H']);
    let is_same_kind =
        own == other || (is_broadband(&own) && is_broadband(&other) && own[1..] == other[1..]);
    (ours.is_at_station_of(theirs) && is_same_kind)
        .then_some((ours.location == theirs.location, own == other))
}

impl Continuous {
    /// Indexes the records at the stations of the `template`.
    pub(super) fn open(
        input: &Input,
        template: &[Trace],
        warnings: &mut Vec<Warning>,
    ) -> Result<Self, Error> {
        let is_wanted =
            |id: &ChannelId| template.iter().any(|trace| trace.id().is_at_station_of(id));
        let (from, to) =
            (input.start.map(|it| it - INDEX_MARGIN), input.end.map(|it| it + INDEX_MARGIN));
        let archive = WaveformArchive::open(&input.records, &is_wanted, from, to)?.take(warnings);
        if archive.channels().next().is_none() {
            let span = if input.start.or(input.end).is_some() {
                " between the start and the end"
            } else {
                ""
            };
            let example = template.first().map(|trace| trace.id().to_string()).unwrap_or_default();
            return Err(Error::Unusable(format!(
                "the continuous records hold nothing{span} from the template's stations, such as {example}"
            )));
        }
        let mut channels = BTreeMap::new();
        for id in template.iter().map(Trace::id) {
            let alike = archive.channels().filter_map(|other| Some((likeness(id, other)?, other)));
            channels.extend(alike.max().map(|(_, other)| (id.clone(), other.clone())));
        }
        Ok(Self { archive, channels })
    }

    pub(super) fn has(&self, id: &ChannelId) -> bool {
        self.channels.contains_key(id)
    }

    /// Forgets the channels that `plan` does not use, and warns of those that go by other codes.
    pub(super) fn keep_to(&mut self, plan: &Plan) -> Option<Warning> {
        self.channels
            .retain(|id, _| plan.windows.iter().any(|window| window.channel == id.to_string()));
        let (own, other) = self.channels.iter().find(|(own, other)| own != other)?;
        let count = self.channels.iter().filter(|(own, other)| own != other).count();
        let message = format!(
            "{count} channels of the template are sought under other codes, as {own} is in {other}; if their gains differ, so do the magnitudes"
        );
        Some(Warning::new("channel_assumed", message))
    }

    /// The spans in which a detection's earliest window may start. There is at least one.
    pub(super) fn spans(&self, plan: &Plan, input: &Input) -> Result<Vec<(Time, Time)>, Error> {
        let ids: Vec<&ChannelId> = self.channels.values().collect();
        // The earliest window's own station may be off the air.
        let moveout = plan.windows.iter().map(|window| window.from).max().unwrap_or(plan.start())
            - plan.start();
        let within = |(from, to): (Time, Time)| {
            let from = input.start.map_or(from - moveout, |start| start.max(from - moveout));
            Some((from, input.end.map_or(to, |end| end.min(to)))).filter(|(from, to)| from < to)
        };
        let spans: Vec<_> = self
            .archive
            .spans(&ids, BRIDGED_PAUSE + moveout)
            .into_iter()
            .filter_map(within)
            .collect();
        if spans.is_empty() {
            return Err(Error::Unusable(
                "the continuous records hold nothing between the start and the end".into(),
            ));
        }
        Ok(spans)
    }

    /// Every channel of the template's stations, under its own codes.
    pub(super) fn read_all(&self, from: Time, to: Time) -> Result<Vec<Trace>, Error> {
        let mut traces = Vec::new();
        for id in self.archive.channels() {
            traces.extend(self.archive.read(id, from, to)?);
        }
        Ok(traces)
    }

    pub(super) fn warnings(&self) -> Vec<Warning> {
        self.archive.warnings()
    }
}

impl Archive for Continuous {
    fn read(&self, id: &ChannelId, from: Time, to: Time) -> Result<Vec<Trace>, String> {
        let recorded = self.channels.get(id).unwrap_or(id);
        self.archive.read(recorded, from, to).map_err(|error| error.to_string())
    }
}
