use seis_core::summary::median;
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal};

/// Whether chains agree on one parameter (Vehtari et al. 2021).
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Convergence {
    /// The rank-normalised split R-hat, the greater of those for location and for spread. It nears
    /// one as the chains mix; above 1.1 they have not.
    pub r_hat: f64,
    /// The number of independent draws that would tell as much about the bulk.
    pub effective_samples: f64,
}

impl Convergence {
    /// From the draws of each chain, cut to the shortest; `None` if that has fewer than four, or if
    /// a draw is not finite.
    pub fn of(chains: &[Vec<f64>]) -> Option<Self> {
        let half = chains.iter().map(Vec::len).min().filter(|&length| length >= 4)? / 2;
        let draws: Vec<f64> = chains.iter().flat_map(|chain| &chain[..2 * half]).copied().collect();
        if !draws.iter().all(|draw| draw.is_finite()) {
            return None;
        }
        let centre = median(&draws)?;
        let folded: Vec<f64> = draws.iter().map(|draw| (draw - centre).abs()).collect();
        let (bulk, tails) = (Halves::new(&draws, half), Halves::new(&folded, half));
        Some(Self {
            r_hat: bulk.r_hat().max(tails.r_hat()),
            effective_samples: bulk.effective_samples(),
        })
    }
}

/// Half-chains of normal scores, each less its own mean.
struct Halves {
    scores: Vec<f64>,
    length: usize,
    within: f64,
    pooled: f64,
}

impl Halves {
    fn new(draws: &[f64], length: usize) -> Self {
        let mut scores = normal_scores(draws);
        let mut means = Vec::new();
        for half in scores.chunks_mut(length) {
            let mean = half.iter().sum::<f64>() / length as f64;
            half.iter_mut().for_each(|score| *score -= mean);
            means.push(mean);
        }
        let squares = scores.iter().map(|score| score * score).sum::<f64>() / scores.len() as f64;
        let between = seis_core::summary::standard_deviation(&means).unwrap_or(0.0).powi(2);
        Self {
            scores,
            length,
            within: squares * length as f64 / (length - 1) as f64,
            pooled: squares + between,
        }
    }

    fn is_constant(&self) -> bool {
        self.pooled < 1e-20
    }

    fn r_hat(&self) -> f64 {
        if self.is_constant() { 1.0 } else { (self.pooled / self.within).sqrt().min(1e6) }
    }

    /// Sums pairs of autocorrelations while they are positive and falling (Geyer 1992).
    fn effective_samples(&self) -> f64 {
        let count = self.scores.len() as f64;
        if self.is_constant() {
            return count;
        }
        let correlation = |lag: usize| {
            let products =
                self.scores.chunks(self.length).flat_map(|half| half.iter().zip(&half[lag..]));
            1.0 - (self.within - products.map(|(a, b)| a * b).sum::<f64>() / count) / self.pooled
        };
        let (mut time, mut ceiling) = (-1.0, f64::INFINITY);
        for lag in (0..self.length - 1).step_by(2) {
            ceiling = ceiling.min(correlation(lag) + correlation(lag + 1));
            if ceiling <= 0.0 {
                break;
            }
            time += 2.0 * ceiling;
        }
        count / f64::max(time, 1.0)
    }
}

/// The normal quantile of each draw's rank; ties share their mean rank.
fn normal_scores(draws: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..draws.len()).collect();
    order.sort_by(|&a, &b| draws[a].total_cmp(&draws[b]));
    let (mut scores, mut below) = (vec![0.0; draws.len()], 0);
    for ties in order.chunk_by(|&a, &b| draws[a] == draws[b]) {
        let rank = below as f64 + (ties.len() + 1) as f64 / 2.0;
        let score = Normal::standard().inverse_cdf((rank - 0.375) / (draws.len() as f64 + 0.25));
        ties.iter().for_each(|&index| scores[index] = score);
        below += ties.len();
    }
    scores
}
