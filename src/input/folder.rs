//! The inputs folder: which tables and weather years it holds.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::fault::{Fault, Faults, quoted};
use super::files::{self, Files};
use super::schema::{self, Schema};
use super::series::SeriesFolder;
use super::sheet::Sheet;
use super::spelling;
use super::table::Table;

/// The contents of the inputs folder.
#[derive(Debug, Default)]
pub struct Folder {
    /// `None` for a table that is there but cannot be read.
    sheets: HashMap<&'static str, Option<Sheet>>,
    pub shared_series: SeriesFolder,
    pub years: Vec<(String, SeriesFolder)>,
}

impl Folder {
    /// Reads the tables, and the series of the `wanted` weather years or else of all. Each wanted
    /// year comes with the place that asked for it.
    pub fn read(
        path: &Path,
        wanted: Option<Vec<(String, Fault)>>,
        files: &mut Files,
        faults: &mut Faults,
    ) -> Self {
        let mut folder = Self::default();
        let mut years = Vec::new();
        for (name, entry) in faults.keep(files::entries(path)).unwrap_or_default() {
            if let Some(table_name) = files::table_name(&name) {
                folder.add_table(&table_name, &entry, files, faults);
            } else if name.eq_ignore_ascii_case("series") {
                folder.shared_series = SeriesFolder::read(&entry, true, files, faults);
                years = files::entries(&entry).unwrap_or_default();
                years.retain(|(_, path)| path.is_dir());
            } else if entry.is_dir() && is_misplaced_series(&name) {
                let help =
                    "series are read from series/, and those of a weather year from series/YEAR/";
                faults.warn(Fault::new(&entry, "this folder is ignored").help(help));
            } else if let Some(fault) = table_in_another_form(&name, &entry) {
                faults.warn(fault);
            }
        }
        if !folder.has(schema::ZONES) {
            faults.error(Fault::new(&path.join("zones.csv"), "this required table is missing"));
        }
        if let Some(wanted) = wanted {
            let count = wanted.len();
            years = wanted.into_iter().filter_map(|year| faults.keep(find(year, &years))).collect();
            folder.shared_series.unreadable |= years.len() < count;
        }
        let read =
            |(year, path): (_, PathBuf)| (year, SeriesFolder::read(&path, false, files, faults));
        folder.years = years.into_iter().map(read).collect();
        folder
    }

    /// Whether the table is there, readable or not.
    pub fn has(&self, schema: Schema) -> bool {
        self.sheets.contains_key(schema.name)
    }

    /// The table, if it is there and readable.
    pub fn sheet(&self, schema: Schema) -> Option<&Sheet> {
        self.sheets.get(schema.name)?.as_ref()
    }

    fn add_table(&mut self, name: &str, path: &Path, files: &mut Files, faults: &mut Faults) {
        match schema::ALL.into_iter().find(|schema| schema.name == name) {
            Some(schema) if self.has(schema) => {
                let fault = Fault::new(path, format!("the folder holds {name}.csv twice"));
                faults.error(fault.help("keep one of the two files"));
            }
            Some(schema) => {
                let table = Table::read(path, files, faults);
                self.sheets.insert(schema.name, table.map(|t| Sheet::new(t, schema, faults)));
            }
            None => {
                let fault = Fault::new(path, format!("format 1 has no table {}", quoted(name)));
                let absent = schema::ALL.iter().map(|schema| schema.name).filter(|known| {
                    let exists = |ending| path.with_file_name(format!("{known}{ending}")).exists();
                    !exists(".csv") && !exists(".csv.gz")
                });
                match spelling::near_miss(name, absent) {
                    Some(meant) => {
                        faults.error(fault.help(spelling::did_you_mean(&format!("{meant}.csv"))));
                    }
                    None => faults.warn(fault.help("it is ignored; series belong in series/")),
                }
            }
        }
    }
}

fn is_misplaced_series(folder: &str) -> bool {
    folder.parse::<u32>().is_ok()
        || folder.contains("series")
        || spelling::near_miss(folder, ["series"]).is_some()
}

/// A file such as `plants.xlsx` or `plants.csv.txt` looks like an input, but is none.
fn table_in_another_form(name: &str, path: &Path) -> Option<Fault> {
    let stem = name.split('.').next()?.to_lowercase();
    let schema = schema::ALL.into_iter().find(|schema| schema.name == stem)?;
    let help = format!("the table is read from {0}.csv or {0}.csv.gz", schema.name);
    Some(Fault::new(path, "this file is ignored").help(help))
}

fn find(
    (year, mut place): (String, Fault),
    years: &[(String, PathBuf)],
) -> Result<(String, PathBuf), Fault> {
    years.iter().find(|(name, _)| *name == year).cloned().ok_or_else(|| {
        place.message = format!("the study has no weather year {}", quoted(&year));
        let names: Vec<&str> = years.iter().map(|(name, _)| name.as_str()).collect();
        place.help(match names.is_empty() {
            true => "a weather year is a folder in series/, and there is none".into(),
            false => format!("its weather years are {}", names.join(", ")),
        })
    })
}
