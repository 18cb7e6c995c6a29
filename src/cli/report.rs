//! `firmcap report`.

use std::path::PathBuf;

use firmcap::{Error, ResultFolder};

use super::Exit;
use super::output::wrote;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  firmcap report outputs/five-zones
  firmcap report outputs/five-zones --weather-year dry")]
pub struct Arguments {
    /// The folder of results
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The weather year of the pictures that show only one [default: the tightest]
    #[arg(long, value_name = "YEAR")]
    weather_year: Option<String>,
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let paths =
        ResultFolder::open(arguments.folder)?.write_report(arguments.weather_year.as_deref())?;
    Ok(wrote(&paths))
}
