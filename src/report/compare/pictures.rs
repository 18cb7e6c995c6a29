//! The pictures of a comparison.

use std::collections::BTreeMap;

use super::Scenario;
use crate::Error;
use crate::report::chart::bars::{self, Row};
use crate::report::chart::palette::{CAPACITY, LOST_LOAD, NEUTRAL, Technologies};
use crate::report::chart::{Picture, Shape};
use crate::report::document::Document;
use crate::report::numbers::amount;
use crate::report::page::losses;
use crate::report::words::scheme_name;

pub fn add(scenarios: &[Scenario], f: &mut Document) -> Result<(), Error> {
    let mut picture = Picture::in_columns("Cost and lost load in each scenario", 2);
    for (measure, subject, title, colour) in [
        ("total_cost", "", "Total cost", NEUTRAL),
        ("unserved_mwh", "", "Lost load in the plan", LOST_LOAD),
        ("emissions_t", "", "Emissions of CO2", NEUTRAL),
        ("consumer_cost", "capacity_market", "What the capacity market costs consumers", CAPACITY),
        ("consumer_cost", "", "What consumers pay", CAPACITY),
        ("lole_hours", "", "Loss-of-load expectation", LOST_LOAD),
    ] {
        let figures =
            scenarios.iter().filter_map(|each| Some((each, each.figure(measure, subject)?)));
        let Some((_, first)) = figures.clone().next() else { continue };
        let rows =
            figures.filter(|(_, figure)| figure.unit == first.unit).filter_map(|(each, figure)| {
                figure.entry.value.map(|value| Row::of(&each.name, value, colour, amount(value)))
            });
        bars::add(&mut picture, title, ("", &first.unit), &rows.collect::<Vec<_>>())?;
    }
    f.section("Cost and reliability").picture(picture);
    capacity(scenarios, f)?;

    let unit = scenarios[0].units().yearly;
    let mut rows: Vec<_> = scenarios
        .iter()
        .flat_map(|each| each.figures.iter().map(move |figure| (each, figure)))
        .collect();
    rows.retain(|(_, figure)| figure.measure == "revenue_shortfall" && figure.unit == unit);
    rows.sort_by_key(|(_, figure)| (figure.subject != "marginal", &figure.subject));
    let rows = rows.into_iter().filter_map(|(each, figure)| {
        let (shortfall, loc) = (figure.entry.value?, each.value("loc", &figure.subject)?);
        Some((
            format!("{}: {}", scheme_name(&figure.subject), each.name),
            [shortfall, loc - shortfall],
        ))
    });
    if rows.clone().next().is_some() {
        f.section("Lost opportunity").picture(losses::picture(
            "Lost opportunity by scheme and scenario",
            &unit,
            rows,
        )?);
    }
    Ok(())
}

fn capacity(scenarios: &[Scenario], f: &mut Document) -> Result<(), Error> {
    fn changes(each: &Scenario) -> impl Iterator<Item = (&str, f64)> {
        each.figures.iter().filter(|figure| !figure.subject.is_empty()).filter_map(|figure| {
            match figure.measure {
                "built_mw" => Some((figure.subject.as_str(), figure.entry.value?)),
                "retired_mw" => Some((figure.subject.as_str(), -figure.entry.value?)),
                _ => None,
            }
        })
    }
    let mut sizes = BTreeMap::new();
    scenarios
        .iter()
        .flat_map(changes)
        .for_each(|(name, mw)| *sizes.entry(name).or_default() += mw.abs());
    if sizes.is_empty() {
        return Ok(());
    }
    let (technologies, mut picture) =
        (Technologies::new(&sizes), Picture::new("Capacity retired and built in each scenario", 1));
    technologies
        .groups
        .iter()
        .for_each(|(name, colour)| _ = picture.key(Shape::Box, *colour, name));
    let rows = scenarios.iter().filter(|each| each.figure("built_mw", "").is_some()).map(|each| {
        let mw = |group: usize, side: fn(f64, f64) -> f64| {
            changes(each)
                .filter(|(name, _)| technologies.group(name) == group)
                .map(|(_, mw)| side(mw, 0.0))
                .sum()
        };
        let groups = technologies.groups.iter().enumerate();
        let parts = groups.flat_map(|(g, (name, colour))| {
            [mw(g, f64::max), mw(g, f64::min)].map(|mw| (mw, *colour, name.clone()))
        });
        Row { name: each.name.clone(), parts: parts.collect(), ..Row::default() }
    });
    bars::add(
        &mut picture,
        "",
        ("Retired, to the left, and built", "MW"),
        &rows.collect::<Vec<_>>(),
    )?;
    f.section("Capacity change").picture(picture);
    Ok(())
}
