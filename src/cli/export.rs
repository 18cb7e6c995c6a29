//! `firmcap export`.

use std::path::{Path, PathBuf};

use firmcap::{Error, Study};

use super::Exit;
use super::output::{warn, wrote};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  firmcap export pypsa models/five-zones.toml
  firmcap export mps models/five-zones.toml --weather-year cold --out cold.mps")]
pub struct Arguments {
    /// pypsa for a CSV folder, or mps for the programme of the plan
    #[arg(value_parser = ["pypsa", "mps"])]
    form: String,
    /// The study file
    #[arg(value_name = "STUDY.toml")]
    study: PathBuf,
    /// The folder or file to write [default: outputs/NAME-pypsa or outputs/NAME.mps]
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
    /// Use this weather year instead of the study's own choice; may be repeated
    #[arg(long, value_name = "YEAR")]
    weather_year: Vec<String>,
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let study = Study::load_weather_years(&arguments.study, &arguments.weather_year)?;
    warn(study.warnings());
    let out = |ending: &str| {
        arguments
            .out
            .clone()
            .unwrap_or_else(|| Path::new("outputs").join(format!("{}{ending}", study.name())))
    };
    Ok(wrote(&match arguments.form.as_str() {
        "pypsa" => study.export_pypsa(out("-pypsa"))?,
        _ => study.export_mps(out(".mps"))?,
    }))
}
