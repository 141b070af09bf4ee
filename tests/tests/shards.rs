//! The synthetic twins at full size, in shards.

use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use seis_core::{Control, Progress, Silent};
use seis_study::demo::{self, Twin};
use seis_study::{Options, Output, Shard, StudySettings, locate, macroseismic, merge};

/// Runs `twin`, and gives the settings that it wrote.
fn settings<S: StudySettings>(twin: Twin, folder: &Path) -> S {
    demo::run(twin, folder, &Options::default(), &Silent).unwrap().write(folder).unwrap();
    S::read(folder.join("settings.toml")).unwrap().value
}

fn assert_merges_into(whole: &Output, folder: &Path, shard: impl Fn(Shard) -> Output) {
    (1..=3).for_each(|number| shard(Shard::new(number, 3).unwrap()).write(folder).unwrap());
    let mut settings = merge::Settings::default();
    settings.shards = vec![folder.into()];
    assert!(merge::run(&settings, &Silent).unwrap().output.files() == whole.files());
}

#[test]
#[ignore = "slow"]
fn an_ensemble_with_a_chosen_radius_merges_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let settings: locate::Settings = settings(Twin::Berkovici, folder.path());
    let whole = locate::run(&settings, &Silent).unwrap();
    assert!(whole.solution.located.radius_km.is_some() && whole.solution.stats.is_some());
    assert_merges_into(&whole.output, folder.path(), |shard| {
        let corrections = AtomicUsize::new(0);
        let observer = |progress: Progress<'_>| {
            corrections.fetch_add(usize::from(progress.stage == "correcting"), Relaxed);
            Control::Continue
        };
        let output = locate::run_shard(&settings, shard, &observer).unwrap();
        // Only the first goes past the choice of the radius.
        assert_eq!(corrections.into_inner() > 0, shard.number() == 1);
        output
    });
}

#[test]
#[ignore = "slow"]
fn a_resolved_mechanism_merges_exactly() {
    let folder = tempfile::tempdir().unwrap();
    let settings: macroseismic::Settings = settings(Twin::Ljubljana, folder.path());
    let whole = macroseismic::run(&settings, &Silent).unwrap();
    assert!(whole.solution.analysis.mechanism.is_some_and(|mechanism| mechanism.resolved));
    assert_merges_into(&whole.output, folder.path(), |shard| {
        macroseismic::run_shard(&settings, shard, &Silent).unwrap()
    });
}
