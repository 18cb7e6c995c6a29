//! The CSV files of a day-ahead market.

use std::io;

use crate::report::csv_file::Cell::{self, Flag, Number, Text};
use crate::report::csv_file::{Sheet, Writer};
use crate::{DayAheadResults, Outcome, Payoff};

pub const TABLES: [(&str, Writer<DayAheadResults>); 8] = [
    ("rules.csv", rules),
    ("prices.csv", prices),
    ("reserve_prices.csv", reserve_prices),
    ("price_pieces.csv", pieces),
    ("settlement.csv", settlement),
    ("schedule.csv", schedule),
    ("flows.csv", flows),
    ("frontier.csv", frontier),
];

/// Whether `results` have anything for the table of this `name`.
pub fn has(results: &DayAheadResults, name: &str) -> bool {
    match name {
        "reserve_prices.csv" => results.census.reserves,
        "price_pieces.csv" => results.pricings.iter().any(|own| !own.pieces.is_empty()),
        "flows.csv" => !results.outcome.flows_mw.is_empty(),
        "frontier.csv" => !results.frontier.is_empty(),
        _ => true,
    }
}

fn rules(results: &DayAheadResults, sheet: &mut Sheet) -> io::Result<()> {
    let titles = "rule loc local_loc make_whole network_loc network_make_whole total_cost mean_price \
        buyers_pay sellers_receive congestion_rent budget gains finances_make_whole finances_loc \
        own_allocation alpha gap";
    sheet.header(titles.split(' '))?;
    results.pricings.iter().try_for_each(|pricing| {
        let own = results.figures(pricing);
        let measures =
            [own.loc, own.local_loc, own.make_whole, own.network_loc, own.network_make_whole];
        let money =
            [own.buyers_pay, own.sellers_receive, own.congestion_rent, own.budget, own.gains];
        let numbers = [&measures[..], &[own.total_cost, own.mean_price], &money].concat();
        let flags = [own.finances_make_whole, own.finances_loc, own.own_allocation].map(Flag);
        let cells = [Text(pricing.rule.name())].into_iter().chain(numbers.into_iter().map(Number));
        sheet.row(None, cells.chain(flags).chain([own.alpha, own.gap].map(Cell::maybe)))
    })
}

fn prices(results: &DayAheadResults, sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(["rule", "node", "period", "price", "buyers_price"])?;
    for pricing in &results.pricings {
        let (rule, factor) = (Text(pricing.rule.name()), 1.0 + pricing.alpha.unwrap_or(0.0));
        for (node, prices) in results.nodes.iter().zip(&pricing.prices) {
            for (period, price) in results.periods.iter().zip(prices) {
                sheet.row(
                    None,
                    [rule, Text(node), Text(period), Number(*price), Number(factor * price)],
                )?;
            }
        }
    }
    Ok(())
}

fn reserve_prices(results: &DayAheadResults, sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(["rule", "period", "price"])?;
    for pricing in &results.pricings {
        for (period, price) in results.periods.iter().zip(&pricing.reserve_prices) {
            sheet.row(None, [Text(pricing.rule.name()), Text(period), Number(*price)])?;
        }
    }
    Ok(())
}

fn pieces(results: &DayAheadResults, sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(["rule", "up_to_mw", "price"])?;
    for pricing in &results.pricings {
        for &(mw, price) in &pricing.pieces {
            sheet.row(None, [Text(pricing.rule.name()), Number(mw), Number(price)])?;
        }
    }
    Ok(())
}

fn settlement(results: &DayAheadResults, sheet: &mut Sheet) -> io::Result<()> {
    let titles = "rule participant kind node energy_revenue reserve_revenue cost profit best_profit loc \
        local_loc make_whole revenue_shortfall foregone_opportunity unavoidable_loss";
    sheet.header(titles.split(' '))?;
    for pricing in &results.pricings {
        for own @ Payoff { lost, .. } in &pricing.payoffs {
            let (kind, node) = (own.kind.to_string(), own.node.as_deref().unwrap_or_default());
            let names = [pricing.rule.name(), &own.participant, &kind, node].map(Text);
            let books = [
                own.energy_revenue,
                own.reserve_revenue,
                own.cost,
                own.profit,
                own.profit + lost.loc,
            ];
            let measures = [lost.loc, own.local_loc, own.make_whole];
            let parts = [lost.revenue_shortfall, lost.foregone_opportunity, lost.unavoidable_loss];
            let numbers = books.into_iter().chain(measures).chain(parts).map(Number);
            sheet.row(None, names.into_iter().chain(numbers))?;
        }
    }
    Ok(())
}

/// The allocation of least cost without a rule's name, and then each rule's own.
fn outcomes(results: &DayAheadResults) -> impl Iterator<Item = (Cell<'static>, &Outcome)> {
    let own = results
        .pricings
        .iter()
        .filter_map(|own| Some((Text(own.rule.name()), own.outcome.as_ref()?)));
    [(Cell::EMPTY, &results.outcome)].into_iter().chain(own)
}

fn schedule(results: &DayAheadResults, sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(["rule", "participant", "kind", "node", "period", "on", "mw", "reserve_mw"])?;
    for (rule, outcome) in outcomes(results) {
        for award in &outcome.awards {
            let kind = award.kind.to_string();
            for (t, period) in results.periods.iter().enumerate() {
                let names = [&award.participant, &kind, &award.node, period].map(|name| Text(name));
                let on = award.on.get(t).map_or(Cell::EMPTY, |on| Flag(*on));
                let figures =
                    [on, Number(award.mw[t]), Cell::maybe(award.reserve_mw.get(t).copied())];
                sheet.row(None, [rule].into_iter().chain(names).chain(figures))?;
            }
        }
    }
    Ok(())
}

fn flows(results: &DayAheadResults, sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(["rule", "line", "period", "mw"])?;
    for (rule, outcome) in outcomes(results) {
        for (line, flows) in &outcome.flows_mw {
            for (period, mw) in results.periods.iter().zip(flows) {
                sheet.row(None, [rule, Text(line), Text(period), Number(*mw)])?;
            }
        }
    }
    Ok(())
}

fn frontier(results: &DayAheadResults, sheet: &mut Sheet) -> io::Result<()> {
    sheet.header([
        "loc_weight",
        "local_loc_weight",
        "make_whole_weight",
        "loc",
        "local_loc",
        "make_whole",
    ])?;
    results.frontier.iter().try_for_each(|point| {
        let numbers = [point.weights, [point.loc, point.local_loc, point.make_whole]].concat();
        sheet.row(None, numbers.into_iter().map(Number))
    })
}
