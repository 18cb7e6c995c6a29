//! What a stochastic run adds to the tables and to the screen.

use std::io;

use super::spread::{self, Spread};
use super::summary::Summary;
use super::tables::year;
use crate::report::csv_file::Cell::{self, Number, Text};
use crate::report::csv_file::Sheet;
use crate::report::document::Document;
use crate::report::single_years;
use crate::stored::rows::{SingleYearRow, WeatherYearRow};
use crate::{Account, Run, WeatherYear};

fn years(runs: &[Run]) -> impl Iterator<Item = (&Run, &WeatherYear)> {
    runs.iter().flat_map(|run| run.weather_years.iter().map(move |each| (run, each)))
}

pub fn weather_years(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(["probability", "total_cost", "unserved_mwh", "emissions_t"])?;
    years(runs).try_for_each(|(_, each)| {
        let figures = [each.probability, each.total_cost, each.unserved_mwh, each.emissions_t];
        sheet.row(each.name.as_deref(), figures.map(Number))
    })
}

pub fn zones(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    sheet.header([
        "zone",
        "demand_mwh",
        "unserved_mwh",
        "loss_of_load_hours",
        "mean_price",
        "emissions_t",
    ])?;
    for (each, zone) in
        years(runs).flat_map(|(_, each)| each.zones.iter().map(move |zone| (each, zone)))
    {
        let figures = [
            zone.demand_mwh,
            zone.unserved_mwh,
            zone.loss_of_load_hours,
            zone.mean_price,
            zone.emissions_t,
        ];
        sheet
            .row(each.name.as_deref(), [Text(&zone.name)].into_iter().chain(figures.map(Number)))?;
    }
    Ok(())
}

/// Writes a row for each account of `run`, with the `figures` of its settlement's position and its own.
fn by_account<const N: usize>(
    run: &Run,
    weather_year: Option<&str>,
    sheet: &mut Sheet,
    figures: impl Fn(usize, usize, &Account) -> [f64; N],
) -> io::Result<()> {
    for (s, settlement) in run.settlements.iter().enumerate() {
        let scheme = settlement.scheme.to_string();
        for (a, account) in settlement.accounts.iter().enumerate() {
            let (kind, zone) =
                (account.kind.to_string(), account.zone.as_deref().unwrap_or_default());
            let names = [&scheme, &account.participant, &kind, zone].map(Text);
            sheet.row(weather_year, names.into_iter().chain(figures(s, a, account).map(Number)))?;
        }
    }
    Ok(())
}

const ACCOUNT: [&str; 4] = ["scheme", "participant", "kind", "zone"];

pub fn settlement(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(ACCOUNT.into_iter().chain(["energy_revenue", "capacity_revenue", "profit"]))?;
    years(runs).try_for_each(|(run, each)| {
        by_account(run, each.name.as_deref(), sheet, |s, a, account| {
            [each.energy_revenues[s][a], account.capacity_revenue, each.profits[s][a]]
        })
    })
}

pub fn profit_spread(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    let figures =
        ["profit", "standard_deviation", "lowest_profit", "highest_profit", "loss_probability"];
    sheet.header(ACCOUNT.into_iter().chain(figures))?;
    runs.iter().try_for_each(|run| {
        by_account(run, year(run), sheet, |s, a, account| {
            let profits =
                || run.weather_years.iter().map(|each| (each.probability, each.profits[s][a]));
            let spread = Spread::weighted(&profits().collect::<Vec<_>>());
            let losses =
                profits().filter(|(_, profit)| *profit < 0.0).map(|(probability, _)| probability);
            [account.profit, spread.standard_deviation, spread.min, spread.max, losses.sum()]
        })
    })
}

/// The own plan of each weather year, as its table has it.
fn single_year_rows(run: &Run) -> Vec<SingleYearRow> {
    let expected = |figures: &[Option<f64>]| {
        figures
            .iter()
            .zip(&run.weather_years)
            .map(|(figure, each)| Some(each.probability * (*figure)?))
            .sum()
    };
    let rows = run.single_year_plans.iter().map(|plan| {
        let (built_mw, retired_mw) = spread::changes_mw(run, plan.capacity_mw.iter().copied());
        let expected_cost: Option<f64> = expected(&plan.total_costs);
        SingleYearRow {
            weather_year: plan.weather_year.clone(),
            built_mw,
            retired_mw,
            own_cost: plan.own_cost,
            gap: plan.gap,
            expected_cost,
            extra_cost: expected_cost.map(|cost| cost - run.total_cost),
            expected_unserved_mwh: expected(&plan.unserved_mwh),
        }
    });
    rows.collect()
}

pub fn single_year_plans(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    sheet.header([
        "built_mw",
        "retired_mw",
        "own_cost",
        "gap",
        "expected_cost",
        "extra_cost",
        "expected_unserved_mwh",
    ])?;
    runs.iter().flat_map(single_year_rows).try_for_each(|row| {
        let own = [row.built_mw, row.retired_mw, row.own_cost, row.gap].map(Number);
        let expected =
            [row.expected_cost, row.extra_cost, row.expected_unserved_mwh].map(Cell::maybe);
        sheet.row(Some(&row.weather_year), own.into_iter().chain(expected))
    })
}

pub fn single_year_costs(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(["planned_for", "total_cost", "unserved_mwh"])?;
    for (y, (run, each)) in years(runs).enumerate() {
        for plan in &run.single_year_plans {
            let figures = [plan.total_costs[y], plan.unserved_mwh[y]].map(Cell::maybe);
            sheet
                .row(each.name.as_deref(), [Text(&plan.weather_year)].into_iter().chain(figures))?;
        }
    }
    Ok(())
}

impl Summary<'_> {
    /// The one plan in each weather year, beside that year's own.
    pub fn weather_years(&self, f: &mut Document) {
        let [run] = self.runs else { return };
        let years = run.weather_years.iter().map(|each| WeatherYearRow {
            weather_year: each.name.clone().unwrap_or_default(),
            probability: each.probability,
            total_cost: each.total_cost,
            unserved_mwh: each.unserved_mwh,
        });
        let (years, plans): (Vec<_>, _) = (years.collect(), single_year_rows(run));
        if years.len() > 1 {
            let section =
                f.section("That plan in each weather year, beside a plan made for that year alone");
            section.table(single_years::table(&years, &plans, &self.units));
            single_years::findings(&years, &plans, run.gap, &self.units, section);
        }
    }
}
