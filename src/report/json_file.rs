//! What every summary file has. It holds no time and no path, so that equal jobs give equal bytes.

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

use serde_json::{Value, json};

use crate::Error;
use crate::input::FORMAT;
use crate::study::Origin;

/// Writes the keys of `body`, between those that say where the results come from and which other
/// `files` hold them.
pub fn write(origin: &Origin, body: Value, files: &[&str], path: &Path) -> Result<(), Error> {
    let head = json!({
        "format": FORMAT,
        "version": env!("CARGO_PKG_VERSION"),
        "study": origin.name,
        "title": origin.settings.title,
        "currency": origin.settings.currency,
    });
    let inputs = origin.digests.iter().map(|(file, sum)| json!({"file": file, "sha256": sum}));
    let tail = json!({"inputs": inputs.collect::<Vec<_>>(), "files": files});
    let keys = [&head, &body, &tail].into_iter().filter_map(Value::as_object).flatten();
    let summary: Value = keys.map(|(key, value)| (key, value.clone())).collect();
    let written = || -> io::Result<()> {
        let mut file = File::create(path)?;
        file.write_all(format!("{summary:#}\n").as_bytes())?;
        file.sync_all()
    };
    written().map_err(Error::writing(path))
}
