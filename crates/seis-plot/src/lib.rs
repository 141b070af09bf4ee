//! SVG figures for earthquake source studies.
