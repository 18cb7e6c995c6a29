//! The runs of a batch as one tidy table, and their scenarios side by side.

mod overview;

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::json;

use super::compare::{Comparison, Scenario};
use super::csv_file::Cell::{self, Number, Text};
use super::csv_file::{self, Sheet, Writer};
use super::document::Document;
use super::folder::Bundle;
use super::publish;
use crate::Error;
use crate::input::FORMAT;
use crate::stored::summaries::RunSummary;
use crate::stored::{DERIVED, Kind, ResultFolder};

const TABLES: [(&str, Writer<BatchResults>); 2] =
    [("batch.csv", BatchResults::figures), ("batch_runs.csv", BatchResults::statuses)];

/// How one run has ended.
pub enum Ending {
    /// With results in this folder.
    Finished(PathBuf),
    Failed(String),
    /// It has not begun, or was cut off.
    Missing,
}

/// One run of a batch.
#[derive(Clone, Debug)]
struct Row {
    scenario: String,
    weather_year: Option<String>,
    folder: String,
    /// That of its search, or else `failed` or `missing`.
    status: String,
    message: String,
    figures: Option<Scenario>,
}

/// What the runs of a batch have given. It displays as a summary for the terminal.
#[derive(Clone, Debug)]
pub struct BatchResults {
    title: String,
    /// Those of one scenario follow each other.
    rows: Vec<Row>,
    /// The means of each scenario whose runs are all finished.
    means: Vec<Scenario>,
    has_probabilities: bool,
}

impl BatchResults {
    /// From each run's scenario, weather year, folder within the batch's, and ending.
    pub(crate) fn of(
        title: &str,
        runs: Vec<(&str, Option<&str>, &str, Ending)>,
        has_probabilities: bool,
    ) -> Self {
        let read = |scenario: &str, folder: &Path| -> Result<_, Error> {
            let mut folder = ResultFolder::open(folder)?;
            folder.parts.truncate(1);
            let summary: RunSummary = folder.parts[0].summary()?;
            let (status, undone) = summary
                .runs
                .first()
                .map(|run| (run.status.clone(), run.not_computed.join(", ")))
                .unwrap_or_default();
            let message =
                if undone.is_empty() { undone } else { format!("not computed: {undone}") };
            Ok((status, message, Some(Scenario::read(scenario.into(), &folder)?)))
        };
        let rows = runs.into_par_iter().map(|(scenario, weather_year, folder, ending)| {
            let failed = |why: String| {
                let why = why
                    .replace("\n  --> ", ", at ")
                    .replace("\n  help: ", "; ")
                    .replace("\n\n", " And: ");
                ("failed".into(), why.split_whitespace().collect::<Vec<_>>().join(" "), None)
            };
            let (status, message, figures) = match ending {
                Ending::Finished(path) => {
                    read(scenario, &path).unwrap_or_else(|error| failed(error.to_string()))
                }
                Ending::Failed(why) => failed(why),
                Ending::Missing => ("missing".into(), String::new(), None),
            };
            let weather_year = weather_year.map(String::from);
            Row {
                scenario: scenario.into(),
                weather_year,
                folder: folder.into(),
                status,
                message,
                figures,
            }
        });
        let rows: Vec<Row> = rows.collect();
        let means = rows.chunk_by(|a, b| a.scenario == b.scenario).filter_map(|rows| {
            Scenario::mean(
                &rows.iter().map(|row| row.figures.as_ref()).collect::<Option<Vec<_>>>()?,
            )
        });
        Self { title: title.into(), means: means.collect(), rows, has_probabilities }
    }

    /// How many runs have failed.
    pub fn failures(&self) -> usize {
        self.rows.iter().filter(|row| row.status == "failed").count()
    }

    /// Whether every run is finished, and no limit cut any short.
    pub fn is_complete(&self) -> bool {
        self.rows.iter().all(|row| row.figures.as_ref().is_some_and(|figures| figures.is_complete))
    }

    /// The scenarios on one screen, and the runs that are not finished.
    pub fn summary(&self) -> Document {
        let mut document = Document::new(&self.title);
        self.overview(overview::ON_A_SCREEN, &mut document);
        self.unfinished(overview::ON_A_SCREEN, &mut document);
        document
    }

    fn bundle() -> Bundle {
        Bundle::of(Kind::Batch, TABLES.map(|(name, _)| name))
    }

    pub(crate) fn check_folder(folder: &Path, series_folder: &Path) -> Result<(), Error> {
        Self::bundle().check(folder, Some(series_folder))
    }

    pub(crate) fn write(&self, folder: &Path) -> Result<(), Error> {
        let bundle = Self::bundle();
        bundle.replace(folder, |staging| {
            let tables = csv_file::write_all(self, TABLES, staging)?;
            let page = Comparison::page_of(&self.title, &self.means, |f| {
                self.unfinished(usize::MAX, f);
                self.overview(usize::MAX, f);
            })?;
            let paths: Vec<_> = tables.iter().map(|name| staging.join(name)).collect();
            for (name, bytes) in publish::derived(&page, &paths)? {
                publish::save(&staging.join(name), &bytes)?;
            }
            let runs = self.rows.iter().map(|row| {
                json!({"scenario": row.scenario, "weather_year": row.weather_year, "status": row.status, "folder": row.folder})
            });
            let summary = json!({
                "format": FORMAT,
                "version": env!("CARGO_PKG_VERSION"),
                "title": self.title,
                "complete": self.is_complete(),
                "batch": runs.collect::<Vec<_>>(),
                "files": ([&tables[..], &DERIVED].concat()),
            });
            publish::save(&staging.join(bundle.summary), format!("{summary:#}\n").as_bytes())
        })
    }

    fn figures(&self, sheet: &mut Sheet) -> io::Result<()> {
        sheet.header(["scenario", "measure", "subject", "unit", "value"])?;
        for (row, own) in self.rows.iter().filter_map(|row| Some((row, row.figures.as_ref()?))) {
            let varied =
                own.varied.iter().map(|(what, value)| (["varied", what, ""], Number(*value)));
            let figures = own.figures.iter();
            let figures = figures.map(|each| {
                ([each.measure, &each.subject, &each.unit], Cell::maybe(each.entry.value))
            });
            for (names, value) in varied.chain(figures) {
                let cells = [Text(&row.scenario)].into_iter().chain(names.map(Text)).chain([value]);
                sheet.row(row.weather_year.as_deref(), cells)?;
            }
        }
        Ok(())
    }

    fn statuses(&self, sheet: &mut Sheet) -> io::Result<()> {
        sheet.header(["scenario", "status", "folder", "message"])?;
        self.rows.iter().try_for_each(|row| {
            let cells =
                [&row.scenario, &row.status, &row.folder, &row.message].map(|text| Text(text));
            sheet.row(row.weather_year.as_deref(), cells)
        })
    }
}

impl fmt::Display for BatchResults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.summary().fmt(f)
    }
}
