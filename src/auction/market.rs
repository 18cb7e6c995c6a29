//! The capacity market of one zone or pool under a plan, and the sweep of its target.

use std::time::Instant;

use super::offers::{self, Seller};
use super::{Book, Clearing, Offer, Outcome, PriceStep, Terms, price, steps};
use crate::settlement::{Ledger, LostOpportunity, Payment};
use crate::solver::SolveError;
use crate::system::{Area, PriceRule};

/// The auction of a zone or pool at one target. Capacity is in de-rated MW.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Auction {
    /// The target as a multiple of its design's own.
    pub target_factor: f64,
    /// What it buys, and at what price.
    pub clearing: Clearing,
    /// Whether what clears is the plan's capacity.
    pub matches_plan: bool,
    /// What clears of the candidates.
    pub new_mw: f64,
    /// What clears of the existing plants, with what cannot retire.
    pub kept_mw: f64,
    /// What does not clear of the existing plants.
    pub retired_mw: f64,
    /// The sum over its plants and candidates, when the plan's capacity is paid its price.
    pub lost: LostOpportunity,
}

/// The capacity market of one zone or pool under one design.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Market {
    /// The zone's name, or the pool's.
    pub name: String,
    /// The zones that buy in it.
    pub zones: Vec<String>,
    /// The de-rated capacity that the plan holds.
    pub planned_mw: f64,
    /// The de-rated capacity that cannot retire, and counts toward the target at no cost.
    pub firm_mw: f64,
    /// The corners of the demand curve at the design's target, as MW and prices; none if it is fixed.
    pub demand_curve: Vec<(f64, f64)>,
    /// The auction at the design's target.
    pub auction: Auction,
    /// The offers in that auction, cheapest first.
    pub offers: Vec<Offer>,
    /// The auction at each target factor of the study.
    pub sweep: Vec<Auction>,
    /// The price at every target, if it is the convex-hull price.
    pub price_steps: Vec<PriceStep>,
    /// At the convex-hull price, the market raises the loc of its plants at no target from zero up to
    /// this one, and at every greater one. It may be infinite.
    pub safe_target_mw: Option<f64>,
}

/// Holds the auctions of one zone or pool.
pub struct Auctioneer<'a> {
    pub area: &'a Area,
    pub terms: Terms,
    /// The target at a factor of 1.
    pub target_mw: f64,
    /// The positions of the area's plants, candidates and eligible stores.
    pub assets: Vec<usize>,
    /// The plan's books at marginal prices.
    ledger: &'a Ledger<'a>,
    /// By asset: the de-rated MW that each MW is worth.
    credits: &'a [f64],
    book: Book,
    sellers: Vec<Seller>,
}

impl<'a> Auctioneer<'a> {
    pub fn new(
        area: &'a Area,
        terms: Terms,
        target_mw: f64,
        ledger: &'a Ledger<'a>,
        credits: &'a [f64],
    ) -> Self {
        let assets = offers::assets_in(ledger, &area.zones);
        let (book, sellers) = offers::book(ledger, &assets, credits, terms.price_cap);
        Self { area, terms, target_mw, assets, ledger, credits, book, sellers }
    }

    /// The auction at `target_factor`, searched until `deadline`.
    pub fn hold(
        &self,
        target_factor: f64,
        deadline: Option<Instant>,
    ) -> Result<Outcome, SolveError> {
        let planned_mw: Vec<f64> = self.sellers.iter().map(|seller| seller.planned_mw).collect();
        self.book.hold(target_factor * self.target_mw, &self.terms, Some(&planned_mw), deadline)
    }

    /// The market whose own auction had this `outcome`, with its sweep over `target_factors`.
    pub fn market(
        &self,
        outcome: Outcome,
        target_factors: &[f64],
        deadline: Option<Instant>,
    ) -> Result<Market, SolveError> {
        let auction = self.auction(1.0, &outcome);
        let sweep = target_factors.iter().map(|&factor| match factor {
            1.0 => Ok(auction.clone()),
            _ => Ok(self.auction(factor, &self.hold(factor, deadline)?)),
        });
        let planned_mw =
            self.assets.iter().map(|&i| self.credits[i] * self.ledger.capacity_mw[i]).sum::<f64>()
                + 0.0;
        let is_hull = self.terms.price_rule == PriceRule::ConvexHull;
        let price_steps = is_hull
            .then(|| steps::price_steps(&self.book, &self.terms, |price| self.lost(Some(price))));
        Ok(Market {
            name: self.area.name.clone(),
            zones: self
                .area
                .zones
                .iter()
                .map(|&zone| self.ledger.system.network[zone].name.clone())
                .collect(),
            planned_mw,
            firm_mw: self.book.firm_mw,
            demand_curve: self.terms.corners(self.target_mw),
            sweep: sweep.collect::<Result<_, SolveError>>()?,
            auction,
            offers: outcome.offers,
            price_steps: price_steps.unwrap_or_default(),
            safe_target_mw: is_hull
                .then(|| steps::safe_target_mw(&self.book, &self.terms, planned_mw)),
        })
    }

    fn auction(&self, target_factor: f64, outcome: &Outcome) -> Auction {
        let (mut new_mw, mut kept_mw, mut retired_mw) = (0.0, self.book.firm_mw, 0.0);
        for (seller, offer) in self.sellers.iter().zip(&outcome.offers) {
            match self.ledger.system.asset(seller.asset).capacity.is_candidate() {
                true => new_mw += offer.accepted_mw,
                false => {
                    kept_mw += offer.accepted_mw;
                    retired_mw += offer.offered_mw - offer.accepted_mw;
                }
            }
        }
        Auction {
            target_factor,
            clearing: outcome.clearing.clone(),
            matches_plan: outcome.is_favoured,
            new_mw,
            kept_mw,
            retired_mw: if retired_mw > crate::tolerance::DUST_MW { retired_mw } else { 0.0 },
            lost: self.lost(outcome.uniform_price),
        }
    }

    /// What the area's plants lose when the plan's capacity is paid `uniform_price`, or as it bids.
    pub fn lost(&self, uniform_price: Option<f64>) -> LostOpportunity {
        let payments = self.payments(uniform_price).into_iter();
        payments.map(|(asset, payment)| self.ledger.asset_books(asset, payment).lost()).sum()
    }

    /// Each asset that takes part or not, and how its capacity is paid. What cannot retire bids
    /// nothing, and so gets nothing under pay as bid.
    pub fn payments(&self, uniform_price: Option<f64>) -> Vec<(usize, Payment)> {
        let uniform = |&asset: &usize| {
            (
                asset,
                Payment {
                    per_mw: uniform_price.unwrap_or(0.0) * self.credits[asset],
                    unpaid_mw: 0.0,
                },
            )
        };
        let mut payments: Vec<_> = self.assets.iter().map(uniform).collect();
        for &offer in self.book.admitted.iter().filter(|_| uniform_price.is_none()) {
            let asset = self.sellers[offer].asset;
            payments[self.assets.partition_point(|&other| other < asset)].1 = Payment {
                per_mw: price::paid(None, self.book.offers[offer].1.price) * self.credits[asset],
                unpaid_mw: self.ledger.system.asset(asset).capacity.range().least_mw,
            };
        }
        payments
    }

    /// Changes the plan's `capacity_mw` to what clears in `outcome`. What makes no offer stays.
    pub fn build(&self, outcome: &Outcome, capacity_mw: &mut [f64]) {
        for (seller, offer) in
            self.sellers.iter().zip(&outcome.offers).filter(|_| !outcome.is_favoured)
        {
            let capacity = self.ledger.system.asset(seller.asset).capacity;
            let (range, mw) = (capacity.range(), offer.accepted_mw / self.credits[seller.asset]);
            let chosen_mw = capacity.existing_mw + capacity.change_mw(range.least_mw + mw);
            capacity_mw[seller.asset] = chosen_mw.clamp(range.least_mw, range.most_mw);
        }
    }
}
