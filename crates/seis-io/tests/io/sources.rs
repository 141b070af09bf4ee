//! Slip models, source functions and pole-zero files that are typed here.

use approx::assert_relative_eq;
use seis_core::*;
use seis_io::{
    SlipModel, fsp_text, read_responses, read_slip_model, read_source_function, read_stress_source,
};

use crate::codes;
use crate::samples::COULOMB;

pub(crate) const GEOPHONES: &str = "* NETWORK   (KNETWK): XX\n* STATION    (KSTNM): ONE\n* CHANNEL   (KCMPNM): EHZ\n* START : 2001-01-01T00:00:00\n\
    ZEROS 3\nPOLES 2\n -4.44288 4.44288\n -4.44288 -4.44288\nCONSTANT 1e8\n\n* STATION : TWO\n* CHANNEL : HNZ\n* INPUT UNIT : NM\nZEROS 2\nPOLES 0\nCONSTANT 2\n";
pub(crate) const TRIANGLE: &str = "2020 12 29 11 19 54.0 45.4 16.2\n 8.0 2.0E+18 6.13 130 84 170 221 80 6\n0.0 0\n1.0 1e18\n2.0 1e18\n3.0 0\n";

fn saved<T>(text: impl AsRef<[u8]>, read: impl Fn(std::path::PathBuf) -> T) -> T {
    crate::with_file(text, |path| read(path.into()))
}

pub(crate) fn thrust() -> SlipModel {
    let grid =
        FaultGrid::new("0/30".parse().unwrap(), Length::km(6.0), Length::km(4.0), 3, 2).unwrap();
    let map = SlipMap::new(grid, Stress::gpa(30.0), vec![0.0, 1.0, 2.0, 0.5, 0.25, 0.0]).unwrap();
    let hypocentre =
        Hypocentre::new(GeoPoint::new(-20.0, 179.99).unwrap(), Length::km(9.0)).unwrap();
    SlipModel::new("a thrust", hypocentre, map, Some(Angle::degrees(90.0)))
        .with_column("TRUP", &[1.0; 6])
        .unwrap()
}

#[test]
fn a_slip_model_keeps_its_place_and_moment() {
    let read = saved(fsp_text(&thrust()).replace('\n', "\r\n"), read_slip_model).unwrap().value;
    let segment = &read.segments[0];
    // The fault dips east, so its top lies to the west of the hypocentre.
    assert_relative_eq!(
        segment.corner.map(Length::as_km).as_slice(),
        [-3f64.sqrt(), -3.0, 8.0].as_slice(),
        epsilon = 1e-5
    );
    assert_relative_eq!(segment.map.grid().nucleation().1.as_km(), 2.0, epsilon = 1e-5);
    assert_relative_eq!(segment.map.rigidity().as_gpa(), 30.0, max_relative = 1e-6);
    assert_eq!(
        (segment.map.slip_m(), segment.column("trup")),
        (thrust().segments[0].map.slip_m(), Some(&[1.0; 6][..]))
    );
}

#[test]
fn a_cut_slip_model_is_refused() {
    let text = fsp_text(&thrust());
    let half: Vec<&str> = text.lines().take(text.lines().count() - 3).collect();
    assert!(saved(half.join("\n"), read_slip_model).unwrap_err().to_string().contains("cut"));
}

#[test]
fn a_geophone_is_3_db_down_at_its_own_frequency() {
    let epochs = saved(GEOPHONES, read_responses).unwrap().value;
    assert_eq!(
        epochs.iter().map(|epoch| epoch.0.to_string()).collect::<Vec<_>>(),
        ["XX.ONE..EHZ", ".TWO..HNZ"]
    );
    let at = |index: usize, hz, motion| {
        epochs[index].1.response.as_ref().unwrap().at(Frequency::hz(hz), motion)
    };
    assert_relative_eq!(at(0, 1.0, Motion::Velocity).im, 1e8 / 2f64.sqrt(), max_relative = 1e-5);
    assert_relative_eq!(at(1, 7.0, Motion::Acceleration).re, 2e9, max_relative = 1e-12);
}

#[test]
fn a_source_function_integrates_to_its_moment() {
    let read = saved(TRIANGLE, read_source_function).unwrap().value;
    assert_eq!((read.integral_nm(), read.duration(0.1).as_s()), (2e18, 1.0));
    assert!(
        saved(TRIANGLE.replace("2.0 1e18", "2.5 1e18"), read_source_function)
            .unwrap_err()
            .to_string()
            .contains("2.5 s")
    );
}

#[test]
fn what_may_have_been_lost_is_named() {
    let cut = saved(TRIANGLE.replace("3.0 0\n", ""), read_source_function).unwrap();
    assert_eq!(codes(&cut.warnings), ["moment_mismatch"]);
    let lacking = saved(GEOPHONES.replace(" -4.44288 4.44288\n", ""), read_responses).unwrap();
    assert_eq!(codes(&lacking.warnings), ["poles_assumed"]);
    // A damaged first line is no title: the response would lack its zeros.
    saved("ZEROS three\nPOLES 0\n* STATION : ZAG\nCONSTANT 1\n", read_responses).unwrap_err();
    let text = fsp_text(&thrust());
    assert_eq!(
        codes(&saved(&text[..text.len() - 3], read_slip_model).unwrap().warnings),
        ["may_be_cut"]
    );
    for (whole, damaged) in [("S2IN= 30.0", "S2IN= ?"), ("zero lat = 45.0", "zero lat = 145.0")] {
        let read = saved(COULOMB.replace(whole, damaged), read_stress_source).unwrap();
        assert_eq!(codes(&read.warnings), ["bad_block"]);
    }
}
