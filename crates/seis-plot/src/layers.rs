pub(crate) mod arrow;
pub(crate) mod bars;
pub(crate) mod contours;
pub(crate) mod glyph;
pub(crate) mod heat_map;
pub(crate) mod labels;
pub(crate) mod markers;
pub(crate) mod note;
pub(crate) mod paths;
pub(crate) mod rule;
pub(crate) mod shape;

use std::fmt::Debug;
use std::sync::Arc;

use crate::Color;
use crate::canvas::Canvas;
use crate::color::Shading;
use crate::legend::Symbol;
use crate::style::Style;

/// Where a layer reaches. Either coordinate may be NaN, for "anywhere".
pub(crate) trait Extent {
    /// A point that wants room around it.
    fn loose(&mut self, x: f64, y: f64);
    /// A point at which the axis may end.
    fn tight(&mut self, x: f64, y: f64);
}

pub(crate) trait Draw: Debug + Send + Sync {
    fn extend(&self, extent: &mut dyn Extent);

    /// `color` serves if none was set.
    fn draw(&self, canvas: &mut Canvas, color: Color);

    /// The style, and how the legend shows it.
    fn key(&self, _color: Color) -> Option<(&Style, Symbol)> {
        None
    }

    fn shading(&self) -> Option<Shading> {
        None
    }

    /// How many pixels it spreads around its points.
    fn overhang(&self) -> f64 {
        0.0
    }

    /// Whether the panel should take the layer's own shape when its axes are equal.
    fn fills_panel(&self) -> bool {
        false
    }
}

/// Anything that a [`Panel`](crate::Panel) can draw. Each kind of layer converts into it.
#[derive(Debug, Clone)]
pub struct Layer(pub(crate) Arc<dyn Draw>);

macro_rules! layers {
    ($($kind:ident),+) => {$(
        impl From<crate::$kind> for Layer {
            fn from(layer: crate::$kind) -> Self {
                Self(Arc::new(layer))
            }
        }
    )+};
}

layers!(Area, Arrow, Bars, Contours, ErrorBars, Glyph, HeatMap, Labels, Line, Markers, Rule, Text);
