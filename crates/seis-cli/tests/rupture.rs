//! The rupture commands from end to end, on the files of a synthetic twin.

mod support;

use std::fs;
use std::path::Path;

use support::seis;

const RECORDS: &str = "--main first/input/main --egf first/input/egf --events first/input/events.csv --stations first/input/stations.csv --config quick.toml";
const QUICK: &str = "[egf.astf]\nwaves = [\"P\"]\n[kinematic.sampling]\nchains = 2\nrounds = 1\nannealing_steps = 500\nwarm_up_steps = 300\nsteps = 600\ndraws = 100\n";

fn edit(path: &Path, change: impl Fn(Vec<u8>) -> Vec<u8>) {
    fs::write(path, change(fs::read(path).unwrap())).unwrap();
}

fn replace(path: &Path, from: &str, to: &str) {
    edit(path, |bytes| String::from_utf8(bytes).unwrap().replace(from, to).into());
}

#[test]
fn runs_repeat_and_bad_input_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let (here, input) = (folder.path(), folder.path().join("first/input"));
    fs::write(here.join("quick.toml"), QUICK).unwrap();
    let first = seis(here, "demo po-plain --config quick.toml --out first --threads 2 --json")
        .says(0, &["not_converged"])
        .json();
    assert_eq!((&first["format"], &first["truth"]["speed_km_s"]), (&1.into(), &1.7.into()));

    let again = seis(here, "rupture --config first/settings.toml --out again --threads 1 --json")
        .says(0, &[])
        .json();
    assert!(["spectral", "astfs", "rupture", "energy"].iter().all(|&key| !again[key].is_null()));
    for (key, value) in again.as_object().unwrap() {
        assert!(first[key] == *value, "{key}");
    }
    let apart = seis(here, "kinematic --astfs first/astfs.csv --fault 103/46 --mw 5.8 --size 26x12 --method back_projection --out apart --json").says(0, &[]);
    assert!(apart.json()["rupture"]["mean_r2"].as_f64().unwrap() > 0.7);
    let slip = seis(here, "slip first/slip.fsp --out slip --json").says(0, &[]).json();
    assert!((slip["mw"].as_f64().unwrap() - 5.8).abs() < 1e-3);
    assert_eq!(seis(here, "inspect first/input/main --json").says(0, &[]).json()["count"], 36);

    // None of these may touch the earlier result.
    let earlier = fs::read(here.join("again/result.json")).unwrap();
    seis(here, &format!("rupture {RECORDS} --fault 103/120 --out again")).says(1, &["dip", "120"]);
    seis(here, "rupture --main first/input/main/SY.S01..BHZ.sac --egf first/input/egf/SY.S02..BHZ.sac --fault 103/46 --mw 5.8 --out again").says(1, &["no station", "SY.S01..BHZ"]);
    seis(here, "kinematic --astfs first/astfs.csv --mw 5.8 --out again").says(2, &["--fault"]);
    edit(&input.join("main/SY.S03..BHZ.sac"), |bytes| bytes[..2000].into());
    seis(here, "egf --main first/input/main/SY.S03..BHZ.sac --egf first/input/egf --out again")
        .says(1, &["SY.S03..BHZ.sac"]);
    replace(&here.join("first/settings.toml"), "format = 1", "format = 2");
    seis(here, "rupture --config first/settings.toml --out again").says(1, &["format 2", "line 1"]);
    assert_eq!(fs::read(here.join("again/result.json")).unwrap(), earlier);

    // One bad station does not stop the rest.
    edit(&input.join("egf/SY.S04..BHZ.sac"), |bytes| {
        [&bytes[..632], &vec![0xFF; bytes.len() - 632]].concat()
    });
    edit(&input.join("stations.csv"), |bytes| {
        String::from_utf8(bytes)
            .unwrap()
            .lines()
            .map(
                |line| {
                    if line.contains("S05") { "SY,S05,,,0\n".into() } else { format!("{line}\n") }
                },
            )
            .collect::<String>()
            .into()
    });
    replace(&input.join("events.csv"), "\nmain,", "\n<script>&,");
    replace(&input.join("events.csv"), "\negf,", "\n=cmd(),");
    let names = "--main-id <script>& --egf-id =cmd()";
    let spoilt = seis(here, &format!("egf {RECORDS} {names} --threads 1 --out spoilt --json"))
        .says(
            0,
            &[
                "file_damaged",
                "SY.S03..BHZ.sac",
                "NaN",
                "SY.S04..BHZ",
                "missing_coordinates",
                "S05",
            ],
        )
        .json();
    let reason = |station: &str| {
        spoilt["astfs"].as_array().unwrap().iter().find(|astf| astf["station"] == station).unwrap()
            ["reason_kind"]
            .clone()
    };
    assert_eq!(
        [reason("SY.S02"), reason("SY.S04"), reason("SY.S05")],
        [serde_json::Value::Null, "not_finite".into(), "no_arrival_time".into()]
    );

    let read = |name: &str| fs::read_to_string(here.join("spoilt").join(name)).unwrap();
    assert!(
        read("report.html").contains("&lt;script&gt;&amp;")
            && !read("report.html").contains("<script")
    );
    assert!(read("channels.csv").contains(",'=cmd(),") && !read("channels.csv").contains(",=cmd"));
    let again =
        seis(here, "egf --config spoilt/settings.toml --threads 2 --out again --json").json();
    assert!(["spectral", "astfs", "channels"].iter().all(|&key| spoilt[key] == again[key]));

    let swapped = RECORDS.replace(
        "--main first/input/main --egf first/input/egf",
        "--main first/input/egf --egf first/input/main --main-id =cmd() --egf-id <script>& --fault 103/46",
    );
    assert!(
        seis(here, &format!("rupture {swapped} --out swapped --json"))
            .says(1, &["egf_unsuitable"])
            .json()["rupture"]
            .is_null()
    );
}
