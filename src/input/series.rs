//! The `series` folder: tables whose columns are named series.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::conventions::Conventions;
use super::fault::{Fault, Faults, quoted};
use super::labels::Labels;
use super::schema::Column;
use super::table::{MOST_FAULTS_OF_A_KIND, Table, is_time};
use super::{cell, label_reader, spelling};
use crate::system::Profile;

#[derive(Debug)]
struct Series {
    name: String,
    /// Or else the faults that count only if it is used: those of a column without any number.
    values: Result<Arc<[f64]>, Vec<Fault>>,
    file: PathBuf,
    lines: Arc<[usize]>,
}

/// The series of one folder: those of all weather years, or those of one.
#[derive(Debug, Default)]
pub struct SeriesFolder {
    series: BTreeMap<String, Series>,
    /// By its name without case and spacing: the one series that has it.
    spellings: HashMap<String, Option<String>>,
    /// The first column of each table.
    pub labels: Vec<Labels>,
    /// Whether a table could not be read, so that a name may be missing through no other fault.
    pub unreadable: bool,
}

impl SeriesFolder {
    /// The series of this name or, failing that, the only one whose name differs in case or spacing.
    fn get(&self, name: &str) -> Option<&Series> {
        self.series
            .get(name)
            .or_else(|| self.series.get(self.spellings.get(&folded(name))?.as_ref()?))
    }

    /// Adds the series of `table`.
    pub fn add(
        &mut self,
        table: &Table,
        conventions: &Conventions,
        may_jump: bool,
        faults: &mut Faults,
    ) {
        let header = &table.header;
        let mut usable = table.is_whole() && !table.rows.is_empty();
        if usable {
            let labels = labels(table, conventions, may_jump, faults);
            usable = labels.is_some();
            self.labels.extend(labels);
        } else if table.is_whole() {
            faults.error(table.fault(header, table.first, "this table has no periods"));
        }
        let lines: Arc<[usize]> = table.rows.iter().map(|row| row.line).collect();
        let mut columns = columns(table);
        for index in (table.first..header.width()).filter(|index| *index != table.labels) {
            if faults.is_full() {
                self.unreadable = true;
                return;
            }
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
                    let values = columns[index]
                        .take()
                        .map_or_else(
                            || Err(flaws(table, index, faults)),
                            |values| Ok(values.into()),
                        )
                        .and_then(|values| usable.then_some(values).ok_or(Vec::new()));
                    let series = Series {
                        name: name.into(),
                        values,
                        file: table.path.clone(),
                        lines: lines.clone(),
                    };
                    self.series.insert(name.into(), series);
                    self.spellings
                        .entry(folded(name))
                        .and_modify(|known| *known = None)
                        .or_insert(Some(name.into()));
                }
            }
        }
    }
}

fn folded(name: &str) -> String {
    name.to_lowercase().replace(|c: char| c.is_whitespace() || c == '_', "")
}

fn labels(
    table: &Table,
    conventions: &Conventions,
    may_jump: bool,
    faults: &mut Faults,
) -> Option<Labels> {
    let texts = table.rows.iter().map(|row| {
        let text = cell::text(row.cell(table.labels))
            .map_err(|message| table.fault(row, table.labels, message));
        (row.line, faults.keep(text).unwrap_or_default())
    });
    let (texts, position): (Vec<_>, _) = (texts.collect(), (table.labels + 1).to_string());
    let column =
        Some(table.header.cell(table.labels)).filter(|name| !name.is_empty()).unwrap_or(&position);
    faults.keep(label_reader::read(table, column, &texts, conventions, may_jump))
}

/// The numbers of each column that has nothing else. Row by row, a wide table stays in the cache.
fn columns(table: &Table) -> Vec<Option<Vec<f64>>> {
    let mut columns = vec![Some(Vec::new()); table.header.width()];
    for row in &table.rows {
        for (index, column) in columns.iter_mut().enumerate() {
            let Some(values) = column else { continue };
            match table.number(row.cell(index)) {
                Ok(value) => values.push(value),
                Err(_) => *column = None,
            }
        }
    }
    columns
}

/// Records the faults of a column, or returns them if it has no number at all.
fn flaws(table: &Table, index: usize, faults: &mut Faults) -> Vec<Fault> {
    let mut wrong = table.rows.iter().filter_map(|row| match row.cell(index) {
        "" => Some((row, "this cell is empty, but a series has no default".into())),
        text => Some((row, table.number(text).err()?)),
    });
    let shown = wrong.by_ref().take(MOST_FAULTS_OF_A_KIND);
    let mut found: Vec<Fault> =
        shown.map(|(row, message)| table.fault(row, index, message)).collect();
    let more = wrong.count();
    if let Some(last) = found.last_mut().filter(|_| more > 0) {
        last.help = Some(format!("{more} more cells below it are at fault too"));
    }
    if found.len() + more < table.rows.len() {
        found.into_iter().for_each(|fault| faults.error(fault));
        return Vec::new();
    }
    let (message, help) = match table.rows.first().is_some_and(|row| is_time(row.cell(index))) {
        true => (
            "these timestamps are ignored, since another column labels the periods",
            "put this column first, if the periods are to last from one to the next",
        ),
        false => ("this column holds no number", "it is ignored"),
    };
    faults.warn(table.fault(&table.header, index, message).help(help));
    found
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
        let own = self.own.and_then(|(_, folder)| folder.get(name));
        // Another spelling overrides a shared series only if it is not itself the name of one.
        let is_another =
            |own: &&Series| own.name != name && self.shared.series.contains_key(&own.name);
        let Some(series) = own.filter(|own| !is_another(own)).or_else(|| self.shared.get(name))
        else {
            if !self.folders().any(|folder| folder.unreadable) {
                faults.error(self.missing(name, place));
            }
            return None;
        };
        let refuse =
            |found: &Vec<Fault>| found.iter().for_each(|fault| faults.error(fault.clone()));
        let values = series.values.as_ref().map_err(refuse).ok()?;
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
