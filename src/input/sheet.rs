//! A table matched to its schema, and typed access to its rows.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::fault::{Fault, Faults, quoted};
use super::number::Reading;
use super::scenarios::Edit;
use super::schema::{self, Column, Empty, Schema};
use super::series::YearSeries;
use super::table::{Record, Table};
use super::{cell, spelling};
use crate::system::Profile;

const TOTALS: [&str; 5] = ["total", "totals", "sum", "grand total", "summe"];

/// A table whose columns have been identified.
#[derive(Debug)]
pub struct Sheet {
    pub table: Table,
    pub schema: Schema,
    /// What a scenario does to the cell on a line and in a column.
    pub edits: HashMap<(usize, &'static str), Edit>,
    positions: HashMap<&'static str, usize>,
}

impl Sheet {
    /// Matches the header to the schema, and records the columns that are missing or unknown.
    pub fn new(table: Table, schema: Schema, faults: &mut Faults) -> Self {
        let header = &table.header;
        let mut positions = HashMap::new();
        let mut unknown = Vec::new();
        for index in table.first..header.width() {
            let name = header.cell(index).to_lowercase().replace(' ', "_");
            match schema.column(&name) {
                Some(column) if positions.insert(column.name, index).is_some() => {
                    let message = format!("the column {} appears twice", column.name);
                    faults.error(table.fault(header, index, message));
                }
                Some(_) => {}
                None if faults.is_full() => {}
                None if name.is_empty() => {
                    table.nameless_column(index).into_iter().for_each(|fault| faults.error(fault));
                }
                None => unknown.push((index, name)),
            }
        }
        let known = schema.columns().map(|column| column.name);
        let absent = known.clone().filter(|name| !positions.contains_key(name));
        let mut misspelt = Vec::new();
        for (index, name) in unknown {
            let message = format!("unknown column {}", quoted(&name));
            let fault = table.fault(header, index, message);
            let meant = spelling::near_miss(&name, known.clone())
                .or_else(|| spelling::same_stem(&name, absent.clone()));
            misspelt.extend(meant);
            match meant {
                Some(meant) => {
                    let has_a_unit =
                        ["kw", "gw", "tw", "%", "(", "["].iter().any(|mark| name.contains(mark));
                    let units = if has_a_unit {
                        " Its values must be in MW, MWh, whole money or shares of 1"
                    } else {
                        ""
                    };
                    faults.error(fault.help(spelling::did_you_mean(meant) + units));
                }
                None => faults.warn(fault.help(ignored_column_help(&name, schema))),
            }
        }
        for column in schema.columns().filter(|column| column.empty == Empty::Required) {
            if !positions.contains_key(column.name) && !misspelt.contains(&column.name) {
                let message = format!("the required column {} is missing", column.name);
                let fault = Fault::new(&table.path, message).on_line(header.line);
                faults.error(fault.in_column(column.name));
            }
        }
        let last = table.rows.last().filter(|_| table.rows.len() > 2);
        if let Some(row) =
            last.filter(|row| TOTALS.contains(&row.cell(table.first).to_lowercase().as_str()))
        {
            faults.warn(table.fault(
                row,
                table.first,
                "this row looks like a total, but is read as any other",
            ));
        }
        Self { table, schema, edits: HashMap::new(), positions }
    }

    /// Reads each row with `read`, and keeps those that it could make sense of.
    pub fn read<'s, T>(
        &'s self,
        faults: &mut Faults,
        mut read: impl FnMut(Row<'s, '_>) -> Option<T>,
    ) -> Vec<T> {
        let rows = self.table.rows.iter();
        let read = |record| (!faults.is_full()).then(|| read(Row { sheet: self, record, faults }));
        rows.map_while(read).flatten().collect()
    }

    /// The text of a cell as it is written or, if it is empty, that of its default.
    pub fn cell<'r>(&self, record: &'r Record, column: &str) -> &'r str {
        match (self.written(record, column), self.column(column).empty) {
            (Some(text), _) | (None, Empty::Default(text)) => text,
            _ => "",
        }
    }

    fn written<'r>(&self, record: &'r Record, column: &str) -> Option<&'r str> {
        Some(record.cell(*self.positions.get(column)?)).filter(|text| !text.is_empty())
    }

    fn column(&self, name: &str) -> &'static Column {
        let mut columns = self.schema.columns();
        columns.find(|column| column.name == name).expect("readers ask for their schema's columns")
    }

    /// Whether the table has this column.
    pub fn has(&self, column: &str) -> bool {
        self.positions.contains_key(column)
    }
}

fn ignored_column_help(name: &str, table: Schema) -> String {
    let is_of_a_market = table.columns().any(|own| ["node", "line", "unit"].contains(&own.name));
    let others = if is_of_a_market { &schema::day_ahead::ALL[..] } else { &schema::ALL };
    match others.iter().find(|other| other.columns().any(|column| column.name == name)) {
        Some(other) => format!("it is ignored here; {}.csv has such a column", other.name),
        None => "it is ignored".into(),
    }
}

/// The names given so far to one kind of thing, with the file and line of each.
#[derive(Clone, Debug, Default)]
pub struct Names(HashMap<String, (PathBuf, usize)>);

impl Names {
    /// Whether a row gave `name`.
    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    /// A fault at `column` in the row that gave `name`.
    pub fn fault(&self, name: &str, column: &str, message: String) -> Fault {
        let (file, line) = &self.0[name];
        Fault::new(file, message).on_line(*line).in_column(column)
    }
}

/// One row of a [`Sheet`]. A getter that returns `None` has recorded a fault, so a reader calls
/// all its getters before it gives up on a row.
pub struct Row<'a, 'f> {
    sheet: &'a Sheet,
    record: &'a Record,
    pub faults: &'f mut Faults,
}

impl<'a> Row<'a, '_> {
    /// A fault at this row's cell in `column`, or at the scenario's change to it.
    pub fn fault(&self, column: &str, message: impl Into<String>) -> Fault {
        let (file, line, message) = (self.file(), self.line(), message.into());
        match self.edit(column) {
            None => Fault::new(file, message).on_line(line).in_column(column),
            Some(Edit { place, .. }) => {
                let message = format!("{message}, after this change to {}:{line}", file.display());
                Fault { message, ..place.clone() }
            }
        }
    }

    /// The file that holds the row.
    pub fn file(&self) -> &'a Path {
        &self.sheet.table.path
    }

    /// The line on which the row starts.
    pub fn line(&self) -> usize {
        self.record.line
    }

    /// Records an error at this row's cell in `column`.
    pub fn refuse<T>(&mut self, column: &str, message: String, help: Option<String>) -> Option<T> {
        self.faults.error(self.fault(column, message).maybe_help(help));
        None
    }

    /// Text that must be there.
    pub fn text(&mut self, column: &str) -> Option<&'a str> {
        self.parsed(column, cell::text).flatten()
    }

    /// Text that may be empty.
    pub fn optional_text(&mut self, column: &str) -> Option<&'a str> {
        self.parsed(column, cell::text).map(Option::unwrap_or_default)
    }

    /// A name that no earlier row has taken.
    pub fn new_name(&mut self, column: &str, names: &mut Names) -> Option<&'a str> {
        let name = self.text(column)?;
        if let Some((file, line)) = names.0.get(name) {
            let help = format!("it is first used at {}:{line}", file.display());
            return self.refuse(column, format!("duplicate {column} {}", quoted(name)), Some(help));
        }
        names.0.insert(name.into(), (self.file().into(), self.line()));
        Some(name)
    }

    /// A number that must be there, or has a default.
    pub fn number(&mut self, column: &str) -> Option<f64> {
        self.optional_number(column).flatten()
    }

    /// A number that may be absent.
    pub fn optional_number(&mut self, column: &str) -> Option<Option<f64>> {
        self.number_or(column, None)
    }

    /// The same, with a number that stands in for an empty cell.
    pub fn number_or(&mut self, column: &str, usual: Option<f64>) -> Option<Option<f64>> {
        let (table, of) = (&self.sheet.table, self.sheet.column(column));
        let number = match self.edit(column).and_then(Edit::number) {
            None => self.parsed(column, |text| cell::number_in(table, of, text))?.or(usual),
            set => set,
        };
        match number {
            Some(number) => Some(Some(self.edited(column, Profile::Constant(number))?.at(0))),
            None => Some(None),
        }
    }

    /// Yes or no.
    pub fn flag(&mut self, column: &str) -> Option<bool> {
        self.parsed(column, cell::flag).flatten()
    }

    /// Yes or no, which may be absent.
    pub fn optional_flag(&mut self, column: &str) -> Option<Option<bool>> {
        self.parsed(column, cell::flag)
    }

    /// Whether nothing is written in `column`.
    pub fn is_empty(&self, column: &str) -> bool {
        self.written(column).is_none()
    }

    /// A number or the name of a series.
    pub fn profile(&mut self, column: &str, series: &YearSeries) -> Option<Profile> {
        if self.edit(column).and_then(Edit::number).is_some() {
            return self.number(column).map(Profile::Constant);
        }
        let text = self.text(column)?;
        let numeric = Reading::of(text) != Reading::NoNumber;
        if numeric && !(self.written(column).is_some() && series.is_named(text)) {
            return self.number(column).map(Profile::Constant);
        }
        if numeric {
            let message = format!("{} is both a number and the name of a series", quoted(text));
            let help = "the series is used; rename it if you mean the number";
            self.faults.warn(self.fault(column, message).help(help));
        }
        let place = self.fault(column, "");
        let profile = series.profile(text, self.sheet.column(column), place, self.faults)?;
        self.edited(column, profile)
    }

    fn edit(&self, column: &str) -> Option<&'a Edit> {
        let edits = Some(&self.sheet.edits).filter(|edits| !edits.is_empty())?;
        edits.get(&(self.line(), self.sheet.column(column).name))
    }

    /// What a scenario makes of `profile`, if the column allows that.
    fn edited(&mut self, column: &str, profile: Profile) -> Option<Profile> {
        let Some(edit) = self.edit(column) else { return Some(profile) };
        let (edited, domain) =
            (profile.map(|value| edit.of(value)), self.sheet.column(column).domain);
        let is_outside =
            |value: &&f64| !(domain.holds(**value) && value.abs() <= schema::LARGEST_NUMBER);
        let Some(&value) = edited.values().iter().find(is_outside) else { return Some(edited) };
        let text = value.to_string();
        let checked =
            cell::sound(value, &text).and_then(|_| cell::within(domain, column, value, &text));
        self.refuse(column, checked.err()?, None)
    }

    fn written(&self, column: &str) -> Option<&'a str> {
        match self.edit(column).and_then(Edit::text) {
            Some(text) => Some(text).filter(|text| !text.is_empty()),
            None => self.sheet.written(self.record, column),
        }
    }

    /// The parsed cell or its default: `Some(None)` if it may be absent and is.
    fn parsed<T>(
        &mut self,
        column: &str,
        parse: impl FnOnce(&'a str) -> Result<T, String>,
    ) -> Option<Option<T>> {
        let text = match (self.written(column), self.sheet.column(column).empty) {
            (Some(text), _) | (None, Empty::Default(text)) => text,
            (None, Empty::Absent) => return Some(None),
            // The header's own fault says it once for all rows.
            (None, Empty::Required) if !self.sheet.positions.contains_key(column) => return None,
            (None, Empty::Required) => {
                return self.refuse(column, format!("{column} is empty, but is required"), None);
            }
        };
        match parse(text) {
            Ok(value) => Some(Some(value)),
            Err(message) => self.refuse(column, message, None),
        }
    }
}
