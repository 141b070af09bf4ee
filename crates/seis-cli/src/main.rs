//! The `seis` program: arguments, one library call, a summary.

mod commands;
mod common;
mod delivery;
mod interrupt;
mod progress;
mod terminal;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// From the records of an earthquake to a picture of its source.
#[derive(Parser)]
#[command(
    name = "seis",
    version,
    after_help = "Exit status: 0 a result, 1 unusable input or no supportable result, 2 usage."
)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Write a synthetic study's input files, and run the real command on them
    Demo(commands::demo::Demo),
    /// Show what is read from a file or a folder
    Inspect(commands::inspect::Inspect),
    /// Mw, corner frequency, stress drop and radiated energy of one earthquake, from its S spectra
    Spectra(commands::spectra::Spectra),
    /// Corner frequency, stress drop and source time functions, from a mainshock and a small event
    Egf(commands::rupture::Egf),
    /// Earthquakes in continuous records that look like a given one, cut out for egf
    Detect(commands::detect::Detect),
    /// Slip, rupture speed and rise time, from source time functions
    Kinematic(commands::rupture::Kinematic),
    /// egf, then kinematic
    Rupture(commands::rupture::Rupture),
    /// Stress change, fracture energy and scaling of a slip model
    Slip(commands::slip::Slip),
    /// Hypocentres from picks, with station corrections and ensemble uncertainty
    Locate(commands::locate::Locate),
    /// Focal mechanisms from first motions or waveforms
    Focal(commands::focal::Focal),
    /// Coulomb stress change around a fault
    Coulomb(commands::coulomb::Coulomb),
    /// Completeness, b-values, aftershock decay, forecast and clusters of a catalogue
    Stats(commands::stats::Stats),
    /// Synthetic seismograms in a layered Earth, as SAC files
    Synth(commands::synth::Synth),
    /// Epicentre, magnitude and, where they can tell it, mechanism from macroseismic intensities
    Macro(commands::macroseismic::Macro),
    /// Join the shards of a locate or macro run into its result
    Merge(commands::merge::Merge),
    /// Every solver on the same synthetic problems: accuracy against time
    Compare(commands::compare::Compare),
}

fn main() -> ExitCode {
    let arguments = match Arguments::try_parse() {
        Ok(arguments) => arguments,
        Err(answer) => return terminal::answer(&answer),
    };
    let outcome = match arguments.command {
        Command::Demo(command) => command.run(),
        Command::Inspect(command) => command.run(),
        Command::Spectra(command) => command.run(),
        Command::Egf(command) => command.run(),
        Command::Detect(command) => command.run(),
        Command::Kinematic(command) => command.run(),
        Command::Rupture(command) => command.run(),
        Command::Slip(command) => command.run(),
        Command::Locate(command) => command.run(),
        Command::Focal(command) => command.run(),
        Command::Coulomb(command) => command.run(),
        Command::Stats(command) => command.run(),
        Command::Synth(command) => command.run(),
        Command::Macro(command) => command.run(),
        Command::Merge(command) => command.run(),
        Command::Compare(command) => command.run(),
    };
    outcome.unwrap_or_else(|failure| terminal::fail(&failure))
}
