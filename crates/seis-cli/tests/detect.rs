//! `seis detect` on a synthetic SDS archive: noise, with small repeats of a larger earthquake in it.
//!
//! `cargo test --release -p seis-cli --test detect -- --ignored --nocapture` searches a week.

mod support;

use std::fs;
use std::path::Path;

use seis_core::{ChannelId, Seconds, Seed, Time};
use support::seis;

const RATE_HZ: usize = 40;
const DAY: usize = 86_400 * RATE_HZ;
const CHANNELS: [&str; 6] =
    ["SY.A..BHZ", "SY.A..BHN", "SY.B..BHZ", "SY.B..BHN", "SY.C..BHZ", "SY.C..BHN"];
/// The mainshock's source lasts this many samples, and is this many times a repeat of size one.
const SOURCE_SAMPLES: usize = 8;
const MOMENT_RATIO: f64 = 400.0;
const NOISE_COUNTS: f64 = 30.0;

fn time(sample: usize) -> Time {
    "2020-12-30T00:00:00".parse::<Time>().unwrap() + Seconds::new(sample as f64 / RATE_HZ as f64)
}

/// From the origin on: P and S codas, whose S starts at three times the noise.
fn path_response(channel: usize, path: u64) -> Vec<f64> {
    let (mut random, p) = (Seed(path).stream(channel as u64), (3 + 2 * (channel / 2)) * RATE_HZ);
    let coda = |at: usize, onset: usize| {
        at.checked_sub(onset).map_or(0.0, |late| (-(late as f64) / 100.0).exp())
    };
    (0..30 * RATE_HZ)
        .map(|at| NOISE_COUNTS * (coda(at, p) + 3.0 * coda(at, 7 * p / 4)) * random.normal())
        .collect()
}

/// Records of 4096 bytes with 32-bit integers, by the SEED manual.
fn miniseed(id: &str, first: usize, samples: &[f64]) -> Vec<u8> {
    let (id, mut bytes): (ChannelId, _) = (id.parse().unwrap(), Vec::new());
    for (index, chunk) in samples.chunks(1000).enumerate() {
        let (start, end) = (time(first + 1000 * index).civil(), bytes.len() + 4096);
        bytes.extend(
            format!("000001D {:5}{:2}{:3}{:2}", id.station, id.location, id.channel, id.network)
                .bytes(),
        );
        bytes.extend([start.year(), start.day_of_year()].into_iter().flat_map(i16::to_be_bytes));
        bytes.extend([start.hour(), start.minute(), start.second(), 0].map(|byte| byte as u8));
        let words = [
            10 * start.millisecond(),
            chunk.len() as i16,
            RATE_HZ as i16,
            1,
            0,
            1,
            0,
            0,
            64,
            48,
            1000,
            0,
        ];
        bytes.extend(
            words.into_iter().flat_map(i16::to_be_bytes).chain([3, 1, 12, 0]).chain([0; 8]),
        );
        bytes.extend(chunk.iter().flat_map(|sample| (sample.round() as i32).to_be_bytes()));
        bytes.resize(end, 0);
    }
    bytes
}

/// White noise under a microseism ten times as large, and an offset.
fn noise(first: usize, count: usize, seed: Seed) -> Vec<f64> {
    let mut random = seed.stream(first as u64);
    let swell = |at: usize| 10.0 * (at as f64 / 38.0).sin() * (at as f64 / 900.0).cos();
    (first..first + count).map(|at| 5000.0 + NOISE_COUNTS * (random.normal() + swell(at))).collect()
}

/// The origin and the size of each repeat. One spans midnight, which is also the new year's.
fn planted(samples: usize) -> Vec<(usize, f64)> {
    let mut random = Seed(3).stream(0);
    let spread = (0..samples / 200_000).map(|slot| {
        (200_000 * slot + 20_000 + random.index(100_000), 10f64.powf(random.between(0.0, 1.0)))
    });
    let mut events: Vec<_> = spread
        .chain([(DAY - 300, 2.0), (2 * DAY - 300, 2.0)])
        .filter(|it| it.0 + 2000 < samples)
        .collect();
    events.sort_by_key(|event| event.0);
    events
}

/// Writes the template and the archive. An earthquake elsewhere lies between each two repeats.
fn write(folder: &Path, samples: usize) {
    let (mut template, events) = (Vec::new(), planted(samples));
    for (channel, id) in CHANNELS.into_iter().enumerate() {
        let (ours, elsewhere) = (path_response(channel, 1), path_response(channel, 2));
        let mut mainshock = noise(0, 90 * RATE_HZ, Seed(100 + channel as u64));
        for late in 0..=SOURCE_SAMPLES {
            let half = SOURCE_SAMPLES as f64 / 2.0;
            let rate = MOMENT_RATIO / half * (1.0 - (late as f64 / half - 1.0).abs());
            mainshock[30 * RATE_HZ + late..]
                .iter_mut()
                .zip(&ours)
                .for_each(|(sample, it)| *sample += rate * it);
        }
        template.extend(miniseed(id, 30 * DAY, &mainshock));
        for first in (0..samples).step_by(DAY) {
            let mut record = noise(first, DAY.min(samples - first), Seed(channel as u64));
            for &(origin, size) in &events {
                for (start, waves, size) in
                    [(origin, &ours, size), (origin + 9000, &elsewhere, 30.0)]
                {
                    for (at, value) in (start..).zip(waves) {
                        if let Some(sample) =
                            at.checked_sub(first).and_then(|at| record.get_mut(at))
                        {
                            *sample += size * value;
                        }
                    }
                }
            }
            let (date, codes): (_, ChannelId) = (time(first).civil(), id.parse().unwrap());
            let place = folder.join(format!(
                "sds/{}/SY/{}/{}.D",
                date.year(),
                codes.station,
                codes.channel
            ));
            fs::create_dir_all(&place).unwrap();
            let name = format!("{id}.D.{}.{:03}", date.year(), date.day_of_year());
            fs::write(place.join(name), miniseed(id, first, &record)).unwrap();
        }
    }
    fs::write(folder.join("main.mseed"), template).unwrap();
}

/// Each planted event is found once, at its time and size, and nothing else is.
fn assert_found(result: &serde_json::Value, events: &[(usize, f64)], before_origin_s: f64) {
    let found = result["detections"].as_array().unwrap();
    assert_eq!(found.len(), events.len(), "{found:#?}");
    let mut offsets = Vec::new();
    for (found, &(origin, size)) in found.iter().zip(events) {
        let late_s =
            (found["time"].as_str().unwrap().parse::<Time>().unwrap() - time(origin)).as_s();
        // The template is delayed by half its source's duration.
        assert!((late_s + before_origin_s + 0.1).abs() < 0.03, "{found}: {late_s}");
        offsets
            .push(found["magnitude_difference"].as_f64().unwrap() - (size / MOMENT_RATIO).log10());
    }
    // Part of the band lies above the mainshock's corner, and noise adds to the faint ones.
    assert!(offsets.iter().all(|offset| (0.0..0.4).contains(offset)), "{offsets:?}");
}

#[test]
fn repeats_are_found_and_go_straight_into_egf() {
    let (folder, samples) = (tempfile::tempdir().unwrap(), DAY / 4);
    let (path, events) = (folder.path(), planted(samples));
    write(path, samples);
    let flags = "detect --template main.mseed --records sds";
    let bare = seis(path, &format!("{flags} --threads 1 --json")).says(0, &[]).json();
    assert_found(&bare, &events, 30.0);
    assert_eq!(
        seis(path, "detect --config seis-out/settings.toml --threads 2 --json").json(),
        bare
    );
    assert_eq!(
        fs::read_to_string(path.join("seis-out/detections.csv")).unwrap().lines().count(),
        1 + events.len()
    );
    assert!(seis_study::StoredResult::read(path.join("seis-out")).is_ok());

    let origin = time(30 * DAY + 30 * RATE_HZ);
    fs::write(
        path.join("event.csv"),
        format!("id,time,lat,lon,depth_km,mw\nbig,{origin},45,16,5,4\n"),
    )
    .unwrap();
    fs::write(path.join("stations.csv"), "station,lat,lon\nA,45.15,16\nB,45,16.36\nC,44.64,16\n")
        .unwrap();
    let placed = "--events event.csv --stations stations.csv --out placed --candidates 2 --json";
    let placed = seis(path, &format!("{flags} {placed}")).says(0, &[]).json();
    assert_found(&placed, &events, 0.0);
    assert_eq!(fs::read_dir(path.join("placed/candidates")).unwrap().count(), 2);
    let named =
        placed["detections"].as_array().unwrap().iter().map(|found| found["candidate"].as_str());
    let (name, size) = named.zip(&events).find_map(|(name, event)| Some((name?, event.1))).unwrap();
    let pair =
        format!("egf --main placed/template/20210129T000030 --egf placed/candidates/{name} --json");
    let pair = seis(path, &pair).says(0, &[]).json();
    let ratio = pair["pairs"][0]["moment_ratio"].as_f64().unwrap() * size / MOMENT_RATIO;
    assert!((ratio - 1.0).abs() < 0.2, "{ratio}");
}

#[test]
fn damage_costs_its_own_records_and_mistakes_are_named() {
    let (folder, samples) = (tempfile::tempdir().unwrap(), DAY / 8);
    let (path, events) = (folder.path(), planted(samples));
    write(path, samples);
    let file = path.join("sds/2020/SY/A/BHZ.D/SY.A..BHZ.D.2020.365");
    let mut bytes = fs::read(&file).unwrap();
    bytes[4096..][..100].fill(0xFF);
    bytes[2 * 4096 + 52] = 99;
    bytes.truncate(bytes.len() - 1000);
    fs::write(file, bytes).unwrap();
    fs::write(path.join("sds/README"), "Synthetic records.").unwrap();
    fs::remove_dir_all(path.join("sds/2020/SY/C/BHN.D")).unwrap();
    let flags = "detect --template main.mseed --records sds";
    let told =
        ["file_damaged", "record_skipped", "README", "SY.C..BHN is not in the continuous records"];
    assert_found(&seis(path, &format!("{flags} --json")).says(0, &told).json(), &events, 30.0);

    let later = format!("{flags} --start {} --json", time(events[0].0 + 1000));
    assert_found(&seis(path, &later).says(0, &[]).json(), &events[1..], 30.0);
    seis(path, &format!("{flags} --start 2024-01-01"))
        .says(1, &["hold nothing between the start and the end"]);
    seis(path, &format!("{flags} --band 30/60")).says(1, &["too slowly"]);
    seis(path, &format!("{flags} --exclude all")).says(1, &["no channel of the template"]);
    seis(path, "detect --template main.mseed").says(2, &["--records"]);
    seis(path, "detect --template main.mseed --records nowhere").says(1, &["nowhere"]);
}

/// The result of a search, and the most memory that the program held, in kB.
#[cfg(target_os = "linux")]
fn watched(folder: &Path, flags: &str) -> (serde_json::Value, u64) {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_seis"));
    let arguments = format!("detect --template main.mseed --records sds --quiet {flags}");
    let mut child = command.current_dir(folder).args(arguments.split_whitespace()).spawn().unwrap();
    let mut peak_kb = 0;
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        peak_kb = line.map_or(peak_kb, |line| line.trim_end_matches("kB").trim().parse().unwrap());
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    (
        serde_json::from_slice(&fs::read(folder.join("seis-out/result.json")).unwrap()).unwrap(),
        peak_kb,
    )
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "writes 600 MB"]
fn a_week_takes_the_memory_of_a_day() {
    let (folder, events) = (tempfile::tempdir().unwrap(), planted(7 * DAY));
    write(folder.path(), 7 * DAY);
    let (_, day_kb) = watched(folder.path(), &format!("--end {}", time(DAY)));
    let (week, week_kb) = watched(folder.path(), "");
    println!("{} events; a day takes {day_kb} kB, and a week {week_kb} kB", events.len());
    assert_found(&week, &events, 30.0);
    assert!(day_kb > 0 && week_kb < day_kb + day_kb / 5);
}
