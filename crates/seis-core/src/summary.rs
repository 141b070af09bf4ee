//! Summaries of a set of numbers. Each gives `None` where there are too few to define it.

/// The arithmetic mean.
pub fn mean(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| values.iter().sum::<f64>() / values.len() as f64)
}

/// The sample standard deviation, with n − 1 in the denominator.
pub fn standard_deviation(values: &[f64]) -> Option<f64> {
    let mean = mean(values).filter(|_| values.len() > 1)?;
    Some(
        (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>()
            / (values.len() - 1) as f64)
            .sqrt(),
    )
}

/// The root mean square.
pub fn rms(values: &[f64]) -> Option<f64> {
    (!values.is_empty()).then(|| {
        (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
    })
}

/// The quantile at `probability`, linear between order statistics as in NumPy's default.
pub fn quantile(values: &[f64], probability: f64) -> Option<f64> {
    let position = probability.clamp(0.0, 1.0) * values.len().checked_sub(1)? as f64;
    let mut values = values.to_vec();
    let (_, &mut below, rest) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    match rest.iter().copied().min_by(f64::total_cmp) {
        Some(above) if position.fract() > 0.0 => Some(below + position.fract() * (above - below)),
        _ => Some(below),
    }
}

/// The median.
pub fn median(values: &[f64]) -> Option<f64> {
    quantile(values, 0.5)
}

/// The median absolute deviation times 1.4826, which estimates the deviation of normal data.
pub fn scaled_mad(values: &[f64]) -> Option<f64> {
    let centre = median(values)?;
    let deviations: Vec<f64> = values.iter().map(|value| (value - centre).abs()).collect();
    median(&deviations).map(|mad| 1.4826 * mad)
}

/// Pearson's correlation of two series of equal length; `None` if either is constant.
pub fn correlation(first: &[f64], second: &[f64]) -> Option<f64> {
    let (first_mean, second_mean) = (mean(first)?, mean(second)?);
    let (mut xy, mut xx, mut yy) = (0.0, 0.0, 0.0);
    for (x, y) in first.iter().zip(second) {
        let (x, y) = (x - first_mean, y - second_mean);
        (xy, xx, yy) = (xy + x * y, xx + x * x, yy + y * y);
    }
    (first.len() == second.len() && xx > 0.0 && yy > 0.0).then(|| xy / (xx.sqrt() * yy.sqrt()))
}

/// The widest angle between neighbouring azimuths, in degrees: 360 for one azimuth.
pub fn azimuthal_gap_deg(azimuths_deg: &[f64]) -> Option<f64> {
    let mut sorted: Vec<f64> =
        azimuths_deg.iter().map(|azimuth| azimuth.rem_euclid(360.0)).collect();
    sorted.sort_by(f64::total_cmp);
    let across_north = sorted.first()? + 360.0 - sorted.last()?;
    Some(sorted.windows(2).map(|pair| pair[1] - pair[0]).fold(across_north, f64::max))
}

/// How many independent samples a band-limited transient holds: the periods of its highest
/// frequency in the part that carries the energy. `period` is in samples. Errors of a path grow with
/// its waves, so a quiet stretch adds none. It serves the `seis` crates only.
#[doc(hidden)]
pub fn independent_samples(samples: &[f64], period: f64) -> f64 {
    // Two periods smooth the swings out of the energy.
    let span = ((2.0 * period).round() as usize).min(samples.len()).max(1);
    let (mut sum, mut squares) = (0.0, f64::MIN_POSITIVE);
    let scale = rms(samples).unwrap_or(0.0).max(f64::MIN_POSITIVE);
    for stretch in samples.windows(span) {
        let energy: f64 = stretch.iter().map(|sample| (sample / scale).powi(2)).sum();
        (sum, squares) = (sum + energy, squares + energy * energy);
    }
    (sum * sum / squares / period).max(1.0)
}
