use seis_core::summary::mean;

/// Subtracts the mean.
pub fn demean(samples: &mut [f64]) {
    let mean = mean(samples).unwrap_or(0.0);
    samples.iter_mut().for_each(|sample| *sample -= mean);
}

/// Subtracts the least-squares straight line.
pub fn detrend(samples: &mut [f64]) {
    demean(samples);
    if samples.len() < 2 {
        return;
    }
    let count = samples.len() as f64;
    let offset = |index: usize| index as f64 - (count - 1.0) / 2.0;
    let moment: f64 =
        samples.iter().enumerate().map(|(index, sample)| offset(index) * sample).sum();
    let slope = 12.0 * moment / (count * (count * count - 1.0));
    samples.iter_mut().enumerate().for_each(|(index, sample)| *sample -= slope * offset(index));
}
