use std::sync::atomic::{AtomicBool, Ordering};

use indicatif::{ProgressBar, ProgressStyle};
use seis_core::{Control, Observer, Progress};

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// A progress bar on a terminal's standard error. The first Ctrl-C cancels the run, which then
/// writes its partial result; the second ends the program at once.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    pub(crate) fn new(is_hidden: bool) -> Self {
        // Without the handler, Ctrl-C just ends the program as usual.
        drop(ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(130);
            }
        }));
        let style = ProgressStyle::with_template("{msg:18} {bar:40} {percent:>3} %")
            .unwrap_or_else(|_| ProgressStyle::default_bar());
        Self(if is_hidden {
            ProgressBar::hidden()
        } else {
            ProgressBar::no_length().with_style(style)
        })
    }
}

impl Observer for Bar {
    fn observe(&self, progress: Progress<'_>) -> Control {
        if !self.0.is_hidden() {
            self.0.set_message(progress.stage.to_owned());
            self.0.set_length(progress.total);
            self.0.set_position(progress.done);
        }
        if INTERRUPTED.load(Ordering::Relaxed) { Control::Cancel } else { Control::Continue }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
