use indicatif::{ProgressBar, ProgressStyle};
use seis_core::{Control, Observer, Progress};

use crate::interrupt;

/// A progress bar on a terminal's standard error, which cancels the run after Ctrl-C.
pub(crate) struct Bar(ProgressBar);

impl Bar {
    pub(crate) fn new(is_hidden: bool) -> Self {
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
        if interrupt::has_come() { Control::Cancel } else { Control::Continue }
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
