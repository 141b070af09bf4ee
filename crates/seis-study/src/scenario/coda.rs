//! Scattered waves: each station's record u becomes u(t) + Σ aᵢ u(t − τᵢ + Δsᵢ·x).
//!
//! An echo i has a random delay τ and amplitude a, and may change component. It left the source
//! with a slowness that differs by Δs from the direct wave's, so sources at different places x
//! share their coda only at wavelengths longer than the way between them.

use std::f64::consts::TAU;

use seis_core::{Moment, Speed, Stream};
use seis_earth::random_rupture::Rupture;
use seis_earth::reflectivity::Subfault;
use seis_signal::{Complex64, Fft};

use crate::Error;

const ECHOES: usize = 300;
/// The overlapping parts of the fault, along strike, that each have a coda of their own.
const PARTS: usize = 6;
/// The share of echoes that come from a component chosen at random.
const MIXED: f64 = 0.5;
/// Early echoes are scattered forwards: Δs starts at this share of the S slowness, and reaches all
/// of it after one and a half decay times.
const FORWARD_SPREAD: f64 = 0.25;
const MAX_DECAY_TIMES: f64 = 5.0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Coda {
    /// Its energy over the direct waves', at high frequency.
    pub(super) energy: f64,
    /// The time in which its energy falls by e.
    pub(super) decay_s: f64,
    /// Waves below this frequency are scattered less.
    pub(super) corner_hz: f64,
}

struct Echo {
    from: usize,
    to: usize,
    amplitude: f64,
    delay_s: f64,
    slowness_s_m: [f64; 3],
}

/// North, east and down, in m.
fn centroid(source: &[Subfault]) -> [f64; 3] {
    let moment: f64 = source.iter().map(|cell| cell.moment.as_nm()).sum();
    let first = |cell: &Subfault, axis: usize| {
        cell.moment.as_nm() * [cell.north, cell.east, cell.depth][axis].as_m()
    };
    [0, 1, 2].map(|axis| source.iter().map(|cell| first(cell, axis)).sum::<f64>() / moment)
}

impl Coda {
    /// The rupture in parts that fade into each other, since sharp edges would radiate.
    pub(super) fn parts(rupture: &Rupture) -> Result<Vec<Vec<Subfault>>, Error> {
        let (grid, mut parts) = (rupture.slip().grid(), vec![Vec::new(); PARTS]);
        for cell in rupture.cells() {
            let place =
                (cell.position[0] + grid.nucleation().0) / grid.length() * (PARTS - 1) as f64;
            for (index, part) in parts.iter_mut().enumerate() {
                let share = 1.0 - (place - index as f64).abs();
                if share > 0.0 {
                    let moment = Moment::from_nm(share * cell.subfault.moment.as_nm())?;
                    part.push(Subfault { moment, ..cell.subfault.clone() });
                }
            }
        }
        parts.retain(|part| !part.is_empty());
        Ok(parts)
    }

    fn echo(&self, vs: Speed, random: &mut Stream) -> Echo {
        let (to, lapse) = (random.index(3), (-(1.0 - random.uniform()).ln()).min(MAX_DECAY_TIMES));
        let spread = (FORWARD_SPREAD + lapse / 2.0).min(1.0) / vs.as_m_s();
        Echo {
            from: if random.uniform() < MIXED { random.index(3) } else { to },
            to,
            amplitude: random.normal() * (3.0 * self.energy / ECHOES as f64).sqrt(),
            delay_s: lapse * self.decay_s,
            slowness_s_m: [(); 3].map(|()| random.normal() * spread / 3f64.sqrt()),
        }
    }

    /// Adds one station's coda to its `records` of the `sources`, of which the last is the EGF.
    pub(super) fn scatter(
        &self,
        records: &mut [[Vec<f64>; 3]],
        sources: &[Vec<Subfault>],
        vs: Speed,
        rate_hz: f64,
        random: &mut Stream,
    ) {
        let echoes: Vec<Echo> = (0..ECHOES).map(|_| self.echo(vs, random)).collect();
        let reference = centroid(&sources[sources.len() - 1]);
        for (record, source) in records.iter_mut().zip(sources) {
            let longest = (2.0 * MAX_DECAY_TIMES * self.decay_s * rate_hz) as usize;
            let (fft, place) = (Fft::at_least(record[0].len() + longest), centroid(source));
            let step_hz = rate_hz / fft.length() as f64;
            let direct = record.each_ref().map(|samples| fft.forward(samples));
            let mut scattered = [(); 3].map(|()| vec![Complex64::ZERO; direct[0].len()]);
            for echo in &echoes {
                let lead_s =
                    |axis: usize| echo.slowness_s_m[axis] * (place[axis] - reference[axis]);
                // No echo comes before the direct wave.
                let delay_s = (echo.delay_s - (0..3).map(lead_s).sum::<f64>()).abs();
                let turn = Complex64::cis(-TAU * step_hz * delay_s);
                let mut factor = Complex64::from(echo.amplitude);
                for (sum, value) in scattered[echo.to].iter_mut().zip(&direct[echo.from]) {
                    *sum += value * factor;
                    factor *= turn;
                }
            }
            for (samples, mut spectrum) in record.iter_mut().zip(scattered) {
                for (bin, value) in spectrum.iter_mut().enumerate() {
                    let s = Complex64::new(0.0, bin as f64 * step_hz / self.corner_hz);
                    *value *= s / (1.0 + s);
                }
                samples.iter_mut().zip(fft.inverse(spectrum)).for_each(|(sum, coda)| *sum += coda);
            }
        }
    }
}
