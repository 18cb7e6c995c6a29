//! Anyone in the market, whatever the form of its offer.

use super::Goods;
use super::menu::{Menu, Piece};
use super::network::Network;
use super::order::Steps;
use super::unit::{Form, Plant};
use crate::pricing::convexified::Choices;
use crate::settlement::Kind;
use crate::solver::{Polytope, Position, SolveError};

#[derive(Clone)]
pub struct Participant {
    pub name: String,
    pub kind: Kind,
    /// The network has none.
    pub node: Option<usize>,
    pub buys: bool,
    pub(super) offer: Offer,
}

#[derive(Clone)]
pub(super) enum Offer {
    Unit(Box<Plant>),
    Menu(Menu),
    Steps(Steps),
    Network(Network),
}

/// What a participant does, by period.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schedule {
    /// Empty for one that is never on or off.
    pub on: Vec<bool>,
    /// Negative if it is bought. For the network: each line's flow, period after period.
    pub energy: Vec<f64>,
    /// Empty for one that holds none.
    pub reserve: Vec<f64>,
}

/// For each of a participant's switches: how it is set, unless that is open.
pub type Fixing = Vec<Option<bool>>;

/// Every switch as it is in `position`.
pub fn as_in(position: &Position) -> Fixing {
    position.switches.iter().copied().map(Some).collect()
}

impl Participant {
    /// How many yes-or-no decisions it has.
    pub fn switches(&self) -> usize {
        match &self.offer {
            Offer::Unit(unit) => unit.goods.periods,
            Offer::Menu(menu) => menu.pieces.len(),
            Offer::Steps(_) | Offer::Network(_) => 0,
        }
    }

    /// Whether it is a unit in a market with reserves.
    pub fn holds_reserve(&self) -> bool {
        matches!(&self.offer, Offer::Unit(unit) if unit.goods.has_reserves)
    }

    pub(super) fn open(&self) -> Fixing {
        vec![None; self.switches()]
    }

    /// Its choices under `fixing`. The first columns are its switches.
    pub(super) fn polytope(&self, fixing: &[Option<bool>], form: Form) -> Polytope {
        match &self.offer {
            Offer::Unit(unit) => unit.polytope(fixing, form),
            Offer::Menu(menu) => menu.polytope(fixing, form),
            Offer::Steps(steps) => steps.polytope(),
            Offer::Network(network) => network.polytope(0..network.goods.periods),
        }
    }

    /// Its most profitable choice under `fixing`.
    ///
    /// # Errors
    /// [`SolveError::Infeasible`] if `fixing` leaves it none.
    pub fn best(&self, prices: &[f64], fixing: &[Option<bool>]) -> Result<Position, SolveError> {
        match &self.offer {
            Offer::Unit(unit) => unit.best(prices, fixing).ok_or(SolveError::Infeasible),
            Offer::Menu(menu) => menu.best(prices, fixing).ok_or(SolveError::Infeasible),
            Offer::Steps(steps) => Ok(steps.best(prices)),
            Offer::Network(network) => network.best(prices),
        }
    }

    /// Its choices under `fixing`, of which some are `known`, as a pricing rule takes them.
    pub(super) fn choices(&self, fixing: Fixing, known: Vec<Position>) -> Choices<'_> {
        if self.switches() == 0 {
            return Choices::Linear(self.polytope(&[], Form::Whole));
        }
        // A market is only cleared if everyone has a choice, and only priced with one that is held.
        let respond = move |prices: &[f64]| self.best(prices, &fixing).unwrap_or_default();
        Choices::Searched(known, Box::new(respond))
    }

    /// What it does at these `values` of the columns of its `polytope`.
    pub(super) fn schedule(&self, goods: Goods, polytope: &Polytope, values: &[f64]) -> Schedule {
        let switches = values[..self.switches()].iter().map(|value| *value > 0.5);
        let on = match &self.offer {
            Offer::Network(_) => return Schedule { energy: values.into(), ..Schedule::default() },
            Offer::Menu(menu) => {
                vec![switches.zip(&menu.pieces).any(|(is, piece)| is && piece.is_on); goods.periods]
            }
            _ => switches.collect(),
        };
        let mut energy = vec![0.0; goods.periods];
        let mut reserve = vec![0.0; if self.holds_reserve() { goods.periods } else { 0 }];
        for (good, amount) in polytope.position(values).supply {
            let (t, node) = goods.place(good);
            *if node.is_some() { &mut energy[t] } else { &mut reserve[t] } = amount;
        }
        Schedule { on, energy, reserve }
    }

    /// What `schedule` supplies and costs, and the most by which it breaks any limit. Neither rests
    /// on a programme.
    pub(super) fn follow(&self, schedule: &Schedule) -> (Position, f64) {
        match &self.offer {
            Offer::Unit(unit) => (unit.position(schedule), unit.violation(schedule)),
            Offer::Menu(menu) => menu.follow(schedule),
            Offer::Steps(steps) => steps.follow(&schedule.energy),
            Offer::Network(network) => network.follow(&schedule.energy),
        }
    }

    /// All its choices in a market of one period, unless it is the network.
    pub(super) fn menu(&self) -> Option<Menu> {
        match &self.offer {
            Offer::Unit(unit) => Some(unit.menu()),
            Offer::Menu(menu) => Some(menu.clone()),
            Offer::Steps(steps) => Some(steps.menu()),
            Offer::Network(_) => None,
        }
    }

    /// Whether the commitment of `held` is the `piece` at this `index` of its [menu](Self::menu).
    pub(super) fn is_in(&self, held: &Position, index: usize, piece: &Piece) -> bool {
        match &self.offer {
            Offer::Unit(_) => held.switches[0] == piece.is_on,
            Offer::Menu(_) => held.switches[index],
            Offer::Steps(_) | Offer::Network(_) => true,
        }
    }

    /// The same with its costs, or the value of its bids, times `factor`. Only buyers are scaled.
    pub(super) fn valued_at(&self, factor: f64) -> Self {
        let mut scaled = self.clone();
        match &mut scaled.offer {
            Offer::Menu(menu) if self.buys => menu.scale_costs(factor),
            Offer::Steps(steps) if self.buys => steps.scale_costs(factor),
            _ => {}
        }
        scaled
    }
}
