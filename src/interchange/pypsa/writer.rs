//! The tables of a network, filled one component at a time.

use std::collections::{BTreeMap, HashSet};

use crate::input::cell::looks_like_formula;
use crate::interchange::tables::Rows;
use crate::system::{Profile, System};

/// The names that pandas reads as missing values or as truth values.
const NO_NAMES: [&str; 10] =
    ["na", "n/a", "#n/a", "#na", "<na>", "#n/a n/a", "null", "none", "true", "false"];

/// A name that pandas and spreadsheets leave as it is.
pub fn guarded(name: &str) -> String {
    let is_unsafe = name.parse::<f64>().is_ok()
        || NO_NAMES.contains(&name.to_lowercase().as_str())
        || looks_like_formula(name);
    format!("{}{name}", if is_unsafe || name.starts_with('_') { "_" } else { "" })
}

/// The value of an attribute.
pub enum Value {
    Text(String),
    /// Each of the profile's values, over a size.
    Share(Profile, f64),
}

pub fn text(text: impl ToString) -> Value {
    Value::Text(text.to_string())
}

/// See the [module](self).
pub struct Writer<'a> {
    pub system: &'a System,
    /// By list: each component with its attributes.
    lists: BTreeMap<&'static str, Vec<BTreeMap<&'static str, String>>>,
    series: BTreeMap<String, Rows>,
    /// The names of the study's own assets, and all that have been made up.
    taken: HashSet<String>,
}

impl<'a> Writer<'a> {
    pub fn new(system: &'a System) -> Self {
        let names = system
            .plants
            .iter()
            .map(|plant| &plant.name)
            .chain(system.zones().map(|(_, zone)| &zone.name));
        let taken = names
            .chain(system.links().map(|(.., link)| &link.name))
            .map(|name| guarded(name))
            .collect();
        Self { system, lists: BTreeMap::new(), series: BTreeMap::new(), taken }
    }

    pub fn add(&mut self, list: &'static str, name: &str, attributes: Vec<(&'static str, Value)>) {
        let mut cells = BTreeMap::from([("", name.to_owned())]);
        for (attribute, value) in attributes {
            match value {
                Value::Text(text) => _ = cells.insert(attribute, text),
                Value::Share(Profile::Constant(value), size) => {
                    _ = cells.insert(attribute, (value / size + 0.0).to_string())
                }
                Value::Share(Profile::Series(values), size) => {
                    let positions = || {
                        [String::new()]
                            .into_iter()
                            .chain((0..values.len()).map(|t| t.to_string()))
                            .map(|t| vec![t])
                            .collect()
                    };
                    let column = [name.to_owned()]
                        .into_iter()
                        .chain(values.iter().map(|value| (value / size + 0.0).to_string()));
                    let rows =
                        self.series.entry(format!("{list}-{attribute}")).or_insert_with(positions);
                    rows.iter_mut().zip(column).for_each(|(row, cell)| row.push(cell));
                }
            }
        }
        self.lists.entry(list).or_default().push(cells);
    }

    /// Adds a component that serves `owner` in some `role`, and returns its name.
    pub fn add_for(
        &mut self,
        list: &'static str,
        owner: &str,
        role: &str,
        mut attributes: Vec<(&'static str, Value)>,
    ) -> String {
        let mut name = format!("{owner} {role}");
        while !self.taken.insert(name.clone()) {
            name.push('+');
        }
        attributes.extend([("firmcap_role", text(role)), ("firmcap_of", text(owner))]);
        self.add(list, &name, attributes);
        name
    }

    /// Each table with its name.
    pub fn finish(self) -> impl Iterator<Item = (String, Rows)> + use<> {
        let lists = self.lists.into_iter().map(|(list, components)| {
            let attributes =
                crate::stored::distinct(components.iter().flat_map(|cells| cells.keys().copied()));
            let title = |attribute: &&str| {
                if attribute.is_empty() && list != "snapshots" { "name" } else { attribute }
                    .to_string()
            };
            // PyPSA would take an empty truth value for true.
            let absent = |attribute: &str| {
                if attribute.ends_with("_extendable") || attribute == "e_cyclic" {
                    "False"
                } else {
                    ""
                }
            };
            let row = |cells: &BTreeMap<&str, String>| {
                attributes
                    .iter()
                    .map(|attribute| {
                        cells.get(attribute).map_or(absent(attribute), String::as_str).into()
                    })
                    .collect()
            };
            (
                list.to_owned(),
                [attributes.iter().map(title).collect()]
                    .into_iter()
                    .chain(components.iter().map(row))
                    .collect(),
            )
        });
        lists.chain(self.series)
    }
}
