use crate::convolve;

/// The top of a correlation curve, placed between samples by a parabola through three of them.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Peak {
    /// Its position, in samples.
    pub lag: f64,
    /// Its height.
    pub coefficient: f64,
}

impl Peak {
    /// The highest point of `curve`, whose first sample stands at the lag `first_lag`.
    /// A peak on the first or last sample is not refined. `None` if `curve` has no number.
    pub fn of(curve: &[f64], first_lag: f64) -> Option<Self> {
        let (index, &top) = curve
            .iter()
            .enumerate()
            .filter(|(_, value)| !value.is_nan())
            .max_by(|a, b| a.1.total_cmp(b.1))?;
        let (offset, gain) = match (curve.get(index.wrapping_sub(1)), curve.get(index + 1)) {
            (Some(before), Some(after)) if before + after < 2.0 * top => {
                let offset = 0.5 * (after - before) / (2.0 * top - before - after);
                (offset, 0.25 * (after - before) * offset)
            }
            _ => (0.0, 0.0),
        };
        Some(Self { lag: first_lag + index as f64 + offset, coefficient: top + gain })
    }
}

fn energy(samples: &[f64]) -> f64 {
    samples.iter().map(|sample| sample * sample).sum()
}

/// Σᵢ `first[i] second[i + lag]` at every lag, starting at 1 − `first.len()`.
fn products(first: &[f64], second: &[f64]) -> Vec<f64> {
    convolve(&first.iter().rev().copied().collect::<Vec<_>>(), second)
}

/// The correlation at the lags from −`max_lag` to `max_lag`, divided by the norms of both series.
///
/// A positive lag means that `second` comes later. `None` if either series is all zeros.
pub fn cross_correlation(first: &[f64], second: &[f64], max_lag: usize) -> Option<Vec<f64>> {
    let norm = energy(first).sqrt() * energy(second).sqrt();
    (norm > 0.0).then(|| {
        let products = products(first, second);
        let at = |step: usize| {
            (step + first.len() - 1).checked_sub(max_lag).and_then(|index| products.get(index))
        };
        (0..=2 * max_lag).map(|step| at(step).map_or(0.0, |product| product / norm)).collect()
    })
}

/// The highest point of the [`cross_correlation`], to a fraction of a sample.
pub fn peak_correlation(first: &[f64], second: &[f64], max_lag: usize) -> Option<Peak> {
    let peak = Peak::of(&cross_correlation(first, second, max_lag)?, -(max_lag as f64))?;
    Some(Peak { coefficient: peak.coefficient.min(1.0), ..peak })
}

/// The correlation of `template` with each stretch of `record` that has its length, divided by the
/// norms of the two. Means are not removed. A silent stretch gives zero.
pub fn sliding_correlation(template: &[f64], record: &[f64]) -> Vec<f64> {
    if template.is_empty() || record.len() < template.len() {
        return Vec::new();
    }
    let mut cumulative = vec![0.0; record.len() + 1];
    for (index, sample) in record.iter().enumerate() {
        cumulative[index + 1] = cumulative[index] + sample * sample;
    }
    // Under this share of the record's energy, a difference of running sums is rounding noise.
    let (floor, template_norm) = (1e-13 * cumulative[record.len()], energy(template).sqrt());
    let stretches =
        cumulative[template.len()..].iter().zip(&cumulative).map(|(end, start)| end - start);
    let normalise = |(product, energy): (&f64, f64)| {
        if energy <= floor || template_norm == 0.0 {
            0.0
        } else {
            (product / (template_norm * energy.sqrt())).clamp(-1.0, 1.0)
        }
    };
    products(template, record)[template.len() - 1..].iter().zip(stretches).map(normalise).collect()
}
