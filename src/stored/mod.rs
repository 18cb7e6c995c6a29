//! Result folders, read back. Nothing in them is trusted: they may come from anyone.

pub mod day_ahead;
mod reader;
pub mod rows;
mod run;
mod series;
pub mod summaries;

use std::fs;
use std::path::{Path, PathBuf};

pub use reader::{Reader, Value};
pub use run::{StoredRun, distinct, ranked, sums};
use serde::de::DeserializeOwned;
pub use series::{Series, SeriesReader};
use summaries::Head;

use crate::Error;
use crate::input::fault::json_reason;
use crate::input::{FORMAT, Fault, digest};

/// The files that are made from the others: the report and the workbook.
pub const DERIVED: [&str; 2] = ["report.html", "results.xlsx"];

/// The command that wrote some results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Run,
    Book,
    DayAhead,
    Adequacy,
    Comparison,
    Batch,
}

impl Kind {
    /// Those that a [`ResultFolder`] may hold.
    pub const RESULTS: [Self; 4] = [Self::Run, Self::Book, Self::DayAhead, Self::Adequacy];

    /// The file that lists the others.
    pub fn summary(self) -> &'static str {
        match self {
            Self::Run | Self::Book | Self::DayAhead => "summary.json",
            Self::Adequacy => "adequacy.json",
            Self::Comparison => "comparison.json",
            Self::Batch => "batch.json",
        }
    }

    /// A key that only this kind of summary has.
    pub fn mark(self) -> &'static str {
        match self {
            Self::Run => "runs",
            Self::Book => "auctions",
            Self::DayAhead => "rules",
            Self::Adequacy => "samples",
            Self::Comparison => "scenarios",
            Self::Batch => "batch",
        }
    }
}

/// A folder with the stored results of a run, a book of offers or a day-ahead market, of an
/// assessment of adequacy, or of both. It is reported, explained, compared and verified without solving.
#[derive(Clone, Debug)]
pub struct ResultFolder {
    pub(crate) path: PathBuf,
    /// At least one, in the order of their kinds.
    pub(crate) parts: Vec<Part>,
}

impl ResultFolder {
    /// Reads the summaries in `folder`. Its tables are read when they are needed.
    ///
    /// # Errors
    /// [`Error::Usage`] if it holds no results, and [`Error::Input`] if a summary is damaged.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, Error> {
        let path = folder.as_ref();
        let parts =
            [Kind::Run, Kind::Adequacy].map(|kind| Part::open(path, kind.summary()).transpose());
        let parts: Vec<Part> = parts.into_iter().flatten().collect::<Result<_, _>>()?;
        let why = match () {
            _ if !parts.is_empty() => return Ok(Self { path: path.into(), parts }),
            _ if path.is_file() => "is a file; give the folder that a command wrote its results to",
            _ if !path.is_dir() => "does not exist",
            _ if path.join(Kind::Comparison.summary()).exists() => {
                "holds a comparison, which \"firmcap compare\" makes anew"
            }
            _ if path.join(Kind::Batch.summary()).exists() => {
                "holds a batch; each of its runs has a folder within runs/"
            }
            _ => "holds no results: it has neither summary.json nor adequacy.json",
        };
        Err(Error::Usage(format!("{} {why}", path.display())))
    }

    pub(crate) fn part(&self, kind: Kind) -> Option<&Part> {
        self.parts.iter().find(|part| part.kind == kind)
    }

    /// The `error` of reading these results, after the changed tables that may be its cause.
    pub(crate) fn blame(&self, error: Error) -> Error {
        let changed: Vec<Fault> = self.parts.iter().flat_map(Part::changed_tables).collect();
        match error {
            Error::Input(faults) => Error::Input([changed, faults].concat()),
            Error::Usage(why) if !changed.is_empty() => {
                Error::Input([changed, vec![Fault::new(&self.path, why)]].concat())
            }
            other => other,
        }
    }

    /// The title of the study, or else its name, and its scenario.
    pub(crate) fn title(&self) -> String {
        let head = &self.parts[0].head;
        let scenario = head.scenario.as_ref().map(|scenario| scenario.name.as_str());
        crate::input::scenarios::titled(head.title.as_ref().unwrap_or(&head.study), scenario)
    }
}

/// The results of one command.
#[derive(Clone, Debug)]
pub struct Part {
    pub kind: Kind,
    pub folder: PathBuf,
    pub head: Head,
    bytes: Vec<u8>,
}

impl Part {
    /// The results that the file `summary` in `folder` lists, if there is one.
    pub fn open(folder: &Path, summary: &str) -> Result<Option<Self>, Fault> {
        let path = folder.join(summary);
        let read = || {
            fs::read(&path)
                .map_err(|error| Fault::new(&path, format!("cannot read this file: {error}")))
        };
        path.is_file().then(|| Self::parse(folder, summary, &read()?)).transpose()
    }

    /// The same, given the `bytes` of the summary.
    pub fn parse(folder: &Path, summary: &str, bytes: &[u8]) -> Result<Self, Fault> {
        let path = folder.join(summary);
        let json: serde_json::Value = parsed(&path, bytes)?;
        let is_it = |kind: &Kind| kind.summary() == summary && !json[kind.mark()].is_null();
        let kind = Kind::RESULTS.into_iter().find(is_it);
        let kind =
            kind.ok_or_else(|| Fault::new(&path, "this is not a summary of firmcap's results"))?;
        if json["format"] != FORMAT {
            let message = format!(
                "these results are of format {}, but this firmcap reads format {FORMAT}",
                json["format"]
            );
            return Err(Fault::new(&path, message));
        }
        let head: Head = parsed(&path, bytes)?;
        let is_plain = |name: &&String| {
            name.chars().all(|c| c.is_ascii_alphanumeric() || "_.".contains(c))
                && !name.starts_with('.')
        };
        if let Some(name) = head.files.iter().find(|name| !is_plain(name)) {
            return Err(Fault::new(&path, format!("{name:?} is not the name of a result file")));
        }
        Ok(Self { kind, folder: folder.into(), head, bytes: bytes.into() })
    }

    pub fn summary_path(&self) -> PathBuf {
        self.folder.join(self.kind.summary())
    }

    /// The summary, as far as `T` has its keys.
    pub fn summary<T: DeserializeOwned>(&self) -> Result<T, Fault> {
        parsed(&self.summary_path(), &self.bytes)
    }

    /// The names of its tables.
    pub fn tables(&self) -> impl Iterator<Item = &str> {
        self.head.files.iter().map(String::as_str).filter(|name| !DERIVED.contains(name))
    }

    pub fn has(&self, table: &str) -> bool {
        self.tables().any(|name| name == table)
    }

    /// The rows of a table; none if the summary does not list it.
    pub fn rows<T: DeserializeOwned>(&self, table: &str) -> Result<Vec<T>, Fault> {
        if self.has(table) {
            Reader::open(&self.folder.join(table))?.rows()
        } else {
            Ok(Vec::new())
        }
    }

    /// A table by period, to be read one weather year at a time.
    pub fn series(&self, table: &str) -> Result<SeriesReader, Fault> {
        SeriesReader::open(&self.folder.join(table))
    }

    /// A fault for each table that is not as it was written.
    pub fn changed_tables(&self) -> Vec<Fault> {
        let changed = self.tables().filter_map(|name| {
            let path = self.folder.join(name);
            let message = match fs::read(&path) {
                Ok(bytes) if self.head.digests.get(name) == Some(&digest(&bytes)) => return None,
                Ok(_) => format!("{name} has changed since it was written"),
                Err(error) => format!("{name} cannot be read: {error}"),
            };
            Some(Fault::new(&path, message))
        });
        changed.collect()
    }
}

/// The JSON in the file at `path`.
pub fn parsed<T: DeserializeOwned>(path: &Path, bytes: &[u8]) -> Result<T, Fault> {
    serde_json::from_slice(bytes).map_err(|error| {
        let what = json_reason(&error);
        Fault::new(path, format!("this summary is damaged: {what}"))
            .on_line(error.line())
            .in_column(error.column())
    })
}
