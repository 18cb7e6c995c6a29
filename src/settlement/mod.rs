//! Profit, lost opportunity cost and its parts, for every participant at given prices.

mod account;
mod loc;

pub use account::{Account, Books, Kind, Scheme};
pub use loc::LostOpportunity;
use rayon::prelude::*;

use crate::dispatch::plant::Response;
use crate::dispatch::{Dispatch, Prices, demand, link, plant, storage};
use crate::system::{CapacityRange, Plant, System};

/// How a fleet's capacity is paid.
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
    /// By plant.
    pub capacity_mw: Vec<f64>,
    /// By plant.
    pub responses: Vec<Response>,
    /// By plant, without the parts that depend on its capacity range and the capacity price.
    plants: Vec<Books>,
    /// The stores, the links, then each zone's demand.
    others: Vec<Books>,
}

impl<'a> Ledger<'a> {
    /// Works out what each participant earns, and its best response.
    pub fn new(system: &'a System, dispatch: &Dispatch, prices: &Prices) -> Self {
        let periods = &system.periods;
        let books =
            |energy_revenue, cost, best| Books { energy_revenue, cost, best, ..Books::default() };
        let plants = system.plants.par_iter().enumerate().map(|(i, fleet)| {
            let (prices, output_mw) = (prices.of(fleet.zone), &dispatch.output_mw[i]);
            let cost = plant::cost(fleet, periods, dispatch.capacity_mw[i], output_mw);
            let revenue = plant::revenue(periods, output_mw, prices);
            (Response::new(fleet, periods, prices), books(revenue, cost, 0.0))
        });
        let (responses, plants) = plants.unzip();
        let stores = system.stores.par_iter().zip(&dispatch.stores).map(|(store, schedule)| {
            let prices = prices.of(store.zone);
            let best = storage::best_profit(store, periods, prices);
            let traded = periods.yearly(|t| prices[t] * schedule.charge_mw[t]);
            Books {
                traded,
                ..books(
                    storage::revenue(periods, schedule, prices),
                    storage::cost(store, periods, schedule),
                    best,
                )
            }
        });
        let mut others: Vec<Books> = stores.collect();
        others.extend(system.links().zip(&dispatch.flow_mw).map(|((from, to, line), flow_mw)| {
            let (from, to) = (prices.of(from), prices.of(to));
            let best = link::best_profit(line, periods, from, to);
            let traded = periods.yearly(|t| from[t] * flow_mw[t].abs());
            Books {
                traded,
                ..books(
                    link::revenue(periods, flow_mw, from, to),
                    link::cost(line, periods, flow_mw),
                    best,
                )
            }
        }));
        others.extend(system.zones().zip(&dispatch.zones).map(|((id, zone), schedule)| Books {
            energy_revenue: demand::revenue(zone, periods, schedule, prices.of(id)),
            capacity_revenue: 0.0,
            traded: 0.0,
            cost: demand::cost(zone, periods, schedule),
            best: demand::best_profit(zone, periods, prices.of(id)),
            benefit: demand::full_value(zone, periods),
        }));
        Self { system, capacity_mw: dispatch.capacity_mw.clone(), responses, plants, others }
    }

    /// The books of the plant at `index`, which could choose within its lumps.
    pub fn plant_books(&self, index: usize, Payment { per_mw, unpaid_mw }: Payment) -> Books {
        let plant = &self.system.plants[index];
        let best = self.responses[index].best_profit(plant, plant.capacity_range(), per_mw);
        Books {
            capacity_revenue: per_mw * (self.capacity_mw[index] - unpaid_mw),
            best: best - per_mw * unpaid_mw,
            ..self.plants[index]
        }
    }

    /// Everyone's books: plants, candidates, stores, links, then demand. `payments` are by plant, and
    /// there are none in a market for energy alone.
    pub fn books(&self, payments: &[Payment]) -> impl Iterator<Item = Books> {
        let plants = (0..self.plants.len())
            .map(|i| self.plant_books(i, payments.get(i).copied().unwrap_or_default()));
        plants.chain(self.others.iter().copied())
    }

    /// Everyone's account, likewise.
    pub fn accounts(&self, payments: &[Payment]) -> Vec<Account> {
        let system = self.system;
        let plants =
            system.plants.iter().map(|plant| (&plant.name, Kind::of(plant), Some(plant.zone)));
        let stores =
            system.stores.iter().map(|store| (&store.name, Kind::Storage, Some(store.zone)));
        let links = system.links().map(|(.., link)| (&link.name, Kind::Link, None));
        let zones = system.zones().map(|(id, zone)| (&zone.name, Kind::Demand, Some(id)));
        let everyone = plants.chain(stores).chain(links).chain(zones).zip(self.books(payments));
        let accounts = everyone.enumerate().map(|(i, ((name, kind, zone), books))| Account {
            participant: name.clone(),
            kind,
            zone: zone.map(|zone| system.network[zone].name.clone()),
            energy_revenue: books.energy_revenue,
            capacity_revenue: books.capacity_revenue,
            profit: books.profit(),
            best_profit: books.profit() + books.lost().loc,
            lost: books.lost(),
            best_capacity_mw: system.plants.get(i).map(|plant| {
                let per_mw = payments.get(i).map_or(0.0, |payment| payment.per_mw);
                match self.responses[i].gain_per_mw(plant, per_mw) {
                    _ if books.lost().loc == 0.0 => self.capacity_mw[i],
                    0.0 => self.capacity_mw[i],
                    ..0.0 => plant.capacity_range().least_mw,
                    _ => plant.capacity_range().most_mw,
                }
            }),
        });
        accounts.collect()
    }

    /// The Lagrangian bound: no dispatch with each fleet within `range` costs less. It rests on
    /// the best responses alone, and not on the ledger's dispatch.
    pub fn lower_bound(&self, range: impl Fn(usize, &Plant) -> CapacityRange) -> f64 {
        let plants = self.system.plants.iter().zip(&self.responses).enumerate();
        let plants =
            plants.map(|(i, (plant, response))| response.best_profit(plant, range(i, plant), 0.0));
        -plants.chain(self.others.iter().map(|books| books.best)).sum::<f64>()
    }
}
