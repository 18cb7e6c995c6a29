//! `firmcap export`.

use std::path::PathBuf;

use firmcap::Error;

use super::Exit;
use super::job::Selection;
use super::output::wrote;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  firmcap export pypsa models/five-zones.toml
  firmcap export mps models/five-zones.toml --weather-year cold --out cold.mps")]
pub struct Arguments {
    /// pypsa for a CSV folder, or mps for the programme of the plan
    #[arg(value_parser = ["pypsa", "mps"])]
    form: String,
    #[command(flatten)]
    selection: Selection,
    /// The folder or file to write [default: outputs/NAME-pypsa or outputs/NAME.mps]
    #[arg(long, value_name = "PATH")]
    out: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let study = arguments.selection.load()?;
    let out = |ending| {
        arguments.out.clone().unwrap_or_else(|| arguments.selection.usual_place(&study, ending))
    };
    Ok(wrote(&match arguments.form.as_str() {
        "pypsa" => study.export_pypsa(out("-pypsa"))?,
        _ => study.export_mps(out(".mps"))?,
    }))
}
