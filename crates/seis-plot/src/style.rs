use crate::Color;
use crate::svg::{Dash, Paint};

/// What a layer's setters have chosen.
#[derive(Debug, Clone, Default)]
pub(crate) struct Style {
    pub(crate) color: Option<Color>,
    pub(crate) outline: Option<Color>,
    pub(crate) width: Option<f64>,
    pub(crate) dash: Dash,
    pub(crate) opacity: Option<f64>,
    pub(crate) label: String,
    pub(crate) is_hollow: bool,
}

impl Style {
    pub(crate) fn stroke(&self, color: Color, width: f64) -> Paint {
        Paint {
            dash: self.dash,
            opacity: self.opacity.unwrap_or(1.0),
            ..Paint::stroke(self.color.unwrap_or(color), self.width.unwrap_or(width))
        }
    }

    pub(crate) fn fill(&self, color: Color, opacity: f64) -> Paint {
        let color = self.color.unwrap_or(color);
        if self.is_hollow {
            return Paint { stroke: self.outline.or(Some(color)), ..self.stroke(color, 1.1) };
        }
        Paint {
            fill: Some(color),
            stroke: self.outline,
            opacity: self.opacity.unwrap_or(opacity),
            ..self.stroke(color, 0.8)
        }
    }
}

/// Gives a layer the setters of its `style` field. `filled` adds those of shapes.
macro_rules! setters {
    ($layer:ty) => {
        impl $layer {
            /// Sets the colour. Unset, layers with a label take [`Color::series`](crate::Color::series) in turn.
            pub fn color(mut self, color: $crate::Color) -> Self {
                self.style.color = Some(color);
                self
            }

            /// Sets the width of lines and outlines, in pixels.
            pub fn width(mut self, pixels: f64) -> Self {
                self.style.width = Some(pixels);
                self
            }

            /// Draws lines in dashes.
            pub fn dashed(mut self) -> Self {
                self.style.dash = $crate::svg::Dash::Dashed;
                self
            }

            /// Draws lines in dots.
            pub fn dotted(mut self) -> Self {
                self.style.dash = $crate::svg::Dash::Dotted;
                self
            }

            /// Sets the opacity, from 0 to 1.
            pub fn opacity(mut self, opacity: f64) -> Self {
                self.style.opacity = Some(opacity);
                self
            }

            /// Lists the layer in the legend. Layers of one label share an entry and a colour.
            pub fn label(mut self, label: impl Into<String>) -> Self {
                self.style.label = label.into();
                self
            }
        }
    };
    ($layer:ty, filled) => {
        $crate::style::setters!($layer);

        impl $layer {
            /// Adds an outline.
            pub fn outline(mut self, color: $crate::Color) -> Self {
                self.style.outline = Some(color);
                self
            }

            /// Draws the outline only.
            pub fn hollow(mut self) -> Self {
                self.style.is_hollow = true;
                self
            }
        }
    };
}

pub(crate) use setters;
