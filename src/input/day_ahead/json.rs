//! Typed values from a JSON file. A getter that returns `None` has recorded a fault at the value.

use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use serde::de::{Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use crate::input::fault::{Fault, Faults, json_reason, quoted};
use crate::input::schema::Domain;
use crate::input::{cell, files, spelling};

/// A value as it stands in the file, which tells where that is.
pub type Value<'a> = &'a RawValue;

/// The entries of an object, in the order of the file.
pub struct Object<'a> {
    pub whole: Value<'a>,
    pub entries: Vec<(String, Value<'a>)>,
}

impl<'a> Object<'a> {
    /// The value of `key`, unless it is absent, `null` or an empty string.
    pub fn get(&self, key: &str) -> Option<Value<'a>> {
        let found = self.entries.iter().find(|(name, _)| name == key);
        found.map(|(_, value)| *value).filter(|value| !["null", "\"\""].contains(&value.get()))
    }
}

struct Entries;

impl<'a> Visitor<'a> for Entries {
    type Value = Vec<(String, Value<'a>)>;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(self, mut map: A) -> Result<Self::Value, A::Error> {
        std::iter::from_fn(|| map.next_entry().transpose()).collect()
    }
}

pub struct Reader<'a, 'f> {
    pub path: &'a Path,
    pub text: &'a str,
    pub faults: &'f mut Faults,
}

impl<'a> Reader<'a, '_> {
    /// The whole file, if it is valid JSON.
    pub fn document(&mut self) -> Option<Value<'a>> {
        self.faults.keep(serde_json::from_str(self.text).map_err(|error| {
            let what = json_reason(&error);
            let fault = Fault::new(self.path, format!("this is not valid JSON: {what}"));
            fault.on_line(error.line().max(1)).in_column(error.column().max(1))
        }))
    }

    pub fn fault(&self, value: Value, message: String) -> Fault {
        let offset = value.get().as_ptr().addr() - self.text.as_ptr().addr();
        let (line, column) = files::position(self.text, offset);
        Fault::new(self.path, message).on_line(line).in_column(column)
    }

    pub fn refuse<T>(&mut self, value: Value, message: String) -> Option<T> {
        // Finding a line takes a pass over the file.
        if !self.faults.is_full() {
            self.faults.error(self.fault(value, message));
        }
        None
    }

    /// An object in which no key comes twice. Unless its keys are names, it has `known` ones.
    pub fn object(&mut self, name: &str, value: Value<'a>, known: &[&str]) -> Option<Object<'a>> {
        let Ok(entries) = value.deserialize_map(Entries) else {
            return self.refuse(value, format!("{name} must be an object in curly brackets"));
        };
        let mut seen = HashSet::new();
        for (key, value) in &entries {
            if !seen.insert(key) {
                self.refuse::<()>(value, format!("{} comes twice in {name}", quoted(key)));
            } else if !known.is_empty() && !known.contains(&key.as_str()) && !self.faults.is_full()
            {
                let absent =
                    known.iter().copied().filter(|own| entries.iter().all(|(key, _)| key != own));
                let message = format!("unknown key {}", quoted(key));
                match spelling::near_miss(key, absent) {
                    Some(meant) => self
                        .faults
                        .error(self.fault(value, message).help(spelling::did_you_mean(meant))),
                    None if self.faults.warnings.iter().any(|told| told.message == message) => {}
                    None => self.faults.warn(
                        self.fault(value, message)
                            .help("it is ignored, here and wherever else it is"),
                    ),
                }
            }
        }
        Some(Object { whole: value, entries })
    }

    pub fn required(&mut self, object: &Object<'a>, key: &str) -> Option<Value<'a>> {
        object.get(key).or_else(|| self.refuse(object.whole, format!("this object has no {key}")))
    }

    pub fn list(&mut self, name: &str, value: Value<'a>) -> Option<Vec<Value<'a>>> {
        let items = serde_json::from_str(value.get()).ok();
        items.or_else(|| self.refuse(value, format!("{name} must be a list in square brackets")))
    }

    pub fn number(&mut self, name: &str, value: Value, domain: Domain) -> Option<f64> {
        let text = value.get();
        let number = text.parse().map_err(|_| {
            format!("{name} must be a number, but is {}", quoted(text.trim_matches('"')))
        });
        let number = number.and_then(|number| cell::sound(number, text));
        let number = number.and_then(|number| cell::within(domain, name, number, text));
        number.map_or_else(|why| self.refuse(value, why), Some)
    }

    /// The number of a `key` that must be there, unless there is a `usual` one.
    pub fn field(
        &mut self,
        object: &Object<'a>,
        key: &str,
        domain: Domain,
        usual: Option<f64>,
    ) -> Option<f64> {
        if object.get(key).is_none() && usual.is_some() {
            return usual;
        }
        let value = self.required(object, key)?;
        self.number(key, value, domain)
    }

    /// The 0 or 1, or false or true, of a `key` that must be there.
    pub fn flag(&mut self, object: &Object<'a>, key: &str) -> Option<bool> {
        let value = self.required(object, key)?;
        match value.get() {
            "0" | "0.0" | "false" => Some(false),
            "1" | "1.0" | "true" => Some(true),
            other => self.refuse(value, format!("{key} must be 0 or 1, but is {}", quoted(other))),
        }
    }
}
