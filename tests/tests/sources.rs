//! Slip models, source functions and instrument responses against their reference values.

use approx::assert_relative_eq;
use seis_core::{ChannelId, Frequency, Motion, Response, Silent};
use seis_signal::ResponseRemoval;
use seis_tests::{data, reference};

#[test]
#[ignore = "needs SEIS_DATA"]
fn srcmod_files_give_their_values_and_survive_being_written() {
    let folder = tempfile::tempdir().unwrap();
    let rows = reference("rupture/srcmod/expected.csv");
    assert_eq!(rows.len(), 12);
    for row in rows {
        let path = data(&format!("rupture/srcmod/{}", row.text("file")));
        let model = seis_io::read_slip_model(&path).unwrap().value;
        let keys = ["Mw", "Mo", "STRK", "DIP", "Nx", "Nz", "Dx", "Dz", "Nsg", "Ntw"];
        let columns = [
            "mw",
            "moment_nm",
            "strike",
            "dip",
            "nx",
            "nz",
            "dx_km",
            "dz_km",
            "segments",
            "time_windows",
        ];
        assert_eq!(
            keys.map(|key| model.stated(key).unwrap()),
            columns.map(|column| row.number(column)),
            "{row:?}"
        );
        let slip: Vec<f64> =
            model.segments.iter().flat_map(|segment| segment.map.slip_m()).copied().collect();
        assert_eq!(
            (slip.len() as f64, model.segments.len() as f64),
            (row.number("rows"), row.number("segments"))
        );
        assert_eq!(model.max_slip().as_m(), row.number("max_slip_m"));
        assert_relative_eq!(
            slip.iter().sum::<f64>() / slip.len() as f64,
            row.number("mean_slip_m"),
            epsilon = 6e-6
        );
        let names = row.text("first_columns").split_whitespace().skip(6);
        assert!(names.zip(&model.segments[0].columns).all(|(name, column)| name == column.0));

        let copy = folder.path().join("copy.fsp");
        std::fs::write(&copy, seis_io::fsp_text(&model)).unwrap();
        let again = seis_io::read_slip_model(&copy).unwrap().value;
        assert_eq!(
            (again.segments.len(), again.rake, &again.name),
            (model.segments.len(), model.rake, &model.name)
        );
        for (before, after) in model.segments.iter().zip(&again.segments) {
            assert_eq!(
                (before.map.slip_m(), &before.columns),
                (after.map.slip_m(), &after.columns)
            );
            assert!(
                before.corner.iter().zip(after.corner).all(|(a, b)| (*a - b).as_m().abs() < 0.01)
            );
        }

        let mut settings = seis_study::slip::Settings::default();
        settings.input.slip = Some(path);
        let found = seis_study::slip::run(&settings, &Silent).unwrap().solution;
        assert_relative_eq!(found.moment_nm, row.number("moment_nm"), max_relative = 1e-9);
        assert!(
            (0.3..60.0).contains(&found.stress_drop_mpa),
            "{} MPa for {row:?}",
            found.stress_drop_mpa
        );
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn cell_coordinates_put_the_hypocentre_where_the_header_does() {
    for name in ["s2004PARKFIcust", "s1994NORTHRwald", "s2005FUKUOKasan", "s1984MORGANbero"] {
        let model =
            seis_io::read_slip_model(data(&format!("rupture/srcmod/{name}.fsp"))).unwrap().value;
        let grid = model.segments[0].map.grid();
        let miss = (
            grid.nucleation().0.as_km() - model.stated("HypX").unwrap(),
            grid.nucleation().1.as_km() - model.stated("HypZ").unwrap(),
        );
        assert!(
            miss.0.abs() <= grid.cell_size().0.as_km()
                && miss.1.abs() <= grid.cell_size().1.as_km(),
            "{name}: {miss:?}"
        );
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn scardec_files_give_their_values() {
    let rows = reference("rupture/scardec/expected.csv");
    assert_eq!(rows.len(), 13);
    for row in rows {
        let read =
            seis_io::read_source_function(data(&format!("rupture/scardec/{}", row.text("file"))))
                .unwrap()
                .value;
        let event = &read.event;
        for (column, value) in [
            ("depth_km", event.depth.unwrap().as_km()),
            ("moment_nm", event.moment.unwrap().as_nm()),
            ("mw", event.magnitude.as_ref().unwrap().value()),
            ("t0_s", read.start.as_s()),
            ("dt_s", read.interval.as_s()),
            ("integral_nm", read.integral_nm()),
            ("peak_nm_per_s", read.peak_nm_s()),
            ("duration_10pct_s", read.duration(0.1).as_s()),
        ] {
            assert_relative_eq!(value, row.number(column), max_relative = 2e-4);
        }
        assert_eq!(read.moment_rate_nm_s.len() as f64, row.number("npts"));
    }
}

fn response(file: &str, id: &str, date: &str) -> Response {
    let id: ChannelId = id.parse().unwrap();
    let epochs = seis_io::read_responses(data(file)).unwrap().value;
    epochs
        .into_iter()
        .find(|epoch| epoch.0 == id && epoch.1.is_active(date.parse().unwrap()))
        .unwrap()
        .1
        .response
        .unwrap()
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn responses_agree_with_obspy() {
    for (file, id, date, values) in [
        (
            "formats/stationxml/IRIS_single_channel_with_response.xml",
            "IU.ANMO.10.BHZ",
            "2012-03-15",
            [(0.02, 3.312838e+10, 0.62538), (12.0, 3.405959e+10, -0.29669)],
        ),
        (
            "formats/stationxml/BP.RMNB.xml",
            "BP.RMNB..DP1",
            "2005-01-01",
            [(0.02, 5.650812e+06, 3.12569), (75.0, 5.661572e+10, -1.82094)],
        ),
        (
            "formats/stationxml/BW_GR_misc.xml",
            "BW.RJOB..EHZ",
            "2009-01-01",
            [(0.02, 2.516773e+09, 0.61846), (60.0, 2.430444e+09, -1.79604)],
        ),
        (
            "formats/stationxml/BW_GR_misc.xml",
            "GR.FUR..BHZ",
            "2009-01-01",
            [(0.02, 9.436815e+08, 0.61846), (6.0, 9.520307e+08, -0.18910)],
        ),
    ] {
        for (hz, gain, phase) in values {
            let found = response(file, id, date).at(Frequency::hz(hz), Motion::Velocity);
            assert!(
                (found.norm() / gain - 1.0).abs() < 1e-3 && (found.arg() - phase).abs() < 1e-3,
                "{id} at {hz} Hz: {:?}",
                found.to_polar()
            );
        }
    }
}

#[test]
#[ignore = "needs SEIS_DATA"]
fn response_removal_agrees_with_obspy() {
    let trace =
        &seis_io::read_waveforms(data("rupture/parkfield_repeaters/21402158/BP.RMNB..DP1.SAC"))
            .unwrap()
            .value
            .traces[0];
    let response = response("formats/stationxml/BP.RMNB.xml", "BP.RMNB..DP1", "2004-09-30");
    // The middle sample of each is the peak.
    for (motion, expected) in [
        (
            Motion::Displacement,
            [
                (9154, -3.36136e-08),
                (9187, -5.00206e-07),
                (9194, -5.10065e-07),
                (9197, -5.07171e-07),
                (9284, 3.93720e-07),
            ],
        ),
        (
            Motion::Velocity,
            [
                (7972, 5.10734e-07),
                (8005, -2.48260e-06),
                (8012, -1.25686e-05),
                (8015, -8.61913e-06),
                (8102, -5.22675e-07),
            ],
        ),
        (
            Motion::Acceleration,
            [
                (8024, 1.25126e-04),
                (8057, -5.49076e-05),
                (8064, -5.37464e-04),
                (8067, -1.63277e-04),
                (8154, -1.39528e-04),
            ],
        ),
    ] {
        let mut removal = ResponseRemoval::to(motion);
        (removal.pass_band, removal.water_level_db) =
            (Some([0.5, 1.0, 80.0, 100.0].map(Frequency::hz)), None);
        let ground = removal.apply(trace, &response).unwrap();
        for (index, value) in expected {
            assert!(
                (ground.samples()[index] - value).abs() < 1e-3 * f64::abs(expected[2].1),
                "{motion:?} at {index}: {}",
                ground.samples()[index]
            );
        }
    }
}
