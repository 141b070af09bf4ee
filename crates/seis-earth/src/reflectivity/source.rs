use std::fmt;
use std::str::FromStr;

use seis_core::{Complex, Seconds, check};

use crate::Error;

/// A Gaussian is centred this many deviations after the origin, where it has all but vanished.
const GAUSSIAN_DELAY: f64 = 6.0;
/// Brune's pulse has released all but 0.05 % of its moment after this many time constants.
const BRUNE_DURATION: f64 = 10.0;

/// A moment rate of unit area that starts at the origin time.
///
/// As text it is `impulse`, `triangle:DURATION`, `trapezoid:RAMP/DURATION`, `gaussian:DEVIATION`,
/// `yoffe:DURATION`, `brune:TIME_CONSTANT` or `sampled:INTERVAL/VALUE/VALUE/...`, in seconds.
/// Several joined by `*` are convolved.
#[derive(Debug, Clone, PartialEq)]
pub struct SourceFunction(Vec<Pulse>);

#[derive(Debug, Clone, PartialEq)]
enum Pulse {
    Trapezoid { ramp_s: f64, duration_s: f64 },
    Gaussian { deviation_s: f64 },
    Yoffe { duration_s: f64 },
    Brune { time_constant_s: f64 },
    Sampled { interval_s: f64, values: Vec<f64> },
}

/// The spectrum of a boxcar of unit area.
fn boxcar(i_omega: Complex<f64>, length_s: f64) -> Complex<f64> {
    let phase = i_omega * length_s;
    if phase.norm() < 1e-6 { 1.0 - phase / 2.0 } else { (1.0 - (-phase).exp()) / phase }
}

/// The spectrum of Yoffe's function, exp(−z) (I₀(z) + I₁(z)) with z = iω `length_s` / 2. The Bessel
/// functions come from their downward recurrence, scaled by exp(z) = I₀ + 2 (I₁ + I₂ + ...).
fn yoffe(i_omega: Complex<f64>, length_s: f64) -> Complex<f64> {
    let z = i_omega * length_s / 2.0;
    let size = z.l1_norm();
    if size < 1e-4 {
        return 1.0 - z / 2.0;
    }
    let (two_over_z, mut sum) = (2.0 * z.inv(), Complex::<f64>::default());
    let (mut higher, mut current) = (Complex::default(), Complex::from(1e-100));
    for order in (1..(size + 4.0 * size.sqrt()) as usize + 8).rev() {
        sum += current;
        (higher, current) = (current, higher + two_over_z * order as f64 * current);
    }
    (current + higher) / (current + 2.0 * sum)
}

impl SourceFunction {
    /// All the moment at once.
    pub const fn impulse() -> Self {
        Self(Vec::new())
    }

    /// A symmetric triangle.
    pub fn triangle(duration: Seconds) -> Result<Self, Error> {
        Self::trapezoid(duration / 2.0, duration)
    }

    /// A trapezoid that takes `ramp` to rise and as long to fall, and lasts `duration` in all.
    pub fn trapezoid(ramp: Seconds, duration: Seconds) -> Result<Self, Error> {
        let duration_s = check::within("duration of the source (s)", duration.as_s(), 0.0, 1e4)?;
        Ok(Self(vec![Pulse::Trapezoid {
            ramp_s: check::within("ramp of the source (s)", ramp.as_s(), 0.0, duration_s / 2.0)?,
            duration_s,
        }]))
    }

    /// A Gaussian with this standard deviation, centred six of them after the origin.
    pub fn gaussian(deviation: Seconds) -> Result<Self, Error> {
        Ok(Self(vec![Pulse::Gaussian {
            deviation_s: check::within("deviation of the source (s)", deviation.as_s(), 0.0, 1e3)?,
        }]))
    }

    /// The slip rate behind a crack tip that heals after `duration` T (Yoffe 1951): ∝ √((T − t) / t).
    /// Convolved with a short triangle it is the regularised function of Tinti et al. (2005).
    ///
    /// # Errors
    /// If `duration` is negative or over 1000 s.
    pub fn yoffe(duration: Seconds) -> Result<Self, Error> {
        let duration_s = check::within("duration of the source (s)", duration.as_s(), 0.0, 1e3)?;
        Ok(Self(vec![Pulse::Yoffe { duration_s }]))
    }

    /// Brune's (1970) pulse, ∝ t exp(−t / τ), whose corner frequency is 1 / 2πτ.
    ///
    /// # Errors
    /// If the `time_constant` τ is negative or over 1000 s.
    pub fn brune(time_constant: Seconds) -> Result<Self, Error> {
        let time_constant_s =
            check::within("time constant of the source (s)", time_constant.as_s(), 0.0, 1e3)?;
        Ok(Self(vec![Pulse::Brune { time_constant_s }]))
    }

    /// `values` of any scale, joined by straight lines. The first stands at the origin time, and
    /// beyond each end the rate falls to zero in one `interval`.
    pub fn sampled(interval: Seconds, values: Vec<f64>) -> Result<Self, Error> {
        check::positive("sum of the source's samples", values.iter().sum())?;
        Ok(Self(vec![Pulse::Sampled {
            interval_s: check::within(
                "interval of the source's samples (s)",
                interval.as_s(),
                1e-9,
                1e3,
            )?,
            values,
        }]))
    }

    /// The convolution with `other`.
    pub fn convolved(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// The time after which the rate is zero, or all but zero.
    pub fn duration(&self) -> Seconds {
        let length_s = |pulse: &Pulse| match pulse {
            Pulse::Trapezoid { duration_s, .. } | Pulse::Yoffe { duration_s } => *duration_s,
            Pulse::Brune { time_constant_s } => BRUNE_DURATION * time_constant_s,
            Pulse::Gaussian { deviation_s } => 2.0 * GAUSSIAN_DELAY * deviation_s,
            Pulse::Sampled { interval_s, values } => interval_s * values.len() as f64,
        };
        Seconds::new(self.0.iter().map(length_s).sum())
    }

    pub(crate) fn spectrum(&self, omega: Complex<f64>) -> Complex<f64> {
        let s = Complex::<f64>::i() * omega;
        let of = |pulse: &Pulse| match pulse {
            Pulse::Trapezoid { ramp_s, duration_s } => {
                boxcar(s, *ramp_s) * boxcar(s, duration_s - ramp_s)
            }
            Pulse::Gaussian { deviation_s } => {
                (0.5 * (s * deviation_s).powi(2) - s * GAUSSIAN_DELAY * deviation_s).exp()
            }
            Pulse::Yoffe { duration_s } => yoffe(s, *duration_s),
            Pulse::Brune { time_constant_s } => (1.0 + s * time_constant_s).powi(-2),
            Pulse::Sampled { interval_s, values } => {
                let delay = (-s * interval_s).exp();
                let sum = values
                    .iter()
                    .rev()
                    .fold(Complex::default(), |sum: Complex<f64>, value| sum * delay + value);
                sum * boxcar(s, *interval_s).powi(2) / (delay * values.iter().sum::<f64>())
            }
        };
        self.0.iter().map(of).product()
    }
}

impl FromStr for SourceFunction {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        text.split('*').try_fold(Self::impulse(), |whole, part| {
            let (name, numbers) = part.split_once(':').unwrap_or((part, ""));
            let numbers: Result<Vec<f64>, _> =
                numbers.split_terminator('/').map(|number| number.trim().parse()).collect();
            Ok(whole.convolved(
                match (name.trim().to_ascii_lowercase().as_str(), numbers.as_deref()) {
                    ("impulse", Ok([])) => Self::impulse(),
                    ("triangle", Ok(&[duration])) => Self::triangle(Seconds::new(duration))?,
                    ("trapezoid", Ok(&[ramp, duration])) => {
                        Self::trapezoid(Seconds::new(ramp), Seconds::new(duration))?
                    }
                    ("gaussian", Ok(&[deviation])) => Self::gaussian(Seconds::new(deviation))?,
                    ("yoffe", Ok(&[duration])) => Self::yoffe(Seconds::new(duration))?,
                    ("brune", Ok(&[constant])) => Self::brune(Seconds::new(constant))?,
                    ("sampled", Ok([interval, values @ ..])) => {
                        Self::sampled(Seconds::new(*interval), values.to_vec())?
                    }
                    _ => return Err(Error::UnknownSource(part.into())),
                },
            ))
        })
    }
}

impl fmt::Display for SourceFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |pulse: &Pulse| match pulse {
            Pulse::Trapezoid { ramp_s, duration_s } if 2.0 * ramp_s == *duration_s => {
                format!("triangle:{duration_s}")
            }
            Pulse::Trapezoid { ramp_s, duration_s } => format!("trapezoid:{ramp_s}/{duration_s}"),
            Pulse::Gaussian { deviation_s } => format!("gaussian:{deviation_s}"),
            Pulse::Yoffe { duration_s } => format!("yoffe:{duration_s}"),
            Pulse::Brune { time_constant_s } => format!("brune:{time_constant_s}"),
            Pulse::Sampled { interval_s, values } => values
                .iter()
                .fold(format!("sampled:{interval_s}"), |text, value| format!("{text}/{value}")),
        };
        f.pad(&if self.0.is_empty() {
            "impulse".into()
        } else {
            self.0.iter().map(text).collect::<Vec<_>>().join("*")
        })
    }
}
