use crate::Fft;

/// Below this many samples in the shorter series, the plain sum beats three transforms.
const DIRECT_LIMIT: usize = 48;

/// The full linear convolution, Σⱼ `first[j] second[i − j]`, with no factor for the sample
/// interval. It has `first.len() + second.len() − 1` samples, or none if either is empty.
pub fn convolve(first: &[f64], second: &[f64]) -> Vec<f64> {
    let (short, long) = if first.len() < second.len() { (first, second) } else { (second, first) };
    if short.is_empty() {
        return Vec::new();
    }
    let length = short.len() + long.len() - 1;
    if short.len() < DIRECT_LIMIT {
        let mut result = vec![0.0; length];
        for (delay, weight) in short.iter().enumerate() {
            result[delay..].iter_mut().zip(long).for_each(|(sum, sample)| *sum += weight * sample);
        }
        return result;
    }
    let fft = Fft::at_least(length);
    let product = fft.forward(short).into_iter().zip(fft.forward(long)).map(|(a, b)| a * b);
    let mut result = fft.inverse(product.collect());
    result.truncate(length);
    result
}
