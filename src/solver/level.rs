//! The prices of a convexified market, by the multi-cut level method.
//!
//! ```text
//! maximise over prices   prices . demand - sum over parties of share x best profit(prices)
//! ```
//!
//! A party whose choices are a polytope is in the master programme as it is. Any other is known by
//! its best responses so far, each of which is a cut of its own. The master, solved in its primal
//! form, bounds the maximum from above, and the best prices so far bound it from below. The next
//! prices are the nearest to the best at which the cuts promise a share of the gap between the two.

use rayon::prelude::*;

use super::duals::{self, Face, Tie};
use super::linear::Model;
use super::polytope::{Column, Polytope, Position, Row, distance, dot, length};
use super::{SolveError, Watch};

/// Relative: the gap at which the prices count as exact.
const EXACT: f64 = 1e-10;
/// The share of the gap that a step aims to close.
const LEVEL: f64 = 0.5;
/// Relative: below this gap the master's own prices are tried too, which ends the search exactly.
const END_GAME: f64 = 1e-6;
/// A market with at most so many goods times searched parties has them tried from the start.
const SMALL: usize = 500;
/// Relative to the prices and to the value: what the first step is expected to move, and to gain.
const FIRST_STEP: f64 = 5e-3;
const FIRST_GAIN: f64 = 1e-3;
/// A step heeds at first only the cuts within so many times the length of the last.
const HORIZON: f64 = 2.0;
/// Relative to its cost: a choice that earns so little less than the best is worth keeping.
const NEAR: f64 = 1e-4;
const MOST_ROUNDS: usize = 2000;
const MOST_TIE_ROUNDS: usize = 30;

/// A party's best response to prices.
pub type Response<'a> = Box<dyn Fn(&[f64]) -> Position + Sync + 'a>;

/// A party that is known by its best responses.
pub struct Searched<'a> {
    pub share: f64,
    /// Some of its choices.
    pub known: Vec<Position>,
    pub respond: Response<'a>,
}

/// A market in which every party may mix its choices.
pub struct Convexified<'a> {
    pub demand: &'a [f64],
    /// The floor and the cap on the price of each good.
    pub limits: &'a [(f64, f64)],
    /// All parties whose choices are polytopes.
    pub convex: Polytope,
    pub searched: Vec<Searched<'a>>,
}

/// The outcome of [`Convexified::solve`].
#[derive(Clone, Debug)]
pub struct Equilibrium {
    pub prices: Vec<f64>,
    /// At most the objective at these prices, which is the least cost of the market at most.
    pub value: f64,
    /// No prices give more.
    pub bound: f64,
    /// By searched party: the choices that it mixes at the least cost, each with its part.
    pub mixtures: Vec<Vec<(Position, f64)>>,
    /// By searched party: the choices that have been met, and are nearly its best at these prices.
    pub near: Vec<Vec<Position>>,
}

/// The restricted programme, in step with its model.
struct Master {
    market: Polytope,
    model: Model,
    /// By searched party: the columns of its choices after the first.
    columns: Vec<Vec<usize>>,
}

impl Convexified<'_> {
    /// Finds the prices, starting from `start`, and breaks ties if `tie` says how. `on_round` hears
    /// of the value and the bound.
    pub fn solve(
        mut self,
        start: &[f64],
        tie: Option<Tie>,
        watch: &Watch,
        on_round: &dyn Fn(f64, f64),
    ) -> Result<Equilibrium, SolveError> {
        let mut prices = self.within_limits(start);
        if self.searched.is_empty() {
            let mut master = self.master()?;
            master.model.solve_feasible(watch)?;
            prices = self.tie_broken(&master, tie, watch)?;
            let bound = master.model.objective();
            return Ok(Equilibrium { prices, value: bound, bound, mixtures: vec![], near: vec![] });
        }
        let mut value = self.value_at(&prices, watch)?;
        let (mut master, mut rounds) = (self.master()?, 1);
        let size = distance(&prices, &vec![0.0; prices.len()]);
        let mut reach = if size > 0.0 { FIRST_STEP * size } else { 1.0 };
        let mut ambition = FIRST_GAIN * value.abs().max(1.0);
        let is_small = self.demand.len() * self.searched.len() <= SMALL;
        let mut bound = self.update(&mut master, watch)?;
        let gap = |value: f64, bound: f64| (bound - value) / bound.abs().max(1.0);
        while gap(value, bound) > EXACT && rounds < MOST_ROUNDS {
            on_round(value, bound);
            let (gain, before) = ((LEVEL * (bound - value)).min(ambition), self.known());
            let step = self.step((&prices, reach), value + gain).ok();
            let own = self.within_limits(&master.model.row_duals());
            let is_last = step.is_none() || is_small || gap(value, bound) < END_GAME;
            if let Some(step) = &step {
                reach = distance(step, &prices).max(1e-3 * reach);
            }
            let old_value = value;
            for (trial, is_own) in step.into_iter().map(|step| (step, false)).chain([(own, true)]) {
                if is_own && !is_last && (self.known() > before || value > old_value) {
                    break;
                }
                let found = self.value_at(&trial, watch)?;
                rounds += 1;
                if found > value {
                    (prices, value) = (trial, found);
                }
            }
            // Far from the optimum the master's bound says little, and steps grow with their success.
            ambition = gain * if value - old_value > 0.5 * gain { 4.0 } else { 1.0 };
            if self.known() == before && value == old_value {
                break;
            }
            bound = self.update(&mut master, watch)?;
        }
        for _ in (0..MOST_TIE_ROUNDS).filter(|_| tie.is_some()) {
            let (trial, before) = (self.tie_broken(&master, tie, watch)?, self.known());
            let found = self.value_at(&trial, watch)?;
            if found >= value || gap(found, bound) <= EXACT {
                (prices, value) = (trial, found);
                break;
            } else if self.known() == before {
                break;
            }
            bound = self.update(&mut master, watch)?;
        }
        let mixtures = self.mixtures(&master);
        let near = self.searched.into_iter().map(|party| {
            let best = party.known.iter().fold(f64::NEG_INFINITY, |a, b| a.max(b.profit(&prices)));
            let is_near =
                |own: &Position| best - own.profit(&prices) <= NEAR * own.cost.abs().max(1.0);
            party.known.into_iter().filter(is_near).collect()
        });
        Ok(Equilibrium { near: near.collect(), prices, value, bound: bound.max(value), mixtures })
    }

    fn within_limits(&self, prices: &[f64]) -> Vec<f64> {
        prices
            .iter()
            .zip(self.limits)
            .map(|(price, (floor, cap))| price.clamp(*floor, *cap))
            .collect()
    }

    fn known(&self) -> usize {
        self.searched.iter().map(|party| party.known.len()).sum()
    }

    /// The objective at `prices`. Every response that beats all known ones is kept.
    fn value_at(&mut self, prices: &[f64], watch: &Watch) -> Result<f64, SolveError> {
        if watch.is_over() {
            return Err(SolveError::Stopped);
        }
        let responses: Vec<Position> =
            self.searched.par_iter().map(|party| (party.respond)(prices)).collect();
        let mut profits = self.convex.position(&self.convex.best(prices, watch)?).profit(prices);
        for (party, response) in self.searched.iter_mut().zip(responses) {
            let profit = response.profit(prices);
            let rounding = 1e-12 * (profit.abs() + response.cost.abs());
            if party.known.iter().all(|known| known.profit(prices) < profit - rounding) {
                party.known.push(response);
            }
            profits += party.share * profit;
        }
        Ok(self.demand.iter().zip(prices).map(|(mw, price)| mw * price).sum::<f64>() - profits)
    }

    fn convex_within_limits(&self) -> Polytope {
        let mut market = self.convex.clone();
        market.limit_prices(self.limits);
        market
    }

    /// With each searched party at its first choice, and a row that will limit its others.
    fn master(&self) -> Result<Master, SolveError> {
        let mut market = self.convex_within_limits();
        for party in &self.searched {
            market.append(&Polytope::between(&party.known[..1]), party.share);
            market.rows.push(Row { bounds: (f64::NEG_INFINITY, party.share), entries: Vec::new() });
        }
        let mut model = market.model(self.demand)?;
        if !self.searched.is_empty() {
            // New columns leave the last basis feasible, which suits the primal simplex method.
            model.set("simplex_strategy", 4);
        }
        Ok(Master { market, model, columns: vec![Vec::new(); self.searched.len()] })
    }

    /// Gives the master the choices that it lacks, and returns its least cost.
    fn update(&self, master: &mut Master, watch: &Watch) -> Result<f64, SolveError> {
        let Master { market, model, columns } = master;
        let mut new = Vec::new();
        for ((party, columns), row) in
            self.searched.iter().zip(columns).zip(self.convex.rows.len()..)
        {
            for choice in &party.known[columns.len() + 1..] {
                let column = choice.from(&party.known[0], (0.0, f64::INFINITY));
                let entries = [&column.supply[..], &[(self.demand.len() + row, 1.0)]].concat();
                new.push((column.cost, entries));
                market.rows[row].entries.push((market.columns.len(), 1.0));
                columns.push(market.columns.len());
                market.columns.push(column);
            }
        }
        model.add_columns(&new)?;
        model.solve_feasible(watch)?;
        Ok(model.objective())
    }

    fn tie_broken(
        &self,
        master: &Master,
        tie: Option<Tie>,
        watch: &Watch,
    ) -> Result<Vec<f64>, SolveError> {
        let face =
            |tie| Face::of(&master.market, self.demand.len(), &master.model).pick(tie, watch);
        Ok(self.within_limits(&tie.map_or_else(|| Ok(master.model.row_duals()), face)?))
    }

    /// The nearest prices to `centre` at which the known choices promise `level`.
    fn step(&self, (centre, reach): (&[f64], f64), level: f64) -> Result<Vec<f64>, SolveError> {
        // Each party's other choices, as changes to its best at the centre.
        let changes = self.searched.iter().map(|party| {
            let by_profit =
                |a: &&Position, b: &&Position| a.profit(centre).total_cmp(&b.profit(centre));
            let best = party.known.iter().max_by(by_profit).unwrap_or(&party.known[0]);
            let others = party.known.iter().filter(|other| !std::ptr::eq(*other, best));
            (best, others.map(|other| other.from(best, (0.0, f64::INFINITY))).collect())
        });
        let mut changes: Vec<(&Position, Vec<Column>)> = changes.collect();
        let (mut market, mut rows) = (self.convex_within_limits(), vec![None; changes.len()]);
        for (party, (best, _)) in self.searched.iter().zip(&changes) {
            market.append(&Polytope::between(std::slice::from_ref(best)), party.share);
        }
        let loss = |change: &Column, prices: &[f64]| change.cost - dot(&change.supply, prices);
        let (mut trial, mut horizon) = (centre.to_vec(), HORIZON * reach);
        for attempt in 0.. {
            let before = market.columns.len();
            for ((party, (_, others)), row) in self.searched.iter().zip(&mut changes).zip(&mut rows)
            {
                let is_near = |change: &mut Column| {
                    let slope = length(&change.supply);
                    // Of many goods, a step moves only a few in any one direction.
                    loss(change, &trial) <= slope * horizon / (centre.len() as f64).sqrt()
                };
                for change in others.extract_if(.., is_near) {
                    let row = *row.get_or_insert_with(|| {
                        let bounds = (f64::NEG_INFINITY, party.share);
                        market.rows.push(Row { bounds, entries: Vec::new() });
                        market.rows.len() - 1
                    });
                    market.rows[row].entries.push((market.columns.len(), 1.0));
                    market.columns.push(change);
                }
            }
            if attempt > 0 && (market.columns.len() == before || attempt == 3) {
                break;
            }
            trial = duals::nearest_at_level(&market, self.demand, (centre, reach), level)?;
            horizon = 0.0;
        }
        Ok(self.within_limits(&trial))
    }

    fn mixtures(&self, master: &Master) -> Vec<Vec<(Position, f64)>> {
        let values = master.model.columns();
        let of_party = |(party, columns): (&Searched, &Vec<usize>)| {
            let parts = columns.iter().map(|&column| values[column] / party.share);
            let parts = [1.0 - parts.clone().sum::<f64>()].into_iter().chain(parts);
            let used = party.known.iter().zip(parts).filter(|(_, part)| *part > 1e-7);
            used.map(|(choice, part)| (choice.clone(), part)).collect()
        };
        self.searched.iter().zip(&master.columns).map(of_party).collect()
    }
}
