use seis_core::summary::standard_deviation;
use seis_core::{ChannelId, Frequency, Seconds, Time, Trace, check};
use seis_signal::{Butterworth, resample};

use super::Correlator;
use crate::Error;

/// Windows of the mainshock on one or more channels.
#[derive(Debug, Clone)]
pub struct Template {
    pub(super) channels: Vec<ChannelTemplate>,
    pub(super) rate: Frequency,
    filter: Option<Butterworth>,
    /// How long the filter needs to settle.
    pub(super) run_in: Seconds,
}

#[derive(Debug, Clone)]
pub(super) struct ChannelTemplate {
    pub(super) id: ChannelId,
    /// How long after the earliest window this one starts.
    pub(super) moveout: Seconds,
    pub(super) length: Seconds,
    pub(super) amplitude: f64,
    pub(super) correlator: Correlator,
}

impl Template {
    /// Cuts each trace between its two times. All are brought to the lowest of their rates.
    ///
    /// Templates and records pass the same causal four-pole `band`. To find an EGF, let it end at
    /// the mainshock's corner, as [`snoke_corner`](crate::selection::snoke_corner) gives it.
    pub fn new(
        windows: &[(&Trace, Time, Time)],
        band: Option<(Frequency, Frequency)>,
    ) -> Result<Self, Error> {
        check::at_least("number of template windows", windows.len() as f64, 1.0)?;
        let rate = Frequency::hz(
            windows.iter().map(|window| window.0.rate().as_hz()).fold(f64::MAX, f64::min),
        );
        let filter =
            band.map(|(low, high)| Butterworth::band_pass(4, low, high, rate)).transpose()?;
        let run_in = Seconds::new(band.map_or(0.0, |(low, _)| 5.0 / low.as_hz()));
        let mut template = Self { channels: Vec::new(), rate, filter, run_in };
        let cut = |&(trace, from, to): &(&Trace, Time, Time)| {
            let outside = || Error::WindowNotCovered { channel: trace.id().to_string(), from, to };
            let pieces = template.prepare(trace.cut(from - run_in, to).ok_or_else(outside)?)?;
            let covers = |piece: &&Trace| {
                piece.index_of(from) > -1.0
                    && piece.index_of(to) < piece.samples().len() as f64 + 1.0
            };
            pieces.iter().find(covers).and_then(|piece| piece.cut(from, to)).ok_or_else(outside)
        };
        let cuts: Vec<Trace> = windows.iter().map(cut).collect::<Result<_, Error>>()?;
        let earliest = cuts.iter().map(Trace::start).min().unwrap_or(Time::UNIX_EPOCH);
        for cut in cuts {
            template.channels.push(ChannelTemplate {
                id: cut.id().clone(),
                moveout: cut.start() - earliest,
                length: cut.end() - cut.start(),
                amplitude: standard_deviation(cut.samples()).unwrap_or(0.0),
                correlator: Correlator::new(cut.samples())?,
            });
        }
        Ok(template)
    }

    /// The finite runs of `trace`, at the template's rate and in its band.
    pub(super) fn prepare(&self, trace: Trace) -> Result<Vec<Trace>, Error> {
        let mut pieces = Vec::new();
        if trace.samples().iter().fold(true, |all, sample| all & sample.is_finite()) {
            pieces.push(trace);
        } else {
            let mut start = 0;
            for run in trace.samples().split(|sample| !sample.is_finite()) {
                pieces.push(Trace::new(
                    trace.id().clone(),
                    trace.time_of(start),
                    trace.rate(),
                    run.to_vec(),
                )?);
                start += run.len() + 1;
            }
        }
        pieces.retain(|piece| piece.samples().len() > 1);
        for piece in &mut pieces {
            if piece.rate() != self.rate {
                *piece = resample(piece, self.rate)?;
            }
            if let Some(filter) = &self.filter {
                // Starting from the first value spares the filter a step.
                let first = piece.samples()[0];
                piece.samples_mut().iter_mut().for_each(|sample| *sample -= first);
                filter.apply(piece.samples_mut());
            }
        }
        Ok(pieces)
    }
}
