//! What an asset earns at given prices when it is operated as suits it best.

use super::{Prices, link, plant, storage};
use crate::system::{Asset, Capacity, CapacityRange, Role, System};
use crate::tolerance;

/// That profit, which is a straight line in the asset's capacity.
#[derive(Clone, Copy, Debug)]
pub struct Response {
    /// The yearly margin of one more MW, before its fixed cost.
    pub margin: f64,
    /// What no choice of capacity changes: all that a given store or link earns or, below zero,
    /// what a fleet's must-run loses.
    pub regardless: f64,
}

impl Response {
    /// The response of one of the assets of `system`.
    pub fn new(system: &System, asset: Asset, prices: &Prices) -> Self {
        let periods = &system.periods;
        let profit = match asset.role {
            Role::Plant(i) => {
                return plant::response(
                    &system.plants[i],
                    periods,
                    prices.of(system.plants[i].zone),
                );
            }
            Role::Store(i) => {
                storage::best_profit(&system.stores[i], periods, prices.of(system.stores[i].zone))
            }
            Role::Link(i) => {
                let (from, to, line) = system.link(i);
                link::best_profit(line, periods, prices.of(from), prices.of(to))
            }
        };
        // A candidate has no inflow and no level to keep, so its profit grows as it does.
        match asset.capacity.is_candidate() {
            true => Self { margin: profit, regardless: 0.0 },
            false => Self { margin: 0.0, regardless: profit },
        }
    }

    /// What one more MW adds to the profit with a capacity `payment` per MW: exactly zero at break-even.
    pub fn gain_per_mw(&self, capacity: &Capacity, payment: f64) -> f64 {
        let gain = self.margin + payment - capacity.fixed_cost;
        if tolerance::breaks_even(gain, capacity.fixed_cost) { 0.0 } else { gain }
    }

    /// The best capacity within `range`, unless any is as good.
    pub fn best_mw(&self, capacity: &Capacity, range: CapacityRange, payment: f64) -> Option<f64> {
        match self.gain_per_mw(capacity, payment) {
            0.0 => None,
            ..0.0 => Some(range.least_mw),
            _ => Some(range.most_mw),
        }
    }

    /// The best profit within `range`.
    pub fn best_profit(&self, capacity: &Capacity, range: CapacityRange, payment: f64) -> f64 {
        // At break-even, an ample build limit must not turn rounding into a profit.
        let best_mw = self.best_mw(capacity, range, payment).unwrap_or(range.least_mw);
        (self.margin + payment - capacity.fixed_cost) * best_mw + self.regardless
    }
}
