//! The figures that `egf`, `kinematic` and `slip` export. They share their panels.

mod astfs;
mod diagnostics;
mod posterior;
mod search;
mod slip;
mod spectra;

pub use astfs::{
    astf_fits, astfs, line_source, record_fits, second_moments, station_map, waveform_fits,
};
pub use diagnostics::{grid_scores, plane_evidence, resolution, scan, sensitivity};
pub use posterior::{correlation_matrix, marginals};
pub use search::{detections, ranking};
pub use slip::{mean_slip, rupture, scaling, slip, stress_and_energy};
pub use spectra::{directivity, source_spectra, spectral_ratios};

/// The width of a journal's page, in pixels.
pub(crate) const PAGE: f64 = 760.0;
