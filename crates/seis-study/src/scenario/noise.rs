//! The ground noise of a quiet station.

use std::f64::consts::TAU;

use seis_core::Stream;
use seis_signal::{Complex64, Fft};

/// The standard deviation of the level from station to station.
pub(super) const STATION_SCATTER_DB: f64 = 6.0;
/// Frequency in Hz and power of acceleration in dB of (m/s²)²/Hz: 10-25 dB above Peterson's (1993)
/// low-noise model, with its microseisms near 0.07 and 0.2 Hz.
const SPECTRUM: [(f64, f64); 10] = [
    (0.001, -165.0),
    (0.02, -174.0),
    (0.07, -155.0),
    (0.1, -157.0),
    (0.2, -131.0),
    (0.4, -138.0),
    (1.0, -151.0),
    (2.0, -152.0),
    (10.0, -146.0),
    (100.0, -138.0),
];

fn power_db(hz: f64) -> f64 {
    let next = SPECTRUM.partition_point(|point| point.0 < hz).clamp(1, SPECTRUM.len() - 1);
    let ((from_hz, from_db), (to_hz, to_db)) = (SPECTRUM[next - 1], SPECTRUM[next]);
    from_db + (to_db - from_db) * (hz / from_hz).ln() / (to_hz / from_hz).ln()
}

/// `count` samples in m/s, `level_db` above the quiet station, through the seismograms' anti-alias filter.
pub(super) fn velocity(count: usize, rate_hz: f64, level_db: f64, random: &mut Stream) -> Vec<f64> {
    let fft = Fft::at_least(count);
    let length = fft.length() as f64;
    let mut spectrum = vec![Complex64::ZERO];
    for bin in 1..fft.length() / 2 {
        let hz = bin as f64 * rate_hz / length;
        let density = 10f64.powf((power_db(hz) + level_db) / 20.0) / (TAU * hz);
        let filter = (-12.0 * (2.0 * hz / rate_hz).powi(16)).exp();
        let deviation = density * filter * (length * rate_hz).sqrt() / 2.0;
        spectrum.push(Complex64::new(random.normal(), random.normal()) * deviation);
    }
    let mut samples = fft.inverse(spectrum);
    samples.truncate(count);
    samples
}
