//! The text of one cell to a value.

use std::borrow::Cow;

use super::fault::quoted;
use super::schema::{Column, Domain, LARGEST_NUMBER};
use super::table::Table;

const YES: [&str; 22] = [
    "yes",
    "y",
    "true",
    "t",
    "1",
    "1.0",
    "on",
    "ja",
    "j",
    "wahr",
    "waar",
    "oui",
    "vrai",
    "si",
    "sí",
    "sì",
    "sim",
    "vero",
    "verdadero",
    "verdadeiro",
    "tak",
    "prawda",
];
const NO: [&str; 19] = [
    "no", "n", "false", "f", "0", "0.0", "off", "nein", "nee", "nej", "nei", "falsch", "onwaar",
    "non", "faux", "falso", "não", "nie", "fałsz",
];
/// What a spreadsheet shows for a formula that failed.
const FAILURES: [&str; 7] = ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!", "#NULL!"];

/// A number of `table` that `column` allows.
pub fn number_in(table: &Table, column: &Column, text: &str) -> Result<f64, String> {
    let value = table.number(text)?;
    match text.ends_with('%') && !column.is_a_share() {
        true => Err(format!("{} is no share, so it cannot be {text}", column.name)),
        false => within(column.domain, column.name, value, text),
    }
}

/// The `value` of `text`, if it is finite and of a size that the solver can take.
pub fn sound(value: f64, text: &str) -> Result<f64, String> {
    match value {
        // Adding zero turns -0 into 0.
        _ if value.abs() <= LARGEST_NUMBER => Ok(value + 0.0),
        _ if value.is_finite() => {
            Err(format!("{} is too large: the limit is {LARGEST_NUMBER:e}", quoted(text)))
        }
        _ => Err(format!("{} is not a finite number", quoted(text))),
    }
}

/// The `value` of `text`, if it is within `domain` for the quantity called `name`.
pub fn within(domain: Domain, name: &str, value: f64, text: &str) -> Result<f64, String> {
    let negative = if value < 0.0 { ", which is negative" } else { "" };
    let outside = || format!("{name} must be {}, but is {text}{negative}", domain.rule());
    domain.holds(value).then_some(value).ok_or_else(outside)
}

/// Yes or no.
pub fn flag(text: &str) -> Result<bool, String> {
    match text.to_lowercase().as_str() {
        word if YES.contains(&word) => Ok(true),
        word if NO.contains(&word) => Ok(false),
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
    } else if FAILURES.contains(&text) {
        return Err(format!("{text} is what a spreadsheet shows for a formula that failed"));
    }
    Ok(unguarded(text))
}

/// The text with the apostrophe that keeps a spreadsheet from running it as a formula, if it needs
/// one.
pub fn guarded(text: &str) -> Cow<'_, str> {
    if looks_like_formula(text) { format!("'{text}").into() } else { text.into() }
}

/// The text without the apostrophe that keeps it from being run as a formula.
pub fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| looks_like_formula(rest)).unwrap_or(text)
}
