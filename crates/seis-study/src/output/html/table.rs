//! A table in the report. One that is wider than the page is set in parts, so that none is cut off.

use seis_io::Cell;
use seis_plot::escape;

use crate::output::{Table, significant};

/// The rows that are shown, over all parts.
const SHOWN_ROWS: usize = 60;
/// The width of the page, and the padding of a column, in letters.
const PAGE_LETTERS: usize = 124;
const PADDING_LETTERS: usize = 2;
/// Longer text is wrapped.
const WIDEST_LETTERS: usize = 40;

struct Column<'a> {
    name: &'a str,
    cells: Vec<String>,
    /// Numbers are set to the right, and neither they nor times are wrapped.
    class: &'static str,
}

impl<'a> Column<'a> {
    fn new(table: &'a Table, index: usize) -> Self {
        let name = table.header[index].as_str();
        let values = || table.rows.iter().take(SHOWN_ROWS).map(|row| row.get(index));
        let shown = |value: &Cell| match value {
            Cell::Number(degrees) if ["lat", "lon", "latitude", "longitude"].contains(&name) => {
                format!("{degrees:.4}")
            }
            Cell::Number(number) => significant(*number, 3),
            Cell::Time(time) => format!("{time:.2}"),
            other => other.to_string(),
        };
        let class = values().flatten().find_map(|value| match value {
            Cell::Number(_) | Cell::Integer(_) => Some(" class=\"number\""),
            Cell::Time(_) => Some(" class=\"time\""),
            _ => None,
        });
        let cells = values().map(|value| value.map(shown).unwrap_or_default()).collect();
        Self { name, cells, class: class.unwrap_or_default() }
    }

    fn letters(&self) -> usize {
        let widest = self.cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0);
        widest.min(WIDEST_LETTERS).max(self.name.len()) + PADDING_LETTERS
    }
}

/// Groups of columns that fit the page. Each starts with the first column, which names the row.
fn parts<'a>(columns: &'a [Column<'a>]) -> Vec<Vec<&'a Column<'a>>> {
    let Some((first, others)) = columns.split_first() else { return Vec::new() };
    let (mut parts, mut part) = (Vec::new(), vec![first]);
    for column in others {
        let letters: usize = part.iter().map(|column| column.letters()).sum();
        if part.len() > 1 && letters + column.letters() > PAGE_LETTERS {
            parts.push(std::mem::replace(&mut part, vec![first]));
        }
        part.push(column);
    }
    parts.push(part);
    parts
}

pub(in crate::output) fn table(table: &Table, caption: &str, name: &str) -> String {
    let columns: Vec<Column<'_>> =
        (0..table.header.len()).map(|index| Column::new(table, index)).collect();
    let parts = parts(&columns);
    let rows = table.rows.len().min(SHOWN_ROWS / parts.len().max(1));
    let part = |part: &Vec<&Column<'_>>| {
        let line = |tag: &str, row: Option<usize>| {
            let cell = |column: &&Column<'_>| {
                let text = row.map_or(column.name, |row| &column.cells[row]);
                format!("<{tag}{}>{}</{tag}>", column.class, escape(text))
            };
            format!("<tr>{}</tr>\n", part.iter().map(cell).collect::<String>())
        };
        let body: String = (0..rows).map(|row| line("td", Some(row))).collect();
        format!("<table>{}{body}</table>", line("th", None))
    };
    let extent = if rows < table.rows.len() {
        format!("The first {rows} of {} rows of ", table.rows.len())
    } else {
        String::new()
    };
    format!(
        "<figure><figcaption>{} {extent}<code>{}.csv</code></figcaption>\n{}</figure>\n",
        escape(caption),
        escape(name),
        parts.iter().map(part).collect::<String>()
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_wide_table_keeps_every_column_and_repeats_its_first() {
        let names: Vec<String> = (0..20).map(|index| format!("column_{index:02}")).collect();
        let header: Vec<&str> = names.iter().map(String::as_str).collect();
        let html = table(&Table::new(&header, vec![vec![Cell::from(1.0); 20]; 99]), "", "wide");
        assert_eq!((html.matches("<table>").count(), html.matches("column_00").count()), (2, 2));
        assert!(names[1..].iter().all(|name| html.matches(name.as_str()).count() == 1));
        assert!(html.contains("The first 30 of 99 rows"));
    }
}
