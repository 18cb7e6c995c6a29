//! Files to text: reading, unpacking, decoding, and the digests of what was read.

use std::collections::BTreeMap;
use std::fs;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use encoding_rs::{DecoderResult, Encoding, UTF_8};
use flate2::read::MultiGzDecoder;
use sha2::{Digest, Sha256};

use super::Fault;

/// The most that one file may unpack to. A year of hourly series for all Europe takes 12 MB.
const MOST_UNPACKED_BYTES: u64 = 1 << 30;

/// Reads the files of a study and remembers the SHA-256 digest of each.
#[derive(Debug, Default)]
pub struct Files {
    pub digests: BTreeMap<PathBuf, String>,
}

impl Files {
    /// The text of a file, with every line end as `\n`.
    pub fn text(&mut self, path: &Path) -> Result<String, Fault> {
        let mut bytes = fs::read(path)
            .map_err(|error| Fault::new(path, format!("cannot read this file: {error}")))?;
        self.digests.insert(path.into(), digest(&bytes));
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
            bytes = unpack(path, &bytes)?;
        }
        decode(path, &bytes)
    }
}

/// The SHA-256 digest of `bytes`, in hexadecimal.
pub fn digest(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

fn unpack(path: &Path, packed: &[u8]) -> Result<Vec<u8>, Fault> {
    let mut bytes = Vec::new();
    MultiGzDecoder::new(packed)
        .take(MOST_UNPACKED_BYTES + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| Fault::new(path, format!("this is not a whole gzip file: {error}")))?;
    if bytes.len() as u64 > MOST_UNPACKED_BYTES {
        let fault = Fault::new(path, "this file unpacks to more than 1 GiB");
        return Err(fault.help("split its columns over several files"));
    }
    Ok(bytes)
}

fn decode(path: &Path, bytes: &[u8]) -> Result<String, Fault> {
    let (encoding, mark_length) = Encoding::for_bom(bytes).unwrap_or((UTF_8, 0));
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or(bytes.len()));
    let (outcome, _) =
        decoder.decode_to_string_without_replacement(&bytes[mark_length..], &mut text, true);
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    let unreadable =
        text.find('\0').or((outcome != DecoderResult::InputEmpty).then_some(text.len()));
    match unreadable {
        None => Ok(text),
        Some(offset) => {
            let (line, column) = position(&text, offset);
            let fault = Fault::new(path, format!("this is not {} text", encoding.name()));
            Err(fault.on_line(line).in_column(column).help("save the file as UTF-8"))
        }
    }
}

/// The line and the character within it, both from 1, of a byte offset.
pub fn position(text: &str, offset: usize) -> (usize, usize) {
    let before = text.get(..offset).unwrap_or(text);
    let line_start = before.rfind('\n').map_or(0, |end| end + 1);
    (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
}

/// The entries of a folder by name, without hidden files and the lock files of spreadsheets.
pub fn entries(folder: &Path) -> Result<Vec<(String, PathBuf)>, Fault> {
    let unreadable = |error| Fault::new(folder, format!("cannot read this folder: {error}"));
    let mut entries = Vec::new();
    for entry in fs::read_dir(folder).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if !name.starts_with(['.', '~']) {
            entries.push((name, entry.path()));
        }
    }
    entries.sort();
    Ok(entries)
}

/// The name of a table without `.csv` or `.csv.gz`, or `None` for any other file.
pub fn table_name(file_name: &str) -> Option<String> {
    let name = file_name.to_lowercase();
    name.strip_suffix(".gz").unwrap_or(&name).strip_suffix(".csv").map(str::to_owned)
}

/// The same place without `folder/..` detours, so that messages name files plainly.
pub fn without_detours(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components().filter(|part| *part != Component::CurDir) {
        // The parent of a symbolic link is not the folder that holds the link.
        if part == Component::ParentDir && plain.file_name().is_some() && !plain.is_symlink() {
            plain.pop();
        } else {
            plain.push(part);
        }
    }
    if plain.as_os_str().is_empty() { ".".into() } else { plain }
}
