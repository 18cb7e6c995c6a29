//! Results to tables, CSV and JSON. There is no economics here.

mod describe;
mod folder;
mod numbers;
mod progress;
mod spread;
mod summary;
mod summary_json;
mod tables;
mod text_table;

use std::path::Path;

use crate::{Error, Results, Study};

impl Study {
    /// Checks that [`Results::write`] could write to `folder`, so that a long run does not end with
    /// nowhere to go.
    ///
    /// # Errors
    /// As [`Results::write`].
    pub fn check_output_folder(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        folder::check(folder.as_ref(), &self.input.series_folder)
    }
}

impl Results {
    /// Writes the result files to `folder`, in place of any earlier results there.
    ///
    /// They appear whole or not at all, and files that firmcap did not write are left alone.
    ///
    /// # Errors
    /// [`Error::Usage`] if a file that firmcap did not write is in the way or the folder is within
    /// the study's series, and [`Error::Write`] if the folder cannot be written. Earlier results are then as they were.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<(), Error> {
        folder::check(folder.as_ref(), &self.series_folder)?;
        folder::replace(folder.as_ref(), |staging| {
            let files = tables::write_all(self, staging)?;
            summary_json::write(self, &files, &staging.join(folder::SUMMARY))
        })
    }
}
