//! Files to a day-ahead [`Market`]: a folder of tables, or a case of pglib-uc.

mod json;
mod network;
mod orders;
mod pglib;
mod settings;
mod tables;
mod units;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use settings::FILE as SETTINGS_FILE;

use super::fault::{Fault, Faults};
use super::files::{self, Files};
use super::{Selection, Settings, gathering};
use crate::system::day_ahead::Market;

/// A market without errors.
#[derive(Clone, Debug)]
pub struct Case {
    pub market: Market,
    /// Its file, or its folder.
    pub source: PathBuf,
    /// Only the title and the currency are set.
    pub settings: Settings,
    /// Where each node's demand is given.
    pub demands: Vec<Fault>,
    /// The SHA-256 digest of each file, by its path within the folder.
    pub digests: BTreeMap<String, String>,
    pub warnings: Vec<Fault>,
}

impl Case {
    fn new(market: Market, source: &Path, demands: Vec<Fault>) -> Self {
        let (settings, digests, warnings) = Default::default();
        Self { market, source: source.into(), settings, demands, digests, warnings }
    }
}

/// Reads a market, or gives all its faults.
pub fn read(path: &Path) -> Result<Case, Vec<Fault>> {
    let mut files = Files::default();
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let read = |faults: &mut Faults| match () {
        _ if path.is_dir() || files::is_workbook(path) => tables::read(path, &mut files, faults),
        _ if name == SETTINGS_FILE && path.is_file() => {
            tables::read(&files::without_detours(&path.with_file_name("")), &mut files, faults)
        }
        _ if name.ends_with(".toml") || files::table_name(&name).is_some() => {
            let help = "give the market's folder, or a JSON file of pglib-uc; a study is for \"firmcap run\"";
            faults.keep(Err(Fault::new(path, "this is not a day-ahead market").help(help)))
        }
        _ => pglib::read(path, &mut files, faults),
    };
    let (case, warnings) = gathering(path, Selection::default(), read)?;
    let digests = files.digests.into_iter().map(|(file, sum)| {
        let within = file.strip_prefix(&case.source).unwrap_or(&file);
        let name = if file == case.source {
            file.file_name().unwrap_or_default()
        } else {
            within.as_os_str()
        };
        (name.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"), sum)
    });
    Ok(Case { digests: digests.collect(), warnings, ..case })
}
