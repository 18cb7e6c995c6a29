//! `firmcap run`.

use std::time::Duration;

use firmcap::{Error, Options, Solver};

use super::job::{Job, seconds};
use super::output::Output;
use super::{Exit, memory, progress};

#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  firmcap run models/five-zones.toml
  firmcap run models/five-zones.toml --weather-year cold --gap 1e-6 --out outputs/cold
  firmcap run models/five-zones.toml --redispatch 0.95,1,1.05 --format json")]
pub struct Arguments {
    #[command(flatten)]
    job: Job,
    /// Stop once the plan is proven to be within this share of the least cost
    #[arg(long, default_value_t = Options::default().gap, allow_negative_numbers = true)]
    gap: f64,
    /// End the search of each weather year after this long, and settle the best plan so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Also find the cost with divisible investment
    #[arg(long)]
    continuous: bool,
    /// Also build what the auctions clear at these multiples of their targets, and dispatch it again
    #[arg(long, value_name = "FACTOR,...", value_delimiter = ',', allow_negative_numbers = true)]
    redispatch: Option<Vec<f64>>,
    /// Also write the counterparts of tables 5.3 to 5.6 of Stevens (2024), with their three designs
    #[arg(long)]
    paper_tables: bool,
    /// The engine: fast, highs (one HiGHS programme), or auto to choose by size
    #[arg(long, default_value_t = Solver::default())]
    solver: Solver,
    #[command(flatten)]
    output: Output,
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let (study, out) = arguments.job.load("run")?;
    study.check_output_folder(&out.folder)?;

    let mut options = Options::default();
    options.gap = arguments.gap;
    options.time_limit = arguments.time_limit;
    options.threads = arguments.job.threads;
    options.continuous = arguments.continuous;
    options.redispatch_factors = arguments.redispatch;
    options.paper_tables = arguments.paper_tables;
    options.solver = arguments.solver;
    memory::foresee(study.memory_estimate(&options))?;
    let results = progress::shown(|observer| study.run_observed(&options, observer))?;

    out.write(|folder| results.write(folder))?;
    Ok(arguments.output.finish(results.summary(), &out.folder, results.is_complete()))
}
