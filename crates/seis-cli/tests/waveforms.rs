//! `seis focal --waveforms`, end to end, on synthetic records from a faster crust and a longer source.

mod support;

use std::fs;

use seis_core::{Angle, ChannelId, Mechanism, Trace};
use seis_focal::geometry::kagan_angle;
use seis_io::{SacHeaders, read_waveforms, sac_bytes};
use support::seis;

/// Three stations, whose horizontals are turned to north and east and whose unit is mm/s.
fn folder() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    fs::write(path.join("true.csv"), "top_km,vp,vs\n0,6.08,3.55\n30,8,4.5\n").unwrap();
    fs::write(path.join("model.csv"), "top_km,vp,vs\n0,6,3.5\n30,8,4.5\n").unwrap();
    fs::create_dir(path.join("records")).unwrap();
    for (azimuth, km) in [(20, 90), (140, 120), (255, 100)] {
        let source =
            "--depth-km 11 --mechanism 40/60/110 --mw 4.5 --source triangle:1.5 --interval-s 0.4";
        seis(
            path,
            &format!("synth --model true.csv {source} --azimuth {azimuth} --distance-km {km}"),
        )
        .says(0, &[]);
        let read = read_waveforms(path.join("seis-out")).unwrap().value;
        let (mut station, [radial, transverse, up]) =
            (read.stations[0].clone(), [0, 1, 2].map(|index| &read.traces[index]));
        (station.code, station.channels) = (format!("S{azimuth}"), Vec::new());
        let (sin, cos) = Angle::degrees(azimuth.into()).sin_cos();
        for (name, [r, t, z]) in
            [("BHN", [cos, -sin, 0.0]), ("BHE", [sin, cos, 0.0]), ("BHZ", [0.0, 0.0, 1.0])]
        {
            let samples = (0..up.samples().len()).map(|i| {
                1e3 * (r * radial.samples()[i] + t * transverse.samples()[i] + z * up.samples()[i])
            });
            let trace = Trace::new(
                ChannelId::new("SY", &station.code, "", name),
                up.start(),
                up.rate(),
                samples.collect(),
            )
            .unwrap();
            let headers =
                SacHeaders::default().station(&station).event(read.event.as_ref().unwrap());
            fs::write(
                path.join(format!("records/{}.sac", trace.id())),
                sac_bytes(&trace, headers).unwrap(),
            )
            .unwrap();
        }
    }
    folder
}

/// A seismometer of 10 s, damped to 0.7 of critical, which turns the phase within the fitted band.
const NATURAL_RAD_S: f64 = std::f64::consts::TAU / 10.0;
const DAMPING: f64 = 0.7;
const COUNTS_PER_M_S: f64 = 8e8;

/// What it makes of a velocity in mm/s, by stepping its equation of motion in time.
fn counts(trace: &Trace) -> Vec<f64> {
    const STEPS: u32 = 100;
    let (step_s, samples) = (trace.interval().as_s() / f64::from(STEPS), trace.samples());
    let (mut position, mut speed) = (0.0, 0.0);
    let mut sample = |index: usize| {
        let (before, now) = (samples[index.saturating_sub(1)], samples[index]);
        let mut output = 0.0;
        for step in 1..=STEPS {
            let ground = 1e-3 * (before + (now - before) * f64::from(step) / f64::from(STEPS));
            output = ground - NATURAL_RAD_S * (2.0 * DAMPING * speed + NATURAL_RAD_S * position);
            speed += output * step_s;
            position += speed * step_s;
        }
        COUNTS_PER_M_S * output
    };
    (0..samples.len()).map(&mut sample).collect()
}

fn channel_xml(code: &str, place: &str) -> String {
    let root = |tag: &str, real: f64, imaginary: f64| {
        format!("<{tag}><Real>{real}</Real><Imaginary>{imaginary}</Imaginary></{tag}>")
    };
    let (real, imaginary) =
        (-DAMPING * NATURAL_RAD_S, NATURAL_RAD_S * (1.0 - DAMPING * DAMPING).sqrt());
    let roots = root("Zero", 0.0, 0.0).repeat(2)
        + &root("Pole", real, imaginary)
        + &root("Pole", real, -imaginary);
    let units =
        "<InputUnits><Name>M/S</Name></InputUnits><OutputUnits><Name>COUNTS</Name></OutputUnits>";
    let gain = format!("<Value>{COUNTS_PER_M_S}</Value><Frequency>1</Frequency>");
    format!(
        "<Channel code='{code}' locationCode=''>{place}<Depth>0</Depth><Response>\
         <InstrumentSensitivity>{gain}{units}</InstrumentSensitivity><Stage number='1'><PolesZeros>{units}\
         <PzTransferFunctionType>LAPLACE (RADIANS/SECOND)</PzTransferFunctionType>\
         <NormalizationFactor>1</NormalizationFactor><NormalizationFrequency>1</NormalizationFrequency>\
         {roots}</PolesZeros><StageGain>{gain}</StageGain></Stage></Response></Channel>"
    )
}

#[test]
fn records_in_counts_give_the_same_source_once_their_responses_are_removed() {
    let folder = folder();
    let read = read_waveforms(folder.path().join("records")).unwrap().value;
    let mut xml = String::from(
        "<FDSNStationXML xmlns='http://www.fdsn.org/xml/station/1'><Network code='SY'>",
    );
    for station in &read.stations {
        let (lat, lon) = (station.position.latitude_deg(), station.position.longitude_deg());
        let place = format!(
            "<Latitude>{lat}</Latitude><Longitude>{lon}</Longitude><Elevation>0</Elevation>"
        );
        let channels = ["BHN", "BHE", "BHZ"].map(|code| channel_xml(code, &place)).concat();
        xml += &format!("<Station code='{}'>{place}{channels}</Station>", station.code);
    }
    let mut files =
        vec![("stations.xml".into(), (xml + "</Network></FDSNStationXML>").into_bytes())];
    for trace in &read.traces {
        let recorded = Trace::new(trace.id().clone(), trace.start(), trace.rate(), counts(trace));
        let headers = SacHeaders::default().event(read.event.as_ref().unwrap());
        files.push((
            format!("counts/{}.sac", trace.id()),
            sac_bytes(&recorded.unwrap(), headers).unwrap(),
        ));
    }
    seis_io::write_files(folder.path(), files).unwrap();

    let fit = |records: &str| {
        let arguments =
            format!("focal --waveforms {records} --model model.csv --depth-km 10 --json");
        let ran = seis(folder.path(), &arguments).says(0, &[]);
        assert!(!ran.err.contains("units_assumed"), "{}", ran.err);
        let event = &ran.json()["events"][0];
        let [strike, dip, rake, mw, fit] =
            ["/strike", "/dip", "/rake", "/mw/value", "/variance_reduction"]
                .map(|pointer| event.pointer(pointer).unwrap().as_f64().unwrap());
        let found = Mechanism::from_degrees(strike, dip, rake).unwrap();
        (kagan_angle(found, "40/60/110".parse().unwrap()).as_degrees(), mw, fit)
    };
    let (ground, removed) = (fit("records --units mm/s"), fit("counts --stations stations.xml"));
    // With --units the responses are left in, and the same records must then fit worse.
    let left_in = fit("counts --stations stations.xml --units nm/s");
    let all = format!("{ground:?} {removed:?} {left_in:?}");
    assert!(removed.0 < 10.0 && (removed.1 - ground.1).abs() < 0.03, "{all}");
    assert!(removed.2 > ground.2 - 0.03 && left_in.2 < ground.2 - 0.1, "{all}");
}

#[test]
fn mechanism_depth_and_size_come_back_and_mistakes_are_named() {
    let folder = folder();
    let flags = "focal --waveforms records --model model.csv";
    let first =
        seis(folder.path(), &format!("{flags} --units mm/s --depth-km 5,10,18 --threads 1 --json"))
            .says(0, &[])
            .json();
    let number = |pointer: &str| first["events"][0].pointer(pointer).unwrap().as_f64().unwrap();
    let found =
        Mechanism::from_degrees(number("/strike"), number("/dip"), number("/rake")).unwrap();
    assert!(kagan_angle(found, "40/60/110".parse().unwrap()).as_degrees() < 10.0, "{found}");
    assert!(number("/depth_km/value") == 10.0 && (number("/mw/value") - 4.5).abs() < 0.1);
    assert_eq!(
        seis(folder.path(), "focal --config seis-out/settings.toml --threads 2 --json").json()["events"],
        first["events"]
    );

    let reversed = (0..20).map(|index| {
        let (azimuth, takeoff) = (137 * index % 360, 20 + 3 * index);
        let p = seis_focal::geometry::radiation(
            found,
            Angle::degrees(azimuth.into()),
            Angle::degrees(takeoff.into()),
        )
        .p;
        format!(
            "P{index},{azimuth},{takeoff},{}\n",
            if (p > 0.0) == (index > 0) { "U" } else { "D" }
        )
    });
    fs::write(
        folder.path().join("p.csv"),
        format!("station,azimuth,takeoff,polarity\n{}", reversed.collect::<String>()),
    )
    .unwrap();
    let joint = seis(folder.path(), &format!("{flags} --depth-km 10 --polarities p.csv --json"))
        .says(0, &["units_assumed", "magnitude_mismatch"])
        .json();
    assert_eq!(joint["events"][0]["wrong_polarities"], 0.05);
    seis(folder.path(), &format!("{flags} --units counts")).says(1, &["counts"]);
}

#[test]
fn synthetic_files_state_their_unit_and_origin() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path();
    fs::write(path.join("model.csv"), "top_km,vp,vs\n0,6,3.5\n30,8,4.5\n").unwrap();
    let source =
        "--depth-km 10 --mechanism 40/60/110 --mw 4.5 --interval-s 0.5 --distance-km 111.195";
    seis(
        path,
        &format!("synth --model model.csv {source} --azimuth 30 --displacement --out records"),
    )
    .says(0, &[]);
    let files = fs::read_dir(path.join("records")).unwrap().map(|entry| entry.unwrap().path());
    let bytes =
        fs::read(files.filter(|it| it.extension().is_some_and(|it| it == "sac")).min().unwrap())
            .unwrap();
    let word = |index: usize| bytes[4 * index..][..4].try_into().unwrap();
    // IDEP is IDISP, IZTYPE is IO, and GCARC is one degree.
    assert_eq!([86, 87].map(|index| i32::from_le_bytes(word(index))), [6, 11]);
    assert!((f32::from_le_bytes(word(53)) - 1.0).abs() < 1e-3);

    let fit = |units: &str| {
        let flags =
            format!("focal --waveforms records --model model.csv --depth-km 10 --json {units}");
        let ran = seis(path, &flags).says(0, &[]);
        assert!(!ran.err.contains("units_"), "{}", ran.err);
        ran.json()["events"][0]["mw"].clone()
    };
    assert_eq!(fit(""), fit("--units m"));
}
