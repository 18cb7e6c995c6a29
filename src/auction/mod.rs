//! The capacity auction of each zone, and the sweep of its target.

mod clearing;
mod offers;
mod price;

use std::time::{Duration, Instant};

pub use offers::slack_mw;

use crate::settlement::{Ledger, LostOpportunity};
use crate::solver::SolveError;
use crate::system::{System, ZoneId};
use offers::Book;

/// One zone's auction at one target. Capacity is in de-rated MW, and money is for a year.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Auction {
    /// The target as a multiple of what the plan holds.
    pub target_factor: f64,
    /// The capacity to be bought.
    pub target_mw: f64,
    /// The capacity that clears, with that which cannot retire.
    pub cleared_mw: f64,
    /// What is missing to the target when every offer is taken.
    pub shortfall_mw: f64,
    /// The convex-hull price, per de-rated MW.
    pub price: f64,
    /// The price times the cleared capacity.
    pub consumer_cost: f64,
    /// Whether what clears is the plan's capacity.
    pub matches_plan: bool,
    /// Whether no cheaper set of offers exists. If not, the search for one met a limit. The price
    /// and `lost` are exact either way.
    pub proven: bool,
    /// The sum over the zone's plants and candidates, when the plan's capacity is paid the price.
    pub lost: LostOpportunity,
}

/// One fleet's offer, and what became of it at a factor of 1.
#[derive(Clone, Copy, Debug)]
pub struct OfferOutcome {
    /// The fleet's position among the system's plants.
    pub plant: usize,
    pub price: f64,
    pub offered_mw: f64,
    pub accepted_mw: f64,
}

/// One zone's capacity market.
#[derive(Clone, Debug)]
pub struct Market {
    /// The auction for what the plan holds.
    pub auction: Auction,
    pub offers: Vec<OfferOutcome>,
    /// The auction at each target factor.
    pub sweep: Vec<Auction>,
}

/// The rules of every zone's market.
#[derive(Clone, Copy, Debug)]
pub struct Rules<'a> {
    pub target_factors: &'a [f64],
    pub price_cap: Option<f64>,
    /// How long the auctions of one zone may search in all.
    pub time_limit: Option<Duration>,
}

/// Clears and prices the market of `zone`, given the plan's `ledger` at marginal prices.
pub fn market(
    system: &System,
    zone: ZoneId,
    capacity_mw: &[f64],
    ledger: &Ledger,
    rules: Rules,
) -> Result<Market, SolveError> {
    let book = Book::new(system, zone, capacity_mw, &ledger.responses, rules.price_cap);
    let started = Instant::now();
    let hold = |target_factor: f64| {
        let target_mw = target_factor * book.planned_mw();
        let left = |limit: Duration| limit.saturating_sub(started.elapsed()).as_secs_f64();
        let clearing =
            clearing::clear(&book, target_mw, rules.time_limit.map_or(f64::INFINITY, left))?;
        let price = price::convex_hull_price(&book, target_mw);
        let auction = Auction {
            target_factor,
            target_mw,
            cleared_mw: clearing.cleared_mw,
            shortfall_mw: clearing.shortfall_mw,
            price,
            consumer_cost: price * clearing.cleared_mw,
            matches_plan: clearing.matches_plan,
            proven: clearing.proven,
            lost: system.plants_in(zone).map(|(i, _)| ledger.plant_books(i, price).lost()).sum(),
        };
        Ok((auction, clearing.accepted_mw))
    };
    let (auction, accepted_mw) = hold(1.0)?;
    let at_factor =
        |&factor: &f64| if factor == 1.0 { Ok(auction.clone()) } else { Ok(hold(factor)?.0) };
    let sweep = rules.target_factors.iter().map(at_factor).collect::<Result<_, SolveError>>()?;
    let accepted_mw = accepted_mw.into_iter().chain(std::iter::repeat(0.0));
    let offers = book.offers.iter().chain(&book.left_out).zip(accepted_mw);
    let offers = offers.map(|(offer, accepted_mw)| OfferOutcome {
        plant: offer.plant,
        price: offer.item.price,
        offered_mw: offer.item.amount,
        accepted_mw,
    });
    Ok(Market { auction, offers: offers.collect(), sweep })
}
