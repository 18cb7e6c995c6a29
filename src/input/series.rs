//! The `series` folder: tables whose columns are named series.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::fault::{Fault, Faults, quoted};
use super::files::{self, Files};
use super::labels::{Label, Labels};
use super::schema::Column;
use super::table::{MOST_FAULTS_OF_A_KIND, Table};
use super::{cell, spelling};
use crate::system::Profile;

#[derive(Debug)]
struct Series {
    /// `None` if a cell is at fault.
    values: Option<Arc<[f64]>>,
    file: PathBuf,
    lines: Arc<[usize]>,
}

/// The series of one folder: those of all weather years, or those of one.
#[derive(Debug, Default)]
pub struct SeriesFolder {
    series: BTreeMap<String, Series>,
    /// The first column of each table.
    pub labels: Vec<Labels>,
    /// Whether a table could not be read, so that a name may be missing through no other fault.
    pub unreadable: bool,
}

impl SeriesFolder {
    /// Reads every table in `folder`. Folders within it are weather years if it `holds_years`.
    pub fn read(folder: &Path, holds_years: bool, files: &mut Files, faults: &mut Faults) -> Self {
        let mut this = Self::default();
        for (name, path) in faults.keep(files::entries(folder)).unwrap_or_default() {
            if files::table_name(&name).is_some() {
                match Table::read(&path, files, faults) {
                    Some(table) => this.add(&table, faults),
                    None => this.unreadable = true,
                }
            } else if !(holds_years && path.is_dir()) {
                let help =
                    "series are read from .csv and .csv.gz files in series/ and series/YEAR/";
                faults.warn(Fault::new(&path, "this is ignored").help(help));
            }
        }
        this
    }

    fn add(&mut self, table: &Table, faults: &mut Faults) {
        let header = &table.header;
        let usable = table.is_whole() && !table.rows.is_empty();
        if usable {
            self.labels.push(labels(table, faults));
        } else if table.is_whole() {
            faults.error(table.fault(header, 0, "this table has no periods"));
        }
        let lines: Arc<[usize]> = table.rows.iter().map(|row| row.line).collect();
        for index in 1..header.width() {
            let name = cell::text(header.cell(index));
            match faults.keep(name.map_err(|message| table.fault(header, index, message))) {
                None => {}
                Some("") => table.nameless_column(index).into_iter().for_each(|f| faults.error(f)),
                Some(name) if self.series.contains_key(name) => {
                    let fault =
                        table.fault(header, index, format!("duplicate series {}", quoted(name)));
                    let first = self.series[name].file.display();
                    faults.error(fault.help(format!("it is first named in {first}")));
                }
                Some(name) => {
                    let values = values(table, index, faults).filter(|_| usable);
                    let series = Series { values, file: table.path.clone(), lines: lines.clone() };
                    self.series.insert(name.into(), series);
                }
            }
        }
    }
}

fn labels(table: &Table, faults: &mut Faults) -> Labels {
    let rows = table.rows.iter().map(|row| {
        let text = cell::text(row.cell(0)).map_err(|message| table.fault(row, 0, message));
        Label::new(faults.keep(text).unwrap_or_default(), row.line)
    });
    let column = Some(table.header.cell(0)).filter(|name| !name.is_empty()).unwrap_or("1");
    Labels { file: table.path.clone(), column: column.into(), rows: rows.collect() }
}

fn values(table: &Table, index: usize, faults: &mut Faults) -> Option<Arc<[f64]>> {
    let mut values = Vec::with_capacity(table.rows.len());
    let mut wrong = Vec::new();
    for row in &table.rows {
        match cell::number(row.cell(index)) {
            Ok(value) => values.push(value),
            Err(_) if row.cell(index).is_empty() => {
                wrong.push((row, "this cell is empty, but a series has no default".into()));
            }
            Err(message) => wrong.push((row, message)),
        }
    }
    let count = wrong.len();
    for (seen, (row, message)) in wrong.into_iter().take(MOST_FAULTS_OF_A_KIND).enumerate() {
        let more = (seen + 1 == MOST_FAULTS_OF_A_KIND && count > seen + 1)
            .then(|| format!("{} more cells below it are at fault too", count - seen - 1));
        faults.error(table.fault(row, index, message).maybe_help(more));
    }
    (count == 0).then(|| values.into())
}

/// The series that one weather year sees: its own, over those of all years.
pub struct YearSeries<'a> {
    pub shared: &'a SeriesFolder,
    /// Every weather year that is being read.
    pub years: &'a [(String, SeriesFolder)],
    /// The one among them that this is, unless there are none.
    pub own: Option<&'a (String, SeriesFolder)>,
}

impl YearSeries<'_> {
    /// Whether any weather year has a series of this name.
    pub fn is_named(&self, name: &str) -> bool {
        self.folders().any(|folder| folder.series.contains_key(name))
    }

    /// The series that a cell of `column` names. `place` is where that cell is.
    pub fn profile(
        &self,
        name: &str,
        column: &Column,
        place: Fault,
        faults: &mut Faults,
    ) -> Option<Profile> {
        let own = self.own.and_then(|(_, folder)| folder.series.get(name));
        let Some(series) = own.or_else(|| self.shared.series.get(name)) else {
            if !self.folders().any(|folder| folder.unreadable) {
                faults.error(self.missing(name, place));
            }
            return None;
        };
        let values = series.values.as_ref()?;
        let mut outside = (0..values.len()).filter(|&t| !column.domain.holds(values[t]));
        let Some(first) = outside.next() else {
            return Some(Profile::Series(values.clone()));
        };
        let (rule, value) = (column.domain.rule(), values[first]);
        let message = format!("{} must be {rule}, but this series has {value}", column.name);
        let help = match outside.count() {
            0 => format!("{} uses it as {}", place.file.display(), column.name),
            more => format!("{more} more cells below it are at fault too"),
        };
        let fault = Fault::new(&series.file, message).on_line(series.lines[first]);
        faults.error(fault.in_column(name).help(help));
        None
    }

    fn folders(&self) -> impl Iterator<Item = &SeriesFolder> {
        [self.shared].into_iter().chain(self.years.iter().map(|(_, folder)| folder))
    }

    fn file_of(&self, name: &str) -> Option<&Path> {
        self.folders().find_map(|folder| folder.series.get(name)).map(|series| &*series.file)
    }

    fn missing(&self, name: &str, mut fault: Fault) -> Fault {
        if let (Some((year, _)), Some(file)) = (self.own, self.file_of(name)) {
            fault.message = format!("weather year {year} has no series named {}", quoted(name));
            return fault.help(format!("{} has it, but only for its own year", file.display()));
        }
        fault.message = format!("no series is named {}", quoted(name));
        if let Some(labels) =
            self.folders().flat_map(|folder| &folder.labels).find(|labels| labels.column == name)
        {
            return fault.help(format!(
                "it is the first column of {}, which labels the periods",
                labels.file.display()
            ));
        }
        let names = self.folders().flat_map(|folder| folder.series.keys().map(String::as_str));
        let nearest = spelling::nearest(name, names).and_then(|n| Some((n, self.file_of(n)?)));
        let numeric = name.starts_with(|c: char| c.is_ascii_digit() || c == '-');
        fault.help(match nearest {
            Some((nearest, file)) if !numeric || spelling::near_miss(name, [nearest]).is_some() => {
                format!("did you mean {} ({})?", quoted(nearest), file.display())
            }
            _ => {
                "write a plain number such as 1250.5, or name a column of a table in series/".into()
            }
        })
    }
}
