//! `firmcap check`.

use std::path::PathBuf;

use firmcap::{Error, Study};

use super::{Exit, print, warn};

#[derive(clap::Args)]
pub struct Arguments {
    /// The study file
    #[arg(value_name = "STUDY.toml")]
    study: PathBuf,
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let study = Study::load(arguments.study)?;
    warn(study.warnings());
    Ok(print(format_args!("{study}\nThe study has no errors.\n")))
}
