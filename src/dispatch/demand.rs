//! Demand: each zone's balance, its lost load and its dumped surplus.

use super::{Flows, Residuals, power_terms, untidiness};
use crate::solver::{Arc, Builder};
use crate::system::{Periods, Zone};

/// What a zone sheds and dumps in each period.
#[derive(Clone, Debug)]
pub struct Schedule {
    pub unserved_mw: Vec<f64>,
    pub dumped_mw: Vec<f64>,
}

impl Schedule {
    /// What the zone takes from the market in period `t`. That includes what it dumps.
    pub fn taken_mw(&self, zone: &Zone, t: usize) -> f64 {
        zone.demand_mw.at(t) - self.unserved_mw[t] + self.dumped_mw[t]
    }
}

pub(super) struct Handle {
    pub node: usize,
    unserved: usize,
    dumped: usize,
}

impl Handle {
    /// `supply + unserved - dumped = demand`, with `unserved <= max(0, demand)`.
    pub fn add<'a>(builder: &mut Builder<'a>, zone: &'a Zone, periods: &'a Periods) -> Self {
        let node = builder.node(|t| periods.hours[t] * zone.demand_mw.at(t));
        let shedding = Arc {
            early_untidiness: untidiness::EARLY_LOST_LOAD,
            ..Arc::between(None, Some(node), untidiness::LOST_LOAD)
        };
        let unserved = builder.arc(shedding, |t| {
            power_terms(periods, t, zone.value_of_lost_load, 0.0, sheddable_mw(zone, t))
        });
        let dumped = builder.arc(Arc::between(Some(node), None, untidiness::DUMP), |t| {
            power_terms(periods, t, 0.0, 0.0, f64::INFINITY)
        });
        Self { node, unserved, dumped }
    }

    pub fn read(&self, flows: Flows) -> Schedule {
        Schedule { unserved_mw: flows.mw(self.unserved), dumped_mw: flows.mw(self.dumped) }
    }
}

fn sheddable_mw(zone: &Zone, t: usize) -> f64 {
    zone.demand_mw.at(t).max(0.0)
}

/// What serving all the zone's demand is worth in a year.
pub fn full_value(zone: &Zone, periods: &Periods) -> f64 {
    zone.value_of_lost_load * periods.yearly(|t| sheddable_mw(zone, t))
}

/// The yearly cost of lost load.
pub fn cost(zone: &Zone, periods: &Periods, schedule: &Schedule) -> f64 {
    zone.value_of_lost_load * periods.yearly(|t| schedule.unserved_mw[t])
}

/// The zone's energy bill, as a negative revenue.
pub fn revenue(zone: &Zone, periods: &Periods, schedule: &Schedule, prices: &[f64]) -> f64 {
    -periods.yearly(|t| prices[t] * schedule.taken_mw(zone, t))
}

/// The best revenue less cost: shed all that is dearer than lost load, and dump nothing.
pub fn best_profit(zone: &Zone, periods: &Periods, prices: &[f64]) -> f64 {
    periods.yearly(|t| {
        let saving = (prices[t] - zone.value_of_lost_load).max(0.0) * sheddable_mw(zone, t);
        saving - prices[t] * zone.demand_mw.at(t)
    })
}

/// Checks the limits, and the balance against the net `supply_mw` of all other assets.
pub(super) fn check(
    zone: &Zone,
    schedule: &Schedule,
    supply_mw: &[f64],
    residuals: &mut Residuals,
) {
    for (t, &supply_mw) in supply_mw.iter().enumerate() {
        let mut check = |what, value, limits| residuals.within(&zone.name, what, t, value, limits);
        check("lost load", schedule.unserved_mw[t], (0.0, sheddable_mw(zone, t)));
        check("dumped surplus", schedule.dumped_mw[t], (0.0, f64::INFINITY));
        check("balance", schedule.taken_mw(zone, t), (supply_mw, supply_mw));
    }
}
