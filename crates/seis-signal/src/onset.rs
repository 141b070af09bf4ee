/// The sample at which the variance of a series rises, and the factor by which the amplitude does.
///
/// It is the split that minimises Akaike's criterion, k ln var(before) + (n − k) ln var(after)
/// (Maeda 1985), among those with more variance after. The series must have no offset.
pub fn variance_onset(samples: &[f64]) -> Option<(usize, f64)> {
    const FEWEST: usize = 8;
    let total: f64 = samples.iter().map(|sample| sample * sample).sum();
    let energies = samples
        .iter()
        .scan(0.0, |energy, sample| Some(std::mem::replace(energy, *energy + sample * sample)));
    let splits = energies
        .enumerate()
        .take(samples.len().saturating_sub(FEWEST))
        .skip(FEWEST)
        .filter_map(|(split, energy)| {
            let (early, late) = (split as f64, (samples.len() - split) as f64);
            // The floor lets a record that starts in perfect silence have an onset too.
            let (before, after) = (energy.max(1e-14 * total) / early, (total - energy) / late);
            (after > before)
                .then(|| (early * before.ln() + late * after.ln(), split, (after / before).sqrt()))
        });
    splits.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, split, rise)| (split, rise))
}
