//! A grid: a scenario for every way to pick one value from each of its lists.

use super::overlay::{self, Override};
use super::{Change, Scenario, change};
use crate::input::fault::quoted;
use crate::input::toml_reader::{Key, Reader, Value, inline};
use crate::input::{limits, spelling};

/// The alternatives of one list, each under the name that it adds.
type Axis<'t> = Vec<Scenario<'t>>;

/// The scenarios of the grid `key`, which may build on the `named` ones.
pub fn read<'t>(
    reader: &mut Reader,
    key: &Key,
    value: &Value<'t>,
    named: &[Scenario<'t>],
) -> Option<Vec<Scenario<'t>>> {
    let (name, table) = (reader.name(key)?, reader.table("a grid", value)?);
    let mut axes = Vec::new();
    if let Some(value) = table.get("scenarios") {
        let lists = reader.list("scenarios", value)?;
        let is_nested = lists.first().is_some_and(|first| first.get_ref().is_array());
        let lists = if is_nested { lists } else { std::slice::from_ref(value) };
        axes.extend(lists.iter().map(|list| of_scenarios(reader, list, named)));
    }
    let settings = overlay::read(reader, &overlay::without(table, &["scenarios", "changes"]));
    axes.extend(settings.iter().map(|setting| of_setting(reader, setting)));
    let changes = table.get("changes").map(|value| change::read(reader, value, true));
    axes.extend(changes.into_iter().flatten().map(of_changes));

    let count = axes.iter().fold(1usize, |count, axis| count.saturating_mul(axis.len()));
    if count > limits::SCENARIOS {
        return reader.refuse(key.span(), limits::passed("scenarios", limits::SCENARIOS));
    } else if table.is_empty() {
        return reader.refuse(key.span(), format!("the grid {} varies nothing", quoted(&name)));
    }
    let mut points =
        axes.iter().filter(|_| count > 0).fold(vec![Scenario::default()], |heads, axis| {
            heads.iter().flat_map(|head| axis.iter().map(|last| head.and(last))).collect()
        });
    for point in &mut points {
        point.name =
            if point.name.is_empty() { name.clone() } else { format!("{name}: {}", point.name) };
    }
    Some(points)
}

fn alternatives<'v, 't>(reader: &mut Reader, what: &str, value: &'v Value<'t>) -> &'v [Value<'t>] {
    let items = reader.list(&format!("{what} in a grid"), value);
    if items.is_some_and(<[_]>::is_empty) {
        reader.refuse::<()>(value.span(), "this list is empty".into());
    }
    items.unwrap_or_default()
}

fn of_scenarios<'t>(reader: &mut Reader, list: &Value, named: &[Scenario<'t>]) -> Axis<'t> {
    let scenarios = alternatives(reader, "scenarios", list).iter().filter_map(|value| {
        let name = reader.string("a scenario", value)?;
        named.iter().find(|scenario| scenario.name == name).cloned().or_else(|| {
            let meant = spelling::nearest(&name, named.iter().map(|scenario| &*scenario.name));
            let message = format!("no scenario is named {}", quoted(&name));
            reader.refuse_with(value.span(), message, meant.map(spelling::did_you_mean))
        })
    });
    scenarios.collect()
}

fn of_setting<'t>(reader: &mut Reader, setting: &Override<'t>) -> Axis<'t> {
    let (name, values) = (setting.name(), alternatives(reader, &setting.name(), &setting.value));
    let last = name.rsplit('.').next().unwrap_or_default();
    let scenarios = values.iter().map(|value| Scenario {
        name: if values.len() > 1 { format!("{last} = {}", inline(value)) } else { String::new() },
        settings: vec![Override { path: setting.path.clone(), value: value.clone() }],
        changes: Vec::new(),
        varied: inline(value).parse().into_iter().map(|number| (name.clone(), number)).collect(),
    });
    scenarios.collect()
}

fn of_changes<'t>(changes: Vec<Change>) -> Axis<'t> {
    let is_varied = changes.len() > 1;
    let scenarios = changes.into_iter().map(|change| {
        let (name, number) = if is_varied { change.in_short() } else { Default::default() };
        let varied = number.zip(change.edit.as_ref());
        let varied =
            varied.map(|(number, (column, _))| (format!("{column} of {}", change.rows()), number));
        Scenario {
            name,
            settings: Vec::new(),
            varied: varied.into_iter().collect(),
            changes: vec![change],
        }
    });
    scenarios.collect()
}
