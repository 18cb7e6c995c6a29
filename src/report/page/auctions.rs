//! The auctions of a run under each design, and their sweeps.

use super::sweep::{self, Sweep};
use super::{View, staircase};
use crate::Error;
use crate::report::document::{Document, Entry, Table};
use crate::report::numbers::{self, grouped, quantity};
use crate::report::words::{listed, scheme_name};
use crate::stored::rows::{AuctionRow, BandRow, DemandRow, OfferRow, StepRow};

pub fn sections(view: &View, f: &mut Document) -> Result<(), Error> {
    let (run, year, part) = (view.run, view.shown.year(), view.run.part);
    let (offers, demand): (Vec<OfferRow>, Vec<DemandRow>) =
        (part.rows("auction_offers.csv")?, part.rows("auction_demand.csv")?);
    let (points, steps): (Vec<AuctionRow>, Vec<StepRow>) =
        (part.rows("sweep.csv")?, part.rows("price_steps.csv")?);
    let bands: Vec<BandRow> = part.rows("safe_band.csv")?;
    overview(view, f);
    for scheme in run.designs() {
        let auctions: Vec<_> = run
            .auctions
            .iter()
            .filter(|row| row.weather_year == year && row.scheme == scheme)
            .collect();
        let key = |auction: &AuctionRow, (y, s, zone): (&String, &String, &String)| {
            y == year && s == scheme && *zone == auction.zone
        };
        let offers_of = |auction| {
            offers
                .iter()
                .filter(|row| key(auction, (&row.weather_year, &row.scheme, &row.zone)))
                .collect::<Vec<_>>()
        };
        let band_of = |auction| {
            bands.iter().find(|row| key(auction, (&row.weather_year, &row.scheme, &row.zone)))
        };
        let heading = |what: &str| view.of_the_year(&format!("{}: {what}", scheme_name(scheme)));
        let table = table(view, auctions.iter().map(|auction| (*auction, band_of(auction))));
        let (live, idle): (Vec<&AuctionRow>, Vec<&AuctionRow>) =
            auctions.iter().partition(|auction| !offers_of(auction).is_empty());
        let section = f.section(heading("the auctions")).table(table);
        if !idle.is_empty() {
            let zones = listed(idle.iter().map(|auction| &auction.zone), 12);
            section.text(format!(
                "There is no picture for {zones}, where no plant has a choice to offer."
            ));
        }
        if live.is_empty() {
            continue;
        }
        let (mut picture, mut sweeps) = (staircase::picture(live.len()), Vec::new());
        for auction in live {
            let corners = demand
                .iter()
                .filter(|row| key(auction, (&row.weather_year, &row.scheme, &row.zone)));
            let corners: Vec<_> = corners.map(|row| (row.mw, row.price)).collect();
            staircase::add(
                &mut picture,
                auction,
                offers_of(auction),
                &corners,
                ("MW", &format!("{}/MW", view.units.money)),
            )?;
            sweeps.push(Sweep {
                auction,
                points: points
                    .iter()
                    .filter(|row| key(auction, (&row.weather_year, &row.scheme, &row.zone)))
                    .collect(),
                steps: steps
                    .iter()
                    .filter(|row| key(auction, (&row.weather_year, &row.scheme, &row.zone)))
                    .collect(),
                band: band_of(auction),
                loc_without_market: loc_without_market(view, auction),
            });
        }
        let text = "Capacity is de-rated, and prices are for a year. What cannot retire counts \
            first, at no cost; a plant that energy alone pays for offers below zero.";
        f.section(heading("offers against demand"))
            .text(format!("{} {text}", staircase::TEXT))
            .picture(picture);
        // No multiple of nothing is another target.
        sweeps.retain(|sweep| sweep.auction.target_mw > 0.0);
        if sweeps.is_empty() {
            continue;
        }
        let [locs, prices] = sweep::pictures(&sweeps, &view.units)?;
        f.section(heading("the sweep of the target")).text(sweep::TEXT).picture(locs);
        f.section(heading("the price at each target")).picture(prices);
    }
    Ok(())
}

fn overview(view: &View, f: &mut Document) {
    let (run, money, mw) = (view.run, view.units.yearly.as_str(), "de-rated MW");
    let mut table = Table::new(&[
        ("Design", ""),
        ("Target", mw),
        ("Bought", mw),
        ("Consumer cost", money),
        ("Lost opportunity", money),
    ]);
    for scheme in run.designs() {
        let sizes =
            [run.purchase(scheme, |row| row.target_mw), run.purchase(scheme, |row| row.cleared_mw)]
                .map(quantity);
        let sums =
            [run.purchase(scheme, |row| row.consumer_cost), run.total(scheme, |row| row.loc)];
        table.row(
            &scheme_name(scheme),
            sizes.into_iter().chain(sums.map(|sum| view.units.sum(sum))),
        );
    }
    let section = f.section(view.of_the_years("What it buys and costs")).table(table);
    if run.years().len() > 1 {
        let why =
            if view.is_chosen { "" } else { ", which loses the most load or else costs the most" };
        section.text(format!(
            "The rest is of weather year {}{why}. \"firmcap report --weather-year\" shows another.",
            view.shown.year()
        ));
    }
}

fn table<'a>(
    view: &View,
    auctions: impl Iterator<Item = (&'a AuctionRow, Option<&'a BandRow>)>,
) -> Table {
    let (mw, price) = ("de-rated MW", view.units.per_mw_year.as_str());
    let columns = [
        ("Auction", ""),
        ("Price set by", ""),
        ("Target", mw),
        ("Bought", mw),
        ("Price", price),
        ("Buys the plan", ""),
        ("Safe up to", "of the target"),
    ];
    let mut table = Table::new(&columns).with_names(2);
    for (auction, band) in auctions {
        let safe = band.map_or(Entry::default(), |band| match band.safe_up_to_factor {
            Some(factor) => numbers::safe_share(factor),
            None => if band.is_always_safe { "any" } else { "" }.into(),
        });
        let matches = if auction.matches_plan == Some(true) { "yes" } else { "no" };
        let figures = [
            quantity(auction.target_mw),
            quantity(auction.cleared_mw),
            grouped(auction.price, 2),
            matches.into(),
            safe,
        ];
        table.row(&auction.zone, [auction.price_set_by.as_str().into()].into_iter().chain(figures));
    }
    table
}

/// That of the plants and candidates in the auction's zones, at marginal prices.
fn loc_without_market(view: &View, auction: &AuctionRow) -> f64 {
    let design = view.run.summary.settings.capacity_market.designs.get(&auction.scheme);
    let zones = design
        .and_then(|design| design.auctions.get(&auction.zone))
        .map_or(std::slice::from_ref(&auction.zone), |area| &area.zones);
    let accounts = view.run.accounts_under("marginal").filter(|row| row.best_capacity_mw.is_some());
    accounts
        .filter(|row| row.weather_year == auction.weather_year && zones.contains(&row.zone))
        .map(|row| row.loc)
        .sum()
}
