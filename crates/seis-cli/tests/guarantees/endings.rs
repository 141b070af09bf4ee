//! Cancelled runs, Ctrl-C, closed pipes and full disks. Nothing here waits on a clock.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use seis_core::{Control, Observer, Progress, StopReason};
use seis_study::{Error, Failure, Run, StudySettings};
use seis_study::{coulomb, focal, kinematic, locate, macroseismic, stats, synth};

use crate::stored::assert_opens_whole;
use crate::support::seis;
use crate::{files, fixture, scratch};

fn assert_partial(folder: &Path, summary: &str) {
    let result = assert_opens_whole(&folder.join("result.json"));
    assert!(result.stop == StopReason::Cancelled && summary.contains("PARTIAL RESULT"));
    assert!(result.warnings.iter().any(|warning| warning.code == "cancelled"));
    assert!(fs::read_to_string(folder.join("report.html")).unwrap().contains("PARTIAL RESULT"));
}

/// Cancels at the first report of progress and at three later ones, and counts the partial results.
fn partial_results<S: StudySettings, T>(
    name: &str,
    study: fn(&S, &dyn Observer) -> Result<Run<T>, Failure>,
) -> usize {
    let settings = S::read(fixture(&format!("{name}.toml"))).unwrap().value;
    let reports = AtomicUsize::new(0);
    let cancelled_at = |limit: usize| {
        reports.store(0, Relaxed);
        let observer = |_: Progress<'_>| {
            if reports.fetch_add(1, Relaxed) < limit { Control::Continue } else { Control::Cancel }
        };
        study(&settings, &observer).map(|run| run.output)
    };
    assert_ne!(cancelled_at(usize::MAX).unwrap().stop(), StopReason::Cancelled);
    let total = reports.load(Relaxed);
    let is_partial = |quarters: &usize| match cancelled_at(total * quarters / 4) {
        Ok(output) => {
            let folder = tempfile::tempdir().unwrap();
            output.write(folder.path()).unwrap();
            assert_eq!(output.stop(), StopReason::Cancelled, "{name} at {quarters}/4 of {total}");
            assert_partial(folder.path(), &output.summary());
            true
        }
        Err(failure) => {
            assert!(matches!(*failure.error, Error::Cancelled), "{name}: {failure}");
            false
        }
    };
    (0..4).filter(is_partial).count()
}

#[test]
fn a_cancelled_study_is_marked_partial_or_has_no_result() {
    assert_eq!(partial_results("kinematic", kinematic::run), 4);
    assert_eq!(partial_results("locate", locate::run), 4);
    assert_eq!(partial_results("macro", macroseismic::run), 4);
    assert!(partial_results("stats", stats::run) > 0);
    assert!(partial_results("waveforms", focal::run) > 0);
    assert_eq!(partial_results("coulomb", coulomb::run), 0);
    assert_eq!(partial_results("synth", synth::run), 0);
}

fn command(folder: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_seis"));
    command.current_dir(folder).args(arguments.split_whitespace()).stderr(Stdio::piped());
    command
}

#[cfg(unix)]
fn interrupt(child: &Child) {
    let sent = Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status();
    assert!(sent.unwrap().success());
}

/// The program after one Ctrl-C, still waiting for the rest of its settings on the standard input.
#[cfg(unix)]
fn interrupted(folder: &Path, arguments: &str) -> Child {
    let mut command = command(folder, &format!("{arguments} --config /dev/stdin --out out"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    // More than a pipe holds, so this returns once the program reads, and thus listens.
    let comments = format!("#{}\n", " x".repeat(50)).repeat(3000);
    child.stdin.as_mut().unwrap().write_all(comments.as_bytes()).unwrap();
    interrupt(&child);
    let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("Interrupted")));
    child
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_run_with_its_partial_result_or_with_no_files() {
    let folder = scratch();
    let (out, picks) =
        (folder.path().join("out"), "--picks input/picks.csv --stations input/stations.csv");
    let finish = |arguments: &str, status: i32, words: &str| {
        drop(fs::remove_dir_all(&out));
        let ended = interrupted(folder.path(), arguments).wait_with_output().unwrap();
        let [summary, err] = [ended.stdout, ended.stderr].map(|it| String::from_utf8(it).unwrap());
        assert!(ended.status.code() == Some(status) && err.contains(words), "{arguments}: {err}");
        summary
    };
    for arguments in [
        "kinematic --astfs input/astfs.csv --fault 103/46 --mw 5.8",
        &format!("locate {picks} --model input/model.csv --ensemble"),
        "focal --polarities input/polarities.csv",
        "macro input/intensities.csv",
    ] {
        let summary = finish(arguments, 0, "[cancelled]");
        assert_partial(&out, &summary);
    }
    for arguments in ["coulomb input/slip.fsp", "stats input/sequence.csv", "demo petrinja"] {
        finish(arguments, 1, "cancelled before it had a result");
        assert!(!out.exists(), "{arguments}");
    }
    finish("macro input/intensities.csv --shard 1/1 --quiet", 1, "cannot be merged");
    seis(folder.path(), "merge out").says(1, &["shard 1 of 1 is partial"]);
}

#[cfg(unix)]
#[test]
fn a_second_ctrl_c_quits_with_no_files() {
    let folder = scratch();
    let mut child = interrupted(folder.path(), "macro input/intensities.csv");
    while child.try_wait().unwrap().is_none() {
        interrupt(&child);
    }
    assert!(child.wait().unwrap().code() == Some(130) && !folder.path().join("out").exists());
}

fn assert_fails(command: &mut Command, words: &str) {
    let (mut child, mut err) = (command.spawn().unwrap(), String::new());
    child.stderr.as_mut().unwrap().read_to_string(&mut err).unwrap();
    let is_told = err.contains(words) && !err.contains("panicked");
    assert!(child.wait().unwrap().code() == Some(1) && is_told, "{command:?}: {err}");
}

#[test]
fn a_closed_pipe_or_a_full_device_is_an_error_message() {
    let folder = scratch();
    for arguments in [
        "--help",
        "--version",
        "locate --help",
        "inspect input/picks.csv",
        "inspect input/picks.csv --json",
        "slip input/slip.fsp",
        "slip input/slip.fsp --json",
    ] {
        let mut closed = std::io::pipe().unwrap().1;
        // A child that another test is starting may hold the other end for a moment.
        while closed.write_all(b"x").is_ok() {}
        let full = fs::File::options().write(true).open("/dev/full").map(Stdio::from);
        for sink in [closed.into()].into_iter().chain(full) {
            assert_fails(
                command(folder.path(), arguments).stdout(sink),
                "error: cannot write the standard output",
            );
        }
    }
    assert_opens_whole(&folder.path().join("seis-out/result.json"));
}

#[cfg(unix)]
#[test]
fn a_disk_that_takes_only_some_files_keeps_the_earlier_result() {
    let folder = scratch();
    let out = folder.path().join("seis-out");
    seis(folder.path(), "slip input/slip.fsp").says(0, &[]);
    let earlier = files(&out);
    // A limit on the size of files fails a write halfway, as a full disk does.
    let script = "trap '' XFSZ; ulimit -f 16; exec \"$0\" coulomb --config coulomb.toml";
    let mut limited = Command::new("sh");
    limited.args(["-c", script, env!("CARGO_BIN_EXE_seis")]).current_dir(folder.path());
    assert_fails(limited.stderr(Stdio::piped()), "error: cannot write seis-out/report.html");
    assert!(files(&out) == earlier && fs::read_dir(&out).unwrap().count() == earlier.len());
}
