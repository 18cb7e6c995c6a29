//! The text of one cell to a value.

use super::fault::quoted;
use super::schema::{Domain, LARGEST_NUMBER};

/// A finite number of a size that the solver can take, or what is wrong with the text.
pub fn number(text: &str) -> Result<f64, String> {
    match text.parse::<f64>() {
        // Adding zero turns -0 into 0.
        Ok(value) if value.abs() <= LARGEST_NUMBER => Ok(value + 0.0),
        Ok(value) if value.is_finite() => {
            Err(format!("{} is too large: the limit is {LARGEST_NUMBER:e}", quoted(text)))
        }
        Ok(_) => Err(format!("{} is not a finite number", quoted(text))),
        Err(_) => Err(format!("{} is not a number", quoted(text))),
    }
}

/// A number within `domain` for the quantity called `name`.
pub fn number_in(domain: Domain, name: &str, text: &str) -> Result<f64, String> {
    let value = number(text)?;
    if domain.holds(value) {
        Ok(value)
    } else {
        let negative = if value < 0.0 { ", which is negative" } else { "" };
        Err(format!("{name} must be {}, but is {text}{negative}", domain.rule()))
    }
}

/// Yes or no.
pub fn flag(text: &str) -> Result<bool, String> {
    match text.to_lowercase().as_str() {
        "yes" | "y" | "true" | "1" => Ok(true),
        "no" | "n" | "false" | "0" => Ok(false),
        _ => Err(format!("{} is neither yes nor no", quoted(text))),
    }
}

/// Whether a spreadsheet would run `text` as a formula, once it has dropped leading apostrophes.
/// Result files put one more apostrophe before such a text, and [`text`] takes it off again.
pub fn looks_like_formula(text: &str) -> bool {
    let bare = text.trim_start_matches('\'');
    bare.starts_with(['=', '+', '-', '@']) && !bare.parse::<f64>().is_ok_and(f64::is_finite)
}

/// A name or a label.
pub fn text(text: &str) -> Result<&str, String> {
    if text.contains(char::is_control) {
        return Err(format!("{} holds a line break or another control character", quoted(text)));
    }
    Ok(unguarded(text))
}

/// The text without the apostrophe that keeps it from being run as a formula.
pub fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(text)
}
