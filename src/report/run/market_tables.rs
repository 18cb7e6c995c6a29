//! The tables of a run's capacity markets, under every design.

use std::io;

use super::tables::{LOST, lost_cells, year};
use crate::report::clearing::{self, OFFER, PURCHASE, REMARKS};
use crate::report::csv_file::Cell::{self, Flag, Number, Text};
use crate::report::csv_file::Sheet;
use crate::{Auction, Estimate, Market, Run};

/// Writes the `rows` of each market, between its name and its scheme.
fn by_market<'a>(
    runs: &'a [Run],
    sheet: &mut Sheet,
    titles: &[&[&str]],
    rows: impl Fn(&'a Market) -> Vec<Vec<Cell<'a>>>,
) -> io::Result<()> {
    sheet.header([&["zone"][..], &titles.concat(), &["scheme"]].concat())?;
    for (run, design) in
        runs.iter().flat_map(|run| run.designs.iter().map(move |design| (run, design)))
    {
        let scheme = design.scheme.to_string();
        for market in &design.markets {
            for row in rows(market) {
                sheet
                    .row(year(run), [&[Text(&market.name)][..], &row, &[Text(&scheme)]].concat())?;
            }
        }
    }
    Ok(())
}

const FLEET: [&str; 4] = ["matches_plan", "new_mw", "kept_mw", "retired_mw"];

fn auction_cells(auction: &Auction) -> Vec<Cell<'_>> {
    let (purchase, remarks) =
        (clearing::purchase(&auction.clearing), clearing::remarks(&auction.clearing));
    let fleet = [auction.new_mw, auction.kept_mw, auction.retired_mw].map(Number);
    [&purchase[..], &[Flag(auction.matches_plan)], &fleet, &remarks, &lost_cells(&auction.lost)]
        .concat()
}

/// A target, or nothing if it is infinite.
fn limit(mw: f64) -> Cell<'static> {
    Cell::maybe(Some(mw).filter(|mw| mw.is_finite()))
}

/// A target as a multiple of the design's own.
fn factor(mw: f64, market: &Market) -> Cell<'static> {
    limit(mw / market.auction.clearing.target_mw)
}

pub fn auctions(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    by_market(
        runs,
        sheet,
        &[&PURCHASE, &FLEET, &REMARKS, &LOST, &["planned_mw", "firm_mw"]],
        |market| {
            vec![
                [
                    &auction_cells(&market.auction)[..],
                    &[market.planned_mw, market.firm_mw].map(Number),
                ]
                .concat(),
            ]
        },
    )
}

pub fn sweep(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    by_market(runs, sheet, &[&["target_factor"], &PURCHASE, &FLEET, &REMARKS, &LOST], |market| {
        market
            .sweep
            .iter()
            .map(|each| [vec![Number(each.target_factor)], auction_cells(each)].concat())
            .collect()
    })
}

pub fn offers(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    by_market(runs, sheet, &[&["plant"], &OFFER], |market| {
        market
            .offers
            .iter()
            .map(|offer| [vec![Text(&offer.name)], clearing::offer(offer)].concat())
            .collect()
    })
}

pub fn demand(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    by_market(runs, sheet, &[&["mw", "price"]], |market| {
        market.demand_curve.iter().map(|&(mw, price)| vec![Number(mw), Number(price)]).collect()
    })
}

pub fn derating(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(["plant", "derating", "scheme"])?;
    for (run, design) in
        runs.iter().flat_map(|run| run.designs.iter().map(move |design| (run, design)))
    {
        let scheme = design.scheme.to_string();
        for (name, credit) in design.computed_credits.iter().flatten() {
            sheet.row(year(run), [Text(name), Number(*credit), Text(&scheme)])?;
        }
    }
    Ok(())
}

pub fn price_steps(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    let titles = ["from_mw", "to_mw", "from_factor", "to_factor", "price", "price_set_by"];
    by_market(runs, sheet, &[&titles, &LOST], |market| {
        let rows = market.price_steps.iter().map(|step| {
            let ends = [step.from_mw, step.to_mw];
            let price =
                [Number(step.price), Text(step.price_set_by.as_deref().unwrap_or_default())];
            [
                &ends.map(limit)[..],
                &ends.map(|mw| factor(mw, market)),
                &price,
                &lost_cells(&step.lost),
            ]
            .concat()
        });
        rows.collect()
    })
}

pub fn safe_band(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    let titles =
        ["target_mw", "pays_above_mw", "safe_up_to_mw", "safe_up_to_factor", "is_always_safe"];
    by_market(runs, sheet, &[&titles], |market| {
        let band = market.safe_target_mw.zip(market.price_steps.first());
        let rows = band.map(|(safe_mw, unpaid)| {
            let targets = [market.auction.clearing.target_mw, unpaid.to_mw, safe_mw].map(limit);
            [&targets[..], &[factor(safe_mw, market), Flag(safe_mw.is_infinite())]].concat()
        });
        rows.into_iter().collect()
    })
}

pub fn redispatch(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    let fleet =
        ["scheme", "target_factor", "zone", "target_mw", "cleared_mw", "built_mw", "retired_mw"];
    let money = ["total_cost", "mean_price", "energy_bill", "capacity_bill", "consumer_bill"];
    let lost_load = ["unserved_mwh", "loss_of_load_hours"];
    let sampled = ["lole_hours", "lole_standard_error", "eens_mwh", "eens_standard_error"];
    sheet.header([&fleet[..], &money, &lost_load, &sampled, &LOST].concat())?;
    let estimate = |estimate: Option<Estimate>| {
        [estimate.map(|e| e.mean), estimate.and_then(|e| e.standard_error)].map(Cell::maybe)
    };
    for (run, design) in
        runs.iter().flat_map(|run| run.designs.iter().map(move |design| (run, design)))
    {
        let scheme = design.scheme.to_string();
        for built in &design.redispatch {
            for each in built.zones.iter().chain([&built.system]) {
                let names = [
                    Text(&scheme),
                    Number(built.target_factor),
                    Text(each.zone.as_deref().unwrap_or_default()),
                ];
                let fleet =
                    [each.target_mw, each.cleared_mw, each.built_mw, each.retired_mw].map(Number);
                let money = [
                    each.total_cost,
                    each.mean_price,
                    each.energy_bill,
                    each.capacity_bill,
                    each.consumer_bill(),
                ];
                let lost_load = [each.unserved_mwh, each.loss_of_load_hours].map(Number);
                let sampled = [estimate(each.lole_hours), estimate(each.eens_mwh)].concat();
                let cells = [
                    &names[..],
                    &fleet,
                    &money.map(Number),
                    &lost_load,
                    &sampled,
                    &lost_cells(&each.lost),
                ];
                sheet.row(year(run), cells.concat())?;
            }
        }
    }
    Ok(())
}

pub fn replication(runs: &[Run], sheet: &mut Sheet) -> io::Result<()> {
    sheet.header(["copies", "total_cost", "gap", "scheme"].into_iter().chain(LOST))?;
    for (run, each) in
        runs.iter().flat_map(|run| run.replications.iter().map(move |each| (run, each)))
    {
        for (scheme, lost) in &each.lost {
            let plan = [f64::from(each.copies), each.total_cost, each.gap].map(Number);
            sheet.row(
                year(run),
                [&plan[..], &[Text(&scheme.to_string())], &lost_cells(lost)].concat(),
            )?;
        }
    }
    Ok(())
}
