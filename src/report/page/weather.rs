//! The one plan of a stochastic run in each weather year, and what that does to profits.

use super::View;
use crate::Error;
use crate::report::chart::Picture;
use crate::report::chart::bars::{self, Row};
use crate::report::chart::palette::{LOC, LOST_LOAD, NEUTRAL};
use crate::report::document::{Document, Section, Table};
use crate::report::numbers::{amount, percent};
use crate::report::single_years;
use crate::stored::rows::{SingleYearRow, SpreadRow};

const MOST_PARTICIPANTS: usize = 12;

pub fn findings(view: &View, section: &mut Section) -> Result<(), Error> {
    let plans: Vec<SingleYearRow> = view.run.part.rows("single_year_plans.csv")?;
    single_years::findings(&view.run.weather_years, &plans, view.run.gap(), &view.units, section);
    Ok(())
}

pub fn sections(view: &View, f: &mut Document) -> Result<(), Error> {
    let (years, money) = (&view.run.weather_years, view.units.yearly.as_str());
    let plans: Vec<SingleYearRow> = view.run.part.rows("single_year_plans.csv")?;
    let mut picture = Picture::in_columns(
        "Cost and lost load in each weather year, and the cost of planning for it alone",
        2,
    );
    let mut add = |title, unit, colour, figures: Vec<(&String, f64)>| {
        let rows: Vec<_> = figures
            .into_iter()
            .map(|(year, figure)| Row::of(year, figure, colour, amount(figure)))
            .collect();
        if rows.is_empty() { Ok(()) } else { bars::add(&mut picture, title, ("", unit), &rows) }
    };
    add(
        "Total cost if this year comes",
        money,
        NEUTRAL,
        years.iter().map(|each| (&each.weather_year, each.total_cost)).collect(),
    )?;
    add(
        "Lost load if this year comes",
        "MWh/year",
        LOST_LOAD,
        years.iter().map(|each| (&each.weather_year, each.unserved_mwh)).collect(),
    )?;
    let of_plans = |figure: fn(&SingleYearRow) -> Option<f64>| {
        plans.iter().filter_map(|plan| Some((&plan.weather_year, figure(plan)?))).collect()
    };
    add("Expected extra cost, if planned for it", money, LOC, of_plans(|plan| plan.extra_cost))?;
    add(
        "Expected lost load, if planned for it",
        "MWh/year",
        LOST_LOAD,
        of_plans(|plan| plan.expected_unserved_mwh),
    )?;
    let section = f.section("The plan in each weather year");
    section.text(
        "The fleet is the same in all of them. Each is operated as if its weather were known.",
    );
    if !plans.is_empty() {
        section.text(
            "A year's own plan is the best if that year is sure to come. The table gives its \
             cost then, and its expected cost when any year may come.",
        );
    }
    section.picture(picture).table(single_years::table(years, &plans, &view.units));
    profits(view, f)
}

fn profits(view: &View, f: &mut Document) -> Result<(), Error> {
    let mut rows: Vec<SpreadRow> = view.run.part.rows("profit_spread.csv")?;
    rows.retain(|row| {
        row.scheme == "marginal" && row.kind != "demand" && row.standard_deviation > 0.0
    });
    rows.sort_by(|a, b| b.standard_deviation.total_cmp(&a.standard_deviation));
    let sums = ["Expected profit", "Standard deviation", "Lowest", "Highest"]
        .map(|title| (title, &*view.units.yearly));
    let mut table =
        Table::new(&[&[("Participant", "")][..], &sums, &[("Chance of a loss", "")]].concat());
    for row in rows.iter().take(MOST_PARTICIPANTS) {
        let sums = [row.profit, row.standard_deviation, row.lowest_profit, row.highest_profit];
        table.row(
            &row.participant,
            sums.map(|sum| view.units.sum(sum))
                .into_iter()
                .chain([percent(row.loss_probability, 0)]),
        );
    }
    if !rows.is_empty() {
        f.section("Whose profit varies most with the weather")
            .text(
                "These are at marginal prices. A capacity market adds the same sum in every year.",
            )
            .table(table);
    }
    Ok(())
}
