//! Operating a fleet. Each kind of asset has a file with its constraints, what it earns, its best
//! response to prices, and the check of its schedule.

pub mod demand;
mod final_levels;
mod formulation;
pub mod link;
pub mod plant;
mod residuals;
pub mod shortage;
pub mod storage;
mod storage_response;

pub use final_levels::unreachable_final_levels;
pub use formulation::Formulation;
pub use residuals::Residuals;

use crate::solver::{FlowProgramme, Terms};
use crate::system::{Periods, System, ZoneId};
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
    /// By plant.
    pub capacity_mw: Vec<f64>,
    /// By plant and period.
    pub output_mw: Vec<Vec<f64>>,
    /// By link and period; negative against the link's direction.
    pub flow_mw: Vec<Vec<f64>>,
    pub stores: Vec<storage::Schedule>,
    pub zones: Vec<demand::Schedule>,
}

impl Dispatch {
    /// The fixed costs of all capacity held and the yearly cost of operation, each asset's apart.
    pub fn costs<'a>(&'a self, system: &'a System) -> impl Iterator<Item = f64> + 'a {
        let periods = &system.periods;
        let plants = system.plants.iter().zip(&self.capacity_mw).zip(&self.output_mw);
        let plants = plants.map(|((plant, &mw), output)| plant::cost(plant, periods, mw, output));
        let stores = system.stores.iter().zip(&self.stores);
        let stores = stores.map(|(store, schedule)| storage::cost(store, periods, schedule));
        let links = system.links().zip(&self.flow_mw);
        let links = links.map(|((.., link), flow)| link::cost(link, periods, flow));
        let zones = system.zones().zip(&self.zones);
        let zones = zones.map(|((_, zone), schedule)| demand::cost(zone, periods, schedule));
        plants.chain(stores).chain(links).chain(zones)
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
        for (plant, capacity_mw) in system.plants.iter().zip(&mut self.capacity_mw) {
            let (range, stored_mw) = (plant.capacity_range(), tolerance::rounded(*capacity_mw));
            let is_there = |limit_mw: &f64| {
                (tolerance::rounded(*limit_mw) - stored_mw).abs() <= 1e-14 * stored_mw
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
