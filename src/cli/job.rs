//! The arguments of every command that works on a study and writes results.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use firmcap::{Error, Study};

use super::destination::Destination;
use super::output::warn;

#[derive(clap::Args)]
pub struct Job {
    /// The study file
    #[arg(value_name = "STUDY.toml")]
    study: PathBuf,
    /// The folder for the results [default: outputs/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Use this weather year instead of the study's own choice; may be repeated
    #[arg(long, value_name = "YEAR")]
    weather_year: Vec<String>,
    /// Threads to use; the results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<NonZeroUsize>,
}

impl Job {
    /// The study, once its warnings are shown, and the folder for its results.
    pub fn load(&self, command: &str) -> Result<(Study, Destination), Error> {
        let study = Study::load_weather_years(&self.study, &self.weather_year)?;
        warn(study.warnings());
        let out = self.out.clone().unwrap_or_else(|| Path::new("outputs").join(study.name()));
        Ok((study, Destination::hold(out, command)?))
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("it must be a number of seconds, zero or more")
}
