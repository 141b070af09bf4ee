//! Files of intensities, good and bad.

use seis_io::{Error, IntensityPoint, IntensityRules, Loaded, TableSettings, read_intensities};

fn read(text: &str, rules: &str) -> Result<Loaded<Vec<IntensityPoint>>, Error> {
    let rules: IntensityRules = toml::from_str(rules).unwrap();
    crate::with_file(text, |path| read_intensities(path, &TableSettings::default(), &rules))
}

fn says(read: &Loaded<Vec<IntensityPoint>>, words: &[&str]) -> bool {
    read.warnings.iter().any(|warning| words.iter().all(|word| warning.message.contains(word)))
}

#[test]
fn every_row_of_a_table_is_accounted_for() {
    let text = "Place;Lat;Lon;Intensity (EMS-98);Soil\nVič;46,04;14,47;VII-VIII;C1\nBrest;45,99;14,5;6,5 MCS;\n\
                Celje;46,2;15,2;F;\nKranj;46,2;14,3;Q;\nNapa;-122,3;38,2;VI;\nPtuj;46,4;15,8;D;\n";
    let found = read(text, "codes = { D = 6 }").unwrap();
    let rows: Vec<_> =
        found.value.iter().map(|at| (&*at.name, at.intensity, &*at.scale, &*at.class)).collect();
    assert_eq!(
        rows,
        [("Vič", 7.5, "EMS-98", "C1"), ("Brest", 6.5, "MCS", ""), ("Ptuj", 6.0, "EMS-98", "")]
    );
    assert!(says(&found, &["line 4", "F (felt)"]));
    assert!(says(&found, &["line 5", "Kranj", "Q"]));
    assert!(says(&found, &["line 6", "swapped"]));
    assert!(read(text, "codes = { D = 60 }").is_err());
}

#[test]
fn several_earthquakes_need_a_choice() {
    let text = "EVID;Iobs;Lon;Lat\n1.0;5;1;43\n2;6;1;44\n";
    assert!(read(text, "").unwrap_err().to_string().contains("2 earthquakes"));
    assert_eq!(read(text, "event = '1'").unwrap().value[0].intensity, 5.0);
    assert!(read(text, "event = '3'").unwrap_err().to_string().contains("other earthquakes"));
}

#[test]
fn station_lists_keep_only_observations() {
    let xml = "<!DOCTYPE stationlist [\n<!ELEMENT a EMPTY>\n]>\n<stationlist>\n\
               <station code='A' netid='CI' lat='34' lon='-118' intensity='7'><comp/></station>\n\
               <station code='B' netid='DYFI' lat='34' lon='-118' intensity='4.2'/>\n\
               <station code='C' netid='DYFI' lat='-118' lon='34' intensity='5'/></stationlist>";
    let found = read(xml, "").unwrap();
    assert_eq!((found.value.len(), &*found.value[0].record), (1, "line 6"));
    assert!(says(&found, &["line 5", "seismic"]) && says(&found, &["line 7", "swapped"]));

    let json = r#"{"features":[{"properties":{"cdi":3},"geometry":{"coordinates":[[[179,1],[-179,1],[-179,3],[179,3],[179,1]]]}},{"properties":{"cdi":3}}]}"#;
    let found = read(json, "").unwrap();
    assert_eq!(found.value[0].position, seis_core::GeoPoint::new(2.0, 180.0).unwrap());
    assert!(says(&found, &["feature 2", "missing"]));
    for text in [xml, json] {
        assert!((0..text.len() - 1).all(|end| read(&text[..end], "").is_err()));
    }
}
