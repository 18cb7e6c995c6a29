//! `firmcap check`.

use std::path::PathBuf;

use firmcap::{Error, Options, Study};

use super::Exit;
use super::output::{Output, warn};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  firmcap check models/five-zones.toml")]
pub struct Arguments {
    /// The study file
    #[arg(value_name = "STUDY.toml")]
    study: PathBuf,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let study = Study::load(arguments.study)?;
    warn(study.warnings());
    warn(&study.doubts());
    let mut document = study.summary();
    let memory = super::memory::gigabytes(study.memory_estimate(&Options::default()));
    document.remark(format!("A run will need about {memory} of memory."));
    document.remark("The study has no errors.");
    Ok(arguments.output.show(&document))
}
