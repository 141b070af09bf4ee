use seis_core::{Onset, Phase, Polarity};
use seis_io::limits::Limit;
use seis_io::{Error, TableSettings, read_events, read_picks, read_stations, stations_csv};

use crate::{assert_names, with_file};

pub(crate) const QUAKEML: &str = r#"<?xml version="1.0"?><!-- <made> by the test -->
<q:quakeml xmlns:q="urn:q" xmlns="urn:bed"><eventParameters>
<event publicID="smi:a"><type>quarry_blast</type><preferredOriginID>o2</preferredOriginID>
 <origin publicID="o1"><depth><value>1</value></depth></origin>
 <origin publicID="o2"><depth><value>6500</value></depth>
  <arrival><pickID>p</pickID><phase>Pg</phase><timeWeight>0.5</timeWeight></arrival></origin>
 <focalMechanism><nodalPlanes preferredPlane="2">
  <nodalPlane1><strike><value>40</value></strike><dip><value>89</value></dip></nodalPlane1>
  <nodalPlane2><strike><value>130</value></strike><dip><value>84</value></dip></nodalPlane2>
 </nodalPlanes><momentTensor><scalarMoment><value>5e18</value></scalarMoment></momentTensor></focalMechanism>
 <pick publicID="p"><time><value>2020-12-29T11:20:03Z</value></time><phaseHint>P</phaseHint>
  <waveformID networkCode="CR" stationCode="ZAG"/><polarity>negative</polarity><onset>emergent</onset></pick>
</event>
<event publicID="smi:b"><origin><depth><value>deep</value></depth></origin></event>
</eventParameters></q:quakeml>"#;

pub(crate) const STATIONXML: &str = r#"<FDSNStationXML><Network code="CR"><Station code="ZAG">
<Latitude>45.8</Latitude><Longitude>15.9</Longitude><Elevation>188</Elevation>
<Channel code="HH1" locationCode="00" startDate="2010-01-01T00:00:00"><Latitude>45.8</Latitude>
<Longitude>15.9</Longitude><Depth>3</Depth><Azimuth>12</Azimuth><Dip>0</Dip></Channel>
</Station><Station code="PTJ"><Latitude>45.9</Latitude></Station></Network></FDSNStationXML>"#;

#[test]
fn quakeml_gives_what_is_preferred() {
    let events = with_file(QUAKEML, |path| read_events(path, &TableSettings::default())).unwrap();
    let [event] = &events.value[..] else { panic!("{events:?}") };
    assert_eq!((event.depth.unwrap().as_km(), event.kind.as_deref()), (6.5, Some("quarry blast")));
    assert_eq!(
        (event.plane.unwrap().strike().as_degrees(), event.moment.unwrap().as_nm()),
        (40.0, 5e18)
    );
    assert_names(&events.warnings[0], &["smi:b", "deep"]);
    assert_names(&events.warnings[1], &["second_plane_preferred", "130/84"]);

    let pick =
        &with_file(QUAKEML, |path| read_picks(path, &TableSettings::default())).unwrap().value[0];
    assert_eq!((pick.event.as_str(), &pick.phase, pick.weight), ("smi:a", &Phase::Pg, 0.5));
    assert_eq!((pick.polarity, pick.onset), (Some(Polarity::Down), Some(Onset::Emergent)));
}

#[test]
fn stationxml_survives_a_trip_through_csv() {
    let read =
        with_file(STATIONXML, |path| read_stations(path, &TableSettings::default())).unwrap();
    assert_eq!(read.value[0].sensor_depth().as_m(), -185.0);
    assert_names(&read.warnings[0], &["PTJ", "longitude"]);
    let again =
        with_file(stations_csv(&read.value), |path| read_stations(path, &TableSettings::default()))
            .unwrap();
    assert_eq!(again.value, read.value);
}

#[test]
fn deep_nesting_and_the_wrong_format_are_refused() {
    let events = |text: &str| {
        with_file(text, |path| read_events(path, &TableSettings::default())).unwrap_err()
    };
    assert!(matches!(
        events(&format!("<quakeml>{}", "<a>".repeat(100_000))),
        Error::TooLarge { limit: Limit::Nesting, .. }
    ));
    assert_names(events("<!DOCTYPE html>\n<html><p>Not found</html>"), &["web page"]);
    assert_names(events(STATIONXML), &["StationXML", "no events"]);
}

/// Reading the arrival anew for each pick would take minutes.
#[test]
fn many_picks_may_share_one_large_arrival() {
    let (start, rest) = QUAKEML.split_once(" <pick ").unwrap();
    let (pick, end) = rest.split_once("</pick>").unwrap();
    let start = start.replace("<phase>", &format!("{}<phase>", "<a/>".repeat(100_000)));
    let text = format!("{start}{}{end}", format!("<pick {pick}</pick>").repeat(5000));
    let picks = with_file(text, |path| read_picks(path, &TableSettings::default())).unwrap().value;
    assert_eq!((picks.len(), &picks[4999].phase, picks[4999].weight), (5000, &Phase::Pg, 0.5));
}
