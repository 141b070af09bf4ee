//! The tuned loops. Each has a plain twin, here or in `forward`, that tests hold it to.

mod binner;
mod blocks;

use fearless_simd::{Level, dispatch, f32x16, prelude::*};

pub(crate) use binner::Binner;
pub(crate) use blocks::FineGrid;

pub(crate) const LANES: usize = 16;

/// The number of columns in [`product`].
pub(crate) const WIDE: usize = 2 * LANES;

pub(crate) type Row = [f32; WIDE];

/// Runs `work`, which must be `#[inline(always)]`, compiled for the instruction set `level`.
#[inline(always)]
pub(crate) fn vectorised<R>(level: Level, work: impl FnOnce() -> R) -> R {
    dispatch!(level, _simd => work())
}

/// The sum of `term` over the elements of equally long `arrays`, in an order that vectorises.
#[inline(always)]
pub(crate) fn sum<const N: usize>(arrays: [&[f32]; N], term: impl Fn([f32; N]) -> f32) -> f32 {
    let count = arrays[0].len();
    let whole = count / LANES;
    let chunks = arrays.map(|array| &array.as_chunks::<LANES>().0[..whole]);
    let mut lanes = [0.0; LANES];
    #[expect(clippy::needless_range_loop, reason = "the index serves every array")]
    for chunk in 0..whole {
        for (lane, total) in lanes.iter_mut().enumerate() {
            *total += term(std::array::from_fn(|array| chunks[array][chunk][lane]));
        }
    }
    let rest: f32 = (whole * LANES..count).map(|i| term(arrays.map(|array| array[i]))).sum();
    lanes.iter().sum::<f32>() + rest
}

/// The matrix product `left` × `right`; `left` is stored by rows, each as long as `right`.
pub(crate) fn product(level: Level, left: &[f32], right: &[Row], out: &mut [Row]) {
    dispatch!(level, simd => {
        // Four rows at a time give eight independent sums, which hides the latency of each.
        let (blocks, rest) = out.as_chunks_mut::<4>();
        let (first, last) = left.split_at(blocks.len() * 4 * right.len());
        for (block, left) in blocks.iter_mut().zip(first.chunks_exact(4 * right.len())) {
            product_block(simd, left, right, block);
        }
        for (row, left) in rest.iter_mut().zip(last.chunks_exact(right.len())) {
            product_block(simd, left, right, std::array::from_mut(row));
        }
    });
}

#[inline(always)]
fn product_block<S: Simd, const N: usize>(
    simd: S,
    left: &[f32],
    right: &[Row],
    out: &mut [Row; N],
) {
    let mut sums = [[f32x16::splat(simd, 0.0); 2]; N];
    let left: [&[f32]; N] = std::array::from_fn(|row| &left[row * right.len()..][..right.len()]);
    for (inner, factors) in right.iter().enumerate() {
        let low = f32x16::from_slice(simd, &factors[..LANES]);
        let high = f32x16::from_slice(simd, &factors[LANES..]);
        for (sum, left) in sums.iter_mut().zip(left) {
            *sum = [low.mul_add(left[inner], sum[0]), high.mul_add(left[inner], sum[1])];
        }
    }
    for (row, sum) in out.iter_mut().zip(sums) {
        sum[0].store_slice(&mut row[..LANES]);
        sum[1].store_slice(&mut row[LANES..]);
    }
}

/// Takes (q · row) q from each row, for both of its directions q.
pub(crate) fn deflate(level: Level, rows: &mut [Row], directions: &[[Row; 2]]) {
    dispatch!(level, simd => {
        for (row, directions) in rows.iter_mut().zip(directions) {
            let (low, high) = (f32x16::from_slice(simd, &row[..LANES]), f32x16::from_slice(simd, &row[LANES..]));
            let mut rest = (low, high);
            for q in directions {
                let q = (f32x16::from_slice(simd, &q[..LANES]), f32x16::from_slice(simd, &q[LANES..]));
                let along = -q.0.mul_add(low, q.1 * high).reduce_sum();
                rest = (q.0.mul_add(along, rest.0), q.1.mul_add(along, rest.1));
            }
            rest.0.store_slice(&mut row[..LANES]);
            rest.1.store_slice(&mut row[LANES..]);
        }
    });
}

/// The full convolution of each row of `rows`, which are `length` long, with `taps`, times `gain`.
pub(crate) fn convolve_rows(
    level: Level,
    rows: &[f32],
    length: usize,
    taps: &[f64],
    gain: f64,
) -> Vec<Vec<f64>> {
    const BLOCK: usize = 4 * LANES;
    let reversed: Vec<f32> = taps.iter().rev().map(|&tap| tap as f32).collect();
    let (count, samples) = (rows.len() / length, length + taps.len() - 1);
    // With zeros between them, the rows are convolved as one signal.
    let mut smooth = vec![0.0; (count * samples).next_multiple_of(BLOCK)];
    let mut padded = vec![0.0; smooth.len() + taps.len()];
    for (padded, row) in padded[taps.len() - 1..].chunks_mut(samples).zip(rows.chunks_exact(length))
    {
        padded[..length].copy_from_slice(row);
    }
    let mut out = Vec::with_capacity(count);
    dispatch!(level, simd => {
        for (block, smooth) in smooth.chunks_exact_mut(BLOCK).enumerate() {
            let mut sums = [f32x16::splat(simd, 0.0); 4];
            for (&tap, window) in reversed.iter().zip(padded[block * BLOCK..].windows(BLOCK)) {
                for (sum, values) in sums.iter_mut().zip(window.chunks_exact(LANES)) {
                    *sum = f32x16::from_slice(simd, values).mul_add(tap, *sum);
                }
            }
            for (sum, smooth) in sums.iter().zip(smooth.chunks_exact_mut(LANES)) {
                sum.store_slice(smooth);
            }
        }
        for row in smooth.chunks_exact(samples).take(count) {
            out.push(row.iter().map(|&value| gain * f64::from(value)).collect());
        }
    });
    out
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;
    use seis_core::Seed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn small_kernels_match_their_formulas(rows in 1usize..11, inner in 1usize..70, seed: u64) {
            let mut stream = Seed(seed).stream(0);
            let left: Vec<f32> = (0..rows * inner).map(|_| stream.normal() as f32).collect();
            let right: Vec<Row> = (0..inner).map(|_| [(); WIDE].map(|()| stream.normal() as f32)).collect();
            for level in seis_tests::simd_levels() {
                let mut out = vec![[f32::NAN; WIDE]; rows];
                product(level, &left, &right, &mut out);
                for (row, column) in (0..rows).flat_map(|row| (0..WIDE).map(move |column| (row, column))) {
                    let plain: f32 = (0..inner).map(|k| left[row * inner + k] * right[k][column]).sum();
                    prop_assert!((out[row][column] - plain).abs() < 1e-4);
                }
                let mut rest = [right[0]];
                let directions = [right[inner / 2], right[inner - 1]];
                deflate(level, &mut rest, &[directions]);
                let along = directions.map(|q| q.iter().zip(right[0]).map(|(a, b)| a * b).sum::<f32>());
                for k in 0..WIDE {
                    let plain = right[0][k] - along[0] * directions[0][k] - along[1] * directions[1][k];
                    prop_assert!((rest[0][k] - plain).abs() < 1e-3);
                }
                let squares = vectorised(level, || sum([&left, &left], |[a, b]| a * b));
                prop_assert!((squares / left.iter().map(|a| a * a).sum::<f32>() - 1.0).abs() < 1e-4);
            }
        }
    }
}
