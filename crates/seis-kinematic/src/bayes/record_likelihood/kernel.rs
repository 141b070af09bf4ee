//! χ² of the records, tuned and plain.

use std::f64::consts::TAU;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};
use nalgebra::{Complex, DMatrix, DVector};

use super::{Reference, TERMS};
use crate::kernel::{LANES, Row, WIDE, product};

/// The directions of shared error that are discounted, in vectors of [`LANES`]. The rest are
/// weaker than the windows' own errors.
const SHARED_VECTORS: usize = 2;
pub(super) const SHARED: usize = SHARED_VECTORS * LANES;
/// Shifts are tried in these steps of the period, which are a quarter cycle of the last harmonic.
const SHIFT_STEP: f64 = 1.0 / 64.0;
/// The step at which the shift is zero.
const NO_SHIFT: usize = WIDE / 2;

/// The shift of trial `step`, in periods.
pub(super) fn shift_of(step: f64) -> f64 {
    (step - NO_SHIFT as f64) * SHIFT_STEP
}

/// What finds the shift of any source in one window.
pub(super) struct Shifts {
    /// The correlation of the mainshock with what each term of a source predicts.
    pub(super) correlation: DVector<f64>,
    /// One over the norm of the reference's prediction at each trial shift.
    pub(super) normalisers: [f64; WIDE],
}

/// One window, in the [`LANES`] directions that it constrains best. A band of three corner
/// frequencies has about that many.
#[derive(Debug, Clone)]
#[repr(C, align(64))]
pub(super) struct Window {
    /// y.
    data: [f32; LANES],
    /// The columns of W.
    design: [[f32; LANES]; TERMS],
    /// This window's rows of Q.
    shared: [[f32; SHARED]; LANES],
    correlation: Row,
    normalisers: Row,
    area_correlation: f32,
}

impl Window {
    pub(super) fn new(shifts: &Shifts, data: &DVector<f64>, design: &DMatrix<f64>) -> Self {
        Self {
            data: std::array::from_fn(|row| data[row] as f32),
            design: std::array::from_fn(|term| {
                std::array::from_fn(|row| design[(row, term)] as f32)
            }),
            shared: [[0.0; SHARED]; LANES],
            correlation: std::array::from_fn(|term| shifts.correlation[term] as f32),
            normalisers: shifts.normalisers.map(|value| value as f32),
            area_correlation: shifts.correlation[WIDE] as f32,
        }
    }

    pub(super) fn set_shared(&mut self, rows: &DMatrix<f64>) {
        self.shared =
            std::array::from_fn(|row| std::array::from_fn(|column| rows[(row, column)] as f32));
    }
}

#[derive(Debug, Clone)]
pub(in crate::bayes) struct RecordLikelihood {
    windows: Vec<Window>,
    /// The likelihood of a few of the windows.
    pub(in crate::bayes) surrogate: Option<Box<Self>>,
    /// cos, then sin, of each harmonic's phase at each trial shift.
    by_harmonic: [Row; WIDE],
    /// The same, transposed.
    by_shift: [Row; WIDE],
}

/// Room for [`RecordLikelihood::chi_squared`].
#[derive(Debug, Clone, Default)]
pub(in crate::bayes) struct Scratch {
    cross_spectra: Vec<Row>,
    curves: Vec<Row>,
    whitened: Vec<[f32; LANES]>,
}

/// The highest of `curve`'s inner points, and how far beyond it a parabola puts the top.
#[inline(always)]
fn refined(curve: &[f32], best: usize) -> (usize, f32) {
    let best = best.clamp(1, curve.len() - 2);
    let (before, top, after) = (curve[best - 1], curve[best], curve[best + 1]);
    let bend = (2.0 * top - before - after).max(f32::MIN_POSITIVE);
    (best, (0.5 * (after - before) / bend).clamp(-0.5, 0.5))
}

#[inline(always)]
fn halves<S: Simd>(simd: S, row: &Row) -> [f32x16<S>; 2] {
    [f32x16::from_slice(simd, &row[..LANES]), f32x16::from_slice(simd, &row[LANES..])]
}

impl RecordLikelihood {
    pub(super) fn of(windows: Vec<Window>) -> Self {
        let entry = |term: usize, step: usize| {
            let phase = TAU * (term % LANES + 1) as f64 * shift_of(step as f64);
            (if term < LANES { phase.cos() } else { phase.sin() }) as f32
        };
        Self {
            windows,
            surrogate: None,
            by_harmonic: std::array::from_fn(|term| std::array::from_fn(|step| entry(term, step))),
            by_shift: std::array::from_fn(|step| std::array::from_fn(|term| entry(term, step))),
        }
    }

    /// `harmonics` has a row for each window.
    pub(in crate::bayes) fn chi_squared(
        &self,
        level: Level,
        harmonics: &[Row],
        scratch: &mut Scratch,
    ) -> f64 {
        let Scratch { cross_spectra, curves, whitened } = scratch;
        let count = self.windows.len();
        if whitened.len() < count {
            (*cross_spectra, *curves) = (vec![[0.0; WIDE]; count], vec![[0.0; WIDE]; count]);
            whitened.resize(count, [0.0; LANES]);
        }
        let (cross_spectra, curves) = (&mut cross_spectra[..count], &mut curves[..count]);
        dispatch!(level, simd => {
            for ((window, source), cross) in self.windows.iter().zip(harmonics).zip(&mut *cross_spectra) {
                let ([c_re, c_im], [re, im]) = (halves(simd, &window.correlation), halves(simd, source));
                c_re.mul_add(re, c_im * im).store_slice(&mut cross[..LANES]);
                (c_re * im - c_im * re).store_slice(&mut cross[LANES..]);
            }
        });
        product(level, cross_spectra.as_flattened(), &self.by_harmonic, curves);
        dispatch!(level, simd => {
            for ((window, source), (curve, z)) in self.windows.iter().zip(harmonics).zip(curves.iter_mut().zip(&mut *whitened)) {
                let shifted = self.shifted(simd, window, source, curve);
                residual(simd, window, &shifted).store_slice(z);
            }
            self.discounted_squares(simd, whitened)
        })
    }

    /// `source` at the shift of greatest correlation. `curve` holds that of its harmonics.
    #[inline(always)]
    fn shifted<S: Simd>(&self, simd: S, window: &Window, source: &Row, curve: &mut Row) -> Row {
        let ([low, high], [low_norm, high_norm]) =
            (halves(simd, curve), halves(simd, &window.normalisers));
        let (low, high) = (
            (low + window.area_correlation) * low_norm,
            (high + window.area_correlation) * high_norm,
        );
        low.store_slice(&mut curve[..LANES]);
        high.store_slice(&mut curve[LANES..]);
        let top = low.max(high).reduce_max();
        let at_top = low.simd_ge(top).to_bitmask() | high.simd_ge(top).to_bitmask() << LANES;
        let (step, fraction) = refined(curve, at_top.trailing_zeros() as usize);

        // The rest of the turn is under an eighth of a cycle, so short series give it to 10⁻⁵.
        let per_step: [f32; LANES] =
            std::array::from_fn(|k| (TAU * SHIFT_STEP) as f32 * (k + 1) as f32);
        let angle = f32x16::from_slice(simd, &per_step) * fraction;
        let square = angle * angle;
        let cos =
            square.mul_add(-1.0 / 720.0, 1.0 / 24.0).mul_add(square, -0.5).mul_add(square, 1.0);
        let sin = square.mul_add(1.0 / 120.0, -1.0 / 6.0).mul_add(square, 1.0) * angle;
        let [whole_cos, whole_sin] = halves(simd, &self.by_shift[step]);
        let (cos, sin) =
            (whole_cos * cos - whole_sin * sin, whole_sin.mul_add(cos, whole_cos * sin));
        let ([re, im], mut shifted) = (halves(simd, source), [0.0; WIDE]);
        re.mul_add(cos, im * sin).store_slice(&mut shifted[..LANES]);
        (im * cos - re * sin).store_slice(&mut shifted[LANES..]);
        shifted
    }

    /// Σ |z|² − |Qᵀ z|².
    #[inline(always)]
    fn discounted_squares<S: Simd>(&self, simd: S, whitened: &[[f32; LANES]]) -> f64 {
        let mut squares = f32x16::splat(simd, 0.0);
        // Several sums at once hide the latency of each.
        let mut sums = [[squares; SHARED_VECTORS]; 4];
        for (window, z) in self.windows.iter().zip(whitened) {
            squares = f32x16::from_slice(simd, z).mul_add(f32x16::from_slice(simd, z), squares);
            for (rows, values) in window.shared.as_chunks::<4>().0.iter().zip(z.as_chunks::<4>().0)
            {
                for part in 0..4 {
                    for (sum, row) in sums[part].iter_mut().zip(rows[part].as_chunks::<LANES>().0) {
                        *sum = f32x16::from_slice(simd, row).mul_add(values[part], *sum);
                    }
                }
            }
        }
        let [first, second, third, fourth] = sums;
        for vector in 0..SHARED_VECTORS {
            let sum = first[vector] + second[vector] + (third[vector] + fourth[vector]);
            squares -= sum * sum;
        }
        f64::from(squares.reduce_sum())
    }

    /// The same as [`chi_squared`](Self::chi_squared) for the rupture `model`, as the formula reads.
    pub(in crate::bayes) fn chi_squared_plain(&self, model: &Reference) -> f64 {
        let (mut squares, mut shared) = (0.0, DVector::<f64>::zeros(SHARED));
        for (ray, window) in self.windows.iter().enumerate() {
            let source = model.harmonics(ray);
            let correlation = |step: usize| {
                let shifted = delayed(&source, shift_of(step as f64));
                let sum: f64 =
                    window.correlation.iter().zip(&shifted).map(|(&c, h)| f64::from(c) * h).sum();
                (sum as f32 + window.area_correlation) * window.normalisers[step]
            };
            let curve: Vec<f32> = (0..WIDE).map(correlation).collect();
            let best = (0..WIDE).max_by(|&a, &b| curve[a].total_cmp(&curve[b])).unwrap_or(NO_SHIFT);
            let (step, fraction) = refined(&curve, best);

            let design =
                DMatrix::from_fn(LANES, TERMS, |row, term| f64::from(window.design[term][row]));
            let predicted = design * delayed(&source, shift_of(step as f64 + f64::from(fraction)));
            let data = DVector::from_fn(LANES, |row, _| f64::from(window.data[row]));
            let gain =
                (data.dot(&predicted) / predicted.norm_squared().max(f64::MIN_POSITIVE)).max(0.0);
            let z = data - gain * predicted;
            squares += z.norm_squared();
            shared += DMatrix::from_fn(SHARED, LANES, |column, row| {
                f64::from(window.shared[row][column])
            }) * z;
        }
        squares - shared.norm_squared()
    }
}

/// z = y − g W h, for the gain g ≥ 0 that fits.
#[inline(always)]
fn residual<S: Simd>(simd: S, window: &Window, source: &Row) -> f32x16<S> {
    let zero = f32x16::splat(simd, 0.0);
    let mut sums = [f32x16::from_slice(simd, &window.design[WIDE]), zero, zero, zero];
    for (columns, values) in window.design.as_chunks::<4>().0.iter().zip(source.as_chunks::<4>().0)
    {
        for part in 0..4 {
            sums[part] = f32x16::from_slice(simd, &columns[part]).mul_add(values[part], sums[part]);
        }
    }
    let (predicted, data) =
        (sums[0] + sums[1] + (sums[2] + sums[3]), f32x16::from_slice(simd, &window.data));
    let gain = (data * predicted).reduce_sum()
        / (predicted * predicted).reduce_sum().max(f32::MIN_POSITIVE);
    predicted.mul_add(-gain.max(0.0), data)
}

/// `source` later by `shift` periods.
pub(super) fn delayed(source: &DVector<f64>, shift: f64) -> DVector<f64> {
    let mut delayed = source.clone();
    for k in 0..LANES {
        let turned = Complex::new(source[k], source[k + LANES])
            * Complex::cis(-TAU * (k + 1) as f64 * shift);
        (delayed[k], delayed[k + LANES]) = (turned.re, turned.im);
    }
    delayed
}
