//! `firmcap explain`.

use std::path::PathBuf;

use firmcap::{Error, ResultFolder};

use super::Exit;
use super::output::Output;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  firmcap explain outputs/five-zones 'East lignite'
  firmcap explain outputs/five-zones 'Centre new turbine' --weather-year cold")]
pub struct Arguments {
    /// The folder of results
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The name of a plant, candidate, store, link, zone or offer
    participant: String,
    /// The weather year to give the reasons of [default: the one in which it gives up the most]
    #[arg(long, value_name = "YEAR")]
    weather_year: Option<String>,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let folder = ResultFolder::open(arguments.folder)?;
    Ok(arguments
        .output
        .show(&folder.explain(&arguments.participant, arguments.weather_year.as_deref())?))
}
