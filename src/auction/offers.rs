//! What the plants and stores of some zones offer, given a plan and its marginal prices.

use super::Book;
use crate::settlement::Ledger;
use crate::solver::cover::Item;
use crate::system::{Asset, ZoneId};

/// The fleet or store behind one offer.
#[derive(Clone, Copy, Debug)]
pub struct Seller {
    /// Its position among the system's assets.
    pub asset: usize,
    /// How much of its offer the plan holds, in de-rated MW.
    pub planned_mw: f64,
}

/// The book of the assets at these positions, cheapest first, and the seller of each offer.
///
/// Each offers the lumps that it can build, or keep rather than retire, at
/// `(fixed_cost - margin) / derating`. What cannot retire counts at no cost.
pub fn book(
    ledger: &Ledger,
    assets: &[usize],
    credits: &[f64],
    price_cap: Option<f64>,
) -> (Book, Vec<Seller>) {
    let (mut firm_mw, mut offers) = (0.0, Vec::new());
    for &index in assets {
        let Asset { name, capacity, .. } = ledger.system.asset(index);
        let (credit, range) = (credits[index], capacity.range());
        firm_mw += credit * range.least_mw;
        if credit > 0.0 && range.is_a_choice() {
            let item = Item {
                amount: credit * (range.most_mw - range.least_mw),
                lump: capacity.unit_mw.map(|unit_mw| credit * unit_mw),
                price: 0.0 - ledger.responses[index].gain_per_mw(capacity, 0.0) / credit,
                parent: None,
                group: None,
            };
            let planned_mw = credit * (ledger.capacity_mw[index] - range.least_mw);
            offers.push(((name.to_owned(), item), Seller { asset: index, planned_mw }));
        }
    }
    offers.sort_by(|((a, these), _), ((b, those), _)| {
        these.price.total_cmp(&those.price).then(a.cmp(b))
    });
    let (offers, sellers) = offers.into_iter().unzip();
    (Book::new(offers, firm_mw, price_cap), sellers)
}

/// The positions of the assets that the market of `zones` is about.
pub fn assets_in(ledger: &Ledger, zones: &[ZoneId]) -> Vec<usize> {
    let is_in = |asset: &Asset| asset.zone.is_some_and(|zone| zones.contains(&zone));
    let assets = ledger.system.assets().enumerate();
    assets
        .filter(|(_, asset)| asset.is_in_market() && is_in(asset))
        .map(|(index, _)| index)
        .collect()
}
