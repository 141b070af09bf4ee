//! The lines of a file, gathered into runs of rows with the comments above them.

use std::path::Path;
use std::rc::Rc;

use crate::error::quoted;
use crate::fields::finite;
use crate::limits::Limit;
use crate::{Error, lines};

/// LAT, LON, X, Y, Z and SLIP lead every row.
pub(super) const LEADING: usize = 6;

/// Each segment gets a copy of the columns' names, which are cut to this many letters.
const NAME_LETTERS: usize = 64;

/// A run of rows, with the comments that come before it.
#[derive(Default)]
pub(super) struct Block {
    pub(super) keys: Vec<(String, f64)>,
    pub(super) names: Rc<[String]>,
    pub(super) rows: Vec<Vec<f64>>,
}

fn key_values(comment: &str) -> Vec<(String, f64)> {
    let parts: Vec<&str> = comment.split('=').collect();
    let pair = |sides: &[&str]| {
        let (key, value) =
            (sides[0].split_whitespace().next_back()?, sides[1].split_whitespace().next()?);
        Some((key.to_owned(), finite(value.trim_end_matches(','))?))
    };
    parts.windows(2).filter_map(pair).collect()
}

fn names(comment: &str) -> Option<Rc<[String]>> {
    let words: Vec<&str> = comment.split_whitespace().collect();
    let is_heading = words.len() >= LEADING
        && words[0].eq_ignore_ascii_case("LAT")
        && words[1].eq_ignore_ascii_case("LON");
    is_heading.then(|| words.iter().map(|word| word.chars().take(NAME_LETTERS).collect()).collect())
}

pub(super) fn blocks(path: &Path, text: &str) -> Result<Vec<Block>, Error> {
    let (mut blocks, mut block, mut cells) = (Vec::new(), Block::default(), 0);
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if let Some(comment) = line.strip_prefix('%') {
            let (names, keys) = (names(comment), key_values(comment));
            // A mere remark among the rows starts no segment.
            if !block.rows.is_empty() && (names.is_some() || !keys.is_empty()) {
                let next = Block { names: block.names.clone(), ..Block::default() };
                blocks.push(std::mem::replace(&mut block, next));
                Limit::Segments.check(path, blocks.len() + 1)?;
            }
            for (_, stated) in keys.iter().filter(|pair| pair.0.eq_ignore_ascii_case("Nsbfs")) {
                Limit::GridCells.check(path, *stated as usize)?;
            }
            match names {
                Some(names) => block.names = names,
                None => block.keys.extend(keys),
            }
        } else if !line.is_empty() && !lines::is_comment(line) {
            cells += 1;
            Limit::GridCells.check(path, cells)?;
            let width = block.rows.first().map(Vec::len);
            let row = line.split_whitespace().map(finite).collect::<Option<Vec<f64>>>();
            let fits = |row: &Vec<f64>| {
                row.len() >= LEADING && width.is_none_or(|width| width == row.len())
            };
            let row = row.filter(fits).ok_or_else(|| {
                let count = width.map_or(format!("{LEADING} or more"), |width| width.to_string());
                let problem = format!("{} is not a row of {count} numbers", quoted(line));
                Error::Content { path: path.into(), line: Some(number), problem }
            })?;
            Limit::Columns.check(path, row.len())?;
            block.rows.push(row);
        }
    }
    blocks.extend(Some(block).filter(|block| !block.rows.is_empty()));
    Ok(blocks)
}
