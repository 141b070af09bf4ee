//! The marks that saturation leaves on raw samples.

/// Whether the samples come near `full_scale`, stick at an extreme, or keep returning to one.
pub(super) fn is_clipped(samples: &[f64], full_scale: f64) -> bool {
    let (low, high) = samples
        .iter()
        .fold((f64::MAX, f64::MIN), |(low, high), &sample| (low.min(sample), high.max(sample)));
    let near_full_scale = full_scale > 0.0 && (0.8..1.2).contains(&(high.max(-low) / full_scale));
    let steps = samples.windows(2).map(|pair| (pair[1] - pair[0]).abs());
    let quantum = steps.filter(|&step| step > 0.0).fold(f64::MAX, f64::min);
    near_full_scale
        || [low, high].into_iter().any(|rail| {
            sticks_at(samples, rail, quantum)
                || piles_up_at(samples, rail, high - low, quantum)
                || returns_to(samples, rail, high - low, quantum)
        })
}

/// Three equal samples at the rail, reached by a step too large for a rounded smooth peak.
fn sticks_at(samples: &[f64], rail: f64, quantum: f64) -> bool {
    let is_steep = |neighbour: f64| (rail - neighbour).abs() > 10.0 * quantum;
    samples.windows(4).any(|four| {
        four[1] == rail
            && four[2] == rail
            && ((four[3] == rail && is_steep(four[0])) || (four[0] == rail && is_steep(four[3])))
    })
}

/// Five separate swings that end within 0.5 % of the range from the rail. A digitiser's filter
/// ripples a clipped top, so its samples are not equal.
fn piles_up_at(samples: &[f64], rail: f64, range: f64, quantum: f64) -> bool {
    let (mut swings, mut has_left) = (0, true);
    for distance in samples.iter().map(|sample| (rail - sample).abs() / range) {
        if has_left && distance < 0.005 {
            (swings, has_left) = (swings + 1, false);
        }
        has_left |= distance > 0.25;
    }
    swings >= 5 && range > 1000.0 * quantum
}

/// Separate peaks that end on the very same value. At a low rate a clipped top is one sample long.
fn returns_to(samples: &[f64], rail: f64, range: f64, quantum: f64) -> bool {
    let peaks = samples.chunk_by(|a, b| a == b).filter(|run| run[0] == rail).count();
    let is_fine = samples.iter().any(|sample| sample.fract() != 0.0) || range > 1e4 * quantum;
    // Zeros are a fill, or the rest before a synthetic starts.
    peaks >= 3 && rail != 0.0 && is_fine && range > 1000.0 * quantum
}

#[cfg(test)]
mod tests {
    use super::is_clipped;

    fn wavelet(amplitude: f64, period: f64) -> Vec<f64> {
        let at = |t: f64| {
            amplitude
                * (t / period * std::f64::consts::TAU).sin()
                * (-(t / period / 5.0).powi(2)).exp()
        };
        (-3000..3000).map(|index| at(f64::from(index)).round()).collect()
    }

    #[test]
    fn saturation_is_told_from_rounded_peaks() {
        let full_scale = f64::from(1 << 23);
        for (amplitude, period) in [(20.0, 300.0), (1e5, 300.0), (1e5, 17.3), (5e7, 17.3)] {
            assert!(!is_clipped(&wavelet(amplitude, period), full_scale), "{amplitude} {period}");
        }
        let cut: Vec<f64> =
            wavelet(1e5, 31.7).iter().map(|sample| sample.clamp(-5e4, 5e4)).collect();
        let rippled: Vec<f64> = cut
            .iter()
            .enumerate()
            .map(|(index, sample)| sample + (index % 3) as f64 * 50.0 + (index % 2) as f64 * 49.0)
            .collect();
        assert!(is_clipped(&cut, full_scale) && is_clipped(&rippled, full_scale));
        assert!(
            is_clipped(&wavelet(8e6, 17.3), full_scale) && !is_clipped(&wavelet(8e6, 17.3), 0.0)
        );
    }
}
