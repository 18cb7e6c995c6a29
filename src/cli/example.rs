//! `firmcap example`.

use std::path::PathBuf;

use firmcap::{Error, Example};

use super::Exit;
use super::output::print;

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  firmcap example
  firmcap example five-zones --out my-study")]
pub struct Arguments {
    /// The example to write out; without it, the examples are listed
    name: Option<String>,
    /// Where to put its models/ and inputs/ folders [default: here]
    #[arg(long, value_name = "DIR", requires = "name")]
    out: Option<PathBuf>,
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let Some(name) = arguments.name else {
        let line = |example: Example| format!("  {:16}{}\n", example.name(), example.title());
        let lines: String = Example::all().into_iter().map(line).collect();
        return Ok(print(format_args!(
            "Examples\n{lines}\nWrite one out with: firmcap example NAME\n"
        )));
    };
    let study_file = Example::named(&name)?.write(arguments.out.unwrap_or_default())?;
    let path = study_file.display().to_string();
    let quoted = shlex::try_quote(&path).unwrap_or(path.as_str().into());
    Ok(print(format_args!("Wrote {path} and its inputs. Run it with:\n  firmcap run {quoted}\n")))
}
