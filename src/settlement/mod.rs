//! Profit, lost opportunity cost and its parts, for every participant at given prices.

mod account;
mod loc;

pub use account::{Account, Books, Kind, Scheme};
pub use loc::LostOpportunity;
use rayon::prelude::*;

use crate::dispatch::plant::Response;
use crate::dispatch::{Dispatch, Prices, demand, link, plant, storage};
use crate::system::{CapacityRange, Plant, System, ZoneId};

/// Every participant's books under a dispatch at one set of energy prices.
pub struct Ledger<'a> {
    system: &'a System,
    capacity_mw: &'a [f64],
    /// By plant.
    pub responses: Vec<Response>,
    /// By plant, without the parts that depend on its capacity range and the capacity price.
    plants: Vec<Books>,
    /// The stores, the links, then each zone's demand.
    others: Vec<Books>,
}

impl<'a> Ledger<'a> {
    /// Works out what each participant earns, and its best response.
    pub fn new(system: &'a System, dispatch: &'a Dispatch, prices: &Prices) -> Self {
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
            books(
                storage::revenue(periods, schedule, prices),
                storage::cost(store, periods, schedule),
                best,
            )
        });
        let mut others: Vec<Books> = stores.collect();
        others.extend(system.links().zip(&dispatch.flow_mw).map(|((from, to, line), flow_mw)| {
            let (from, to) = (prices.of(from), prices.of(to));
            let best = link::best_profit(line, periods, from, to);
            books(
                link::revenue(periods, flow_mw, from, to),
                link::cost(line, periods, flow_mw),
                best,
            )
        }));
        others.extend(system.zones().zip(&dispatch.zones).map(|((id, zone), schedule)| Books {
            energy_revenue: demand::revenue(zone, periods, schedule, prices.of(id)),
            capacity_revenue: 0.0,
            cost: demand::cost(zone, periods, schedule),
            best: demand::best_profit(zone, periods, prices.of(id)),
            benefit: demand::full_value(zone, periods),
        }));
        Self { system, capacity_mw: &dispatch.capacity_mw, responses, plants, others }
    }

    /// The books of the plant at `index`, which could choose within its lumps.
    pub fn plant_books(&self, index: usize, capacity_price: f64) -> Books {
        let plant = &self.system.plants[index];
        Books {
            capacity_revenue: capacity_price * plant.capacity_credit() * self.capacity_mw[index],
            best: self.responses[index].best_profit(plant, plant.capacity_range(), capacity_price),
            ..self.plants[index]
        }
    }

    /// Everyone's books: plants, candidates, stores, links, then demand.
    pub fn books(&self, capacity_price: impl Fn(ZoneId) -> f64) -> impl Iterator<Item = Books> {
        let plants = self.system.plants.iter().enumerate();
        let plants = plants.map(move |(i, plant)| self.plant_books(i, capacity_price(plant.zone)));
        plants.chain(self.others.iter().copied())
    }

    /// Everyone's account, with each zone's capacity price paid on the dispatch's capacity.
    pub fn accounts(&self, capacity_price: impl Fn(ZoneId) -> f64) -> Vec<Account> {
        let system = self.system;
        let plants =
            system.plants.iter().map(|plant| (&plant.name, Kind::of(plant), Some(plant.zone)));
        let stores =
            system.stores.iter().map(|store| (&store.name, Kind::Storage, Some(store.zone)));
        let links = system.links().map(|(.., link)| (&link.name, Kind::Link, None));
        let zones = system.zones().map(|(id, zone)| (&zone.name, Kind::Demand, Some(id)));
        let everyone =
            plants.chain(stores).chain(links).chain(zones).zip(self.books(capacity_price));
        let accounts = everyone.map(|((name, kind, zone), books)| Account {
            participant: name.clone(),
            kind,
            zone: zone.map(|zone| system.network[zone].name.clone()),
            energy_revenue: books.energy_revenue,
            capacity_revenue: books.capacity_revenue,
            profit: books.profit(),
            best_profit: books.profit() + books.lost().loc,
            lost: books.lost(),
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
