//! The ways in which an intensity is written.

use std::collections::BTreeMap;

use crate::error::quoted;
use crate::table::RowError;

const ROMAN: [&str; 12] =
    ["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"];

/// Spellings, longest first, and the scale's name.
const SCALES: [(&[&str], &str); 4] = [
    (&["EMS-98", "EMS 98", "EMS98", "EMS"], "EMS-98"),
    (&["MSK-64", "MSK 64", "MSK64", "MSK"], "MSK"),
    (&["MCS"], "MCS"),
    (&["MMI", "MM"], "MMI"),
];

/// The code, its other spellings, and its meaning.
const CODES: [(&str, &[&str], &str); 16] = [
    ("F", &["FELT", "-1"], "felt"),
    ("SF", &[], "slightly felt"),
    ("HF", &[], "highly felt"),
    ("NF", &["NOT FELT", "0"], "not felt"),
    ("D", &["DAMAGE"], "damage, or in CFTI an effect on one building"),
    ("SD", &[], "slight damage"),
    ("HD", &[], "heavy damage"),
    ("NC", &[], "not rated"),
    ("NR", &[], "not reported"),
    ("A", &[], "an effect on one building"),
    ("B", &[], "an effect on one building"),
    ("C", &[], "an effect on one building"),
    ("E", &[], "an effect on one building"),
    ("S", &[], "a descriptive code of CFTI"),
    ("G", &[], "a descriptive code of CFTI"),
    ("N", &[], "a descriptive code of CFTI"),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Grade {
    Degree(f64),
    /// The code and its meaning.
    Code(&'static str, &'static str),
    Absent,
}

/// The scale that `text` names, if any, and the rest in capitals.
pub(super) fn without_scale(text: &str) -> (&'static str, String) {
    let text = text.to_uppercase();
    let found = SCALES.iter().find_map(|(spellings, name)| {
        spellings
            .iter()
            .find(|word| text.contains(**word))
            .map(|word| (*name, text.replacen(word, "", 1)))
    });
    found.unwrap_or(("", text))
}

fn number(text: &str) -> Option<f64> {
    let text = text.trim().trim_end_matches('°');
    let roman = ROMAN
        .iter()
        .zip('Ⅰ'..='Ⅻ')
        .position(|(word, sign)| text == *word || text.chars().eq([sign]));
    let decimal = || text.replace(',', ".").parse().ok().filter(|value: &f64| value.is_finite());
    roman.map(|index| index as f64 + 1.0).or_else(decimal)
}

impl Grade {
    /// The grade, and the scale if the text names one. `given` has the degrees of codes.
    pub(super) fn read(
        text: &str,
        given: &BTreeMap<String, f64>,
    ) -> Result<(Self, &'static str), RowError> {
        let (scale, bare) = without_scale(text);
        let bare = bare
            .trim_matches(|letter: char| letter.is_whitespace() || "()[]:".contains(letter))
            .trim_end_matches('.');
        let spelling =
            number(bare).filter(|&value| value <= 0.0).map(|value| (value + 0.0).to_string());
        let spelling = spelling.as_deref().unwrap_or(bare);
        let code =
            CODES.iter().find(|(code, others, _)| *code == spelling || others.contains(&spelling));
        let is_named = |name: &str| {
            let name = name.to_uppercase();
            name == spelling || code.is_some_and(|code| name == code.0)
        };
        let grade = if let Some((_, &degree)) = given.iter().find(|(name, _)| is_named(name)) {
            Self::Degree(degree)
        } else if let Some(&(code, _, meaning)) = code {
            Self::Code(code, meaning)
        } else if ["", "-", "NULL", "NAN", "NA", "N/A"].contains(&bare) {
            Self::Absent
        } else {
            let (low, high) = bare.split_once(['-', '–', '—', '−', '/']).unwrap_or((bare, bare));
            let ends = number(low).zip(number(high)).filter(|&(low, high)| {
                [low, high].iter().all(|end| (1.0..=12.0).contains(end))
                    && (high - low).abs() <= 2.0
            });
            let (low, high) = ends.ok_or_else(|| {
                RowError::new(format!(
                    "intensity is {}, which is not a degree from I to XII, a range of up to two \
                     degrees, or a known code",
                    quoted(text)
                ))
            })?;
            Self::Degree(low.midpoint(high))
        };
        Ok((grade, scale))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_intensities_as_people_write_them() {
        let given = BTreeMap::from([("d".into(), 6.0), ("EE".into(), 8.0)]);
        let read = |text| Grade::read(text, &given).ok();
        for text in ["VI-VII", "vi – vii", "6-7", "6/7", "6.5", "6,5", "Ⅵ-Ⅶ", "VII-VI", "6.5°"]
        {
            assert_eq!(read(text), Some((Grade::Degree(6.5), "")), "{text}");
        }
        assert_eq!(read("VIII (EMS-98)"), Some((Grade::Degree(8.0), "EMS-98")));
        assert_eq!(read("MCS IX"), Some((Grade::Degree(9.0), "MCS")));
        assert_eq!(read("damage"), Some((Grade::Degree(6.0), "")));
        assert_eq!(read("EE"), Some((Grade::Degree(8.0), "")));
        assert_eq!(read("-1.0"), Some((Grade::Code("F", "felt"), "")));
        assert_eq!(read("0.0"), Some((Grade::Code("NF", "not felt"), "")));
        for text in ["XIII", "13", "0.5", "-3", "III-IX", ">VI", "07-Jun", "inf", "IIII", "5-"] {
            assert_eq!(read(text), None, "{text}");
        }
    }
}
