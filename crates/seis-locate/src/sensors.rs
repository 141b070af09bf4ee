//! From a pick to the sensor at which it was read.

use std::collections::HashMap;

use seis_core::{Doubt, Epoch, Inventory, Pick, SensorPlace, Warning, check};

use crate::{Error, IssueKind};

/// How many stations are named for each kind of doubt.
const LISTED: usize = 5;

/// One place at which picks were read. The channels of one vault share it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sensor {
    /// The index of its station. The sensors of one well share it.
    pub(crate) station: usize,
    pub(crate) place: SensorPlace,
}

/// A pick's network, station, location and channel.
type Codes<'a> = (&'a str, &'a str, Option<&'a str>, &'a str);

/// What some codes stand for during some time.
#[derive(Clone, Copy)]
struct Answer {
    valid: Epoch,
    sensor: Result<usize, IssueKind>,
    /// The index of its tally.
    doubt: Option<usize>,
}

/// The picks of one station that share a kind of doubt.
struct Tally<'a> {
    doubt: Doubt,
    station: usize,
    first: &'a Pick,
    picks: usize,
}

pub(crate) struct Directory<'a> {
    inventory: &'a Inventory,
    /// The stations by network and code run together, as hypoDD has them (`NCCCO`).
    by_joined_name: HashMap<String, usize>,
    answers: HashMap<Codes<'a>, Vec<Answer>>,
    sensors: Vec<Sensor>,
    /// The sensors of each station code, in upper case.
    by_code: HashMap<String, Vec<usize>>,
    tallies: Vec<Tally<'a>>,
}

impl<'a> Directory<'a> {
    pub(crate) fn new(inventory: &'a Inventory) -> Self {
        let mut by_joined_name = HashMap::new();
        for (index, station) in inventory.stations().iter().enumerate() {
            let joined = format!("{}{}", station.network, station.code).to_ascii_uppercase();
            by_joined_name.entry(joined).or_insert(index);
        }
        let (answers, by_code) = (HashMap::new(), HashMap::new());
        Self { inventory, by_joined_name, answers, by_code, sensors: vec![], tallies: vec![] }
    }

    pub(crate) fn sensor(&self, index: usize) -> Sensor {
        self.sensors[index]
    }

    /// The index of the sensor of `pick`, or why it has none.
    pub(crate) fn find(&mut self, pick: &'a Pick) -> Result<Result<usize, IssueKind>, Error> {
        let codes = (&*pick.network, &*pick.station, pick.location.as_deref(), &*pick.channel);
        let known = self.answers.get(&codes).into_iter().flatten();
        let answer = match known.copied().find(|answer| answer.valid.holds(pick.time)) {
            Some(answer) => answer,
            None => {
                let answer = self.look_up(pick)?;
                // Outside every epoch an answer holds for an instant, and would only lengthen the list.
                if answer.valid.start != Some(pick.time) {
                    self.answers.entry(codes).or_default().push(answer);
                }
                answer
            }
        };
        if let Some(tally) = answer.doubt {
            self.tallies[tally].picks += 1;
        }
        Ok(answer.sensor)
    }

    fn look_up(&mut self, pick: &'a Pick) -> Result<Answer, Error> {
        let mut found = self.inventory.sensor_of(pick);
        if found.station.is_none()
            && let Some(renamed) = self.under_listed_name(pick)
        {
            found = self.inventory.sensor_of(&renamed);
        }
        let refused = |kind| Answer { valid: found.valid, sensor: Err(kind), doubt: None };
        let Some((station, place)) = found.station.zip(found.place) else {
            return Ok(refused(IssueKind::UnknownStation));
        };
        if found.place_doubt == Some(Doubt::SeveralNetworks) {
            return Ok(refused(IssueKind::AmbiguousStation));
        }
        let sensor = self.register(station, place)?;
        let doubt = found.place_doubt.map(|doubt| {
            let is_same = |it: &Tally<'_>| it.station == station && it.doubt.code() == doubt.code();
            self.tallies.iter().position(is_same).unwrap_or_else(|| {
                self.tallies.push(Tally { doubt, station, first: pick, picks: 0 });
                self.tallies.len() - 1
            })
        });
        Ok(Answer { valid: found.valid, sensor: Ok(sensor), doubt })
    }

    /// The pick, if it or the list runs network and code together and the other does not.
    fn under_listed_name(&self, pick: &Pick) -> Option<Pick> {
        let listed = |name: &str| {
            let index = self.by_joined_name.get(&name.to_ascii_uppercase())?;
            Some(&self.inventory.stations()[*index])
        };
        let joined = format!("{}{}", pick.network, pick.station);
        let has_code = |site: &&seis_core::Station| site.code.eq_ignore_ascii_case(&joined);
        let site = listed(&pick.station)
            .filter(|site| pick.is_at(&site.network, &pick.station))
            .or_else(|| listed(&joined))
            .or_else(|| self.inventory.stations().iter().find(has_code))?;
        let mut renamed = pick.clone();
        (renamed.network, renamed.station) = (site.network.clone(), site.code.clone());
        Some(renamed)
    }

    /// The index of the sensor at `place`, which is new unless the station has one there already.
    fn register(&mut self, mut station: usize, place: SensorPlace) -> Result<usize, Error> {
        let stations = self.inventory.stations();
        let site = &stations[station];
        let namesakes = self.by_code.entry(site.code.to_ascii_uppercase()).or_default();
        for &index in namesakes.iter() {
            let known = self.sensors[index];
            if !stations[known.station].is_named(&site.network, &site.code) {
                continue;
            }
            if known.place.is_at(&place) {
                return Ok(index);
            }
            // Several files, or rows, may each list a part of one well.
            let mut level = place;
            level.depth = known.place.depth;
            if known.place.is_at(&level) {
                station = known.station;
            }
        }
        let name = format!("the sensor depth of {} (km)", site.name());
        check::within(&name, place.depth.as_km(), -9.0, 15.0)?;
        namesakes.push(self.sensors.len());
        self.sensors.push(Sensor { station, place });
        Ok(self.sensors.len() - 1)
    }

    /// The sensors, and a warning for the first few stations with each kind of doubt.
    pub(crate) fn finish(mut self) -> (Vec<Sensor>, Vec<Warning>) {
        self.tallies.sort_by_key(|tally| tally.doubt.code());
        let mut warnings = Vec::new();
        for kind in self.tallies.chunk_by(|a, b| a.doubt.code() == b.doubt.code()) {
            for Tally { doubt, station, first, picks } in kind.iter().take(LISTED) {
                let station = self.inventory.stations()[*station].name();
                let mut name = format!("event {}, {} at {station}", first.event, first.phase);
                if *picks > 1 {
                    name += &format!(" (the first of {picks} such picks there)");
                }
                warnings.push(doubt.warning(name));
            }
            if let Some(last) = warnings.last_mut().filter(|_| kind.len() > LISTED) {
                last.message += &format!(" (and {} more stations like it)", kind.len() - LISTED);
            }
        }
        (self.sensors, warnings)
    }
}
