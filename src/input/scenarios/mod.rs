//! The scenarios of a study file: named changes to its settings and tables, and grids of them.

mod change;
mod edits;
mod grid;
mod overlay;

pub use change::Change;
pub use edits::{Edit, apply};
use overlay::Override;
use toml::de::DeTable;

use super::fault::quoted;
use super::limits;
use super::toml_reader::{Key, Reader, Value, in_order};

/// The name of the study as it is written.
pub const BASE: &str = "base";
/// The keys of a study file that hold its scenarios.
pub const KEYS: [&str; 2] = ["scenarios", "grids"];

/// What a scenario is, as results record it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Description {
    pub name: String,
    /// Each of its changes in words.
    pub changes: Vec<String>,
    /// What its grid varies, with the number that it has here.
    pub varied: Vec<(String, f64)>,
}

/// The title of a study under one of its scenarios.
pub fn titled(title: &str, scenario: Option<&str>) -> String {
    scenario.filter(|name| *name != BASE).map_or(title.into(), |name| format!("{title} ({name})"))
}

/// Changes to a study, in the order in which they are made.
#[derive(Clone, Debug, Default)]
pub struct Scenario<'t> {
    pub name: String,
    settings: Vec<Override<'t>>,
    pub changes: Vec<Change>,
    varied: Vec<(String, f64)>,
}

impl<'t> Scenario<'t> {
    /// The settings of `document` under this scenario. Each value keeps its place in the file.
    pub fn settings_of(&self, document: &DeTable<'t>, reader: &mut Reader) -> DeTable<'t> {
        let mut settings = overlay::without(document, &KEYS);
        self.settings.iter().for_each(|each| each.apply(&mut settings, reader));
        settings
    }

    pub fn description(&self) -> Description {
        let settings = self.settings.iter().map(Override::to_string);
        Description {
            name: self.name.clone(),
            changes: settings.chain(self.changes.iter().map(Change::to_string)).collect(),
            varied: self.varied.clone(),
        }
    }

    /// This scenario, and then `other`.
    fn and(&self, other: &Self) -> Self {
        let names = [&self.name, &other.name].into_iter().filter(|name| !name.is_empty());
        Self {
            name: names.cloned().collect::<Vec<_>>().join(", "),
            settings: [&self.settings[..], &other.settings].concat(),
            changes: [&self.changes[..], &other.changes].concat(),
            varied: [&self.varied[..], &other.varied].concat(),
        }
    }
}

/// The base, the named scenarios and then those of each grid, in the order of the file.
pub fn read<'t>(reader: &mut Reader, document: &DeTable<'t>) -> Vec<Scenario<'t>> {
    let mut all = vec![Scenario { name: BASE.into(), ..Scenario::default() }];
    let [named, grids] =
        KEYS.map(|key| document.get(key).and_then(|value| reader.table(key, value)));
    for (key, value) in named.into_iter().flat_map(in_order) {
        let scenario = self::named(reader, key, value);
        add(reader, key, scenario, &mut all);
    }
    let named = all.clone();
    for (key, value) in grids.into_iter().flat_map(in_order) {
        let scenarios = grid::read(reader, key, value, &named).unwrap_or_default();
        add(reader, key, scenarios, &mut all);
    }
    all
}

fn named<'t>(reader: &mut Reader, key: &Key, value: &Value<'t>) -> Option<Scenario<'t>> {
    let (name, table) = (reader.name(key)?, reader.table("a scenario", value)?);
    let changes = table.get("changes").map(|value| change::read(reader, value, false));
    let changes = changes.unwrap_or_default().into_iter().flatten().collect();
    let settings = overlay::read(reader, &overlay::without(table, &["changes"]));
    if table.is_empty() {
        return reader
            .refuse(key.span(), format!("the scenario {} changes nothing", quoted(&name)));
    }
    Some(Scenario { name, settings, changes, varied: Vec::new() })
}

fn add<'t>(
    reader: &mut Reader,
    key: &Key,
    new: impl IntoIterator<Item = Scenario<'t>>,
    all: &mut Vec<Scenario<'t>>,
) -> Option<()> {
    for scenario in new {
        let message = match () {
            _ if scenario.name == BASE => format!("{} is the study as it is written", quoted(BASE)),
            _ if all.len() > limits::SCENARIOS => limits::passed("scenarios", limits::SCENARIOS),
            _ if all.iter().any(|other| other.name == scenario.name) => {
                format!("duplicate scenario {}", quoted(&scenario.name))
            }
            _ => {
                all.push(scenario);
                continue;
            }
        };
        return reader.refuse(key.span(), message);
    }
    Some(())
}
