//! Puts results into their folder whole, or not at all.
//!
//! New files are written to a hidden folder inside it. Then the old results move aside and the new
//! ones move in. The summary leaves first and arrives last, so a folder that has it is whole. If
//! the exchange fails or is cut off, the old results are moved back.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

use crate::Error;
use crate::stored::{DERIVED, Kind};

/// The result files of one command.
pub struct Bundle {
    /// The file that lists the others, and so marks them as firmcap's.
    pub summary: &'static str,
    /// A key that tells this command's summary from another file of its name.
    mark: &'static str,
    /// Every other file that it may write.
    tables: Vec<&'static str>,
    /// The kinds of result with which it may share a folder, and so the report and the workbook.
    sharers: &'static [Kind],
}

impl Bundle {
    /// The bundle of these `tables`, the report and the workbook.
    pub fn of(kind: Kind, tables: impl IntoIterator<Item = &'static str>) -> Self {
        Self {
            summary: kind.summary(),
            mark: kind.mark(),
            tables: tables.into_iter().chain(DERIVED).collect(),
            sharers: if Kind::RESULTS.contains(&kind) { &Kind::RESULTS } else { &[] },
        }
    }

    /// Checks that results could be written to `folder`, and would not become part of the study.
    pub fn check(&self, folder: &Path, series_folder: Option<&Path>) -> Result<(), Error> {
        if folder.is_dir() {
            Exchange::begin(self, folder)?;
        } else if folder.exists() {
            return Err(Error::Usage(format!("{} is a file, not a folder", folder.display())));
        }
        let absolute = std::path::absolute(folder).map_err(Error::writing(folder))?;
        let existing = absolute.ancestors().find(|path| path.exists()).unwrap_or(&absolute);
        let real = existing.canonicalize().map_err(Error::writing(folder))?;
        let real = real.join(absolute.strip_prefix(existing).unwrap_or(folder));
        if series_folder.is_some_and(|series| real.starts_with(series)) {
            return Err(Error::Usage(format!(
                "results in {} would be read as series; choose another folder",
                folder.display()
            )));
        }
        tempfile::tempfile_in(existing).map(drop).map_err(Error::writing(folder))
    }

    /// Replaces the results in `folder` with the files that `write` puts in the folder it is given.
    pub fn replace(
        &self,
        folder: &Path,
        write: impl FnOnce(&Path) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let is_new = !folder.exists();
        fs::create_dir_all(folder).map_err(Error::writing(folder))?;
        let exchange = Exchange::begin(self, folder)?;
        let outcome = [&exchange.new, &exchange.old]
            .into_iter()
            .try_for_each(fs::create_dir_all)
            .map_err(Error::writing(folder))
            .and_then(|()| write(&exchange.new))
            .and_then(|()| exchange.swap().map_err(Error::writing(folder)));
        let tidied = exchange.clean_up().map_err(Error::writing(folder));
        if outcome.is_err() && is_new {
            // It is removed only if it is empty, and the error that matters is the first.
            let _ = fs::remove_dir(folder);
        }
        outcome.and(tidied)
    }

    /// The result files that the summary in `folder` lists, and last the summary itself. Only names
    /// that firmcap writes are believed.
    fn listed_in(&self, folder: &Path) -> Vec<&'static str> {
        let Some(files) = listing(folder, self.summary, self.mark) else { return Vec::new() };
        let names = self.tables.iter().copied();
        names.filter(|name| files.iter().any(|file| file == name)).chain([self.summary]).collect()
    }

    /// As [`Bundle::listed_in`], with the report and the workbook of results that share the folder.
    fn owned_in(&self, folder: &Path) -> Vec<&'static str> {
        let (own, sharers) = (self.listed_in(folder), self.sharers.iter());
        let theirs: Vec<_> = sharers
            .filter_map(|kind| listing(folder, kind.summary(), kind.mark()))
            .flatten()
            .collect();
        let shared = DERIVED
            .into_iter()
            .filter(|name| !own.contains(name) && theirs.iter().any(|file| file == name));
        shared.chain(own.iter().copied()).collect()
    }

    fn work_in(&self, folder: &Path) -> PathBuf {
        folder.join(format!(".firmcap-unfinished-{}", self.summary))
    }
}

/// The `files` of the `summary` in `folder`, if it has the key `mark`.
fn listing(folder: &Path, summary: &str, mark: &str) -> Option<Vec<serde_json::Value>> {
    let summary: serde_json::Value =
        serde_json::from_slice(&fs::read(folder.join(summary)).ok()?).ok()?;
    summary["files"].as_array().filter(|_| !summary[mark].is_null()).cloned()
}

/// Waits until no other command writes to `folder`, and keeps it so while the file is held. Not
/// every system can lock a folder.
pub fn lock(folder: &Path) -> Option<File> {
    File::open(folder).and_then(|file| file.lock().map(|()| file)).ok()
}

struct Exchange<'a> {
    bundle: &'a Bundle,
    folder: &'a Path,
    new: PathBuf,
    old: PathBuf,
    /// Keeps a second run from writing to the folder at the same time.
    _lock: Option<File>,
}

impl<'a> Exchange<'a> {
    /// Waits for the folder, mends an exchange that was cut off, and checks that none of the
    /// user's files is in the way.
    fn begin(bundle: &'a Bundle, folder: &'a Path) -> Result<Self, Error> {
        let _lock = lock(folder);
        let work = bundle.work_in(folder);
        let exchange = Self { bundle, folder, new: work.join("new"), old: work.join("old"), _lock };
        exchange.clean_up().map_err(Error::writing(folder))?;
        let ours = bundle.owned_in(folder);
        let names = bundle.tables.iter().copied().chain([bundle.summary]);
        let foreign = names.filter(|name| !ours.contains(name)).map(|name| folder.join(name));
        match foreign.into_iter().find(|path| path.symlink_metadata().is_ok()) {
            None => Ok(exchange),
            Some(path) => Err(Error::Usage(format!(
                "{} is not an earlier result of this command, and would be overwritten; \
                 move it, or choose another folder",
                path.display()
            ))),
        }
    }

    fn swap(&self) -> io::Result<()> {
        let leaving = self.bundle.owned_in(self.folder).into_iter().rev();
        move_files(
            leaving.filter(|name| self.folder.join(name).is_file()),
            self.folder,
            &self.old,
        )?;
        let arriving = self.bundle.listed_in(&self.new).into_iter();
        move_files(arriving.filter(|name| self.new.join(name).exists()), &self.new, self.folder)
    }

    /// Undoes a swap that did not finish, and removes the hidden folder.
    fn clean_up(&self) -> io::Result<()> {
        let arrived = self
            .bundle
            .listed_in(&self.new)
            .into_iter()
            .filter(|name| !self.new.join(name).exists());
        move_files(arrived.filter(|name| self.folder.join(name).exists()), self.folder, &self.new)?;
        if self.new.join(self.bundle.summary).exists() {
            let names = self.bundle.tables.iter().copied().chain([self.bundle.summary]);
            let left = names.filter(|name| self.old.join(name).exists());
            move_files(left, &self.old, self.folder)?;
            // Once this is gone, no file that is missing beside it is taken to have arrived.
            fs::remove_file(self.new.join(self.bundle.summary))?;
        }
        match fs::remove_dir_all(self.bundle.work_in(self.folder)) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(()),
            removed => removed,
        }
    }
}

fn move_files<'n>(
    names: impl IntoIterator<Item = &'n str>,
    from: &Path,
    to: &Path,
) -> io::Result<()> {
    names.into_iter().try_for_each(|name| fs::rename(from.join(name), to.join(name)))
}

#[cfg(test)]
mod tests {
    use super::*;

    const SUMMARY: &str = "summary.json";

    fn bundle() -> Bundle {
        Bundle::of(Kind::Run, ["plan.csv", "sweep.csv", "zones.csv"])
    }

    fn results(folder: &Path, tag: &str, files: &[&str]) {
        fs::create_dir_all(folder).unwrap();
        let summary = serde_json::json!({"runs": [tag], "files": files});
        fs::write(folder.join(SUMMARY), summary.to_string()).unwrap();
        files.iter().for_each(|name| fs::write(folder.join(name), tag).unwrap());
    }

    fn contents(folder: &Path) -> Vec<(PathBuf, String)> {
        let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
        let mut files: Vec<_> =
            paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect();
        files.sort();
        files
    }

    #[test]
    fn an_exchange_cut_off_at_any_step_leaves_the_old_results() {
        let steps = [
            ("", SUMMARY, "old"),
            ("", "zones.csv", "old"),
            ("", "plan.csv", "old"),
            ("new", "plan.csv", ""),
            ("new", "sweep.csv", ""),
        ];
        for done in 0..=steps.len() {
            let folder = tempfile::tempdir().unwrap();
            let folder = folder.path();
            results(folder, "old", &["plan.csv", "zones.csv"]);
            let before = contents(folder);
            let place = |name: &str| {
                if name.is_empty() { folder.into() } else { bundle().work_in(folder).join(name) }
            };
            results(&place("new"), "new", &["plan.csv", "sweep.csv"]);
            fs::create_dir(place("old")).unwrap();
            for &(from, name, to) in &steps[..done] {
                move_files([name], &place(from), &place(to)).unwrap();
            }
            bundle().check(folder, None).unwrap();
            assert_eq!(contents(folder), before, "after {done} steps");
        }
    }

    #[test]
    fn a_failure_while_writing_leaves_the_old_results() {
        let folder = tempfile::tempdir().unwrap();
        results(folder.path(), "old", &["plan.csv"]);
        let before = contents(folder.path());
        let outcome = bundle().replace(folder.path(), |staging| {
            fs::write(staging.join("plan.csv"), "half").unwrap();
            Err(Error::writing(staging)(io::ErrorKind::StorageFull.into()))
        });
        assert!(matches!(outcome, Err(Error::Write { .. })));
        assert_eq!(contents(folder.path()), before);
    }
}
