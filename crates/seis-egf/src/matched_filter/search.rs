use rayon::prelude::*;
use seis_core::summary::{median, standard_deviation};
use seis_core::{Control, Observer, Progress, Seconds, StopReason, Time, Trace, Warning, check};

use super::template::ChannelTemplate;
use super::{Archive, Detection, Settings, Solution, Template};
use crate::Error;

/// Trial times in a block: 22 minutes at 100 Hz.
const BLOCK: usize = 1 << 17;
/// Blocks between two reports of progress.
const BATCH: usize = 16;
/// The median absolute correlation is taken from every so many values.
const MAD_STRIDE: usize = 31;
/// In a short search the median says little, and its multiple would shut out a true repeat.
const MAX_THRESHOLD: f64 = 0.9;
/// The trial times that are tested against the threshold at once.
const STRETCH: usize = 256;

#[derive(Default)]
struct Block {
    detections: Vec<Detection>,
    /// Trial times with data, summed over the channels.
    covered: usize,
}

impl Template {
    /// Tries every sample time from `from` up to `to` as the start of the earliest window.
    pub fn search<A: Archive + ?Sized>(
        &self,
        archive: &A,
        from: Time,
        to: Time,
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Solution, Error> {
        self.search_spans(archive, &[(from, to)], settings, observer)
    }

    /// The same over several `spans`, which come in order and do not overlap.
    pub(super) fn search_spans<A: Archive + ?Sized>(
        &self,
        archive: &A,
        spans: &[(Time, Time)],
        settings: &Settings,
        observer: &dyn Observer,
    ) -> Result<Solution, Error> {
        check::within("min_correlation", settings.min_correlation, 0.0, 1.0)?;
        check::at_least("mad_multiple", settings.mad_multiple, 0.0)?;
        check::count("max_detections", settings.max_detections, 1, 10_000_000)?;
        let longest = self.channels.iter().map(|channel| channel.length.as_s()).fold(0.0, f64::max);
        let separation = Seconds::new(check::at_least(
            "separation_s",
            settings.separation_s.unwrap_or(longest),
            0.0,
        )?);
        check::at_least("number of spans to search", spans.len() as f64, 1.0)?;
        // Each span's start, its trial times, and the blocks before it.
        let (mut layout, mut blocks, mut trials) = (Vec::new(), 0, 0);
        for &(from, to) in spans {
            let length_s = check::positive("length of the search (s)", (to - from).as_s())?;
            let count = (length_s * self.rate.as_hz()).ceil() as usize;
            layout.push((from, count, blocks));
            (blocks, trials) = (blocks + count.div_ceil(BLOCK), trials + count);
        }

        let (mut detections, mut covered, mut dropped, mut stop) =
            (Vec::new(), 0, false, StopReason::Completed);
        for first in (0..blocks).step_by(BATCH) {
            let end = (first + BATCH).min(blocks);
            // Fresh memory for each block would cost a third of the time, so the sums are reused.
            let search = |sums: &mut Vec<f64>, index: usize| {
                let (from, count, before) =
                    layout[layout.partition_point(|span| span.2 <= index) - 1];
                let first_trial = (index - before) * BLOCK;
                sums.clear();
                sums.resize(BLOCK.min(count - first_trial), 0.0);
                let start = from + Seconds::new(first_trial as f64 / self.rate.as_hz());
                self.search_block(archive, start, sums, separation, settings)
            };
            for block in (first..end)
                .into_par_iter()
                .map_init(Vec::new, search)
                .collect::<Result<Vec<Block>, Error>>()?
            {
                covered += block.covered;
                block.detections.into_iter().for_each(|detection| {
                    keep_apart(&mut detections, detection, separation, |kept| {
                        (kept.time, kept.correlation)
                    })
                });
            }
            if detections.len() > settings.max_detections {
                best_first(&mut detections);
                detections.truncate(settings.max_detections);
                detections.sort_by_key(|detection| detection.time);
                dropped = true;
            }
            if end < blocks
                && observer.observe(Progress::new("matched filter", end as u64, blocks as u64))
                    == Control::Cancel
            {
                stop = StopReason::Cancelled;
                break;
            }
        }
        best_first(&mut detections);
        let coverage = covered as f64 / (trials * self.channels.len()) as f64;
        let warnings = [
            (coverage < 0.9).then(|| {
                Warning::new(
                    "records_incomplete",
                    format!(
                        "only {:.0} % of the span was searched, over all channels",
                        100.0 * coverage
                    ),
                )
            }),
            dropped.then(|| too_many(settings)),
        ];
        Ok(Solution {
            detections,
            coverage,
            stop,
            warnings: warnings.into_iter().flatten().collect(),
        })
    }

    /// One channel's prepared records for the trial times from `start` over `span`.
    fn records<A: Archive + ?Sized>(
        &self,
        archive: &A,
        channel: &ChannelTemplate,
        start: Time,
        span: Seconds,
    ) -> Result<Vec<Trace>, Error> {
        let from = start + channel.moveout;
        let traces = archive
            .read(&channel.id, from - self.run_in, from + span + channel.length)
            .map_err(|cause| Error::Archive { channel: channel.id.to_string(), cause })?;
        Ok(traces
            .into_iter()
            .map(|trace| self.prepare(trace))
            .collect::<Result<Vec<_>, Error>>()?
            .into_iter()
            .flatten()
            .collect())
    }

    fn search_block<A: Archive + ?Sized>(
        &self,
        archive: &A,
        start: Time,
        sums: &mut [f64],
        separation: Seconds,
        settings: &Settings,
    ) -> Result<Block, Error> {
        let time_of = |trial: usize| start + Seconds::new(trial as f64 / self.rate.as_hz());
        let (trials, mut block) = (sums.len(), Block::default());
        for channel in &self.channels {
            let mut pieces = self.records(archive, channel, start, time_of(trials) - start)?;
            pieces.sort_by_key(Trace::start);
            // Where pieces overlap, the earlier one counts.
            let mut next = 0;
            for piece in pieces {
                let first_trial = -piece.index_of(start + channel.moveout).round() as isize;
                let from = first_trial.clamp(next as isize, trials as isize);
                let record =
                    piece.samples().get((from - first_trial).max(0) as usize..).unwrap_or(&[]);
                let count = channel.correlator.stretches(record).min(trials - from as usize);
                channel.correlator.add_to(&mut sums[from as usize..][..count], record);
                (block.covered, next) = (block.covered + count, from as usize + count);
            }
        }
        let channels = self.channels.len() as f64;
        let typical = median(
            &sums
                .iter()
                .step_by(MAD_STRIDE)
                .map(|sum| sum.abs())
                .filter(|&size| size > 0.0)
                .collect::<Vec<_>>(),
        )
        .unwrap_or(0.0);
        // A correlation is bounded, so the tail of its noise is shorter than a normal one: with ν
        // degrees of freedom, r² = 1 − exp(−z² / ν) is as rare as z deviations.
        let unbounded = settings.mad_multiple * typical / channels;
        let rare = (1.0 - (-unbounded * unbounded).exp()).sqrt().min(MAX_THRESHOLD);
        let threshold = channels * settings.min_correlation.max(rare);
        let mut peaks: Vec<(Time, f64)> = Vec::new();
        // Most stretches hold nothing, which a test without branches finds sooner.
        let is_hit = |(_, sums): &(usize, &[f64])| {
            sums.iter().fold(false, |any, &sum| any | (sum > threshold))
        };
        for (first, sums) in (0..).step_by(STRETCH).zip(sums.chunks(STRETCH)).filter(is_hit) {
            for (trial, sum) in (first..).zip(sums).filter(|(_, sum)| **sum > threshold) {
                keep_apart(&mut peaks, (time_of(trial), sum / channels), separation, |&peak| peak);
            }
        }
        for (time, correlation) in peaks {
            let mut logs = Vec::new();
            for channel in &self.channels {
                let (from, pieces) =
                    (time + channel.moveout, self.records(archive, channel, time, Seconds::ZERO)?);
                let amplitude = pieces.iter().find_map(|piece| {
                    standard_deviation(piece.cut(from, from + channel.length)?.samples())
                });
                logs.extend(
                    amplitude
                        .filter(|&amplitude| amplitude > 0.0)
                        .map(|amplitude| (amplitude / channel.amplitude).log10()),
                );
            }
            block.detections.extend(median(&logs).map(|magnitude_difference| Detection {
                time,
                correlation,
                channels: logs.len(),
                magnitude_difference,
                band_hz: None,
            }));
        }
        Ok(block)
    }
}

/// Adds `next`, which comes later than all in `kept`, unless a better one is too near.
pub(super) fn keep_apart<T>(
    kept: &mut Vec<T>,
    next: T,
    separation: Seconds,
    time_and_score: impl Fn(&T) -> (Time, f64),
) {
    let (time, score) = time_and_score(&next);
    match kept.last_mut().filter(|last| time - time_and_score(last).0 <= separation) {
        Some(last) if score > time_and_score(last).1 => *last = next,
        Some(_) => {}
        None => kept.push(next),
    }
}

pub(super) fn too_many(settings: &Settings) -> Warning {
    let message = format!("only the best {} detections were kept", settings.max_detections);
    Warning::new("too_many_detections", message)
}

pub(super) fn best_first(detections: &mut [Detection]) {
    detections.sort_by(|a, b| b.correlation.total_cmp(&a.correlation));
}
