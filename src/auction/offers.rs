//! The offers in one zone's auction.

use crate::dispatch::plant::Response;
use crate::solver::cover::Item;
use crate::system::{System, ZoneId};
use crate::tolerance;

/// The lumps of one fleet that can be built, or kept rather than retired. All in de-rated MW.
#[derive(Clone, Copy, Debug)]
pub struct Offer {
    /// The fleet's position among the system's plants.
    pub plant: usize,
    /// At `(fixed_cost - margin) / derating`.
    pub item: Item,
    /// How much of it the plan holds.
    pub planned_mw: f64,
}

/// Everything that one zone's auction can buy. All in de-rated MW.
#[derive(Clone, Debug)]
pub struct Book {
    /// Eligible capacity that cannot retire, and counts toward the target at no cost.
    pub firm_mw: f64,
    /// The offers up to the price cap, cheapest first.
    pub offers: Vec<Offer>,
    /// The offers above the price cap.
    pub left_out: Vec<Offer>,
    pub price_cap: Option<f64>,
}

impl Book {
    /// The book of `zone`, from each plant's capacity in the plan and response to marginal prices.
    pub fn new(
        system: &System,
        zone: ZoneId,
        capacity_mw: &[f64],
        responses: &[Response],
        price_cap: Option<f64>,
    ) -> Self {
        let mut firm_mw = 0.0;
        let mut offers = Vec::new();
        for (index, plant) in system.plants_in(zone) {
            let (credit, range) = (plant.capacity_credit(), plant.capacity_range());
            firm_mw += credit * range.least_mw;
            if credit > 0.0 && range.is_a_choice() {
                let item = Item {
                    amount: credit * (range.most_mw - range.least_mw),
                    lump: plant.unit_mw.map(|unit_mw| credit * unit_mw),
                    price: 0.0 - responses[index].gain_per_mw(plant, 0.0) / credit,
                };
                let planned_mw = credit * (capacity_mw[index] - range.least_mw);
                offers.push(Offer { plant: index, item, planned_mw });
            }
        }
        // By name within a price, so that the order of rows settles no tie.
        let name = |offer: &Offer| &system.plants[offer.plant].name;
        offers.sort_by(|a, b| a.item.price.total_cmp(&b.item.price).then(name(a).cmp(name(b))));
        let most = price_cap.map_or(f64::INFINITY, |cap| cap * (1.0 + tolerance::OFFER_TIE));
        let (offers, left_out) = offers.into_iter().partition(|offer| offer.item.price <= most);
        Self { firm_mw, offers, left_out, price_cap }
    }

    /// What the plan holds: the target at a factor of 1.
    pub fn planned_mw(&self) -> f64 {
        let offers = self.offers.iter().chain(&self.left_out);
        self.firm_mw + offers.map(|offer| offer.planned_mw).sum::<f64>()
    }
}

/// How far de-rated capacity may fall short of `target_mw` and still meet it.
pub fn slack_mw(target_mw: f64) -> f64 {
    tolerance::TARGET * target_mw + tolerance::DUST_MW
}
