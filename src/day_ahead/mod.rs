//! The day-ahead market: who runs when, at what prices, and what each loses by it.
//!
//! Quantities here are the energy of one period, so that a price times a quantity is money.

pub mod allocation;
pub mod clearing;
mod menu;
mod network;
mod order;
mod participant;
mod programme;
pub mod rules;
pub mod settlement;
pub mod shortfall;
mod unit;

pub use participant::{Participant, Schedule};

use crate::settlement::Kind;
use crate::system::Profile;
use crate::system::day_ahead::{Market, NETWORK, Order, Step};
use network::Network;
use participant::Offer;

/// What has a price: energy at each node in each period, and then perhaps reserve in each period.
#[derive(Clone, Copy, Debug)]
pub struct Goods {
    pub nodes: usize,
    pub periods: usize,
    pub has_reserves: bool,
}

impl Goods {
    pub fn energy(self, node: usize, t: usize) -> usize {
        t * self.nodes + node
    }

    pub fn reserve(self, t: usize) -> Option<usize> {
        self.has_reserves.then_some(self.periods * self.nodes + t)
    }

    pub fn is_energy(self, good: usize) -> bool {
        good < self.periods * self.nodes
    }

    /// The period of a good, and its node unless it is reserve.
    pub fn place(self, good: usize) -> (usize, Option<usize>) {
        match self.is_energy(good) {
            true => (good / self.nodes, Some(good % self.nodes)),
            false => (good - self.periods * self.nodes, None),
        }
    }
}

/// A market as its participants and its goods.
#[derive(Clone)]
pub struct Exchange {
    /// [By period](Market::by_period).
    pub market: Market,
    pub goods: Goods,
    /// The units, the orders, the blocks, and last the network if there is one.
    pub participants: Vec<Participant>,
    /// By good: what must be supplied at any price.
    pub demand: Vec<f64>,
    /// By good: the floor and the cap on its price.
    pub limits: Vec<(f64, f64)>,
}

impl Exchange {
    pub fn new(market: &Market) -> Self {
        let market = market.by_period();
        let (nodes, periods) = (market.nodes.len(), market.periods.len());
        let goods = Goods { nodes, periods, has_reserves: market.has_reserves() };
        let energy = (0..periods).flat_map(|t| market.nodes.iter().map(move |n| n.demand_mw.at(t)));
        let reserve = (0..periods).filter(|_| goods.has_reserves).map(|t| market.reserve_mw.at(t));
        let demand: Vec<f64> = energy.chain(reserve).collect();
        let (floor, cap) = market.price_limits;
        let limit = |good| if goods.is_energy(good) { (floor, cap) } else { (0.0, cap.max(0.0)) };

        let ample = ample(&market);
        let dumps = (0..nodes).filter(|_| market.dumps_surplus).map(|node| {
            let [min_mw, mw, price] = [0.0, ample, 0.0].map(Profile::Constant);
            let name = market.nodes[node].dump_name();
            Order { name, node, buys: true, steps: vec![Step { min_mw, mw, price }] }
        });
        let of = |name: &str, kind, node, buys, offer| Participant {
            name: name.into(),
            kind,
            node,
            buys,
            offer,
        };
        let units = market.units.iter().map(|own| {
            let unit = unit::Plant::new(own, goods);
            let offer =
                if own.is_convex() { Offer::Unit(unit.into()) } else { Offer::Menu(unit.menu()) };
            of(&own.name, Kind::Unit, Some(own.node), false, offer)
        });
        let orders = market.orders.iter().cloned().chain(dumps).map(|own| {
            let kind = if own.buys { Kind::Bid } else { Kind::Offer };
            of(
                &own.name,
                kind,
                Some(own.node),
                own.buys,
                Offer::Steps(order::Steps::new(&own, goods)),
            )
        });
        let blocks = market.blocks.iter().map(|own| {
            let offer = Offer::Menu(menu::Menu::of_block(own, goods));
            of(&own.name, Kind::Block, Some(own.node), own.buys, offer)
        });
        let network = (!market.lines.is_empty()).then(|| {
            let offer = Offer::Network(Network::new(&market, goods, ample));
            of(NETWORK, Kind::Network, None, false, offer)
        });
        let participants = units.chain(orders).chain(blocks).chain(network).collect();
        let limits = (0..demand.len()).map(limit).collect();
        Self { market, goods, participants, demand, limits }
    }
}

/// More than can flow anywhere in any period. It stands in for a limit that was left out.
fn ample(market: &Market) -> f64 {
    let orders = market.orders.iter().filter(|order| !order.buys);
    let steps = orders.flat_map(|order| &order.steps).map(|step| &step.mw);
    let sizes = steps.chain(market.blocks.iter().filter(|own| !own.buys).map(|own| &own.mw));
    let units: f64 = market.units.iter().map(|unit| unit.max_mw()).sum();
    let of_period = |t| {
        let given = market.nodes.iter().map(|node| (-node.demand_mw.at(t)).max(0.0));
        units + sizes.clone().map(|mw| mw.at(t)).chain(given).sum::<f64>()
    };
    1.0 + (0..market.periods.len()).map(of_period).fold(0.0, f64::max)
}
