//! SVG figures that are fit to print, with no knowledge of what they show.
//!
//! A [`Figure`] is rows of [`Panel`]s. A panel has two [`Axis`] values and draws its layers in the
//! order in which they were added. Margins, ticks, legends and colour bars place themselves.
//!
//! | Layer | Draws |
//! |---|---|
//! | [`Line`] | curves and steps |
//! | [`Area`] | polygons, bands and ellipses |
//! | [`Markers`], [`ErrorBars`] | points, with a size and colour each |
//! | [`Bars`] | bars and histograms |
//! | [`Rule`] | reference lines and spans |
//! | [`HeatMap`], [`Contours`] | a [`Grid`] of values |
//! | [`Glyph`] | polygons of a fixed size at a point |
//! | [`Arrow`], [`Text`], [`Labels`] | annotations |
//!
//! ```
//! use seis_plot::{Axis, Color, Figure, Line, Markers, Panel, Rule};
//!
//! let model = (0..=60).map(|i| 10f64.powf(i as f64 / 20.0 - 1.0)).map(|f| (f, 1e3 / (1.0 + f * f)));
//! let panel = Panel::new()
//!     .x(Axis::log("Frequency (Hz)"))
//!     .y(Axis::log("Spectral ratio"))
//!     .with(Markers::new([(0.2, 900.0), (1.0, 540.0), (8.0, 14.0)]).label("Observed"))
//!     .with(Line::new(model).color(Color::RED).label("Model"))
//!     .with(Rule::at_x(1.0).dashed());
//! let svg = Figure::new(480.0, 320.0).row([panel]).to_svg();
//! assert!(svg.contains("Frequency (Hz)"));
//! ```
//!
//! Points are `(x, y)` in the axes' units; sizes and widths are in pixels. A point that is not
//! finite, or not positive on a logarithmic axis, is not drawn and breaks its line. All text is
//! escaped, `\n` starts a new line, and Unicode super- and subscript digits are typeset as such.
//! Dense layers become embedded images, so a file's size is bounded by its area. Figures use no
//! style sheet, and their ids follow from their content, so many can stand inline in one page.

mod axis;
mod canvas;
mod color;
mod color_bar;
mod error;
mod figure;
mod frame;
mod grid;
mod layers;
mod legend;
mod map;
mod panel;
mod plan;
mod raster;
mod style;
mod svg;
mod text;

pub use axis::{Axis, time_value};
pub use color::{Color, ColorScale, Palette};
pub use error::Error;
pub use figure::Figure;
pub use grid::Grid;
pub use layers::Layer;
pub use layers::arrow::Arrow;
pub use layers::bars::{Bars, ErrorBars};
pub use layers::contours::Contours;
pub use layers::glyph::Glyph;
pub use layers::heat_map::HeatMap;
pub use layers::labels::Labels;
pub use layers::markers::Markers;
pub use layers::note::{Corner, Text};
pub use layers::paths::{Area, Line};
pub use layers::rule::Rule;
pub use layers::shape::Shape;
pub use panel::Panel;
pub use text::{Align, escape};
