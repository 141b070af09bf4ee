//! The picks in SAC headers, once they are checked against predicted times.

use seis_core::{
    ChannelId, Event, Inventory, Length, Pick, Seconds, Time, VelocityModel, Warning, Wave,
};
use seis_earth::ray::RayFan;
use seis_io::Waveforms;
use seis_signal::prepare::{self, picks_from_markers};

/// The depth of an event that has none.
const USUAL_DEPTH: Length = Length::km(10.0);

/// An earthquake and what lies around it.
#[derive(Clone, Copy)]
pub(crate) struct Rays<'a> {
    pub(crate) event: &'a Event,
    pub(crate) inventory: &'a Inventory,
    pub(crate) model: &'a VelocityModel,
}

impl Rays<'_> {
    /// The first P and the first S travel time to the sensor that `id` names at `time`.
    pub(crate) fn travel(self, id: &ChannelId, time: Time) -> Option<[Seconds; 2]> {
        let place = self.inventory.sensor(id, time).place?;
        let distance = self.event.epicentre?.path_to(place.position).distance;
        let first = |wave| {
            let fan =
                RayFan::new(self.model, wave, self.event.depth.unwrap_or(USUAL_DEPTH), place.depth);
            Some(fan.ok()?.first(distance).ok()?.time)
        };
        Some([first(Wave::P)?, first(Wave::S)?])
    }

    /// The picks that the markers of `waveforms` hold. They name no event.
    pub(crate) fn marked_picks(
        self,
        waveforms: &Waveforms,
        settings: &prepare::Settings,
        warnings: &mut Vec<Warning>,
    ) -> Vec<Pick> {
        let travel = |pick: &Pick| {
            let location = pick.location.as_deref().unwrap_or("");
            self.travel(
                &ChannelId::new(&pick.network, &pick.station, location, &pick.channel),
                pick.time,
            )
        };
        let Waveforms { markers, traces, .. } = waveforms;
        let mut found = Vec::new();
        let mut picks =
            picks_from_markers(markers, traces, self.event.time, &travel, settings, &mut found);
        found.retain(|warning| !warnings.contains(warning));
        warnings.extend(found);
        picks.iter_mut().for_each(|pick| pick.event.clear());
        picks
    }
}

/// Adds the `marked` picks of the stations and waves that `picks` lacks.
pub(crate) fn fill_in(picks: &mut Vec<Pick>, mut marked: Vec<Pick>) {
    marked.retain(|mark| {
        let is_here = |pick: &&Pick| pick.is_at(&mark.network, &mark.station);
        !picks.iter().filter(is_here).any(|pick| pick.phase.wave() == mark.phase.wave())
    });
    picks.extend(marked);
}

/// Reads waveforms whose markers will be checked, or not used, so that the reader's guess at
/// them is not told.
pub(crate) fn read_waveforms(
    path: &std::path::Path,
    warnings: &mut Vec<Warning>,
) -> Result<Waveforms, crate::Error> {
    let mut read = seis_io::read_waveforms(path)?;
    read.warnings.retain(|warning| warning.code != "marker_assumed");
    Ok(read.take(warnings))
}
