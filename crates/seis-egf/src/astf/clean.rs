//! What Žilić et al. (2025) do by eye: remove bumps, give back the EGF's duration, align, measure.

use std::ops::Range;

use seis_signal::convolve;

/// A lobe apart from the main one is kept if it holds this share of the main one's area.
const REAL_LOBE_SHARE: f64 = 0.2;

fn peak(source: &[f64]) -> f64 {
    source.iter().copied().fold(0.0, f64::max)
}

/// The unbroken runs above `floor`.
fn lobes(source: &[f64], floor: f64) -> Vec<Range<usize>> {
    let mut start = 0;
    let runs = source.chunk_by(|a, b| (*a > floor) == (*b > floor)).map(|run| {
        start += run.len();
        start - run.len()..start
    });
    runs.filter(|run| source[run.start] > floor).collect()
}

/// Keeps the span from the first to the last real lobe, with its flanks down to where they stop
/// falling, and zeroes the rest. With `cut`, nothing under the threshold stays.
pub(super) fn remove_bumps(source: &[f64], threshold: f64, cut: bool) -> Vec<f64> {
    let floor = threshold * peak(source);
    let area = |lobe: &Range<usize>| source[lobe.clone()].iter().sum::<f64>();
    let mut lobes = lobes(source, floor);
    let largest = lobes.iter().map(area).fold(0.0, f64::max);
    lobes.retain(|lobe| area(lobe) >= REAL_LOBE_SHARE * largest);
    let mut span =
        lobes.first().zip(lobes.last()).map_or(0..0, |(first, last)| first.start..last.end);
    while span.start > 0 && source[span.start - 1] < source[span.start] {
        span.start -= 1;
    }
    while (1..source.len()).contains(&span.end) && source[span.end] < source[span.end - 1] {
        span.end += 1;
    }
    let least = if cut { floor } else { 0.0 };
    source
        .iter()
        .enumerate()
        .map(|(index, &value)| if span.contains(&index) && value > least { value } else { 0.0 })
        .collect()
}

/// Convolves with a boxcar of unit area that is `width` samples long, and trims the result to one
/// zero on each side.
pub(super) fn widen(source: &[f64], width: f64) -> Vec<f64> {
    let half = width.max(1.0) / 2.0;
    let reach = (half - 0.5).ceil() as i32;
    let boxcar: Vec<f64> = (-reach..=reach)
        .map(|offset| (half + 0.5 - f64::from(offset.abs())).min(1.0) / (2.0 * half))
        .collect();
    let (first, last) = (
        source.iter().position(|&value| value > 0.0),
        source.iter().rposition(|&value| value > 0.0),
    );
    let widened =
        convolve(first.zip(last).map_or(&[], |(first, last)| &source[first..=last]), &boxcar);
    [0.0].into_iter().chain(widened.into_iter().map(|value| value.max(0.0))).chain([0.0]).collect()
}

/// The fractional indices at which a function that starts and ends at zero first and last crosses
/// `threshold` times its peak.
pub(super) fn crossings(source: &[f64], threshold: f64) -> Option<(f64, f64)> {
    let floor = threshold * peak(source);
    let (first, last) = (
        source.iter().position(|&value| value > floor)?,
        source.iter().rposition(|&value| value > floor)?,
    );
    let overshoot = |inside: f64, outside: f64| (inside - floor) / (inside - outside);
    Some((
        first as f64 - overshoot(source[first], *source.get(first.checked_sub(1)?)?),
        last as f64 + overshoot(source[last], *source.get(last + 1)?),
    ))
}

/// The fractional index of the onset: the rise through one and two times the threshold, continued
/// down to zero but no further than the function's start.
pub(super) fn onset(source: &[f64], threshold: f64) -> Option<f64> {
    let (lower, upper) =
        (crossings(source, threshold)?.0, crossings(source, (2.0 * threshold).min(0.95))?.0);
    Some((2.0 * lower - upper).max(0.0))
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn bumps_go_and_a_second_pulse_stays() {
        let source = [2.0, 0.1, 0.5, 6.0, 10.0, 4.0, 0.2, 3.0, 5.0, 0.6, 0.0, -1.0, 1.5];
        assert_eq!(
            remove_bumps(&source, 0.1, false),
            [0.0, 0.1, 0.5, 6.0, 10.0, 4.0, 0.2, 3.0, 5.0, 0.6, 0.0, 0.0, 0.0]
        );
        assert_eq!(
            remove_bumps(&source, 0.1, true),
            [0.0, 0.0, 0.0, 6.0, 10.0, 4.0, 0.0, 3.0, 5.0, 0.0, 0.0, 0.0, 0.0]
        );
    }

    #[test]
    fn a_triangle_lasts_nine_tenths_of_its_base() {
        let triangle: Vec<f64> =
            (-3..=23).map(|index: i32| f64::from(10 - (index - 10).abs()).max(0.0)).collect();
        let trimmed = widen(&triangle, 0.0);
        assert_eq!(crossings(&trimmed, 0.1), Some((1.0, 19.0)));
        assert_eq!(onset(&trimmed, 0.1), Some(0.0));
    }

    #[test]
    fn widening_keeps_the_area_and_has_the_width_asked_for() {
        let widened = widen(&[0.0, 3.0, 0.0], 4.5);
        assert_relative_eq!(widened.iter().sum::<f64>(), 3.0);
        assert_relative_eq!(3.0 / peak(&widened), 4.5);
    }
}
