//! Aligned tables for the terminal.

use std::fmt;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::input::printable;

/// A first column that is wider than this is cut short.
const WIDEST_NAME: usize = 22;

/// A table with names on the left and figures aligned right, each column with a title and a unit.
pub struct TextTable {
    rows: Vec<Vec<String>>,
}

impl TextTable {
    /// A table with these titles and units.
    pub fn new(columns: &[(&str, &str)]) -> Self {
        let (titles, units): (Vec<_>, Vec<_>) =
            columns.iter().map(|(title, unit)| (printable(title), printable(unit))).unzip();
        Self { rows: vec![titles, units] }
    }

    /// Adds a row.
    pub fn row(&mut self, name: &str, figures: impl IntoIterator<Item = String>) {
        self.rows.push([shortened(&printable(name))].into_iter().chain(figures).collect());
    }
}

fn shortened(name: &str) -> String {
    if name.width() <= WIDEST_NAME {
        return name.into();
    }
    let mut width = 0;
    let fits = |c: &char| {
        width += c.width().unwrap_or(0);
        width <= WIDEST_NAME - 3
    };
    name.chars().take_while(fits).chain("...".chars()).collect()
}

impl fmt::Display for TextTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let width = |column: usize| {
            self.rows.iter().filter_map(|row| row.get(column)).map(|cell| cell.width()).max()
        };
        for row in &self.rows {
            let mut line = String::new();
            for (column, cell) in row.iter().enumerate() {
                let padding = " ".repeat(width(column).unwrap_or(0) - cell.width());
                line += &if column == 0 {
                    format!("  {cell}{padding}")
                } else {
                    format!("  {padding}{cell}")
                };
            }
            writeln!(f, "{}", line.trim_end())?;
        }
        Ok(())
    }
}

/// The units of money, from the study's currency.
pub struct Units {
    pub yearly: String,
    pub per_mwh: String,
    pub per_mw_year: String,
}

impl Units {
    /// The units in `currency`, or in plain "money" if the study names none.
    pub fn new(currency: Option<&str>) -> Self {
        let money = currency.filter(|name| !name.is_empty()).unwrap_or("money");
        let [yearly, per_mwh, per_mw_year] =
            ["year", "MWh", "MW/year"].map(|per| format!("{money}/{per}"));
        Self { yearly, per_mwh, per_mw_year }
    }
}
