//! What a panel's layers ask for, before its size is known.

use crate::axis::{Kind, Scale, Span, warp};
use crate::color::Shading;
use crate::layers::Extent;
use crate::legend::Entry;
use crate::map::{self, Longitudes};
use crate::panel::LegendPlace;
use crate::svg::Rect;
use crate::{Color, Panel};

pub(crate) struct Plan<'a> {
    pub(crate) panel: &'a Panel,
    /// Such as "(a)", or empty.
    pub(crate) letter: String,
    /// For each layer, the colour that it takes if it has none.
    pub(crate) colors: Vec<Color>,
    pub(crate) entries: Vec<Entry>,
    pub(crate) shadings: Vec<Shading>,
    pub(crate) has_legend_below: bool,
    reach: Reach,
    overhang: f64,
}

/// The ranges of the data on both axes, after any logarithm or change of meridian.
struct Reach {
    kinds: [Kind; 2],
    meridians: [Option<f64>; 2],
    loose: [Option<Span>; 2],
    tight: [Option<Span>; 2],
}

impl Reach {
    fn warped(&self, side: usize, value: f64) -> f64 {
        warp(self.kinds[side], self.meridians[side], value)
    }
}

impl Extent for Reach {
    fn loose(&mut self, x: f64, y: f64) {
        self.loose = [(0, x), (1, y)]
            .map(|(side, value)| Span::including(self.loose[side], self.warped(side, value)));
    }

    fn tight(&mut self, x: f64, y: f64) {
        self.tight = [(0, x), (1, y)]
            .map(|(side, value)| Span::including(self.tight[side], self.warped(side, value)));
    }
}

impl Extent for Longitudes {
    fn loose(&mut self, x: f64, _: f64) {
        self.add(x);
    }

    fn tight(&mut self, x: f64, _: f64) {
        self.add(x);
    }
}

impl<'a> Plan<'a> {
    pub(crate) fn new(panel: &'a Panel, letter: String) -> Self {
        let layers = || panel.layers.iter().map(|layer| &*layer.0);
        let kinds = [panel.axes[0].kind, panel.axes[1].kind];
        let meridian = match panel.axes[0].limits {
            _ if kinds[0] != Kind::Longitude => None,
            [Some(west), Some(east)] => Some((west + east) / 2.0),
            _ => {
                let mut longitudes = Longitudes::new();
                layers().for_each(|layer| layer.extend(&mut longitudes));
                longitudes.meridian()
            }
        };
        let mut reach =
            Reach { kinds, meridians: [meridian, None], loose: [None; 2], tight: [None; 2] };
        let (mut colors, mut entries, mut shadings) = (Vec::new(), Vec::<Entry>::new(), Vec::new());
        let mut series: Vec<&str> = Vec::new();
        for layer in layers() {
            layer.extend(&mut reach);
            shadings.extend(
                layer.shading().filter(|shading| {
                    !shading.scale.label.is_empty() && !shadings.contains(shading)
                }),
            );
            let style =
                layer.key(Color::BLUE).map(|key| key.0).filter(|style| !style.label.is_empty());
            if let Some(style) = style
                .filter(|style| style.color.is_none() && !series.contains(&style.label.as_str()))
            {
                series.push(&style.label);
            }
            let color = Color::series(
                style
                    .and_then(|style| series.iter().position(|&label| label == style.label))
                    .unwrap_or(0),
            );
            colors.push(color);
            if let Some((style, symbol)) =
                layer.key(color).filter(|_| style.is_some() && panel.legend != LegendPlace::Hidden)
            {
                match entries.iter_mut().find(|entry| entry.0 == style.label) {
                    Some((_, symbols)) => {
                        if symbols.iter().all(|known| {
                            std::mem::discriminant(known) != std::mem::discriminant(&symbol)
                        }) {
                            symbols.push(symbol);
                        }
                    }
                    None => entries.push((style.label.clone(), vec![symbol])),
                }
            }
        }
        let overhang = layers().map(|layer| layer.overhang()).fold(0.0, f64::max);
        let has_legend_below = panel.legend == LegendPlace::Below;
        Self { panel, letter, colors, entries, shadings, has_legend_below, reach, overhang }
    }

    /// The range of an axis that is `length` pixels long.
    fn span(&self, side: usize, length: f64) -> Span {
        let (axis, loose, tight) =
            (&self.panel.axes[side], self.reach.loose[side], self.reach.tight[side]);
        let ends = |span: Option<Span>| span.into_iter().flat_map(|span| [span.low, span.high]);
        let limit = |end: usize| {
            Span::of(axis.limits[end].map(|value| warp(axis.kind, None, value)))
                .map(|span| span.low)
        };
        let (low, high) = (limit(0), limit(1));
        let all =
            Span::of(ends(loose).chain(ends(tight)).chain(low).chain(high)).unwrap_or(Span::UNIT);
        let mut span = match axis.kind {
            Kind::Longitude | Kind::Latitude if all.size() == 0.0 => all.resized(0.1),
            Kind::Time if all.size() == 0.0 => all.resized(120.0),
            Kind::Log if all.size() == 0.0 => all.resized(1.0),
            _ => all.widened(),
        };
        if let Some(loose) = loose {
            let part =
                ((self.overhang + 3.0) / length).clamp(if side == 0 { 0.02 } else { 0.04 }, 0.3);
            let room = span.size() * part / (1.0 - 2.0 * part);
            // Where a grid or a base line holds all points, the axis ends with it.
            if tight.is_none_or(|tight| loose.low < tight.low) {
                span.low = span.low.min(loose.low - room);
            }
            if tight.is_none_or(|tight| loose.high > tight.high) {
                span.high = span.high.max(loose.high + room);
            }
        }
        Span::of([low.unwrap_or(span.low), high.unwrap_or(span.high)])
            .unwrap_or(Span::UNIT)
            .widened()
    }

    /// The part of `room` that the panel fills, and its scales.
    pub(crate) fn scales(&self, room: Rect) -> (Rect, [Scale; 2]) {
        let mut lengths = [room.width(), room.height()];
        let mut spans = [0, 1].map(|side| self.span(side, lengths[side]));
        if self.panel.has_equal_aspect {
            let units = [
                if self.reach.kinds[0] == Kind::Longitude {
                    map::longitude_length(spans[1])
                } else {
                    1.0
                },
                1.0,
            ];
            let per_pixel = [0, 1].map(|side| spans[side].size() * units[side] / lengths[side]);
            let slack = usize::from(per_pixel[1] < per_pixel[0]);
            let factor = (per_pixel[1 - slack] / per_pixel[slack]).min(1e200);
            let limits = self.panel.axes[slack].limits;
            let leaves_globe = match self.reach.kinds[slack] {
                Kind::Longitude => spans[0].size() * factor > 360.0,
                Kind::Latitude => spans[1].middle().abs() + spans[1].size() * factor / 2.0 > 90.0,
                _ => false,
            };
            let shrinks = leaves_globe
                || limits.iter().all(Option::is_some)
                || self.panel.layers.iter().any(|layer| layer.0.fills_panel());
            if shrinks {
                // A sliver could show nothing, so past 20 pixels the axis widens after all.
                let length = (lengths[slack] / factor).max(20.0);
                spans[slack] =
                    spans[slack].resized(spans[slack].size() * factor * length / lengths[slack]);
                lengths[slack] = length;
            } else {
                let (Span { low, high }, size) = (spans[slack], spans[slack].size() * factor);
                spans[slack] = match limits {
                    [Some(_), _] => Span { low, high: low + size },
                    [_, Some(_)] => Span { low: high - size, high },
                    _ => spans[slack].resized(size),
                };
            }
        }
        let rect =
            Rect::around((room.centre().0, room.top + lengths[1] / 2.0), lengths[0], lengths[1]);
        let scales = [(0, (rect.left, rect.right)), (1, (rect.bottom, rect.top))].map(
            |(side, (from, to))| Scale {
                kind: self.reach.kinds[side],
                span: spans[side],
                pixels: if self.panel.axes[side].is_reversed { (to, from) } else { (from, to) },
                meridian: self.reach.meridians[side],
            },
        );
        (rect, scales)
    }
}
