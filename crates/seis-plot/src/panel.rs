use crate::axis::Kind;
use crate::{Axis, Layer};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum LegendPlace {
    #[default]
    Automatic,
    Below,
    Hidden,
}

/// One pair of axes and what is drawn on them.
///
/// Layers with a label make a legend. It stands inside the panel if a corner or an edge is free of
/// data, and otherwise below it.
#[derive(Debug, Clone, Default)]
pub struct Panel {
    pub(crate) title: String,
    pub(crate) axes: [Axis; 2],
    pub(crate) layers: Vec<Layer>,
    pub(crate) has_equal_aspect: bool,
    pub(crate) is_frameless: bool,
    pub(crate) has_scale_bar: bool,
    pub(crate) legend: LegendPlace,
    pub(crate) share: Option<f64>,
}

impl Panel {
    /// An empty panel with linear axes.
    pub fn new() -> Self {
        Self::default()
    }

    /// Leaves a place in a row empty.
    pub fn blank() -> Self {
        Self::new().frameless()
    }

    /// A map with a scale bar, whose points are `(longitude, latitude)` in degrees.
    ///
    /// It is equirectangular, and true to scale at its middle latitude. Data on both sides of the
    /// date line are drawn together.
    pub fn map() -> Self {
        let axes = [Kind::Longitude, Kind::Latitude].map(|kind| Axis { kind, ..Axis::default() });
        Self { axes, has_equal_aspect: true, has_scale_bar: true, ..Self::default() }
    }

    /// A map of a fixed region. A `west` greater than `east` crosses the date line.
    pub fn map_of(west: f64, east: f64, south: f64, north: f64) -> Self {
        let mut panel = Self::map();
        panel.axes[0].limits = [Some(west), Some(if east < west { east + 360.0 } else { east })];
        panel.axes[1].limits = [Some(south), Some(north)];
        panel
    }

    /// Sets the title.
    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// Sets the horizontal axis.
    pub fn x(mut self, axis: Axis) -> Self {
        self.axes[0] = axis;
        self
    }

    /// Sets the vertical axis.
    pub fn y(mut self, axis: Axis) -> Self {
        self.axes[1] = axis;
        self
    }

    /// Draws a layer over the earlier ones.
    pub fn with(mut self, layer: impl Into<Layer>) -> Self {
        self.push(layer);
        self
    }

    /// Draws several layers, or an optional one.
    pub fn with_all<L: Into<Layer>>(mut self, layers: impl IntoIterator<Item = L>) -> Self {
        self.layers.extend(layers.into_iter().map(Into::into));
        self
    }

    /// As [`Panel::with`], in place.
    pub fn push(&mut self, layer: impl Into<Layer>) {
        self.layers.push(layer.into());
    }

    /// Gives a unit the same length on both axes. The axes widen to fill the panel; where their
    /// limits are fixed or a grid is drawn, the panel shrinks instead.
    pub fn equal_aspect(self) -> Self {
        Self { has_equal_aspect: true, ..self }
    }

    /// Leaves out the frame, the ticks and the axes' labels.
    pub fn frameless(self) -> Self {
        Self { is_frameless: true, ..self }
    }

    /// Leaves out a map's scale bar.
    pub fn without_scale_bar(self) -> Self {
        Self { has_scale_bar: false, ..self }
    }

    /// Leaves out the legend.
    pub fn without_legend(self) -> Self {
        Self { legend: LegendPlace::Hidden, ..self }
    }

    /// Puts the legend below the panel, even if there is room inside.
    pub fn legend_below(self) -> Self {
        Self { legend: LegendPlace::Below, ..self }
    }

    /// Sets its width relative to the others of its row; 1 unless set.
    pub fn relative_width(self, share: f64) -> Self {
        Self { share: Some(share), ..self }
    }
}
