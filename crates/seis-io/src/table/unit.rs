/// The unit in which a column's numbers are wanted, and in which they are taken to be if neither
/// header nor settings name one.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unit {
    /// Converted from km, m, cm, ft and miles.
    Kilometres,
    /// Converted from the same.
    Metres,
    /// Converted from km/s and m/s.
    KilometresPerSecond,
    /// Converted from s and ms.
    Seconds,
    /// Hz, or samples per second.
    Hertz,
    /// Converted from degrees and radians.
    Degrees,
    /// A latitude. Cells may be written `45.4 S` or `45°24'04"N`.
    DegreesNorth,
    /// A longitude. Cells may be written `116.5 W` or `16°12'E`.
    DegreesEast,
    /// Converted from N m and dyne cm.
    NewtonMetres,
    /// Converted from kg/m³ and g/cm³.
    KilogramsPerCubicMetre,
    /// A date or a time, whose header may say `UTC` but no other zone.
    Utc,
}

/// Spellings, squashed as headers are, and their size in a common unit.
type Spellings = &'static [(&'static [&'static str], f64)];

const LENGTHS: Spellings = &[
    (&["km", "kilometres", "kilometers", "kmbsl", "kmasl"], 1e3),
    (&["m", "metres", "meters", "masl", "mbsl"], 1.0),
    (&["cm"], 0.01),
    (&["ft", "feet"], 0.3048),
    (&["mi", "miles"], 1609.344),
];
const DEGREES: &[&str] = &["deg", "degree", "degrees", "dd", "wgs84"];
const RADIANS: (&[&str], f64) = (&["rad", "radians"], 180.0 / std::f64::consts::PI);

/// A conversion kept as a ratio, so that 13011 m is exactly 13.011 km.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Scale {
    times: f64,
    over: f64,
}

impl Scale {
    pub(super) const ONE: Self = Self { times: 1.0, over: 1.0 };

    pub(super) fn apply(self, value: f64) -> f64 {
        if self.times == self.over { value } else { value * self.times / self.over }
    }
}

impl Unit {
    fn spellings(self) -> (Spellings, f64) {
        match self {
            Self::Kilometres => (LENGTHS, 1e3),
            Self::Metres => (LENGTHS, 1.0),
            Self::KilometresPerSecond => (
                &[
                    (&["kms", "kmsec", "kmps", "kmpers", "kms1"], 1e3),
                    (&["ms", "msec", "mps", "mpers", "ms1"], 1.0),
                ],
                1e3,
            ),
            Self::Seconds => {
                (&[(&["s", "sec", "secs", "seconds"], 1e3), (&["ms", "msec"], 1.0)], 1e3)
            }
            Self::Hertz => (&[(&["hz", "sps"], 1.0)], 1.0),
            Self::Degrees => (&[(DEGREES, 1.0), RADIANS], 1.0),
            Self::DegreesNorth => (
                &[
                    (DEGREES, 1.0),
                    RADIANS,
                    (&["n", "degn", "north", "degreesnorth"], 1.0),
                    (&["south"], -1.0),
                ],
                1.0,
            ),
            Self::DegreesEast => (
                &[
                    (DEGREES, 1.0),
                    RADIANS,
                    (&["e", "dege", "east", "degreeseast"], 1.0),
                    (&["w", "degw", "west"], -1.0),
                ],
                1.0,
            ),
            Self::NewtonMetres => (&[(&["nm"], 1e7), (&["dynecm", "dyncm"], 1.0)], 1e7),
            Self::KilogramsPerCubicMetre => {
                (&[(&["kgm3"], 1.0), (&["gcm3", "gcc", "gcm"], 1e3)], 1.0)
            }
            Self::Utc => (&[(&["utc", "gmt", "ut", "z", "iso", "iso8601"], 1.0)], 1.0),
        }
    }

    /// The conversion to this unit from the one whose squashed spelling is `name`.
    pub(super) fn scale_from(self, name: &str) -> Option<Scale> {
        let (spellings, over) = self.spellings();
        let found = spellings.iter().find(|(names, _)| names.contains(&name));
        found.map(|&(_, times)| Scale { times, over })
    }
}
