//! The network, with its prices and its congestion.

use std::collections::HashMap;

use super::View;
use crate::Error;
use crate::report::chart::map::{self, Edge, Node};
use crate::report::chart::palette::{self, CONGESTION, MARGINAL, TRADE};
use crate::report::chart::{Picture, Shape, extent};
use crate::report::document::{Document, Table};
use crate::report::numbers::{grouped, hours, quantity};
use crate::report::words::shortened;
use crate::stored::rows::{LinkRow, PeriodRow, ZoneRow};
use crate::stored::{distinct, ranked};

const MOST_LINKS: usize = 10;
/// The shares of the colour of prices that the cheapest and the dearest zone get.
const TINTS: [f64; 2] = [0.06, 1.0];

pub fn section(view: &View, f: &mut Document) -> Result<(), Error> {
    let (run, unit, names) = (view.run, view.units.per_mwh.as_str(), view.run.zone_names());
    let mut links: Vec<LinkRow> = run.part.rows("links.csv")?;
    let built = ranked(run.means(run.lines.iter().map(|row| (&row.plant, row.built_mw))));
    links.retain(|row| {
        run.lines.iter().all(|line| line.plant != row.link)
            || built.iter().any(|(name, _)| **name == row.link)
    });
    let mean = |zone: &str, figure: fn(&ZoneRow) -> f64| {
        run.mean(run.zones.iter().filter(|row| row.zone == zone).map(figure))
    };
    if names.len() > 1 {
        let prices: Vec<f64> = names.iter().map(|zone| mean(zone, |row| row.mean_price)).collect();
        let (periods, shares): (Vec<PeriodRow>, HashMap<_, _>) =
            (run.part.rows("periods.csv")?, run.horizons().into_iter().collect());
        let hours = |row: &PeriodRow| {
            shares.get(&*row.weather_year).unwrap_or(&0.0) * row.hours * row.weight
        };
        let year_hours: f64 = periods.iter().map(hours).sum();
        let picture = picture(view, &prices, &links, year_hours)?;
        let places = match run.zones.iter().filter(|row| row.latitude.is_some()).count() {
            0 => {
                "Zones are placed by their links; latitude and longitude in zones.csv \
                 would make this a map."
            }
            count if count < run.zones.len() => {
                "Zones without coordinates are placed by their links."
            }
            _ => "Zones are at their coordinates, or as near as there is room.",
        };
        let text = "A wider line is a greater link, and its arrow is the direction of its net flow. \
            It is congested when more of it would lower the cost.";
        let section = f
            .section(view.of_the_years("The network"))
            .text(format!("{text} {places}"))
            .picture(picture);
        let congested = ranked(run.means(links.iter().map(|row| (&row.link, row.congested_hours))));
        let columns = [
            ("Most congested links", ""),
            ("From", ""),
            ("To", ""),
            ("Limit", "MW"),
            ("Net flow", "MW"),
            ("Congested", "h/year"),
        ];
        let mut table = Table::new(&columns).with_names(3);
        for (link, congested_hours) in congested.iter().take(MOST_LINKS) {
            let own: Vec<_> = links.iter().filter(|row| row.link == **link).collect();
            let sizes = [
                run.mean(own.iter().map(|row| row.capacity_mw)),
                run.mean(own.iter().map(|row| row.mean_flow_mw)),
            ];
            let ends = [&own[0].from, &own[0].to].map(|zone| zone.as_str().into());
            table.row(
                link,
                ends.into_iter().chain(sizes.map(quantity)).chain([quantity(*congested_hours)]),
            );
        }
        if !congested.is_empty() {
            section.table(table);
        }
    }
    let columns = [
        ("Zone", ""),
        ("Demand", "MWh/year"),
        ("Peak", "MW"),
        ("Mean price", unit),
        ("Unserved", "MWh/year"),
        ("Lost load", "h/year"),
    ];
    let mut table = Table::new(&columns);
    for zone in names {
        let sizes = [mean(zone, |row| row.demand_mwh), mean(zone, |row| row.peak_mw)].map(quantity);
        let lost = [
            quantity(mean(zone, |row| row.unserved_mwh)),
            hours(mean(zone, |row| row.loss_of_load_hours)),
        ];
        table.row(
            zone,
            sizes.into_iter().chain([grouped(mean(zone, |row| row.mean_price), 2)]).chain(lost),
        );
    }
    f.section(view.of_the_years("Zones")).table(table);
    Ok(())
}

fn picture(
    view: &View,
    prices: &[f64],
    links: &[LinkRow],
    year_hours: f64,
) -> Result<Picture, Error> {
    let (run, names, (cheapest, dearest)) =
        (view.run, view.run.zone_names(), extent(prices.iter().copied()));
    let decimals = usize::from(dearest < 1000.0);
    let nodes = names.iter().zip(prices).map(|(name, price)| {
        let share = (price - cheapest) / (dearest - cheapest).max(1e-9 * dearest + 1e-12);
        Node {
            lines: [
                shortened(name, if names.len() > 20 { 10 } else { 20 }),
                grouped(*price, decimals).text,
            ],
            colour: palette::tint(MARGINAL, TINTS[0] + share * (TINTS[1] - TINTS[0])),
            position: run
                .zones
                .iter()
                .find(|row| row.zone == *name)
                .and_then(|row| row.latitude.zip(row.longitude)),
        }
    });
    let greatest_mw = extent(links.iter().map(|row| row.capacity_mw)).1;
    let edges = distinct(links.iter().map(|row| &row.link)).into_iter().filter_map(|link| {
        let own: Vec<_> = links.iter().filter(|row| row.link == *link).collect();
        let mean = |figure: fn(&LinkRow) -> f64| run.mean(own.iter().map(|row| figure(row)));
        let [from, to] =
            [&own[0].from, &own[0].to].map(|zone| names.iter().position(|name| name == zone));
        let (flow_mw, capacity_mw) = (mean(|row| row.mean_flow_mw), mean(|row| row.capacity_mw));
        Some(Edge {
            ends: if flow_mw < 0.0 { (to?, from?) } else { (from?, to?) },
            width: 2 + (10.0 * (capacity_mw / greatest_mw).sqrt()) as u32,
            colour: palette::blend(TRADE, CONGESTION, mean(|row| row.congested_hours) / year_hours),
            has_arrow: flow_mw.abs() > crate::tolerance::DUST_MW,
        })
    });
    let mut picture =
        Picture::new("The zones with their mean prices, and the links with their congestion", 1);
    let [low, high] = [cheapest, dearest].map(|price| grouped(price, decimals));
    let label = format!("Mean marginal price, from {low} to {high} {}", view.units.per_mwh);
    match cheapest < dearest {
        true => picture.ramp(TINTS.map(|share| palette::tint(MARGINAL, share)), label),
        false => picture.key(Shape::Box, palette::tint(MARGINAL, TINTS[0]), label),
    };
    picture.ramp([TRADE, CONGESTION], "Congested from none to all of the year".into());
    picture.panel("", map::draw(&nodes.collect::<Vec<_>>(), &edges.collect::<Vec<_>>())?);
    Ok(picture)
}
