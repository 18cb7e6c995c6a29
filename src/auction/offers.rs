//! What the plants of some zones offer, given a plan and its marginal prices.

use super::Book;
use crate::settlement::Ledger;
use crate::solver::cover::Item;
use crate::system::ZoneId;

/// The fleet behind one offer.
#[derive(Clone, Copy, Debug)]
pub struct Seller {
    /// Its position among the system's plants.
    pub plant: usize,
    /// How much of its offer the plan holds, in de-rated MW.
    pub planned_mw: f64,
}

/// The book of the plants at these positions, cheapest first, and the seller of each offer.
///
/// Each fleet offers the lumps that it can build, or keep rather than retire, at
/// `(fixed_cost - margin) / derating`. What cannot retire counts at no cost.
pub fn book(
    ledger: &Ledger,
    plants: &[usize],
    credits: &[f64],
    price_cap: Option<f64>,
) -> (Book, Vec<Seller>) {
    let (mut firm_mw, mut offers) = (0.0, Vec::new());
    for &index in plants {
        let plant = &ledger.system.plants[index];
        let (credit, range) = (credits[index], plant.capacity_range());
        firm_mw += credit * range.least_mw;
        if credit > 0.0 && range.is_a_choice() {
            let item = Item {
                amount: credit * (range.most_mw - range.least_mw),
                lump: plant.unit_mw.map(|unit_mw| credit * unit_mw),
                price: 0.0 - ledger.responses[index].gain_per_mw(plant, 0.0) / credit,
                parent: None,
                group: None,
            };
            let planned_mw = credit * (ledger.capacity_mw[index] - range.least_mw);
            offers.push(((plant.name.clone(), item), Seller { plant: index, planned_mw }));
        }
    }
    offers.sort_by(|((a, these), _), ((b, those), _)| {
        these.price.total_cmp(&those.price).then(a.cmp(b))
    });
    let (offers, sellers) = offers.into_iter().unzip();
    (Book::new(offers, firm_mw, price_cap), sellers)
}

/// The positions of the plants in `zones`.
pub fn plants_in(ledger: &Ledger, zones: &[ZoneId]) -> Vec<usize> {
    let plants = ledger.system.plants.iter().enumerate();
    plants.filter(|(_, plant)| zones.contains(&plant.zone)).map(|(index, _)| index).collect()
}
