//! `firmcap compare`.

use std::path::PathBuf;

use firmcap::{Comparison, Error, ResultFolder};

use super::Exit;
use super::output::Output;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  firmcap compare outputs/base outputs/no-coal
  firmcap compare outputs/base outputs/dear-gas outputs/no-coal --format markdown")]
pub struct Arguments {
    /// The folders of results; the others are measured against the first
    #[arg(value_name = "DIR", num_args = 2.., required = true)]
    folders: Vec<PathBuf>,
    /// The folder for the comparison and its report
    #[arg(long, value_name = "DIR", default_value = "outputs/comparison")]
    out: PathBuf,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let folders =
        arguments.folders.iter().map(ResultFolder::open).collect::<Result<Vec<_>, _>>()?;
    let comparison = Comparison::of(&folders)?;
    comparison.write(&arguments.out)?;
    Ok(arguments.output.finish(comparison.summary(), &arguments.out, true))
}
