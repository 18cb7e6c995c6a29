//! The result tables that have a row for each period.

use std::ops::Range;
use std::path::Path;

use super::Reader;
use crate::input::{Fault, quoted};

/// One weather year of such a table.
#[derive(Clone, Debug, Default)]
pub struct Series {
    /// The line and the label of each period.
    pub periods: Vec<(usize, String)>,
    /// In the order of [`SeriesReader::names`].
    pub columns: Vec<Vec<f64>>,
}

/// Reads such a table from start to end, one weather year at a time.
pub struct SeriesReader {
    reader: Reader,
    has_row: bool,
}

impl SeriesReader {
    pub fn open(path: &Path) -> Result<Self, Fault> {
        let mut reader = Reader::open(path)?;
        let has_row = reader.advance()?;
        Ok(Self { reader, has_row })
    }

    /// The titles of the columns after the period.
    pub fn names(&self) -> &[String] {
        self.reader.header.get(2..).unwrap_or_default()
    }

    /// Checks that the columns are these, in this order.
    pub fn expect(&self, names: &[impl AsRef<str>]) -> Result<(), Fault> {
        let (found, expected) = (self.names(), names.iter().map(AsRef::as_ref));
        let differing = found.iter().zip(expected).position(|(found, expected)| found != expected);
        let column = differing.unwrap_or(found.len().min(names.len()));
        let message = match names.get(column) {
            Some(name) => format!("this column should be {}", quoted(name.as_ref())),
            None if found.len() == names.len() => return Ok(()),
            None => "this column should not be here".into(),
        };
        Err(Fault::new(&self.reader.path, message).on_line(1).in_column(column + 3))
    }

    /// The rows of `year`, if they come next.
    pub fn take(&mut self, year: &str) -> Result<Option<Series>, Fault> {
        let series = self.take_some(year, 0..usize::MAX)?;
        Ok((!series.periods.is_empty()).then_some(series))
    }

    /// The `periods` of `year`, wherever they come.
    pub fn find(mut self, year: &str, periods: Range<usize>) -> Result<Series, Fault> {
        while self.has_row && self.reader.text(0) != year {
            self.has_row = self.reader.advance()?;
        }
        let series = self.take_some(year, periods.clone())?;
        if series.periods.len() < periods.len() {
            Err(self.fault("this table lacks some periods"))
        } else {
            Ok(series)
        }
    }

    /// A fault at the row that comes next.
    pub fn fault(&self, message: impl Into<String>) -> Fault {
        self.reader.fault(0, message)
    }

    pub fn is_at_end(&self) -> bool {
        !self.has_row
    }

    fn take_some(&mut self, year: &str, periods: Range<usize>) -> Result<Series, Fault> {
        let mut series =
            Series { periods: Vec::new(), columns: vec![Vec::new(); self.names().len()] };
        for t in 0..periods.end {
            if !self.has_row || self.reader.text(0) != year {
                break;
            } else if t >= periods.start {
                series.periods.push((self.reader.line(), self.reader.text(1).into()));
                for (c, column) in series.columns.iter_mut().enumerate() {
                    column.push(self.reader.number(c + 2)?);
                }
            }
            self.has_row = self.reader.advance()?;
        }
        Ok(series)
    }
}
