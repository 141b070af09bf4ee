use seis_core::{
    Angle, Channel, Event, Frequency, GeoPoint, Length, Magnitude, Onset, Phase, Pick, Polarity,
    Seconds, Station, Time, Trace,
};
use seis_io::{SacHeaders, TableSettings, inspect, read_waveforms, sac_bytes, write_files};

use crate::{assert_names, codes, with_file};

/// The samples of `steim_record`.
const SAMPLES: [f64; 7] = [100.0, 101.0, 99.0, 102.0, 402.0, -98.0, -97.0];

/// 128 bytes laid out from the SEED manual: seven samples at 1 Hz in Steim 2.
pub(crate) fn steim_record(second: u8) -> Vec<u8> {
    let mut record = b"000001D ZAG    HHZCR".to_vec();
    record.extend([0x07, 0xE4, 0x01, 0x6C, 11, 19, second, 0, 0, 0]);
    record.extend([0, 7, 0, 1, 0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 64, 0, 48]);
    record.extend([0x03, 0xE8, 0, 0, 11, 1, 7, 0]);
    record.resize(64, 0);
    let three_of_ten_bits = 3 << 30 | 300 << 20 | (1024 - 500) << 10 | 1;
    for word in [1 << 24 | 2 << 22, 100, -97i32 as u32, 0x0001_FE03, three_of_ten_bits] {
        record.extend(word.to_be_bytes());
    }
    record.resize(128, 0);
    record
}

/// Three 16-bit samples at a period of 10 s, laid out from the FDSN specification.
pub(crate) fn version_3_record() -> Vec<u8> {
    let id = b"FDSN:CR_ZAG__V_H_Z";
    let mut record = vec![b'M', b'S', 3, 0, 7, 0, 0, 0, 0xE4, 0x07, 0x6C, 0x01, 11, 19, 54, 1];
    record.extend((-10f64).to_le_bytes());
    record.extend([3, 0, 0, 0, 0, 0, 0, 0, 1, id.len() as u8, 0, 0, 6, 0, 0, 0]);
    record.extend(id);
    record.extend([1, 0, 0xFF, 0xFF, 0, 1]);
    let crc = record.iter().fold(!0u32, |crc, &byte| {
        (0..8).fold(crc ^ u32::from(byte), |crc, _| {
            if crc & 1 == 1 { crc >> 1 ^ 0x82F6_3B78 } else { crc >> 1 }
        })
    });
    record[28..32].copy_from_slice(&(!crc).to_le_bytes());
    record
}

fn start() -> Time {
    "2020-12-29T11:19:54.123456Z".parse().unwrap()
}

fn trace(samples: Vec<f64>) -> Trace {
    Trace::new("CR.ZAG.00.HHN".parse().unwrap(), start(), Frequency::hz(30.0), samples).unwrap()
}

pub(crate) fn sac(samples: Vec<f64>) -> Vec<u8> {
    sac_bytes(&trace(samples), SacHeaders::default()).unwrap()
}

#[test]
fn records_of_both_versions_decode() {
    let read =
        with_file([steim_record(0), version_3_record()].concat(), |path| read_waveforms(path))
            .unwrap();
    let [old, new] = &read.value.traces[..] else { panic!("{read:?}") };
    assert_eq!((old.id().to_string().as_str(), old.samples()), ("CR.ZAG..HHZ", &SAMPLES[..]));
    assert_eq!(old.start().to_string(), "2020-12-29T11:19:00.000000Z");
    assert_eq!((new.rate().as_hz(), new.samples()), (0.1, &[1.0, -1.0, 256.0][..]));
    assert_eq!(new.start().to_string(), "2020-12-29T11:19:54.000000007Z");
}

#[test]
fn the_words_of_the_early_networks_decode() {
    // A gain code above a mantissa, worked out by hand for each encoding.
    for (encoding, words, expected) in [
        (13, [0x0800, 0x3FFF], [0.0, 2047.0 / 8.0]),
        (14, [0x0000, 0xF801], [-2048.0, 1.0 / 32768.0]),
        (16, [0x1FFF, 0xE000], [0.0, 128.0]),
        (30, [0xAFFF, 0x0002], [-1.0, 2048.0]),
        (32, [0xFFFE, 0x0100], [-2.0, 256.0]),
    ] {
        let mut record = steim_record(0);
        (record[31], record[52]) = (2, encoding);
        record[64..68].copy_from_slice(&words.map(u16::to_be_bytes).concat());
        let read = with_file(record, |path| read_waveforms(path)).unwrap();
        assert_eq!(read.value.traces[0].samples(), expected, "{encoding}");
    }
}

#[test]
fn a_folder_is_joined_and_its_bad_files_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let files = [
        ("a", steim_record(7)),
        ("b", steim_record(0)),
        ("c_copy", steim_record(7)),
        ("d_later", steim_record(30)),
        ("e_cut", steim_record(40)[..100].to_vec()),
        ("notes.txt", b"field notes".to_vec()),
    ];
    write_files(folder.path(), files).unwrap();
    let read = read_waveforms(folder.path()).unwrap();
    assert_eq!(read.value.traces[0].samples(), [SAMPLES, SAMPLES].concat());
    assert_eq!(read.value.traces[1].samples(), SAMPLES);
    assert_eq!(codes(&read.warnings), ["file_damaged", "file_skipped", "duplicate_samples", "gap"]);
    assert_names(&read.warnings[0], &["e_cut", "truncated"]);
}

#[test]
fn a_flipped_bit_is_caught() {
    for (mut record, at, cause) in
        [(steim_record(0), 78, "Steim"), (version_3_record(), 60, "checksum")]
    {
        record[at] ^= 1;
        assert_names(
            with_file(record, |path| read_waveforms(path)).unwrap_err(),
            &["sample", "corrupt", cause],
        );
    }
}

#[test]
fn a_count_beyond_the_file_is_refused() {
    let mut bytes = sac(vec![1.0; 4]);
    bytes[316..320].copy_from_slice(&i32::MAX.to_le_bytes());
    assert_names(
        with_file(bytes, |path| read_waveforms(path)).unwrap_err(),
        &["2147483647", "holds 4"],
    );
}

#[test]
fn sac_keeps_station_event_and_picks() {
    let mut station = Station::new("CR", "ZAG", GeoPoint::new(45.8271, 15.987).unwrap());
    let mut channel = Channel::new("00", "HHN");
    (channel.azimuth, channel.dip) = (Some(Angle::degrees(12.5)), Some(Angle::ZERO));
    (station.elevation, station.channels) = (Length::m(188.0), vec![channel]);
    let mut event = Event::new("petrinja");
    (event.epicentre, event.depth) = (GeoPoint::new(45.401, 16.2).ok(), Some(Length::km(6.5)));
    event.magnitude = Magnitude::new(6.4, "Mw").ok();
    let mut pick = Pick::new("petrinja", "CR.ZAG", Phase::P, start() + Seconds::new(8.25));
    (pick.polarity, pick.onset, pick.weight) = (Some(Polarity::Down), Some(Onset::Impulsive), 0.5);
    let picks = [pick.clone(), Pick::new("petrinja", "PTJ", Phase::S, start())];

    let trace = trace(vec![1.5, -2.0, 3.25]);
    let bytes =
        sac_bytes(&trace, SacHeaders::default().station(&station).event(&event).picks(&picks))
            .unwrap();
    let mut swapped = bytes.clone();
    swapped
        .chunks_mut(4)
        .enumerate()
        .filter(|(word, _)| !(110..158).contains(word))
        .for_each(|(_, word)| word.reverse());
    for bytes in [bytes, swapped] {
        let read = with_file(bytes, |path| read_waveforms(path)).unwrap().value;
        assert_eq!(
            (&read.traces[0], &read.stations[0], read.event.as_ref()),
            (&trace, &station, Some(&event))
        );
        let [found] = &read.picks[..] else { panic!("{:?}", read.picks) };
        assert!((found.time - pick.time).as_s().abs() < 1e-6);
        assert_eq!(
            (&found.phase, found.polarity, found.onset, found.weight),
            (&pick.phase, pick.polarity, pick.onset, 0.5)
        );
    }
}

#[test]
fn inspection_names_nan_samples() {
    let found =
        with_file(sac(vec![1.0, f64::NAN, 2.0]), |path| inspect(path, &TableSettings::default()))
            .unwrap();
    assert_names(&found.warnings[0], &["nan_samples", "CR.ZAG.00.HHN", "1 NaN"]);
    assert_names(&found, &["1 trace\n", "rate_hz"]);
    let json = serde_json::to_value(&found).unwrap();
    assert_eq!((json["kind"].as_str(), json["count"].as_u64()), (Some("waveforms"), Some(1)));
    let item = serde_json::json!({"id": "CR.ZAG.00.HHN", "start": start(), "rate_hz": 30.0, "npts": 3, "sum": 3.0});
    assert_eq!(json["items"][0], item);
}
