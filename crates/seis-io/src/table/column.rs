use super::Unit;
use crate::letters::narrow;

/// A column that a reader knows: its usual names, and the unit in which it is wanted.
///
/// Names match in any letter case and whatever the spaces and punctuation, with or without a unit
/// after them: `depth` matches `Depth (km)`, `DEPTH_M` and `depth/km`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Column {
    names: &'static [&'static str],
    pub(super) unit: Option<Unit>,
}

impl Column {
    /// An event's id.
    pub(crate) const EVENT: Self = Self::new(&[
        "event",
        "event_id",
        "evid",
        "id",
        "public_id",
        "cuspid",
        "event_index",
        "event_name",
    ]);
    /// An origin time.
    pub(crate) const TIME: Self = Self::new(&[
        "time",
        "origin_time",
        "datetime",
        "origin_datetime",
        "timestamp",
        "event_time",
        "otime",
        "ot",
        "utc",
        "utc_time",
        "utc_datetime",
        "origin",
        "time_string",
        "hh_mm_ss",
        "hh_mm_ss_ss",
    ])
    .in_unit(Unit::Utc);
    /// An epicentre's latitude, in degrees.
    pub(crate) const LATITUDE: Self =
        Self::new(&["latitude", "lat", "evla", "event_latitude", "event_lat", "origin_latitude"])
            .in_unit(Unit::DegreesNorth);
    /// An epicentre's longitude, in degrees.
    pub(crate) const LONGITUDE: Self = Self::new(&[
        "longitude",
        "lon",
        "long",
        "lng",
        "evlo",
        "event_longitude",
        "event_lon",
        "origin_longitude",
    ])
    .in_unit(Unit::DegreesEast);
    /// A source's depth, in km.
    pub(crate) const DEPTH: Self =
        Self::new(&["depth", "dep", "evdp", "event_depth", "origin_depth", "focal_depth"])
            .in_unit(Unit::Kilometres);
    /// A magnitude of any type.
    pub(crate) const MAGNITUDE: Self = Self::new(&["magnitude", "mag", "m", "preferred_magnitude"]);
    /// A network code.
    pub(crate) const NETWORK: Self = Self::new(&["network", "net", "network_code", "knetwk"]);
    /// A station code, alone or as in `NET.STA`.
    pub(crate) const STATION: Self = Self::new(&[
        "station",
        "sta",
        "station_code",
        "sta_code",
        "station_id",
        "stn",
        "stat",
        "kstnm",
        "station_name",
    ]);
    /// A channel code.
    pub(crate) const CHANNEL: Self =
        Self::new(&["channel", "cha", "chan", "channel_code", "kcmpnm", "component", "comp"]);

    /// A column of text or of plain numbers. The first name is the one that settings and messages
    /// use; where a table has several of the names, the earliest wins.
    pub(crate) const fn new(names: &'static [&'static str]) -> Self {
        Self { names, unit: None }
    }

    /// Wants the numbers in `unit`.
    pub(crate) const fn in_unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// The name that settings and messages use.
    pub(crate) fn name(&self) -> &'static str {
        self.names.first().copied().unwrap_or("")
    }

    /// The rank of the name that `heading` spells, and the unit that follows the name.
    pub(super) fn matches<'a>(&self, heading: &'a Heading) -> Option<(usize, &'a str)> {
        // The search for a header asks this of every cell, and most are numbers.
        let initial = heading.stem.bytes().next().filter(u8::is_ascii_alphabetic)?;
        let names = self.names.iter().enumerate();
        let has_initial =
            |name: &str| name.bytes().next().is_some_and(|own| own.eq_ignore_ascii_case(&initial));
        names.filter(|(_, name)| has_initial(name)).find_map(|(rank, name)| {
            let mut letters = name.split('_');
            let suffix = letters.try_fold(heading.stem.as_str(), |rest, word| {
                let (start, rest) = rest.split_at_checked(word.len())?;
                start.eq_ignore_ascii_case(word).then_some(rest)
            })?;
            if suffix.is_empty() {
                return Some((rank, heading.bracketed.as_str()));
            }
            let unit = suffix.strip_prefix("in").unwrap_or(suffix);
            self.unit?.scale_from(unit).map(|_| (rank, unit))
        })
    }
}

/// The name of a column as a file has it.
#[derive(Debug, Clone)]
pub(super) struct Heading {
    pub(super) written: String,
    /// What precedes any bracket, squashed.
    pub(super) stem: String,
    /// What follows, squashed.
    pub(super) bracketed: String,
}

impl Heading {
    pub(super) fn new(written: &str) -> Self {
        let (stem, bracketed) = written.split_once(['(', '[']).unwrap_or((written, ""));
        Self { written: written.into(), stem: squash(stem), bracketed: squash(bracketed) }
    }

    pub(super) fn is(&self, name: &str) -> bool {
        let name = squash(name);
        !name.is_empty() && (self.stem == name || squash(&self.written) == name)
    }
}

/// Letters and digits only, in lower case.
pub(super) fn squash(text: &str) -> String {
    let plain = text.chars().map(|letter| match letter {
        '³' => '3',
        '¹' => '1',
        'º' => '°',
        _ => narrow(letter),
    });
    plain.filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
