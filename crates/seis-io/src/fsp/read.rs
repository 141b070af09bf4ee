use std::path::Path;

use seis_core::{Angle, FaultGrid, FaultPlane, GeoPoint, Hypocentre, Length, SlipMap, Stress};

use super::{SlipModel, SlipSegment, first};
use crate::Error;
use crate::error::quoted;
use crate::loaded::Notes;

/// LAT, LON, X, Y, Z and SLIP lead every row.
const LEADING: usize = 6;
const USUAL_RIGIDITY_GPA: std::ops::Range<f64> = 10.0..80.0;

type Problem = Box<dyn std::error::Error>;

pub(crate) fn recognises(head: &str) -> bool {
    head.trim_start().starts_with('%')
        && head.to_ascii_uppercase().contains("FINITE-SOURCE RUPTURE MODEL")
}

/// A run of rows, with the comments that come before it.
#[derive(Default)]
struct Block {
    keys: Vec<(String, f64)>,
    names: Vec<String>,
    rows: Vec<Vec<f64>>,
}

fn key_values(comment: &str) -> Vec<(String, f64)> {
    let parts: Vec<&str> = comment.split('=').collect();
    let pair = |sides: &[&str]| {
        let (key, value) =
            (sides[0].split_whitespace().next_back()?, sides[1].split_whitespace().next()?);
        Some((
            key.to_owned(),
            value.trim_end_matches(',').parse().ok().filter(|value: &f64| value.is_finite())?,
        ))
    };
    parts.windows(2).filter_map(pair).collect()
}

fn blocks(path: &Path, text: &str) -> Result<Vec<Block>, Error> {
    let (mut blocks, mut block) = (Vec::new(), Block::default());
    for (index, line) in text.lines().map(str::trim).enumerate().filter(|line| !line.1.is_empty()) {
        if let Some(comment) = line.strip_prefix('%') {
            if !block.rows.is_empty() {
                let names = block.names.clone();
                blocks.push(std::mem::replace(&mut block, Block { names, ..Block::default() }));
            }
            let words: Vec<String> = comment.split_whitespace().map(str::to_owned).collect();
            if words.len() >= LEADING && words[0] == "LAT" && words[1] == "LON" {
                block.names = words;
            } else {
                block.keys.extend(key_values(comment));
            }
            continue;
        }
        let row: Option<Vec<f64>> = line
            .split_whitespace()
            .map(|word| word.parse().ok().filter(|value: &f64| value.is_finite()))
            .collect();
        let width = block.rows.first().map(Vec::len);
        let problem = || {
            format!(
                "{} is not a row of {} numbers",
                quoted(line),
                width.map_or(format!("{LEADING} or more"), |width| width.to_string())
            )
        };
        let row =
            row.filter(|row| row.len() >= LEADING && width.is_none_or(|width| width == row.len()));
        block.rows.push(row.ok_or_else(|| Error::Content {
            path: path.into(),
            line: Some(index + 1),
            problem: problem(),
        })?);
    }
    blocks.extend(Some(block).filter(|block| !block.rows.is_empty()));
    Ok(blocks)
}

fn needed(keys: &[(String, f64)], key: &str) -> Result<f64, Problem> {
    first(keys, key).ok_or_else(|| format!("the header gives no {key}").into())
}

/// Gives east and north of a row, in km.
type Placer = fn(&[f64]) -> (f64, f64);

/// Files label X and Y either way round, so LAT and LON decide.
fn placer(blocks: &[Block], epicentre: GeoPoint) -> Result<Placer, Problem> {
    let mut preference = 0.0;
    for row in blocks.iter().flat_map(|block| [block.rows.first(), block.rows.last()]).flatten() {
        let (east, north) = epicentre.east_north_to(GeoPoint::new(row[0], row[1])?);
        let miss = |x: f64, y: f64| (x - east.as_km()).hypot(y - north.as_km());
        preference += miss(row[3], row[2]) - miss(row[2], row[3]);
    }
    Ok(if preference >= 0.0 { |row| (row[2], row[3]) } else { |row| (row[3], row[2]) })
}

/// The segment with a rigidity of 1 Pa. A key among the block's own comments overrides the header's.
fn segment(
    block: &Block,
    header: &[(String, f64)],
    depth: Length,
    place: fn(&[f64]) -> (f64, f64),
) -> Result<SlipSegment, Problem> {
    let last = |key: &str| {
        block.keys.iter().rev().find(|pair| pair.0.eq_ignore_ascii_case(key)).map(|pair| pair.1)
    };
    let own = |key: &str| last(key).map_or_else(|| needed(header, key), Ok);
    let plane = FaultPlane::new(
        Angle::degrees(own("STRIKE").or_else(|_| own("STRK"))?),
        Angle::degrees(own("DIP")?),
    )?;
    let count = block.rows.len();
    if let Some(stated) = last("Nsbfs").filter(|&stated| stated != count as f64) {
        return Err(format!(
            "a segment of {stated} subfaults has {count} rows: the file is cut or damaged"
        )
        .into());
    }
    let top = &block.rows[0];
    let level = block.rows.iter().take_while(|row| row[4] == top[4]).count();
    let columns = if plane.dip().as_degrees() > 0.0 { level } else { own("Nx")? as usize };
    if columns == 0 || !count.is_multiple_of(columns) {
        return Err(format!(
            "the {count} rows of a segment do not fill a grid with {columns} cells along strike"
        )
        .into());
    }
    let (dx, dz, strike) = (own("Dx")?, own("Dz")?, plane.along_strike());
    let along = |row: &[f64]| place(row).0 * strike.y + place(row).1 * strike.x;
    let mut rows: Vec<&Vec<f64>> = block.rows.iter().collect();
    if along(rows[columns - 1]) < along(top) {
        rows.chunks_mut(columns).for_each(<[_]>::reverse);
    }
    if block.rows[count - 1][4] < top[4] {
        rows = rows.rchunks(columns).flatten().copied().collect();
    }

    // A row's coordinates are those of the middle of its cell's top edge.
    let (east, north) = place(rows[0]);
    let corner = [east - strike.y * dx / 2.0, north - strike.x * dx / 2.0, rows[0][4]];
    let to_hypocentre = |direction: [f64; 3]| {
        Length::km(
            -corner[1] * direction[0] - corner[0] * direction[1]
                + (depth.as_km() - corner[2]) * direction[2],
        )
    };
    let grid = FaultGrid::new(
        plane,
        Length::km(dx * columns as f64),
        Length::km(dz * (count / columns) as f64),
        columns,
        count / columns,
    )?
    .with_nucleation(to_hypocentre(strike.into()), to_hypocentre(plane.down_dip().into()))?;
    let column = |index: usize| rows.iter().map(|row| row[index]).collect::<Vec<f64>>();
    let name = |index: usize| {
        block.names.get(index).cloned().unwrap_or_else(|| format!("COLUMN{}", index + 1))
    };
    Ok(SlipSegment {
        map: SlipMap::new(grid, Stress::pa(1.0), column(LEADING - 1))?,
        corner: corner.map(Length::km),
        columns: (LEADING..top.len()).map(|index| (name(index), column(index))).collect(),
    })
}

fn model(
    path: &Path,
    text: &str,
    blocks: &[Block],
    notes: &mut Notes,
) -> Result<SlipModel, Problem> {
    let header = blocks.first().ok_or("it has no rows of slip")?.keys.clone();
    let hypocentre = Hypocentre::new(
        GeoPoint::new(needed(&header, "LAT")?, needed(&header, "LON")?)?,
        Length::km(needed(&header, "DEP")?),
    )?;
    if let Some(stated) = first(&header, "Nsg").filter(|&stated| stated > blocks.len() as f64) {
        let cells =
            first(&header, "Nx").zip(first(&header, "Nz")).map(|(columns, rows)| columns * rows);
        if cells != Some(blocks.iter().map(|block| block.rows.len() as f64).sum()) {
            return Err(format!(
                "it has {} of its {stated} segments: the file is cut",
                blocks.len()
            )
            .into());
        }
    }
    let place = placer(blocks, hypocentre.epicentre())?;
    let mut segments = blocks
        .iter()
        .map(|block| segment(block, &header, hypocentre.depth(), place))
        .collect::<Result<Vec<_>, _>>()?;
    let potency = seis_core::check::positive(
        "the slip summed over the fault (m³)",
        segments.iter().map(|segment| segment.map.moment_nm()).sum(),
    )?;
    let rigidity = Stress::pa(needed(&header, "Mo")? / potency);
    if !USUAL_RIGIDITY_GPA.contains(&rigidity.as_gpa()) {
        let message = || {
            format!(
                "{}: its moment and its slip imply a rigidity of {:.3} GPa; check their units",
                path.display(),
                rigidity.as_gpa()
            )
        };
        notes.once("unusual_rigidity", message);
    }
    for segment in &mut segments {
        segment.map = SlipMap::new(*segment.map.grid(), rigidity, segment.map.slip_m().to_vec())?;
    }
    let name = text.lines().find_map(|line| {
        line.trim_start_matches(['%', ' ']).strip_prefix("Event")?.trim_start().strip_prefix(':')
    });
    Ok(SlipModel {
        name: name.unwrap_or("").split_whitespace().collect::<Vec<_>>().join(" "),
        hypocentre,
        // SRCMOD writes 999 for what is not known.
        rake: first(&header, "RAKE").filter(|rake| rake.abs() <= 360.0).map(Angle::degrees),
        segments,
        header,
    })
}

pub(crate) fn read(path: &Path, text: &str, notes: &mut Notes) -> Result<SlipModel, Error> {
    model(path, text, &blocks(path, text)?, notes)
        .map_err(|problem| Error::content(path, problem.to_string()))
}
