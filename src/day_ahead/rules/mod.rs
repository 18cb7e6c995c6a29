//! The pricing rules of a day-ahead market, with one file for each.

pub(super) mod convex_hull;
mod elmp;
mod markup;
mod one_period;
mod weighted;

use std::cell::OnceCell;

pub use markup::Rounding;
pub use one_period::equilibrium::priced_in_pieces;
pub use weighted::grid;

use super::Exchange;
use super::allocation::Allocation;
use super::clearing::Cleared;
use super::participant::as_in;
use super::settlement::Settled;
use super::unit::Form;
use crate::pricing::convexified::{Choices, Least};
use crate::pricing::{Rule, join, make_whole};
use crate::solver::{Phase, SolveError, Tie, Watch};
use crate::tolerance;

/// What the rules that have any choices are told.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    /// Of the lost opportunity cost, its local part and the make-whole payments.
    pub weights: [f64; 3],
    pub markup: Option<f64>,
    /// At each node in each period.
    pub auctioneer_demand: f64,
    pub rounding: Rounding,
    pub pieces: usize,
    pub gap: f64,
}

/// What a rule makes of a market.
#[derive(Clone, Debug)]
pub struct Priced {
    /// By good.
    pub prices: Vec<f64>,
    pub settled: Settled,
    /// No prices make what the rule minimises smaller than this.
    pub bound: Option<f64>,
    /// Its own, if it does not keep that of least cost.
    pub allocation: Option<Allocation>,
    pub markup: Option<f64>,
    /// The end and the price of each piece, if the payment for a quantity is given so.
    pub pieces: Vec<(f64, f64)>,
}

impl Priced {
    pub fn new(prices: Vec<f64>, settled: Settled) -> Self {
        Self { prices, settled, bound: None, allocation: None, markup: None, pieces: Vec::new() }
    }
}

/// Why a rule gives no prices.
#[derive(Debug)]
pub enum Unpriced {
    /// It does not apply, for this reason.
    Because(String),
    Failed(SolveError),
}

impl From<SolveError> for Unpriced {
    fn from(error: SolveError) -> Self {
        Self::Failed(error)
    }
}

/// Prices a cleared market by any rule, and keeps what several of them start from.
pub struct Pricer<'a> {
    exchange: &'a Exchange,
    cleared: &'a Cleared,
    terms: Terms,
    watch: &'a Watch<'a>,
    ip: OnceCell<Result<Least, SolveError>>,
    at_ip: OnceCell<Result<Priced, SolveError>>,
    relaxed: OnceCell<Result<elmp::Relaxed, SolveError>>,
}

/// Why `rule` cannot apply to a market, however it clears.
pub fn obstacle(rule: Rule, exchange: &Exchange) -> Option<String> {
    match rule {
        Rule::EquilibriumConstrained => one_period::obstacle(exchange, true),
        Rule::SemiLagrangian | Rule::PrimalDual => one_period::obstacle(exchange, false),
        _ => None,
    }
}

impl<'a> Pricer<'a> {
    pub fn new(
        exchange: &'a Exchange,
        cleared: &'a Cleared,
        terms: Terms,
        watch: &'a Watch,
    ) -> Self {
        Self {
            exchange,
            cleared,
            terms,
            watch,
            ip: OnceCell::new(),
            at_ip: OnceCell::new(),
            relaxed: OnceCell::new(),
        }
    }

    /// The prices of a `rule` that has no [`obstacle`], and everyone's payoff at them.
    pub fn price(&self, rule: Rule) -> Result<Priced, Unpriced> {
        let (allocated, watch) = (self.cleared.allocation.within(self.exchange), self.watch);
        let zeros = vec![0.0; self.exchange.demand.len()];
        if matches!(rule, Rule::MinMakeWhole | Rule::Join | Rule::Weighted) {
            // Marginal prices that leave no grievance of any kind are the answer of all these.
            let marginal = self.at_ip()?;
            let rounding = tolerance::ROUNDING * self.cleared.allocation.gross_cost();
            if marginal.settled.measures().iter().all(|sum| *sum <= rounding) {
                return Ok(Priced { bound: Some(0.0), ..marginal.clone() });
            }
        }
        let least = match rule {
            Rule::Ip => return Ok(self.at_ip()?.clone()),
            Rule::Elmp => return Ok(self.linear(&self.relaxed()?.prices, None, 0.0)?),
            Rule::ConvexHull => convex_hull::prices(self)?,
            Rule::MinMakeWhole => {
                make_whole::prices(allocated, Tie::Near(&self.ip()?.prices), watch)?
            }
            Rule::MinMakeWholeLowest => make_whole::prices(allocated, Tie::Nearest(&zeros), watch)?,
            Rule::MinMakeWholeNearElmp => {
                make_whole::prices(allocated, Tie::Nearest(&self.relaxed()?.prices), watch)?
            }
            Rule::Join => join::prices(allocated, self.local(), &self.ip()?.prices, watch)?,
            Rule::Weighted => return Ok(self.weighted(self.terms.weights)?),
            Rule::Markup => return markup::price(self),
            Rule::EquilibriumConstrained => return one_period::equilibrium::price(self),
            Rule::SemiLagrangian => return one_period::semi_lagrangian::price(self),
            Rule::PrimalDual => return one_period::primal_dual::price(self),
        };
        Ok(self.at_least(&least)?)
    }

    /// The prices of the weighted rule with other `weights`.
    pub fn weighted(&self, weights: [f64; 3]) -> Result<Priced, SolveError> {
        self.at_least(&weighted::prices(self, weights)?)
    }

    /// Settles at the prices that minimise something, and keeps their bound.
    fn at_least(&self, least: &Least) -> Result<Priced, SolveError> {
        Ok(Priced { bound: Some(least.bound), ..self.linear(&least.prices, None, 0.0)? })
    }

    /// Settles at `prices` as result files hold them, perhaps with an allocation of its `own`.
    fn linear(
        &self,
        prices: &[f64],
        own: Option<Allocation>,
        markup: f64,
    ) -> Result<Priced, SolveError> {
        let tidy = |price: &f64| if price.abs() < 1e-9 { 0.0 } else { tolerance::rounded(*price) };
        let prices: Vec<f64> = prices.iter().map(tidy).collect();
        let allocation = own.as_ref().unwrap_or(&self.cleared.allocation);
        let settled = Settled::new(self.exchange, allocation, &prices, markup)?;
        Ok(Priced { allocation: own, ..Priced::new(prices, settled) })
    }

    /// Each participant's choices with its commitments as they are.
    fn local(&self) -> impl Iterator<Item = Choices<'a>> + use<'a> {
        let participants = self.exchange.participants.iter().zip(&self.cleared.allocation.held);
        participants.map(|(own, held)| own.choices(as_in(held), vec![held.clone()]))
    }

    /// The duals with the commitments fixed, of the least sum. They leave no local lost opportunity,
    /// unless the floor or the cap is in the way.
    fn ip(&self) -> Result<&Least, SolveError> {
        let solve = || {
            let (participants, allocation) =
                (&self.exchange.participants, &self.cleared.allocation);
            let fixed = participants
                .iter()
                .zip(&allocation.held)
                .map(|(own, held)| (1.0, Choices::Linear(own.polytope(&as_in(held), Form::Whole))));
            allocation.within(self.exchange).least(fixed, (&[], Tie::LeastSum), self.watch)
        };
        self.ip.get_or_init(solve).as_ref().map_err(Clone::clone)
    }

    fn at_ip(&self) -> Result<&Priced, SolveError> {
        self.at_ip.get_or_init(|| self.at_least(self.ip()?)).as_ref().map_err(Clone::clone)
    }

    fn relaxed(&self) -> Result<&elmp::Relaxed, SolveError> {
        let on_solved = |cost| self.watch.tell(Phase::Pricing(Rule::Elmp.name()), None, Some(cost));
        let solve = || elmp::relax(self.exchange, 0.0, self.watch, &on_solved);
        self.relaxed.get_or_init(solve).as_ref().map_err(Clone::clone)
    }
}
