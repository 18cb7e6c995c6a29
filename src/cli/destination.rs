//! The folder that a long job's results go to: held while it works, and given up if it fails.

use std::fs::{self, File, TryLockError};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};

use firmcap::Error;

use super::output::remark;

/// A folder that no other job of the same command on this machine can have until this is dropped.
pub struct Destination {
    pub folder: PathBuf,
    lock: Option<(File, PathBuf)>,
}

impl Destination {
    /// Holds `folder` for `command`. The lock lies elsewhere, as the folder need not exist yet.
    pub fn hold(folder: PathBuf, command: &str) -> Result<Self, Error> {
        let absolute = std::path::absolute(&folder).unwrap_or(folder.clone());
        let real = absolute.ancestors().find_map(|above| {
            Some(above.canonicalize().ok()?.join(absolute.strip_prefix(above).ok()?))
        });
        let mut hasher = DefaultHasher::new();
        (real.unwrap_or(absolute), command).hash(&mut hasher);
        let path = std::env::temp_dir().join(format!("firmcap-{:016x}.lock", hasher.finish()));
        // Without the lock, results still arrive whole, one set after the other.
        let file = File::create_new(&path).or_else(|_| File::open(&path)).ok();
        match file.as_ref().map(File::try_lock) {
            Some(Err(TryLockError::WouldBlock)) => Err(Error::Usage(format!(
                "another \"firmcap {command}\" is at work for {}; wait for it, or choose \
                 another folder with --out",
                folder.display()
            ))),
            _ => Ok(Self { folder, lock: file.zip(Some(path)) }),
        }
    }

    /// Writes results. If the folder will not take them, they go to a temporary one, so that the
    /// work is not lost.
    pub fn write(&self, write: impl Fn(&Path) -> Result<(), Error>) -> Result<(), Error> {
        let outcome = write(&self.folder);
        if matches!(outcome, Err(Error::Write { .. } | Error::Usage(_))) {
            let spare = tempfile::Builder::new().prefix("firmcap-results-").tempdir().ok();
            if let Some(spare) = spare.filter(|spare| write(spare.path()).is_ok()) {
                remark(format_args!(
                    "The results are saved in {} instead.",
                    spare.keep().display()
                ));
            }
        }
        outcome
    }
}

impl Drop for Destination {
    fn drop(&mut self) {
        // One that is left behind does no harm.
        self.lock.iter().for_each(|(_, path)| _ = fs::remove_file(path));
    }
}
