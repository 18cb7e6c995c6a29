//! Profit, lost opportunity cost and its parts, for every participant at given prices.

mod account;
mod loc;

pub use account::{Account, Books, Kind, Scheme};
pub use loc::LostOpportunity;
use rayon::prelude::*;

use crate::dispatch::{Dispatch, Prices, Response, demand, link, plant, storage};
use crate::system::{Asset, Capacity, CapacityRange, Role, System};

/// How an asset's capacity is paid.
#[derive(Clone, Copy, Debug, Default)]
pub struct Payment {
    /// In money a year for each MW that it holds.
    pub per_mw: f64,
    /// The MW that get nothing.
    pub unpaid_mw: f64,
}

/// Every participant's books under a dispatch at one set of energy prices.
#[derive(Clone)]
pub struct Ledger<'a> {
    pub system: &'a System,
    /// By asset.
    pub capacity_mw: Vec<f64>,
    /// By asset.
    pub responses: Vec<Response>,
    /// By asset, without the parts that depend on its capacity range and the capacity price.
    assets: Vec<Books>,
    /// By zone.
    demands: Vec<Books>,
}

impl<'a> Ledger<'a> {
    /// Works out what each participant earns, and its best response.
    pub fn new(system: &'a System, dispatch: &Dispatch, prices: &Prices) -> Self {
        let (periods, mut costs) = (&system.periods, dispatch.costs(system));
        let assets: Vec<(Asset, f64)> = system.assets().zip(&mut costs).collect();
        let assets = assets.into_par_iter().map(|(asset, cost)| {
            let (energy_revenue, traded) = trade(system, dispatch, prices, asset.role);
            let books = Books { energy_revenue, cost, traded, ..Books::default() };
            (Response::new(system, asset, prices), books)
        });
        let (responses, assets) = assets.unzip();
        let zones = system.zones().zip(&dispatch.zones).zip(costs);
        let demands = zones.map(|(((id, zone), schedule), cost)| Books {
            energy_revenue: demand::revenue(zone, periods, schedule, prices.of(id)),
            cost,
            best: demand::best_profit(zone, periods, prices.of(id)),
            benefit: demand::full_value(zone, periods),
            ..Books::default()
        });
        let (capacity_mw, demands) = (dispatch.capacity_mw.clone(), demands.collect());
        Self { system, capacity_mw, responses, assets, demands }
    }

    /// The books of the asset at `index`, which could choose within its lumps.
    pub fn asset_books(&self, index: usize, Payment { per_mw, unpaid_mw }: Payment) -> Books {
        let capacity = self.system.asset(index).capacity;
        let best = self.responses[index].best_profit(capacity, capacity.range(), per_mw);
        Books {
            capacity_revenue: per_mw * (self.capacity_mw[index] - unpaid_mw),
            best: best - per_mw * unpaid_mw,
            ..self.assets[index]
        }
    }

    /// Everyone's books: the assets, then demand. `payments` are by asset, and there are none in a
    /// market for energy alone.
    pub fn books(&self, payments: &[Payment]) -> impl Iterator<Item = Books> {
        let assets = (0..self.assets.len())
            .map(|i| self.asset_books(i, payments.get(i).copied().unwrap_or_default()));
        assets.chain(self.demands.iter().copied())
    }

    /// Everyone's account, likewise.
    pub fn accounts(&self, payments: &[Payment]) -> Vec<Account> {
        let system = self.system;
        let assets = system.assets().map(|asset| (asset.name, Kind::of(asset), asset.zone));
        let zones = system.zones().map(|(id, zone)| (&*zone.name, Kind::Demand, Some(id)));
        let everyone = assets.chain(zones).zip(self.books(payments));
        let accounts = everyone.enumerate().map(|(i, ((name, kind, zone), books))| {
            let asset = (kind != Kind::Demand).then(|| system.asset(i)).filter(Asset::is_planned);
            let best_capacity_mw = asset.map(|Asset { capacity, .. }| {
                let per_mw = payments.get(i).map_or(0.0, |payment| payment.per_mw);
                let best_mw = self.responses[i].best_mw(capacity, capacity.range(), per_mw);
                best_mw.filter(|_| books.lost().loc > 0.0).unwrap_or(self.capacity_mw[i])
            });
            Account {
                participant: name.into(),
                kind,
                zone: zone.map(|zone| system.network[zone].name.clone()),
                energy_revenue: books.energy_revenue,
                capacity_revenue: books.capacity_revenue,
                profit: books.profit(),
                best_profit: books.profit() + books.lost().loc,
                lost: books.lost(),
                best_capacity_mw,
            }
        });
        accounts.collect()
    }

    /// The Lagrangian bound: no dispatch with each asset within `range` costs less. It rests on
    /// the best responses alone, and not on the ledger's dispatch.
    pub fn lower_bound(&self, range: impl Fn(usize, &Capacity) -> CapacityRange) -> f64 {
        let assets = self.system.assets().zip(&self.responses).enumerate();
        let assets = assets.map(|(i, (Asset { capacity, .. }, response))| {
            response.best_profit(capacity, range(i, capacity), 0.0)
        });
        -assets.chain(self.demands.iter().map(|books| books.best)).sum::<f64>()
    }
}

/// What an asset sells less what it buys in a year, and what it buys.
fn trade(system: &System, dispatch: &Dispatch, prices: &Prices, role: Role) -> (f64, f64) {
    let periods = &system.periods;
    match role {
        Role::Plant(i) => {
            (plant::revenue(periods, &dispatch.output_mw[i], prices.of(system.plants[i].zone)), 0.0)
        }
        Role::Store(i) => {
            let (schedule, prices) = (&dispatch.stores[i], prices.of(system.stores[i].zone));
            let bought = periods.yearly(|t| prices[t] * schedule.charge_mw[t]);
            (storage::revenue(periods, schedule, prices), bought)
        }
        Role::Link(i) => {
            let ((from, to, _), flow_mw) = (system.link(i), &dispatch.flow_mw[i]);
            let (from, to) = (prices.of(from), prices.of(to));
            let bought = periods.yearly(|t| from[t] * flow_mw[t].abs());
            (link::revenue(periods, flow_mw, from, to), bought)
        }
    }
}
