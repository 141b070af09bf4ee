//! `--shard` and `seis merge`.

use std::fs;

use crate::support::seis;
use crate::{Change, assert_same, edit, files, scratch};

const LOCATE: &str = "locate --picks input/picks.csv --stations input/stations.csv --model input/model.csv --ensemble";

#[test]
fn merged_shards_are_the_unsharded_run_byte_for_byte() {
    let folder = scratch();
    let run = |arguments: String| seis(folder.path(), &arguments).says(0, &[]);
    // Each gives a warning that holds a relative path, which the merge does not see.
    edit(&folder.path().join("input/picks.csv"), |text| text + "6,SY,B01,,Pg,soon,1,,,\n");
    edit(&folder.path().join("input/intensities.csv"), |text| text + "Odd,46,14,VIQ\n");
    for (name, study, count) in [
        ("chosen", &*format!("{LOCATE} --sssc"), 3),
        ("given", "locate --config locate.toml", 12),
        ("kf", "macro --config macro.toml", 3),
        ("isotropic", "macro --config macro.toml --variant isotropic", 1),
    ] {
        let whole = run(format!("{study} --seed 3 --out {name}/whole"));
        assert!(whole.err.contains("] input/"), "{}", whole.err);
        for number in 1..=count {
            let threads = 1 + number % 2;
            run(format!(
                "{study} --seed 3 --shard {number}/{count} --threads {threads} --out {name}/shards"
            ));
        }
        assert_eq!(files(&folder.path().join(name).join("shards")).len(), count);
        let merged = run(format!("merge {name}/shards --out {name}/merged"));
        assert_eq!((merged.out.replace("/merged", "/whole"), merged.err), (whole.out, whole.err));
        assert_same(
            &folder.path().join(name).join("whole"),
            &folder.path().join(name).join("merged"),
        );
    }
}

#[test]
fn what_does_not_belong_together_is_refused_by_its_cause() {
    let folder = scratch();
    let (run, path) =
        (|arguments: &str| seis(folder.path(), arguments), |name| folder.path().join(name));
    let shard = |flags: &str| {
        run(&format!("macro --config macro.toml --variant isotropic {flags}")).says(0, &[])
    };
    let refuses = |paths: &str, words: &[&str]| {
        run(&format!("merge {paths} --out merged")).says(1, words);
        assert!(!path("merged").exists());
    };
    shard("--shard 1/2 --out one");
    refuses("one", &["shard 2 of 2 is missing"]);
    refuses("one one", &["both shard 1/2", "repeated"]);
    refuses("input", &["holds no shard"]);
    for (flags, words) in [
        ("--shard 2/3", "numbers of shards: 2 and 3"),
        ("--shard 2/2 --seed 5", "seeds: `macro.seed` is 0 and 5"),
        ("--shard 2/2 --mw 6", "settings: `macro.mw` is unset and 6.0"),
    ] {
        shard(&format!("{flags} --out other"));
        refuses("one other", &[words, "one/shard-1-of-2.json"]);
        fs::remove_dir_all(path("other")).unwrap();
    }
    run(&format!("{LOCATE} --shard 2/2 --out located")).says(0, &[]);
    refuses("one located", &["different commands: macro and locate"]);

    let changes: [(Change, &str); 3] = [
        (|text| text[..text.len() / 2].into(), "damaged"),
        (|text| text.replacen("\"mach_along\":0.5", "\"mach_along\":0.6", 1), "checksum"),
        (|text| text.replace("\"format\":1", "\"format\":2"), "format 2 is newer"),
    ];
    shard("--shard 2/2 --out two");
    for (change, words) in changes {
        fs::copy(path("two/shard-2-of-2.json"), path("spoilt.json")).unwrap();
        edit(&path("spoilt.json"), change);
        refuses("one spoilt.json", &[words, "spoilt.json"]);
    }

    let original = fs::read(path("input/intensities.csv")).unwrap();
    edit(&path("input/intensities.csv"), |text| text.replacen("VII", "VIII", 1));
    refuses("one two", &["intensities.csv has changed"]);
    shard("--shard 2/2 --out other");
    refuses("one other", &["content of intensities.csv differs"]);
    fs::write(path("two/intensities.csv"), original).unwrap();
    run("merge two one --out merged").says(0, &[]);
    run("merge merged/result.json").says(1, &["no shard"]);

    for wrong in ["0/2", "3/2", "2", "1/20000"] {
        run(&format!("macro --config macro.toml --shard {wrong}")).says(2, &["--shard"]);
    }
    run(&LOCATE.replace("--ensemble", "--shard 1/2")).says(2, &["give --ensemble"]);
}
