//! The study file, `NAME.toml`.

use std::ops::Range;
use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::fault::{Fault, Faults, quoted};
use super::files::{self, Files};
use super::schema::Domain;
use super::{cell, spelling};

/// The version of the study format and of the result files.
pub const FORMAT: u32 = 1;

const REQUIRED_KEYS: [&str; 3] = ["format", "inputs", "value_of_lost_load"];
const OPTIONAL_KEYS: [&str; 5] =
    ["title", "currency", "price_cap", "weather_years", "capacity_market"];
const CAPACITY_MARKET_KEYS: [&str; 3] = ["target_factors", "price_cap", "derating_file"];

/// What the study file says about the study as a whole.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub title: Option<String>,
    pub currency: Option<String>,
    /// Money per MWh, for the zones that have none of their own.
    pub value_of_lost_load: f64,
    /// Money per MWh.
    pub price_cap: Option<f64>,
    /// The targets of the sweep, as multiples of what the plan holds.
    pub target_factors: Vec<f64>,
    /// Money per de-rated MW and year.
    pub capacity_price_cap: Option<f64>,
}

/// The study file. Where a value is at fault, a placeholder lets the tables be checked too.
#[derive(Debug, Default)]
pub struct StudyFile {
    pub settings: Settings,
    /// The inputs folder, if it exists.
    pub inputs: Option<PathBuf>,
    /// The table whose de-rating factors replace the plants' own.
    pub derating_file: Option<PathBuf>,
    /// The weather years that are listed, each with its place as a fault without a message.
    pub weather_years: Option<Vec<(String, Fault)>>,
}

/// Reads the study file, or records why it cannot be read.
pub fn read(path: &Path, files: &mut Files, faults: &mut Faults) -> Option<StudyFile> {
    let text = faults.keep(files.text(path))?;
    let mut reader = Reader { path, text: &text, faults };
    let (document, errors) = DeTable::parse_recoverable(&text);
    for error in &errors {
        let message = format!("this is not valid TOML: {}", error.message());
        reader.faults.error(reader.fault(error.span().unwrap_or(0..0), message));
    }
    if !errors.is_empty() {
        return None;
    }
    reader.document(document.get_ref())
}

type Value<'a> = Spanned<DeValue<'a>>;

struct Reader<'a> {
    path: &'a Path,
    text: &'a str,
    faults: &'a mut Faults,
}

impl Reader<'_> {
    fn document(&mut self, document: &DeTable) -> Option<StudyFile> {
        if let Some(format) = document.get("format") {
            let version = self.number("format", format, Domain::Any);
            if version.is_some_and(|version| version != f64::from(FORMAT)) {
                let message = format!("this version of firmcap reads only format {FORMAT}");
                return self.refuse(format.span(), message);
            }
        }
        let misspelt = self.check_keys(document, &[&REQUIRED_KEYS[..], &OPTIONAL_KEYS].concat());
        for key in REQUIRED_KEYS {
            if !document.contains_key(key) && !misspelt.contains(&key) {
                self.refuse::<()>(0..0, format!("the required key {key} is missing"));
            }
        }
        let mut number = |key| self.number(key, document.get(key)?, Domain::Positive);
        let (value_of_lost_load, price_cap) = (number("value_of_lost_load"), number("price_cap"));
        let mut text = |key| self.string(key, document.get(key)?);
        let mut settings = Settings {
            title: text("title"),
            currency: text("currency"),
            value_of_lost_load: value_of_lost_load.unwrap_or(1.0),
            price_cap,
            target_factors: (90..=120).map(|percent| f64::from(percent) / 100.0).collect(),
            capacity_price_cap: None,
        };
        if let Some(market) = document.get("capacity_market") {
            self.capacity_market(market, &mut settings);
        }
        let market = document.get("capacity_market").and_then(|market| market.get_ref().as_table());
        let derating_file =
            market.and_then(|market| self.file("derating_file", market.get("derating_file")?));
        let inputs = document.get("inputs").and_then(|value| self.inputs(value));
        let weather_years = document.get("weather_years").and_then(|value| self.years(value));
        Some(StudyFile { settings, inputs, derating_file, weather_years })
    }

    fn capacity_market(&mut self, value: &Value, settings: &mut Settings) -> Option<()> {
        let Some(table) = value.get_ref().as_table() else {
            return self.mistyped("capacity_market", value, "a table, [capacity_market]");
        };
        self.check_keys(table, &CAPACITY_MARKET_KEYS);
        settings.capacity_price_cap = table
            .get("price_cap")
            .and_then(|cap| self.number("price_cap", cap, Domain::NotNegative));
        let factors = self.list("target_factors", table.get("target_factors")?)?.iter();
        settings.target_factors = factors
            .filter_map(|factor| self.number("a target factor", factor, Domain::NotNegative))
            .collect();
        Some(())
    }

    fn inputs(&mut self, value: &Value) -> Option<PathBuf> {
        self.existing("inputs", value, "inputs folder", Path::is_dir)
    }

    fn file(&mut self, key: &str, value: &Value) -> Option<PathBuf> {
        self.existing(key, value, "file", Path::is_file)
    }

    fn existing(
        &mut self,
        key: &str,
        value: &Value,
        kind: &str,
        exists: fn(&Path) -> bool,
    ) -> Option<PathBuf> {
        let written = self.string(key, value)?;
        let path = files::without_detours(&self.path.with_file_name("").join(written));
        if !exists(&path) {
            let fault =
                self.fault(value.span(), format!("there is no {kind} at {}", path.display()));
            self.faults.error(fault.help("the path is relative to the study file"));
            return None;
        }
        Some(path)
    }

    fn years(&mut self, value: &Value) -> Option<Vec<(String, Fault)>> {
        let items = self.list("weather_years", value)?;
        if items.is_empty() {
            return self
                .refuse(value.span(), "weather_years is empty; leave it out for all".into());
        }
        let mut years: Vec<(String, Fault)> = Vec::new();
        for item in items {
            let year = match item.get_ref() {
                DeValue::Integer(year) => Some(year.to_string()),
                _ => self.string("a weather year", item),
            };
            match year {
                Some(year) if years.iter().any(|(other, _)| *other == year) => {
                    self.refuse::<()>(
                        item.span(),
                        format!("duplicate weather year {}", quoted(&year)),
                    );
                }
                Some(year) => years.push((year, self.fault(item.span(), String::new()))),
                None => {}
            }
        }
        Some(years)
    }

    /// Refuses the keys that are not known, and returns the known ones that they misspell.
    fn check_keys(&mut self, table: &DeTable, known: &[&'static str]) -> Vec<&'static str> {
        let mut misspelt = Vec::new();
        for key in table.keys().filter(|key| !known.contains(&key.get_ref().as_ref())) {
            let name: &str = key.get_ref();
            let meant = spelling::near_miss(name, known.iter().copied())
                .or_else(|| spelling::same_stem(name, known.iter().copied()));
            let help = match meant {
                Some(meant) => spelling::did_you_mean(meant),
                None if REQUIRED_KEYS.contains(&name) || OPTIONAL_KEYS.contains(&name) => {
                    "move it above the line [capacity_market]".into()
                }
                None if CAPACITY_MARKET_KEYS.contains(&name) => {
                    "put it below a line [capacity_market]".into()
                }
                None => format!("the keys here are {}", known.join(", ")),
            };
            let fault = self.fault(key.span(), format!("unknown key {}", quoted(name)));
            self.faults.error(fault.help(help));
            misspelt.extend(meant);
        }
        misspelt
    }

    fn number(&mut self, key: &str, value: &Value, domain: Domain) -> Option<f64> {
        let text = match value.get_ref() {
            DeValue::Integer(number) => number.to_string(),
            DeValue::Float(number) => number.to_string(),
            _ => return self.mistyped(key, value, "a number"),
        };
        cell::number_in(domain, key, &text).map_or_else(|why| self.refuse(value.span(), why), Some)
    }

    fn string(&mut self, key: &str, value: &Value) -> Option<String> {
        match value.get_ref().as_str() {
            Some(text) => Some(text.into()),
            None => self.mistyped(key, value, "text in quotes"),
        }
    }

    fn list<'v, 't>(&mut self, key: &str, value: &'v Value<'t>) -> Option<&'v [Value<'t>]> {
        match value.get_ref().as_array() {
            Some(items) => Some(items),
            None => self.mistyped(key, value, "a list in square brackets"),
        }
    }

    fn mistyped<T>(&mut self, key: &str, value: &Value, wanted: &str) -> Option<T> {
        let found = value.get_ref().type_str();
        self.refuse(value.span(), format!("{key} must be {wanted}, but its type is {found}"))
    }

    fn refuse<T>(&mut self, span: Range<usize>, message: String) -> Option<T> {
        self.faults.error(self.fault(span, message));
        None
    }

    fn fault(&self, span: Range<usize>, message: String) -> Fault {
        let (line, column) = files::position(self.text, span.start);
        Fault::new(self.path, message).on_line(line).in_column(column)
    }
}
