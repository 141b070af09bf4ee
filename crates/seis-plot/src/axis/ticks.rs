//! Where ticks stand and what they say.

use super::{Axis, Kind, Scale, Span, dates};
use crate::text::{self, TICK, superscript};

/// The widest that a tick's label may be.
const LABEL_ROOM: f64 = 170.0;

#[derive(Debug, Clone, Default)]
pub(crate) struct Ticks {
    /// Pixel and label. A label may be empty.
    pub(crate) major: Vec<(f64, String)>,
    pub(crate) minor: Vec<f64>,
    /// Whether the labels are turned by 45° to fit.
    pub(crate) are_slanted: bool,
}

impl Ticks {
    /// As many ticks as have room for their labels.
    pub(crate) fn new(axis: &Axis, scale: &Scale, is_horizontal: bool) -> Self {
        let most =
            (scale.length() / if is_horizontal { 48.0 } else { 30.0 }).clamp(4.0, 10.0) as usize;
        let mut ticks = Self::default();
        for count in (1..=most).rev() {
            let (major, minor) = match (&axis.ticks, scale.kind) {
                (Some(given), _) => (given.clone(), Vec::new()),
                (None, Kind::Log) => logarithmic(scale.span, count),
                (None, Kind::Time) => (dates::ticks(scale.span, count), Vec::new()),
                (None, kind) => (linear(scale.span, count, axis.step, kind), Vec::new()),
            };
            let fewer = Self::placed(scale, major, minor);
            if count < most && fewer.major.len() < 2 {
                break;
            }
            ticks = fewer;
            if axis.ticks.is_some() || ticks.fit(is_horizontal) {
                break;
            }
        }
        ticks.are_slanted = is_horizontal && axis.ticks.is_some() && !ticks.fit(true);
        let mut stride = 1;
        while !ticks.fit_every(stride, is_horizontal) {
            stride += 1;
        }
        for (index, (_, label)) in ticks.major.iter_mut().enumerate() {
            if axis.hides_tick_labels || index % stride != 0 {
                label.clear();
            }
        }
        ticks
    }

    fn placed(scale: &Scale, major: Vec<(f64, String)>, minor: Vec<f64>) -> Self {
        let middle = (scale.pixels.0 + scale.pixels.1) / 2.0;
        let is_inside = |pixel: &f64| (pixel - middle).abs() <= scale.length() / 2.0 + 0.01;
        let mut major: Vec<(f64, String)> = major
            .into_iter()
            .map(|(value, label)| (scale.pixel(value), text::shortened(&label, TICK, LABEL_ROOM)))
            .filter(|tick| is_inside(&tick.0))
            .collect();
        major.sort_by(|a, b| a.0.total_cmp(&b.0));
        let minor = minor.into_iter().map(|value| scale.pixel(value)).filter(is_inside).collect();
        Self { major, minor, are_slanted: false }
    }

    fn fit(&self, is_horizontal: bool) -> bool {
        self.fit_every(1, is_horizontal)
    }

    fn fit_every(&self, stride: usize, is_horizontal: bool) -> bool {
        let room = |label: &str| match (is_horizontal, self.are_slanted) {
            (true, false) => text::width(label, TICK) + 7.0,
            (true, true) => 1.3 * text::height(label, TICK),
            (false, _) => 0.9 * text::height(label, TICK),
        };
        let shown = self.major.iter().step_by(stride);
        shown.clone().zip(shown.skip(1)).all(|(a, b)| b.0 - a.0 >= (room(&a.1) + room(&b.1)) / 2.0)
    }

    pub(crate) fn widest(&self) -> f64 {
        self.major.iter().map(|tick| text::width(&tick.1, TICK)).fold(0.0, f64::max)
    }

    pub(crate) fn tallest(&self) -> f64 {
        self.major.iter().map(|tick| text::height(&tick.1, TICK)).fold(0.0, f64::max)
    }
}

/// The smallest of 1, 2 and 5 times a power of ten that is at least `size`.
pub(crate) fn round_step(size: f64) -> f64 {
    let power = 10f64.powf(size.log10().floor());
    [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|&step| step >= size * 0.999)
        .unwrap_or(10.0 * power)
}

pub(crate) fn multiples(span: Span, step: f64) -> Vec<f64> {
    let first = (span.low / step - 1e-9).ceil();
    (0..400)
        .map(|index| (first + f64::from(index)) * step)
        .take_while(|&value| value <= span.high + 1e-9 * step)
        .collect()
}

fn linear(span: Span, count: usize, fixed: Option<f64>, kind: Kind) -> Vec<(f64, String)> {
    let mut step = round_step(span.size() / count as f64);
    if multiples(span, step).len() < 2 {
        step = round_step(0.35 * step);
    }
    if matches!(kind, Kind::Longitude | Kind::Latitude) && step > 10.0 {
        step = if step > 50.0 {
            90.0
        } else if step > 20.0 {
            60.0
        } else {
            30.0
        };
    }
    let step =
        fixed.filter(|&fixed| fixed > span.size() / 300.0 && fixed.is_finite()).unwrap_or(step);
    let reach = span.low.abs().max(span.high.abs());
    let label = |value: f64| match kind {
        Kind::Longitude => degrees(180.0 - (180.0 - value).rem_euclid(360.0), step, ["E", "W"]),
        Kind::Latitude => degrees(value, step, ["N", "S"]),
        _ => number(value, step, reach),
    };
    let is_real = |value: &f64| kind != Kind::Latitude || value.abs() <= 90.0;
    multiples(span, step).into_iter().filter(is_real).map(|value| (value, label(value))).collect()
}

fn degrees(value: f64, step: f64, sides: [&str; 2]) -> String {
    let has_side = value.abs() > step / 2.0 && 180.0 - value.abs() > step / 2.0;
    let side = if has_side { sides[usize::from(value < 0.0)] } else { "" };
    format!("{}°{side}", number(value.abs(), step, 1.0))
}

/// With the decimals that `step` needs, and a power of ten where `reach` is very large or small.
fn number(value: f64, step: f64, reach: f64) -> String {
    let exponent = if (1e-3..1e6).contains(&reach) { 0 } else { reach.log10().floor() as i32 };
    let (value, step) = (value / 10f64.powi(exponent), step / 10f64.powi(exponent));
    let is_whole = |decimals: &i32| {
        let scaled = step * 10f64.powi(*decimals);
        (scaled - scaled.round()).abs() < 1e-3 * scaled
    };
    let decimals = (0..14).find(is_whole).unwrap_or(14) as usize;
    let is_zero = value.abs() < 1e-6 * step;
    match exponent {
        0 => signed(format!("{:.decimals$}", if is_zero { 0.0 } else { value })),
        _ if is_zero => "0".into(),
        _ => signed(format!("{value:.decimals$}×10{}", superscript(exponent))),
    }
}

pub(crate) fn signed(number: String) -> String {
    number.replace('-', "−")
}

/// A number by itself, to four digits at most.
pub(crate) fn brief(value: f64) -> String {
    let rounded = format!("{value:.3e}");
    let (mantissa, exponent) = rounded.split_once('e').unwrap_or((&rounded, "0"));
    signed(match exponent.parse().unwrap_or(0) {
        -3..=5 => (rounded.parse().unwrap_or(value) + 0.0).to_string(),
        exponent => format!(
            "{}×10{}",
            mantissa.trim_end_matches('0').trim_end_matches('.'),
            superscript(exponent)
        ),
    })
}

fn logarithmic(span: Span, count: usize) -> (Vec<(f64, String)>, Vec<f64>) {
    if span.size() < 0.7 {
        let values = Span { low: 10f64.powf(span.low), high: 10f64.powf(span.high) };
        return (linear(values.widened(), count, None, Kind::Linear), Vec::new());
    }
    let decades = span.low.floor().max(-320.0) as i32..=span.high.ceil().min(308.0) as i32;
    let is_plain = span.low > -4.0 && span.high < 5.0;
    let stride = (span.size() / count as f64).ceil().max(1.0) as i32;
    let has_few = span.high.floor() - span.low.ceil() < 1.0
        || (span.size() < 2.2 && 3.0 * span.size() <= count as f64 + 1.0);
    let (mut major, mut minor) = (Vec::new(), Vec::new());
    for (decade, factor) in decades.flat_map(|decade| (1..10).map(move |factor| (decade, factor))) {
        let value = f64::from(factor) * 10f64.powi(decade);
        if (factor == 1 && decade % stride == 0) || (has_few && [1, 2, 5].contains(&factor)) {
            let lead = if factor == 1 { String::new() } else { format!("{factor}×") };
            major.push((
                value,
                if is_plain { brief(value) } else { format!("{lead}10{}", superscript(decade)) },
            ));
        } else if stride == 1 || (factor == 1 && span.size() < 40.0) {
            minor.push(value);
        }
    }
    (major, minor)
}
