//! The lines of the formats that programs write, as they are once people have handled them.

use crate::letters::{is_invisible, narrow};

/// What starts a comment line.
pub(crate) const COMMENT_MARKS: [&str; 4] = ["#", "%", "//", "!"];

pub(crate) fn is_comment(line: &str) -> bool {
    COMMENT_MARKS.iter().any(|mark| line.trim_start().starts_with(mark))
}

/// The lines that are no comments, with their numbers.
pub(crate) fn uncommented(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    (1..).zip(text.lines()).filter(|line| !is_comment(line.1))
}

/// The lines that are neither comments nor blank, with their numbers.
pub(crate) fn filled(text: &str) -> impl Iterator<Item = (usize, &str)> + Clone {
    uncommented(text).filter(|line| !line.1.trim().is_empty())
}

/// The words of a line, up to a comment at its end.
pub(crate) fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().take_while(|word| !word.starts_with('#')).collect()
}

/// As [`words`], for a line that may have been saved from a spreadsheet.
pub(crate) fn cells(line: &str) -> Vec<&str> {
    let parts = words(line).into_iter().flat_map(|word| word.split([',', ';']));
    parts.filter(|part| !part.is_empty()).collect()
}

/// The text with ASCII's spaces, signs, digits and decimal points, each in the column that it had.
/// Tabs stop at every eighth column.
pub(crate) fn plain(text: String) -> String {
    if text.is_ascii() && !text.contains(['\t', ',']) {
        return text;
    }
    let (mut plain, mut letters) = (String::with_capacity(text.len()), Vec::new());
    for line in text.split_inclusive('\n') {
        letters.clear();
        for letter in line.chars().filter(|&letter| !is_invisible(letter)) {
            match letter {
                '\t' => letters.resize((letters.len() + 1).next_multiple_of(8), ' '),
                '−' | '–' => letters.push('-'),
                '\n' => letters.push(letter),
                _ if letter.is_whitespace() => letters.push(' '),
                _ => letters.push(narrow(letter)),
            }
        }
        if has_decimal_commas(&letters) {
            for index in 1..letters.len() {
                if letters[index - 1] == ',' && letters[index].is_ascii_digit() {
                    letters[index - 1] = '.';
                }
            }
        }
        plain.extend(&letters);
    }
    plain
}

/// Commas are decimal in a line that has no decimal point, and something else between its cells.
fn has_decimal_commas(line: &[char]) -> bool {
    let has_point = line.windows(2).any(|pair| pair[0] == '.' && pair[1].is_ascii_digit());
    let is_parted = |pair: &[char]| !matches!(pair[0], ' ' | ',') && matches!(pair[1], ' ' | ';');
    let end = line.iter().rposition(|letter| !letter.is_whitespace()).unwrap_or(0);
    !has_point && line[..end].windows(2).any(is_parted)
}

/// Users' text as one word of a line that we write, which no reader takes for a comment, a header
/// or several columns.
pub(crate) fn one_word(text: &str) -> String {
    let is_safe = |letter: char| letter.is_alphanumeric() || "-_.:+".contains(letter);
    let word: String = text.chars().map(|c| if is_safe(c) { c } else { '_' }).collect();
    if word.is_empty() { "_".into() } else { word }
}
