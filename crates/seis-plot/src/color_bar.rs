use crate::axis::ticks::{Ticks, brief};
use crate::axis::{Kind, Scale};
use crate::color::Shading;
use crate::frame::{INK, TICK_LENGTH};
use crate::svg::{Paint, Path, Rect, Svg};
use crate::text::{self, Font, LABEL, TICK};
use crate::{Align, Axis};

const GAP: f64 = 12.0;
const THICKNESS: f64 = 12.0;
const POINT: f64 = 8.0;
const SLICES: u32 = 96;

/// The key to a colour scale, standing to the right of a panel.
pub(crate) struct ColorBar {
    shading: Shading,
    rect: Rect,
    ticks: Ticks,
    label: String,
}

impl ColorBar {
    /// Starts at `left`, and is as tall as `panel`.
    pub(crate) fn new(shading: &Shading, left: f64, panel: Rect) -> Self {
        let [below, above] = shading.overflows.map(|overflows| if overflows { POINT } else { 0.0 });
        let rect = Rect {
            left: left + GAP,
            right: left + GAP + THICKNESS,
            top: panel.top + above,
            bottom: panel.bottom - below,
        };
        let kind = match &shading.scale {
            scale if scale.is_log => Kind::Log,
            scale if scale.is_time => Kind::Time,
            _ => Kind::Linear,
        };
        let scale =
            Scale { kind, span: shading.span, pixels: (rect.bottom, rect.top), meridian: None };
        let mut axis = Axis::default();
        if !shading.levels.is_empty() {
            axis = axis.ticks(shading.levels.iter().map(|&level| (level, brief(level))));
        }
        let label = text::wrapped(&shading.scale.label, LABEL, panel.height().max(60.0));
        Self { shading: shading.clone(), rect, ticks: Ticks::new(&axis, &scale, false), label }
    }

    /// Where its label ends.
    pub(crate) fn right(&self) -> f64 {
        self.rect.right + TICK_LENGTH + 7.0 + self.ticks.widest() + text::height(&self.label, LABEL)
    }

    pub(crate) fn draw(&self, svg: &mut Svg) {
        let (rect, shading) = (self.rect, &self.shading);
        // Each slice runs on under the next, so no seam can show.
        let mut slice = |from: f64, to: f64, color| {
            let [bottom, top] =
                [from, to].map(|part| rect.bottom - part.clamp(0.0, 1.0) * rect.height());
            svg.rect(Rect { bottom, top, ..rect }, Paint::fill(color));
        };
        for pair in shading.levels.windows(2) {
            let [from, to] = [pair[0], pair[1]].map(|level| shading.fraction(level));
            slice(
                from,
                if Some(&pair[1]) == shading.levels.last() { to } else { to + 0.02 },
                shading.step(pair[0], pair[1]),
            );
        }
        for index in (0..SLICES).filter(|_| shading.levels.is_empty()).map(f64::from) {
            let count = f64::from(SLICES);
            slice(index / count, (index + 3.0) / count, shading.at(index / (count - 1.0)));
        }
        let ends = [(rect.bottom, POINT, 0.0), (rect.top, -POINT, 1.0)];
        for ((y, reach, fraction), _) in ends.into_iter().zip(shading.overflows).filter(|end| end.1)
        {
            let point =
                Path::closed(&[(rect.left, y), (rect.centre().0, y + reach), (rect.right, y)]);
            svg.path(&point, Paint { fill: Some(shading.at(fraction)), ..INK });
        }
        svg.rect(rect, INK);
        for (y, label) in &self.ticks.major {
            svg.line((rect.right, *y), (rect.right + TICK_LENGTH, *y), INK);
            svg.text((rect.right + TICK_LENGTH + 3.0, *y), label, Font::new(TICK, Align::Left));
        }
        let at = (self.right() - text::height(&self.label, LABEL) / 2.0, rect.centre().1);
        svg.text(at, &self.label, Font { degrees: 90.0, ..Font::new(LABEL, Align::Centre) });
    }
}
