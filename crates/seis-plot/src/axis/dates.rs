//! Ticks at round dates and times.

use seis_core::{Seconds, Time};

use super::ticks::{multiples, round_step};
use super::{Span, time_value};

const DAY: f64 = 86_400.0;
const MONTH: f64 = 30.44 * DAY;
const MONTHS: [&str; 12] =
    ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const CLOCK_STEPS: [f64; 16] = [
    1.0, 2.0, 5.0, 10.0, 15.0, 30.0, 60.0, 120.0, 300.0, 600.0, 900.0, 1800.0, 3600.0, 7200.0,
    21_600.0, 43_200.0,
];

fn time_at(value: f64) -> Time {
    Time::UNIX_EPOCH + Seconds::new(value)
}

/// Each label has a second line, with the date or the year, wherever that changes.
pub(super) fn ticks(span: Span, count: usize) -> Vec<(f64, String)> {
    let size = span.size() / count as f64;
    let values = match CLOCK_STEPS.into_iter().find(|&step| step >= size) {
        _ if size < 0.5 => multiples(span, round_step(size)),
        Some(step) => multiples(span, step),
        None => calendar(span, size),
    };
    let mut previous = String::new();
    let label = |value: f64| {
        let civil = time_at(value + 5e-7).civil();
        let (year, month, day) = (civil.year(), MONTHS[civil.month() as usize - 1], civil.day());
        let (mut main, context) = match size {
            _ if size <= DAY / 2.0 => (
                format!("{:02}:{:02}", civil.hour(), civil.minute()),
                format!("{day} {month} {year}"),
            ),
            _ if size <= 15.0 * DAY => (format!("{day} {month}"), year.to_string()),
            _ if size <= 6.0 * MONTH => (month.into(), year.to_string()),
            _ => (year.to_string(), String::new()),
        };
        if size <= 30.0 {
            main += &format!(":{:02}", civil.second());
        }
        if size < 0.5 {
            let decimals = ((-round_step(size).log10()).ceil() as usize).clamp(1, 6);
            main += &format!(".{:09}", civil.subsec_nanosecond())[..=decimals];
        }
        if context != previous {
            main += &format!("\n{context}");
            previous = context;
        }
        (value, main)
    };
    values.into_iter().map(label).collect()
}

/// Midnights at least about `size` seconds apart, in step with months and years.
fn calendar(span: Span, size: f64) -> Vec<f64> {
    let days =
        [1, 2, 5, 10, 15].into_iter().find(|&days| f64::from(days) * DAY >= size).unwrap_or(31);
    let months =
        [1, 2, 3, 6].into_iter().find(|&months| f64::from(months) * MONTH >= size).unwrap_or(12);
    let years = round_step(size / (12.0 * MONTH)).clamp(1.0, 5000.0) as i32;
    let [first, last] = [span.low, span.high].map(|value| i32::from(time_at(value).civil().year()));
    let mut values = Vec::new();
    for year in (first..=last).filter(|year| year % years == 0) {
        for month in (1..=12).step_by(months as usize) {
            // A tick too near the next month's first is left out.
            let is_clear = |day: &u32| {
                days == 1 || *day == 1 || Time::from_date(year, month, day + days / 2 + 1).is_ok()
            };
            let dates = (1..=31)
                .step_by(days as usize)
                .filter(is_clear)
                .flat_map(|day| Time::from_date(year, month, day));
            values.extend(
                dates.map(time_value).filter(|value| (span.low..=span.high).contains(value)),
            );
        }
    }
    values
}
