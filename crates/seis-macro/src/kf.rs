//! The kinematic function of a line source, and its misfit to intensities (Pettenati et al. 2024,
//! §3.1).
//!
//! KF = R / (D (1 − Mach cos θ)), for a point of a horizontal line along strike at distance D in km.
//! R is the length of the far-field S radiation vector, at most 1, and θ the angle between the ray
//! and the direction of rupture. A site takes the greatest value along the line. The medium is a
//! half-space, and the model is meant for 5 to 100 km.
//!
//! The paper cites its conversion to intensity without giving it. Here the pseudo-intensity is
//! linear in log₁₀ KF, with [`Coefficients`] that are fitted to each trial source or given.

mod kernel;
mod model;
mod problem;
mod source;

pub use model::{Coefficients, Model, Variant};
pub use problem::{Evaluator, Fit, Genes, PARAMETERS, Problem};
pub use source::Source;
