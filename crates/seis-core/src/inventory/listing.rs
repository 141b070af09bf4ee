//! All that an inventory has on one station.

use super::{Entry, Inventory};
use crate::station::same_station;
use crate::{Channel, Epoch, Seconds, Station, Time};

/// The least step in time.
pub(super) const INSTANT: Seconds = Seconds::new(1e-9);

/// A site, or one epoch of a channel, or both.
#[derive(Debug, Clone, Copy)]
pub(super) struct Item<'a> {
    /// With its index in the inventory.
    pub(super) site: Option<(usize, &'a Station)>,
    pub(super) channel: Option<&'a Channel>,
}

impl Item<'_> {
    /// When the epoch that holds `time` began, if that is stated.
    pub(super) fn start(&self, time: Time) -> Option<Time> {
        let of_site = || self.site?.1.epochs.iter().find(|epoch| epoch.holds(time))?.start;
        self.channel.and_then(|channel| channel.start).or_else(of_site)
    }
}

/// In the order in which they were given. Each site is followed by its channels.
pub(super) struct Listing<'a> {
    pub(super) items: Vec<Item<'a>>,
}

impl<'a> Listing<'a> {
    pub(super) fn of(inventory: &'a Inventory, network: &str, code: &str) -> Self {
        let mut items = Vec::new();
        for &entry in inventory.by_code.get(&code.to_ascii_uppercase()).into_iter().flatten() {
            match entry {
                Entry::Site(index) if inventory.stations[index].is_named(network, code) => {
                    let station = &inventory.stations[index];
                    let site = Some((index, station));
                    items.push(Item { site, channel: None });
                    items
                        .extend(station.channels.iter().map(|it| Item { site, channel: Some(it) }));
                }
                Entry::Site(_) => {}
                Entry::Loose(index) => {
                    let (id, channel) = &inventory.channels[index];
                    if same_station((&id.network, &id.station), (network, code)) {
                        items.push(Item { site: None, channel: Some(channel) });
                    }
                }
            }
        }
        Self { items }
    }

    pub(super) fn channels(&self) -> impl Iterator<Item = &'a Channel> {
        self.items.iter().filter_map(|item| item.channel)
    }

    fn epochs(&self) -> impl Iterator<Item = Epoch> {
        let sites = self.items.iter().filter(|item| item.channel.is_none());
        let of_sites = sites.filter_map(|item| item.site).flat_map(|site| &site.1.epochs);
        of_sites.copied().chain(self.channels().map(Channel::epoch))
    }

    /// The items that hold `time`.
    pub(super) fn active(&self, time: Time) -> Vec<Item<'a>> {
        let is_dated_now = |site: &Station| site.epochs.iter().any(|epoch| epoch.holds(time));
        let sites = self.items.iter().filter(|item| item.channel.is_none());
        let has_open_site = sites.filter_map(|item| item.site).any(|site| is_dated_now(site.1));
        // Channels often outlast their station's dates. They count unless it has moved on.
        let holds = |site: &Station, channel: &Channel| {
            channel.is_active(time)
                && (site.epochs.is_empty()
                    || is_dated_now(site)
                    || channel.start.is_some() && !has_open_site)
        };
        let is_active = |item: &&Item<'a>| match (item.site, item.channel) {
            (Some((_, site)), Some(channel)) => holds(site, channel),
            (Some((_, site)), None) => {
                is_dated_now(site)
                    || site.epochs.is_empty() && site.channels.is_empty()
                    || site.channels.iter().any(|channel| holds(site, channel))
            }
            (None, channel) => channel.is_some_and(|channel| channel.is_active(time)),
        };
        self.items.iter().filter(is_active).copied().collect()
    }

    /// The span around `time` in which no epoch starts or ends.
    pub(super) fn unchanged_around(&self, time: Time) -> Epoch {
        let limits = || self.epochs().flat_map(|epoch| [epoch.start, epoch.end]).flatten();
        Epoch {
            start: limits().filter(|&limit| limit <= time).max(),
            end: limits().filter(|&limit| limit > time).min(),
        }
    }

    /// The first and last moments of all epochs, the nearest to `time` first.
    pub(super) fn moments_near(&self, time: Time) -> Vec<Time> {
        let ends = |epoch: Epoch| [epoch.start, epoch.end.map(|end| end - INSTANT)];
        let mut moments: Vec<Time> = self.epochs().flat_map(ends).flatten().collect();
        moments.sort_by_key(|moment| ((moment.unix_nanos() - time.unix_nanos()).abs(), *moment));
        moments.dedup();
        moments
    }
}

/// The first of `things`, unless it is dated and another starts later: an epoch that was never
/// closed is a commoner slip than one that starts too early.
pub(super) fn preferred<T>(
    things: impl IntoIterator<Item = T>,
    start: impl Fn(&T) -> Option<Time>,
) -> Option<T> {
    things.into_iter().reduce(|best, other| {
        let is_later = start(&best).zip(start(&other)).is_some_and(|(first, next)| next > first);
        if is_later { other } else { best }
    })
}
