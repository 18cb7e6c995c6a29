//! Bytes to text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use std::path::Path;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::Fault;
use super::files::position;

/// The Unicode encoding of `bytes` and the length of their mark; `None` if they are in a code page.
pub fn unicode(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let start = &bytes[..bytes.len().min(400)];
    let is_mostly_zero = |skipped: usize| {
        3 * start.iter().skip(skipped).step_by(2).filter(|byte| **byte == 0).count() > start.len()
    };
    match Encoding::for_bom(bytes) {
        Some(marked) => Some(marked),
        None if is_mostly_zero(1) => Some((UTF_16LE, 0)),
        None if is_mostly_zero(0) => Some((UTF_16BE, 0)),
        // A file that is UTF-8 in most places is a damaged one, and no code page would mend it.
        None => {
            let count = |(sound, broken), chunk: std::str::Utf8Chunk| {
                (
                    sound + chunk.valid().bytes().filter(|byte| *byte >= 0xC0).count(),
                    broken + chunk.invalid().len().min(1),
                )
            };
            let (sound, broken) = bytes.utf8_chunks().fold((0, 0), count);
            (sound >= broken).then_some((UTF_8, 0))
        }
    }
}

/// The code page that `bytes` are most likely in.
pub fn guess(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let first = bytes.iter().position(|byte| !byte.is_ascii()).unwrap_or(0).saturating_sub(2);
    detector.feed(&bytes[first..bytes.len().min(first + (1 << 20))], false);
    detector.guess(None, Utf8Detection::Deny)
}

/// The text, with every line end as `\n` and every accent composed with its letter.
pub fn decode(path: &Path, bytes: &[u8], encoding: &'static Encoding) -> Result<String, Fault> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or(bytes.len()));
    let (outcome, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    if let Some(offset) =
        text.find('\0').or((outcome != DecoderResult::InputEmpty).then_some(text.len()))
    {
        let (line, column) = position(&text, offset);
        let fault = Fault::new(path, format!("this is not {} text", encoding.name()));
        return Err(fault.on_line(line).in_column(column).help("save the file as CSV in UTF-8"));
    }
    // Old programs end a file with this character.
    text.truncate(text.trim_end_matches('\u{1a}').len());
    Ok(composed(text))
}

pub fn composed(text: String) -> String {
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}
