//! The example studies, embedded in the library.

use std::fs;
use std::path::{Path, PathBuf};

use include_dir::{Dir, File, include_dir};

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
        let folder = folder.as_ref();
        let study_path = folder.join("models").join(self.study_file.path());
        let mut files = vec![(study_path.clone(), self.study_file.contents())];
        let mut folders: Vec<&Dir> = INPUTS.get_dir(self.name()).into_iter().collect();
        while let Some(inputs) = folders.pop() {
            folders.extend(inputs.dirs());
            files.extend(
                inputs
                    .files()
                    .map(|file| (folder.join("inputs").join(file.path()), file.contents())),
            );
        }
        let differs =
            |(path, contents): &&(PathBuf, &[u8])| fs::read(path).is_ok_and(|old| old != *contents);
        if let Some((path, _)) = files.iter().find(differs) {
            let path = path.display();
            return Err(Error::Usage(format!(
                "{path} is there with other contents; choose another folder"
            )));
        }
        for (path, contents) in files.into_iter().filter(|(path, _)| !path.is_file()) {
            let written = path
                .parent()
                .map_or(Ok(()), fs::create_dir_all)
                .and_then(|()| fs::write(&path, contents));
            written.map_err(Error::writing(&path))?;
        }
        Ok(study_path)
    }
}
