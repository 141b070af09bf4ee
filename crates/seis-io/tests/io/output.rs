use std::fs;

use seis_core::{
    Angle, Astf, Onset, Phase, Pick, Polarity, Seconds, Speed, Takeoff, Time, VelocityModel, Wave,
};
use seis_io::*;

use crate::{assert_names, with_file};

#[test]
fn a_failure_leaves_earlier_output_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().join("out");
    write_files(&out, [("result.json", "old"), ("taken/keep.txt", "old")]).unwrap();
    for bad in ["taken", "result.json/under", "../outside", "result.json"] {
        write_files(&out, [("result.json", "new"), ("figures/map.svg", "new"), (bad, "new")])
            .unwrap_err();
        assert_eq!(fs::read_to_string(out.join("result.json")).unwrap(), "old");
        assert_eq!(
            (out.read_dir().unwrap().count(), folder.path().read_dir().unwrap().count()),
            (2, 1)
        );
    }
    write_files(&out, [("result.json", "new")]).unwrap();
    assert_eq!(fs::read_to_string(out.join("result.json")).unwrap(), "new");
    assert_eq!(fs::read_to_string(out.join("taken/keep.txt")).unwrap(), "old");
}

#[test]
fn tables_read_back_as_they_were_written() {
    let settings = TableSettings::default();
    let events = with_file(crate::tables::EVENTS, |path| read_events(path, &settings)).unwrap();
    assert_eq!(
        with_file(events_csv(&events.value), |path| read_events(path, &settings)).unwrap(),
        events
    );

    let mut pick =
        Pick::new("=cmd", "CR.ZAG", Phase::Pn, Time::from_unix_nanos(1_609_240_794_123_456_789));
    (pick.polarity, pick.onset) = (Some(Polarity::Down), Some(Onset::Emergent));
    (pick.weight, pick.uncertainty) = (0.25, Some(Seconds::new(0.02)));
    let picks = vec![pick, Pick::new("", "PTJ", Phase::from_name("PmP"), Time::UNIX_EPOCH)];
    assert_eq!(
        with_file(picks_csv(&picks), |path| read_picks(path, &settings)).unwrap().value,
        picks
    );

    let crust = VelocityModel::default_crust();
    let smooth =
        VelocityModel::from_gradients(crust.nodes().iter().step_by(2).copied().collect()).unwrap();
    for model in [crust, smooth] {
        let read =
            with_file(velocity_model_csv(&model), |path| read_velocity_model(path, &settings))
                .unwrap();
        assert_eq!((read.value, read.warnings), (model, vec![]));
    }
}

#[test]
fn astfs_read_back_and_one_with_a_hole_is_left_out() {
    let takeoff =
        Takeoff::new(Angle::degrees(12.5), Angle::degrees(90.0), Speed::km_s(3.3)).unwrap();
    let astf = |station, peak| {
        let rates = vec![0.0, 1e17, peak, 1.25e-9, 0.0, 0.0];
        Astf::new(station, Wave::Love, takeoff, Seconds::new(-0.2), Seconds::new(0.004), rates)
            .unwrap()
    };
    let astfs = [astf("ZAG", 2.0), astf("ZAG", 3.0), astf("PTJ", 777.0)];
    let read =
        |text: String| with_file(text, |path| read_astfs(path, &TableSettings::default())).unwrap();
    assert_eq!(read(astfs_csv(&astfs)).value, astfs);
    let holed = read(astfs_csv(&astfs).replace("777", "NaN"));
    assert_eq!(holed.value, astfs[..2]);
    assert_names(&holed.warnings[0], &["line 16", "PTJ", "moment_rate"]);
    assert_names(&holed.warnings[1], &["PTJ", "missing"]);
}
