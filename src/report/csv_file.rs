//! Writes a result table, in which text stays text and numbers keep their digits.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use flate2::Compression;
use flate2::write::GzEncoder;

use crate::Error;
use crate::input::cell::guarded;
use crate::tolerance::rounded;

/// Writes one table of some results.
pub type Writer<T> = fn(&T, &mut Sheet) -> io::Result<()>;

/// Writes `tables` of `results` to `folder`, and returns their names.
pub fn write_all<T: ?Sized>(
    results: &T,
    tables: impl IntoIterator<Item = (&'static str, Writer<T>)>,
    folder: &Path,
) -> Result<Vec<&'static str>, Error> {
    let write = |(name, writer)| {
        let path = folder.join(name);
        write_table(&path, results, writer).map_err(Error::writing(&path))?;
        Ok(name)
    };
    tables.into_iter().map(write).collect()
}

/// Writes one table of `results` to `out`.
pub fn fill<T: ?Sized>(results: &T, writer: Writer<T>, out: &mut dyn Write) -> io::Result<()> {
    let mut sheet = Sheet { csv: csv::Writer::from_writer(out), number: String::new() };
    writer(results, &mut sheet)?;
    sheet.csv.flush()
}

fn write_table<T: ?Sized>(path: &Path, results: &T, writer: Writer<T>) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    if path.extension().is_some_and(|extension| extension == "gz") {
        let mut packed = GzEncoder::new(&mut file, Compression::fast());
        fill(results, writer, &mut packed)?;
        packed.finish()?;
    } else {
        fill(results, writer, &mut file)?;
    }
    file.into_inner()?.sync_all()
}

/// One cell of a result table.
#[derive(Clone, Copy)]
pub enum Cell<'a> {
    Text(&'a str),
    Number(f64),
    Flag(bool),
}

impl Cell<'_> {
    pub const EMPTY: Self = Self::Text("");

    /// The number, or an empty cell.
    pub fn maybe(number: Option<f64>) -> Self {
        number.map_or(Self::EMPTY, Self::Number)
    }
}

/// A table being written. Every row starts with its weather year.
pub struct Sheet<'a> {
    csv: csv::Writer<&'a mut dyn Write>,
    /// Kept to spare an allocation for each of millions of numbers.
    number: String,
}

impl Sheet<'_> {
    pub fn header<'t>(&mut self, titles: impl IntoIterator<Item = &'t str>) -> io::Result<()> {
        self.row(Some("weather_year"), titles.into_iter().map(Cell::Text))
    }

    pub fn row<'t>(
        &mut self,
        weather_year: Option<&str>,
        cells: impl IntoIterator<Item = Cell<'t>>,
    ) -> io::Result<()> {
        self.cell(Cell::Text(weather_year.unwrap_or_default()))?;
        cells.into_iter().try_for_each(|cell| self.cell(cell))?;
        Ok(self.csv.write_record(None::<&[u8]>)?)
    }

    fn cell(&mut self, cell: Cell) -> csv::Result<()> {
        use std::fmt::Write;
        match cell {
            Cell::Text(text) => self.csv.write_field(guarded(text).as_bytes()),
            Cell::Flag(flag) => self.csv.write_field(if flag { "yes" } else { "no" }),
            Cell::Number(value) => {
                self.number.clear();
                write!(self.number, "{}", rounded(value)).map_err(io::Error::other)?;
                self.csv.write_field(&self.number)
            }
        }
    }
}
