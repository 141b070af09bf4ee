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
