//! The matched filter on synthetic records that are made as they are read.

use std::sync::atomic::{AtomicUsize, Ordering};

use seis_core::*;
use seis_egf::matched_filter::{Archive, Settings, Template};

const RATE: f64 = 20.0;
/// The start of each burst in samples, and its amplitude. The second straddles two blocks.
const BURSTS: [(i64, f64); 3] = [(1000, 1000.0), ((1 << 17) - 30, 3.0), (300_000, 10.0)];

#[derive(Default)]
struct Endless {
    largest_read: AtomicUsize,
}

fn at(sample: i64) -> Time {
    Time::UNIX_EPOCH + Seconds::new(sample as f64 / RATE)
}

impl Archive for Endless {
    fn read(&self, id: &ChannelId, from: Time, to: Time) -> Result<Vec<Trace>, String> {
        let [first, last] = [from, to].map(|time| ((time - at(0)).as_s() * RATE).round() as i64);
        let (seed, moveout) = if id.station == "A" { (1, 0) } else { (2, 55) };
        let sample = |index: i64| {
            let bursts =
                BURSTS.iter().filter(|burst| (0..200).contains(&(index - moveout - burst.0)));
            let is_lost = seed == 2 && (299_000..301_000).contains(&index);
            let signal: f64 = bursts
                .map(|(start, size)| {
                    size * Seed(seed + 10).stream((index - moveout - start) as u64).normal()
                })
                .sum();
            if is_lost { f64::NAN } else { 5e4 + signal + Seed(seed).stream(index as u64).normal() }
        };
        self.largest_read.fetch_max((last - first) as usize, Ordering::Relaxed);
        Ok(vec![
            Trace::new(
                id.clone(),
                at(first),
                Frequency::hz(RATE),
                (first..=last).map(sample).collect(),
            )
            .unwrap(),
        ])
    }
}

#[test]
fn repeats_are_found_across_blocks_and_gaps_without_reading_the_whole_record() {
    let archive = Endless::default();
    let [a, b] = ["SY.A..BHZ", "SY.B..BHZ"]
        .map(|id| archive.read(&id.parse().unwrap(), at(0), at(2000)).unwrap().remove(0));
    let band = Some((Frequency::hz(1.0), Frequency::hz(6.0)));
    let template =
        Template::new(&[(&a, at(1000), at(1199)), (&b, at(1055), at(1254))], band).unwrap();
    let found =
        template.search(&archive, at(0), at(400_000), &Settings::default(), &Silent).unwrap();

    let summary: Vec<_> =
        found.detections.iter().map(|detection| (detection.time, detection.channels)).collect();
    assert_eq!(summary, [(at(BURSTS[0].0), 2), (at(BURSTS[1].0), 2), (at(BURSTS[2].0), 1)]);
    assert!(
        (found.detections[0].correlation - 1.0).abs() < 1e-6
            && (found.detections[2].magnitude_difference + 2.0).abs() < 0.02
    );
    assert!((found.coverage - (1.0 - 2200.0 / 800_000.0)).abs() < 1e-4);
    assert!(archive.largest_read.into_inner() < 140_000);
    assert!(
        Template::new(&[(&a, at(1900), at(2100))], None)
            .unwrap_err()
            .to_string()
            .contains("SY.A..BHZ")
    );
}
