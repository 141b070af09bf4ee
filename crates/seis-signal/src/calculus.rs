use seis_core::Seconds;

/// Replaces `samples` by their running integral, by the trapezoidal rule, starting from zero.
pub fn integrate(samples: &mut [f64], interval: Seconds) {
    let Some((first, rest)) = samples.split_first_mut() else { return };
    let (mut previous, mut total) = (std::mem::take(first), 0.0);
    for sample in rest {
        total += 0.5 * interval.as_s() * (previous + *sample);
        previous = std::mem::replace(sample, total);
    }
}

/// Replaces `samples` by their derivative: central differences, and one-sided ones at the ends.
pub fn differentiate(samples: &mut [f64], interval: Seconds) {
    let original = samples.to_vec();
    for (index, sample) in samples.iter_mut().enumerate() {
        let (before, after) = (index.saturating_sub(1), (index + 1).min(original.len() - 1));
        *sample = (original[after] - original[before])
            / ((after - before).max(1) as f64 * interval.as_s());
    }
}
