//! The named designs of the capacity market, under `[capacity_market.designs.NAME]`.

use toml::de::{DeTable, DeValue};

use super::fault::quoted;
use super::schema::Domain;
use super::spelling;
use super::toml_reader::{Key, Reader, Value, in_order};
use crate::system::{Area, Demand, MarketDesign, System, TargetRule};

pub const KEYS: [&str; 8] = [
    "target",
    "target_factor",
    "demand",
    "cost_of_entry",
    "derating",
    "pools",
    "price",
    "price_cap",
];
/// The schemes that every study has.
const TAKEN_NAMES: [&str; 7] = [
    "marginal",
    "convex_hull",
    "capacity_market",
    "min_make_whole",
    "min_make_whole_lowest",
    "min_make_whole_near_elmp",
    "join",
];

/// Reads the designs in the order of the file. They have the study's `price_cap` unless they give one.
pub fn read(
    reader: &mut Reader,
    designs: &Value,
    system: &System,
    price_cap: Option<f64>,
) -> Vec<MarketDesign> {
    let Some(designs) = reader.table("designs", designs) else { return Vec::new() };
    let designs = in_order(designs).filter_map(|(key, value)| {
        let name = reader.name(key)?;
        if TAKEN_NAMES.contains(&&*name) {
            return reader.refuse(
                key.span(),
                format!("firmcap has a scheme {} of its own; choose another name", quoted(&name)),
            );
        }
        let table = reader.table("a design", value)?;
        let basic = MarketDesign::by_zone(system, TargetRule::Plan, price_cap);
        design(reader, table, system, MarketDesign { name: Some(name), ..basic })
    });
    designs.collect()
}

fn design(
    reader: &mut Reader,
    table: &DeTable,
    system: &System,
    mut design: MarketDesign,
) -> Option<MarketDesign> {
    reader.check_keys(table, &KEYS, |_| None);
    let mut number = |key| reader.number(key, table.get(key)?, Domain::NotNegative);
    design.target_factor = number("target_factor").unwrap_or(1.0);
    design.price_cap = number("price_cap").or(design.price_cap);
    if let Some(value) = table.get("price") {
        let rule = reader.string("price", value).map(|name| name.parse());
        design.price_rule = rule.and_then(|rule| reader.keep(value, rule)).unwrap_or_default();
    }
    if let Some(value) = table.get("derating") {
        let choices = [("given", false), ("computed", true)];
        design.computes_derating = reader.one_of("derating", value, &choices).unwrap_or_default();
    }
    if let Some(value) = table.get("pools") {
        pools(reader, value, &mut design.areas);
    }
    if let Some(value) = table.get("cost_of_entry") {
        let costs = by_area(reader, "cost_of_entry", value, &design.areas);
        design.areas.iter_mut().zip(costs).for_each(|(area, cost)| area.cost_of_entry = cost);
    }
    if let Some(value) = table.get("target") {
        target(reader, value, system, &mut design.areas);
    }
    if let Some(value) = table.get("demand") {
        design.demand = demand(reader, value)?;
        let has_cost = |area: &Area| {
            area.cost_of_entry.or(system.cost_of_entry(&area.zones, &system.credits())).is_some()
        };
        if design.demand == Demand::Sloped && !design.areas.iter().all(has_cost) {
            let message =
                "sloped demand needs a cost_of_entry, or an eligible candidate to take it from";
            return reader.refuse(value.span(), message.into());
        }
    }
    if let Some((key, _)) =
        table.get_key_value("cost_of_entry").filter(|_| design.demand != Demand::Sloped)
    {
        return reader
            .refuse(key.span(), "cost_of_entry has no use without demand = \"sloped\"".into());
    }
    Some(design)
}

fn demand(reader: &mut Reader, value: &Value) -> Option<Demand> {
    let DeValue::Array(points) = value.get_ref() else {
        return reader.one_of(
            "demand",
            value,
            &[("fixed", Demand::Fixed), ("sloped", Demand::Sloped)],
        );
    };
    let points = points.iter().map(|point| match reader.list("a point", point)? {
        [share, price] => {
            let share = reader.number("a share of the target", share, Domain::NotNegative);
            share.zip(reader.number("a price", price, Domain::NotNegative))
        }
        _ => reader.refuse(
            point.span(),
            "a point is a share of the target and a price, as in [0.95, 190000]".into(),
        ),
    });
    let demand = Demand::Points(points.collect::<Vec<_>>().into_iter().collect::<Option<_>>()?);
    reader.keep(value, demand.flaw().map_or(Ok(demand), |flaw| Err(flaw.into())))
}

/// Sets the areas' targets. Where they are given in MW, an area that is not named holds no auction.
fn target(
    reader: &mut Reader,
    value: &Value,
    system: &System,
    areas: &mut Vec<Area>,
) -> Option<()> {
    if !value.get_ref().is_str() {
        let targets = by_area(reader, "target", value, areas);
        let given = areas.drain(..).zip(targets);
        *areas = given
            .filter_map(|(area, mw)| Some(Area { target: TargetRule::Given(mw?), ..area }))
            .collect();
        return Some(());
    }
    let rules = [
        ("plan", TargetRule::Plan),
        ("island", TargetRule::Island),
        ("standard", TargetRule::Standard),
    ];
    let rule = reader.one_of("target", value, &rules)?;
    areas.iter_mut().for_each(|area| area.target = rule);
    let (_, zone) = system
        .zones()
        .find(|(id, _)| rule == TargetRule::Standard && system.standard_hours(*id).is_none())?;
    let message = format!(
        "{} has no standard: give it reliability_standard_hours, or the study an eligible candidate",
        quoted(&zone.name)
    );
    reader.refuse(value.span(), message)
}

/// One number for all areas, or a table with one for some of them.
fn by_area(reader: &mut Reader, key: &str, value: &Value, areas: &[Area]) -> Vec<Option<f64>> {
    let Some(table) = value.get_ref().as_table() else {
        return vec![reader.number(key, value, Domain::NotNegative); areas.len()];
    };
    if table.is_empty() {
        reader.refuse::<()>(value.span(), format!("{key} names no zone"));
    }
    let mut numbers = vec![None; areas.len()];
    for (name, value) in in_order(table) {
        let number = reader.number(key, value, Domain::NotNegative);
        if let Some(area) = find(
            reader,
            name.get_ref(),
            name.span(),
            areas,
            "no zone or pool with an auction of its own",
        ) {
            numbers[area] = number;
        }
    }
    numbers
}

fn find(
    reader: &mut Reader,
    name: &str,
    span: std::ops::Range<usize>,
    areas: &[Area],
    none: &str,
) -> Option<usize> {
    areas.iter().position(|area| area.name == name).or_else(|| {
        let help = spelling::nearest(name, areas.iter().map(|area| &*area.name))
            .map(spelling::did_you_mean);
        reader.refuse_with(span, format!("{none} is named {}", quoted(name)), help)
    })
}

/// Joins the areas of each pool into one, which comes before the zones that are left.
fn pools(reader: &mut Reader, value: &Value, areas: &mut Vec<Area>) -> Option<()> {
    let mut pools: Vec<(&Key, Area)> = Vec::new();
    for (key, members) in in_order(reader.table("pools", value)?) {
        let mut zones = Vec::new();
        for member in reader.list("a pool", members).unwrap_or_default() {
            let Some(name) = reader.string("a zone", member) else { continue };
            let area =
                find(reader, &name, member.span(), areas, "no zone that is not yet in a pool");
            zones.extend(area.into_iter().flat_map(|area| areas.remove(area).zones));
        }
        if members.get_ref().as_array().is_some_and(|members| members.is_empty()) {
            reader.refuse::<()>(members.span(), "this pool has no zones".into());
        }
        zones.sort();
        pools.extend(reader.name(key).map(|name| {
            (key, Area { name, zones, target: TargetRule::Plan, cost_of_entry: None })
        }));
    }
    for (key, pool) in
        pools.iter().filter(|(_, pool)| areas.iter().any(|area| area.name == pool.name))
    {
        reader.refuse::<()>(
            key.span(),
            format!("{} is the name of a zone outside this pool", quoted(&pool.name)),
        );
    }
    areas.splice(..0, pools.into_iter().map(|(_, pool)| pool));
    Some(())
}
