use std::path::Path;

use seis_core::{Angle, FaultGrid, FaultPlane, GeoPoint, Hypocentre, Length, SlipMap, Stress};

use super::blocks::{Block, LEADING, blocks};
use super::{SlipModel, SlipSegment, first};
use crate::content::Content;
use crate::loaded::Notes;
use crate::{Error, Loaded};

const USUAL_RIGIDITY_GPA: std::ops::Range<f64> = 10.0..80.0;

type Problem = Box<dyn std::error::Error>;

pub(crate) fn recognises(head: &str) -> bool {
    let lines = head.lines().map(str::trim).filter(|line| !line.is_empty());
    let is_mark = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().collect();
        words.join(" ").to_ascii_uppercase().contains("FINITE-SOURCE RUPTURE MODEL")
    };
    lines.take(10).take_while(|line| line.starts_with('%')).any(is_mark)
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
    let in_header = || Some(last("Nx")? * last("Nz")?).filter(|_| last("Nsg") == Some(1.0));
    if let Some(stated) = last("Nsbfs").or_else(in_header).filter(|&stated| stated != count as f64)
    {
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
    // Only these serve all segments, and a header may be long.
    let shared: Vec<(String, f64)> = ["STRIKE", "STRK", "DIP", "Nx", "Dx", "Dz"]
        .into_iter()
        .filter_map(|key| Some((key.into(), first(&header, key)?)))
        .collect();
    let mut segments = blocks
        .iter()
        .map(|block| segment(block, &shared, hypocentre.depth(), place))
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
        let (key, name) = line.trim_start_matches(['%', ' ']).split_once(':')?;
        key.trim().eq_ignore_ascii_case("Event").then_some(name)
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

/// Whether the text stops within its last number, which then has fewer decimals than the one above.
fn is_cut_short(text: &str) -> bool {
    let mut decimals = text.lines().rev().map(|line| {
        let last = line.split_whitespace().next_back().unwrap_or("");
        last.split_once('.').map_or(0, |(_, fraction)| fraction.len())
    });
    !text.ends_with(char::is_whitespace) && decimals.next() < decimals.next()
}

pub(crate) fn read(content: Content<'_>) -> Result<Loaded<SlipModel>, Error> {
    let Content { path, text, mut notes, .. } = content;
    let model = model(path, &text, &blocks(path, &text)?, &mut notes)
        .map_err(|problem| Error::content(path, problem.to_string()))?;
    if is_cut_short(&text) {
        notes.once("may_be_cut", || {
            format!("{}: it stops within its last number, and may be cut", path.display())
        });
    }
    Ok(notes.with(model))
}
