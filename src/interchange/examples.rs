//! The example studies and markets, embedded in the library.

use std::path::{Path, PathBuf};

use include_dir::{Dir, File, include_dir};

use super::{new_files, template};
use crate::Error;
use crate::input::day_ahead::SETTINGS_FILE;
use crate::input::quoted;

static MODELS: Dir = include_dir!("$CARGO_MANIFEST_DIR/models");
static INPUTS: Dir = include_dir!("$CARGO_MANIFEST_DIR/inputs");
static MARKETS: Dir = include_dir!("$CARGO_MANIFEST_DIR/markets");

/// An example study, or day-ahead market, that comes with firmcap.
#[derive(Clone, Debug)]
pub struct Example {
    /// Its study file, or its `market.toml`.
    settings: &'static File<'static>,
    /// The folder of a market.
    market: Option<&'static Dir<'static>>,
}

impl Example {
    /// All example studies, by name.
    pub fn all() -> Vec<Self> {
        Self::sorted(MODELS.files().map(|settings| Self { settings, market: None }))
    }

    /// All example day-ahead markets, by name.
    pub fn markets() -> Vec<Self> {
        Self::sorted(MARKETS.dirs().filter_map(|folder| {
            let settings = folder.get_file(folder.path().join(SETTINGS_FILE))?;
            Some(Self { settings, market: Some(folder) })
        }))
    }

    fn sorted(examples: impl Iterator<Item = Self>) -> Vec<Self> {
        let mut examples: Vec<Self> = examples.collect();
        examples.sort_by_key(Self::name);
        examples
    }

    /// The study or the market of this name.
    ///
    /// # Errors
    /// [`Error::Usage`] if there is none.
    pub fn named(name: &str) -> Result<Self, Error> {
        let all = [Self::all(), Self::markets()].concat();
        all.iter().find(|example| example.name() == name).cloned().ok_or_else(|| {
            let names = all.iter().map(Self::name).collect::<Vec<_>>().join(", ");
            Error::Usage(format!("no example is named {}; there are {names}", quoted(name)))
        })
    }

    /// The example's name.
    pub fn name(&self) -> &'static str {
        let path = self.market.map_or(self.settings.path(), Dir::path);
        path.file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
    }

    /// Whether it is a day-ahead market.
    pub fn is_a_market(&self) -> bool {
        self.market.is_some()
    }

    /// What it shows, in one line.
    pub fn title(&self) -> String {
        let study = self.settings.contents_utf8().and_then(|text| text.parse::<toml::Table>().ok());
        study.and_then(|study| Some(study.get("title")?.as_str()?.into())).unwrap_or_default()
    }

    /// Writes `models/NAME.toml` and `inputs/NAME/` within `folder`, and returns the study file.
    /// A market goes to `markets/NAME/`, which is returned.
    ///
    /// # Errors
    /// [`Error::Usage`], before anything is written, if one of the files is there with other
    /// contents. [`Error::Write`] if one cannot be written.
    pub fn write(&self, folder: impl AsRef<Path>) -> Result<PathBuf, Error> {
        let home = if self.is_a_market() { "markets" } else { "inputs" };
        let inputs = folder.as_ref().join(home).join(self.name());
        let tables =
            self.tables().into_iter().map(|(path, bytes)| (inputs.join(path), bytes.to_vec()));
        if self.is_a_market() {
            return new_files::write(tables.collect()).map(|()| inputs.clone());
        }
        self.write_with(folder.as_ref(), self.settings.contents().into(), tables.collect())
    }

    /// As [`Example::write`], with the inputs as one workbook, `inputs/NAME.xlsx`. It has every table
    /// and column, and so serves as a template.
    ///
    /// # Errors
    /// As [`Example::write`], and [`Error::Usage`] for a market.
    pub fn write_as_workbook(&self, folder: impl AsRef<Path>) -> Result<PathBuf, Error> {
        if self.is_a_market() {
            return Err(Error::Usage("only an example study can be written as a workbook".into()));
        }
        let inputs = format!("inputs/{}", self.name());
        let path = folder.as_ref().join(format!("{inputs}.xlsx"));
        let workbook = template::of(&self.tables())
            .map_err(|error| Error::writing(&path)(std::io::Error::other(error)))?;
        let study = String::from_utf8_lossy(self.settings.contents())
            .replace(&format!("{inputs}\""), &format!("{inputs}.xlsx\""));
        self.write_with(folder.as_ref(), study.into_bytes(), vec![(path, workbook)])
    }

    fn write_with(
        &self,
        folder: &Path,
        study: Vec<u8>,
        mut files: Vec<(PathBuf, Vec<u8>)>,
    ) -> Result<PathBuf, Error> {
        let study_path = folder.join("models").join(self.settings.path());
        files.push((study_path.clone(), study));
        new_files::write(files).map(|()| study_path)
    }

    /// Each table, with its path within the inputs folder.
    fn tables(&self) -> Vec<(&'static Path, &'static [u8])> {
        let (mut tables, mut folders) =
            (Vec::new(), Vec::from_iter(self.market.or(INPUTS.get_dir(self.name()))));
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
