//! What each participant of a day-ahead market earns and loses at given prices.

use rayon::prelude::*;

use super::allocation::Allocation;
use super::participant::as_in;
use super::{Exchange, Participant};
use crate::input::quoted;
use crate::settlement::{Books, Kind, LostOpportunity};
use crate::solver::{Position, SolveError};
use crate::tolerance;

/// What one participant earns under one rule before side payments, over all periods.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Payoff {
    /// The participant's name.
    pub participant: String,
    /// What the participant is.
    pub kind: Kind,
    /// Its node. The network has none.
    pub node: Option<String>,
    /// Energy sold less energy bought.
    pub energy_revenue: f64,
    /// The reserve that it holds times its price.
    pub reserve_revenue: f64,
    /// Its costs or, as a negative sum, the value of its accepted bids.
    pub cost: f64,
    /// Revenue less cost.
    pub profit: f64,
    /// What it would gain by the best of all its choices, and the parts of that.
    pub lost: LostOpportunity,
    /// What it would gain by the best choice with its commitments as they are.
    pub local_loc: f64,
    /// Its loss.
    pub make_whole: f64,
}

/// The money that passes through the market operator under one rule.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Budget {
    /// What fixed demand and the accepted bids pay, for energy and reserve.
    pub buyers_pay: f64,
    /// What the sellers get for both.
    pub sellers_receive: f64,
    /// What the network gets from the differences in price.
    pub congestion_rent: f64,
    /// What is left after these and the make-whole payments. Below zero, it is a deficit.
    pub balance: f64,
    /// The sum of all profits above zero. Fixed demand states no value, and so has none.
    pub gains: f64,
    /// Whether the gains, and what the operator keeps, cover all losses.
    pub finances_make_whole: bool,
    /// Whether they cover all lost opportunity costs.
    pub finances_loc: bool,
}

/// Everyone's payoff, and the operator's.
#[derive(Clone, Debug)]
pub struct Settled {
    pub payoffs: Vec<Payoff>,
    pub budget: Budget,
}

impl Settled {
    /// With buyers paying `1 + markup` times the `prices` of energy.
    pub fn new(
        exchange: &Exchange,
        allocation: &Allocation,
        prices: &[f64],
        markup: f64,
    ) -> Result<Self, SolveError> {
        let marked_up = marked_up(exchange, prices, markup);
        let participants = exchange.participants.par_iter().zip(&allocation.held);
        let payoffs = participants.map(|(own, held)| {
            let prices = if own.buys { &marked_up } else { prices };
            let best = own.best(prices, &own.open())?.profit(prices);
            let local = match own.switches() {
                0 => best,
                _ => own.best(prices, &as_in(held))?.profit(prices),
            };
            payoff(exchange, own, Books { best, ..books(exchange, held, prices) }, local)
        });
        let bill = exchange.demand.iter().zip(&marked_up).map(|(mw, price)| mw * price).sum();
        Ok(Self::of(exchange, payoffs.collect::<Result<_, _>>()?, bill))
    }

    /// When fixed demand pays `bill`.
    pub(super) fn of(exchange: &Exchange, payoffs: Vec<Payoff>, bill: f64) -> Self {
        let revenue = |is: fn(&Participant) -> bool| {
            let some = exchange.participants.iter().zip(&payoffs).filter(|(own, _)| is(own));
            some.fold(0.0, |sum, (_, own)| sum + own.energy_revenue + own.reserve_revenue)
        };
        let buyers_pay = bill - revenue(|own| own.buys);
        let sellers_receive = revenue(|own| !own.buys && own.node.is_some());
        let congestion_rent = revenue(|own| own.node.is_none());
        let sum =
            |figure: fn(&Payoff) -> f64| payoffs.iter().fold(0.0, |sum, own| sum + figure(own));
        let (make_whole, gains) = (sum(|own| own.make_whole), sum(|own| own.profit.max(0.0)));
        let rounding = tolerance::IDENTITY * (buyers_pay.abs() + sellers_receive.abs());
        let unless_rounding = |money: f64| if money.abs() <= rounding { 0.0 } else { money };
        let kept = unless_rounding(buyers_pay - sellers_receive - congestion_rent);
        let covers = |owed: f64| owed <= gains + kept + rounding;
        let budget = Budget {
            buyers_pay,
            sellers_receive,
            congestion_rent,
            balance: if kept == 0.0 {
                0.0 - make_whole
            } else {
                unless_rounding(kept - make_whole)
            },
            gains,
            finances_make_whole: covers(make_whole),
            finances_loc: covers(sum(|own| own.lost.loc)),
        };
        Self { payoffs, budget }
    }

    pub fn total(&self, figure: impl Fn(&Payoff) -> f64) -> f64 {
        self.payoffs.iter().fold(0.0, |sum, own| sum + figure(own))
    }

    /// The lost opportunity cost, its local part, and the make-whole payments.
    pub fn measures(&self) -> [f64; 3] {
        [
            self.total(|own| own.lost.loc),
            self.total(|own| own.local_loc),
            self.total(|own| own.make_whole),
        ]
    }
}

/// The prices that buyers pay.
pub(super) fn marked_up(exchange: &Exchange, prices: &[f64], markup: f64) -> Vec<f64> {
    let factor = |good| if exchange.goods.is_energy(good) { 1.0 + markup } else { 1.0 };
    prices.iter().enumerate().map(|(good, price)| factor(good) * price).collect()
}

fn books(exchange: &Exchange, held: &Position, prices: &[f64]) -> Books {
    let mut books = Books { cost: held.cost, ..Books::default() };
    for &(good, amount) in &held.supply {
        let is_energy = exchange.goods.is_energy(good);
        // Reserve is to a day what capacity is to a year.
        let revenue =
            if is_energy { &mut books.energy_revenue } else { &mut books.capacity_revenue };
        *revenue += amount * prices[good];
        books.traded += (amount * prices[good]).abs();
    }
    books
}

/// From its `books`, and its best profit with the commitments held. No best response can be worse
/// than the schedule, so one that is proves a fault.
pub(super) fn payoff(
    exchange: &Exchange,
    own: &Participant,
    books: Books,
    local: f64,
) -> Result<Payoff, SolveError> {
    let slack = 1e2 * tolerance::IDENTITY * books.turnover() + 1e2 * tolerance::RESIDUAL;
    if books.net() > local + slack || local > books.best + slack {
        let name = quoted(&own.name);
        return Err(SolveError::Failed(format!("{name} does better than its best response")));
    }
    let lost = books.lost();
    Ok(Payoff {
        participant: own.name.clone(),
        kind: own.kind,
        node: own.node.map(|node| exchange.market.nodes[node].name.clone()),
        energy_revenue: books.energy_revenue,
        reserve_revenue: books.capacity_revenue,
        cost: books.cost,
        profit: books.profit(),
        lost,
        local_loc: Books { best: local, ..books }.lost().loc.min(lost.loc),
        make_whole: lost.loss(),
    })
}
