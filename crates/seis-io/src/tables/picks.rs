use seis_core::{Onset, Phase, Pick, Polarity, Seconds};

use super::{Codes, find_all, within};
use crate::error::quoted;
use crate::table::{Column, RowError, Table, TimeFields, Unit};
use crate::{Cell, CsvWriter, Error, Loaded};

pub(crate) const PHASE: Column =
    Column::new(&["phase", "phase_type", "phase_hint", "phase_name", "pha", "wave"]);
pub(crate) const TIME: Column = Column::new(&[
    "time",
    "pick_time",
    "arrival_time",
    "phase_time",
    "arrival",
    "pick",
    "datetime",
    "timestamp",
])
.in_unit(Unit::Utc);
pub(crate) const P_TIME: Column =
    Column::new(&["p_time", "p_arrival", "p_pick", "tp", "p"]).in_unit(Unit::Utc);
const S_TIME: Column =
    Column::new(&["s_time", "s_arrival", "s_pick", "ts", "s"]).in_unit(Unit::Utc);
const WEIGHT: Column = Column::new(&["weight", "wt", "wgt", "time_weight"]);
const UNCERTAINTY: Column =
    Column::new(&["uncertainty", "time_uncertainty", "time_error", "error", "sigma"])
        .in_unit(Unit::Seconds);
pub(crate) const POLARITY: Column =
    Column::new(&["polarity", "first_motion", "p_polarity", "pol", "fm"]);
const ONSET: Column = Column::new(&["onset"]);

pub(crate) const COLUMNS: &[Column] = &[
    Column::EVENT,
    Column::STATION,
    PHASE,
    TIME,
    WEIGHT,
    Column::NETWORK,
    Column::CHANNEL,
    P_TIME,
    S_TIME,
    UNCERTAINTY,
    POLARITY,
    ONSET,
];

pub(crate) const HEADER: [&str; 10] = [
    "event",
    "network",
    "station",
    "channel",
    "phase",
    "time",
    "weight",
    "uncertainty_s",
    "polarity",
    "onset",
];

pub(crate) fn polarity(text: &str) -> Result<Option<Polarity>, RowError> {
    match text.to_ascii_lowercase().as_str() {
        "u" | "up" | "c" | "+" | "positive" | "compression" => Ok(Some(Polarity::Up)),
        "d" | "down" | "-" | "negative" | "dilatation" | "dilation" => Ok(Some(Polarity::Down)),
        "" | "?" | "." | "x" | "na" | "nan" | "none" | "undecidable" | "unknown" => Ok(None),
        other => match other.replace(',', ".").replace('−', "-").parse::<f64>() {
            Ok(sign) => Ok((sign.abs() > 0.0).then_some(if sign > 0.0 {
                Polarity::Up
            } else {
                Polarity::Down
            })),
            Err(_) => {
                Err(RowError::new(format!("polarity is {}, and not U, D, + or -", quoted(text))))
            }
        },
    }
}

pub(crate) fn letter(motion: Polarity) -> &'static str {
    if motion == Polarity::Up { "U" } else { "D" }
}

pub(crate) fn onset(text: &str) -> Result<Option<Onset>, RowError> {
    match text.to_ascii_lowercase().as_str() {
        "i" | "impulsive" => Ok(Some(Onset::Impulsive)),
        "e" | "emergent" => Ok(Some(Onset::Emergent)),
        "q" | "questionable" => Ok(Some(Onset::Questionable)),
        "" | "?" | "-" | "na" | "nan" | "none" => Ok(None),
        _ => Err(RowError::new(format!("onset is {}, and not I, E or Q", quoted(text)))),
    }
}

pub(crate) fn read(table: Table) -> Result<Loaded<Vec<Pick>>, Error> {
    let codes = Codes::find(&table, table.require(&Column::STATION)?)?;
    let [event, weight, uncertainty, motion, sharpness] =
        find_all(&table, [Column::EVENT, WEIGHT, UNCERTAINTY, POLARITY, ONSET])?;
    // A row holds one named phase, or a P and an S time side by side.
    let phase = table.find(&PHASE)?;
    let mut times: Vec<(Option<Phase>, TimeFields)> = Vec::new();
    if phase.is_some() {
        times.push((None, table.require_time(&TIME)?));
    } else {
        for (phase, column) in [(Phase::P, P_TIME), (Phase::S, S_TIME)] {
            times.extend(table.find(&column)?.map(|field| (Some(phase), field.into())));
        }
    }
    if times.is_empty() {
        return Err(table.missing(&PHASE));
    }
    let (mut picks, mut is_named) = (Vec::new(), None);
    let rows = table.read(|row| {
        let (id, location) = codes.read_with_location(row)?;
        let stated = within(row, weight, "weight", 0.0, 1e6)?;
        if weight.is_some() && stated.is_none() {
            row.note("weight_assumed", || "the weight is empty, and is taken as 1".into());
        }
        let weight = stated.unwrap_or(1.0);
        if weight > 1.0 && weight.fract() == 0.0 {
            row.note("weight_above_one", || {
                format!("the weight is {weight}; weights are relative (1 is full, 0 unused), and not quality codes 0-4")
            });
        }
        let uncertainty = within(row, uncertainty, "uncertainty (s)", 0.0, 1e4)?.map(Seconds::new);
        let (polarity, onset) = (polarity(row.keyword(motion))?, onset(row.keyword(sharpness))?);
        // Merged cells of a spreadsheet leave the id on the first row alone.
        if *is_named.get_or_insert(!row.text(event).is_empty()) == row.text(event).is_empty() {
            row.note("partial_event_ids", || "only some rows name their event; the others form one event with no id".into());
        }
        let mut found = [None, None];
        for (slot, (fixed, time)) in found.iter_mut().zip(&times) {
            let Some(time) = row.time(time)? else { continue };
            let named = phase.map(|field| row.required_keyword(field)).transpose()?.map(Phase::from_name);
            let mut pick = Pick::new(&row.id(event), "", named.or(fixed.clone()).unwrap_or(Phase::P), time);
            (pick.network, pick.station, pick.channel) = (id.network.clone(), id.station.clone(), id.channel.clone());
            (pick.location, pick.weight, pick.uncertainty) = (location.clone(), weight, uncertainty);
            if *fixed != Some(Phase::S) {
                (pick.polarity, pick.onset) = (polarity, onset);
            }
            *slot = Some(pick);
        }
        if found.iter().all(Option::is_none) {
            return Err(RowError::new("time is missing").about(&id.station));
        }
        picks.extend(found.into_iter().flatten());
        Ok(())
    })?;
    Ok(rows.map(|_| picks))
}

pub(crate) fn cells(pick: &Pick) -> [Cell; 10] {
    let onset = pick.onset.map(|onset| match onset {
        Onset::Impulsive => "I",
        Onset::Emergent => "E",
        _ => "Q",
    });
    [
        (&pick.event).into(),
        (&pick.network).into(),
        (&pick.station).into(),
        (&pick.channel).into(),
        pick.phase.to_string().into(),
        pick.time.into(),
        pick.weight.into(),
        pick.uncertainty.map(Seconds::as_s).into(),
        pick.polarity.map(letter).into(),
        onset.into(),
    ]
}

/// Picks as the CSV that [`read_picks`](crate::read_picks) reads back. If any has a location code
/// there is a column for it, with `??` where it is not known.
pub fn picks_csv(picks: &[Pick]) -> String {
    let has_locations = picks.iter().any(|pick| pick.location.is_some());
    let mut csv = CsvWriter::new(HEADER.into_iter().chain(has_locations.then_some("location")));
    for pick in picks {
        let location = has_locations.then(|| pick.location.as_deref().unwrap_or("??").into());
        csv.row(cells(pick).into_iter().chain(location));
    }
    csv.finish()
}
