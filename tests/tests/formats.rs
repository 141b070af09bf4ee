//! The readers against the values that ObsPy and pymseed give, and on real studies' files.

use std::collections::BTreeSet;

use approx::assert_relative_eq;
use seis_core::{ChannelId, Phase, Time, Trace};
use seis_io::limits::Limit;
use seis_io::{
    TableSettings, read_channels, read_events, read_picks, read_stations, read_velocity_model,
    read_waveforms,
};
use seis_tests::{Row, data, reference};

fn formats(file: &str) -> std::path::PathBuf {
    data(&format!("formats/{file}"))
}

fn time(row: &Row, column: &str) -> Option<Time> {
    Some(row.text(column)).filter(|text| !text.is_empty()).map(|text| text.parse().unwrap())
}

/// Each file of these folders, with the rows that the reference has for it.
fn files(table: &str, folders: &[&str]) -> Vec<(String, Vec<Row>)> {
    let rows = reference(&format!("formats/{table}"));
    let mut names = BTreeSet::new();
    for folder in folders {
        for entry in formats(folder).read_dir().unwrap() {
            names.insert(format!("{folder}/{}", entry.unwrap().file_name().display()));
        }
    }
    assert!(rows.iter().all(|row| names.contains(row.text("file"))));
    let of = |name: &str| rows.iter().filter(|row| row.text("file") == name).cloned().collect();
    names.iter().map(|name| (name.clone(), of(name))).collect()
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn every_waveform_file_gives_its_expected_values() {
    for (file, rows) in files("expected_waveforms.csv", &["mseed2", "mseed3", "sac"]) {
        let traces = read_waveforms(formats(&file)).unwrap().value.traces;
        // ObsPy leaves records that are out of order apart; pymseed joins them, as we do.
        let is_joined = file.ends_with("mixedorder.mseed2");
        assert_eq!(traces.len(), if is_joined { 1 } else { rows.len() }, "{file}");
        let total: usize = traces.iter().map(|trace| trace.samples().len()).sum();
        assert_eq!(total as f64, rows.iter().map(|row| row.number("npts")).sum::<f64>(), "{file}");
        for row in &rows {
            let start = time(row, "start").unwrap();
            let tolerance_s = if file.starts_with("mseed3") { 0.0 } else { 1e-6 };
            let starts_there = |trace: &Trace| (trace.start() - start).as_s().abs() <= tolerance_s;
            let trace = traces
                .iter()
                .find(|trace| {
                    trace.id().to_string() == row.text("id") && (is_joined || starts_there(trace))
                })
                .unwrap_or_else(|| panic!("{file}: no {} from {start}", row.text("id")));
            assert_eq!(trace.rate().as_hz(), row.number("rate_hz"), "{file}");
            let samples = &trace.samples()[trace.index_of(start).round() as usize..]
                [..row.number("npts") as usize];
            // The reference holds the text form's decimals in single precision.
            let precision = if row.text("encoding") == "ALPHANUMERIC" { 1e-7 } else { 0.0 };
            let ends = samples[..5].iter().chain(&samples[samples.len() - 5..]);
            for (found, expected) in
                ends.zip([row.numbers("first5"), row.numbers("last5")].concat())
            {
                assert!(
                    (found - expected).abs() <= precision * expected.abs(),
                    "{file}: {found} for {expected}"
                );
            }
            let size: f64 = samples.iter().map(|sample| sample.abs()).sum();
            let miss = (samples.iter().sum::<f64>() - row.number("sum")).abs();
            assert!(miss <= precision.max(1e-14) * size, "{file}: the sum is off by {miss}");
        }
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn every_stationxml_file_gives_its_expected_values() {
    for (file, rows) in files("expected_stations.csv", &["stationxml"]) {
        if rows.is_empty() {
            let found = seis_io::inspect(formats(&file), &TableSettings::default()).unwrap();
            assert_eq!((found.kind, found.count), (seis_io::FileKind::Stations, 0), "{file}");
            continue;
        }
        let stations = read_stations(formats(&file), &TableSettings::default()).unwrap().value;
        assert_eq!(
            stations.iter().map(|station| station.channels.len()).sum::<usize>(),
            rows.len(),
            "{file}"
        );
        for row in rows {
            let (id, start): (ChannelId, _) =
                (row.text("id").parse().unwrap(), time(&row, "start"));
            let station =
                stations.iter().find(|station| station.is_named(&id.network, &id.station)).unwrap();
            let channel = station.channel(&id, start.unwrap()).unwrap();
            assert_eq!((channel.start, channel.end), (start, time(&row, "end")), "{id}");
            for (column, found) in [
                ("latitude", channel.position.map(|point| point.latitude_deg())),
                ("longitude", channel.position.map(|point| point.longitude_deg())),
                ("elevation_m", channel.elevation.map(|length| length.as_m())),
                ("depth_m", channel.burial.map(|length| length.as_m())),
                ("azimuth_deg", channel.azimuth.map(|angle| angle.as_degrees())),
                ("dip_deg", channel.dip.map(|angle| angle.as_degrees())),
                ("rate_hz", channel.rate.map(|rate| rate.as_hz())),
                ("sensitivity", channel.sensitivity),
            ] {
                assert_eq!(found, row.optional(column), "{column} of {id}");
            }
            assert_eq!(channel.input_units.as_deref(), Some(row.text("input_units")), "{id}");
        }
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn every_quakeml_file_gives_its_expected_values() {
    let settings = TableSettings::default();
    for (file, rows) in files("expected_events.csv", &["quakeml"]) {
        let events = read_events(formats(&file), &settings).unwrap().value;
        let picks = read_picks(formats(&file), &settings).map_or(Vec::new(), |picks| picks.value);
        // ObsPy drops an event of this file, whose type is not in the standard's list.
        assert_eq!(
            events.len(),
            rows.len() + usize::from(file.ends_with("usgs_event.xml")),
            "{file}"
        );
        for (event, row) in events.iter().zip(rows) {
            assert_eq!((event.id.as_str(), event.time), (row.text("event_id"), time(&row, "time")));
            assert_eq!(
                event.magnitude.as_ref().map_or("", |size| size.scale()),
                row.text("magnitude_type")
            );
            for (column, found) in [
                ("latitude", event.epicentre.map(|point| point.latitude_deg())),
                ("longitude", event.epicentre.map(|point| point.longitude_deg())),
                ("depth_m", event.depth.map(|depth| depth.as_m())),
                ("magnitude", event.magnitude.as_ref().map(|size| size.value())),
                ("strike1", event.plane.map(|plane| plane.strike().as_degrees())),
                ("dip1", event.plane.map(|plane| plane.dip().as_degrees())),
                ("rake1", event.rake.map(|rake| rake.as_degrees())),
                ("picks", Some(picks.iter().filter(|pick| pick.event == event.id).count() as f64)),
            ] {
                assert_eq!(found, row.optional(column), "{column} in {file}");
            }
        }
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn sac_headers_give_station_event_and_picks() {
    let read = read_waveforms(formats("sac/dis.G.SCZ.__.BHE_short")).unwrap().value;
    let (station, event) = (&read.stations[0], read.event.unwrap());
    assert_eq!((station.position.latitude_deg(), station.elevation.as_m()), (36.598, 261.0));
    assert_eq!(station.channels[0].dip.unwrap().as_degrees(), 0.0);
    assert_eq!((event.depth.unwrap().as_km(), event.magnitude.unwrap().value()), (10.0, 6.03));

    let listed = reference("rupture/parkfield_repeaters/picks.csv");
    for event in listed.iter().map(|row| row.text("event")).collect::<BTreeSet<_>>() {
        let picks = read_waveforms(data(&format!("rupture/parkfield_repeaters/{event}")))
            .unwrap()
            .value
            .picks;
        for row in listed.iter().filter(|row| row.text("event") == event) {
            let (phase, time) = (Phase::from_name(row.text("phase")), time(row, "time").unwrap());
            let mut candidates = picks
                .iter()
                .filter(|pick| pick.station == row.text("station") && pick.phase == phase);
            assert!(candidates.any(|pick| (pick.time - time).as_s().abs() < 1e-3), "{row:?}");
        }
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn the_files_of_real_studies_read_whole() {
    let settings = TableSettings::default();
    for folder in ["main", "egf"] {
        let read = read_waveforms(data(&format!("rupture/anza_2013/{folder}"))).unwrap();
        assert_eq!((read.value.traces.len(), read.warnings), (102, vec![]));
    }
    assert!(
        read_waveforms(data("rupture/cahuilla_2018/waveforms")).unwrap().value.traces.len()
            >= 16 * 9
    );
    let inventory =
        read_stations(data("rupture/cahuilla_2018/stations.xml"), &settings).unwrap().value;
    for row in reference("rupture/cahuilla_2018/stations.csv") {
        let station = inventory.iter().find(|station| station.is_named("CI", row.text("station")));
        assert_eq!(station.unwrap().position.latitude_deg(), row.number("latitude"));
    }

    let mut tables = 0;
    for topic in ["rupture", "locate"] {
        for study in data(topic).read_dir().unwrap().map(|entry| entry.unwrap().file_name()) {
            for name in ["events", "catalogue", "stations", "channels", "picks", "model"] {
                let file = format!("{topic}/{}/{name}.csv", study.display());
                let path = data("").join(&file);
                if !path.exists() {
                    continue;
                }
                let rows = reference(&file);
                let read = match name {
                    "stations" => read_stations(path, &settings).unwrap().map(|all| all.len()),
                    "channels" => read_channels(path, &settings).unwrap().map(|all| all.len()),
                    "picks" => read_picks(path, &settings).unwrap().map(|all| {
                        all.iter()
                            .zip(&rows)
                            .filter(|(pick, row)| Some(pick.time) == time(row, "time"))
                            .count()
                    }),
                    "model" => read_velocity_model(path, &settings).unwrap().map(|model| {
                        let last = model.nodes().last().unwrap().material;
                        assert_relative_eq!(last.vp().as_km_s(), rows.last().unwrap().number("vp"));
                        let is_layered = !file.contains("berkovici");
                        if is_layered {
                            model.nodes().len().div_ceil(2)
                        } else {
                            model.nodes().len()
                        }
                    }),
                    _ => read_events(path, &settings)
                        .unwrap()
                        .map(|all| all.iter().flat_map(|e| e.hypocentre()).count()),
                };
                assert_eq!((read.value, read.warnings), (rows.len(), vec![]), "{file}");
                tables += 1;
            }
        }
    }
    assert!(tables >= 23, "only {tables} tables were found");
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn inspection_tells_the_kind_of_real_files() {
    use seis_io::FileKind::*;
    // The counts are those of the data's own descriptions.
    for (file, kind, count) in [
        ("focal/northridge-1994/native/north1.phase", FirstMotions, Some(1084)),
        ("focal/northridge-1994/polarities.csv", FirstMotions, Some(1084)),
        ("focal/northridge-1994/native/north2.phase", FirstMotions, None),
        ("focal/northridge-1994/native/north3.amp", FirstMotions, None),
        ("focal/northridge-1994/native/north3.statcor", Corrections, None),
        ("focal/northridge-1994/native/scsn.reverse", Reversals, None),
        ("focal/northridge-1994/native/vz.socal", VelocityModel, None),
        ("focal/sakhalin-1990/native/focmec_8sta.lst", FirstMotions, Some(8)),
        ("focal/coulomb-examples/inputs/Kobe_variable_slip.inp", Faults, None),
        ("macro/cfti5med_italy/15294.xml", Intensities, None),
        ("macro/shakemap_mediterranean/zagreb_2020.stationlist.json", Intensities, None),
        ("macro/usgs_dyfi_formats/cdi_zip.txt", Intensities, None),
        ("stats/formats/scedc_search.txt", Events, Some(2150)),
    ] {
        let found = seis_io::inspect(data(file), &TableSettings::default()).unwrap();
        assert_eq!(
            (found.kind, found.count),
            (kind, count.unwrap_or(found.count.max(1))),
            "{file}"
        );
    }
}

#[test]
#[ignore = "slow"]
fn a_table_of_too_many_lines_is_refused() {
    let file = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("too_many_lines.csv");
    std::fs::write(&file, format!("mag\n{}", "2\n".repeat(Limit::Lines.value() as usize))).unwrap();
    let outcome = read_events(&file, &TableSettings::default()).map(|read| read.value.len());
    std::fs::remove_file(file).unwrap();
    assert!(
        matches!(outcome, Err(seis_io::Error::TooLarge { limit: Limit::Lines, .. })),
        "{outcome:?}"
    );
}
