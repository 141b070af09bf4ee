use seis_core::Wave;

/// Why a response could not be computed.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter lies outside its range.
    #[error(transparent)]
    Value(#[from] seis_core::Error),
    /// Rays were asked for a surface wave.
    #[error("{0} waves have no rays: ask for P or S")]
    NotABodyWave(Wave),
    /// A seismogram would end before any wave has arrived.
    #[error(
        "the window at {distance_km} km ends {end_s:.1} s after the origin, but no wave can arrive before {arrival_s:.1} s: make it longer or start it later"
    )]
    WindowTooShort {
        /// The distance of the receiver.
        distance_km: f64,
        /// The end of its window.
        end_s: f64,
        /// The earliest that a wave could come.
        arrival_s: f64,
    },
    /// The Green's functions would take too much time or memory.
    #[error(
        "{frequencies} frequencies with up to {wavenumbers:.0} wavenumbers each are too many: lower max_hz, or shorten the window or the list of receivers"
    )]
    TooMuchWork {
        /// The number of frequencies.
        frequencies: usize,
        /// The number of wavenumbers at the highest.
        wavenumbers: f64,
    },
    /// The text of a source function is not understood.
    #[error(
        "\"{0}\" is not a source function: write impulse, triangle:2, trapezoid:2/6, gaussian:0.25, yoffe:2, brune:0.3 or sampled:0.5/0/3/1/0, in seconds"
    )]
    UnknownSource(String),
    /// The observer cancelled the work.
    #[error("the Green's functions were cancelled")]
    Cancelled,
    /// No ray reaches the receiver.
    #[error("no ray reaches {distance_km} km in this velocity model")]
    NoRay {
        /// The epicentral distance.
        distance_km: f64,
    },
}
