//! `firmcap run`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use firmcap::{Error, Options, Solver, Study};

use super::{Exit, print, progress, warn};

#[derive(clap::Args)]
pub struct Arguments {
    /// The study file
    #[arg(value_name = "STUDY.toml")]
    study: PathBuf,
    /// The folder for the results [default: outputs/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Run this weather year instead of the study's own choice; may be repeated
    #[arg(long, value_name = "YEAR")]
    weather_year: Vec<String>,
    /// Stop once the plan is proven to be within this share of the least cost
    #[arg(long, default_value_t = Options::default().gap, allow_negative_numbers = true)]
    gap: f64,
    /// End the search of each weather year after this long, and settle the best plan so far
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Threads to use; the results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Also find the cost with divisible investment
    #[arg(long)]
    continuous: bool,
    /// The engine: fast, highs (one HiGHS programme), or auto to choose by size
    #[arg(long, default_value_t = Solver::default())]
    solver: Solver,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("it must be a number of seconds, zero or more")
}

pub fn run(arguments: Arguments) -> Result<Exit, Error> {
    let study = Study::load_weather_years(&arguments.study, &arguments.weather_year)?;
    warn(&study);
    let out = arguments.out.unwrap_or_else(|| Path::new("outputs").join(study.name()));
    study.check_output_folder(&out)?;

    let mut options = Options::default();
    options.gap = arguments.gap;
    options.time_limit = arguments.time_limit;
    options.threads = arguments.threads;
    options.continuous = arguments.continuous;
    options.solver = arguments.solver;
    let results = progress::shown(|observer| study.run_observed(&options, observer))?;

    results.write(&out)?;
    Ok(match print(format_args!("{results}The results are in {}\n", out.display())) {
        Exit::Done if !results.is_complete() => Exit::Stopped,
        printed => printed,
    })
}
