//! Text: its size, its line breaks and its SVG.

use crate::Color;
use crate::svg::{Point, Px, Rect, Svg};

pub(crate) const SMALL: f64 = 10.0;
pub(crate) const TICK: f64 = 11.0;
pub(crate) const LABEL: f64 = 12.0;
pub(crate) const LINE_HEIGHT: f64 = 1.2;

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉₋";
const ON_THE_LINE: &str = "0123456789−";

/// Which part of a text stands at its point.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Align {
    /// Its left end.
    Left,
    /// Its middle.
    Centre,
    /// Its right end.
    Right,
}

/// Text made safe for SVG and HTML, in elements and in quoted attributes.
pub fn escape(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            '\'' => safe += "&#39;",
            '\n' | '\t' => safe.push(letter),
            // XML has no way to write these.
            '\0'..='\x1F' | '\u{FFFE}' | '\u{FFFF}' => safe.push(' '),
            _ => safe.push(letter),
        }
    }
    safe
}

pub(crate) fn superscript(number: i32) -> String {
    let raise = |letter: char| SUPERSCRIPTS.chars().nth(letter.to_digit(10).unwrap_or(10) as usize);
    number.to_string().chars().filter_map(raise).collect()
}

/// The width of the longest line: that of Helvetica by classes of letters, with a little to spare.
pub(crate) fn width(text: &str, size: f64) -> f64 {
    let ems = |letter: char| match letter {
        'i' | 'j' | 'l' | '\'' | '|' => 0.24,
        ' ' | '.' | ',' | ':' | ';' | '!' | '/' | 'f' | 't' | 'I' | '[' | ']' => 0.29,
        '(' | ')' | '-' | 'r' | '"' => 0.34,
        'c' | 'k' | 's' | 'v' | 'x' | 'y' | 'z' | 'J' => 0.51,
        'm' | 'M' | '%' => 0.87,
        'W' | '@' | '…' | '—' | '\u{2E80}'.. => 1.0,
        'w' | '&' => 0.73,
        'G' | 'O' | 'Q' => 0.78,
        _ if letter == '°' || SUPERSCRIPTS.contains(letter) || SUBSCRIPTS.contains(letter) => 0.42,
        _ if letter.is_uppercase() => 0.71,
        _ => 0.57,
    };
    text.lines().map(|line| 1.03 * size * line.chars().map(ems).sum::<f64>()).fold(0.0, f64::max)
}

pub(crate) fn height(text: &str, size: f64) -> f64 {
    LINE_HEIGHT * size * text.lines().count() as f64
}

/// Cuts each line that is wider than `room`, and ends it with an ellipsis.
pub(crate) fn shortened(text: &str, size: f64, room: f64) -> String {
    let shorten = |line: &str| {
        if width(line, size) <= room {
            return line.to_owned();
        }
        let mut used = size;
        let fits = |letter: &char| {
            used += width(letter.encode_utf8(&mut [0; 4]), size);
            used <= room
        };
        line.chars().take_while(fits).chain(['…']).collect()
    };
    text.lines().map(shorten).collect::<Vec<_>>().join("\n")
}

/// Breaks lines at spaces so that they fit `room`, into four at most.
pub(crate) fn wrapped(text: &str, size: f64, room: f64) -> String {
    let mut lines: Vec<String> = Vec::new();
    for paragraph in text.lines() {
        for (index, word) in paragraph.split(' ').enumerate() {
            let is_full = lines.len() >= 4;
            match lines.last_mut() {
                Some(line)
                    if is_full || (index > 0 && width(&format!("{line} {word}"), size) <= room) =>
                {
                    line.extend([" ", word]);
                }
                _ => lines.push(word.into()),
            }
        }
    }
    shortened(&lines.join("\n"), size, room)
}

/// How text is set. Its block of lines is centred vertically on its point.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Font {
    pub(crate) size: f64,
    pub(crate) color: Color,
    pub(crate) align: Align,
    pub(crate) is_bold: bool,
    /// A pale outline, for text on top of data.
    pub(crate) has_halo: bool,
    /// Anticlockwise.
    pub(crate) degrees: f64,
}

impl Font {
    pub(crate) const fn new(size: f64, align: Align) -> Self {
        Self { size, color: Color::BLACK, align, is_bold: false, has_halo: false, degrees: 0.0 }
    }

    /// The box of text that is not turned.
    pub(crate) fn bounds(self, (x, y): Point, text: &str) -> Rect {
        let width = width(text, self.size) * if self.is_bold { 1.08 } else { 1.0 };
        let shift = match self.align {
            Align::Left => 0.5,
            Align::Centre => 0.0,
            Align::Right => -0.5,
        };
        Rect::around((x + shift * width, y), width, height(text, self.size))
    }
}

impl Svg {
    pub(crate) fn text(&mut self, (x, y): Point, text: &str, font: Font) {
        let mut attributes = format!(r#" font-size="{}" fill="{}""#, Px(font.size), font.color);
        attributes += match font.align {
            Align::Left => "",
            Align::Centre => r#" text-anchor="middle""#,
            Align::Right => r#" text-anchor="end""#,
        };
        if font.is_bold {
            attributes += r#" font-weight="bold""#;
        }
        if font.has_halo {
            let halo = if font.color == Color::WHITE { Color::BLACK } else { Color::WHITE };
            attributes += &format!(
                r#" stroke="{halo}" stroke-width="2.6" stroke-opacity="0.85" paint-order="stroke""#
            );
        }
        if font.degrees != 0.0 {
            attributes +=
                &format!(r#" transform="rotate({} {} {})""#, Px(-font.degrees), Px(x), Px(y));
        }
        let first = y - height(text, font.size) / 2.0 + 0.95 * font.size;
        for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.is_empty()) {
            let baseline = Px(first + index as f64 * LINE_HEIGHT * font.size);
            self.0 += &format!(
                "<text x=\"{}\" y=\"{baseline}\"{attributes}>{}</text>\n",
                Px(x),
                typeset(line, font.size)
            );
        }
    }
}

/// Few fonts have all the raised and lowered digits, so ordinary ones are shifted.
fn typeset(line: &str, size: f64) -> String {
    let shifted = |letter: char| {
        let find = |set: &str| {
            ON_THE_LINE.chars().zip(set.chars()).find(|pair| pair.1 == letter).map(|pair| pair.0)
        };
        find(SUPERSCRIPTS)
            .map(|plain| (plain, -0.36))
            .or(find(SUBSCRIPTS).map(|plain| (plain, 0.2)))
            .unwrap_or((letter, 0.0))
    };
    let letters: Vec<(char, f64)> = line.chars().map(shifted).collect();
    let (mut markup, mut level) = (String::new(), 0.0);
    for run in letters.chunk_by(|a, b| a.1 == b.1) {
        let (text, shift) =
            (escape(&run.iter().map(|letter| letter.0).collect::<String>()), run[0].1);
        if shift == level {
            markup += &text;
        } else {
            let (dy, size) =
                (Px((shift - level) * size), Px(if shift == 0.0 { size } else { 0.72 * size }));
            // Some viewers drop an ordinary space at the start of a span.
            let text = text.replace(' ', "\u{A0}");
            markup += &format!(r#"<tspan dy="{dy}" font-size="{size}">{text}</tspan>"#);
        }
        level = shift;
    }
    markup
}
