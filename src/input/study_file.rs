//! The study file, `NAME.toml`.

use std::path::{Path, PathBuf};

use toml::de::{DeTable, DeValue};

use super::conventions::{self, Conventions};
use super::fault::{Fault, Faults, quoted};
use super::files::{self, Files};
use super::probabilities::Probabilities;
use super::scenarios::{self, Change, Description, Scenario};
use super::schema::Domain;
use super::toml_reader::{Reader, Value};
use super::{designs, spelling, toml_reader};
use crate::system::{MarketDesign, System};

/// The version of the study format and of the result files.
pub const FORMAT: u32 = 1;

const REQUIRED_KEYS: [&str; 3] = ["format", "inputs", "value_of_lost_load"];
const OPTIONAL_KEYS: [&str; 10] = [
    "title",
    "currency",
    "price_cap",
    "co2_price",
    "weather_years",
    "probabilities",
    "replications",
    "capacity_market",
    "scenarios",
    "grids",
];
const CAPACITY_MARKET_KEYS: [&str; 7] = [
    "target_factors",
    "price_cap",
    "derating_file",
    "redispatch_factors",
    "samples",
    "seed",
    "designs",
];

/// What the study file says about the study as a whole.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub title: Option<String>,
    pub currency: Option<String>,
    /// Money per MWh, for the zones that have none of their own.
    pub value_of_lost_load: f64,
    /// Money per MWh.
    pub price_cap: Option<f64>,
    /// Money per tonne.
    pub co2_price: f64,
    /// The numbers of copies of the market that are to be planned as one.
    pub replications: Vec<f64>,
    /// The targets of the sweep, as multiples of each design's own.
    pub target_factors: Vec<f64>,
    /// Likewise, those at which what clears is built and dispatched.
    pub redispatch_factors: Vec<f64>,
    /// Money per de-rated MW and year.
    pub capacity_price_cap: Option<f64>,
    /// How many years of outages a run samples when it needs any, and what they follow from.
    pub samples: u64,
    pub seed: u64,
}

/// The study file. Where a value is at fault, a placeholder lets the tables be checked too.
#[derive(Debug, Default)]
pub struct StudyFile {
    pub settings: Settings,
    /// The inputs folder or workbook, if it exists.
    pub inputs: Option<PathBuf>,
    /// The table whose de-rating factors replace the plants' own.
    pub derating_file: Option<PathBuf>,
    /// The weather years that are listed, each with its place as a fault without a message.
    pub weather_years: Option<Vec<(String, Fault)>>,
    pub probabilities: Option<Probabilities>,
    /// The names of all its scenarios, the base first.
    pub scenarios: Vec<String>,
    /// The one that was chosen, and what it does to the tables.
    pub scenario: Option<Description>,
    pub changes: Vec<Change>,
    text: String,
}

/// Reads the study file under the `chosen` scenario, or records why it cannot be read.
pub fn read(
    path: &Path,
    chosen: Option<&str>,
    files: &mut Files,
    faults: &mut Faults,
) -> Option<StudyFile> {
    let text = files.text(path, faults)?;
    let mut reader = Reader { path, text: &text, faults };
    let document = reader.document()?;
    let base = study(&mut reader, &document)?;
    let all = scenarios::read(&mut reader, &document);
    // A slip in the settings of any scenario shows at once, and not only when its turn comes.
    for scenario in all.iter().skip(1).filter(|_| chosen.is_none()) {
        let settings = scenario.settings_of(&document, &mut reader);
        study(&mut reader, &settings);
        Conventions::read(&mut reader, |key| settings.get(key));
    }
    let scenario = find(&mut reader, &all, chosen.unwrap_or(scenarios::BASE))?;
    let settings = scenario.settings_of(&document, &mut reader);
    let study = if chosen.is_some() { study(&mut reader, &settings)? } else { base };
    files.conventions = Conventions::read(&mut reader, |key| settings.get(key));
    Some(StudyFile {
        scenario: chosen.map(|_| scenario.description()),
        changes: scenario.changes.clone(),
        scenarios: all.iter().map(|scenario| scenario.name.clone()).collect(),
        text: text.clone(),
        ..study
    })
}

fn find<'s, 't>(
    reader: &mut Reader,
    all: &'s [Scenario<'t>],
    name: &str,
) -> Option<&'s Scenario<'t>> {
    all.iter().find(|scenario| scenario.name == name).or_else(|| {
        let names = all.iter().map(|scenario| &*scenario.name);
        let of_grid = names
            .clone()
            .find(|own| own.strip_prefix(name).is_some_and(|rest| rest.starts_with(": ")));
        let help = match of_grid {
            Some(first) => Some(format!(
                "that is a grid; name one of its scenarios, such as {}",
                quoted(first)
            )),
            None => spelling::nearest(name, names).map(spelling::did_you_mean),
        };
        let fault = Fault::new(reader.path, format!("the study has no scenario {}", quoted(name)));
        reader.faults.error(fault.maybe_help(help));
        None
    })
}

impl StudyFile {
    /// What `read` makes of its settings under its scenario.
    fn with_settings<T>(
        &self,
        path: &Path,
        faults: &mut Faults,
        read: impl FnOnce(&mut Reader, DeTable) -> T,
    ) -> T {
        let mut reader = Reader { path, text: &self.text, faults };
        let document = reader.document().unwrap_or_default();
        let name = self.scenario.as_ref().map_or(scenarios::BASE, |scenario| &scenario.name);
        let scenario =
            scenarios::read(&mut reader, &document).into_iter().find(|each| each.name == name);
        let settings = scenario.unwrap_or_default().settings_of(&document, &mut reader);
        read(&mut reader, settings)
    }

    /// Those settings as TOML, without the `omitted` keys.
    pub fn without(&self, omitted: &[&str]) -> String {
        self.with_settings(Path::new(""), &mut Faults::default(), |_, mut settings| {
            let market = settings.remove("capacity_market");
            let lines = |mut table: DeTable| {
                omitted.iter().for_each(|key| _ = table.remove(*key));
                toml_reader::entries(&table).map(|line| line + "\n").collect::<String>()
            };
            let market = market.and_then(|market| market.get_ref().as_table().cloned()).map(lines);
            lines(settings)
                + &market.map(|lines| format!("\n[capacity_market]\n{lines}")).unwrap_or_default()
        })
    }

    /// Reads the named designs, which can be done only once the zones of `system` are known.
    pub fn designs(&self, path: &Path, system: &System, faults: &mut Faults) -> Vec<MarketDesign> {
        self.with_settings(path, faults, |reader, settings| {
            let designs =
                settings.get("capacity_market").and_then(|market| market.get_ref().get("designs"));
            designs.map_or_else(Vec::new, |value| {
                designs::read(reader, value, system, self.settings.capacity_price_cap)
            })
        })
    }
}

/// Whether any table of a study file has such a key.
pub fn is_a_key(key: &str) -> bool {
    elsewhere(key).is_some()
}

fn elsewhere(key: &str) -> Option<&'static str> {
    match () {
        _ if REQUIRED_KEYS.contains(&key)
            || OPTIONAL_KEYS.contains(&key)
            || conventions::KEYS.contains(&key) =>
        {
            Some("move it above the line [capacity_market]")
        }
        _ if CAPACITY_MARKET_KEYS.contains(&key) => Some("put it below a line [capacity_market]"),
        _ => designs::KEYS
            .contains(&key)
            .then_some("put it below a line [capacity_market.designs.NAME]"),
    }
}

fn study(reader: &mut Reader, document: &DeTable) -> Option<StudyFile> {
    if let Some(format) = document.get("format") {
        let version = reader.number("format", format, Domain::Any);
        if version.is_some_and(|version| version != f64::from(FORMAT)) {
            let message = format!("this version of firmcap reads only format {FORMAT}");
            return reader.refuse(format.span(), message);
        }
    }
    let misspelt = reader.check_keys(
        document,
        &[&REQUIRED_KEYS[..], &OPTIONAL_KEYS, &conventions::KEYS].concat(),
        elsewhere,
    );
    for key in REQUIRED_KEYS {
        if !document.contains_key(key) && !misspelt.contains(&key) {
            reader.refuse::<()>(0..0, format!("the required key {key} is missing"));
        }
    }
    let mut number = |key| reader.number(key, document.get(key)?, Domain::Positive);
    let (value_of_lost_load, price_cap) = (number("value_of_lost_load"), number("price_cap"));
    let co2_price = document
        .get("co2_price")
        .and_then(|value| reader.number("co2_price", value, Domain::NotNegative));
    let replications = document.get("replications");
    let replications = replications.and_then(|value| {
        reader.numbers("replications", "a number of copies", value, Domain::Copies)
    });
    let mut text = |key| reader.string(key, document.get(key)?);
    let settings = Settings {
        title: text("title"),
        currency: text("currency"),
        value_of_lost_load: value_of_lost_load.unwrap_or(1.0),
        price_cap,
        co2_price: co2_price.unwrap_or_default(),
        replications: replications.unwrap_or_default(),
        target_factors: (90..=120).map(|percent| f64::from(percent) / 100.0).collect(),
        samples: 200,
        ..Settings::default()
    };
    let mut study = StudyFile { settings, ..StudyFile::default() };
    if let Some(market) =
        document.get("capacity_market").and_then(|value| reader.table("capacity_market", value))
    {
        capacity_market(reader, market, &mut study);
    }
    study.inputs = document.get("inputs").and_then(|value| {
        reader.path("inputs", value, "inputs folder or workbook", |path| {
            path.is_dir() || (files::is_workbook(path) && path.is_file())
        })
    });
    study.weather_years = document.get("weather_years").and_then(|value| years(reader, value));
    study.probabilities =
        document.get("probabilities").and_then(|value| Probabilities::read(reader, value));
    Some(study)
}

fn capacity_market(reader: &mut Reader, table: &DeTable, study: &mut StudyFile) {
    reader.check_keys(table, &CAPACITY_MARKET_KEYS, elsewhere);
    let settings = &mut study.settings;
    let mut number = |key, domain| reader.number(key, table.get(key)?, domain);
    settings.capacity_price_cap = number("price_cap", Domain::NotNegative);
    settings.samples =
        number("samples", Domain::Whole).map_or(settings.samples, |count| count as u64);
    settings.seed = number("seed", Domain::Whole).map_or(0, |seed| seed as u64);
    let mut factors =
        |key| reader.numbers(key, "a target factor", table.get(key)?, Domain::NotNegative);
    settings.redispatch_factors = factors("redispatch_factors").unwrap_or_default();
    if let Some(factors) = factors("target_factors") {
        settings.target_factors = factors;
    }
    let file = table.get("derating_file");
    study.derating_file =
        file.and_then(|value| reader.path("derating_file", value, "file", Path::is_file));
}

fn years(reader: &mut Reader, value: &Value) -> Option<Vec<(String, Fault)>> {
    let items = reader.list("weather_years", value)?;
    if items.is_empty() {
        return reader.refuse(value.span(), "weather_years is empty; leave it out for all".into());
    }
    let mut years: Vec<(String, Fault)> = Vec::new();
    for item in items {
        let year = match item.get_ref() {
            DeValue::Integer(year) => Some(year.to_string()),
            _ => reader.string("a weather year", item),
        };
        match year {
            Some(year) if years.iter().any(|(other, _)| *other == year) => {
                reader
                    .refuse::<()>(item.span(), format!("duplicate weather year {}", quoted(&year)));
            }
            Some(year) => years.push((year, reader.fault(item.span(), String::new()))),
            None => {}
        }
    }
    Some(years)
}
