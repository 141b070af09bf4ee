//! A panel at a given size: its axes, what stands around them, and the margins that this needs.

use std::f64::consts::FRAC_1_SQRT_2;
use std::hash::{DefaultHasher, Hash, Hasher};

use crate::axis::ticks::Ticks;
use crate::axis::{Kind, Scale};
use crate::canvas::Canvas;
use crate::color_bar::ColorBar;
use crate::legend::Legend;
use crate::plan::Plan;
use crate::svg::{Paint, Path, Rect, Svg};
use crate::text::{self, Font, LABEL, TICK};
use crate::{Align, Color, map};

pub(crate) const INK: Paint = Paint::stroke(Color::BLACK, 0.8);
pub(crate) const TICK_LENGTH: f64 = 4.0;
const GAP: f64 = 4.0;

pub(crate) struct Frame<'a> {
    plan: &'a Plan<'a>,
    pub(crate) rect: Rect,
    scales: [Scale; 2],
    ticks: [Ticks; 2],
    labels: [String; 2],
    title: String,
    bars: Vec<ColorBar>,
    legend_below: Legend,
}

impl<'a> Frame<'a> {
    pub(crate) fn new(plan: &'a Plan<'a>, room: Rect) -> Self {
        let (panel, (rect, scales)) = (plan.panel, plan.scales(room));
        let (mut ticks, mut labels): ([Ticks; 2], [String; 2]) = Default::default();
        for side in (0..2).filter(|_| !panel.is_frameless) {
            ticks[side] = Ticks::new(&panel.axes[side], &scales[side], side == 0);
            labels[side] = text::wrapped(
                &panel.axes[side].label,
                LABEL,
                (scales[side].length() + 10.0).max(70.0),
            );
        }
        let mut bars: Vec<ColorBar> = Vec::new();
        for shading in &plan.shadings {
            bars.push(ColorBar::new(
                shading,
                bars.last().map_or(rect.right, ColorBar::right),
                rect,
            ));
        }
        let title = text::wrapped(
            &panel.title,
            LABEL,
            (room.right - rect.left - letter_width(plan)).max(60.0),
        );
        let legend_below =
            Legend::new(if plan.has_legend_below { &plan.entries } else { &[] }, room.width(), 8);
        Self { plan, rect, scales, ticks, labels, title, bars, legend_below }
    }

    /// How far from the frame the ticks and their labels reach: below it, and to its left.
    fn tick_depth(&self, side: usize) -> f64 {
        let ticks = &self.ticks[side];
        let labels = match side {
            0 if ticks.are_slanted => FRAC_1_SQRT_2 * (ticks.widest() + ticks.tallest()),
            0 => ticks.tallest(),
            _ => ticks.widest(),
        };
        if ticks.major.is_empty() { 0.0 } else { TICK_LENGTH + 3.0 + labels }
    }

    /// The same, with the axis's label.
    fn axis_depth(&self, side: usize) -> f64 {
        let label = text::height(&self.labels[side], LABEL);
        self.tick_depth(side) + if label > 0.0 { GAP + label } else { 0.0 }
    }

    fn heading_height(&self) -> f64 {
        let height = text::height(&self.title, LABEL).max(text::height(&self.plan.letter, LABEL));
        if height > 0.0 { height + GAP } else { 0.0 }
    }

    /// All that is drawn.
    pub(crate) fn bounds(&self) -> Rect {
        let rect = self.rect;
        let legend =
            if self.legend_below.height > 0.0 { self.legend_below.height + GAP } else { 0.0 };
        let mut bounds = Rect {
            left: rect.left - self.axis_depth(1),
            top: rect.top - self.heading_height().max(TICK / 2.0),
            right: self.bars.last().map_or(rect.right, ColorBar::right),
            bottom: rect.bottom + self.axis_depth(0).max(TICK / 2.0) + legend,
        };
        for (x, label) in &self.ticks[0].major {
            let width = text::width(label, TICK);
            let (before, after) = if self.ticks[0].are_slanted {
                (FRAC_1_SQRT_2 * width + GAP, GAP)
            } else {
                (width / 2.0, width / 2.0)
            };
            (bounds.left, bounds.right) =
                (bounds.left.min(x - before), bounds.right.max(x + after));
        }
        bounds
    }

    /// `place` tells it from the figure's other panels. Says whether the legend found its room.
    pub(crate) fn draw(&self, svg: &mut Svg, place: usize) -> bool {
        let (plan, rect) = (self.plan, self.rect);
        let mut canvas = Canvas::new(rect, self.scales[0], self.scales[1]);
        self.draw_grid(&mut canvas.svg);
        for (layer, &color) in plan.panel.layers.iter().zip(&plan.colors) {
            layer.0.draw(&mut canvas, color);
        }
        if plan.panel.has_scale_bar && self.scales[1].kind == Kind::Latitude {
            map::draw_scale_bar(&mut canvas);
        }
        canvas.place_floating();
        let has_room = plan.entries.is_empty()
            || plan.has_legend_below
            || Legend::new(&plan.entries, rect.width() - 30.0, 1).draw_inside(&mut canvas);

        let mut hasher = DefaultHasher::new();
        (&canvas.svg.0, rect.attributes(), &self.title, &self.labels, place).hash(&mut hasher);
        let (id, clip) = (
            hasher.finish(),
            rect.grown(if plan.panel.is_frameless { 2.0 } else { 0.0 }).attributes(),
        );
        if !canvas.svg.0.is_empty() {
            svg.0 += &format!(
                "<clipPath id=\"c{id:x}\"><rect {clip}/></clipPath>\n<g clip-path=\"url(#c{id:x})\">\n"
            );
            svg.0.extend([&canvas.svg.0, "</g>\n"]);
        }

        if !plan.panel.is_frameless {
            self.draw_axes(svg);
        }
        let (top, font) = (rect.top - self.heading_height(), Font::new(LABEL, Align::Left));
        let middle = |text: &str| top + text::height(text, LABEL) / 2.0;
        svg.text((rect.left, middle(&plan.letter)), &plan.letter, Font { is_bold: true, ..font });
        if plan.panel.is_frameless
            && plan.letter.is_empty()
            && text::width(&self.title, LABEL) <= rect.width()
        {
            svg.text(
                (rect.centre().0, middle(&self.title)),
                &self.title,
                Font { align: Align::Centre, ..font },
            );
        } else {
            svg.text((rect.left + letter_width(plan), middle(&self.title)), &self.title, font);
        }
        self.bars.iter().for_each(|bar| bar.draw(svg));
        self.legend_below
            .draw(svg, (rect.centre().0, self.bounds().bottom - self.legend_below.height / 2.0));
        has_room
    }

    fn draw_grid(&self, svg: &mut Svg) {
        let (rect, mut path) = (self.rect, Path::default());
        for side in (0..2).filter(|&side| self.plan.panel.axes[side].has_grid) {
            for &(at, _) in &self.ticks[side].major {
                path.add(
                    &if side == 0 {
                        [(at, rect.top), (at, rect.bottom)]
                    } else {
                        [(rect.left, at), (rect.right, at)]
                    },
                    false,
                );
            }
        }
        svg.path(&path, Paint::stroke(Color::rgb(226, 226, 226), 0.7));
    }

    fn draw_axes(&self, svg: &mut Svg) {
        let rect = self.rect;
        let mut path = Path::closed(&rect.corners());
        for (side, ticks) in self.ticks.iter().enumerate() {
            let outside = |at: f64, depth: f64| {
                if side == 0 { (at, rect.bottom + depth) } else { (rect.left - depth, at) }
            };
            let major = ticks.major.iter().map(|tick| (tick.0, TICK_LENGTH));
            for (at, length) in major.chain(ticks.minor.iter().map(|&at| (at, TICK_LENGTH / 2.0))) {
                path.add(&[outside(at, 0.0), outside(at, length)], false);
            }
            for (at, label) in &ticks.major {
                let (depth, font) = match side {
                    0 if ticks.are_slanted => {
                        (GAP, Font { degrees: 45.0, ..Font::new(TICK, Align::Right) })
                    }
                    0 => (text::height(label, TICK) / 2.0, Font::new(TICK, Align::Centre)),
                    _ => (0.0, Font::new(TICK, Align::Right)),
                };
                svg.text(outside(*at, TICK_LENGTH + 3.0 + depth), label, font);
            }
            let middle = if side == 0 { rect.centre().0 } else { rect.centre().1 };
            let at = outside(
                middle,
                self.axis_depth(side) - text::height(&self.labels[side], LABEL) / 2.0,
            );
            svg.text(
                at,
                &self.labels[side],
                Font { degrees: 90.0 * side as f64, ..Font::new(LABEL, Align::Centre) },
            );
        }
        svg.path(&path, INK);
    }
}

fn letter_width(plan: &Plan<'_>) -> f64 {
    if plan.letter.is_empty() { 0.0 } else { text::width(&plan.letter, LABEL) + 7.0 }
}
