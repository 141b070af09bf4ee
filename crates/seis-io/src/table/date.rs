//! The spellings of dates and times of day, apart from any table.

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];

/// A date as written, before the order of its numbers is known.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Date {
    /// Year, month and day. A year that was written with two digits says so.
    Known { year: i32, month: u32, day: u32, is_short: bool },
    /// A year and a day of it.
    Ordinal(i32, u32),
    /// Three numbers of which the first is no four-digit year.
    Unordered { numbers: [u32; 3], is_short: bool, is_dotted: bool },
}

/// A time of day.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(super) struct Clock {
    pub(super) seconds: f64,
    /// How far the stated zone is ahead of UTC.
    pub(super) offset_s: Option<f64>,
}

fn digits(text: &str) -> Option<u32> {
    text.bytes().all(|byte| byte.is_ascii_digit()).then(|| text.parse().ok())?
}

fn is_start_of(name: &str, word: &str) -> bool {
    word.len() >= 3 && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

pub(super) fn month_named(word: &str) -> Option<u32> {
    (1..).zip(MONTHS).find(|(_, name)| is_start_of(name, word)).map(|(month, _)| month)
}

/// Parts a cell into its date and its time of day; either may be empty.
pub(super) fn split(text: &str) -> (&str, &str) {
    let bytes = text.as_bytes();
    let is_tee = |at: usize| {
        matches!(bytes[at], b'T' | b't' | b'_')
            && bytes[at - 1].is_ascii_digit()
            && bytes[at + 1].is_ascii_digit()
    };
    if let Some(at) = (1..bytes.len().saturating_sub(1)).find(|&at| is_tee(at)) {
        return (&text[..at], &text[at + 1..]);
    }
    if let Some(colon) = text.find(':') {
        let (date, clock) =
            text.split_at(text[..colon].trim_end_matches(|c: char| c.is_ascii_digit()).len());
        return (date.trim_end_matches([' ', ',', '-']), clock);
    }
    match bytes.iter().take_while(|byte| byte.is_ascii_digit()).count() {
        14 => text.split_at(8),
        8 if bytes.get(8) == Some(&b' ') => (&text[..8], &text[9..]),
        _ => (text, ""),
    }
}

pub(super) fn date(text: &str) -> Option<Date> {
    let known = |year: &str, month: u32, day: &str| {
        let day = digits(day.trim_end_matches(['s', 't', 'n', 'd', 'r', 'h']))?;
        Some(Date::Known {
            year: digits(year)?.try_into().ok()?,
            month,
            day,
            is_short: year.len() <= 2,
        })
    };
    let mut words = text
        .split(['-', '/', '.', ' ', ',', '年', '月', '日'])
        .filter(|word| !word.is_empty() && !WEEKDAYS.iter().any(|name| is_start_of(name, word)));
    let words = (words.next()?, words.next(), words.next(), words.next());
    match words {
        _ if text.starts_with('-') => None,
        (all, None, ..) if all.len() == 8 && all.is_ascii() => {
            known(&all[..4], digits(&all[4..6])?, &all[6..])
        }
        // With a point, 2020.364 is more likely a decimal year.
        (year, Some(day), None, _)
            if year.len() == 4 && day.len() == 3 && !text.contains(['.', ',']) =>
        {
            Some(Date::Ordinal(year.parse().ok()?, digits(day)?))
        }
        (first, Some(second), Some(third), None) => {
            let is_year = first.len() >= 3 && digits(first).is_some();
            match (month_named(first), month_named(second)) {
                (Some(month), _) => known(third, month, second),
                (_, month) if is_year => known(first, month.or_else(|| digits(second))?, third),
                (_, Some(month)) => known(third, month, first),
                _ => Some(Date::Unordered {
                    numbers: [digits(first)?, digits(second)?, digits(third)?],
                    is_short: third.len() <= 2,
                    is_dotted: text.contains('.'),
                }),
            }
        }
        _ => None,
    }
}

/// `11:19`, `11:19:54.5`, `111954,5` or `11:19:54 PM`, with an optional zone. Seconds may reach 60
/// and more.
pub(super) fn clock(text: &str) -> Option<Clock> {
    let end = text.find(|c: char| !c.is_ascii_digit() && !":.,".contains(c)).unwrap_or(text.len());
    let (numbers, rest) = (&text[..end], text[end..].trim_start());
    let mut parts = numbers.splitn(3, ':');
    let (hour, minute, second) = match (parts.next()?, parts.next(), parts.next()) {
        (hour, Some(minute), second) => (hour, minute, second.unwrap_or("0")),
        (all, ..) if all.split(['.', ',']).next()?.len() == 6 => (&all[..2], &all[2..4], &all[4..]),
        _ => return None,
    };
    let second: f64 = second.parse().or_else(|_| second.replace(',', ".").parse()).ok()?;
    let (mut hour, minute) = (digits(hour)?, digits(minute)?);
    let half = ["am", "pm"]
        .iter()
        .position(|name| rest.get(..2).is_some_and(|word| word.eq_ignore_ascii_case(name)));
    if let Some(half) = half {
        hour = (hour <= 12).then_some(hour % 12 + 12 * half as u32)?;
    }
    let zone = rest[if half.is_some() { 2 } else { 0 }..].trim();
    let offset_s = if zone.is_empty() { None } else { Some(offset_s(zone)?) };
    (hour <= 24 && minute <= 60 && second < 1000.0)
        .then(|| Clock { seconds: f64::from(3600 * hour + 60 * minute) + second, offset_s })
}

fn offset_s(zone: &str) -> Option<f64> {
    let is_utc = |name: &str| {
        ["", "z", "utc", "gmt", "ut"].iter().any(|known| known.eq_ignore_ascii_case(name.trim()))
    };
    let Some((name, amount)) = zone.split_once(['+', '-', '−']) else {
        return is_utc(zone).then_some(0.0);
    };
    let (hours, minutes) = match amount.split_once(':') {
        Some(parts) => parts,
        None if amount.len() == 4 => amount.split_at_checked(2)?,
        None => (amount, "0"),
    };
    let (hours, minutes) = (digits(hours)?, digits(minutes)?);
    let sign = if zone.contains('+') { 1.0 } else { -1.0 };
    (is_utc(name) && hours <= 14 && minutes < 60)
        .then(|| sign * f64::from(3600 * hours + 60 * minutes))
}
