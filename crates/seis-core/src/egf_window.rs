use crate::{Astf, Error, Frequency, Seconds, check};

/// One wave at one station, as a mainshock and its empirical Green's function (EGF) recorded it.
///
/// Both are filtered and sampled alike. A relative source function s predicts the mainshock,
///
/// main(t) ≈ Σ s(τ) egf(t − τ),
///
/// so the squared residual is a quadratic form in s, whose matrix is the EGF's autocorrelation. A
/// rupture model can thus be tried against the records with no deconvolution in between. The lags
/// τ run [`reach`](Self::reach) samples to each side of zero, which lies near the source's centroid.
#[derive(Debug, Clone, PartialEq)]
pub struct EgfWindow {
    astf: Astf,
    main: Vec<f64>,
    egf: Vec<f64>,
    interval: Seconds,
    max_frequency: Frequency,
    egf_corner: Option<Frequency>,
}

impl EgfWindow {
    /// `astf` names the station and the ray, and is a first estimate of the source function.
    /// `egf` runs equally far beyond both ends of `main`, by half the longest source or more.
    /// `max_frequency` is the top of the band to which both were filtered.
    ///
    /// # Errors
    ///
    /// If a series is all zeros or not finite, if `egf` is not longer than `main` by an even number
    /// of samples, or if `max_frequency` is above the Nyquist frequency.
    pub fn new(
        astf: Astf,
        main: Vec<f64>,
        egf: Vec<f64>,
        interval: Seconds,
        max_frequency: Frequency,
    ) -> Result<Self, Error> {
        let what = format!("{} window of {}", astf.wave(), astf.station());
        let step = check::positive(&format!("sample interval (s) of the {what}"), interval.as_s())?;
        let top = format!("highest frequency (Hz) of the {what}");
        check::within(&top, max_frequency.as_hz(), 1e-3 / step, 0.5 / step)?;
        for (event, samples) in [("mainshock", &main), ("EGF", &egf)] {
            let energy = samples.iter().map(|sample| sample * sample).sum();
            check::positive(&format!("energy of the {event} in the {what}"), energy)?;
        }
        if egf.len() <= main.len() || !(egf.len() - main.len()).is_multiple_of(2) {
            let problem = format!(
                "the EGF has {} samples, but must run equally far beyond both ends of the mainshock's {}",
                egf.len(),
                main.len()
            );
            return Err(Error::inconsistent(what, problem));
        }
        Ok(Self { astf, main, egf, interval, max_frequency, egf_corner: None })
    }

    /// Sets an estimate of the EGF's own corner frequency. Without one the EGF counts as an impulse.
    ///
    /// # Errors
    ///
    /// If `corner` is not above zero.
    pub fn with_egf_corner(self, corner: Frequency) -> Result<Self, Error> {
        check::positive("corner frequency (Hz) of the EGF", corner.as_hz())?;
        Ok(Self { egf_corner: Some(corner), ..self })
    }

    /// The same records with another ray, or another first estimate.
    pub fn with_astf(self, astf: Astf) -> Self {
        Self { astf, ..self }
    }

    /// The station, the ray, and the source function that deconvolution gives.
    pub fn astf(&self) -> &Astf {
        &self.astf
    }

    /// The mainshock's samples.
    pub fn main(&self) -> &[f64] {
        &self.main
    }

    /// The EGF's samples.
    pub fn egf(&self) -> &[f64] {
        &self.egf
    }

    /// The time between samples, and between lags.
    pub fn interval(&self) -> Seconds {
        self.interval
    }

    /// The top of the band.
    pub fn max_frequency(&self) -> Frequency {
        self.max_frequency
    }

    /// The estimate of the EGF's corner frequency.
    pub fn egf_corner(&self) -> Option<Frequency> {
        self.egf_corner
    }

    /// The number of lags on each side of zero.
    pub fn reach(&self) -> usize {
        (self.egf.len() - self.main.len()) / 2
    }

    /// The mainshock that `source` predicts. Its first sample lies at `first_lag`, and those beyond
    /// the reach are left out.
    pub fn predict(&self, first_lag: isize, source: &[f64]) -> Vec<f64> {
        let reach = self.reach() as isize;
        let mut predicted = vec![0.0; self.main.len()];
        for (lag, weight) in (first_lag..).zip(source).filter(|(lag, _)| lag.abs() <= reach) {
            for (sum, sample) in predicted.iter_mut().zip(&self.egf[(reach - lag) as usize..]) {
                *sum += weight * sample;
            }
        }
        predicted
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Angle, Speed, Takeoff, Wave};

    fn window(main: &[f64], egf: &[f64], max_hz: f64) -> Result<EgfWindow, Error> {
        let ray = Takeoff::new(Angle::ZERO, Angle::degrees(90.0), Speed::km_s(3.5))?;
        let astf = Astf::new("ZAG", Wave::S, ray, Seconds::ZERO, Seconds::new(1.0), vec![1.0; 2])?;
        EgfWindow::new(astf, main.into(), egf.into(), Seconds::new(1.0), Frequency::hz(max_hz))
    }

    #[test]
    fn a_later_lag_delays_the_egf() {
        let window = window(&[1.0; 3], &[1.0, 2.0, 3.0, 4.0, 5.0], 0.2).unwrap();
        assert_eq!(window.predict(0, &[1.0]), [2.0, 3.0, 4.0]);
        assert_eq!(window.predict(0, &[1.0, 10.0, 100.0]), [12.0, 23.0, 34.0]);
    }

    #[test]
    fn what_cannot_be_fitted_is_named() {
        for (outcome, words) in [
            (window(&[1.0; 3], &[1.0; 4], 0.2), "equally far"),
            (window(&[0.0; 3], &[1.0; 5], 0.2), "mainshock"),
            (window(&[1.0; 3], &[f64::NAN; 5], 0.2), "EGF"),
            (window(&[1.0; 3], &[1.0; 5], 0.6), "highest frequency"),
        ] {
            let message = outcome.unwrap_err().to_string();
            assert!(message.contains(words) && message.contains("ZAG"), "{message}");
        }
    }
}
