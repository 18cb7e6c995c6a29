//! `firmcap run`.

use firmcap::Error;

use super::job::Job;
use super::output::Output;
use super::search::Search;
use super::{Exit, memory, progress};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  firmcap run models/five-zones.toml
  firmcap run models/five-zones.toml --weather-year cold --gap 1e-6 --out outputs/cold
  firmcap run models/five-zones.toml --stochastic
  firmcap run models/five-zones.toml --redispatch 0.95,1,1.05 --format json")]
pub struct Arguments {
    #[command(flatten)]
    job: Job,
    #[command(flatten)]
    search: Search,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let (study, out) = arguments.job.load("run")?;
    study.check_output_folder(&out.folder)?;

    let mut options = arguments.search.options();
    options.threads = arguments.job.threads;
    memory::foresee(study.memory_estimate(&options))?;
    let results = progress::shown(|observer| study.run_observed(&options, observer))?;

    out.write(|folder| results.write(folder))?;
    Ok(arguments.output.finish(results.summary(), &out.folder, results.is_complete()))
}
