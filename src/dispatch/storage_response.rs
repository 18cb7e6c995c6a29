//! A store's best schedule against given prices, by exact dynamic programming.
//!
//! The least cost of ending a period at some level is convex and piecewise linear in that level.
//! It is kept as slices of energy in order of cost. Each period starts from emptying the store as
//! fast as it can, and adds the ways to end higher: discharge less, spill less, charge. The level's
//! lower limit then forces the cheapest slices to be taken, and its upper limit drops the dearest.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::system::{Boundary, Periods, Store};

/// The best yearly profit that the store could make by itself. That of a candidate is for one MW.
pub fn best_profit(store: &Store, periods: &Periods, prices: &[f64]) -> f64 {
    let limits = &store.level_limits(periods);
    let horizons = periods.spans().map(|span| Horizon { store, periods, prices, limits, span });
    let profits = horizons.map(|horizon| match store.boundary {
        Boundary::Given { initial_mwh, .. } => {
            -horizon.run(Curve { level: initial_mwh, ..Curve::default() }, 0.0).cost
        }
        Boundary::Cyclic => horizon.best_cyclic_profit(),
    });
    profits.sum()
}

struct Horizon<'a> {
    store: &'a Store,
    periods: &'a Periods,
    prices: &'a [f64],
    limits: &'a [(f64, f64)],
    span: Range<usize>,
}

impl Horizon<'_> {
    /// The ways to end period `t` higher, as cost per MWh and MWh.
    fn slices(&self, t: usize) -> [(f64, f64); 3] {
        let (store, hours, weight) = (self.store, self.periods.hours[t], self.periods.weight[t]);
        let price = weight * self.prices[t];
        let inflow_mwh = hours * store.inflow_mw.at(t);
        // More than empties or fills the store is of no use, and an ample limit would cost digits.
        [
            (price, (hours * store.discharge_mw.at(t)).min(store.energy_mwh + inflow_mwh)),
            (-weight * store.spill_cost, inflow_mwh),
            (
                price / store.efficiency,
                (hours * store.efficiency * store.charge_mw.at(t)).min(store.energy_mwh),
            ),
        ]
    }

    /// The cheapest schedule from `curve` on, if each MWh left at the end sells for `end_value`.
    fn run(&self, mut curve: Curve, end_value: f64) -> Curve {
        for t in self.span.clone() {
            let (least_mwh, most_mwh) = self.limits[t];
            let slices @ [discharge, spill, _] = self.slices(t);
            curve.level -= discharge.1;
            curve.cost -= discharge.0 * discharge.1 + spill.0 * spill.1;
            for (cost, mwh) in slices {
                curve.add(cost, mwh);
            }
            curve.take_cheapest(least_mwh, f64::INFINITY);
            curve.drop_dearest(most_mwh);
        }
        curve.take_cheapest(f64::INFINITY, end_value);
        curve.cost -= end_value * curve.level;
        curve
    }

    /// Lets the store buy its first level and sell its last at one value. Every value gives an
    /// upper bound on the profit, and by duality the least of them is the profit. That bound is
    /// convex in the value, with the last level less the first as its slope, and bends only at the
    /// costs of slices, so bisection over these finds it.
    fn best_cyclic_profit(&self) -> f64 {
        let slices = self.span.clone().flat_map(|t| self.slices(t));
        let mut values: Vec<f64> = slices.map(|(cost, _)| cost).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        let (mut best, mut range) = (f64::INFINITY, &values[..]);
        while let Some(&value) = range.get(range.len() / 2) {
            let mut start = Curve::default();
            start.add(value, self.store.energy_mwh);
            let end = self.run(start, value);
            best = best.min(-end.cost);
            let middle = range.len() / 2;
            range = if end.level > end.first_slice_taken {
                &range[..middle]
            } else {
                &range[middle + 1..]
            };
        }
        best
    }
}

/// The least cost of each level that can be reached.
#[derive(Default)]
struct Curve {
    /// The lowest such level, and its cost.
    level: f64,
    cost: f64,
    /// Above it, the cost per MWh and the MWh of each slice, keyed by cost and then by age.
    slices: BTreeMap<(i64, usize), (f64, f64)>,
    added: usize,
    /// The MWh in all slices.
    span: f64,
    first_slice_taken: f64,
}

impl Curve {
    fn add(&mut self, cost: f64, mwh: f64) {
        // The bits of a number are in its order once those of a negative one are mirrored.
        let bits = (cost + 0.0).to_bits() as i64;
        let order = if bits < 0 { bits ^ i64::MAX } else { bits };
        if mwh > 0.0 {
            self.slices.insert((order, self.added), (cost, mwh));
            self.span += mwh;
        }
        self.added += 1;
    }

    /// Takes the cheapest slices until the level is `target`, or the next costs `too_dear`.
    fn take_cheapest(&mut self, target: f64, too_dear: f64) {
        while let Some(mut cheapest) = self.slices.first_entry() {
            let (cost, mwh) = *cheapest.get();
            if self.level >= target || cost >= too_dear {
                return;
            }
            let taken = mwh.min(target - self.level);
            self.cost += cost * taken;
            self.span -= taken;
            if cheapest.key().1 == 0 {
                self.first_slice_taken += taken;
            }
            if taken < mwh {
                cheapest.get_mut().1 -= taken;
                self.level = target;
            } else {
                cheapest.remove();
                self.level += taken;
            }
        }
    }

    /// Drops the dearest slices until no level is above `most`.
    fn drop_dearest(&mut self, most: f64) {
        while let Some(mut dearest) = self.slices.last_entry() {
            let (excess, mwh) = (self.level + self.span - most, dearest.get().1);
            if excess < mwh {
                dearest.get_mut().1 -= excess.max(0.0);
                self.span -= excess.max(0.0);
                return;
            }
            dearest.remove();
            self.span -= mwh;
        }
    }
}
