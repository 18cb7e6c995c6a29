//! The command line, with one file for each subcommand.

mod adequacy;
mod auction;
mod check;
mod example;
mod job;
mod progress;
mod run;

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use firmcap::{Error, Fault};

/// Plans power systems in whole plants, prices them, and clears their capacity markets.
#[derive(Parser)]
#[command(
    version,
    max_term_width = 100,
    after_help = "\
To begin:
  firmcap example five-zones
  firmcap run models/five-zones.toml

Exit status: 0 done, 1 failed, 2 bad usage or input, 3 stopped at a limit with results written."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Plan, price and settle a study, clear its capacity auctions, and write the results
    Run(run::Arguments),
    /// Sample years of weather and outages, and judge a fleet against each zone's reliability standard
    Adequacy(adequacy::Arguments),
    /// Clear and price a book of capacity offers, with no model of the system
    Auction(auction::Arguments),
    /// Read a study, report all its faults, and describe its system
    Check(check::Arguments),
    /// List the example studies, or write one out
    Example(example::Arguments),
}

/// The exit statuses.
#[derive(Clone, Copy)]
enum Exit {
    Done = 0,
    Failed = 1,
    BadInput = 2,
    Stopped = 3,
}

/// Runs the command that the arguments ask for.
pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Run(arguments) => run::run(arguments),
        Command::Adequacy(arguments) => adequacy::run(arguments),
        Command::Auction(arguments) => auction::run(arguments),
        Command::Check(arguments) => check::run(arguments),
        Command::Example(arguments) => example::run(arguments),
    };
    ExitCode::from(outcome.unwrap_or_else(complain) as u8)
}

fn complain(error: Error) -> Exit {
    match &error {
        Error::Input(faults) => {
            faults.iter().for_each(|fault| remark(format_args!("error: {fault}\n")));
            let (count, plural) = (faults.len(), if faults.len() == 1 { "" } else { "s" });
            remark(format_args!("The input has {count} error{plural}. Nothing was written."));
        }
        other => remark(format_args!("error: {other}")),
    }
    if matches!(error, Error::Input(_) | Error::Usage(_)) { Exit::BadInput } else { Exit::Failed }
}

/// Prints the results that were written to `out`.
fn finish(results: impl Display, out: &Path, is_complete: bool) -> Exit {
    match print(format_args!("{results}The results are in {}\n", out.display())) {
        Exit::Done if !is_complete => Exit::Stopped,
        printed => printed,
    }
}

fn warn(warnings: &[Fault]) {
    warnings.iter().for_each(|fault| remark(format_args!("warning: {fault}\n")));
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
fn remark(text: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{text}");
}

/// Writes to standard output. A reader that has seen enough, as `head` has, is no failure.
fn print(text: impl Display) -> Exit {
    let mut out = io::stdout().lock();
    match write!(out, "{text}").and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            remark(format_args!("error: cannot write to standard output: {error}"));
            Exit::Failed
        }
        _ => Exit::Done,
    }
}
