use crate::frame::Frame;
use crate::plan::Plan;
use crate::svg::{Paint, Px, Rect, Svg};
use crate::text::{self, Font, escape};
use crate::{Align, Color, Panel};

const BORDER: f64 = 8.0;
const COLUMN_GAP: f64 = 14.0;
const ROW_GAP: f64 = 8.0;
const TITLE_SIZE: f64 = 14.0;
const SMALLEST_PANEL: f64 = 36.0;

/// Rows of panels. Rows whose panels have the same relative widths line up as a grid.
#[derive(Debug, Clone)]
pub struct Figure {
    width: f64,
    height: f64,
    title: String,
    has_letters: bool,
    rows: Vec<(f64, Vec<Panel>)>,
}

/// The room that a panel needs beyond each side of its frame.
#[derive(Debug, Clone, Copy, Default)]
struct Margins {
    left: f64,
    top: f64,
    right: f64,
    bottom: f64,
}

fn bounded(value: f64, low: f64, high: f64) -> f64 {
    if value.is_nan() { low } else { value.clamp(low, high) }
}

fn shares(row: &[Panel]) -> Vec<f64> {
    row.iter().map(|panel| bounded(panel.share.unwrap_or(1.0), 0.01, 100.0)).collect()
}

/// Parts `total` by `shares`, with no part too small to draw in.
fn divide(total: f64, shares: &[f64]) -> Vec<f64> {
    let sum: f64 = shares.iter().sum();
    shares.iter().map(|share| (total * share / sum).max(SMALLEST_PANEL)).collect()
}

impl Figure {
    /// An empty figure, in pixels of 1/96 inch: 680 is the width of a journal's page.
    ///
    /// It ends up less tall where panels of equal aspect need less, and larger where the labels
    /// would leave the panels no room.
    pub fn new(width: f64, height: f64) -> Self {
        let [width, height] = [width, height].map(|side| bounded(side, 50.0, 20_000.0));
        Self { width, height, title: String::new(), has_letters: false, rows: Vec::new() }
    }

    /// Sets the title, above all panels.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Marks the panels (a), (b) and so on.
    pub fn lettered(self) -> Self {
        Self { has_letters: true, ..self }
    }

    /// Adds a row of panels below the others.
    pub fn row(self, panels: impl IntoIterator<Item = Panel>) -> Self {
        self.row_of_height(1.0, panels)
    }

    /// Adds a row whose height is `share` times that of an ordinary one.
    pub fn row_of_height(mut self, share: f64, panels: impl IntoIterator<Item = Panel>) -> Self {
        let panels: Vec<Panel> = panels.into_iter().collect();
        if !panels.is_empty() {
            self.rows.push((bounded(share, 0.01, 100.0), panels));
        }
        self
    }

    /// Adds as many rows of `columns` panels as it takes.
    pub fn grid(mut self, columns: usize, panels: impl IntoIterator<Item = Panel>) -> Self {
        let mut panels = panels.into_iter().peekable();
        while panels.peek().is_some() {
            let row = panels
                .by_ref()
                .chain(std::iter::repeat_with(Panel::blank))
                .take(columns.clamp(1, 100));
            self = self.row(row);
        }
        self
    }

    /// The SVG, which serves both as a file and inline in HTML.
    pub fn to_svg(&self) -> String {
        let mut letters = (0..).map(letter);
        let mut plan = |panel| {
            let Panel { layers, is_frameless, .. } = panel as &Panel;
            let has_letter = self.has_letters && !(*is_frameless && layers.is_empty());
            Plan::new(panel, has_letter.then(|| letters.next()).flatten().unwrap_or_default())
        };
        let mut plans: Vec<Vec<Plan<'_>>> =
            self.rows.iter().map(|row| row.1.iter().map(&mut plan).collect()).collect();
        let title = text::wrapped(&self.title, 1.08 * TITLE_SIZE, self.width - 2.0 * BORDER);
        let title_height = text::height(&title, TITLE_SIZE);
        let top = BORDER + if title.is_empty() { 0.0 } else { title_height + ROW_GAP };

        // A legend that finds no room inside moves below, which changes the layout.
        let (body, width, height) = loop {
            let (frames, width, height) = self.lay_out(&plans, top);
            let mut body = Svg::default();
            let placed: Vec<bool> = frames
                .iter()
                .enumerate()
                .map(|(place, frame)| frame.draw(&mut body, place))
                .collect();
            if placed.iter().all(|&has_room| has_room) {
                break (body, width.ceil(), height.ceil());
            }
            plans
                .iter_mut()
                .flatten()
                .zip(placed)
                .for_each(|(plan, has_room)| plan.has_legend_below |= !has_room);
        };

        let name = self
            .rows
            .iter()
            .flat_map(|row| &row.1)
            .fold(&self.title, |name, panel| if name.is_empty() { &panel.title } else { name });
        let mut svg = Svg(format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{0}\" height=\"{1}\" viewBox=\"0 0 {0} {1}\" \
             role=\"img\" aria-label=\"{2}\" font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\" \
             fill=\"none\" fill-rule=\"evenodd\" stroke-linejoin=\"round\">\n",
            Px(width),
            Px(height),
            escape(name)
        ));
        svg.rect(Rect::between((0.0, 0.0), (width, height)), Paint::fill(Color::WHITE));
        svg.text(
            (width / 2.0, BORDER + title_height / 2.0),
            &title,
            Font { is_bold: true, ..Font::new(TITLE_SIZE, Align::Centre) },
        );
        svg.0 + &body.0 + "</svg>\n"
    }

    /// Margins depend on ticks, and ticks on the room that margins leave; a few rounds settle both.
    fn lay_out<'a>(&self, plans: &'a [Vec<Plan<'a>>], top: f64) -> (Vec<Frame<'a>>, f64, f64) {
        let mut margins: Vec<Vec<Margins>> =
            plans.iter().map(|row| vec![Margins::default(); row.len()]).collect();
        for _ in 0..8 {
            let (frames, ..) = self.arrange(plans, &margins, top);
            let mut has_grown = false;
            for (margin, frame) in margins.iter_mut().flatten().zip(&frames) {
                let (rect, bounds) = (frame.rect, frame.bounds());
                for (side, needed) in [
                    (&mut margin.left, rect.left - bounds.left),
                    (&mut margin.top, rect.top - bounds.top),
                    (&mut margin.right, bounds.right - rect.right),
                    (&mut margin.bottom, bounds.bottom - rect.bottom),
                ] {
                    has_grown |= needed > *side + 0.5;
                    *side = side.max(needed);
                }
            }
            if !has_grown {
                break;
            }
        }
        self.arrange(plans, &margins, top)
    }

    /// The frames in order, and the figure's width and height.
    fn arrange<'a>(
        &self,
        plans: &'a [Vec<Plan<'a>>],
        margins: &[Vec<Margins>],
        top: f64,
    ) -> (Vec<Frame<'a>>, f64, f64) {
        let most = |margins: &mut dyn Iterator<Item = &Margins>| {
            margins.fold(Margins::default(), |a, b| Margins {
                left: a.left.max(b.left),
                top: a.top.max(b.top),
                right: a.right.max(b.right),
                bottom: a.bottom.max(b.bottom),
            })
        };
        let of_rows: Vec<Margins> = margins.iter().map(|row| most(&mut row.iter())).collect();
        let taken: f64 = of_rows.iter().map(|row| row.top + row.bottom + ROW_GAP).sum();
        let row_shares: Vec<f64> = self.rows.iter().map(|row| row.0).collect();
        let heights = divide(self.height - top - BORDER + ROW_GAP - taken, &row_shares);
        let patterns: Vec<Vec<f64>> = self.rows.iter().map(|row| shares(&row.1)).collect();

        let (mut frames, mut width, mut y) = (Vec::new(), self.width, top);
        for (index, pattern) in patterns.iter().enumerate() {
            let alike =
                || margins.iter().zip(&patterns).filter(|row| row.1 == pattern).map(|row| row.0);
            let of_columns: Vec<Margins> = (0..pattern.len())
                .map(|column| most(&mut alike().map(|row| &row[column])))
                .collect();
            let taken: f64 =
                of_columns.iter().map(|column| column.left + column.right + COLUMN_GAP).sum();
            let widths = divide(self.width - 2.0 * BORDER + COLUMN_GAP - taken, pattern);
            let (mut x, mut bottom) = (BORDER, y);
            y += of_rows[index].top;
            for ((plan, margin), across) in plans[index].iter().zip(of_columns).zip(widths) {
                x += margin.left;
                let frame =
                    Frame::new(plan, Rect::between((x, y), (x + across, y + heights[index])));
                if !(plan.panel.is_frameless && plan.panel.layers.is_empty()) {
                    bottom = bottom.max(frame.bounds().bottom);
                }
                frames.push(frame);
                x += across + margin.right + COLUMN_GAP;
            }
            width = width.max(x - COLUMN_GAP + BORDER - 1e-6);
            y = bottom.max(y) + ROW_GAP;
        }
        (frames, width, y - ROW_GAP + BORDER)
    }
}

/// (a) to (z), then (aa) and so on.
fn letter(index: usize) -> String {
    let of = |place: usize| char::from(b'a' + (place % 26) as u8);
    if index < 26 {
        format!("({})", of(index))
    } else {
        format!("({}{})", of(index / 26 - 1), of(index))
    }
}
