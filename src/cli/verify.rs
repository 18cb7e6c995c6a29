//! `firmcap verify`.

use std::path::PathBuf;

use firmcap::{Error, ResultFolder};

use super::Exit;
use super::output::Output;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  firmcap verify outputs/five-zones
  firmcap verify received/results --study received/models/europe.toml

Exit status: 0 if every check holds, 1 if one fails, 2 if there is nothing to check.")]
pub struct Arguments {
    /// The folder of results
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The study file, the book of offers or the market [default: where it was, in relation to DIR]
    #[arg(long, value_name = "FILE")]
    study: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let verification = ResultFolder::open(arguments.folder)?.verify(arguments.study.as_deref())?;
    let shown = arguments.output.show(&verification.summary());
    Ok(if verification.holds() { shown } else { Exit::Failed })
}
