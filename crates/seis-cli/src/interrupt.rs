//! Ctrl-C. The first cancels the run, which then writes its partial result; the second ends the
//! program at once.

use std::sync::{Mutex, OnceLock};
use std::time::{Duration, Instant};

use crate::terminal;

/// The status that shells give a program which Ctrl-C has ended.
const INTERRUPTED: i32 = 130;
/// Signals this close are one, since `timeout` and the like send theirs twice.
const ECHO: Duration = Duration::from_millis(200);

static FIRST: OnceLock<Instant> = OnceLock::new();
static WRITING: Mutex<()> = Mutex::new(());

pub(crate) fn listen() {
    // Without the handler, Ctrl-C just ends the program as usual.
    drop(ctrlc::set_handler(|| {
        if FIRST.set(Instant::now()).is_ok() {
            terminal::complain(
                "\nInterrupted: stopping. Ctrl-C again quits at once, with no result.",
            );
        } else if FIRST.get().is_some_and(|first| first.elapsed() > ECHO) {
            let _no_files_in_flight = WRITING.lock();
            std::process::exit(INTERRUPTED);
        }
    }));
}

pub(crate) fn has_come() -> bool {
    FIRST.get().is_some()
}

/// Holds a second Ctrl-C back until `write` is done, so that it leaves all the files or none.
pub(crate) fn held_off<T>(write: impl FnOnce() -> T) -> T {
    let _in_flight = WRITING.lock();
    write()
}
