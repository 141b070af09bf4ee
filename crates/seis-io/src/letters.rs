//! Letters that look alike, and that keyboards and systems store in more than one way.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// The ASCII for a full-width form, as East Asian keyboards type them.
pub(crate) fn narrow(letter: char) -> char {
    match letter {
        '！'..='～' => char::from_u32(letter as u32 - 0xFEE0).unwrap_or(letter),
        _ => letter,
    }
}

/// Marks of no width, which come along with text copied from a web page.
pub(crate) fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{AD}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{2060}' | '\u{FEFF}')
}

/// A name in its one spelling: accents composed, as macOS does not keep them, and ordinary spaces,
/// letters and digits.
pub(crate) fn canonical(name: Cow<'_, str>) -> Cow<'_, str> {
    if name.is_ascii() {
        return name;
    }
    let plain = name.chars().filter(|&letter| !is_invisible(letter)).map(|letter| match letter {
        '\u{A0}' | '\u{2007}' | '\u{2009}' | '\u{202F}' => ' ',
        _ if letter.is_alphanumeric() => narrow(letter),
        _ => letter,
    });
    plain.nfc().collect::<String>().trim().to_owned().into()
}
