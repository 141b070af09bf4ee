//! A small file of each format that is read line by line, and of each that is written.

use seis_core::{
    Angle, Astf, Event, GeoPoint, Length, Magnitude, Mechanism, Phase, Pick, Seconds, Speed,
    Station, Takeoff, VelocityModel, Wave,
};
use seis_io::*;

use crate::bulletins::{PHASE_FILES, STATION_LISTS};
use crate::catalogues::NDK;
use crate::responses::RESP;
use crate::sources::{GEOPHONES, TRIANGLE, thrust};

pub(crate) const COULOMB: &str = "A made thrust\nof one patch\n#reg1= 0 #reg2= 0 #fixed= 1 sym= 1
 PR1= .250 PR2= .250 DEPTH= 7.5\n E1= 0.8E+06 E2= 0.8E+06\nFRIC= .400
S1DR= 19.0 S1DP= 0.0 S1IN= 100.0 S1GD= 0.0\nS2DR= 90.0 S2DP= 89.9 S2IN= 30.0 S2GD= 0.0
S3DR= 109.0 S3DP= 0.0 S3IN= 0.0 S3GD= 0.0

  #   X-start Y-start X-fin Y-fin Kode rt.lat reverse dip angle top bot
xxx xxxxxxxxxx
  1   0.0 -5.0 0.0 5.0 100 0.0 1.5 30.0 2.0 6.0

    Grid Parameters\n  1  ---  Start-x = -50.0\n  2  ---  Start-y = -50.0\n  3  ---  Finish-x = 50.0
  4  ---  Finish-y = 50.0\n  5  ---  x-increment = 2.0\n  6  ---  y-increment = 2.5
     Map info\n  3  --- zero lon = -16.0\n  6  --- zero lat = 45.0\n";

pub(crate) const FOCMEC: &str = "Petrinja\nZAG    12.50  101.00C\nPTJ   200.00   95.50-\n";
pub(crate) const AMPLITUDES: &str =
    "7 2\nZAG  HHZ CR 12.5 101.0 0.1 0.2 -2.0 30.0\nPTJ  HHZ CR 200.0 95.5 0.1 0.2 4.0 8.0\n";
pub(crate) const CORRECTIONS: &str = "ZAG   HHZ XX -1.0000\nPTJ   HHZ XX  0.0000\n";

/// Two events in the southern and eastern hemispheres, in HASH's layout without angles.
pub(crate) fn hash_phases() -> String {
    let origin = "20201229111954.5045S24.00 16E12.00 8.00";
    let event =
        |id| format!("{origin:149}{id:>16}\nZAG  CR  HHZ I U\nPTJ  CR  HHZ E D\n{id:>72}\n");
    event(7) + &event(8)
}

/// Each with its kind and the number of its items.
pub(crate) fn line_formats() -> Vec<(String, FileKind, usize)> {
    let with_angles =
        format!("2012291119545045S2400 16E1200  800\n{:58} 258101{:>13}\n", "ZAG IPU0", 12);
    let scedc = "#YYY/MM/DD HH:mm:SS.ss ET GT MAG  M LAT LON DEPTH Q EVID NPH NGRM\n\
                 2020/12/29 11:19:54.50 qb  l 3.60 l 35.5 -118.25 7.5 A 7 64 485\n";
    let typed = [
        (COULOMB, FileKind::Faults, 1),
        (FOCMEC, FileKind::FirstMotions, 2),
        (&hash_phases(), FileKind::FirstMotions, 4),
        (&with_angles, FileKind::FirstMotions, 1),
        (AMPLITUDES, FileKind::FirstMotions, 2),
        (CORRECTIONS, FileKind::Corrections, 2),
        ("ZAG  19940101 19941231\nPTJ  19950624 0\n", FileKind::Reversals, 2),
        (NDK, FileKind::Events, 1),
        (scedc, FileKind::Events, 1),
        ("-13.1 42.8 2016.5 7 2 2.4 10.5 3 4 17.84\n", FileKind::Events, 1),
        (GEOPHONES, FileKind::Channels, 2),
        (RESP, FileKind::Channels, 1),
        (TRIANGLE, FileKind::SourceFunction, 1),
        (&fsp_text(&thrust()), FileKind::SlipModel, 1),
    ];
    let phases = PHASE_FILES.map(|text| (text, FileKind::Picks, 1));
    let stations = STATION_LISTS.map(|text| (text, FileKind::Stations, 1));
    let all = typed.into_iter().chain(phases).chain(stations);
    all.map(|(text, kind, count)| (text.into(), kind, count)).collect()
}

/// An event with `name` wherever it can hold text.
pub(crate) fn event(name: &str) -> Event {
    let mut event = Event::new(name);
    event.time = "2020-12-29T11:19:54.5Z".parse().ok();
    (event.epicentre, event.depth) = (GeoPoint::new(45.4, 16.2).ok(), Some(Length::km(8.5)));
    event.magnitude = Magnitude::new(6.4, name).ok();
    event
}

/// A pick of that event, likewise.
pub(crate) fn pick(name: &str) -> Pick {
    let mut pick = Pick::new(name, "", Phase::P, "2020-12-29T11:20:03.25Z".parse().unwrap());
    (pick.station, pick.channel) = (name.into(), name.into());
    pick
}

pub(crate) fn located(name: &str) -> LocatedEvent {
    let mut located = LocatedEvent::default();
    (located.event, located.arrivals) = (event(name), vec![pick(name).into()]);
    located
}

pub(crate) fn focal(name: &str) -> FocalEvent {
    let mut focal =
        FocalEvent::new(event(name), Mechanism::from_degrees(130.0, 84.0, 170.0).unwrap());
    (focal.comment, focal.misfit) = (Some(name.into()), Some(f64::NAN));
    focal
}

/// What each writer of text gives, and settings as a run stores them.
pub(crate) fn written() -> Vec<String> {
    let names = ["ZAG", "PTJ", "RIY"];
    let takeoff =
        Takeoff::new(Angle::degrees(12.5), Angle::degrees(95.0), Speed::km_s(3.3)).unwrap();
    let astf = |name| {
        Astf::new(name, Wave::S, takeoff, Seconds::ZERO, Seconds::new(0.25), vec![0.0, 2.5, 1.0])
            .unwrap()
    };
    let place = GeoPoint::new(45.8271, 15.987).unwrap();
    let settings: TableSettings =
        toml::from_str("vp_vs = 1.78\nheader = ['a', 'b']\ncolumns.latitude = 'Širina'").unwrap();
    vec![
        stations_csv(&names.map(|name| Station::new("CR", name, place))),
        events_csv(&names.map(event)),
        picks_csv(&names.map(pick)),
        velocity_model_csv(&VelocityModel::default_crust()),
        astfs_csv(&names.map(astf)),
        hypodd_phases(&names.map(located)).unwrap(),
        fsp_text(&thrust()),
        events_quakeml(&names.map(located)).unwrap(),
        mechanisms_quakeml(&names.map(focal)).unwrap(),
        toml::to_string(&settings).unwrap(),
    ]
}
