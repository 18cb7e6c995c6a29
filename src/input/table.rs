//! Text to rows of cells. Every table of every command is read here.

use std::path::{Path, PathBuf};

use csv::StringRecord;

use super::fault::{Fault, Faults};
use super::files::Files;

/// One row of cells, and the line of the file on which it starts.
#[derive(Clone, Debug)]
pub struct Record {
    pub line: usize,
    cells: StringRecord,
}

impl Record {
    /// The cell at `index` without the spaces around it; empty beyond the last.
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).unwrap_or_default().trim()
    }

    /// The number of cells.
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// The number of cells up to the last one that is not empty.
    fn filled_width(&self) -> usize {
        (0..self.width()).rev().find(|&index| !self.cell(index).is_empty()).map_or(0, |i| i + 1)
    }
}

/// A header and the rows below it. Rows without any text are left out.
#[derive(Clone, Debug)]
pub struct Table {
    pub path: PathBuf,
    pub header: Record,
    pub rows: Vec<Record>,
    /// The rows that do not fit the header. Their faults have been recorded.
    pub misfits: Vec<Record>,
}

impl Table {
    /// Reads a comma-separated file, or records why it cannot be read.
    pub fn read(path: &Path, files: &mut Files, faults: &mut Faults) -> Option<Self> {
        let text = faults.keep(files.text(path))?;
        let mut records = faults.keep(records(path, &text))?.into_iter();
        let empty = || Fault::new(path, "this table has no header").on_line(1).in_column(1);
        let header = faults.keep(records.next().ok_or_else(empty))?;
        faults.keep(check_separator(path, &header))?;
        let mut table = Self { path: path.into(), header, rows: Vec::new(), misfits: Vec::new() };
        for record in records {
            let Some(fault) = table.misfit(&record) else {
                table.rows.push(record);
                continue;
            };
            table.misfits.push(record);
            if table.misfits.len() <= MOST_FAULTS_OF_A_KIND {
                faults.error(fault);
            }
        }
        if let more @ 1.. = table.misfits.len().saturating_sub(MOST_FAULTS_OF_A_KIND) {
            faults.error(Fault::new(path, format!("{more} more rows do not fit the header")));
        }
        Some(table)
    }

    /// Whether every row could be read.
    pub fn is_whole(&self) -> bool {
        self.misfits.is_empty()
    }

    /// A fault at the cell of `record` in the column at `index`.
    pub fn fault(&self, record: &Record, index: usize, message: impl Into<String>) -> Fault {
        let fault = Fault::new(&self.path, message).on_line(record.line);
        match self.header.cell(index) {
            "" => fault.in_column(index + 1),
            name => fault.in_column(name),
        }
    }

    /// A fault at the first filled cell of the column at `index`, whose header is empty.
    pub fn nameless_column(&self, index: usize) -> Option<Fault> {
        let filled = self.rows.iter().find(|row| !row.cell(index).is_empty())?;
        let fault = self.fault(filled, index, "this cell is in a column without a name");
        Some(fault.help(format!("name the column in line {}", self.header.line)))
    }

    /// A row may have empty cells to spare, but a short one may have been cut off.
    fn misfit(&self, record: &Record) -> Option<Fault> {
        let (cells, columns) = (record.width(), self.header.filled_width());
        let message = format!("the header has {columns} columns, but this row has {cells}");
        if cells < columns {
            let help = "give every column a cell, even an empty one, and close every quote";
            Some(self.fault(record, cells, message).help(help))
        } else if record.filled_width() > self.header.width() {
            let help = "write decimals with a point, and put text that holds a comma in quotes";
            Some(self.fault(record, self.header.width(), message).help(help))
        } else {
            None
        }
    }
}

/// A slip that runs down a column of 8,760 rows is shown this often, and then counted.
pub const MOST_FAULTS_OF_A_KIND: usize = 10;

fn records(path: &Path, text: &str) -> Result<Vec<Record>, Fault> {
    let mut reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut records = Vec::new();
    for cells in reader.records() {
        let cells = cells.map_err(|error| Fault::new(path, format!("this is not CSV: {error}")))?;
        // The reader places a record where the last one ended, before any empty lines.
        let line = cells.position().map_or(1, |start| {
            let rest = text.bytes().skip(start.byte() as usize);
            start.line() as usize + rest.take_while(|&byte| byte == b'\n').count()
        });
        let record = Record { line, cells };
        if record.filled_width() > 0 {
            records.push(record);
        }
    }
    Ok(records)
}

fn check_separator(path: &Path, header: &Record) -> Result<(), Fault> {
    let first = header.cell(0);
    let separators = [(';', "semicolons"), ('\t', "tabs"), ('|', "bars")];
    match separators.iter().find(|(separator, _)| first.contains(*separator)) {
        Some((_, name)) if header.filled_width() == 1 => {
            let fault = Fault::new(path, format!("the cells are separated by {name}"));
            let help = "save the table with commas between cells and points in decimals";
            Err(fault.on_line(header.line).in_column(1).help(help))
        }
        _ => Ok(()),
    }
}
