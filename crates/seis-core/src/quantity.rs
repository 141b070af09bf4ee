use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// Declares a quantity. The first unit listed is the stored one; each other gives its size in it.
macro_rules! quantity {
    ($(#[$doc:meta])* $name:ident, shown in $shown:ident $symbol:literal,
     $($from:ident / $to:ident = $size:expr, $words:literal;)+) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, PartialOrd)]
        pub struct $name(f64);

        impl $name {
            /// Zero.
            pub const ZERO: Self = Self(0.0);

            $(
                #[doc = concat!("From a number of ", $words, ".")]
                pub const fn $from(value: f64) -> Self {
                    Self(value * $size)
                }

                #[doc = concat!("As a number of ", $words, ".")]
                pub const fn $to(self) -> f64 {
                    self.0 / $size
                }
            )+
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.$shown().fmt(f)?;
                f.write_str($symbol)
            }
        }

        impl Add for $name {
            type Output = Self;
            fn add(self, other: Self) -> Self {
                Self(self.0 + other.0)
            }
        }

        impl Sub for $name {
            type Output = Self;
            fn sub(self, other: Self) -> Self {
                Self(self.0 - other.0)
            }
        }

        impl Neg for $name {
            type Output = Self;
            fn neg(self) -> Self {
                Self(-self.0)
            }
        }

        impl Mul<f64> for $name {
            type Output = Self;
            fn mul(self, factor: f64) -> Self {
                Self(self.0 * factor)
            }
        }

        impl Div<f64> for $name {
            type Output = Self;
            fn div(self, divisor: f64) -> Self {
                Self(self.0 / divisor)
            }
        }

        impl Div for $name {
            type Output = f64;
            fn div(self, other: Self) -> f64 {
                self.0 / other.0
            }
        }
    };
}

quantity! {
    /// A length, distance, depth or slip.
    Length, shown in as_km " km",
    m / as_m = 1.0, "metres";
    km / as_km = 1e3, "kilometres";
}

quantity! {
    /// A wave or rupture speed.
    Speed, shown in as_km_s " km/s",
    m_s / as_m_s = 1.0, "metres per second";
    km_s / as_km_s = 1e3, "kilometres per second";
}

quantity! {
    /// A span of time, which may be negative.
    Seconds, shown in as_s " s",
    new / as_s = 1.0, "seconds";
    days / as_days = 86_400.0, "days";
}

quantity! {
    /// A frequency or a sampling rate.
    Frequency, shown in as_hz " Hz",
    hz / as_hz = 1.0, "hertz";
}

quantity! {
    /// A stress or an elastic modulus.
    Stress, shown in as_mpa " MPa",
    pa / as_pa = 1.0, "pascals";
    bar / as_bar = 1e5, "bars";
    mpa / as_mpa = 1e6, "megapascals";
    gpa / as_gpa = 1e9, "gigapascals";
}

quantity! {
    /// An angle. It is kept in degrees, so that 90° stays exact.
    Angle, shown in as_degrees "°",
    degrees / as_degrees = 1.0, "degrees";
    radians / as_radians = 180.0 / std::f64::consts::PI, "radians";
}

impl Angle {
    /// The same direction in [0°, 360°).
    pub fn wrapped(self) -> Self {
        let degrees = self.0.rem_euclid(360.0);
        // A tiny negative angle rounds up to a full turn.
        Self(if degrees == 360.0 { 0.0 } else { degrees + 0.0 })
    }

    /// The same direction in (−180°, 180°].
    pub fn wrapped_signed(self) -> Self {
        if self.0 > -180.0 && self.0 <= 180.0 {
            return self;
        }
        let degrees = self.wrapped().0;
        Self(if degrees > 180.0 { degrees - 360.0 } else { degrees })
    }

    /// Sine and cosine, exact at multiples of 90°.
    pub fn sin_cos(self) -> (f64, f64) {
        let quarter_turns = (self.0 / 90.0).round();
        let (sin, cos) = (self.0 - 90.0 * quarter_turns).to_radians().sin_cos();
        match quarter_turns.rem_euclid(4.0) as u8 {
            0 => (sin, cos),
            1 => (cos, -sin),
            2 => (-sin, -cos),
            _ => (-cos, sin),
        }
    }
}

impl Div<Speed> for Length {
    type Output = Seconds;
    fn div(self, speed: Speed) -> Seconds {
        Seconds(self.0 / speed.0)
    }
}

impl Mul<Seconds> for Speed {
    type Output = Length;
    fn mul(self, time: Seconds) -> Length {
        Length(self.0 * time.0)
    }
}
