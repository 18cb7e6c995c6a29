//! A study, and the pipeline that takes it to results.

mod adequacy;
mod agenda;
mod audit;
mod designs;
mod memory;
mod offer_book;
mod options;
pub mod rebuild;
mod results;
pub mod tabulate;
mod threads;
mod year;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

pub use adequacy::{Adequacy, AdequacyOptions, ZoneAdequacy};
pub use agenda::{Agenda, PAPER_DESIGNS};
pub use designs::{Design, Outturn, Redispatch, Replication};
pub use offer_book::{AuctionOptions, AuctionResults, BookAuction, OfferBook};
pub use options::{Observer, Options, Progress, Solver};
pub use results::{
    Fleet, Interconnection, Quantity, Results, Run, Schedule, Settlement, Status, Zone,
};
pub use year::markets::scheme_of;
pub use year::targets::Calibration;

use crate::Error;
use crate::input::{self, Fault, Input, Settings};
use crate::solver::FastEngine;
use year::Year;

/// A study that has been read and found valid. It displays as a description of its system.
#[derive(Clone, Debug)]
pub struct Study {
    name: String,
    file: PathBuf,
    pub(crate) input: Input,
}

/// Where results come from.
#[derive(Clone, Debug, Default)]
pub struct Origin {
    pub name: String,
    /// The study file or the book of offers, from the root.
    pub file: PathBuf,
    pub settings: Settings,
    pub series_folder: Option<PathBuf>,
    pub digests: BTreeMap<String, String>,
}

impl Origin {
    /// The study's title or, without one, its name.
    pub fn title(&self) -> &str {
        self.settings.title.as_ref().unwrap_or(&self.name)
    }
}

/// The path through its real folder, but under its own name even if it is a link.
fn from_the_root(file: &Path) -> PathBuf {
    let file = std::path::absolute(file).unwrap_or(file.into());
    let folder = file.parent().and_then(|folder| folder.canonicalize().ok());
    folder.zip(file.file_name()).map_or(file.clone(), |(folder, name)| folder.join(name))
}

struct Unobserved;

impl Observer for Unobserved {}

impl Study {
    /// Reads a study file and its tables, for the weather years that it chooses.
    ///
    /// # Errors
    /// [`Error::Input`] with every fault that was found.
    pub fn load(study_file: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_weather_years(study_file, &[])
    }

    /// As [`Study::load`], for these weather years instead, unless there are none.
    ///
    /// # Errors
    /// [`Error::Input`] with every fault that was found.
    pub fn load_weather_years(
        study_file: impl AsRef<Path>,
        weather_years: &[String],
    ) -> Result<Self, Error> {
        let path = study_file.as_ref();
        let input = input::read(path, weather_years).map_err(Error::Input)?;
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, file: from_the_root(path), input })
    }

    /// The name of the study file, without its extension.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What was doubtful or ignored in the inputs.
    pub fn warnings(&self) -> &[Fault] {
        &self.input.warnings
    }

    /// Likely slips that leave the study valid, such as costs per kW or a zone without supply.
    pub fn doubts(&self) -> Vec<Fault> {
        input::doubts::of(&self.input)
    }

    /// Plans, prices, settles and checks every weather year.
    ///
    /// # Errors
    /// [`Error::Usage`] for options that make no sense, [`Error::Input`] if the system lacks the energy
    /// to bring a store to its final level or a repair time that its designs need, and [`Error::Solver`] or [`Error::Check`] if there is
    /// no proven answer. Reaching a limit is no error: see [`Results::is_complete`].
    pub fn run(&self, options: &Options) -> Result<Results, Error> {
        self.run_observed(options, &Unobserved)
    }

    /// As [`Study::run`], with an observer that hears of progress and may stop the search.
    ///
    /// # Errors
    /// As [`Study::run`].
    pub fn run_observed(
        &self,
        options: &Options,
        observer: &dyn Observer,
    ) -> Result<Results, Error> {
        if !(0.0..=1.0).contains(&options.gap) {
            return Err(Error::Usage(format!(
                "the gap must be from 0 to 1, but is {}",
                options.gap
            )));
        }
        let agenda = Agenda::new(&self.input, options)?;
        let options = &Options {
            continuous: options.continuous || options.paper_tables,
            redispatch_factors: Some(agenda.redispatch_factors.clone()),
            ..options.clone()
        };
        let mut outcomes =
            self.run_years(&agenda, options, observer, threads::count(options.threads))?;
        outcomes.sort_by_key(|(index, _)| *index);
        let runs = outcomes.into_iter().map(|(_, run)| run).collect::<Result<Vec<_>, _>>()?;
        let skipped = self.input.systems[runs.len()..].iter();
        Ok(Results {
            skipped_weather_years: skipped
                .filter_map(|system| system.weather_year.clone())
                .collect(),
            runs,
            designs: agenda.designs,
            options: options.clone(),
            origin: self.origin(),
        })
    }

    pub(crate) fn origin(&self) -> Origin {
        Origin {
            name: self.name.clone(),
            file: self.file.clone(),
            settings: self.input.settings.clone(),
            series_folder: Some(self.input.series_folder.clone()),
            digests: self.input.digests.clone(),
        }
    }

    /// Runs the weather years in order, several at a time, until one fails or the observer stops.
    /// Each lane has threads of its own, so that no year waits behind another with its clock running.
    fn run_years(
        &self,
        agenda: &Agenda,
        options: &Options,
        observer: &dyn Observer,
        threads: usize,
    ) -> Result<Vec<Outcome>, Error> {
        let systems = &self.input.systems;
        let lanes = self.lanes(threads);
        let (next, failed) = (AtomicUsize::new(0), AtomicBool::new(false));
        let work = || {
            let mut outcomes = Vec::new();
            let ended = || failed.load(Ordering::Relaxed) || observer.should_stop();
            while next.load(Ordering::Relaxed) == 0 || !ended() {
                let index = next.fetch_add(1, Ordering::Relaxed);
                let Some(system) = systems.get(index) else { break };
                let outcome = Year {
                    input: &self.input,
                    system,
                    agenda,
                    options,
                    observer,
                    fast: &FastEngine,
                }
                .run();
                failed.fetch_or(outcome.is_err(), Ordering::Relaxed);
                outcomes.push((index, outcome));
            }
            outcomes
        };
        let pools = (0..lanes).map(|lane| threads::pool((threads + lane) / lanes));
        let pools = pools.collect::<Result<Vec<_>, _>>()?;
        Ok(std::thread::scope(|scope| {
            let lanes: Vec<_> =
                pools.iter().map(|pool| scope.spawn(|| pool.install(work))).collect();
            let joined = lanes.into_iter().map(|lane| lane.join());
            joined
                .flat_map(|lane| lane.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        }))
    }
}

/// A weather year's position, and how its run went.
type Outcome = (usize, Result<Run, Error>);
