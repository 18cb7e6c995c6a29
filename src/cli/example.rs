//! `firmcap example`.

use std::path::PathBuf;

use firmcap::{Error, Example};

use super::Exit;
use super::output::{print, wrote_a_case};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  firmcap example
  firmcap example five-zones --out my-study --workbook")]
pub struct Arguments {
    /// The example to write out; without it, the examples are listed
    name: Option<String>,
    /// Where to put its models/ and inputs/ folders, or its markets/ folder [default: here]
    #[arg(long, value_name = "DIR", requires = "name")]
    out: Option<PathBuf>,
    /// Write the inputs as one .xlsx workbook, with every table and column, to serve as a template
    #[arg(long, alias = "xlsx", requires = "name")]
    workbook: bool,
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let Some(name) = arguments.name else {
        let line = |example: Example| format!("  {:16}{}\n", example.name(), example.title());
        let [studies, markets] = [Example::all(), Example::markets()]
            .map(|all| String::from_iter(all.into_iter().map(line)));
        return Ok(print(format_args!(
            "Examples\n{studies}\nDay-ahead markets\n{markets}\nWrite one out with: firmcap example NAME\n"
        )));
    };
    let (example, folder) = (Example::named(&name)?, arguments.out.unwrap_or_default());
    let study_file =
        if arguments.workbook { example.write_as_workbook(folder) } else { example.write(folder) };
    Ok(wrote_a_case("", &study_file?))
}
