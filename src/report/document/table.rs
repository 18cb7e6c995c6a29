//! A table for people: names on the left, then figures, each column with a title and a unit.

use std::fmt;

use serde::Serialize;

/// One cell: what is shown, and the number behind it if there is one.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Entry {
    pub text: String,
    pub value: Option<f64>,
}

impl From<String> for Entry {
    fn from(text: String) -> Self {
        Self { text, value: None }
    }
}

impl From<&str> for Entry {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Column {
    pub title: String,
    pub unit: String,
}

/// See the [module](self). Every row has a cell in each column.
#[derive(Clone, Debug, Serialize)]
pub struct Table {
    pub columns: Vec<Column>,
    /// How many of the first columns hold words, and are aligned left.
    pub names: usize,
    pub rows: Vec<Vec<Entry>>,
}

impl Table {
    /// A table with these titles and units.
    pub fn new(columns: &[(&str, &str)]) -> Self {
        let column =
            |&(title, unit): &(&str, &str)| Column { title: title.into(), unit: unit.into() };
        Self { columns: columns.iter().map(column).collect(), names: 1, rows: Vec::new() }
    }

    pub fn with_names(self, names: usize) -> Self {
        Self { names, ..self }
    }

    /// Adds a row, with empty cells where `entries` run out.
    pub fn row(&mut self, name: &str, entries: impl IntoIterator<Item = Entry>) {
        let mut row: Vec<Entry> = [name.into()].into_iter().chain(entries).collect();
        row.resize(self.columns.len(), Entry::default());
        self.rows.push(row);
    }
}
