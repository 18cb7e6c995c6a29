//! The results of a run.

mod laboratory;
mod market_tables;
mod paper;
mod spread;
mod summary;
mod summary_json;
mod tables;

use std::path::Path;

use super::csv_file;
use super::folder::Bundle;
use crate::{Error, Results, Study};

fn bundle() -> Bundle {
    Bundle {
        summary: "summary.json",
        mark: "runs",
        tables: tables::TABLES.map(|(name, _)| name).into(),
    }
}

impl Study {
    /// Checks that [`Results::write`] could write to `folder`, so that a long run does not end with
    /// nowhere to go.
    ///
    /// # Errors
    /// As [`Results::write`].
    pub fn check_output_folder(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        bundle().check(folder.as_ref(), Some(&self.input.series_folder))
    }
}

impl Results {
    /// Writes the result files to `folder`, in place of those of any earlier run there.
    ///
    /// They appear whole or not at all, and files that firmcap did not write are left alone.
    ///
    /// # Errors
    /// [`Error::Usage`] if a file that firmcap did not write is in the way or the folder is within
    /// the study's series, and [`Error::Write`] if the folder cannot be written. Earlier results are
    /// then as they were.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        let bundle = bundle();
        bundle.check(folder.as_ref(), self.origin.series_folder.as_deref())?;
        bundle.replace(folder.as_ref(), |staging| {
            let files = csv_file::write_all(&self.runs[..], tables::of(self), staging)?;
            summary_json::write(self, &files, &staging.join(bundle.summary))
        })
    }
}
