//! Files to [`System`]s: decoding, tables, series and validation.
//!
//! Reading goes on after a fault, so that the user gets all of them at once.

pub mod book;
mod calendar;
pub mod cell;
mod conventions;
mod decoding;
mod derating;
mod designs;
pub mod doubts;
pub mod fault;
pub mod files;
mod folder;
mod label_reader;
mod labels;
pub mod limits;
mod links;
mod number;
mod periods;
mod places;
pub mod plan;
mod plants;
pub mod schema;
mod series;
mod sheet;
mod spelling;
mod storage;
mod study_file;
pub mod table;
mod timestamp;
mod toml_reader;
mod zones;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use fault::{Fault, printable, quoted};
pub use files::digest;
pub use spelling::{did_you_mean, nearest};
pub use study_file::{FORMAT, Settings};

use crate::system::{MarketDesign, Periods, System};
use fault::Faults;
use files::Files;
use folder::Folder;
use places::Places;
use series::YearSeries;
use zones::ZoneNames;

/// A study without errors.
#[derive(Clone, Debug)]
pub struct Input {
    pub settings: Settings,
    /// The folder whose tables are all read as series, whether it exists or not.
    pub series_folder: PathBuf,
    /// One system for each weather year, or a single one if there are none.
    pub systems: Vec<System>,
    /// The named designs of the capacity market.
    pub designs: Vec<MarketDesign>,
    pub places: Places,
    /// The SHA-256 digest of each file, by its path within the inputs folder or, for the study
    /// file, by its name.
    pub digests: BTreeMap<String, String>,
    pub warnings: Vec<Fault>,
    /// The study file, without the keys that say where and how the inputs are stored.
    pub portable_settings: String,
}

/// Reads a study for `weather_years`, or if that is empty for those that the study file chooses.
pub fn read(path: &Path, weather_years: &[String]) -> Result<Input, Vec<Fault>> {
    let mut faults = Faults::default();
    let input = read_study(path, weather_years, &mut faults);
    let Faults { mut errors, warnings, .. } = faults;
    errors.sort_by_cached_key(|fault| (fault.file != path, fault.file.clone(), fault.line));
    match input {
        Some(input) if errors.is_empty() => Ok(Input { warnings, ..input }),
        _ => Err(errors),
    }
}

fn read_study(path: &Path, weather_years: &[String], faults: &mut Faults) -> Option<Input> {
    let mut files = Files::default();
    let study = study_file::read(path, &mut files, faults)?;
    let inputs = study.inputs.clone()?;
    let mut asked: Vec<(String, Fault)> = Vec::new();
    for year in weather_years {
        if asked.iter().all(|(other, _)| other != year) {
            asked.push((year.clone(), Fault::new(&inputs.join("series"), "")));
        }
    }
    let wanted = if asked.is_empty() { study.weather_years.clone() } else { Some(asked) };
    let folder = Folder::read(&inputs, wanted, &mut files, faults)?;
    let declared = folder
        .sheet(schema::PERIODS)
        .and_then(|sheet| periods::read(sheet, &files.conventions, faults));

    let mut years: Vec<_> = folder.years.iter().map(Some).collect();
    if years.is_empty() {
        years.push(None);
    }
    let read_year = |own| {
        let series = YearSeries { shared: &folder.shared_series, years: &folder.years, own };
        let periods = (declared.is_some() || !folder.has(schema::PERIODS))
            .then(|| periods::of_year(declared.as_ref(), &series, faults))
            .flatten();
        if periods
            .as_ref()
            .is_some_and(|periods| periods.count() * folder.assets() > limits::ASSET_PERIODS)
        {
            faults.error(Fault::new(
                &inputs,
                limits::passed(
                    "periods times zones, links, fleets and stores",
                    limits::ASSET_PERIODS,
                ),
            ));
            return None;
        }
        read_system(&folder, &study.settings, &series, periods, faults)
    };
    let years: Vec<_> = years.into_iter().map(read_year).collect();
    let (mut systems, mut places): (Vec<_>, Vec<_>) = years.into_iter().collect::<Option<_>>()?;
    // Names cannot be looked up in tables that have lost rows to faults.
    let is_whole = faults.errors.iter().all(|fault| fault.file == path);
    if let Some(file) = study.derating_file.as_ref().filter(|_| is_whole) {
        derating::read(file, &mut systems, &mut files, faults);
    }
    let designs = if is_whole { study.designs(path, &systems[0], faults) } else { Vec::new() };

    let name_of = |file: &Path| {
        let within = file.strip_prefix(&inputs).ok().filter(|_| file != path && file != inputs);
        let name = within.map_or(file.file_name().unwrap_or(file.as_os_str()), Path::as_os_str);
        name.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    };
    Some(Input {
        portable_settings: study.portable(),
        settings: study.settings,
        series_folder: inputs.canonicalize().unwrap_or(inputs.clone()).join("series"),
        systems,
        designs,
        places: places.pop()?,
        digests: files.digests.into_iter().map(|(file, sum)| (name_of(&file), sum)).collect(),
        warnings: Vec::new(),
    })
}

/// What the readers of assets need to know about their weather year.
struct Context<'a> {
    zones: &'a ZoneNames,
    series: &'a YearSeries<'a>,
    /// `None` if the series do not agree on them, and so cannot be indexed by period.
    periods: Option<&'a Periods>,
}

impl Context<'_> {
    fn period_name(&self, t: usize) -> String {
        let year = self.series.own.map(|(year, _)| year.as_str());
        self.periods.map_or("every period".into(), |periods| period_name(periods, t, year))
    }
}

/// A period as messages name it.
pub fn period_name(periods: &Periods, t: usize, weather_year: Option<&str>) -> String {
    let of_year = weather_year.map(|year| format!(" of weather year {year}"));
    format!("period {}{}", periods.labels[t], of_year.unwrap_or_default())
}

fn read_system(
    folder: &Folder,
    settings: &Settings,
    series: &YearSeries,
    periods: Option<Periods>,
    faults: &mut Faults,
) -> Option<(System, Places)> {
    let mut places = Places::default();
    let read_zones =
        |sheet| zones::read(sheet, settings.value_of_lost_load, series, &mut places.zones, faults);
    let (mut network, zones) = folder.sheet(schema::ZONES).map(read_zones).unwrap_or_default();
    let context = Context { zones: &zones, series, periods: periods.as_ref() };
    if let Some(sheet) = folder.sheet(schema::LINKS) {
        links::read(sheet, &context, &mut places.links, &mut network, faults);
    }
    let (mut plants, mut stores) = (Vec::new(), Vec::new());
    if let Some(sheet) = folder.sheet(schema::PLANTS) {
        plants = plants::read_existing(sheet, &context, &mut places.plants, faults);
    }
    if let Some(sheet) = folder.sheet(schema::CANDIDATES) {
        plants.extend(plants::read_candidates(sheet, &context, &mut places.plants, faults));
    }
    if let Some(sheet) = folder.sheet(schema::STORAGE) {
        stores = storage::read(sheet, &context, &mut places.stores, faults);
    }
    let weather_year = series.own.map(|(year, _)| year.clone());
    Some((System { weather_year, periods: periods?, network, plants, stores }, places))
}
