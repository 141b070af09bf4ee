//! Printing that reports a closed pipe or a full disk, where `println!` would panic.

use std::io::{self, Write};
use std::process::ExitCode;

use seis_core::Warning;
use seis_study::{Error, Failure};

const SHOWN_WARNINGS: usize = 20;
const USAGE: u8 = 2;

pub(crate) fn print(text: &str) -> Result<(), Error> {
    let mut out = io::stdout().lock();
    writeln!(out, "{}", text.trim_end()).and_then(|()| out.flush()).map_err(unprinted)
}

fn unprinted(cause: io::Error) -> Error {
    seis_io::Error::Write { path: "the standard output".into(), cause }.into()
}

/// Shows the help, the version or a mistake of usage. Left to itself, clap ignores a failure to.
pub(crate) fn answer(answer: &clap::Error) -> ExitCode {
    match answer.print().and_then(|()| io::stdout().flush()) {
        _ if answer.use_stderr() => ExitCode::from(USAGE),
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => fail(&unprinted(cause).into()),
    }
}

/// If the standard error is closed too, there is nowhere left to say so.
pub(crate) fn complain(text: &str) {
    drop(writeln!(io::stderr(), "{text}"));
}

/// Past a screenful, only the first of each code is shown.
pub(crate) fn warn(warnings: &[Warning]) {
    let is_new =
        |index: usize| warnings[..index].iter().all(|earlier| earlier.code != warnings[index].code);
    let shown: Vec<&Warning> = (0..warnings.len())
        .filter(|&index| index < SHOWN_WARNINGS || is_new(index))
        .map(|index| &warnings[index])
        .collect();
    shown.iter().for_each(|warning| complain(&format!("warning: {warning}")));
    if shown.len() < warnings.len() {
        complain(&format!("warning: and {} more with these codes", warnings.len() - shown.len()));
    }
}

pub(crate) fn fail(failure: &Failure) -> ExitCode {
    warn(&failure.warnings);
    complain(&format!("error: {failure}"));
    if matches!(*failure.error, Error::Missing { .. }) {
        ExitCode::from(USAGE)
    } else {
        ExitCode::FAILURE
    }
}
