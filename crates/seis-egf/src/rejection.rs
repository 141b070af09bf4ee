use std::fmt;

use seis_signal::prepare::{Defect, Finding};
use serde::{Deserialize, Serialize};

/// Why a channel or an ASTF was not used.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rejection {
    /// The kind of reason, for programs to match on.
    pub kind: RejectionKind,
    /// The reason in words, with its numbers.
    pub message: String,
}

/// The kinds of [`Rejection`], in the order in which they are tested.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum RejectionKind {
    /// The station lacks the components that this wave needs.
    NoComponent,
    /// Neither a pick nor a prediction places the wave.
    NoArrivalTime,
    /// A record has a gap in the window, or does not cover it.
    Gap,
    /// A record has NaN or infinite samples in the window.
    NotFinite,
    /// A record is constant in the window.
    Dead,
    /// A record is clipped in the window.
    Clipped,
    /// The window or the sampling rate is too small for this source.
    TooCoarse,
    /// A record does not stand out from the noise.
    Noise,
    /// The two events have opposite signs.
    FlippedPolarity,
    /// The two events do not look alike below the corner frequency.
    LowCorrelation,
    /// The deconvolution does not explain the mainshock.
    PoorFit,
    /// The ASTF runs to an end of the longest support allowed.
    FillsSupport,
    /// Much of the ASTF lies in isolated bumps.
    Irregular,
    /// The ASTF's area or duration is far from those of the other stations.
    Outlier,
    /// The ASTF is sound, but its azimuth or take-off angle is not known.
    NoCoordinates,
    /// The run was cancelled first.
    Cancelled,
    /// A record cannot be turned into ground motion.
    Uncalibrated,
    /// The station lies beyond the reach of the method.
    TooFar,
}

impl Rejection {
    pub(crate) fn new(kind: RejectionKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }
}

impl From<Finding> for Rejection {
    fn from(finding: Finding) -> Self {
        let kind = match finding.defect {
            Defect::Response => RejectionKind::Uncalibrated,
            Defect::Gap => RejectionKind::Gap,
            Defect::NotFinite => RejectionKind::NotFinite,
            Defect::Dead => RejectionKind::Dead,
            Defect::Clipped => RejectionKind::Clipped,
            Defect::Noisy => RejectionKind::Noise,
            Defect::Reversed => RejectionKind::FlippedPolarity,
            Defect::Gain => RejectionKind::Outlier,
            Defect::NoCoordinates => RejectionKind::NoCoordinates,
            _ => RejectionKind::NoComponent,
        };
        Self::new(kind, finding.message)
    }
}

impl fmt::Display for Rejection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}
