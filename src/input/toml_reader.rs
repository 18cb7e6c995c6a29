//! Typed values from a TOML file. A getter that returns `None` has recorded a fault at the value.

use std::ops::Range;
use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeString, DeTable, DeValue};

use super::fault::{Fault, Faults, quoted};
use super::schema::Domain;
use super::{cell, files, spelling};

pub type Key<'a> = Spanned<DeString<'a>>;
pub type Value<'a> = Spanned<DeValue<'a>>;

/// The entries of a table in the order of the file.
pub fn in_order<'t, 'a>(
    table: &'t DeTable<'a>,
) -> impl Iterator<Item = (&'t Key<'a>, &'t Value<'a>)> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    entries.into_iter()
}

/// A value as TOML on one line, the same however it was spaced and whatever comments it had.
pub fn inline(value: &Value) -> String {
    let listed = |items: Vec<String>| items.join(", ");
    match value.get_ref() {
        DeValue::String(text) => string(text),
        DeValue::Integer(number) => number.to_string(),
        DeValue::Float(number) => number.to_string(),
        DeValue::Boolean(flag) => flag.to_string(),
        DeValue::Datetime(time) => time.to_string(),
        DeValue::Array(items) => format!("[{}]", listed(items.iter().map(inline).collect())),
        DeValue::Table(table) => format!("{{ {} }}", listed(entries(table).collect())),
    }
}

/// The entries of a table likewise, each as `key = value`.
pub fn entries(table: &DeTable) -> impl Iterator<Item = String> {
    in_order(table).map(|(key, value)| format!("{} = {}", self::key(key.get_ref()), inline(value)))
}

/// A key, in quotes if it needs them.
pub fn key(name: &str) -> String {
    let is_bare =
        !name.is_empty() && name.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c));
    if is_bare { name.into() } else { string(name) }
}

/// A string of JSON is one of TOML too, and stays on its line.
fn string(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

pub struct Reader<'a> {
    pub path: &'a Path,
    pub text: &'a str,
    pub faults: &'a mut Faults,
}

impl<'a> Reader<'a> {
    /// The whole file, if it is valid TOML.
    pub fn document(&mut self) -> Option<DeTable<'a>> {
        let (document, errors) = DeTable::parse_recoverable(self.text);
        for error in &errors {
            let message = format!("this is not valid TOML: {}", error.message());
            self.refuse::<()>(error.span().unwrap_or(0..0), message);
        }
        errors.is_empty().then(|| document.into_inner())
    }

    /// Refuses the keys that are not known, and returns the known ones that they misspell. `elsewhere`
    /// says where a key belongs that another table has.
    pub fn check_keys(
        &mut self,
        table: &DeTable,
        known: &[&'static str],
        elsewhere: fn(&str) -> Option<&'static str>,
    ) -> Vec<&'static str> {
        let mut misspelt = Vec::new();
        for key in table.keys().filter(|key| !known.contains(&key.get_ref().as_ref())) {
            let name: &str = key.get_ref();
            let meant = spelling::near_miss(name, known.iter().copied())
                .or_else(|| spelling::same_stem(name, known.iter().copied()));
            let help = meant.map(spelling::did_you_mean).or(elsewhere(name).map(String::from));
            let help = help.unwrap_or_else(|| format!("the keys here are {}", known.join(", ")));
            self.refuse_with::<()>(key.span(), format!("unknown key {}", quoted(name)), Some(help));
            misspelt.extend(meant);
        }
        misspelt
    }

    pub fn number(&mut self, key: &str, value: &Value, domain: Domain) -> Option<f64> {
        let text = match value.get_ref() {
            DeValue::Integer(number) => number.to_string(),
            DeValue::Float(number) => number.to_string(),
            _ => return self.mistyped(key, value, "a number"),
        };
        let number = cell::sound(text.parse().unwrap_or(f64::NAN), &text);
        self.keep(value, number.and_then(|number| cell::within(domain, key, number, &text)))
    }

    /// The numbers of a list that are sound, each of which is called `each`.
    pub fn numbers(
        &mut self,
        key: &str,
        each: &str,
        value: &Value,
        domain: Domain,
    ) -> Option<Vec<f64>> {
        Some(
            self.list(key, value)?
                .iter()
                .filter_map(|item| self.number(each, item, domain))
                .collect(),
        )
    }

    pub fn string(&mut self, key: &str, value: &Value) -> Option<String> {
        match value.get_ref().as_str() {
            Some(text) => Some(text.into()),
            None => self.mistyped(key, value, "text in quotes"),
        }
    }

    /// A key that the user chose as the name of something.
    pub fn name(&mut self, key: &Key) -> Option<String> {
        match cell::text(key.get_ref().trim()) {
            Ok("") => self.refuse(key.span(), "a name cannot be empty".into()),
            Ok(name) => Some(name.into()),
            Err(why) => self.refuse(key.span(), why),
        }
    }

    /// What one of a few words stands for.
    pub fn one_of<T: Clone>(
        &mut self,
        key: &str,
        value: &Value,
        choices: &[(&str, T)],
    ) -> Option<T> {
        let word = self.string(key, value)?;
        let words: Vec<String> = choices.iter().map(|(word, _)| quoted(word)).collect();
        let chosen =
            choices.iter().find(|(known, _)| *known == word).map(|(_, meaning)| meaning.clone());
        self.keep(
            value,
            chosen.ok_or_else(|| {
                format!("{key} is {}, but its words are {}", quoted(&word), words.join(", "))
            }),
        )
    }

    /// A path, relative to this file, at which there is a `kind` of thing.
    pub fn path(
        &mut self,
        key: &str,
        value: &Value,
        kind: &str,
        exists: fn(&Path) -> bool,
    ) -> Option<PathBuf> {
        let written = self.string(key, value)?;
        let path = files::without_detours(&self.path.with_file_name("").join(written));
        if !exists(&path) {
            let message = format!("there is no {kind} at {}", path.display());
            return self.refuse_with(
                value.span(),
                message,
                Some("the path is relative to the study file".into()),
            );
        }
        Some(path)
    }

    pub fn list<'v, 't>(&mut self, key: &str, value: &'v Value<'t>) -> Option<&'v [Value<'t>]> {
        match value.get_ref().as_array() {
            Some(items) => Some(items),
            None => self.mistyped(key, value, "a list in square brackets"),
        }
    }

    pub fn table<'v, 't>(&mut self, key: &str, value: &'v Value<'t>) -> Option<&'v DeTable<'t>> {
        value.get_ref().as_table().or_else(|| self.mistyped(key, value, "a table"))
    }

    /// What was made of `value`, or `None` once the reason why not is recorded.
    pub fn keep<T>(&mut self, value: &Value, outcome: Result<T, String>) -> Option<T> {
        outcome.map_or_else(|why| self.refuse(value.span(), why), Some)
    }

    fn mistyped<T>(&mut self, key: &str, value: &Value, wanted: &str) -> Option<T> {
        let found = value.get_ref().type_str();
        self.refuse(value.span(), format!("{key} must be {wanted}, but its type is {found}"))
    }

    pub fn refuse<T>(&mut self, span: Range<usize>, message: String) -> Option<T> {
        self.refuse_with(span, message, None)
    }

    pub fn refuse_with<T>(
        &mut self,
        span: Range<usize>,
        message: String,
        help: Option<String>,
    ) -> Option<T> {
        self.faults.error(self.fault(span, message).maybe_help(help));
        None
    }

    pub fn fault(&self, span: Range<usize>, message: String) -> Fault {
        let (line, column) = files::position(self.text, span.start);
        Fault::new(self.path, message).on_line(line).in_column(column)
    }
}
