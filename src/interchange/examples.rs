//! The example studies, embedded in the library.

use std::path::{Path, PathBuf};

use include_dir::{Dir, File, include_dir};

use super::{new_files, template};
use crate::Error;
use crate::input::quoted;

static MODELS: Dir = include_dir!("$CARGO_MANIFEST_DIR/models");
static INPUTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/inputs");

/// An example study that comes with firmcap.
#[derive(Clone, Debug)]
pub struct Example {
    study_file: &'static File<'static>,
}

impl Example {
    /// All examples, by name.
    pub fn all() -> Vec<Self> {
        let mut examples: Vec<Self> =
            MODELS.files().map(|study_file| Self { study_file }).collect();
        examples.sort_by_key(Self::name);
        examples
    }

    /// The example of this name.
    ///
    /// # Errors
    /// [`Error::Usage`] if there is none.
    pub fn named(name: &str) -> Result<Self, Error> {
        let all = Self::all();
        all.iter().find(|example| example.name() == name).cloned().ok_or_else(|| {
            let names = all.iter().map(Self::name).collect::<Vec<_>>().join(", ");
            Error::Usage(format!("no example is named {}; there are {names}", quoted(name)))
        })
    }

    /// The example's name.
    pub fn name(&self) -> &'static str {
        self.study_file.path().file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
    }

    /// What it shows, in one line.
    pub fn title(&self) -> String {
        let study =
            self.study_file.contents_utf8().and_then(|text| text.parse::<toml::Table>().ok());
        study.and_then(|study| Some(study.get("title")?.as_str()?.into())).unwrap_or_default()
    }

    /// Writes `models/NAME.toml` and `inputs/NAME/` within `folder`, and returns the study file.
    ///
    /// # Errors
    /// [`Error::Usage`], before anything is written, if one of the files is there with other
    /// contents. [`Error::Write`] if one cannot be written.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<PathBuf, Error> {
        let inputs = folder.as_ref().join("inputs").join(self.name());
        let tables =
            self.tables().into_iter().map(|(path, bytes)| (inputs.join(path), bytes.to_vec()));
        self.write_with(folder.as_ref(), self.study_file.contents().into(), tables.collect())
    }

    /// As [`Example::write`], with the inputs as one workbook, `inputs/NAME.xlsx`. It has every table
    /// and column, and so serves as a template.
    ///
    /// # Errors
    /// As [`Example::write`].
    pub fn write_as_workbook(&self, folder: impl AsRef<Path>) -> Result<PathBuf, Error> {
        let inputs = format!("inputs/{}", self.name());
        let path = folder.as_ref().join(format!("{inputs}.xlsx"));
        let workbook = template::of(&self.tables())
            .map_err(|error| Error::writing(&path)(std::io::Error::other(error)))?;
        let study = String::from_utf8_lossy(self.study_file.contents())
            .replace(&format!("{inputs}\""), &format!("{inputs}.xlsx\""));
        self.write_with(folder.as_ref(), study.into_bytes(), vec![(path, workbook)])
    }

    fn write_with(
        &self,
        folder: &Path,
        study: Vec<u8>,
        mut files: Vec<(PathBuf, Vec<u8>)>,
    ) -> Result<PathBuf, Error> {
        let study_path = folder.join("models").join(self.study_file.path());
        files.push((study_path.clone(), study));
        new_files::write(files).map(|()| study_path)
    }

    /// Each table, with its path within the inputs folder.
    fn tables(&self) -> Vec<(&'static Path, &'static [u8])> {
        let (mut tables, mut folders) = (Vec::new(), Vec::from_iter(INPUTS.get_dir(self.name())));
        while let Some(folder) = folders.pop() {
            folders.extend(folder.dirs());
            tables.extend(folder.files().filter_map(|file| {
                Some((file.path().strip_prefix(self.name()).ok()?, file.contents()))
            }));
        }
        tables.sort();
        tables
    }
}
