//! A scenario's own settings, laid over those of the study.

use std::fmt;

use toml::de::{DeTable, DeValue};

use crate::input::toml_reader::{Key, Reader, Value, in_order, inline};

/// As a value, this takes a setting away.
const NONE: &str = "none";

/// One setting, with the tables that it is within.
#[derive(Clone, Debug)]
pub struct Override<'t> {
    pub path: Vec<Key<'t>>,
    pub value: Value<'t>,
}

/// `table` without some of its keys.
pub fn without<'t>(table: &DeTable<'t>, keys: &[&str]) -> DeTable<'t> {
    let mut rest = table.clone();
    keys.iter().for_each(|key| _ = rest.remove(*key));
    rest
}

/// Every setting in `table`, in the order of the file.
pub fn read<'t>(reader: &mut Reader, table: &DeTable<'t>) -> Vec<Override<'t>> {
    for key in
        table.keys().filter(|key| ["format", "scenarios", "grids"].contains(&&**key.get_ref()))
    {
        reader.refuse::<()>(key.span(), format!("a scenario cannot have {}", key.get_ref()));
    }
    let mut overrides = leaves(&[], &without(table, &["format", "scenarios", "grids"]));
    overrides.sort_by_key(|each| each.value.span().start);
    overrides
}

fn leaves<'t>(above: &[Key<'t>], table: &DeTable<'t>) -> Vec<Override<'t>> {
    let of_key = |(key, value): (&Key<'t>, &Value<'t>)| {
        let path = [above, std::slice::from_ref(key)].concat();
        match value.get_ref().as_table().filter(|table| !table.is_empty()) {
            Some(table) => leaves(&path, table),
            None => vec![Override { path, value: value.clone() }],
        }
    };
    in_order(table).flat_map(of_key).collect()
}

impl<'t> Override<'t> {
    /// Its keys, with points between them.
    pub fn name(&self) -> String {
        self.path.iter().map(|key| &**key.get_ref()).collect::<Vec<_>>().join(".")
    }

    /// Puts it in `settings`, in place of what they have there.
    pub fn apply(&self, mut settings: &mut DeTable<'t>, reader: &mut Reader) {
        let Some((last, above)) = self.path.split_last() else { return };
        for key in above {
            let empty = || Value::new(key.span(), DeValue::Table(DeTable::new()));
            let within = settings.entry(key.clone()).or_insert_with(empty);
            if !within.get_ref().is_table() {
                *within = empty();
            }
            let DeValue::Table(within) = within.get_mut() else { return };
            settings = within;
        }
        if self.value.get_ref().as_str() != Some(NONE) {
            *settings.entry(last.clone()).or_insert(self.value.clone()) = self.value.clone();
        } else if settings.remove(last).is_none()
            && !crate::input::study_file::is_a_key(last.get_ref())
        {
            reader.refuse::<()>(
                last.span(),
                format!("the study has no {} to take away", self.name()),
            );
        }
    }
}

impl fmt::Display for Override<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} = {}", self.name(), inline(&self.value))
    }
}
