//! What the clearing and pricing of a day-ahead market give. Money is over all its periods.

use super::DayAheadOptions;
use crate::day_ahead::Exchange;
use crate::day_ahead::allocation::Allocation;
use crate::day_ahead::rules::Priced;
use crate::study::Origin;
use crate::{Budget, Kind, Payoff, Rule, Status};

/// A day-ahead market, cleared and priced. It displays as a summary for the terminal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DayAheadResults {
    /// How the search for the allocation ended.
    pub status: Status,
    /// The labels of the periods.
    pub periods: Vec<String>,
    /// The names of the nodes.
    pub nodes: Vec<String>,
    /// The allocation of least cost.
    pub outcome: Outcome,
    /// No allocation has a lower total cost.
    pub lower_bound: f64,
    /// The share of the total cost that lies above the lower bound.
    pub gap: f64,
    /// One for each rule that was asked for and applies.
    pub pricings: Vec<Pricing>,
    /// Each other rule that was asked for, with the reason.
    pub not_applicable: Vec<(Rule, String)>,
    /// The weighted rule at each set of weights, if the frontier was asked for.
    pub frontier: Vec<FrontierPoint>,
    pub(crate) origin: Origin,
    pub(crate) options: DayAheadOptions,
    pub(crate) census: crate::stored::day_ahead::Census,
    pub(crate) price_limits: (f64, f64),
}

impl DayAheadResults {
    /// The prices and payoffs of a rule, if it was asked for and applies.
    pub fn pricing(&self, rule: Rule) -> Option<&Pricing> {
        self.pricings.iter().find(|pricing| pricing.rule == rule)
    }

    /// Whether the gap that was asked for is proven.
    pub fn is_complete(&self) -> bool {
        self.status == Status::Optimal
    }
}

/// Who does what.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome {
    /// The sellers' costs less the value of the accepted bids: the negative of welfare.
    pub total_cost: f64,
    /// The value of the accepted bids.
    pub bid_value: f64,
    /// One for each participant but the network.
    pub awards: Vec<Award>,
    /// Each line's name, and its flow in MW by period.
    pub flows_mw: Vec<(String, Vec<f64>)>,
    /// In MW: the most by which any limit or balance is missed.
    pub largest_residual: f64,
}

/// What one participant does, by period.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Award {
    /// The participant's name.
    pub participant: String,
    /// What the participant is.
    pub kind: Kind,
    /// Its node.
    pub node: String,
    /// Whether a unit is on, or a block accepted. Others have none.
    pub on: Vec<bool>,
    /// What it sells or, below zero, buys.
    pub mw: Vec<f64>,
    /// What it holds in reserve. Only units in a market with reserves have any.
    pub reserve_mw: Vec<f64>,
}

/// What one rule makes of the market.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pricing {
    /// The rule.
    pub rule: Rule,
    /// What sellers get for each MWh, by node and then by period.
    pub prices: Vec<Vec<f64>>,
    /// For each MW of reserve and hour, by period. A market without reserves has none.
    pub reserve_prices: Vec<f64>,
    /// The total lost opportunity cost, with the network's.
    pub loc: f64,
    /// The same with the commitments as they are.
    pub local_loc: f64,
    /// The total of all losses.
    pub make_whole: f64,
    /// By participant.
    pub payoffs: Vec<Payoff>,
    /// The operator's.
    pub budget: Budget,
    /// If the rule minimises something: the most by which other prices could lower that, as a share
    /// of the market's gross cost.
    pub gap: Option<f64>,
    /// Under the markup rule, buyers pay `1 + alpha` times the prices.
    pub alpha: Option<f64>,
    /// Under the equilibrium-constrained rule: the MW at which each piece of the price ends, and
    /// its price. `prices` then has the mean, and the make-whole payments are the uplifts.
    pub pieces: Vec<(f64, f64)>,
    /// The rule's own allocation, if it does not price that of least cost.
    pub outcome: Option<Outcome>,
}

/// The three measures at the prices of one set of weights.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FrontierPoint {
    /// Of the three measures, in this order. They add up to 1.
    pub weights: [f64; 3],
    /// The total lost opportunity cost.
    pub loc: f64,
    /// The same with the commitments as they are.
    pub local_loc: f64,
    /// The total of all losses.
    pub make_whole: f64,
}

impl Outcome {
    pub(crate) fn of(exchange: &Exchange, allocation: &Allocation) -> Self {
        let (market, everyone) = (&exchange.market, exchange.participants.iter());
        let mw = |energy: &f64| energy / market.hours;
        let awards = everyone.clone().zip(&allocation.schedules).filter_map(|(own, schedule)| {
            Some(Award {
                participant: own.name.clone(),
                kind: own.kind,
                node: market.nodes[own.node?].name.clone(),
                on: schedule.on.clone(),
                mw: schedule.energy.iter().map(mw).collect(),
                reserve_mw: schedule.reserve.iter().map(mw).collect(),
            })
        });
        let flows = allocation.schedules.last().map_or(&[][..], |network| &network.energy);
        let lines = market.lines.iter().enumerate().map(|(i, line)| {
            (line.name.clone(), flows[i..].iter().step_by(market.lines.len()).map(mw).collect())
        });
        let bids = everyone.zip(&allocation.held).filter(|(own, _)| own.buys);
        Self {
            total_cost: allocation.cost,
            bid_value: bids.fold(0.0, |value, (_, held)| value - held.cost),
            awards: awards.collect(),
            flows_mw: lines.collect(),
            largest_residual: mw(&allocation.largest_residual),
        }
    }
}

impl Pricing {
    pub(crate) fn of(exchange: &Exchange, rule: Rule, priced: Priced, gap: Option<f64>) -> Self {
        let (goods, [loc, local_loc, make_whole]) = (exchange.goods, priced.settled.measures());
        let of_node =
            |node| (0..goods.periods).map(|t| priced.prices[goods.energy(node, t)]).collect();
        let pieces = priced.pieces.iter().map(|(end, price)| (end / exchange.market.hours, *price));
        Self {
            rule,
            prices: (0..goods.nodes).map(of_node).collect(),
            reserve_prices: priced.prices[goods.nodes * goods.periods..].into(),
            loc,
            local_loc,
            make_whole,
            payoffs: priced.settled.payoffs,
            budget: priced.settled.budget,
            gap,
            alpha: priced.markup,
            pieces: pieces.collect(),
            outcome: priced.allocation.map(|own| Outcome::of(exchange, &own)),
        }
    }
}
