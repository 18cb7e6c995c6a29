//! Writes files that must not take the place of others.

use std::fs;
use std::io::Write;
use std::path::PathBuf;

use crate::Error;

/// Writes all `files` or none. One that is there already must have the same contents.
pub fn write(files: Vec<(PathBuf, impl AsRef<[u8]>)>) -> Result<(), Error> {
    let (old, new): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|(path, _)| path.symlink_metadata().is_ok());
    if let Some((path, _)) = old
        .iter()
        .find(|(path, contents)| fs::read(path).ok().as_deref() != Some(contents.as_ref()))
    {
        return Err(Error::Usage(format!(
            "{} is there with other contents; move it, or choose another place",
            path.display()
        )));
    }
    for (done, (path, contents)) in new.iter().enumerate() {
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        let file = folder.and_then(|()| fs::File::create_new(path));
        let begun = done + usize::from(file.is_ok());
        if let Err(error) = file
            .and_then(|mut file| file.write_all(contents.as_ref()).and_then(|()| file.sync_all()))
        {
            // The error that matters is the first.
            new[..begun].iter().for_each(|(path, _)| _ = fs::remove_file(path));
            return Err(Error::writing(path)(error));
        }
    }
    Ok(())
}
