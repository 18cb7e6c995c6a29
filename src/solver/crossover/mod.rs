//! Turns a solution that is close to optimal into one that is exactly so.
//!
//! Nearly every arc is plainly at a limit or plainly inside. The first kind is set there, and a
//! [forest] of the second kind contracts the network. The simplex method settles the [remainder].
//! If its answer shows that some arc was not so plain after all, that arc joins the remainder, which
//! is solved again.

mod forest;
mod places;
mod remainder;

use std::collections::BTreeMap;

use super::interior::Scale;
use super::{Bounds, FlowProgramme, Solution, SolveError, Watch};
use crate::tolerance;
use forest::Forest;
use places::{Place, Places};
use remainder::{Remainder, Variable};

const MOST_ROUNDS: usize = 40;
/// With more misplaced arcs than this in one round, a closer start is the quicker way.
const MOST_MISPLACED: usize = 5000;
/// Relative to the usual power: an arc with this much room both ways may join the forest.
const ROOMY: f64 = 1e-5;
/// The share of a tolerance that is used here, so that later steps find the result well within it.
const MARGIN: f64 = 0.1;

/// An optimal solution near `close`, in which every flow that is not at a limit has no reduced cost.
pub fn exact(
    programme: &FlowProgramme,
    bounds: &[Bounds],
    close: Solution,
    watch: &Watch,
) -> Result<Solution, SolveError> {
    let scale = Scale::of(programme);
    let (places, forest) = Places::new(programme, bounds, close, ROOMY * scale.power);
    let mut crossover = Crossover { programme, bounds, places, forest };
    let mut penalty = 1e-3 * scale.price * scale.mean_weight;
    for round in 0..MOST_ROUNDS {
        let (solution, balanced) = crossover.round(penalty, watch)?;
        let misplaced = crossover.places.misplaced(&solution);
        match misplaced.len() {
            0 if balanced => return Ok(solution),
            0 => penalty *= 30.0,
            1..=MOST_MISPLACED => {}
            _ => break,
        }
        let Crossover { places, forest, .. } = &mut crossover;
        misplaced.into_iter().for_each(|index| places.doubt(index, 16 << round.min(8)));
        forest.retain(|index| places.of[index] == Place::Forest);
    }
    Err(SolveError::Failed("the crossover did not settle".into()))
}

struct Crossover<'a> {
    programme: &'a FlowProgramme,
    bounds: &'a [Bounds],
    places: Places<'a>,
    forest: Forest<'a>,
}

/// An investment's column in the remainder.
#[derive(Default)]
struct InvestmentColumn {
    /// What one unit earns on the arcs that move with it.
    rent: f64,
    /// By row.
    entries: BTreeMap<usize, f64>,
}

impl Crossover<'_> {
    /// Solves the remainder. Returns the whole solution that follows, and whether it balances.
    fn round(&self, penalty: f64, watch: &Watch) -> Result<(Solution, bool), SolveError> {
        let (programme, forest) = (self.programme, &self.forest);
        let dust = |node: usize| programme.dust(node / programme.nodes, 0.0);
        let mut solution = self.places.base.clone();
        forest.spread(&mut solution.duals);
        let mut unmet = forest.balance(&mut solution.flows);
        for (node, unmet) in unmet.iter_mut().enumerate() {
            *unmet = if unmet.abs() <= MARGIN * dust(node) { 0.0 } else { *unmet };
        }
        let members = forest.members();
        let mut remainder = Remainder::new(programme, &members, &unmet);
        let followers = self.fill(&mut remainder, &solution);

        let changes = remainder.solve(penalty, watch)?;
        for (variable, change) in changes.variables {
            match variable {
                Variable::Flow(index) => solution.flows[index] += change,
                Variable::Investment(k) => {
                    solution.investments[k] =
                        self.bounds[k].clamp(solution.investments[k] + change);
                }
                Variable::Mismatch => {}
            }
        }
        for index in followers {
            solution.flows[index] = self.places.upper_with(index, &solution.investments);
        }
        changes.duals.into_iter().for_each(|(root, change)| solution.duals[root] += change);
        forest.spread(&mut solution.duals);
        let mut unmet = forest.balance(&mut solution.flows).into_iter().enumerate();
        let balanced = unmet.all(|(node, unmet)| unmet.abs() <= dust(node));
        Ok((solution, balanced))
    }

    /// Adds the arcs whose place is not plain at `solution`, and the investments that are not
    /// settled. Returns the arcs that move with these investments instead.
    fn fill(&self, remainder: &mut Remainder, solution: &Solution) -> Vec<usize> {
        let (programme, places) = (self.programme, &self.places);
        let unsettled = places.widenings.iter().flatten().map(|widening| widening.investment);
        let mut columns: BTreeMap<_, _> =
            unsettled.map(|k| (k, InvestmentColumn::default())).collect();
        let mut followers = Vec::new();
        for (index, t, arc) in programme.arcs_in(0..programme.periods()) {
            let (cost, tie) = programme.reduced_cost(index, t, arc, &solution.duals);
            let cost = if cost.abs() <= MARGIN * MARGIN * tie { 0.0 } else { cost };
            let flow = solution.flows[index];
            let (fall, rise) = (flow - programme.lower[index], places.upper[index] - flow);
            let joins = match places.of[index] {
                Place::Lower => cost < 0.0,
                Place::Upper => cost > 0.0,
                Place::Inside => cost != 0.0 || remainder.is_changed_by(t, arc),
                Place::Forest => false,
                Place::Doubtful => true,
            };
            match places.widening(index).and_then(|(k, mwh)| Some((columns.get_mut(&k)?, mwh))) {
                Some((column, per_unit)) if joins => {
                    let (mut entries, limit) = (remainder.entries(t, arc), remainder.limit(rise));
                    entries.push((limit, 1.0));
                    column.entries.insert(limit, -per_unit);
                    remainder.add(Variable::Flow(index), cost, (fall, f64::INFINITY), &entries);
                }
                Some((column, per_unit)) if places.of[index] == Place::Upper => {
                    column.rent -= per_unit * cost;
                    for (row, value) in remainder.entries(t, arc) {
                        *column.entries.entry(row).or_default() += per_unit * value;
                    }
                    followers.push(index);
                }
                None if joins && fall + rise > 0.0 => {
                    let entries = remainder.entries(t, arc);
                    remainder.add(Variable::Flow(index), cost, (fall, rise), &entries);
                }
                _ => {}
            }
        }
        for (k, column) in columns {
            let (cost, units) = (programme.investments[k].cost, solution.investments[k]);
            let breaks_even =
                (cost - column.rent).abs() <= MARGIN * MARGIN * tolerance::BREAK_EVEN * cost;
            let cost = if breaks_even { 0.0 } else { cost - column.rent };
            let room = (units - self.bounds[k].least, self.bounds[k].most - units);
            remainder.add(Variable::Investment(k), cost, room, &Vec::from_iter(column.entries));
        }
        followers
    }
}
