//! What is wrong with an input, and where.

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};

use super::limits;

/// Something wrong or doubtful in a study, with its place and, where possible, a remedy.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Fault {
    /// What is wrong.
    pub message: String,
    /// The file or folder at fault.
    pub file: PathBuf,
    /// The line of the file, from 1.
    pub line: Option<usize>,
    /// The name of a table's column or, where there is none, the position in the line, from 1.
    pub column: Option<String>,
    /// How to mend it.
    pub help: Option<String>,
}

impl Fault {
    pub(crate) fn new(file: &Path, message: impl Into<String>) -> Self {
        Self { message: message.into(), file: file.into(), line: None, column: None, help: None }
    }

    pub(crate) fn on_line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }

    pub(crate) fn in_column(mut self, column: impl ToString) -> Self {
        self.column = Some(column.to_string());
        self
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        self.maybe_help(Some(help.into()))
    }

    pub(crate) fn maybe_help(mut self, help: Option<String>) -> Self {
        self.help = help;
        self
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let file = self.file.display().to_string();
        write!(f, "{}\n  --> {}", printable(&self.message), printable(&file))?;
        if let Some(line) = self.line {
            write!(f, ":{line}")?;
        }
        if let Some(column) = &self.column {
            write!(f, ", column {}", printable(column))?;
        }
        if let Some(help) = &self.help {
            write!(f, "\n  help: {}", printable(help))?;
        }
        Ok(())
    }
}

/// Spells out control characters, so that a user's text cannot steer the terminal.
pub fn printable(text: &str) -> String {
    let spell = |c: char| if c.is_control() { c.escape_default().to_string() } else { c.into() };
    text.chars().map(spell).collect()
}

/// What is wrong with some JSON, without the place, which a [`Fault`] gives in its own way.
pub fn json_reason(error: &serde_json::Error) -> String {
    let text = error.to_string();
    text.rsplit_once(" at line ").map_or(text.as_str(), |(what, _)| what).into()
}

/// Quotes a user's text for a message, shortened if it is long.
pub fn quoted(text: &str) -> String {
    const MOST_CHARACTERS: usize = 80;
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((end, _)) => format!("\"{}...\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}

/// The errors and warnings found so far. Tables are read once for each weather year, so a fault
/// that comes up again is kept only once.
#[derive(Debug, Default)]
pub struct Faults {
    pub errors: Vec<Fault>,
    pub warnings: Vec<Fault>,
    seen: HashSet<Fault>,
}

impl Faults {
    /// Records something that stops the study.
    pub fn error(&mut self, fault: Fault) {
        if self.errors.len() == limits::ERRORS {
            self.errors.push(Fault::new(
                &fault.file,
                "there are more errors here, and perhaps elsewhere, than are shown",
            ));
        } else if !self.is_full() && self.seen.insert(fault.clone()) {
            self.errors.push(fault);
        }
    }

    /// Whether no more errors are kept, so that no time need go into their help.
    pub fn is_full(&self) -> bool {
        self.errors.len() > limits::ERRORS
    }

    /// Records something that the user should know.
    pub fn warn(&mut self, fault: Fault) {
        if self.warnings.len() < limits::ERRORS && self.seen.insert(fault.clone()) {
            self.warnings.push(fault);
        }
    }

    /// The value, or `None` once its fault is recorded.
    pub fn keep<T>(&mut self, result: Result<T, Fault>) -> Option<T> {
        result.map_err(|fault| self.error(fault)).ok()
    }
}
