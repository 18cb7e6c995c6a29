//! Operating a fleet. Each kind of asset has a file with its constraints, what it earns, its best
//! response to prices, and the check of its schedule.

pub mod alone;
pub mod demand;
mod final_levels;
mod formulation;
pub mod link;
pub mod plant;
mod residuals;
mod response;
pub mod shortage;
pub mod storage;
mod storage_response;

pub use final_levels::unreachable_final_levels;
pub use formulation::Formulation;
pub use residuals::Residuals;
pub use response::Response;

use std::ops::Range;

use crate::solver::{Builder, FlowProgramme, Investment, Terms};
use crate::system::{Capacity, Periods, Role, System, ZoneId};
use crate::tolerance;

/// Costs per MWh that rank dispatches of equal true cost. Only their order matters.
mod untidiness {
    pub const OUTPUT: f64 = 0.0;
    /// The reward for holding energy over the whole horizon: spill and discharge as late as can be.
    pub const HOLDING: f64 = -1.0;
    /// What lost load costs more in the first period than in the last: a store meets the first
    /// shortage first.
    pub const EARLY_LOST_LOAD: f64 = 2.0;
    /// Energy takes the shortest way, and a store serves its own zone first.
    pub const FLOW: f64 = 4.0;
    /// A surplus is stored rather than dumped, but nothing is produced only to be stored.
    pub const CHARGE: f64 = 500.0;
    pub const DUMP: f64 = 1000.0;
    /// Per MWh charged. As bad as dumping, so that no surplus is burnt in a store's losses.
    pub const DISCHARGE: f64 = 1000.0;
    /// Per MWh charged. Water is used rather than spilled, but spilled rather than dumped.
    pub const SPILL: f64 = 1250.0;
    /// Demand is served by a plant that costs as much as lost load.
    pub const LOST_LOAD: f64 = 10_000.0;
}

/// Capacities, and what every asset does in every period.
#[derive(Clone, Debug)]
pub struct Dispatch {
    /// By asset.
    pub capacity_mw: Vec<f64>,
    /// By plant and period.
    pub output_mw: Vec<Vec<f64>>,
    /// By link and period; negative against the link's direction.
    pub flow_mw: Vec<Vec<f64>>,
    pub stores: Vec<storage::Schedule>,
    pub zones: Vec<demand::Schedule>,
}

impl Dispatch {
    /// The yearly cost of each asset, its fixed cost with it, and then that of each zone's lost load.
    pub fn costs<'a>(&'a self, system: &'a System) -> impl Iterator<Item = f64> + 'a {
        let periods = &system.periods;
        let assets = system.assets().zip(&self.capacity_mw).map(move |(asset, capacity_mw)| {
            let running = match asset.role {
                Role::Plant(i) => plant::cost(&system.plants[i], periods, &self.output_mw[i]),
                Role::Store(i) => storage::cost(&system.stores[i], periods, &self.stores[i]),
                Role::Link(i) => link::cost(system.link(i).2, periods, &self.flow_mw[i]),
            };
            asset.capacity.fixed_cost * capacity_mw + running
        });
        let zones = system.zones().zip(&self.zones);
        assets.chain(zones.map(|((_, zone), schedule)| demand::cost(zone, periods, schedule)))
    }

    /// The yearly lost load of all zones.
    pub fn unserved_mwh(&self, system: &System) -> f64 {
        self.zones.iter().map(|zone| system.periods.yearly(|t| zone.unserved_mw[t])).sum()
    }

    /// The same capacities, and the schedules of some of the periods.
    pub fn of_periods(&self, span: Range<usize>) -> Self {
        let part = |values: &Vec<f64>| values[span.clone()].to_vec();
        let store = |whole: &storage::Schedule| storage::Schedule {
            charge_mw: part(&whole.charge_mw),
            discharge_mw: part(&whole.discharge_mw),
            spill_mw: part(&whole.spill_mw),
            level_mwh: part(&whole.level_mwh),
        };
        let zone = |whole: &demand::Schedule| demand::Schedule {
            unserved_mw: part(&whole.unserved_mw),
            dumped_mw: part(&whole.dumped_mw),
        };
        Self {
            capacity_mw: self.capacity_mw.clone(),
            output_mw: self.output_mw.iter().map(part).collect(),
            flow_mw: self.flow_mw.iter().map(part).collect(),
            stores: self.stores.iter().map(store).collect(),
            zones: self.zones.iter().map(zone).collect(),
        }
    }

    /// Rounds every number as result files do, so that what is checked and settled is what is stored.
    pub fn round(&mut self, system: &System) {
        self.round_capacities(system);
        let stores = self.stores.iter_mut().flat_map(|store| {
            [
                &mut store.charge_mw,
                &mut store.discharge_mw,
                &mut store.spill_mw,
                &mut store.level_mwh,
            ]
        });
        let zones =
            self.zones.iter_mut().flat_map(|zone| [&mut zone.unserved_mw, &mut zone.dumped_mw]);
        let others = self.output_mw.iter_mut().chain(&mut self.flow_mw);
        round(stores.chain(zones).chain(others));
    }

    /// A capacity at a limit stays exactly there, even if the inputs have more digits than results do.
    pub fn round_capacities(&mut self, system: &System) {
        for (asset, capacity_mw) in system.assets().zip(&mut self.capacity_mw) {
            let (range, stored_mw) = (asset.capacity.range(), tolerance::rounded(*capacity_mw));
            let is_there = |limit_mw: &f64| {
                (tolerance::rounded(*limit_mw) - stored_mw).abs()
                    <= tolerance::LAST_DIGIT * stored_mw
            };
            *capacity_mw =
                [range.most_mw, range.least_mw].into_iter().find(is_there).unwrap_or(stored_mw);
        }
    }
}

fn round<'a>(series: impl Iterator<Item = &'a mut Vec<f64>>) {
    series.flatten().for_each(|value| *value = tolerance::rounded(*value));
}

/// Energy prices in money per MWh, by zone and period. None is negative.
#[derive(Clone, Debug, PartialEq)]
pub struct Prices(pub Vec<Vec<f64>>);

impl Prices {
    /// The prices of one zone.
    pub fn of(&self, zone: ZoneId) -> &[f64] {
        &self.0[zone.index()]
    }

    /// The prices of some of the periods.
    pub fn of_periods(&self, span: Range<usize>) -> Self {
        Self(self.0.iter().map(|zone| zone[span.clone()].into()).collect())
    }

    /// The prices as result files hold them.
    pub fn rounded(mut self) -> Self {
        round(self.0.iter_mut());
        self
    }
}

/// What selling at `price` gains over `cost`, if anything. Rounding gains nothing, however ample
/// the capacity that it is multiplied by.
#[inline]
fn gain(price: f64, cost: f64) -> f64 {
    if price - cost > tolerance::ROUNDING * price { price - cost } else { 0.0 }
}

/// The terms of an arc, from a cost per MWh and limits in MW.
fn power_terms(periods: &Periods, t: usize, cost: f64, least_mw: f64, most_mw: f64) -> Terms {
    let hours = periods.hours[t];
    Terms { cost: periods.weight[t] * cost, lower: hours * least_mw, upper: hours * most_mw }
}

/// Adds the investment in `capacity`, if it can change: its lumps, or its MW if it is divisible.
fn invest(builder: &mut Builder, capacity: &Capacity) -> Option<usize> {
    let investment = Investment {
        cost: capacity.fixed_cost * capacity.step_mw(),
        whole: !capacity.is_divisible(),
    };
    capacity.continuous_range().is_a_choice().then(|| builder.investment(investment))
}

/// The flows of a solution, arc by arc.
#[derive(Clone, Copy)]
struct Flows<'a> {
    programme: &'a FlowProgramme,
    values: &'a [f64],
}

impl Flows<'_> {
    fn mwh(&self, arc: usize) -> impl Iterator<Item = f64> {
        self.values[arc..].iter().step_by(self.programme.arcs.len()).copied()
    }

    /// Zero throughout for an arc that was left out of the programme.
    fn mw(&self, arc: impl Into<Option<usize>>) -> Vec<f64> {
        match arc.into() {
            Some(arc) => self.mwh(arc).zip(&self.programme.hours).map(|(mwh, h)| mwh / h).collect(),
            None => vec![0.0; self.programme.periods()],
        }
    }
}
