//! Convex-hull prices: those of the least total lost opportunity cost.

use super::Pricer;
use crate::day_ahead::Exchange;
use crate::pricing::convexified::{self, Choices, Least};
use crate::solver::{Equilibrium, Phase, SolveError, Tie, Watch};

/// Before any allocation is known, prices are sought within so many times the dearest offer.
const FARTHEST: f64 = 100.0;

/// The hull of a market that has not been cleared. Its value is a lower bound on the least cost.
pub fn of_market(exchange: &Exchange, watch: &Watch) -> Result<Equilibrium, SolveError> {
    watch.tell(Phase::ConvexHull, None, None);
    let (start, dearest) = merit_order(exchange);
    let far = FARTHEST * dearest.max(1.0);
    let limits = exchange
        .limits
        .iter()
        .map(|&(floor, cap)| (floor.max((-far).min(cap)), cap.min(far.max(floor))));
    let limits: Vec<_> = limits.collect();
    let choices =
        exchange.participants.iter().map(|own| (1.0, own.choices(own.open(), Vec::new())));
    let on_round = |value, _| watch.tell(Phase::ConvexHull, None, Some(value));
    convexified::market(&exchange.demand, &limits, choices).solve(&start, None, watch, &on_round)
}

/// Prices at which the units, each at full output, meet each period's demand in order of cost, and
/// the greatest size of any cost per MWh.
fn merit_order(exchange: &Exchange) -> (Vec<f64>, f64) {
    let (market, goods) = (&exchange.market, exchange.goods);
    let units = market.units.iter().filter(|unit| unit.max_mw() > 0.0);
    let full = units
        .clone()
        .map(|unit| (unit.costs[unit.costs.len() - 1].1 / unit.max_mw(), unit.max_mw()));
    let started = units.map(|unit| unit.start_costs[unit.start_costs.len() - 1].1 / unit.max_mw());
    let blocks = market.blocks.iter().map(|block| block.price.abs());
    let (mut prices, mut dearest) =
        (vec![0.0; exchange.demand.len()], started.chain(blocks).fold(0.0, f64::max));
    for t in 0..goods.periods {
        let steps =
            market.orders.iter().flat_map(|own| own.steps.iter().map(|step| (own.buys, step)));
        // A bid is demand that is offered back at its price.
        let bid: f64 = steps.clone().filter(|(buys, _)| *buys).map(|(_, step)| step.mw.at(t)).sum();
        let mut stack: Vec<_> =
            steps.map(|(_, own)| (own.price.at(t), own.mw.at(t))).chain(full.clone()).collect();
        stack.sort_by(|a, b| a.0.total_cmp(&b.0));
        dearest = stack.iter().fold(dearest, |most, (price, _)| most.max(price.abs()));
        let mut left = bid + market.nodes.iter().map(|node| node.demand_mw.at(t)).sum::<f64>();
        let used = stack.iter().take_while(|(_, mw)| {
            left -= mw;
            left + mw > 0.0
        });
        let price = used.last().map_or(0.0, |(price, _)| *price);
        (0..goods.nodes).for_each(|node| prices[goods.energy(node, t)] = price);
    }
    (prices, dearest)
}

impl<'a> Pricer<'a> {
    /// All choices of each participant, starting from those that the search has met.
    pub(super) fn global(&self) -> impl Iterator<Item = Choices<'a>> + use<'a> {
        let mut known = self.cleared.hull.iter().flat_map(|hull| &hull.near);
        let participants = self.exchange.participants.iter().zip(&self.cleared.allocation.held);
        participants.map(move |(own, held)| {
            let known = (own.switches() > 0).then(|| known.next()).flatten().into_iter().flatten();
            own.choices(own.open(), [held].into_iter().chain(known).cloned().collect())
        })
    }

    /// Prices from which the search for those of the hull is short.
    pub(super) fn near_the_hull(&self) -> Result<&[f64], SolveError> {
        match &self.cleared.hull {
            Some(hull) => Ok(&hull.prices),
            None => Ok(&self.ip()?.prices),
        }
    }
}

/// Of all such prices, those of the least sum.
pub fn prices(pricer: &Pricer) -> Result<Least, SolveError> {
    let (allocated, shares) = (pricer.cleared.allocation.within(pricer.exchange), pricer.global());
    allocated.least(
        shares.map(|all| (1.0, all)),
        (pricer.near_the_hull()?, Tie::LeastSum),
        pricer.watch,
    )
}
