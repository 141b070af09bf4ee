//! An 82 s window at 50 Hz with at most 8 s of source.

use std::f64::consts::PI;

use seis_core::{Frequency, Seed, Silent};
use seis_egf::deconvolution::{Problem, Solution, Solver, WindowPair};
use seis_signal::{Butterworth, convolve};

const WINDOW: usize = 4096;
const SUPPORT: usize = 400;

/// Tapered noise below 0.5 Hz, and its convolution with a triangle of 5 s.
pub fn windows() -> WindowPair {
    let mut random = Seed(1).stream(0);
    let mut egf: Vec<f64> = (0..WINDOW)
        .map(|index| random.normal() * (PI * index as f64 / (WINDOW - 1) as f64).sin().powi(8))
        .collect();
    Butterworth::low_pass(4, Frequency::hz(0.5), Frequency::hz(50.0)).unwrap().apply(&mut egf);
    let triangle: Vec<f64> =
        (0..250).map(|index| 1.0 - (f64::from(index) / 124.5 - 1.0).abs()).collect();
    let mut main = convolve(&egf, &triangle);
    // The baseline pads with zeros, and fits those too.
    main.truncate(WINDOW);
    main.resize(WINDOW + SUPPORT, 0.0);
    WindowPair::new(main, egf).unwrap()
}

/// One deconvolution, set-up included.
pub fn solve(windows: &WindowPair, solver: &dyn Solver) -> Solution {
    solver.solve(&Problem::new(vec![windows.clone()], SUPPORT).unwrap(), &Silent).unwrap()
}
