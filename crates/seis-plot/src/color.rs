use std::fmt;

use crate::axis::Span;

/// An opaque colour. The named hues are those of Okabe and Ito, which colour-blind readers can
/// tell apart. It displays as `#rrggbb`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Color(pub(crate) [u8; 3]);

macro_rules! named {
    ($($name:ident $words:literal $rgb:expr;)+) => {$(
        #[doc = $words]
        pub const $name: Self = Self($rgb);
    )+};
}

impl Color {
    named! {
        BLACK "The ink of text and axes." [26, 26, 26];
        GREY "Mid grey." [128, 128, 128];
        LIGHT_GREY "Light grey." [204, 204, 204];
        WHITE "White." [255, 255, 255];
        BLUE "Blue." [0, 114, 178];
        RED "Vermilion." [213, 94, 0];
        GREEN "Bluish green." [0, 158, 115];
        ORANGE "Orange." [230, 159, 0];
        PURPLE "Reddish purple." [204, 121, 167];
        SKY "Sky blue." [86, 180, 233];
        YELLOW "Yellow." [240, 228, 66];
    }

    /// From red, green and blue.
    pub const fn rgb(red: u8, green: u8, blue: u8) -> Self {
        Self([red, green, blue])
    }

    /// The colour of series number `index`. Eight colours repeat.
    pub const fn series(index: usize) -> Self {
        [
            Self::BLUE,
            Self::RED,
            Self::GREEN,
            Self::ORANGE,
            Self::PURPLE,
            Self::SKY,
            Self::BLACK,
            Self::GREY,
        ][index % 8]
    }

    /// The colour of text that can be read on this one.
    pub(crate) fn contrast(self) -> Self {
        let [red, green, blue] = self.0.map(f64::from);
        if 0.3 * red + 0.59 * green + 0.11 * blue > 135.0 { Self::BLACK } else { Self::WHITE }
    }
}

impl fmt::Display for Color {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "#{:02x}{:02x}{:02x}", self.0[0], self.0[1], self.0[2])
    }
}

/// A run of colours from low to high. All are safe for colour-blind readers.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Palette {
    /// Dark blue through green to yellow.
    Viridis,
    /// Black through purple to pale yellow.
    Magma,
    /// White through yellow to dark red: for amounts that start from nothing.
    Heat,
    /// White to blue.
    Blues,
    /// White to black.
    Greys,
    /// Blue through white to red: diverging.
    BlueRed,
    /// Purple through white to orange: diverging.
    PurpleOrange,
}

impl Palette {
    /// The colour at `fraction`, which is held within 0 to 1.
    pub fn at(self, fraction: f64) -> Color {
        let fraction = if fraction.is_nan() { 0.0 } else { fraction.clamp(0.0, 1.0) };
        let color = match self {
            Self::Viridis => colorous::VIRIDIS.eval_continuous(fraction),
            Self::Magma => colorous::MAGMA.eval_continuous(fraction),
            Self::Heat => colorous::YELLOW_ORANGE_RED.eval_continuous(fraction),
            Self::Blues => colorous::BLUES.eval_continuous(fraction),
            Self::Greys => colorous::GREYS.eval_continuous(fraction),
            Self::BlueRed => colorous::RED_BLUE.eval_continuous(1.0 - fraction),
            Self::PurpleOrange => colorous::PURPLE_ORANGE.eval_continuous(fraction),
        };
        let white = if self == Self::Heat { (1.0 - 10.0 * fraction).max(0.0) } else { 0.0 };
        Color(color.as_array().map(|part| part + (f64::from(255 - part) * white) as u8))
    }
}

/// How values become colours. One with a label gets a colour bar beside its panel.
#[derive(Debug, Clone, PartialEq)]
pub struct ColorScale {
    pub(crate) label: String,
    pub(crate) palette: Palette,
    limits: Option<(f64, f64)>,
    pub(crate) is_log: bool,
    pub(crate) is_time: bool,
    is_centred: bool,
    is_reversed: bool,
}

impl ColorScale {
    /// [`Palette::Viridis`] over the range of the values. An empty label means no colour bar.
    pub fn sequential(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            palette: Palette::Viridis,
            limits: None,
            is_log: false,
            is_time: false,
            is_centred: false,
            is_reversed: false,
        }
    }

    /// [`Palette::BlueRed`] over a range that is centred on zero.
    pub fn diverging(label: impl Into<String>) -> Self {
        Self { palette: Palette::BlueRed, is_centred: true, ..Self::sequential(label) }
    }

    /// Uses another palette.
    pub fn palette(self, palette: Palette) -> Self {
        Self { palette, ..self }
    }

    /// Fixes the range. Values beyond it take the colour of its end, where the bar gets a point.
    pub fn limits(self, low: f64, high: f64) -> Self {
        Self { limits: Some((low, high)), ..self }
    }

    /// Spreads the colours over the logarithm. Values that are not positive are not drawn.
    pub fn log(self) -> Self {
        Self { is_log: true, ..self }
    }

    /// Labels the bar with dates; the values come from [`time_value`](crate::time_value).
    pub fn time(self) -> Self {
        Self { is_time: true, ..self }
    }

    /// Runs the palette backwards.
    pub fn reversed(self) -> Self {
        Self { is_reversed: true, ..self }
    }

    pub(crate) fn fit(&self, values: &[f64]) -> Shading {
        let warp = |value: f64| if self.is_log { value.log10() } else { value };
        let data = Span::of(values.iter().map(|&value| warp(value)));
        let fixed = self.limits.and_then(|(low, high)| Span::of([warp(low), warp(high)]));
        let centred = |span: Span| {
            let reach = span.low.abs().max(span.high.abs());
            let starts_near_zero = !self.is_log && (0.0..0.02 * reach).contains(&span.low);
            match self.is_centred {
                true => Span { low: -reach, high: reach },
                false if starts_near_zero => Span { low: 0.0, ..span },
                false => span,
            }
        };
        let span = fixed.or(data.map(centred)).unwrap_or(Span::UNIT).widened();
        let slack = 1e-9 * span.size();
        let overflows = data.map_or([false; 2], |data| {
            [data.low < span.low - slack, data.high > span.high + slack]
        });
        Shading { scale: self.clone(), span, overflows, levels: Vec::new() }
    }
}

/// A colour scale that has been fitted to its values.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Shading {
    pub(crate) scale: ColorScale,
    /// Of the logarithm, on a logarithmic scale.
    pub(crate) span: Span,
    /// Whether values pass the low and the high end.
    pub(crate) overflows: [bool; 2],
    /// The bounds of the steps, if the colours come in steps.
    pub(crate) levels: Vec<f64>,
}

impl Shading {
    /// From 0 to 1 within the range, and not finite for a value that has no colour.
    pub(crate) fn fraction(&self, value: f64) -> f64 {
        ((if self.scale.is_log { value.log10() } else { value }) - self.span.low) / self.span.size()
    }

    pub(crate) fn at(&self, fraction: f64) -> Color {
        self.scale.palette.at(if self.scale.is_reversed { 1.0 - fraction } else { fraction })
    }

    pub(crate) fn color(&self, value: f64) -> Option<Color> {
        Some(self.fraction(value))
            .filter(|fraction| fraction.is_finite())
            .map(|fraction| self.at(fraction))
    }

    /// The colour of the step between two levels.
    pub(crate) fn step(&self, from: f64, to: f64) -> Color {
        self.at((self.fraction(from) + self.fraction(to)) / 2.0)
    }
}
