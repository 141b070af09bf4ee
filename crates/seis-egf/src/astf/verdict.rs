//! What the ASTFs of all stations say about each other, and about the pair of events.

use std::collections::BTreeMap;

use seis_core::summary::{correlation, mean, median, rms, scaled_mad};
use seis_core::{Angle, Wave};
use seis_signal::peak_correlation;
use serde::{Deserialize, Serialize};

use super::{Pulse, StationAstf};
use crate::deconvolution::Extent;
use crate::{Rejection, RejectionKind};

/// Outliers are sought among at least this many.
const FEWEST_FOR_OUTLIERS: usize = 5;
/// Radiation and nonlinearity change an ASTF's area by less than this factor.
const AREA_FACTOR: f64 = 4.0;
/// Its duration over the median: directivity can nearly double it, and shorten it far more.
const DURATION_RANGE: [f64; 2] = [0.15, 3.0];
/// An ASTF's spread changes by less than this factor from the median of its nearest few.
const MAX_SPREAD_OVER_NEIGHBOURS: f64 = 1.5;
const NEIGHBOURS: usize = 3;
const LEAST_AGREEMENT: f64 = 0.7;
const MOST_AREA_SCATTER_LOG10: f64 = 0.35;
const LEAST_SOUND_SHARE: f64 = 0.25;
/// Fewer sound ASTFs than this, among more that failed, may have fitted by chance.
const MIN_SOUND: usize = 3;

/// How well one EGF serves the mainshock.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PairQuality {
    /// The id of the EGF.
    pub egf: String,
    /// The station-phases that both events recorded without a gap or clipping.
    pub tried: usize,
    /// Those that gave a sound ASTF, whether or not its direction is known.
    pub sound: usize,
    /// The median correlation of each sound ASTF with that of the nearest other station in
    /// azimuth, over the longest support.
    pub agreement: Option<f64>,
    /// The median area of the sound ASTFs.
    pub moment_ratio: Option<f64>,
    /// The scaled median absolute deviation of log₁₀ area.
    pub moment_ratio_scatter_log10: Option<f64>,
    /// The length of the boxcar with which its ASTFs were convolved.
    pub duration_s: f64,
    /// Why the pair is unsuitable; empty if it is suitable.
    pub faults: Vec<String>,
}

fn is_sound(astf: &StationAstf) -> bool {
    astf.accepted || astf.reason_kind == Some(RejectionKind::NoCoordinates)
}

/// Rejects the ASTFs of one EGF whose area or duration is far from the median.
pub(crate) fn reject_outliers(astfs: &mut [&mut StationAstf]) {
    type Measure = fn(&StationAstf) -> Option<f64>;
    let tests: [(&str, Measure, [f64; 2]); 2] = [
        (
            "area",
            |astf| astf.function.as_ref().map(Pulse::moment_ratio),
            [AREA_FACTOR.recip(), AREA_FACTOR],
        ),
        ("duration", |astf| astf.duration_s, DURATION_RANGE),
    ];
    for (name, measure, [low, high]) in tests {
        let values: Vec<f64> =
            astfs.iter().filter(|astf| astf.accepted).filter_map(|astf| measure(astf)).collect();
        let Some(typical) = median(&values).filter(|_| values.len() >= FEWEST_FOR_OUTLIERS) else {
            continue;
        };
        for astf in astfs.iter_mut() {
            if let Some(ratio) = measure(astf)
                .map(|value| value / typical)
                .filter(|ratio| !(low..=high).contains(ratio))
            {
                astf.reject(Rejection::new(
                    RejectionKind::Outlier,
                    format!("the ASTF's {name} is {ratio:.2} times the median"),
                ));
            }
        }
    }
}

/// Whether `astf` is far wider than the ASTFs of the rays nearest to its own. One window cannot tell
/// a second lobe from well-fitted noise, but a true lobe shows at its neighbours too.
pub(crate) fn is_wider_than_neighbours(astf: &StationAstf, all: &[&StationAstf]) -> bool {
    let describe = |astf: &StationAstf| {
        let (pulse, ray) = (astf.function.as_ref()?, astf.to_astf()?.takeoff());
        Some((Extent::of(&pulse.rate_per_s)?.spread * pulse.interval_s, ray.slowness_s_m()))
    };
    let Some((spread_s, ray)) = describe(astf) else { return false };
    let is_neighbour = |other: &&&StationAstf| {
        other.accepted && other.egf == astf.egf && other.station != astf.station
    };
    let mut others: Vec<_> =
        all.iter().filter(is_neighbour).filter_map(|other| describe(other)).collect();
    others.sort_by(|a, b| (a.1 - ray).norm().total_cmp(&(b.1 - ray).norm()));
    let nearest: Vec<f64> = others.iter().take(NEIGHBOURS).map(|other| other.0).collect();
    median(&nearest).is_some_and(|usual_s| spread_s > MAX_SPREAD_OVER_NEIGHBOURS * usual_s)
}

/// Pearson's correlation of two pulses at their best lag, over at least `span` samples.
fn likeness(first: &[f64], second: &[f64], span: usize) -> Option<f64> {
    let lag = peak_correlation(first, second, span)?.lag.round() as isize;
    let (first_start, second_start) = (lag.max(0) as usize, (-lag).max(0) as usize);
    let length = span.max(first_start + first.len()).max(second_start + second.len());
    let placed = |pulse: &[f64], start: usize| {
        [&vec![0.0; start], pulse, &vec![0.0; length - start - pulse.len()]].concat()
    };
    correlation(&placed(first, first_start), &placed(second, second_start))
}

fn agreement(sound: &[(&StationAstf, &Pulse)], max_duration_s: f64) -> Option<f64> {
    let with_neighbour = |(astf, pulse): &(&StationAstf, &Pulse)| {
        let apart = |other: &StationAstf| {
            let turn = astf
                .azimuth_deg
                .zip(other.azimuth_deg)
                .map_or(180.0, |(a, b)| Angle::degrees(a - b).wrapped_signed().as_degrees().abs());
            turn + if other.phase == astf.phase { 0.0 } else { 45.0 }
        };
        let others = sound.iter().filter(|other| other.0.station != astf.station);
        let (_, neighbour) = others.min_by(|a, b| apart(a.0).total_cmp(&apart(b.0)))?;
        likeness(
            &pulse.rate_per_s,
            &neighbour.rate_per_s,
            (max_duration_s / pulse.interval_s) as usize,
        )
    };
    median(&sound.iter().filter_map(with_neighbour).collect::<Vec<_>>())
}

/// A good fit does not prove a good EGF, so the ASTFs must also agree with one another.
pub(crate) fn judge_pair(
    egf: &str,
    astfs: &[StationAstf],
    duration_s: f64,
    max_duration_s: f64,
) -> PairQuality {
    let count = |kinds: &[RejectionKind]| {
        astfs
            .iter()
            .filter(|astf| astf.reason_kind.is_some_and(|kind| kinds.contains(&kind)))
            .count()
    };
    let was_tried = |astf: &&StationAstf| {
        astf.reason_kind
            .is_none_or(|kind| kind >= RejectionKind::Noise && kind != RejectionKind::Cancelled)
    };
    let tried = astfs.iter().filter(was_tried).count();
    let sound: Vec<(&StationAstf, &Pulse)> = astfs
        .iter()
        .filter(|astf| is_sound(astf))
        .filter_map(|astf| Some((astf, astf.function.as_ref()?)))
        .collect();
    let log_areas: Vec<f64> = sound.iter().map(|(_, pulse)| pulse.moment_ratio().log10()).collect();
    let (agreement, scatter) = (agreement(&sound, max_duration_s), scaled_mad(&log_areas));
    let moment_ratio = median(&log_areas).map(|log| 10f64.powf(log));

    let mut faults = Vec::new();
    let noisy = count(&[RejectionKind::Noise]);
    // Stations too far away to record the EGF say nothing against it, if enough others do record it.
    let heard = if sound.len() >= 8 { tried - noisy } else { tried };
    let are_chance = sound.len() < MIN_SOUND && 2 * sound.len() < tried;
    if are_chance || (sound.len() as f64) < LEAST_SOUND_SHARE * heard as f64 {
        let unlike = count(&[
            RejectionKind::FlippedPolarity,
            RejectionKind::LowCorrelation,
            RejectionKind::PoorFit,
        ]);
        faults.push(format!("only {} of {tried} station-phases give a sound ASTF ({noisy} are in the noise, and in {unlike} the events are unlike)", sound.len()));
    }
    let shapeless = count(&[RejectionKind::FillsSupport, RejectionKind::Irregular]);
    if shapeless > 0 && 2 * shapeless >= sound.len() {
        faults.push(format!(
            "{shapeless} ASTFs fill their support or break into bumps, against {} sound ones",
            sound.len()
        ));
    }
    if let Some(agreement) = agreement.filter(|&agreement| agreement < LEAST_AGREEMENT) {
        faults.push(format!("the ASTFs of neighbouring stations disagree: they correlate at a median of {agreement:.2}"));
    }
    if let Some(scatter) = scatter.filter(|&scatter| scatter > MOST_AREA_SCATTER_LOG10) {
        faults.push(format!("the ASTFs' areas scatter by a factor of {:.1}", 10f64.powf(scatter)));
    }
    if let Some(ratio) = moment_ratio.filter(|&ratio| ratio < 3.0) {
        faults.push(format!("the mainshock's moment is only {ratio:.2} times the EGF's: the events are swapped, or too alike in size"));
    }
    PairQuality {
        egf: egf.into(),
        tried,
        sound: sound.len(),
        agreement,
        moment_ratio,
        moment_ratio_scatter_log10: scatter,
        duration_s,
        faults,
    }
}

/// The root mean square of ln(duration / mean duration), over the station-phases that several EGFs give.
pub(crate) fn between_egf_scatter<'a>(astfs: impl Iterator<Item = &'a StationAstf>) -> Option<f64> {
    let mut durations: BTreeMap<(&str, Wave), Vec<f64>> = BTreeMap::new();
    for astf in astfs.filter(|astf| is_sound(astf)) {
        durations.entry((&astf.station, astf.phase)).or_default().extend(astf.duration_s);
    }
    let residuals = durations
        .values()
        .filter(|group| group.len() > 1)
        .flat_map(|group| group.iter().filter_map(|duration| Some((duration / mean(group)?).ln())));
    rms(&residuals.collect::<Vec<_>>())
}
