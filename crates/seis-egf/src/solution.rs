use std::collections::BTreeMap;

use seis_core::{Astf, EgfWindow, StopReason, Warning, Wave};
use serde::{Deserialize, Serialize};

use crate::spectral::WaveSpectrum;
use crate::{PairQuality, Plan, Rejection, StationAstf};

/// What a mainshock and its EGFs say about the mainshock's source.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The corner and stress drop from P and from S, where the ratio stands above the noise.
    pub spectral: BTreeMap<Wave, WaveSpectrum>,
    /// The id of the EGF behind `astfs`: the suitable one with the most sound ASTFs.
    pub egf: String,
    /// Every station-phase of that EGF, accepted or not, by azimuth.
    pub astfs: Vec<StationAstf>,
    /// The records behind the accepted `astfs`, in their order, for a rupture model to be fitted to.
    /// They are not stored with a result.
    #[serde(skip)]
    pub windows: Vec<EgfWindow>,
    /// The same as `astfs`, for the other EGFs.
    pub other_astfs: Vec<StationAstf>,
    /// How well each EGF serves.
    pub pairs: Vec<PairQuality>,
    /// The root mean square of ln(duration / mean duration) between EGFs.
    pub between_egf_scatter: Option<f64>,
    /// The screening of every channel.
    pub channels: Vec<ChannelScreen>,
    /// The windows and bands that were used.
    pub plan: Plan,
    /// Whether the analysis ran to its end.
    pub stop: StopReason,
    /// What to know before trusting it.
    pub warnings: Vec<Warning>,
}

/// How one wave on one channel fared in the screening.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ChannelScreen {
    /// The channel; a rotated one ends in T.
    pub channel: String,
    /// The wave.
    pub phase: Wave,
    /// The id of the EGF.
    pub egf: String,
    /// The lower of the two events' ratios of signal to noise, if there is noise on record.
    pub snr: Option<f64>,
    /// The correlation of the two events below the corner, with the EGF spread over the duration
    /// that suits it best.
    pub correlation: Option<f64>,
    /// How much later than picks or origin times say the EGF had to be read. It includes minus the
    /// delay of the mainshock's centroid.
    pub lag_s: f64,
    /// Whether its spectral ratio is in the stack. That also needs a sound record over the longer
    /// spectral window, and half a decade above the noise.
    pub in_spectral_stack: bool,
    /// Why it was not used.
    pub rejection: Option<Rejection>,
}

impl Solution {
    /// The accepted ASTFs, ready for an inversion.
    pub fn accepted_astfs(&self) -> Vec<Astf> {
        self.astfs.iter().filter(|astf| astf.accepted).filter_map(StationAstf::to_astf).collect()
    }

    /// Whether the chosen EGF passed the tests of the pair. If not, there is a warning with the
    /// code `egf_unsuitable`, and its ASTFs should not be inverted.
    pub fn is_suitable(&self) -> bool {
        self.pairs.iter().any(|pair| pair.egf == self.egf && pair.faults.is_empty())
    }
}
