//! The tables of a run.

use std::io;

use super::{market_tables, paper};
use crate::report::csv_file::Cell::{self, Number, Text};
use crate::report::csv_file::{Sheet, Writer};
use crate::{LostOpportunity, Results, Run, Zone};

/// Every table that a run may write.
pub const TABLES: [(&str, Writer<[Run]>); 17] = [
    ("plan.csv", plan),
    ("prices_marginal.csv", |runs, sheet| prices(runs, sheet, |zone| Some(&zone.marginal_prices))),
    ("prices_convex_hull.csv", |runs, sheet| {
        prices(runs, sheet, |zone| zone.convex_hull_prices.as_ref())
    }),
    ("settlement.csv", settlement),
    ("auction.csv", market_tables::auctions),
    ("auction_offers.csv", market_tables::offers),
    ("sweep.csv", market_tables::sweep),
    ("price_steps.csv", market_tables::price_steps),
    ("safe_band.csv", market_tables::safe_band),
    ("redispatch.csv", market_tables::redispatch),
    ("replication.csv", market_tables::replication),
    ("table_5_3.csv", paper::table_5_3),
    ("table_5_4.csv", paper::table_5_4),
    ("table_5_5.csv", paper::table_5_5),
    ("table_5_6.csv", paper::table_5_6),
    ("zones.csv", zones),
    ("dispatch.csv.gz", dispatch),
];

pub const LOST: [&str; 3] = ["loc", "revenue_shortfall", "foregone_opportunity"];

/// The tables that have something to say.
pub fn of(results: &Results) -> impl Iterator<Item = (&'static str, Writer<[Run]>)> {
    let any = |has: fn(&Run) -> bool| results.runs.iter().any(has);
    TABLES.into_iter().filter(move |(name, _)| match *name {
        "prices_convex_hull.csv" => any(|run| run.convex_hull_cost.is_some()),
        "redispatch.csv" => {
            any(|run| run.designs.iter().any(|design| !design.redispatch.is_empty()))
        }
        "replication.csv" => any(|run| !run.replications.is_empty()),
        _ => results.options.paper_tables || !name.starts_with("table_"),
    })
}

pub fn year(run: &Run) -> Option<&str> {
    run.weather_year.as_deref()
}

pub fn lost_cells(lost: &LostOpportunity) -> [Cell<'static>; 3] {
    [lost.loc, lost.revenue_shortfall, lost.foregone_opportunity].map(Number)
}

fn zones_of(runs: &[Run]) -> impl Iterator<Item = (&Run, &Zone)> {
    runs.iter().flat_map(|run| run.zones.iter().map(move |zone| (run, zone)))
}

fn plan(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    let sizes = ["existing_mw", "built_mw", "retired_mw", "capacity_mw", "energy_mwh"];
    sheet.header(
        ["plant", "zone", "technology"].into_iter().chain(sizes).chain(["continuous_capacity_mw"]),
    )?;
    for run in runs {
        for fleet in &run.plan {
            let names = [&fleet.plant, &fleet.zone, &fleet.technology].map(|name| Text(name));
            let sizes = [
                fleet.existing_mw,
                fleet.built_mw,
                fleet.retired_mw,
                fleet.capacity_mw,
                fleet.energy_mwh,
            ];
            let continuous = Cell::maybe(fleet.continuous_capacity_mw);
            sheet.row(year(run), names.into_iter().chain(sizes.map(Number)).chain([continuous]))?;
        }
    }
    Ok(())
}

fn prices(runs: &[Run], sheet: &mut Sheet, of: fn(&Zone) -> Option<&Vec<f64>>) -> io::Result<()> {
    let names = runs.iter().take(1).flat_map(|run| &run.zones).map(|zone| zone.name.as_str());
    sheet.header(["period"].into_iter().chain(names))?;
    for run in runs {
        if let Some(columns) = run.zones.iter().map(of).collect() {
            by_period(run, columns, sheet)?;
        }
    }
    Ok(())
}

fn dispatch(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    let schedules = runs.iter().take(1).flat_map(|run| &run.dispatch);
    let titles: Vec<String> =
        schedules.map(|s| format!("{}:{}", s.quantity, s.participant)).collect();
    sheet.header(["period"].into_iter().chain(titles.iter().map(String::as_str)))?;
    runs.iter()
        .try_for_each(|run| by_period(run, run.dispatch.iter().map(|s| &s.values).collect(), sheet))
}

fn by_period(run: &Run, columns: Vec<&Vec<f64>>, sheet: &mut Sheet) -> io::Result<()> {
    run.periods.iter().enumerate().try_for_each(|(t, period)| {
        sheet.row(
            year(run),
            [Text(period)].into_iter().chain(columns.iter().map(|values| Number(values[t]))),
        )
    })
}

fn settlement(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    let money = ["energy_revenue", "capacity_revenue", "profit", "best_profit"];
    let names = ["scheme", "participant", "kind", "zone"].into_iter();
    sheet.header(names.chain(money).chain(LOST).chain(["unavoidable_loss"]))?;
    for run in runs {
        for settlement in &run.settlements {
            let scheme = settlement.scheme.to_string();
            for account in &settlement.accounts {
                let (kind, zone) =
                    (account.kind.to_string(), account.zone.as_deref().unwrap_or_default());
                let names = [&scheme, &account.participant, &kind, zone].map(Text).into_iter();
                let money = [
                    account.energy_revenue,
                    account.capacity_revenue,
                    account.profit,
                    account.best_profit,
                ];
                let lost = lost_cells(&account.lost)
                    .into_iter()
                    .chain([Number(account.lost.unavoidable_loss)]);
                sheet.row(year(run), names.chain(money.map(Number)).chain(lost))?;
            }
        }
    }
    Ok(())
}

fn zones(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    sheet.header([
        "zone",
        "demand_mwh",
        "unserved_mwh",
        "loss_of_load_hours",
        "mean_price",
        "dumped_mwh",
    ])?;
    zones_of(runs).try_for_each(|(run, zone)| {
        let figures = [
            zone.demand_mwh,
            zone.unserved_mwh,
            zone.loss_of_load_hours,
            zone.mean_price,
            zone.dumped_mwh,
        ];
        sheet.row(year(run), [Text(&zone.name)].into_iter().chain(figures.map(Number)))
    })
}
